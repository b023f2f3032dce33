"""The Geometry page's state, and the ways to set it. None of it touches the analysis.

The view changes in two ways. The user moves it in the browser, or a button or a link makes it jump to another.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from uuid import uuid4

import streamlit as st

from pages.components import state
from pages.components.current import HAS_LOOKS
from pages.components.work import compute
from pages.widgets.geometry.view import PARAMETERS, SpaceView, View, view_of
from swcore.common.arrays import Key
from swcore.common.formatting import label
from swcore.common.messages import InputError
from swcore.drafts.example_cells import is_example, refuse_example_leftovers
from swcore.drafts.worksheet import Worksheet
from swcore.geometry.from_analysis import members_drawn, scene_of
from swcore.geometry.scene import Scene
from swcore.inference.closure import closed_test
from swcore.summaries.scene_origin import departures, origin_sentence

session = st.session_state


@dataclass
class PageState:
    """The view, and all else that lasts from one jump to the next.

    If it was taken from the analysis in `sheet`, `source` names the hypotheses and `departure` says how it differs.
    """

    view: View | SpaceView
    sheet: Worksheet | None = None
    source: str = ""
    departure: str = ""
    problem: str = ""
    """Why a view that was asked for is not shown. Were this to go before the next jump, the picture would move."""
    held: bool = False
    """While a slider is held, its passing values stay out of the browser's history."""
    jump: str = field(default_factory=lambda: uuid4().hex)
    """A name by which the browser tells a new view from an answer about the one that it has."""

    def origin(self) -> dict[str, str]:
        """The two notes above the picture."""
        if self.sheet and self.sheet != state.sheet():
            return {"origin": "", "departure": "Your analysis has changed since this scene was taken from it."}
        return {"origin": self.source, "departure": self.departure}


def current() -> PageState:
    """The state of this visitor's page."""
    page: PageState = session.setdefault("scene-state", PageState(View()))
    return page


def show(view: View | SpaceView, sheet: Worksheet | None = None, source: str = "", departure: str = "") -> None:
    """Jump to another view."""
    session.update({"scene-state": PageState(view, sheet, source, departure), "scene-wanted": ()})


def refuse(problem: str) -> None:
    """Keep the view, and say why."""
    current().problem = problem
    current().held = False
    session["scene-wanted"] = ()


def read_url() -> None:
    """On arrival, take the view from the URL. A scene of the analysis, as after a refresh, gets its notes back."""
    if "scene-state" in session or session.get("scene-wanted"):
        return
    given = _given()
    try:
        view = view_of(given)
    except InputError as fault:
        show(SpaceView() if "z3" in given else View())
        refuse(f"This link’s scene cannot be shown, so here is the opening one. {fault}")
        return
    show(view)
    if given and not (isinstance(view, View) and view.place):
        with suppress(InputError):  # an analysis that is still being typed has no scenes
            show_hypotheses(members_drawn(state.sheet().estimates(), state.sheet().plan(), view.scene))


def write_url() -> None:
    """Keep the URL in step with the view."""
    wanted = current().view.to_parameters()
    if _given() != wanted and not current().held:
        others = {name: value for name, value in st.query_params.items() if name not in PARAMETERS}
        st.query_params.from_dict(wanted | others)


def _given() -> dict[str, str]:
    return {name: value for name, value in st.query_params.items() if name in PARAMETERS}


def show_hypotheses(members: Key) -> None:
    """Ask for two or three hypotheses of the current analysis. The page fetches them, since it can show progress."""
    session["scene-wanted"] = tuple(sorted(members))


def follow_analysis() -> None:
    """Jump to the hypotheses that were asked for, if any were, keeping the way in which they are shown."""
    if not (members := session.get("scene-wanted")):
        return
    sheet = state.sheet()
    if sheet.has_looks:
        refuse(f"This page draws the test of a single look, so the scene is not your analysis’s. {HAS_LOOKS}")
        return
    try:
        refuse_example_leftovers(sheet)
        estimates, plan = sheet.estimates(), sheet.plan()
        scene = scene_of(estimates, plan, members)
        view = current().view
        if isinstance(scene, Scene):
            view = replace(view, scene=scene, place=0) if isinstance(view, View) else View(scene)
        else:
            view = replace(view, scene=scene) if isinstance(view, SpaceView) else SpaceView(scene)
        if result := compute("Testing your analysis", closed_test, estimates, plan):
            source = origin_sentence(result, members, example=is_example(sheet))
            show(view, sheet, source, departures(result, members, scene))
    except InputError as fault:
        refuse(f"{label(members)} cannot be shown, so this is another scene. {fault}")
