"""Assembling the report: one HTML page with everything inside it."""

import platform
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from swcore import __version__
from swcore.figures import design
from swcore.figures.closure import closure_graph
from swcore.figures.forest import forest_plot
from swcore.inference.closure import closed_test
from swcore.inference.results import ClosedTestResult
from swcore.inputs.assumptions import Assumptions
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import CLOSED_TEST_NAMES, TESTS, Plan
from swcore.inputs.progress import Progress, part
from swcore.planning.strategies import appraise, curve_sizes, power_curve, strategies
from swcore.report.code import python_code, r_code, r_obstacle
from swcore.report.methods import methods_paragraph
from swcore.summaries import closed as closed_tables
from swcore.summaries import design as design_tables
from swcore.summaries import inputs as input_tables
from swcore.summaries.walk import WHOLE_GRAPH_UP_TO, hypothesis_sentence, non_consonance_sentence, walk_order

_WIDTH = 700  # pixels, which fit A4 and Letter
_OPEN_UP_TO = 255  # intersections; a longer table is folded, and prints only if unfolded


def render(estimates: Estimates, plan: Plan, notes: str, assumed: Assumptions | None, progress: Progress | None) -> str:
    """The report of an analysis."""
    rivals = {
        test: closed_test(estimates, plan.with_test(test), progress=part(progress, i / 4, (i + 1) / 4))
        for i, test in enumerate(TESTS)
    }
    result = rivals[plan.test]
    templates = Environment(loader=PackageLoader("swcore.report", "."), autoescape=True, undefined=StrictUndefined)
    templates.filters |= {"table": lambda table: Markup(table.to_html()), "figure": _embedded}
    page = templates.get_template("template.html").render(
        result=result,
        test_name=CLOSED_TEST_NAMES[plan.test],
        overall=closed_tables.overall_sentence(result),
        non_consonance=non_consonance_sentence(result),
        notes=notes,
        decisions=closed_tables.decisions_table(result, rivals),
        forest=forest_plot(result),
        graphs=_graphs(result),
        intersections=closed_tables.intersections_table(result),
        unfolded=len(result.intersections) <= _OPEN_UP_TO,
        hypotheses=input_tables.hypotheses_table(estimates.names, "Estimate", estimates.theta, plan),
        covariance=input_tables.matrix_table(estimates.vcov),
        design=assumed and _design(assumed, part(progress, 0.75, 1)),
        methods=methods_paragraph(estimates.names, plan),
        python=python_code(estimates, plan, assumed),
        r_obstacle=r_obstacle(result),
        r=r_code(result),
        versions={"Signed Wald Explorer": __version__, "Python": platform.python_version()}
        | {name: version(name) for name in ("NumPy", "SciPy", "pandas", "Plotly")},
        plotly_js=Markup(get_plotlyjs()),
    )
    part(progress)(1)
    return page


def _graphs(result: ClosedTestResult) -> list[tuple[list[str], go.Figure]]:
    """The whole graph, or the decisive part for each hypothesis, with the sentences that explain it."""
    everyone = range(len(result.names))
    if len(everyone) <= WHOLE_GRAPH_UP_TO:
        return [([hypothesis_sentence(result, j) for j in everyone], closure_graph(result, walk_order(result, 0)))]
    return [
        ([hypothesis_sentence(result, j)], closure_graph(result, walk_order(result, j), hypothesis=j)) for j in everyone
    ]


def _design(assumed: Assumptions, progress: Progress) -> dict[str, Any]:
    # The first strategy is the design's own plan, whatever its test, so that the code below reproduces it.
    first, *others = strategies(assumed.plan)
    rivals = (replace(first, plan=assumed.plan), *others)
    appraisals = [
        appraise(replace(assumed, plan=own.plan), progress=part(progress, i / 4, (i + 1) / 4))
        for i, own in enumerate(rivals)
    ]
    sizes = curve_sizes(assumed.n, *(own.needed or 0 for own in appraisals))
    curves = {own: power_curve(assumed.design, own.plan, sizes) for own in rivals}
    return {
        "assumed": assumed,
        "sentences": design_tables.design_sentences(assumed, appraisals),
        "powers": design_tables.power_table(assumed, appraisals),
        "error": design_tables.error_sentence(appraisals),
        "curves": design.size_curves(assumed, curves, assumed.success),
        "hypotheses": input_tables.hypotheses_table(
            assumed.design.names, "Effect", assumed.design.effects, assumed.plan
        ),
        "sigma": input_tables.matrix_table(assumed.design.sigma),
        "outcomes": input_tables.outcomes_table(assumed.design.sigma, assumed.allocation),
        "methods": methods_paragraph(assumed.design.names, assumed.plan),
    }


def _embedded(figure: go.Figure) -> Markup:
    """A figure as an attribute, where the usual escaping keeps users' text from becoming markup."""
    height = figure.to_dict()["layout"]["height"]
    content = figure.to_json(validate=False)
    return Markup('<div class="figure" style="width:{}px;height:{}px" data-figure="{}"></div>').format(
        _WIDTH, height, content
    )
