"""Large-sample power: the z-scores are normal with means √n·drift and a known correlation.

The t-test and the score test change the means and the standard deviations. That is done in `PowerModel.means` and
`PowerModel.noise`, through which every power goes.

Critical values are computed once, and every strategy and sample size meets the same quasi-random
points, so that differences between them are smooth and real.
"""

from functools import cache, lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from swcore.common.arrays import Floats, read_only
from swcore.common.cache import Cache, cached_property
from swcore.common.checks import instance
from swcore.common.progress import Progress
from swcore.design.design import Design, comparisons_of
from swcore.design.endpoints import Binary, Continuous
from swcore.design.score_test import score_statistic
from swcore.design.success import SUCCESS_WORDS
from swcore.inference.null_distribution import NullDistribution
from swcore.inference.standardise import plan_notes, standardise
from swcore.inference.weighting import weighting_of
from swcore.inputs.plan import Plan
from swcore.numerics.normal_points import REPLICATES, correlated_points, mean_and_error, normal_blocks
from swcore.planning.decisions import Decider, Masks
from swcore.planning.design_warnings import design_notes
from swcore.planning.joint_tests import Points
from swcore.planning.outcomes import ClosedPower, success_scores

# By the number of hypotheses: the points that keep the stated error of a power within 0.002.
_POINTS = {1: 1 << 17, 2: 1 << 17, 3: 1 << 18, 4: 1 << 19, 5: 1 << 19, 6: 1 << 20, 7: 1 << 20, 8: 1 << 20}
_PAIR_POINTS = 1 << 18  # for `intersection_power` on a graph, and enough for more hypotheses too
_CRITICAL_POINTS = 8192
CRITICAL_ERROR = 0.001  # in power, from sampled critical values; `make validate` checks this allowance

_CRITICAL: Cache[Floats] = Cache(256)  # critical values do not depend on the effects or on n


