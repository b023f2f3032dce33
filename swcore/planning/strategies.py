"""Testing strategies side by side, for one set of assumptions and on the same points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from swcore.common.arrays import Key
from swcore.common.cache import Cache
from swcore.common.formatting import format_weights, label
from swcore.common.messages import InputError
from swcore.common.progress import Progress, part, parts
from swcore.design.assumptions import Assumptions
from swcore.design.design import Design, with_endpoints
from swcore.design.endpoints import Binary, RiskTest
from swcore.graphs.graph import fixed_order, in_order
from swcore.inference.registry import INTERSECTION_TESTS, procedure_name
from swcore.inference.sequential.intersection_looks import IntersectionLooks
from swcore.inference.standardise import unbounded
from swcore.inputs.estimates import Estimates, has_correlations, pvalues_only
from swcore.inputs.plan import TEST_NAMES, TESTS, Plan, has_interim_looks, reweighted
from swcore.planning.best_order import best_order
from swcore.planning.optimal_weights import optimal_weights
from swcore.planning.outcomes import ClosedPower
from swcore.planning.power import closed_power, power_model
from swcore.planning.sample_size import Enrolment, enrolment, unrounded_size

SEARCH_UNASKED_UP_TO = 4
"""With up to this many hypotheses the best weights are found unasked. With more, the search takes many seconds."""

_SIZES: Cache[float] = Cache(256)  # most strategies stay the same when a weight or the planned n changes
_CURVE_POINTS = 1 << 13  # enough for a curve that looks smooth
_SIMPLEST_FIRST = ("bonferroni", "simes", "min_p", "signed_wald")
# The most complex test comes first, and one that is not in that list counts as more complex than those that are.
_TESTS = [test for test in TESTS if test not in _SIMPLEST_FIRST] + list(reversed(_SIMPLEST_FIRST))


@dataclass(frozen=True)
class Strategy:
    """A plan, and what to call it. `tuned` says in what sense its weights or its order are the best."""

    plan: Plan
    tuned: str = ""

    @property
    def order(self) -> Key:
        """Its fixed order, if it is one."""
        return fixed_order(self.plan.graph)

    @property
    def name(self) -> str:
        """The test. In a fixed order all tests are the same, and over looks none is Holm's or Hommel's procedure."""
        if self.order:
            return "Fixed order"
        return TEST_NAMES[self.plan.test] if has_interim_looks(self.plan) else procedure_name(self.plan)

    @property
    def variant(self) -> str:
        """How α is spread over the hypotheses."""
        if self.order:
            order = ", ".join(label([j]) for j in self.order)
            return f"{order} ({self.tuned})" if self.tuned else order
        graph, weights = self.plan.graph, self.plan.weights
        if graph:
            return f"initial shares {format_weights(graph.weights)} ({self.tuned})" if self.tuned else "your graph"
        if self.tuned:
            return f"weights {format_weights(weights or ())} ({self.tuned})"
        return "equal weights" if weights is None else "chosen weights"

    @property
    def title(self) -> str:
        """The name and the variant together."""
        return f"{self.name}{' ' if self.order else ', '}{self.variant}"

    @property
    def complexity(self) -> tuple[int, int]:
        """A key that sorts from the simplest strategy up: by test, and then equal weights, others and a graph."""
        if self.order:
            return 0, 0
        test_rank = len(_TESTS) - _TESTS.index(self.plan.test)
        if self.plan.graph:
            return test_rank, 2
        return test_rank, 0 if self.plan.weights is None else 1


@dataclass(frozen=True)
class Appraisal:
    """A strategy's `power` at the planned n, and the subjects `needed`. If no number will do, `obstacle` says why.

    A `proviso` says why the strategy may not control the error rate under these assumptions.
    """

    strategy: Strategy
    power: ClosedPower
    needed: Enrolment | None
    obstacle: str = ""
    proviso: str = ""


def appraise(assumed: Assumptions, *, progress: Progress | None = None) -> Appraisal:
    """Sample size and power under the assumptions' plan. Without a planned n, the power is at the n needed."""
    design, plan = assumed.design, assumed.plan
    if plan.weights and len(set(plan.weights)) == 1:
        plan = plan.with_weights(None)
    model = power_model(design, plan)
    try:
        needed, obstacle = _needed(assumed, design, plan, part(progress, 0, 0.75)), ""
    except InputError as problem:
        needed, obstacle = None, str(problem)
    n = assumed.n or (needed and needed.total)
    if not n:
        raise InputError(obstacle)
    proviso = " ".join(INTERSECTION_TESTS[plan.test].notes(model.corr, model.weighting.together(), design.names))
    power = closed_power(design, n, plan, progress=part(progress, 0.75, 1))
    return Appraisal(Strategy(plan), power, needed, obstacle, proviso)


def _needed(assumed: Assumptions, design: Design, plan: Plan, progress: Progress | None) -> Enrolment:
    """The subjects that this design and plan need for the assumptions' goal."""
    target, success = assumed.power, assumed.success
    size = _SIZES.get(
        (design, plan, target, success),
        lambda: unrounded_size(design, plan, power=target, success=success, progress=progress),
    )
    return enrolment(size, assumed.allocation)


