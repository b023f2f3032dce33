"""P(Q ≥ t) on the boundary of the null for four or more hypotheses, by sampling directions.

With z = Lu and u standard normal, Q is homogeneous of degree 2 in u. So the rejection region {Q ≥ t} starts at some
radius along each direction, the chance of lying beyond it is an exact χ² tail, and only the mean over directions is
left to sample. For a large p-value, uniform directions do that best. For a small one, few directions matter, and they
are drawn from a law that is fitted to the region and then weighted back: importance sampling.

Both functions take intersections of one size, a row each, and return their p-values and errors. The constants that
shape the fitted law affect only the precision, which the error then shows. Those of the error itself are checked
against exact p-values by `make validate`.
"""

import numpy as np
from scipy.special import log_ndtr, softmax

from swcore.inference.directions import DirectionLaw, dot, unit
from swcore.inference.pivoting import Pivoting
from swcore.inference.points import REPLICATES, mean_and_error, normal_blocks, normal_points, replicate_sums
from swcore.inference.radial import FARTHEST, log_radius_tail
from swcore.inference.roots import solve
from swcore.inference.sampler import ROUGH_POINTS, Sampler
from swcore.inference.statistic import PER_ROOT_SHRINKAGE, blocks, masks_of
from swcore.inputs.types import Floats, Ints

# The error, beyond the spread of the replicates.
_UNSEEN_TERMS = 2  # terms are skewed, so allow for this many more of the largest than were drawn
_UNSEEN_PER_SQUARED_RADIUS = 1.6  # and for this many of average size, per squared distance to the region
_ARITHMETIC = 3e-4  # relative: two interpolated tables at 5e-5 each, and single precision twice at 1e-4

# Critical values.
_NEAR = 0.4  # in log t: within this, a sample is still well fitted
_MOST_ROUGH_SAMPLES = 8  # one is nearly always enough, and a nearly singular R takes three
_ROOT_TOLERANCE = 1e-3  # the search ends with one more step, which leaves a small part of this
_SINGLE_RANGE = 60  # on the log scale: sums of such terms are still numbers in single precision

# The fitted law.
_PILOTS = ((256, 1024), (1024, 4096), (4096, 32768))  # rounds of fitting: their points, and from what sample they pay
_MIXED_STARTS = 4  # climbs that start from random mixtures of the hypotheses, beside one from each alone
_LEAST_IN_MIX = 0.1  # so that each hypothesis has a part in each mixture
_MIX_STREAM = 9  # of points; the final sample takes stream 0, and the pilots 1 to 3
_MAX_CLIMB = 30  # steps; most climbs end within five
_WORTH_A_STEP = 1  # a smaller fall in the squared radius changes a peak's mass by less than √e
_FAR_BEHIND = 6  # in squared radius: such a peak has under e⁻³ of the best one's mass, and is left where it is
_ANCHOR_DEPTH = 0.5  # anchors lie this far inside the region, about where its mass does
_FARTHEST_ANCHOR = 45  # every tail has underflowed here, and draws around it stay within the tables
_FLATTENING = 0.8  # anchors' shares follow their mass to this power, so that lesser peaks are not starved
_TINY = 1e-100  # keeps a direction where Q = 0 gives the climb none


class WaldSampler(Sampler):
    """The null law of Q in one family of hypotheses."""

    def __init__(self, corr: Floats) -> None:
        self._family = Pivoting(corr)
        self._systematic_error = _ARITHMETIC + PER_ROOT_SHRINKAGE * np.sqrt(self._family.shrinkage)

    def tail(
        self, members: Ints, weights: Floats, evidence: Floats, points: int, *, large: bool = False
    ) -> tuple[Floats, Floats]:
        region = _Region(self._family, members, weights, evidence)
        mean, error = _uniform_tail(region, points) if large else _fitted_tail(region, points)
        return mean, error + mean * self._systematic_error

    def critical(self, members: Ints, weights: Floats, alpha: Floats, start: Floats, points: int) -> Floats:
        """One sample gives the tail at every t near the one that it was drawn for, so each is solved on its own."""
        t, todo = start.copy(), np.arange(len(start))
        for _ in range(_MOST_ROUGH_SAMPLES):
            region = _Region(self._family, members[todo], weights[todo], t[todo])
            factor = _critical_factor(region, alpha[todo], ROUGH_POINTS)
            t[todo] *= factor
            todo = todo[np.abs(np.log(factor)) > _NEAR]
            if not todo.size:
                break
        if points > ROUGH_POINTS:
            t *= _critical_factor(_Region(self._family, members, weights, t), alpha, points)
        return t


