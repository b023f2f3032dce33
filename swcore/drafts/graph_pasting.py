"""A pasted transition matrix, or a row of shares, as a sheet's graph.

The text is split into cells as any other paste is, but it is not made symmetric as a covariance matrix would be.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import chain

from swcore.common.checks import hypothesis_names
from swcore.common.formatting import label
from swcore.common.messages import InputError, listed, shown, some
from swcore.drafts.cells import Cell
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.paste_parts import places_by_name
from swcore.drafts.ready_graphs import shown_graph
from swcore.drafts.worksheet import Worksheet
from swcore.paste.bare import grid_of, grid_values, number_cells
from swcore.paste.cell_grid import Grid, are_positions
from swcore.paste.lines import pasted_lines
from swcore.paste.source_code import rbind_grid

Names = tuple[str, ...] | None

_PRINTED_DECIMALS = 6  # a program prints at least these of a fraction, and a person types fewer
_LARGEST_DENOMINATOR = 60  # such fractions lie so far apart that six decimals seldom meet one by chance
_FRACTION = re.compile(r"(?<![\w./])(\d{1,9})/([1-9]\d{0,8})(?![\w./]| +[^\W\d])")
_SHARES_AND_EDGES = re.compile(r"Hypothesis weights\W*\n(.*)\n\W*Transition weights[- ]*\n(.*)", re.DOTALL)


def with_pasted_graph(sheet: Worksheet, text: str) -> tuple[Worksheet, str]:
    """The sheet with the edges or the shares in `text`, or both, and what to say about how they were read.

    Labels are matched with the hypotheses' names, or else with their numbers. A sheet that is still blank
    takes its hypotheses from the text. Whether the cells make a graph is for the graph to say.
    """
    # A fraction becomes a whole number with an exponent, which suits either decimal mark.
    text = _FRACTION.sub(lambda found: f"{10**20 * int(found[1]) // int(found[2])}e-20", "\n".join(pasted_lines(text)))
    both = _SHARES_AND_EDGES.search(text)  # as graphicalMCP prints a graph
    remarks = []
    fractions: dict[str, str] = {}
    for part in both.groups() if both else [text]:
        rows, names, columns = _rows_and_names(rbind_grid(part) or grid_of(part.splitlines()))
        fractions |= {cell: fraction for cell in chain(*rows) if (fraction := _fraction(cell))}
        cells: list[list[Cell]] = [[fractions.get(cell, float(cell)) for cell in row] for row in rows]
        sheet = _with_cells(_sized_for(sheet, names, len(rows[0])), cells, names, columns)
        what = "edges, from rows to columns" if len(rows) > 1 else "shares"
        remarks.append(f"Read the {what}, {'matched by name' if names else 'in the order of the hypotheses'}.")
        if len(rows) > 1 and not both:
            remarks.append("A matrix does not hold the initial shares: check those.")
    if rounded := [f"{cell} as {exact}" for cell, exact in fractions.items() if float(cell) != float(Fraction(exact))]:
        remarks.append(f"Took {listed(rounded)}, exactly.")
    return sheet, " ".join(remarks)


def _with_cells(sheet: Worksheet, cells: list[list[Cell]], names: Names, columns: Names) -> Worksheet:
    """The sheet with one row of cells as its shares, or with a square of them as its edges."""
    order = _places(columns or names, sheet)
    rows = [tuple(row[j] for j in order) for row in cells]
    graph = shown_graph(sheet)
    if len(rows) == 1:
        return sheet.with_plan(graph=GraphCells(rows[0], graph.edges))
    return sheet.with_plan(graph=GraphCells(graph.shares, tuple(rows[i] for i in _places(names, sheet))))


def _rows_and_names(grid: Grid) -> tuple[list[list[str]], Names, Names]:
    """One row of numbers or a square of them, in Python's notation, with the names of the rows and the columns."""
    size = len(grid.rows)
    if size < 2 or all(len(row) < 2 for row in grid.rows):
        vector = grid_values(grid)
        return [[repr(value) for value in vector.values.ravel().tolist()]], vector.names, None
    names, columns = _as_names(grid.labels, size), _as_names(grid.header[-size:], size)
    return _edge_cells(grid, labelled=bool(names)), names or columns, columns


