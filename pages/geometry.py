"""Geometry: what does the test measure, and how do ρ and the weights bend it?"""

from pathlib import Path
from urllib.parse import urlencode

import streamlit as st

from pages.components import text
from pages.widgets.geometry import buttons, controls
from pages.widgets.geometry.scene_pictures import pair_picture, triple_picture
from pages.widgets.geometry.view import View

WIDGETS = Path(__file__).with_name("widgets") / "geometry"

st.html(WIDGETS / "pictures.css")
controls.read_url()
with st.container(key="fetching"):
    controls.follow_analysis()
controls.write_url()
view = controls.current().view
# On a phone, the tour's text and picture need the whole screen.
masthead = "none" if isinstance(view, View) and view.place else "flex"
st.html(f"<style>@media (max-width: 760px) {{ .st-key-masthead {{ display: {masthead} !important; }} }}</style>")

with st.container(key="stage"):
    with st.container():
        if problem := controls.current().problem:
            text.error(problem)
    with st.container(key="scene"):
        actions = st.container(horizontal=True, key="actions")
        if isinstance(view, View):
            with actions:
                buttons.pair_buttons(view.place)
            pair_picture(view)
        else:
            with actions:
                buttons.triple_buttons()
            triple_picture(view)

    buttons.handout_button(view)
    with st.expander("What the symbols mean, and a link to this scene"):
        st.html(WIDGETS / "symbols.html")
        text.fine("This link holds the scene alone, without your analysis:")
        with st.container(key="scene-link"):
            st.code(f"{st.context.url}?{urlencode(view.to_parameters())}", language=None, wrap_lines=True)
