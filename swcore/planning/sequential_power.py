"""Large-sample power with interim looks. The z-scores have means √(n·t)·drift and independent increments."""

from dataclasses import replace

import numpy as np

from swcore.common.arrays import Floats, Ints, read_only
from swcore.common.cache import Cache, cached_property
from swcore.common.messages import InputError, listed, shown
from swcore.common.progress import Progress, part
from swcore.design.design import Design
from swcore.inference.sequential.intersection_looks import IntersectionLooks, LookBoundaries
from swcore.inputs.plan import Plan
from swcore.numerics.normal_points import REPLICATES, wide_normal_points
from swcore.numerics.threads import in_batches
from swcore.planning.decisions import FARTHEST, Masks
from swcore.planning.joint_tests import JointTest, Points, Scores, joint_test
from swcore.planning.outcomes import ClosedPower, RejectionLooks
from swcore.planning.power_model import CRITICAL_ERROR, PowerModel, principal_axes

_POINTS = 1 << 18  # keep the stated error of a power within 0.003
_AT_ONCE = 1 << 15  # points, whose z-scores then stay in the processor's cache
_IMPOSSIBLE = -1e-9  # an eigenvalue below this is negative by more than rounding
_EXACT = 1e-9  # the error of the recursion for one hypothesis

_NOISE: Cache[Points] = Cache(2)  # eight hypotheses at five looks take 40 MB


