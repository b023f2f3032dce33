"""A workbook as a short piece of text for a URL: compressed JSON of the parts that differ from the opening one.

People bookmark and share these links, so every later release must read them.
"""

import base64
import json
import zlib
from dataclasses import asdict, replace
from typing import Any

from swcore.editing.workbook import OPENING, Workbook
from swcore.editing.worksheet import Cell, Row, Worksheet
from swcore.inputs.assumptions import SUCCESS_WORDS
from swcore.inputs.checks import number, option, texts
from swcore.inputs.errors import InputError
from swcore.inputs.plan import DIRECTIONS, TESTS

_PREFIX = "1."  # the version of this encoding
_MAX_BYTES = 2_000_000


def to_link(book: Workbook) -> str:
    """The text that `from_link` reads."""
    opening = asdict(OPENING)
    changed = {field: value for field, value in asdict(book).items() if value != opening[field]}
    packed = zlib.compress(json.dumps(changed, separators=(",", ":")).encode(), 9)
    return _PREFIX + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def from_link(link: str) -> Workbook:
    """The workbook in a link."""
    try:
        unpacker = zlib.decompressobj()
        content = unpacker.decompress(base64.urlsafe_b64decode(link.removeprefix(_PREFIX) + "=="), _MAX_BYTES)
        if not (link.startswith(_PREFIX) and unpacker.eof):
            raise ValueError(link)
        return replace(OPENING, **{field: _READERS[field](value) for field, value in json.loads(content).items()})
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, zlib.error):
        raise InputError(
            "The analysis in this link is damaged, perhaps cut short. Ask for the whole link, or for a saved file."
        ) from None


def _cell(value: object) -> Cell:
    return value if isinstance(value, str) else number(value, "A cell")


def _sheet(fields: dict[str, Any], like: Worksheet) -> Worksheet:
    rows = tuple(
        Row(
            str(row["name"]),
            direction=option(row["direction"], "A direction", DIRECTIONS),
            **{field: _cell(row[field]) for field in ("value", "margin", "weight", "spread")},
        )
        for row in fields["rows"]
    )
    matrix = tuple(tuple(_cell(cell) for cell in line) for line in fields["matrix"])
    if not 1 <= len(rows) <= like.limit or {len(matrix), *map(len, matrix)} != {len(rows)}:
        raise ValueError("wrong shape")
    form, test = option(fields["form"], "The form", like.forms), option(fields["test"], "The test", TESTS)
    return Worksheet(
        rows, matrix, form, _cell(fields["scale"]), test, _cell(fields["alpha"]), texts(fields["notes"], "Notes")
    )


_READERS: dict[str, Any] = {
    "analysis": lambda fields: _sheet(fields, OPENING.analysis),
    "design": lambda fields: _sheet(fields, OPENING.design),
    "n": _cell,
    "power": _cell,
    "success": lambda value: (
        option(value, "Success", SUCCESS_WORDS) if isinstance(value, str) else tuple(map(int, value))
    ),
    "notes": str,
    "has_design": bool,
}
