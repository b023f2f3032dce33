"""Design: which weights, and how many subjects?"""

from dataclasses import replace

import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.components.sheet.plan import weight_sliders
from pages.components.sheet.questions import ask
from pages.components.sheet.tabs import sheet_tabs
from pages.components.work import compute
from pages.design_widgets.inputs import adopt_buttons, goal_controls, source_buttons
from pages.design_widgets.weights import sensitivity_tab, weight_explorer
from swcore.figures import design as figures
from swcore.inputs.assumptions import Assumptions
from swcore.planning.strategies import Strategy, appraise, curve_sizes, power_curve, strategies
from swcore.summaries import design as summaries


def show_result(assumed: Assumptions, rivals: tuple[Strategy, ...]) -> None:
    appraisals = []
    for rival in rivals:
        if not (appraisal := compute(f"Computing power ({rival.title})", appraise, replace(assumed, plan=rival.plan))):
            return
        appraisals.append(appraisal)
    sentence, detail = summaries.design_sentences(assumed, appraisals)
    with answer_area:
        if appraisals[0].needed:
            text.answer(sentence, detail)
        else:
            text.error(sentence)
        text.warnings(assumed.design.notes)

    numbers, picture = st.columns([6, 5], gap="medium")
    with numbers:
        text.table(table := summaries.power_table(assumed, appraisals))
        with st.container(horizontal=True, vertical_alignment="center"):
            text.csv_button(table, "power")
            text.fine(summaries.error_sentence(appraisals))
    with picture:
        sizes = curve_sizes(assumed.n, *(own.needed or 0 for own in appraisals[1:]))
        drawn = {
            own: compute(f"Drawing the curve ({own.title})", power_curve, assumed.design, own.plan, sizes)
            for own in rivals
        }
        if curves := {own: curve for own, curve in drawn.items() if curve}:
            options = {"★ success": assumed.success, **summaries.successes(assumed)}
            figure_area = st.container()
            with st.container(horizontal=True, vertical_alignment="center"):
                success = options[st.selectbox("Curves for", list(options), width=240, label_visibility="collapsed")]
                text.csv_button(summaries.curves_table(curves, success), "power-by-n")
            with figure_area:
                chart(figures.size_curves(assumed, curves, success), "size-curves")


answer_area = st.container()
goal_controls()
goal_problems, result_area = st.container(), st.container()
details, side = st.columns([2, 1], gap="medium")
assumptions_tab, weights_tab, robust_tab = details.tabs(
    ["Assumptions", "Choose the weights", "Sensitivity"], key="design-view", on_change="rerun"
)
with assumptions_tab:
    source_buttons()
    valid = sheet_tabs("design")
with side:
    st.subheader("Chosen weights", anchor=False)
    weight_sliders("design")

assumed = None
with goal_problems, text.input_errors():
    asked = ask("design")
    if valid and not asked:
        assumed = state.workbook().assumptions()
    elif not asked:
        text.info("No result yet: a message under Assumptions says what to enter or mend.")
if assumed:
    rivals = strategies(assumed.plan, weighted_rivals=st.session_state["weighted-rivals"])
    with side:
        adopt_buttons(assumed)
        st.page_link(
            "simulation.py", label="Is a small n enough? See the paper’s trial simulated", icon=":material/casino:"
        )
    with result_area:
        show_result(assumed, rivals)
    if weights_tab.open:
        with weights_tab:
            weight_explorer(assumed)
    if robust_tab.open:
        with robust_tab:
            sensitivity_tab(assumed, rivals[:3])
