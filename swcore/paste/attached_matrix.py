"""A matrix that was pasted together with its estimates."""

import re
from dataclasses import replace

import numpy as np

from swcore.common.arrays import read_only
from swcore.common.messages import InputError, shown
from swcore.common.numerals import is_numeral
from swcore.paste.bare import PastedArray, grid_of, grid_values
from swcore.paste.cell_grid import is_blank, is_decimal
from swcore.paste.found import PastedEstimates
from swcore.paste.result_columns import row_name

# Titles of matrices that are not the covariance of the estimates: their correlations, or SAS's R, G and V.
_OTHER_MATRIX = re.compile(r"correlation|\b[RGV] Matrix", re.IGNORECASE)
_COVARIANCE = re.compile(r"covariance(?! (parameter|type|structure))\b.{0,30}$", re.IGNORECASE | re.MULTILINE)
# A standard error printed to two digits is off by up to this fraction, or by half of its third decimal.
_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 0.05, 5e-4
_MOST_LINES_BETWEEN = 3  # The titles and headings above the next block of a wrapped matrix.


def find_matrices(lines: list[str]) -> tuple[list[PastedArray], list[str]]:
    """The symmetric matrices among `lines`, unless titled as something else, and the lines with those made empty."""
    matrices = []
    rest = list(lines)
    for run in _runs(lines):
        above = [i for i in range(run.start) if lines[i]][-2:]
        title = "\n".join(lines[i] for i in [*above, run.start])
        if _OTHER_MATRIX.search(title):
            continue
        errors = []
        for start in (*above[-1:], run.start, run.start + 1):
            try:
                pasted = grid_values(grid_of(lines[start : run.stop]))
            except InputError as error:
                errors.append(error)
                continue
            if pasted.values.ndim == 2 and np.array_equal(pasted.values, pasted.values.T):
                matrices.append(pasted)
                rest[start : run.stop] = [""] * (run.stop - start)
                break
        else:
            if _COVARIANCE.search(title) and len(run) > 1:
                raise errors[0] if errors else InputError("The covariance matrix is not symmetric. Copy it again.")
    return matrices, rest


def _runs(lines: list[str]) -> list[range]:
    """Stretches of lines that end in numbers. The blocks of a wrapped matrix, which start alike, make one."""
    runs: list[range] = []
    for i, line in enumerate(lines):
        words = re.split(r"[\s;]+", line.strip(" \t[]"))
        adjoins = bool(runs) and runs[-1].stop == i
        numeric = is_numeral(words[-1]) and (any(map(is_decimal, words)) or all(map(is_numeral, words)))
        ends_blank = adjoins and line and (is_blank(words[-1]) or words[0].isdecimal())
        if re.search(r"=|: ", line) or not (numeric or ends_blank):
            continue
        starts_alike = runs and not is_decimal(words[0]) and lines[runs[-1].start].split()[0] == words[0]
        if adjoins or (starts_alike and 1 <= sum(map(bool, lines[runs[-1].stop : i])) <= _MOST_LINES_BETWEEN):
            runs[-1] = range(runs[-1].start, i + 1)
        else:
            runs.append(range(i, i + 1))
    return runs


def with_matrix(found: PastedEstimates, matrices: list[PastedArray]) -> PastedEstimates:
    """`found` with the matrix that was pasted beside it, in the order of its names."""
    if not matrices:
        return found
    if len(matrices) > 1:
        raise InputError(f"The text holds {len(matrices)} matrices. Paste one at a time.")
    pasted = matrices[0]
    if found.names and pasted.names:
        order = _order_by_name(found.names, pasted.names)
        note = "matrix matched by name"
    elif len(pasted.values) == found.count:
        order = list(range(found.count))
        note = "matrix taken in the order of the estimates"
    else:
        raise InputError(
            f"There are {found.count} estimates, but the matrix has {len(pasted.values)} rows. "
            "Paste a row and a column for each estimate, or name both."
        )
    matrix = read_only(pasted.values[np.ix_(order, order)])
    variances = np.diag(matrix)
    if found.standard_errors is not None and not (variances == 1).all():
        agree = np.isclose(np.sqrt(abs(variances)), found.standard_errors, _RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING)
        if not agree.all():
            raise InputError(
                f"For {row_name(found.names, int(agree.argmin()))}, the matrix does not hold the square of the "
                "standard error. Paste the covariance of the same fit, or paste the two one at a time."
            )
    notes = (*found.notes, *pasted.notes, note)
    return replace(found, names=found.names or pasted.names, matrix=matrix, notes=notes)


def _order_by_name(names: tuple[str, ...], matrix_names: tuple[str, ...]) -> list[int]:
    """Each estimate's row in the matrix. SAS writes “trt Active” in one table and “trtActive” in the next."""
    labels = ["".join(name.split()) for name in matrix_names]
    wanted = ["".join(name.split()) for name in names]
    for name, key in zip(names, wanted, strict=True):
        if labels.count(key) != 1 or wanted.count(key) != 1:
            raise InputError(
                f"The estimate {shown(name)} does not have exactly one row of that name in the matrix. "
                "Give both the same names, or paste them one at a time."
            )
    return [labels.index(key) for key in wanted]
