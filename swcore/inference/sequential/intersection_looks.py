"""How each intersection is tested over the looks: which members spend α separately, and which do so together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swcore.boundaries.schedule import Schedule
from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.cache import Cache
from swcore.common.messages import InputError
from swcore.common.progress import Progress, part
from swcore.inference.base import NO_HELP, JointNormalTest
from swcore.inference.bonferroni import Bonferroni
from swcore.inference.sequential.nominal_levels import JointSchedule
from swcore.inference.weighting import weighting_of
from swcore.inputs.looks import Looks, Row, row_of, schedule_of
from swcore.inputs.plan import TEST_NAMES, Plan
from swcore.numerics.subsets import membership
from swcore.numerics.threads import in_batches

MAX_JOINT_HYPOTHESES = 8
MAX_JOINT_LOOKS = 5
"""The work of a joint test doubles with each hypothesis, and grows with the square of the looks."""

_POINTS = 8192  # for a nominal level to about 2%, which is 0.01 in a z-score

_LEVELS: Cache[tuple[Floats, Floats]] = Cache(2048)  # all intersections of eight designs; none depends on the effects


@dataclass(frozen=True, eq=False)
class LookBoundaries:
    """What rejects each row of a weighting at one look."""

    separate_z: Floats
    """At [row, j], the z-score at which j rejects by itself; infinity for one that is tested jointly or not at all."""
    critical: Floats
    nominal_level: Floats
    """For each row, the joint test's critical value and its single-look level; infinity and 0 if there is none."""