class SequentialPowerModel(PowerModel):
    """A design under a plan with looks. Points and means have a row for each hypothesis at each look in turn."""

    def __init__(self, design: Design, plan: Plan) -> None:
        super().__init__(design, plan.without_looks())
        self.plan, self.points = plan, _POINTS
        self.intersections = IntersectionLooks(plan, self.count)
        self.notes += tuple(self.intersections.assumption_notes())
        self.look_count = self.intersections.looks.count
        self.fractions = _fractions(self.intersections)
        self._boundaries: list[LookBoundaries] = []

        # At [look, hypothesis]: the look whose z-score a hypothesis has by then, or −1 before its first.
        self._latest = np.full(self.fractions.shape, -1)
        for j, analysed in enumerate(self.intersections.analysed):
            for look in analysed:
                self._latest[look:, j] = look
        self._covariance = self._checked_covariance()

    def _checked_covariance(self) -> Floats:
        """Of the z-scores at all looks. Two scores share the covariance that they had at the earlier one's look."""
        roots = np.sqrt(self.fractions)
        by_look = roots[:, :, None] * self.corr * roots[:, None, :]
        for look, increment in enumerate(np.diff(by_look, axis=0), start=1):
            going = np.flatnonzero(self._latest[-1] >= look)
            values, vectors = np.linalg.eigh(increment[np.ix_(going, going)])
            if values[0] < _IMPOSSIBLE:
                culprits = np.sort(going[np.argsort(-np.abs(vectors[:, 0]))[:2]])
                raise InputError(
                    f"From look {look} to look {look + 1}, the information fractions of "
                    f"{listed(shown(self.design.names[j]) for j in culprits)} differ too much for their correlations: "
                    "no trial with independent increments has both. Bring the fractions closer, or lower the "
                    "correlations."
                )
        source = np.maximum(self._latest, 0).ravel()
        hypothesis = np.tile(np.arange(self.count), self.look_count)
        scores = by_look[np.minimum.outer(source, source), hypothesis[:, None], hypothesis]
        covariance: Floats = scores / np.sqrt(np.outer(scores.diagonal(), scores.diagonal()))
        return covariance

    def boundaries(self, progress: Progress | None = None) -> list[LookBoundaries]:
        """What rejects each intersection at each look."""
        if not self._boundaries:
            self._boundaries = self.intersections.boundaries(self.corr, self.look_count, progress=progress)
        return self._boundaries

    def critical(self, progress: Progress | None = None) -> Floats:
        return np.array([look.critical for look in self.boundaries(progress)])

    def means(self, n: float) -> Floats:
        reached = np.take_along_axis(self.fractions, np.maximum(self._latest, 0), axis=0)
        return (np.sqrt(reached) * super().means(n)).ravel()

    def noise(self, points: int | None = None, stream: int = 0) -> Points:
        def draw() -> Points:
            normals = wide_normal_points(self.points, len(self._covariance), stream)
            root = np.tile(self.sd, self.look_count)[:, None] * principal_axes(self._covariance)
            return read_only(root.astype(np.float32) @ normals.T)

        return _NOISE.get((self._covariance.tobytes(), self.sd.tobytes(), stream), draw)[:, :points]

    def rejections(self, noise: Points, means: Floats, progress: Progress | None = None) -> Masks:
        rejected: Masks = self._rejections_by_look(noise, means, progress)[-1]
        return rejected

    def power(self, n: float, points: int | None = None, progress: Progress | None = None) -> ClosedPower:
        # A trial's progress is that of its slowest endpoint.
        information = self.fractions.min(axis=1)
        if self.count == 1:
            level = self.plan.alpha * self.weights[0]
            first_crossing = self.intersections.schedules[0].crossing_probabilities(level, self.means(n), self.sd[0])
            probabilities = np.append(first_crossing, max(1 - first_crossing.sum(), 0))
            looks = RejectionLooks(information, np.arange(self.look_count + 1)[:, None], probabilities)
            exact = looks.by_look()[-1]
            replicates = np.tile(exact[:, None], REPLICATES)
            return ClosedPower(self.design.names, n, _EXACT, self.notes_at(n), exact, replicates, 0.0, looks)
        rejected = self._rejections_by_look(self.noise(points), self.means(n), progress)
        critical_error = CRITICAL_ERROR if self.intersections.joint.any() else 0.0
        results = [self.summed_up(n, masks, critical_error) for masks in rejected]
        error = max(result.error for result in results)
        return replace(results[-1], error=error, _looks=RejectionLooks.of(information, rejected, self.count))

    @cached_property
    def _tests(self) -> list[list[tuple[dict[int, float], JointTest | None]]]:
        """At [look][row]: the z-score at which each member rejects with no help, and the joint test if there is one."""
        weighting, tests = self.weighting, []
        for boundaries, latest in zip(self.boundaries(), self._latest, strict=True):
            # A hypothesis that is not analysed keeps the z-score and the boundary of its latest look.
            needed = np.column_stack([self.boundaries()[max(k, 0)].separate_z[:, j] for j, k in enumerate(latest)])
            jointly: dict[int, JointTest | None] = {}
            for rows, members, weights in weighting.stacks(np.flatnonzero(np.isfinite(boundaries.critical))):
                critical, no_help = boundaries.critical[rows], np.full(self.count, -FARTHEST)
                needed[rows[:, None], members] = weighting.test.needed_z(no_help, self.corr, members, weights, critical)
                for i, row in enumerate(rows.tolist()):
                    jointly[row] = joint_test(weighting.test, self.corr, members[i], weights[[i]], critical[[i]])
            alone = [{j: z for j, z in enumerate(row) if z < FARTHEST} for row in needed.tolist()]
            tests.append([(alone[row], jointly.get(row)) for row in range(len(alone))])
        return tests

    @cached_property
    def _blocks(self) -> Masks:
        """At [row, mask of what was rejected before], the hypotheses that the row blocks if it is not significant."""
        masks = np.arange(1 << self.count, dtype=np.uint8)
        blocks = np.zeros((self.weighting.row_count, len(masks)), dtype=np.uint8)
        for mask in masks:
            blocks[self.weighting.row_of[mask], masks & mask == 0] |= mask
        return blocks

    def _rejections_by_look(self, noise: Points, means: Floats, progress: Progress | None) -> Masks:
        """What has been rejected at [look, point]."""
        shift = np.clip(means, -FARTHEST, FARTHEST).astype(np.float32)[:, None]
        tests, blocks = self._tests, self._blocks
        smallest_first: Ints = np.argsort(self.weighting.sizes, kind="stable")

        def work(batch: Points) -> Masks:
            scores = [Scores(z) for z in np.split(batch + shift, self.look_count)]
            by_look = [np.zeros(batch.shape[1], dtype=np.uint8)]
            for look in range(self.look_count):
                rejected = np.full(batch.shape[1], (1 << self.count) - 1, dtype=np.uint8)
                for row in smallest_first:
                    blocked = blocks[row].take(by_look[-1])
                    failing = (rejected & blocked) != 0
                    for used in range(look + 1) if self.intersections.looks.look_back else [look]:
                        alone, jointly = tests[used][row]
                        for j, needed in alone.items():
                            failing &= scores[used].z[j] < needed
                        if jointly:
                            places = jointly.still_failing(failing[None], scores[used])
                            failing = np.zeros(len(failing), dtype=bool)
                            failing[places] = True
                    rejected &= ~(failing * blocked)
                by_look.append(rejected)
            return np.array(by_look[1:])

        batches = np.array_split(noise, max(1, noise.shape[1] // _AT_ONCE), axis=1)
        return np.hstack(in_batches(work, batches, part(progress)))


def _fractions(intersections: IntersectionLooks) -> Floats:
    """The information fraction at [look, hypothesis].

    At a look that skips a hypothesis, its fraction is interpolated along that of one with every look, if there is one.
    """
    count = intersections.looks.count
    known = [np.array(schedule.information) / schedule.information[-1] for schedule in intersections.schedules]
    clock = next((fractions for fractions in known if len(fractions) == count), np.arange(1, count + 1))
    return np.column_stack(
        [
            np.interp(clock, [0, *clock[list(analysed)]], [0, *fractions])
            for analysed, fractions in zip(intersections.analysed, known, strict=True)
        ]
    )
