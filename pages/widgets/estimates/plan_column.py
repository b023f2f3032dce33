"""The plan beside the numbers."""

from dataclasses import replace

import streamlit as st

from pages.components import state, text
from pages.components.sheet.plan_editor import plan_picker, weight_sliders


def plan_controls() -> bool:
    """Returns whether α and any graph can be read."""
    draft = state.sheet().plan_draft
    plan_picker("analysis", st.container(horizontal=True, vertical_alignment="bottom"))
    valid = False
    with text.input_errors():
        replace(draft, looks=None).plan()  # the looks have a page of their own
        valid = True
    if draft.graph:
        title = "Change the order" if draft.fixed_order() else "See and edit the graph"
        st.page_link("strategy.py", label=title, icon=":material/account_tree:")
    weight_sliders("analysis")
    advice = "Explore freely, but error control needs all this fixed before the data are seen."
    if not state.sheet().has_looks:
        advice += " An interim result must not be tested at the full α: use Interim looks."
    text.fine(advice)
    if st.session_state.pop("to-strategy", False):
        st.switch_page("strategy.py")
    return valid
