"""The answer on the Interim looks page: decisions, boundaries, and what is needed next."""

import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.components.work import compute
from swcore.common.messages import descriptions_among
from swcore.drafts.workbook import AnalysisName
from swcore.figures.interim_plots import boundaries_plot, region_looks, regions_plot
from swcore.inference.sequential.boundary_table import BoundaryTable, boundary_table
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inference.sequential.sequential_test import OVERSTATES, SequentialResult, closed_test_over_looks
from swcore.summaries import interim_text as summaries

_EXAMPLE = "Example, with invented numbers."
_REGION_WIDTH = 310  # pixels, so that four fit a laptop and one a phone


def show_result(name: AnalysisName, interim: InterimAnalysis) -> None:
    """The decisions are shown as soon as they are known, since a joint test's boundaries can take longer."""
    answer_area, progress_area, warnings_area = st.empty(), st.container(gap=None), st.container()
    numbers, picture = st.columns(2, gap="medium")
    remarks = [_EXAMPLE] if name == "interim_example" else []
    result = None
    if interim.results:
        with progress_area:
            result = compute("Testing over the looks", closed_test_over_looks, interim)
        if result is None:
            return
        if state.sheet(name).plan_draft.two_sided:
            remarks.append(f"That α is half of the two-sided {2 * interim.plan.alpha:g}.")
        remarks.append(summaries.deciding_test_sentence(interim.plan))
        with answer_area:
            text.answer(result.conclusion(), " ".join(remarks))
        with numbers:
            _decisions(result)
    with warnings_area:
        text.warnings(note for note in summaries.interim_warnings(interim, result) if note != OVERSTATES)

    with progress_area:
        table = compute("Finding the boundaries", boundary_table, interim, result)
    if table is None:
        return
    remarks.append(summaries.outlook_sentences(table))
    with answer_area:
        text.answer(result.conclusion() if result else summaries.opening_sentence(table), " ".join(remarks))
    with picture:
        chart(boundaries_plot(table), "boundaries")
    with numbers:
        if result is None:
            _boundaries(table)
            return
        choices = ["Boundaries", "Results by look"]
        if region_looks(table):
            choices.append("Rejection regions")
        wanted = st.pills("Show also", choices, selection_mode="multi", key=f"interim-details-{len(choices)}")
    _details(wanted, table, result)


def _decisions(result: SequentialResult) -> None:
    text.table(summaries.decisions_table(result))
    overstates = OVERSTATES if OVERSTATES in result.notes else ""
    text.fine(f"{summaries.intervals_sentence(result)} {overstates}".strip())


def _boundaries(table: BoundaryTable) -> None:
    text.table(summaries.boundaries_table(table), "boundaries")
    text.fine(summaries.boundaries_sentence(table))


def _details(wanted: list[str], table: BoundaryTable, result: SequentialResult) -> None:
    if "Rejection regions" in wanted:
        with st.container(horizontal=True):  # a chart each, so that they wrap on a narrow screen
            for look in region_looks(table):
                with st.container(width=_REGION_WIDTH):
                    chart(regions_plot(table, [look], legend=False), f"region-look-{look + 1}")
        text.fine(
            "The thick line is the boundary of H1 ∩ H2, and the point is the observed pair of z-scores. A hypothesis "
            "is rejected in the shaded region with its name, and both are where the two overlap."
        )
    if "Boundaries" in wanted:
        _boundaries(table)
    if "Results by look" in wanted:
        text.table(summaries.results_table(result))
        text.csv_button(summaries.results_table(result, ends_apart=True), "results-by-look")
        text.fine(summaries.REPEATED_P)
        text.fine(*descriptions_among(result.notes))
