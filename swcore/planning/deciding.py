"""A closed test's decisions at very many points, without computing the statistics that cannot change them."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from swcore.inference.rules import Rule
from swcore.inference.rules.bonferroni import Bonferroni
from swcore.inference.rules.min_p import MinP
from swcore.inference.rules.signed_wald import SignedWald
from swcore.inference.statistic import membership, regular
from swcore.inference.weighting import Weighting
from swcore.inputs.progress import Progress, part
from swcore.inputs.types import Flags, Floats, Ints

Points = NDArray[np.float32]
"""z-scores at [hypothesis, point]. Single precision is twice as quick, and moves a power by less than 1e-6."""

Masks = NDArray[np.uint8]
"""A bit mask of hypotheses for each point. A design has eight at most."""

_FARTHEST = 1e15  # for a z-score, so that its square fits in single precision
_AT_ONCE = 1 << 16  # points, which then stay in the processor's cache
_DUALS_AT_ONCE = 1 << 17  # numbers, likewise
_WORTH_A_SWEEP = 1 << 15  # with fewer duals to compute, the interpreter's time for tighter bounds is not repaid


class Decider:
    """The closed test with this weighting, whose rows have this `critical` evidence.

    The intersections are taken from the smallest up. One is passed over at a point where all its hypotheses are held
    back already, or where one member is large enough to reject it whatever the others are. That leaves few.
    """

    def __init__(self, weighting: Weighting, corr: Floats, critical: Floats, alpha: float) -> None:
        rule, count = weighting.rule, len(corr)
        # What a row holds back if it is not significant: the hypotheses of all intersections that it stands for.
        held_back = np.zeros(len(critical), dtype=np.uint8)
        np.bitwise_or.at(held_back, weighting.row_of, np.arange(1 << count, dtype=np.uint8))
        self._testable = np.uint8((1 << count) - 1) & ~np.bitwise_or.reduce(held_back[weighting.level == 0])
        limits, test = weighting.apart_limits(alpha), _SHORTCUTS.get(type(rule), partial(_falls_short, rule))
        self._steps: list[tuple[np.uint8, list[tuple[int, float]], Ints, Callable[[Points], Flags] | None]] = []
        for rows, members, weights in weighting.stacks():
            limits[rows[:, None], members] = rule.limits(
                np.full(count, -_FARTHEST), corr, members, weights, critical[rows]
            )
            for row, own, own_weights in zip(rows, members, weights, strict=True):
                alone = [(j, limit) for j, limit in enumerate(limits[row].tolist()) if limit < _FARTHEST]
                jointly = None
                if len(own) > 1 and test:
                    jointly = partial(test, corr[np.ix_(own, own)], own_weights, critical[row])
                self._steps.append((held_back[row], alone, own, jointly))

    def rejections(self, noise: Points, means: Floats, progress: Progress | None = None) -> Masks:
        """What is rejected at each of the points `noise` + `means`. Larger means never reject less."""
        shift = np.clip(means, -_FARTHEST, _FARTHEST).astype(np.float32)[:, None]
        rejected = np.full(noise.shape[1], self._testable)
        for start in range(0, len(rejected), _AT_ONCE):
            z, standing = noise[:, start : start + _AT_ONCE] + shift, rejected[start : start + _AT_ONCE]
            for held_back, alone, members, jointly in self._steps:
                failing = (standing & held_back) != 0
                for j, limit in alone:
                    failing &= z[j] < limit
                if jointly is None:
                    standing &= ~(failing * held_back)
                elif (doubtful := np.flatnonzero(failing)).size:
                    standing[doubtful[jointly(z.take(doubtful, axis=1)[members])]] &= ~held_back
            part(progress)((start + len(standing)) / len(rejected))
        return rejected


def _falls_short(rule: Rule, corr: Floats, weights: Floats, critical: float, z: Points) -> Flags:
    """Whether any test's evidence is below the critical one."""
    everyone = np.arange(len(z))[None]
    short: Flags = rule.evidence(z.astype(float), corr, everyone, weights[None])[0] < critical
    return short


def _distance_falls_short(corr: Floats, weights: Floats, critical: float, z: Points) -> Flags:
    """The same for Q = max over λ ≥ 0 of (λᵀx)₊²/λᵀRλ, where x = w∘z is scaled to make the critical Q equal 1."""
    x = (weights / np.sqrt(critical)).astype(np.float32)[:, None] * z
    # Any λ gives a lower bound, and the positive part of x a good one.
    single, guess = corr.astype(np.float32), np.maximum(x, 0)
    short: Flags = _dot(guess, x) <= np.sqrt(np.maximum(_dot(guess, single @ guess), 0))
    left, inverses = np.flatnonzero(short), _face_inverses(corr.tobytes(), len(x))
    if len(left) * len(inverses) > _WORTH_A_SWEEP:
        # Maximising over each λ_j in turn tightens that bound. And any y ≥ x gives the upper bound yᵀR⁻¹y.
        own, guess = x.take(left, axis=1), guess.take(left, axis=1)
        guess *= _dot(guess, guess) / np.maximum(_dot(guess, single @ guess), 1e-20)
        for j in [*range(len(x))] * 2:
            np.maximum(guess[j] + own[j] - single[j] @ guess, 0, out=guess[j])
        fitted = single @ guess
        reaches, above = _dot(guess, 2 * own - fitted) > 1, np.maximum(own, fitted).astype(float)
        short[left[reaches]] = False
        whole_face = inverses.reshape(len(x), -1, len(x))[:, -1]
        left = left[~reaches & (_dot(above, whole_face @ above) >= 1)]
    # The rest go through all faces, as in `inference.statistic`.
    step = _DUALS_AT_ONCE // len(inverses)
    for start in range(0, len(left), step):
        own = x.take(left[start : start + step], axis=1).astype(float)
        duals = (inverses @ own).reshape(len(x), -1, own.shape[1])
        reaches = (np.einsum("jfn,jn->fn", duals, own) >= 1) & (duals.min(axis=0) >= 0)
        short[left[start : start + step]] = ~reaches.any(axis=0)
    return short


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
_SHORTCUTS = {SignedWald: _distance_falls_short, Bonferroni: None, MinP: None}
