"""Pasted results meet the right hypotheses and the right covariance, and nothing of an example."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from swcore import Analysis, Estimates, InputError, Plan, closed_test, read_estimates
from swcore.drafts.converting import converted
from swcore.drafts.example_cells import example_sheet
from swcore.drafts.graph_pasting import with_pasted_graph
from swcore.drafts.links import from_link, to_link
from swcore.drafts.look_pasting import with_pasted_look
from swcore.drafts.look_sheets import BLANK_TRIAL, look_sheet, with_looks
from swcore.drafts.open_questions import unchosen
from swcore.drafts.paste_parts import Paste, likely_hypotheses, read_matrix, read_spreads, with_ticked_results
from swcore.drafts.pasting import matrix_forms, with_pasted, with_typed
from swcore.drafts.sheet_filling import sheet_of_estimates, with_estimates
from swcore.drafts.sheet_notes import ASSUMED_COVARIANCE, ASSUMED_EFFECTS
from swcore.drafts.workbook import OPENING
from swcore.drafts.worksheet import Row, Worksheet
from swcore.paper.examples import NON_INFERIORITY
from swcore.paste.read_estimates import read_with_source

TYPED = Worksheet((Row("Pain", "9", weight="3"), Row("Sleep", "9")), (("1", "0"), ("0", "4")), "vcov")
IDENTITY = "1\n0 1\n0 0 1"
MODEL = """\
            Estimate Std. Error t value Pr(>|t|)
