"""Figures of the signed Wald test against min-p, with two hypotheses."""

from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from swcore.common.arrays import Floats
from swcore.common.formatting import format_number
from swcore.figures import style
from swcore.figures.style import BLUE, GREY, ORANGE, TEST_LINES, annotation, axis_title, faded, figure, scatter
from swcore.paper.first_study import Comparison, Values, bahadur_slope
from swcore.summaries.first_study_text import GOALS

RATIO = "z<sub>min</sub>/z<sub>max</sub>"
MAP_CORRELATIONS: Values = tuple((np.arange(-9, 10) / 10).tolist())

_RATIO_AXIS = axis_title(f"{RATIO}: the smaller effect over the larger")
# Margins that fit themselves make Plotly draw twice, which a slider cannot afford.
_FIXED: dict[str, Any] = {"automargin": False}
_MARGIN = {"l": 72, "t": 10, "b": 52, "autoexpand": False}
_LEVELS = (0.05, 0.025, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9, 1e-12, 1e-20, 1e-40)  # of α, on the way to Bahadur’s limit
_DIVERGING = [
    (0, ORANGE),
    (0.4, faded(ORANGE, 0.45)),
    (0.499, faded(ORANGE, 0.03)),
    (0.501, faded(BLUE, 0.03)),
    (0.6, faded(BLUE, 0.45)),
    (1, BLUE),
]


def power_curves(
    comparison: Comparison, rhos: Values, *, bonferroni: bool = False, simulated: tuple[Floats, Floats] | None = None
) -> go.Figure:
    """The paper's Figure 2. `simulated` holds powers and standard errors at every second ratio."""
    ratios = comparison.ratios(0.05)
    traces: list[dict[str, Any]] = []
    for i, (rho, power) in enumerate(zip(rhos, comparison.powers("signed_wald", rhos, ratios), strict=True)):
        marker = {"symbol": style.SYMBOLS[i % len(style.SYMBOLS)], "size": 7, "maxdisplayed": 9}
        curve = _curve(ratios, power, f"ρ = {format_number(rho)}", {"color": _shade(rho)})
        traces.append(curve | {"mode": "lines+markers", "marker": marker})
        if simulated:
            powers, errors = simulated
            dots = _curve(comparison.ratios(0.1), powers[i], "simulated, 95%", {})
            dots["marker"] = {"symbol": "circle-open", "size": 5, "color": GREY}
            dots["error_y"] = {"type": "data", "array": (1.96 * errors[i]).tolist(), "thickness": 1.2, "width": 3}
            traces.append(dots | {"mode": "markers", "showlegend": i == 0, "legendrank": 2000})
    traces.append(_curve((ratios[0], 1), np.full(2, comparison.power), "Min-p", TEST_LINES["min_p"]))
    if bonferroni:
        for i, (rho, power) in enumerate(zip(rhos, comparison.powers("bonferroni", rhos, ratios), strict=True)):
            hover = f"Bonferroni, ρ = {format_number(rho)}: %{{y:.4f}}<extra></extra>"
            curve = _curve(ratios, power, "Bonferroni, each ρ", TEST_LINES["bonferroni"])
            traces.append(curve | {"showlegend": i == 0, "hovertemplate": hover})
    legend = {"orientation": "v", "x": 1.01, "y": 1, "title": {"text": "Signed Wald"}, "bgcolor": style.CLEAR}
    return figure(
        traces,
        height=380,
        legend=legend,
        margin=_MARGIN | {"r": 160 if bonferroni or simulated else 115},
        xaxis=_RATIO_AXIS | _FIXED,
        yaxis=axis_title(f"Power to {GOALS[comparison.outcome]}", standoff=18) | _FIXED,
    )


