"""Each hypothesis's boundary at each look, given the other hypotheses' results and what was rejected before.

An intersection is *open* at a look unless an earlier look has settled it. A hypothesis's boundary is the z-score at
which it rejects all the open intersections that hold it, leaving out those that the others reject without it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swcore.common.arrays import Flags, Floats
from swcore.common.progress import Progress, part, parts
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inference.sequential.intersection_looks import IntersectionLooks, LookBoundaries
from swcore.inference.sequential.sequential_test import SequentialResult, repeated_by_look
from swcore.inputs.looks import information_table
from swcore.inputs.plan import Plan
from swcore.numerics.subsets import membership

_JUST_SHORT = 0.001  # in z; a joint test's boundary is good to about 0.01, and its decision is far more precise


@dataclass(frozen=True)
class EarlierData:
    """A hypothesis was rejected on its z-score at this earlier `look`, once α passed on had lowered that `boundary`."""

    look: int
    boundary: float


@dataclass(frozen=True, eq=False)
class BoundaryTable:
    """The first `done` looks as they were observed, and the rest as planned.

    The tables are at [look, hypothesis], with NaN where a hypothesis is not analysed. A boundary is infinite where
    the hypothesis has no α. A joint test's boundaries are NaN until a look has given the correlations.
    """

    names: tuple[str, ...]
    plan: Plan
    done: int
    rejected_at: tuple[int | None, ...]
    information: Floats
    z: Floats
    boundary: Floats
    """A z-score reaches it exactly where its look rejects the hypothesis. At a look to come, the others give no help.
    It is NaN once the hypothesis is rejected, and where its earlier data suffice."""
    initial: Floats
    """The z-score that by itself rejects the intersection of all hypotheses."""
    lowest: Floats
    """The boundary once all other hypotheses are rejected."""
    earlier_data: dict[int, EarlierData]
    is_open: Flags
    """At [look, mask]."""
    correlations: tuple[Floats, ...]
    """At each look, if the test is a joint one. Looks to come have the latest."""


class _Separate:
    """Every member spends its own share of α. Repeated p-values then settle intersections with no boundary solved."""

    def __init__(self, intersections: IntersectionLooks, repeated: Floats) -> None:
        self._intersections = intersections
        self._shares = intersections.separate[intersections.weighting.row_of]  # at [mask, j]
        # At [look, j], the repeated p-value of j's latest look up to that one. One that is still to come has none.
        self._pvalues = np.full((intersections.looks.count, len(intersections.analysed)), np.inf)
        for j, analysed in enumerate(intersections.analysed):
            for look in analysed:
                self._pvalues[look:, j] = repeated[look, j] if look < len(repeated) else np.inf

    def _reached(self, look: int, helping: Flags) -> Flags:
        """At [mask, j], whether j rejects."""
        pvalues = np.where(helping, self._pvalues[look], np.inf)
        ratios = np.divide(pvalues, self._shares, out=np.full(self._shares.shape, np.inf), where=self._shares > 0)
        reached: Flags = ratios <= self._intersections.plan.alpha
        return reached

    def rejects(self, look: int, helping: Flags) -> Flags:
        """By mask: whether the `helping` hypotheses reject the intersection."""
        rejects: Flags = np.count_nonzero(self._reached(look, helping), axis=1) > 0
        return rejects

    def needed(self, look: int, is_open: Flags, helping: Flags) -> Floats:
        """Each hypothesis's boundary, at the latest look up to this one that analyses it."""
        intersections = self._intersections
        reached = self._reached(look, helping)
        by_others = reached.sum(axis=1, keepdims=True) > reached
        left = is_open[:, None] & membership(len(helping)) & ~by_others
        needed = np.full(len(helping), np.nan)
        for j, share in enumerate(self._shares.min(axis=0, where=left, initial=np.inf).tolist()):
            place = sum(k <= look for k in intersections.analysed[j]) - 1
            if share == np.inf:
                needed[j] = -np.inf
            elif share == 0:
                needed[j] = np.inf
            elif place >= 0:
                needed[j] = intersections.schedules[j].boundaries(intersections.plan.alpha * share)[place]
        return needed


class _Joint:
    """The same for min-p and the signed Wald test, which have every hypothesis at every look."""

    def __init__(
        self,
        intersections: IntersectionLooks,
        z: Floats,
        correlations: Sequence[Floats],
        wanted: Flags,
        progress: Progress | None,
    ) -> None:
        """`wanted` is at [look, mask]. Successive looks with the same correlations are solved together."""
        self._intersections, self._z, self._correlations = intersections, z, correlations
        self._boundaries: list[LookBoundaries] = []
        changes = [k for k in range(1, len(z)) if not np.array_equal(correlations[k], correlations[k - 1])]
        ends = [*changes, len(z)]
        for end, step in parts(ends, progress, [end**2 for end in ends]):
            start = len(self._boundaries)
            rows = np.zeros(len(intersections.joint), dtype=bool)
            rows[intersections.weighting.row_of[wanted[start]]] = True
            self._boundaries += intersections.boundaries(correlations[start], end, rows, step)[start:]

    def rejects(self, look: int, helping: Flags) -> Flags:
        """By mask: whether the `helping` hypotheses reject the intersection."""
        z = np.where(helping, self._z[look], np.nan)
        return self._intersections.rejects(self._boundaries[look], z, self._correlations[look])

    def needed(self, look: int, is_open: Flags, helping: Flags) -> Floats:
        """Each hypothesis's boundary."""
        z = np.where(helping, self._z[look], np.nan)
        masks = np.flatnonzero(is_open)
        return self._intersections.needed_z(self._boundaries[look], z, self._correlations[look], masks)


