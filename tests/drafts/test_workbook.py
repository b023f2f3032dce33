"""Workbooks: saving, opening and linking lose nothing, and an example's numbers never pass for the user's."""

import secrets
from dataclasses import replace

import numpy as np
import pytest

from swcore import Analysis, Estimates, Graph, InputError
from swcore.common.messages import Note
from swcore.drafts.converting import converted
from swcore.drafts.example_cells import example_note, example_sheet, is_example, unmarked, without_example
from swcore.drafts.forms import ANALYSIS_FORMS
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.links import from_link, to_link
from swcore.drafts.workbook import OPENING, Workbook
from swcore.drafts.worksheet import Row, Worksheet
from swcore.paper.examples import EXAMPLES, FLOW, NON_INFERIORITY, THIRD_STUDY
from tests.drafts.test_worksheet import SHEET, published

FIRST_LINK = (
    "1.eNqlUDtvgzAQ_ivRzQ6ysQ0Oe9o9K0KVBQdYAhPZBFoh_nsPhk7ZOvke330Pb2C9HX6ii1BsEKaV3nIDb0eEAu4L-vnaBkRgsNjhRUOecCk0"
    "g9GGzvmzZ9C4gPXsJuqhd12PgQ5WpGqGQhyI-AxoG1rDzv748fPjcXHtBd_opElmxH9kquN4Du6bEpV0zrkQime5zJRROldc5Ox6zpUSWgtubn"
    "mqldKmYuX7BeNJKm86VXlGJEShlKlIp53CSJpLPS1kKNZ2oABSS3lYmjGSO4iu89h8rXZoCGOHZ2_PVCn9pZ8IRDarnWrCGs5h_wVzAHUY"
)
ABSTRACT = (
    published(("Kidney", "HR 0.76 (0.66 to 0.88)"), ("Death", "HR 0.80 (0.67 to 0.95)"))
    .with_column("direction", "lower")
    .with_plan(graph=GraphCells(("2/3", "1/3"), (("", "1"), ("1", ""))), test="simes", alpha=0.05, two_sided=True)
)


def reopened(book):
    return Workbook.of(Analysis.from_json(book.to_analysis().to_json()))


def test_a_chosen_success_follows_its_hypotheses():
    assert OPENING.without("design", 0).success == (0, 1)
    assert OPENING.without("design", 1).success == (1,)


def test_a_chosen_success_does_not_pass_to_other_hypotheses():
    assert OPENING.replaced("design", OPENING.design.reordered([0, 1])).success == "all"
    assert OPENING.replaced("design", OPENING.design.with_row(0, value="1")).success == (1, 2)


def test_notes_on_a_removed_hypothesis_go_with_it():
    notes = (
        Note("Three are left out.", hypotheses=["Event-free"]),
        Note("Both are small.", hypotheses=["Event-free", "Composite eGFR"]),
        "“Event-free” is only quoted here.",
    )
    book = replace(OPENING, analysis=replace(SHEET, notes=notes))
    assert book.without("analysis", 0).analysis.notes == notes[1:]
    assert book.without("analysis", 0).without("analysis", 1).analysis.notes == notes[2:]


def test_an_analysis_started_from_a_design_says_so_until_it_has_estimates():
    sheet = OPENING.without("design", 0).with_designed_analysis().analysis
    assert sheet.estimates().vcov == pytest.approx(THIRD_STUDY.design.sigma[1:, 1:] / 1000)
    assert sheet.plan().weights == (0.5, 0.5)
    assert "not results" in sheet.with_row(0, weight="2").estimates().notes[0]
    assert "began as the design’s" in sheet.with_row(0, value="2").estimates().notes[0]
    assert sheet.with_row(0, value="2").with_cells({(0, 0): "1.2"}).estimates().notes == ()


@pytest.mark.parametrize("form", ANALYSIS_FORMS)
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("kind", ["assumed effects", "assumed covariance", "pasted"])
def test_converting_and_reopening_are_no_edits_and_keep_the_notes(form, count, kind):
    note = Note("Take care.", kind, ["H1"])
    estimates = Estimates(np.full(count, 2), np.eye(count) / 4, notes=[note], n=100)
    book = Workbook.of(Analysis(estimates))
    book = replace(book, analysis=converted(book.analysis, form))
    assert book.analysis.notes == reopened(book).analysis.notes == (note,)


@pytest.mark.parametrize("assumptions", [None, THIRD_STUDY])
def test_opening_and_saving_again_changes_nothing(assumptions):
    analysis = Analysis(NON_INFERIORITY.estimates, NON_INFERIORITY.plan, notes="n", assumptions=assumptions)
    saved = Workbook.of(analysis).to_analysis()
    assert (saved.plan, saved.notes, bool(saved.assumptions)) == (analysis.plan, "n", bool(assumptions))
    assert saved.estimates.vcov == pytest.approx(analysis.estimates.vcov, rel=1e-15)
    assert Workbook.of(saved).to_analysis() == saved


