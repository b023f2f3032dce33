"""Where the circles of a graph stand: primaries above what they gate, and an order along a line.

Lengths are in pixels, and a point is a complex number whose imaginary part runs down the page.
A unit is what an arrow joins: one hypothesis, or a family of them in a frame.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from swcore.common.arrays import Floats, Key
from swcore.graphs.graph import Graph

Points = NDArray[np.complex128]

EPSILON = 0.01
"""An edge below this is a protocol's ε: it matters only once the other edges lead nowhere."""
CAPTION_HEIGHT = 20
"""The room in a family's frame for the line that says how its members pass α among themselves."""

_FEW_EDGES = 14  # up to here each edge gets an arrow of its own; Holm's procedure for four has 12
_SMALLEST_FAMILY = 3
_IN_A_ROW = 5  # circles, which then fit a column of 700 pixels
_CAPTION_WIDTH = 340
_PADDING = 10
_GAP = 84 + 66j  # between circles: an arrow with its label


@dataclass(frozen=True)
class Shape:
    """All points within `radius` of a rectangle that reaches `half` from its centre: a circle, a frame or a label."""

    centre: complex
    half: complex = 0j
    radius: float = 0

    @property
    def reach(self) -> complex:
        """Half its width and height."""
        return self.half + self.radius * (1 + 1j)

    def distance(self, points: Points) -> Floats:
        """How far outside the shape these points lie."""
        away = points - self.centre
        across, down = np.abs(away.real) - self.half.real, np.abs(away.imag) - self.half.imag
        return np.hypot(np.maximum(across, 0), np.maximum(down, 0)) - self.radius


def units_of(graph: Graph) -> list[Key]:
    """Single hypotheses or, in a crowded graph, families whose members all have the same edges."""
    edges = np.array(graph.transitions)
    count = len(edges)
    if np.count_nonzero(edges) <= _FEW_EDGES:
        return [(j,) for j in range(count)]
    if all(graph.weights) and np.allclose(edges, Graph.holm(graph.weights).transitions, rtol=1e-9, atol=0):
        return [tuple(range(count))]

    def alike(i: int, j: int) -> bool:
        swap = np.arange(count)
        swap[[i, j]] = j, i
        same_rank = bool(graph.weights[i]) == bool(graph.weights[j])
        return same_rank and np.allclose(edges[np.ix_(swap, swap)], edges, rtol=1e-9, atol=0)

    families = [tuple(j for j in range(count) if alike(i, j)) for i in range(count)]
    units = [family if len(family) >= _SMALLEST_FAMILY else (j,) for j, family in enumerate(families)]
    return list(dict.fromkeys(units))


def circle_centres(members: int, radius: float) -> Points:
    """The centres of a unit's circles, from its own centre."""
    rows = _rows_of(list(range(members)))
    step = 2 * radius + _PADDING
    lift = CAPTION_HEIGHT / 2 if members > 1 else 0
    return np.array(
        [
            complex((i - (len(row) - 1) / 2) * step, (k - (len(rows) - 1) / 2) * step - lift)
            for k, row in enumerate(rows)
            for i in range(len(row))
        ]
    )


def arrangements(graph: Graph, units: Sequence[Key], radius: float) -> Iterator[list[Shape]]:
    """Ways to place the units, from the one that a protocol would choose to the roomiest."""
    outlines = [_outline(len(unit), radius) for unit in units]
    edges = np.array([[np.array(graph.transitions)[np.ix_(a, b)].sum() / len(a) for b in units] for a in units])
    np.fill_diagonal(edges, 0)
    levels = _levels(np.array([graph.weights[unit[0]] for unit in units]), edges)
    order = [u for level in levels for u in level]
    is_round = len(levels) == 1 and len(units) > 2 and np.count_nonzero(edges) >= 2 * len(units)
    if all(len(level) == 1 for level in levels) and len(units) == len(graph.weights):
        levels = [order]
    if not is_round:
        yield _in_rows(levels, outlines, _GAP)
        yield _in_rows(levels, outlines, _GAP * 1.5)
    for room in (1.5, 2.2, 3):
        yield _in_a_ring(order, outlines, _GAP.real * room)


def _outline(members: int, radius: float) -> Shape:
    if members == 1:
        return Shape(0j, 0j, radius)
    places = circle_centres(members, radius)
    width = max(np.ptp(places.real) + 2 * radius, _CAPTION_WIDTH)
    return Shape(0j, complex(width, np.ptp(places.imag) + 2 * radius + CAPTION_HEIGHT) / 2, _PADDING)


def _levels(shares: Floats, edges: Floats) -> list[list[int]]:
    """The units by the number of rejections that it takes for α to reach them.

    Each level is in the order of the hypotheses' numbers, so that editing an edge swaps no circles.
    """
    levels = [np.flatnonzero(shares).tolist()]
    waiting = np.flatnonzero(shares == 0).tolist()
    while waiting:
        inflow = edges[levels[-1]].max(axis=0)
        reached = [u for u in waiting if inflow[u] >= EPSILON] or [u for u in waiting if inflow[u] > 0]
        levels.append(reached or waiting)
        waiting = [u for u in waiting if u not in levels[-1]]
    return levels


def _rows_of(level: list[int]) -> list[list[int]]:
    """A long level as several rows of about one length."""
    rows = math.ceil(len(level) / _IN_A_ROW)
    length = math.ceil(len(level) / rows)
    return [level[start : start + length] for start in range(0, len(level), length)]


def _in_rows(levels: list[list[int]], outlines: list[Shape], gap: complex) -> list[Shape]:
    """Each level centred below the last. One that takes several rows turns back at each end."""
    centres = {}
    top = 0.0
    for level in levels:
        rows = _rows_of(level)
        widths = [[2 * outlines[u].reach.real + gap.real for u in row] for row in rows]
        for k, row in enumerate(rows):
            height = 2 * max(outlines[u].reach.imag for u in row)
            ends = np.cumsum([0, *widths[k]]) - sum(widths[0]) / 2
            for u, (start, end) in zip(row, pairwise(ends), strict=True):
                centres[u] = complex((-1) ** k * (start + end) / 2, top + height / 2)
            top += height + gap.imag
    return [replace(outline, centre=centres[u]) for u, outline in enumerate(outlines)]


def _in_a_ring(order: list[int], outlines: list[Shape], gap: float) -> list[Shape]:
    """Clockwise from the top left, where a straight arrow never meets a third circle."""
    count = len(order)
    size = max(abs(outline.half) + outline.radius for outline in outlines)
    radius = (size + gap / 2) / np.sin(np.pi / max(count, 2))
    angles = {u: 2 * np.pi * (place - 0.5) / count for place, u in enumerate(order)}
    return [replace(outline, centre=-1j * radius * np.exp(1j * angles[u])) for u, outline in enumerate(outlines)]
