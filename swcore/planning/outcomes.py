"""How often a closed test rejects each set of hypotheses."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from swcore.common.arrays import Flags, Floats, Ints, Key, read_only
from swcore.common.formatting import text_table
from swcore.common.messages import InputError
from swcore.common.value import Value
from swcore.design.success import Success, checked_members, checked_success, needs_only_one, success_members
from swcore.numerics.normal_points import mean_and_error
from swcore.numerics.subsets import mask_of, membership


@dataclass(frozen=True, eq=False, repr=False)
class PowerResult(Value):
    """The power of a closed test with `n` subjects. `error` bounds the numerical error of every figure."""

    names: tuple[str, ...]
    n: float
    error: float
    notes: tuple[str, ...]
    _probabilities: Floats  # of rejecting exactly the hypotheses in each bit mask

    @property
    def each(self) -> Floats:
        """The power to reject each hypothesis."""
        return read_only(np.array([self.of((j,)) for j in range(len(self.names))]))

    @property
    def any(self) -> float:
        """The power to reject at least one hypothesis."""
        return self.for_success("any")

    @property
    def all(self) -> float:
        """The power to reject all hypotheses."""
        return self.for_success("all")

    @property
    def expected(self) -> float:
        """The mean of `each`: the expected proportion of hypotheses rejected."""
        return self.for_success("expected")

    def of(self, members: Key) -> float:
        """The power to reject all of these hypotheses, numbered from 0."""
        return self.for_success(checked_members(members, len(self.names), "The set"))

    def for_success(self, success: Success) -> float:
        """The power for "all", "any", "expected", all of a tuple of hypotheses, or `{"any": hypotheses}`."""
        count = len(self.names)
        return min(float(success_scores(checked_success(success, count), count) @ self._probabilities), 1.0)

    def __repr__(self) -> str:
        rows = [*zip(self.names, self.each, strict=True), ("any", self.any), ("all", self.all), ("mean", self.expected)]
        table = text_table(["To reject", "Power"], [(name, f"{power:.4f}") for name, power in rows])
        return "\n".join(
            [f"Closed test with n = {self.n:,.10g} (numerical error {self.error:.1g})", table, *self.notes]
        )


@dataclass(frozen=True, eq=False, repr=False)
class StoppedPower(PowerResult):
    """The power of a trial that stops at its first success, with a largest size of `n`.

    `stopping` is the chance that it ends at each look, and `information` the mean fraction that it uses.
    """

    stopping: Floats
    information: float


@dataclass(frozen=True, eq=False, repr=False)
class RejectionLooks(Value):
    """The distribution of when a trial rejects its hypotheses, over looks whose fractions are `information`.

    An outcome is a row of `rejected_at`: the look that rejects each hypothesis, or the number of looks if none does.
    """

    information: Floats
    rejected_at: Ints
    probabilities: Floats

    @classmethod
    def of(cls, information: Floats, rejected: NDArray[np.uint8], count: int) -> Self:
        """From the bit masks of what has been rejected at [look, point]."""
        shape = (len(information) + 1,) * count
        looks = [(rejected & (1 << j) == 0).sum(axis=0) for j in range(count)]
        outcomes, frequencies = np.unique(np.ravel_multi_index(looks, shape), return_counts=True)
        return cls(information, np.column_stack(np.unravel_index(outcomes, shape)), frequencies / rejected.shape[1])

    def masks(self) -> Ints:
        """The bit mask of what has been rejected at [look, outcome]."""
        looks = np.arange(len(self.information))[:, None, None]
        return (self.rejected_at <= looks) @ (1 << np.arange(self.rejected_at.shape[1]))

    def by_look(self) -> list[Floats]:
        """For each look, the probability of having rejected exactly the hypotheses in each bit mask."""
        size = 1 << self.rejected_at.shape[1]
        return [read_only(np.bincount(masks, self.probabilities, size).astype(float)) for masks in self.masks()]


@dataclass(frozen=True, eq=False, repr=False)
class ClosedPower(PowerResult):
    """Power from the quasi-random points, with the parts of its error."""

    _replicates: Floats  # the proportions at [mask, replicate]
    _critical_error: float
    _looks: RejectionLooks | None = None

    @property
    def _over_looks(self) -> RejectionLooks:
        rejected_at = np.where(membership(len(self.names)), 0, 1)
        return self._looks or RejectionLooks(np.ones(1), rejected_at, self._probabilities)

    @property
    def by_look(self) -> tuple[PowerResult, ...]:
        """The power to have rejected by each look, in a trial that runs to its end."""
        by_look = self._over_looks.by_look()
        return tuple(PowerResult(self.names, self.n, self.error, self.notes, outcomes) for outcomes in by_look)

    def when_stopped(self, success: Success) -> StoppedPower:
        """The power of a trial that stops at the first look with this success, so that nothing is tested later."""
        count, looks = len(self.names), self._over_looks
        if success == "expected":
            raise InputError("A trial cannot stop on its mean power. Choose all, any, or the hypotheses to stop for.")
        masks = looks.masks()
        stops = success_scores(checked_success(success, count), count)[masks] == 1
        stops[-1] = True
        stopped_at = stops.argmax(axis=0)
        final_masks = masks[stopped_at, np.arange(len(stopped_at))]
        outcomes = np.bincount(final_masks, looks.probabilities, 1 << count).astype(float)
        stopping = read_only(np.bincount(stopped_at, looks.probabilities, len(masks)).astype(float))
        information = float(stopping @ looks.information)
        return StoppedPower(self.names, self.n, self.error, self.notes, read_only(outcomes), stopping, information)


def paired_gain(first: ClosedPower, second: ClosedPower, success: Success) -> tuple[float, float]:
    """How much more power the first has, and the error of that. On the same points, most of their errors cancel."""
    scores = success_scores(success, len(first.names))
    gain, error = mean_and_error(scores @ (first._replicates - second._replicates))
    return float(gain), math.hypot(error, first._critical_error, second._critical_error)


def success_scores(success: Success, count: int) -> Floats:
    """What rejecting just the hypotheses in each bit mask is worth: 1 or 0, or their proportion for "expected"."""
    members = membership(count)
    if success == "expected":
        proportions: Floats = members.mean(axis=1)
        return proportions
    needed = mask_of(success_members(success, count))
    rejected = np.arange(len(members)) & needed
    return np.where(rejected > 0 if needs_only_one(success) else rejected == needed, 1.0, 0.0)


def closed_rejections(significant: Flags) -> Ints:
    """The bit mask of the hypotheses that each trial rejects, from its `significant[mask, trial]`."""
    masks = np.arange(len(significant), dtype=np.uint8)[:, None]
    # A hypothesis is not rejected if it is in any intersection that is not significant.
    not_rejected = np.bitwise_or.reduce(masks * ~significant, axis=0)
    rejected: Ints = len(significant) - 1 - not_rejected.astype(np.int64)
    return rejected
