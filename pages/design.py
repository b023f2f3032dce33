"""Design: which strategy and weights, and how many subjects?"""

import streamlit as st

from pages.components import state, text
from pages.components.graph_editor import graph_picture
from pages.components.sheet.plan_editor import plan_picker, weight_sliders
from pages.components.sheet.question_buttons import ask
from pages.components.sheet.schedule_editor import look_count_choice
from pages.components.work import compute
from pages.widgets.design.assumption_editors import assumptions_area
from pages.widgets.design.design_answer import comparison, power_curve, power_tab, protocol_tab, show_answer
from pages.widgets.design.endpoint_table import weight_boxes
from pages.widgets.design.goal import goal_controls
from pages.widgets.design.looks_tab import looks_area, looks_tab, show_stopping
from pages.widgets.design.scenario_tabs import scenarios_tab, sensitivity_tab
from pages.widgets.design.switching import adopt_buttons
from pages.widgets.design.weights_tab import weight_explorer
from swcore.planning.strategies import Appraisal, appraise, compare
from swcore.summaries.design_looks import comparison_notes

TABS = {
    "Power": power_tab,
    "Choose the weights": weight_explorer,
    "Scenarios": scenarios_tab,
    "Sensitivity": sensitivity_tab,
    "For the protocol": protocol_tab,
}

# The answer keeps its height while there is none, so that the boxes below stay under the pointer.
st.html("<style>.st-key-design-answer { min-height: 4.4rem; }</style>")
answer_area = st.container(key="design-answer")
controls = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
with controls:
    goal_controls()
    look_count_choice("design")
plan_picker("design", controls)
with st.container():
    obstacle, graph_area = assumptions_area()
    looks_obstacle, stopping_area = looks_area()

sheet = state.sheet("design")
if len(sheet.rows) == 1:
    curve_area, comparison_area = st.columns([2, 1], gap="medium")
elif graph_area:
    curve_area, comparison_area = st.columns([3, 2], gap="medium")
else:
    weights_area, curve_area, comparison_area = st.columns([3, 5, 5], gap="medium")
    graph_area = weights_area
    with weights_area:
        if sheet.form != "endpoints":
            weight_sliders("design")
        elif not sheet.graph:
            weight_boxes()

# The chosen strategy's answer goes to the browser before its rivals are sized.
assumed = chosen = None
with answer_area, text.input_errors():
    if not ask("design"):
        if obstacle or looks_obstacle:
            text.info(f"No result yet: {obstacle or looks_obstacle}")
        else:
            assumed = state.workbook().assumptions(scenarios=False)
            if chosen := compute("Sizing the trial", appraise, assumed):
                show_answer(assumed, chosen)

if assumed and chosen:
    if assumed.plan.graph and graph_area:
        with graph_area:
            graph_picture(assumed.plan.graph, assumed.design.names)
    if stopping_area:
        with stopping_area, text.input_errors():
            show_stopping(assumed, chosen)
    appraisals: tuple[Appraisal, ...] = (chosen,)
    shown = appraisals
    with comparison_area, text.input_errors():
        appraisals = tuple(compute("Comparing the strategies", compare, assumed) or appraisals)
        shown = comparison(appraisals)
    with curve_area, text.input_errors():
        power_curve(assumed, shown)
    with st.container():
        text.fine(*comparison_notes(assumed, appraisals))
    tabs = {"Looks": looks_tab, **TABS} if sheet.has_looks else TABS
    key = "design-view-with-looks" if sheet.has_looks else "design-view"
    for tab, show in zip(st.tabs(list(tabs), key=key, on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab, text.input_errors():
                show(assumed, shown if show is power_tab else appraisals)
    with st.container(horizontal=True, vertical_alignment="center"):
        adopt_buttons(assumed)
