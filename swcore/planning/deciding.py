"""Closed tests' decisions at very many points, without computing the statistics that cannot change them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from swcore.inference.batches import in_batches
from swcore.inference.rules import Rule
from swcore.inference.rules.bonferroni import Bonferroni
from swcore.inference.rules.min_p import MinP
from swcore.inference.rules.signed_wald import SignedWald
from swcore.inference.statistic import at_least, membership, regular
from swcore.inference.weighting import Weighting
from swcore.inputs.progress import Progress
from swcore.inputs.types import Flags, Floats, Ints

Points = NDArray[np.float32]
"""z-scores at [hypothesis, point]. Single precision is twice as quick, and moves a power by less than 1e-6."""

Masks = NDArray[np.uint8]
"""Bit masks of hypotheses. A design has eight at most."""

_FARTHEST = 1e15  # for a z-score, so that its square fits in single precision
_AT_ONCE = 1 << 18  # decisions. With fewer, the threads spend their time waiting for the interpreter
_WORTH_SIFTING = 10  # rows, from which it pays to set aside the points that none of them can change
_RIDGE = 0.1  # steadies the guess at λ where R is nearly singular
_DUALS_AT_ONCE = 1 << 17  # numbers, which then stay in the processor's cache


def layout_of(weighting: Weighting) -> bytes:
    """Weightings with the same layout test the same hypotheses together, and can share a `Decider`."""
    return b"".join(own.tobytes() for own in (weighting.row_of, weighting.members, weighting.level == 0))


class Decider:
    """The closed tests with these weightings, of one layout, whose rows have the `critical` evidence [weighting, row].

    The intersections are taken from the smallest up. One is passed over at a point where all its hypotheses are held
    back already, or where one member is large enough to reject it whatever the others are. That leaves few.
    """

    def __init__(self, weightings: Sequence[Weighting], corr: Floats, critical: Floats, alpha: float) -> None:
        first, count = weightings[0], len(corr)
        rule, all_weights = first.rule, np.array([own.weights for own in weightings])
        # What a row holds back if it is not significant: the hypotheses of all intersections that it stands for.
        held_back = np.zeros(len(first.level), dtype=np.uint8)
        np.bitwise_or.at(held_back, first.row_of, np.arange(1 << count, dtype=np.uint8))
        testable = np.uint8((1 << count) - 1) & ~np.bitwise_or.reduce(held_back[first.level == 0])
        self._testable: Masks = np.full((len(weightings), 1), testable)

        limits = np.array([own.apart_limits(alpha) for own in weightings])  # at [weighting, row, hypothesis]
        joint_test, no_help = _JOINT_TESTS.get(type(rule), _JointTest), np.full(count, -_FARTHEST)
        self._stacks = []
        for rows, members, _ in first.stacks():
            weights, size = all_weights[:, rows[:, None], members], members.shape[1]
            all_rows = np.tile(members, (len(weightings), 1)), weights.reshape(-1, size), critical[:, rows].ravel()
            limits[:, rows[:, None], members] = rule.limits(no_help, corr, *all_rows).reshape(weights.shape)
            tests = [
                joint_test(rule, corr, members[i], weights[:, i], critical[:, row]) if joint_test and size > 1 else None
                for i, row in enumerate(rows)
            ]
            self._stacks.append(_Stack(held_back[rows], limits[:, rows], tests))

    def rejections(self, noise: Points, means: Floats, progress: Progress | None = None) -> Masks:
        """What is rejected at [weighting, point], for the points `noise` + `means`. Larger means never reject less."""
        shift = np.clip(means, -_FARTHEST, _FARTHEST).astype(np.float32)[:, None]

        def work(own_noise: Points) -> Masks:
            z, standing = own_noise + shift, self._testable.repeat(own_noise.shape[1], axis=1)
            for stack in self._stacks:
                stack.hold_back(standing, z)
            return standing

        batches = np.array_split(noise, max(1, len(self._testable) * noise.shape[1] // _AT_ONCE), axis=1)
        return np.hstack(in_batches(work, batches, progress))


class _Stack:
    """The rows of one size. At [weighting, row, j], `limits` has the z-score at which j rejects a row without help."""

    def __init__(self, held_back: Masks, limits: Floats, tests: Sequence["_JointTest | None"]) -> None:
        single = np.minimum(limits, 2 * _FARTHEST).astype(np.float32).transpose(1, 2, 0)[..., None]
        possible = limits.min(axis=0) < _FARTHEST
        alone = [{j: own[j] for j in np.flatnonzero(can).tolist()} for own, can in zip(single, possible, strict=True)]
        self._rows = list(zip(held_back, alone, tests, strict=True))
        # At [j, weighting, 0]: from this z-score up, none of the rows can hold j back.
        self._safe = np.where(membership(limits.shape[2])[held_back, :, None, None], single, -np.inf).max(axis=0)

    def hold_back(self, standing: Masks, z: Points) -> None:
        """Take from the hypotheses `standing` at [weighting, point] those that these rows hold back."""
        if len(self._rows) < _WORTH_SIFTING:
            self._try_rows(standing, z)
            return
        unsafe = sum((z[j] < safe) * np.uint8(1 << j) for j, safe in enumerate(self._safe))
        points = np.flatnonzero((standing & unsafe).any(axis=0))
        standing[:, points] = self._try_rows(standing.take(points, axis=1), z.take(points, axis=1))

    def _try_rows(self, standing: Masks, z: Points) -> Masks:
        squares = at_least(z, 0) ** 2 if isinstance(self._rows[0][2], _DistanceTest) else z
        for held_back, alone, jointly in self._rows:
            failing = (standing & held_back) != 0
            for j, limits in alone.items():
                failing &= z[j] < limits
            if jointly:
                standing.ravel()[jointly.still_failing(failing, z, squares)] &= ~held_back
            else:
                standing &= ~(failing * held_back)
        return standing


class _JointTest:
    """One row's joint test under each weighting. As it stands here it serves any rule."""

    def __init__(self, rule: Rule, corr: Floats, members: Ints, weights: Floats, critical: Floats) -> None:
        self._rule, self._corr, self._members, self._weights, self._critical = rule, corr, members, weights, critical

    def still_failing(self, failing: Flags, z: Points, squares: Points) -> Ints:
        """The places in `failing.ravel()` where the evidence is below the critical one too. `squares` are z₊²."""
        places = []
        for i, points in enumerate(map(np.flatnonzero, failing)):
            if points.size:
                own = z.take(points, axis=1).astype(float)
                evidence = self._rule.evidence(own, self._corr, self._members[None], self._weights[None, i])[0]
                points = points[evidence < self._critical[i]]
            places.append(i * z.shape[1] + points)
        return np.concatenate(places)


