"""Where Σ̂ comes from: the subjects' influence values against each other."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from swcore.common.arrays import Flags
from swcore.common.formatting import format_fixed, format_number, numbered
from swcore.common.messages import shown
from swcore.estimation.effects import Stack
from swcore.figures.style import GREY, SKY, arm_styles, as_text, axis_title, faded, figure, rule_line, scatter
from swcore.summaries.effects_text import per_subject_covariance

MOST_POINTS = 2000

_HEIGHT = 290
_TITLE_WIDTH = 32  # letters in a line of an axis's title, which fit the plot's height and a phone's width
_HATCHES = {"circle": "", "x-thin": "/", "square": "|", "diamond": "-", "triangle-up": "+"}


def _groups(stack: Stack) -> list[tuple[str, Flags, str, str]]:
    """Each arm's name, rows, colour and marker."""
    if stack.arms is None:
        return [("Subjects", np.ones(len(stack.contrasts[0].influence), dtype=bool), SKY, "circle")]
    groups = []
    for arm in arm_styles(stack.arms.labels):
        name = as_text(f"{'Treated' if arm.code else 'Control'}: {shown(arm.label)}")
        groups.append((name, stack.arms.codes == arm.code, arm.colour, arm.symbol))
    return groups


def _axis(stack: Stack, j: int) -> dict[str, Any]:
    name = numbered(stack.estimates.names)[j]
    title = f"Influence on {name if len(name) <= 50 else name[:49] + '…'}"
    return axis_title(as_text(title, _TITLE_WIDTH), font={"size": 12})


def influence_plot(stack: Stack, i: int, j: int) -> go.Figure:
    """A point for each subject, or for a fixed random sample, with the ellipse that Σ̂ draws through them."""
    x, y = stack.contrasts[i].influence, stack.contrasts[j].influence
    sampled = np.zeros(len(x), dtype=bool)
    sampled[np.random.default_rng(0).choice(len(x), min(len(x), MOST_POINTS), replace=False)] = True
    traces = []
    for name, rows, colour, symbol in _groups(stack):
        marker = {"color": faded(colour, 0.5), "symbol": symbol, "size": 6, "line": {"width": 1, "color": colour}}
        points = scatter("markers", x[rows & sampled], y[rows & sampled], name=name, marker=marker)
        traces.append(points | {"hovertemplate": "%{x:.4g}, %{y:.4g}<extra></extra>"})
    two_sd = 2 * stack.estimates.standard_errors * math.sqrt(len(x))
    angle = np.linspace(0, 2 * np.pi, 121)
    lag = np.arccos(np.clip(stack.estimates.correlation[i, j], -1, 1))
    ellipse = scatter("lines", two_sd[i] * np.cos(angle), two_sd[j] * np.cos(angle - lag), hoverinfo="skip")
    ellipse |= {"name": "Covariance ellipse, 2 SD", "line": {"color": GREY, "width": 2}}
    return figure(
        [*traces, ellipse],
        height=_HEIGHT,
        showlegend=True,
        shapes=[rule_line("x", 0, width=1), rule_line("y", 0, width=1)],
        xaxis=_axis(stack, i),
        yaxis=_axis(stack, j),
    )


def influence_caption(stack: Stack, i: int, j: int) -> str:
    """How the points make the cell of Σ̂."""
    subjects = len(stack.contrasts[0].influence)
    rho = stack.estimates.correlation[i, j]
    cell = format_number(per_subject_covariance(stack)[i, j])
    sample = f" ({MOST_POINTS:,} drawn at random; Σ̂ uses all)" if subjects > MOST_POINTS else ""
    return (
        f"Each point is a subject’s pull on two estimates{sample}; points may coincide. The mean of x·y, {cell}, "
        f"is their cell of Σ̂ (correlation {format_fixed(rho)})."
    )


def influence_histogram(stack: Stack) -> go.Figure:
    """The influence values of a single estimate, whose mean square is Σ̂."""
    influence = stack.contrasts[0].influence
    edges = np.histogram_bin_edges(influence, 30)
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": ((edges[1:] + edges[:-1]) / 2).tolist(),
            "y": np.histogram(influence[rows], edges)[0].tolist(),
            "marker": {"color": colour, "pattern": {"shape": _HATCHES.get(symbol, ".")}},
            "hovertemplate": "%{y} near %{x:.3g}<extra></extra>",
        }
        for name, rows, colour, symbol in _groups(stack)
    ]
    counts = {"title": {"text": "Subjects", "font": {"size": 12}}}
    return figure(traces, height=_HEIGHT, showlegend=True, barmode="stack", xaxis=_axis(stack, 0), yaxis=counts)
