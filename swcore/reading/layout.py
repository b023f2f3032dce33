"""From a file's cells to a table: dropping what is empty, and typing the columns."""

from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from swcore.common.arrays import Floats, Ints
from swcore.common.messages import InputError, counted, shown
from swcore.common.numerals import Mark
from swcore.common.progress import Progress, part
from swcore.reading.decimal_marks import Numerals, Texts, flags, matching, with_nulls
from swcore.reading.file_format import FILE_ROW, Reading
from swcore.reading.limits import check_shape

_THREADS = 4
_FEWEST_IDS = 10  # 1.10 is the tenth
_FIRST_CELLS = 5000  # Measurements nearly always repeat among so many, which spares a look at the rest.


@dataclass(frozen=True)
class Cells:
    """A file's header, and below it the stripped cells of each column with the rows' numbers in the file.

    A workbook's true numbers are in `numbers`, with NaN elsewhere and no text in their place.
    `usual_mark` is the decimal mark to assume where no cell proves one.
    """

    header: list[str]
    header_rows: tuple[int, int]
    texts: list[Texts]
    rows: Ints
    usual_mark: Mark | None
    numbers: list[Floats] | None = None


def tabulated(cells: Cells, decimal: Mark | None, progress: Progress) -> Reading:
    """The table in `cells`. A column becomes numbers only if every cell in it is a number or missing."""
    numbers = cells.numbers or [np.full(len(cells.rows), np.nan)] * len(cells.texts)
    filled = [flags(pc.not_equal(texts, "")) | ~np.isnan(numbers[j]) for j, texts in enumerate(cells.texts)]
    kept = np.logical_or.reduce(filled)
    places = [j for j, name in enumerate(cells.header) if name or filled[j].any()]
    check_shape(int(kept.sum()), len(places))
    if not kept.any():
        raise InputError("The file has no rows below its column names. Give one row a subject.")
    names = distinct_names(cells.header, places)
    texts = {name: cells.texts[j] if kept.all() else cells.texts[j].filter(pa.array(kept)) for name, j in names.items()}
    columns = _numerals(texts, part(progress, 0, 0.6))
    proven = {each.proven for each in columns.values() if (each.numeric == each.present).all()} - {None}
    mark = decimal or _file_mark(columns.values(), proven, cells.usual_mark)
    typed: dict[str, Any] = {}
    for name, j in names.items():
        progress(0.6 + 0.4 * len(typed) / len(names))
        typed[name] = _typed(name, columns[name], numbers[j][kept], mark, bool(decimal))
    table = pd.DataFrame(typed, copy=False).set_axis(pd.Index(cells.rows[kept], name=FILE_ROW))
    how = _described(cells, names, len(table), has_commas="," in proven or mark == ",")
    return Reading(table, how, _warnings(table, texts, columns))


def _numerals(texts: dict[str, Texts], progress: Progress) -> dict[str, Numerals]:
    """Look for the numbers in several columns at a time."""
    columns = {}
    pool = ThreadPoolExecutor(_THREADS)
    try:
        found = pool.map(lambda column: Numerals.of(with_nulls(column)), texts.values())
        for name, numerals in zip(texts, found, strict=True):
            columns[name] = numerals
            progress(len(columns) / len(texts))
    finally:
        pool.shutdown(cancel_futures=True)
    return columns


def _described(cells: Cells, names: dict[str, int], rows: int, *, has_commas: bool) -> tuple[str, ...]:
    """Phrases on how the table with these column `names` and so many `rows` was found among the `cells`."""
    first, last = cells.header_rows
    how = [f"column names in row {last}" if first == last else f"column names in rows {first} and {last}"]
    if has_commas:
        how.append("decimal commas")
    if rows < len(cells.rows):
        how.append(f"{counted(len(cells.rows) - rows, 'empty row')} skipped")
    if len(names) < len(cells.header):
        how.append(f"{counted(len(cells.header) - len(names), 'empty column')} skipped")
    renamed = [f"column {j + 1} named {shown(name)}" for name, j in names.items() if name != _name(cells.header[j])]
    return *how, *renamed[:5]