def _uniform_tail(region: "_Region", points: int) -> tuple[Floats, Floats]:
    """From uniform directions. A point costs a third as much, and above p = 0.1 it tells about as much."""
    region.turn_to_first_axis()
    sums = np.zeros((region.count, REPLICATES))
    for block in normal_blocks(points, region.size):
        sums += replicate_sums(np.exp(log_radius_tail(region.size, region.along(unit(block))[0])))
    mean, error = mean_and_error(sums * REPLICATES / points)
    # A term is a probability, so none can be larger than 1.
    return mean, error + _UNSEEN_TERMS / points


def _fitted_tail(region: "_Region", points: int) -> tuple[Floats, Floats]:
    """From directions that are fitted to the region. The relative error stays small however far the tail."""
    law = region.law_for(points)
    sums, (largest, unit_term) = np.zeros((region.count, REPLICATES)), np.zeros((2, region.count))
    for index, block in enumerate(normal_blocks(points, region.size + 1)):
        _, radius, log_density = region.sample(law, block)
        log_terms = log_radius_tail(region.size, radius) - log_density
        if index == 0:
            unit_term = log_terms.max(axis=1)  # sum on this scale, or the spread of tiny terms would underflow
        terms = np.exp(log_terms - unit_term[:, None])
        sums += replicate_sums(terms)
        largest = np.maximum(largest, terms.max(axis=1))
    mean, error = mean_and_error(sums * REPLICATES / points)

    squared_distance = dot(law.anchors, law.anchors).min(axis=1)
    error += (_UNSEEN_TERMS * largest + _UNSEEN_PER_SQUARED_RADIUS * squared_distance * mean) / points
    return mean * np.exp(unit_term), error * np.exp(unit_term)


def _critical_factor(region: "_Region", alpha: Floats, points: int) -> Floats:
    """By how much t must grow for one sample to put the tail at α. The region's radius grows with √t."""
    law = region.law_for(points)
    samples = [region.sample(law, block)[1:] for block in normal_blocks(points, region.size + 1)]
    radius, log_density = np.concatenate(samples, axis=2, dtype=np.float32)
    log_density += np.log(alpha).astype(np.float32)[:, None]  # in units of α, terms fit single precision

    def tail(rows: Ints, factor: Floats) -> Floats:
        log_tails = log_radius_tail(region.size, radius[rows] * np.sqrt(factor, dtype=np.float32)[:, None])
        mean: Floats = np.exp((log_tails - log_density[rows]).clip(-_SINGLE_RANGE, _SINGLE_RANGE)).mean(axis=1)
        return alpha[rows] * mean

    return solve(tail, np.ones(region.count), alpha, _ROOT_TOLERANCE)[0]


