"""The closed test as a graph of intersections, after the paper's Figure 3."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import plotly.graph_objects as go

from swcore.common.arrays import Key
from swcore.common.formatting import label, p_is
from swcore.figures.style import BLUE, CLEAR, GREEN, GREY, RED, UNDIMMED, as_text, faded, figure, scatter
from swcore.inference.results import ClosedTestResult
from swcore.numerics.subsets import mask_of
from swcore.summaries.graph_text import of_alpha
from swcore.summaries.walk import shares_caption

_STYLES = {
    # state: legend, sign, colour, hatching
    "rejected": ("rejected", "✓", GREEN, ""),
    "not rejected": ("not rejected", "✗", GREY, ""),
    "blocked": ("significant, but blocked from above", "⊘", RED, "/"),
    "waiting": ("not reached yet", "", GREY, ""),
}
_BOX_HEIGHT = 0.56  # of the distance between layers
_LEGIBLE_BOX = 115  # pixels for a box and its gap, in which “shares 0.5, 0.5” keeps its size
_CROWDED = 6  # with more boxes in a layer, or more members in a box, captions are shortened


class _Box(NamedTuple):
    """An intersection's place: `x` and `width` as fractions of the picture's width, and its layer from the bottom."""

    x: float
    layer: int
    width: float


def closure_graph(
    result: ClosedTestResult,
    keys: Sequence[Key],
    *,
    steps: int | None = None,
    hypothesis: int | None = None,
    selected: Key | None = None,
) -> go.Figure:
    """The intersections `keys` in layers, of which the first `steps` have been tested.

    All that `hypothesis` depends on is lit, and `selected` is outlined. A box's `customdata` is its bit mask.
    On a graph, each box shows its members' shares of α.
    """
    boxes = _boxes(keys, on_graph=bool(result.plan.graph))
    layers = [box.layer for box in boxes.values()]
    compact = max(map(layers.count, layers)) > _CROWDED
    decisive = None if hypothesis is None else result.blocking[hypothesis]
    states = dict.fromkeys(keys, "waiting") | {key: result.state(key) for key in keys[:steps]}

    traces = _arrow_traces(boxes, hypothesis)
    for state, (_, sign, _, _) in _STYLES.items():
        in_state = [key for key in keys if states[key] == state]
        bars = _bars(state, {key: boxes[key] for key in in_state}, hypothesis)
        bars["text"] = [_caption(result, key, sign, compact=compact, starred=key == decisive) for key in in_state]
        bars["hovertext"] = [_hover(result, key) for key in in_state]
        traces.append(bars)
    count = max(layers) + 1
    layer_height = 96 if result.plan.graph else 76  # pixels; on a graph, a box has a line more
    return figure(
        traces,
        height=50 + count * (108 if count < 5 else layer_height),
        shapes=[_outline(boxes[selected])] if selected in boxes else [],
        barmode="overlay",
        hoverdistance=1,
        showlegend=True,
        xaxis={"visible": False, "range": [0, 1]},
        yaxis={"visible": False, "range": [-0.35, count - 0.62]},
    )


def legible_width(keys: Sequence[Key]) -> int:
    """The pixels that the fullest layer needs. In a narrower picture, the captions shrink to fit their boxes."""
    sizes = [len(key) for key in keys]
    return _LEGIBLE_BOX * max(map(sizes.count, sizes))


def _boxes(keys: Sequence[Key], *, on_graph: bool) -> dict[Key, _Box]:
    """A layer for each size of intersection, with its boxes evenly spread, and equally wide where they fit."""
    layers = [[key for key in keys if len(key) == size] for size in sorted(set(map(len, keys)))]
    narrowest = 0.26 if on_graph else 0.14
    usual = min(max(0.92 / max(map(len, layers)), narrowest), 0.3)
    boxes = {}
    for number, layer in enumerate(layers):
        for i, key in enumerate(layer):
            boxes[key] = _Box((i + 0.5) / len(layer), number, min(0.92 / len(layer), usual))
    return {key: boxes[key] for key in keys}


def _bars(state: str, boxes: dict[Key, _Box], hypothesis: int | None) -> dict[str, Any]:
    """The boxes of one state. They are bars, since those take clicks and fit their text."""
    legend, sign, colour, hatching = _STYLES[state]
    lit = [hypothesis is None or hypothesis in key for key in boxes]
    strength = 0 if state == "waiting" else 1
    return UNDIMMED | {
        "type": "bar",
        "name": f"{sign} {legend}",
        "showlegend": bool(boxes),
        "x": [box.x for box in boxes.values()],
        "base": [box.layer - _BOX_HEIGHT / 2 for box in boxes.values()],
        "y": [_BOX_HEIGHT] * len(boxes),
        "width": [box.width for box in boxes.values()],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "marker": {
            "color": [faded(colour, strength * (0.25 if is_lit else 0.07)) for is_lit in lit],
            "pattern": {"shape": hatching, "fillmode": "overlay", "fgcolor": colour, "fgopacity": 0.2},
            "line": {"color": [faded(colour, 1 if is_lit else 0.35) for is_lit in lit], "width": 1.5},
        },
        "selected": {"marker": {"opacity": 1}},
        "customdata": [mask_of(key) for key in boxes],
        "hoverinfo": "text",
    }


def _outline(box: _Box) -> dict[str, Any]:
    across = {"x0": box.x - box.width / 2, "x1": box.x + box.width / 2}
    up = {"y0": box.layer - _BOX_HEIGHT / 2, "y1": box.layer + _BOX_HEIGHT / 2}
    return {"type": "rect", "line": {"color": BLUE, "width": 3.5}, **across, **up}


def _caption(result: ClosedTestResult, key: Key, sign: str, *, compact: bool, starred: bool) -> str:
    """A box's text. One without a `sign` has not been tested yet, and shows no p-value."""
    if len(key) == 1 and result.names[key[0]] != label(key):
        title = as_text(f"{label(key)}: {result.names[key[0]]}", 34)
    elif len(key) > _CROWDED:
        title = f"All {len(key)}" if len(key) == len(result.names) else "H" + ",".join(str(j + 1) for j in key)
    else:
        title = label(key).replace(" ", "") if compact or len(key) > 4 else label(key)
    shares = f"<br>{shares_caption(result.intersections[key], compact=compact)}" if result.plan.graph else ""
    if not sign:
        return title + shares
    p = as_text(p_is(result.intersections[key].pvalue, result.plan.alpha))
    return f"<b>{title}</b>{shares}<br>{sign} {p}{' ★' if starred else ''}"


