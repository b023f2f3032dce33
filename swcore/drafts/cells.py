"""A cell of a grid: text as it was typed, or a computed number at full precision."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import isnan

from swcore.common.arrays import Floats
from swcore.common.messages import InputError
from swcore.common.numerals import parse_number

Cell = str | float
Matrix = tuple[tuple[Cell, ...], ...]

_LARGEST_DENOMINATOR = 16  # sixteen hypotheses share α in sixteenths


def read_cell(cell: Cell, what: str) -> float:
    """The number in a cell."""
    return parse_number(cell, what) if isinstance(cell, str) else cell


def read_fraction(cell: Cell, what: str) -> float:
    """The number in a cell that holds a fraction, and so may also read 1/3 or 95%."""
    if isinstance(cell, str) and cell.strip().endswith("%"):
        return parse_number(cell.strip()[:-1], what) / 100
    if isinstance(cell, str) and (found := re.fullmatch(r"([^/]+)/([^/]+)", cell)):
        numerator, denominator = (parse_number(side, what) for side in found.groups())
        if not denominator:
            raise InputError(f"{what} is {cell.strip()}, which divides by 0. Enter a number from 0 to 1.")
        return numerator / denominator
    return read_cell(cell, what)


def cell_text(cell: Cell, digits: int = 7) -> str:
    """A cell as the grid shows it."""
    return cell if isinstance(cell, str) else f"{cell:z.{digits}g}"


def fraction_text(cell: Cell) -> str:
    """The same for a fraction: 1/3 where no short decimal is exact."""
    if not isinstance(cell, str) and abs(cell - round(cell, 4)) > 1e-12:
        fraction = Fraction(cell).limit_denominator(_LARGEST_DENOMINATOR)
        if fraction.denominator > 1 and abs(cell - fraction) < 1e-12:
            return str(fraction)
    return cell_text(cell, 12)


def is_empty(cell: Cell) -> bool:
    """Whether nothing has been entered."""
    return isinstance(cell, str) and not cell.strip()


def cells(matrix: Floats) -> Matrix:
    """A matrix as cells; NaN, which stands for unknown, leaves its cell empty."""
    return tuple(tuple("" if isnan(cell) else cell for cell in line) for line in matrix.tolist())


def submatrix(matrix: Matrix, order: Sequence[int]) -> Matrix:
    """The matrix with just these rows and columns, in this order."""
    return tuple(tuple(matrix[i][j] for j in order) for i in order)


def with_edits(matrix: Matrix, edits: Mapping[tuple[int, int], Cell]) -> Matrix:
    """The matrix with some cells changed."""
    return tuple(tuple(edits.get((i, j), cell) for j, cell in enumerate(line)) for i, line in enumerate(matrix))
