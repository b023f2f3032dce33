"""What the scripts of the two planes are given. The page and the hand-out share it, so it uses no Streamlit."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from pages.widgets.geometry.tour import TOUR, heading_of, parts_at, place_of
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
    """A view's numbers, and what its stop of the tour says and shows."""
    place = place_of(view.tour)
    data = {"view": asdict(view.scene) | {"layers": view.layers, "step": view.step}, "parts": parts_at(place)}
    if not place:
        return data | {"heading": "", "story": "{answer}", "adds": "", "challenge": None}
    stop = TOUR[place - 1]
    return data | {
        "heading": heading_of(stop),
        "story": coloured(f"<b>{heading_of(stop)}</b><small>{stop.text}</small>"),
        "adds": stop.adds,
        "challenge": asdict(stop.challenge) if stop.challenge else None,
    }
