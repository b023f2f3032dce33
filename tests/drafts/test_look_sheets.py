"""Entering the results of looks, and keeping them in the link and the saved file."""

from dataclasses import replace

import numpy as np
import pytest

from swcore import Analysis, Estimates, Graph, InputError, Looks, Plan, read_estimates, sequential_test
from swcore.analysis import interim_of
from swcore.drafts import look_sheets
from swcore.drafts.converting import converted
from swcore.drafts.links import from_link, to_link
from swcore.drafts.look_cells import LookCells
from swcore.drafts.look_pasting import (
    has_results_to_take,
    with_look_from_estimates,
    with_look_from_files,
    with_pasted_look,
)
from swcore.drafts.look_sheets import BLANK_TRIAL, interim_analysis
from swcore.drafts.open_questions import unchosen
from swcore.drafts.paste_parts import Paste, read_matrix
from swcore.drafts.pasting import with_pasted
from swcore.drafts.workbook import INTERIM_EXAMPLE, OPENING, LookName, Workbook
from swcore.estimation.information import DataCut
from swcore.inference.sequential.sequential_test import closed_test_over_looks
from swcore.paper.examples import INTERIM

NAMES = ("PFS", "OS")
FIRST = Estimates.from_intervals([0.62, 0.8], [0.47, 0.56], [0.82, 1.15], None, ratio=True, names=NAMES)
SECOND = Estimates.from_intervals([0.72], [0.55], [0.94], None, ratio=True, names=["OS"])
PLAN = Plan(
    "bonferroni",
    margins=[1, 1.1],
    direction=["lower", "lower"],
    graph=Graph.holm([1, 4]),
    looks=Looks([[200, None, None], [120, 210, 300]], ["pocock", "power"], [None, 3]),
)
ONCOLOGY = Analysis(None, PLAN, look_results=[FIRST, SECOND], observed=[[204, None], [118, 215]], title="Trial 9")
LOOK_1, LOOK_2, LOOK_3 = (LookName("analysis", look) for look in range(3))


def pasted(sheet, look, text):
    return with_pasted_look(sheet, look, Paste(read_estimates(text)))[0]


@pytest.mark.parametrize(
    "analysis",
    [
        ONCOLOGY,
        replace(ONCOLOGY, estimates=FIRST),
        Analysis(None, PLAN, hypotheses={"PFS": "ratio", "OS": "ratio"}),
        Analysis(
            None,
            replace(PLAN, looks=Looks([[None, 1], [0.5, 1]])),
            look_results=[SECOND],
            observed=[[None], [0.4]],
            hypotheses={"PFS": "ratio", "OS": "ratio"},
        ),
    ],
)
def test_the_file_and_the_link_keep_everything(analysis):
    assert Analysis.from_json(analysis.to_json()) == analysis
    assert from_link(to_link(Workbook.of(analysis))).to_analysis() == analysis


def test_looks_without_observed_information_open_with_the_planned():
    opened = Workbook.of(replace(ONCOLOGY, observed=None)).to_analysis()
    assert opened.observed == ((200, None), (120, 210))


def test_the_example_stays_apart_from_the_analysis():
    name = LookName("interim_example", 1)
    book = OPENING.with_sheet(name, OPENING.sheet(name).with_row(1, information="220"))
    assert from_link(to_link(book)) == book
    assert book.to_analysis() == OPENING.to_analysis()
    opening = interim_analysis(INTERIM_EXAMPLE)
    assert closed_test_over_looks(opening).rejected_at == closed_test_over_looks(INTERIM).rejected_at == (1, None)


def test_adding_looks_keeps_the_plan_and_drops_what_is_an_example_s():
    sheet = look_sheets.with_looks(OPENING.analysis.with_row(0, name="Pain").with_plan(alpha="0.01"))
    assert (sheet.typed_names, sheet.has_numbers, sheet.borrowed) == (["Pain", "H2", "H3"], False, frozenset())
    assert interim_analysis(sheet).plan.alpha == 0.01
    assert not has_results_to_take(sheet)


def test_a_trial_pasted_look_by_look_is_tested_as_in_python():
    sheet = BLANK_TRIAL.with_plan(looks=LookCells((("200", "", ""), ("120", "210", "300"))))
    sheet = pasted(sheet, 0, "PFS HR 0.62 (0.47 to 0.82)\nOS HR 0.80 (0.56 to 1.15)")
    assert unchosen(look_sheets.look_sheet(sheet, 0)) == ("direction", [0, 1])
    sheet = pasted(sheet.with_column("direction", "lower"), 1, "os 0.72 (0.55 to 0.94)")
    with pytest.raises(InputError, match="Look 1: “PFS” has a result, but no observed information"):
        interim_analysis(sheet)
    for look in (0, 1):
        sheet = look_sheets.with_planned_information(sheet, look)
    plan = Plan("bonferroni", direction="lower", looks=Looks(PLAN.looks.information))
    expected = sequential_test([FIRST, SECOND], plan)
    assert (
        closed_test_over_looks(interim_analysis(sheet)).adjusted_pvalues.tolist() == expected.adjusted_pvalues.tolist()
    )


