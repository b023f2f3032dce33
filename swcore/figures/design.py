"""Power against sample size, for each testing strategy."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from swcore.figures.style import GREY, SKY, TEST_LINES, figure, rule_line
from swcore.inputs.assumptions import Assumptions, Success
from swcore.planning.outcomes import PowerResult
from swcore.planning.strategies import Strategy


def strategy_line(strategy: Strategy) -> dict[str, str]:
    """The colour and dashes of a strategy."""
    if strategy.plan.test == "signed_wald" and strategy.plan.weights is None:
        return {"color": SKY, "dash": "dashdot"}
    return TEST_LINES[strategy.plan.test]


def size_curves(assumed: Assumptions, curves: Mapping[Strategy, Sequence[PowerResult]], success: Success) -> go.Figure:
    """Power against n for each strategy, with the target and the planned n."""
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": strategy.title,
            "x": [point.n for point in curve],
            "y": [point.for_success(success) for point in curve],
            "line": {"width": 2.2, "shape": "spline", **strategy_line(strategy)},
            "hovertemplate": "%{y:.2f}",
        }
        for strategy, curve in curves.items()
    ]
    return figure(
        traces,
        320,
        hovermode="x unified",
        shapes=[rule_line("y", assumed.power, width=1), rule_line("x", assumed.n, width=1)],
        annotations=[
            {
                "text": "target",
                "x": 0,
                "xref": "paper",
                "y": assumed.power,
                "xanchor": "left",
                "yanchor": "bottom",
                "showarrow": False,
                "font": {"color": GREY},
            },
            {
                "text": "planned n",
                "x": assumed.n,
                "y": 1,
                "yref": "paper",
                "xanchor": "left",
                "showarrow": False,
                "font": {"color": GREY},
            },
        ],
        xaxis={
            "title": {"text": "Subjects n, both arms together", "standoff": 6},
            "rangemode": "tozero",
            "tickformat": ",",
        },
        yaxis={"title": {"text": "Power"}, "range": [0, 1.05]},
    )
