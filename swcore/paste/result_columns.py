"""A table's columns as estimates, standard errors, limits or p-values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from swcore.common.arrays import Floats, read_only
from swcore.common.messages import InputError, listed, shown
from swcore.common.numerals import canonical, is_numeral
from swcore.paste.cell_grid import decimal_mark, is_missing
from swcore.paste.found import PastedEstimates
from swcore.paste.headings import ESTIMATES, RATIO_WORDS, Heading, Role, stated_level
from swcore.paste.model_output import PastedTable

# The fraction of an interval's width by which rounding or a profile likelihood moves its middle from the estimate.
_OFF_CENTRE = 0.1
# How closely a statistic recomputed from rounded numbers matches the printed one.
_ROUNDING = 0.03
# Just over the rounding error of a ratio printed to two decimals.
_LAST_DIGIT = 0.006
_SIMULTANEOUS = re.compile(r"family-wise confidence|Conf-level adjustment|Simultaneous (\d+% )?Confidence", re.I)
_LOG_SCALE = re.compile(r"Results are given on the log (odds ratio )?\(not")


def estimates_in(columns: Mapping[Role, Sequence[str]], names: Sequence[str] = ()) -> PastedEstimates:
    """Columns of cells as numbers, all read with one decimal mark. The only note is that on the mark."""
    mark, notes = decimal_mark([cell for cells in columns.values() for cell in cells])
    values = {}
    for role, cells in columns.items():
        places = [f"Among the {role.value}, the one for {row_name(names, i)}" for i in range(len(cells))]
        numbers = [float(canonical(cell, place, mark)) for cell, place in zip(cells, places, strict=True)]
        values[role] = read_only(np.array(numbers))
    if any(names) and not all(names):
        raise InputError(f"Row {names.index('') + 1} of the table has no name. Name every row, or none.")
    return PastedEstimates(
        tuple(names) if any(names) else None,
        next((values[role] for role in values if role in ESTIMATES), None),
        values.get(Role.SE),
        lower=values.get(Role.LOWER),
        upper=values.get(Role.UPPER),
        pvalues=values.get(Role.P),
        notes=notes,
    )


def row_name(names: Sequence[str] | None, i: int) -> str:
    """A row as a message names it."""
    return shown(names[i]) if names and names[i] else f"row {i + 1}"


def refuse_bound(cell: str) -> None:
    """Refuse “<0.001” where a value is needed."""
    if re.match(r"[<>≤]", cell):
        raise InputError(
            f"{shown(cell)} is not a number but a bound. Enter the exact value, or paste the estimate with its "
            "interval. For a p-value below a bound, the bound itself is a cautious stand-in."
        )


def table_estimates(table: PastedTable, text: str = "") -> PastedEstimates:
    """What the columns of `table` hold. `text` is the whole paste, whose footnotes may speak of the table."""
    read = _columns_to_read(table)
    rows = [{role: column.cells[i] for role, column in read.items()} for i in range(len(table.names))]
    kept = [i for i, row in enumerate(rows) if not _is_not_estimated(row)]
    if not kept:
        raise InputError("No row of the table has an estimate with a standard error above 0. Print more digits.")
    cells = {role: [rows[i][role] for i in kept] for role in read}
    for cell in cells.get(Role.P, []):
        refuse_bound(cell)
    if Role.SE in cells and not all(map(is_numeral, cells.get(Role.LOWER, []) + cells.get(Role.UPPER, []))):
        del cells[Role.LOWER], cells[Role.UPPER]  # Limits such as Inf do no harm beside standard errors.

    found = estimates_in(cells, [table.names[i] for i in kept])
    found = replace(found, notes=(*_table_notes(table, read, kept), *found.notes))
    found = _with_scale(found, table, set(read), kept, text)
    return checked(_with_level(found, table, text))


def _table_notes(table: PastedTable, read: dict[Role, Heading], kept: list[int]) -> list[str]:
    used = dict.fromkeys(shown(column.text) for column in read.values() if column.text)
    notes = [f"table read by its {'headings' if len(used) > 1 else 'heading'} {listed(used)}", *table.notes]
    if left_out := [row_name(table.names, i) for i in range(len(table.names)) if i not in kept]:
        notes.append(f"{listed(left_out)} left out, with no estimate or no standard error above 0")
    if Role.SPREAD in table.roles:
        notes.append(f"{Role.SPREAD.value} not used")
    return notes


def _with_scale(
    found: PastedEstimates, table: PastedTable, read: set[Role], kept: list[int], text: str
) -> PastedEstimates:
    """`found`, marked as ratios or as their logarithms where the table shows that. `read` are the columns read."""
    if Role.RATIO in read or (Role.ESTIMATE in read and Role.SE not in read and _titled_as_ratios(table)):
        if table.roles & {Role.SE, Role.ROBUST_SE}:
            found = replace(found, notes=(*found.notes, "standard errors beside ratios not used"))
        return replace(found, ratio=(True,) * found.count)
    if found.theta is None:
        return found
    _refuse_exponentiated(found, table, kept)
    logged = Role.LOG_RATIO in read or _LOG_SCALE.search(text) or holds_ratios_of(table, found.theta)
    return replace(found, logged=bool(logged))


def _roles_to_read(roles: set[Role]) -> list[Role]:
    """Which of a table's columns to read. A coefficient is preferred to its ratio, unless only that has limits."""
    error = next((role for role in (Role.ROBUST_SE, Role.SE) if role in roles), None)
    preferred: list[Role] = [Role.ESTIMATE, Role.LOG_RATIO, Role.RATIO]
    chosen = [role for role in preferred if role in roles][:1]
    if not error and {Role.RATIO, Role.LOWER} <= roles:
        chosen = [Role.RATIO]
    if error and Role.RATIO not in chosen:
        chosen.append(error)
    if {Role.LOWER, Role.UPPER} <= roles:
        chosen += [Role.LOWER, Role.UPPER]
    if not chosen and Role.P in roles and Role.OTHER not in roles:
        return [Role.P]
    return chosen


