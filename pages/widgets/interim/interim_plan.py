"""Whose trial the page shows, and its plan: the schedule, the test and α."""

from dataclasses import replace

import streamlit as st

from pages.components import state, text
from pages.components.sheet.plan_editor import intersection_test_choice, plan_controls, weight_sliders
from pages.components.sheet.schedule_editor import schedule_editor
from pages.components.state import undoable
from pages.widgets.interim.look_entry import show_look
from swcore.drafts.look_sheets import BLANK_TRIAL, check_test, with_looks, without_looks
from swcore.drafts.workbook import INTERIM_EXAMPLE, OPENING, AnalysisName
from swcore.drafts.worksheet import Worksheet


def start_buttons(name: AnalysisName) -> None:
    """The ways from the example to the visitor's own trial, and back. They go in a horizontal container."""
    analysis = state.sheet()
    has_work = analysis != OPENING.analysis
    is_example = name == "interim_example"
    if is_example and has_work:
        about = "It keeps the hypotheses, the strategy and α that you have on Estimates and Strategy."
        if st.button("Add looks to my analysis", type="primary", help=about):
            if analysis.borrowed:
                state.announce("Whatever was still an example’s has been left out.")
            _start("adding looks", with_looks(analysis))
    if st.button(
        "Start a blank trial",
        type="primary" if is_example and not has_work else "secondary",
        help="It replaces the analysis on the Estimates page.",
    ):
        _start("starting afresh", BLANK_TRIAL)
    if not is_example:
        if st.button("Remove the looks", help="The analysis has a single look again, and the looks’ results go."):
            _start("removing the looks", without_looks(analysis))
    elif state.sheet(name) != INTERIM_EXAMPLE:
        if st.button("Make this my analysis", help="It replaces the analysis on the Estimates page."):
            state.announce("This is your analysis now. Replace every number that is still the example’s.")
            _start("replacing the analysis", state.sheet(name))
        if st.button("Reset the example"):
            with undoable("the reset"):
                state.update(interim_example=None)
            st.rerun()
        with st.container(width=330):
            text.fine("You have changed the example. A saved file or a report holds it only once it is your analysis.")


def _start(what: str, sheet: Worksheet) -> None:
    with undoable(what):
        state.set_workbook(replace(state.workbook(), analysis=sheet, interim_example=None))
    show_look("analysis", None)
    st.rerun()


def plan_and_schedule(name: AnalysisName) -> bool:
    """Returns whether they can be read, and suit each other."""
    st.subheader("The plan", anchor=False)
    valid = schedule_editor(name, with_count=True)
    message_area = st.container()
    if name == "analysis":
        valid &= plan_controls()
    else:
        intersection_test_choice(name, "Intersection test")
        weight_sliders(name)
    with message_area, text.input_errors():
        if valid:
            check_test(state.sheet(name))
            return True
    return False
