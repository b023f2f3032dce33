"""Checking a covariance matrix, and repairing one that rounding has made slightly impossible."""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from swcore.common.arrays import Floats, read_only
from swcore.common.checks import is_list, number, square_rows
from swcore.common.messages import InputError, Note, listed, shown

# All three are on the scale of correlations.
_NOISE = 1e-13  # floating point alone
_PRINTED = 1e-5  # R prints the columns of a matrix with different numbers of digits
_ROUNDING = 0.005  # a correlation typed to two decimals


def correlation(covariance: Floats) -> Floats:
    """The correlation matrix of a covariance matrix, or of each in a stack."""
    scale = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
    result: Floats = covariance / (scale[..., :, None] * scale[..., None, :])
    return np.where(np.eye(scale.shape[-1], dtype=bool), 1.0, result)


def square_matrix(values: object, names: Sequence[str], what: str = "covariance") -> Floats:
    """`values` as a finite matrix with a row and a column for each name."""
    matrix = np.empty((len(names), len(names)))
    for i, row in enumerate(square_rows(values, len(names), what)):
        for j, cell in enumerate(row):
            matrix[i, j] = number(cell, cell_name(what, names, i, j))
    return matrix


def cell_name(what: str, names: Sequence[str], row: int, column: int) -> str:
    """How messages refer to one cell of a matrix."""
    pair = f"{shown(names[row])} with {'itself' if row == column else shown(names[column])}"
    return f"The {what} of {pair} (row {row + 1}, column {column + 1})"


def checked_covariance(
    values: object, names: Sequence[str], *, may_be_unknown: bool = False
) -> tuple[Floats, tuple[str, ...]]:
    """A read-only, symmetric, positive semi-definite matrix, and notes on whatever was changed.

    Where the covariances `may_be_unknown`, None in all cells off the diagonal says so, and becomes NaN.
    """
    if may_be_unknown and (variances := _variances_alone(values, len(names))):
        diagonal, _ = checked_covariance(variances, names)
        return read_only(np.where(diagonal > 0, diagonal, np.nan)), ()
    matrix = square_matrix(values, names)
    for j, (name, variance) in enumerate(zip(names, np.diag(matrix), strict=True)):
        if not 1e-150 < variance < 1e150:
            fix = "A variance must be above 0." if variance <= 0 else "Express it in a less extreme unit."
            raise InputError(f"The variance of {shown(name)} (row {j + 1}, column {j + 1}) is {variance:g}. {fix}")
    matrix, notes = _symmetric(matrix, names)
    corr = correlation(matrix)
    smallest = np.linalg.eigvalsh(corr)[0]
    if smallest >= -_NOISE:
        return read_only(matrix), notes
    if smallest <= -_ROUNDING * (len(names) - 1) or np.abs(corr).max() > 1 + _ROUNDING:
        raise InputError(_why_impossible(corr, names))
    nearest = _nearest_correlation(corr)
    change = np.abs(nearest - corr)
    i, j = _largest(change)
    note = (
        "The correlations were slightly impossible together, as happens after rounding, so the nearest valid "
        f"ones are used. The largest change is {change[i, j]:.2g}, between {shown(names[i])} and "
        f"{shown(names[j])}. Enter more digits to avoid this repair."
    )
    scale = np.sqrt(np.diag(matrix))
    repaired = nearest * np.outer(scale, scale)
    np.fill_diagonal(repaired, np.diag(matrix))
    return read_only(repaired), (*notes, Note(note, "repair"))


def _variances_alone(values: Any, size: int) -> list[list[object]] | None:
    """If every cell off the diagonal is None, the matrix with 0 in its place."""
    if size == 1 or not _is_list_of(values, size) or not all(_is_list_of(row, size) for row in values):
        return None
    if any(values[i][j] is not None for i, j in permutations(range(size), 2)):
        return None
    return [[values[i][i] if i == j else 0 for j in range(size)] for i in range(size)]


def _is_list_of(values: object, size: int) -> bool:
    return isinstance(values, list | tuple) and len(values) == size


def _largest(matrix: Floats) -> tuple[int, int]:
    """The row and the column of the largest cell, the lower number first."""
    i, j = sorted(divmod(int(matrix.argmax()), len(matrix)))
    return i, j