def _hover(result: ClosedTestResult, key: Key) -> str:
    lines = [as_text(f"{label([j])}: {result.names[j]}", 50) for j in key]
    if result.plan.graph:
        shares = result.intersections[key].weights
        lines = [f"{line} ({of_alpha(share)})" for line, share in zip(lines, shares, strict=True)]
    return "<br>".join(lines)


def _arrow_traces(boxes: dict[Key, _Box], hypothesis: int | None) -> list[dict[str, Any]]:
    """An arrow from each box to those directly below it: blue where `hypothesis` depends on it, and else grey."""
    grey: list[tuple[_Box, _Box]] = []
    blue: list[tuple[_Box, _Box]] = []
    for upper in boxes:
        below = [key for key in boxes if set(key) < set(upper)]
        for lower in below:
            if not any(set(lower) < set(between) for between in below):
                arrows = blue if hypothesis in lower else grey
                arrows.append((boxes[upper], boxes[lower]))
    return [_arrows(grey, faded(GREY, 0.3 if blue else 0.7), 1), _arrows(blue, BLUE, 1.6)]


def _arrows(ends: list[tuple[_Box, _Box]], colour: str, width: float) -> dict[str, Any]:
    x: list[float | None] = []
    y: list[float | None] = []
    for upper, lower in ends:
        # Spread the arrowheads along the box, so that they do not pile up in its middle. None breaks the line.
        x += [upper.x, lower.x + 0.06 * (upper.x - lower.x), None]
        y += [upper.layer - _BOX_HEIGHT / 2, lower.layer + _BOX_HEIGHT / 2 + 0.04, None]
    heads = {"symbol": "arrow", "angleref": "previous", "size": [0, 9, 0] * len(ends)}
    marker = heads | {"color": colour, "opacity": 1, "line": {"color": CLEAR}}
    trace = scatter("lines+markers", x, y, line={"color": colour, "width": width}, marker=marker)
    return trace | UNDIMMED | {"hoverinfo": "skip", "showlegend": False, "zorder": -1}
