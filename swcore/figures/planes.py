"""The two linked planes of the geometry picture: z-scores, and the same after whitening."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from swcore.figures import plane_layers as layers
from swcore.figures.plane_layers import REGION_COLOURS, Mark, area, dots, line
from swcore.figures.style import BLUE, GREY, RED, faded, figure
from swcore.geometry.scene import REGION_NAMES, Scene, diagonal_points
from swcore.inference.wald_exact import NULL
from swcore.inputs.types import Floats

Limits = tuple[float, float]
"""How far the axes reach from 0, in the plane of the z-scores and in the whitened one."""

_STOPS = (4.5, 6, 8, 12, 20, 35, 60, 120, 250, 500)
_TITLES = ("<b>z-scores</b>: distance is an ellipse", "<b>Whitened</b>: distance is a circle")
_AXES = (("z₁", "z₂"), ("u₁", "u₂"))


def axis_limits(scenes: Iterable[Scene], at_least: Limits = (0, 0)) -> Limits:
    """Round limits that hold every scene's estimate and projection."""
    needed = np.zeros(2)
    for scene in scenes:
        points = np.array([scene.z, scene.weighted, scene.projection])
        needed = np.maximum(needed, [np.abs(points).max(), np.abs(points @ scene.whitening).max()])
    z, white = (
        next(stop for stop in _STOPS if stop >= max(1.05 * own, least))
        for own, least in zip(needed, at_least, strict=True)
    )
    return z, white


def planes(scene: Scene, limits: Limits, shown: Sequence[str] = (), dykstra_steps: int = 2) -> go.Figure:
    """Both planes. Traces that follow the estimate carry their role in `meta`, for the browser to move in a drag."""
    reach = 10 * max(limits)
    extras = [
        *(layers.outcomes(scene, reach) if "outcomes" in shown else []),
        # Two sets of shaded areas on top of each other cannot be read.
        *(layers.differences(scene, reach) if "boundaries" in shown and "outcomes" not in shown else []),
        *(layers.boundaries(scene, reach) if "boundaries" in shown else []),
        *(layers.draws(scene) if "draws" in shown else []),
        *(layers.dykstra(scene, dykstra_steps) if "dykstra" in shown else []),
    ]
    tint = 0.0 if "outcomes" in shown else 0.08 if shown else 0.18
    d = np.linspace(-1, 1, 81) * limits[0]
    curve = diagonal_points(d, scene.heights("signed_wald", d)) if {"boundaries", "outcomes"} & set(shown) else None
    traces, annotations, axes = [], [], {}
    for plane, (mapping, limit) in enumerate(zip((np.eye(2), scene.whitening), limits, strict=True)):
        x, y = ("x", "y") if plane == 0 else ("x2", "y2")
        wedges = {region: rays @ mapping for region, rays in scene.wedges().items()}
        marks = [(mark, np.eye(2)) for mark in _regions(wedges, 3 * limit, tint)]
        marks += [(mark, mapping) for mark in (*extras, *_moving(scene))]
        traces += [_trace(mark, own, first=plane == 0) | {"xaxis": x, "yaxis": y} for mark, own in marks]
        points = np.array([scene.z, scene.weighted, scene.projection]) @ mapping
        labels = _labels(wedges, limit, points, points if curve is None else curve @ mapping)
        annotations += [
            {
                "text": text,
                "x": at[0],
                "y": at[1],
                "xref": x,
                "yref": y,
                "showarrow": False,
                "font": {"size": 15},
                "name": "label",
            }
            for text, at in labels.items()
        ]
        annotations.append(
            {
                "text": _TITLES[plane],
                "x": 0.5,
                "y": 1,
                "xref": f"{x} domain",
                "yref": f"{y} domain",
                "yanchor": "bottom",
                "showarrow": False,
                "font": {"size": 14},
            }
        )
        frame = {
            "range": [-limit, limit],
            "constrain": "domain",
            "automargin": False,
            "showline": True,
            "mirror": True,
            "linecolor": faded(GREY, 0.6),
        }
        axes[f"xaxis{x[1:]}"] = frame | {
            "anchor": y,
            "domain": [(0, 0.46), (0.54, 1)][plane],
            "title": {"text": _AXES[plane][0], "standoff": 2},
        }
        axes[f"yaxis{y[1:]}"] = frame | {
            "anchor": x,
            "scaleanchor": x,
            "constraintoward": "top",
            "title": {"text": _AXES[plane][1], "standoff": 2},
        }
    legend = {
        "orientation": "h",
        "x": 0,
        "y": 0,
        "yref": "container",
        "yanchor": "bottom",
        "itemclick": False,
        "itemdoubleclick": False,
        # With a group for each, entries take their own widths instead of the widest one's.
        "traceorder": "grouped",
        "tracegroupgap": 0,
        "font": {"size": 12},
    }
    return figure(
        traces,
        470,
        annotations=annotations,
        legend=legend,
        showlegend=True,
        hovermode=False,
        margin={"l": 42, "r": 6, "t": 24, "b": 70},
        **axes,
    )