def _symmetric(matrix: Floats, names: Sequence[str]) -> tuple[Floats, tuple[str, ...]]:
    corr = correlation(matrix)
    gap = np.abs(corr - corr.T)
    i, j = _largest(gap)
    if gap[i, j] > _PRINTED:
        raise InputError(
            f"The matrix is not symmetric. {cell_name('covariance', names, i, j)} is {matrix[i, j]:.8g}, but row "
            f"{j + 1}, column {i + 1} holds {matrix[j, i]:.8g}. Make the two equal."
        )
    note = "The two triangles of the covariance matrix differed in their last digits, so their mean is used."
    return (matrix + matrix.T) / 2, (Note(note, "repair"),) if gap[i, j] > _NOISE else ()


def _nearest_correlation(corr: Floats) -> Floats:
    """Higham's (2002) alternating projections, nearest in the Frobenius norm."""
    current, correction = corr, np.zeros_like(corr)
    for _ in range(1000):
        shifted = current - correction
        values, vectors = np.linalg.eigh(shifted)
        valid = (vectors * np.maximum(values, 0)) @ vectors.T
        correction = valid - shifted
        if np.abs(np.diag(valid) - 1).max() < 1e-12:
            break
        current = np.where(np.eye(len(corr), dtype=bool), 1.0, valid)
    return correlation((valid + valid.T) / 2)


def _why_impossible(corr: Floats, names: Sequence[str]) -> str:
    size = len(names)
    i, j = _largest(np.abs(corr))
    if abs(corr[i, j]) > 1 + _NOISE:
        return (
            f"{cell_name('correlation', names, i, j)} comes to {corr[i, j]:.4g}, but a correlation lies between "
            "−1 and 1. Check that cell and the two variances."
        )
    off_diagonal = corr[np.triu_indices(size, 1)]
    if np.ptp(off_diagonal) < 1e-9:
        return (
            f"Correlations of {off_diagonal[0]:.3g} among all {size} hypotheses are impossible together. "
            f"A correlation common to {size} must lie between {-1 / (size - 1):.3g} and 1."
        )
    # Shrink to a smallest impossible set: there, any one cell has a possible range given the others.
    members = list(range(size))
    while True:
        smaller = [[m for m in members if m != left_out] for left_out in members]
        lowest = [np.linalg.eigvalsh(corr[np.ix_(subset, subset)])[0] for subset in smaller]
        if min(lowest) >= -1e-9:
            break
        members = smaller[int(np.argmin(lowest))]
    *rest, i, j = members
    explained = corr[np.ix_([i, j], rest)] @ np.linalg.pinv(corr[np.ix_(rest, rest)]) @ corr[np.ix_(rest, [i, j])]
    half_range = np.sqrt(max((1 - explained[0, 0]) * (1 - explained[1, 1]), 0))
    return (
        f"The correlations among {listed(shown(names[m]) for m in members)} are impossible together. Given the "
        f"others, that of {shown(names[i])} with {shown(names[j])} must lie between {explained[0, 1] - half_range:.3f} "
        f"and {explained[0, 1] + half_range:.3f}, but it is {corr[i, j]:.3f}. Correct one of them."
    )


def from_spreads(spreads: Sequence[float], correlations: object, names: Sequence[str], what: str) -> Floats:
    """The covariance matrix of standard errors or deviations (`what`) and their correlations, or a common one."""
    if not is_list(correlations):
        common = number(correlations, "The common correlation")
        if abs(common) > 1:
            raise InputError(f"The common correlation is {common:g}. Enter a number from −1 to 1.")
        correlations = np.where(np.eye(len(names), dtype=bool), 1.0, common)
    corr = square_matrix(correlations, names, "correlation")
    for j, (name, spread) in enumerate(zip(names, spreads, strict=True)):
        if number(spread, f"The {what} of {shown(name)}") <= 0:
            raise InputError(f"The {what} of {shown(name)} is {spread:g}. Enter a number above 0.")
        if abs(corr[j, j] - 1) > _NOISE:
            raise InputError(
                f"{cell_name('correlation', names, j, j)} is {corr[j, j]:g}, but it must be 1. "
                "If this is a covariance matrix, choose that form instead."
            )
    i, j = _largest(np.abs(corr))
    if abs(corr[i, j]) > 1 + _NOISE:
        value = max(corr[i, j], corr[j, i], key=abs)
        raise InputError(f"{cell_name('correlation', names, i, j)} is {value:g}. Enter a number from −1 to 1.")
    return corr * np.outer(spreads, spreads)
