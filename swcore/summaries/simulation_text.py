"""Simulated error rates and power, and the paper's tables rerun, in tables and sentences."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from swcore.common.formatting import format_fixed, format_number, label, numbered
from swcore.design.design import Design
from swcore.paper.published_tables import TABLE_2_COLUMNS
from swcore.paper.simulation_studies import RerunTable, StrategyRun
from swcore.planning.outcomes import PowerResult
from swcore.summaries.strategy_tables import strategy_column
from swcore.summaries.table import Column, Table, numbers

_show = partial(format_fixed, decimals=4)


def study_sentences(runs: Sequence[StrategyRun]) -> tuple[str, str]:
    """Whether the error rate holds, and how the power compares with the large-sample figure."""
    chosen = runs[0]
    null = chosen.full_null
    alpha = chosen.strategy.plan.alpha
    low, high = null.interval(null.familywise_error)
    figures = f"{null.familywise_error:.4f} (95% interval {low:.4f} to {high:.4f})"
    verdict = "cannot be told from"
    if low > alpha:
        verdict = "exceeds"
    elif high < alpha:
        verdict = "is below"
    rates = sum(len(run.error_rates()) for run in runs)
    above = sum(len(run.excessive()) for run in runs)
    have = "has its" if above == 1 else "have their"
    return (
        f"At n = {null.n:,} the signed Wald test’s family-wise error {verdict} α = {alpha:g}: it is {figures}.",
        f"Of the {rates} error rates below, {above} {have} whole interval above α. The power to reject at least "
        f"one hypothesis is {chosen.as_given.any:.3f}, against {chosen.large_sample.any:.3f} in large-sample theory. "
        f"From {null.trials:,} trials, with the chosen weights.",
    )


def study_notes(runs: Sequence[StrategyRun]) -> list[str]:
    """Degenerate trials, which are the same for every strategy."""
    scenarios = {"As given": runs[0].as_given} | {f"With {title}": run for title, run in runs[0].nulls.items()}
    return [f"{title}: {note}" for title, run in scenarios.items() for note in run.notes]


def study_table(runs: Sequence[StrategyRun]) -> Table:
    """The numbers in both plots."""

    def rates(run: StrategyRun) -> dict[str, float]:
        kinds = {
            "Error": run.error_rates(),
            "Power": named_powers(run.as_given),
            "Large-sample power": named_powers(run.large_sample),
        }
        return {f"{kind}: {title}": rate for kind, by_title in kinds.items() for title, rate in by_title.items()}

    columns = [Column("", list(rates(runs[0])))]
    for run in runs:
        values = list(rates(run).values())
        columns.append(strategy_column(run.strategy, values, [_show(rate) for rate in values]))
    return Table(columns)


def design_table(design: Design) -> Table:
    """True effects beside their Σ."""

    def show(entry: float) -> str:
        return format_fixed(entry, 3) if abs(entry) >= 0.1 else format_number(entry, 7)

    sigma = [numbers(label([j]), column, show, group="Per-subject Σ") for j, column in enumerate(design.sigma.T)]
    return Table(
        [Column("Hypothesis", numbered(design.names)), numbers("True effect", design.effects, format_number), *sigma]
    )


def rerun_table(rerun: RerunTable) -> Table:
    """For each column of the paper's table: ours, the paper's, and their difference in standard errors."""
    columns = [Column("", rerun.rows)]
    for j, title in enumerate(rerun.columns):
        columns += [
            numbers("ours", rerun.ours[:, j], _show, group=title, marked=True),
            numbers("paper", rerun.published[:, j], _show, group=title),
            numbers("Δ/SE", rerun.differences[:, j], partial(format_fixed, decimals=1, signed=True), group=title),
        ]
    return Table(columns)


def rerun_sentence(rerun: RerunTable) -> str:
    """How well a rerun agrees with the paper."""
    differences = np.abs(rerun.differences)
    return (
        f"{(differences <= 2).sum()} of {differences.size} cells lie within 2 standard errors of the paper’s, where "
        f"chance gives about 95%. The largest difference is {differences.max():.1f} standard errors."
    )


def named_powers(result: PowerResult) -> dict[str, float]:
    """The power for each set of hypotheses, by its title."""
    sets = {" and ".join(label([j]) for j in key): result.of(key) for key in TABLE_2_COLUMNS}
    return sets | {"at least one": result.any}
