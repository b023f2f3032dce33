"""Pasting an abstract on Estimates."""

import re
from dataclasses import replace

from swcore.drafts.example_cells import unmarked
from swcore.drafts.workbook import OPENING
from tests.pages.test_pages import run, shown
from tests.paste.test_published import abstract


def pasted(text):
    app = run("estimates.py")
    app.text_area(key="analysis-paste-values").set_value(text).run()
    assert not app.exception
    return app


def widget(widgets, label):
    return next(each for each in widgets if each.label == label)


def used(app):
    app.button(key="analysis-paste-use").click().run()
    assert not app.exception
    return [(row.name, row.kind, row.value, row.level) for row in app.session_state["workbook"].analysis.rows]


def test_the_ticked_results_of_an_abstract_become_hypotheses_under_the_user_s_names():
    app = pasted(abstract("jco"))
    assert shown(app).count("<mark>") == 6
    assert "<s>95% CI, 30.2 to NR</s>" in shown(app)
    assert [widget(app.checkbox, f"Result {j}").value for j in range(1, 7)] == [False, False, True, False, True, True]
    widget(app.checkbox, "Result 6").uncheck()
    widget(app.text_input, "Name of result 3").set_value("PFS").run()
    assert used(app) == [("PFS", "ratio", 0.62, "95%"), ("Overall survival", "ratio", 0.79, "98.2%")]


def test_an_unstated_scale_is_asked_for_and_a_mismatch_follows_the_answer():
    app = pasted("Relapse 0.80 (95% CI 0.66 to 0.97; p=0.02)\nFalls 0.50 (95% CI 0.30 to 0.83)")
    assert widget(app.selectbox, "Scale of result 1").value is None
    assert "The text prints" not in shown(app)
    widget(app.selectbox, "Scale of result 1").set_value("difference").run()
    assert "The text prints p = 0.02, but" in shown(app)
    widget(app.selectbox, "Scale of result 1").set_value("ratio").run()
    assert used(app) == [("Relapse", "ratio", 0.8, "95%"), ("Falls", "", 0.5, "95%")]


def test_results_without_names_are_pasted_in_order():
    app = pasted("HR 0.7 (0.6 to 0.82)\nHR 0.8 (0.7 to 0.91)\nHR 0.9 (0.8 to 1.01)")
    widget(app.checkbox, "Result 2").uncheck().run()
    assert used(app) == [("H1", "ratio", 0.7, "95%"), ("H2", "ratio", 0.9, "95%")]


def test_the_pasted_text_stays_text():
    app = pasted("<img src=x> ![a](b) was lower (HR 0.8, 95% CI 0.7 to 0.91) <b>today</b>.")
    assert "&lt;img src=x&gt; ![a](b) was" in shown(app)
    assert "<img" not in shown(app) and "<b>today" not in shown(app)


def test_a_mismatch_is_shown_with_the_decision_too():
    app = pasted("Death was rarer (HR 0.80, 95% CI 0.66 to 0.97; p=0.4).")
    used(app)
    book = app.session_state["workbook"]
    page = shown(run("estimates.py", book.replaced("analysis", book.analysis.with_column("direction", "lower"))))
    assert 'class="answer"' in page and "as pasted: The text prints p = 0.4" in page


def test_a_design_s_sigma_takes_an_allocation_that_only_splits_n():
    app = run("design.py", **{"design-edit-assumptions": True})
    power = re.search(r"At n = 1,000 the power is [\d.]+", shown(app))[0]
    widget(app.text_input, "Treated for each control").set_value("2").run()
    treated, controls = map(int, re.search(r"\((\d+) treated and (\d+) controls\)", shown(app)).groups())
    assert treated == 2 * controls
    assert power in shown(app)


def test_a_paste_says_that_it_ends_a_design_s_chosen_success():
    book = replace(OPENING, design=unmarked(OPENING.design))
    app = run("design.py", book, **{"design-edit-assumptions": True, "design-paste-values": "Pain 0.3\nSleep 0.2"})
    assert "Success will mean rejecting all of them" in shown(app)
