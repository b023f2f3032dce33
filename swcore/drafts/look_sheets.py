"""The results of an analysis's looks, each in a worksheet of its own.

A look has a row for every hypothesis, which stays empty where it is not analysed. It keeps only the numbers: the names,
scales, margins and directions are the analysis's, and an edit of them in any look is an edit of the analysis.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swcore.common.messages import InputError, counted, error_prefix, listed, shown
from swcore.drafts.cells import is_empty, read_fraction, with_edits
from swcore.drafts.converting import converted
from swcore.drafts.example_cells import without_example
from swcore.drafts.forms import NUMBER_FIELDS, Form
from swcore.drafts.look_cells import LookCells
from swcore.drafts.plan_draft import PlanDraft
from swcore.drafts.sheet_filling import sheet_of_estimates, shortest_form
from swcore.drafts.sheet_notes import notes_after_removal
from swcore.drafts.worksheet import Row, Worksheet, blank_matrix
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inference.sequential.intersection_looks import IntersectionLooks
from swcore.inputs.estimates import Estimates
from swcore.inputs.given import PVALUE_FORMS
from swcore.inputs.plan import DEFAULT_PLAN, Plan

_HYPOTHESIS_FIELDS = ("name", "kind", "margin", "direction", "weight")
_FIRST_LOOK_COUNT = 2  # one interim look is the commonest plan

BLANK_TRIAL = Worksheet.blank(["H1", "H2"], "intervals").with_plan(
    test="bonferroni", looks=LookCells.evenly_spaced(_FIRST_LOOK_COUNT)
)
"""Its test is the one that takes any schedule, and needs no correlations."""


def with_looks(sheet: Worksheet) -> Worksheet:
    """The analysis with an interim look in its plan, and with nothing that is still an example's."""
    if sheet.borrowed:
        sheet = without_example(sheet)
        if not sheet.has_numbers:  # the example's scales and directions are asked for anew
            rows = tuple(replace(row, kind="", direction="") for row in sheet.rows)
            sheet = replace(sheet, rows=rows, form="intervals", matrix=blank_matrix(len(rows), "intervals"))
    if sheet.form in PVALUE_FORMS and not sheet.has_margins:  # they never showed a scale or a direction
        sheet = sheet.with_defaults_open()
    return sheet.with_plan(looks=LookCells.evenly_spaced(_FIRST_LOOK_COUNT))


def without_looks(sheet: Worksheet) -> Worksheet:
    """The analysis with a single look."""
    return replace(sheet, look_results=()).with_plan(looks=None)


def looks_entered(sheet: Worksheet) -> int:
    """The number of looks up to the last that has a result."""
    return max((k + 1 for k, look in enumerate(sheet.look_results) if look.has_numbers), default=0)


def look_of_files(sheet: Worksheet, estimates: Estimates) -> int | None:
    """The last look whose results came from the same files as these estimates, whatever their names and the choices."""
    if not estimates.source:
        return None
    digests = {digest for _, digest in estimates.source.files}
    for k, look in reversed(list(enumerate(sheet.look_results))):
        if look.has_numbers and look.source and {digest for _, digest in look.source.files} == digests:
            return k
    return None


def outdated_look(sheet: Worksheet, estimates: Estimates) -> int | None:
    """The look that came from the same files as these estimates, but from choices that gave other numbers."""
    look = look_of_files(sheet, estimates)
    source = None if look is None else sheet.look_results[look].source
    if source and estimates.source and not source.gave(estimates.source.numbers):
        return look
    return None


def planned_rows(sheet: Worksheet, look: int) -> list[int]:
    """The hypotheses that the plan analyses at a look."""
    cells = sheet.plan_draft.looks
    return [j for j in range(len(sheet.rows)) if cells and not is_empty(cells.planned(j, look))]


def filled_rows(sheet: Worksheet) -> list[int]:
    """The hypotheses that have a result."""
    return [j for j, row in enumerate(sheet.rows) if not all(is_empty(getattr(row, field)) for field in NUMBER_FIELDS)]