class IntersectionLooks:
    """A plan's intersections over its looks, with a row of `observed` information for each hypothesis so far.

    At [row, j], `separate` is the share of α that j spends on its own schedule. In the rows that are `joint`, the
    members spend α times their total share as one hypothesis.
    """

    def __init__(self, plan: Plan, count: int, observed: Sequence[Row] = ()) -> None:
        self.plan, self.looks = plan, plan.looks or Looks([1])
        self.weighting = weighting = weighting_of(plan, count)
        self.looks.check_count(count)
        schedules = [schedule_of(self.looks, j, observed[j] if observed else ()) for j in range(count)]
        self.analysed, self.schedules = zip(*schedules, strict=True)

        weighted = weighting.weights > 0
        self.joint: Flags = (weighted.sum(axis=1) > 1) & (not isinstance(weighting.test, Bonferroni))
        self.separate: Floats = np.where(self.joint[:, None], weighting.separate_shares, weighting.shares)
        if self.joint.any():
            self._check_joint(count)

    def _check_joint(self, count: int) -> None:
        test = f"The {TEST_NAMES[self.plan.test]} test"
        if not isinstance(self.weighting.test, JointNormalTest):
            raise InputError(
                f"{test} is not proved to hold its level over several looks. Choose Bonferroni, min-p or signed Wald."
            )
        if count > MAX_JOINT_HYPOTHESES or self.looks.count > MAX_JOINT_LOOKS:
            raise InputError(
                f"{test} takes up to {MAX_JOINT_HYPOTHESES} hypotheses and {MAX_JOINT_LOOKS} looks, and the plan has "
                f"{count} and {self.looks.count}. Remove some, or choose Bonferroni."
            )
        if any(None in row_of(self.looks.information, j) for j in range(count)):
            raise InputError(
                f"{test} needs every hypothesis at every look. Give them the same looks, or choose Bonferroni, under "
                "which each has its own."
            )
        if len({schedule.spending for schedule in self.schedules}) > 1:
            raise InputError(
                f"{test} spends α for several hypotheses together, so it needs one spending function. Give them all "
                "the same, or choose Bonferroni, under which each has its own."
            )

    def assumption_notes(self, *, for_protocol: bool = False) -> list[str]:
        """What a joint test assumes over several looks, which must stand beside its every result.

        In a protocol “our” would mean the sponsor, so the extension's source is named.
        """
        if not self.joint.any():
            return []
        assumption = (
            "assumes independent increments across endpoints: one endpoint’s early data must not predict the data "
            "that another gains later"
        )
        claim = f"The {TEST_NAMES[self.plan.test]} test over interim looks {assumption}."
        if self.plan.test == "signed_wald":
            extension = "our extension of the paper’s test"
            if for_protocol:
                extension = (
                    "an extension, made in Signed Wald Explorer, of the test of Pipper, Nordland and Holst (2025)"
                )
            claim = (
                f"The signed Wald test over interim looks is {extension}. It {assumption}. With the correlations "
                "across looks off by 0.2, a simulated error rate rose from 0.025 to as much as 0.027."
            )
        return [f"{claim} Bonferroni needs no such assumption."]

    def joint_schedule(self, row: int, corr: Floats, looks: int) -> JointSchedule:
        """A joint row over the first `looks` looks.

        It takes the smallest of its members' spending times, and the smallest of their correlations between looks.
        """
        weighting = self.weighting
        assert isinstance(weighting.test, JointNormalTest)
        members = np.flatnonzero(weighting.members[row])
        weighted = [self.schedules[j].first(looks) for j in np.flatnonzero(weighting.weights[row])]
        growth = np.min([schedule.correlations for schedule in weighted], axis=0) ** -2
        times = np.min([schedule.times for schedule in weighted], axis=0)
        schedule = Schedule((1, *growth.cumprod().tolist()), tuple(times.tolist()), weighted[0].spending)
        return JointSchedule(weighting.test, corr[np.ix_(members, members)], weighting.weights[row, members], schedule)

    def boundaries(
        self, corr: Floats, looks: int, wanted: Flags | None = None, progress: Progress | None = None
    ) -> list[LookBoundaries]:
        """What rejects the `wanted` rows, or all, at each of the first `looks` looks."""
        alpha, row_count = self.plan.alpha, len(self.joint)
        wanted = np.ones(row_count, dtype=bool) if wanted is None else wanted
        separate_z = np.full((self.looks.count, *self.separate.shape), np.inf)
        for j, (analysed, schedule) in enumerate(zip(self.analysed, self.schedules, strict=True)):
            for share in np.unique(self.separate[wanted, j]).tolist():
                if share > 0:
                    rows = np.flatnonzero(self.separate[:, j] == share)
                    separate_z[np.array(analysed)[:, None], rows, j] = schedule.boundaries(alpha * share)[:, None]

        def solve(row: int) -> tuple[Floats, Floats]:
            joint, level = self.joint_schedule(row, corr, looks), alpha * self.weighting.joint_share[row]
            key = (self.plan.test, joint.corr.tobytes(), joint.weights.tobytes(), joint.schedule, level)
            return _LEVELS.get(key, lambda: _levels_and_critical(joint, level))

        levels, critical = np.zeros((looks, row_count)), np.full((looks, row_count), np.inf)
        joint_rows = np.flatnonzero(self.joint & wanted).tolist()
        for row, solved in zip(joint_rows, in_batches(solve, joint_rows, progress), strict=True):
            levels[:, row], critical[:, row] = solved
        part(progress)(1)
        return [LookBoundaries(separate_z[k], critical[k], levels[k]) for k in range(looks)]

    def rejects(self, boundaries: LookBoundaries, z: Floats, corr: Floats) -> Flags:
        """By mask, whether these z-scores reject the intersection. One that is NaN gives no help."""
        weighting, z = self.weighting, np.nan_to_num(z, nan=NO_HELP)
        by_row = np.count_nonzero(z >= boundaries.separate_z, axis=1) > 0
        for stack, members, weights in weighting.stacks(np.flatnonzero(np.isfinite(boundaries.critical))):
            statistics = weighting.test.statistic(z[:, None], corr, members, weights)[:, 0]
            by_row[stack] |= statistics >= boundaries.critical[stack]
        by_mask: Flags = by_row[weighting.row_of]
        return by_mask

    def needed_z(self, boundaries: LookBoundaries, z: Floats, corr: Floats, masks: Ints) -> Floats:
        """For each hypothesis, the z-score at which it rejects all of these intersections that hold it.

        The others keep their z-scores `z`, and give no help where that is NaN. It is −∞ if the others do it all.
        """
        weighting, z = self.weighting, np.nan_to_num(z, nan=NO_HELP)
        rows = np.unique(weighting.row_of[masks])
        needed = boundaries.separate_z.copy()  # at [row, j]
        reached = z >= needed
        by_others = reached.sum(axis=1, keepdims=True) > reached
        without = np.where(np.eye(len(z), dtype=bool), NO_HELP, z[:, None])  # column j has no help from j
        for stack, members, weights in weighting.stacks(rows[np.isfinite(boundaries.critical[rows])]):
            critical = boundaries.critical[stack]
            needed[stack[:, None], members] = weighting.test.needed_z(z, corr, members, weights, critical)
            by_others[stack] |= weighting.test.statistic(without, corr, members, weights) >= critical[:, None]
        by_mask = np.where(by_others, -np.inf, needed)[weighting.row_of[masks]]
        largest: Floats = by_mask.max(axis=0, where=membership(len(z))[masks], initial=-np.inf)
        return largest


def _levels_and_critical(joint: JointSchedule, alpha: float) -> tuple[Floats, Floats]:
    levels, _ = joint.nominal_levels(alpha, _POINTS)
    return levels, np.array([joint.critical(level, _POINTS) for level in levels])
