"""One column of a table as numbers, as events or as categories, with messages that name the cell at fault."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.messages import InputError, counted, shown, some
from swcore.common.numerals import canonical, marks
from swcore.reading.decimal_marks import Numerals, Texts, cleaned, matching, stripped, with_nulls
from swcore.reading.file_format import (
    FILE_ROW,
    GUESSED_ENCODING,
    JOINED_COLUMNS,
    SUBJECT_ROW,
    TEXT_COLUMNS,
    VALUE_LABELS,
)
from swcore.reading.text_dtype import DeclaredText

Column: TypeAlias = "pd.Series[Any]"

DECLARED = "swcore_declared"
"""The key in a table's `attrs` for the columns in which the user's missing codes have been emptied."""

_GENOTYPE = re.compile(r"(?:([a-z])/?\1 ?)+")  # Bb, bb and A/a, once in lower case
_TRUTH = {"true": 1.0, "false": 0.0}
_LARGEST = 1e60  # Fourth powers, as in the variance of a variance, must stay finite.
_MOST_SPELLINGS = 50  # A column with more distinct values is no flag or event, however they are spelled.


def column(table: pd.DataFrame, name: object) -> Column:
    """The one column of `table` called `name`; failing that, one that differs only in letter case or spaces."""
    places = [j for j, other in enumerate(table.columns) if other == name]
    places = places or [j for j, other in enumerate(table.columns) if _folded(str(other)) == _folded(str(name))]
    if not places:
        choices = some(list(table.columns), 12)
        raise InputError(f"There is no column {shown(name)}. Choose among {choices}.{encoding_hint(table)}")
    if len(places) > 1:
        raise InputError(f"{len(places)} columns are called {shown(name)}. Rename all but one.")
    return table.iloc[:, places[0]]


def adam_column(table: pd.DataFrame, name: str) -> str | None:
    """The table's spelling of one of ADaM's names, if it has that column. Stata turns the names to lower case."""
    return next((other for other in table.columns if str(other).upper() == name.upper()), None)


def encoding_hint(source: "pd.DataFrame | Column") -> str:
    """A sentence to add where a name or a label is not found, if the file's encoding was a guess."""
    guess = source.attrs.get(GUESSED_ENCODING)
    if guess is None:
        return ""
    return f" The file’s encoding was guessed as {guess}. If its words look wrong, choose the encoding."


def numbered_rows(table: pd.DataFrame) -> pd.DataFrame:
    """`table` with an index that `row_name` can read."""
    is_named = table.index.name == SUBJECT_ROW or (table.index.name == FILE_ROW and table.index.is_unique)
    return table if is_named else table.reset_index(drop=True)


def row_name(cells: Column, place: int) -> str:
    """How messages refer to a row. The index holds rows of the file, ids, or else positions counted from 0."""
    label = cells.index[place]
    if cells.index.name == SUBJECT_ROW:
        return f"the row of subject {shown(str(label))}"
    return f"row {label} of the file" if cells.index.name == FILE_ROW else f"data row {label + 1}"


def name_in_file(cells: Column) -> str:
    """The column's name in the file that it came from."""
    return str(cells.attrs.get(JOINED_COLUMNS, {}).get(cells.name, [cells.name])[0])


def source_of(cells: Column) -> str | None:
    """A phrase for the rows that a joined column came from."""
    source: str | None = cells.attrs.get(JOINED_COLUMNS, {}).get(cells.name, [None, None])[1]
    return source


def is_declared_text(cells: Column) -> bool:
    """Whether the file itself types the column as text."""
    return isinstance(cells.dtype, DeclaredText)


def is_stored_as_text(cells: Column) -> bool:
    """Whether a column of numbers is text in its workbook, or in the table for no reason that is known."""
    if cells.name in cells.attrs.get(TEXT_COLUMNS, ()):
        return True
    has_reason = cells.name in cells.attrs.get(DECLARED, ()) or is_percent(cells)
    return cells.dtype.kind == "O" and not has_reason and pd.api.types.infer_dtype(cells) == "string"


def stored_values(cells: Column) -> dict[str, float]:
    """The number that the file stores for each label of the column."""
    stored = cells.attrs.get(VALUE_LABELS, {}).get(cells.name, {})
    if isinstance(cells.dtype, pd.CategoricalDtype) and isinstance(cells.dtype.categories.dtype, DeclaredText):
        stored = cells.dtype.categories.dtype.stored
    return {label: float(value) for label, value in stored.items() if isinstance(value, Real)}


def is_coded(cells: Column) -> bool:
    """Whether the column holds words that stand for numbers in its file."""
    stored = stored_values(cells)
    return bool(stored) and is_wordy(cells) and set(cells.dropna().unique()) <= set(stored)


def is_percent(cells: Column) -> bool:
    """Whether every value of the column ends in a percent sign."""
    return cells.dtype.kind == "O" and _all_percent(cleaned(as_texts(cells.dropna().unique())))


