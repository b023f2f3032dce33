"""The graph's picture, its download, and the steps of Bonferroni's shortcut on it."""

from collections.abc import Sequence

import streamlit as st

from pages.components import text
from pages.components.delivery import deliver
from pages.components.graph_editor import PREVIEW, graph_picture, is_previewing
from pages.components.work import compute
from swcore.graphs.graph import Graph
from swcore.inference.closure import closed_test
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import Plan
from swcore.summaries.graph_text import shortcut_steps

session = st.session_state


def show_picture(graph: Graph, names: Sequence[str], analysis: tuple[Estimates, Plan] | None) -> None:
    """Step 0 is the graph as the protocol has it. Without results there are no others."""
    is_preview = is_previewing("analysis")
    if session.get("shortcut_of") != (graph, analysis):
        session.update(shortcut_of=(graph, analysis), shortcut_step=0)
    buttons, words = st.container(horizontal=True, vertical_alignment="center"), st.container()
    with words:
        if is_preview:
            text.info(PREVIEW)
        result = analysis and compute("Testing", closed_test, analysis[0], analysis[1].with_test("bonferroni"))
        steps = shortcut_steps(result) if result else []
        step = min(session.shortcut_step, len(steps))
        if step:
            text.info(f"Bonferroni, step {step} of {len(steps)}. {steps[step - 1].sentence}")
    rejected = steps[step - 1].rejected if step else ()
    moving = 0 < step < len(steps)  # the last step rejects nothing, so no α moves in it
    svg = graph_picture(graph, names, rejected, key="preview" if is_preview else "strategy", moving=moving)
    with buttons:
        if steps:
            _step_buttons(step, len(steps))
        if st.button("SVG", icon=":material/download:", type="tertiary", help="The graph before any rejection."):
            deliver(svg, "graph.svg", "image/svg+xml")


def _step_buttons(step: int, last: int) -> None:
    def go(to: int) -> None:
        session.shortcut_step = to

    # One button, with one key and one place in the row, leads all the way, and so keeps the keyboard's focus.
    forward = {0: "Step through Bonferroni", last: "Finish"}.get(step, "Next")
    after = (step + 1) % (last + 1)
    st.button(forward, key="shortcut-forward", icon=":material/chevron_right:", width=215, on_click=go, args=(after,))
    if step:
        st.button("Back", key="shortcut-back", icon=":material/chevron_left:", on_click=go, args=(step - 1,))
