"""A table as it was read from a file, and what a file format must provide."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from swcore.common.messages import InputError, shown, some
from swcore.common.numerals import Mark
from swcore.common.progress import Progress

FILE_ROW = "Row of the file"
"""The name of an index that holds the rows' numbers in the file that they came from."""
SUBJECT_ROW = "Subject"
"""The name of an index that holds the subjects' ids, in a table that was joined from several files."""
BLANK = "(blank)"
"""How an empty cell is named where it counts as a value."""

# What `read_table` leaves in a table's `attrs`, as plain lists and dictionaries so that pandas can save them.
READING_WARNINGS = "swcore_warnings"
"""What the user must be told about the file."""
COLUMN_WARNINGS = "swcore_column_warnings"
"""For a column, what the user must be told if it is used."""
GUESSED_ENCODING = "swcore_guessed_encoding"
"""The file's encoding, if it is a guess."""
TEXT_COLUMNS = "swcore_text_columns"
"""The columns of numbers that a workbook stores as text."""
VARIABLE_LABELS = "swcore_variable_labels"
"""For a column, the file's description of it."""
VALUE_LABELS = "swcore_value_labels"
"""For a column, the value that the file stores for each of its labels."""
JOINED_COLUMNS = "swcore_joined_columns"
"""For a column that was joined from another table, its name there and a phrase for the rows that it came from."""
POPULATION = "swcore_population"
"""A phrase for the subjects that were kept."""
MISFITS = "swcore_misfits"
"""For each sentence on subjects who do not match between tables, their ids."""


def add_column_warning(attrs: dict[Any, Any], name: str, warning: str | None) -> None:
    """Add to what the user is told if the column is used."""
    if warning:
        known = attrs.get(COLUMN_WARNINGS, {})
        attrs[COLUMN_WARNINGS] = {**known, name: f"{known.get(name, '')} {warning}".strip()}


def copy_column_attrs(source: dict[Any, Any], name: object, target: dict[Any, Any], new_name: str) -> None:
    """Make the `attrs` in `target` say of the column `new_name` what those in `source` say of the column `name`."""
    for key in (COLUMN_WARNINGS, VALUE_LABELS, VARIABLE_LABELS):
        if name in source.get(key, {}):
            target[key] = {**target.get(key, {}), new_name: source[key][name]}
    if name in source.get(TEXT_COLUMNS, ()):
        target[TEXT_COLUMNS] = [*target.get(TEXT_COLUMNS, ()), new_name]


@dataclass(frozen=True, eq=False)
class Reading:
    """A table indexed by the rows of its file, with short phrases on how it was read, and warnings."""

    table: pd.DataFrame
    how: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    guessed_encoding: str | None = None


@dataclass(frozen=True)
class Options:
    """What the user has said about a file, where None leaves it to be detected, and whom to report to."""

    sheet: str | None
    decimal: Mark | None
    encoding: str | None
    progress: Progress


@dataclass(frozen=True)
class Format:
    """A kind of file: its `names` for people, whether a file's content `matches` it, and how to `read` that.

    `options` names the fields of `Options` that apply to it. `sheets` lists the tables of a file that may hold several.
    Both it and `read` get the file's bytes, or what `parse` makes of them if the two have work in common.
    """

    names: tuple[str, ...]
    matches: Callable[[bytes], object]
    read: Callable[[Any, Options], Reading]
    options: tuple[str, ...]
    sheets: Callable[[Any], list[str]] = lambda _: []
    parse: Callable[[bytes, Progress], Any] = lambda data, _: data


class UnknownFormatError(InputError):
    """The file is in no format that can be read. Whoever catches this adds the formats that can."""


def chosen_sheet(wanted: str | None, with_data: list[str], every: list[str], noun: str) -> str:
    """The table to read in a file that may hold several, each of which its format calls a `noun`."""
    if wanted is None and len(with_data) != 1:
        raise InputError(f"The file has {len(with_data)} {noun}s with data: {some(with_data, 12)}. Choose the sheet.")
    if wanted is not None and wanted not in every:
        raise InputError(f"The file has no {noun} {shown(wanted)}. Choose among {some(every, 12)}.")
    return with_data[0] if wanted is None else wanted
