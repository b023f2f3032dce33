"""Tables of the strategies' powers and sizes, and the sentences that go with them. The chosen strategy comes first."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from swcore.common.formatting import (
    format_fixed,
    format_number,
    format_weights,
    label,
    listed_labels,
    mention,
    numbered,
)
from swcore.design.assumptions import Assumptions
from swcore.design.success import Success, any_dose, needs_only_one, success_members
from swcore.inputs.plan import has_interim_looks
from swcore.planning.optimal_weights import OptimalWeights
from swcore.planning.outcomes import PowerResult
from swcore.planning.strategies import Appraisal, Strategy
from swcore.summaries.design_looks import NEGLIGIBLE_POWER, RUNS_TO_ITS_END, stop_phrase, when_stopped
from swcore.summaries.table import Column, Table, numbers

show_power = partial(format_fixed, decimals=3)

STAR_NOTE = "★ marks the success that the trial is sized for."

_UNPROVED = "†"  # marks a strategy that is not proved to control the error rate here


def strategy_column(
    strategy: Strategy, values: Sequence[float], cells: Sequence[str] | None = None, *, marked: bool | None = None
) -> Column:
    """A column under the test's name. By default the signed Wald test with chosen weights is the one marked."""
    if marked is None:
        marked = strategy.plan.weights is not None and strategy.plan.test == "signed_wald"
    return Column(strategy.variant, cells or [show_power(value) for value in values], values, strategy.name, marked)


def successes(assumed: Assumptions) -> dict[str, Success]:
    """Every power that the table shows, by its title."""
    names, protocol, success = assumed.design.names, assumed.design.protocol, assumed.success
    if len(names) == 1:
        return dict.fromkeys(numbered(names), success)
    found: dict[str, Success] = {title: (j,) for j, title in enumerate(numbered(names))}
    if protocol and protocol.arms and len(protocol.endpoint_names) > 1:
        found[f"At least one dose on {protocol.endpoint_names[0]}"] = any_dose(protocol.arm_count)
    found |= {"At least one": "any", "All": "all", "Mean over hypotheses": "expected"}
    if success not in found.values():
        members = success_members(success, len(names))
        if needs_only_one(success):
            found[f"At least one of {listed_labels(members)}"] = success
        else:
            found[" and ".join(label([j]) for j in members)] = success
    return found


def starred_successes(assumed: Assumptions) -> dict[str, Success]:
    """The same, with a star on the success that the trial is sized for."""
    return {f"{title} ★" if each == assumed.success else title: each for title, each in successes(assumed).items()}


def power_table(assumed: Assumptions, appraisals: Sequence[Appraisal]) -> Table:
    """Each strategy's powers at the planned n, and the subjects that it needs. Those of one test stand together."""
    rows = starred_successes(assumed)
    has_looks = has_interim_looks(assumed.plan)
    titles = list(rows)
    if has_looks:
        titles.append("Chance of stopping early")
    titles.append(f"{'Largest n' if has_looks else 'n'} for ★ to reach {assumed.power:g}")
    columns = [Column(f"Power at n = {appraisals[0].power.n:,.0f}", titles)]
    tests = [appraisal.strategy.name for appraisal in appraisals]
    for appraisal in sorted(appraisals, key=lambda appraisal: tests.index(appraisal.strategy.name)):
        powers = [appraisal.power.for_success(success) for success in rows.values()]
        if has_looks:
            powers.append(float(when_stopped(assumed, appraisal).stopping[:-1].sum()))
        cells = [*map(show_power, powers), _subjects_cell(appraisal)]
        values = [*powers, _subjects(appraisal)]
        columns.append(strategy_column(appraisal.strategy, values, cells, marked=appraisal is appraisals[0]))
    return Table(columns)


def power_footnote(appraisals: Sequence[Appraisal]) -> str:
    """What that table's star means, and how exact the table is."""
    error = np.ceil(10_000 * max(appraisal.power.error for appraisal in appraisals)) / 10_000
    note = f"{STAR_NOTE} Large-sample power, with a numerical error of at most {error:g}."
    note += " n counts all arms, each rounded up."
    return f"{note} {RUNS_TO_ITS_END}" if has_interim_looks(appraisals[0].strategy.plan) else note


