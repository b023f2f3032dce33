"""Tables and sentences on what strategies are worth if the assumptions are wrong."""

from collections.abc import Mapping, Sequence

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.formatting import format_number, label
from swcore.common.messages import listed, shown
from swcore.design.assumptions import Assumptions
from swcore.design.scenarios import AS_ASSUMED, Scenario, typed_effects
from swcore.design.success import Success, success_phrase
from swcore.inputs.plan import has_interim_looks
from swcore.planning.design_warnings import rough_power_notes
from swcore.planning.outcomes import PowerResult
from swcore.planning.robustness import ruled_out
from swcore.planning.strategies import Strategy
from swcore.summaries.design_looks import RUNS_TO_ITS_END
from swcore.summaries.strategy_tables import show_power, strategy_column
from swcore.summaries.table import Column, Table, numbers

Powers = Mapping[str, Sequence[PowerResult]]
"""For each scenario by name, the power of each strategy."""

_LOST_ALIKE = 0.002  # the numerical error of a power


def scenarios_table(assumed: Assumptions) -> Table:
    """What each scenario takes to be true. An effect that it leaves out is as assumed."""
    scenarios = [Scenario(AS_ASSUMED), *assumed.scenarios]
    columns = [Column("Scenario", [scenario.name for scenario in scenarios])]
    for j, (measure, assumed_effect) in enumerate(typed_effects(assumed.design)):
        changes = [scenario.effects[j] if scenario.effects else None for scenario in scenarios]
        effects = [assumed_effect if change is None else change for change in changes]
        cells = [effect if isinstance(effect, str) else format_number(effect) for effect in effects]
        columns.append(Column(f"{label([j])}: {measure}", cells))
    correlations = [scenario.correlation for scenario in scenarios]
    if any(rho is not None for rho in correlations):
        cells = ["as assumed" if rho is None else format_number(rho) for rho in correlations]
        columns.append(Column("Correlation of benefits", cells))
    return Table(columns)


def _powers_and_losses(results: Powers, success: Success) -> tuple[Floats, Floats]:
    """At [scenario, strategy]: the power, and how far it lies below that of the scenario's best strategy."""
    powers = np.array([[result.for_success(success) for result in row] for row in results.values()])
    return powers, powers.max(axis=1, keepdims=True) - powers


def regret_table(rivals: Sequence[Strategy], results: Powers, success: Success) -> Table:
    """Strategy by scenario: the power, and in brackets how much is lost against the best strategy in that scenario."""
    powers, lost = _powers_and_losses(results, success)
    columns = [Column("Strategy", [f"{rivals[0].title} (chosen)", *(rival.title for rival in rivals[1:])])]
    for i, scenario in enumerate(results):
        cells = [f"{power:.3f} ({loss:.3f})" for power, loss in zip(powers[i], lost[i], strict=True)]
        columns.append(Column(scenario, cells, powers[i].tolist()))
    overall = {"Mean": powers.mean(axis=0), "Worst": powers.min(axis=0), "Most lost": lost.max(axis=0)}
    summary = (numbers(title, values, show_power, marked=title == "Most lost") for title, values in overall.items())
    return Table([*columns, *summary])


def regret_sentence(assumed: Assumptions, rivals: Sequence[Strategy], results: Powers, success: Success) -> str:
    """What the table shows, where the chosen strategy loses most, and which strategy is safest."""
    _, lost = _powers_and_losses(results, success)
    most = lost.max(axis=0)
    n = results[AS_ASSUMED][0].n
    sentences = [
        f"The {success_phrase(success, assumed.design.names)} at n = {n:,.0f}, and in brackets what each "
        "strategy loses against the best in each scenario."
    ]
    if has_interim_looks(assumed.plan):
        sentences.append(RUNS_TO_ITS_END)
    if most[0] <= _LOST_ALIKE:
        sentences.append("The chosen strategy is as good as any in all of them.")
    else:
        where = shown(list(results)[lost[:, 0].argmax()])
        sentences.append(f"The chosen strategy loses most, {most[0]:.3f}, under {where}.")
    if most[0] > most.min() + _LOST_ALIKE:
        sentences.append(f"The safest is “{rivals[most.argmin()].title}”, which loses {most.min():.3f} at most.")
    if impossible := ruled_out(assumed, assumed.success):
        sentences.append(
            f"Under {listed(map(shown, impossible))} the success ★ cannot be had: it would take the rejection of a "
            "true hypothesis, whose chance stays at or below α."
        )
    if rough := [name for name, design in assumed.designs().items() if rough_power_notes(design, n)]:
        sentences.append(
            f"Under {listed(map(shown, rough))} these powers are rough, since an arm has few events or subjects, or "
            "the events split unevenly."
        )
    return " ".join(sentences)


def sensitivity_table(assumed: Assumptions, rivals: Sequence[Strategy], results: Powers) -> Table:
    """For each change of the assumptions: each strategy's power, and each hypothesis's under the chosen strategy."""
    rows = list(results.values())
    together = [
        strategy_column(strategy, [row[i].for_success(assumed.success) for row in rows], marked=i == 0)
        for i, strategy in enumerate(rivals)
    ]
    each = [
        numbers(label([j]), [row[0].of((j,)) for row in rows], show_power, group="Each, chosen strategy")
        for j in range(len(assumed.design.names))
    ]
    return Table([Column("If …", list(results)), *together, *each])
