"""Putting pasted results and a pasted matrix into a worksheet, matched by name wherever there are names."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.checks import hypothesis_names
from swcore.common.formatting import label
from swcore.common.messages import InputError, Note, as_note, listed, shown
from swcore.drafts.cells import Cell, cells, is_empty
from swcore.drafts.converting import converted
from swcore.drafts.example_cells import without_example
from swcore.drafts.forms import FORMS, NUMBER_FIELDS, Form
from swcore.drafts.hypothesis_row import Row
from swcore.drafts.paste_parts import Paste, loosely, pairing_remark, places_by_name, ticked_rows
from swcore.drafts.sheet_notes import ASSUMED_COVARIANCE
from swcore.drafts.worksheet import CHOICES, Worksheet, blank_matrix
from swcore.inputs.covariance import correlation
from swcore.inputs.given import PVALUE_FORMS
from swcore.inputs.scales import natural_scale
from swcore.paste.found import PastedEstimates
from swcore.paste.published.consistency import USUAL_LEVEL
from swcore.paste.read_estimates import read_estimates

_SAME_ERROR = 0.05  # how far a printed standard error may lie from its matrix's: 0.0104 prints as 0.010


def matrix_forms(paste: Paste, sheet: Worksheet) -> tuple[Form, ...]:
    """The kinds of matrix among which the user must choose; none where the results beside it settle that."""
    results = paste.results or PastedEstimates()
    if not paste.square:
        return ()
    if sheet.is_design:
        return "design_sigma", "outcomes"
    return () if _has_precision(results) or results.pvalues is not None else ("vcov", "sigma", "standard_errors")


def with_pasted(sheet: Worksheet, paste: Paste) -> tuple[Worksheet, list[str]]:
    """The sheet with whatever was pasted, and sentences on what else that changes."""
    remarks: list[str] = []
    if sheet.borrowed:
        sheet = without_example(sheet)
        remarks.append("Nothing of the example stays: its names, numbers, margins, directions and weights go.")
    if sheet.is_design and paste.results and paste.results.theta is None and paste.results.matrix is None:
        raise InputError("A design needs the assumed effects, and this text holds none. Paste those.")
    if paste.results and paste.results.theta is None and paste.results.lower is not None:
        raise InputError("These are intervals without their estimates. Paste each estimate with its interval.")
    picked = ticked_rows(paste, remarks)
    hypothesis_names(picked.names, len(picked.labels), sheet.limit)  # Refuses too many rows, and unusable names.
    places = places_by_name(sheet.typed_names, picked.names or (), loosely)
    if len(places) == len(picked.labels):
        if places != sorted(places):
            picked = ticked_rows(replace(picked, chosen=tuple(picked.labels[j] for j in places)), [])
            remarks.append("The pasted rows are in another order than the hypotheses, and are matched by name.")
    else:
        sheet = _with_hypotheses(sheet, picked, remarks)
    filled = _filled(sheet, picked, remarks)
    return replace(filled, notes=_notes(paste, sheet, filled)), list(dict.fromkeys(remarks))


def _notes(paste: Paste, old: Worksheet, filled: Worksheet) -> tuple[str, ...]:
    """The warnings on published results, which stay with their hypotheses, and the notes on what was not replaced."""
    if not paste.has_results:
        return old.without_notes("assumed covariance", "repair").notes if filled.has_numbers else ()
    names = list(paste.chosen) if paste.names and paste.chosen else old.typed_names
    names = [old.typed_names[j] for j in places_by_name(names, old.typed_names, loosely)] or names
    named = zip(names, paste.warnings, strict=False)
    notes = [Note(f"{shown(name)}, as pasted: {text}", "pasted", [name]) for name, texts in named for text in texts]
    is_assumed = any(as_note(note).kind == "assumed covariance" for note in filled.notes)
    has_one_error = len(filled.rows) == 1 and paste.results and _has_precision(paste.results)
    if is_assumed and not (paste.square or filled.lacks_correlations or has_one_error):
        notes.append(ASSUMED_COVARIANCE)
    return tuple(notes)


def _with_hypotheses(sheet: Worksheet, paste: Paste, remarks: list[str]) -> Worksheet:
    """The sheet with a hypothesis for each row of a paste that does not have the sheet's names."""
    names, current = paste.names, sheet.typed_names
    size = len(paste.labels)
    if size != len(current) or (names and paste.results and sheet.has_numbers):
        if sheet.has_numbers or sheet.has_margins_or_weights or sheet.graph:
            remarks.append(f"This replaces the current hypotheses with {size} new ones, and starts their plan afresh.")
        if sheet.has_looks and not sheet.is_design:
            remarks.append("The interim looks go too, with their results. Paste a look’s results on their own page.")
            sheet = replace(sheet, look_results=())
        blank = Worksheet.blank(hypothesis_names(names, size, sheet.limit), sheet.form)
        plan_draft = sheet.plan_draft.for_other_hypotheses()
        return replace(sheet, rows=blank.rows, matrix=blank.matrix, plan_draft=plan_draft, typed_n="", scenarios=())
    if current == [label([j]) for j in range(size)]:
        return sheet.with_column("name", names or current)
    if not names:
        remarks.append(f"The paste has no labels, so its rows are taken to be {listed(map(shown, current))}, in order.")
        return sheet
    remarks.append(pairing_remark(names, current))
    return sheet.with_column("name", names) if paste.results else sheet


