"""Three hypotheses in space: the null cone, the estimate, its projection and Dykstra's steps.

Every colour here is opaque, since Plotly blends a translucent line with a transparent page into the wrong hue.
"""

from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.spatial import ConvexHull

from swcore.common.arrays import Floats, Ints
from swcore.common.formatting import format_number
from swcore.figures.roles import COLOURS
from swcore.figures.space_camera import Camera, framing
from swcore.figures.style import CLEAR, GREY, figure
from swcore.geometry.solid import sides_in_box
from swcore.geometry.triple import ALL, Triple
from swcore.summaries.triple_text import Z_NAMES

Part = dict[str, Any]
"""A trace, or an annotation."""

_LEAST_DEPTH = 4.0  # how much of the cone is shown around its corner, in standard errors
_CORNER_WITHIN = 3  # depths from the projection. A corner further off is left out, or all else would be a speck
_FACE_SHADES = (0.55, 0.75, 0.3)  # opacities, so that the faces can be told apart from any side
_CUT_SHADE = 0.05  # where the picture cuts the cone off
_AXIS_LENGTH = 0.75  # of the depth. The axes lead away from the cone, and longer ones would make it look small
_SPHERE_POINTS = 400
# Azimuth and elevation in degrees. The first two show all three faces, and the others one side of the cone.
_VIEWPOINTS = ((14, 24), (76, 24), (-30, 24), (120, 24))
_END_ON = 0.87  # a cosine: within 30° of the line of sight, the distance shows less than half its length
_EYE_DISTANCE = 0.55  # in sides of Plotly's cube


def space_figure(triple: Triple, *, whitened: bool, steps: int, eye: Floats | None = None) -> go.Figure:
    """The scene in z-scores or whitened, with the first `steps` of Dykstra's steps.

    Its camera is the one to start from. The scene is framed and labelled for that, or for the direction `eye` if the
    user looks from there. `meta` says whether the corner is in the picture, and how wide the scene is for its height.
    """
    from_z = triple.whitening if whitened else np.eye(3)
    from_whitened = np.eye(3) if whitened else triple.colouring
    estimate, weighted, projection = np.array([triple.z, triple.weighted, triple.projection]) @ from_z
    points, triangles = _sphere()
    equally_far = weighted + triple.distance * points @ from_whitened

    depth = max(_LEAST_DEPTH, triple.distance)
    from_corner = float(np.linalg.norm(projection))
    with_corner = from_corner < _CORNER_WITHIN * depth
    middle, half = (np.zeros(3), max(depth, 1.3 * from_corner)) if with_corner else (projection, depth)
    # A flat cone is cut square to its ridge, so that it looks like the roof that it is.
    frame = np.linalg.eigh(triple.correlation)[1].T if whitened and triple.flat_direction() else np.eye(3)
    normals = triple.colouring if whitened else np.eye(3)
    sides = sides_in_box(normals, middle, frame, half)

    traces = _cone(triple, sides, normals, half)
    tips = np.empty((0, 3))  # where the axes are named
    if with_corner:
        ticks = _ticks(_AXIS_LENGTH * half)
        traces += _axes(ticks)
        tips = 1.12 * ticks[-1] * np.eye(3)
    traces.append(_surface(equally_far, triangles, COLOURS["distance"], 0.05))
    rings = weighted + triple.distance * _great_circles(triple) @ from_whitened
    traces.append(_line(rings, COLOURS["distance"], 1, "equally far"))
    path = np.vstack([weighted, triple.dykstra.points[:steps] @ from_whitened])
    if steps:
        traces += [_line(path, COLOURS["dykstra"], 4, "Dykstra’s path"), _dots(path[1:], COLOURS["dykstra"], 4)]
    distance = f"distance d = {format_number(triple.distance)}"
    traces += [
        _line(np.array([weighted, projection]), COLOURS["distance"], 7, distance),
        _dots(projection, COLOURS["distance"], 6, "projection", "square"),  # "x" is an emoji, which a font may lack
    ]
    if not triple.equally_weighted:
        traces += [
            _line(np.array([estimate, weighted]), COLOURS["estimate"], 2),
            _dots(weighted, COLOURS["estimate"], 7, "after weighting", "diamond-open"),
        ]
    traces.append(_dots(estimate, COLOURS["estimate"], 10, "estimate"))

    near = np.linalg.norm(estimate - weighted) < _CORNER_WITHIN * depth
    marks = np.vstack([estimate if near else weighted, np.linspace(weighted, projection, 9), path])
    in_view = np.vstack([*sides, equally_far, marks, tips])
    opening = _opening_eye(triple)
    camera = framing(in_view, opening if eye is None else eye)
    scene = {"aspectmode": "cube", "dragmode": "turntable", "hovermode": False, "camera": {"eye": _xyz(opening)}}
    scene["annotations"] = _labels(camera, sides, marks, tips, "u" if whitened else "z")
    # The eye keeps its place in Plotly's cube, which is the user's to change. So the cube's size sets the distance.
    reach = camera.distance / _EYE_DISTANCE / 2
    for axis, at in _xyz(camera.centre).items():
        scene[f"{axis}axis"] = {"visible": False, "range": [at - reach, at + reach]}
    return figure(
        traces,
        height=480,
        scene=scene,
        template={},
        dragmode="turntable",
        margin=dict.fromkeys("lrtb", 0),
        legend={
            "x": 0,
            "y": 0,
            "yanchor": "bottom",
            "traceorder": "reversed",
            "bgcolor": CLEAR,
            "itemclick": False,
            "itemdoubleclick": False,
        },
        meta={"corner": with_corner, "width": float(np.abs(camera.seen(in_view)[:, 0]).max())},
    )


