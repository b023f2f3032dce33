"""Error rates and power in simulated trials, each of which estimates its own covariance as a real one would."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from swcore.inference.standardise import plan_notes, standardise, unbounded
from swcore.inference.statistic import mask_of
from swcore.inputs.assumptions import checked_members
from swcore.inputs.checks import instance, read_only, whole
from swcore.inputs.covariance import correlation
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.inputs.progress import Progress, part
from swcore.inputs.types import Flags, Floats, Key
from swcore.planning.batch import significant_intersections
from swcore.planning.outcomes import PowerResult, closed_rejections
from swcore.planning.terminal_trial import TerminalTrial

MAX_TRIALS = 1_000_000
_BATCH = 50_000


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedPower(PowerResult):
    """Shares of all `trials`. The `degenerate` ones, whose covariance cannot be used, reject nothing.

    `error` is the half-width of the widest 99% Monte Carlo interval. `true_nulls` are the hypotheses that hold.
    """

    trials: int
    degenerate: int
    true_nulls: Key
    _significant: Floats  # the share of trials with p ≤ α, by bit mask

    def intersection_rate(self, members: Key) -> float:
        """How often an intersection's own test rejects: its type 1 error, if all its members hold."""
        return float(self._significant[mask_of(checked_members(members, len(self.names), "The intersection"))])

    @property
    def familywise_error(self) -> float:
        """How often the closed test rejects a hypothesis that holds."""
        return float(self._shares[np.arange(len(self._shares)) & mask_of(self.true_nulls) > 0].sum())

    def interval(self, rate: float, level: float = 0.95) -> tuple[float, float]:
        """Wilson's Monte Carlo interval for one of the shares."""
        pull = ndtri((1 + level) / 2) ** 2 / self.trials
        centre, half = rate + pull / 2, np.sqrt(pull * (rate * (1 - rate) + pull / 4))
        return float(max((centre - half) / (1 + pull), 0)), float(min((centre + half) / (1 + pull), 1))


def simulate_power(
    trial: TerminalTrial,
    plan: Plan = DEFAULT_PLAN,
    *,
    trials: int = 10_000,
    seed: int = 0,
    progress: Progress | None = None,
) -> SimulatedPower:
    """The closed test's rejection rates in simulated trials. With one seed, all plans meet the same trials.

    >>> round(simulate_power(TerminalTrial(2000, hazard_effect=-0.018, score_effect=2.7)).all, 1)
    0.6
    """
    instance(trial, TerminalTrial, "The first argument")
    instance(plan, Plan, "The plan")
    trials, seed = checked_run(trials, seed)
    rng = np.random.default_rng(seed)
    truth = trial.design()
    plan.check_count(len(truth.names))
    drift, corr = standardise(truth.effects, truth.sigma, truth.names, plan)

    rejections, significant, degenerate = np.zeros(8), np.zeros(8), 0
    for start in range(0, trials, _BATCH):
        part(progress)(start / trials)
        decided, usable = decide_trials(*trial.draw(min(_BATCH, trials - start), rng), plan)
        rejections += np.bincount(closed_rejections(decided), minlength=8)
        significant += decided.sum(axis=1)
        degenerate += int((~usable).sum())
    part(progress)(1)

    note = (
        f"{degenerate:,} of {trials:,} trials had a degenerate Σ̂ (no events at all, or too few event-free subjects). "
        "They count as rejecting nothing."
    )
    return SimulatedPower(
        truth.names,
        trial.n,
        float(ndtri(0.995) * 0.5 / np.sqrt(trials)),
        (note,) * bool(degenerate) + plan_notes(plan, corr, truth.names, ()),
        read_only(rejections / trials),
        trials,
        degenerate,
        tuple(np.flatnonzero(drift <= 1e-12).tolist()),
        read_only(significant / trials),
    )


def checked_run(trials: object, seed: object) -> tuple[int, int]:
    """A number of trials and a seed."""
    return whole(trials, "The number of trials", 1, MAX_TRIALS), whole(seed, "The seed", 0, 2**53)


def decide_trials(theta: Floats, vcov: Floats, plan: Plan) -> tuple[Flags, Flags]:
    """Whether each intersection is significant at [mask, trial], and whether each trial's Σ̂ was usable."""
    count = theta.shape[1]
    signs, variance = plan.signs_for(count), np.diagonal(vcov, axis1=1, axis2=2)
    usable = variance.min(axis=1) > 0
    corr = correlation(vcov[usable]) * np.outer(signs, signs)
    # Only a singular matrix can cancel, and those are rare enough to look at one by one.
    bounded = np.ones(len(corr), dtype=bool)
    for i in np.flatnonzero((corr.min(axis=(1, 2)) < 0) & (np.linalg.det(corr) < 1e-7)):
        bounded[i] = not unbounded(corr[i], plan)
    usable[usable] = bounded
    significant = np.zeros((1 << count, len(theta)), dtype=bool)
    if usable.any():
        z = signs * (theta[usable] - plan.margins_for(count)) / np.sqrt(variance[usable])
        significant[:, usable] = significant_intersections(z.T, corr[bounded], plan)
    return significant, usable