def _file_mark(columns: Iterable[Numerals], proven: set[Mark | None], usual: Mark | None) -> Mark | None:
    """The decimal mark for the columns that prove none themselves, or None if the file does not show it."""
    unproven = [each for each in columns if each.proven is None]
    if not proven:
        return None if any(each.holding[","].any() for each in unproven) else usual
    if proven == {","} and usual == "." and any(each.holding["."].any() for each in unproven):
        return None  # A column of lists such as “1,2” must not turn 2.681 into thousands.
    return next(iter(proven)) if len(proven) == 1 else None


def _name(cell: str) -> str:
    """A header's cell without invisible characters, and with single spaces between its words."""
    return " ".join(cell.replace("\ufeff", "").replace("\u200b", "").split())


def distinct_names(header: list[str], places: Iterable[int]) -> dict[str, int]:
    """Each column's name, with its number added where it has none or shares one."""
    counts = Counter(_name(cell) for cell in header)
    names: dict[str, int] = {}
    for j in places:
        name = _name(header[j]) or f"Column {j + 1}"
        while name in names or (counts[name] > 1 and name == _name(header[j])):
            name = f"{name} (column {j + 1})"
        names[name] = j
    return names


def _typed(name: str, numerals: Numerals, given: Floats, file_mark: Mark | None, is_chosen: bool) -> Any:
    """A column as whole numbers, as numbers, or else as text. `is_chosen` says that the user gave `file_mark`."""
    mark = numerals.proven or file_mark or _either_mark(name, numerals)
    values = np.where(numerals.present, numerals.values(mark), given)
    known = np.isfinite(values)
    # Zero-padded and very long digits are codes, which numbers would run together.
    stays_text = not numerals.marked.any() and bool(matching(numerals.texts, r"0[0-9]+|[0-9]{16,}").any())
    # These stay as they are spelled too: using the first asks for the decimal mark, and the second are ids.
    if (not is_chosen and mark == "." and numerals.hides_thousands()) or _runs_ids_together(numerals, values):
        stays_text = True
        known &= ~numerals.present
    if (known | ~numerals.present).all() and not stays_text:
        whole = known.all() and np.abs(values).max() < 2**53 and (values == np.rint(values)).all()
        return values.astype(np.int64) if whole else values
    # Numbers among text are respelled with a point, since the file's decimal mark is not known later on. A column
    # with both marks keeps them, so that using it names the odd cell.
    one_mark = bool(known[numerals.numeric].all())
    respelled = known & (~numerals.present | (numerals.marked & one_mark))
    texts = pc.if_else(pa.array(respelled), pc.cast(pa.array(values), pa.string()), numerals.spelled)
    return pd.array(texts, dtype="str")


def _runs_ids_together(numerals: Numerals, values: Floats) -> bool:
    """Whether all cells differ as text, but not as numbers: ids such as 1.1 and 1.10."""

    def all_differ(texts: Texts) -> bool:
        return bool(pc.count_distinct(texts).as_py() == pc.count(texts).as_py() >= _FEWEST_IDS)

    if not numerals.marked.any() or not all_differ(numerals.texts[:_FIRST_CELLS]):
        return False
    return bool((np.diff(np.sort(values)) == 0).any()) and all_differ(numerals.texts)


def _either_mark(name: str, numerals: Numerals) -> Mark:
    """Either mark, provided that the column reads the same under both."""
    if numerals.marked.any() and 2 * numerals.numeric.sum() > numerals.present.sum():
        cell = numerals.first(numerals.marked)
        raise InputError(
            f"Column {shown(name)} holds {shown(cell)}, which could mean {cell.replace(',', '').replace('.', '')} or "
            f"{cell.replace(',', '.')}, and the file does not show which. Choose its decimal mark."
        )
    return "."


def _warnings(table: pd.DataFrame, texts: dict[str, Texts], columns: dict[str, Numerals]) -> tuple[str, ...]:
    """On “NA” among codes such as EU, and on separators that only other columns show to mark thousands."""
    warnings = []
    for name, numerals in columns.items():
        if numerals.present.any() and not numerals.numeric.any():
            codes = numerals.present.sum() == matching(numerals.texts, "[A-Z]{2,5}").sum()
            if codes and matching(texts[name], "NA").any():
                warnings.append(f"“NA” in column {shown(name)} is read as missing. If it is a category, rename it.")
        elif table[name].dtype.kind in "if" and numerals.proven is None:
            marked = numerals.marked
            if marked.any() and table[name][marked].abs().min() >= 1000:
                warnings.append(f"The separators in column {shown(name)} are read as marking thousands, not decimals.")
    return tuple(warnings)