def _columns_to_read(table: PastedTable) -> dict[Role, Heading]:
    """The columns that are to be read. Robust standard errors come back as the standard errors."""
    chosen = _roles_to_read(table.roles)
    if not chosen:
        column = next(column for column in table.columns if column.role in table.roles)
        raise InputError(
            f"The column headed {shown(column.text)} holds {column.role.value}, and no column is headed as estimates. "
            "Paste the estimates with their standard errors or intervals."
        )
    has_errors = Role.SE in chosen or Role.ROBUST_SE in chosen
    read: dict[Role, Heading] = {}
    for role in chosen:
        columns = table.columns_of(role)
        if len(columns) > 1 and not (has_errors and role in (Role.LOWER, Role.UPPER)):
            headings = listed(shown(column.text) for column in columns)
            raise InputError(f"The table has {len(columns)} columns of {role.value}: {headings}. Paste only one.")
        read[Role.SE if role == Role.ROBUST_SE else role] = columns[0]
    return read


def _is_not_estimated(row: dict[Role, str]) -> bool:
    """Whether a row is a reference level, an aliased term or a fixed parameter."""
    estimate = next((row[role] for role in ESTIMATES if role in row), None)
    if estimate is None:
        return False
    others = [row[role] for role in ([Role.SE] if Role.SE in row else [Role.LOWER, Role.UPPER]) if role in row]
    if others and all(re.fullmatch(r"0([.,]0*)?", cell) for cell in others):
        return True
    fixed = is_missing(estimate) or re.fullmatch(r"1([.,]0*)?" if Role.RATIO in row else r"0([.,]0*)?", estimate)
    return bool(fixed and all(map(is_missing, others)) and (others or is_missing(estimate)))


def _titled_as_ratios(table: PastedTable) -> bool:
    """SAS heads its ratios “Estimate”, under a title such as “Odds Ratio Estimates”."""
    return bool(re.search(rf"^\s*(?:{RATIO_WORDS})\b", table.title, re.IGNORECASE | re.MULTILINE))


def _plain_numbers(column: Heading) -> Floats:
    """A column that only bears on how the others are read, with NaN where it holds no plain number."""
    pattern = r"-?\d{0,9}\.?\d{1,20}(e[-+]?\d\d?)?"
    cells = [cell.replace(",", ".").replace("−", "-") for cell in column.cells]
    return np.array([float(cell) if re.fullmatch(pattern, cell) else np.nan for cell in cells])


