"""The Strategy page, and the Closed test page on graphs, without a browser."""

from dataclasses import replace

import numpy as np
import pytest
from streamlit.dataframe_util import convert_arrow_bytes_to_pandas_df

from swcore import Estimates, Graph, Plan
from swcore.drafts.ready_graphs import sheet_in_order, shown_graph
from swcore.drafts.sheet_filling import sheet_of_estimates
from swcore.drafts.workbook import OPENING
from swcore.graphs.graph import fixed_order
from swcore.inputs.plan import TESTS
from tests.oracles import ar1
from tests.pages.test_pages import run, shown, validated_figures  # noqa: F401

RATIOS = Estimates.from_intervals(
    [0.76, 0.82, 0.8, 0.9], [0.66, 0.68, 0.67, 0.75], [0.88, 0.98, 0.95, 1.08], None, ratio=True
)


def book(estimates, plan):
    return replace(OPENING, analysis=sheet_of_estimates(estimates, plan))


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
    return app.session_state["workbook"].analysis


def test_a_visit_shows_an_example_and_changes_nothing():
    app = run("strategy.py")
    for words in ("would reject", "Bonferroni, it adds H2.", "is our extension", "The graph is an example too"):
        assert words in shown(app)
    press(app, "Step through Bonferroni")
    assert "step 1 of 2" in shown(app)
    assert app.session_state["workbook"] == OPENING
    assert press(app, "Use this graph").graph == shown_graph(OPENING.analysis)
    assert "The graph is an example" not in shown(app)


def test_adding_and_renaming_keep_the_graph_that_is_shown():
    before = shown_graph(OPENING.analysis)
    assert shown_graph(OPENING.analysis.with_row(0, name="Survival")) == before
    app = run("strategy.py")
    after = press(app, "Add a hypothesis").graph.graph()
    assert after == Graph([*before.shares, 0], np.pad(before.edges, (0, 1)))
    assert "H4 can never be tested" in shown(app)
    assert "No tests yet" in shown(app)


def test_a_list_is_put_in_order():
    app = run("strategy.py", replace(OPENING, analysis=sheet_in_order("OS\n\n PFS \nPain", OPENING.analysis)))
    assert "H1 (OS) → H2 (PFS) → H3 (Pain)" in shown(app)
    app.button(key="analysis-order-Earlier-2").click().run()
    assert fixed_order(app.session_state["workbook"].analysis.graph.graph()) == (0, 2, 1)


@pytest.mark.parametrize(
    ("shares", "edges", "words"),
    [
        ({0: "0.5"}, {}, "The shares of α sum to more than 1"),
        ({}, {(0, 2): "1/3"}, "The edges from H1 (row 1) sum to more than 1"),
        ({}, {(1, 2): "−0.1"}, "(row 2, column 3) is -0.1, which is negative"),
        ({}, {(1, 1): "0.2"}, "The edge from H2 to itself"),
        ({1: "half"}, {}, "The share of H2"),
    ],
)
def test_a_faulty_cell_is_named_and_gets_no_answer(shares, edges, words):
    sheet = OPENING.analysis.with_plan(graph=shown_graph(OPENING.analysis).with_cells(shares, edges))
    text = shown(run("strategy.py", replace(OPENING, analysis=sheet)))
    assert words in text
    assert 'class="answer"' not in text


@pytest.mark.parametrize("test", TESTS)
def test_ratios_without_correlations(test):
    work, needs = book(RATIOS, Plan(test, direction="lower", graph=Graph.two_doses())), test in TESTS[:2]
    text = shown(run("strategy.py", work))
    assert ("No decision yet" in text) == needs
    assert ">Simes</th>" in text
    assert ">Min-p</th>" not in text
    assert ("no result yet" in shown(run("closed_test.py", work))) == needs


@pytest.mark.parametrize("graph", [Graph.holm(1), Graph.fixed_sequence(3), Graph.fallback([0.5, 0.3, 0, 0, 0, 0])])
def test_graphs_of_any_size(graph):
    count = len(graph.weights)
    work = book(Estimates(np.linspace(3, 1, count), ar1(count, 0.3)), Plan(graph=graph))
    for app in (run("strategy.py", work), run("closed_test.py", work)):
        assert "H1" in shown(app).split('class="answer"')[1][:160]


@pytest.mark.parametrize("count", [8, 11])
def test_a_large_family_says_what_is_left_out_and_lists_all_on_demand(count):
    app = run("closed_test.py", book(Estimates.from_pvalues([0.000336929] * count, None), Plan("bonferroni")))
    assert f"of the {2 ** (count - 1):,} intersections that hold H1" in shown(app)
    assert not app.dataframe
    app.session_state["all-intersections"] = True
    table = app.run().dataframe[0]
    assert len(table.value) == 2**count - 1
    styled = table.proto.arrow_data.styler.display_values
    assert "0.000337" in set((convert_arrow_bytes_to_pandas_df(styled) if styled else table.value)["p"])


@pytest.mark.parametrize(("test", "name"), [("bonferroni", "Holm"), ("simes", "Hommel")])
@pytest.mark.parametrize("page", ["estimates.py", "strategy.py", "closed_test.py"])
def test_the_answer_has_the_name_that_was_chosen(page, test, name):
    text = shown(run(page, book(RATIOS, Plan(test, direction="lower"))))
    assert name in text.split('class="answer"')[1].split("</div>")[0]


@pytest.mark.parametrize("page", ["estimates.py", "strategy.py"])
def test_names_that_a_grid_cuts_alike_are_given_in_full(page):
    sheet = sheet_in_order("Progression-free survival, all\nPain\nProgression-free survival, PD-L1", OPENING.analysis)
    text = shown(run(page, replace(OPENING, analysis=sheet)))
    assert "H1: Progression-free survival, all · H3: Progression-free survival, PD-L1" in text


def test_a_ready_made_graph_that_does_not_fit_says_so_and_replaces_nothing():
    choices = {"analysis-graph-tabs": "Ready-made graphs", "analysis-graph-kind": "Two doses, two endpoints"}
    app = run("strategy.py", **choices)
    assert "This graph takes four hypotheses, and there are 3" in shown(app)
    assert 'class="answer"' not in shown(app)
    assert app.session_state["workbook"] == OPENING
    app.session_state["analysis-graph-tabs"] = "Ready-made graphs"  # a browser would send the open tab
    assert press(app, "Add a hypothesis").graph is None
    app.session_state["analysis-graph-tabs"] = "Ready-made graphs"
    assert press(app, "Use this graph").graph.graph() == Graph.two_doses()


def test_a_design_is_not_changed_by_a_preview():
    work = replace(OPENING, design=OPENING.design.with_plan(graph=shown_graph(OPENING.design), test="bonferroni"))
    app = run("design.py", work, **{"design-edit-graph": True, "design-graph-tabs": "Ready-made graphs"})
    assert "A preview" in shown(app)
    assert 'class="answer"' in shown(app)
    assert app.session_state["workbook"] == work
