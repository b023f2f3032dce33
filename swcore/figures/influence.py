"""Where Σ̂ comes from: the subjects' influence values against each other, and the tables around them."""

import math
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from swcore.data.columns import counted
from swcore.data.effects import Stack
from swcore.figures.style import GREY, RED, SKY, as_text, faded, figure, rule_line
from swcore.figures.tables import Column, Table, numbers
from swcore.inputs.checks import listed, shown
from swcore.inputs.formatting import format_fixed, format_number, label, numbered
from swcore.inputs.types import Flags

MOST_POINTS = 2000

_HEIGHT = 290
_PREVIEW = (10, 40)  # rows and columns


def effects_sentences(stack: Stack) -> tuple[str, str]:
    """The estimates in a sentence, and their strongest correlation in another."""
    theta, arms = stack.estimates.theta, stack.arms
    which = f" of arm {shown(arms.treated_label)} minus arm {shown(arms.control_label)}" if arms else ""
    source = f"From {counted(len(stack.contrasts[0].influence), 'subject')}"
    if len(theta) == 1:
        error = format_number(stack.estimates.standard_errors[0])
        return f"{source}, the effect{which} is {format_number(theta[0])}.", f"Its standard error is {error}."
    i, j = strongest_pair(stack)
    return (
        f"{source}, the effects{which} are {listed(map(format_number, theta))}.",
        f"The estimates of {label([i])} and {label([j])} have a correlation of "
        f"{format_fixed(stack.estimates.correlation[i, j])}{', the strongest of any pair' if len(theta) > 2 else ''}.",
    )


def strongest_pair(stack: Stack) -> tuple[int, int]:
    """The two estimates with the largest correlation, of either sign."""
    rows, columns = np.triu_indices(len(stack.contrasts), 1)
    place = np.abs(stack.estimates.correlation[rows, columns]).argmax()
    return int(rows[place]), int(columns[place])


def _count(value: float) -> str:
    return f"{value:,.0f}"


def effects_table(stack: Stack) -> Table:
    """A row for each estimate."""
    estimates = stack.estimates
    means = [
        numbers(
            title,
            [each.summaries[side].mean if each.summaries else math.nan for each in stack.contrasts],
            format_number,
            group="Observed mean",
        )
        for side, title in enumerate(("Treated", "Control") if stack.arms else ())
    ]
    return Table(
        [
            Column("Hypothesis", numbered(estimates.names)),
            numbers("Estimate", estimates.theta, format_number, marked=True),
            numbers("Std. error", estimates.standard_errors, format_number),
            numbers("Subjects", [each.used.sum() for each in stack.contrasts], _count),
            *means,
        ]
    )


def arms_table(stack: Stack) -> Table:
    """A row for each endpoint and arm."""
    names = numbered(stack.estimates.names)
    rows = [(name, each) for name, own in zip(names, stack.contrasts, strict=True) for each in own.summaries]
    return Table(
        [
            Column("Hypothesis", [name for name, _ in rows]),
            Column("Arm", [each.arm for _, each in rows]),
            numbers("Subjects used", [each.subjects for _, each in rows], _count),
            numbers("Left out as missing", [each.left_out for _, each in rows], _count),
            numbers("With the outcome", [math.nan if each.events is None else each.events for _, each in rows], _count),
            numbers("Mean or risk", [each.mean for _, each in rows], format_number),
            numbers("SD", [each.sd if each.events is None else math.nan for _, each in rows], format_number),
        ]
    )


def covariance_table(stack: Stack) -> Table:
    """The correlations beside the per-subject Σ̂."""
    estimates = stack.estimates
    # What is zero in theory comes out as rounding noise, which would read as a tiny covariance.
    sigma = np.where(np.abs(estimates.correlation) < 1e-12, 0, estimates.vcov * len(stack.contrasts[0].influence))
    correlations = [
        numbers(label([j]), column, lambda value: format_fixed(value, 3), group="Correlation")
        for j, column in enumerate(estimates.correlation)
    ]
    covariances = [numbers(label([j]), column, format_number, group="Per-subject Σ̂") for j, column in enumerate(sigma)]
    return Table([Column("Hypothesis", numbered(estimates.names)), *correlations, *covariances])


