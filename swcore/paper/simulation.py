"""Error rates and power in simulated trials, each of which estimates the covariance as a real trial would."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from swcore.common.arrays import Floats, Key, read_only
from swcore.common.checks import instance, whole
from swcore.common.progress import Progress, part
from swcore.design.success import checked_members
from swcore.inference.standardise import plan_notes, standardise
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.numerics.subsets import mask_of
from swcore.numerics.threads import in_batches
from swcore.paper.terminal_trial import TerminalTrial
from swcore.paper.trial_decisions import decide_trials
from swcore.planning.outcomes import PowerResult, closed_rejections

MAX_TRIALS = 1_000_000
_BATCH = 50_000  # trials drawn at once, which bounds the memory


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedPower(PowerResult):
    """Proportions of all `trials`. The `degenerate` ones, whose covariance cannot be used, reject nothing.

    `error` is the half-width of the widest 99% Monte Carlo interval. `true_nulls` are the hypotheses that hold.
    """

    trials: int
    degenerate: int
    true_nulls: Key
    _significant: Floats  # the proportion of trials with p ≤ α, by bit mask

    def intersection_rate(self, members: Key) -> float:
        """How often the test of an intersection rejects: its type 1 error, if all its members hold."""
        return float(self._significant[mask_of(checked_members(members, len(self.names), "The intersection"))])

    @property
    def familywise_error(self) -> float:
        """How often the closed test rejects a hypothesis that holds."""
        masks = np.arange(len(self._probabilities))
        return float(self._probabilities[masks & mask_of(self.true_nulls) > 0].sum())

    def interval(self, rate: float, level: float = 0.95) -> tuple[float, float]:
        """Wilson's Monte Carlo interval for one of the proportions."""
        shrinkage = ndtri((1 + level) / 2) ** 2 / self.trials
        centre, half = rate + shrinkage / 2, np.sqrt(shrinkage * (rate * (1 - rate) + shrinkage / 4))
        return float(max((centre - half) / (1 + shrinkage), 0)), float(min((centre + half) / (1 + shrinkage), 1))


def simulate_power(
    trial: TerminalTrial,
    plan: Plan = DEFAULT_PLAN,
    *,
    trials: int = 10_000,
    seed: int = 0,
    progress: Progress | None = None,
) -> SimulatedPower:
    """The closed test's rejection rates in simulated trials, each of which estimates its own covariance.

    Unlike `closed_power`, this assumes no large sample, so it shows whether the error rate holds at the trial's size.

    Parameters
    ----------
    trial : the paper's trial, with a terminal event and a normal score among those who escape it.
    plan : how its three hypotheses are tested.
    trials : how many to simulate, up to a million.
    seed : with one seed, all plans meet the same trials.
    progress : receives the fraction done. An exception raised in it cancels the work.

    Returns
    -------
    A result with the power to reject `.each`, `.any` and `.all`, the `.familywise_error`, each `.intersection_rate`,
    and the Monte Carlo `.interval` of any of them.

    References
    ----------
    Pipper, Nordland and Holst (2025), arXiv:2511.07096: the second and third simulation studies.

    Examples
    --------
    >>> round(simulate_power(TerminalTrial(2000, hazard_effect=-0.018, score_effect=2.7)).all, 1)
    0.6
    """
    instance(trial, TerminalTrial, "The first argument")
    instance(plan, Plan, "The plan")
    return simulate_plans(trial, [plan], trials, seed, part(progress))[plan]


def simulate_plans(
    trial: TerminalTrial, plans: Sequence[Plan], trials: int, seed: int, progress: Progress
) -> dict[Plan, SimulatedPower]:
    """`simulate_power` for each plan, on trials that are drawn once."""
    trials, seed = checked_run(trials, seed)
    rng = np.random.default_rng(seed)
    truth = trial.design()
    true_scores = {}
    for plan in plans:
        plan.check_count(len(truth.names))
        true_scores[plan] = standardise(truth.effects, truth.sigma, truth.names, plan)

    batches = []
    for start in range(0, trials, _BATCH):
        progress(start / trials)
        theta, vcov = trial.draw(min(_BATCH, trials - start), rng)
        batches.append(in_batches(partial(decide_trials, theta, vcov), list(true_scores)))
    progress(1)

    results = {}
    for (plan, (drift, corr)), *decided in zip(true_scores.items(), *batches, strict=True):
        significant = np.hstack([significant for significant, _ in decided])
        degenerate = sum(int((~usable).sum()) for _, usable in decided)
        notes = plan_notes(plan, corr, truth.names, ())
        note = (
            f"{degenerate:,} of {trials:,} trials had a degenerate Σ̂ (no events at all, or too few event-free "
            "subjects). They count as rejecting nothing."
        )
        results[plan] = SimulatedPower(
            truth.names,
            trial.n,
            float(ndtri(0.995) * 0.5 / np.sqrt(trials)),
            (note, *notes) if degenerate else notes,
            read_only(np.bincount(closed_rejections(significant), minlength=len(significant)) / trials),
            trials,
            degenerate,
            tuple(np.flatnonzero(drift <= 1e-12).tolist()),
            read_only(significant.mean(axis=1)),
        )
    return results


def checked_run(trials: object, seed: object) -> tuple[int, int]:
    """A number of trials and a seed."""
    return whole(trials, "The number of trials", 1, MAX_TRIALS), whole(seed, "The seed", 0, 2**53)
