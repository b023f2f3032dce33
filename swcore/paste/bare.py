"""A bare vector or matrix, as it is copied from a spreadsheet, a console or a paper."""

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from swcore.common.arrays import Floats, read_only
from swcore.common.messages import InputError
from swcore.common.numerals import canonical, is_numeral
from swcore.paste.cell_grid import (
    Grid,
    are_positions,
    decimal_mark,
    is_blank,
    left_out,
    separated_grid,
    separator_of,
    trimmed,
)
from swcore.paste.printed import printed_grid
from swcore.paste.source_code import code_grid

_Cells = list[list[str]]
# The pieces of tall brackets, which a PDF holds as symbols or as characters for private use.
_BRACKET_PIECES = re.compile("[\u239b-\u23ad\uf8e0-\uf8ff]")


@dataclass(frozen=True, eq=False)
class PastedArray:
    """A vector or a square matrix, its labels, phrases on how it was read, and any unused lines of words."""

    values: Floats
    names: tuple[str, ...] | None
    notes: tuple[str, ...]
    unused_headings: list[str]


def grid_values(grid: Grid) -> PastedArray:
    """The vector or square matrix in `grid`. A single number is a vector of one."""
    if not any(is_numeral(cell) for row in grid.rows for cell in row):
        raise InputError("The text holds no numbers. Paste a row or column of numbers, or a square matrix.")
    grid = _without_empty_terms(grid)
    rows = [trimmed(row) for row in grid.rows]
    vector = len(rows) == 1 or all(len(row) <= 1 for row in rows)
    cells, number_notes = number_cells(rows)
    values, shape_notes = _vector(cells) if vector else _matrix(cells)
    from_summary = re.search(r"Correlation( of \w+ ?\w*)?:|\(Intr\)", " ".join([*grid.titles, *grid.header]))
    if from_summary and not (values.ndim == 2 and (np.diag(values) == 1).all()):
        raise InputError(
            "These are the correlations that a summary prints, rounded and without their diagonal. "
            "Paste the output of vcov() instead."
        )
    names, unused = _names(grid, len(values))
    return PastedArray(read_only(values), names, (*grid.notes, *number_notes, *shape_notes), grid.titles + unused)


def grid_of(lines: list[str]) -> Grid:
    """The cells and labels in `lines`, whatever wrote them."""
    text = "\n".join(filter(None, lines))
    if grid := code_grid(text):
        return grid
    lines = [line.rstrip(" ") for line in _without_typesetting(text).splitlines() if line.strip()]
    if not lines:
        return Grid([])
    separator = separator_of(lines)
    if separator == "," and any(re.search(r"\d,\d\S{0,40}, +\S{0,40}\d|\d, +\S{0,40}\d,\d", line) for line in lines):
        return separated_grid([re.sub(", +", "\t", line) for line in lines], "\t")
    return separated_grid(lines, separator) if separator else printed_grid([line.rstrip() for line in lines])


def _without_typesetting(text: str) -> str:
    """`text` without the brackets, the “Σ̂ =” and the full stop that surround a matrix in a paper."""
    text, pieces = _BRACKET_PIECES.subn(" ", text)
    symbol = re.compile(r"^[^\w\n]*ˆ?[^\W\d]{1,5}[^\w\n=]*=", re.MULTILINE)
    symbols = 0
    if text.count("=") == 1:
        text, symbols = symbol.subn(" ", text)
    text = re.sub(r"\A\s*\(([^()]*)\)[\s.,]*\Z", r"\1", text)
    return re.sub(r"[.,]\s*\Z", "", text) if pieces or symbols else text


def _without_empty_terms(grid: Grid) -> Grid:
    """A labelled matrix without the empty row and column of a reference level or an aliased term."""
    size = len(grid.rows)
    if len(grid.labels) != size or size < 3 or not 1 < max(map(len, grid.rows)) <= size:
        return grid
    rows = _square(grid.rows)
    kept = [i for i in range(size) if not all(map(is_blank, rows[i] + [row[i] for row in rows]))]
    if len(kept) == size:
        return grid
    header = [grid.header[i - size] for i in kept] if len(grid.header) >= size else []
    notes = (*grid.notes, left_out([label for i, label in enumerate(grid.labels) if i not in kept]))
    rows = np.array(rows)[np.ix_(kept, kept)].tolist()
    return replace(grid, rows=rows, labels=[grid.labels[i] for i in kept], header=header, notes=notes)


def _square(rows: _Cells) -> _Cells:
    return [row + [""] * (len(rows) - len(row)) for row in rows]