def look_sheet(sheet: Worksheet, look: int) -> Worksheet:
    """A look as it is edited, with the analysis's hypotheses and plan. A new one has the form of the one before."""
    if look < len(sheet.look_results):
        stored = sheet.look_results[look]
    else:
        stored = Worksheet.blank(sheet.typed_names, sheet.look_results[-1].form if sheet.look_results else "intervals")
    rows = tuple(_with_hypothesis(row, hypothesis) for row, hypothesis in zip(stored.rows, sheet.rows, strict=True))
    return replace(stored, rows=rows, plan_draft=sheet.plan_draft)


def with_look_sheet(sheet: Worksheet, look: int, new: Worksheet) -> Worksheet:
    """The analysis after an edit of `look_sheet`. A choice that is emptied there is not undone."""
    for j, (old, row) in enumerate(zip(sheet.rows, new.rows, strict=True)):
        rescaled = row.kind not in ("", old.kind)
        direction = row.direction if rescaled else row.direction or old.direction
        changes = {"name": row.name, "kind": row.kind or old.kind, "margin": row.margin, "direction": direction}
        if any(value != getattr(old, field) for field, value in changes.items()):
            sheet = sheet.with_row(j, **changes)
    looks = [*sheet.look_results]
    looks += [_numbers_only(look_sheet(sheet, k)) for k in range(len(looks), look + 1)]
    looks[look] = _numbers_only(new)
    return replace(sheet, look_results=tuple(looks))


def cleared(look: Worksheet) -> Worksheet:
    """A look without its results."""
    rows = tuple(_with_hypothesis(Row(""), row) for row in look.rows)
    return Worksheet(rows, blank_matrix(len(rows), look.form), look.form, plan_draft=look.plan_draft)


def without_results(sheet: Worksheet, look: int) -> Worksheet:
    """The analysis with one look cleared."""
    return with_look_sheet(sheet, look, cleared(look_sheet(sheet, look)))


def converted_look(look: Worksheet, form: Form) -> Worksheet:
    """A look's results in another form. Its empty rows stay empty."""
    if not (filled := filled_rows(look)):
        return replace(look, form=form, matrix=blank_matrix(len(look.rows), form))
    return with_rows(look, filled, converted(look.reordered(filled), form))


def with_rows(look: Worksheet, places: Sequence[int], part: Worksheet) -> Worksheet:
    """A look with the rows of `part` at `places`, in its form. The observed information stays."""
    others = [shown(look.rows[j].name) for j in filled_rows(look) if j not in places]
    if others and part.form != look.form:
        raise InputError(
            f"This look has a result for {listed(others)} in another form. Enter all of the look’s results in one "
            "form, or clear the look first."
        )
    if others and part.form == "sigma" and part.subjects() != look.subjects():
        raise InputError(
            f"This look has a result for {listed(others)} with another n, and Σ̂ has one n for all. Enter the "
            "standard errors instead."
        )
    rows = list(look.rows)
    for j, row in zip(places, part.rows, strict=True):
        rows[j] = row
    rows = [replace(row, information=old.information) for row, old in zip(rows, look.rows, strict=True)]
    matrix = look.matrix if others else blank_matrix(len(rows), part.form)
    block = {(i, j): part.matrix[a][b] for a, i in enumerate(places) for b, j in enumerate(places)}
    kept_notes = notes_after_removal(look.notes, part.typed_names) if others else ()
    notes = tuple(dict.fromkeys((*kept_notes, *part.notes)))
    return replace(part, rows=tuple(rows), matrix=with_edits(matrix, block), notes=notes, plan_draft=look.plan_draft)


def with_planned_information(sheet: Worksheet, look: int) -> Worksheet:
    """The analysis with the planned information as the observed, wherever a look's result lacks it."""
    cells, edited = sheet.plan_draft.looks, look_sheet(sheet, look)
    for j in lacking_information(edited):
        edited = edited.with_row(j, information=cells.planned(j, look) if cells else "")
    return with_look_sheet(sheet, look, edited)


def lacking_information(look: Worksheet) -> list[int]:
    """The hypotheses that have a result, but not the information behind it."""
    return [j for j in filled_rows(look) if is_empty(look.rows[j].information)]