def holds_ratios_of(table: PastedTable, theta: Floats) -> bool:
    """Whether `table` has a column of ratios, each of them the exponential of one of `theta` to within rounding."""
    role = Role.ESTIMATE if Role.RATIO not in table.roles and _titled_as_ratios(table) else Role.RATIO
    for column in map(_plain_numbers, table.columns_of(role)):
        ratios = column[~np.isnan(column), None]
        near = (abs(ratios - np.exp(theta)) < _LAST_DIGIT) | np.isclose(np.log(ratios), theta, 1e-3, _LAST_DIGIT)
        if len(ratios) and near.any(axis=1).all():
            return True
    return False


def _refuse_exponentiated(found: PastedEstimates, table: PastedTable, kept: list[int]) -> None:
    """broom's exponentiate = TRUE prints a ratio under “estimate”, beside the standard error of its logarithm."""
    theta, errors = found.theta, found.standard_errors
    if theta is None or errors is None or (theta <= 0).any():
        return
    if statistics := table.columns_of(Role.STATISTIC):
        printed = _plain_numbers(statistics[0])[kept]
        if_plain, if_ratio = theta / errors, np.log(theta) / errors
    elif found.lower is not None and found.upper is not None and (found.lower > 0).all():
        printed = (found.upper - found.lower) / errors / 4  # A 95% interval is about 4 standard errors wide.
        if_plain, if_ratio = np.ones(len(theta)), theta * np.sinh(2 * errors) / errors / 2
    else:
        return
    fits_plain, fits_ratio = (np.allclose(printed, x, rtol=2 * _ROUNDING, atol=_ROUNDING) for x in (if_plain, if_ratio))
    if fits_ratio and not fits_plain:
        raise InputError(
            "The estimates look like ratios, but the standard errors like those of their logarithms. Paste the "
            "table on the log scale (in broom, exponentiate = FALSE), or head the estimates “Ratio”."
        )


def _with_level(found: PastedEstimates, table: PastedTable, text: str) -> PastedEstimates:
    """`found` with the level of its limits, or without limits that are not plain ones for the estimates."""
    if found.lower is None or found.upper is None:
        return found
    simultaneous = _SIMULTANEOUS.search(text)
    if found.theta is not None and found.standard_errors is not None:
        off_centre = abs((found.lower + found.upper) / 2 - found.theta) > _OFF_CENTRE * (found.upper - found.lower)
        if simultaneous or off_centre.any():
            return replace(found, lower=None, upper=None, notes=(*found.notes, "limits not used"))
    elif simultaneous:
        raise InputError(
            "These intervals are already widened for multiplicity, so they would overstate the standard errors. "
            "Paste the table with standard errors, or unadjusted intervals."
        )
    return replace(found, level=_table_level(table, text))


def _table_level(table: PastedTable, text: str) -> float | None:
    """The level in SAS's column Alpha, in the headings, or in the footnote of emmeans."""
    alphas = {cell for column in table.columns if column.text == "Alpha" for cell in column.cells}
    alpha = " ".join(alphas - {"."})
    if re.fullmatch(r"0\.[0-4]\d*", alpha):
        return round(1 - float(alpha), 6)
    footnote = re.search(r"level used: \S+", text)
    return stated_level(table.title) or stated_level(footnote[0] if footnote else "")


def checked(found: PastedEstimates) -> PastedEstimates:
    """`found`, unless a row cannot be what it was read as."""
    faults = []
    if found.standard_errors is not None:
        faults.append((found.standard_errors <= 0, "standard error is not above 0"))
    if found.pvalues is not None:
        faults.append((found.pvalues == 0, "p-value is rounded to 0"))
        faults.append(((found.pvalues < 0) | (found.pvalues > 1), "p-value is not between 0 and 1"))
    if found.lower is not None and found.upper is not None:
        faults.append((found.lower >= found.upper, "lower limit is not below the upper one"))
        if found.theta is not None:
            outside = (found.theta < found.lower) | (found.theta > found.upper)
            faults.append((outside, "estimate lies outside its interval"))
    if found.ratio and found.theta is not None:
        least = found.theta if found.lower is None else found.lower
        faults.append((np.array(found.ratio) & (least <= 0), "ratio or its lower limit is not above 0"))
    for rows, fault in faults:
        if rows.any():
            name = row_name(found.names, int(rows.argmax()))
            raise InputError(f"For {name}, the {fault}. Check the row’s numbers, their signs and their order.")
    return found
