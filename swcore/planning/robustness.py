"""The power of strategies and weights if the assumptions are wrong."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import get_args

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.formatting import label
from swcore.common.messages import InputError, error_prefix, listed, shown
from swcore.common.progress import Progress, part, parts
from swcore.design.assumptions import Assumptions
from swcore.design.design import Design, with_endpoints
from swcore.design.endpoints import has_small_sample_test
from swcore.design.scenarios import AS_ASSUMED, endpoint_correlations
from swcore.design.success import Success, needs_only_one, success_members
from swcore.graphs.graph import fixed_order, in_order
from swcore.inputs.plan import Plan, has_interim_looks, reweighted, with_weight
from swcore.inputs.scales import natural_scale, working_margins
from swcore.planning.best_order import best_order
from swcore.planning.optimal_weights import Over, optimal_weights, rejection_probabilities
from swcore.planning.outcomes import ClosedPower, success_scores
from swcore.planning.power import closed_power, power_model
from swcore.planning.power_model import PowerModel
from swcore.planning.strategies import Appraisal, Strategy

_BEST = {"mean": "on average", "worst": "at worst"}
_NO_EFFECT = 1e-12  # a drift this small is an effect at its margin, but for floating-point noise


def scenario_powers(
    assumed: Assumptions, n: float, plans: Sequence[Plan], *, progress: Progress | None = None
) -> dict[str, list[ClosedPower]]:
    """The power of each plan with `n` subjects, as assumed and in each named scenario."""
    return _powers(assumed.designs(), n, plans, progress)


def robust_strategies(
    assumed: Assumptions, n: float, success: Success, *, weights: bool, progress: Progress | None = None
) -> list[Strategy]:
    """The fixed orders, and if asked the chosen test's `weights`, that are best on average and at worst.

    They are found for a single look, and have the plan's looks.
    """
    designs, plan = list(assumed.designs().values()), assumed.plan
    if len(assumed.design.names) == 1:
        return []
    aims: dict[Plan, list[str]] = {}  # one plan may be best in both senses
    for over, step in parts(get_args(Over), progress):
        if weights and not fixed_order(plan.graph):
            best = optimal_weights(designs, n, plan.without_looks(), success=success, over=over, progress=step)
            aims.setdefault(reweighted(plan, best.weights), []).append(_BEST[over])
        order = best_order(designs, n, plan, success, over)
        aims.setdefault(plan.with_graph(in_order(order)), []).append(_BEST[over])
    tuned = []
    limit = ", for a single look" if has_interim_looks(plan) else ""
    for best_plan, words in aims.items():
        among = "best order" if fixed_order(best_plan.graph) else "this test’s best"
        tuned.append(Strategy(best_plan, f"{among} {listed(words)}{limit}"))
    return sorted(tuned, key=lambda strategy: bool(strategy.order))


def contenders(appraisals: Sequence[Appraisal], tuned: Sequence[Strategy]) -> list[Strategy]:
    """The chosen strategy, the others that were compared, and the `tuned` ones, which replace any with their plan."""
    chosen, *others = (appraisal.strategy for appraisal in appraisals)
    tuned_plans = {strategy.plan for strategy in tuned}
    return [chosen, *(other for other in others if other.plan not in tuned_plans), *tuned]


def sensitivity(
    assumed: Assumptions, n: float, plans: Sequence[Plan], *, progress: Progress | None = None
) -> dict[str, list[ClosedPower]]:
    """The power of each plan if the assumptions are wrong in one way at a time.

    The variances stay as they are, unless the design has several arms, a t-test or a score test. Those need endpoints,
    so such a design is built anew from its changed endpoints, and a change that their risks do not allow is left out.
    So is one whose correlations do not fit the information fractions of the looks.
    """
    design, count = assumed.design, len(assumed.design.names)
    margins = working_margins(assumed.plan.margins_for(count), design.ratio, design.names)
    corr, signs = endpoint_correlations(design, assumed.plan)
    changes = {}
    for j in range(count):
        for kept, words in ((0.75, "a quarter closer to its margin"), (0, "absent (at its margin)")):
            effects = np.where(np.arange(count) == j, margins + kept * (design.effects - margins), design.effects)
            changes[f"{label([j])} {words}"] = effects, corr
    if len(corr) > 1:
        # Mixtures of valid correlation matrices are valid, which a shift of every correlation need not be.
        changes["Correlations halved"] = design.effects, (corr + np.eye(len(corr))) / 2
        more = (2 * corr + np.outer(signs, signs)) / 3
        changes["Benefits more correlated (⅓ of the way to 1)"] = design.effects, more
    designs = {AS_ASSUMED: design}
    for title, change in changes.items():
        with suppress(InputError):
            changed = _changed(design, *change)
            power_model(changed, assumed.plan)
            designs[title] = changed
    return _powers(designs, n, plans, progress)


def _changed(design: Design, effects: Floats, corr: Floats) -> Design:
    protocol = design.protocol
    if protocol and (protocol.arms or any(map(has_small_sample_test, protocol.endpoints))):
        stated = zip(protocol.endpoints, natural_scale(effects, design.ratio).tolist(), strict=True)
        return with_endpoints(protocol, [endpoint.with_effect(effect) for endpoint, effect in stated], corr)
    sd = np.sqrt(np.diag(design.sigma))
    return Design(effects, corr * np.outer(sd, sd), design.names, ratio=design.ratio)


def ruled_out(assumed: Assumptions, success: Success) -> list[str]:
    """The scenarios in which this success would take the rejection of a true hypothesis."""
    names = []
    for name, design in assumed.designs().items():
        real = PowerModel(design, assumed.plan.without_looks().with_test("bonferroni")).drift > _NO_EFFECT
        needed = real[list(success_members(success, len(real)))]
        possible = needed.any() if needs_only_one(success) or success == "expected" else needed.all()
        if not possible:
            names.append(name)
    return names


def fair_measure(assumed: Assumptions) -> Success:
    """What to compare across the scenarios: the success or, if some scenario rules that out, the mean power."""
    return "expected" if ruled_out(assumed, assumed.success) else assumed.success


def trade_off(assumed: Assumptions, n: float, j: int, *, progress: Progress | None = None) -> tuple[Floats, Floats]:
    """A grid of weights for hypothesis j, and at [weight, k] the power of each hypothesis and then of the success.

    The other hypotheses keep their proportions.
    """
    model = PowerModel(assumed.design, assumed.plan)
    grid = np.linspace(0, 1, 41 if model.count <= 3 else 11)
    weightings = np.array([with_weight(model.weights, j, weight) for weight in grid])
    successes: list[Success] = [*((k,) for k in range(model.count)), assumed.success]
    scores = np.column_stack([success_scores(success, model.count) for success in successes])
    return grid, rejection_probabilities([model], n, weightings, part(progress))[0] @ scores


def _powers(
    designs: Mapping[str, Design], n: float, plans: Sequence[Plan], progress: Progress | None
) -> dict[str, list[ClosedPower]]:
    results = {}
    for (name, design), step in parts(list(designs.items()), progress):
        with error_prefix(f"The scenario {shown(name)} cannot be used."):
            results[name] = [closed_power(design, n, plan, progress=report) for plan, report in parts(plans, step)]
    return results
