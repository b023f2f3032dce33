"""Estimates: given my estimates and their covariance, which hypotheses do I reject?"""

import streamlit as st

from pages.components import state, text
from pages.components.current import HAS_LOOKS, link_to_looks
from pages.components.sheet.plan_editor import plan_controls
from pages.components.sheet.question_buttons import ask
from pages.components.sheet.tabs import sheet_tabs
from pages.components.state import undoable
from pages.components.steady import keep_steady
from pages.components.work import compute
from pages.widgets.estimates.estimates_answer import show_result
from swcore.drafts.example_cells import example_note, example_sheet, is_example
from swcore.drafts.worksheet import Worksheet
from swcore.inference.what_if import needed_alone
from swcore.paper.examples import EXAMPLES
from swcore.summaries.closed_test_text import needs_sentence

BLANK = Worksheet.blank(["H1", "H2"], "intervals")

result_area = st.container(key="steady-above")
numbers_area, plan_area = st.container(key="steady-inputs").columns([3, 2], gap="medium")
with numbers_area:
    with st.container(horizontal=True, vertical_alignment="center", key="steady-above-tabs"):
        blank = st.button("Start a blank analysis")
        chosen = st.menu_button("Load an example", EXAMPLES, format_func=lambda example: example.title)
        note = example_note(state.sheet()) if is_example(state.sheet()) else None
        with st.container(width=400):
            text.fine(note or "Have a row for each subject instead? Use Subject data.")
    if chosen or blank:
        with undoable("loading the example" if chosen else "starting afresh"):
            state.set_sheet("analysis", example_sheet(chosen) if chosen else BLANK)
        st.rerun()
    numbers_valid = sheet_tabs("analysis")
with plan_area:
    plan_valid = plan_controls()

result = None
with result_area:
    if state.sheet().has_looks:
        text.info(
            f"{HAS_LOOKS} The hypotheses and the plan below apply there. The numbers below are tested only if a look "
            "takes them."
        )
        link_to_looks()
    elif not state.sheet().has_numbers:
        text.info("No result yet. Type or paste your results below, with a row for each hypothesis.")
    elif not ask("analysis"):
        if numbers_valid and plan_valid:
            result = show_result()
        else:
            text.info("No result yet: a message below says what to enter or fix.")
if result and not result.plan.graph and len(result.names) > 1:
    with plan_area:
        needed = compute("Finding what each hypothesis needs", needed_alone, result)
        if needed is not None:
            text.fine(needs_sentence(result.plan, needed))
keep_steady()
