"""The Geometry page's own state and controls. None of it touches the analysis."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import streamlit as st

from pages.components import state, text
from swcore.editing.view import LAYERS, PARAMETERS, TOUR, Layer, View, tour_view
from swcore.figures.planes import Limits, axis_limits
from swcore.geometry.scene import MAX_RHO, MAX_Z, pair_scene
from swcore.inputs.errors import InputError
from swcore.inputs.formatting import mention
from swcore.summaries.scene import dykstra_sentence

_LAYER_NAMES: dict[Layer, str] = {
    "boundaries": "Rejection boundaries",
    "outcomes": "Closed test’s outcome",
    "draws": "Null draws",
    "dykstra": "Dykstra’s steps",
}
_LEVELS = (0.001, 0.005, 0.01, 0.0125, 0.025, 0.05, 0.1)
_SWEEP_END, _SWEEP_STEP = 0.9, 0.05

session = st.session_state


def view() -> View:
    """What is shown."""
    current: View = session["view"]
    return current


def show(new: View) -> None:
    """Jump to another view, with axes that fit it."""
    session.update(view=new, limits=(0, 0), sweep=[])


def follow_url() -> None:
    """On arrival, take the view from the URL. From then on, keep the URL in step with the view."""
    given = {name: st.query_params[name] for name in PARAMETERS if name in st.query_params}
    if "view" not in session:
        show(View())
        try:
            show(View.from_parameters(given))
        except InputError as problem:
            session["scene-problem"] = f"This link’s scene cannot be shown, so here is the opening one. {problem}"
    if given != (wanted := view().to_parameters()):
        others = {name: value for name, value in st.query_params.items() if name not in PARAMETERS}
        st.query_params.from_dict(wanted | others)


def limits() -> Limits:
    """Axes that hold the scene and any sweep under way. They grow only when a point would leave them."""
    scenes = [replace(view().scene, rho=rho) for rho in (view().scene.rho, *session["sweep"])]
    session["limits"] = fitted = axis_limits(scenes, session["limits"])
    return fitted


def change(**changes: Any) -> None:
    """Change the scene by hand, which ends a sweep."""
    session.update(view=replace(view(), scene=replace(view().scene, **changes)), sweep=[])


def sweep_on() -> bool:
    """Take the sweep's next step, if one is under way."""
    if not session["sweep"]:
        return False
    rho, *rest = session["sweep"]
    change(rho=rho)
    session["sweep"] = rest
    return True


def _toggle_sweep() -> None:
    start, end = round(view().scene.rho / _SWEEP_STEP), round(_SWEEP_END / _SWEEP_STEP)
    steps = [*range(start + 1, end), *range(end, -end, -1), *range(-end, start)]
    session["sweep"] = [] if session["sweep"] else [*(round(step * _SWEEP_STEP, 2) for step in steps), view().scene.rho]


def scene_controls() -> None:
    """Sliders, and the z-scores for the keyboard."""
    scene = view().scene

    def bound(name: str, value: float) -> dict[str, Any]:
        return state.bound(f"scene-{name}", float(value), lambda new: change(**{name: new}))

    rho, sweep, weight, alpha, z1, z2 = st.columns([5, 2.2, 4, 3.5, 2.4, 2.4], vertical_alignment="center")
    rho.slider("Correlation ρ of the two estimates", -MAX_RHO, MAX_RHO, step=0.01, **bound("rho", round(scene.rho, 2)))
    playing = bool(session["sweep"])
    sweep.button(
        "Stop" if playing else "Sweep ρ",
        icon=f":material/{'pause' if playing else 'play_arrow'}:",
        on_click=_toggle_sweep,
        key="sweep-button",
        width="stretch",
    )
    weight.slider("Weight w₁ of H1 (H2 has the rest)", 0.0, 1.0, step=0.01, **bound("weight", round(scene.weight, 2)))
    alpha.select_slider("One-sided α", sorted({*_LEVELS, scene.alpha}), **bound("alpha", scene.alpha))
    for column, name, title, value in ((z1, "z1", "z₁", scene.z1), (z2, "z2", "z₂", scene.z2)):
        column.number_input(title, -MAX_Z, MAX_Z, step=0.1, format="%.2f", **bound(name, value))


def layer_controls() -> None:
    """The layers, and the stepper for Dykstra's algorithm."""

    def choose(chosen: list[Layer]) -> None:
        session["view"] = replace(view(), layers=tuple(layer for layer in LAYERS if layer in chosen))

    st.pills(
        "Layers",
        LAYERS,
        selection_mode="multi",
        wrap=True,
        format_func=_LAYER_NAMES.__getitem__,
        **state.bound("layers", list(view().layers), choose, "default"),
    )
    if "dykstra" in view().layers:
        last = len(view().scene.dykstra().points)
        stepper = state.bound(
            "dykstra-step", min(view().step, last), lambda step: session.update(view=replace(view(), step=step))
        )
        st.number_input(f"Dykstra step, of {last}", 1, last, **stepper)
        text.fine(dykstra_sentence(view().scene, view().step))


def tour_buttons() -> None:
    """Into, along and out of the tour."""
    stop = view().tour
    if not stop:
        st.button("Take the tour", icon=":material/school:", type="primary", on_click=show, args=(tour_view(1),))
        return
    st.button("Back", on_click=lambda: show(tour_view(stop - 1)), disabled=stop == 1)
    st.button("Next", type="primary", on_click=lambda: show(tour_view(stop + 1)), disabled=stop == len(TOUR))
    st.button("End tour", on_click=show, args=(replace(view(), tour=0),))


def show_pair(first: int, second: int) -> None:
    """Jump to two hypotheses of the current analysis."""
    sheet, layers = state.sheet(), session.get("view", View()).layers
    try:
        show(View(pair_scene(sheet.estimates(), sheet.plan(), first, second), layers))
        state.announce(
            f"Here H1 is the analysis’s {mention(sheet.names(), first)}, and H2 is its "
            f"{mention(sheet.names(), second)}. Playing leaves the analysis as it is."
        )
    except InputError as problem:
        session["scene-problem"] = f"That pair cannot be shown. {problem}"


def pair_menu() -> None:
    """A menu of the analysis's pairs."""
    names = state.sheet().typed_names
    pairs = list(combinations(range(len(names)), 2))
    if not pairs:
        text.fine("Your analysis has one hypothesis, so there is no pair to start from.")
        return
    st.menu_button(
        "From my analysis",
        pairs,
        key="pair-menu",
        on_click=lambda: show_pair(*session["pair-menu"]),
        format_func=lambda pair: text.literal(" with ".join(mention(names, j) for j in pair)),
    )
