"""The report's part on a trial with interim looks."""

from typing import Any

from swcore.common.messages import descriptions_among
from swcore.common.progress import Progress, part
from swcore.figures.interim_plots import boundaries_plot, region_looks, regions_plot
from swcore.inference.sequential.boundary_table import boundary_table
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inference.sequential.sequential_test import closed_test_over_looks
from swcore.inputs.estimates import Estimates
from swcore.report.methods import interim_methods_paragraph
from swcore.report.python_code import interim_code
from swcore.summaries import input_tables
from swcore.summaries import interim_text as summaries
from swcore.summaries.table import Column, Table


def interim_part(interim: InterimAnalysis, *, two_sided: bool, progress: Progress) -> dict[str, Any]:
    """What `interim.html` shows."""
    plan, names = interim.plan, interim.names
    result = closed_test_over_looks(interim, progress=part(progress, 0, 0.5)) if interim.results else None
    table = boundary_table(interim, result, progress=part(progress, 0.5, 1))
    looks = region_looks(table)
    return {
        "names": names,
        "conclusion": result.conclusion() if result else summaries.opening_sentence(table),
        "overall": f"{summaries.deciding_test_sentence(plan)} {summaries.outlook_sentences(table)}",
        "warnings": summaries.interim_warnings(interim, result),
        "decisions": result and summaries.decisions_table(result),
        "about_intervals": result and summaries.intervals_sentence(result),
        "results": result and summaries.results_table(result),
        "about_results": summaries.REPEATED_P,
        "plot": boundaries_plot(table),
        "boundaries": summaries.boundaries_table(table),
        "about_boundaries": summaries.boundaries_sentence(table),
        "regions": regions_plot(table, looks) if looks else None,
        "hypotheses": input_tables.hypotheses_table(names, [], plan, interim.ratio),
        "looks": [_look_inputs(estimates) for estimates in interim.results],
        "methods": interim_methods_paragraph(interim, two_sided=two_sided),
        "python": interim_code(interim),
    }


def _look_inputs(estimates: Estimates) -> dict[str, Any]:
    """A look's results as they were given. It may lack some hypotheses, so they go by name and not by number."""
    names = Column("Hypothesis", estimates.names)
    title, matrix = input_tables.given_matrix(estimates, labels=estimates.names)
    if len(estimates.names) == 1 and estimates.given and estimates.given.form != "sigma":
        matrix = None  # a single result has no correlations
    return {
        "estimates": estimates,
        "results": Table([names, *input_tables.given_columns(estimates)]),
        "descriptions": descriptions_among(estimates.notes),
        "matrix_title": title,
        "matrix": matrix,
    }
