"""The null distribution of a scene's statistic."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from swcore.figures.plane_layers import REGION_COLOURS
from swcore.figures.style import BLUE, GREY, faded, figure, rule_line
from swcore.geometry.scene import REGION_NAMES, Scene
from swcore.inference.results import ClosedTestResult
from swcore.inference.wald_exact import A1, A2, A3
from swcore.inputs.formatting import format_number, format_p
from swcore.summaries.scene import (
    BOTH,
)


def tail_figure(scene: Scene, wald: ClosedTestResult) -> go.Figure:
    """P(Q ≥ t) on the boundary of the null, stacked by the region that contributes it."""
    observed, critical = wald.intersections[BOTH], wald.critical_value(BOTH)
    end = 1.6 * max(critical, min(observed.statistic, 3 * critical))
    t = end * np.linspace(0, 1, 50) ** 2
    shares = scene.tail_shares(t)
    laws = {A1: "¼·P(χ²₁ ≥ 4t)", A2: "arccos(ρ)/2π·P(χ²₂ ≥ 4t)", A3: "¼·P(χ²₁ ≥ 4t)"}
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": REGION_NAMES[region] + (f": {laws[region]}" if scene.weight == 0.5 else ""),
            "x": t.tolist(),
            "y": shares[:, region].tolist(),
            "stackgroup": "tail",
            "line": {"color": REGION_COLOURS[region], "width": 1},
            "fillpattern": {
                "shape": hatching,
                "bgcolor": faded(REGION_COLOURS[region], 0.35),
                "fgcolor": REGION_COLOURS[region],
                "solidity": 0.15,
            },
            "hovertemplate": "%{y:.4f}",
        }
        for region, hatching in ((A1, "|"), (A2, ""), (A3, "-"))
    ]
    beyond = " →" if observed.statistic > end else ""
    marks: list[tuple[float, float, str, dict[str, Any]]] = [
        (critical, 0.97, f"critical value {format_number(critical)}: tail α", {"color": GREY, "dash": "dash"}),
        (
            min(observed.statistic, end),
            0.8,
            f"Q = {format_number(observed.statistic)}: tail {format_p(observed.pvalue, scene.alpha)}{beyond}",
            {"color": BLUE, "width": 2.5},
        ),
    ]
    return figure(
        traces,
        280,
        hovermode="x unified",
        shapes=[rule_line("x", at, **style) | {"y1": top, "layer": "above"} for at, top, _, style in marks],
        annotations=[
            {
                "x": at,
                "y": top,
                "yref": "paper",
                "text": text,
                "showarrow": False,
                "xanchor": "right" if at >= critical > observed.statistic or at > 0.7 * end else "left",
                "yanchor": "top",
            }
            for at, top, text, _ in marks
        ],
        xaxis={"title": {"text": "t"}, "range": [0, end], "hoverformat": ".3f"},
        yaxis={"title": {"text": "P(Q ≥ t)"}, "range": [0, min(1, 8 * scene.alpha)]},
    )
