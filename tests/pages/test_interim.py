"""The Interim looks page, and the other pages while the plan has looks, without a browser."""

from dataclasses import replace

import numpy as np
import pytest

from swcore import Analysis, Estimates, Graph, Looks, Plan
from swcore.drafts.look_cells import LookCells
from swcore.drafts.workbook import OPENING, Workbook
from tests.drafts.test_look_sheets import FIRST, LOOK_2, ONCOLOGY
from tests.oracles import ar1
from tests.pages.test_pages import analysis, run, shown
from tests.pages.test_pages import validated_figures as validated_figures

BOOK = Workbook.of(ONCOLOGY)
DETAILS = ["Boundaries", "Results by look", "Rejection regions"]


def answer(app):
    return shown(app).split('class="answer"')[1].split("</div>")[0]


def press(app, title):
    next(button for button in app.button if button.label == title).click().run()
    assert not app.exception


def trial(plan, *z):
    return Workbook.of(Analysis(None, plan, look_results=[Estimates(row, ar1(len(row), 0.3)) for row in z]))


def test_the_page_opens_on_an_example_and_leaves_the_analysis_alone():
    app = run("interim.py")
    assert "rejects H1 (Progression-free survival) at look 2" in answer(app)
    assert "Example, with invented numbers. Intersection test: Bonferroni. At look 3" in answer(app)
    with_all_alpha = Looks([118, 215, 300]).boundaries(0.025)[2]
    assert f"needs z ≥ {with_all_alpha:.3f} (nominal p ≤ 0.0225)" in answer(app)
    assert app.session_state.workbook == OPENING


def test_looks_are_added_to_the_visitor_s_analysis_which_can_give_a_look_its_results():
    app = run("interim.py", analysis(3))
    press(app, "Add looks to my analysis")
    assert "None of the 2 looks has results yet" in answer(app)
    assert "our extension" in shown(app)
    press(app, "Take from Estimates")
    assert "no observed information" in shown(app)
    press(app, "Take the planned information as observed")
    assert "After look 1 of 2" in answer(app)
    assert "Example" not in shown(app)
    press(app, "Remove the looks")
    assert app.session_state.workbook == analysis(3)


@pytest.mark.parametrize("test", ["bonferroni", "min_p", "signed_wald"])
def test_every_detail_of_a_pair(test):
    plan = Plan(test, looks=Looks([0.5, 0.75, 1], "pocock", look_back=True))
    app = run("interim.py", trial(plan, [0.5, 2.2], [3.5, -1.0]), **{"interim-details-3": DETAILS})
    assert "H2 is rejected on its data of look 1, where z = 2.20" in answer(app)
    assert ("our extension" in shown(app)) == (test == "signed_wald")
    assert "≥ 0.5" in shown(app)
    assert len(app.get("plotly_chart")) == 3  # the boundaries, and the regions of the two looks up to the rejection


@pytest.mark.parametrize(
    ("plan", "z", "words"),
    [
        (Plan(looks=Looks([0.5, 1])), [2.0], "H1 needs z ≥ 1.969"),
        (Plan(graph=Graph.fixed_sequence(3), looks=Looks([0.5, 1])), [3, 1, 4], "H3 has no α yet"),
        (Plan("bonferroni", looks=Looks([[1, None], [0.5, 1]])), [2.1, 1], "on those data if enough α is passed"),
        (Plan("bonferroni", looks=Looks([[1, None], [0.5, 1]])), [1.9, 1], "H1 has had its last look, and cannot"),
        (Plan("bonferroni", np.arange(1, 13), looks=Looks([0.5, 1])), np.linspace(0, 5, 12), "H9 needs z ≥"),
    ],
)
def test_what_is_needed_next(plan, z, words):
    assert words in answer(run("interim.py", trial(plan, z)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"test": "simes"}, "not proved to hold its level"),
        ({"test": "signed_wald"}, "needs every hypothesis at every look"),
        ({"looks": LookCells((("200", "", ""), ("120", "100", "300")))}, "must rise"),
        ({"looks": LookCells((("200", "", ""), ("120", "", "300")))}, "No hypothesis is analysed at look 2"),
        ({"looks": LookCells((("200", "300", ""), ("120", "", "300")))}, "which the plan does not analyse then"),
        ({"looks": LookCells((("120", "210", "300"),), ("power",), ("99",))}, "out of range"),
        ({"alpha": "5"}, "α is 5"),
    ],
)
def test_a_bad_plan_gets_one_message_and_stays(changes, message):
    book = replace(BOOK, analysis=BOOK.analysis.with_plan(**changes))
    app = run("interim.py", book)
    page = shown(app).split("No result yet")[1]  # Save has a message of its own, above that
    assert (page.count("message error"), page.count('class="answer"')) == (1, 0)
    assert message in page
    assert app.session_state.workbook == book


def test_a_joint_test_asks_for_correlations_and_a_look_for_rising_information():
    plan = Plan(direction="lower", looks=Looks([0.5, 1]))
    assert "unknown at look 1" in shown(run("interim.py", Workbook.of(Analysis(None, plan, look_results=[FIRST]))))
    book = BOOK.with_sheet(LOOK_2, BOOK.sheet(LOOK_2).with_row(1, information="90"))
    assert "118 at look 1 and 90 at look 2" in shown(run("interim.py", book))


@pytest.mark.parametrize("page", ["estimates.py", "strategy.py", "closed_test.py", "geometry.py"])
def test_no_other_page_decides_on_a_plan_with_looks(page):
    book = Workbook.of(replace(ONCOLOGY, estimates=FIRST))
    text = shown(run(page, book, **{"scene-wanted": (0, 1)}))
    assert "tested on the Interim looks page" in text
    for words in ("sequential_test", "Adjusted p", "closed test rejects"):
        assert words not in text


def test_the_estimates_page_warns_of_testing_an_interim_result():
    assert "An interim result must not be tested at the full α" in shown(run("estimates.py"))


def test_the_answer_names_its_test_and_states_a_common_boundary_once():
    looks = Looks([0.5, 1])
    said = answer(run("interim.py", trial(Plan("bonferroni", looks=looks), [1.0, 0.5, 0.2])))
    assert "Intersection test: Bonferroni." in said
    assert f"H1, H2 and H3 each need z ≥ {looks.boundaries(0.025 / 3)[1]:.3f}" in said
    assert "Intersection test: Min-p." in answer(run("interim.py", trial(Plan("min_p", looks=looks), [1.0, 0.5])))


def test_a_new_list_of_hypotheses_says_that_the_looks_go():
    assert "The interim looks go too" in shown(run("strategy.py", BOOK))


def test_a_result_that_a_look_refuses_is_explained():
    app = run("interim.py", BOOK, **{f"{LOOK_2}-rows-refusal": "“OS” is a difference here."})
    assert "“OS” is a difference here." in shown(app)
