"""Worksheets from checked values, and from one form to another."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from swcore.common.arrays import Floats
from swcore.common.messages import InputError, as_note, listed, shown
from swcore.design.arms import Allocation, allocation_parts, arm_ratios
from swcore.design.design import Design, allocation_factor
from swcore.design.endpoints import has_yearly_dropout
from swcore.drafts.cells import Cell, Matrix, cell_text, cells, is_empty
from swcore.drafts.endpoint_rows import chosen_test, read_margin, with_endpoint
from swcore.drafts.forms import FORMS, NUMBER_FIELDS, Form
from swcore.drafts.plan_draft import PlanDraft
from swcore.drafts.worksheet import Place, Row, Worksheet, blank_matrix, new_row
from swcore.inference.standardise import standardise_estimates
from swcore.inputs.covariance import correlation, from_spreads
from swcore.inputs.estimates import Estimates
from swcore.inputs.given import PVALUE_FORMS
from swcore.inputs.intervals import name_notes
from swcore.inputs.plan import Direction, Plan
from swcore.inputs.scales import natural_margins, natural_scale

_TYPED_DIGITS = 10  # nobody types more, and floating-point noise starts well beyond
_TESTS_LOST = "When this design was converted from endpoints, its t-tests and score tests became z-tests."


def sheet_of_estimates(estimates: Estimates, plan: Plan) -> Worksheet:
    """The sheet that gives these estimates, in the form in which they were given."""
    names, given = estimates.names, estimates.given
    on_intervals = given.notes(names, estimates.ratio) if given else ()
    sheet = replace(
        _without_matrix(names, estimates.theta, estimates.ratio, plan, "vcov"),
        matrix=cells(estimates.vcov),
        typed_n=estimates.n or "",
        notes=_lasting_notes(estimates.notes, names, estimates.theta, on_intervals),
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
    return sheet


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
    places = [j // protocol.arm_count for j in range(len(rows))]
    matrix = tuple(tuple(protocol.correlations[i][j] for j in places) for i in places)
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
        if row.kind == new.rows[j].kind:  # a difference's margin is no margin for a ratio
            new = new.with_row(j, margin=row.margin)
    return replace(new, plan_draft=old.plan_draft, look_results=old.look_results), True


def converted(sheet: Worksheet, form: Form) -> Worksheet:
    """The same numbers in another form. What cannot be converted is left for the user to enter, if nothing is lost."""
    if form == sheet.form:
        return sheet
    if form == "endpoints":
        return _as_endpoints(converted(sheet, "outcomes"))
    if sheet.form == "endpoints":
        return converted(_without_endpoints(sheet), form)
    if sheet.form in PVALUE_FORMS and form not in PVALUE_FORMS:  # p-values hold no effects, and none is made up
        blank = Worksheet.blank(sheet.typed_names, form).with_column("weight", [row.weight for row in sheet.rows])
        return replace(sheet, rows=blank.rows, matrix=blank.matrix, form=form, borrowed=frozenset())
    try:
        new = _converted_design(sheet, form) if sheet.is_design else _converted_analysis(sheet, form)
    except InputError:
        if carried := _carried_over(sheet, form):
            return carried
        raise
    unused: dict[str, Any] = dict.fromkeys(set(NUMBER_FIELDS) - FORMS[form].numbers, "")
    rows = tuple(replace(row, **unused) for row in new.rows)
    return replace(new, rows=rows, typed_n=sheet.typed_n, borrowed=_still_borrowed(sheet, new))


def _carried_over(sheet: Worksheet, form: Form) -> Worksheet | None:
    """An unfinished sheet in another form, with its cells as they are; None if that would lose any."""
    same_matrix = FORMS[form].correlations and FORMS[sheet.form].correlations
    if not same_matrix and sheet.matrix != blank_matrix(len(sheet.rows), sheet.form):
        return None
    lost_fields = FORMS[sheet.form].numbers - FORMS[form].numbers
    if not all(is_empty(getattr(row, field)) for row in sheet.rows for field in lost_fields):
        return None
    if not sheet.has_numbers and not new_row("", form).kind:  # the new form asks: a difference or a ratio?
        sheet = replace(sheet, rows=tuple(replace(row, kind="") for row in sheet.rows))
    return replace(sheet, form=form, matrix=sheet.matrix if same_matrix else blank_matrix(len(sheet.rows), form))


def _still_borrowed(old: Worksheet, new: Worksheet) -> frozenset[Place]:
    """After a conversion, a number is the example's if any that it was computed from was."""
    borrowed = old.borrowed
    for j in range(len(old.rows)):
        was_borrowed = old.number_places(j) & old.borrowed
        estimate = {(j, "value"), (j, "pvalue")}
        borrowed -= was_borrowed
        if was_borrowed & estimate:
            borrowed |= new.number_places(j) & estimate
        if was_borrowed - estimate:
            borrowed |= new.number_places(j) - estimate
    return borrowed


def relabelled(sheet: Worksheet, form: Form) -> Worksheet | None:
    """The same cells, taken to be in another form; None where they cannot have been meant so."""
    old, new = FORMS[sheet.form], FORMS[form]
    if "endpoints" in (sheet.form, form):
        return None
    if old.fields == new.fields or {sheet.form, form} == set(PVALUE_FORMS):
        return replace(sheet, form=form)
    if not old.correlations and "spread" in new.fields:
        return replace(sheet, form=form).with_column("spread", "")
    return None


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
                exact.append(other)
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


