"""The Design page's tabs on choosing weights, and on how far they can be trusted."""

from dataclasses import replace

import streamlit as st

from pages.components import text
from pages.components.charts import chart
from pages.components.sheet.editor import edit
from pages.components.work import compute
from swcore.figures.weights import trade_off_curves, weight_triangle
from swcore.inputs.assumptions import Assumptions, success_phrase
from swcore.inputs.formatting import label
from swcore.inputs.plan import with_share
from swcore.inputs.types import Floats
from swcore.planning.strategies import Strategy, sensitivity, trade_off
from swcore.planning.weights import optimal_weights
from swcore.summaries.design import sensitivity_table, weightings_table

_SEARCH_UNASKED_UP_TO = 4


def weight_explorer(assumed: Assumptions) -> None:
    """The best weights, and power against the weights in the picture that suits their number."""
    count = len(assumed.design.names)
    if count == 1:
        text.info("One hypothesis has no weights to choose. Add another under Assumptions.")
        return
    weights, optimum = assumed.plan.weights_for(count), None
    if count <= _SEARCH_UNASKED_UP_TO or st.toggle("Search for the best weights (takes up to half a minute)"):
        plan = assumed.plan.with_weights(None)
        optimum = compute(
            "Searching the weights", optimal_weights, assumed.design, assumed.n, plan, success=assumed.success
        )
    if optimum:
        text.plain(optimum.conclusion())
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Use the best weights", on_click=_set_weights, args=(optimum.weights,))
            text.csv_button(weightings_table(optimum), "weightings")
            text.fine(f"For the planned n = {assumed.n:,}. Checked on fresh points, so the search does not flatter it.")
    if count == 3 and optimum:
        chart(weight_triangle(optimum, weights), "weight-triangle", _set_weights)
        text.fine("Click to set the weights. On an edge one weight is 0: that hypothesis waits for the others.")
    elif count != 3:
        j = (
            0
            if count == 2
            else st.segmented_control(
                "Move the weight of", range(count), format_func=lambda k: label([k]), default=0, required=True
            )
        )
        # With two hypotheses the curve does not depend on the current weights.
        base = replace(assumed, plan=assumed.plan.with_weights(None)) if count == 2 else assumed
        if curves := compute("Tracing the trade-off", trade_off, base, j):
            figure = trade_off_curves(assumed.design.names, j, *curves, float(weights[j]))
            chart(figure, "trade-off", lambda share: _set_weights(with_share(weights, j, share)))
            text.fine("Click to set it; the rest keep their proportions. Curves are good to about 0.01.")


def sensitivity_tab(assumed: Assumptions, rivals: tuple[Strategy, ...]) -> None:
    """The power if one assumption is off."""
    plans = tuple(rival.plan for rival in rivals)
    if results := compute("Trying other assumptions", sensitivity, assumed, plans):
        phrase = success_phrase(assumed.success, assumed.design.names)
        text.plain(f"The {phrase} at n = {assumed.n:,}, if one assumption is off.")
        text.table(sensitivity_table(assumed, rivals, results), "sensitivity")
        text.fine("Where an effect is absent, rejecting its hypothesis is an error, whose chance stays at or below α.")


def _set_weights(weights: Floats) -> None:
    edit("design", lambda sheet: sheet.with_column("weight", weights))
