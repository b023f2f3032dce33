"""Power against the weights: along one weight, or over the triangle of all weightings of three."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from swcore.common.arrays import Floats
from swcore.common.formatting import format_weights, label, numbered
from swcore.figures import style
from swcore.figures.style import SYMBOLS, UNDIMMED, annotation, as_text, figure, rule_line, scatter
from swcore.planning.optimal_weights import OptimalWeights, weight_grid

_CORNERS = np.array([(0.5, np.sqrt(3) / 2), (0, 0), (1, 0)])
_COLOURS = (style.GREEN, style.VIOLET, style.RED, style.SKY, style.PINK, style.ORANGE, style.GREY, style.BLUE)
_LEAST_RANGE = 0.02  # of the colour scale, so that noise is not painted as structure


def weight_triangle(optimum: OptimalWeights, chosen: Floats) -> go.Figure:
    """Every weighting of three hypotheses, coloured by power. A point's `customdata` is its weights."""
    grid = weight_grid(3)
    powers = optimum.tried_power[1 : 1 + len(grid)]
    hexagon = {
        "symbol": "hexagon",
        "size": 20,
        "color": powers.tolist(),
        "colorscale": "Viridis",
        "cmax": powers.max(),
        "cmin": min(powers.min(), powers.max() - _LEAST_RANGE),
        "colorbar": {"title": {"text": "Power"}, "thickness": 12, "len": 0.8},
    }
    hover = [f"weights {format_weights(row)}<br>power {power:.3f}" for row, power in zip(grid, powers, strict=True)]
    x, y = (grid @ _CORNERS).T
    cells = scatter("markers", x, y, marker=hexagon, customdata=grid.tolist(), hovertext=hover, hoverinfo="text")
    traces = [cells | UNDIMMED | {"showlegend": False}, _pin(chosen, "chosen", "circle", "white")]
    if optimum.matter:
        traces.append(_pin(optimum.weights, "best", "star", style.RED))
    corners = []
    for title, (x, y) in zip(numbered(optimum.names), _CORNERS.tolist(), strict=True):
        outside = {"yanchor": "bottom", "yshift": 12} if y else {"yanchor": "top", "yshift": -12}
        corners.append(annotation(as_text(f"all on {title}", 24), x, y, **outside))
    return figure(
        traces,
        height=400,
        annotations=corners,
        legend={"x": 0, "y": 0.9},
        xaxis={"visible": False, "range": [-0.25, 1.25]},
        yaxis={"visible": False, "range": [-0.16, 1], "scaleanchor": "x"},
    )


def _pin(weights: Floats, name: str, symbol: str, colour: str) -> dict[str, Any]:
    x, y = weights @ _CORNERS
    marker = {"symbol": symbol, "size": 13, "color": colour, "line": {"color": "black", "width": 1.5}}
    return scatter("markers", [x], [y], name=name, marker=marker, hoverinfo="skip") | UNDIMMED


def trade_off_curves(names: Sequence[str], j: int, weights: Floats, powers: Floats, chosen: float) -> go.Figure:
    """Each hypothesis's power and the success's, as hypothesis j takes the `weights`. `customdata` is its weight."""

    def curve(k: int, name: str, line: dict[str, Any], marker: dict[str, Any]) -> dict[str, Any]:
        trace = scatter("lines+markers", weights, powers[:, k], name=name, line=line, marker=marker)
        return trace | UNDIMMED | {"customdata": weights.tolist(), "hovertemplate": "weight %{x}: %{y:.3f}"}

    traces = [
        curve(k, as_text(title, 28), {"color": _COLOURS[k], "width": 1.5}, {"symbol": SYMBOLS[k], "size": 6})
        for k, title in enumerate(numbered(names))
    ]
    traces.append(curve(len(names), "★ success", {"color": style.BLUE, "width": 4}, {"size": 4}))
    return figure(
        traces,
        height=340,
        legend={"x": 1.01, "y": 1},
        shapes=[rule_line("x", chosen, dash="dot")],
        xaxis={"title": {"text": f"Weight of {label([j])} (dotted: now)"}, "range": [-0.02, 1.02]},
        yaxis={"title": {"text": "Power"}},
    )
