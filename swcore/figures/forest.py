"""The forest plots: one in standard errors, so that unlike units share an axis, and one in the effects' own units."""

import math
from itertools import groupby
from typing import Any

import numpy as np
import plotly.graph_objects as go

from swcore.common.arrays import Floats
from swcore.common.formatting import format_number, numbered
from swcore.figures.panels import Trace, axis_name, in_panel, with_one_legend
from swcore.figures.style import GREEN, GREY, VIOLET, as_text, axis_title, figure, rule_line, scatter
from swcore.inference.results import ClosedTestResult, decision
from swcore.inputs.scales import natural_scale
from swcore.summaries.bounds_text import bound_texts, format_level, margins_of

_ROW, _LINE, _AXIS, _LEGEND = 34, 17, 30, 34  # pixels
_PADDING = 0.08  # of an axis's span, at each end
_RATIO_TICKS = (  # from the finest to the coarsest, within each power of ten
    (1, 1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 8.5, 9, 9.5),
    (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8),
    (1, 1.5, 2, 3, 5, 7),
    (1, 2, 5),
    (1,),
)
_MOST_TICKS = 7


def decision_marker(rejected: bool, size: int = 11) -> dict[str, Any]:
    """The colour and the symbol of a hypothesis."""
    colour, symbol = (GREEN, "square") if rejected else (GREY, "circle-open")
    return {"color": colour, "symbol": symbol, "size": size, "line": {"width": 2, "color": colour}}


def forest_plot(result: ClosedTestResult) -> go.Figure:
    """Each z-score with its unadjusted interval; hovering gives both in the estimate's own units."""
    count = len(result.names)
    reach, low, high = result.unadjusted_intervals()
    level = format_level(1 - 2 * result.plan.alpha)
    margins = margins_of(result)
    values = natural_scale(result.estimates.theta, result.estimates.ratio)
    hover = [
        f"{as_text(name, 50)}<br>{format_number(values[j])}, unadjusted {level} interval "
        f"{format_number(low[j])} to {format_number(high[j])}<br>margin {format_number(margins[j])}, "
        f"{result.plan.directions_for(count)[j]} is better"
        for j, name in enumerate(result.names)
    ]
    traces = []
    for rejected in (True, False):
        if rows := [j for j in range(count) if result.rejected[j] == rejected]:
            marker = decision_marker(rejected)
            bars = {"type": "constant", "value": reach, "color": marker["color"], "thickness": 2, "width": 4}
            trace = scatter("markers", result.z[rows], rows, name=decision(rejected), error_x=bars, marker=marker)
            trace |= {"customdata": [hover[j] for j in rows], "hovertemplate": "%{customdata}<extra></extra>"}
            traces.append(trace)
    ticks = [as_text(name, 26) for name in numbered(result.names)]
    lines = max(tick.count("<br>") + 1 for tick in ticks)
    title = f"z: standard errors better than the margin (0)<br>with unadjusted {level} intervals"
    span = [min(0, result.z.min() - reach) - 0.5, max(0, result.z.max() + reach) + 0.5]
    return figure(
        traces,
        height=105 + count * max(32, 16 * lines),
        showlegend=True,
        shapes=[rule_line("x", 0)],
        xaxis=axis_title(title, font={"size": 12}) | {"range": span},
        yaxis={"tickvals": list(range(count)), "ticktext": ticks, "range": [count - 0.5, -0.5], "showgrid": False},
    )