def _edge_cells(grid: Grid, *, labelled: bool) -> list[list[str]]:
    size = len(grid.rows)
    rows, _ = number_cells(grid.rows)
    for i, row in enumerate(grid.rows):
        if len(row) < size or any(row[size:]):
            raise InputError(
                f"The text has {size} rows, but row {i + 1} has {len(row)} cells. Paste a square matrix, with a row "
                "and a column for each hypothesis and 0 where there is no edge."
            )
        for j in range(size):
            # An empty cell is 0 only beside labels. Without them, an empty first row or column would go unseen.
            if not rows[i][j] and i != j and (row[j] or not labelled):
                raise InputError(f"Row {i + 1}, column {j + 1} has no number. Enter 0 where there is no edge.")
    return [[cell or "0" for cell in row[:size]] for row in rows]


def _as_names(labels: list[str], size: int) -> Names:
    counted = are_positions([re.sub(r"^[VX](?=\d+$)", "", name) for name in labels])  # as in a data frame
    return tuple(labels) if len(labels) == size and all(labels) and not counted else None


def _fraction(cell: str) -> str | None:
    """The simple fraction that a program prints like this, if there is one."""
    decimals = -int(Decimal(repr(float(cell))).as_tuple().exponent)
    fraction = Fraction(float(cell)).limit_denominator(_LARGEST_DENOMINATOR)
    close = abs(float(fraction) - float(cell)) <= 0.5 * 10.0 ** -max(decimals, _PRINTED_DECIMALS)
    return str(fraction) if decimals >= _PRINTED_DECIMALS and close else None


def _places(labels: Names, sheet: Worksheet) -> list[int]:
    """Where each of the sheet's hypotheses stands among these labels."""
    everyone = range(len(sheet.rows))
    if labels is None:
        return list(everyone)
    for known in (sheet.typed_names, [label([j]) for j in everyone]):
        if places := places_by_name(known, labels, _letters):
            return places
    unknown = [name for name in labels if _letters(name) not in map(_letters, sheet.typed_names)]
    if not unknown:
        twice = max(labels, key=lambda name: list(map(_letters, labels)).count(_letters(name)))
        raise InputError(f"The text has the label {shown(twice)} twice. Give each hypothesis one row and one column.")
    raise InputError(
        f"No hypothesis is called {some(unknown)}. Give the hypotheses the text’s names, label the text "
        "H1, H2, …, or paste the numbers alone in the order of the hypotheses."
    )


def _letters(name: str) -> str:
    """A name without its case and spacing, which R changes in a data frame's columns."""
    return re.sub(r"[\s._-]+", "", name).casefold()


def _are_unnamed(names: Sequence[str] | None) -> bool:
    return names is None or set(names) == {label([j]) for j in range(len(names))}


def _sized_for(sheet: Worksheet, names: Names, count: int) -> Worksheet:
    """The sheet with `count` hypotheses. Only one that has nothing to lose takes the text's."""
    has_input = sheet.has_numbers or sheet.has_looks or sheet.look_results or sheet.scenarios
    is_blank = not (has_input or sheet.has_margins_or_weights) and _are_unnamed(sheet.typed_names)
    if is_blank and (count != len(sheet.rows) or not _are_unnamed(names)):
        new_names = hypothesis_names(None if _are_unnamed(names) else names, count, sheet.limit)
        blank = Worksheet.blank(new_names, sheet.form)
        plan_draft = sheet.plan_draft.for_other_hypotheses()
        return replace(sheet, rows=blank.rows, matrix=blank.matrix, plan_draft=plan_draft, borrowed=frozenset())
    if count != len(sheet.rows):
        raise InputError(
            f"The text is for {count} hypotheses, and there are {len(sheet.rows)}. Add or remove some first."
        )
    return sheet
