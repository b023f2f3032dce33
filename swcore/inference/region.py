"""The signed Wald test's rejection region as seen from the origin, and the fitting of a law of directions to it.

The constants here affect only the precision of a sampled p-value, which its error then shows.
"""

import numpy as np
from scipy.special import log_ndtr, softmax

from swcore.inference.directions import DirectionLaw, dot, unit
from swcore.inference.pivoting import Pivoting
from swcore.inference.points import REPLICATES, normal_points
from swcore.inference.radial import FARTHEST, log_radius_tail
from swcore.inference.statistic import blocks, masks_of
from swcore.inputs.types import Floats, Ints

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


class Region:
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
        starts: Floats = np.concatenate([alone, unit(mixes @ alone)], axis=1)
        start_radius, dual = self.along(starts)
        peaks, peak_radius = self._climbed(starts.copy(), start_radius.copy(), dual)
        radius = np.concatenate([start_radius[:, : self.size], peak_radius], axis=1)
        depth = np.minimum(radius + _ANCHOR_DEPTH, _FARTHEST_ANCHOR)
        anchors = np.concatenate([alone, peaks], axis=1) * depth[..., None]
        return DirectionLaw.around(anchors, _anchor_shares(anchors, radius))

    def _climbed(self, directions: Floats, radius: Floats, dual: Floats) -> tuple[Floats, Floats]:
        """Move directions, in place, to where the region comes nearest. Returns them and their radii."""
        rows = np.arange(self.count)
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
        return directions, radius

    def sample(self, law: DirectionLaw, normals: Floats) -> tuple[Floats, Floats, Floats]:
        """Directions, the radius along each, and its log density. The tail is the mean of P(|u| ≥ radius)/density."""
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
