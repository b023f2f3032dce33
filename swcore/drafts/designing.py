"""Edits that only a design has: its endpoints, the signs of its correlations, and its scenarios."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from swcore.common.formatting import label
from swcore.common.labels import unused_name
from swcore.common.messages import InputError
from swcore.design.arms import arm_ratios
from swcore.design.assumptions import Assumptions
from swcore.design.protocol import ArmComparison
from swcore.design.scenarios import ABSENT, AS_ASSUMED, endpoint_correlations
from swcore.drafts.endpoint_rows import changes_for_kind, changes_for_variant, dropout_of, endpoint_of
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.scenario_cells import HIGHER_CORRELATIONS, SMALLER_EFFECTS, ScenarioCells, absent_name
from swcore.drafts.worksheet import Worksheet
from swcore.inputs.plan import Plan
from swcore.inputs.scales import natural_scale, working_margins

_ONE_ROW = Worksheet.blank(["H1"], "endpoints").with_row(0, **changes_for_kind("continuous"))
BLANK_DESIGN = replace(_ONE_ROW, typed_allocation="1:1")

_KEPT_OF_EFFECT = 0.8  # in the proposed scenario of smaller effects


def with_endpoint_cells(sheet: Worksheet, j: int, **changes: Any) -> Worksheet:
    """With some cells of hypothesis j's endpoint changed in every arm."""
    for row in sheet.same_endpoint(j):
        sheet = sheet.with_row(row, **changes)
    return sheet


def with_kind(sheet: Worksheet, j: int, kind: str) -> Worksheet:
    """With hypothesis j's endpoint as an empty one of another kind."""
    scenarios = sheet.scenarios
    for row in sheet.same_endpoint(j):
        scenarios = tuple(scenario.without_number(row) for scenario in scenarios)
    return replace(with_endpoint_cells(sheet, j, **changes_for_kind(kind)), scenarios=scenarios)


def with_variant(sheet: Worksheet, j: int, variant: str) -> Worksheet:
    """With another scale for hypothesis j's binary endpoint, or another source of its events."""
    return with_endpoint_cells(sheet, j, **changes_for_variant(sheet.rows[j], variant))


def default_name(sheet: Worksheet, j: int) -> str:
    """What hypothesis j's endpoint is called until it is named."""
    return f"Endpoint {j // sheet.arm_count + 1}" if sheet.arms else label([j])


def with_new_endpoint(sheet: Worksheet, kind: str) -> Worksheet:
    """With one more endpoint, in every arm. If all pairs have one correlation, the new pairs get it too."""
    name = unused_name("Endpoint ", len(sheet.endpoint_rows) + 1, [row.name for row in sheet.rows])
    new = sheet
    for _ in range(sheet.arm_count):
        new = new.added()
    for j, arm in enumerate(sheet.arms, start=len(sheet.rows)):  # without doses, the row keeps its number as its name
        new = new.with_row(j, name=name, arm=arm)
    new = with_kind(new, len(sheet.rows), kind)
    pairs = set(sheet.pair_cells)
    return new.with_correlation(pairs.pop()) if len(pairs) == 1 else new


def row_comparison(sheet: Worksheet, j: int) -> ArmComparison:
    """What a complete row states, with equal arms and no dropout for as long as those cannot be read."""
    row = sheet.rows[j]
    ratios, dropout = (1.0,) * sheet.arm_count, 0.0
    with suppress(InputError):
        ratios = arm_ratios(sheet.allocation())
    with suppress(InputError):
        dropout = dropout_of(row, sheet.common_dropout())
    total = 1 + sum(ratios)
    return ArmComparison(endpoint_of(row), row.arm, (ratios[j % sheet.arm_count] / total, 1 / total), dropout)


def with_strategy(sheet: Worksheet, plan: Plan) -> Worksheet:
    """With this plan's test, and its weights or its graph."""
    if plan.graph:
        return sheet.with_plan(test=plan.test, graph=GraphCells.of(plan.graph))
    return sheet.with_column("weight", plan.weights or 1.0).with_plan(test=plan.test, graph=None)


def opposed_pairs(sheet: Worksheet) -> dict[tuple[int, int], float]:
    """By their rows, the positive correlations between opposite directions of benefit. Such benefits pull apart."""
    pairs = {}
    with suppress(InputError):
        correlations = sheet.entered()
        for i, j in combinations(sheet.endpoint_rows, 2):
            rho = float(correlations[i // sheet.arm_count, j // sheet.arm_count])
            if rho > 0 and {sheet.rows[i].direction, sheet.rows[j].direction} == {"higher", "lower"}:
                pairs[i, j] = rho
    return pairs


def with_benefits_together(sheet: Worksheet) -> Worksheet:
    """With those correlations negative."""
    return sheet.with_cells({pair: -rho for pair, rho in opposed_pairs(sheet).items()})


def proposed_scenarios(assumed: Assumptions, taken: list[str]) -> list[ScenarioCells]:
    """The scenarios that most designs should try, and an empty one. No name is among those `taken`."""
    design, plan = assumed.design, assumed.plan
    count = len(design.names)
    blank = ScenarioCells(unused_name("Scenario ", 1, taken), ("",) * count)
    proposals = []
    if count > 1:
        proposals = [replace(blank, name=absent_name(j)).with_effect(j, ABSENT) for j in range(count)]

    with suppress(InputError):  # a risk difference's margin may lie beyond all risks
        margins = working_margins(plan.margins_for(count), design.ratio, design.names)
        smaller = natural_scale(margins + _KEPT_OF_EFFECT * (design.effects - margins), design.ratio).tolist()
        if design.protocol:
            smaller = [
                getattr(endpoint.with_effect(effect), endpoint.varied)
                for endpoint, effect in zip(design.protocol.endpoints, smaller, strict=True)
            ]
        proposals.append(ScenarioCells(SMALLER_EFFECTS, tuple(float(f"{effect:.4g}") for effect in smaller)))
    corr, signs = endpoint_correlations(design, plan)
    if len(corr) > 1:
        benefits = (corr * np.outer(signs, signs))[np.triu_indices(len(corr), 1)]
        # A third of the way from their mean to 1, and no lower than any of them.
        higher = max(benefits.mean() + (1 - benefits.mean()) / 3, benefits.max())
        proposals.append(replace(blank, name=HIGHER_CORRELATIONS, correlation=float(np.ceil(100 * higher) / 100)))
        proposals.append(replace(blank, name="No correlation", correlation=0.0))
    return [proposal for proposal in [*proposals, blank] if proposal.name not in (*taken, AS_ASSUMED)]
