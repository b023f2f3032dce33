"""The picture of two hypotheses. It is a component, since Streamlit's own widgets report only on release."""

from dataclasses import asdict
from html import escape

import streamlit as st

from pages.widgets.geometry import controls
from pages.widgets.geometry.component import mount, speak
from pages.widgets.geometry.pair_data import CONSTANTS, PAIR_HTML, view_data
from pages.widgets.geometry.view import View
from swcore.geometry.scene import Scene
from swcore.summaries.scene_text import fill, scene_readings


def pair_picture(view: View) -> None:
    """The story, the controls, the planes, the numbers and the tail."""
    readings = scene_readings(view.scene, view.step)
    data = CONSTANTS | view_data(view) | controls.origin() | {"readings": readings, "jump": controls.jump()}
    mount("pair", PAIR_HTML, data, on_edit_change=_follow_edit)
    spoken = "{verdict} Min-p gives {p_min_p}."
    if "dykstra" in view.layers:
        spoken += " {dykstra}"
    speak(escape(f"{data['heading']} {fill(spoken, readings)}"))


def _follow_edit() -> None:
    """Take the view at which the user let go, unless the page has since jumped to another."""
    edit = st.session_state["pair"].get("edit")
    view = controls.view()
    if edit and edit["jump"] == controls.jump() and isinstance(view, View):
        numbers = {name: str(edit[name]) for name in (*asdict(Scene()), "step")}
        controls.move(View.from_parameters(numbers | {"layers": ".".join(edit["layers"]), "tour": str(view.tour)}))