def _filled(sheet: Worksheet, paste: Paste, remarks: list[str]) -> Worksheet:
    """The sheet with the numbers of a paste whose rows are in its order."""
    results = paste.results or PastedEstimates()
    spreads = (paste.spreads or results).standard_errors
    was_blank = not sheet.has_numbers
    form, matrix = _form_and_matrix(sheet, paste, spreads, remarks)
    if not paste.has_results and not was_blank:
        remarks += _remarks_on_new_matrix(sheet, form)
    if form == "intervals":  # their width has allowed for any degrees of freedom
        sheet = sheet.with_column("df", "")
    sheet = _with_matrix(sheet, form, matrix, paste.n_or_allocation, remarks)
    if results.pvalues is not None:
        return sheet.with_column("pvalue", results.pvalues).with_column("side", "")
    if results.theta is not None:
        sheet = _with_effects(sheet, results, results.theta, was_blank, remarks)
    if spreads is not None and "spread" in FORMS[form].fields:
        sheet = sheet.with_column("spread", spreads)
    if paste.has_results:
        remarks += _remarks_on_old_cells(sheet, ("spread", "df") if spreads is None else ("df",))
    if all(is_empty(sheet.matrix[j][j]) for j in range(len(sheet.rows))):
        remarks.append("There is no result until these numbers have their covariance or standard errors.")
    return sheet


def _remarks_on_new_matrix(sheet: Worksheet, form: Form) -> list[str]:
    """What a matrix in `form` means for the results that the sheet has."""
    if lost := sorted(map(sheet.word_for, FORMS[sheet.form].numbers - FORMS[form].numbers)):
        return [f"This empties each row’s {listed(lost)}, for which this kind of matrix leaves no place."]
    return [FORMS[form].about] if form in PVALUE_FORMS else []


def _remarks_on_old_cells(sheet: Worksheet, fields: Sequence[str]) -> list[str]:
    """Which of these `fields`, that new results did not bring, are still those of the old."""
    kept = [sheet.word_for(field) for field in fields if sheet.has_any(field)]
    return [f"Each row keeps its {word}: check that against these numbers." for word in kept]


def _form_and_matrix(
    sheet: Worksheet, paste: Paste, spreads: Floats | None, remarks: list[str]
) -> tuple[Form, Floats | None]:
    """A covariance takes the place of the standard errors beside it, but gives intervals only their correlations."""
    form = _form_of_results(sheet, paste)
    matrix = paste.square.matrix if paste.square else None
    if matrix is not None and not matrix_forms(paste, sheet) and not np.allclose(np.diag(matrix), 1):
        if form == "standard_errors" and spreads is not None:
            _check_agreement(sheet.typed_names, spreads, matrix)
            return "vcov", matrix
        if form == "intervals" and (np.diag(matrix) > 0).all():
            remarks.append("The matrix gives the correlations, and the intervals the standard errors.")
            return form, correlation(matrix)
    return form, matrix


