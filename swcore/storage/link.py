"""The link's format. People bookmark and share links, so every later release must read them.

A link is its version, a dot, and compressed JSON in URL-safe Base64. The tables below list the keys of each part of the
JSON with their defaults, and a link leaves out whatever is at its default. So a released key or default never changes,
whatever becomes of the drafts' fields or the opening examples. Versions 1 to 3 have the same defaults: a version with
others must first fill in these for older links.

To add an optional field, append its key to a table with the value that older links stand for, and append the draft's
field to the matching list in `drafts/links.py`. Once a version is released, a new field also raises the version.
"""

import base64
import json
import re
import zlib
from typing import Any

from swcore.common.messages import InputError
from swcore.storage.notes import migrated_notes, note_entries, read_notes

Part = dict[str, Any]

LINK_VERSION = 3

MAX_LINK_LENGTH = 12_000
"""The server refuses a request whose head is beyond 16 KB, and the browser's headers and cookies need room in it."""

DAMAGED = "The analysis in this link is damaged, perhaps cut short. Ask for the whole link, or for a saved file."

_MAX_BYTES = 2_000_000  # once unpacked

ROW: Part = {"name": "", "value": "", "margin": 0.0, "direction": "higher", "weight": 1.0, "spread": ""}
ROW |= {"kind": "difference", "lower": "", "upper": "", "level": "95%", "pvalue": "", "side": "", "df": ""}
ROW |= {"endpoint": "continuous", "variant": "", "control": "", "spread_treated": "", "accrual": "", "follow_up": ""}
ROW |= {"dispersion": "", "dropout": "", "yearly_dropout": "", "test": "", "arm": "", "information": ""}
PLAN: Part = {"test": "signed_wald", "alpha": 0.025, "two_sided": False, "graph": None, "looks": None}
SHEET: Part = {"rows": [], "matrix": [], "form": "", "scale": "", "plan": {}, "notes": [], "example": ""}
SHEET |= {"borrowed": [], "dropout": "", "scenarios": [], "look_results": [], "source": None}
# “scale” is n in an analysis, and the allocation in a design.
# A graph, looks, a scenario and the source of estimates are always written in full.
GRAPH = ("shares", "edges")
LOOKS = ("information", "spending", "parameter", "times", "look_back")
SOURCE = ("files", "choices", "tables", "numbers")
SCENARIO = ("name", "effects", "correlation")

N_CELL = [-1, "scale"]
"""“borrowed” lists the cells that are an example's: a row's number with a key or a column of the matrix, or this."""


def _default_sheet(values: list[float], weights: list[float], more_cells: list[list[Any]], **rest: Any) -> Part:
    names = ("Event-free", "Score if event-free", "Composite score")
    rows = [{"name": names[j], "value": values[j], "weight": weights[j]} for j in range(3)]
    cells = [[j, key] for j in range(3) for key in ("name", "value", 0, 1, 2)]
    return {"rows": rows, "borrowed": sorted(cells + more_cells, key=str), **rest}


WORK: Part = {
    "analysis": _default_sheet(
        [0.04515064, 2.99913441, 3.83327568],
        [1.0, 1.0, 1.0],
        [N_CELL],
        matrix=[[0.0008437697, 0.0, 0.02176999], [0.0, 2.083313, 1.83003132], [0.02176999, 1.83003132, 2.17199074]],
        form="vcov",
        scale=500.0,
        example="The paper’s appendix",
    ),
    "design": _default_sheet(
        [0.032, 2.7, 3.23],
        [0.2, 0.4, 0.4],
        [[j, "weight"] for j in range(3)],
        matrix=[[0.405, 0.0, 10.61], [0.0, 1016.943, 900.0], [10.61, 900.0, 1075.336]],
        form="design_sigma",
        scale=1.0,
        example="The paper’s third study",
    ),
}
WORK |= {"n": 1000.0, "power": 0.9, "success": [1, 2], "notes": "", "has_design": False, "title": ""}
WORK |= {"interim_example": None}  # a sheet, once the example on the Interim looks page has been changed
WORK |= {"stop_for": None}  # a success, if another than the design's stops its trial early

_SHEETS = ("analysis", "design")


def packed(work: Part) -> str:
    """The link for work that has every key. Work that is too large for a link is refused."""
    content = _without_defaults(work, WORK | {name: _read_sheet(WORK[name]) for name in _SHEETS})
    content |= {name: _written_sheet(content[name]) for name in (*_SHEETS, "interim_example") if name in content}
    data = zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 9)
    link = f"{LINK_VERSION}.{base64.urlsafe_b64encode(data).decode().rstrip('=')}"
    if len(link) > MAX_LINK_LENGTH:
        raise InputError(
            "Your work is too large for a link, so the address bar does not hold it, and a refresh would lose it. "
            "Save it as a file, or shorten the notes."
        )
    return link


def unpacked(link: str) -> tuple[int, Part]:
    """A link's version, and its work as the newest version has it, with every key. The cells are not yet checked."""
    found = re.fullmatch(r"([1-9][0-9]{0,3})\.(.*)", link)
    if not found:
        raise InputError(DAMAGED)
    version = int(found[1])
    if version > LINK_VERSION:
        raise InputError(
            f"This link comes from a later release: it has version {version}, and this one reads up to "
            f"{LINK_VERSION}. Upgrade Signed Wald Explorer to open it."
        )
    try:
        unpacker = zlib.decompressobj()
        content = json.loads(unpacker.decompress(base64.urlsafe_b64decode(f"{found[2]}=="), _MAX_BYTES))
        if not unpacker.eof:
            raise InputError(DAMAGED)
        for name in _SHEETS:
            if version < 3 and name in content:
                _migrate_to_version_3(content[name])
        work = _with_defaults(content, WORK)
        if work["interim_example"] is not None:
            work["interim_example"] = _read_sheet(work["interim_example"])
        return version, work | {name: _read_sheet(work[name]) for name in _SHEETS}
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, zlib.error):
        raise InputError(DAMAGED) from None


def _migrate_to_version_3(sheet: Part) -> None:
    sheet["plan"] = {key: sheet.pop(key) for key in ("test", "alpha", "two_sided", "graph") if key in sheet}
    sheet["notes"] = migrated_notes(sheet["notes"], [row["name"] for row in sheet["rows"]])


def _written_sheet(sheet: Part) -> Part:
    rows = [_without_defaults(row, ROW) for row in sheet["rows"]]
    parts = {"rows": rows, "plan": _without_defaults(sheet["plan"], PLAN), "notes": note_entries(sheet["notes"])}
    parts["look_results"] = [_written_sheet(look) for look in sheet["look_results"]]
    return _without_defaults(sheet | parts, SHEET)


def _read_sheet(written: Part) -> Part:
    sheet = _with_defaults(written, SHEET)
    rows = [_with_defaults(row, ROW) for row in sheet["rows"]]
    return sheet | {
        "rows": rows,
        "look_results": [_read_sheet(look) for look in sheet["look_results"]],
        "plan": _with_defaults(sheet["plan"], PLAN),
        "notes": list(read_notes(sheet["notes"])),
    }


def _without_defaults(part: Part, defaults: Part) -> Part:
    return {key: value for key, value in part.items() if value != defaults[key]}


def _with_defaults(part: Part, defaults: Part) -> Part:
    if part.keys() - defaults.keys():
        raise InputError(DAMAGED)
    return defaults | part