def _all_percent(texts: Texts) -> bool:
    count = pc.count(texts).as_py()
    return bool(count and matching(texts, ".*[0-9].?%").sum() == count)


def _numerals(texts: Texts) -> Numerals:
    """The numbers among `texts`, which may all end in a percent sign."""
    texts = cleaned(texts)
    return Numerals.of(stripped(pc.utf8_rtrim(texts, "%")) if _all_percent(texts) else texts)


def shortest_decimals(singles: Any) -> Floats:
    """Single-precision numbers as the shortest decimals that give them: 0.6, where widening would give 0.60000002.

    Whole numbers are exact as they are.
    """
    shortest = np.array(pc.cast(pc.cast(pa.array(singles), pa.string()), pa.float64()))
    return np.where(singles == np.rint(singles), singles, shortest)


def single_precision_forms(value: float) -> Floats:
    """What a number is in a table if it has been stored in single precision: widened, or as its shortest decimal."""
    with np.errstate(over="ignore"):
        single = np.array([value], dtype=np.float32)
    return np.concatenate([single, shortest_decimals(single)])


def _widened(cells: Column) -> Column:
    """The column in double precision if it is in single, as pandas' own reader leaves Stata's floats."""
    if cells.dtype.kind != "f" or getattr(cells.dtype, "itemsize", None) != 4:
        return cells
    return pd.Series(shortest_decimals(cells.to_numpy("float32", na_value=np.nan)), cells.index, name=cells.name)


def numbers(cells: Column, fix: str = "") -> Floats:
    """The column as finite numbers, with NaN where a value is missing. TRUE and FALSE count as 1 and 0."""
    if is_coded(cells):
        return np.array(cells.astype(object).map(stored_values(cells)), dtype=float)
    if cells.dtype.kind in "biuf":
        values = _widened(cells).to_numpy(dtype=float, na_value=np.nan)
        faults = np.abs(values) > _LARGEST
    else:
        values, present = _parsed(cells)
        faults = present & ~(np.abs(values) <= _LARGEST)
    if faults.any():
        place = int(faults.argmax())
        others = int(faults.sum()) - 1
        cell = str(cells.iloc[place]).strip()
        more = f" ({counted(others, 'other cell')} cannot be read either)" if others else ""
        fault = "is not a number"
        if not np.isnan(values[place]):
            fault = "is too large"
        elif marks(cell):
            fault = "has a decimal mark that is unclear or unlike the column's others"
        raise InputError(
            f"Column {shown(cells.name)} holds {shown(cell)} in {row_name(cells, place)}, which {fault}"
            f"{more}. Replace it with a plain number or, if the value is missing, empty the cell or declare "
            f"its text as missing.{fix}"
        )
    return values


def _parsed(cells: Column) -> tuple[Floats, Flags]:
    """The numbers in a column of text or of mixed values, and which cells hold anything."""
    if isinstance(cells.dtype, pd.StringDtype):
        given = np.full(len(cells), np.nan)
        texts = pa.array(cells, pa.large_string())
    else:
        objects = cells.astype(object).where(cells.notna(), np.nan).tolist()
        given = np.array([float(cell) if isinstance(cell, Real) else np.nan for cell in objects])
        texts = pa.array([None if isinstance(cell, Real) else str(cell) for cell in objects], pa.large_string())
    numerals = _numerals(texts)
    if numerals.hides_thousands():
        marked = numerals.first(numerals.marked)
        whole = numerals.first(numerals.numeric & ~numerals.marked)
        raise InputError(
            f"Column {shown(cells.name)} holds {shown(marked)} beside {shown(whole)}, so its points may mark "
            "thousands. If they do, choose the comma as the file’s decimal mark, and otherwise the point."
        )
    values = numerals.values(numerals.proven or ".")
    if not numerals.proven:
        values[numerals.holding[","]] = np.nan
    if not numerals.numeric.any():
        values = numerals.texts.to_pandas().str.lower().map(_TRUTH).to_numpy(dtype=float, na_value=np.nan)
    return np.where(numerals.present, values, given), numerals.present | ~np.isnan(given)


@dataclass(frozen=True)
class Categories:
    """Each row's category (−1 where missing), and the categories' labels.

    `twins` are labels that differ only in spelling, and `merged` says whether they count as one category.
    `stored` has the number that the file stores for each label. `encoding_hint` is for a label that is not found.
    """

    codes: Ints
    labels: list[str]
    merged: bool
    twins: list[str]
    stored: dict[str, float]
    encoding_hint: str

    def code_of(self, value: object) -> int | None:
        """The category that `value` stands for, whatever its letter case, and as text or as a number."""
        wanted = _meaning(as_label(value))
        meanings = [_meaning(label) for label in self.labels]
        if wanted not in meanings:
            meanings = [self.stored.get(label) for label in self.labels]
        return meanings.index(wanted) if wanted in meanings else None

    def codes_of(self, cells: Column, unknown: int = -1) -> Ints:
        """The category of each of another column's cells: −1 where it is missing, and `unknown` where it names none."""
        other = categories(cells)
        codes = [unknown if code is None else code for code in map(self.code_of, other.labels)]
        return np.array([*codes, -1])[other.codes]  # −1 stays −1


