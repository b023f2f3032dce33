"""Whether one intersection's joint test is significant at very many points, under several weightings at once."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.cache import cached_property
from swcore.inference.base import IntersectionTest, refuse_nan
from swcore.inference.signed_wald import SignedWald
from swcore.numerics.matrices import at_least, dot, regular
from swcore.numerics.subsets import membership

Points = NDArray[np.float32]
"""z-scores at [hypothesis, point]. Single precision is twice as quick, and moves a power by less than 1e-6."""

_RIDGE = 0.1  # steadies the guess at λ where R is nearly singular
_DUALS_AT_ONCE = 1 << 17  # numbers, which then stay in the processor's cache


@dataclass(frozen=True)
class Scores:
    """The points at which tests are decided."""

    z: Points

    @cached_property
    def squares(self) -> Points:
        """z₊², which many tests use."""
        squares: Points = at_least(self.z, 0) ** 2
        return squares


class JointTest:
    """One row's joint test under each weighting. As it stands here it serves any test."""

    def __init__(self, test: IntersectionTest, corr: Floats, members: Ints, weights: Floats, critical: Floats) -> None:
        self._test, self._corr, self._members, self._weights, self._critical = test, corr, members, weights, critical

    def still_failing(self, failing: Flags, scores: Scores) -> Ints:
        """The places in `failing.ravel()` where the statistic is below the critical value too."""
        z, places = scores.z, []
        for i, points in enumerate(map(np.flatnonzero, failing)):
            if points.size:
                left = z.take(points, axis=1).astype(float)
                statistic = self._test.statistic(left, self._corr, self._members[None], self._weights[None, i])[0]
                points = points[refuse_nan(statistic) < self._critical[i]]
            places.append(i * z.shape[1] + points)
        return np.concatenate(places)


class _DistanceTest(JointTest):
    """For Q = max over λ ≥ 0 of (λᵀx)₊²/λᵀRλ, where x = w∘z is scaled to make the critical Q equal 1.

    Any λ gives a lower bound, and two cheap ones find nearly every point where Q reaches 1.
    """

    def __init__(self, test: IntersectionTest, corr: Floats, members: Ints, weights: Floats, critical: Floats) -> None:
        member_corr = corr[members[:, None], members]
        self._members, self._single = members, member_corr.astype(np.float32)
        self._to_guess = np.linalg.inv(member_corr + _RIDGE * np.eye(len(members))).astype(np.float32)
        self._inverses = _face_inverses(member_corr.tobytes(), len(members))
        self._scales = (weights.T / np.sqrt(critical)).astype(np.float32)
        # With r_j = Σ_k |R_jk|, λᵀRλ is at most Σ r_j·λ_j². So λ = x₊/r shows that Q is at least Σ x₊²/r.
        self._per_square = np.zeros((len(critical), len(corr)), dtype=np.float32)
        self._per_square[:, members] = self._scales.T**2 / np.abs(member_corr).sum(axis=1)

    def still_failing(self, failing: Flags, scores: Scores) -> Ints:
        places = np.flatnonzero(failing & (self._per_square @ scores.squares < 1))
        weighting, points = np.divmod(places, failing.shape[1])
        x = self._scales.take(weighting, axis=1) * scores.z.take(points, axis=1)[self._members]
        # Nearly the best λ: the one for x₊ if it could have any sign, with its negative entries dropped.
        guess = at_least(self._to_guess @ at_least(x, 0), 0)
        (left,) = np.nonzero(dot(guess.T, x.T) <= np.sqrt(np.abs(dot(guess.T, (self._single @ guess).T))))
        # The rest go through all faces, as in `signed_wald/statistic.py`.
        short, step = np.empty(len(left), dtype=bool), _DUALS_AT_ONCE // len(self._inverses)
        for start in range(0, len(left), step):
            batch = x.take(left[start : start + step], axis=1).astype(float)
            duals = (self._inverses @ batch).reshape(len(x), -1, batch.shape[1])
            reaches = (np.einsum("jfn,jn->fn", duals, batch) >= 1) & (duals.min(axis=0) >= 0)
            short[start : start + step] = ~reaches.any(axis=0)
        return places[left[short]]


@lru_cache(maxsize=512)  # all intersections of two designs
def _face_inverses(corr: bytes, size: int) -> Floats:
    """R_SS⁻¹ for every face S, padded with zeros, as one matrix that turns x into λ at [member, face]."""
    holds = membership(size)[1:]
    inside = holds[:, :, None] & holds[:, None, :]
    solvable = regular(np.frombuffer(corr).reshape(size, size), 1e-10)
    inverses: Floats = np.linalg.inv(np.where(inside, solvable, np.eye(size))) * inside
    return inverses.transpose(1, 0, 2).reshape(-1, size)


def joint_test(
    test: IntersectionTest, corr: Floats, members: Ints, weights: Floats, critical: Floats
) -> JointTest | None:
    """The quickest way to test `members` jointly, or None if only one member's critical z-score can reject."""
    if len(members) == 1 or test.rejects_by_one_member:
        return None
    kind = _DistanceTest if type(test) is SignedWald else JointTest
    return kind(test, corr, members, weights, critical)