(Intercept)   18.934      3.000   6.311 2.48e-07 ***
low            1.825      0.800   2.281   0.0238 *
high           2.500      0.900   2.778   0.0059 **
"""
VCOV = "\thigh\t(Intercept)\tlow\nhigh\t0.81\t0.1\t0.36\n(Intercept)\t0.1\t9\t0.2\nlow\t0.36\t0.2\t0.64"


def paste(results="", matrix="", spreads="", **more):
    parts = zip((results, matrix, spreads), (read_estimates, read_matrix, read_spreads), strict=True)
    return Paste(*(read(text) if text else None for text, read in parts), **more)


def scores(sheet):
    estimates = sheet.estimates()
    return dict(zip(estimates.names, estimates.theta / estimates.standard_errors, strict=True))


@pytest.mark.parametrize(
    "pasted",
    [
        paste("Sleep 0.5\nPain 0.8", "0.04 0.03\n0.03 1.0", form="vcov"),
        paste("0.5\n0.8", "\tSleep\tPain\nSleep\t0.04\t0.03\nPain\t0.03\t1.0", form="vcov"),
        paste("Sleep 0.5\nPain 0.8", "\tPain\tSleep\nPain\t1\t0.03\nSleep\t0.03\t0.04", form="vcov"),
        paste("Sleep 0.5\nPain 0.8", "1 0.15\n0.15 1", "0.2 1", form="standard_errors"),
        paste("0.5 0.8", "1 0.15\n0.15 1", "Sleep 0.2\nPain 1", form="standard_errors"),
        paste("Sleep 0.5\nPain 0.8", "\td1\td2\nd1\t0.04\t0.03\nd2\t0.03\t1.0", form="vcov"),
    ],
)
def test_an_unlabelled_part_follows_the_labelled_part_pasted_with_it(pasted):
    sheet, _ = with_pasted(TYPED, pasted)
    assert scores(sheet) == pytest.approx({"Pain": 0.8, "Sleep": 2.5})
    assert sheet.plan().weights == (0.75, 0.25)


@pytest.mark.parametrize(
    ("pasted", "message"),
    [
        (paste("1 2", IDENTITY, form="vcov"), "2 rows and another 3"),
        (paste("a 1\nb 2", "\tb\tc\nb\t1\t0\nc\t0\t4", form="vcov"), "different orders"),
        (paste("a 1\nb 2", "\tb\ta\nb\t1\t0\na\t0\t1", "1 2", form="standard_errors"), "different orders"),
        (paste(MODEL, "400\n0 400\n0 0 400"), "standard error of “.Intercept.” is 3, but the matrix makes it 20"),
        (paste(MODEL, chosen=()), "No row is ticked"),
    ],
)
def test_parts_that_do_not_belong_together_are_refused(pasted, message):
    with pytest.raises(InputError, match=message):
        with_pasted(TYPED, pasted)


@pytest.mark.parametrize("start", [OPENING.analysis, replace(TYPED.added(), notes=())], ids=["example", "typed"])
def test_other_hypotheses_get_no_covariance_that_was_not_pasted(start):
    sheet, remarks = with_pasted(start, paste("Kidney 0.76\nSlope 1.16\nMACE 0.82"))
    assert (sheet.names(), sheet.typed_n) == (("Kidney", "Slope", "MACE"), "")
    assert "no result until" in remarks[-1]
    with pytest.raises(InputError, match=r"row 1, column 1\) is empty"):
        sheet.estimates()


def test_a_pasted_trial_drops_an_example_s_names_and_plan_but_not_the_user_s_changes():
    sheet = example_sheet(NON_INFERIORITY).with_column("weight", [1, 1, 8]).with_row(0, name="Mine")
    pasted, _ = with_pasted(sheet, paste("1 2 3", IDENTITY, form="vcov"))
    assert pasted.names() == ("Mine", "H2", "H3")
    assert pasted.plan() == Plan(weights=[1, 1, 8], margins=[0, 0, 0], direction=["higher"] * 3)


def test_new_estimates_for_the_same_hypotheses_keep_the_user_s_covariance():
    sheet, remarks = with_pasted(TYPED, paste("Sleep 1\nPain 3"))
    assert scores(sheet) == {"Pain": 3, "Sleep": 0.5}
    assert "Your matrix stays" in " ".join(remarks)


def test_the_ticked_rows_of_a_model_take_their_rows_and_columns_of_its_covariance():
    pasted = paste(MODEL, VCOV)
    assert (likely_hypotheses(pasted, TYPED), matrix_forms(pasted, TYPED)) == (("low", "high"), ())
    sheet, _ = with_pasted(TYPED, replace(pasted, chosen=("low", "high")))
    assert sheet.estimates().vcov.tolist() == [[0.64, 0.36], [0.36, 0.81]]
    assert unchosen(sheet) == ("direction", [0, 1])


def test_a_cox_model_arrives_as_ratios():
    text = "            coef exp(coef) se(coef)      z Pr(>|z|)\narm   -0.3455859 0.7078055 0.1459106 -2.368 0.0179"
    sheet, _ = with_pasted(OPENING.analysis, paste(text))
    assert (sheet.rows[0].value, sheet.rows[0].margin) == (pytest.approx(0.7078055), 1)
    assert scores(sheet) == pytest.approx({"arm": -2.368478}, rel=1e-6)
    assert unchosen(sheet) == ("direction", [0])


def test_published_results_are_asked_for_what_they_do_not_say():
    sheet, _ = with_pasted(OPENING.analysis, paste("Kidney 0.76 (0.66 to 0.88)\nWeight −4.1 (−4.6 to −3.6)"))
    assert (sheet.form, sheet.lacks_correlations, unchosen(sheet)) == ("intervals", True, ("kind", [0]))


def test_a_column_of_p_values_is_never_taken_for_estimates():
    pasted = paste("p\n0.01\n0.04")
    assert pasted.results.theta is None
    sheet, _ = with_pasted(OPENING.analysis, replace(pasted, form="two_sided_pvalues"))
    assert unchosen(sheet) == ("side", [0, 1])
    theta = sheet.with_column("side", ["benefit", "harm"]).estimates().theta
    assert theta == pytest.approx(np.array([2.5758293, -2.0537489]))


def test_a_covariance_pasted_as_correlations_is_refused():
    sheet, _ = with_pasted(TYPED, paste("1 2", "4\n1 9", "2 3", form="standard_errors"))
    with pytest.raises(InputError, match="must be 1"):
        sheet.estimates()


THREE = "Pain, difference 2.0 (90% CI 1.0 to 3.0)\nSleep 1.5 (95% CI 0.5 to 2.5)\nFalls 25% (95% CI 10 to 37.5)"


@pytest.mark.parametrize("matrix", ["1 0.1 0.3\n0.1 1 0.2\n0.3 0.2 1", "1 0.3\n0.3 1"])
def test_ticked_results_keep_their_levels_and_take_the_user_s_names_and_scales(matrix):
    pain, sleep, falls = read_with_source(THREE)[1].results
    edited = [replace(pain, name="Sleep"), sleep, replace(falls, scale="reduction")]
    sheet, _ = with_pasted(OPENING.analysis, with_ticked_results(paste(THREE, matrix), edited, [True, False, True]))
    assert [(row.name, row.kind, row.level, row.value, row.lower, row.upper) for row in sheet.rows] == [
        ("Sleep", "difference", "90%", 2, 1, 3),
        ("Falls", "ratio", "95%", 0.75, 0.625, 0.9),
    ]
    assert sheet.pair_cells == [0.3]


def test_two_ticked_results_cannot_have_one_name():
    results = [replace(result, name="Pain") for result in read_with_source(THREE)[1].results]
    with pytest.raises(InputError, match="Pain"):
        with_ticked_results(paste(THREE), results, [True, True, False])


def test_a_mismatch_stays_with_its_hypothesis_until_its_numbers_change():
    text = "Pain HR 0.7 (95% CI 0.6 to 0.82)\nDeath HR 0.80 (95% CI 0.66 to 0.97; p=0.4)"
    ticked = with_ticked_results(paste(text), read_with_source(text)[1].results, [True, True])
    sheet = with_pasted(OPENING.analysis, ticked)[0].with_column("direction", "lower").with_row(1, name="OS")
    sheet = from_link(to_link(replace(OPENING, analysis=sheet))).analysis
    (note,) = sheet.with_row(0, value="0.70").estimates().notes
    assert note.startswith("“Death”, as pasted: The text prints p = 0.4")
    assert sheet.with_row(1, upper="0.98").notes == sheet.reordered([0]).notes == ()


def test_a_percentage_that_may_be_a_reduction_needs_its_scale_before_it_is_used():
    found, publication = read_with_source("Itch was 12% lower (95% CI 3 to 20).")
    with pytest.raises(InputError, match="Result 1 has no scale yet"):
        with_ticked_results(Paste(found), publication.results, [True])
    chosen = [replace(publication.results[0], scale="reduction")]
    assert with_ticked_results(Paste(found), chosen, [True]).results.theta.tolist() == [0.88]


def test_names_that_differ_only_in_case_never_take_each_other_s_numbers():
    sheet, remarks = with_pasted(TYPED, paste("CGI 1\ncgi 2", "\tx\tCgi\nx\t1\t0\nCgi\t0\t4", form="vcov"))
    assert sheet.matrix == ((1, 0), (0, 4))
    assert "paired by position" in remarks[0]
    trial, _ = with_pasted_look(BLANK_TRIAL.with_column("name", ["CGI", "cgi"]), 0, paste("cgi 0.7 (0.6 to 0.8)"))
    assert [row.value for row in look_sheet(trial, 0).rows] == ["", 0.7]
    both = paste("cgi 0.7 (0.6 to 0.8)\nCGI 0.8 (0.7 to 0.9)")
    with pytest.raises(InputError, match="The results have “cgi” and “CGI”"):
        with_pasted_look(BLANK_TRIAL.with_column("name", ["CGI", "OS"]), 0, both)


def test_a_log_ratio_or_a_difference_is_not_taken_for_the_ratio_that_its_row_held():
    ratios = Worksheet.blank(["Death", "Pain"], "intervals").with_column("kind", "ratio")
    text = "Death log HR 0.3 (0.1 to 0.5)\nPain HR 0.8 (0.7 to 0.91)"
    sheet, _ = with_pasted(ratios, with_ticked_results(paste(text), read_with_source(text)[1].results, [True, True]))
    assert sheet.values() == pytest.approx([0.3, np.log(0.8)])
    sheet = with_typed(ratios, {(0, "value"): "log HR 0.3 (0.1 to 0.5)", (1, "value"): "difference 0.5 (0.2 to 0.8)"})
    assert sheet.values() == pytest.approx([0.3, 0.5])
    assert [(row.kind, row.margin) for row in sheet.rows] == [("ratio", 1), ("difference", 0)]


def death(kind, margin, sheet=None):
    sheet = sheet or Worksheet.blank(["Death"], "intervals")
    cells = {"value": "0.9 (0.7 to 1.16)", "kind": kind, "direction": "lower", "margin": margin}
    return with_typed(sheet, {(0, field): typed for field, typed in cells.items()})


def typed_in(sheet, result):
    return with_typed(sheet, {(0, "value"): result})


def pasted_in(sheet, result):
    return with_pasted(sheet, paste(f"Death: {result}"))[0]


@pytest.mark.parametrize("enter", [typed_in, pasted_in])
def test_a_log_ratio_meets_the_margin_of_its_ratio(enter):
    sheet = enter(death("ratio", "1.3"), "log HR 0.3 (95% CI 0.1 to 0.5)")
    z = (np.log(1.3) - 0.3) / (0.2 / norm.ppf(0.975))
    assert closed_test(sheet.estimates(), sheet.plan()).adjusted_pvalues == pytest.approx([norm.sf(z)])


@pytest.mark.parametrize("enter", [typed_in, pasted_in])
@pytest.mark.parametrize(
    ("kind", "margin", "result", "new_margin"),
    [
        ("ratio", "1.3", "mean difference 0.3 (95% CI 0.1 to 0.5)", ""),
        ("difference", "2", "HR 1.2 (95% CI 0.96 to 1.5)", ""),
        ("ratio", "1", "mean difference 0.3 (95% CI 0.1 to 0.5)", 0),
        ("difference", "0,0", "HR 1.2 (95% CI 0.96 to 1.5)", 1),
        ("ratio", "1.3", "HR 1.2 (95% CI 0.96 to 1.5)", "1.3"),
    ],
)
def test_a_margin_does_not_pass_to_a_result_on_the_other_scale(enter, kind, margin, result, new_margin):
    assert enter(death(kind, margin), result).rows[0].margin == new_margin


def test_correcting_the_scale_of_the_same_numbers_keeps_their_margin():
    assert with_typed(death("difference", "1.3"), {(0, "kind"): "ratio"}).rows[0].margin == "1.3"
    assert with_typed(death("ratio", "1.0"), {(0, "kind"): "difference"}).rows[0].margin == 0


@pytest.mark.parametrize("enter", [typed_in, pasted_in])
def test_a_result_on_the_other_scale_never_changes_the_meaning_of_earlier_looks(enter):
    with pytest.raises(InputError, match="“Death” is a difference here, but a ratio in the plan"):
        enter(death("ratio", "1.3", BLANK_TRIAL.reordered([0]).with_row(0, name="Death")), "MD 0.3 (0.1 to 0.5)")


def test_a_paste_says_what_it_takes_for_a_ratio_and_its_advice_works():
    _, remarks = with_pasted(death("ratio", "1.3"), paste("       Estimate Std. Error\nDeath  0.3  0.1"))
    assert any("0.3 is taken for the ratio itself" in remark for remark in remarks)
    sheet, _ = with_pasted(death("ratio", "1.3"), paste("\tlog ratio\tStd. Error\nDeath\t0.3\t0.1"))
    assert sheet.values() == pytest.approx([0.3])


def test_no_paste_drops_a_margin_in_silence():
    planned = Worksheet.blank(["H1", "H2"], "intervals").with_row(0, kind="ratio", margin="1.3")
    with pytest.raises(InputError, match="No hypothesis is called “OS”"):
        with_pasted_graph(planned, "    OS PFS\nOS 0 1\nPFS 1 0")
    assert "starts their plan afresh" in with_pasted(planned, paste("1 2 3"))[1][0]
    other_scale, _ = with_estimates(planned, Estimates([1, 2], np.eye(2)), ["lower", "lower"])
    assert [row.margin for row in other_scale.rows] == ["", 0]


def test_new_p_values_end_the_warning_that_the_results_are_assumed():
    sheet = converted(OPENING.with_designed_analysis().analysis, "pvalues")
    assert ASSUMED_EFFECTS in sheet.notes
    assert ASSUMED_EFFECTS not in with_typed(sheet, {(0, "pvalue"): "0.01"}).notes


def test_degrees_of_freedom_are_never_allowed_for_twice():
    small = TYPED.with_column("df", "8").with_column("weight", "1").with_plan(test="bonferroni")
    sheet, _ = with_pasted(small, paste("Pain p=0.01\nSleep p=0.02", "1\n0.3 1", form="pvalues"))
    assert closed_test(sheet.estimates(), sheet.plan()).adjusted_pvalues == pytest.approx([0.02, 0.02])
    sheet, _ = with_pasted(small, paste("Pain 2 (95% CI 0.1 to 3.9)\nSleep 9 (95% CI 8 to 10)"))
    assert all(closed_test(sheet.estimates(), sheet.plan()).rejected)
    with pytest.raises(InputError, match="degrees of freedom"):
        converted(small, "intervals")


@pytest.mark.parametrize("form", ["intervals", "pvalues"])
def test_a_matrix_alone_drops_no_result_in_silence(form):
    before = converted(TYPED, form)
    sheet, _ = with_pasted(before, paste(matrix="1\n0.3 1", form="standard_errors"))
    assert sheet.rows == before.rows
    assert sheet.estimates().correlation[0, 1] == pytest.approx(0.3)
    assert "This empties each row’s" in with_pasted(before, paste(matrix="1\n0.3 1", form="vcov"))[1][1]


def test_new_results_say_what_stays_of_the_old_and_what_goes():
    old = converted(TYPED, "standard_errors").with_correlation("").with_column("df", "8")
    said = " ".join(with_pasted(old, paste("Pain 1.2\nSleep 0.9"))[1])
    assert "keeps its standard error" in said
    assert "keeps its degrees of freedom" in said
    with_errors = paste("Pain 1.2 (SE 0.3)\nSleep 0.9 (SE 0.4)")
    assert with_pasted(old.with_column("df", ""), with_errors)[1] == []
    assert "matrix does not carry over" in with_pasted(converted(TYPED, "pvalues"), with_errors)[1][0]


def test_a_paste_keeps_the_warnings_on_what_it_does_not_replace():
    assumed = replace(TYPED, notes=(ASSUMED_EFFECTS,))
    assert with_pasted(assumed, paste(matrix="1\n0.3 1", form="vcov"))[0].notes == (ASSUMED_EFFECTS,)
    assert with_pasted(assumed, paste("1.2 0.9"))[0].notes == (ASSUMED_COVARIANCE,)
    assert with_pasted(assumed, paste("1.2 0.9", "1\n0.3 1", form="vcov"))[0].notes == ()


def test_names_that_differ_in_case_keep_their_plan_and_meet_their_results():
    sheet, _ = with_pasted(TYPED, paste("sleep 1.2 (SE 0.3)\npain 0.9 (SE 0.3)"))
    assert scores(sheet) == pytest.approx({"Pain": 3, "Sleep": 4})
    assert sheet.weights() == pytest.approx([0.75, 0.25])


def test_a_margin_keeps_its_scale_on_the_way_through_p_values():
    sheet = sheet_of_estimates(Estimates([3.0], [[1]], ["Death"]), Plan(margins=2))
    sheet = converted(converted(sheet, "pvalues"), "intervals")
    assert pasted_in(sheet, "HR 0.95 (95% CI 0.80 to 1.13)").rows[0].margin == ""


def test_an_emptied_margin_stays_empty_under_new_estimates():
    emptied = death("ratio", "")
    assert with_estimates(emptied, Estimates([0.3], [[0.01]], ["Death"], ratio=True), ["lower"])[0].rows[0].margin == ""


def test_looks_without_results_bind_no_scale_that_was_never_chosen():
    sheet = with_looks(Worksheet.blank(["Death"], "vcov"))
    assert pasted_in(sheet, "HR 0.7 (0.5 to 0.98)").rows[0].kind == "ratio"


def test_one_pasted_interval_leaves_nothing_of_the_design():
    assumed = replace(death("difference", "0"), notes=(ASSUMED_EFFECTS,))
    assert pasted_in(assumed, "mean difference 0.4 (95% CI 0.1 to 0.7)").notes == ()


def test_saved_p_values_with_degrees_of_freedom_are_tested_as_they_stand():
    saved = json.loads(Analysis(Estimates.from_pvalues([0.01, 0.012], None), Plan("bonferroni")).to_json())
    saved["estimates"]["df"] = [8, 8]
    opened = Analysis.from_json(json.dumps(saved))
    assert closed_test(opened.estimates, opened.plan).adjusted_pvalues == pytest.approx([0.02, 0.02])
    assert "degrees of freedom are not applied" in opened.estimates.notes[0]