class _Region:
    """The rejection regions {u: Q ≥ t} of a stack of problems."""

    def __init__(self, family: Pivoting, members: Ints, weights: Floats, t: Floats) -> None:
        self.count, self.size = members.shape
        self._family = family
        self._masks = masks_of(members)
        self._factor = np.linalg.cholesky(blocks(family.corr, members))
        # x = w∘Lu, with an entry for each hypothesis of the family. The largest weight is made 1 to keep x in range.
        largest = weights.max(axis=1, keepdims=True)
        self._to_x = np.zeros((len(t), len(family.corr), self.size))
        self._to_x[np.arange(len(t))[:, None], members] = (weights / largest)[..., None] * self._factor
        self._t = t[:, None] / largest**2

    def along(
        self, directions: Floats, rows: Ints | slice = slice(None), guess: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The radius √(t/Q) at which the regions in `rows` start along unit directions, and the best λ there."""
        precision = self._family.precision
        x, t = directions.astype(precision, copy=False) @ self._to_x[rows].mT.astype(precision), self._t[rows]
        dual = self._family.dual(x, self._masks[rows], guess)
        return np.sqrt(t / np.maximum(dot(dual, x), t / FARTHEST**2)), dual

    def turn_to_first_axis(self) -> None:
        """Reflect u so that Σx grows along its first axis, in which quasi-random points are most even."""
        mirror = unit(self._to_x.sum(axis=1))
        mirror[:, 0] += np.copysign(1, mirror[:, 0])
        mirror = unit(mirror)[:, None]
        self._to_x -= 2 * (self._to_x @ mirror.mT) * mirror

    def law_for(self, points: int) -> DirectionLaw:
        """A law of directions, fitted as closely as a sample of this size repays."""
        law = self._first_law()
        for stream, (pilot, pays_from) in enumerate(_PILOTS, start=1):
            if points >= pays_from:
                law = self._improved(law, normal_points(pilot, self.size + 1, stream))
        return law

    def _first_law(self) -> DirectionLaw:
        """Anchored where each hypothesis alone rejects, and at the peaks of Q that a climb from there finds."""
        alone = self._factor  # row j is the direction in which z_j grows fastest
        mixes = np.maximum(normal_points(REPLICATES, self.size, _MIX_STREAM)[:_MIXED_STARTS], 0) + _LEAST_IN_MIX
        directions: Floats = np.concatenate([alone, unit(mixes @ alone)], axis=1)
        radius, dual = self.along(directions)
        alone_radius, rows = radius[:, : self.size].copy(), np.arange(len(radius))
        for _ in range(_MAX_CLIMB):
            # The normal of the half-space that a point lies in leads to a higher Q, as in the power method.
            before = radius[rows] ** 2
            directions[rows] = unit(dual @ self._to_x[rows] + _TINY * directions[rows])
            radius[rows], dual = self.along(directions[rows], rows, dual)
            after = radius[rows] ** 2
            gain = before - after
            promising = after - gain < after.min(axis=1, keepdims=True) + _FAR_BEHIND  # if the next step gains as much
            going = (promising & (gain > _WORTH_A_STEP)).any(axis=1)
            rows, dual = rows[going], dual[going]
            if not rows.size:
                break
        radius = np.concatenate([alone_radius, radius], axis=1)
        depth = np.minimum(radius + _ANCHOR_DEPTH, _FARTHEST_ANCHOR)
        anchors = np.concatenate([alone, directions], axis=1) * depth[..., None]
        return DirectionLaw.around(anchors, _anchor_shares(anchors, radius))

    def sample(self, law: DirectionLaw, normals: Floats) -> tuple[Floats, Floats, Floats]:
        """Directions, the region's radius along them, and their log density. The tail is the mean of the terms
        P(|u| ≥ radius) / density.
        """
        directions = law.draw(normals)
        return directions, self.along(directions)[0], law.log_density(directions)

    def _improved(self, law: DirectionLaw, normals: Floats) -> DirectionLaw:
        """The law fitted to a pilot sample of the region."""
        directions, radius, log_density = self.sample(law, normals)
        log_terms = log_radius_tail(self.size, radius) - log_density
        # Put each point about at the mean of |u|² given that |u| ≥ r. That goes from the size at r = 0 to r² + 2.
        length = np.sqrt(np.maximum(radius**2 + 2 + self.size / (1 + radius**2 / 4), self.size))
        return law.fitted(directions * np.minimum(length, _FARTHEST_ANCHOR)[..., None], softmax(log_terms, axis=1))


def _anchor_shares(anchors: Floats, radius: Floats) -> Floats:
    """By the chance of the half-space behind each anchor, split among anchors that coincide."""
    square = dot(anchors, anchors)
    squared_gaps = square[:, None] + square[..., None] - 2 * anchors @ anchors.mT
    crowd = np.exp(-squared_gaps / 4).sum(axis=2)  # the overlap of two unit normal densities
    shares: Floats = softmax(_FLATTENING * log_ndtr(-radius) - np.log(crowd), axis=1)
    return shares
