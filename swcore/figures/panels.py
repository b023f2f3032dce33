"""Several plots in one figure, each on axes of its own, with one legend for all."""

import math
from collections.abc import Sequence
from typing import Any

from swcore.figures.style import annotation

_TITLE_LINE = 17  # pixels
_ROW_GAP = 14  # pixels, so that an axis title is not read with the title of the panel below

Trace = dict[str, Any]


def panel_grid(titles: Sequence[str], columns: int, panel_height: int) -> tuple[int, dict[str, Any]]:
    """The height and the layout of a grid of panels, each under its title, with the legend above them all."""
    rows = math.ceil(len(titles) / columns)
    above = 8 + _TITLE_LINE * max(title.count("<br>") + 1 for title in titles)
    below, legend = 62, 26  # pixels for a panel's ticks and axis title, and for one line of the legend
    row_height = above + panel_height + below + _ROW_GAP
    inner = rows * row_height - below - _ROW_GAP
    gap = 0.09
    width = (1 - gap * (columns - 1)) / columns
    layout: dict[str, Any] = {"annotations": [], "margin": {"l": 10, "r": 10, "t": legend, "b": below}}
    for place, title in enumerate(titles):
        row, column = divmod(place, columns)
        left = column * (width + gap)
        top = 1 - (row * row_height + above) / inner
        x, y = axis_name("x", place), axis_name("y", place)
        layout[axis_name("xaxis", place)] = {"domain": [left, min(left + width, 1)], "anchor": y}
        layout[axis_name("yaxis", place)] = {"domain": [max(top - panel_height / inner, 0), top], "anchor": x}
        refs = {"xref": f"{x} domain", "yref": f"{y} domain"}
        layout["annotations"].append(annotation(title, 0.5, 1, yanchor="bottom", **refs))
    return legend + inner + below, layout


def axis_name(stem: str, place: int) -> str:
    """The name of a panel's axis. Plotly's are x, x2, x3, …"""
    return f"{stem}{place + 1}" if place else stem


def in_panel(place: int, traces: list[Trace]) -> list[Trace]:
    """The traces on a panel's axes."""
    return [trace | {"xaxis": axis_name("x", place), "yaxis": axis_name("y", place)} for trace in traces]


def with_one_legend(traces: list[Trace]) -> list[Trace]:
    """The traces with one entry in the legend for each name."""
    named = [trace for trace in traces if "name" in trace]
    names = [trace["name"] for trace in named]
    for i, trace in enumerate(named):
        trace |= {"legendgroup": names[i], "showlegend": names.index(names[i]) == i}
    return traces