def preview_table(table: pd.DataFrame) -> Table:
    """The first rows of a file as they were read, under each column's kind and its count of missing values."""
    rows, width = _PREVIEW
    columns = [Column(str(table.index.name), ["Read as", "Missing", *map(str, table.index[:rows])])]
    for name in table.columns[:width]:
        cells = table[name]
        kind = "numbers" if cells.dtype.kind in "iuf" else "text"
        columns.append(Column(name, [kind, _count(cells.isna().sum()), *map(_cell, cells.iloc[:rows])]))
    return Table(columns)


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)[:60]


def _groups(stack: Stack) -> list[tuple[str, Flags, str, str]]:
    """Each arm's name, rows, colour and marker."""
    if stack.arms is None:
        return [("Subjects", np.ones(len(stack.contrasts[0].influence), dtype=bool), SKY, "circle")]
    (treated, these), (control, those) = stack.arms.sides()
    return [
        (as_text(f"Treated: {shown(treated)}"), these, SKY, "circle"),
        (as_text(f"Control: {shown(control)}"), those, RED, "x-thin"),
    ]


def _axis(stack: Stack, j: int, width: int) -> dict[str, Any]:
    name = numbered(stack.estimates.names)[j]
    title = f"Influence on {name if len(name) <= 50 else name[:49] + '…'}"
    return {"title": {"text": as_text(title, width), "font": {"size": 12}, "standoff": 6}}


def influence_plot(stack: Stack, i: int, j: int) -> go.Figure:
    """A point for each subject, or for a fixed random sample, with the ellipse that Σ̂ draws through them."""
    x, y = stack.contrasts[i].influence, stack.contrasts[j].influence
    sampled = np.zeros(len(x), dtype=bool)
    sampled[np.random.default_rng(0).choice(len(x), min(len(x), MOST_POINTS), replace=False)] = True
    traces: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": x[rows & sampled].tolist(),
            "y": y[rows & sampled].tolist(),
            "marker": {"color": faded(colour, 0.5), "symbol": symbol, "size": 6, "line": {"width": 1, "color": colour}},
            "hovertemplate": "%{x:.4g}, %{y:.4g}<extra></extra>",
        }
        for name, rows, colour, symbol in _groups(stack)
    ]
    spread = 2 * stack.estimates.standard_errors * math.sqrt(len(x))
    angle, lag = np.linspace(0, 2 * np.pi, 121), np.arccos(np.clip(stack.estimates.correlation[i, j], -1, 1))
    ellipse = {
        "type": "scatter",
        "mode": "lines",
        "name": "Covariance ellipse, 2 SD",
        "x": (spread[i] * np.cos(angle)).tolist(),
        "y": (spread[j] * np.cos(angle - lag)).tolist(),
        "line": {"color": GREY, "width": 2},
        "hoverinfo": "skip",
    }
    return figure(
        [*traces, ellipse],
        height=_HEIGHT,
        showlegend=True,
        shapes=[rule_line("x", 0, width=1), rule_line("y", 0, width=1)],
        xaxis=_axis(stack, i, 60),
        yaxis=_axis(stack, j, 32),
    )


def influence_caption(stack: Stack, i: int, j: int) -> str:
    """How the points make the cell of Σ̂."""
    subjects, rho = len(stack.contrasts[0].influence), stack.estimates.correlation[i, j]
    cell = format_number(0 if abs(rho) < 1e-12 else stack.estimates.vcov[i, j] * subjects)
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
            "marker": {"color": colour, "pattern": {"shape": "" if symbol == "circle" else "/"}},
            "hovertemplate": "%{y} near %{x:.3g}<extra></extra>",
        }
        for name, rows, colour, symbol in _groups(stack)
    ]
    counts = {"title": {"text": "Subjects", "font": {"size": 12}}}
    return figure(traces, height=_HEIGHT, showlegend=True, barmode="stack", xaxis=_axis(stack, 0, 60), yaxis=counts)