_Test = _Separate | _Joint


def boundary_table(
    interim: InterimAnalysis, result: SequentialResult | None, *, progress: Progress | None = None
) -> BoundaryTable:
    """The table that goes with the `result` of the looks so far. Before the first look there is no result."""
    intersections = interim.intersections()
    count, done, looks = len(interim.names), len(interim.results), range(interim.looks.count)
    rejected_at = result.rejected_at if result else (None,) * count
    information = information_table(interim.looks, count).T
    information[:done] = np.array(interim.information, dtype=float).T
    z = np.full(information.shape, np.nan)
    z[:done] = interim.z
    sizes = membership(count).sum(axis=1)  # of the intersections, by mask
    is_open = _without_rejected(rejected_at, len(looks))

    test: _Test
    correlations: tuple[Floats, ...] = ()
    if result and intersections.joint.any():
        correlations = tuple(interim.correlations[np.minimum(looks, done - 1)])
        wanted = is_open | np.isin(sizes, (1, count)) | interim.looks.look_back
        test = _Joint(intersections, z, correlations, wanted, progress)
    else:
        test = _Separate(intersections, repeated_by_look(result) if result else np.empty((0, count)))
    everyone = np.ones(count, dtype=bool)
    if interim.looks.look_back:
        for look in range(done):
            is_open[look + 1 :] &= ~test.rejects(look, everyone)
    boundary = np.array([test.needed(k, is_open[k], everyone) for k in looks])
    initial = np.array([test.needed(k, sizes == count, ~everyone) for k in looks])
    lowest = np.array([test.needed(k, sizes == 1, ~everyone) for k in looks])
    if not result and intersections.joint.any():
        boundary[:] = initial[:] = np.nan
    earlier_data = _end_at_rejections(boundary, test, is_open, z, rejected_at, look_back=interim.looks.look_back)
    for table in (boundary, initial, lowest):
        table[np.isnan(information)] = np.nan
    part(progress)(1)

    tables = information, z, _as_decided(boundary, z, rejected_at), initial, lowest
    return BoundaryTable(interim.names, interim.plan, done, rejected_at, *tables, earlier_data, is_open, correlations)


def _end_at_rejections(
    boundary: Floats, test: _Test, is_open: Flags, z: Floats, rejected_at: Sequence[int | None], *, look_back: bool
) -> dict[int, EarlierData]:
    """Empty each hypothesis's `boundary` once it is rejected. Returns those that were rejected on earlier data."""
    earlier_data = {}
    for j, k in enumerate(rejected_at):
        if k is None:
            continue
        if look_back and (np.isnan(z[k, j]) or boundary[k, j] == -np.inf):
            earlier_data[j] = _looked_back(test, is_open, z, j, k)
        elif np.isnan(z[k, j]):
            latest = int(np.flatnonzero(~np.isnan(z[:k, j]))[-1])
            earlier_data[j] = EarlierData(latest, min(boundary[k, j], z[latest, j]))
        boundary[k if j in earlier_data else k + 1 :, j] = np.nan
    return earlier_data


def _as_decided(boundary: Floats, z: Floats, rejected_at: Sequence[int | None]) -> Floats:
    """Within a joint test's numerical error of its boundary, the decision says on which side a z-score lies."""
    rejects = np.array([[at == k for at in rejected_at] for k in range(len(z))])
    boundary = np.where(rejects & (z < boundary), z, boundary)
    return np.where(~rejects & (z >= boundary), z + _JUST_SHORT, boundary)


def _looked_back(test: _Test, is_open: Flags, z: Floats, j: int, rejecting: int) -> EarlierData:
    """The first look up to which j's data suffice, beside the others' data up to the look that rejects it."""
    others = np.arange(z.shape[1]) != j
    for look in np.flatnonzero(~np.isnan(z[:rejecting, j])).tolist():
        by_others = np.any([test.rejects(k, others) for k in range(look, rejecting + 1)], axis=0)
        needed = test.needed(look, is_open[look] & ~by_others, others)[j]
        if z[look, j] >= needed:
            break
    return EarlierData(look, min(needed, z[look, j]))


def _without_rejected(rejected_at: Sequence[int | None], looks: int) -> Flags:
    """At [look, mask], whether an intersection holds no hypothesis that an earlier look has rejected."""
    gone = np.array([[at is not None and at < k for at in rejected_at] for k in range(looks)])
    holds_one: Flags = gone @ membership(len(rejected_at)).T
    return ~holds_one
