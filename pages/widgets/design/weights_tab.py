"""The Design page's tab on choosing weights, or a graph's initial shares."""

from dataclasses import replace

import numpy as np
import streamlit as st

from pages.components import text
from pages.components.charts import chart
from pages.components.work import compute
from pages.widgets.design.switching import switch_button, switch_to
from swcore.common.arrays import Floats
from swcore.common.formatting import label
from swcore.design.assumptions import Assumptions
from swcore.figures.weight_plots import trade_off_curves, weight_triangle
from swcore.inputs.plan import has_interim_looks, reweighted, with_weight
from swcore.planning.optimal_weights import optimal_weights
from swcore.planning.robustness import trade_off
from swcore.planning.strategies import SEARCH_UNASKED_UP_TO, Appraisal, at_best_weights
from swcore.summaries.design_looks import extension_notes
from swcore.summaries.strategy_tables import saving_table, weightings_table


def weight_explorer(assumed: Assumptions, appraisals: tuple[Appraisal, ...]) -> None:
    """Power against the weights, and what comes from the test and what from the weights."""
    count = len(assumed.design.names)
    n = appraisals[0].power.n  # for the picture and for the table beside it, so that both show the same best weights
    if count == 1:
        text.info("One hypothesis has no weights to choose. Add another above.")
        return
    search = count <= SEARCH_UNASKED_UP_TO or st.toggle("Search for the best weights (takes up to a minute)")
    explorer, saving = st.columns([3, 2], gap="medium")
    with explorer:
        if has_interim_looks(assumed.plan):
            st.subheader("For a single look", anchor=False)
            text.fine("These weights, orders and powers leave the looks out. Use one to see its size with the looks.")
        if appraisals[0].strategy.order:
            best = [other.strategy for other in appraisals[1:] if other.strategy.order]
            text.plain(f"The best fixed order is {best[0].variant}." if best else "Yours is the best fixed order.")
            if best:
                st.button("Use the best order", on_click=switch_to, args=(best[0].plan,))
        else:
            _explore(replace(assumed, plan=assumed.plan.without_looks()), n, search=search)
    with saving:
        if search and has_interim_looks(assumed.plan):
            st.subheader("Largest sizes with the looks", anchor=False)
        if search and (at_best := compute("Tuning each test", at_best_weights, assumed, n)):
            text.plain("Down a column is what comes from the test, and along a row what comes from the weights.")
            table = saving_table(appraisals, at_best)
            text.table(table)
            with st.container(horizontal=True, vertical_alignment="center"):
                text.csv_button(table, "tests-and-weights")
                switch_button("Switch to a test at its best", [replace(one.strategy, tuned="best") for one in at_best])
            text.fine(f"Each test’s weights are tuned at n = {n:,.0f}, for the assumed effects: see also Scenarios.")
            text.fine(*extension_notes(at_best))


def _explore(assumed: Assumptions, n: float, *, search: bool) -> None:
    """The best weights, and power against the weights in the picture that suits their number."""
    plan = assumed.plan
    count = len(assumed.design.names)
    weights = plan.weights_for(count)
    optimum = None
    even = reweighted(plan, np.full(count, 1 / count))  # what does not depend on the weights is computed once

    def use(weights: Floats) -> None:
        switch_to(reweighted(plan, weights))

    if search:
        optimum = compute("Searching the weights", optimal_weights, assumed.design, n, even, success=assumed.success)
    if optimum:
        text.plain(optimum.conclusion())
        with st.container(horizontal=True, vertical_alignment="center"):
            title = f"Use {'the best' if np.ptp(optimum.weights) else 'equal'} {'shares' if plan.graph else 'weights'}"
            st.button(title, on_click=use, args=(optimum.weights,), disabled=np.allclose(weights, optimum.weights))
            text.csv_button(weightings_table(optimum), "weightings")
            text.fine(f"For n = {n:,.0f}. Checked on fresh points, so the search does not flatter it.")
    if count == 3 and optimum:
        chart(weight_triangle(optimum, weights / weights.sum()), "weight-triangle", use)
        on_edge = "it gets only what the graph passes on" if plan.graph else "it waits for the others"
        text.fine(f"Click to set the weights. On an edge one hypothesis has weight 0, and {on_edge}.")
    elif count != 3:
        j = 0
        if count > 2:
            j = st.segmented_control(
                "Move the weight of", range(count), format_func=lambda k: label([k]), default=0, required=True
            )
        traced = replace(assumed, plan=even) if count == 2 else assumed
        if curves := compute("Tracing the trade-off", trade_off, traced, n, j):
            figure = trade_off_curves(assumed.design.names, j, *curves, float(weights[j]))
            chart(figure, "trade-off", lambda weight: use(with_weight(weights, j, weight)))
            text.fine("Click to set it; the rest keep their proportions. Curves are good to about 0.01.")
