"""The search for critical values: the statistics at which p-values equal α, for many intersections at once."""

from collections.abc import Callable

import numpy as np

from swcore.common.arrays import Floats, Ints

_MOST_STEPS = 100  # a smooth tail takes fewer than ten
_LONGEST_STEP = 1.5  # in the log of the statistic
_FIRST_SLOPE = 0.7  # of `excess`, as a guess: signed Wald's is about 0.8, and min-p's 0.3
_LEAST_SLOPE = 1e-3  # where a tail is flat, as in underflow, this asks for the longest step


def excess(p: Floats, alpha: Floats) -> Floats:
    """How far p is above α, on a scale where it is nearly linear in the log of the statistic."""
    return np.log(np.log(alpha) / np.log(np.clip(p, 1e-300, 0.999)))


def solve(
    tail: Callable[[Ints, Floats], Floats], start: Floats, alpha: Floats, tolerance: float, shortest: float = 1e-4
) -> tuple[Floats, Floats]:
    """The statistic at which each tail is α, by the secant method, and the slope of `excess` there.

    `tail(rows, statistics)` gives p-values. The search takes one more step once the excess is within `tolerance`.
    Across a step below `shortest`, in the log of the statistic, the secant would be mostly noise.
    """
    todo = np.arange(len(start))
    log_statistic = np.log(start)
    gap = excess(tail(todo, start), alpha)
    slope = np.full(len(start), _FIRST_SLOPE)
    step = np.copysign(np.clip(np.abs(gap) / slope, 2 * shortest, _LONGEST_STEP), gap)
    for _ in range(_MOST_STEPS):
        log_statistic[todo] += step[todo]
        gap_before = gap[todo]
        gap[todo] = excess(tail(todo, np.exp(log_statistic[todo])), alpha[todo])
        secant = np.maximum((gap_before - gap[todo]) / step[todo], _LEAST_SLOPE)
        slope[todo] = np.where(np.abs(step[todo]) > shortest, secant, slope[todo])
        step[todo] = np.clip(gap[todo] / slope[todo], -_LONGEST_STEP, _LONGEST_STEP)
        todo = todo[np.abs(gap[todo]) > tolerance]
        if not todo.size:
            return np.exp(log_statistic + step), slope
    raise ArithmeticError("The search for a critical value did not converge.")
