"""What the scripts of the two planes are given. The page and the hand-out share it, so it uses no Streamlit."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from pages.widgets.geometry.tour import CHALLENGES, LESSONS, TOUR
from pages.widgets.geometry.view import LEVELS, View
from swcore.figures.roles import COLOURS, DRAWN_TESTS, coloured
from swcore.figures.style import TEST_LINES
from swcore.geometry.scene import MAX_Z, Scene
from swcore.inputs.plan import TEST_NAMES
from swcore.summaries.scene_text import PHRASES

_NULL_DRAWS = 600  # enough that about 15 lie beyond the usual critical value, and few enough to see each

PAIR_HTML = Path(__file__).with_name("pair.html").read_text(encoding="utf-8")
CONSTANTS = {
    "opening": asdict(Scene()),
    "largest": MAX_Z,
    "levels": LEVELS,
    "colours": COLOURS,
    "phrases": {name: coloured(phrase) for name, phrase in PHRASES.items()},
    "tests": [{"test": test, "name": TEST_NAMES[test], "dash": TEST_LINES[test]["dash"]} for test in DRAWN_TESTS],
    "normals": np.random.default_rng(0).standard_normal((_NULL_DRAWS, 2)).round(3).tolist(),
}


def view_data(view: View) -> dict[str, Any]:
    """A view's numbers, and what its stop of the tour says. Each stop shows the `parts` that have been added so far."""
    data = {"view": asdict(view.scene) | {"layers": view.layers, "step": view.step}, "place": view.place}
    if not view.place:
        parts = [*(stop.adds for stop in TOUR), "free play"]
        return data | {"heading": "", "story": "{answer}", "parts": parts, "adds": "", "challenge": None}
    stop = TOUR[view.place - 1]
    heading = f"{view.place} of {len(LESSONS)}: {stop.title}"
    if stop.challenge:
        heading = f"Challenge {view.place - len(LESSONS)} of {len(CHALLENGES)}: {stop.title}"
    return data | {
        "heading": heading,
        "story": coloured(f"<b>{heading}</b><small>{stop.text}</small>"),
        "parts": [reached.adds for reached in TOUR[: view.place]],
        "adds": stop.adds,
        "challenge": asdict(stop.challenge) if stop.challenge else None,
    }
