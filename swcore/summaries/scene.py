"""What stands beside the geometry picture: the formula, the decisions and the sentences."""

from functools import partial

import numpy as np

from swcore.geometry.scene import REGION_NAMES, Scene
from swcore.inference.results import ClosedTestResult, decision
from swcore.inference.wald_exact import A1, A2, A3, NULL
from swcore.inputs.formatting import format_fixed, format_number, format_p, label, p_is
from swcore.inputs.plan import TEST_NAMES
from swcore.summaries.tables import Column, Table, numbers

BOTH = (0, 1)

_WHERE = {
    NULL: "inside the null, so there is no evidence against it",
    A1: "in A1 and projects onto L1, so only z₁ counts",
    A2: "in A2 and projects onto the corner, so both z-scores count",
    A3: "in A3 and projects onto L2, so only z₂ counts",
}


def scene_sentences(scene: Scene, wald: ClosedTestResult) -> tuple[str, str]:
    """Where the estimate lies, and what the signed Wald test makes of it."""
    own = wald.intersections[BOTH]
    subject = "The estimate" if scene.weight == 0.5 else "After weighting, the estimate"
    verdict = f"H1 ∩ H2 is {decision(own.rejected)} at α = {scene.alpha:g}"
    return (
        f"{subject} lies {_WHERE[scene.region]}.",
        f"Q = {format_number(own.statistic)}, {p_is(own.pvalue, scene.alpha)}: {verdict}. "
        "Drag the blue point in either plane.",
    )


def region_formula(scene: Scene, wald: ClosedTestResult) -> str:
    """LaTeX for Q in the estimate's region, with the numbers filled in."""
    x1, x2 = (f"{value:z.3f}" for value in scene.weights * scene.z)
    a, b, rho = (f"({value})" if value.startswith("-") else value for value in (x1, x2, f"{scene.rho:z.3g}"))
    working = {
        NULL: r"Q &= 0 \text{ since } x_1, x_2 \le 0",
        A1: rf"Q &= x_1^2 = {a}^2",
        A3: rf"Q &= x_2^2 = {b}^2",
        A2: rf"Q &= x_1^2 + \frac{{(x_2 - \rho x_1)^2}}{{1 - \rho^2}} \\ "
        rf"&= {a}^2 + \frac{{({x2} - {rho} \cdot {a})^2}}{{1 - {rho}^2}}",
    }[scene.region]
    result = "" if scene.region == NULL else rf"\\ &= {wald.intersections[BOTH].statistic:.4f}"
    return rf"\small\begin{{aligned}} x &= (w_1 z_1, w_2 z_2) = ({x1},\ {x2}) \\ {working} {result} \end{{aligned}}"


def scene_table(results: list[ClosedTestResult]) -> Table:
    """Each test's p-value for the intersection, and what its closed test rejects."""
    own = [result.intersections[BOTH] for result in results]
    return Table(
        [
            Column("H1 ∩ H2", [TEST_NAMES[result.plan.test] for result in results]),
            numbers("p", [test.pvalue for test in own], partial(format_p, alpha=results[0].plan.alpha)),
            Column("Decision", [_closed_decision(result) for result in results]),
        ]
    )


def _closed_decision(result: ClosedTestResult) -> str:
    if not result.intersections[BOTH].rejected:
        return decision(False)
    singles = [label([j]) for j in BOTH if result.rejected[j]]
    rest = "but neither alone" if not singles else "and so are both" if len(singles) == 2 else f"and so is {singles[0]}"
    return f"{decision(True)}, {rest}"


def dykstra_sentence(scene: Scene, steps: int) -> str:
    """What the latest step of Dykstra's algorithm did."""
    path = scene.dykstra()
    last = min(steps, len(path.points)) - 1
    increment = ", ".join(format_fixed(value, 3) for value in path.increments[last])
    gap = np.linalg.norm(path.points[last] - scene.whitening @ scene.projection)
    return (
        f"Round {last // 2 + 1}: take back the last increment for L{path.half_space[last] + 1}, then project onto that "
        f"half-plane. Whitened, Δ = ({increment}), which leaves {gap:.4f} to the exact projection."
    )


def shares_sentence(scene: Scene, wald: ClosedTestResult) -> str:
    """The p-value as the sum of the three regions' shares."""
    own = wald.intersections[BOTH]
    if own.statistic == 0:
        return "The estimate is inside the null: Q = 0, and p = 1."
    shares = scene.tail_shares(np.array([own.statistic]))[0]
    parts = " + ".join(f"{format_number(shares[region], 3)} from {REGION_NAMES[region]}" for region in (A1, A2, A3))
    return (
        f"With both effects at their margins, the chance of a Q this large is {p_is(own.pvalue, scene.alpha)}: {parts}."
    )
