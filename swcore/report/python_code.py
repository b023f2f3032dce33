"""Python that reproduces a report. Names enter it only as quoted literals."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import asdict, fields, is_dataclass
from inspect import signature
from pprint import pformat
from typing import Any

from scipy.special import ndtr

from swcore.design.assumptions import Assumptions, stopping_success
from swcore.design.endpoints import Endpoint
from swcore.design.protocol import Protocol
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inputs.estimates import Estimates, has_correlations, pvalues_only, vcov_cells
from swcore.inputs.plan import Plan
from swcore.inputs.scales import working_margins
from swcore.inputs.source import SHORT_SHA256, Source
from swcore.planning.planned_looks import Boundaries, LookSizes


def analysis_code(estimates: Estimates, plan: Plan) -> str:
    """Lines that leave the closed test in `result`, from the files or else from the results as they were given."""
    bounds = "" if pvalues_only(estimates) else "print(result.bounds)\n"
    inputs = _files_code(estimates.source) if estimates.source else _estimates_code("estimates", estimates)
    inputs += _plan_code("plan", plan)
    return f"\n{inputs}result = swcore.closed_test(estimates, plan)\nprint(result)\n{bounds}"


def interim_code(interim: InterimAnalysis) -> str:
    """Lines that leave the test over the looks so far in `result`. Before any, they print the boundaries."""
    lines = f"\n{_plan_code('plan', interim.plan)}"
    if not interim.results:
        return f"{lines}print(plan.looks.boundaries(plan.alpha))  # of a hypothesis that has all of alpha\n"
    variables = [_Name(f"look_{k + 1}") for k in range(len(interim.results))]
    lines += "".join(map(_estimates_code, variables, interim.results))
    lines += _call(
        "result",
        "sequential_test",
        estimates=variables,
        plan=_Name("plan"),
        observed=interim.observed,
        names=list(interim.names),
    )
    return f"{lines}print(result)\nprint(result.to_frame().to_string())\n"


def _estimates_code(variable: str, estimates: Estimates) -> str:
    given = estimates.given
    names = list(estimates.names)
    correlations = estimates.correlation.round(15).tolist() if has_correlations(estimates) else None
    ratio = {"ratio": list(estimates.ratio)} if any(estimates.ratio) else {}
    if given and given.form == "intervals" and not estimates.df:
        values, lower, upper, level = map(list, zip(*given.rows, strict=True))
        ends = {"estimates": values, "lower": lower, "upper": upper, "level": level}
        return _call(variable, "Estimates.from_intervals", **ends, correlations=correlations, names=names, **ratio)
    if given and pvalues_only(estimates):
        pvalues = [row[0] for row in given.rows] if given.form == "pvalues" else ndtr(-estimates.theta).tolist()
        return _call(variable, "Estimates.from_pvalues", pvalues=pvalues, correlations=correlations, names=names)
    df = {"df": list(estimates.df)} if estimates.df else {}
    theta, vcov = estimates.theta.tolist(), vcov_cells(estimates.vcov)
    return _call(variable, "Estimates", theta=theta, vcov=vcov, names=names, **ratio, **df)


def _files_code(source: Source) -> str:
    """Lines that estimate anew from the trial's files."""
    files = "".join(f"    {name!r},  # SHA-256 {digest[:SHORT_SHA256]}\n" for name, digest in source.files)
    choices = pformat(json.loads(source.choices), width=80, sort_dicts=False)
    return (
        f"files = [  # in the working folder\n{files}]\n"
        f"choices = {textwrap.indent(choices, ' ' * len('choices = ')).lstrip()}\n"
        "estimates = swcore.estimate_from_files(choices, files)\n"
    )


def design_code(assumed: Assumptions, n: float) -> str:
    """Lines that print a design's power, its power in each scenario and its sample size, from the numbers as given."""
    design = assumed.design
    if design.protocol:
        lines = _protocol_code(design.protocol)
    else:
        ratio = {"ratio": list(design.ratio)} if any(design.ratio) else {}
        effects, sigma = design.effects.tolist(), design.sigma.tolist()
        lines = _call("design", "Design", effects=effects, sigma=sigma, names=list(design.names), **ratio)
    lines += _plan_code("design_plan", assumed.plan) + f"n = {n:.0f}\n"
    if assumed.scenarios:
        each = (f"    {asdict(scenario)!r},\n" for scenario in assumed.scenarios)
        lines += (
            f"scenarios = [\n{''.join(each)}]\n"
            "for name, truth in swcore.Assumptions(design, design_plan, scenarios=scenarios).designs().items():\n"
            "    print(name, swcore.closed_power(truth, n, design_plan), sep=': ')\n"
        )
    else:
        lines += "print(swcore.closed_power(design, n, design_plan))\n"
    return (
        f"\n{lines}"
        "try:  # all arms together, before each is rounded up\n"
        f"    print(swcore.sample_size(design, design_plan, power={assumed.power!r}, success={assumed.success!r}))\n"
        "except swcore.InputError as problem:\n"
        "    print(problem)\n"
    )


