"""Every page on awkward analyses, without a browser. Each figure drawn must also be valid Plotly."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

from swcore import Design, Estimates, Graph, Plan
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.sheet_filling import sheet_of_design, sheet_of_estimates
from swcore.drafts.workbook import OPENING
from tests.drafts.test_designing import TRIAL
from tests.drafts.test_doses import DOSES
from tests.oracles import ar1

ROUTER = Path(__file__).parents[2] / "pages" / "router.py"
OPENING_TITLE = "Which hypotheses do I reject?"


@pytest.fixture(autouse=True)
def validated_figures(monkeypatch):
    build = go.Figure.__init__
    monkeypatch.setattr(go.Figure, "__init__", lambda self, *args, _validate=True, **more: build(self, *args, **more))


def run(page, book=OPENING, **session):
    app = AppTest.from_file(ROUTER, default_timeout=120)
    for key, value in {"workbook": book, **session}.items():
        app.session_state[key] = value
    app.switch_page(page).run()
    if page != "estimates.py" and app.title[0].value == OPENING_TITLE:
        app.switch_page(page).run()  # a route that is not its file's name is known only after a first run
    assert not app.exception
    assert (app.title[0].value == OPENING_TITLE) == (page == "estimates.py")
    return app


def shown(app):
    return " ".join(element.proto.body for element in app.get("html"))


def analysis(count):
    return replace(OPENING, analysis=sheet_of_estimates(Estimates(np.linspace(3, 1, count), ar1(count, 0.3)), Plan()))


@pytest.mark.parametrize("page", ["estimates.py", "closed_test.py"])
@pytest.mark.parametrize("count", [1, 5, 7])
def test_any_number_of_hypotheses(page, count):
    assert "H1" in shown(run(page, analysis(count))).split('class="answer"')[1][:120]


def test_what_all_doses_lack_is_asked_for_once():
    sheet = DOSES.design.with_row(0, spread="").with_row(1, spread="", value="")
    page = shown(run("design.py", replace(DOSES, design=sheet)))
    assert "enter “SD” for Walk; “Difference” for Walk, High." in page


@pytest.mark.parametrize("page", ["estimates.py", "closed_test.py", "design.py"])
@pytest.mark.parametrize(
    "fault", [{"name": ""}, {"value": "x"}, {"weight": "-1"}, {"margin": "1,234"}, {"name": "Composite score"}]
)
def test_a_fault_gets_a_message_and_no_answer(page, fault):
    book = replace(OPENING, analysis=OPENING.analysis.with_row(0, **fault), design=OPENING.design.with_row(0, **fault))
    text = shown(run(page, book))
    assert "message error" in text
    assert 'class="answer"' not in text


@pytest.mark.parametrize(("outcome", "measure"), [("any", "Power gained"), ("both", "Subjects saved")])
def test_power_curves_with_every_option(outcome, measure):
    options = {
        "outcome": outcome,
        "measure": measure,
        "weight": 0.95,
        "carrier": "smaller effect",
        "bonferroni": True,
        "simulate": True,
        "rhos": [-0.95],
    }
    text = shown(run("power.py", bahadur=True, **{f"power-{name}": value for name, value in options.items()}))
    assert "Bahadur slope" in text
    assert "nan" not in text


@pytest.mark.parametrize(
    ("count", "tab", "expected"),
    [
        (1, "Choose the weights", "no weights to choose"),
        (2, "Choose the weights", "best weights"),
        (3, "Choose the weights", "Click to set"),
        (5, "Choose the weights", "Click to set"),
        (2, "Sensitivity", "H2 absent"),
    ],
)
def test_design_tabs(count, tab, expected):
    sheet = sheet_of_design(Design(np.linspace(0.1, 0.05, count), ar1(count, 0.3)), Plan())
    assert expected in shown(
        run("design.py", replace(OPENING, design=sheet, success="expected"), **{"design-view": tab})
    )


@pytest.mark.parametrize(
    ("graph", "tab"),
    [
        (None, "Power"),
        *product([Graph.fixed_sequence(3), Graph.gatekeeping(1, 2)], ["Choose the weights", "Scenarios"]),
        (Graph.gatekeeping(1, 2), "Sensitivity"),
        (Graph.fixed_sequence(3), "For the protocol"),
    ],
)
def test_a_design_from_endpoints_under_each_kind_of_strategy(graph, tab):
    book = replace(TRIAL, design=TRIAL.design.with_plan(graph=graph and GraphCells.of(graph), test="bonferroni"))
    text = shown(run("design.py", book, **{"design-view": tab}))
    assert "events for H3 (Death)" in text
    assert "message error" not in text


def test_an_unreachable_target_names_the_hypothesis_and_keeps_the_table():
    text = shown(run("design.py", replace(OPENING, design=OPENING.design.with_row(1, value="-1"))))
    assert "“Score if event-free” is not better than its margin" in text
    assert "Power at n = 1,000" in text


def test_simulation_reports_degenerate_trials_and_refuses_too_many():
    assert "degenerate" in shown(run("simulation.py", **{"simulation-n": "12", "simulation-trials": "200"}))
    assert "from 1 to 1,000,000" in shown(run("simulation.py", **{"simulation-trials": "2000000"}))


@pytest.mark.parametrize("tab", ["Power", "Choose the weights", "Scenarios", "Sensitivity", "For the protocol"])
def test_a_design_with_two_doses(tab):
    book = replace(DOSES, design=DOSES.design.with_plan(graph=GraphCells.of(Graph.two_doses()), test="bonferroni"))
    editors = {"design-edit-assumptions": True, "design-edit-graph": True}
    text = shown(run("design.py", book, **{"design-view": tab}, **editors))
    assert "on High and" in text
    assert "message error" not in text