def _as_endpoints(outcomes: Worksheet) -> Worksheet:
    """Differences with their standard deviations are continuous endpoints."""
    if ratios := [shown(row.name) for row in outcomes.rows if row.kind == "ratio"]:
        raise InputError(
            f"A ratio’s variance does not tell which endpoint lies behind {listed(ratios)}. Start a blank design."
        )
    return replace(outcomes, form="endpoints")


def _with_z_tests(sheet: Worksheet) -> Worksheet:
    """A design from endpoints as the other forms can hold it. They have two arms and z-tests."""
    if sheet.arms:
        raise InputError("Only a design from endpoints can have several treated arms. Remove all but one first.")
    if sheet.has_numbers and any(map(chosen_test, sheet.rows)) and _TESTS_LOST not in sheet.notes:
        sheet = replace(sheet, notes=(*sheet.notes, _TESTS_LOST))
    return sheet.with_column("test", "")


def _without_endpoints(sheet: Worksheet) -> Worksheet:
    """The same design by its effects and variances alone, which then hold any dropout."""
    sheet = _with_z_tests(sheet)
    plain = tuple(
        Row(row.name, row.value, row.margin, row.direction, row.weight, row.spread, row.kind) for row in sheet.rows
    )
    if not sheet.has_numbers or (plain == sheet.rows and is_empty(sheet.dropout)):
        return replace(sheet, form="outcomes", rows=plain, dropout="")
    design = sheet.design()
    scenarios = []
    for typed, scenario in zip(sheet.scenarios, sheet.read_scenarios(), strict=True):
        effects = natural_scale(scenario.design(design, sheet.plan()).effects, design.ratio).tolist()
        restated = typed
        for j, stated in enumerate(scenario.effects or ()):
            if isinstance(stated, float):  # a binary endpoint's treated risk becomes its difference or ratio
                restated = restated.with_effect(j, effects[j])
        scenarios.append(restated)
    effects = natural_scale(design.effects, design.ratio).tolist()
    margins = [read_margin(row) for row in sheet.rows]
    rows = tuple(replace(row, value=effects[j], spread="", margin=margins[j]) for j, row in enumerate(plain))
    return replace(
        sheet, form="design_sigma", rows=rows, matrix=cells(design.sigma), dropout="", scenarios=tuple(scenarios)
    )


def _converted_design(sheet: Worksheet, form: Form) -> Worksheet:
    entered, factor = sheet.entered(), allocation_factor(sheet.allocation())
    if form == "design_sigma":
        outcomes = from_spreads(sheet.column("spread"), entered, sheet.names(), sheet.word_for("spread"))
        return replace(sheet, form=form, matrix=cells(outcomes * factor))
    spreads = _spreads(entered / factor, sheet.names())
    return replace(sheet, form=form, matrix=cells(correlation(entered))).with_column("spread", spreads)


def _converted_analysis(sheet: Worksheet, form: Form) -> Worksheet:
    """The matrix is converted as it stands, even if it is not yet a valid one."""
    if form in PVALUE_FORMS:
        z, corr = standardise_estimates(sheet.estimates(), sheet.null_hypotheses())
        new = replace(sheet, form=form, matrix=cells(corr)).with_column("df", "")
        new = new.with_column("side", ["benefit" if score >= 0 else "harm" for score in z])
        return new.with_column("pvalue", ndtr(-z) if form == "pvalues" else 2 * ndtr(-np.abs(z)))

    entered = sheet.entered()
    given = sheet.given() if FORMS[sheet.form].correlations else None
    if given:
        errors = np.array(given.estimates(sheet.names(), sheet.ratios())[1])
        vcov = entered * np.outer(errors, errors)
    else:
        vcov = entered / (sheet.subjects() if sheet.form == "sigma" else 1)
    if not FORMS[form].correlations:
        return replace(sheet, form=form, matrix=cells(vcov * (sheet.subjects() if form == "sigma" else 1)))
    corr = entered
    if not given:
        errors = _spreads(vcov, sheet.names())
        corr = correlation(vcov)
    new = replace(sheet, form=form, matrix=cells(corr))
    if form == "standard_errors":
        return new.with_column("spread", errors)
    half = errors * ndtri((1 + np.array(sheet.column("level"))) / 2)
    for field, ends in (("lower", sheet.values() - half), ("upper", sheet.values() + half)):
        new = new.with_column(field, natural_scale(ends, sheet.ratios()))
    return new


def _spreads(covariance: Floats, names: Sequence[str]) -> Floats:
    for name, variance in zip(names, np.diag(covariance), strict=True):
        if variance <= 0:
            raise InputError(f"The variance of {shown(name)} must be above 0 before it can be converted.")
    return np.sqrt(np.diag(covariance))


def _as_cell(field: str, value: float) -> Cell:
    if field == "side":
        return "benefit" if value > 0 else "harm"
    return f"{100 * value:.{_TYPED_DIGITS}g}%" if field == "level" else value


def _tidy(matrix: Floats, digits: int = 14) -> Matrix:
    """A matrix without the floating-point noise that converting it there and back has left in its last digits."""
    return cells(np.array([[float(f"{cell:.{digits}g}") for cell in line] for line in matrix]))
