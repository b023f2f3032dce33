"""The worksheet that gives some checked estimates or a checked design: the reverse of reading a sheet."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.messages import InputError, as_note
from swcore.design.arms import Allocation, allocation_parts, arm_ratios
from swcore.design.design import Design
from swcore.design.endpoints import has_yearly_dropout
from swcore.drafts.cells import Cell, Matrix, cell_text, cells, is_empty, submatrix
from swcore.drafts.converting import converted
from swcore.drafts.endpoint_rows import with_endpoint
from swcore.drafts.forms import FORMS, Form
from swcore.drafts.plan_draft import PlanDraft
from swcore.drafts.worksheet import Row, Worksheet
from swcore.inputs.estimates import Estimates
from swcore.inputs.intervals import name_notes
from swcore.inputs.plan import Direction, Plan
from swcore.inputs.scales import natural_margins, natural_scale

_TYPED_DIGITS = 10  # nobody types more, and floating-point noise starts well beyond


def sheet_of_estimates(estimates: Estimates, plan: Plan) -> Worksheet:
    """The sheet that gives these estimates, in the form in which they were given."""
    names, given = estimates.names, estimates.given
    on_intervals = given.notes(names, estimates.ratio) if given else ()
    notes = _lasting_notes(estimates.notes, names, estimates.theta, on_intervals)
    sheet = replace(
        _without_matrix(names, estimates.theta, estimates.ratio, plan, "vcov"),
        matrix=cells(estimates.vcov),
        typed_n=estimates.n or "",
        notes=notes,
        source=estimates.source,
    )
    if estimates.df:
        sheet = sheet.with_column("df", [df or "" for df in estimates.df])
    if given is None:
        return sheet
    if given.form == "sigma":
        return replace(sheet, form="sigma", matrix=_tidy(estimates.vcov * estimates.n)) if estimates.n else sheet
    sheet = replace(sheet, form=given.form, matrix=_tidy(estimates.correlation)).with_column("value", "")
    for field, column in zip(FORMS[given.form].fields, zip(*given.rows, strict=True), strict=True):
        sheet = sheet.with_column(field, [_as_cell(field, value) for value in column])
    return replace(sheet, notes=notes)  # filling the cells is no edit, which some notes would not outlast


def sheet_of_design(design: Design, plan: Plan, allocation: Allocation = 1.0) -> Worksheet:
    """The sheet that gives exactly this design, from its endpoints if it has any."""
    sheet = _without_matrix(design.names, design.effects, design.ratio, plan, "design_sigma")
    if not (protocol := design.protocol):
        notes = _lasting_notes(design.notes, design.names, design.effects)
        return replace(sheet, matrix=cells(design.sigma), typed_allocation=arm_ratios(allocation)[0], notes=notes)
    flat = [each.dropout for each in protocol.comparisons if not has_yearly_dropout(each.endpoint)]
    common = max(flat, key=flat.count, default=0.0)
    rows = []
    for row, each in zip(sheet.rows, protocol.comparisons, strict=True):
        as_for_all = each.dropout == common or has_yearly_dropout(each.endpoint)
        rows.append(
            replace(with_endpoint(row, each.endpoint), arm=each.arm, dropout="" if as_for_all else each.dropout)
        )
    matrix = submatrix(protocol.correlations, [j // protocol.arm_count for j in range(len(rows))])
    sheet = replace(sheet, form="endpoints", rows=tuple(rows), matrix=matrix, dropout=common or "")
    sheet = sheet.with_allocation(_allocation_cell(protocol.allocation))
    # The correlations are kept as they were given, so any repair is made and noted anew.
    return replace(sheet, notes=design.notes).without_notes("repair")


def _allocation_cell(allocation: Allocation) -> Cell:
    """Whole parts such as 3:2 if they give exactly this allocation."""
    ratios, parts = arm_ratios(allocation), allocation_parts(allocation)
    if parts and tuple(part / parts[-1] for part in parts[:-1]) == ratios:
        return ":".join(map(str, parts))
    return ratios[0] if len(ratios) == 1 else ":".join(map(repr, (*ratios, 1)))


def with_estimates(sheet: Worksheet, estimates: Estimates, directions: Sequence[Direction]) -> tuple[Worksheet, bool]:
    """New estimates under the sheet's test and α, and whether the rest of its plan carries over, matched by name."""
    new = sheet_of_estimates(estimates, Plan(direction=directions))
    if sorted(sheet.typed_names) != sorted(estimates.names):
        return replace(new, plan_draft=sheet.plan_draft.for_other_hypotheses()), False
    old = sheet.reordered([sheet.typed_names.index(name) for name in estimates.names])
    for j, row in enumerate(old.rows):
        new = new.with_row(j, weight=row.weight)
        if row.has_margin or is_empty(row.margin):  # one that was for the other scale is asked for again
            new = new.with_row(j, margin=row.margin if row.kind in ("", new.rows[j].kind) else "")
    return replace(new, plan_draft=old.plan_draft, look_results=old.look_results), True