def by_look_table(assumed: Assumptions, chosen: Appraisal) -> Table:
    """The chosen strategy's powers by each look of a trial that runs to its end, and in one that stops."""
    rows = starred_successes(assumed)

    def powers(result: PowerResult) -> list[float]:
        return [result.for_success(success) for success in rows.values()]

    columns = [Column(f"Power at n = {chosen.power.n:,.0f}", list(rows))]
    for k, result in enumerate(chosen.power.by_look):
        columns.append(numbers(f"By look {k + 1}", powers(result), show_power, group="If it runs on"))
    if len(rows) > 1:
        stopped = powers(when_stopped(assumed, chosen))
        columns.append(numbers("Power", stopped, show_power, group="If it stops", marked=True))
        columns.append(numbers("Lost", np.subtract(powers(chosen.power), stopped), show_power, group="If it stops"))
    return Table(columns)


def by_look_sentence(assumed: Assumptions, chosen: Appraisal) -> str:
    """What stopping early costs the hypotheses that are not yet rejected."""
    if len(assumed.design.names) == 1:
        return "The power to have rejected the hypothesis by each look."
    lost = chosen.power.each - when_stopped(assumed, chosen).each
    opening = f"Stopping once {stop_phrase(assumed)} costs"
    if lost.max() <= NEGLIGIBLE_POWER:
        return f"{opening} no hypothesis any power."
    j = int(lost.argmax())
    return (
        f"{opening} {mention(assumed.design.names, j)} the most power, {lost[j]:.3f}: a trial that has stopped tests "
        "nothing on later data."
    )


def saving_table(appraisals: Sequence[Appraisal], at_best: Sequence[Appraisal]) -> Table:
    """The subjects that each test needs with equal weights, with the chosen ones, and with those best for it.

    Down a column is what comes from the test, and along a row what comes from the weights.
    """
    plans = [best.strategy.plan for best in at_best]
    on_graph = plans[0].graph is not None
    titles = {
        "equal weights": "No graph" if on_graph else "Equal weights",
        "chosen weights": "Chosen",
        "your graph": "Graph",
    }
    found = {(appraisal.strategy.variant, appraisal.strategy.plan.test): appraisal for appraisal in appraisals}

    def sizes(title: str, by_test: Sequence[Appraisal]) -> Column:
        return Column(title, [*map(_subjects_cell, by_test)], [*map(_subjects, by_test)], group="Subjects")

    columns = [Column("Test", [best.strategy.name for best in at_best])]
    for variant, title in titles.items():
        if all((variant, plan.test) in found for plan in plans):
            columns.append(sizes(title, [found[variant, plan.test] for plan in plans]))
    weights = [format_weights(plan.weights_for(len(at_best[0].power.names))) for plan in plans]
    title = f"Best {'initial shares' if on_graph else 'weights'} at n = {at_best[0].power.n:,.0f}"
    if has_interim_looks(plans[0]):
        title += ", for a single look"
    return Table([*columns, sizes("Its own best", at_best), Column(title, weights)])


def _subjects(appraisal: Appraisal) -> float:
    return appraisal.needed.total if appraisal.needed else np.nan


def _subjects_cell(appraisal: Appraisal) -> str:
    return footnoted(f"{appraisal.needed.total:,}" if appraisal.needed else "none", appraisal)


def first_proviso(appraisals: Sequence[Appraisal]) -> str:
    """Why some of these strategies may not control the error rate here; nothing if all do."""
    return next((appraisal.proviso for appraisal in appraisals if appraisal.proviso), "")


def proviso_sentence(appraisals: Sequence[Appraisal]) -> str:
    """The same as a footnote."""
    proviso = first_proviso(appraisals)
    return f"{_UNPROVED} {proviso}" if proviso else ""


def footnoted(text: str, appraisal: Appraisal) -> str:
    """The text, with that footnote's mark if it applies to this strategy."""
    return f"{text} {_UNPROVED}" if appraisal.proviso else text


def curves_table(curves: Mapping[Strategy, Sequence[PowerResult]], success: Success) -> Table:
    """The numbers behind the curves."""
    columns = [numbers("n", [point.n for point in next(iter(curves.values()))], str)]
    for strategy, curve in curves.items():
        columns.append(strategy_column(strategy, [point.for_success(success) for point in curve]))
    return Table(columns)


def weightings_table(optimum: OptimalWeights) -> Table:
    """Every weighting that the search tried."""
    by_hypothesis = zip(numbered(optimum.names), optimum.tried.T, strict=True)
    weights = [numbers(f"Weight of {title}", column, format_number) for title, column in by_hypothesis]
    return Table([*weights, numbers("Power", optimum.tried_power, format_number)])
