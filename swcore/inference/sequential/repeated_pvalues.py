"""Adjusted p-values after each look, from the intersections' repeated p-values.

An intersection's repeated p-value at a look is the smallest α at which it is rejected on that look's data. Those of
joint tests are costly, so each is computed only as precisely as it takes to tell whether it sets an adjusted p-value.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from swcore.common.arrays import Floats
from swcore.common.progress import Progress, part, parts
from swcore.inference.adjusted.pvalue_table import TOLERANCE, untied
from swcore.inference.null_distribution import NullDistribution
from swcore.inference.sequential.intersection_looks import IntersectionLooks
from swcore.inference.sequential.nominal_levels import SMALLEST_LEVEL, JointSchedule
from swcore.numerics.subsets import membership

LARGEST_JOINT_P = 0.5
"""A joint test's repeated p-value is given as 1 from here up, where the signed Wald test has no critical value."""

_SCREENING_POINTS = 256  # for the single-look p-values that put the intersections in order
_FIRST_POINTS = 2048  # 128 in each replicate, with which a ratio's bias is small beside its error
_MOST_POINTS = 1 << 18  # some 100 MB for eight hypotheses and five looks
_MOST_GROWTH = 16  # in points at one step, since a rough error says only roughly how many are needed
_DRIFT = 0.1  # a joint level over one hypothesis's changes by less than this for each unit of log α


@dataclass
class _JointPValue:
    """A joint test's repeated p-value so far. With no `points` it is the upper bound 1."""

    statistic: float
    single_look_p: float
    single_look_error: float
    value: float = 1.0
    error: float = 1.0
    points: int = 0


