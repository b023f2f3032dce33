"""The intersection tests side by side on the graph that is shown."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components import state, text
from pages.components.current import HAS_LOOKS, link_to_looks
from pages.components.graph_editor import use_graph
from pages.components.sheet.plan_editor import intersection_test_choice
from pages.components.work import compute
from swcore.common.messages import InputError, warnings_among
from swcore.drafts.example_cells import refuse_example_leftovers
from swcore.drafts.graph_cells import GraphCells
from swcore.graphs.graph import Graph, fixed_order
from swcore.inference.closure import closed_test
from swcore.inference.registry import procedure_name
from swcore.inference.results import ClosedTestResult
from swcore.inference.standardise import obstacle
from swcore.inputs.estimates import Estimates, has_correlations
from swcore.inputs.plan import TEST_NAMES, TESTS, Plan
from swcore.summaries.graph_text import EXTENSION, comparison_sentence, comparison_table, graph_sentence

_NO_CORRELATIONS = (
    "Signed Wald and min-p need the correlations. Enter them on the Estimates page, which can also show what these "
    "two tests would give over a range of correlations."
)
_IN_ORDER = "In a fixed order all tests agree, since each intersection has all its α on one hypothesis."


def current_analysis(graph: Graph, names: Sequence[str], answer_area: DeltaGenerator) -> tuple[Estimates, Plan] | None:
    """The estimates and their plan with this graph, or None after saying why they cannot be had."""
    sheet = state.sheet().with_plan(graph=GraphCells.of(graph))
    if sheet.has_looks:
        with answer_area:
            text.answer(graph_sentence(graph, names), HAS_LOOKS)
        link_to_looks()
        return None
    why = "With results, this page compares the intersection tests on the graph."
    if sheet.has_numbers:
        try:
            refuse_example_leftovers(sheet)
            sheet.check()
            return sheet.estimates(), sheet.plan()
        except InputError as problem:
            why = str(problem)
    with answer_area:
        text.answer(graph_sentence(graph, names), f"No tests yet. {why}")
    st.page_link("estimates.py", label="Enter the results on the Estimates page", icon=":material/arrow_back:")
    return None


def show_comparison(estimates: Estimates, plan: Plan, answer_area: DeltaGenerator, *, in_use: bool) -> None:
    """The table and the way to the Closed test page here, and the answer in `answer_area`."""
    assert plan.graph
    in_order = bool(fixed_order(plan.graph))
    results, obstacles = {}, {}
    with st.container(gap=None):
        for test in [plan.test] if in_order else TESTS:
            variant = plan.with_test(test)
            if problem := obstacle(estimates, variant):
                obstacles[test] = problem
            elif result := compute(f"Testing on the graph ({TEST_NAMES[test]})", closed_test, estimates, variant):
                results[test] = result

    with answer_area:
        if plan.test in results:
            sentence = comparison_sentence(results, plan.test, proposed=not in_use)
            text.answer(sentence, _IN_ORDER if in_order else f"{_other_name(plan)} {EXTENSION}".strip())
        else:
            why = obstacles.get(plan.test, "The test was cancelled.")
            text.answer(graph_sentence(plan.graph, estimates.names), f"No decision yet. {why} {EXTENSION}")
    if not results:
        return
    with st.container(key="tests-compared"):
        if in_use:
            text.table(comparison_table(results, plan.test), "tests-on-the-graph")
        else:
            text.table(comparison_table(results, None))
    if obstacles and not has_correlations(estimates):
        text.fine(_NO_CORRELATIONS)
    elif obstacles and plan.test not in obstacles:
        text.fine(" ".join(obstacles.values()))
    deciding_notes = results[plan.test].notes if plan.test in results else estimates.notes
    _show_warnings(deciding_notes, results.values(), shown_elsewhere=plan.graph.notes)
    _next_steps(plan.graph, in_use=in_use)


def _other_name(plan: Plan) -> str:
    """A sentence for a visitor who chose Holm or Hommel, and meets that test here under another name."""
    chosen = procedure_name(replace(plan, graph=None))
    if chosen == procedure_name(plan):
        return ""
    return f"{procedure_name(plan)} is the test that, with weights and no graph, gives {chosen}’s procedure."


def _show_warnings(
    deciding: Sequence[str], results: Iterable[ClosedTestResult], shown_elsewhere: Sequence[str]
) -> None:
    """The warnings of the test that decides, and in small print those that only other tests have."""
    text.warnings(note for note in warnings_among(deciding) if note not in shown_elsewhere)
    for note in dict.fromkeys(note for result in results for note in warnings_among(result.notes)):
        if note not in (*deciding, *shown_elsewhere):
            text.fine(note)


def _next_steps(graph: Graph, *, in_use: bool) -> None:
    """The choice of the test that decides, and the way to the Closed test page."""
    if not fixed_order(graph):
        if in_use:
            intersection_test_choice("analysis", "The test that decides, fixed before the data are seen", width=370)
        text.fine("Only Bonferroni can be stepped through on the graph. The other tests go through every intersection.")
    if in_use:
        st.page_link("closed_test.py", label="See why, on the Closed test page", icon=":material/account_tree:")
    elif st.button(
        "Use this graph, and see why on the Closed test page", type="tertiary", icon=":material/account_tree:"
    ):
        use_graph("analysis", graph)
        st.switch_page("closed_test.py")
