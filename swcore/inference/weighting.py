"""Each intersection's weights, from a plan's one weight vector or from its graph. Every test consumes these."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.cache import cached_property
from swcore.graphs.graph import Graph
from swcore.graphs.update import all_shares
from swcore.inference.base import IntersectionTest, refuse_nan
from swcore.inference.registry import INTERSECTION_TESTS
from swcore.inputs.plan import Plan, Test
from swcore.numerics.matrices import distinct_rows
from swcore.numerics.subsets import membership

_SAME_DIGITS = 11  # shares that agree this far differ by the order in which they were computed


@dataclass(frozen=True, eq=False)
class Weighting:
    """How each intersection is tested. Those with the same shares are tested alike, and have one *row* between them.

    In a row, the `members` are tested jointly with `weights`, at α times the `joint_share`. Any other hypothesis is
    tested alone, at α times its entry in `separate_shares`. The intersection is rejected if any of those tests rejects.
    The tables have a column for each hypothesis of the family.
    """

    test: IntersectionTest
    row_of: Ints
    """Each intersection's row, by bit mask."""
    shares: Floats
    """As they are reported: a graph's shares of α, or the plan's weights scaled to sum to 1."""
    members: Flags
    weights: Floats
    joint_share: Floats
    separate_shares: Floats
    plan_weights: Floats | None
    """The plan's one weight vector, if it has no graph. A row is then a mask, and `weights` are not rescaled in it."""

    @property
    def row_count(self) -> int:
        """The number of rows."""
        return len(self.shares)

    @property
    def initial_shares(self) -> Floats:
        """The shares in the intersection of all hypotheses, which has the last mask."""
        shares: Floats = self.shares[self.row_of[-1]]
        return shares

    @cached_property
    def sizes(self) -> Ints:
        """How many members each row tests jointly."""
        sizes: Ints = self.members.sum(axis=1)
        return sizes

    @cached_property
    def affects(self) -> Flags:
        """At [row, j]: whether the row serves an intersection that holds j, and so can affect j's adjusted p-value."""
        if self.plan_weights is not None:
            return self.members
        affects = np.zeros(self.members.shape, dtype=bool)
        masks, held = np.nonzero(membership(self.members.shape[1]))
        affects[self.row_of[masks], held] = True
        return affects

    def stacks(self, rows: Ints | None = None) -> Iterator[tuple[Ints, Ints, Floats]]:
        """These rows, or all, in stacks of one size: their numbers, their members and the members' weights."""
        rows = np.arange(self.row_count) if rows is None else rows
        sizes = self.sizes[rows]
        for size in sorted(set(sizes.tolist()) - {0}):
            stack = rows[sizes == size]
            members = np.nonzero(self.members[stack])[1].reshape(-1, size)
            yield stack, members, self.weights[stack[:, None], members]

    def statistics(self, z: Floats, corr: Floats) -> Floats:
        """The joint test's statistic at [row, i] for the points z[:, i]. `corr` is one matrix, or one a point."""
        table = None if self.plan_weights is None else self.test.statistic_table(z, corr, self.plan_weights)
        if table is None:
            table = np.zeros((self.row_count, z.shape[1]))
            left = np.arange(self.row_count)
        else:  # the table lacks only the intersections without any weight, which get equal weights
            left = np.flatnonzero(~self.members[:, self.plan_weights != 0].any(axis=1))
        for rows, members, weights in self.stacks(left):
            table[rows] = self.test.statistic(z, corr, members, weights)
        return refuse_nan(table)

    def reported_statistics(self, statistic: Floats, rows: Ints) -> Floats:
        """These rows' statistics as they are shown: with the weights summing to 1, or with a graph's own shares."""
        totals = np.ones(len(rows)) if self.plan_weights is None else self.weights[rows].sum(axis=1)
        return self.test.reported_statistic(statistic, totals)

    def separate_critical_z(self, alpha: float) -> Floats:
        """At [row, j], the z-score at which a hypothesis that is tested on its own rejects; infinity for the others."""
        return -ndtri(alpha * self.separate_shares)

    def significant(self, joint: Flags, z: Floats, alpha: float) -> Flags:
        """Whether each intersection is significant at [mask, i], from whether each row's `joint` test is at z[:, i]."""
        limits = self.separate_critical_z(alpha)
        for row, j in np.argwhere(self.separate_shares):
            joint[row] |= z[j] >= limits[row, j]
        return joint if self.plan_weights is not None else joint[self.row_of]

    def together(self) -> Flags:
        """At [i, j], whether two different hypotheses are ever tested jointly."""
        members = self.members.astype(np.float32)
        return (members.T @ members > 0) & ~np.eye(members.shape[1], dtype=bool)


@lru_cache(maxsize=4)  # as below; this spares the many look-ups of one computation from checking the plan
def weighting_of(plan: Plan, count: int) -> Weighting:
    """The weighting of a plan with `count` hypotheses."""
    weights = plan.weights_for(count)
    return _weighting(plan.test, plan.graph or tuple(weights.tolist()))


@lru_cache(maxsize=4)  # one for each test of the analysis in hand; sixteen hypotheses take 20 MB each
def _weighting(name: Test, source: Graph | tuple[float, ...]) -> Weighting:
    test = INTERSECTION_TESTS[name]
    if isinstance(source, Graph):
        by_mask = all_shares(source.weights, source.transitions)
        with np.errstate(divide="ignore"):
            first, row_of = distinct_rows(np.log(by_mask).round(_SAME_DIGITS))
        shares = by_mask[first]
        weights, separate = test.graph_weights(shares)
        joint_share = np.minimum((shares - separate).sum(axis=1), 1)
        return Weighting(test, row_of, shares, weights > 0, weights, joint_share, separate, None)

    # The paper's convention: a member with weight 0 stays in the test, and all-zero weights become equal ones.
    plan_weights, holds = np.array(source), membership(len(source))
    weights = np.where((holds @ plan_weights > 0)[:, None], holds * plan_weights, holds)
    shares = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    joint_share = holds.any(axis=1).astype(float)
    row_of, separate = np.arange(len(holds)), np.zeros(holds.shape)
    return Weighting(test, row_of, shares, holds, weights, joint_share, separate, plan_weights)