def test_a_blank_trial_takes_its_hypotheses_from_the_first_paste():
    sheet = pasted(BLANK_TRIAL, 0, "Pain -2 (-3 to -1)\nSleep -1 (-2 to 0)\nMood -3 (-5 to -1)")
    assert (sheet.typed_names, sheet.has_looks, sheet.has_numbers) == (["Pain", "Sleep", "Mood"], True, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ORR 1.5 (1.1 to 2.0)", "“ORR”, but the plan’s hypotheses are “PFS” and “OS”"),
        ("0.7 (0.5 to 0.98)\n0.8 (0.6 to 1.07)", "2 rows without names, and the plan analyses 1 at look 3"),
        ("OS: mean difference 2.0 (95% CI 1.0 to 3.0)", "“OS” is a difference here, but a ratio"),
    ],
)
def test_a_paste_that_is_not_the_plan_s_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        pasted(Workbook.of(ONCOLOGY).analysis, 2, text)


def test_another_trial_s_results_on_the_example_point_to_a_blank_trial():
    paste = Paste(read_estimates("Gout HR 0.7 (95% CI 0.5 to 0.98)"))
    with pytest.raises(InputError, match="“Start a blank trial”"):
        with_pasted_look(Workbook.of(ONCOLOGY).analysis, 0, paste, is_example=True)


def test_a_change_of_form_keeps_the_decisions_and_the_plan():
    book = Workbook.of(ONCOLOGY)
    before = closed_test_over_looks(interim_of(ONCOLOGY)).adjusted_pvalues
    for form in ("vcov", "standard_errors", "pvalues"):
        book = book.with_sheet(LOOK_2, look_sheets.converted_look(book.sheet(LOOK_2), form))
        assert closed_test_over_looks(interim_of(book.to_analysis())).adjusted_pvalues == pytest.approx(before)
    book = book.with_sheet(LOOK_2, look_sheets.converted_look(book.sheet(LOOK_2), "intervals"))
    assert (book.to_analysis().plan, book.sheet(LOOK_2).rows[1].information) == (PLAN, 215)


def test_results_follow_their_hypotheses():
    sheet = Workbook.of(ONCOLOGY).analysis
    swapped = closed_test_over_looks(interim_analysis(sheet.reordered([1, 0])))
    assert swapped.adjusted_pvalues[::-1] == pytest.approx(
        closed_test_over_looks(interim_of(ONCOLOGY)).adjusted_pvalues
    )
    assert sheet.added().reordered([0, 1]).look_results == sheet.look_results


@pytest.mark.parametrize(
    ("look", "changes", "message"),
    [
        (LOOK_2, {"information": "100"}, "is 118 at look 1 and 100 at look 2, but it must rise"),
        (LOOK_2, {"information": "0.7"}, "must rise"),
        (LOOK_2, {"upper": "x"}, "Look 2: The upper end of “OS”"),
    ],
)
def test_a_fault_names_its_look_and_stays_in_the_link(look, changes, message):
    book = Workbook.of(ONCOLOGY)
    book = book.with_sheet(look, book.sheet(look).with_row(1, **changes))
    with pytest.raises(InputError, match=f"Interim looks page.*{message}"):
        book.to_analysis()
    assert from_link(to_link(book)) == book


def test_more_results_than_looks_and_a_gap():
    sheet = pasted(Workbook.of(ONCOLOGY).analysis, 2, "OS 0.75 (0.6 to 0.94)")
    with pytest.raises(InputError, match="results for 3 looks, but the plan has 2"):
        interim_analysis(sheet.with_plan(looks=sheet.plan_draft.looks.with_count(2)))
    with pytest.raises(InputError, match="Look 3 has results, but look 2 has none"):
        interim_analysis(look_sheets.without_results(sheet, 1))


def test_a_look_takes_from_the_estimates_page_only_what_it_analyses():
    sheet = Workbook.of(replace(ONCOLOGY, estimates=FIRST)).analysis
    sheet = look_sheets.with_planned_information(with_look_from_estimates(sheet, 2), 2)
    taken = interim_analysis(sheet).results[2]
    assert (taken.names, taken.theta.tolist()) == (("OS",), [FIRST.theta[1]])


@pytest.mark.parametrize(("subjects", "events", "information"), [(800, 290, "290"), (800, 40, ""), (310, 200, "")])
def test_a_data_cut_brings_its_events_only_where_they_are_plainly_the_plan_s_unit(subjects, events, information):
    estimates = Estimates([-0.3, -0.4], np.eye(2) / 100, ["OS", "PFS"], ratio=True)
    cut = DataCut(estimates, (subjects, subjects), (events, 500), ("lower", None))
    sheet, remarks = with_look_from_files(Workbook.of(ONCOLOGY).analysis, 2, cut)
    assert [row.information for row in look_sheets.look_sheet(sheet, 2).rows] == ["", information]
    assert f"{events} events" in remarks[0]
    assert "“PFS” at this look, so it is left out" in remarks[1]
    assert [(row.margin, row.direction) for row in sheet.rows] == [(1, "lower"), (1.1, "lower")]