def _with_matrix(
    sheet: Worksheet, form: Form, matrix: Floats | None, n_or_allocation: Cell, remarks: list[str]
) -> Worksheet:
    """The sheet in `form`, with the pasted matrix. Without one, its numbers are converted where they can be."""
    had_matrix = sheet.has_matrix
    if form != sheet.form and matrix is None and sheet.has_numbers:
        with suppress(InputError):
            sheet = converted(sheet, form)
    if form != sheet.form:
        for field in NUMBER_FIELDS:
            if field != "value" or field not in FORMS[form].fields:
                sheet = sheet.with_column(field, "")
        sheet = replace(sheet, form=form, matrix=blank_matrix(len(sheet.rows), form))
    if matrix is not None and sheet.is_design:
        return replace(sheet, matrix=cells(matrix), typed_allocation=n_or_allocation or sheet.typed_allocation)
    if matrix is not None:  # an old n belongs to the old matrix
        return replace(sheet, matrix=cells(matrix), typed_n=n_or_allocation)
    if sheet.has_matrix:
        remarks.append("Your matrix stays as it is: check that it belongs to these numbers.")
    elif had_matrix:
        remarks.append("Your matrix does not carry over to these numbers: enter it again afterwards.")
    return sheet


def _form_of_results(sheet: Worksheet, paste: Paste) -> Form:
    """The form that the user named, or else the one that takes what the results hold."""
    results = paste.results or PastedEstimates()
    if paste.form == "standard_errors" and not (paste.has_results or paste.spreads) and FORMS[sheet.form].correlations:
        return sheet.form  # correlations alone join the results as they are
    if paste.form or sheet.is_design:
        return paste.form or sheet.form
    if results.standard_errors is not None:
        return "standard_errors"
    if results.lower is not None or results.ratio:  # what is printed beside a ratio is its interval
        return "intervals"
    return sheet.form if "value" in FORMS[sheet.form].fields else "standard_errors"


def _with_effects(
    sheet: Worksheet, results: PastedEstimates, theta: Floats, was_blank: bool, remarks: list[str]
) -> Worksheet:
    """The sheet with new estimates. What the text does not say about new hypotheses is left to be asked."""
    if was_blank and (FORMS[sheet.form].correlations or _has_precision(results)) and not sheet.is_design:
        sheet = sheet.with_defaults_open()
    sheet = _with_scales(sheet, results, theta, remarks)
    if results.logged:
        remarks.append("The coefficients are logarithms of ratios, and are shown as those ratios.")
    sheet = sheet.with_column("value", np.exp(theta) if results.logged else theta)
    if sheet.form == "intervals":
        sheet = _with_intervals(sheet, results, remarks)
    if was_blank and all(row.direction for row in sheet.rows):
        ways = listed(dict.fromkeys(row.direction for row in sheet.rows), "or")
        remarks.append(f"The hypotheses say that {ways} is better: set the directions and margins afterwards.")
    return sheet


def _with_scales(sheet: Worksheet, results: PastedEstimates, theta: Floats, remarks: list[str]) -> Worksheet:
    """The sheet with each effect on the scale that the text states, or else a difference if it can be no ratio."""
    least = theta if results.lower is None else np.minimum(theta, results.lower)
    for j, row in enumerate(sheet.rows):
        no_ratio = least[j] <= 0 or not FORMS[sheet.form].correlations
        if results.logged or (results.ratio and results.ratio[j]):
            sheet = _on_scale(sheet, j, "ratio")
        elif (results.difference and results.difference[j]) or (no_ratio and not row.kind):
            sheet = _on_scale(sheet, j, "difference")
        elif row.kind == "ratio" and results.lower is None:  # an interval would show a wrong scale by being lopsided
            remarks.append(
                f"{shown(row.name)} is a ratio, so {theta[j]:g} is taken for the ratio itself. If that is its "
                "logarithm, as a model’s coefficient is, head its column “log ratio”."
            )
        if row.has_margin and is_empty(sheet.rows[j].margin):
            remarks.append(f"The scale of {shown(row.name)} changes, so enter its margin again afterwards.")
    return sheet


