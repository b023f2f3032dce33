"""From estimates and a plan to the z-scores and correlations on which every test works."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls

from swcore.common.arrays import Floats, Key
from swcore.common.labels import pairing_notes
from swcore.common.messages import InputError, listed, shown
from swcore.graphs.graph import likely_mistakes
from swcore.inference.registry import INTERSECTION_TESTS, procedure_name
from swcore.inference.weighting import weighting_of
from swcore.inputs.covariance import correlation
from swcore.inputs.estimates import Estimates, pvalues_only
from swcore.inputs.plan import TEST_NAMES, TESTS, Plan, all_labels, has_interim_looks
from swcore.inputs.scales import t_to_z, working_margins

_NO_VARIANCE = 1e-8  # of a weighted mean of z-scores: less is what rounding leaves of 0
_IMPLAUSIBLE_Z = 1e50  # only a mix-up of units gives more, and its square must still be a float


def standardise_estimates(estimates: Estimates, plan: Plan) -> tuple[Floats, Floats]:
    """As `standardise`, on the estimates' own terms: ratios, degrees of freedom, or p-values alone."""
    count = len(estimates.names)
    if pvalues_only(estimates) and (plan.margins_for(count).any() or plan.signs_for(count).min() < 0):
        raise InputError(
            "One-sided p-values already hold their margins and directions of benefit, and the plan gives others. "
            "Leave margins and directions out of the plan."
        )
    z, corr = standardise(estimates.theta, estimates.vcov, estimates.names, plan, estimates.ratio)
    return t_to_z(z, estimates.df), corr


def standardise(
    theta: Floats, covariance: Floats, names: Sequence[str], plan: Plan, ratio: Sequence[bool] | None = None
) -> tuple[Floats, Floats]:
    """The z-scores against the margins, signed so that larger is better, and their correlation.

    Every single-look method starts here, so this refuses interim looks, and a correlation that the test cannot use.
    """
    if has_interim_looks(plan):
        raise InputError(
            "The plan has interim looks, and this works with a single look only. Analyse the trial with "
            "sequential_test, or take the looks out of the plan."
        )
    plan.check_order(names)
    signs = plan.signs_for(len(names))
    margins = working_margins(plan.margins_for(len(names)), ratio or [False] * len(names), names)
    with np.errstate(over="ignore"):
        z = signs * (theta - margins) / np.sqrt(np.diag(covariance))
    for name, score in zip(names, z, strict=True):
        if abs(score) > _IMPLAUSIBLE_Z:
            raise InputError(f"{shown(name)} lies {score:.3g} standard errors from its margin. Check their units.")
    corr = correlation(covariance) * np.outer(signs, signs)
    corr[np.abs(corr) > 1 - 1e-15] = np.sign(corr[np.abs(corr) > 1 - 1e-15])
    check_correlations(corr, plan, names)
    return z + 0.0, corr


def check_correlations(corr: Floats, plan: Plan, names: Sequence[str]) -> None:
    """Refuse correlations that are unknown where the plan's test needs them, or that make its statistic unbounded."""
    if np.isnan(corr).any():
        if needs_correlations(plan, len(names)):
            free = [test for test in TESTS if not INTERSECTION_TESTS[test].needs_correlations]
            others = listed((TEST_NAMES[test] for test in free), "or")
            if not plan.graph:
                others += f" ({listed((procedure_name(plan.with_test(test)) for test in free), 'or')})"
            raise InputError(
                f"The {TEST_NAMES[plan.test]} test needs the correlations of the estimates, which are unknown. "
                f"Give them, or choose {others}, which need none."
            )
    elif culprits := unbounded(corr, plan):
        raise InputError(
            f"{listed(shown(names[j]) for j in culprits)} cancel exactly: with their directions of benefit, a sum of "
            f"them has no variance (as with a correlation of −1), so the {TEST_NAMES[plan.test]} statistic is "
            "unbounded. Check their directions and correlations, put them in a fixed order, or choose another test."
        )


def obstacle(estimates: Estimates, plan: Plan) -> str | None:
    """Why the plan cannot be run on these estimates, if it cannot."""
    try:
        standardise_estimates(estimates, plan)
    except InputError as problem:
        return str(problem)
    return None


def needs_correlations(plan: Plan, count: int) -> bool:
    """Whether a plan's test uses the correlations. In a fixed order none does."""
    weighting = weighting_of(plan, count)
    return weighting.test.needs_correlations and bool(weighting.together().any())


def plan_notes(plan: Plan, corr: Floats, names: Sequence[str], ratio: Sequence[bool]) -> tuple[str, ...]:
    """What the user must be told about using this plan on these hypotheses."""
    weighting = weighting_of(plan, len(names))
    notes = [
        *weighting.test.notes(corr, weighting.together(), names),
        *(likely_mistakes(plan.graph) if plan.graph else ()),
    ]
    if names != tuple(f"H{j + 1}" for j in range(len(names))):
        notes += pairing_notes(names, all_labels(plan))
    if any(ratio) and plan.direction == "higher":  # the default, which a hazard ratio seldom wants
        ratios = listed(shown(name) for name, flag in zip(names, ratio, strict=True) if flag)
        notes.append(
            f"A higher ratio is taken to be better for {ratios}. For the hazard or risk of a harmful event, lower is. "
            "Give the plan a direction of benefit for each hypothesis."
        )
    return tuple(notes)


def unbounded(corr: Floats, plan: Plan) -> Key:
    """The hypotheses that would make the statistic of the plan's test unbounded, if any would."""
    if not INTERSECTION_TESTS[plan.test].needs_variance or not cancelling(corr):
        return ()
    for _, stack, _ in weighting_of(plan, len(corr)).stacks():
        for members in np.unique(stack, axis=0) if plan.graph else [np.arange(len(corr))]:
            if culprits := cancelling(corr[np.ix_(members, members)]):
                return tuple(members[list(culprits)].tolist())
    return ()


def cancelling(corr: Floats) -> Key:
    """The hypotheses in a non-negative combination of the z-scores that has no variance, if there is one."""
    values, vectors = np.linalg.eigh(corr)
    if values[0] > len(corr) * _NO_VARIANCE:
        return ()
    root = (vectors * np.sqrt(np.maximum(values, 0))).T
    mix, _ = nnls(np.vstack([root, np.ones(len(corr))]), np.append(np.zeros(len(corr)), 1), maxiter=10_000)
    return tuple(np.flatnonzero(mix > 1e-4).tolist()) if mix @ corr @ mix < _NO_VARIANCE else ()
