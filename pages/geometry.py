"""Geometry: what does the test measure, and how do ρ and the weights bend it?"""

import time
from pathlib import Path
from urllib.parse import urlencode

import streamlit as st

from pages.components import text
from pages.components.charts import chart
from pages.geometry_widgets import controls
from pages.geometry_widgets.planes import draggable_planes
from swcore.editing.view import TOUR
from swcore.figures.null_tail import tail_figure
from swcore.geometry.scene import REGION_NAMES, Scene
from swcore.summaries.scene import region_formula, scene_sentences, scene_table, shares_sentence

SECONDS_A_FRAME = 0.16

st.html(Path(__file__).with_name("geometry_widgets") / "style.css")
controls.follow_url()
view = controls.view()
scene = view.scene
wald = scene.tested("signed_wald")

with st.container():
    if problem := st.session_state.pop("scene-problem", None):
        text.error(problem)
    story, buttons = st.columns([5, 2], vertical_alignment="center")
    with story:
        if view.tour:
            stop = TOUR[view.tour - 1]
            text.answer(f"{view.tour} of {len(TOUR)}: {stop.title}", stop.text)
        else:
            sentence, detail = scene_sentences(scene, wald)
            text.answer(sentence, "A made-up example. " * (scene == Scene()) + detail)
    with buttons, st.container(horizontal=True, horizontal_alignment="right"):
        controls.tour_buttons()
        if not view.tour:
            controls.pair_menu()
controls.scene_controls()

picture, side = st.columns([5, 2], gap="medium")
with picture:
    draggable_planes(view, controls.limits(), lambda z1, z2: controls.change(z1=z1, z2=z2))
with side:
    with st.container(key="readout"):
        st.markdown(f"**Region: {REGION_NAMES[scene.region]}**")
        st.latex(region_formula(scene, wald), width="content")
        text.table(scene_table([wald, scene.tested("min_p")]))
    controls.layer_controls()

st.subheader("From distance to p-value", anchor=False)
text.plain(shares_sentence(scene, wald))
image = st.session_state.get("tail-image", "png")
chart(tail_figure(scene, wald), "null-tail", image=image)
st.radio(
    "The camera button on this figure saves", ["png", "svg"], format_func=str.upper, horizontal=True, key="tail-image"
)
with st.expander("What the symbols mean, and a link to this scene"):
    st.markdown(
        "- $z_j$ is effect $j$ in standard errors beyond its margin, signed so that larger is better. "
        "L1 is the line $z_1 = 0$ and L2 the line $z_2 = 0$.\n"
        "- Whitening is $u = R^{-1/2} z$, where $R$ is the correlation matrix. This is the paper’s Figure 1.\n"
        "- Weighting is drawn so that the heavier coordinate stays put. Then $Q$ is the squared whitened distance "
        "times the larger weight squared: a quarter of it at equal weights.\n"
        "- The regions and the null draws refer to the weighted point. The rejection boundaries and the closed test’s "
        "outcome refer to the estimate itself. All three tests use the same weights."
    )
    text.fine("This link holds the scene alone, without your analysis:")
    st.code(f"{st.context.url}?{urlencode(view.to_parameters())}", language=None, wrap_lines=True)

if controls.sweep_on():
    time.sleep(SECONDS_A_FRAME)
    st.rerun()
