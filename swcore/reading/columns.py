"""One column of a table as numbers, as events or as categories, with messages that name the cell at fault."""

import unicodedata
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from swcore.inputs.checks import counted, shown, some
from swcore.inputs.errors import InputError
from swcore.inputs.numerals import canonical, marks
from swcore.inputs.types import Floats, Ints
from swcore.reading.cells import Numerals, cleaned
from swcore.reading.reading import FILE_ROW

Column: TypeAlias = "pd.Series[Any]"


_TRUTH = {"true": 1.0, "false": 0.0}
_LARGEST = 1e60


def column(table: pd.DataFrame, name: object) -> Column:
    """The one column of `table` called `name`; letter case and stray spaces matter only between rivals."""
    places = [j for j, other in enumerate(table.columns) if other == name]
    places = places or [j for j, other in enumerate(table.columns) if _folded(str(other)) == _folded(str(name))]
    if not places:
        raise InputError(f"There is no column {shown(name)}. Choose among {some(list(table.columns), 12)}.")
    if len(places) > 1:
        raise InputError(f"{len(places)} columns are called {shown(name)}. Rename all but one.")
    return table.iloc[:, places[0]]


def row_name(cells: Column, place: int) -> str:
    """How messages refer to a row. The index holds rows of the file, or else positions counted from 0."""
    label = cells.index[place]
    return f"row {label} of the file" if cells.index.name == FILE_ROW else f"data row {label + 1}"


def numbers(cells: Column, mend: str = "") -> Floats:
    """The column as finite numbers, with NaN where a value is missing. TRUE and FALSE count as 1 and 0."""
    if cells.dtype.kind in "biuf":
        values = cells.to_numpy(dtype=float, na_value=np.nan)
        faults = np.abs(values) > _LARGEST
    else:
        values, present = _parsed(cells)
        faults = present & ~(np.abs(values) <= _LARGEST)
    if faults.any():
        place, others = int(faults.argmax()), int(faults.sum()) - 1
        cell = str(cells.iloc[place]).strip()
        more = f" ({counted(others, 'other cell')} cannot be read either)" if others else ""
        fault = "is not a number"
        if not np.isnan(values[place]):
            fault = "is too large"
        elif marks(cell):
            fault = "has a decimal mark that is unclear or unlike the column's others"
        raise InputError(
            f"Column {shown(cells.name)} holds {shown(cell)} in {row_name(cells, place)}, which {fault}"
            f"{more}. Replace it with a plain number, or leave the cell empty if the value is missing.{mend}"
        )
    return values


def _parsed(cells: Column) -> tuple[Floats, Any]:
    """The numbers in a column of text or of mixed values, and which cells hold anything."""
    if isinstance(cells.dtype, pd.StringDtype):
        given, texts = np.full(len(cells), np.nan), pa.array(cells, pa.large_string())
    else:
        objects = cells.astype(object).where(cells.notna(), np.nan).tolist()
        given = np.array([float(cell) if isinstance(cell, Real) else np.nan for cell in objects])
        texts = pa.array([None if isinstance(cell, Real) else str(cell) for cell in objects], pa.large_string())
    numerals = Numerals.of(cleaned(texts))
    values = numerals.values(numerals.proven or ".")
    if not numerals.proven:
        values[numerals.holding[","]] = np.nan
    if not numerals.numeric.any():
        values = numerals.texts.to_pandas().str.lower().map(_TRUTH).to_numpy(dtype=float, na_value=np.nan)
    return np.where(numerals.present, values, given), numerals.present | ~np.isnan(given)


@dataclass(frozen=True)
class Categories:
    """Each row's category (−1 where missing), their labels, and whether some were spelled in several ways."""

    codes: Ints
    labels: list[str]
    merged: bool

    def code_of(self, value: object) -> int | None:
        """The category that `value` stands for, whatever its letter case, and as text or as a number."""
        keys = [_key(label) for label in self.labels]
        return keys.index(key) if (key := _key(_label(value))) in keys else None


def categories(cells: Column) -> Categories:
    """The distinct values of a column in the order of appearance. Letter case and stray spaces make no difference."""
    codes, distinct = pd.factorize(cells)
    spellings = cleaned(pa.array([_label(value) for value in distinct], pa.string())).to_pylist()
    found: dict[object, tuple[int, str]] = {}
    places = [-1 if text is None else found.setdefault(_key(text), (len(found), text))[0] for text in spellings]
    merged = len(set(spellings) - {None}) > len(found)
    return Categories(np.array([*places, -1], dtype=np.int64)[codes], [text for _, text in found.values()], merged)


def _label(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _key(label: str) -> object:
    text = _folded(label)
    if len(text) <= 15 and "e" not in text and marks(text):
        return float(canonical(text, "A label", "," if "," in text else "."))
    return _TRUTH.get(text, text)


def is_wordy(cells: Column) -> bool:
    """Whether a column holds categories, as opposed to numbers that a few cells of text may spoil."""
    if cells.dtype.kind in "biuf":
        return False
    numerals = Numerals.of(cleaned(pa.array([_label(value) for value in cells.dropna().unique()], pa.string())))
    return bool(numerals.numeric.sum() < (numerals.present & ~numerals.numeric).sum())


def event_choices(cells: Column) -> list[str]:
    """The values among which the user must name the event; none for 0 and 1, TRUE and FALSE, or over two values."""
    if cells.nunique() > 50:
        return []
    labels = categories(cells).labels
    return [] if len(labels) > 2 or {_key(label) for label in labels} <= {0, 1} else labels


def events(cells: Column, event: object) -> Floats:
    """1 where a two-valued column holds `event`, 0 where it holds the other value, and NaN where it is missing."""
    found = categories(cells)
    if len(found.labels) > 2:
        rarest = int(np.bincount(found.codes[found.codes >= 0]).argmin())
        raise InputError(
            f"Column {shown(cells.name)} should hold two values, event and no event, but holds {some(found.labels)}. "
            f"{shown(found.labels[rarest])} is in {row_name(cells, int((found.codes == rarest).argmax()))}. "
            "Recode the column to two values, and leave missing ones empty."
        )
    code = found.code_of(1 if event is None else event)
    if event is None and event_choices(cells):
        raise InputError(f"Column {shown(cells.name)} holds {some(found.labels)}. Say which value is the event.")
    if event is not None and code is None:
        raise InputError(
            f"Column {shown(cells.name)} never holds the event {shown(event)}. It holds {some(found.labels)}."
        )
    return np.where(found.codes < 0, np.nan, found.codes == code)
