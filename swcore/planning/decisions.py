"""Closed tests' decisions at very many points, without computing the statistics that cannot change them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from swcore.common.arrays import Floats
from swcore.common.progress import Progress
from swcore.inference.weighting import Weighting
from swcore.numerics.subsets import membership
from swcore.numerics.threads import in_batches
from swcore.planning.joint_tests import JointTest, Points, Scores, joint_test

Masks = NDArray[np.uint8]
"""Bit masks of hypotheses. A design has eight at most."""

FARTHEST = 1e15  # for a z-score, so that its square fits in single precision
_AT_ONCE = 1 << 18  # decisions. With fewer, the threads spend their time waiting for the interpreter
_WORTH_SIFTING = 10  # rows, from which it pays to set aside the points that none of them can change


def layout_of(weighting: Weighting) -> bytes:
    """Weightings with the same layout test the same hypotheses together, and can use one `Decider`."""
    return b"".join(table.tobytes() for table in (weighting.row_of, weighting.members, weighting.joint_share == 0))


class Decider:
    """The closed tests with these weightings, of one layout, whose rows have the `critical` values [weighting, row].

    Every hypothesis starts as rejected, and each intersection that is not significant blocks its members. They are
    taken from the smallest up. One is passed over at a point where all its hypotheses are blocked already, or where one
    member is large enough to reject it whatever the others are. That leaves few statistics to compute.
    """

    def __init__(self, weightings: Sequence[Weighting], corr: Floats, critical: Floats, alpha: float) -> None:
        first, count = weightings[0], len(corr)
        # What a row blocks if it is not significant: the hypotheses of all intersections that it stands for.
        blocks = np.zeros(first.row_count, dtype=np.uint8)
        np.bitwise_or.at(blocks, first.row_of, np.arange(1 << count, dtype=np.uint8))
        never_rejected = np.bitwise_or.reduce(blocks[first.joint_share == 0])
        self._testable: Masks = np.full((len(weightings), 1), np.uint8((1 << count) - 1) & ~never_rejected)

        # Both at [weighting, row, hypothesis].
        all_weights = np.array([weighting.weights for weighting in weightings])
        needed = np.array([weighting.separate_critical_z(alpha) for weighting in weightings])
        no_help = np.full(count, -FARTHEST)
        self._stacks = []
        for rows, members, _ in first.stacks():
            weights = all_weights[:, rows[:, None], members]
            repeated_members = np.tile(members, (len(weightings), 1))
            needed[:, rows[:, None], members] = first.test.needed_z(
                no_help, corr, repeated_members, weights.reshape(repeated_members.shape), critical[:, rows].ravel()
            ).reshape(weights.shape)
            tests = [
                joint_test(first.test, corr, members[i], weights[:, i], critical[:, row]) for i, row in enumerate(rows)
            ]
            self._stacks.append(_Stack(blocks[rows], needed[:, rows], tests))

    def rejections(self, noise: Points, means: Floats, progress: Progress | None = None) -> Masks:
        """What is rejected at [weighting, point], for the points `noise` + `means`. Larger means never reject less."""
        shift = np.clip(means, -FARTHEST, FARTHEST).astype(np.float32)[:, None]

        def work(batch: Points) -> Masks:
            z = batch + shift
            rejected = self._testable.repeat(batch.shape[1], axis=1)
            for stack in self._stacks:
                stack.block(rejected, z)
            return rejected

        batches = np.array_split(noise, max(1, len(self._testable) * noise.shape[1] // _AT_ONCE), axis=1)
        return np.hstack(in_batches(work, batches, progress))


class _Stack:
    """The rows of one size. At [weighting, row, j], `needed` has the z-score at which j rejects a row without help."""

    def __init__(self, blocks: Masks, needed: Floats, tests: Sequence[JointTest | None]) -> None:
        by_row = np.minimum(needed, 2 * FARTHEST).astype(np.float32).transpose(1, 2, 0)[..., None]
        reachable = needed.min(axis=0) < FARTHEST
        alone = [{j: by_row[i, j] for j in np.flatnonzero(reachable[i]).tolist()} for i in range(len(by_row))]
        self._rows = list(zip(blocks, alone, tests, strict=True))
        # At [j, weighting, 0]: from this z-score up, none of the rows can block j.
        self._safe = np.where(membership(needed.shape[2])[blocks, :, None, None], by_row, -np.inf).max(axis=0)

    def block(self, rejected: Masks, z: Points) -> None:
        """Take from the hypotheses still `rejected` at [weighting, point] those that these rows block."""
        if len(self._rows) < _WORTH_SIFTING:
            self._try_rows(rejected, z)
            return
        at_risk = sum((z[j] < safe) * np.uint8(1 << j) for j, safe in enumerate(self._safe))
        points = np.flatnonzero((rejected & at_risk).any(axis=0))
        rejected[:, points] = self._try_rows(rejected.take(points, axis=1), z.take(points, axis=1))

    def _try_rows(self, rejected: Masks, z: Points) -> Masks:
        """Changes `rejected` in place, and returns it."""
        scores = Scores(z)
        for blocks, alone, jointly in self._rows:
            failing = (rejected & blocks) != 0
            for j, needed in alone.items():
                failing &= z[j] < needed
            if jointly:
                rejected.reshape(-1, copy=False)[jointly.still_failing(failing, scores)] &= ~blocks
            else:
                rejected &= ~(failing * blocks)
        return rejected
