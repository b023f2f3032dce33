"""Large-sample power: the z-scores are normal with means √n·drift and a known correlation.

Critical values are computed once, and every strategy and sample size meets the same quasi-random
points, so that differences between them are smooth and real.
"""

from collections.abc import Hashable
from threading import Lock

import numpy as np
from scipy.special import ndtr, ndtri

from swcore.geometry.pair import PairBoundary
from swcore.inference.null_law import NullLaw
from swcore.inference.points import REPLICATES, mean_and_error, normal_blocks
from swcore.inference.standardise import plan_notes, standardise
from swcore.inference.weighting import Weighting, weighting_of
from swcore.inputs.assumptions import SUCCESS_WORDS, planned_subjects
from swcore.inputs.checks import instance, read_only
from swcore.inputs.design import Design
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.inputs.progress import Progress, part
from swcore.inputs.types import Flags, Floats
from swcore.planning.outcomes import PowerResult, closed_rejections, success_scores
from swcore.planning.pair_power import pair_power

_CRITICAL_POINTS = 8192
_CRITICAL_ERROR = 0.001  # in power, from sampled critical values

# Critical values do not depend on the effects or on n, so the latest are kept. Visitors' threads share them.
_CRITICAL_KEPT = 256
_KNOWN_CRITICAL: dict[Hashable, Floats] = {}
_CRITICAL_LOCK = Lock()


class PowerModel:
    """A design under a plan's test, margins, directions and α."""

    def __init__(self, design: Design, plan: Plan) -> None:
        instance(design, Design, "The first argument")
        instance(plan, Plan, "The plan")
        self.design, self.plan, self.count = design, plan, len(design.names)
        self.drift, self.corr = standardise(design.effects, design.sigma, design.names, plan)
        self.weights = plan.weights_for(self.count)
        self.weighting = weighting_of(plan, self.count)
        self.law = NullLaw(self.weighting.rule, self.corr)
        self.notes = design.notes + plan_notes(plan, self.corr, design.names, ())
        self.points = 1 << 17 if self.count <= 4 else 1 << 16
        # Principal axes, largest first: quasi-random points are most even in their first coordinates.
        values, vectors = np.linalg.eigh(self.corr)
        self._factor = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]

    def critical(self, progress: Progress | None = None) -> Floats:
        """The critical evidence of each row of the plan's weighting."""
        key = (self.plan.test, self.plan.graph or self.weights.tobytes(), self.plan.alpha, self.corr.tobytes())
        with _CRITICAL_LOCK:
            critical = _KNOWN_CRITICAL.get(key)
        if critical is None:
            (critical,) = self.law.critical_tables([self.weighting], self.plan.alpha, _CRITICAL_POINTS, progress)
            with _CRITICAL_LOCK:
                _KNOWN_CRITICAL[key] = critical
                if len(_KNOWN_CRITICAL) > _CRITICAL_KEPT:
                    del _KNOWN_CRITICAL[next(iter(_KNOWN_CRITICAL))]
        return critical

    def significant(self, n: float, weighting: Weighting, critical: Floats, points: int, stream: int = 0) -> Flags:
        """Whether each intersection is significant at each point, at [mask, point]."""
        decided = []
        for block in normal_blocks(points, self.count, stream):
            z = np.sqrt(n) * self.drift[:, None] + self._factor @ block.T
            joint = weighting.evidence(z, self.corr) >= critical[:, None]
            decided.append(weighting.significant(joint, z, self.plan.alpha))
        return np.hstack(decided)

    def power(self, n: float, points: int | None = None) -> PowerResult:
        """The closed test's power under the plan's weights."""
        if self.count == 1:
            power = ndtr(np.sqrt(n) * self.drift[0] + ndtri(self.plan.alpha * self.weights[0]))
            return PowerResult(self.design.names, n, 1e-15, self.notes, read_only(np.array([1 - power, power])))
        points = points or self.points
        rejected = closed_rejections(self.significant(n, self.weighting, self.critical(), points))
        cells = rejected.reshape(-1, REPLICATES) * REPLICATES + np.arange(REPLICATES)
        shares = np.bincount(cells.ravel(), minlength=REPLICATES << self.count).reshape(-1, REPLICATES) * (
            REPLICATES / points
        )
        successes = [*SUCCESS_WORDS, *((j,) for j in range(self.count))]
        error = mean_and_error(np.array([success_scores(own, self.count) for own in successes]) @ shares)[1].max()
        error += 4 / points + _CRITICAL_ERROR * self.law.is_sampled(self.weighting.members.sum(axis=1)).any()
        return PowerResult(self.design.names, n, float(error), self.notes, read_only(shares.mean(axis=1)))


def closed_power(
    design: Design, n: float, plan: Plan = DEFAULT_PLAN, *, progress: Progress | None = None
) -> PowerResult:
    """The large-sample power of the closed test with `n` subjects in both arms together.

    >>> round(closed_power(Design([0.3, 0.3], [[4, 2], [2, 4]]), 500).all, 2)
    0.86
    """
    model = PowerModel(design, plan)
    n = planned_subjects(n)
    model.critical(part(progress, 0, 0.9))
    result = model.power(n)
    part(progress)(1)
    return result


def intersection_power(
    design: Design, n: float, plan: Plan = DEFAULT_PLAN, *, progress: Progress | None = None
) -> float:
    """The large-sample power to reject the intersection of all hypotheses, with `n` subjects in both arms.

    It is exact for one hypothesis, good to 1e-6 for two (to 0.001 with a graph), and to about 0.002 for more.

    >>> round(intersection_power(Design([0, 0], [[1, 0.5], [0.5, 1]]), 100), 6)
    0.025
    """
    model = PowerModel(design, plan)
    n = planned_subjects(n)
    if model.count == 1:
        power = model.power(n).all
    elif model.count == 2 and model.weighting.rule.corner and not plan.graph:
        boundary = PairBoundary.of(plan.test, model.corr[0, 1:], model.weights[0], plan.alpha)
        power = pair_power(boundary, np.sqrt(n) * model.drift[None])[0]
    else:
        critical = model.critical(part(progress, 0, 0.9))
        power = model.significant(n, model.weighting, critical, 2 * model.points)[-1].mean()
    part(progress)(1)
    return float(power)
