"""The paper's second and third simulation studies: for any one trial, and for its Tables 1 and 2."""

from dataclasses import dataclass, replace

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.formatting import label
from swcore.common.progress import Progress, part, parts
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.paper.published_tables import TABLE_1, TABLE_1_COLUMNS, TABLE_2, TABLE_2_COLUMNS, TRIALS, UP_WEIGHTS
from swcore.paper.simulation import SimulatedPower, simulate_plans, simulate_power
from swcore.paper.terminal_trial import TerminalTrial
from swcore.planning.outcomes import PowerResult
from swcore.planning.power import closed_power
from swcore.planning.strategies import Strategy

THIRD_STUDY_TRIAL = TerminalTrial(200, hazard_effect=-0.018, score_effect=2.7)

_PAPER_PLANS = {"equal": DEFAULT_PLAN, "up-weighted": Plan(weights=UP_WEIGHTS), "min-p": Plan("min_p")}


@dataclass(frozen=True)
class StrategyRun:
    """One strategy in the trial as given, and in its `nulls` by title: with no effects, and with just one of two."""

    strategy: Strategy
    as_given: SimulatedPower
    large_sample: PowerResult
    nulls: dict[str, SimulatedPower]

    @property
    def full_null(self) -> SimulatedPower:
        """The trial with no effects."""
        return self.nulls["no effects"]

    def error_rates(self) -> dict[str, float]:
        """The type 1 error of each intersection, and the family-wise errors."""
        rates = {label(key): self.full_null.intersection_rate(key) for key in reversed(TABLE_2_COLUMNS)}
        return rates | {f"Family-wise, {title}": run.familywise_error for title, run in self.nulls.items()}

    def excessive(self) -> dict[str, float]:
        """The error rates whose whole 95% interval lies above α."""
        alpha = self.strategy.plan.alpha
        return {title: rate for title, rate in self.error_rates().items() if self.full_null.interval(rate)[0] > alpha}


def run_study(
    trial: TerminalTrial, plan: Plan, trials: int, seed: int, *, progress: Progress | None = None
) -> list[StrategyRun]:
    """Signed Wald with the plan's weights and with equal ones, and min-p, all on the same trials."""
    nulls = {"no effects": replace(trial, hazard_effect=0, score_effect=0)}
    if trial.score_effect:
        nulls["no effect on the event"] = replace(trial, hazard_effect=0)
    if trial.hazard_effect:
        nulls["no effect on the score"] = replace(trial, score_effect=0)
    wald = plan.with_test("signed_wald")
    plans = [wald, wald.with_weights(None), plan.with_weights(None).with_test("min_p")]
    scenarios = list(dict.fromkeys((trial, *nulls.values())))
    runs = {
        scenario: simulate_plans(scenario, plans, trials, seed, step) for scenario, step in parts(scenarios, progress)
    }
    return [
        StrategyRun(
            Strategy(compared),
            runs[trial][compared],
            closed_power(trial.design(), trial.n, compared),
            {title: runs[scenario][compared] for title, scenario in nulls.items()},
        )
        for compared in plans
    ]


@dataclass(frozen=True, eq=False)
class RerunTable:
    """One of the paper's tables beside ours, with the proportions at [row, column]."""

    rows: list[str]
    columns: list[str]
    published: Floats
    ours: Floats

    @property
    def differences(self) -> Floats:
        """Ours minus the paper's, in standard errors of the difference of two independent simulations."""
        pooled = (self.published + self.ours) / 2
        error = np.sqrt(2 * pooled * (1 - pooled) / TRIALS)
        return (self.ours - self.published) / np.where(error > 0, error, np.inf)


def rerun_tables(seed: int = 0, *, progress: Progress | None = None) -> tuple[RerunTable, RerunTable]:
    """Tables 1 and 2 from 10,000 new trials a cell. Each scenario has its own seed."""
    base_seed = 100 * (seed % 2**40)  # leaves room for the scenarios, within the range of a seed
    errors, powers = [], []
    weightings = [_PAPER_PLANS["equal"], _PAPER_PLANS["up-weighted"]]
    for i, ((n, mean, hazard), step) in enumerate(parts(list(TABLE_1), part(progress, 0, 0.7))):
        runs = simulate_plans(TerminalTrial(n, mean=mean, hazard=hazard), weightings, TRIALS, base_seed + i, step)
        errors.append([runs[_PAPER_PLANS[weights]].intersection_rate(key) for weights, key in TABLE_1_COLUMNS])
    for i, ((n, strategy), step) in enumerate(parts(list(TABLE_2), part(progress, 0.7, 1))):
        same_trials = base_seed + 50 + i // len(_PAPER_PLANS)  # for all strategies at one n
        run = simulate_power(replace(THIRD_STUDY_TRIAL, n=n), _PAPER_PLANS[strategy], seed=same_trials, progress=step)
        powers.append([run.of(key) for key in TABLE_2_COLUMNS])

    rows = [f"n = {n}, μ = {mean}, λ = {hazard}" for n, mean, hazard in TABLE_1]
    columns = [f"{label(key)}, {weights}" for weights, key in TABLE_1_COLUMNS]
    first = RerunTable(rows, columns, np.array(list(TABLE_1.values())), np.array(errors))
    rows = [f"n = {n}, {strategy}" for n, strategy in TABLE_2]
    columns = [", ".join(label([j]) for j in key) for key in TABLE_2_COLUMNS]
    return first, RerunTable(rows, columns, np.array(list(TABLE_2.values())), np.array(powers))
