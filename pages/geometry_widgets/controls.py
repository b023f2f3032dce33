"""The Geometry page's own state, and the ways to set it. None of it touches the analysis."""

from uuid import uuid4

import streamlit as st

from pages.components import state
from swcore.editing.view import PARAMETERS, SpaceView, View, view_of
from swcore.geometry.scene import pair_scene
from swcore.geometry.triple import triple_of
from swcore.inputs.checks import listed
from swcore.inputs.errors import InputError
from swcore.inputs.formatting import label, mention
from swcore.inputs.types import Key

LEVELS = (0.001, 0.005, 0.01, 0.0125, 0.025, 0.05, 0.1)

session = st.session_state


def view() -> View | SpaceView:
    """What is shown."""
    current: View | SpaceView = session.get("view", View())
    return current


def jump() -> str:
    """A name for the latest jump, by which the browser tells a new view from an answer about its own."""
    return str(session.get("scene-jump", ""))


def origin() -> str:
    """Which hypotheses of the analysis the view started from, if it did."""
    return str(session.get("scene-origin", ""))


def problem() -> str:
    """Why the view that was last asked for is not shown, if it is not."""
    return str(session.get("scene-problem", ""))


def show(new: View | SpaceView, origin: str = "") -> None:
    """Jump to another view."""
    move(new)
    session.update({"scene-jump": uuid4().hex, "scene-origin": origin, "scene-problem": ""})


def move(new: View | SpaceView, *, held: bool = False) -> None:
    """Change the view by hand. While a slider is `held`, its passing values stay out of the browser's history."""
    session.update({"view": new, "scene-held": held})


def refuse(message: str) -> None:
    """Keep the view, and say why until the next jump. A message that went sooner would move the picture."""
    move(view())
    session["scene-problem"] = message


def follow_url() -> None:
    """On arrival, take the view from the URL. From then on, keep the URL in step with the view."""
    given = {name: value for name, value in st.query_params.items() if name in PARAMETERS}
    if "view" not in session:
        try:
            show(view_of(given))
        except InputError as fault:
            show(SpaceView() if "z3" in given else View())
            refuse(f"This link’s scene cannot be shown, so here is the opening one. {fault}")
    if given != (wanted := view().to_parameters()) and not session.get("scene-held"):
        others = {name: value for name, value in st.query_params.items() if name not in PARAMETERS}
        st.query_params.from_dict(wanted | others)


def show_pair(first: int, second: int) -> None:
    """Jump to two hypotheses of the current analysis."""
    show_hypotheses((first, second))


def show_hypotheses(members: Key) -> None:
    """Jump to two or three hypotheses of the current analysis, keeping the way in which they are shown."""
    sheet, current, members = state.sheet(), view(), tuple(sorted(members))
    new: View | SpaceView
    try:
        if len(members) == 2:
            layers = current.layers if isinstance(current, View) else ()
            new = View(pair_scene(sheet.estimates(), sheet.plan(), *members), layers)
        else:
            whitened = isinstance(current, SpaceView) and current.whitened
            new = SpaceView(triple_of(sheet.estimates(), sheet.plan(), members), whitened)
    except InputError as fault:
        refuse(f"{label(members)} cannot be shown. {fault}")
        return
    here = listed(label([j]) for j in range(len(members)))
    there = listed(mention(sheet.names(), j) for j in members)
    show(new, f"Here {here} are the analysis’s {there}. Playing leaves the analysis as it is.")
