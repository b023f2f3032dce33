"""A worksheet's numbers from one form to another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from swcore.common.arrays import Floats
from swcore.common.messages import InputError, listed, shown
from swcore.design.design import allocation_factor
from swcore.drafts.cells import cells, is_empty
from swcore.drafts.endpoint_rows import chosen_test, read_margin
from swcore.drafts.forms import FORMS, NUMBER_FIELDS, PUBLISHED_FORMS, Form
from swcore.drafts.worksheet import Place, Row, Worksheet, blank_matrix
from swcore.inference.standardise import standardise_estimates
from swcore.inputs.covariance import correlation, from_spreads
from swcore.inputs.given import PVALUE_FORMS
from swcore.inputs.scales import natural_scale

_TESTS_LOST = "When this design was converted from endpoints, its t-tests and score tests became z-tests."


def converted(sheet: Worksheet, form: Form) -> Worksheet:
    """The same numbers in another form. What cannot be converted is left for the user to enter, if nothing is lost."""
    if form == sheet.form:
        return sheet
    if form == "endpoints":  # differences with their standard deviations are continuous endpoints
        outcomes = converted(sheet, "outcomes")
        if ratios := [shown(row.name) for row in outcomes.rows if row.kind == "ratio"]:
            raise InputError(
                f"A ratio’s variance does not tell which endpoint lies behind {listed(ratios)}. Start a blank design."
            )
        notes = tuple(note for note in outcomes.notes if note != _TESTS_LOST)  # each row states its test again
        return replace(outcomes, form="endpoints", notes=notes)
    if sheet.form == "endpoints":
        return converted(_without_endpoints(sheet), form)
    if sheet.form in PVALUE_FORMS and form not in PVALUE_FORMS:
        return _without_pvalues(sheet, form)
    if form == "intervals" and sheet.has_any("df"):
        raise InputError(
            "Intervals are read as normal ones, and these results have degrees of freedom. Keep this form, or empty "
            "the df column first."
        )
    try:
        new = _converted_design(sheet, form) if sheet.is_design else _converted_analysis(sheet, form)
    except InputError:
        if carried := _carried_over(sheet, form):
            return carried
        raise
    unused: dict[str, Any] = dict.fromkeys(set(NUMBER_FIELDS) - FORMS[form].numbers, "")
    rows = tuple(replace(row, **unused) for row in new.rows)
    # Converting is no edit, so the n, the notes and the marks of an example stay.
    return replace(new, rows=rows, typed_n=sheet.typed_n, notes=sheet.notes, borrowed=_still_borrowed(sheet, new))


def _without_pvalues(sheet: Worksheet, form: Form) -> Worksheet:
    """P-values hold no effects, and none is made up. The hypotheses keep their margins and directions."""
    rows = tuple(replace(row, pvalue="", side="", df="") for row in sheet.rows)
    borrowed = frozenset((j, field) for j, field in sheet.borrowed if isinstance(field, str) and field != "pvalue")
    sheet = replace(sheet, rows=rows, matrix=blank_matrix(len(rows), form), form=form, borrowed=borrowed)
    return sheet.with_defaults_open() if form in PUBLISHED_FORMS else sheet


def _carried_over(sheet: Worksheet, form: Form) -> Worksheet | None:
    """An unfinished sheet in another form, with its cells as they are; None if that would lose any."""
    same_matrix = FORMS[form].correlations and FORMS[sheet.form].correlations
    if not same_matrix and sheet.has_matrix:
        return None
    lost_fields = FORMS[sheet.form].numbers - FORMS[form].numbers
    if any(map(sheet.has_any, lost_fields)):
        return None
    if not sheet.has_numbers and form in PUBLISHED_FORMS:  # the new form asks: a difference or a ratio?
        sheet = sheet.with_defaults_open()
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


def _without_endpoints(sheet: Worksheet) -> Worksheet:
    """The same design by its effects and variances alone, which then hold any dropout. It has two arms and z-tests."""
    if sheet.arms:
        raise InputError("Only a design from endpoints can have several treated arms. Remove all but one first.")
    if sheet.has_numbers and any(map(chosen_test, sheet.rows)) and _TESTS_LOST not in sheet.notes:
        sheet = replace(sheet, notes=(*sheet.notes, _TESTS_LOST))
    sheet = sheet.with_column("test", "")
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
    if given := sheet.given():
        errors = np.array(given.estimates(sheet.names(), sheet.ratios())[1])
        vcov = entered * np.outer(errors, errors)
    else:
        vcov = entered / (sheet.subjects() if sheet.form == "sigma" else 1)
    if form not in PUBLISHED_FORMS:
        return replace(sheet, form=form, matrix=cells(vcov * (sheet.subjects() if form == "sigma" else 1)))
    if not given:
        errors = _spreads(vcov, sheet.names())
    new = replace(sheet, form=form, matrix=cells(entered if given else correlation(vcov)))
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
