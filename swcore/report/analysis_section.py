"""The report's part on an analysis."""

from typing import Any

import plotly.graph_objects as go

from swcore.common.messages import descriptions_among, warnings_among
from swcore.common.progress import Progress, part, parts
from swcore.figures.closure_graph import closure_graph
from swcore.figures.forest import bounds_plot, forest_plot
from swcore.inference.closure import reused_closed_test
from swcore.inference.registry import procedure_name
from swcore.inference.results import ClosedTestResult, simultaneous_bounds
from swcore.inference.standardise import needs_correlations
from swcore.inference.what_if import over_correlations
from swcore.inputs.estimates import Estimates, has_correlations, pvalues_only
from swcore.inputs.plan import Plan
from swcore.report.methods import methods_paragraph
from swcore.report.python_code import analysis_code
from swcore.report.r_code import r_check
from swcore.summaries import closed_test_text as closed_tables
from swcore.summaries import input_tables
from swcore.summaries.bounds_text import bounds_sentence, bounds_table
from swcore.summaries.closed_test_text import SENSITIVITY, sensitivity_table
from swcore.summaries.walk import WHOLE_GRAPH_UP_TO, hypothesis_sentence, non_consonance_sentence, walk_order

_OPEN_UP_TO = 255  # intersections; a longer table is folded, and prints only if unfolded
_SENSITIVITY_UP_TO = 10  # hypotheses; it takes a dozen closed tests


def analysis_part(estimates: Estimates, plan: Plan, *, two_sided: bool, progress: Progress) -> dict[str, Any]:
    """What `analysis.html` shows."""
    count = len(estimates.names)
    results = {}
    for test, step in parts(closed_tables.compared_tests(estimates, plan), part(progress, 0, 0.5)):
        results[test] = reused_closed_test(estimates, plan.with_test(test), progress=step)
    result = results[plan.test]
    has_effects = not pvalues_only(estimates)
    result.intersections_frame(progress=part(progress, 0.5, 0.6))  # the slow part of their table, which is kept
    bounds = simultaneous_bounds(result, progress=part(progress, 0.6, 0.8)) if has_effects else None
    sensitivity = None
    if (
        not has_correlations(estimates)
        and count <= _SENSITIVITY_UP_TO
        and needs_correlations(plan.with_test("min_p"), count)
    ):
        adjusted = over_correlations(estimates, plan, progress=part(progress, 0.8, 1))
        sensitivity = SENSITIVITY, sensitivity_table(estimates.names, adjusted, plan.alpha)
    matrix_title, matrix = input_tables.given_matrix(estimates)
    return {
        "result": result,
        "names": result.names,
        "conclusion": result.conclusion(),
        "warnings": filter(None, [*warnings_among(result.notes), non_consonance_sentence(result)]),
        "descriptions": descriptions_among(result.notes),
        "test_name": procedure_name(plan),
        "compared": len(results) > 1,
        "overall": closed_tables.overall_sentence(result),
        "decisions": closed_tables.decisions_table(result, results),
        "forest": forest_plot(result) if bounds is None else bounds_plot(result, bounds),
        "bounds": None if bounds is None else (bounds_table(result, bounds), bounds_sentence(result, bounds)),
        "sensitivity": sensitivity,
        "graphs": _graphs(result),
        "intersections": closed_tables.intersections_table(result),
        "unfolded": len(result.intersections) <= _OPEN_UP_TO,
        "hypotheses": input_tables.results_table(estimates, plan),
        "matrix_title": matrix_title,
        "matrix": matrix,
        "methods": methods_paragraph(estimates.names, plan, estimates.ratio, two_sided=two_sided, effects=has_effects),
        "python": analysis_code(estimates, plan),
        "r": r_check(result),
    }


def _graphs(result: ClosedTestResult) -> list[tuple[list[str], go.Figure]]:
    """The whole graph, or the decisive part for each hypothesis, with the sentences that explain it."""
    everyone = range(len(result.names))
    if len(everyone) <= WHOLE_GRAPH_UP_TO:
        return [([hypothesis_sentence(result, j) for j in everyone], closure_graph(result, walk_order(result, 0)))]
    return [
        ([hypothesis_sentence(result, j)], closure_graph(result, walk_order(result, j), hypothesis=j)) for j in everyone
    ]
