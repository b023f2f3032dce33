"""The smallest sample size that reaches a target power, and from it the subjects in each arm and the events."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from swcore.common.arrays import Floats
from swcore.common.messages import InputError, listed, shown
from swcore.common.progress import Progress, part
from swcore.design.arms import Allocation, allocation_parts, arm_ratios
from swcore.design.assumptions import MAX_SUBJECTS, checked_target
from swcore.design.design import Design, comparisons_of
from swcore.design.endpoints import TimeToEvent
from swcore.design.success import Success, checked_success, needs_only_one, success_members, success_phrase
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.planning.design_warnings import warn_of_design
from swcore.planning.outcomes import success_scores
from swcore.planning.power import power_model
from swcore.planning.power_model import PowerModel

_ROUGH_POINTS = 1 << 14  # enough to find n to about 2%
_BRACKET = 1.025  # so that is how far the full search first looks to each side
_SURE_Z = 10  # a mean z-score at which a hypothesis alone is all but certain to be rejected


def sample_size(
    design: Design,
    plan: Plan = DEFAULT_PLAN,
    *,
    power: float = 0.9,
    success: Success = "all",
    progress: Progress | None = None,
) -> int:
    """The smallest n, in all arms together, at which `closed_power` reaches a target. Round each arm up from it.

    Parameters
    ----------
    design, plan, progress : as in `closed_power`.
    power : the target. With interim looks, n is the largest size, and the target is met by the final look.
    success : "all", "any", "expected" (the mean power), a tuple of hypotheses, numbered from 0, that must all be
        rejected, or `{"any": (0, 1)}` for at least one of them.

    Warns
    -----
    UserWarning : where the formula is rough at that n, as with few events.

    Raises
    ------
    InputError : if no n will do. The message names the effect at fault.

    Examples
    --------
    >>> sample_size(Design([0.5], [[4]]))
    169
    """
    n = math.ceil(unrounded_size(design, plan, power=power, success=success, progress=progress))
    warn_of_design(design, plan, n)
    return n


def unrounded_size(
    design: Design, plan: Plan, *, power: float, success: Success, progress: Progress | None = None
) -> float:
    """The n at which the power crosses the target, before `sample_size` rounds it up. Events are counted from it."""
    model = power_model(design, plan)
    target = checked_target(power, plan.alpha)
    success = checked_success(success, model.count)
    scores = success_scores(success, model.count)
    guess = _first_guess(model, target, success)
    model.critical(part(progress, 0, 0.4))

    def rough_power(n: int) -> float:
        part(progress)(0.4)
        return float(scores[model.rejections(model.noise(_ROUGH_POINTS), model.means(n))].mean())

    if model.count == 1:
        size = _crossing(lambda n: model.power(n).for_success(success), target, plan.alpha, guess)
    else:
        rough = math.ceil(_crossing(rough_power, target, plan.alpha, guess) or MAX_SUBJECTS)
        size = _crossing(_power_near(model, scores, rough, part(progress, 0.4, 1)), target, plan.alpha, rough)
    if size is None:
        raise InputError(_why_search_failed(model, target, success))
    part(progress)(1)
    return size


def _power_near(model: PowerModel, scores: Floats, centre: int, progress: Progress) -> Callable[[int], float]:
    """Power as a function of n, on all points, and quick for n near `centre`.

    A point that rejects the same hypotheses at the lowest and the highest means of that range does so throughout it.
    Only the other points are tested again for each n.
    """
    noise = model.noise()
    low, high = math.floor(centre / _BRACKET), math.ceil(centre * _BRACKET)
    least, most = np.sort([model.means(low), model.means(high)], axis=0)
    at_least = model.rejections(noise, least, part(progress, 0, 0.45))
    at_most = model.rejections(noise, most, part(progress, 0.45, 0.9))
    moving = at_least != at_most
    settled = np.bincount(at_least[~moving], minlength=len(scores))
    unsettled = noise[:, moving]

    def power_at(n: int) -> float:
        points, known = (unsettled, settled) if low <= n <= high else (noise, 0)
        rejected = model.rejections(points, model.means(n), part(progress, 0.9, 0.9))
        return float(scores @ ((np.bincount(rejected, minlength=len(scores)) + known) / len(moving)))

    return power_at


def _crossing(power_at: Callable[[int], float], target: float, alpha: float, n: int) -> float | None:
    """Where the power reaches the target, searching from n; None if it never does."""
    # The target is missed at `low` and met at `high`, and the search ends when they are neighbours.
    low, low_power = 0, alpha
    high, high_power = 0, 1.0  # 0 until some n has met the target
    tries = 0
    while not high or high - low > 1:
        reached = power_at(n)
        tries += 1
        if reached >= target:
            high, high_power = n, reached
        elif n == MAX_SUBJECTS:
            return None
        else:
            low, low_power = n, reached
        if not high:  # short steps first, since the start may be close
            growth = min(1.02 ** (3 ** min(tries - 1, 4)), 4)
            n = min(math.ceil(n * growth), MAX_SUBJECTS)
        elif tries % 4 == 0 and tries > 4:  # interpolation alone may creep up from one side
            n = (low + high) // 2
        else:
            n = _interpolated(low, low_power, high, high_power, target)
    return max(low + (target - low_power) / (high_power - low_power), math.nextafter(low, high))


def _interpolated(low: int, low_power: float, high: int, high_power: float, target: float) -> int:
    """The next n to try between `low` and `high`. Power is nearly linear in √n on the normal-quantile scale."""
    below, goal, above = ndtri(np.clip([low_power, target, high_power], 1e-9, 1 - 1e-9))
    root = np.interp(goal, [below, above], [math.sqrt(low), math.sqrt(high)])
    return min(max(round(float(root) ** 2), low + 1), high - 1)


def _first_guess(model: PowerModel, target: float, success: Success) -> int:
    """About the n that the deciding hypothesis would need alone. Refuses a target that these effects cannot reach."""
    drift, alpha = model.drift, model.plan.alpha
    real = drift > 0
    needed = list(success_members(success, model.count))
    if needs_only_one(success):
        deciding = drift[needed].max()
    elif success == "expected":
        highest_power = real.mean() + (~real).mean() * alpha
        deciding = drift[real].mean() if highest_power > target else 0
    else:
        deciding = drift[needed].min()
    if deciding <= 0:
        raise InputError(
            f"{_no_size(model, target, success, [j for j in needed if not real[j]])} Check the effect, the margin and "
            "the direction of benefit, or choose another success."
        )
    root = (ndtri(target) - ndtri(alpha)) / max(deciding, 1e-100)
    return int(np.clip(np.ceil(root**2), 1, MAX_SUBJECTS))


def _why_search_failed(model: PowerModel, target: float, success: Success) -> str:
    """Either a real effect is too small, or absent effects have the weight that the real ones need."""
    names = model.design.names
    absent = np.flatnonzero(model.drift <= 0).tolist()
    weakest = np.where(model.drift > 0, model.drift, np.inf).argmin()
    if absent and model.drift[weakest] * math.sqrt(MAX_SUBJECTS) >= _SURE_Z:
        return (
            f"{_no_size(model, target, success, absent)} With these weights that holds the others back. Give the real "
            "effects more weight."
        )
    return (
        f"Even {MAX_SUBJECTS:,} subjects do not give {100 * target:.4g}% {success_phrase(success, names)}: the effect "
        f"of {shown(names[weakest])} is too close to its margin. Check that effect, its margin and its variance."
    )


def _no_size(model: PowerModel, target: float, success: Success, absent: list[int]) -> str:
    names = model.design.names
    who = listed(shown(names[j]) for j in absent)
    cause = f"the effect of {who} is not better than its margin"
    if len(absent) > 1:
        cause = f"the effects of {who} are not better than their margins"
    return f"No sample size gives {100 * target:.4g}% {success_phrase(success, names)}: {cause}."


@dataclass(frozen=True)
class Enrolment:
    """The subjects to randomise. `unrounded` is the total at which the power crosses its target."""

    treated: tuple[int, ...]
    control: int
    unrounded: float

    @property
    def total(self) -> int:
        """All arms together."""
        return sum(self.treated) + self.control


def enrolment(unrounded: float, allocation: Allocation) -> Enrolment:
    """The smallest arms that hold this many subjects between them, and keep to the allocation.

    >>> enrolment(100, allocation=2)
    Enrolment(treated=(68,), control=34, unrounded=100)
    """
    if parts := allocation_parts(allocation):
        blocks = math.ceil(math.ceil(unrounded) / sum(parts))
        return Enrolment(tuple(blocks * part for part in parts[:-1]), blocks * parts[-1], unrounded)
    ratios = arm_ratios(allocation)
    control = math.ceil(unrounded) / (1 + sum(ratios))
    return Enrolment(tuple(math.ceil(ratio * control) for ratio in ratios), math.ceil(control), unrounded)


def expected_events(design: Design, n: float) -> dict[int, float]:
    """For each time-to-event hypothesis, by its number, the events in its two arms if the trial has n subjects."""
    return {
        j: n * each.analysed.sum() * each.endpoint.share(each.treated_share)
        for j, each in enumerate(comparisons_of(design))
        if isinstance(each.endpoint, TimeToEvent)
    }


def events_needed(design: Design, enrolled: Enrolment) -> dict[int, int]:
    """The same where the power crosses its target, rounded up."""
    return {j: math.ceil(events) for j, events in expected_events(design, enrolled.unrounded).items()}
