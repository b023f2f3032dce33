"""Large-sample power: the z-scores are normal with means √n·drift and a known correlation.

Critical values are computed once, and every strategy and sample size meets the same quasi-random
points, so that differences between them are smooth and real.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from swcore.geometry.pair import PairBoundary
from swcore.inference.null_law import NullLaw
from swcore.inference.points import REPLICATES, mean_and_error, normal_blocks
from swcore.inference.rules import RULES
from swcore.inference.standardise import standardise
from swcore.inputs.assumptions import SUCCESS_WORDS
from swcore.inputs.checks import instance, read_only
from swcore.inputs.design import Design
from swcore.inputs.estimates import subjects
from swcore.inputs.plan import DEFAULT_PLAN, Plan, Test
from swcore.inputs.progress import Progress, part
from swcore.inputs.types import Flags, Floats
from swcore.planning.outcomes import PowerResult, closed_rejections, success_scores
from swcore.planning.pair_power import pair_power

_CRITICAL_POINTS = 8192
_CRITICAL_ERROR = 0.001  # in power, from sampled critical values


class PowerModel:
    """A design under a plan's test, margins, directions and α."""

    def __init__(self, design: Design, plan: Plan) -> None:
        instance(design, Design, "The first argument")
        instance(plan, Plan, "The plan")
        self.design, self.plan, self.count = design, plan, len(design.names)
        self.drift, self.corr = standardise(design.effects, design.sigma, design.names, plan)
        self.weights = plan.weights_for(self.count)
        self.points = 1 << 17 if self.count <= 4 else 1 << 16
        # Principal axes, largest first: quasi-random points are most even in their first coordinates.
        values, vectors = np.linalg.eigh(self.corr)
        self._factor = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]

    def critical(self, progress: Progress | None = None) -> Floats:
        """The critical evidence of every intersection, by bit mask."""
        known = _known_critical(self.plan.test, self.corr.tobytes(), self.weights.tobytes(), self.plan.alpha)
        if not known:
            law = NullLaw(RULES[self.plan.test], self.corr)
            known.append(law.critical_table(self.weights[None], self.plan.alpha, _CRITICAL_POINTS, progress)[:, 0])
        return known[0]

    def significant(self, n: float, weights: Floats, critical: Floats, points: int, stream: int = 0) -> Flags:
        """Whether each intersection is significant at each point, at [mask, point]."""
        rule, mean = RULES[self.plan.test], np.sqrt(n) * self.drift[:, None]
        return np.hstack(
            [
                rule.evidence(mean + self._factor @ block.T, weights, self.corr) >= critical[:, None]
                for block in normal_blocks(points, self.count, stream)
            ]
        )

    def power(self, n: float, points: int | None = None) -> PowerResult:
        """The closed test's power under the plan's weights."""
        if self.count == 1:
            power = ndtr(np.sqrt(n) * self.drift[0] + ndtri(self.plan.alpha))
            return PowerResult(self.design.names, n, 1e-15, self.design.notes, read_only(np.array([1 - power, power])))
        points = points or self.points
        rejected = closed_rejections(self.significant(n, self.weights, self.critical(), points))
        cells = rejected.reshape(-1, REPLICATES) * REPLICATES + np.arange(REPLICATES)
        shares = np.bincount(cells.ravel(), minlength=REPLICATES << self.count).reshape(-1, REPLICATES) * (
            REPLICATES / points
        )
        successes = [*SUCCESS_WORDS, *((j,) for j in range(self.count))]
        error = mean_and_error(np.array([success_scores(own, self.count) for own in successes]) @ shares)[1].max()
        error += 4 / points + _CRITICAL_ERROR * (self.count > RULES[self.plan.test].exact_up_to)
        return PowerResult(self.design.names, n, float(error), self.design.notes, read_only(shares.mean(axis=1)))


@lru_cache(maxsize=256)
def _known_critical(test: Test, corr: bytes, weights: bytes, alpha: float) -> list[Floats]:
    """A slot for the critical values of these arguments. The caller fills it, since only it can show progress."""
    return []


def closed_power(
    design: Design, n: float, plan: Plan = DEFAULT_PLAN, *, progress: Progress | None = None
) -> PowerResult:
    """The large-sample power of the closed test with `n` subjects in both arms together.

    >>> round(closed_power(Design([0.3, 0.3], [[4, 2], [2, 4]]), 500).all, 2)
    0.86
    """
    model = PowerModel(design, plan)
    n = subjects(n)
    model.critical(part(progress, 0, 0.9))
    result = model.power(n)
    part(progress)(1)
    return result


def intersection_power(
    design: Design, n: float, plan: Plan = DEFAULT_PLAN, *, progress: Progress | None = None
) -> float:
    """The large-sample power to reject the intersection of all hypotheses, with `n` subjects in both arms.

    It is exact for one hypothesis, good to 1e-6 for two, and to about 0.002 for more.

    >>> round(intersection_power(Design([0, 0], [[1, 0.5], [0.5, 1]]), 100), 6)
    0.025
    """
    model = PowerModel(design, plan)
    n = subjects(n)
    if model.count == 1:
        power = model.power(n).all
    elif model.count == 2:
        boundary = PairBoundary.of(plan.test, model.corr[0, 1:], model.weights[0], plan.alpha)
        power = pair_power(boundary, np.sqrt(n) * model.drift[None])[0]
    else:
        critical = model.critical(part(progress, 0, 0.9))
        power = model.significant(n, model.weights, critical, 2 * model.points)[-1].mean()
    part(progress)(1)
    return float(power)
