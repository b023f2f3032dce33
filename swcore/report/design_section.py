"""The report's part on a design."""

from typing import Any

import numpy as np
from markupsafe import Markup

from swcore.common.messages import error_prefix
from swcore.common.progress import Progress, part
from swcore.design.arms import arm_ratios
from swcore.design.assumptions import Assumptions
from swcore.design.design import Design, arms_of
from swcore.figures.graph_drawing import graph_svg
from swcore.figures.strategy_plots import needed_bars, size_curves
from swcore.inputs.plan import has_interim_looks
from swcore.planning.planned_looks import boundaries_by_level, sizes
from swcore.planning.robustness import contenders, fair_measure, robust_strategies, scenario_powers
from swcore.planning.strategies import SEARCH_UNASKED_UP_TO, Appraisal, at_best_weights, compare, power_curves
from swcore.report.python_code import design_code, looks_code
from swcore.report.sample_size_paragraph import multiplicity_paragraph, sample_size_paragraph
from swcore.summaries.assumptions_text import allocation_phrase, endpoints_table
from swcore.summaries.design_boundaries import MOST_LEVELS, looks_tables
from swcore.summaries.design_looks import comparison_notes
from swcore.summaries.input_tables import matrix_table, outcomes_table
from swcore.summaries.scenarios_text import regret_sentence, regret_table, scenarios_table
from swcore.summaries.strategy_comparison import design_sentences, design_warnings
from swcore.summaries.strategy_tables import power_footnote, power_table, proviso_sentence, saving_table
from swcore.summaries.table import Column, Table


def design_part(assumed: Assumptions, progress: Progress) -> dict[str, Any]:
    """What `design.html` shows."""
    design, plan = assumed.design, assumed.plan
    count = len(design.names)
    with error_prefix("The design has no result to report."):
        appraisals = compare(assumed, progress=part(progress, 0, 0.4))
    chosen = appraisals[0]
    n = chosen.power.n
    saving = None
    if chosen.needed and 1 < count <= SEARCH_UNASKED_UP_TO:
        at_best = at_best_weights(assumed, n, progress=part(progress, 0.4, 0.6))
        saving = saving_table(appraisals, at_best)
    curves = power_curves(design, appraisals, progress=part(progress, 0.6, 0.65))
    python = design_code(assumed, n)
    looks = None
    if has_interim_looks(plan):
        looks = looks_tables(assumed, chosen, progress=part(progress, 0.65, 0.7))
        python += looks_code(assumed, sizes(design, chosen), boundaries_by_level(design, chosen, MOST_LEVELS))
    return {
        "assumed": assumed,
        "python": python,
        "looks": looks,
        "comparison_notes": comparison_notes(assumed, appraisals),
        "sentences": design_sentences(assumed, appraisals),
        "warnings": design_warnings(assumed, chosen),
        "paragraph": sample_size_paragraph(assumed, chosen),
        "methods": multiplicity_paragraph(assumed),
        "allocation": allocation_phrase(assumed.allocation),
        "hypotheses": endpoints_table(design, plan),
        "correlations": _correlations(design),
        "arms": arms_of(design),
        "between_arms": matrix_table(design.correlation.round(3)),
        "sigma": None if design.protocol else matrix_table(design.sigma),
        "outcomes": None if design.protocol else outcomes_table(design.sigma, arm_ratios(assumed.allocation)[0]),
        "graph": plan.graph and Markup(graph_svg(plan.graph, design.names)),
        "bars": needed_bars(appraisals) if count > 1 else None,
        "powers": power_table(assumed, appraisals),
        "footnote": power_footnote(appraisals),
        "proviso": proviso_sentence(appraisals),
        "curves": size_curves(assumed, n, curves, assumed.success),
        "saving": saving,
        "scenarios": assumed.scenarios and _scenarios(assumed, appraisals, part(progress, 0.7, 1)),
    }


def _correlations(design: Design) -> Table | None:
    """The correlations as a protocol states them, if it has two endpoints or more."""
    protocol = design.protocol
    if not protocol or len(protocol.endpoint_names) == 1:
        return None
    if not protocol.arms:
        return matrix_table(np.array(protocol.correlations))
    names, *columns = matrix_table(np.array(protocol.correlations), labels=protocol.endpoint_names).columns
    return Table([Column("Endpoint", names.cells), *columns])


def _scenarios(assumed: Assumptions, appraisals: list[Appraisal], progress: Progress) -> dict[str, Any]:
    n = appraisals[0].power.n
    success = fair_measure(assumed)
    search = len(assumed.design.names) <= SEARCH_UNASKED_UP_TO
    tuned = robust_strategies(assumed, n, success, weights=search, progress=part(progress, 0, 0.5))
    rivals = contenders(appraisals, tuned)
    results = scenario_powers(assumed, n, [rival.plan for rival in rivals], progress=part(progress, 0.5, 1))
    return {
        "stated": scenarios_table(assumed),
        "sentence": regret_sentence(assumed, rivals, results, success),
        "powers": regret_table(rivals, results, success),
    }
