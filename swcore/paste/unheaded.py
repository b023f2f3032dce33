"""Numbers with no row of known headings above them: one column, a few columns, or a transposed table."""

import re
from dataclasses import replace

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.messages import InputError, shown
from swcore.paste.bare import PastedArray, grid_of, grid_values
from swcore.paste.cell_grid import (
    Grid,
    are_positions,
    is_decimal,
    is_value,
    separator_of,
    skipped,
    split_cells,
    trimmed,
)
from swcore.paste.found import PastedEstimates
from swcore.paste.headings import (
    ESTIMATES,
    RATIO_LETTERS,
    RATIO_WORDS,
    Heading,
    Role,
    exact_role,
    role_of,
    stated_level,
    with_estimates_column,
)
from swcore.paste.model_output import PastedTable
from swcore.paste.printed import names_above
from swcore.paste.published.scanner import off_centre
from swcore.paste.result_columns import checked, estimates_in, refuse_bound, table_estimates

# A last word of a label that says what the number is, as in “Kidney HR” or “Pain p”.
_MARKER = re.compile(rf"(?:^|[ ,;:(]+)((?i:{RATIO_WORDS}|p[- ]?value|p|se|sd)|{RATIO_LETTERS}|z|t)[,:]?$")
_ADD_HEADINGS = "Put headings above them, such as Estimate and SE, or Estimate, Lower and Upper."
# Mirror cells of a 2 by 2 matrix that differ by less than this fraction may hold a typing error.
_TYPING_ERROR = 0.1
# An estimate lies in the middle half of any usual interval, on its own scale or the log scale.
_MIDDLE = 0.25


def transposed_table(lines: list[str]) -> PastedTable | None:
    """The table whose rows are headed Estimate, SE and the like, as rbind() makes it."""
    lines = [line.rstrip() for line in lines if line]
    if not lines:
        return None
    separator = separator_of(lines)
    rows = [trimmed(split_cells(line, separator)) if separator else _label_first(line) for line in lines]
    has_names = len(rows) > 1 and (len(rows[0]) < 2 or exact_role(rows[0][0]) == Role.UNKNOWN)
    body = rows[1:] if has_names else rows
    columns = _row_headings(body)
    if not columns:
        return None
    names = _column_names(lines, rows, separator) if has_names else [""] * len(columns[0].cells)
    return PastedTable(columns, names, "\n".join(lines)) if names else None


def _row_headings(rows: list[list[str]]) -> list[Heading]:
    """The rows as columns, if they start with different known headings and have equally many numbers after them."""
    if any(len(row) != len(rows[0]) or len(row) < 2 or not all(map(is_value, row[1:])) for row in rows):
        return []
    headings = with_estimates_column([Heading(row[0], exact_role(row[0]), cells=row[1:]) for row in rows])
    roles = {heading.role for heading in headings}
    if roles & {Role.UNKNOWN, Role.VAGUE} or len(roles) < len(rows) or roles == {Role.ESTIMATE, Role.RATIO}:
        return []
    return headings if len(rows) == 1 or roles & ESTIMATES else []


def _column_names(lines: list[str], rows: list[list[str]], separator: str | None) -> list[str]:
    """The names in the first line of a transposed table, or none if that line does not name each column."""
    count = len(rows[1]) - 1
    if separator:
        names = rows[0][-count:]
    elif rows[0][0] and len(rows[0]) > count and any(map(is_decimal, rows[0][1:])):
        return []
    else:
        label = lines[1].rsplit(None, count)[0]
        names = names_above(lines[0], lines[1].removeprefix(label).rjust(len(lines[1]))) or lines[0].split()
    if len(names) != count or names == [row[0] for row in rows[1:]] or any(map(is_decimal, names)):
        return []
    return [""] * count if are_positions(names) else names


def _label_first(line: str) -> list[str]:
    words = line.split()
    start = len(words)
    while start and is_value(words[start - 1]):
        start -= 1
    return [" ".join(words[:start]).removesuffix("=").strip(), *words[start:]]


def unheaded_estimates(lines: list[str]) -> PastedEstimates:
    """A vector, a matrix, or columns that their numbers show to be estimates with limits or standard errors."""
    lines = [re.sub(r"\(([pP](?:[- ]value)? ?[=<] ?[\d.,]{1,20})\)", r" \1", line) for line in lines]
    try:
        _refuse_two_lists(lines)
        grid = grid_of(lines)
        if columns := _from_columns(grid):
            return columns
        pasted = grid_values(grid)
    except InputError:
        if bound := re.search(r"(?<![^\s=pP])[<≤] ?\d{0,9}[.,]\d{1,20}(?!\S*[%\w])", "\n".join(lines)):
            refuse_bound(bound[0])
        raise
    if pasted.values.ndim == 1:
        return _as_one_result(pasted) or _from_list(pasted, grid, lines)
    matrix = pasted.values
    notes = (*skipped(pasted.unused_headings), *pasted.notes)
    if not np.array_equal(matrix, matrix.T):
        if not _is_meant_as_matrix(matrix, grid):
            raise InputError(
                f"The numbers are not symmetric, so they are no covariance or correlation matrix. {_ADD_HEADINGS}"
            )
        notes += ("not symmetric",)
    return PastedEstimates(pasted.names, matrix=matrix, notes=notes)


