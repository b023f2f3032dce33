"""A graph as protocols draw it, in SVG: named circles with their shares of α, and labelled arrows."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from html import escape
from itertools import chain, islice, permutations, zip_longest

import numpy as np

from swcore.common.arrays import Floats, Key
from swcore.common.formatting import label, numbered
from swcore.figures.graph_arrows import HEAD, LETTER, Arrow, Link, routed
from swcore.figures.graph_layout import CAPTION_HEIGHT, EPSILON, Points, Shape, arrangements, circle_centres, units_of
from swcore.figures.style import BLUE, GREEN, GREY
from swcore.graphs.graph import Graph, without
from swcore.summaries.graph_text import format_share, of_alpha

_MOST_ARROWS = 36  # no reader follows more, so the lightest edges beyond these are listed instead
_NAME_WIDTH, _NAME_LINES = 15, 3  # what a circle holds; a longer name is given in full below the picture
_LONGEST_WORD = 19  # a word up to this long, such as “Hospitalisation(s)”, is not cut in two
_SPREADS = (1, 1.35)  # of the circles, once rejections or edits have added edges
_COMPACT = 3  # the first arrangements, which fit a page
_LINE, _MARGIN, _NARROWEST_KEY = 14, 8, 460  # pixels: a line of text, the border, and the text below the picture
_BOLD = 'font-weight="bold"'


@dataclass(frozen=True, eq=False)
class Drawing:
    """The geometry of a picture. `labels` has every link between `units`, and `arrows` those that found room.

    The `flowing` links are no longer edges: they carry the α of the latest rejection.
    """

    units: list[Key]
    shapes: list[Shape]
    labels: dict[Link, str]
    arrows: dict[Link, Arrow]
    flowing: frozenset[Link]


def graph_svg(
    graph: Graph,
    names: Sequence[str],
    rejected: Sequence[int] = (),
    *,
    moving: bool = False,
    placed_as: Graph | None = None,
) -> str:
    """A self-contained SVG picture of a graph.

    Its text and arrows take the colour of the text around it, and are black in a file of their own.

    Parameters
    ----------
    graph : the strategy.
    names : one for each hypothesis. They are shown as text, whatever they hold.
    rejected : hypotheses, numbered from 0, whose α has moved on. The circles keep their arrangement.
    moving : whether to show, by green arrows, the α that the last of those has just passed on.
    placed_as : an earlier graph of these hypotheses, whose circles stay where they were if the arrows find room.

    Examples
    --------
    >>> graph_svg(Graph.fixed_sequence(2), ["Survival", "Pain"])[:4]
    '<svg'
    """
    names = [" ".join(re.sub("[\0-\x1f\ud800-\udfff\ufffe\uffff]", " ", name).split()) for name in names]
    wrapped = [[] if name == label([j]) else _wrapped(name) for j, name in enumerate(names)]
    shortened = [_shortened(lines, wrapped) for lines in wrapped]
    shares, edges = without(graph, rejected)
    radius = max(map(_radius, shortened))
    drawing = drawing_of(graph, radius, tuple(rejected), moving, placed_as)

    parts = []
    for unit, shape in zip(drawing.units, drawing.shapes, strict=True):
        if len(unit) > 1:
            parts.append(_frame(shape, _family_caption([j for j in unit if j not in rejected], edges)))
        for j, centre in zip(unit, shape.centre + circle_centres(len(unit), radius), strict=True):
            parts.append(_circle(centre, radius, [label([j]), *shortened[j]], None if j in rejected else shares[j]))
    for (u, v), arrow in drawing.arrows.items():
        weight = edges[np.ix_(drawing.units[u], drawing.units[v])].max()
        parts.append(_arrow(arrow, drawing.labels[u, v], dashed=weight < EPSILON, flowing=(u, v) in drawing.flowing))
    full_names = [name for j, name in enumerate(numbered(names)) if shortened[j] != wrapped[j]]
    return _document(drawing, parts, full_names + _left_out(drawing), "The graph of " + "; ".join(numbered(names)))


def _document(drawing: Drawing, parts: list[str], key: list[str], title: str) -> str:
    """The SVG around a drawing's `parts`, with the entries of the `key` written below them."""
    boxes = [*drawing.shapes, *(arrow.label for arrow in drawing.arrows.values())]
    corners = [box.centre + side * box.reach for box in boxes for side in (-1, 1)]
    ink = np.concatenate([corners, *(arrow.points for arrow in drawing.arrows.values())])
    width = max(np.ptp(ink.real), _NARROWEST_KEY if key else 0)
    left = (ink.real.min() + ink.real.max() - width) / 2
    top, bottom = ink.imag.min(), ink.imag.max()
    body = "".join(parts)
    for entry in key:
        bottom += _MARGIN
        for line in textwrap.wrap(entry, int(width / _width(entry) * len(entry))):
            bottom += _LINE
            body += _text(complex(left, bottom - _LINE / 2), line, 'text-anchor="start"')
    width, height = width + 2 * _MARGIN, bottom - top + 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" role="img" '
        f'viewBox="{left - _MARGIN:.0f} {top - _MARGIN:.0f} {width:.0f} {height:.0f}" fill="currentColor" '
        'font-family="Arial, Helvetica, sans-serif" font-size="12" text-anchor="middle">'
        f"<title>{escape(title)}</title>{body}</svg>"
    )