def with_other_risk_test(
    assumed: Assumptions, *, progress: Progress | None = None
) -> tuple[RiskTest, Enrolment] | None:
    """The subjects needed if Wald tests replaced the score tests of risks or, where there are none, the reverse.

    None if there is no binary endpoint, or no number of subjects would do.
    """
    protocol = assumed.design.protocol
    tests = {each.test for each in protocol.endpoints if isinstance(each, Binary)} if protocol else set()
    if not protocol or not tests:
        return None
    other: RiskTest = "wald" if "score" in tests else "score"
    endpoints = [replace(each, test=other) if isinstance(each, Binary) else each for each in protocol.endpoints]
    design = with_endpoints(protocol, endpoints, protocol.correlations)
    try:
        return other, _needed(assumed, design, assumed.plan, progress)
    except InputError:
        return None


def compare(assumed: Assumptions, *, progress: Progress | None = None) -> list[Appraisal]:
    """The chosen strategy first, and then the alternatives, with their powers at its n.

    Those are the other tests on the same weights or graph, every test with equal weights, and the best fixed order.
    All have the plan's looks, and a test that cannot have them is left out.
    """
    chosen = appraise(assumed, progress=part(progress, 0, 0.2))
    design, plan = assumed.design, chosen.strategy.plan
    if len(design.names) == 1:
        return [chosen]
    # The best order may depend on n, so it is found near the answer.
    order = best_order([design], chosen.needed.total if chosen.needed else chosen.power.n, plan, assumed.success)
    plans = [] if chosen.strategy.order else [plan.with_test(test) for test in _TESTS]
    plans += [plan.with_weights(None).with_test(test) for test in _TESTS]
    if order != chosen.strategy.order:
        plans.append(plan.with_graph(in_order(order)))
    others = [other for other in _usable(assumed, plans) if other != plan]
    return [chosen] + [
        appraise(replace(assumed, plan=other, n=chosen.power.n), progress=step)
        for other, step in parts(others, part(progress, 0.2, 1))
    ]


def suits_looks(plan: Plan, count: int) -> bool:
    """Whether the plan's test can be run over its looks, if it has any."""
    try:
        if has_interim_looks(plan):
            IntersectionLooks(plan, count)
    except InputError:
        return False
    return True


def _usable(assumed: Assumptions, plans: Sequence[Plan]) -> list[Plan]:
    """Once each, the plans whose tests suit the design's correlations and looks."""
    corr = power_model(assumed.design, assumed.plan).corr
    return [plan for plan in dict.fromkeys(plans) if suits_looks(plan, len(corr)) and not unbounded(corr, plan)]


def at_best_weights(assumed: Assumptions, n: float, *, progress: Progress | None = None) -> list[Appraisal]:
    """Each test with the weights, or the graph's shares, that are best for it near `n` subjects.

    The weights are those for a single look. The sizes and powers allow for any looks.
    """
    base = assumed.plan.with_weights(None) if fixed_order(assumed.plan.graph) else assumed.plan
    plans = _usable(assumed, [base.with_test(test) for test in _TESTS])
    appraisals = []
    for plan, step in parts(plans, progress):
        best = optimal_weights(
            assumed.design, n, plan.without_looks(), success=assumed.success, progress=part(step, 0, 0.8)
        )
        tuned = replace(assumed, plan=reweighted(plan, best.weights), n=assumed.n or n)
        appraisals.append(appraise(tuned, progress=part(step, 0.8, 1)))
    return appraisals


def one_of_each(appraisals: Sequence[Appraisal]) -> list[Appraisal]:
    """The first appraisal of each test, and of a fixed order. After `compare`, those have the chosen weights."""
    first: dict[str, Appraisal] = {}
    for appraisal in appraisals:
        first.setdefault("" if appraisal.strategy.order else appraisal.strategy.plan.test, appraisal)
    return list(first.values())


def _curve_sizes(*marks: float) -> tuple[int, ...]:
    """Sample sizes for a curve that shows all `marks`. The end is round, so that it seldom moves."""
    reach = 1.25 * max(*marks, 20)
    decade = 10 ** np.floor(np.log10(reach))
    end = next(step * decade for step in (1, 1.5, 2, 3, 5, 7.5, 10) if step * decade >= reach)
    return tuple(np.unique(np.ceil(end * np.linspace(0.06, 1, 20) ** 2)).astype(int).tolist())


def power_curves(
    design: Design, appraisals: Sequence[Appraisal], *, progress: Progress | None = None
) -> dict[Strategy, list[ClosedPower]]:
    """Power against n for `one_of_each`, on fewer points than `closed_power` takes: good for drawing."""
    drawn = one_of_each(appraisals)
    sizes = _curve_sizes(drawn[0].power.n, drawn[0].needed.total if drawn[0].needed else 0)
    curves = {}
    for strategy, step in parts([appraisal.strategy for appraisal in drawn], progress):
        model = power_model(design, strategy.plan)
        curves[strategy] = [model.power(n, _CURVE_POINTS, within) for n, within in parts(sizes, step)]
    return curves


def pilot_design(estimates: Estimates) -> Design:
    """The design in which a pilot trial's estimates are the truth."""
    if not has_correlations(estimates) or pvalues_only(estimates):
        raise InputError("A pilot needs estimates with their covariance. Enter the assumptions yourself instead.")
    if estimates.n is None:
        raise InputError("A pilot needs its number of subjects. Enter n on the Estimates page, beside the covariance.")
    return Design(estimates.theta, estimates.vcov * estimates.n, estimates.names, ratio=estimates.ratio)
