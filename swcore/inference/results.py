"""What the tests return."""

from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from swcore.common.arrays import Flags, Floats, Ints, Key, read_only
from swcore.common.cache import Cache, cached_property
from swcore.common.formatting import format_p, format_weights, label, mention, p_is, text_table
from swcore.common.messages import listed
from swcore.common.progress import Progress
from swcore.common.value import Printable, Value
from swcore.inference.adjusted.on_demand import OnDemand
from swcore.inference.adjusted.pvalue_table import is_borderline, untied
from swcore.inference.null_distribution import NullDistribution
from swcore.inference.registry import INTERSECTION_TESTS
from swcore.inference.weighting import weighting_of
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import TEST_NAMES, Plan
from swcore.inputs.scales import natural_margins, natural_scale, z_to_t
from swcore.numerics.matrices import blocks
from swcore.numerics.subsets import mask_of, members_of, membership, subsets

State = Literal["rejected", "blocked", "not rejected"]
"""In a closed test. Blocked means significant itself, but inside an intersection that is not."""

_CRITICAL_POINTS = 65536  # for one intersection, where time is no object
_ALL_REFINED_UP_TO = 10  # hypotheses, whose 1,023 intersections take some ten seconds to refine


@dataclass(frozen=True, repr=False)
class IntersectionResult(Printable):
    """The test of one intersection on its own: `rejected` says whether `pvalue` ≤ α.

    `weights` are the plan's, scaled to sum to 1, or a graph's shares of α. `statistic` is Q for the signed Wald test,
    and otherwise the smallest p-value over its weight.
    `pvalue_error` bounds the numerical error, and covers the true value at least 99 times in 100.
    """

    members: Key
    names: tuple[str, ...]
    weights: tuple[float, ...]
    plan: Plan
    statistic: float
    pvalue: float
    pvalue_error: float
    notes: tuple[str, ...] = ()

    @property
    def rejected(self) -> bool:
        """Whether the p-value is at most α."""
        return self.pvalue <= self.plan.alpha

    @property
    def borderline(self) -> bool:
        """Whether α lies within the numerical error, so that the decision could go either way."""
        return bool(is_borderline(np.array(self.pvalue), np.array(self.pvalue_error), self.plan.alpha))

    def __repr__(self) -> str:
        symbol, test = INTERSECTION_TESTS[self.plan.test].wording.symbol, TEST_NAMES[self.plan.test]
        return "\n".join(
            [
                f"{test} test of {' ∩ '.join(self.names)}, {weights_word(self.plan)} {format_weights(self.weights)}",
                f"{symbol} = {self.statistic:.5g}, {p_is(self.pvalue, self.plan.alpha)} ± {self.pvalue_error:.1g}: "
                f"{decision(self.rejected)} at α = {self.plan.alpha:g}",
                *self.notes,
            ]
        )