def categories(cells: Column, *, covariate: bool = False) -> Categories:
    """The distinct values of a column in the order of appearance. Letter case and stray spaces make no difference.

    In a `covariate` that the file or the user has typed as text or as categories, letter case does make a difference,
    and “NA” is a value. Letter case also tells genotypes apart.
    """
    codes, distinct = pd.factorize(_widened(cells))
    literal = covariate and (is_declared_text(cells) or isinstance(cells.dtype, pd.CategoricalDtype))
    spellings = _spellings(distinct, keep_na=literal)
    groups = _alike(spellings)
    twins = next((group for group in groups if len(group) > 1), [])
    kept_apart = literal or (covariate and _are_genotypes(groups))
    if kept_apart:
        groups = [[text] for group in groups for text in group]
    places: dict[str | None, int] = {text: place for place, group in enumerate(groups) for text in group}
    new_codes = np.array([places.get(text, -1) for text in spellings] + [-1], dtype=np.int64)  # −1 stays −1
    labels = [group[0] for group in groups]
    merged = bool(twins) and not kept_apart
    return Categories(new_codes[codes], labels, merged, twins, stored_values(cells), encoding_hint(cells))


def _spellings(values: Iterable[object], *, keep_na: bool) -> list[str | None]:
    """Each value as stripped text, or None where it stands for a missing one."""
    texts = stripped(as_texts(values))
    pairs = zip(texts.to_pylist(), with_nulls(texts).to_pylist(), strict=True)
    return [raw if keep_na and raw == "NA" else text for raw, text in pairs]


def _alike(spellings: list[str | None]) -> list[list[str]]:
    """The distinct spellings, in groups that mean the same."""
    groups = defaultdict(list)
    for text in dict.fromkeys(filter(None, spellings)):
        groups[_meaning(text)].append(text)
    return list(groups.values())


def _are_genotypes(groups: list[list[str]]) -> bool:
    return all(_GENOTYPE.fullmatch(_folded(group[0])) for group in groups)


def as_label(value: object) -> str:
    """A cell as text, with 7.0 as “7”."""
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)


def as_texts(values: Iterable[object]) -> Texts:
    """The labels of these cells, as an Arrow array."""
    return pa.array([as_label(value) for value in values], pa.large_string())


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _meaning(label: str) -> object:
    """What a label means: its number if it is one that a float holds exactly, and else its text in lower case."""
    text = _folded(label)
    if len(text) <= 15 and "e" not in text and marks(text):
        return float(canonical(text, "A label", "," if "," in text else "."))
    return _TRUTH.get(text, text)


def is_wordy(cells: Column) -> bool:
    """Whether a column holds categories, as opposed to numbers that a few cells of text may spoil."""
    if cells.dtype.kind in "biuf":
        return False
    numerals = _numerals(as_texts(cells.dropna().unique()))
    return bool(numerals.numeric.sum() < (numerals.present & ~numerals.numeric).sum())


def blank_means_no(cells: Column) -> bool:
    """Whether the column is a flag that is set or blank. Cells that the user declared missing are no blanks."""
    if cells.name in cells.attrs.get(DECLARED, ()) or cells.iloc[:1000].nunique() > _MOST_SPELLINGS:
        return False
    found = categories(cells)
    return len(found.labels) == 1 and bool((found.codes < 0).any())


def event_choices(cells: Column) -> list[str]:
    """The values among which the user must name the event; none for 0 and 1, TRUE and FALSE, or over two values."""
    if cells.nunique() > _MOST_SPELLINGS:
        return []
    labels = categories(cells).labels
    is_zero_or_one = {_meaning(label) for label in labels} <= {0, 1}
    return labels if blank_means_no(cells) or (len(labels) <= 2 and not is_zero_or_one) else []


def events(cells: Column, event: object) -> Floats:
    """1 where a two-valued column holds `event`, 0 where it holds the other value, and NaN where it is missing."""
    found = categories(cells)
    if len(found.labels) > 2:
        rarest = int(np.bincount(found.codes[found.codes >= 0]).argmin())
        raise InputError(
            f"Column {shown(cells.name)} should hold two values, event and no event, but holds {some(found.labels)}. "
            f"{shown(found.labels[rarest])} is in {row_name(cells, int((found.codes == rarest).argmax()))}. "
            "Recode the column to two values, and leave missing ones empty or declare their code as missing."
        )
    code = found.code_of(1 if event is None else event)
    if event is None and event_choices(cells):
        raise InputError(f"Column {shown(cells.name)} holds {some(found.labels)}. Say which value is the event.")
    if event is not None and code is None:
        raise InputError(
            f"Column {shown(cells.name)} never holds the event {shown(event)}. It holds {some(found.labels)}."
            + found.encoding_hint
        )
    return np.where(found.codes < 0, 0.0 if blank_means_no(cells) else np.nan, found.codes == code)