def _on_scale(sheet: Worksheet, j: int, kind: str) -> Worksheet:
    """The sheet for a new result of this kind in row j. A margin that was meant for the other scale is emptied."""
    row = sheet.rows[j]
    if sheet.has_looks and not sheet.is_design:
        check_same_scale(row, kind)
    if row.has_margin and row.kind not in ("", kind):
        return sheet.with_row(j, kind=kind, margin="")
    return sheet.with_row(j, kind=kind)


def check_same_scale(planned: Row, kind: str) -> None:
    """Refuse to turn a difference into a ratio, or the reverse, which would misread its results at other looks."""
    if planned.kind and kind not in ("", planned.kind):
        raise InputError(
            f"{shown(planned.name)} is a {kind} here, but a {planned.kind} in the plan. Give it on one scale "
            "at all looks, or correct the plan’s scale and margin."
        )


def _with_intervals(sheet: Worksheet, results: PastedEstimates, remarks: list[str]) -> Worksheet:
    for field, limits in (("lower", results.lower), ("upper", results.upper)):
        if limits is None:
            sheet = sheet.with_column(field, "")
        else:
            sheet = sheet.with_column(field, np.exp(limits) if results.logged else limits)
    if results.lower is not None and not results.level:
        remarks.append("The text gives no level, so the intervals are taken to be 95% ones: check that afterwards.")
    levels = np.broadcast_to(results.level or USUAL_LEVEL, results.count)
    return sheet.with_column("level", [f"{100 * level:g}%" for level in levels])


def _has_precision(results: PastedEstimates) -> bool:
    return results.standard_errors is not None or results.lower is not None


def _check_agreement(names: Sequence[str], errors: Floats, matrix: Floats) -> None:
    for name, error, variance in zip(names, errors, np.diag(matrix), strict=True):
        last_digit = 10.0 ** -len(f"{error:.10f}".rstrip("0").partition(".")[2])
        implied = np.sqrt(abs(variance))
        if abs(implied - error) > min(max(_SAME_ERROR * error, last_digit / 2), error / 2):
            raise InputError(
                f"The standard error of {shown(name)} is {error:g}, but the matrix makes it {implied:.4g}. "
                "Paste the covariance of these very estimates, or their correlations."
            )


def with_typed(sheet: Worksheet, edits: dict[tuple[int, str], str]) -> Worksheet:
    """The sheet with cells of its rows as they were typed. A whole “0.76 (0.66 to 0.88)” fills its three cells."""
    for (j, field), typed in edits.items():
        if field in CHOICES and typed not in CHOICES[field]:
            continue
        whole_result = _interval_cells(typed) if field == "value" and sheet.form == "intervals" else {}
        if "kind" in whole_result:
            sheet = _on_scale(sheet, j, str(whole_result["kind"]))
        sheet = sheet.with_row(j, **(whole_result or {field: typed}))
    return sheet


def _interval_cells(text: str) -> dict[str, Cell]:
    """A row's cells, if `text` is one estimate with its interval."""
    try:
        found = read_estimates(text)
    except InputError:
        return {}
    if found.count != 1 or found.theta is None or found.lower is None or found.upper is None:
        return {}
    numbers = natural_scale(np.concatenate([found.theta, found.lower, found.upper]), [found.logged]).tolist()
    row: dict[str, Cell] = dict(zip(("value", "lower", "upper"), numbers, strict=True))
    if isinstance(found.level, float):
        row["level"] = f"{100 * found.level:g}%"
    if found.ratio or found.logged:
        row["kind"] = "ratio"
    elif found.difference:
        row["kind"] = "difference"
    return row
