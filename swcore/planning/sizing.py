"""The smallest sample size that reaches a target power."""

import math

import numpy as np
from scipy.special import ndtri

from swcore.inputs.assumptions import MAX_SUBJECTS, Success, checked_success, checked_target, success_phrase
from swcore.inputs.checks import listed, shown
from swcore.inputs.design import Design
from swcore.inputs.errors import InputError
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.inputs.progress import Progress, part
from swcore.planning.power import PowerModel


def sample_size(
    design: Design,
    plan: Plan = DEFAULT_PLAN,
    *,
    power: float = 0.9,
    success: Success = "all",
    progress: Progress | None = None,
) -> int:
    """The smallest n, in both arms together, at which `closed_power` reaches `power` for `success`.

    `success` is "all", "any", "expected" (the mean power) or a tuple of hypotheses that must all be rejected.

    >>> sample_size(Design([0.5], [[4]]))
    169
    """
    model = PowerModel(design, plan)
    target, success = checked_target(power, plan.alpha), checked_success(success, model.count)
    guess = _first_guess(model, target, success)
    model.critical(part(progress, 0, 0.4))

    # The target is missed at `low` and met at `high`, and the search ends when they are neighbours.
    low, low_power, high, high_power = 0, plan.alpha, 0, 1.0
    n, tries = guess, 0
    while not high or high - low > 1:
        reached, tries = model.power(n).for_success(success), tries + 1
        part(progress, 0.4, 1)(tries / (tries + 4))
        if reached >= target:
            high, high_power = n, reached
        elif n == MAX_SUBJECTS:
            raise InputError(_out_of_reach(model, target, success))
        else:
            low, low_power = n, reached
        if not high:
            n = min(math.ceil(n * 1.4 ** min(tries, 4)), MAX_SUBJECTS)
        elif tries % 4 == 0 and tries > 4:
            n = (low + high) // 2
        else:
            n = _interpolated(low, low_power, high, high_power, target)
    part(progress)(1)
    return high


def _interpolated(low: int, low_power: float, high: int, high_power: float, target: float) -> int:
    """Power is nearly linear in √n on the normal-quantile scale."""
    below, goal, above = ndtri(np.clip([low_power, target, high_power], 1e-9, 1 - 1e-9))
    root = np.interp(goal, [below, above], [math.sqrt(low), math.sqrt(high)])
    return min(max(round(float(root) ** 2), low + 1), high - 1)


def _first_guess(model: PowerModel, target: float, success: Success) -> int:
    """About what the deciding hypothesis would need alone. Refuses a target that no effect can carry."""
    real = model.drift > 0
    needed = list(success) if isinstance(success, tuple) else list(range(model.count))
    if success in ("any", "expected"):
        possible = real.any() if success == "any" else real.mean() + (~real).mean() * model.plan.alpha > target
        deciding = model.drift.max() if success == "any" else model.drift[real].mean() if real.any() else 0
    else:
        possible, deciding = real[needed].all(), model.drift[needed].min()
    if not possible or deciding <= 0:
        raise InputError(_out_of_reach(model, target, success, needed))
    root = (ndtri(target) - ndtri(model.plan.alpha)) / max(deciding, 1e-100)
    return int(np.clip(np.ceil(root**2), 1, MAX_SUBJECTS))


def _out_of_reach(model: PowerModel, target: float, success: Success, suspects: list[int] | None = None) -> str:
    names = model.design.names
    goal = f"{100 * target:.4g}% {success_phrase(success, names)}"
    absent = [j for j in suspects or range(model.count) if model.drift[j] <= 0]
    if suspects is None:  # the search ran out, so the effects are too small or the weights are in the way
        real = np.flatnonzero(model.drift > 0)
        weakest = real[model.drift[real].argmin()]
        if not absent or model.drift[weakest] * math.sqrt(MAX_SUBJECTS) < 10:
            return (
                f"Even {MAX_SUBJECTS:,} subjects do not give {goal}: the effect of {shown(names[weakest])} is too "
                "close to its margin. Check that effect, its margin and its variance."
            )
    mend = "Check the effect, the margin and the direction of benefit, or choose another success."
    if suspects is None:
        mend = "With these weights that holds the others back. Give the real effects more weight."
    who = listed(shown(names[j]) for j in absent)
    cause = f"the effect of {who} is not better than its margin"
    if len(absent) > 1:
        cause = f"the effects of {who} are not better than their margins"
    return f"No sample size gives {goal}: {cause}. {mend}"