def looks_code(assumed: Assumptions, sizes: Sequence[LookSizes], boundaries: Sequence[Boundaries]) -> str:
    """Lines after `design_code` that print the power by look, when the trial stops, and the boundaries."""
    design = assumed.design
    margins = working_margins(assumed.plan.margins_for(len(design.names)), design.ratio, design.names).tolist()
    rows = "".join(
        f"    ({each.levels.tolist()!r}, {dict(zip(each.looks, map(int, each.information), strict=True))!r}),\n"
        for each in boundaries
    )
    return (
        "\nprint(*swcore.closed_power(design, n, design_plan).by_look, sep='\\n')\n"
        f"null = swcore.Design({margins!r}, design.sigma, design.names, ratio=design.ratio)\n"
        f"sizes = {[size.latest.astype(int).tolist() for size in sizes]!r}  # subjects or events by each look\n"
        "for truth in (design, null):\n"
        f"    stopped = swcore.closed_power(truth, n, design_plan).when_stopped({stopping_success(assumed)!r})\n"
        "    print('Chance of ending at each look:', stopped.stopping.round(3), 'Power:', stopped.each.round(3))\n"
        "    print('Expected sizes:', [round(stopped.stopping @ size) for size in sizes])\n"
        "\nfrom statistics import NormalDist\n"
        "planned = [  # for each hypothesis: its levels, and its events or analysed subjects at each look, from 0\n"
        f"{rows}]\n"
        "for j, (levels, information) in enumerate(planned):\n"
        "    for level in levels:\n"
        "        boundaries = design_plan.looks.boundaries(level)\n"
        "        for look, amount in information.items():\n"
        "            z = boundaries[look] if boundaries.ndim == 1 else boundaries[j, look]\n"
        "            p, effect = NormalDist().cdf(-z), design.effect_at(j, z, amount, design_plan)\n"
        "            print(f'H{j + 1} at {level:.4g}, look {look + 1}: z {z:.3f}, p {p:.3g}, effect {effect:.4g}')\n"
    )


def _protocol_code(protocol: Protocol) -> str:
    """Lines that build `design` from its endpoints, which are listed for each arm if there are several."""
    rest = {"correlations": protocol.correlations, "allocation": protocol.allocation, "dropout": list(protocol.dropout)}
    if not protocol.arms:
        endpoints = "".join(f"    {_endpoint(endpoint)},\n" for endpoint in protocol.endpoints)
        design = _call("design", "Design.from_endpoints", endpoints=_Name("endpoints"), **rest)
        return f"endpoints = [\n{endpoints}]\n{design}"
    arms = ""
    for place, arm in enumerate(protocol.arms):
        endpoints = "".join(f"        {_endpoint(each)},\n" for each in protocol.endpoints[place :: protocol.arm_count])
        arms += f"    {arm!r}: [\n{endpoints}    ],\n"
    return f"arms = {{\n{arms}}}\n{_call('design', 'Design.from_arms', arms=_Name('arms'), **rest)}"


class _Name(str):
    """A variable, which stands in code without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _endpoint(endpoint: Endpoint) -> str:
    given = (field for field in fields(endpoint) if field.init and getattr(endpoint, field.name) != field.default)
    arguments = ", ".join(f"{field.name}={getattr(endpoint, field.name)!r}" for field in given)
    return f"swcore.{type(endpoint).__name__}({arguments})"


def _plan_code(variable: str, plan: Plan) -> str:
    """Lines that build a plan from all its fields. One that has fields of its own, such as a graph, is built first."""
    lines = ""
    arguments = _arguments(plan)
    for name, value in arguments.items():
        if is_dataclass(value):
            lines += _call(name, type(value).__name__, **_arguments(value))
            arguments[name] = _Name(name)
    return lines + _call(variable, "Plan", **arguments)


def _arguments(value: Any) -> dict[str, Any]:
    """The arguments that build a value again. Those that are empty by default and here are left out."""
    parameters = signature(type(value)).parameters
    arguments = {field.name: getattr(value, field.name) for field in fields(value)}
    return {name: entry for name, entry in arguments.items() if entry or entry != parameters[name].default}


def _call(variable: str, function: str, **arguments: object) -> str:
    """An assignment of a call to `swcore`, with an argument on each line and a matrix's rows on theirs."""
    lines = [f"{variable} = swcore.{function}("]
    for name, value in arguments.items():
        if isinstance(value, list | tuple) and value and all(isinstance(row, list | tuple) for row in value):
            lines += [f"    {name}=[", *(f"        {list(row)!r}," for row in value), "    ],"]
        else:
            lines.append(f"    {name}={value!r},")
    return "\n".join([*lines, ")", ""])
