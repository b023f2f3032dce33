"""Interim looks: what can be rejected at this look, and what is needed at the next?"""

import streamlit as st

from pages.components import state, text
from pages.components.steady import keep_steady
from pages.widgets.interim.interim_answer import show_result
from pages.widgets.interim.interim_plan import plan_and_schedule, start_buttons
from pages.widgets.interim.look_entry import ask_about_looks, look_editor, tell_of_data_cut
from swcore.common.messages import InputError
from swcore.drafts.look_sheets import interim_analysis
from swcore.drafts.workbook import AnalysisName

# Until the analysis has looks, the page works on an example of its own, and leaves the analysis as it is.
name: AnalysisName = "analysis" if state.sheet().has_looks else "interim_example"

result_area = st.container(key="steady-above")
with st.container(horizontal=True, vertical_alignment="center", key="steady-above-tabs"):
    start_buttons(name)
looks_area, plan_area = st.container(key="steady-inputs").columns([13, 8], gap="medium")
with looks_area:
    message_area = look_editor(name)
with plan_area:
    plan_valid = plan_and_schedule(name)

with result_area:
    tell_of_data_cut(name)
    if not plan_valid:
        text.info("No result yet: a message under the plan says what to fix.")
    elif not ask_about_looks(name):
        try:
            show_result(name, interim_analysis(state.sheet(name)))
        except InputError as problem:
            text.info("No result yet: a message under the look’s results says what to enter or fix.")
            with message_area:
                text.error(str(problem))
keep_steady()