@dataclass(frozen=True, eq=False, repr=False)
class ClosedTestResult(Value):
    """A closed test: H_j is rejected when every intersection that holds it has p ≤ α.

    `intersections[(0, 2)]` is the result for H1 ∩ H3, and `blocking[j]` is the key of the intersection
    that sets the adjusted p-value of hypothesis j. `z` and `correlation` are signed so that larger is better.
    """

    estimates: Estimates
    plan: Plan
    z: Floats
    correlation: Floats
    notes: tuple[str, ...]
    _numbers: OnDemand = field(repr=False)
    # Answers that a page asks for again on every click.
    _hardest: Cache[Ints] = field(default_factory=Cache, init=False, repr=False)
    _critical: Cache[float] = field(default_factory=Cache, init=False, repr=False)

    def _content(self) -> tuple[object, ...]:
        return self.estimates, self.plan  # all else follows from these

    @property
    def names(self) -> tuple[str, ...]:
        """The hypotheses' names."""
        return self.estimates.names

    @property
    def intersections(self) -> Mapping[Key, IntersectionResult]:
        """Every intersection's own test, the smallest intersections first. Each is refined to 1% when it is asked for.

        With more than ten hypotheses, `.values()` and `.items()` give the rougher p-values of `intersections_frame`.
        """
        return _Intersections(self)

    @cached_property
    def _masks(self) -> Ints:
        return np.concatenate([subsets(len(self.z), size)[1] for size in range(1, len(self.z) + 1)])

    @cached_property
    def blocking(self) -> tuple[Key, ...]:
        """For each hypothesis, the intersection with the largest p-value among those that hold it."""
        return tuple(members_of(self._numbers.blocking(j)) for j in range(len(self.z)))

    @property
    def raw_pvalues(self) -> Floats:
        """Each hypothesis's own one-sided p-value."""
        return read_only(untied(ndtr(-self.z), self.plan.alpha))

    @property
    def adjusted_pvalues(self) -> Floats:
        """The smallest α at which the closed test rejects each hypothesis."""
        return read_only(self._numbers.adjusted)

    @property
    def rejected(self) -> Flags:
        """Whether each hypothesis is rejected."""
        return read_only(self.adjusted_pvalues <= self.plan.alpha)

    def hardest(self, key: Key, count: int) -> list[Key]:
        """The `count` intersections with the largest p-values among those that contain `key`, in that order.

        They are refined to 1%. A tie goes to the most precise p-value, and then to the smallest intersection.
        """
        mask = mask_of(key)
        above = self._masks[self._masks & mask == mask]
        hardest = self._hardest.get((mask, count), lambda: self._numbers.hardest(above, count))
        return [members_of(found) for found in hardest]

    def state(self, key: Key) -> State:
        """What the closed test concludes about an intersection."""
        if self._numbers.refined(mask_of(key))[0] > self.plan.alpha:
            return "not rejected"
        return "rejected" if self._numbers.closed_rejections()[mask_of(key)] else "blocked"

    def non_consonant(self, *, progress: Progress | None = None) -> list[Key]:
        """The intersections that the closed test rejects without rejecting any of their members."""
        without_rejected = self._masks & mask_of(tuple(np.flatnonzero(self.rejected))) == 0
        closed = self._numbers.closed_rejections(progress)[self._masks]
        return [members_of(mask) for mask in self._masks[without_rejected & closed]]

    def weights_in(self, key: Key) -> tuple[float, ...]:
        """`intersections[key].weights`, without the wait for its p-value."""
        weighting = weighting_of(self.plan, len(self.z))
        return tuple(weighting.shares[weighting.row_of[mask_of(key)], key].tolist())

    def critical_value(self, key: Key) -> float:
        """The statistic at which an intersection's joint test rejects; NaN if it has no share of α."""
        return self._critical.get(mask_of(key), lambda: self._find_critical(mask_of(key)))

    def _find_critical(self, mask: int) -> float:
        weighting = weighting_of(self.plan, len(self.z))
        row = weighting.row_of[[mask]]
        if not weighting.sizes[row].any():
            return np.nan
        ((_, members, weights),) = weighting.stacks(row)
        null = NullDistribution(weighting.test, blocks(self.correlation, members)[0])
        level = self.plan.alpha * weighting.joint_share[row]
        critical = null.critical(np.arange(members.size)[None], weights, level, _CRITICAL_POINTS)
        return float(weighting.reported_statistics(critical, row)[0])

    @cached_property
    def bounds(self) -> Floats:
        """One-sided bounds that hold together with probability 1 − α, on each effect's own scale.

        They are lower bounds where higher is better, and upper bounds where lower is. A bound is at or beyond its
        margin just when its hypothesis is rejected. They are computed when first asked for.
        """
        return simultaneous_bounds(self)

    @property
    def intervals(self) -> Floats:
        """A row for each hypothesis with its two-sided interval of level 1 − 2α, not adjusted for multiplicity."""
        half = z_to_t(np.full(len(self.z), -ndtri(self.plan.alpha)), self.estimates.df) * self.estimates.standard_errors
        ends = [natural_scale(self.estimates.theta + side * half, self.estimates.ratio) for side in (-1, 1)]
        return read_only(np.column_stack(ends))

    def unadjusted_intervals(self) -> tuple[float, Floats, Floats]:
        """The half-width of `intervals` in z-scores, their lower ends and their upper ends."""
        return float(-ndtri(self.plan.alpha)), self.intervals[:, 0], self.intervals[:, 1]

    def to_frame(self) -> pd.DataFrame:
        """A row for each hypothesis. Only its standard error is on the log scale for a ratio."""
        columns = {
            "estimate": natural_scale(self.estimates.theta, self.estimates.ratio),
            "standard_error": self.estimates.standard_errors,
            "margin": natural_margins(self.plan.margins_for(len(self.z)), self.estimates.ratio),
            "direction": list(self.plan.directions_for(len(self.z))),
            "weight": self.plan.weights_for(len(self.z)),
            "z": self.z,
            "raw_pvalue": self.raw_pvalues,
            "adjusted_pvalue": self.adjusted_pvalues,
            "rejected": self.rejected,
        }
        return pd.DataFrame(columns, index=pd.Index(self.names, name="hypothesis"))

    def intersections_frame(self, *, progress: Progress | None = None) -> pd.DataFrame:
        """A row for each intersection, in the order of `intersections`. It is computed when first asked for.

        With more than six hypotheses, a p-value that sets no adjusted p-value may be rough, as its `pvalue_error`
        says. `intersections[key]` refines it.
        """
        p, error = (column[self._masks] for column in self._numbers.all_pvalues(progress))
        closed, alpha = self._numbers.closed_rejections()[self._masks], self.plan.alpha
        columns = {
            "size": membership(len(self.z))[self._masks].sum(axis=1),
            "statistic": self._statistics(self._masks),
            "pvalue": p,
            "pvalue_error": error,
            "state": np.where(p > alpha, "not rejected", np.where(closed, "rejected", "blocked")),
            "borderline": is_borderline(p, error, alpha),
        }
        return pd.DataFrame(columns, index=pd.Index([label(key) for key in self.intersections], name="intersection"))

    def _statistics(self, masks: Ints) -> Floats:
        table = self._numbers.table
        rows = table.weighting.row_of[masks]
        return table.weighting.reported_statistics(table.statistic[rows], rows)

    def conclusion(self) -> str:
        """The answer in a sentence."""
        rejected = [mention(self.names, j) for j in np.flatnonzero(self.rejected).tolist()]
        kept = [mention(self.names, j) for j in np.flatnonzero(~self.rejected).tolist()]
        opening = f"At one-sided α = {self.plan.alpha:g}, the closed test rejects"
        if not rejected:
            return f"{opening} no hypothesis."
        return f"{opening} {listed(rejected)}" + (f", but not {listed(kept, 'or')}." if kept else ".")

    def __repr__(self) -> str:
        alpha = self.plan.alpha
        rows = [
            (name, f"{z:.3f}", format_p(raw, alpha), format_p(adjusted, alpha), decision(adjusted <= alpha))
            for name, z, raw, adjusted in zip(self.names, self.z, self.raw_pvalues, self.adjusted_pvalues, strict=True)
        ]
        weights = format_weights(self.plan.weights_for(len(rows)))
        kind = "on a graph with shares" if self.plan.graph else "weights"
        title = f"Closed test: {TEST_NAMES[self.plan.test]}, {kind} {weights}"
        table = text_table(["Hypothesis", "z", "Raw p", "Adjusted p", "Decision"], rows)
        return "\n".join([title, table, self.conclusion(), *self.notes])


