"""Tables and sentences that compare testing strategies for a planned trial."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from swcore.inference.rules import procedure_name
from swcore.inputs.assumptions import Assumptions, Success, success_phrase
from swcore.inputs.formatting import format_fixed, format_number, format_weights, label, numbered
from swcore.planning.outcomes import PowerResult
from swcore.planning.strategies import Appraisal, Strategy
from swcore.planning.weights import OptimalWeights
from swcore.summaries.tables import Column, Table, numbers

show_power = partial(format_fixed, decimals=3)


def strategy_column(strategy: Strategy, values: Sequence[float], cells: Sequence[str] | None = None) -> Column:
    """A column under the test's name. The signed Wald test with the chosen weights is marked."""
    plan, shown = strategy.plan, cells or [show_power(value) for value in values]
    chosen = plan.weights is not None
    return Column(
        "chosen weights" if chosen else "equal weights",
        shown,
        values,
        procedure_name(plan),
        chosen and plan.test == "signed_wald",
    )


def successes(assumed: Assumptions) -> dict[str, Success]:
    """Every power that the table shows, by its title."""
    titles = numbered(assumed.design.names)
    found: dict[str, Success] = {title: (j,) for j, title in enumerate(titles)}
    found |= {"At least one": "any", "All": "all", "Mean over hypotheses": "expected"}
    if isinstance(assumed.success, tuple) and len(assumed.success) > 1:
        found[" and ".join(label([j]) for j in assumed.success)] = assumed.success
    return found


def power_table(assumed: Assumptions, appraisals: Sequence[Appraisal]) -> Table:
    """Each strategy's powers at the planned n, and the n that it needs."""
    rows = successes(assumed)
    titles = [title + " ★" * (success == assumed.success) for title, success in rows.items()]
    columns = [Column(f"Power at n = {assumed.n:,}", [*titles, f"n for ★ to reach {assumed.power:g}"])]
    for appraisal in appraisals:
        powers, needed = [appraisal.power.for_success(success) for success in rows.values()], appraisal.needed
        cells = [*map(show_power, powers), f"{needed:,}" if needed else "none"]
        columns.append(strategy_column(appraisal.strategy, [*powers, needed or np.nan], cells))
    return Table(columns)


def design_sentences(assumed: Assumptions, appraisals: Sequence[Appraisal]) -> tuple[str, str]:
    """The sample size with the chosen weights against min-p's, and the power at the planned n."""
    chosen, _, min_p, _ = appraisals
    phrase, weights = (
        success_phrase(assumed.success, assumed.design.names),
        assumed.plan.weights_for(len(assumed.design.names)),
    )
    now, rival_now = (own.power.for_success(assumed.success) for own in (chosen, min_p))
    at_n = f"At n = {assumed.n:,} the power is {now:.3f}, against min-p’s {rival_now:.3f}."
    if chosen.needed is None:
        return chosen.obstacle, at_n
    rival = "unweighted min-p" if min_p.strategy.plan.weights is None else "min-p with the same weights"
    against = f"No n is enough for {rival}"
    if min_p.needed:
        saved = min_p.needed - chosen.needed
        change = f"{abs(saved):,} {'fewer' if saved > 0 else 'more'} ({abs(saved) / min_p.needed:.1%}) than"
        against = f"That is {change if saved else 'the same as'} {rival} needs"
    return (
        f"{chosen.needed:,} subjects, in both arms together, give {100 * assumed.power:.4g}% {phrase}.",
        f"{procedure_name(chosen.strategy.plan)} test, weights {format_weights(weights)}. {against}. {at_n}",
    )


def error_sentence(appraisals: Sequence[Appraisal]) -> str:
    """How exact the table is."""
    error = max(appraisal.power.error for appraisal in appraisals)
    return (
        f"Large-sample power, with a numerical error of at most {error:.1g}. "
        "n counts both arms: round it up to suit the allocation."
    )


def curves_table(curves: Mapping[Strategy, Sequence[PowerResult]], success: Success) -> Table:
    """The numbers behind the curves."""
    sizes = numbers("n", [point.n for point in next(iter(curves.values()))], str)
    return Table(
        [
            sizes,
            *(strategy_column(own, [point.for_success(success) for point in curve]) for own, curve in curves.items()),
        ]
    )


def sensitivity_table(
    assumed: Assumptions, rivals: Sequence[Strategy], results: Mapping[str, Sequence[PowerResult]]
) -> Table:
    """For each scenario, the success's power under each strategy, and each hypothesis's under the first."""
    rows = list(results.values())
    together = [
        strategy_column(own, [row[i].for_success(assumed.success) for row in rows]) for i, own in enumerate(rivals)
    ]
    each = [
        numbers(label([j]), [row[0].of((j,)) for row in rows], show_power, group="Each, chosen weights")
        for j in range(len(assumed.design.names))
    ]
    return Table([Column("If …", list(results)), *together, *each])


def weightings_table(optimum: OptimalWeights) -> Table:
    """Every weighting that the search tried."""
    weights = [
        numbers(f"Weight of {title}", column, format_number)
        for title, column in zip(numbered(optimum.names), optimum.tried.T, strict=True)
    ]
    return Table([*weights, numbers("Power", optimum.tried_power, format_number)])
