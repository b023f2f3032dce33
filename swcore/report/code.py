"""Python that reproduces a report. Names enter it only as quoted literals."""

from scipy.special import ndtr

from swcore.inputs.assumptions import Assumptions
from swcore.inputs.estimates import Estimates, has_correlations, pvalues_only, vcov_cells
from swcore.inputs.plan import Plan


def analysis_code(estimates: Estimates, plan: Plan) -> str:
    """Lines that leave the closed test in `result`, from the results in the form in which they were given."""
    given, names = estimates.given, list(estimates.names)
    correlations = estimates.correlation.round(15).tolist() if has_correlations(estimates) else None
    ratio = {"ratio": list(estimates.ratio)} if any(estimates.ratio) else {}
    if given and given.form == "intervals" and not estimates.df:
        values, lower, upper, level = map(list, zip(*given.rows, strict=True))
        ends = {"estimates": values, "lower": lower, "upper": upper, "level": level}
        lines = call("estimates", "Estimates.from_intervals", **ends, correlations=correlations, names=names, **ratio)
    elif given and pvalues_only(estimates):
        pvalues = [row[0] for row in given.rows] if given.form == "pvalues" else ndtr(-estimates.theta).tolist()
        lines = call("estimates", "Estimates.from_pvalues", pvalues=pvalues, correlations=correlations, names=names)
    else:
        df = {"df": list(estimates.df)} if estimates.df else {}
        theta, vcov = estimates.theta.tolist(), vcov_cells(estimates.vcov)
        lines = call("estimates", "Estimates", theta=theta, vcov=vcov, names=names, **ratio, **df)
    bounds = "" if pvalues_only(estimates) else "print(result.bounds)\n"
    return f"\n{lines}{plan_code('plan', plan)}result = swcore.closed_test(estimates, plan)\nprint(result)\n{bounds}"


def design_code(assumed: Assumptions) -> str:
    """Lines that print a design's power and sample size."""
    design = assumed.design
    return (
        "\n"
        + call(
            "design", "Design", effects=design.effects.tolist(), sigma=design.sigma.tolist(), names=list(design.names)
        )
        + plan_code("design_plan", assumed.plan)
        + f"print(swcore.closed_power(design, {assumed.n!r}, design_plan))\n"
        "try:\n"
        f"    print(swcore.sample_size(design, design_plan, power={assumed.power!r}, success={assumed.success!r}))\n"
        "except swcore.InputError as problem:\n"
        "    print(problem)\n"
    )


def plan_code(variable: str, plan: Plan) -> str:
    """Lines that build a plan."""
    fields = {name: getattr(plan, name) for name in ("test", "weights", "margins", "direction", "alpha")}
    lines = call(variable, "Plan", **fields)
    if plan.graph:
        transitions = [list(row) for row in plan.graph.transitions]
        lines += call("graph", "Graph", weights=list(plan.graph.weights), transitions=transitions)
        lines += f"{variable} = {variable}.with_graph(graph)\n"
    return lines


def call(variable: str, function: str, **arguments: object) -> str:
    """An assignment of a call to `swcore`, with an argument on each line and a matrix's rows on theirs."""
    lines = [f"{variable} = swcore.{function}("]
    for name, value in arguments.items():
        if isinstance(value, list) and isinstance(value[0], list):
            lines += [f"    {name}=[", *(f"        {row!r}," for row in value), "    ],"]
        else:
            lines.append(f"    {name}={value!r},")
    return "\n".join([*lines, ")", ""])