class RepeatedPValues:
    """Takes the looks in order. What it gave for one look never changes with the next."""

    def __init__(self, intersections: IntersectionLooks) -> None:
        self._intersections = intersections
        count = intersections.separate.shape[1]
        self.of_hypotheses = [np.ones(count)]
        """After each look, and first before any: each hypothesis's latest repeated p-value."""
        self.adjusted = [np.ones(count)]
        self.errors = np.zeros(count)
        """Of the latest adjusted p-values."""
        self._correlations: list[Floats] = []
        self._joint: list[dict[int, _JointPValue]] = []  # by look and row

    def add_look(self, z: Floats, corr: Floats, progress: Progress | None = None) -> None:
        """Take the next look, with NaN for the z-score of a hypothesis that is not analysed."""
        intersections, look = self._intersections, len(self._joint)
        weighting = intersections.weighting
        latest = self.of_hypotheses[-1].copy()
        for j in np.flatnonzero(~np.isnan(z)).tolist():
            so_far = intersections.schedules[j].first(intersections.analysed[j].index(look) + 1)
            latest[j] = so_far.repeated_pvalue(z[j])
        self.of_hypotheses.append(latest)
        self._correlations.append(corr)
        self._joint.append(self._screened(z, corr))

        # For each intersection, the most that it can count for: its separate members' repeated p-values, and the
        # adjusted p-values of its members so far.
        usable = np.min(self.of_hypotheses, axis=0) if intersections.looks.look_back else latest
        shares, holds = intersections.separate, membership(len(z))
        separate = np.divide(usable, shares, out=np.ones(shares.shape), where=shares > 0).min(axis=1)
        ceilings = np.minimum(separate[weighting.row_of], np.where(holds, self.adjusted[-1], 1).min(axis=1))
        is_joint = intersections.joint[weighting.row_of]
        adjusted = np.where(holds & ~is_joint[:, None], ceilings[:, None], 0).max(axis=0)
        errors = np.zeros(len(z))

        # The joint tests with the largest p-values go first, since the others then need little or no work.
        def single_look_p(mask: int) -> float:
            row = weighting.row_of[mask]
            return float(min(self._joint[look][row].single_look_p / weighting.joint_share[row], ceilings[mask]))

        for mask, step in parts(sorted(np.flatnonzero(is_joint).tolist(), key=single_look_p, reverse=True), progress):
            floor = adjusted[holds[mask]].min()  # a p-value below this changes no member's adjusted one
            value, error = ceilings[mask], 0.0
            for used in range(look, -1, -1) if intersections.looks.look_back else [look]:
                found = self._joint_pvalue(weighting.row_of[mask], used, floor, value, step)
                value, error = min((value, error), found)
            errors[holds[mask] & (adjusted < value)] = error
            adjusted[holds[mask] & (adjusted < value)] = value
        self.errors = np.where(adjusted == self.adjusted[-1], self.errors, errors)
        self.adjusted.append(untied(adjusted, intersections.plan.alpha))
        part(progress)(1)

    def _screened(self, z: Floats, corr: Floats) -> dict[int, _JointPValue]:
        """Each joint row's statistic and rough single-look p-value."""
        weighting = self._intersections.weighting
        screened: dict[int, _JointPValue] = {}
        null = NullDistribution(weighting.test, corr)
        for rows, members, weights in weighting.stacks(np.flatnonzero(self._intersections.joint)):
            statistics = weighting.test.statistic(z[:, None], corr, members, weights)[:, 0]
            p, error = np.ones(len(rows)), np.zeros(len(rows))
            outside = statistics > 0  # of the null hypothesis
            if outside.any():
                tails = null.tail(members[outside], weights[outside], statistics[outside], _SCREENING_POINTS)
                p[outside], error[outside] = tails
            screened |= dict(zip(rows.tolist(), map(_JointPValue, statistics, p, error), strict=True))
        return screened

    def _joint_pvalue(
        self, row: int, look: int, floor: float, ceiling: float, progress: Progress
    ) -> tuple[float, float]:
        """A joint row's repeated p-value over its share of α, and the error.

        It is precise only between `floor` and `ceiling`. Outside them it is some value on the right side.
        """
        intersections, repeated = self._intersections, self._joint[look][row]
        alpha, share = intersections.plan.alpha, intersections.weighting.joint_share[row]
        if ceiling <= floor or repeated.single_look_p - repeated.single_look_error >= ceiling * share:
            return 1.0, 0.0
        joint = intersections.joint_schedule(row, self._correlations[look], look + 1)
        least_level = joint.schedule.newly_spent(floor * share)[-1]  # a nominal level is at least what its look spends
        if floor and repeated.single_look_p + repeated.single_look_error <= least_level:
            return floor, 0.0

        while True:
            value, error = repeated.value / share, repeated.error / share
            allowed = max(TOLERANCE * value, floor * (1 + TOLERANCE) - value, value - ceiling)
            if floor <= alpha < ceiling:  # a decision may depend on it
                allowed = min(allowed, abs(value - alpha))
            if repeated.points and (error <= allowed or repeated.points >= _MOST_POINTS):
                return min(value, 1.0), error
            growth = min((error / max(allowed, 1e-300)), np.sqrt(_MOST_GROWTH)) ** 2
            points = repeated.points * 2 ** int(np.ceil(np.log2(max(growth, 2))))
            _refine(repeated, joint, min(points, _MOST_POINTS) or _FIRST_POINTS, part(progress, 0, 0))


def _refine(repeated: _JointPValue, joint: JointSchedule, points: int, progress: Progress) -> None:
    """Compute a repeated p-value anew, on more points.

    It is the α whose nominal level equals the single-look p-value. A joint test's nominal level is one hypothesis's
    times a factor that hardly changes with α, so the factor is found at a first guess of α.
    """
    schedule = joint.schedule
    p, p_error = joint.pvalue(repeated.statistic, points) if repeated.statistic > 0 else (1.0, 0.0)
    guess = repeated.value if repeated.points else schedule.repeated_pvalue(-ndtri(p))
    repeated.points = points
    if guess >= LARGEST_JOINT_P:
        repeated.value, repeated.error = 1.0, 0.0
    elif p < SMALLEST_LEVEL / TOLERANCE:  # so far out, earlier looks change nothing that could be shown
        repeated.value, repeated.error = guess, 0.0
    else:
        levels, errors = joint.nominal_levels(guess, points, progress, last_only=True)
        factor = levels[-1] / schedule.nominal_levels(guess)[-1]
        repeated.value = schedule.repeated_pvalue(-ndtri(min(p / factor, 1)))
        drift = _DRIFT * abs(np.log(repeated.value / guess))
        repeated.error = repeated.value * (np.hypot(p_error / p, errors[-1] / levels[-1]) + drift)
