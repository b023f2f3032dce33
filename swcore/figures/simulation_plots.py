"""Simulated error rates and power with their Monte Carlo intervals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from swcore.figures.strategy_plots import strategy_line
from swcore.figures.style import GREY, annotation, axis_title, faded, figure, rule_line, scatter
from swcore.paper.simulation_studies import StrategyRun
from swcore.summaries.simulation_text import named_powers

_SYMBOLS = ("circle", "diamond", "square")  # of the paper's three strategies
_OFFSETS = (-0.24, 0, 0.24)  # of their dots from the middle of a row


def error_plot(runs: Sequence[StrategyRun]) -> go.Figure:
    """Type 1 and family-wise errors against α."""
    alpha = runs[0].strategy.plan.alpha
    traces = [_dots(run, i, run.error_rates()) for i, run in enumerate(runs)]
    mark = annotation(f"α = {alpha:g}", alpha, 0, yref="paper", xanchor="left", yanchor="bottom", xshift=4)
    line = rule_line("x", alpha, dash="dash")
    return _dot_plot(traces, list(runs[0].error_rates()), "Error rate", shapes=[line], annotations=[mark])


def power_plot(runs: Sequence[StrategyRun]) -> go.Figure:
    """The power for each set of hypotheses, against its large-sample value."""
    traces = [_dots(run, i, named_powers(run.as_given)) for i, run in enumerate(runs)]
    x = [power for run in runs for power in named_powers(run.large_sample).values()]
    y = [row for trace in traces for row in trace["y"]]
    tick = {"symbol": "line-ns", "size": 10, "line": {"color": GREY, "width": 2}}
    traces.append(scatter("markers", x, y, name="large-sample", marker=tick, hovertemplate="%{x:.4f}"))
    return _dot_plot(traces, list(named_powers(runs[0].as_given)), "Power to reject")


def _dots(run: StrategyRun, i: int, rates: Mapping[str, float]) -> dict[str, Any]:
    """The rates of strategy number i, a row each, with their intervals."""
    x = np.array(list(rates.values()))
    y = np.arange(len(x)) + _OFFSETS[i]
    low, high = np.array([run.as_given.interval(rate) for rate in x]).T
    colour = strategy_line(run.strategy)["color"]
    marker = {"color": colour, "symbol": _SYMBOLS[i], "size": 7}
    bars = {"type": "data", "array": (high - x).tolist(), "arrayminus": (x - low).tolist(), "color": colour, "width": 0}
    return scatter("markers", x, y, name=run.strategy.title, marker=marker, error_x=bars, hovertemplate="%{x:.4f}")


def _dot_plot(
    traces: list[dict[str, Any]], rows: list[str], title: str, shapes: Sequence[dict[str, Any]] = (), **layout: Any
) -> go.Figure:
    across = {"type": "rect", "layer": "below", "xref": "paper", "x0": 0, "x1": 1}
    band = across | {"line": {"width": 0}, "fillcolor": faded(GREY, 0.1)}
    bands = [band | {"y0": row - 0.5, "y1": row + 0.5} for row in range(0, len(rows), 2)]
    bottom = len(rows) + 0.2 if "annotations" in layout else len(rows) - 0.4  # A label gets room below the last row.
    ticks = {"tickvals": list(range(len(rows))), "ticktext": rows}
    return figure(
        traces,
        height=400,
        shapes=[*bands, *shapes],
        xaxis=axis_title(f"{title}<br>(95% Monte Carlo intervals)") | {"showgrid": True},
        yaxis=ticks | {"range": [bottom, -0.6], "showgrid": False},
        **layout,
    )