def _refuse_two_lists(lines: list[str]) -> None:
    """Blocks of bare numbers with a gap between them are not one list."""
    blocks = [block.split("\n") for block in re.split(r"\n{2,}", "\n".join(lines).strip("\n"))]
    bare = [block for block in blocks if all(is_value(word) for word in " ".join(block).split())]
    if len(blocks) < 2 or blocks[-1] not in bare or all(len(block) == 1 for block in bare):
        return
    if blocks[-2] in bare or any(map(is_decimal, blocks[-2][-1].split())):
        raise InputError(
            "An empty line divides the numbers into blocks. Paste one at a time, or remove the line if they "
            "belong together."
        )


def _is_meant_as_matrix(square: Floats, grid: Grid) -> bool:
    """Whether a square is symmetric but for a typing error, or is labelled as only a matrix is."""
    if grid.labels and grid.header[-len(square) :] == grid.labels:
        return True
    above = np.triu_indices(len(square), 1)
    mirrored = np.isclose(square[above], square.T[above], rtol=_TYPING_ERROR if len(square) == 2 else 1e-3, atol=0)
    return bool((np.diag(square) == 1).all() or 2 * mirrored.sum() > len(mirrored))


def _from_columns(grid: Grid) -> PastedEstimates | None:
    """Estimates with limits from three columns, or with standard errors from two."""
    grid = _with_numbers_in_labels(grid)
    if not _has_full_columns(grid):
        return None
    roles = [Role.ESTIMATE, Role.SE] if len(grid.rows[0]) == 2 else [Role.ESTIMATE, Role.LOWER, Role.UPPER]
    names = grid.labels if all(grid.labels) and not are_positions(grid.labels) else []
    found = estimates_in({role: [row[j] for row in grid.rows] for j, role in enumerate(roles)}, names)
    parts = (found.theta, found.standard_errors, found.lower, found.upper)
    table = np.column_stack([part for part in parts if part is not None])
    if len(table) == len(roles) and _is_meant_as_matrix(table, grid):
        return None
    found = replace(found, notes=(*skipped(grid.titles), *grid.notes, *found.notes))
    return _if_errors(found, table, grid) if Role.SE in roles else _if_intervals(found, table, grid)


def _has_full_columns(grid: Grid) -> bool:
    """Whether there are two or three columns of numbers. One row without a label is a list instead."""
    if {len(row) for row in grid.rows} not in ({2}, {3}) or (len(grid.rows) == 1 and not grid.labels):
        return False
    return all(is_value(cell) and re.search(r"\d", cell) for row in grid.rows for cell in row)


def _if_intervals(found: PastedEstimates, table: Floats, grid: Grid) -> PastedEstimates | None:
    if not all(lower < upper and off_centre(estimate, lower, upper) <= _MIDDLE for estimate, lower, upper in table):
        return None
    heading = " ".join(grid.header)
    ratio = (True,) * len(table) if Role.RATIO in map(role_of, [heading, *grid.header]) else None
    notes = ("three columns taken as estimate, lower limit and upper limit", *found.notes)
    return checked(replace(found, level=stated_level(heading), ratio=ratio, notes=notes))


def _if_errors(found: PastedEstimates, table: Floats, grid: Grid) -> PastedEstimates | None:
    if len(table) == 1 or (table[:, 1] <= 0).any():
        return None
    numbered = not any(is_decimal(row[0]) for row in grid.rows)
    matrix_below = len(table) == 3 and table[1, 1] == table[2, 0]
    if grid.header or numbered or matrix_below or (table[:, 0] < table[:, 1]).all():
        raise InputError(
            f"The two columns could be estimates with standard errors, limits or something else. {_ADD_HEADINGS}"
        )
    return replace(found, notes=("two columns taken as estimate and standard error", *found.notes))


def _with_numbers_in_labels(grid: Grid) -> Grid:
    """`grid` with whole numbers before three decimal ones, as in “Week 26 0.8 0.7 0.9”, moved into the labels."""
    fits = (len(row) > 2 and all(map(str.isdecimal, row[:-3])) and all(map(is_decimal, row[-3:])) for row in grid.rows)
    if not grid.labels or not all(fits):
        return grid
    labels = [" ".join([label, *row[:-3]]) for label, row in zip(grid.labels, grid.rows, strict=True)]
    return replace(grid, rows=[row[-3:] for row in grid.rows], labels=labels)


