"""From a spreadsheet's cells to a table, whichever format the workbook has."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from swcore.common.messages import InputError, shown
from swcore.common.progress import part
from swcore.reading.columns import as_label
from swcore.reading.decimal_marks import stripped
from swcore.reading.file_format import TEXT_COLUMNS, Options, Reading
from swcore.reading.header_rows import HEAD_ROWS, heading
from swcore.reading.layout import Cells, distinct_names, tabulated
from swcore.reading.limits import check_area

Merged = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last cell of a merged range, each as a row and a column counted from 0."""

# A sheet is read as the whole rectangle around its cells, at about 40 bytes a cell. So a large rectangle
# must not be nearly empty.
_SMALL_AREA = 1_000_000
_AREA_PER_CELL = 20
_LARGEST_AREA = 20_000_000


def check_spread(rows: int, columns: int, filled: int) -> None:
    """Refuse a sheet whose `filled` cells lie so far apart that the rectangle around them would fill the memory."""
    check_area(rows, columns, min(max(_SMALL_AREA, _AREA_PER_CELL * filled), _LARGEST_AREA))


def unreadable() -> InputError:
    """The error for a workbook that cannot be opened."""
    return InputError("The workbook is damaged or has a password. Save it again as .xlsx without one, or as CSV.")


def sheet_reading(
    name: str, rows: list[list[Any]], merged: Iterable[Merged], hidden: Collection[int], options: Options
) -> Reading:
    """The table in a sheet's equally long `rows`, from A1 on. `hidden` holds the numbers of the rows not shown."""
    _fill_merged(rows, merged)
    first, last, header = heading(map(as_label, row) for row in rows[:HEAD_ROWS])
    texts, numbers = [], []
    for j in range(len(header)):
        options.progress(0.5 + 0.4 * j / len(header))  # The first half went to the workbook's reader.
        column = [row[j] for row in rows[last + 1 :]]
        texts.append(stripped(pa.array([None if _is_number(cell) else str(cell) for cell in column], "string")))
        numbers.append(np.array([cell if _is_number(cell) else np.nan for cell in column], dtype=float))
    row_numbers = np.arange(last + 2, len(rows) + 1)
    cells = Cells(header, (first + 1, last + 1), texts, row_numbers, ".", numbers)
    reading = tabulated(cells, options.decimal, part(options.progress, 0.9, 1))
    table, warnings = reading.table, reading.warnings

    # Numbers stored as text are so often meant as numbers that they are read as such, and only marked.
    all_text = [title for title, j in distinct_names(header, range(len(header))).items() if np.isnan(numbers[j]).all()]
    if len(all_text) < len(header):
        table.attrs[TEXT_COLUMNS] = [title for title in table.select_dtypes("number") if title in all_text]
    unseen = table.index.intersection(list(hidden))
    if len(unseen):
        warnings += (
            f"The sheet has {len(unseen):,} of its {len(table):,} rows hidden or filtered out, first row "
            f"{unseen.min()}. They are used like the others. To leave them out, copy the visible rows to a new sheet.",
        )
    return Reading(table, (f"Excel sheet {shown(name)}", *reading.how), warnings)


def _fill_merged(rows: list[list[Any]], merged: Iterable[Merged]) -> None:
    """Repeat the value of a cell that is merged downwards in each of its rows."""
    for (top, left), (bottom, right) in merged:
        if left == right and 0 < top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]


def _is_number(cell: object) -> bool:
    return type(cell) in (int, float)
