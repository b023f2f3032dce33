"""The Design page with interim looks, without a browser."""

from dataclasses import replace

import pytest

from swcore.drafts.look_cells import LookCells
from swcore.drafts.scenario_cells import ScenarioCells
from swcore.drafts.workbook import INTERIM_EXAMPLE, OPENING
from tests.drafts.test_designing import TRIAL
from tests.pages.test_pages import run, shown

HALFWAY = LookCells.evenly_spaced(2)


def with_looks(book, looks=HALFWAY, **plan):
    return replace(book, design=book.design.with_plan(looks=looks, **plan))


@pytest.mark.parametrize(
    ("tab", "expected"),
    [
        ("Looks", "Nominal p"),
        ("Power", "Chance of stopping early"),
        ("Choose the weights", "leave the looks out"),
        ("Scenarios", "for a single look"),
        ("Sensitivity", "These powers allow for the looks"),
        ("For the protocol", "Nominal p"),
    ],
)
def test_every_tab_says_how_it_treats_the_looks(tab, expected):
    design = replace(TRIAL.design, scenarios=(ScenarioCells("Uncorrelated", ("",) * 3, 0.0),))
    book = with_looks(replace(TRIAL, design=design), test="bonferroni")
    text = shown(run("design.py", book, **{"design-view-with-looks": tab}))
    assert expected in text
    assert "subjects whose follow-up has ended for H1 and H2 and" in text
    assert "our extension" in text  # signed Wald is among the rivals
    assert "message error" not in text


@pytest.mark.parametrize("tab", ["Looks", "Power"])
def test_the_star_is_explained_where_it_first_appears(tab):
    app = run("design.py", with_looks(TRIAL, test="bonferroni"), **{"design-view-with-looks": tab})
    assert not [box.label for box in app.selectbox if "★" in f"{box.label} {box.options} {box.help}"]
    assert "All ★" in shown(app)
    assert "★ marks the success" in shown(app)


def test_the_caveat_on_a_joint_test_stands_under_the_answer_and_once_in_each_text_to_copy():
    app = run("design.py", with_looks(TRIAL), **{"design-view-with-looks": "For the protocol"})
    caveat = "The signed Wald test over interim looks is"
    assert shown(app).count(caveat) == 1
    assert [block.value.count(caveat) for block in app.code] == [1, 1]


@pytest.mark.parametrize(
    ("looks", "test", "message"),
    [
        (LookCells((("0.7", "0.5", "1"),)), "bonferroni", "but it must rise"),
        (LookCells((("0.5", "0.9"),)), "bonferroni", "fractions must end at 1"),
        (LookCells((("half", "1"),)), "bonferroni", "at look 1"),
        (replace(HALFWAY, spending=("power",), parameter=("-1",)), "bonferroni", "out of range"),
        (HALFWAY, "simes", "not proved to hold its level over several looks"),
        (LookCells(((1.0, ""), (0.5, 1.0), (0.5, 1.0))), "signed_wald", "needs every hypothesis at every look"),
        (LookCells(((0.5, 1.0), (0.1, 1.0), (0.9, 1.0))), "bonferroni", "differ too much for their correlations"),
    ],
)
def test_bad_looks_get_a_message_and_stay(looks, test, message):
    book = with_looks(OPENING, looks, test=test)
    app = run("design.py", book)
    assert message in shown(app)
    assert 'class="answer"' not in shown(app)
    assert app.session_state["workbook"] == book


@pytest.mark.parametrize("page", ["power.py", "simulation.py", "estimates.py", "interim.py"])
def test_other_pages_after_an_analysis_is_started_from_such_a_design(page):
    book = with_looks(TRIAL, test="bonferroni").with_designed_analysis()
    assert "message error" not in shown(run(page, book, **{"simulation-trials": "200"}))


def test_names_that_the_schedule_cuts_alike_stand_in_full_below_it():
    names = ["Progression-free survival, all", "Progression-free survival, PD-L1", "Pain"]
    book = replace(OPENING, design=OPENING.design.with_column("name", names))
    in_full = f"H1: {names[0]} · H2: {names[1]}"

    def times_shown(looks):
        app = run("design.py", with_looks(book, looks, test="bonferroni"), **{"design-view-with-looks": "Looks"})
        return shown(app).count(in_full)

    assert times_shown(HALFWAY.for_each(3)) == times_shown(HALFWAY) + 1


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        (OPENING.analysis.with_column("value", [0.1, 1, 2]).with_n("80"), "still the example’s: the covariance"),
        (INTERIM_EXAMPLE, "a pilot is a single result"),
    ],
)
def test_a_pilot_takes_no_numbers_that_the_analysis_does_not_test(analysis, message):
    app = run("design.py", replace(TRIAL, analysis=analysis), **{"design-edit-assumptions": True})
    next(button for button in app.button if "pilot" in button.label).click().run()
    assert app.session_state["workbook"].design == TRIAL.design
    assert message in shown(app)
