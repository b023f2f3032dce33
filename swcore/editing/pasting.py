"""Putting pasted values and a pasted matrix into a worksheet."""

from dataclasses import replace

import numpy as np

from swcore.editing.worksheet import SPREADS, Cell, Form, Row, Worksheet, cells
from swcore.examples import EXAMPLES, THIRD_STUDY
from swcore.inputs.checks import hypothesis_names, listed
from swcore.inputs.errors import InputError
from swcore.paste.numbers import Pasted, read_pasted


def read_vector(text: str) -> Pasted:
    """A pasted row or column of numbers."""
    pasted = read_pasted(text)
    if pasted.values.ndim != 1:
        raise InputError("This is a matrix, but one row or column of numbers belongs here. Use the matrix box for it.")
    return pasted


def read_matrix(text: str) -> Pasted:
    """A pasted square matrix."""
    pasted = read_pasted(text)
    if pasted.values.ndim == 1 and len(pasted.values) > 1:
        raise InputError(
            f"This is one list of {len(pasted.values)} numbers, not a matrix. Put each row on a line of its own."
        )
    return replace(pasted, values=np.atleast_2d(pasted.values))


def with_pasted(
    sheet: Worksheet, values: Pasted | None, matrix: Pasted | None, spreads: Pasted | None, form: Form, scale: Cell
) -> tuple[Worksheet, list[str]]:
    """The sheet with whatever was pasted, and sentences on what else that changes. `form` is the matrix's."""
    spread_name = f"{SPREADS.get(form)}s"
    given = {f"{sheet.value_name}s": values, "rows in the matrix": matrix, spread_name: spreads}
    parts = {what: part for what, part in given.items() if part}
    sizes = {len(part.values) for part in parts.values()}
    if len(sizes) > 1:
        counts = listed(f"{len(part.values)} {what}" for what, part in parts.items())
        raise InputError(f"There are {counts}. Paste one of each for every hypothesis.")
    size, remarks = sizes.pop(), []
    labels = next((part.names for part in parts.values() if part.names), None)
    names = hypothesis_names(labels, size, sheet.limit)

    current = sheet.typed_names
    if size != len(sheet.rows):
        remarks.append(
            f"This replaces the {len(sheet.rows)} current hypotheses with {size} new ones: margin 0, higher is better, "
            "equal weights."
        )
        blank: tuple[tuple[Cell, ...], ...] = (("",) * size,) * size
        sheet = replace(sheet, rows=tuple(Row(name) for name in names), matrix=blank)
    elif values and matrix and sorted(labels or ()) != sorted(current) and (cleared := _without_example(sheet)):
        sheet = cleared.with_column("name", names)
        remarks.append("The example’s names, margins, directions and weights go with it: set your own afterwards.")
    else:
        if labels and sorted(labels) == sorted(current):
            names = tuple(current)
        elif labels:
            sheet = sheet.with_column("name", names)
        kept = "Margins, directions and weights" if labels else "Names, margins, directions and weights"
        remarks.append(f"{kept} stay as they are: check them afterwards.")

    def order(part: Pasted) -> list[int]:
        if part.names in (None, names):
            return list(range(size))
        if part.names is None or sorted(part.names) != sorted(names):
            remarks.append(f"The labels {', '.join(part.names or ())} are taken to mean {', '.join(names)}, in order.")
            return list(range(size))
        remarks.append("The pasted labels are in another order, and are matched by name.")
        return [part.names.index(name) for name in names]

    if values:
        sheet = sheet.with_column("value", values.values[order(values)])
    if matrix:
        places = order(matrix)
        if form in SPREADS and form != sheet.form:
            sheet = sheet.with_column("spread", [""] * size)
        sheet = replace(sheet, form=form, scale=scale, matrix=cells(matrix.values[np.ix_(places, places)]))
    if spreads:
        sheet = sheet.with_column("spread", spreads.values[order(spreads)])
    return replace(sheet, notes=()), list(dict.fromkeys(remarks))


def _without_example(sheet: Worksheet) -> Worksheet | None:
    """If the sheet holds an example, the sheet less the parts of its plan that the user has not changed."""
    examples = [Worksheet.of_estimates(own.estimates, own.plan) for own in EXAMPLES]
    for example in (*examples, Worksheet.of_design(THIRD_STUDY.design, THIRD_STUDY.plan)):
        same = [field for field in vars(Row("")) if _column(sheet, field) == _column(example, field)]
        if "name" in same and "value" in same:
            for field in {"margin", "direction", "weight"}.intersection(same):
                sheet = sheet.with_column(field, [getattr(Row(""), field)] * len(sheet.rows))
            return sheet
    return None


def _column(sheet: Worksheet, field: str) -> list[Cell]:
    return [getattr(row, field) for row in sheet.rows]