def check_test(sheet: Worksheet) -> None:
    """Refuse a test that cannot use the plan's looks, whatever the results are."""
    weights = None if sheet.graph else sheet.weights()
    IntersectionLooks(sheet.plan_draft.plan(weights=weights), len(sheet.rows))


def interim_analysis(sheet: Worksheet) -> InterimAnalysis:
    """The plan and its looks so far, checked. A message names the look at fault."""
    names = sheet.names()
    looks = [look_sheet(sheet, k) for k in range(looks_entered(sheet))]
    plan = _plan(sheet, looks)
    if plan.looks and len(looks) > plan.looks.count:
        raise InputError(
            f"There are results for {counted(len(looks), 'look')}, but the plan has {plan.looks.count}. "
            f"Clear look {len(looks)}, or give the plan all its looks."
        )
    results, observed = [], []
    for k, look in enumerate(looks):
        if not (filled := filled_rows(look)):
            raise InputError(f"Look {len(looks)} has results, but look {k + 1} has none. Enter the looks in order.")
        with error_prefix(f"Look {k + 1}:"):
            results.append(look.reordered(filled).estimates())
            observed.append([_observed(row) if j in filled else None for j, row in enumerate(look.rows)])
    ratio = tuple(row.kind == "ratio" for row in sheet.rows)
    return InterimAnalysis(tuple(results), plan, tuple(zip(*observed, strict=True)) or None, names, ratio)


def sheet_of_interim(interim: InterimAnalysis, sheet: Worksheet | None = None) -> Worksheet:
    """The sheet that gives this analysis. `sheet` is that of the Estimates page, if it has numbers."""
    names, plan = interim.names, interim.plan
    if sheet is None:
        placeholder = Estimates(np.zeros(len(names)), np.eye(len(names)), names, ratio=interim.ratio)
        sheet = sheet_of_estimates(placeholder, plan).with_column("value", "")
        sheet = replace(sheet, form="intervals", matrix=blank_matrix(len(names), "intervals"), notes=())
    rows = [
        replace(row, kind="ratio" if ratio else "difference")
        for row, ratio in zip(sheet.rows, interim.ratio, strict=True)
    ]
    has_default_nulls = (plan.margins, plan.direction) == (DEFAULT_PLAN.margins, DEFAULT_PLAN.direction)
    has_effects = interim.has_effects or (sheet.has_numbers and sheet.form not in PVALUE_FORMS)
    if has_default_nulls and not has_effects:  # they may never have been chosen
        rows = [replace(row, kind="ratio" if row.kind == "ratio" else "", direction="") for row in rows]

    looks = []
    for k, estimates in enumerate(interim.results):
        places = [names.index(name) for name in estimates.names]
        part = shortest_form(sheet_of_estimates(estimates, Plan()))
        look = with_rows(Worksheet.blank(names, part.form), places, part)
        for j in places:
            look = look.with_row(j, information=interim.information[j][k])
        looks.append(_numbers_only(look))
    return replace(sheet, rows=tuple(rows), look_results=tuple(looks))


def _plan(sheet: Worksheet, looks: Sequence[Worksheet]) -> Plan:
    """Scales and directions need not have been chosen while the looks have only p-values, or no results."""
    has_effects = any(look.form not in PVALUE_FORMS for look in looks)
    is_chosen = all(row.kind and row.direction for row in sheet.rows)
    return replace(sheet, form="intervals" if has_effects or is_chosen else "pvalues").plan()


def _observed(row: Row) -> float:
    if is_empty(row.information):
        raise InputError(
            f"{shown(row.name)} has a result, but no observed information. Enter its events, subjects or fraction "
            "so far, in the plan’s unit."
        )
    return read_fraction(row.information, f"The observed information of {shown(row.name)}")


def _with_hypothesis(row: Row, hypothesis: Row) -> Row:
    return replace(row, **{field: getattr(hypothesis, field) for field in _HYPOTHESIS_FIELDS})


def _numbers_only(look: Worksheet) -> Worksheet:
    rows = tuple(_with_hypothesis(row, Row("")) for row in look.rows)
    return replace(look, rows=rows, plan_draft=PlanDraft(), look_results=())
