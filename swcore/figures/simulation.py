"""Simulated error rates and power with their Monte Carlo intervals, and the paper's tables rerun."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go

from swcore.figures.design import strategy_column, strategy_line
from swcore.figures.style import GREY, faded, figure, rule_line
from swcore.figures.tables import Column, Table, numbers
from swcore.inputs.design import Design
from swcore.inputs.formatting import format_fixed, format_number, label, numbered
from swcore.planning.outcomes import PowerResult
from swcore.planning.published import TABLE_2_COLUMNS
from swcore.planning.studies import RerunCell, StrategyRun

_SYMBOLS = ("circle", "diamond", "square")
_show = partial(format_fixed, decimals=4)


def study_sentences(runs: Sequence[StrategyRun]) -> tuple[str, str]:
    """Whether the error rate holds, and how the power compares with the large-sample figure."""
    chosen = runs[0]
    null, alpha = chosen.full_null, chosen.strategy.plan.alpha
    low, high = null.interval(null.familywise_error)
    figures = f"{null.familywise_error:.4f} (95% interval {low:.4f} to {high:.4f})"
    verdict = "exceeds" if low > alpha else "is below" if high < alpha else "cannot be told from"
    rates, above = sum(len(run.error_rates()) for run in runs), sum(len(run.excessive()) for run in runs)
    return (
        f"At n = {null.n:,} the signed Wald test’s family-wise error {verdict} α = {alpha:g}: it is {figures}.",
        f"Of the {rates} error rates below, {above} have their whole interval above α. The power to reject at least "
        f"one hypothesis is {chosen.as_given.any:.3f}, against {chosen.large_sample.any:.3f} in large-sample theory. "
        f"From {null.trials:,} trials, with the chosen weights.",
    )


def study_notes(runs: Sequence[StrategyRun]) -> list[str]:
    """Degenerate trials, which are the same for every strategy."""
    scenarios = {"As given": runs[0].as_given, "With no effects": runs[0].full_null}
    scenarios |= {f"With {title}": run for title, run in runs[0].partial_nulls.items()}
    return [f"{title}: {note}" for title, run in scenarios.items() for note in run.notes]


def error_plot(runs: Sequence[StrategyRun]) -> go.Figure:
    """Type 1 and family-wise errors against α."""
    alpha = runs[0].strategy.plan.alpha
    mark = {
        "text": f"α = {alpha:g}",
        "x": alpha,
        "y": 0,
        "yref": "paper",
        "xanchor": "left",
        "yanchor": "bottom",
        "showarrow": False,
    }
    traces = [_dots(run, i, run.error_rates()) for i, run in enumerate(runs)]
    return _dot_plot(
        traces,
        list(runs[0].error_rates()),
        "Error rate",
        shapes=[rule_line("x", alpha, dash="dash")],
        annotations=[mark],
    )


def power_plot(runs: Sequence[StrategyRun]) -> go.Figure:
    """The power for each set of hypotheses, against its large-sample value."""
    traces = [_dots(run, i, _powers(run.as_given)) for i, run in enumerate(runs)]
    theory = [
        (power, row + _offset(i))
        for i, run in enumerate(runs)
        for row, power in enumerate(_powers(run.large_sample).values())
    ]
    x, y = zip(*theory, strict=True)
    tick = {"symbol": "line-ns", "size": 10, "line": {"color": GREY, "width": 2}}
    traces.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": "large-sample",
            "x": x,
            "y": y,
            "marker": tick,
            "hovertemplate": "%{x:.4f}",
        }
    )
    return _dot_plot(traces, list(_powers(runs[0].as_given)), "Power to reject")


def study_table(runs: Sequence[StrategyRun]) -> Table:
    """The numbers in both plots."""

    def rates(run: StrategyRun) -> dict[str, float]:
        kinds = {
            "Error": run.error_rates(),
            "Power": _powers(run.as_given),
            "Large-sample power": _powers(run.large_sample),
        }
        return {f"{kind}: {title}": rate for kind, own in kinds.items() for title, rate in own.items()}

    values = [list(rates(run).values()) for run in runs]
    columns = [
        strategy_column(run.strategy, own, [_show(rate) for rate in own]) for run, own in zip(runs, values, strict=True)
    ]
    return Table([Column("", list(rates(runs[0]))), *columns])


def design_table(design: Design) -> Table:
    """True effects beside their Σ."""
    show = partial(format_number, digits=7)
    sigma = [
        numbers(label([j]), column, lambda v: format_fixed(v, 3) if abs(v) >= 0.1 else show(v), group="Per-subject Σ")
        for j, column in enumerate(design.sigma.T)
    ]
    return Table(
        [Column("Hypothesis", numbered(design.names)), numbers("True effect", design.effects, format_number), *sigma]
    )


def rerun_table(cells: Sequence[RerunCell]) -> Table:
    """For each column of the paper's table: ours, the paper's, and their difference in standard errors."""
    columns = [Column("", list(dict.fromkeys(cell.row for cell in cells)))]
    for title in dict.fromkeys(cell.column for cell in cells):
        own = [cell for cell in cells if cell.column == title]
        columns += [
            numbers("ours", [cell.ours for cell in own], _show, group=title, marked=True),
            numbers("paper", [cell.published for cell in own], _show, group=title),
            numbers(
                "Δ/SE", [cell.difference for cell in own], partial(format_fixed, decimals=1, signed=True), group=title
            ),
        ]
    return Table(columns)


def rerun_sentence(cells: Sequence[RerunCell]) -> str:
    """How well a rerun agrees with the paper."""
    differences = np.abs([cell.difference for cell in cells])
    return (
        f"{(differences <= 2).sum()} of {len(cells)} cells lie within 2 standard errors of the paper’s, where chance "
        f"gives about 95%. The largest difference is {differences.max():.1f} standard errors."
    )


def _powers(result: PowerResult) -> dict[str, float]:
    sets = {" and ".join(label([j]) for j in key): result.of(key) for key in TABLE_2_COLUMNS}
    return sets | {"at least one": result.any}


def _offset(i: int) -> float:
    return 0.24 * (i - 1)


def _dots(run: StrategyRun, i: int, rates: Mapping[str, float]) -> dict[str, Any]:
    x = np.array(list(rates.values()))
    low, high = np.array([run.as_given.interval(rate) for rate in x]).T
    colour = strategy_line(run.strategy)["color"]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": run.strategy.title,
        "x": x.tolist(),
        "y": [row + _offset(i) for row in range(len(x))],
        "marker": {"color": colour, "symbol": _SYMBOLS[i], "size": 7},
        "error_x": {
            "type": "data",
            "array": (high - x).tolist(),
            "arrayminus": (x - low).tolist(),
            "color": colour,
            "width": 0,
        },
        "hovertemplate": "%{x:.4f}",
    }


def _dot_plot(
    traces: list[dict[str, Any]], rows: list[str], title: str, shapes: Sequence[dict[str, Any]] = (), **layout: Any
) -> go.Figure:
    band = {
        "type": "rect",
        "layer": "below",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "line": {"width": 0},
        "fillcolor": faded(GREY, 0.1),
    }
    return figure(
        traces,
        400,
        shapes=[*(band | {"y0": row - 0.5, "y1": row + 0.5} for row in range(0, len(rows), 2)), *shapes],
        xaxis={"title": {"text": f"{title}<br>(95% Monte Carlo intervals)", "standoff": 6}, "showgrid": True},
        yaxis={
            "tickvals": list(range(len(rows))),
            "ticktext": rows,
            "range": [len(rows) - 0.4, -0.6],
            "showgrid": False,
        },
        **layout,
    )