def test_a_reopened_covariance_has_the_form_it_was_typed_in():
    rows = (Row("a", "0.3", spread="1.1"), Row("b", "2", spread="6"))
    design = Worksheet(rows, (("1", "0.35"), ("0.35", "1")), "outcomes", typed_allocation="2")
    analysis = Worksheet(rows, (("0.403", "-1.56"), ("-1.56", "846.241")), "sigma", typed_n="3533")
    book = replace(OPENING, analysis=analysis, design=design, success="all")
    again = reopened(book)
    assert (again.design.form, again.design.column("spread")) == ("outcomes", [1.1, 6])
    assert (again.analysis.form, again.analysis.matrix[1]) == ("sigma", (-1.56, 846.241))
    assert again.to_analysis() == book.to_analysis()
    assert reopened(OPENING) == OPENING


@pytest.mark.parametrize("form", ["intervals", "standard_errors", "vcov", "pvalues", "two_sided_pvalues"])
@pytest.mark.parametrize("correlation", ["", "0.3"])
def test_published_results_and_their_graph_are_saved_and_linked_as_typed(form, correlation):
    book = replace(OPENING, analysis=converted(ABSTRACT.with_correlation(correlation), form), title="FLOW")
    assert from_link(to_link(book)) == book
    again = reopened(book)
    assert (again.analysis.form, again.analysis.plan_draft.alpha, again.title) == (form, 0.05, "FLOW")
    assert again.analysis.plan() == book.analysis.plan()
    assert again.analysis.estimates().vcov == pytest.approx(book.analysis.estimates().vcov, rel=1e-13, nan_ok=True)
    assert again.analysis.given() == book.analysis.given()
    assert again.analysis.plan().graph == Graph([2 / 3, 1 / 3], [[0, 1], [1, 0]])


def test_a_link_keeps_even_what_is_wrong():
    sheet = OPENING.analysis.with_cells({(0, 1): "oops"}).with_row(0, name="é & <b>")
    book = replace(OPENING, analysis=sheet, n="many", success="any")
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


def test_a_link_from_a_later_release_says_to_upgrade():
    with pytest.raises(InputError, match=r"later release.*Upgrade"):
        from_link("4." + FIRST_LINK[2:])


def test_work_too_large_for_a_link_is_refused():
    with pytest.raises(InputError, match="too large for a link"):
        to_link(replace(OPENING, notes=secrets.token_urlsafe(12_000)))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.title)
def test_an_example_says_so_in_any_form_and_after_reopening(example):
    for form in ("vcov", "standard_errors", "intervals"):
        book = replace(OPENING, analysis=converted(example_sheet(example), form).with_row(0, weight="3"))
        assert book.to_analysis().estimates.notes[0] == f"Example. {example.source}"
        assert is_example(reopened(book).analysis)


def test_one_changed_number_drops_the_example_s_n_and_says_what_is_left():
    sheet = OPENING.analysis.with_row(0, value="0.1")
    estimates = replace(OPENING, analysis=sheet).to_analysis().estimates
    assert estimates.n is None
    assert "the estimates of H2 and H3 and the covariance" in estimates.notes[0]
    assert example_note(reopened(replace(OPENING, analysis=sheet)).analysis) == example_note(sheet)


@pytest.mark.parametrize("form", ["sigma", "vcov", "standard_errors"])
def test_retyped_estimates_get_no_result_from_the_example_s_covariance_unasked(form):
    sheet = converted(example_sheet(FLOW), form).with_column("value", ["1", "2", "3"])
    with pytest.raises(InputError, match="still the example’s: the covariance"):
        replace(OPENING, analysis=sheet).to_analysis()
    assert replace(OPENING, analysis=unmarked(sheet)).to_analysis().estimates.notes == ()
    cleared = without_example(sheet)
    assert (cleared.column("value"), cleared.typed_n, cleared.lacks_correlations) == ([1, 2, 3], "", True)


def test_an_example_s_correlations_and_plan_are_tracked_through_conversion_and_removal():
    sheet = converted(example_sheet(NON_INFERIORITY), "standard_errors").reordered([2, 1])
    sheet = sheet.with_column("value", ["1", "2"]).with_column("spread", ["1", "1"])
    assert example_note(sheet).endswith("the correlations, the margins, the directions and the weights.")
    cleared = without_example(sheet.with_row(0, weight="3")).with_correlation("0")
    assert (cleared.plan().margins, cleared.plan().weights, example_note(cleared)) == ((0, 0), (0.75, 0.25), None)
    assert cleared.estimates().vcov == pytest.approx(np.eye(2))


def test_work_on_the_design_alone_is_reported_alone():
    analysis = replace(OPENING, design=OPENING.design.with_row(0, value="0.05")).to_analysis()
    page = analysis.report()
    assert analysis.estimates is None
    assert "closed test rejects" not in page
    assert "Partly an example" in page
    assert Workbook.of(Analysis.from_json(analysis.to_json())).to_analysis() == analysis
