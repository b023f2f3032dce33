"""Adding and removing hypotheses, starting from a list of them, and taking up the proposed graph."""

import streamlit as st

from pages.components import state, text
from pages.components.graph_editor import is_previewing, use_graph
from pages.components.sheet.hypothesis_grid import add_and_remove_buttons
from pages.components.state import edit, refusal, undoable
from swcore.drafts.ready_graphs import is_example_graph, sheet_in_order, with_shown_graph
from swcore.graphs.graph import Graph


def hypotheses_buttons() -> None:
    """The graph that is shown becomes the sheet's first, so that the change is made to it. A preview does not."""
    with st.container(horizontal=True):
        if is_previewing("analysis"):
            add_and_remove_buttons("analysis")
        else:
            add_and_remove_buttons("analysis", with_shown_graph)
        with st.popover("Start from a list", type="tertiary", key=f"list-{hash(tuple(state.sheet().typed_names))}"):
            typed = st.text_area("Your hypotheses, one on each line", placeholder="Overall survival\nPain", height=170)
            text.fine("They start in a fixed order, and replace the present hypotheses and their results.")
            if state.sheet().has_looks:
                text.warnings(["The interim looks go too. Add them again before you test an interim result."])
            started = st.button("Use these hypotheses", type="primary")
    if started:
        with undoable("the new list"):
            edit("analysis", lambda sheet: sheet_in_order(typed, sheet), "rows")
        st.rerun()
    with st.container():
        refusal("analysis", "rows")


def proposal_offer(graph: Graph, example: str | None) -> None:
    """Say what is an example, and that a graph which is only proposed decides nothing."""
    sheet = state.sheet()
    if is_previewing("analysis") or sheet.graph:
        text.fine(example)
        return
    what = "The graph is an example too" if is_example_graph(sheet) else "This graph, Holm’s, is only a proposal"
    with st.container(horizontal=True, vertical_alignment="center", wrap=True):
        with st.container(width="stretch"):
            text.fine(f"{example or ''} {what}: the analysis keeps its weights until you edit the graph or use it.")
        st.button("Use this graph", on_click=use_graph, args=("analysis", graph))