def _as_one_result(pasted: PastedArray) -> PastedEstimates | None:
    """A list whose names are headings, such as Estimate, SE and p."""
    names = pasted.names or ("",)
    named = zip(names, pasted.values.tolist(), strict=False)
    headings = with_estimates_column([Heading(name, exact_role(name), cells=[repr(value)]) for name, value in named])
    roles = {heading.role for heading in headings}
    has_estimate = Role.ESTIMATE in map(exact_role, names) or (
        headings[0].role in ESTIMATES and Role.UNKNOWN not in roles
    )
    if not has_estimate or not roles & {Role.SE, Role.LOWER, Role.P}:
        return None
    return table_estimates(PastedTable(headings, [""]))


def _split_label(label: str) -> tuple[str, Heading]:
    """A label, split before a last word such as HR or p. Without such a word, its number is an estimate."""
    marker = _MARKER.search(label[-40:])  # No marker is longer.
    if not marker:
        return label, Heading("", Role.ESTIMATE)
    return label.removesuffix(marker[0]), Heading(marker[1], exact_role(marker[1]))


def _from_list(pasted: PastedArray, grid: Grid, lines: list[str]) -> PastedEstimates:
    """One list of numbers, as what its heading or the last word of its labels says it is."""
    names = list(pasted.names or [""] * len(pasted.values))
    stems, markers = zip(*map(_split_label, names), strict=True)
    all_marked = all(marker.text for marker in markers)
    holds_numbers = any(is_decimal(stem.rpartition(" ")[2]) for stem in stems)
    if all_marked and len({marker.role for marker in markers}) == 1 and not holds_numbers:
        return _under_heading(markers[0], list(stems), pasted)
    others = [stem for stem, marker in zip(stems, markers, strict=True) if marker.role in (Role.P, Role.SE)]
    if grid.from_equations and others and (all_marked or any(others)):
        raise InputError(
            "The list mixes estimates with p-values or standard errors. Write one result a line, as in "
            "Kidney 0.76 (0.66 to 0.88) or Slope 1.16 (SE 0.15)."
        )
    return _under_heading(_heading(grid, lines, pasted.names), names, pasted)


def _under_heading(heading: Heading, names: list[str], pasted: PastedArray) -> PastedEstimates:
    if heading.role in (Role.UNKNOWN, Role.VAGUE, Role.TEXT, Role.ESTIMATE):
        return _plain_estimates(pasted)
    if heading.role not in (*ESTIMATES, Role.SE, Role.ROBUST_SE, Role.P):
        raise InputError(
            f"The numbers are headed {shown(heading.text)}, so they are {heading.role.value}, not estimates. "
            "Paste the estimates, or remove the heading if these numbers belong here."
        )
    column = replace(heading, cells=list(map(repr, pasted.values.tolist())))
    found = table_estimates(PastedTable([column], names if all(names) else [""] * len(names)))
    return replace(found, notes=(f"{heading.role.value}, going by {shown(heading.text)}", *pasted.notes))


def _plain_estimates(pasted: PastedArray) -> PastedEstimates:
    """A list of estimates, of which those labelled as in “Kidney HR” are ratios."""
    names, ratio = [], []
    for name, value in zip(pasted.names or (), pasted.values, strict=False):
        stem, marker = _split_label(name)
        ratio.append(bool(marker.role == Role.RATIO and stem and value > 0))
        names.append(stem if ratio[-1] else name)
    notes = (*skipped(pasted.unused_headings), *pasted.notes)
    return PastedEstimates(tuple(names) or None, pasted.values, ratio=tuple(ratio) if any(ratio) else None, notes=notes)


def _heading(grid: Grid, lines: list[str], names: tuple[str, ...] | None) -> Heading:
    """The words above a list of numbers, or the variable to which code assigns it."""
    text = "\n".join(lines)
    variable = re.search(r"\A\s*([\w.]{1,40}) ?(?:=|<-) ?(?:c\(|\[|np\.)|^Name: (.{1,40}), dtype", text, re.MULTILINE)
    above = [] if names and grid.header[-len(names) :] == list(names) else grid.header
    texts = [variable[1] or variable[2]] if variable else []
    if len(grid.rows) == 1 and not names:
        texts += grid.labels
    candidates = [Heading(text, role_of(text)) for text in [*texts, " ".join(above)]]
    candidates += [Heading(text, exact_role(text)) for text in [*above[-1:], *map(str.strip, grid.titles)]]
    return next((heading for heading in candidates if heading.role != Role.UNKNOWN), Heading("", Role.UNKNOWN))
