"""A scenario, cell by cell as the user typed it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from swcore.common.formatting import label
from swcore.common.labels import unused_name
from swcore.common.messages import InputError, shown
from swcore.design.scenarios import ABSENT, Effect, Scenario
from swcore.drafts.cells import Cell, is_empty, read_cell, read_fraction

SMALLER_EFFECTS, HIGHER_CORRELATIONS = "Effects a fifth smaller", "Correlations higher"
"""The names of proposed scenarios that hold numbers, and compare them with the design as it was then."""


@dataclass(frozen=True)
class ScenarioCells:
    """An empty cell is as assumed. An effect may also read “absent”."""

    name: str
    effects: tuple[Cell, ...]
    correlation: Cell = ""

    @classmethod
    def of(cls, scenario: Scenario, count: int) -> Self:
        """The cells that give this scenario, among `count` hypotheses."""
        effects = tuple("" if effect is None else effect for effect in scenario.effects or [None] * count)
        return cls(scenario.name, effects, "" if scenario.correlation is None else scenario.correlation)

    def scenario(self, names: Sequence[str], risks: Sequence[bool]) -> Scenario:
        """The scenario. An effect that is one of the `risks` may read 25%."""
        where = f"in the scenario {shown(self.name)}"

        def effect(cell: Cell, name: str, risk: bool) -> Effect:
            if is_empty(cell):
                return None
            if str(cell).strip().lower() == ABSENT:
                return ABSENT
            try:
                return (read_fraction if risk else read_cell)(cell, f"The effect of {shown(name)} {where}")
            except InputError as problem:
                raise InputError(f"{problem} Or enter “{ABSENT}”.") from None

        effects = tuple(map(effect, self.effects, names, risks))
        correlation = None if is_empty(self.correlation) else read_cell(self.correlation, f"The correlation {where}")
        return Scenario(self.name, effects, correlation)

    def with_effect(self, j: int, cell: Cell) -> Self:
        """With the effect of hypothesis j changed."""
        return replace(self, effects=(*self.effects[:j], cell, *self.effects[j + 1 :]))

    def without_number(self, j: int) -> Self:
        """With any number for hypothesis j gone, since its meaning has changed. An absent effect stays absent."""
        return self if str(self.effects[j]).strip().lower() == ABSENT else self.with_effect(j, "")


Scenarios = tuple[ScenarioCells, ...]


def absent_name(j: int) -> str:
    """The name of the proposed scenario in which hypothesis j has no effect."""
    return f"{label([j])} is absent"


def renamed(scenarios: Scenarios, new_names: Mapping[str, str | None]) -> Scenarios:
    """The scenarios with these names replaced. A name that has ceased to be true (None) gives way to a number."""
    names = [new_names.get(each.name, each.name) for each in scenarios]
    for i, name in enumerate(names):
        if name is None:
            names[i] = unused_name("Scenario ", 1, names)
    return tuple(replace(each, name=str(name)) for each, name in zip(scenarios, names, strict=True))


def scenarios_in_order(scenarios: Scenarios, order: Sequence[int]) -> Scenarios:
    """The scenarios of just these hypotheses, in this order. A proposed name follows its hypothesis's number."""
    new_names: dict[str, str | None] = {absent_name(j): None for each in scenarios for j in range(len(each.effects))}
    new_names |= {absent_name(old): absent_name(new) for new, old in enumerate(order)}
    return tuple(replace(each, effects=tuple(each.effects[j] for j in order)) for each in renamed(scenarios, new_names))
