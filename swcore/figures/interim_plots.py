"""A test over interim looks: z-scores against their boundaries, and for two hypotheses each look's rejection region."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtr

from swcore.common.arrays import Floats, Ints
from swcore.common.formatting import format_fixed, format_number, label, numbered
from swcore.figures.forest import decision_marker
from swcore.figures.panels import Trace, axis_name, in_panel, panel_grid, with_one_legend
from swcore.figures.style import GREEN, GREY, TEST_LINES, annotation, as_text, axis_title, faded, figure, scatter
from swcore.geometry.pair import PairBoundary
from swcore.inference.registry import INTERSECTION_TESTS
from swcore.inference.sequential.boundary_table import BoundaryTable

_HIGHEST_BOUNDARY = 6.0  # that is drawn; O'Brien–Fleming's at a very early look would flatten all the rest
_FAR = 50.0  # stands in for an infinite boundary in the plane
_TITLE_WIDTH = 30  # characters, which fit one of two panels on a phone
_LONGEST_TITLE = 80
_BOTH = 0b11  # the mask of the intersection of two hypotheses


def boundaries_plot(table: BoundaryTable) -> go.Figure:
    """A panel for each hypothesis, with its looks placed by their information."""
    count = len(table.names)
    columns = min(count, 2)
    titles = [
        as_text(textwrap.shorten(name, _LONGEST_TITLE, placeholder="…"), _TITLE_WIDTH) for name in numbered(table.names)
    ]
    height, layout = panel_grid(titles, columns, panel_height=185 if count <= columns else 135)
    traces = []
    for j in range(count):
        looks = np.flatnonzero(~np.isnan(table.information[:, j]))
        # A look to come may be planned at less information than has been observed.
        x = np.maximum.accumulate(table.information[looks, j])
        drawn = np.concatenate([values[looks, j] for values in (table.boundary, table.initial, table.lowest)])
        highest = np.minimum(drawn[np.isfinite(drawn)], _HIGHEST_BOUNDARY).max(initial=3)
        without_alpha = table.boundary[looks, j] == np.inf
        top = np.nanmax([highest, *table.z[looks, j]]) + (1 if without_alpha.any() else 0.45)
        bottom = np.nanmin([0, *(table.z[looks, j] - 0.4)])
        ticks = [f"{k + 1}<br>{format_number(table.information[k, j], 3)}" for k in looks]
        layout[axis_name("xaxis", j)] |= axis_title("Look, and its information", font={"size": 12}) | {
            "range": [0, 1.08 * x[-1]],
            "tickvals": x.tolist(),
            "ticktext": ticks,
            "tickangle": 0,
        }
        layout[axis_name("yaxis", j)]["range"] = [bottom, top]
        if j % columns == 0:
            layout[axis_name("yaxis", j)] |= axis_title("z")
        traces += in_panel(j, [*_boundary_traces(table, j, looks, x), *_z_traces(table, j, looks, x)])
        for at in x[without_alpha]:
            refs = {"xref": axis_name("x", j), "yref": axis_name("y", j)}
            layout["annotations"].append(annotation("no α", at, top, yanchor="top", font={"size": 11}, **refs))
    return figure(with_one_legend(traces), height, **layout)


def _boundary_traces(table: BoundaryTable, j: int, looks: Ints, x: Floats) -> list[Trace]:
    colour = TEST_LINES[table.plan.test]["color"]

    def line(name: str, z: Floats, **style: Any) -> Trace:
        hover = [f"{name}<br>{_z_and_p(value)}" for value in z]
        y = [value if np.isfinite(value) else None for value in z.tolist()]
        return scatter("lines+markers", x, y, name=name, text=hover, hoverinfo="text", **style)

    solid = {"line": {"color": colour, "width": 2.5}, "marker": {"color": colour, "size": 6}}
    if np.isnan(table.boundary).all():
        return [line("Lowest boundary", table.lowest[looks, j], **solid)]
    traces = [line("Boundary", table.boundary[looks, j], **solid)]
    if len(table.names) > 1:
        dotted = {"line": {"color": GREY, "width": 1.5, "dash": "dot"}, "marker": {"color": GREY, "size": 3}}
        traces.insert(0, line("Initial boundary", table.initial[looks, j], **dotted))
    if earlier := table.earlier_data.get(j):
        marker = {"symbol": "line-ew", "size": 30, "line": {"color": colour, "width": 2.5}}
        lowered = np.where(looks == earlier.look, earlier.boundary, np.nan)
        traces.append(line("Boundary lowered later", lowered, marker=marker) | {"mode": "markers"})
    return traces


def _z_traces(table: BoundaryTable, j: int, looks: Ints, x: Floats) -> list[Trace]:
    z = table.z[looks, j]
    observed = ~np.isnan(z)
    rejecting = looks == (table.earlier_data[j].look if j in table.earlier_data else table.rejected_at[j])
    path = {"line": {"color": GREY, "width": 1.5}, "hoverinfo": "skip", "showlegend": False}
    traces = [scatter("lines", x[observed], z[observed], **path)]
    for rejects, name in ((False, "z-score"), (True, "z-score that rejects")):
        if (chosen := observed & (rejecting == rejects)).any():
            hover = [f"Look {k + 1}<br>{_z_and_p(table.z[k, j])}" for k in looks[chosen]]
            style = {"name": name, "marker": decision_marker(rejects), "text": hover, "hoverinfo": "text"}
            traces.append(scatter("markers", x[chosen], z[chosen], **style))
    return traces


def region_looks(table: BoundaryTable) -> list[int]:
    """The looks that analyse both of two hypotheses, while one of them is still to be rejected."""
    if len(table.names) != 2:
        return []
    known = ~np.isnan(table.initial).any(axis=1)
    return [k for k in np.flatnonzero(known).tolist() if not all(_is_gone(table, k, j) for j in (0, 1))]


def rejection_region(table: BoundaryTable, look: int, j: int, span: tuple[float, float]) -> Floats:
    """The polygon, with a row for each corner, of the pairs of z-scores within `span` at which a look rejects j."""
    low, high = span
    alone = table.lowest[look, j] if table.is_open[look, 1 << j] else -np.inf
    points = _intersection_boundary(table, look, span)
    outline = np.vstack([points, [[high, low], [high, high], [low, high]], points[:1]])
    outline[:, j] = np.maximum(outline[:, j], alone)
    return outline.clip(low, high)


def _intersection_boundary(table: BoundaryTable, look: int, span: tuple[float, float]) -> Floats:
    """Points from the top left to the bottom right. They all lie below `span` once the intersection is rejected."""
    if not table.is_open[look, _BOTH]:
        return np.full((1, 2), -_FAR)
    limits = table.initial[look].clip(max=_FAR)
    corner, rho = None, 0.0
    if table.correlations and (limits < _FAR).all():
        corner, rho = INTERSECTION_TESTS[table.plan.test].corner, table.correlations[look][0, 1]
    boundary = PairBoundary(np.array([[rho]]), limits[None], corner or "square", z_alpha=np.nan)
    reach = span[1] - span[0]
    d = np.sort([*np.linspace(-reach, reach, 801), (limits[0] - limits[1]) / 2])
    s = boundary.height(d[None])[0]
    return np.column_stack([s + d, s - d]).round(4)


def regions_plot(table: BoundaryTable, looks: Sequence[int], *, legend: bool = True) -> go.Figure:
    """A plane for each of these `region_looks`."""
    limits = table.initial[np.isfinite(table.initial)].clip(max=_HIGHEST_BOUNDARY)
    observed = table.z[~np.isnan(table.z)]
    span = float(min(-0.5, observed.min(initial=0) - 0.5)), float(max([3, *limits, *observed]) + 1)
    titles = [_region_title(table, k) for k in looks]
    height, layout = panel_grid(titles, columns=min(len(looks), 3), panel_height=250)
    traces = []
    for place, k in enumerate(looks):
        square = {"range": span, "constrain": "domain", "dtick": math.ceil((span[1] - span[0]) / 8)}
        layout[axis_name("xaxis", place)] |= square | axis_title("z of H1")
        layout[axis_name("yaxis", place)] |= square | axis_title("z of H2") | {"scaleanchor": axis_name("x", place)}
        traces += in_panel(place, _region_traces(table, k, span))
    return figure(with_one_legend(traces), height, showlegend=legend, **layout)


def _region_traces(table: BoundaryTable, look: int, span: tuple[float, float]) -> list[Trace]:
    low, high = span
    traces = []
    for j in (0, 1):
        region = rejection_region(table, look, j, span)
        if _is_gone(table, look, j) or not np.ptp(region, axis=0).all():
            continue
        shading = {"fill": "toself", "fillcolor": faded(GREEN, 0.18), "line": {"color": GREEN, "width": 1}}
        traces.append(scatter("lines", *region.T, name="Rejected", hoverinfo="skip", **shading))
        if table.initial[look, j] < high or not table.is_open[look, _BOTH]:
            x, y, side = ((high - 0.1, low + 0.1, "top left"), (low + 0.1, high - 0.1, "bottom right"))[j]
            words = {"text": [label([j])], "textposition": side, "showlegend": False}
            traces.append(scatter("text", [x], [y], hoverinfo="skip", **words))
    if table.is_open[look, _BOTH]:
        line = {"color": TEST_LINES[table.plan.test]["color"], "width": 2.5}
        points = _intersection_boundary(table, look, span)
        traces.append(scatter("lines", *points.T, name="Boundary of H1 ∩ H2", line=line, hoverinfo="skip"))
    if not np.isnan(z := table.z[look]).any():
        rejects = look in table.rejected_at
        hover = f"z = ({format_fixed(z[0])}, {format_fixed(z[1])})"
        style = {"name": "z-scores that reject" if rejects else "z-scores", "marker": decision_marker(rejects)}
        traces.append(scatter("markers", z[:1], z[1:], text=[hover], hoverinfo="text", **style))
    return traces


def _region_title(table: BoundaryTable, look: int) -> str:
    """It always has two lines, so that planes in charts of their own line up."""
    title = f"Look {look + 1}" if look < table.done else f"Look {look + 1}, as planned"
    gone = [label([j]) for j in (0, 1) if _is_gone(table, look, j)]
    return f"{title}<br>{gone[0]} is rejected already" if gone else f"{title}<br>\N{NO-BREAK SPACE}"


def _is_gone(table: BoundaryTable, look: int, j: int) -> bool:
    rejected_at = table.rejected_at[j]
    return rejected_at is not None and rejected_at < look


def _z_and_p(z: float) -> str:
    return f"z = {format_fixed(z)}, nominal p = {format_number(ndtr(-z), 3)}"
