"""The data behind an endpoint: curves with numbers at risk, or means by visit with numbers of subjects."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from swcore.common.arrays import Floats
from swcore.estimation.pictures import Curves, Means, Picture
from swcore.figures.style import ArmStyle, arm_styles, as_text, axis_title, figure, rule_line, scatter

MOST_STEPS = 1500
"""A curve with more is drawn through so many of its points, which a screen cannot tell from all."""

_PLOT_HEIGHT, _ROW_HEIGHT, _AXIS_HEIGHT = 250, 20, 65  # pixels
_MOST_TICKS = 6  # leaves room for the counts on a phone
_LABEL_LENGTH = 22
_NORMAL_95 = 1.96
_DODGE = 0.07  # of the distance between visits, so that the arms' intervals do not hide each other


def endpoint_plot(picture: Picture, labels: Sequence[str]) -> go.Figure:
    """The picture for arms with these `labels`, the control's first."""
    return _curves(picture, labels) if isinstance(picture, Curves) else _means(picture, labels)


def endpoint_caption(picture: Picture) -> str:
    """How to read it."""
    if isinstance(picture, Means):
        return "Observed values with 95% intervals, not adjusted. Below them are the numbers of subjects."
    landmark = "" if picture.landmark is None else f" The vertical line is at {picture.landmark:g}."
    return f"Not adjusted. Below the curves are the numbers at risk.{landmark}"


def _curves(curves: Curves, labels: Sequence[str]) -> go.Figure:
    end = max(times[-1] for times in curves.times) or 1.0
    ticks = _ticks(end)
    styles = arm_styles(labels)
    traces, counts = [], []
    for arm in styles:
        times, heights = curves.times[arm.code], curves.heights[arm.code]
        drawn = np.unique(np.linspace(0, len(times) - 1, MOST_STEPS).round().astype(int))
        steps = scatter("lines", [0, *times[drawn]], [curves.start, *heights[drawn]], name=as_text(arm.label))
        steps["line"] = {"color": arm.colour, "dash": arm.dash, "shape": "hv", "width": 2}
        traces.append(steps | {"hovertemplate": "%{y:.3f} at %{x:.4g}<extra></extra>"})
        counts.append(np.r_[curves.at_risk[arm.code], 0][np.searchsorted(times, ticks)])
    x_axis = _axis(curves.time_title) | {"tickvals": ticks.tolist(), "range": [-0.05 * end, 1.05 * end]}
    shapes = [] if curves.landmark is None else [rule_line("x", curves.landmark, width=1)]
    y_axis = _axis(curves.title) | {"rangemode": "tozero"}
    return _with_counts(traces, styles, ticks, counts, x_axis, y_axis, shapes=shapes)


def _means(means: Means, labels: Sequence[str]) -> go.Figure:
    styles = arm_styles(labels)
    places = np.arange(len(means.visits), dtype=float)
    mode = "lines+markers" if means.over_time else "markers"
    traces = []
    for j, arm in enumerate(styles):
        dodged = places + _DODGE * (j - (len(styles) - 1) / 2)
        trace = scatter(mode, dodged, means.means[arm.code], name=as_text(arm.label))
        trace["error_y"] = {"array": (_NORMAL_95 * means.errors[arm.code]).tolist(), "color": arm.colour, "width": 3}
        trace["line"] = {"color": arm.colour, "dash": arm.dash, "width": 2}
        outline = {"width": 2, "color": arm.colour}
        trace["marker"] = {"color": arm.colour, "symbol": arm.symbol, "size": 9, "line": outline}
        traces.append(trace | {"hovertemplate": "%{y:.4g}<extra></extra>"})
    visits = [as_text(visit, _LABEL_LENGTH) for visit in means.visits]
    x_axis = {"tickvals": places.tolist(), "ticktext": visits, "range": [-0.5, len(places) - 0.5], "showgrid": False}
    counts = [means.subjects[arm.code] for arm in styles]
    return _with_counts(traces, styles, places, counts, x_axis, _axis(means.title))


def _with_counts(
    traces: list[dict[str, Any]],
    styles: list[ArmStyle],
    places: Floats,
    counts: list[Floats],
    x_axis: dict[str, Any],
    y_axis: dict[str, Any],
    **layout: Any,
) -> go.Figure:
    """The plot, and under its axis a row of `counts` for each arm."""
    in_table = {"yaxis": "y2", "showlegend": False, "hoverinfo": "skip", "cliponaxis": False}
    rows = [
        scatter("text", places, [-j] * len(places), text=[f"{count:,.0f}" for count in row], **in_table)
        for j, row in enumerate(counts)
    ]
    below = _ROW_HEIGHT * len(rows)
    height = _PLOT_HEIGHT + _AXIS_HEIGHT + below
    labels = [arm.label if len(arm.label) <= _LABEL_LENGTH else f"…{arm.label[1 - _LABEL_LENGTH :]}" for arm in styles]
    table_axis = {
        "domain": [0, below / height],
        "range": [0.5 - len(rows), 0.5],
        "tickvals": [-j for j in range(len(rows))],
        "ticktext": [as_text(label) for label in labels],
        "tickfont": {"size": 11},
        "showgrid": False,
    }
    return figure(
        [*traces, *rows],
        height=height + 2 * _ROW_HEIGHT,
        showlegend=True,
        xaxis=x_axis | {"anchor": "y"},
        yaxis=y_axis | {"domain": [(below + _AXIS_HEIGHT) / height, 1]},
        yaxis2=table_axis,
        **layout,
    )


def _ticks(end: float) -> Floats:
    """Round times from 0 to `end`."""
    unit = 10 ** np.floor(np.log10(end / _MOST_TICKS))
    step = next(unit * factor for factor in (1, 2, 2.5, 5, 10, 20) if end / (unit * factor) < _MOST_TICKS)
    return np.array([float(f"{step * j:.6g}") for j in range(int(end / step) + 1)])


def _axis(title: str) -> dict[str, Any]:
    return axis_title(as_text(title, 40), font={"size": 12})
