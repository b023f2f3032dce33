"""The values that a saved analysis holds, to and from the sections of its JSON."""

from dataclasses import asdict
from typing import Any

from swcore.inputs.assumptions import Assumptions
from swcore.inputs.checks import shown
from swcore.inputs.design import Design
from swcore.inputs.errors import InputError
from swcore.inputs.estimates import Estimates, vcov_cells
from swcore.inputs.given import Given
from swcore.inputs.graph import Graph
from swcore.inputs.plan import Plan


def fields_of(section: object, where: str, expected: str) -> dict[str, Any]:
    """A section with exactly these fields: a misspelt one must not fall back on a default."""
    keys = expected.split()
    if not isinstance(section, dict):
        raise InputError(f"The entry “{where}” must hold the fields {', '.join(keys)}.")
    for key in keys:
        if key not in section:
            raise InputError(f"The field “{key}” is missing from {where}. Restore it.")
    for key in section:
        if key not in keys:
            raise InputError(f"The field {shown(key)} does not belong in {where}. Remove it.")
    return dict(section)


def estimates_section(estimates: Estimates) -> dict[str, Any]:
    """JSON has no NaN, so an unknown covariance is null."""
    return asdict(estimates) | {"vcov": vcov_cells(estimates.vcov)}


def read_estimates_section(section: object) -> Estimates:
    """The estimates."""
    fields = fields_of(section, "estimates", "theta vcov names notes n ratio df given")
    if fields["given"] is None:
        return Estimates(**fields)
    fields["given"] = Given(**fields_of(fields["given"], "given", "form rows"))
    estimates = Estimates(**fields)
    if estimates.given is None:
        raise InputError("“theta” and “vcov” do not follow from “given”. Undo the change, or set “given” to null.")
    return estimates


def read_plan(section: object) -> Plan:
    """A plan."""
    fields = fields_of(section, "plan", "test weights margins direction alpha graph labels")
    if fields["graph"] is not None:
        fields["graph"] = Graph(**fields_of(fields["graph"], "graph", "weights transitions labels"))
    return Plan(**fields)


def read_assumptions(section: object) -> Assumptions:
    """A design with its plan."""
    fields = fields_of(section, "assumptions", "design plan n power success allocation")
    fields["design"] = Design(**fields_of(fields["design"], "design", "effects sigma names notes"))
    fields["plan"] = read_plan(fields["plan"])
    return Assumptions(**fields)
