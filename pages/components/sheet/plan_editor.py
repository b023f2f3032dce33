"""The widgets that edit a plan, for the analysis and the design alike."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components import state, text
from pages.components.state import SheetName, edit, undoable
from swcore.common.formatting import label
from swcore.common.messages import InputError
from swcore.drafts.cells import cell_text
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.workbook import OPENING
from swcore.graphs.graph import Graph
from swcore.inference.registry import INTERSECTION_TESTS, procedure_name
from swcore.inputs.plan import TESTS, Plan, with_weight

WEIGHTS, FIXED_ORDER, GRAPH = _STRATEGIES = ("Weights", "Fixed order", "A graph")


def edit_plan(name: SheetName, **changes: Any) -> None:
    """Change some fields of a sheet's plan."""
    state.set_sheet(name, state.sheet(name).with_plan(**changes))


def plan_controls() -> bool:
    """The analysis's whole plan, to stand beside its numbers. Returns whether α and any graph can be read."""
    draft = state.sheet().plan_draft
    plan_picker("analysis", st.container(horizontal=True, vertical_alignment="bottom"))
    valid = False
    with text.input_errors():
        replace(draft, looks=None).plan()  # the looks have a page of their own
        valid = True
    if draft.graph:
        title = "Change the order" if draft.graph.order() else "See and edit the graph"
        st.page_link("strategy.py", label=title, icon=":material/account_tree:")
    weight_sliders("analysis")
    advice = "Explore freely, but error control needs all this fixed before the data are seen."
    if not state.sheet().has_looks:
        advice += " An interim result must not be tested at the full α: use Interim looks."
    text.fine(advice)
    if st.session_state.pop("to-strategy", False):
        st.switch_page("strategy.py")
    return valid


def plan_picker(name: SheetName, row: DeltaGenerator) -> None:
    """The strategy, the intersection test and α, in the horizontal container `row`."""
    sheet = state.sheet(name)
    strategy = GRAPH if sheet.graph else WEIGHTS
    if sheet.graph and sheet.graph.order():
        strategy = FIXED_ORDER
    with row:
        if len(sheet.rows) > 1 or sheet.graph:
            st.selectbox(
                "Strategy",
                width=135,
                help="Weights: all hypotheses at once, as in the paper. Fixed order: one after another, each at the "
                "whole α. A graph: shares of α that pass along edges.",
                **state.bound_choice(f"{name}-strategy", _STRATEGIES, strategy, partial(choose_strategy, name)),
            )
            if strategy != FIXED_ORDER:  # in a fixed order all tests are the same
                intersection_test_choice(name, "Intersection test")
        _alpha_input(name)  # last, so that nothing moves when the checkbox appears


def _alpha_input(name: SheetName) -> None:
    sheet = state.sheet(name)
    draft = sheet.plan_draft

    def choose_sides(two_sided: bool) -> None:
        edit(name, lambda sheet: replace(sheet, plan_draft=sheet.plan_draft.with_sides(two_sided)))

    st.text_input(
        "Two-sided α" if draft.two_sided else "One-sided α",
        help="The family-wise error rate: the chance of rejecting any true hypothesis. An interim look "
        "may spend only a part of it.",
        width=110,
        **state.bound(f"{name}-alpha", cell_text(draft.alpha, 10), lambda typed: edit_plan(name, alpha=typed)),
    )
    if sheet != OPENING.sheet(name):  # the opening screen is kept plain
        st.checkbox(
            "α is two-sided",
            help="Each hypothesis is then tested one-sided at half of it, in its direction of benefit.",
            **state.bound(f"{name}-sides", draft.two_sided, choose_sides),
        )


def intersection_test_choice(name: SheetName, title: str, width: int = 145) -> None:
    """The tests as a menu, under the names that they have with this strategy."""
    draft = state.sheet(name).plan_draft
    # A test's name depends only on whether there is a graph. Over looks too it is Bonferroni, and not Holm's procedure.
    graph = Graph.holm(2) if draft.graph or state.sheet(name).has_looks else None
    names = {test: procedure_name(Plan(test, graph=graph)) for test in TESTS}
    about = "\n\n".join(f"**{names[test]}.** {INTERSECTION_TESTS[test].wording.summary}" for test in TESTS)
    binding = state.bound_choice(
        f"{name}-{title}-{bool(graph)}", TESTS, draft.test, lambda test: edit_plan(name, test=test)
    )
    st.selectbox(title, format_func=names.__getitem__, help=about, width=width, **binding)


def choose_strategy(name: SheetName, strategy: str) -> None:
    """A fixed order starts from the top row down, and a graph as Holm's."""
    sheet = state.sheet(name)
    graph = None
    if strategy == FIXED_ORDER:
        graph = GraphCells.of(Graph.fixed_sequence(len(sheet.rows)))
    elif strategy == GRAPH:
        graph = GraphCells.of(Graph.holm(len(sheet.rows)))
        if name == "analysis":  # its graph is edited on the Strategy page, where a fixed order can be the start
            graph = sheet.graph or graph
            st.session_state["to-strategy"] = True
    with undoable("the change of strategy"):
        edit_plan(name, graph=graph)


def weight_sliders(name: SheetName) -> None:
    """A slider for each hypothesis's weight; the others make room. A graph has none."""
    sheet = state.sheet(name)
    if len(sheet.rows) == 1 or sheet.graph:
        return
    try:
        weights, names = sheet.weights(), sheet.names()
    except InputError:
        return  # the grid of hypotheses says what is wrong

    def move(j: int, weight: float) -> None:
        edit(name, lambda sheet: sheet.with_column("weight", with_weight(sheet.weights(), j, weight)))

    for j, hypothesis in enumerate(names):
        # A screen reader speaks a label as it is, so it must not hold the backslashes of `text.literal`.
        title = label([j]) if hypothesis == label([j]) else f"{label([j])}: {text.label_safe(hypothesis)}"
        binding = state.bound(f"{name}-weight-{j}", round(float(weights[j]), 2), partial(move, j))
        st.slider(f"Weight of {title}", 0.0, 1.0, step=0.01, **binding)