def gain_map(comparison: Comparison, selected: tuple[float, float], *, subjects: bool) -> go.Figure:
    """Power gained, or subjects saved, in percent, over ρ and the ratio. A cell's `customdata` is "ρ ratio"."""
    rhos = MAP_CORRELATIONS
    ratios = comparison.ratios(0.1)
    if subjects:
        gain = 100 * (1 - 1 / comparison.efficiency(rhos, ratios))
    else:
        gain = 100 * (comparison.powers("signed_wald", rhos, ratios) - comparison.power)
    gain = gain.round(3)
    reach = float(np.clip(np.abs(gain).max(), 0.5, 100))
    grid = {"x": list(ratios), "y": list(rhos), "z": gain, "hoverinfo": "skip"}
    unit = "% of subjects saved" if subjects else "points of power gained"
    colours = grid | {"type": "heatmap", "zmin": -reach, "zmax": reach, "colorscale": _DIVERGING}
    colours["colorbar"] = {"title": {"text": unit, "side": "right"}, "thickness": 12}
    break_even = grid | {"type": "contour", "name": "break-even", "showscale": False, "showlegend": True}
    # A hair above 0, or the line would trace rounding noise where the two tests agree.
    break_even["contours"] = {"coloring": "none", "start": 0.005, "end": 0.005, "size": 1}
    break_even["line"] = {"color": GREY, "width": 2.5}
    # A heat map reports no clicks. Points with an empty text do, and cost less to draw than clear markers.
    cells = scatter("text", np.tile(ratios, len(rhos)), np.repeat(rhos, len(ratios)), text="", showlegend=False)
    cells["customdata"] = [f"{rho} {ratio}" for rho in rhos for ratio in ratios]
    cells["hovertext"] = [f"{value:+.1f}" for value in gain.flat]
    cells["hovertemplate"] = f"ρ = %{{y}}, {RATIO} = %{{x}}<br>%{{hovertext}} {unit}<extra></extra>"
    ring = {"size": 13, "color": "white", "line": {"color": "black", "width": 2}}
    pin = scatter("markers", [selected[1]], [selected[0]], name="selected", hoverinfo="skip", marker=ring)
    signs = []
    for word, sign in (("gain", 1), ("loss", -1)):  # each word stands where it is largest, but off the edges
        i, k = divmod(int((sign * gain).argmax()), len(ratios))
        if sign * gain[i, k] > 0.05:
            x, y = np.clip(ratios[k], ratios[0] + 0.15, 0.85), np.clip(rhos[i], -0.8, 0.8)
            signs.append(annotation(f"<b>{word}</b>", float(x), float(y)))
    return figure(
        [colours, break_even, cells, pin | style.UNDIMMED],
        height=340,
        annotations=signs,
        margin=_MARGIN | {"r": 82, "t": 32},
        xaxis=_RATIO_AXIS | _FIXED | {"range": [ratios[0] - 0.05, 1.05], "showgrid": False},
        yaxis=axis_title("Correlation ρ") | _FIXED | {"range": [-0.95, 0.95], "showgrid": False},
    )


def bahadur_figures(unweighted: Comparison, rho: float, ratio: float) -> tuple[go.Figure, go.Figure]:
    """For the `unweighted` intersection tests: the ratio of sample sizes by effect ratio, and by α."""
    ratios = unweighted.ratios(0.05)
    by_level = np.array([replace(unweighted, alpha=alpha).efficiency((rho,), (ratio,))[0, 0] for alpha in _LEVELS])
    bahadur, real = {"color": GREY, "dash": "dash"}, {"color": BLUE}
    layout: dict[str, Any] = {"height": 300, "shapes": [style.rule_line("y", 1)]}
    layout["yaxis"] = {"title": {"text": "n of min-p / n of signed Wald"}}
    over_ratio = [
        _curve(ratios, bahadur_slope(rho, ratios), "Bahadur ratio", bahadur),
        _curve(ratios, unweighted.efficiency((rho,), ratios)[0], f"actual, α = {unweighted.alpha:g}", real),
    ]
    over_level = [
        _curve(_LEVELS, bahadur_slope(rho, (ratio,)).repeat(len(_LEVELS)), "Bahadur ratio", bahadur),
        _curve(_LEVELS, by_level, "actual", real) | {"mode": "lines+markers"},
    ]
    level_axis = {"title": {"text": "α, shrinking"}, "type": "log", "autorange": "reversed", "exponentformat": "power"}
    return figure(over_ratio, xaxis=_RATIO_AXIS, **layout), figure(over_level, xaxis=level_axis, **layout)


def _curve(x: Values, y: Floats, name: str, line: dict[str, str]) -> dict[str, Any]:
    return scatter("lines", x, y, name=name, line={"width": 2, **line}, hovertemplate="%{x}: %{y:.4f}")


def _shade(rho: float) -> str:
    """The signed Wald test's blue: violet for a negative ρ, and greener as it rises."""
    red, green, blue = (
        round(np.interp(rho, [-1, 0, 1], channel)) for channel in ((140, 37, 60), (70, 137, 200), (230, 208, 170))
    )
    return f"rgb({red},{green},{blue})"
