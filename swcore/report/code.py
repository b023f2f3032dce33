"""Python that reproduces an analysis, and R that checks it with the authors' own software."""

from collections.abc import Iterable
from dataclasses import asdict

import numpy as np

from swcore.inference.results import ClosedTestResult
from swcore.inputs.assumptions import Assumptions
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import Plan
from swcore.inputs.types import Floats

_LAVA_LIMIT = 15


def python_code(estimates: Estimates, plan: Plan, assumed: Assumptions | None) -> str:
    """A script that leaves the closed test in `result`. Names enter it only as quoted literals."""
    lines = [
        "import swcore",
        "",
        "estimates = swcore.Estimates(",
        *_arguments(theta=estimates.theta.tolist(), vcov=estimates.vcov, names=list(estimates.names)),
        ")",
        *_plan("plan", plan),
        "result = swcore.closed_test(estimates, plan)",
        "print(result)",
    ]
    if assumed:
        design = assumed.design
        lines += [
            "",
            "design = swcore.Design(",
            *_arguments(effects=design.effects.tolist(), sigma=design.sigma, names=list(design.names)),
            ")",
            *_plan("design_plan", assumed.plan),
            f"print(swcore.closed_power(design, {assumed.n!r}, design_plan))",
            "try:",
            f"    print(swcore.sample_size(design, design_plan, power={assumed.power!r}, success={assumed.success!r}))",
            "except swcore.InputError as problem:",
            "    print(problem)",
        ]
    return "\n".join(lines) + "\n"


def _plan(variable: str, plan: Plan) -> list[str]:
    return [f"{variable} = swcore.Plan(", *_arguments(**asdict(plan)), ")"]


def _arguments(**values: object) -> list[str]:
    lines = []
    for name, value in values.items():
        if isinstance(value, np.ndarray):
            lines += [f"    {name}=[", *(f"        {row!r}," for row in value.tolist()), "    ],"]
        else:
            lines.append(f"    {name}={value!r},")
    return lines


def r_obstacle(result: ClosedTestResult) -> str | None:
    """Why `targeted` and `lava` cannot express the analysis, if they cannot."""
    weights = result.plan.weights_for(len(result.names))
    if result.plan.test != "signed_wald":
        return "the paper’s R code covers the signed Wald test, and this analysis uses another"
    if len(weights) > _LAVA_LIMIT:
        return f"lava’s closed_testing takes at most {_LAVA_LIMIT} hypotheses"
    if not weights.all():
        return "targeted has no rule for an intersection whose weights are all zero"
    if np.linalg.eigvalsh(result.correlation)[0] < 1e-9:
        return "the correlation is singular, where targeted uses a pseudo-inverse and so computes another statistic"
    return None


def r_code(result: ClosedTestResult) -> str:
    """The calls of the paper's appendix. They know only “higher is better”, so the other effects change sign."""
    estimates, plan, count = result.estimates, result.plan, len(result.names)
    rows = ",\n".join(f"  {_vector(row)}" for row in estimates.vcov)
    return f"""\
# install.packages(c("targeted", "lava"))  # targeted >= 0.6, lava >= 1.8.2
theta <- {_vector(estimates.theta)}
V <- rbind(
{rows}
)
margins <- {_vector(plan.margins_for(count))}
benefit <- {_vector(plan.signs_for(count))}  # -1 where lower is better
e <- lava::estimate(
  coef = benefit * theta, vcov = V * outer(benefit, benefit),
  labels = c({", ".join(map(_r_string, estimates.names))})
)
set.seed(1)
adjusted <- lava::closed_testing(
  e, test = targeted::test_intersection_sw,
  noninf = benefit * margins, weights = {_vector(plan.weights_for(count))}, nsim.null = 1e5
)
summary(adjusted)
"""


def _vector(values: Floats) -> str:
    numbers: Iterable[float] = values.tolist()
    return f"c({', '.join(repr(value).removesuffix('.0') for value in numbers)})"


def _r_string(text: str) -> str:
    """A literal in plain ASCII, which R reads the same in every locale."""

    def escaped(character: str) -> str:
        if character in '"\\':
            return "\\" + character
        return character if " " <= character <= "~" else f"\\U{{{ord(character) or 0xFFFD:x}}}"

    return f'"{"".join(map(escaped, text))}"'
