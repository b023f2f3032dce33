"""Leading a graph's arrows between its circles, so that none hides another, a label or a circle.

Each arrow in turn takes the gentlest of some curves that keeps clear of all that is there. Arrows may cross.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from swcore.common.arrays import Floats
from swcore.figures.graph_layout import Points, Shape

Link = tuple[int, int]
"""The units that an arrow leaves and enters."""

HEAD = 10
"""The length of an arrowhead."""
LETTER = 7.4
"""The width to allow for a letter or digit of 12 pixels."""

_STEP = 3  # between the points of a curve
_HEAD_POINTS = 2 + HEAD // _STEP
_CLEAR_OF_SHAPES = 7
_CLEAR_OF_HEADS = 8
_CLEAR_OF_LABELS = 5
_NEAR = 5  # two lines that are closer look like one
_LONGEST_CROSSING = 27  # for which two arrows may be that near: they then cross at 22° or more
_LABEL_HEIGHT = 14
_CROSSING_COST = 25  # the detour that is worth one crossing less
_BENDS = (0, 20, 34, 50, 70, 92, 118, 148, 185, 230)  # how far the middle of a curve lies from the straight line
_SHOULDERS = (0.3, 0.05)  # how far along the line its control points lie: an arch, or a bracket round an obstacle
_LEANS = (0.8, -0.8)  # as a last resort, a curve bulges near its tail or its head to get round something there
_LABEL_PLACES = (0.45, 0.36, 0.55, 0.28, 0.64, 0.2, 0.72, 0.13, 0.8)
_LEAN_UP_TO = 24  # arrows; with more the search takes seconds, and seldom finds room
_LONG = 100  # a longer arrow is likely to be crossed in its middle, so its label goes nearer to its tail


@dataclass(frozen=True, eq=False)
class Arrow:
    """Evenly spaced points from tail to tip, and the place of the label, where the line has a gap."""

    points: Points
    label: Shape

    @property
    def head(self) -> Points:
        """The points that the arrowhead covers."""
        return self.points[-_HEAD_POINTS:]


class _Drawn:
    """The arrows that are there already, in a form that is quick to search."""

    def __init__(self, arrows: Sequence[Arrow]) -> None:
        self.lines = np.concatenate([np.empty(0, complex), *(arrow.points for arrow in arrows)])
        self._arrow_of = np.repeat(np.arange(len(arrows)), [len(arrow.points) for arrow in arrows])
        self._line_tree = KDTree(_xy(self.lines))
        self._head_tree = KDTree(_xy(np.concatenate([np.empty(0, complex), *(arrow.head for arrow in arrows)])))

    def crossing_cost(self, points: Points) -> float:
        """What a new curve's crossings cost. That is infinite if it meets an arrowhead or runs along a line."""
        to_their_heads = np.min(self._head_tree.query(_xy(points))[0])
        from_its_head = np.min(self._line_tree.query(_xy(points[-_HEAD_POINTS:]))[0])
        if min(to_their_heads, from_its_head) < _CLEAR_OF_HEADS:
            return np.inf
        distances, nearest = self._line_tree.query(_xy(points), distance_upper_bound=_NEAR)
        near = np.bincount(self._arrow_of[np.extract(distances < _NEAR, nearest)])  # its points next to each arrow
        if _STEP * near.max(initial=0) > _LONGEST_CROSSING:
            return np.inf
        return _CROSSING_COST * int(np.count_nonzero(near))


def routed(shapes: Sequence[Shape], labels: Mapping[Link, str]) -> dict[Link, Arrow]:
    """An arrow for each labelled link, but for those that find no room. Short ones choose first."""
    arrows: dict[Link, Arrow] = {}
    for link in sorted(labels, key=lambda link: round(abs(shapes[link[0]].centre - shapes[link[1]].centre))):
        arrow = _best_arrow(shapes, labels, link, list(arrows.values()), leans=(0,))
        if arrow is None and len(labels) <= _LEAN_UP_TO:
            arrow = _best_arrow(shapes, labels, link, list(arrows.values()), _LEANS)
        if arrow:
            arrows[link] = arrow
    return arrows


def _best_arrow(
    shapes: Sequence[Shape], labels: Mapping[Link, str], link: Link, others: list[Arrow], leans: Sequence[float]
) -> Arrow | None:
    """The curve with the least bend and the fewest crossings that has room for its label."""
    half = complex(LETTER * len(labels[link]), _LABEL_HEIGHT) / 2  # of the label's size
    two_way = link[::-1] in labels
    drawn = _Drawn(others)
    obstacles = [(shape, _CLEAR_OF_SHAPES) for u, shape in enumerate(shapes) if u not in link]
    obstacles += [(other.label, _CLEAR_OF_LABELS) for other in others]
    taken = [*shapes, *(other.label for other in others)]

    best, lowest = None, np.inf
    # Each of two opposite arrows bends, to its left if it can, and so leaves room for the other.
    bends = _BENDS[1:] if two_way else _BENDS
    for bend, side, shoulder, lean in product(bends, (1, -1), _SHOULDERS, leans):
        if bend >= lowest:
            break
        points = _curve(shapes[link[0]], shapes[link[1]], side * bend, shoulder, lean)
        if any(shape.distance(points).min() < clearance for shape, clearance in obstacles):
            continue
        cost = bend + drawn.crossing_cost(points)
        if two_way and side < 0:
            cost += _BENDS[1]
        if cost >= lowest:
            continue
        if label := _label_on(points, half, np.concatenate([drawn.lines, points[-_HEAD_POINTS:]]), taken):
            best, lowest = Arrow(points, label), cost
    return best


def _curve(start: Shape, end: Shape, bend: float, shoulder: float, lean: float) -> Points:
    """A cubic Bézier curve between the centres, cut off at the outlines."""
    line = end.centre - start.centre
    aside = -1j * line / abs(line) * bend * 4 / 3
    first = start.centre + shoulder * line + (1 + lean) * aside
    second = end.centre - shoulder * line + (1 - lean) * aside
    t = np.linspace(0, 1, 400)
    points = (1 - t) ** 3 * start.centre + 3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3 * end.centre
    points = points[(start.distance(points) > 0) & (end.distance(points) > 1.5)]
    along = np.append(0, np.cumsum(np.abs(np.diff(points))))
    even: Points = np.interp(np.linspace(0, along[-1], int(along[-1] / _STEP) + 2), along, points)
    return even


def _label_on(points: Points, half: complex, lines: Points, taken: Sequence[Shape]) -> Shape | None:
    """A place on the curve for a label of this size, clear of these lines and shapes."""
    ideal = 0.27 if _STEP * len(points) > _LONG else 0.45
    for place in sorted(_LABEL_PLACES, key=lambda place: abs(place - ideal)):
        label = Shape(points[round(place * (len(points) - 1))], half)
        if label.distance(lines).min() >= _CLEAR_OF_LABELS and all(
            Shape(shape.centre, shape.half + half, shape.radius).distance(np.array([label.centre])) >= _CLEAR_OF_LABELS
            for shape in taken
        ):
            return label
    return None


def _xy(points: Points) -> Floats:
    return np.column_stack([points.real, points.imag])
