"""Assembling the report: one HTML page with everything inside it."""

import platform
from collections.abc import Sequence
from datetime import date
from importlib.metadata import version
from typing import Any

import numpy as np
import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from swcore import __version__
from swcore.common.progress import Progress, part
from swcore.design.assumptions import Assumptions
from swcore.figures.graph_drawing import graph_svg
from swcore.graphs.graph import Graph
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import Plan
from swcore.report.analysis_section import analysis_part
from swcore.report.design_section import design_part
from swcore.report.interim_section import interim_part
from swcore.summaries.graph_text import format_share
from swcore.summaries.input_tables import matrix_table

_WIDTH = 700  # pixels, which fit A4 and Letter


def render(
    estimates: Estimates | None,
    plan: Plan,
    *,
    interim: InterimAnalysis | None,
    notes: str,
    assumptions: Assumptions | None,
    title: str,
    two_sided: bool,
    progress: Progress | None,
) -> str:
    """The report of an analysis, of a design, or of both. With an `interim` analysis, `estimates` are not tested."""
    split = 0.5 if estimates or interim else 0.0  # of the progress bar, between the analysis and the design
    if not assumptions:
        split = 1.0
    analysis = None
    if interim:
        analysis = interim_part(interim, two_sided=two_sided, progress=part(progress, 0, split))
    elif estimates:
        analysis = analysis_part(estimates, plan, two_sided=two_sided, progress=part(progress, 0, split))
    design = assumptions and design_part(assumptions, part(progress, split, 1))
    templates = Environment(loader=PackageLoader("swcore.report", "."), autoescape=True, undefined=StrictUndefined)
    templates.filters |= {"table": lambda table: Markup(table.to_html()), "figure": _embedded}
    page = templates.get_template("template.html").render(
        title=title.strip() or ("Closed test report" if analysis else "Design report"),
        date=date.today().isoformat(),
        notes=notes,
        analysis=analysis,
        has_looks=interim is not None,
        graph=analysis and plan.graph and _graph_part(plan.graph, analysis["names"]),
        design=design,
        python="import swcore\n" + "".join(section["python"] for section in (analysis, design) if section),
        versions={"Signed Wald Explorer": __version__, "Python": platform.python_version()}
        | {name: version(name) for name in ("NumPy", "SciPy", "pandas", "Plotly")},
        plotly_js=Markup(get_plotlyjs()),
    )
    part(progress)(1)
    return page


def _graph_part(graph: Graph, names: Sequence[str]) -> dict[str, Any]:
    """What `graph.html` shows."""
    transitions = matrix_table(np.array(graph.transitions), format_share)
    return {"drawing": Markup(graph_svg(graph, names)), "transitions": transitions}


def _embedded(figure: go.Figure) -> Markup:
    """A figure as an attribute, where the usual escaping keeps users' text from becoming markup."""
    height = figure.to_dict()["layout"]["height"]
    content = figure.to_json(validate=False)
    return Markup('<div class="figure" style="width:{}px;height:{}px" data-figure="{}"></div>').format(
        _WIDTH, height, content
    )
