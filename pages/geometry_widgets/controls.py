"""The Geometry page's own state, and the buttons that jump to another view. None of it touches the analysis."""

from dataclasses import replace
from itertools import combinations
from uuid import uuid4

import streamlit as st

from pages.components import state, text
from swcore.editing.tour import TOUR, place_of
from swcore.editing.view import PARAMETERS, View
from swcore.geometry.scene import pair_scene
from swcore.inputs.errors import InputError
from swcore.inputs.formatting import mention

LEVELS = (0.001, 0.005, 0.01, 0.0125, 0.025, 0.05, 0.1)

session = st.session_state


def view() -> View:
    """What is shown."""
    current: View = session["view"]
    return current


def jump() -> str:
    """A name for the latest jump, by which the browser tells a new view from an answer about its own."""
    return str(session.get("scene-jump", ""))


def origin() -> str:
    """Which hypotheses of the analysis the view started from, if it did."""
    return str(session.get("scene-origin", ""))


def show(new: View, origin: str = "") -> None:
    """Jump to another view."""
    session.update({"view": new, "scene-jump": uuid4().hex, "scene-origin": origin, "scene-problem": ""})


def move(new: View) -> None:
    """Change the view by hand."""
    session["view"] = new


def follow_url() -> None:
    """On arrival, take the view from the URL. From then on, keep the URL in step with the view."""
    given = {name: st.query_params[name] for name in PARAMETERS if name in st.query_params}
    if "view" not in session:
        try:
            show(View.from_parameters(given))
        except InputError as problem:
            show(View())
            session["scene-problem"] = f"This link’s scene cannot be shown, so here is the opening one. {problem}"
    if given != (wanted := view().to_parameters()):
        others = {name: value for name, value in st.query_params.items() if name not in PARAMETERS}
        st.query_params.from_dict(wanted | others)


def show_pair(first: int, second: int) -> None:
    """Jump to two hypotheses of the current analysis."""
    sheet, current = state.sheet(), session.get("view", View())
    try:
        scene = pair_scene(sheet.estimates(), sheet.plan(), first, second)
    except InputError as problem:
        show(current, origin())
        session["scene-problem"] = f"That pair cannot be shown. {problem}"
        return
    show(
        View(scene, current.layers),
        f"Here H1 is the analysis’s {mention(sheet.names(), first)}, and H2 is its "
        f"{mention(sheet.names(), second)}. Playing leaves the analysis as it is.",
    )


def pair_buttons() -> None:
    """Into, along and out of the tour, and to the analysis's hypotheses."""
    place = place_of(view().tour)

    def go(to: int) -> None:
        show(View.at_stop(to) if 1 <= to <= len(TOUR) else replace(view(), tour=0))

    if place:
        st.button("Back", key="tour-back", on_click=go, args=(place - 1,), disabled=place == 1)
    else:
        st.empty()
    # One button, with one key and one place in the row, leads all the way. That is what keeps the keyboard's focus.
    forward = "Take the tour" if not place else "Next" if place < len(TOUR) else "Finish"
    icon = None if place else ":material/school:"
    st.button(forward, key="tour-forward", icon=icon, type="primary", on_click=go, args=(place + 1,))
    if place:
        st.button("End tour", on_click=go, args=(0,))
    else:
        _pair_menu()


def _pair_menu() -> None:
    names = state.sheet().typed_names
    pairs = list(combinations(range(len(names)), 2))
    if not pairs:
        st.button(
            "From my analysis",
            disabled=True,
            help="Your analysis has one hypothesis, so there is no pair to start from.",
        )
        return
    st.menu_button(
        "From my analysis",
        pairs,
        key="pair-menu",
        on_click=lambda: show_pair(*session["pair-menu"]),
        format_func=lambda pair: text.literal(" with ".join(mention(names, j) for j in pair)),
    )
