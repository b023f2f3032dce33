"""Testing strategies side by side, for one set of assumptions."""

from dataclasses import dataclass

import numpy as np

from swcore.inference.rules import procedure_name
from swcore.inputs.assumptions import Assumptions, Success
from swcore.inputs.design import Design
from swcore.inputs.errors import InputError
from swcore.inputs.estimates import Estimates, has_correlations, pvalues_only
from swcore.inputs.formatting import label
from swcore.inputs.plan import Plan, with_share
from swcore.inputs.progress import Progress, part
from swcore.inputs.types import Floats
from swcore.planning.outcomes import PowerResult, success_scores
from swcore.planning.power import PowerModel, closed_power
from swcore.planning.sizing import sample_size
from swcore.planning.weights import weighting_shares

_CURVE_POINTS = 1 << 13


@dataclass(frozen=True)
class Strategy:
    """A plan, and what to call it."""

    plan: Plan

    @property
    def title(self) -> str:
        """The test, and whether it is weighted."""
        name = procedure_name(self.plan)
        return f"{name}, {'equal' if self.plan.weights is None else 'chosen'} weights"


@dataclass(frozen=True)
class Appraisal:
    """A strategy's power at the planned n, and the n that it needs or else the reason why none will do."""

    strategy: Strategy
    power: PowerResult
    needed: int | None
    obstacle: str = ""


def strategies(plan: Plan, *, weighted_rivals: bool = False) -> tuple[Strategy, Strategy, Strategy, Strategy]:
    """Signed Wald with the plan's weights and with equal ones, min-p and Holm. The paper's rivals are unweighted."""
    wald = plan.with_test("signed_wald")
    rival = plan if weighted_rivals else plan.with_weights(None)
    return (
        Strategy(wald),
        Strategy(wald.with_weights(None)),
        Strategy(rival.with_test("min_p")),
        Strategy(rival.with_test("bonferroni")),
    )


def appraise(assumed: Assumptions, *, progress: Progress | None = None) -> Appraisal:
    """Power and sample size under the assumptions' own plan."""
    design, plan = assumed.design, assumed.plan
    power = closed_power(design, assumed.n, plan, progress=part(progress, 0, 0.5))
    try:
        needed = sample_size(
            design, plan, power=assumed.power, success=assumed.success, progress=part(progress, 0.5, 1)
        )
    except InputError as problem:
        return Appraisal(Strategy(plan), power, None, str(problem))
    return Appraisal(Strategy(plan), power, needed)


def curve_sizes(*marks: float) -> tuple[int, ...]:
    """Sample sizes for a curve that shows all `marks`. The end is round, so that it seldom moves."""
    reach = 1.25 * max(*marks, 20)
    decade = 10 ** np.floor(np.log10(reach))
    end = next(step * decade for step in (1, 1.5, 2, 3, 5, 7.5, 10) if step * decade >= reach)
    return tuple(np.unique(np.ceil(end * np.linspace(0.06, 1, 20) ** 2)).astype(int).tolist())


def power_curve(
    design: Design, plan: Plan, sizes: tuple[int, ...], *, progress: Progress | None = None
) -> list[PowerResult]:
    """The power at each size, on fewer points than `closed_power` takes: good for drawing."""
    model, curve = PowerModel(design, plan), []
    for n in sizes:
        curve.append(model.power(n, _CURVE_POINTS))
        part(progress)(len(curve) / len(sizes))
    return curve


def trade_off(assumed: Assumptions, j: int, *, progress: Progress | None = None) -> tuple[Floats, Floats]:
    """Shares of the weight for hypothesis j, and at [share, k] the power of each hypothesis and then of the success.

    The other hypotheses keep their proportions.
    """
    model = PowerModel(assumed.design, assumed.plan)
    shares = np.linspace(0, 1, 41 if model.count <= 3 else 11)
    weightings = np.array([with_share(model.weights, j, share) for share in shares])
    successes: list[Success] = [*((k,) for k in range(model.count)), assumed.success]
    scores = np.column_stack([success_scores(success, model.count) for success in successes])
    return shares, weighting_shares(model, assumed.n, weightings, part(progress)) @ scores


def sensitivity(
    assumed: Assumptions, plans: tuple[Plan, ...], *, progress: Progress | None = None
) -> dict[str, list[PowerResult]]:
    """The power of each plan at the planned n, if the assumptions are off in one way at a time."""
    scenarios, results = _scenarios(assumed.design, assumed.plan), {}
    for i, (title, design) in enumerate(scenarios.items()):
        step = part(progress, i / len(scenarios), (i + 1) / len(scenarios))
        results[title] = [
            closed_power(design, assumed.n, plan, progress=part(step, k / len(plans), (k + 1) / len(plans)))
            for k, plan in enumerate(plans)
        ]
    return results


def pilot_design(estimates: Estimates) -> Design:
    """The design in which a pilot trial's estimates are the truth."""
    if not has_correlations(estimates) or pvalues_only(estimates) or any(estimates.ratio):
        raise InputError("A pilot needs differences with their covariance. Enter the assumptions yourself instead.")
    if estimates.n is None:
        raise InputError("A pilot needs its number of subjects. Enter n on the Estimates page, beside the covariance.")
    return Design(estimates.theta, estimates.vcov * estimates.n, estimates.names)


def _scenarios(design: Design, plan: Plan) -> dict[str, Design]:
    count = len(design.names)
    margins, signs = plan.margins_for(count), plan.signs_for(count)
    scenarios = {"As assumed": design}
    for j in range(count):
        for kept, words in ((0.75, "a quarter closer to its margin"), (0, "absent (at its margin)")):
            effects = np.where(np.arange(count) == j, margins + kept * (design.effects - margins), design.effects)
            scenarios[f"{label([j])} {words}"] = Design(effects, design.sigma, design.names)
    # Mixtures of valid covariances are valid, which a shift of every correlation need not be.
    sd = np.sqrt(np.diag(design.sigma))
    mixtures = {
        "Correlations halved": (design.sigma + np.diag(sd**2)) / 2,
        "Benefits more correlated (⅓ of the way to 1)": (2 * design.sigma + np.outer(signs * sd, signs * sd)) / 3,
    }
    return scenarios | {
        title: Design(design.effects, sigma, design.names) for title, sigma in mixtures.items() if count > 1
    }
