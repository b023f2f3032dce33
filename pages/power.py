"""Power curves: when does the signed Wald test beat min-p, and when does it lose?"""

import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.components.work import compute
from pages.widgets.geometry.controls import show
from pages.widgets.geometry.view import View
from swcore.common.formatting import format_number
from swcore.figures import first_study_plots as figures
from swcore.geometry.pair import Outcome
from swcore.geometry.scene import Scene
from swcore.paper.first_study import PAPER_CORRELATIONS, Comparison, simulated_powers
from swcore.summaries import first_study_text as summaries

OUTCOMES: dict[Outcome, str] = {"intersection": "The intersection", "any": "At least one", "both": "Both"}
CORRELATIONS = sorted({*PAPER_CORRELATIONS, *figures.MAP_CORRELATIONS, -0.95, 0.95})

session = st.session_state
answer_area = st.container()

columns = st.columns([3.2, 2, 2, 2, 2.6], gap="medium")
outcome = columns[0].segmented_control(
    "Power to reject",
    OUTCOMES,
    format_func=OUTCOMES.__getitem__,
    required=True,
    help="The intersection test shows only that some effect is real. A protocol needs the closed test to reject a "
    "named hypothesis: at least one, or both.",
    **state.kept("power-outcome", "intersection"),
)
alpha = columns[1].select_slider(
    "One-sided α", [0.001, 0.005, 0.01, 0.025, 0.05, 0.1], **state.kept("power-alpha", 0.025)
)
target = columns[2].slider(
    "Min-p’s power",
    0.5,
    0.99,
    step=0.01,
    help="The effects are scaled so that the unweighted min-p test has this power.",
    **state.kept("power-target", 0.9),
)
weight = columns[3].slider(
    "Signed Wald weight",
    0.5,
    0.95,
    step=0.05,
    help="0.5 is equal weights. Min-p and Bonferroni stay unweighted.",
    **state.kept("power-weight", 0.5),
)
weighted_effect = columns[4].segmented_control(
    "That weight is on the",
    ["larger effect", "smaller effect"],
    required=True,
    **state.kept("power-carrier", "larger effect"),
)
if weighted_effect == "smaller effect":
    weight = round(1 - weight, 2)
comparison = Comparison(alpha, target, weight, outcome or "intersection")

rho, ratio = session.setdefault("power-point", (-0.3, 0.7))
ratio = max(ratio, comparison.ratios(0.1)[0])
curves_area, map_area = st.columns([6, 5], gap="medium")
with curves_area:
    figure_area = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Correlations"):
            chosen = st.multiselect(
                "A curve for each ρ",
                CORRELATIONS,
                format_func=format_number,
                max_selections=9,
                **state.kept("power-rhos", list(PAPER_CORRELATIONS)),
            )
        rhos = tuple(sorted(chosen)) or PAPER_CORRELATIONS
        bonferroni = st.toggle("Bonferroni", **state.kept("power-bonferroni", False))
        simulate = st.toggle(
            "Simulation", help="As in the paper: 100,000 seeded draws a point.", **state.kept("power-simulate", False)
        )
        text.csv_button(lambda: summaries.curves_table(comparison, rhos), "power-curves")
    text.fine(
        "Two hypotheses, as in the paper’s Figure 2. Effects are in standard errors: ratio 1 means equally strong, "
        "0 that only one is real, and below 0 that the other is harmful."
        + ("" if chosen else " No ρ is chosen, so the paper’s seven are shown.")
    )
    with figure_area:
        simulated = None
        if simulate:
            simulated = compute("Simulating", simulated_powers, comparison, rhos, comparison.ratios(0.1))
        chart(figures.power_curves(comparison, rhos, bonferroni=bonferroni, simulated=simulated), "power-curves")
with map_area:
    with st.container(horizontal=True, vertical_alignment="center"):
        measure = st.segmented_control(
            "Map of",
            ["Power gained", "Subjects saved"],
            required=True,
            label_visibility="collapsed",
            **state.kept("power-measure", "Power gained"),
        )
        text.fine("against min-p. Click a point.")
    gains = figures.gain_map(comparison, (rho, ratio), subjects=measure == "Subjects saved")
    chart(gains, "gain-map", lambda cell: session.update({"power-point": tuple(map(float, cell.split()))}))
    text.plain(summaries.point_sentence(comparison, rho, ratio))
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("See this point’s geometry", icon=":material/change_history:", type="tertiary"):
            z_max = float(comparison.z_max((rho,), (ratio,))[0, 0])
            show(View(Scene(round(z_max, 2), round(ratio * z_max, 2), rho, comparison.weight, alpha), ("boundaries",)))
            st.switch_page("geometry.py")
        st.page_link("design.py", label="Compare for my own trial", icon=":material/straighten:")

with answer_area:
    advice = "A protocol needs the closed test to name a hypothesis, which gains less: try “At least one”."
    text.answer(
        summaries.curves_sentence(comparison, rhos),
        advice if outcome == "intersection" else "This is the closed test’s power, which is what a protocol needs.",
    )

details = st.expander(
    "Bahadur efficiency at the selected point: the paper’s limit, and the ratio at a real α",
    key="bahadur",
    on_change="rerun",
)
if details.open:
    with details:
        unweighted = Comparison(alpha, target)
        text.plain(summaries.bahadur_sentence(unweighted, rho, ratio))
        over_ratio, over_level = figures.bahadur_figures(unweighted, rho, ratio)
        left, right = st.columns(2)
        with left:
            chart(over_ratio, "bahadur-by-ratio")
        with right:
            chart(over_level, "bahadur-by-level")
        text.fine("Both figures compare the two intersection tests at equal weights, as the paper’s result does.")