def shortest_form(sheet: Worksheet) -> Worksheet:
    """For a covariance whose form was not recorded: the form that gives it exactly with the fewest digits."""

    def digits(candidate: Worksheet) -> int:
        entries = [cell for line in candidate.matrix for cell in line] + [row.spread for row in candidate.rows]
        numbers = (abs(entry) for entry in entries if not isinstance(entry, str))
        return sum(len(np.format_float_scientific(entry).partition("e")[0]) - 2 for entry in numbers)

    def covariance(candidate: Worksheet) -> Floats:
        return candidate.design().sigma if candidate.is_design else candidate.estimates().vcov

    exact = [sheet]
    other_forms: dict[Form, list[Form]] = {"vcov": ["sigma", "standard_errors"], "design_sigma": ["outcomes"]}
    for form in other_forms.get(sheet.form, ()):
        with suppress(InputError):  # per-subject Σ̂ needs an n
            other = converted(sheet, form)
            other = replace(other, matrix=_tidy(other.entered(), _TYPED_DIGITS))
            if "spread" in FORMS[form].fields:
                other = other.with_column("spread", [float(cell_text(row.spread, _TYPED_DIGITS)) for row in other.rows])
            if np.array_equal(covariance(other), covariance(sheet), equal_nan=True):
                exact.append(replace(other, notes=sheet.notes))
    return min(exact, key=digits)


def _lasting_notes(
    notes: Sequence[str], names: Sequence[str], values: Floats, on_intervals: Sequence[str] = ()
) -> tuple[str, ...]:
    """The notes but for those on scales that the sheet writes anew, and that so go once their cause is fixed."""
    on_names = [note for name, value in zip(names, values, strict=True) for note in name_notes(name, value)]
    renewed = {("scale", as_note(note).hypotheses) for note in (*on_names, *on_intervals)}
    return tuple(note for note in map(as_note, notes) if (note.kind, note.hypotheses) not in renewed)


def _without_matrix(names: Sequence[str], values: Floats, ratio: Sequence[bool], plan: Plan, form: Form) -> Worksheet:
    """A sheet with its rows and its plan filled in."""
    size = len(names)
    effects = natural_scale(values, ratio).tolist()
    margins = natural_margins(plan.margins_for(size), ratio).tolist()
    directions = plan.directions_for(size)
    weights = plan.weights if plan.weights and len(set(plan.weights)) > 1 else (1.0,) * size
    rows = tuple(
        Row(names[j], effects[j], margins[j], directions[j], weights[j], kind="ratio" if ratio[j] else "difference")
        for j in range(size)
    )
    return Worksheet(rows, (), form, plan_draft=PlanDraft.of(plan))


def _as_cell(field: str, value: float) -> Cell:
    if field == "side":
        return "benefit" if value > 0 else "harm"
    return f"{100 * value:.{_TYPED_DIGITS}g}%" if field == "level" else value


def _tidy(matrix: Floats, digits: int = 14) -> Matrix:
    """A matrix without the floating-point noise that converting it there and back has left in its last digits."""
    return cells(np.array([[float(f"{cell:.{digits}g}") for cell in line] for line in matrix]))
