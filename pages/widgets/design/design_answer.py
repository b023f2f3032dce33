"""The Design page's answer, its power table, and the text for a protocol."""

import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.components.delivery import deliver
from pages.components.work import compute, progress_bar
from pages.widgets.design.looks_tab import show_boundaries
from pages.widgets.design.switching import switch_button
from swcore.common.messages import as_note
from swcore.design.assumptions import Assumptions
from swcore.drafts.example_cells import is_example
from swcore.figures.strategy_plots import needed_bars, size_curves
from swcore.planning.strategies import Appraisal, power_curves
from swcore.report.sample_size_paragraph import multiplicity_paragraph, sample_size_paragraph
from swcore.summaries.design_looks import extension_notes
from swcore.summaries.strategy_comparison import answer_sentences, comparison_sentence, design_warnings, main_strategies
from swcore.summaries.strategy_tables import curves_table, power_footnote, power_table, proviso_sentence, successes

_TITLES_WIDTH, _STRATEGY_WIDTH = 340, 125  # pixels, so that a table of few strategies is not stretched


def show_answer(assumed: Assumptions, chosen: Appraisal) -> None:
    """The sample size, or why there is none, and any warnings."""
    sentence, detail = answer_sentences(assumed, chosen)
    if chosen.needed:
        text.answer(sentence, detail)
    else:
        text.error(sentence)
        text.fine(detail)
    warnings = compute("Checking the size", design_warnings, assumed, chosen) or list(chosen.power.notes)
    if is_example(state.sheet("design")):  # that is said beside the assumptions
        warnings = [note for note in warnings if as_note(note).kind != "example"]
    text.warnings(warnings)


def comparison(appraisals: tuple[Appraisal, ...]) -> tuple[Appraisal, ...]:
    """The subjects that the strategies need: the few that matter, or on request all. Returns those that are shown."""
    if len(appraisals) == 1:
        return appraisals
    figure_area = st.container()
    shown = tuple(main_strategies(appraisals))
    with st.container(horizontal=True, vertical_alignment="center"):
        switch_button("Switch strategy", [other.strategy for other in appraisals[1:]])
        if len(shown) < len(appraisals) and st.toggle("Show all strategies", **state.kept("design-all", False)):
            shown = appraisals
    with figure_area:
        chart(needed_bars(shown), "subjects-needed")
        text.plain(comparison_sentence(appraisals))
        text.fine(proviso_sentence(shown))
    return shown


def power_curve(assumed: Assumptions, appraisals: tuple[Appraisal, ...]) -> None:
    """The power of the success against n."""
    if curves := compute("Drawing the curves", power_curves, assumed.design, appraisals):
        chart(size_curves(assumed, appraisals[0].power.n, curves, assumed.success), "size-curves")


def power_tab(assumed: Assumptions, appraisals: tuple[Appraisal, ...]) -> None:
    """Every power of these strategies, and on request any of them against n."""
    table = power_table(assumed, appraisals)
    with st.container(width=_TITLES_WIDTH + _STRATEGY_WIDTH * len(appraisals)):
        text.table(table)
    options = successes(assumed)
    with st.container(horizontal=True, vertical_alignment="center"):
        text.csv_button(table, "power")
        text.fine(power_footnote(appraisals))
        title = "Draw one of these against n"
        row = st.selectbox(title, list(options), None, placeholder=title, width=280, label_visibility="collapsed")
    if row:
        with progress_bar("Drawing the curves", "cancel-other-curves") as progress:
            curves = power_curves(assumed.design, appraisals, progress=progress)
        chart(size_curves(assumed, appraisals[0].power.n, curves, options[row]), "other-curves")
        text.csv_button(curves_table(curves, options[row]), "power-by-n")
    st.page_link(
        "simulation.py", label="Is a small n enough? See the paper’s trial simulated", icon=":material/casino:"
    )


def protocol_tab(assumed: Assumptions, appraisals: tuple[Appraisal, ...]) -> None:
    """The paragraphs to copy, and the report of the design alone."""
    if paragraph := compute("Writing the paragraph", sample_size_paragraph, assumed, appraisals[0]):
        in_paragraphs = extension_notes(appraisals[:1])
        text.warnings(note for note in design_warnings(assumed, appraisals[0]) if note not in in_paragraphs)
        for title, words in (("Sample size", paragraph), ("Multiplicity", multiplicity_paragraph(assumed))):
            text.plain(title)
            st.code(words, language=None, wrap_lines=True)
        if state.sheet("design").has_looks:
            show_boundaries(assumed, appraisals[0])
    with st.container(horizontal=True, vertical_alignment="center"):
        asked = st.button("Download the design report", type="primary", icon=":material/download:")
        text.fine("It has these paragraphs, the assumptions, the comparison, any graph and scenarios, and the code.")
    if asked:
        alone = state.workbook().design_alone()
        with progress_bar("Writing the report", "cancel-design-report") as progress:
            report = alone.report(progress=progress)
        deliver(report, "design-report.html", "text/html")
