"""A trial's plan with the results of its looks so far, checked against each other and lined up by hypothesis."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.messages import InputError, counted, listed, shown, some
from swcore.inference.sequential.intersection_looks import IntersectionLooks
from swcore.inference.standardise import standardise_estimates
from swcore.inputs.estimates import Estimates, pvalues_only
from swcore.inputs.looks import Looks, Row, by_look, check_rising, checked_rows, has_rows, row_of
from swcore.inputs.plan import Plan

# Observed information that misses the planned by more than these factors is most likely in another unit.
_SURPRISING = 2
_IMPLAUSIBLE = 10


@dataclass(frozen=True)
class InterimAnalysis:
    """The arguments of `sequential_test`, and whether each effect is a `ratio`. There may be no results yet."""

    results: tuple[Estimates, ...]
    plan: Plan
    observed: Sequence[Any] | Floats | None
    names: tuple[str, ...]
    ratio: tuple[bool, ...]

    z: Floats = field(init=False, compare=False)
    """At [look, hypothesis], as `correlations` is at [look, i, j]. Both are NaN for a hypothesis that a look lacks."""
    correlations: Floats = field(init=False, compare=False)
    information: tuple[Row, ...] = field(init=False, compare=False)
    """A row for each hypothesis over the looks so far. It is as planned if none is `observed`."""
    notes: tuple[str, ...] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        self.plan.check_count(len(self.names))
        self.plan.check_order(self.names)
        _check_results(self.results, self.looks, self.names)
        z, correlations = _lined_up(self.results, self.plan, self.names)
        information, notes = _information(self.observed, z, self.looks, self.names)
        object.__setattr__(self, "z", z)
        object.__setattr__(self, "correlations", correlations)
        object.__setattr__(self, "information", tuple(information))
        object.__setattr__(self, "notes", (*notes, *_repeated_results(self.results)))

    @property
    def looks(self) -> Looks:
        """The plan's, or else a single one."""
        return self.plan.looks or Looks([1])

    @property
    def has_effects(self) -> bool:
        """Whether any look has more than p-values."""
        return not all(map(pvalues_only, self.results))

    def intersections(self) -> IntersectionLooks:
        """How each intersection is tested. A test that cannot use the plan's looks is refused."""
        return IntersectionLooks(self.plan, len(self.names), self.information)


def _check_results(results: Sequence[Estimates], looks: Looks, names: Sequence[str]) -> None:
    """Refuse results that the plan does not provide for, and a hypothesis that changes its scale."""
    if len(results) > looks.count:
        raise InputError(
            f"There are results for {counted(len(results), 'look')}, but the plan has {looks.count}. "
            "Remove the extra results, or give the plan all its looks."
        )
    is_ratio: dict[str, bool] = {}
    for k, estimates in enumerate(results):
        if unknown := [name for name in estimates.names if name not in names]:
            raise InputError(
                f"Look {k + 1} has {listed(map(shown, unknown))}, but the plan’s hypotheses are "
                f"{listed(map(shown, names))}. Give each hypothesis the same name at every look."
            )
        for name, ratio in zip(estimates.names, estimates.ratio, strict=True):
            if row_of(looks.information, names.index(name))[k] is None:
                raise InputError(
                    f"Look {k + 1} has a result for {shown(name)}, which the plan does not analyse then. "
                    "Remove that result, or give the plan its information at that look."
                )
            if not pvalues_only(estimates) and is_ratio.setdefault(name, ratio) != ratio:
                raise InputError(
                    f"{shown(name)} is a ratio at some looks and not at others. Give it on one scale at all of them."
                )


def _lined_up(results: Sequence[Estimates], plan: Plan, names: Sequence[str]) -> tuple[Floats, Floats]:
    """Each look's z-scores and correlations in the plan's order."""
    count = len(names)
    margins, directions = plan.margins_for(count), plan.directions_for(count)
    z, correlations = np.full((len(results), count), np.nan), np.full((len(results), count, count), np.nan)
    for k, estimates in enumerate(results):
        places = [names.index(name) for name in estimates.names]
        nulls = Plan("bonferroni", margins=margins[places], direction=[directions[j] for j in places])
        if pvalues_only(estimates):  # they hold their margins and directions, which other looks may still need
            nulls = Plan("bonferroni")
        z[k, places], correlations[k][np.ix_(places, places)] = standardise_estimates(estimates, nulls)
    return z, correlations


def _information(observed: object, z: Floats, looks: Looks, names: Sequence[str]) -> tuple[list[Row], list[str]]:
    """Each hypothesis's information at the looks where it has a z-score, and notes on it."""
    given = looks.information if observed is None else checked_rows(observed, "observed information")
    if has_rows(given) and len(given) != len(names):
        raise InputError(
            f"The observed information has {counted(len(given), 'row')} for {len(names)} hypotheses. "
            "Give one row for all, or a row each, with a number for each look."
        )
    rows, notes = [], []
    for j, name in enumerate(names):
        amounts = row_of(given, j)
        if not len(z) <= len(amounts) <= looks.count:
            raise InputError(
                f"The observed information has {counted(len(amounts), 'look')}, and there are results for "
                f"{len(z)}. Give a number for each look with results."
            )
        has_result = ~np.isnan(z[:, j])
        for k in np.flatnonzero(has_result):
            if amounts[k] is None:
                raise InputError(f"{shown(name)} has a result at look {k + 1}, but no observed information. Enter it.")
        row = tuple(amounts[k] if has_result[k] else None for k in range(len(z)))
        check_rising(row, f"The observed information of {shown(name)}")
        notes += _against_plan(by_look(row), by_look(row_of(looks.information, j)), name, timed=bool(looks.times))
        rows.append(row)
    return rows, notes


def _against_plan(observed: dict[int, float], planned: dict[int, float], name: str, *, timed: bool) -> list[str]:
    """Refuse information in another unit than the plan's, and say where it changes the plan much."""
    notes = []
    last, final = max(planned.items())
    for k, amount in observed.items():
        expected = planned[k]
        both = f"The information of {shown(name)} at look {k + 1} is {amount:g}, where the plan has {expected:g}"
        factor = max(amount / expected, expected / amount)
        if factor > _IMPLAUSIBLE:
            raise InputError(f"{both}. Give both in one unit: events, subjects or fractions.")
        if factor > _SURPRISING:
            notes.append(f"{both}. Check that both are in one unit.")
        if amount >= final and k < last and not timed:
            notes.append(f"{both} and ends at {final:g}. So that look spends all of its α, and later ones have none.")
    return notes


def _repeated_results(results: Sequence[Estimates]) -> list[str]:
    """Warn of an earlier look's numbers at a later one, which tests them at a boundary that they have not earned.

    They are not refused, since rounded results of close looks can coincide. P-values alone do so too often to tell.
    """
    first_looks: dict[tuple[str, str], int] = {}
    repeated: dict[tuple[int, int], list[str]] = {}
    for k, estimates in enumerate(results):
        if pvalues_only(estimates):
            continue
        for name, theta, error in zip(estimates.names, estimates.theta, estimates.standard_errors, strict=True):
            numbers = f"{theta:.7g} {error:.7g}"  # another form of the same results differs in the last digits
            first = first_looks.setdefault((name, numbers), k)
            if first < k:
                repeated.setdefault((first, k), []).append(name)
    return [
        f"Look {k + 1} has the same estimate and standard error as look {first + 1} for {some(names)}, though it has "
        "more information. If those are the earlier data again, the decisions are not valid: enter the later results."
        for (first, k), names in repeated.items()
    ]