@lru_cache(maxsize=32)  # a page draws its graph again on every click
def drawing_of(
    graph: Graph, radius: float, rejected: tuple[int, ...] = (), moving: bool = False, placed_as: Graph | None = None
) -> Drawing:
    """The first arrangement with room for all arrows of the initial graph, or else the one with room for most.

    Rejections add edges. The circles then stay in that arrangement, and move apart if they must. The arrangement of
    `placed_as` is tried before any other.
    """
    units = units_of(graph)
    unrejected = [[j for j in unit if j not in rejected] for unit in units]
    labels, heaviest = _edge_labels(without(graph, rejected)[1], unrejected)
    flows = _flows(graph, rejected, unrejected, units) if moving and rejected else {}
    # Where edges must be listed in any case, a few more arrows are not worth a picture too large to read.
    placings: Iterator[list[Shape]] = islice(
        arrangements(graph, units, radius), _COMPACT if len(labels) > _MOST_ARROWS else None
    )
    if rejected:
        placings = _spread(drawing_of(graph, radius, (), False, placed_as))
    elif placed_as and units_of(placed_as) == units:
        placings = chain(_spread(drawing_of(placed_as, radius, (), False, None)), placings)
    tried = []
    for shapes in placings:
        tried.append(Drawing(units, shapes, labels | flows, routed(shapes, flows | heaviest), frozenset(flows)))
        if len(tried[-1].arrows) == len(flows | heaviest):
            break
    return max(tried, key=lambda drawing: len(drawing.arrows))


def _spread(drawing: Drawing) -> Iterator[list[Shape]]:
    """A drawing's arrangement as it is, and then with more room between its circles."""
    for room in _SPREADS:
        yield [replace(shape, centre=room * shape.centre) for shape in drawing.shapes]


def _edge_labels(edges: Floats, unrejected: list[list[int]]) -> tuple[dict[Link, str], dict[Link, str]]:
    """The label of every link between units, and those of the heaviest links, which are to get an arrow."""
    weights, labels = {}, {}
    for (u, senders), (v, receivers) in permutations(enumerate(unrejected), 2):
        if senders and receivers and (weight := edges[senders[0], receivers[0]]):
            weights[u, v] = weight
            labels[u, v] = format_share(weight) + (" each" if len(senders) + len(receivers) > 2 else "")
    heaviest = sorted(weights, key=lambda link: -weights[link])[:_MOST_ARROWS]
    return labels, {link: labels[link] for link in heaviest}


def _flows(graph: Graph, rejected: Key, unrejected: list[list[int]], units: list[Key]) -> dict[Link, str]:
    """What the latest rejection passes to each unit. A family's arrows stay its edges while it has members to test."""
    shares, edges = without(graph, rejected[:-1])
    passed = shares[rejected[-1]] * edges[rejected[-1]]
    u = next(u for u, unit in enumerate(units) if rejected[-1] in unit)
    return {
        (u, v): f"+{of_alpha(passed[members[0]])}" + (" each" if len(members) > 1 else "")
        for v, members in enumerate(unrejected)
        if members and passed[members[0]] and not unrejected[u]
    }


def _left_out(drawing: Drawing) -> list[str]:
    """The edges without an arrow, in words."""
    titles = [", ".join(label([j]) for j in unit) for unit in drawing.units]
    missing = [
        f"{titles[u]} → {titles[v]}: {text}".replace(" ", "\u00a0")
        for (u, v), text in drawing.labels.items()
        if (u, v) not in drawing.arrows
    ]
    return [f"Further edges, with no room for an arrow: {'; '.join(missing)}."] if missing else []


def _wrapped(name: str) -> list[str]:
    """A name in lines, broken at spaces, hyphens and slashes where it has them."""
    lines = textwrap.wrap(re.sub(r"(?<=\w{6}/)(?=\w)", " ", name), _NAME_WIDTH, break_long_words=False)
    pieces = [piece for line in lines for piece in textwrap.wrap(line, _LONGEST_WORD)]
    return [re.sub(r"(?<=\w{6}/) ", "", piece) for piece in pieces]


