"""What a worksheet leaves open or in doubt, for the page to ask about."""

from contextlib import suppress

from swcore.common.messages import InputError
from swcore.drafts.cells import is_empty, read_cell
from swcore.drafts.forms import FORMS
from swcore.drafts.look_sheets import filled_rows
from swcore.drafts.worksheet import Worksheet
from swcore.inputs.given import PVALUE_FORMS
from swcore.inputs.intervals import interval_fit, name_notes


def choice_fields(sheet: Worksheet) -> tuple[str, ...]:
    """The choices that each row of this sheet needs."""
    if sheet.form in PVALUE_FORMS:
        return ("side",) if sheet.form == "two_sided_pvalues" else ()
    return "kind", "direction"


def unchosen(sheet: Worksheet) -> tuple[str, list[int]]:
    """Once all numbers are in: the first kind of choice that is still to be made, and the rows that lack it."""
    # A look leaves the rows of some hypotheses empty. They have no side observed, but the plan needs their scales.
    filled = filled_rows(sheet) if sheet.has_looks else range(len(sheet.rows))
    typed = [getattr(sheet.rows[j], field) for j in filled for field in FORMS[sheet.form].fields if field != "side"]
    if sheet.form == "endpoints" or not typed or any(map(is_empty, typed)):  # an endpoint's row asks for itself
        return "", []
    for field in choice_fields(sheet):
        asked = filled if field == "side" else range(len(sheet.rows))
        if rows := [j for j in asked if not getattr(sheet.rows[j], field)]:
            return field, rows
    return "", []


def likely_ratios(sheet: Worksheet) -> list[int]:
    """The rows that are tested as differences, although their names or their intervals are those of ratios."""
    if sheet.form in PVALUE_FORMS:
        return []
    rows = []
    for j, row in enumerate(sheet.rows):
        with suppress(InputError):
            value = read_cell(row.value, "")
            likely = bool(name_notes(row.name, value))
            if sheet.form == "intervals" and not likely:
                interval = value, read_cell(row.lower, ""), read_cell(row.upper, "")
                likely = interval_fit(interval, ratio=False) == "even on the other scale"
            if likely and row.kind == "difference":
                rows.append(j)
    return rows
