"""Worksheets: editing and converting lose nothing, and assume nothing."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from swcore import Estimates, Graph, InputError, Plan, closed_test
from swcore.drafts.cells import fraction_text, read_fraction
from swcore.drafts.converting import converted
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.open_questions import likely_ratios, unchosen
from swcore.drafts.pasting import with_typed
from swcore.drafts.plan_draft import PlanDraft
from swcore.drafts.sheet_filling import sheet_of_estimates, with_estimates
from swcore.drafts.workbook import OPENING
from swcore.drafts.worksheet import Worksheet
from swcore.graphs.graph import fixed_order, in_order
from swcore.paper.examples import FLOW, NON_INFERIORITY, THIRD_STUDY

SHEET = sheet_of_estimates(FLOW.estimates, Plan())


def published(*results):
    sheet = Worksheet.blank([name for name, _ in results], "intervals")
    return with_typed(sheet, {(j, "value"): result for j, (_, result) in enumerate(results)})


@pytest.mark.parametrize("forms", list(permutations(["sigma", "vcov", "standard_errors", "intervals"])))
def test_converting_loses_nothing(forms):
    sheet = SHEET
    for form in forms:
        sheet = converted(sheet, form)
        assert sheet.estimates().vcov == pytest.approx(FLOW.estimates.vcov, rel=1e-13)
        assert sheet.estimates().notes == ()


@pytest.mark.parametrize("form", ["pvalues", "two_sided_pvalues"])
def test_p_values_keep_the_decisions_and_give_no_effects_back(form):
    before = sheet_of_estimates(NON_INFERIORITY.estimates, NON_INFERIORITY.plan).with_row(2, value="-1")
    after = converted(before, form)
    expected = closed_test(before.estimates(), before.plan()).adjusted_pvalues
    assert closed_test(after.estimates(), after.plan()).adjusted_pvalues == pytest.approx(expected, rel=1e-9)
    assert not converted(after, "intervals").has_numbers


def test_a_blank_sheet_takes_any_form_but_numbers_are_never_dropped():
    blank = Worksheet.blank(["a", "b"], "intervals")
    assert {converted(blank, form).form for form in blank.forms} == set(blank.forms)
    with pytest.raises(InputError):
        converted(blank.with_row(0, value="1", lower="0"), "vcov")


def test_a_design_converts_by_its_allocation():
    sheet = converted(replace(OPENING.design, typed_allocation="2"), "outcomes")
    assert sheet.rows[1].spread == pytest.approx(np.sqrt(1016.943 / 4.5))
    assert sheet.design().sigma == pytest.approx(THIRD_STUDY.design.sigma, rel=1e-14)


def test_sigma_needs_n():
    with pytest.raises(InputError, match="number of subjects n"):
        converted(replace(SHEET, typed_n=""), "sigma")


def test_a_new_hypothesis_assumes_nothing():
    sheet = SHEET.added().with_row(3, value="1")
    with pytest.raises(InputError, match=r"“Event-free” with “H4” \(row 1, column 4\)"):
        sheet.estimates()
    assert sheet.reordered([0, 1, 2]) == SHEET


def test_a_published_result_is_asked_for_its_scale_and_then_its_direction():
    sheet = published(("Death", "1.30 (1.05 to 1.61)"))
    assert unchosen(sheet) == ("kind", [0])
    sheet = sheet.with_row(0, kind="ratio")
    assert unchosen(sheet) == ("direction", [0])
    with pytest.raises(InputError, match="higher or lower is better for “Death”"):
        sheet.plan()
    sheet = sheet.with_row(0, direction="lower")
    assert closed_test(sheet.estimates(), sheet.plan()).raw_pvalues[0] == pytest.approx(0.992, abs=5e-4)


def test_marking_a_ratio_moves_its_margin_and_asks_for_its_direction_again():
    sheet = published(
        ("Kidney", "0.50 (0.30 to 0.83)"), ("HR of death", "0.95 (0.90 to 1.00)"), ("Slope", "1.2 (0.9 to 1.5)")
    )
    sheet = sheet.with_column("kind", "difference").with_column("direction", "higher")
    assert likely_ratios(sheet) == [0, 1]
    assert len(sheet.estimates().notes) == 2
    fixed = sheet.with_row(0, kind="ratio").with_row(1, kind="ratio")
    assert [(row.margin, row.direction) for row in fixed.rows] == [(1, ""), (1, ""), (0, "higher")]
    assert fixed.estimates().notes == ()


@pytest.mark.parametrize(("alpha", "level"), [(0.025, 0.025), ("0.05", 0.025), ("0.01", 0.005)])
def test_a_two_sided_alpha_never_raises_the_level(alpha, level):
    draft = PlanDraft(alpha=alpha).with_sides(True)
    assert draft.one_sided_alpha() == draft.with_sides(False).one_sided_alpha() == level


@pytest.mark.parametrize(
    ("typed", "value"), [("1/3", 1 / 3), (" 2 / 3", 2 / 3), ("0,5", 0.5), ("95%", 0.95), ("1e-3", 1e-3)]
)
def test_parts_of_a_whole(typed, value):
    assert read_fraction(typed, "It") == read_fraction(fraction_text(value), "It") == value


def test_adding_removing_and_renaming_keep_a_fixed_order():
    sheet = SHEET.with_plan(graph=GraphCells.of(in_order([2, 0, 1]))).added().with_row(0, name="Other")
    assert fixed_order(sheet.graph.graph()) == (2, 0, 1, 3)
    assert fixed_order(sheet.reordered([1, 2, 3]).graph.graph()) == (1, 0, 2)
    assert fixed_order(sheet.reordered([0, 1, 3]).graph.graph()) == (0, 1, 2)


def test_removing_a_hypothesis_leaves_the_others_their_shares():
    graph = Graph.two_doses()
    smaller = GraphCells.of(graph).reordered([0, 1, 3]).graph()
    assert smaller.shares((1, 2)) == pytest.approx(graph.shares((1, 3)))


def test_a_plan_follows_its_hypotheses_by_name_even_if_mistyped_and_alpha_always_stays():
    sheet = SHEET.with_column("weight", [5, 3, "x"]).with_plan(alpha="0.01")
    new, whole = with_estimates(sheet, Estimates([1, 2, 3], np.eye(3), sheet.names()[::-1]), ["higher"] * 3)
    assert ([row.weight for row in new.rows], new.plan_draft.one_sided_alpha(), whole) == (["x", 3, 5], 0.01, True)
    new, whole = with_estimates(sheet, Estimates([1, 2, 3], np.eye(3)), ["higher"] * 3)
    assert (new.column("weight"), new.plan_draft.one_sided_alpha(), whole) == ([1, 1, 1], 0.01, False)
