"""Worksheets: converting, pasting and linking lose nothing."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from swcore import Analysis, InputError, Plan
from swcore.editing.links import from_link, to_link
from swcore.editing.pasting import read_matrix, read_vector, with_pasted
from swcore.editing.workbook import OPENING, Workbook
from swcore.editing.worksheet import Row, Worksheet
from swcore.examples import FLOW, NON_INFERIORITY, THIRD_STUDY

SHEET = Worksheet.of_estimates(FLOW.estimates, Plan())
FIRST_LINK = (
    "1.eNqlUDtvgzAQ_ivRzQ6ysQ0Oe9o9K0KVBQdYAhPZBFoh_nsPhk7ZOvke330Pb2C9HX6ii1BsEKaV3nIDb0eEAu4L-vnaBkRgsNjhRUOecCk0"
    "g9GGzvmzZ9C4gPXsJuqhd12PgQ5WpGqGQhyI-AxoG1rDzv748fPjcXHtBd_opElmxH9kquN4Du6bEpV0zrkQime5zJRROldc5Ox6zpUSWgtubn"
    "mqldKmYuX7BeNJKm86VXlGJEShlKlIp53CSJpLPS1kKNZ2oABSS3lYmjGSO4iu89h8rXZoCGOHZ2_PVCn9pZ8IRDarnWrCGs5h_wVzAHUY"
)


@pytest.mark.parametrize("forms", list(permutations(SHEET.forms)))
def test_converting_loses_nothing(forms):
    sheet = SHEET
    for form in forms:
        sheet = sheet.converted(form)
        assert sheet.estimates().vcov == pytest.approx(FLOW.estimates.vcov, rel=1e-14)
        assert sheet.estimates().notes == ()


def test_a_design_converts_by_its_allocation():
    sheet = replace(OPENING.design, scale="2").converted("outcomes")
    assert sheet.rows[1].spread == pytest.approx(np.sqrt(1016.943 / 4.5))
    assert sheet.design().sigma == pytest.approx(THIRD_STUDY.design.sigma, rel=1e-14)


def test_sigma_needs_n():
    with pytest.raises(InputError, match="number of subjects n"):
        replace(SHEET, scale="").converted("sigma")


def test_a_new_hypothesis_assumes_nothing():
    sheet = SHEET.added().with_row(3, value="1")
    with pytest.raises(InputError, match=r"“Event-free” with “H4” \(row 1, column 4\)"):
        sheet.estimates()
    assert sheet.reordered([0, 1, 2]) == SHEET


def test_a_chosen_success_follows_its_hypotheses():
    assert OPENING.without("design", 0).success == (0, 1)
    assert OPENING.without("design", 1).success == (1,)


def test_pasted_labels_are_matched_by_name():
    values, matrix = read_vector("a\t1\nb\t2"), read_matrix("\tb\ta\nb\t4\t0,5\na\t0,5\t1")
    sheet, remarks = with_pasted(SHEET, values, matrix, None, "vcov", "")
    assert sheet.estimates().names == ("a", "b")
    assert sheet.estimates().vcov.tolist() == [[1, 0.5], [0.5, 4]]
    assert any("matched by name" in remark for remark in remarks)


def test_a_pasted_trial_drops_an_example_s_names_but_keeps_the_user_s():
    paste = read_vector("1 2 3"), read_matrix("1\n0 1\n0 0 1"), None, "vcov", ""
    assert with_pasted(SHEET, *paste)[0].names() == ("H1", "H2", "H3")
    assert with_pasted(SHEET.with_row(0, name="Mine"), *paste)[0].names() == ("Mine", *SHEET.names()[1:])


def test_pasted_lengths_are_never_recycled():
    with pytest.raises(InputError, match="2 estimates and 3 rows"):
        with_pasted(SHEET, read_vector("1 2"), read_matrix("1\n0 1\n0 0 1"), None, "vcov", "")
    sheet, _ = with_pasted(SHEET, read_vector("1 2"), None, None, SHEET.form, SHEET.scale)
    with pytest.raises(InputError, match="row 1, column 1"):
        sheet.estimates()


def test_a_covariance_pasted_as_correlations_is_refused():
    sheet, _ = with_pasted(SHEET, read_vector("1 2"), read_matrix("4\n1 9"), read_vector("2 3"), "standard_errors", "")
    with pytest.raises(InputError, match="must be 1"):
        sheet.estimates()


@pytest.mark.parametrize("assumptions", [None, THIRD_STUDY])
def test_opening_and_saving_again_changes_nothing(assumptions):
    analysis = Analysis(NON_INFERIORITY.estimates, NON_INFERIORITY.plan, notes="n", assumptions=assumptions)
    saved = Workbook.of(analysis).to_analysis()
    assert replace(saved, assumptions=None) == replace(analysis, assumptions=None)
    assert (saved.assumptions and saved.assumptions.design) == (assumptions and assumptions.design)
    assert Workbook.of(saved).to_analysis() == saved


def test_a_link_keeps_even_what_is_wrong():
    book = replace(
        OPENING, analysis=SHEET.with_cells({(0, 1): "oops"}).with_row(0, name="é & <b>"), n="many", success="any"
    )
    assert from_link(to_link(book)) == book


def test_a_link_of_the_first_release_opens():
    """Never edit that link."""
    book = from_link(FIRST_LINK)
    assert book.analysis.estimates().theta.tolist() == [0.0315, 2.681]
    assert (book.n, book.success, book.design.plan().weights) == ("800", (1, 2), (0.2, 0.4, 0.4))


@pytest.mark.parametrize("link", ["", "1.", "2.abc", "1.é", FIRST_LINK[:-9], FIRST_LINK[:40] + "A" + FIRST_LINK[41:]])
def test_a_damaged_link_is_refused(link):
    with pytest.raises(InputError, match="damaged"):
        from_link(link)


def test_a_plan_follows_its_hypotheses_by_name_and_alpha_always_stays():
    sheet = replace(SHEET.with_column("weight", [5, 3, 2]), alpha="0.01")
    plan, whole = sheet.plan_for(sheet.names()[::-1])
    assert (plan.weights, plan.alpha, whole) == (pytest.approx((0.2, 0.3, 0.5)), 0.01, True)
    plan, whole = sheet.plan_for(["a", "b", "c"])
    assert (plan.weights, plan.alpha, whole) == (None, 0.01, False)


def test_an_analysis_started_from_a_design_says_so_until_it_has_estimates():
    sheet = OPENING.without("design", 0).with_designed_analysis().analysis
    assert sheet.estimates().vcov == pytest.approx(THIRD_STUDY.design.sigma[1:, 1:] / 1000)
    assert sheet.plan().weights == (0.5, 0.5)
    assert "not results" in sheet.with_row(0, weight="2").estimates().notes[0]
    assert sheet.with_row(0, value="2").estimates().notes == ()


def test_a_pasted_trial_drops_an_example_s_plan_but_not_the_user_s_changes():
    sheet = Worksheet.of_estimates(NON_INFERIORITY.estimates, NON_INFERIORITY.plan).with_column("weight", [1, 1, 8])
    pasted, _ = with_pasted(sheet, read_vector("1 2 3"), read_matrix("1\n0 1\n0 0 1"), None, "vcov", "")
    assert pasted.plan() == Plan(weights=[1, 1, 8], margins=[0, 0, 0], direction=["higher"] * 3)


def test_a_chosen_success_does_not_pass_to_other_hypotheses():
    assert OPENING.replaced("design", OPENING.design.reordered([0, 1])).success == "all"
    assert OPENING.replaced("design", OPENING.design.with_row(0, value="1")).success == (1, 2)


def test_notes_on_a_removed_hypothesis_go_with_it():
    notes = ("“Event-free” left out 3.", "“Event-free” and “Composite eGFR” were repaired.", "General.")
    book = replace(OPENING, analysis=replace(SHEET, notes=notes))
    assert book.without("analysis", 0).analysis.notes == notes[1:]


def test_a_reopened_covariance_has_the_form_it_was_typed_in():
    rows = (Row("a", "0.3", spread="1.1"), Row("b", "2", spread="6"))
    design = Worksheet(rows, (("1", "0.35"), ("0.35", "1")), "outcomes", "2")
    analysis = Worksheet(rows, (("0.403", "-1.56"), ("-1.56", "846.241")), "sigma", "3533")
    saved = replace(OPENING, analysis=analysis, design=design, success="all").to_analysis()
    reopened = Workbook.of(saved).as_typed()
    assert (reopened.design.form, reopened.design.column("spread")) == ("outcomes", [1.1, 6])
    assert (reopened.analysis.form, reopened.analysis.matrix[1]) == ("sigma", (-1.56, 846.241))
    assert reopened.to_analysis() == saved
    assert OPENING.as_typed() == OPENING
