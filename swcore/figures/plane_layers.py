"""The optional layers of the geometry picture, as marks in the plane of the z-scores."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from swcore.figures.style import BLUE, CLEAR, GREEN, GREY, ORANGE, PINK, RED, SKY, TEST_LINES, VIOLET, faded
from swcore.geometry.scene import REGION_NAMES, Scene, diagonal_points
from swcore.inference.wald_exact import A1, A2, A3, NULL
from swcore.inputs.plan import TEST_NAMES, TESTS
from swcore.inputs.types import Floats

REGION_COLOURS = {NULL: GREY, A1: SKY, A2: GREEN, A3: PINK}
REGION_SYMBOLS = {NULL: "circle", A1: "triangle-right", A2: "square", A3: "triangle-up"}


@dataclass(frozen=True)
class Mark:
    """Points and the style of their Plotly trace. A `name` puts it in the legend."""

    points: Floats
    style: dict[str, Any]
    name: str = ""


def area(points: Floats, colour: str, opacity: float, name: str = "", hatching: str = "") -> Mark:
    """A filled polygon."""
    pattern = (
        {
            "fillpattern": {
                "shape": hatching,
                "fgcolor": faded(colour, 0.8),
                "bgcolor": faded(colour, opacity),
                "size": 7,
                "solidity": 0.2,
            }
        }
        if hatching
        else {}
    )
    return Mark(
        points,
        {
            "mode": "lines",
            "fill": "toself",
            "fillcolor": faded(colour, opacity),
            "line": {"width": 0, "color": CLEAR},
            **pattern,
        },
        name,
    )


def line(points: Floats, name: str = "", **style: Any) -> Mark:
    """A curve."""
    return Mark(points, {"mode": "lines", "line": {"simplify": False, **style}}, name)


def dots(points: Floats, name: str = "", **style: Any) -> Mark:
    """Markers."""
    return Mark(np.atleast_2d(points), {"mode": "markers", "marker": style}, name)


def boundaries(scene: Scene, reach: float) -> list[Mark]:
    """Where each test begins to reject the intersection."""
    d = scene.offsets(reach)
    return [
        line(diagonal_points(d, scene.heights(test, d)), TEST_NAMES[test], width=2, **TEST_LINES[test])
        for test in TESTS
    ]


def differences(scene: Scene, reach: float) -> list[Mark]:
    """Where only one of signed Wald and min-p rejects the intersection."""
    d = scene.offsets(reach)
    wald, min_p = scene.heights("signed_wald", d), scene.heights("min_p", d)
    both = np.maximum(wald, min_p)
    return [
        area(_between(d, wald, both), BLUE, 0.3, "only signed Wald rejects", "/"),
        area(_between(d, min_p, both), ORANGE, 0.5, "min-p rejects, signed Wald not"),
    ]


def outcomes(scene: Scene, reach: float) -> list[Mark]:
    """What the closed signed Wald test rejects, wherever the estimate falls."""
    d = scene.offsets(reach)
    whole, either, both, first, second = (
        scene.heights("signed_wald", d, outcome) for outcome in ("intersection", "any", "both", "first", "second")
    )
    return [
        area(_between(d, whole, np.full(len(d), -reach)), GREY, 0.08, "rejects none"),
        area(_between(d, first, both), SKY, 0.25, "H1 only", "|"),
        area(_between(d, second, both), PINK, 0.25, "H2 only", "-"),
        area(_between(d, both, np.full(len(d), 3 * reach)), GREEN, 0.35, "both"),
        area(_between(d, whole, either), RED, 0.3, "intersection only (non-consonant)", "x"),
    ]


def draws(scene: Scene) -> list[Mark]:
    """Weighted estimates under the null, by region, with each region's exact probability."""
    points, chances = scene.null_draws(), scene.region_probabilities()
    regions = scene.regions(points)
    return [
        dots(
            # An empty trace would have no entry in the legend.
            points[regions == region] if (regions == region).any() else np.full(2, np.nan),
            f"P({name}) = {chances[region]:.3f}",
            color=REGION_COLOURS[region],
            symbol=REGION_SYMBOLS[region],
            size=5,
            opacity=0.75,
        )
        for region, name in REGION_NAMES.items()
    ]


def dykstra(scene: Scene, steps: int) -> list[Mark]:
    """The first steps of Dykstra's algorithm, with the latest one's increment."""
    path, to_z = scene.dykstra(), scene.colouring
    last = min(steps, len(path.points)) - 1
    visited = np.vstack([scene.weighted, path.points[: last + 1] @ to_z])
    released = path.released[last] @ to_z
    arrow = {"symbol": "arrow", "angleref": "previous", "size": [0, 12], "color": VIOLET, "opacity": 1}
    return [
        Mark(
            visited,
            {"mode": "lines+markers", "line": {"color": faded(VIOLET, 0.6), "width": 2}, "marker": {"size": 6}},
            "Dykstra’s path",
        ),
        line(np.array([visited[-2], released]), "old increment taken back", color=VIOLET, width=1.5, dash="dot"),
        Mark(
            np.array([released, visited[-1]]),
            {"mode": "lines+markers", "line": {"color": VIOLET, "width": 2.5}, "marker": arrow},
            "new increment Δ",
        ),
    ]


def _between(d: Floats, lower: Floats, upper: Floats) -> Floats:
    return np.vstack([diagonal_points(d, lower), diagonal_points(d, upper)[::-1]])
