"""A table as it was read from a file, and what a file format must provide."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from swcore.inputs.errors import InputError
from swcore.inputs.numerals import Mark

FILE_ROW = "Row of the file"
"""The name of an index that holds the rows' numbers in the file that they came from."""


READING_WARNINGS = "swcore_warnings"
"""The key in a table's `attrs` under which `read_table` leaves what the user must be told."""


@dataclass(frozen=True, eq=False)
class Reading:
    """A table indexed by the rows of its file, short phrases on how it was read, and sentences that call for care."""

    table: pd.DataFrame
    how: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Options:
    """What the user has settled about a file. None leaves it to be detected."""

    sheet: str | None = None
    decimal: Mark | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Format:
    """A kind of file: its `names` for people, whether it `claims` some bytes, and how to `read` them.

    `options` names the fields of `Options` that it heeds. `sheets` lists the tables of a file that may hold several.
    """

    names: tuple[str, ...]
    claims: Callable[[bytes], bool]
    read: Callable[[bytes, Options], Reading]
    options: tuple[str, ...]
    sheets: Callable[[bytes], list[str]] = lambda _: []


class UnknownFormatError(InputError):
    """The file is in no format that can be read. Whoever catches this adds the formats that can."""