def test_an_analysis_started_from_a_design_has_its_looks_and_no_results():
    book = replace(OPENING, design=OPENING.design.with_plan(looks=LookCells.evenly_spaced(3)))
    sheet = book.with_designed_analysis().analysis
    assert (interim_analysis(sheet).looks.count, interim_analysis(sheet).results) == (3, ())
    assert not has_results_to_take(sheet)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"plan": Plan("bonferroni"), "estimates": FIRST}, "belong to a plan with interim looks"),
        ({"look_results": FIRST}, "as a list"),
        ({"look_results": [SECOND, FIRST]}, "hypotheses"),
        ({"look_results": []}, "no look_results"),
        ({"hypotheses": ["PFS", "Survival"]}, "Give each name with its scale"),
        ({"hypotheses": {"PFS": "ratio", "OS": "difference"}}, "“OS” is a ratio in one place"),
    ],
)
def test_an_analysis_refuses_looks_that_do_not_fit(changes, message):
    with pytest.raises(InputError, match=message):
        replace(ONCOLOGY, **changes)


def test_the_estimates_page_changes_no_scale_of_the_looks_unasked():
    ratios = Workbook.of(ONCOLOGY).analysis
    assert interim_analysis(converted(ratios, "standard_errors")).plan == PLAN
    differences = pasted(BLANK_TRIAL, 0, "Pain 1.2 (SE 0.3)\nSleep 0.9 (SE 0.4)")
    differences = differences.with_column("kind", "difference").with_column("direction", "higher")
    with pytest.raises(InputError, match="a ratio here, but a difference in the plan"):
        with_pasted(differences, Paste(read_estimates("Pain HR 0.7 (0.5 to 0.98)\nSleep HR 0.8 (0.64 to 1)")))


@pytest.mark.parametrize("form", ["intervals", "vcov"])
def test_a_detour_through_p_values_keeps_the_margins_and_directions(form):
    sheet = Workbook.of(replace(ONCOLOGY, estimates=FIRST)).analysis
    assert interim_analysis(converted(converted(sheet, "pvalues"), form)).plan == PLAN
    single = converted(converted(look_sheets.without_looks(sheet), "pvalues"), form)
    assert (single.plan(), single.ratios()) == (replace(PLAN, looks=None), [True, True])


def test_a_margin_is_never_left_out_of_the_saved_file():
    unfinished = BLANK_TRIAL.with_row(0, kind="ratio", margin="1.3", direction="lower")
    with pytest.raises(InputError, match="a difference or a ratio for “H2”"):
        replace(OPENING, analysis=unfinished).to_analysis()


def test_a_second_paste_does_not_rescale_a_look_s_first():
    def with_sigma(sheet, result, n):
        paste = Paste(read_estimates(result), read_matrix("4"), form="sigma", n_or_allocation=n)
        return with_pasted_look(sheet, 0, paste)[0]

    first = with_sigma(BLANK_TRIAL, "H1\t0.5", "100")
    assert look_sheets.look_sheet(with_sigma(first, "H2\t0.4", "100"), 0).matrix == ((4, ""), ("", 4))
    with pytest.raises(InputError, match="with another n"):
        with_sigma(first, "H2\t0.4", "400")


def test_the_warning_on_a_look_s_pasted_result_goes_with_that_result():
    results = read_estimates("PFS HR 0.7 (0.5 to 0.98)\nOS HR 0.8 (0.64 to 1)")
    sheet, _ = with_pasted_look(BLANK_TRIAL, 0, Paste(results, warnings=([], ["Its p-value does not fit."])))
    sheet = sheet.with_row(1, name="Death")
    assert sheet.look_results[0].notes
    assert not sheet.reordered([0]).look_results[0].notes
    assert not look_sheets.look_sheet(sheet, 0).with_row(1, upper="0.99").notes
    assert not pasted(sheet, 0, "Death HR 0.8 (0.65 to 0.99)").look_results[0].notes


def test_p_values_settle_no_scale_or_direction_for_later_looks():
    single = Workbook.of(Analysis(Estimates.from_pvalues([0.01, 0.2], None, names=NAMES), Plan("bonferroni")))
    book = replace(single, analysis=look_sheets.with_looks(single.analysis))
    for sheet in (book.analysis, Workbook.of(book.to_analysis()).analysis):
        with_ratios = pasted(sheet, 0, "PFS HR 0.7 (0.5 to 0.98)\nOS HR 0.8 (0.64 to 1)")
        assert unchosen(look_sheets.look_sheet(with_ratios, 0)) == ("direction", [0, 1])
