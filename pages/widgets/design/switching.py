"""Switching the design to another strategy."""

from collections.abc import Sequence

import streamlit as st

from pages.components import state
from pages.components.undo import undoable
from swcore.drafts.designing import with_strategy
from swcore.inputs.plan import Plan
from swcore.planning.strategies import Strategy


def switch_button(title: str, strategies: Sequence[Strategy]) -> None:
    """A menu that makes one of these the chosen strategy."""
    plans = {strategy.title: strategy.plan for strategy in strategies}
    if picked := st.menu_button(title, list(plans), type="tertiary", key=f"design-{title}"):
        choose(plans[picked])
        st.rerun()


def choose(plan: Plan) -> None:
    """Give the design this plan's test, and its weights or graph."""
    with undoable("the change of strategy"):
        state.set_sheet("design", with_strategy(state.sheet("design"), plan))
