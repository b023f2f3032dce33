"""Scenarios: other values that the true effects and correlations might have, stated by what differs from a design."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.checks import MAX_NAME_LENGTH, entries, number, same_length
from swcore.common.messages import InputError, error_prefix, shown
from swcore.design.design import Design, with_endpoints
from swcore.design.endpoints import FIELD_WORDS, Endpoint
from swcore.inputs.covariance import from_spreads
from swcore.inputs.intervals import log_ratio
from swcore.inputs.plan import Plan
from swcore.inputs.scales import natural_margins, natural_scale

MAX_SCENARIOS = 5
AS_ASSUMED = "As assumed"
ABSENT: Literal["absent"] = "absent"

Effect = float | Literal["absent"] | None


@dataclass(frozen=True)
class Scenario:
    """See `Assumptions`. With no `effects`, all are as assumed."""

    name: str
    effects: tuple[Effect, ...] = ()
    correlation: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip() or len(self.name) > MAX_NAME_LENGTH:
            raise InputError(f"A scenario's name is {shown(self.name)}. Give it 1 to {MAX_NAME_LENGTH} characters.")
        where = f"in the scenario {shown(self.name)}"
        effects = tuple(_checked_effect(effect, where) for effect in entries(self.effects, f"The effects {where}"))
        object.__setattr__(self, "effects", () if set(effects) <= {None} else effects)
        if self.correlation is not None:
            object.__setattr__(self, "correlation", number(self.correlation, f"The correlation {where}"))

    def design(self, assumed: Design, plan: Plan) -> Design:
        """The assumed design with these changes. An endpoint's variance follows its new effect."""
        with error_prefix(f"The scenario {shown(self.name)} cannot be used."):
            return self._applied(assumed, plan)

    def _applied(self, assumed: Design, plan: Plan) -> Design:
        names = assumed.names
        count = len(names)
        effects = self.effects or (None,) * count
        same_length(effects, count, "effects")
        margins = natural_margins(plan.margins_for(count), assumed.ratio)
        corr, signs = endpoint_correlations(assumed, plan)
        if self.correlation is not None:
            corr = from_spreads([1] * len(signs), self.correlation, names[: len(signs)], "") * np.outer(signs, signs)

        if protocol := assumed.protocol:
            return with_endpoints(protocol, list(map(_in_scenario, protocol.endpoints, effects, margins)), corr)
        values = assumed.effects.copy()
        for j, effect in enumerate(effects):
            if effect is not None:
                value = margins[j] if isinstance(effect, str) else effect
                values[j] = log_ratio(value, f"The effect of {shown(names[j])}") if assumed.ratio[j] else value
        spreads = np.sqrt(np.diag(assumed.sigma))
        return Design(values, corr * np.outer(spreads, spreads), names, ratio=assumed.ratio)


def endpoint_correlations(design: Design, plan: Plan) -> tuple[Floats, Floats]:
    """The correlations that are assumed, and each endpoint's sign of benefit. Those between arms follow from them."""
    signs = plan.signs_for(len(design.names))
    if design.protocol and design.protocol.arms:
        return np.array(design.protocol.correlations), signs[:: design.protocol.arm_count]
    return design.correlation, signs


def _checked_effect(effect: object, where: str) -> Effect:
    if isinstance(effect, str) and effect == ABSENT:
        return ABSENT
    return None if effect is None else number(effect, f"An effect {where}")


def _in_scenario(endpoint: Endpoint, effect: Effect, margin: float) -> Endpoint:
    if effect is None:
        return endpoint
    if isinstance(effect, str):
        return endpoint.with_effect(margin)
    return replace(endpoint, **{endpoint.varied: effect})  # type: ignore[arg-type]


def typed_effects(design: Design) -> list[tuple[str, float]]:
    """A design's effects in the terms in which a scenario replaces them, each with what it is called."""
    if design.protocol:
        endpoints = design.protocol.endpoints
        return [(FIELD_WORDS[endpoint.varied], getattr(endpoint, endpoint.varied)) for endpoint in endpoints]
    words = ["ratio" if flag else "effect" for flag in design.ratio]
    return list(zip(words, natural_scale(design.effects, design.ratio).tolist(), strict=True))


def checked_scenarios(scenarios: object) -> tuple[Scenario, ...]:
    """Up to five scenarios with distinct names, from scenarios or from dictionaries of their fields."""
    if not isinstance(scenarios, list | tuple):
        raise InputError(f"The scenarios must be a list, not {shown(scenarios)}.")
    if len(scenarios) > MAX_SCENARIOS:
        raise InputError(f"There are {len(scenarios)} scenarios, and up to {MAX_SCENARIOS} are possible. Remove some.")
    checked: list[Scenario] = []
    for entry in scenarios:
        has_fields = isinstance(entry, Mapping) and {"name"} <= set(entry) <= {"name", "effects", "correlation"}
        scenario = Scenario(**entry) if has_fields else entry
        if not isinstance(scenario, Scenario):
            raise InputError(f"A scenario is {shown(entry)}. Give its “name”, and its “effects” or its “correlation”.")
        if scenario.name.strip() in (AS_ASSUMED, *(earlier.name.strip() for earlier in checked)):
            raise InputError(f"Two scenarios are named {shown(scenario.name)}. Rename one of them.")
        checked.append(scenario)
    return tuple(checked)
