"""Geometry: what does the test measure, and how do ρ and the weights bend it?"""

from pathlib import Path
from urllib.parse import urlencode

import streamlit as st

from pages.components import text
from pages.widgets.geometry import buttons, controls
from pages.widgets.geometry.pair_picture import pair_picture
from pages.widgets.geometry.triple_picture import triple_picture
from pages.widgets.geometry.view import View

WIDGETS = Path(__file__).with_name("widgets") / "geometry"

st.html(WIDGETS / "pictures.css")
controls.read_url()
with st.container(key="fetching"):
    controls.follow_analysis()
controls.write_url()
view = controls.view()
# On a phone, the tour's text and picture need the whole screen.
masthead = "none" if isinstance(view, View) and view.tour else "flex"
st.html(f"<style>@media (max-width: 760px) {{ .st-key-masthead {{ display: {masthead} !important; }} }}</style>")

with st.container(key="stage"):
    with st.container():
        # It stays until the next jump: were it to go when the user lets go, the picture would move.
        if problem := controls.problem():
            text.error(problem)
    with st.container(key="scene"):
        actions = st.container(horizontal=True, key="actions")
        if isinstance(view, View):
            with actions:
                buttons.pair_buttons(view)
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