def _shortened(lines: list[str], all_names: list[list[str]]) -> list[str]:
    """The lines of a name that its circle shows. Where names start alike, those are the lines that tell them apart."""
    if len(lines) <= _NAME_LINES:
        return lines
    start = _NAME_LINES - 1
    alike = [other for other in all_names if other != lines and other[:start] == lines[:start]]
    kept = {0} if alike else set(range(start))
    for other in alike:
        k = next(k for k, (line, other_line) in enumerate(zip_longest(lines, other)) if line != other_line)
        kept |= {k - 1, k}  # a line such as “52” says nothing without the one before
    shown: list[str] = []
    for k, line in enumerate(lines):
        if k in kept:
            shown.append(line)
        elif k - 1 in kept:
            shown.append("…")
    return shown


def _width(text: str) -> float:
    """A generous width for text whose font is the reader's. Capitals and East Asian letters are wider."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw" for letter in text)
    return LETTER * (0.82 * len(text) + 0.3 * sum(map(str.isupper, text)) + 0.8 * wide)


def _radius(name: list[str]) -> float:
    """A circle that holds a name's lines between the number and the share."""
    corners = [complex(_width(line) / 2, _LINE * (abs(k - (len(name) - 1) / 2) + 0.5)) for k, line in enumerate(name)]
    share = complex(_width("✓ rejected") / 2 - 1, _LINE * (len(name) / 2 + 1))
    return float(np.ceil(max(map(abs, [share, *corners])) + 3))


def _family_caption(members: list[int], edges: Floats) -> str:
    """How the members of a family that are still to be tested pass α among themselves."""
    among = edges[np.ix_(members, members)][~np.eye(len(members), dtype=bool)]
    if not among.any():
        return ""
    if np.allclose(among, among[0], rtol=1e-9, atol=0):
        return f"Each passes {format_share(among[0])} to {'each of the others' if len(members) > 2 else 'the other'}"
    return "Each passes its α to the others, in proportion to their shares"


def _frame(shape: Shape, caption: str) -> str:
    corner, size = shape.centre - shape.reach, 2 * shape.reach
    return (
        f'<rect x="{corner.real:.1f}" y="{corner.imag:.1f}" width="{size.real:.1f}" height="{size.imag:.1f}" '
        f'rx="{shape.radius}" fill="none" stroke="{GREY}" stroke-width="1.5"/>'
    ) + _text(shape.centre + 1j * (shape.reach.imag - CAPTION_HEIGHT * 0.7), caption)


def _circle(centre: complex, radius: float, title: list[str], share: float | None) -> str:
    """A hypothesis with its share, or without one once it is rejected."""
    rows = [*title, "✓ rejected" if share is None else of_alpha(share)]
    colour = BLUE if share else GREY
    if share is None:
        colour = GREEN
    texts = (
        _text(centre + 1j * _LINE * (k - (len(rows) - 1) / 2), row, _BOLD if k in (0, len(title)) else "")
        for k, row in enumerate(rows)
    )
    return (
        f'<circle cx="{centre.real:.1f}" cy="{centre.imag:.1f}" r="{radius}" fill="{colour}" fill-opacity="0.15" '
        f'stroke="{colour}" stroke-width="{2.5 if share else 1.5}"/>{"".join(texts)}'
    )


def _arrow(arrow: Arrow, text: str, *, dashed: bool, flowing: bool) -> str:
    tip = arrow.points[-1]
    back = HEAD * (arrow.head[0] - tip) / abs(arrow.head[0] - tip)
    shaft = arrow.points[np.abs(arrow.points - tip) > HEAD / 2]
    gap = np.flatnonzero(arrow.label.distance(shaft) < (4 if flowing else 1))
    path = f"M{_coordinates(shaft[: max(gap[0], 1)])} M{_coordinates(shaft[gap[-1] + 1 :])}"
    dashes = ' stroke-dasharray="4 3"' if dashed else ""
    head = _coordinates(tip + back * np.array([0, 1 + 0.38j, 1 - 0.38j]))
    if flowing:  # a string of beads, which a page sets moving
        return (
            f'<g fill="none" stroke="{GREEN}"><path d="{path}" stroke-width="1.5"/><path d="{path}" class="flowing" '
            f'stroke-width="6" stroke-linecap="round" stroke-dasharray="0 12"/></g>'
            f'<polygon points="{head}" fill="{GREEN}"/>'
        ) + _text(arrow.label.centre, text, _BOLD)
    return (
        f'<path d="{path}" fill="none" stroke="currentColor" stroke-width="1.3" opacity="0.75"{dashes}/>'
        f'<polygon points="{head}"/>'
    ) + _text(arrow.label.centre, text)


def _coordinates(points: Points) -> str:
    return " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points)


def _text(centre: complex, text: str, style: str = "") -> str:
    """Word processors ignore `dominant-baseline`, so the baseline is put a third of the font's size lower."""
    return f'<text x="{centre.real:.1f}" y="{centre.imag + 4:.1f}" {style}>{escape(text)}</text>'