class _DistanceTest(_JointTest):
    """For Q = max over λ ≥ 0 of (λᵀx)₊²/λᵀRλ, where x = w∘z is scaled to make the critical Q equal 1.

    Any λ gives a lower bound, and two cheap ones find nearly every point where Q reaches 1.
    """

    def __init__(self, rule: Rule, corr: Floats, members: Ints, weights: Floats, critical: Floats) -> None:
        own_corr = corr[members[:, None], members]
        self._members, self._single = members, own_corr.astype(np.float32)
        self._to_guess = np.linalg.inv(own_corr + _RIDGE * np.eye(len(members))).astype(np.float32)
        self._inverses = _face_inverses(own_corr.tobytes(), len(members))
        self._scales = (weights.T / np.sqrt(critical)).astype(np.float32)
        # With r_j = Σ_k |R_jk|, λᵀRλ is at most Σ r_j·λ_j². So λ = x₊/r shows that Q is at least Σ x₊²/r.
        self._per_square = np.zeros((len(critical), len(corr)), dtype=np.float32)
        self._per_square[:, members] = self._scales.T**2 / np.abs(own_corr).sum(axis=1)

    def still_failing(self, failing: Flags, z: Points, squares: Points) -> Ints:
        places = np.flatnonzero(failing & (self._per_square @ squares < 1))
        weighting, points = np.divmod(places, z.shape[1])
        x = self._scales.take(weighting, axis=1) * z.take(points, axis=1)[self._members]
        guess = at_least(self._to_guess @ at_least(x, 0), 0)
        (left,) = np.nonzero(_dot(guess, x) <= np.sqrt(np.abs(_dot(guess, self._single @ guess))))
        # The rest go through all faces, as in `inference.statistic`.
        short, step = np.empty(len(left), dtype=bool), _DUALS_AT_ONCE // len(self._inverses)
        for start in range(0, len(left), step):
            own = x.take(left[start : start + step], axis=1).astype(float)
            duals = (self._inverses @ own).reshape(len(x), -1, own.shape[1])
            reaches = (np.einsum("jfn,jn->fn", duals, own) >= 1) & (duals.min(axis=0) >= 0)
            short[start : start + step] = ~reaches.any(axis=0)
        return places[left[short]]


def _dot(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    products: NDArray[Any] = np.einsum("jn,jn->n", first, second)
    return products


@lru_cache(maxsize=512)  # all intersections of two designs
def _face_inverses(corr: bytes, size: int) -> Floats:
    """R_SS⁻¹ for every face S, padded with zeros, as one matrix that turns x into λ at [member, face]."""
    holds = membership(size)[1:]
    inside = holds[:, :, None] & holds[:, None, :]
    solvable = regular(np.frombuffer(corr).reshape(size, size), 1e-10)
    inverses: Floats = np.linalg.inv(np.where(inside, solvable, np.eye(size))) * inside
    return inverses.transpose(1, 0, 2).reshape(-1, size)


# A test needs no line here: it only saves time. None says that the members' own limits are the whole test.
_JOINT_TESTS = {SignedWald: _DistanceTest, Bonferroni: None, MinP: None}
