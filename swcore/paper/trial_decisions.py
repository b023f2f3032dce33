"""Deciding whole batches of three-hypothesis trials, each with its own estimated correlation.

The critical value varies little and smoothly between trials. It is computed exactly for a few, chosen to
span the batch, and interpolated for the rest; a trial near the interpolated value gets an exact p-value.
"""

from itertools import combinations_with_replacement

import numpy as np

from swcore.common.arrays import Flags, Floats
from swcore.inference.base import IntersectionTest, JointNormalTest
from swcore.inference.null_distribution import exact_critical, exact_tails
from swcore.inference.standardise import unbounded
from swcore.inference.weighting import weighting_of
from swcore.inputs.plan import Plan
from swcore.numerics.matrices import blocks

_SINGULAR = 1e-7  # a correlation matrix with a smaller determinant may be singular
_TYPICAL = 12  # trials taken as they come, beside the extreme ones
_ANCHOR_TOLERANCE = 1e-3  # the search for an anchor ends with one more step, which leaves a small part of this
_LEAST_MARGIN = 1e-3  # relative, around the interpolated critical value
_SAFETY = 4  # times the largest error of the interpolation at the anchors


def decide_trials(theta: Floats, vcov: Floats, plan: Plan) -> tuple[Flags, Flags]:
    """Whether each intersection is significant at [mask, trial], and whether each trial's Σ̂ was usable."""
    # The trial is the last axis of every array here, along which NumPy is many times quicker.
    theta, vcov = theta.T, vcov.transpose(1, 2, 0)
    count = len(theta)
    variance = vcov[range(count), range(count)]
    usable = variance.min(axis=0) > 0
    scale = plan.signs_for(count)[:, None] / np.sqrt(np.where(usable, variance, 1))
    z = (theta - plan.margins_for(count)[:, None]) * scale
    corr = np.clip(vcov * scale * scale[:, None], -1, 1)
    corr[range(count), range(count)] = 1
    # Only with a singular matrix can z-scores cancel exactly, and those are rare enough to look at one by one.
    negative = np.flatnonzero(usable & (corr.min(axis=(0, 1)) < 0))
    for i in negative[np.linalg.det(corr.T[negative]) < _SINGULAR]:
        usable[i] = not unbounded(corr[..., i], plan)
    significant = np.zeros((2**count, len(usable)), dtype=bool)
    if usable.any():
        z, corr = z.compress(usable, axis=1), corr.compress(usable, axis=2)
        significant[:, usable] = _significant_intersections(z, corr.transpose(2, 0, 1), plan)
    return significant, usable


def _significant_intersections(z: Floats, corr: Floats, plan: Plan) -> Flags:
    """Whether each intersection has p ≤ α, at [mask, i], for z-scores z[:, i] with correlation corr[i]."""
    weighting = weighting_of(plan, len(z))
    test, statistic = weighting.test, weighting.statistics(z, corr)
    joint = np.zeros(statistic.shape, dtype=bool)
    for stack in weighting.stacks():
        for row, members, weights in zip(*stack, strict=True):
            level = plan.alpha * weighting.joint_share[row]
            member_corr = blocks(corr, members[None])[:, 0]
            if len(members) > 1 and isinstance(test, JointNormalTest):
                joint[row] = _by_interpolation(test, member_corr, weights[None], statistic[row], level)
            else:
                joint[row] = statistic[row] >= exact_critical(test, member_corr[:1], weights[None], level)
    return weighting.significant(joint, z, plan.alpha)


def _by_interpolation(test: IntersectionTest, corr: Floats, weights: Floats, statistic: Floats, alpha: float) -> Flags:
    """Whether one intersection has p ≤ α in each trial."""
    # Critical values are smoother in the angles than in the correlations, whose ends they meet like a root.
    rows, columns = np.triu_indices(weights.size, 1)
    angles = np.arccos(np.clip(corr.T[rows, columns], -1, 1))  # at [pair, trial]
    angles = angles[np.ptp(angles, axis=1) > 0]
    angles = (angles - angles.mean(axis=1, keepdims=True)) / angles.std(axis=1, keepdims=True)
    terms = np.array([np.ones(len(corr)), *angles, *(a * b for a, b in combinations_with_replacement(angles, 2))])

    outward = [*terms, angles.sum(axis=0), (-1.0) ** np.arange(len(angles)) @ angles]
    typical = range(min(_TYPICAL if angles.size else 1, len(corr)))
    anchors = sorted({*typical, *(int(end) for term in outward for end in (term.argmin(), term.argmax()))})
    exact = np.log(exact_critical(test, corr[anchors], weights.repeat(len(anchors), axis=0), alpha, _ANCHOR_TOLERANCE))
    fitted = np.linalg.lstsq(terms.T[anchors], exact)[0] @ terms
    margin = _SAFETY * np.abs(fitted[anchors] - exact).max() + _LEAST_MARGIN

    excess = np.log(np.maximum(statistic, 1e-300)) - fitted
    significant: Flags = excess >= 0
    close = np.flatnonzero(np.abs(excess) <= margin)
    if close.size:
        significant[close] = (
            exact_tails(test, corr[close], weights.repeat(len(close), axis=0), statistic[close])[0] <= alpha
        )
    return significant
