"""The picture of three hypotheses. It is a component, since Streamlit's own chart resets its camera on every change."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from pages.widgets.geometry import controls
from pages.widgets.geometry.component import mount, speak
from pages.widgets.geometry.view import LEVELS, SpaceView
from swcore.common.formatting import format_fixed
from swcore.common.messages import InputError
from swcore.figures.roles import coloured
from swcore.figures.space import space_figure
from swcore.geometry.scene import MAX_Z
from swcore.geometry.triple import ALL, CORRELATIONS
from swcore.summaries import triple_text as summaries

_HTML = Path(__file__).with_name("triple.html").read_text(encoding="utf-8")
_Z_REACH = 8.0  # of the sliders, unless a z-score lies beyond it
_MOST_STEPS = 60  # on the slider. A flat cone takes thousands, all but the first too short to see
_SUBSCRIPTS = str.maketrans("123", "₁₂₃")


def triple_picture(view: SpaceView) -> None:
    """The story, the controls, the scene in space, and the regions' probabilities."""
    triple = view.triple
    tested = triple.tested().intersections[ALL]
    step = min(view.step, len(triple.dykstra.points))
    edit = _latest_edit()
    eye = np.array([edit["eye"][axis] for axis in "xyz"], dtype=float) if edit else None
    figure = space_figure(triple, whitened=view.whitened, steps=step, eye=eye)
    texts = {
        "answer": summaries.triple_answer(triple, tested),
        "regions": summaries.regions_table(triple),
        "mixture": summaries.mixture_sentence(triple, tested),
        "flatness": summaries.flatness_note(triple),
        "algorithm": summaries.algorithm_sentences(triple),
        "step": summaries.step_sentence(triple, step),
        "corner": "" if figure.layout.meta["corner"] else "The corner lies outside the picture.",
    }
    data = {
        "figure": figure.to_json(validate=False),
        "texts": {name: coloured(text) for name, text in texts.items()},
        "sliders": _sliders(view, step),
        "whitened": view.whitened,
        "serial": edit.get("serial"),
        "jump": controls.jump(),
        **controls.origin(),
    }
    mount("triple", _HTML, data, on_edit_change=_follow_edit)
    speak("" if edit.get("held") else coloured(texts["answer"]))


def _sliders(view: SpaceView, step: int) -> dict[str, dict[str, Any]]:
    triple = view.triple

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


def _latest_edit() -> dict[str, Any]:
    """The browser's latest message, unless the page has since jumped to another view."""
    edit = st.session_state.get("triple", {}).get("edit") or {}
    return edit if edit.get("jump") == controls.jump() else {}


def _follow_edit() -> None:
    view = controls.view()
    edit = _latest_edit()
    if not edit or not isinstance(view, SpaceView):
        return
    numbers = dict(edit["changes"])
    whitened = bool(numbers.pop("whitened", view.whitened))
    step = int(numbers.pop("step", view.step))
    try:
        controls.move(SpaceView(replace(view.triple, **numbers), whitened, step), held=edit["held"])
    except InputError as problem:
        controls.refuse(str(problem))