class _Intersections(Printable, Mapping[Key, IntersectionResult]):
    """Builds results on demand, since 16 hypotheses have 65,535 intersections."""

    def __init__(self, closed: ClosedTestResult, *, rough: bool = False) -> None:
        self._closed, self._rough = closed, rough

    def __getitem__(self, key: Key) -> IntersectionResult:
        closed, count = self._closed, len(self._closed.names)
        if key not in self:
            raise KeyError(f"{key!r} is no intersection: give a tuple of distinct numbers from 0 to {count - 1}")
        members = tuple(j for j in range(count) if j in key)
        mask = mask_of(members)
        p, error = (
            (column[mask] for column in closed._numbers.all_pvalues()) if self._rough else closed._numbers.refined(mask)
        )
        return IntersectionResult(
            members,
            tuple(closed.names[j] for j in members),
            closed.weights_in(members),
            closed.plan,
            float(closed._statistics(np.array([mask]))[0]),
            float(p),
            float(error),
        )

    def __contains__(self, key: object) -> bool:
        count = len(self._closed.names)
        return isinstance(key, tuple) and 0 < len(key) == sum(j in key for j in range(count))

    def values(self) -> ValuesView[IntersectionResult]:
        return ValuesView(self._all_at_once())

    def items(self) -> ItemsView[Key, IntersectionResult]:
        return ItemsView(self._all_at_once())

    def _all_at_once(self) -> "_Intersections":
        return _Intersections(self._closed, rough=len(self._closed.names) > _ALL_REFINED_UP_TO)

    def __iter__(self) -> Iterator[Key]:
        count = len(self._closed.names)
        return (tuple(row) for size in range(1, count + 1) for row in subsets(count, size)[0].tolist())

    def __len__(self) -> int:
        return (1 << len(self._closed.names)) - 1

    def __repr__(self) -> str:
        return repr(self._closed.intersections_frame())


def simultaneous_bounds(result: ClosedTestResult, *, progress: Progress | None = None) -> Floats:
    """`result.bounds`, with progress."""
    estimates, plan, count = result.estimates, result.plan, len(result.z)
    needed = result._numbers.needed_scores(progress)
    reach = plan.signs_for(count) * z_to_t(needed, estimates.df) * estimates.standard_errors
    margins = natural_margins(plan.margins_for(count), estimates.ratio)
    return read_only(np.where(needed == result.z, margins, natural_scale(estimates.theta - reach, estimates.ratio)))


def weights_word(plan: Plan) -> str:
    """What an intersection's weights are called under a plan."""
    return "shares of α" if plan.graph else "weights"


def decision(rejected: bool) -> str:
    """A decision in words."""
    return "rejected" if rejected else "not rejected"