def bounds_plot(result: ClosedTestResult, bounds: Floats) -> go.Figure:
    """Each estimate with its unadjusted interval, its margin and its bound, in its own units.

    Neighbouring ratios share a logarithmic axis. A difference has an axis of its own, since its unit is not known.
    """
    count = len(result.names)
    ratio = result.estimates.ratio
    margins = margins_of(result)
    claims = bound_texts(result, bounds)
    panels = [list(rows) for _, rows in groupby(range(count), lambda j: "ratios" if ratio[j] else j)]
    titles = [as_text(title, 26) for title in numbered(result.names)]
    row_height = max(_ROW, _LINE * max(title.count("<br>") + 1 for title in titles))
    height = row_height * count + _AXIS * len(panels)
    traces = []
    layout: dict[str, Any] = {"showlegend": True, "margin": {"l": 10, "r": 10, "t": _LEGEND, "b": 4}}
    top = height
    for place, rows in enumerate(panels):
        shown = [*result.intervals[rows].ravel(), *margins[rows], *(bounds[j] for j in rows if claims[j] != "none")]
        x_axis = {"anchor": axis_name("y", place), "showline": True, "linecolor": GREY, "showgrid": False}
        layout[axis_name("xaxis", place)] = x_axis | _scale(np.array(shown), logarithmic=ratio[rows[0]])
        layout[axis_name("yaxis", place)] = {
            "anchor": axis_name("x", place),
            "domain": [(top - row_height * len(rows)) / height, top / height],
            "range": [rows[-1] + 0.5, rows[0] - 0.5],
            "tickvals": rows,
            "ticktext": [titles[j] for j in rows],
            "showgrid": False,
        }
        top -= row_height * len(rows) + _AXIS
        for j in rows:
            traces += in_panel(place, _row(result, j, margins[j], bounds[j], claims[j]))
    return figure(with_one_legend(traces), height=height + _LEGEND + 4, **layout)


def _row(result: ClosedTestResult, j: int, margin: float, bound: float, claim: str) -> list[Trace]:
    """The traces of hypothesis j: its margin, its estimate with the interval, and its bound if it has one."""
    estimate = natural_scale(result.estimates.theta, result.estimates.ratio)[j]
    low, high = result.intervals[j]
    rejected = bool(result.rejected[j])
    line = scatter("lines", [margin, margin], [j - 0.5, j + 0.5], name="margin", legendrank=3, hoverinfo="skip")
    line["line"] = {"color": GREY, "width": 1.5}
    point = scatter("markers", [estimate], [j - 0.1], name=decision(rejected), legendrank=1 if rejected else 2)
    point["marker"] = decision_marker(rejected, size=10)
    reach = {"array": [high - estimate], "arrayminus": [estimate - low], "symmetric": False}
    point["error_x"] = {"type": "data", "color": point["marker"]["color"], "thickness": 2, "width": 4, **reach}
    point["hovertemplate"] = (
        f"{format_number(estimate)}, unadjusted {format_level(1 - 2 * result.plan.alpha)} interval "
        f"{format_number(low)} to {format_number(high)}<extra></extra>"
    )
    if claim == "none":
        return [line, point]
    arrow = scatter("markers", [bound], [j + 0.27], name="bound", legendrank=4)
    higher_is_better = result.plan.signs_for(len(result.names))[j] > 0
    arrow["marker"] = {"color": VIOLET, "symbol": "triangle-right" if higher_is_better else "triangle-left", "size": 11}
    arrow["hovertemplate"] = f"simultaneous bound: effect {as_text(claim)}<extra></extra>"
    return [line, point, arrow]


def _scale(shown: Floats, *, logarithmic: bool) -> dict[str, Any]:
    """An axis that holds all that is `shown`."""
    places = np.log10(np.clip(shown, 1e-300, 1e300)) if logarithmic else shown
    low, high = places.min() - _PADDING * np.ptp(places), places.max() + _PADDING * np.ptp(places)
    if not logarithmic:
        return {"range": [low, high], "nticks": _MOST_TICKS}
    for steps in _RATIO_TICKS:
        ticks = [step * 10.0**power for power in range(int(np.floor(low)), int(high) + 1) for step in steps]
        ticks = [tick for tick in ticks if low <= np.log10(tick) <= high]
        if len(ticks) <= _MOST_TICKS:
            break
    ticks = ticks[:: math.ceil(len(ticks) / _MOST_TICKS) or 1]
    return {"type": "log", "range": [low, high], "tickvals": ticks, "ticktext": [*map(format_number, ticks)]}