class PowerModel:
    """A design under a plan's test, margins, directions and α, with a single look."""

    def __init__(self, design: Design, plan: Plan) -> None:
        instance(design, Design, "The first argument")
        instance(plan, Plan, "The plan")
        self.design, self.plan, self.count = design, plan, len(design.names)
        self.drift, self.corr = standardise(design.effects, design.sigma, design.names, plan, design.ratio)
        design.check_margins(plan.margins_for(self.count))
        self.sd = np.ones(self.count)  # of each z-score
        self._subjects_lost = np.zeros(self.count)  # to the estimation of a variance
        self._allow_for_tests()
        self.weights = plan.weights_for(self.count)
        self.weighting = weighting_of(plan, self.count)
        self.null_distribution = NullDistribution(self.weighting.test, self.corr)
        self.notes = design.notes + plan_notes(plan, self.corr, design.names, design.ratio)
        self.points = _POINTS[self.count]

    def _allow_for_tests(self) -> None:
        """Set the drift and standard deviation of each score test, and the subjects that each t-test loses."""
        margins, signs = self.plan.margins_for(self.count), self.plan.signs_for(self.count)
        for j, comparison in enumerate(comparisons_of(self.design)):
            endpoint, analysed = comparison.endpoint, comparison.analysed.sum()
            if isinstance(endpoint, Continuous) and endpoint.test == "t":
                # Guenther (1981): the two arms need z²/2 more analysed subjects than under a z-test.
                self._subjects_lost[j] = ndtri(self.plan.alpha) ** 2 / 2 / analysed
            elif isinstance(endpoint, Binary) and endpoint.test == "score":
                margin = endpoint.checked_margin(margins[j])
                endpoint.check_reachable(margin, higher=signs[j] > 0)
                drift, self.sd[j] = score_statistic(endpoint, margin, comparison.treated_share)
                self.drift[j] = signs[j] * drift * np.sqrt(analysed)

    def notes_at(self, n: float) -> tuple[str, ...]:
        """What the user must be told about a power with n subjects."""
        return self.notes + design_notes(self.design, self.plan, n)

    def critical(self, progress: Progress | None = None) -> Floats:
        """The critical value of each row of the plan's weighting."""
        plan, null = self.plan, self.null_distribution
        key = (plan.test, plan.graph or self.weights.tobytes(), plan.alpha, self.corr.tobytes())
        return _CRITICAL.get(
            key, lambda: null.critical_tables([self.weighting], plan.alpha, _CRITICAL_POINTS, progress)[0]
        )

    @cached_property
    def _decider(self) -> Decider:
        return Decider([self.weighting], self.corr, self.critical()[None], self.plan.alpha)

    def means(self, n: float) -> Floats:
        """The z-scores' means with n subjects."""
        return self.sd * np.sqrt(np.maximum(n - self._subjects_lost, 0)) * self.drift

    def rejections(self, noise: Points, means: Floats, progress: Progress | None = None) -> Masks:
        """What the plan's closed test rejects at each of the points `noise` + `means`."""
        rejected: Masks = self._decider.rejections(noise, means, progress)[0]
        return rejected

    def noise(self, points: int | None = None, stream: int = 0) -> Points:
        """The z-scores less their means. Fewer points are the first of more, and other streams are independent."""
        root = (self.sd[:, None] * principal_axes(self.corr)).tobytes()
        if stream:
            return _few_points(root, self.count, points or self.points, stream)
        return _all_points(root, self.count, self.points, 0)[:, :points]

    def power(self, n: float, points: int | None = None, progress: Progress | None = None) -> ClosedPower:
        """The closed test's power under the plan's weights."""
        names = self.design.names
        if self.count == 1:
            power = ndtr((self.means(n)[0] + ndtri(self.plan.alpha * self.weights[0])) / self.sd[0])
            exact = read_only(np.array([1 - power, power]))
            return ClosedPower(names, n, 1e-15, self.notes_at(n), exact, np.tile(exact[:, None], REPLICATES), 0.0)
        rejected = self.rejections(self.noise(points), self.means(n), progress)
        sampled = self.null_distribution.is_sampled(self.weighting.sizes).any()
        return self.summed_up(n, rejected, CRITICAL_ERROR if sampled else 0.0)

    def summed_up(self, n: float, rejected: Masks, critical_error: float) -> ClosedPower:
        """The power, from what is rejected at each point."""
        proportions = _replicate_proportions(rejected, self.count)
        spread = mean_and_error(_all_scores(self.count) @ proportions)[1].max()
        # The two errors have separate sources. An outcome too rare to have been drawn leaves no trace in the spread.
        error = float(np.hypot(spread, critical_error)) + 4 / len(rejected)
        mean = read_only(proportions.mean(axis=1))
        return ClosedPower(self.design.names, n, error, self.notes_at(n), mean, proportions, critical_error)

    def intersection_power(self, n: float, progress: Progress) -> float:
        """How often the intersection of all hypotheses is significant."""
        weighting, rows = self.weighting, self.weighting.row_of[-1:]
        critical = self.critical(progress)[rows]
        ((_, members, weights),) = weighting.stacks(rows)
        separate_z = weighting.separate_critical_z(self.plan.alpha)[rows].T
        powers = []
        for block in normal_blocks(max(self.points // 2, _PAIR_POINTS), self.count):
            z = self.means(n)[:, None] + self.sd[:, None] * (principal_axes(self.corr) @ block.T)
            joint = weighting.test.statistic(z, self.corr, members, weights)[0] >= critical
            powers.append(np.mean(joint | (z >= separate_z).any(axis=0)))
        return float(np.mean(powers))


def principal_axes(corr: Floats) -> Floats:
    """A square root of `corr`, largest axis first: quasi-random points are most even in their first coordinates."""
    values, vectors = np.linalg.eigh(corr)
    axes: Floats = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
    return axes


def _correlated_points(root: bytes, count: int, points: int, stream: int) -> Points:
    return read_only(correlated_points(np.frombuffer(root).reshape(count, count), points, stream))


_all_points = lru_cache(maxsize=3)(_correlated_points)  # eight hypotheses take 34 MB
_few_points = lru_cache(maxsize=8)(_correlated_points)


def _replicate_proportions(rejected: Masks, count: int) -> Floats:
    """At [mask, replicate], the proportion of points that reject just that mask."""
    cells = rejected.reshape(-1, REPLICATES) * np.uint16(REPLICATES) + np.arange(REPLICATES, dtype=np.uint16)
    return np.bincount(cells.ravel(), minlength=REPLICATES << count).reshape(-1, REPLICATES) / len(cells)


@cache
def _all_scores(count: int) -> Floats:
    """At [success, mask], for each success that a power's error must cover."""
    successes = [*SUCCESS_WORDS, *((j,) for j in range(count))]
    return read_only(np.array([success_scores(success, count) for success in successes]))
