"""The pictures of two and of three hypotheses, as components that run the modules in scripts/, which app.py serves.

Streamlit's own widgets report only on release, and its own chart resets its camera on every change.
"""

from collections.abc import Callable
from dataclasses import asdict, replace
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from pages.widgets.geometry import controls
from pages.widgets.geometry.pair_data import CONSTANTS, PAIR_HTML, view_data
from pages.widgets.geometry.view import LEVELS, SpaceView, View
from swcore.common.formatting import format_fixed
from swcore.common.messages import InputError
from swcore.figures.roles import coloured
from swcore.figures.space import space_figure
from swcore.geometry.scene import MAX_Z, Scene
from swcore.geometry.triple import ALL, CORRELATIONS, Triple
from swcore.summaries import triple_text
from swcore.summaries.scene_text import fill, scene_readings

# Streamlit loads a component's code from a blob, from which no relative import works. So that code only
# fetches the real module, from beside the page's address: that holds under any base path.
_LOADER = """export default async (component) =>
    (await import(new URL("geometry-scripts/%s.js", document.baseURI))).default(component);"""
_TRIPLE_HTML = Path(__file__).with_name("triple.html").read_text(encoding="utf-8")
_Z_REACH = 8.0  # of the sliders, unless a z-score lies beyond it
_MOST_STEPS = 60  # on the slider. A flat cone takes thousands, all but the first too short to see
_SUBSCRIPTS = str.maketrans("123", "₁₂₃")


def _mount(module: str, html: str, data: dict[str, Any], on_edit: Callable[[], None], spoken: str) -> None:
    """Show `html`, and call the module's default export with `data` on every run.

    A screen reader is told `spoken` once the user lets go. The picture's text changes too often to be read out.
    """
    page = controls.current()
    component = st.components.v2.component(module, html=html, js=_LOADER % module, isolate_styles=False)
    component(key=module, data=data | page.origin() | {"jump": page.jump}, on_edit_change=on_edit)
    st.html(f'<div class="spoken" role="status">{spoken}</div>')


def _latest_edit(module: str) -> dict[str, Any]:
    """The module's latest message, unless the page has since jumped to another view."""
    edit = st.session_state.get(module, {}).get("edit") or {}
    return edit if edit.get("jump") == controls.current().jump else {}


def pair_picture(view: View) -> None:
    """The story, the controls, the planes, the numbers and the tail."""
    readings = scene_readings(view.scene, view.step)
    data = CONSTANTS | view_data(view) | {"readings": readings}
    spoken = "{verdict} Min-p gives {p_min_p}."
    if "dykstra" in view.layers:
        spoken += " {dykstra}"
    _mount("pair", PAIR_HTML, data, _follow_pair, escape(f"{data['heading']} {fill(spoken, readings)}"))


def _follow_pair() -> None:
    """Take the view at which the user let go. It is checked as a link's is."""
    page, edit = controls.current(), _latest_edit("pair")
    if edit and isinstance(page.view, View):
        numbers = {name: str(edit[name]) for name in (*asdict(Scene()), "step")}
        moved = View.from_parameters(numbers | {"layers": ".".join(edit["layers"])})
        page.view = replace(moved, place=page.view.place)


def triple_picture(view: SpaceView) -> None:
    """The story, the controls, the scene in space, and the regions' probabilities."""
    triple = view.scene
    tested = triple.tested().intersections[ALL]
    step = min(view.step, len(triple.dykstra.points))
    edit = _latest_edit("triple")
    eye = np.array([edit["eye"][axis] for axis in "xyz"], dtype=float) if edit else None
    figure = space_figure(triple, whitened=view.whitened, steps=step, eye=eye)
    texts = {
        "answer": triple_text.triple_answer(triple, tested),
        "regions": triple_text.regions_table(triple),
        "mixture": triple_text.mixture_sentence(triple, tested),
        "flatness": triple_text.flatness_note(triple),
        "algorithm": triple_text.algorithm_sentences(triple),
        "step": triple_text.dykstra_sentence(triple, step),
        "corner": "" if figure.layout.meta["corner"] else "The corner lies outside the picture.",
    }
    data = {
        "figure": figure.to_json(validate=False),
        "texts": {name: coloured(text) for name, text in texts.items()},
        "sliders": _sliders(triple, step),
        "whitened": view.whitened,
        "serial": edit.get("serial"),
    }
    _mount("triple", _TRIPLE_HTML, data, _follow_triple, "" if edit.get("held") else coloured(texts["answer"]))


def _sliders(triple: Triple, step: int) -> dict[str, dict[str, Any]]:
    """Each slider's label, range and value. A correlation moves only within its `free` range."""

    def slider(name: str, label: str, low: float, high: float) -> dict[str, Any]:
        value = getattr(triple, name)
        label = label.translate(_SUBSCRIPTS)
        return {"label": label, "min": low, "max": high, "step": 0.01, "value": value, "shown": format_fixed(value)}

    reach = _Z_REACH if abs(triple.z).max() <= _Z_REACH else MAX_Z
    levels = sorted({*LEVELS, triple.alpha})
    steps = len(triple.dykstra.points)
    sliders = {name: slider(name, name, -reach, reach) for name in ("z1", "z2", "z3")}
    for name in CORRELATIONS:
        sliders[name] = slider(name, f"<span class='minor'>Correlation </span>ρ{name[3:]}", -1, 1)
        sliders[name]["free"] = triple.free_range(name)
    for name in ("w1", "w2", "w3"):
        sliders[name] = slider(name, f"<span class='minor'>Relative weight </span>{name}", 0, 1)
    sliders["alpha"] = {"label": "One-sided α", "min": 0, "max": len(levels) - 1, "step": 1, "choices": levels}
    sliders["alpha"] |= {"value": levels.index(triple.alpha), "shown": f"{triple.alpha:g}"}
    sliders["step"] = {"label": "Dykstra step", "min": 0, "max": min(steps, max(step, _MOST_STEPS)), "step": 1}
    sliders["step"] |= {"value": step, "shown": f"{step} of {steps}"}
    return sliders


def _follow_triple() -> None:
    """Take the values that the user has changed, even while a slider is held."""
    page, edit = controls.current(), _latest_edit("triple")
    if not edit or not isinstance(page.view, SpaceView):
        return
    numbers = dict(edit["changes"])
    whitened = bool(numbers.pop("whitened", page.view.whitened))
    step = int(numbers.pop("step", page.view.step))
    try:
        page.view = SpaceView(replace(page.view.scene, **numbers), whitened, step)
        page.held = edit["held"]
    except InputError as problem:
        controls.refuse(str(problem))