def _trace(mark: Mark, mapping: Floats, *, first: bool) -> dict[str, Any]:
    x, y = (
        [None if np.isnan(value) else value for value in column]
        for column in (mark.points @ mapping).round(4).T.tolist()
    )
    entry = {"name": mark.name, "legendgroup": mark.name, "showlegend": first and bool(mark.name)}
    return {"type": "scatter", "x": x, "y": y, **entry, **mark.style}


def _angles(rays: Floats) -> tuple[float, float]:
    start, end = np.arctan2(rays[:, 1], rays[:, 0])
    return start, start + (end - start) % (2 * np.pi)


def _towards(angles: Floats) -> Floats:
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def _regions(wedges: dict[int, Floats], reach: float, tint: float) -> list[Mark]:
    marks = []
    for region, rays in wedges.items():
        rim = reach * _towards(np.linspace(*_angles(rays), 5))
        marks.append(area(np.vstack([(0, 0), rim]), REGION_COLOURS[region], 0.35 if region == NULL else tint))
        edges = np.array([rim[0], (0, 0), rim[-1]])
        marks.append(
            line(edges, color=GREY, width=2.5) if region == NULL else line(edges[:2], color=GREY, width=1, dash="dot")
        )
    return marks


def _moving(scene: Scene) -> list[Mark]:
    marks = {
        "contour": line(scene.contour(), "equally far", color=faded(RED, 0.75), width=1.3),
        "residual": line(np.array([scene.weighted, scene.projection]), "distance", color=RED, width=3),
        "projection": dots(scene.projection, "projection", color=RED, symbol="x", size=11),
        "weighting": line(np.array([scene.z, scene.weighted]), color=BLUE, width=1.5, dash="dot"),
        "weighted": dots(
            scene.weighted, "after weighting", color=BLUE, symbol="diamond-open", size=13, line={"width": 2.5}
        ),
        "estimate": dots(scene.z, "estimate (drag it)", color=BLUE, size=17, line={"color": "white", "width": 2}),
    }
    hidden = ("weighting", "weighted") if scene.weight == 0.5 else ()
    ranked = enumerate(marks.items())
    return [
        Mark(mark.points, mark.style | {"meta": role, "legendrank": 10 - i}, mark.name)
        for i, (role, mark) in ranked
        if role not in hidden
    ]


def _labels(wedges: dict[int, Floats], limit: float, points: Floats, curve: Floats) -> dict[str, list[float]]:
    """A place for each label, inside its region or beside its line.

    It keeps clear of the points and the other labels, and where that leaves a choice, of the curve.
    """
    wanted: dict[str, tuple[Floats, tuple[float, ...]]] = {}
    for region, rays in wedges.items():
        start, end = _angles(rays)
        wanted[f"<b>{REGION_NAMES[region]}</b>"] = (start + (end - start) * np.array([0.5, 0.3, 0.7]), (0.8, 0.6, 0.42))
    start, end = _angles(wedges[NULL])
    wanted["<i>L1</i>"] = (np.array([end + 0.09]), (0.9, 0.7, 0.5, 0.35))
    wanted["<i>L2</i>"] = (np.array([start - 0.09]), (0.9, 0.7, 0.5, 0.35))

    taken, places = points / limit, {}
    for text, (angles, fractions) in wanted.items():
        to_edge = _towards(angles) / np.abs(_towards(angles)).max(axis=1, keepdims=True)
        candidates = np.concatenate([fraction * to_edge for fraction in fractions])
        chosen = candidates[(_room(candidates, taken) + 0.01 * _room(candidates, curve / limit)).argmax()]
        taken, places[text] = np.vstack([taken, chosen]), (chosen * limit).tolist()
    return places


def _room(places: Floats, obstacles: Floats) -> Floats:
    """From 0, on top of an obstacle, to 1, a label's size away from all."""
    room: Floats = (np.abs(places[:, None] - obstacles) / (0.19, 0.14)).max(axis=2).min(axis=1).clip(max=1)
    return room
