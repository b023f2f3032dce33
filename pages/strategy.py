"""Strategy: which hypotheses come first, and where does their α go?"""

import streamlit as st

from pages.components import state, text
from pages.components.graph_editor import graph_editor, is_previewing
from pages.components.steady import keep_steady
from pages.widgets.strategy.hypothesis_buttons import hypotheses_buttons, proposal_offer
from pages.widgets.strategy.picture import show_picture
from pages.widgets.strategy.tests_compared import current_analysis, show_comparison
from swcore.drafts.example_cells import example_note

answer_area = st.container(key="steady-above")
picture_area, side = st.container(key="steady-inputs").columns(2, gap="medium")
sheet = state.sheet()
names = None
with side:
    graph = graph_editor("analysis")
    hypotheses_buttons()
    with st.container(), text.input_errors():
        names = sheet.names()

if graph and names:
    with side:
        analysis = current_analysis(graph, names, answer_area)
    with picture_area:
        show_picture(graph, names, analysis)
    if analysis:
        with side:
            show_comparison(*analysis, answer_area, in_use=bool(sheet.graph) and not is_previewing("analysis"))
    with answer_area:
        proposal_offer(graph, example_note(sheet))
else:
    with answer_area:
        text.info("No picture yet: a message below says what to fix.")
keep_steady()