def number_cells(rows: _Cells) -> tuple[_Cells, tuple[str, ...]]:
    """The cells in Python's notation, and empty where blank, with any note on their commas."""
    mark, notes = decimal_mark([cell for row in rows for cell in row])
    cells = [
        ["" if is_blank(cell) else canonical(cell, f"Row {i}, column {j}", mark) for j, cell in enumerate(row, start=1)]
        for i, row in enumerate(rows, start=1)
    ]
    return cells, notes


def _vector(rows: _Cells) -> tuple[Floats, tuple[str, ...]]:
    cells = [cell for row in rows for cell in row or [""]]
    if "" in cells:
        raise InputError(f"Entry {cells.index('') + 1} of {len(cells)} has no number. Fill it in or remove it.")
    values = np.array(cells, dtype=float)
    size = math.isqrt(len(values))
    if size > 2 and size**2 == len(values) and len(set(cells)) > size:
        # Some PDF viewers copy a matrix as one run of numbers; no list of estimates is symmetric by chance.
        square = values.reshape(size, size)
        if np.array_equal(square, square.T) and (np.diag(square) > 0).all():
            return square, (f"{len(values)} numbers arranged as a symmetric matrix",)
    return values, ()


def _matrix(rows: _Cells) -> tuple[Floats, tuple[str, ...]]:
    size = len(rows)
    lengths = [len(row) for row in rows]
    if lengths == list(range(size, 0, -1)):
        rows = [[""] * i + row for i, row in enumerate(rows)]
    elif max(lengths) != size:
        shape = f"{lengths[0]}" if len(set(lengths)) == 1 else f"{min(lengths)} to {max(lengths)}"
        raise InputError(
            f"The text has {size} rows of {shape} numbers, which is neither a vector nor a square matrix. "
            "Paste one row or column, a whole matrix or one triangle with its diagonal, or add headings such as "
            "Estimate and SE."
        )
    cells = _square(rows)
    blank = np.array([[not cell for cell in row] for row in cells])
    above = np.triu(np.ones((size, size), dtype=bool), 1)
    values = np.array([[float(cell or 0) for cell in row] for row in cells])
    for name, empty in (("lower", above), ("upper", above.T)):
        if np.array_equal(blank, empty):
            return np.where(empty, values.T, values), (f"{name} triangle mirrored",)
    if blank.any():
        # Name a cell that is missing from the likeliest shape: the whole matrix or one of its triangles.
        expected = min((np.zeros_like(above), above, above.T), key=lambda empty: int((blank != empty).sum()))
        missing = blank & ~expected
        i, j = np.argwhere(missing if missing.any() else blank)[0]
        raise InputError(
            f"Row {i + 1}, column {j + 1} has no number. Fill in the whole matrix, or exactly one triangle."
        )
    return _reconciled(cells, values)


def _reconciled(cells: _Cells, values: Floats) -> tuple[Floats, tuple[str, ...]]:
    """R gives each column its own digits, so a cell may be its mirror image rounded. Keep the finer one."""
    result = values.copy()
    for i, j in np.argwhere(np.triu(values != values.T)):
        fine, coarse = sorted((Decimal(cells[i][j]), Decimal(cells[j][i])), key=_last_place)
        # Short numbers are typed, not printed: 0.5 against 0.54 is a typing error.
        printed = len(coarse.as_tuple().digits) >= 3 or _last_place(coarse) <= -5
        half_unit = Decimal(f"5e{_last_place(coarse) - 1}")
        if not printed or abs(fine - coarse) > half_unit:
            return values, ()
        result[i, j] = result[j, i] = float(fine)
    note = "mirror cells printed with different digits, the more precise kept"
    return result, () if np.array_equal(result, values) else (note,)


def _last_place(number: Decimal) -> int:
    return int(number.as_tuple().exponent)


def _names(grid: Grid, count: int) -> tuple[tuple[str, ...] | None, list[str]]:
    """The labels of the rows, or else of the columns, where there is one for each value; and any unused header."""
    across = count in map(len, map(trimmed, grid.rows))
    headings = grid.header[-count:] if across and (grid.labels or len(grid.header) == count) else []
    if len(grid.labels) == count and grid.labels != headings and sorted(grid.labels) == sorted(headings):
        raise InputError("The rows and the columns have the same labels in different orders. Put both in one order.")
    unused = [" ".join(grid.header)] if grid.header and len(headings) != count else []
    # SAS prints a parameter's label after its name, which alone heads the column.
    named_and_labelled = headings == [label.partition(" ")[0] for label in grid.labels]
    for labels in (headings, grid.labels) if named_and_labelled else (grid.labels, headings):
        if len(labels) == count and all(labels) and not are_positions(labels):
            return tuple(labels), unused
    return None, unused
