"""The report's part on a design."""

from dataclasses import replace
from typing import Any

from swcore.figures import design
from swcore.inputs.assumptions import Assumptions
from swcore.inputs.progress import Progress, part
from swcore.planning.strategies import appraise, curve_sizes, power_curve, strategies
from swcore.report.code import design_code
from swcore.report.methods import methods_paragraph
from swcore.summaries import design as design_tables
from swcore.summaries import inputs as input_tables
from swcore.summaries.tables import numbers


def design_part(assumed: Assumptions, progress: Progress) -> dict[str, Any]:
    """What `design.html` shows."""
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
        "python": design_code(assumed),
        "sentences": design_tables.design_sentences(assumed, appraisals),
        "powers": design_tables.power_table(assumed, appraisals),
        "error": design_tables.error_sentence(appraisals),
        "curves": design.size_curves(assumed, curves, assumed.success),
        "hypotheses": input_tables.hypotheses_table(
            assumed.design.names, [numbers("Effect", assumed.design.effects, input_tables.show_input)], assumed.plan
        ),
        "sigma": input_tables.matrix_table(assumed.design.sigma),
        "outcomes": input_tables.outcomes_table(assumed.design.sigma, assumed.allocation),
        "methods": methods_paragraph(assumed.design.names, assumed.plan),
    }
