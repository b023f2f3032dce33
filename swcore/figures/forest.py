"""Estimates against their margins, in standard errors so that unlike units share one axis."""

from typing import Any

import plotly.graph_objects as go

from swcore.common.formatting import format_number, numbered
from swcore.figures.style import GREEN, GREY, as_text, axis_title, figure, rule_line, scatter
from swcore.inference.results import ClosedTestResult, decision
from swcore.inputs.scales import natural_scale
from swcore.summaries.bounds_text import format_level, margins_of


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
