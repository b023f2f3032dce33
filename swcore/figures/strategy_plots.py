"""The subjects that each testing strategy needs, and its power against the sample size."""

import math
from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from swcore.design.assumptions import Assumptions
from swcore.design.success import Success
from swcore.figures.style import GREEN, GREY, SKY, TEST_LINES, annotation, axis_title, faded, figure, rule_line, scatter
from swcore.inputs.plan import has_interim_looks
from swcore.planning.outcomes import PowerResult
from swcore.planning.strategies import Appraisal, Strategy
from swcore.summaries.strategy_tables import footnoted


def strategy_line(strategy: Strategy) -> dict[str, str]:
    """The colour and dashes of a strategy."""
    if strategy.order:
        return {"color": GREEN, "dash": "longdashdot"}
    if strategy.plan.test == "signed_wald" and strategy.variant == "equal weights":
        return {"color": SKY, "dash": "dashdot"}
    return TEST_LINES[strategy.plan.test]


def needed_bars(appraisals: Sequence[Appraisal]) -> go.Figure:
    """The subjects that each strategy needs, fewest first, and the difference from the chosen one."""
    chosen = appraisals[0]
    totals, titles, colours, labels = [], [], [], []
    for appraisal in sorted(appraisals, key=lambda row: row.needed.total if row.needed else math.inf):
        total = appraisal.needed.total if appraisal.needed else 0
        title = footnoted(appraisal.strategy.title, appraisal)
        text = f"{total:,}" if total else "no n will do"
        if appraisal is chosen:
            title, text = f"<b>{title}</b>", f"<b>{text}, chosen</b>"
        elif total and chosen.needed and total != chosen.needed.total:
            text += f" ({total - chosen.needed.total:+,})".replace("-", "−")
        totals.append(total)
        titles.append(title)
        colours.append(faded(strategy_line(appraisal.strategy)["color"], 1 if appraisal is chosen else 0.55))
        labels.append(annotation(text, total, title, xanchor="left"))
    bars = {"type": "bar", "orientation": "h", "x": totals, "y": titles, "marker": {"color": colours}}
    heading = "Subjects needed at most" if has_interim_looks(chosen.strategy.plan) else "Subjects needed"
    top_left = {"x": 0, "xref": "container", "y": 1, "yanchor": "top", "pad": {"t": 8}}
    return figure(
        [bars | {"hoverinfo": "skip"}],
        height=56 + 26 * len(totals),
        annotations=labels,
        bargap=0.3,
        title={"text": heading, "font": {"size": 15}, **top_left},
        margin={"l": 0, "r": 100, "t": 32, "b": 10},
        xaxis={"visible": False, "range": [0, max(*totals, 1)]},
        yaxis={"autorange": "reversed", "showgrid": False, "ticklabelstandoff": 4},
    )


def size_curves(
    assumed: Assumptions, n: float, curves: Mapping[Strategy, Sequence[PowerResult]], success: Success
) -> go.Figure:
    """Power against n for each strategy, with the target and the planned `n`."""
    traces = []
    for strategy, curve in curves.items():
        sizes = [point.n for point in curve]
        powers = [point.for_success(success) for point in curve]
        line = {"width": 2.2, "shape": "spline", **strategy_line(strategy)}
        traces.append(scatter("lines", sizes, powers, name=strategy.title, line=line, hovertemplate="%{y:.2f}"))
    across, up = "Subjects n, all arms together", "Power"
    if has_interim_looks(assumed.plan):
        across, up = "Largest n, all arms together", "Power by the final look"
    target = annotation("target", 0, assumed.power, xref="paper", yanchor="bottom")
    planned = annotation("planned n" if assumed.n else "n needed", n, 0, yref="paper", yanchor="bottom")
    return figure(
        traces,
        height=320,
        hovermode="x unified",
        shapes=[rule_line("y", assumed.power, width=1), rule_line("x", n, width=1)],
        annotations=[label | {"xanchor": "left", "font": {"color": GREY}} for label in (target, planned)],
        xaxis=axis_title(across) | {"rangemode": "tozero", "tickformat": ","},
        yaxis={"title": {"text": up}, "range": [0, 1.05]},
    )