def _opening_eye(triple: Triple) -> Floats:
    """The first of the viewpoints from which the distance is not seen end on, as z-scores or whitened."""
    azimuth, elevation = np.radians(_VIEWPOINTS).T
    eyes = np.column_stack(
        [np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation), np.sin(elevation)]
    )
    away = triple.weighted - triple.projection if triple.region else np.ones(3)
    end_on = np.max([np.abs(eyes @ line) / np.linalg.norm(line) for line in (away, triple.whitening @ away)], axis=0)
    eye: Floats = _EYE_DISTANCE * eyes[np.maximum(end_on, _END_ON).argmin()]
    return eye


def _cone(triple: Triple, sides: list[Floats], normals: Floats, half: float) -> list[Part]:
    """The null as a solid, with the face or edge that takes the projection picked out."""
    traces = [_dots(np.full(3, np.nan), COLOURS["Null"], 10, "null (cut off: it has no end)", "square")]
    for j, side in enumerate(sides):
        if len(side) < 3:
            continue
        fan = np.array([(0, corner, corner + 1) for corner in range(1, len(side) - 1)])
        colour, shade = COLOURS["Null"], _FACE_SHADES[j] if j in ALL else _CUT_SHADE
        if triple.region == (j,):
            colour, shade = COLOURS["distance"], min(_FACE_SHADES)
        traces.append(_surface(side, fan, colour, shade))
    for one, other in combinations(ALL, 2):
        edge = sides[one][np.abs(sides[one] @ normals[other]) < 1e-7 * half]
        traces.append(_line(edge, COLOURS["distance" if triple.region == (one, other) else "Null"], 4))
    return traces


def _ticks(length: float) -> Floats:
    """Up to five round values along an axis."""
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100, length) if length <= 5 * step)
    return step * np.arange(1.0, length // step + 1)


def _axes(ticks: Floats) -> list[Part]:
    """The three axes' positive halves, with a dot at each tick."""
    lines = [_line(np.outer([0, ticks[-1]], unit), GREY, 1.5) for unit in np.eye(3)]
    dots = np.vstack([np.outer(ticks, unit) for unit in np.eye(3)])
    return [*lines, _dots(dots, GREY, 2.5, f"axes, in steps of {ticks[0]:g}")]


def _labels(camera: Camera, sides: list[Floats], marks: Floats, tips: Floats, letter: str) -> list[Part]:
    """The names of the axes, at their `tips`, and of the cone's faces. Each keeps off the others and the `marks`."""
    labels: list[Part] = []
    taken = list(marks)

    def write(text: str, candidates: Floats) -> None:
        taken.append(camera.clearest(candidates, np.array(taken)))
        labels.append({"text": text, "showarrow": False, **_xyz(taken[-1])})

    for tip, index in zip(tips, "₁₂₃", strict=False):
        write(f"<b>{letter}{index}</b>", np.outer([1, 1.15, 0.75, 0.55], tip))
    for tip in tips:  # on an axis, a face's name would be taken for that of the axis
        taken += list(np.linspace(0, tip, 6))
    for name, face in zip(Z_NAMES, sides[:3], strict=True):
        if len(face) >= 3:
            middle = face.mean(axis=0)
            rim = np.vstack([face, (face + np.roll(face, 1, axis=0)) / 2])
            rim = rim[np.argsort(-np.linalg.norm(rim, axis=1))]  # far from the corner first, where faces do not meet
            around = [middle + part * (rim - middle) for part in (0.3, 0.55, 0.75)]
            write(f"<i>{name} = 0</i>", np.vstack([middle, *around]))
    return labels


def _great_circles(triple: Triple) -> Floats:
    """Three circles on the unit sphere, parted by NaN, that become the principal sections of the ellipsoid."""
    turn = np.append(np.linspace(0, 2 * np.pi, 73), np.nan)
    axes = np.linalg.eigh(triple.correlation)[1].T
    return np.vstack(
        [np.outer(np.cos(turn), one) + np.outer(np.sin(turn), other) for one, other in combinations(axes, 2)]
    )


@cache
def _sphere() -> tuple[Floats, Ints]:
    """Points spread evenly over the unit sphere, along a spiral that turns by the golden angle; and their triangles."""
    height = np.linspace(-1, 1, _SPHERE_POINTS)
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(_SPHERE_POINTS)
    radius = np.sqrt(1 - height**2)
    points = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height])
    return points, ConvexHull(points).simplices.astype(np.int64)


def _xyz(point: Floats) -> dict[str, float]:
    return dict(zip("xyz", point.tolist(), strict=True))


def _trace(kind: str, points: Floats, name: str, **style: Any) -> Part:
    columns = [[None if np.isnan(at) else at for at in column] for column in np.atleast_2d(points).round(4).T.tolist()]
    return {"type": kind, **dict(zip("xyz", columns, strict=True)), "name": name, "showlegend": bool(name), **style}


def _surface(points: Floats, triangles: Ints, colour: str, opacity: float) -> Part:
    corners = dict(zip("ijk", triangles.T.tolist(), strict=True))
    unlit = {"ambient": 1, "diffuse": 0, "specular": 0}
    return _trace("mesh3d", points, "", color=colour, opacity=opacity, lighting=unlit, **corners)


def _line(points: Floats, colour: str, width: float, name: str = "") -> Part:
    return _trace("scatter3d", points, name, mode="lines", line={"color": colour, "width": width})


def _dots(points: Floats, colour: str, size: float, name: str = "", symbol: str = "circle") -> Part:
    marker = {"color": colour, "size": size, "symbol": symbol, "opacity": 1}
    return _trace("scatter3d", points, name, mode="markers", marker=marker)
