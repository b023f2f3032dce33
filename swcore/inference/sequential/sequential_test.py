"""The closed test over interim looks, and its result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from swcore.common.arrays import Flags, Floats, read_only
from swcore.common.checks import entries, hypothesis_names, instance, is_list
from swcore.common.formatting import format_p, mention, text_table
from swcore.common.messages import InputError, listed, shown
from swcore.common.progress import Progress, part, parts
from swcore.common.value import Value
from swcore.inference.adjusted.pvalue_table import TOLERANCE, is_borderline
from swcore.inference.closure import closed_test
from swcore.inference.registry import procedure_name
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inference.sequential.repeated_pvalues import LARGEST_JOINT_P, RepeatedPValues
from swcore.inference.standardise import check_correlations, plan_notes
from swcore.inputs.estimates import Estimates, pvalues_only
from swcore.inputs.looks import boundaries_at, row_of
from swcore.inputs.plan import TEST_NAMES, Plan
from swcore.inputs.scales import natural_scale, z_to_t

OVERSTATES = "An estimate from a trial that is stopped early for benefit tends to overstate the effect."


@dataclass(frozen=True, eq=False, repr=False)
class SequentialResult(Value):
    """A closed test after the looks so far. A hypothesis that is rejected at one look stays rejected."""

    names: tuple[str, ...]
    plan: Plan
    notes: tuple[str, ...]
    _interim: InterimAnalysis
    _adjusted: Floats  # at [look, hypothesis], as is the next
    _repeated: Floats

    def _content(self) -> tuple[object, ...]:
        return self.names, self.plan, self._interim.information, self._interim.results

    @property
    def adjusted_pvalues(self) -> Floats:
        """The smallest α at which each hypothesis has been rejected by now. One from 0.5 up may be given as 1."""
        latest: Floats = self._adjusted[-1].copy()
        return read_only(latest)

    @property
    def rejected(self) -> Flags:
        """Whether each hypothesis has been rejected by now."""
        return read_only(self.adjusted_pvalues <= self.plan.alpha)

    @property
    def rejected_at(self) -> tuple[int | None, ...]:
        """For each hypothesis, the look that rejected it, counted from 0, or None."""
        by_look = self._adjusted <= self.plan.alpha
        return tuple(int(column.argmax()) if column.any() else None for column in by_look.T)

    def to_frame(self) -> pd.DataFrame:
        """A row for each hypothesis, as at the latest `look` that analysed it.

        `lower` and `upper` are the repeated confidence interval of level 1 − 2α, not adjusted for multiplicity.
        """
        latest = by_look_frame(self).groupby("hypothesis").tail(1).set_index("hypothesis").reindex(self.names)
        return latest.assign(
            look=latest["look"].astype("Int64"),
            adjusted_pvalue=self.adjusted_pvalues,
            rejected=self.rejected,
            rejected_at=pd.array(self.rejected_at, dtype="Int64"),
        )

    def conclusion(self) -> str:
        """The answer in a sentence."""
        done, total = len(self._interim.results), self._interim.looks.count
        opening = f"After look {done} of {total}, at one-sided α = {self.plan.alpha:g},"
        by_look: dict[int | None, list[str]] = {}
        for j, look in enumerate(self.rejected_at):
            by_look.setdefault(look, []).append(mention(self.names, j))
        kept = by_look.pop(None, [])
        if not by_look:
            return f"{opening} no hypothesis is rejected."
        rejected = [f"{listed(by_look[look])} at look {look + 1}" for look in range(total) if look in by_look]
        but_not = f", but not {listed(kept, 'or')}" if kept else ""
        return f"{opening} the closed test rejects {', and '.join(rejected)}{but_not}."

    def __repr__(self) -> str:
        rows = [
            (name, format_adjusted(p, self.plan.alpha), decision_at(look))
            for name, p, look in zip(self.names, self.adjusted_pvalues, self.rejected_at, strict=True)
        ]
        table = text_table(["Hypothesis", "Adjusted p", "Decision"], rows)
        return "\n".join(
            [f"Closed test over looks: {procedure_name(self.plan)}", table, self.conclusion(), *self.notes]
        )


def format_adjusted(p: float, alpha: float) -> str:
    """An adjusted or repeated p-value over looks. A large one is not computed, and says nothing."""
    return f"≥ {LARGEST_JOINT_P:g}" if p >= LARGEST_JOINT_P else format_p(p, alpha)


def decision_at(look: int | None) -> str:
    """The words for an entry of `rejected_at`."""
    return "not rejected" if look is None else f"rejected at look {look + 1}"


def sequential_test(
    estimates: Sequence[Estimates],
    plan: Plan,
    *,
    observed: Sequence[Any] | Floats | None = None,
    names: Sequence[str] | None = None,
    progress: Progress | None = None,
) -> SequentialResult:
    """Test each hypothesis at the looks so far, with the family-wise error held at α over all planned looks.

    Parameters
    ----------
    estimates : an `Estimates` for each look so far, from all data up to that look. A look may hold some of the
        hypotheses, matched by name.
    plan : with its `looks`. Its test is "bonferroni", "min_p" or "signed_wald".
    observed : the information at each look so far, in the plan's unit: one row for all hypotheses, or a row each.
        Without it, the information is taken to be as planned.
    names : all hypotheses in the plan's order; by default those of the first look.
    progress : receives the fraction done. An exception raised in it cancels the work.

    Returns
    -------
    A result with `.rejected`, `.rejected_at`, `.adjusted_pvalues`, `.to_frame()`, and `.notes` that must be read.
    Adjusted p-values are good to 1% or better.

    References
    ----------
    Maurer and Bretz (2013), Statistics in Biopharmaceutical Research 5, 311–320, for Bonferroni. Anderson, Guo, Zhao
    and Sun (2022), Biometrical Journal 64, 1219–1239, for min-p. The signed Wald test over looks is our extension.

    Examples
    --------
    >>> from swcore import Looks
    >>> plan = Plan("bonferroni", looks=Looks([0.5, 1]))
    >>> first, second = Estimates([3.5, 1.0], np.eye(2)), Estimates([3.9, 2.1], np.eye(2))
    >>> sequential_test([first, second], plan).rejected_at
    (0, 1)
    """
    instance(plan, Plan, "The plan")
    if not is_list(estimates) or not (given := entries(estimates, "The results")):
        raise InputError("Give a list with an Estimates for each look so far, even if there is just one.")
    for k, result in enumerate(given):
        instance(result, Estimates, f"The result of look {k + 1}")
    if plan.looks is None and len(given) > 1:
        raise InputError(f"There are results for {len(given)} looks, but the plan has none. Give it looks=Looks(…).")
    all_names = given[0].names if names is None else hypothesis_names(names, len(entries(names, "The names")))
    if names is None:
        try:
            plan.check_count(len(all_names))
        except InputError as problem:
            raise InputError(f"{problem} If the first look lacks some hypotheses, list them all in `names`.") from None
    interim = InterimAnalysis(tuple(given), plan, observed, all_names, ratios_among(given, all_names))
    return closed_test_over_looks(interim, progress=progress)


def closed_test_over_looks(interim: InterimAnalysis, *, progress: Progress | None = None) -> SequentialResult:
    """The test of an analysis that has results."""
    if interim.looks.count == 1:
        return _single_look(interim, progress)
    plan, names, results = interim.plan, interim.names, interim.results
    intersections = interim.intersections()
    pvalues = RepeatedPValues(intersections)
    notes = [note for estimates in results for note in estimates.notes]
    notes += interim.notes
    for k, step in parts(range(len(results)), progress, [(k + 1) ** 2 for k in range(len(results))]):
        _check_look(interim, k, rejected=pvalues.adjusted[-1] <= plan.alpha, joint=bool(intersections.joint.any()))
        pvalues.add_look(interim.z[k], interim.correlations[k], step)
        notes += _precision_notes(pvalues, plan.alpha, names, k)
    part(progress)(1)

    adjusted, repeated = np.array(pvalues.adjusted[1:]), np.array(pvalues.of_hypotheses[1:])
    notes += plan_notes(plan, interim.correlations[-1], names, ratios_among(results, names))
    notes += intersections.assumption_notes()
    if len(results) < interim.looks.count and (adjusted <= plan.alpha).any():
        notes.append(OVERSTATES)
    return SequentialResult(names, plan, tuple(dict.fromkeys(notes)), interim, adjusted, repeated)


def ratios_among(results: Sequence[Estimates], names: Sequence[str]) -> tuple[bool, ...]:
    """For each of `names`, whether any of the results gives its effect as a ratio."""
    ratios = {name for result in results for name, ratio in zip(result.names, result.ratio, strict=True) if ratio}
    return tuple(name in ratios for name in names)


def repeated_by_look(result: SequentialResult) -> Floats:
    """At [look, hypothesis], the repeated p-value of the latest look so far that analysed the hypothesis."""
    return result._repeated


def by_look_frame(result: SequentialResult) -> pd.DataFrame:
    """A row for each hypothesis at each look that analysed it."""
    interim = result._interim
    boundaries = boundaries_at(interim.looks, result.plan.alpha, interim.information)
    frames = []
    for k, estimates in enumerate(interim.results):
        places = [result.names.index(name) for name in estimates.names]
        theta = np.full(len(places), np.nan) if pvalues_only(estimates) else estimates.theta
        half_width = z_to_t(boundaries[places, k], estimates.df) * estimates.standard_errors
        columns = {
            "hypothesis": estimates.names,
            "look": k,
            "information": [interim.information[j][k] for j in places],
            "estimate": natural_scale(theta, estimates.ratio),
            "lower": natural_scale(theta - half_width, estimates.ratio),
            "upper": natural_scale(theta + half_width, estimates.ratio),
            "z": interim.z[k, places],
            "repeated_pvalue": result._repeated[k, places],
            "adjusted_pvalue": result._adjusted[k, places],
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def _check_look(interim: InterimAnalysis, k: int, *, rejected: Flags, joint: bool) -> None:
    """Refuse a look that lacks a planned result which still matters, or correlations that a `joint` test needs."""
    plan, names = interim.plan, interim.names
    planned = [j for j in range(len(names)) if row_of(interim.looks.information, j)[k] is not None]
    if missing := [shown(names[j]) for j in planned if np.isnan(interim.z[k, j]) and (joint or not rejected[j])]:
        other = "choose Bonferroni and take" if joint else "take"
        raise InputError(
            f"Look {k + 1} has no result for {listed(missing)}, which the plan analyses then. Enter it, or {other} "
            "it out of that look in the plan."
        )
    if joint and np.isnan(interim.correlations[k]).any():
        raise InputError(
            f"The {TEST_NAMES[plan.test]} test needs the correlations of the estimates, which are unknown at look "
            f"{k + 1}. Give them, or choose Bonferroni, which needs none."
        )
    if joint:
        check_correlations(interim.correlations[k], plan, names)


def _precision_notes(pvalues: RepeatedPValues, alpha: float, names: Sequence[str], look: int) -> list[str]:
    adjusted, notes = pvalues.adjusted[-1], []
    borderline = np.flatnonzero(is_borderline(adjusted, pvalues.errors, alpha)).tolist()
    if uncertain := [shown(names[j]) for j in borderline]:
        notes.append(
            f"At look {look + 1}, α lies within the numerical error of an adjusted p-value. The decision on "
            f"{listed(uncertain)} could go either way."
        )
    if (pvalues.errors > TOLERANCE * adjusted).any():
        worst = (pvalues.errors / np.maximum(adjusted, 1e-300)).max()
        notes.append(f"At look {look + 1}, the numerical error of an adjusted p-value may be as large as {worst:.1%}.")
    return notes


def _single_look(interim: InterimAnalysis, progress: Progress | None) -> SequentialResult:
    """With no interim look this is `closed_test`, to the last digit."""
    plan, names, estimates = interim.plan, interim.names, interim.results[0]
    if estimates.names != names:
        raise InputError(
            f"The only look has {listed(map(shown, estimates.names))}. Give it all of "
            f"{listed(map(shown, names))}, in that order."
        )
    closed = closed_test(estimates, plan, progress=progress)
    return SequentialResult(names, plan, closed.notes, interim, closed.adjusted_pvalues[None], closed.raw_pvalues[None])
