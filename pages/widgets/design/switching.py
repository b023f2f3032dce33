"""Switching the design or its strategy for another, and taking either to the analysis."""

from collections.abc import Sequence

import streamlit as st

from pages.components import state, text
from pages.components.state import undoable
from swcore.design.assumptions import Assumptions
from swcore.design.design import Design
from swcore.drafts.designing import with_strategy
from swcore.drafts.example_cells import is_example
from swcore.drafts.sheet_filling import sheet_of_design
from swcore.inputs.plan import Plan
from swcore.planning.strategies import Strategy


def set_design(design: Design, plan: Plan) -> None:
    """Make this the design."""
    state.set_workbook(state.workbook().replaced("design", sheet_of_design(design, plan)))


def switch_button(title: str, strategies: Sequence[Strategy]) -> None:
    """A menu that makes one of these the chosen strategy."""
    plans = {strategy.title: strategy.plan for strategy in strategies}
    if picked := st.menu_button(title, list(plans), type="tertiary", key=f"design-{title}"):
        switch_to(plans[picked])
        st.rerun()


def switch_to(plan: Plan) -> None:
    """Give the design this plan's test, and its weights or graph."""
    with undoable("the change of strategy"):
        state.set_sheet("design", with_strategy(state.sheet("design"), plan))


def adopt_buttons(assumed: Assumptions) -> None:
    """Copy the strategy to an analysis of the same hypotheses, or start an analysis from the whole design."""
    names = assumed.design.names
    analysed = state.sheet().typed_names
    by_name = sorted(analysed) == sorted(names)
    by_place = len(analysed) == len(names) and not is_example(state.sheet())

    # These act in the run, not in a callback, so that they see an edit that came with the same click.
    what = "this graph" if assumed.plan.graph else "these weights"
    if len(names) > 1 and (by_name or by_place) and st.button(f"Adopt {what} in my analysis"):
        order = [names.index(name) for name in analysed] if by_name else range(len(names))
        with undoable("adopting the strategy"):
            state.edit("analysis", lambda sheet: with_strategy(sheet, state.sheet("design").reordered(order).plan()))
        st.toast(f"The analysis now has this test and {what}. It keeps its own α, margins and directions.")
        st.rerun()
    if len(names) > 1 and by_place and not by_name:
        text.fine(f"The analysis is about other hypotheses: {', '.join(analysed)}. It would take them in that order.")
    if st.button(
        "Start an analysis from this design",
        help="It takes these hypotheses with their scales, margins, strategy and any looks. The assumed effects stand "
        "in until you have estimates.",
    ):
        with undoable("replacing the analysis"):
            state.set_workbook(state.workbook().with_designed_analysis())
        if state.sheet().has_looks:
            state.announce(
                "The analysis has the design’s hypotheses, strategy and looks. Its planned information is the design’s "
                "events for a time to event, and otherwise its analysed subjects in the two arms compared."
            )
            st.switch_page("interim.py")
        st.toast("The Estimates page now has these hypotheses, scales, margins, strategy and α.")
        st.rerun()
