"""What a protocol states of its looks: their sizes, and the boundaries for each level of α."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from swcore.common.arrays import Floats, Key
from swcore.common.progress import Progress, parts
from swcore.design.assumptions import Assumptions, stopping_success
from swcore.design.design import Design
from swcore.inference.sequential.intersection_looks import IntersectionLooks
from swcore.inputs.looks import Looks, information_table, one_row_if_alike
from swcore.inputs.plan import Plan
from swcore.inputs.scales import working_margins
from swcore.planning.outcomes import StoppedPower
from swcore.planning.power import closed_power
from swcore.planning.sample_size import expected_events
from swcore.planning.strategies import Appraisal

_LEVEL_DIGITS = 4  # levels that agree this far, as ε-edges make them, have the same boundaries as they are printed
_NOISE_DECIMALS = 6  # a count is rounded to these before it is rounded up, so that floating-point noise adds no subject


@dataclass(frozen=True, eq=False)
class LookSizes:
    """How large the trial is at each look of some `hypotheses`, with NaN at a look that skips them.

    Events are those of one hypothesis. Subjects are those of all arms who have reached the outcome or dropped out.
    """

    hypotheses: Key
    unit: Literal["events", "subjects"]
    by_look: Floats

    @property
    def latest(self) -> Floats:
        """The size of their latest analysis by each look, which is 0 before their first."""
        return np.maximum.accumulate(np.nan_to_num(self.by_look))

    def expected(self, stopped: StoppedPower) -> float:
        """The mean size of their latest analysis when the trial ends."""
        return float(stopped.stopping @ self.latest)


@dataclass(frozen=True, eq=False)
class Boundaries:
    """One hypothesis's `z` and `effects` at [level, look], for some or all of the `level_count` that it can reach."""

    looks: Key
    information: Floats
    levels: Floats
    level_count: int
    z: Floats
    effects: Floats


def information_fractions(plan: Plan, count: int) -> Floats:
    """At [hypothesis, look], the information over that hypothesis's last. A design takes no more from the plan's."""
    typed = information_table(plan.looks, count)
    fractions: Floats = typed / np.nanmax(typed, axis=1, keepdims=True)
    return fractions


def planned_information(design: Design, chosen: Appraisal) -> Floats:
    """At [hypothesis, look], rounded up: a time to event's events, or else the analysed subjects of the two arms."""
    n, needed = chosen.power.n, chosen.needed
    final = np.full(len(design.names), float(n))
    if design.protocol:
        final *= [comparison.analysed.sum() for comparison in design.protocol.comparisons]
    # A trial of the size needed has the events that the answer states, which are counted before the arms are rounded.
    for j, events in expected_events(design, needed.unrounded if needed and needed.total == n else n).items():
        final[j] = events
    return _rounded_up(_rounded_up(final)[:, None] * information_fractions(chosen.strategy.plan, len(final)))


def with_information(looks: Looks, information: Floats) -> Looks:
    """The looks with this information at [hypothesis, look], in one row if that serves all."""
    return replace(looks, information=one_row_if_alike(information).tolist())


def sizes(design: Design, chosen: Appraisal) -> list[LookSizes]:
    """The subjects at the looks, once for each schedule, and then the events of each time to event."""
    timed = expected_events(design, 1)
    subjects = _rounded_up(chosen.power.n * information_fractions(chosen.strategy.plan, len(design.names)))
    schedules: dict[bytes, list[int]] = {}
    for j, row in enumerate(subjects):
        if j not in timed:
            schedules.setdefault(row.tobytes(), []).append(j)
    information = planned_information(design, chosen)
    return [
        *(LookSizes(tuple(alike), "subjects", subjects[alike[0]]) for alike in schedules.values()),
        *(LookSizes((j,), "events", information[j]) for j in timed),
    ]


def stopped_under_null(assumed: Assumptions, n: float, *, progress: Progress | None = None) -> StoppedPower:
    """How the trial ends if every effect is at its margin, with the correlations as assumed."""
    design, plan = assumed.design, assumed.plan
    margins = working_margins(plan.margins_for(len(design.names)), design.ratio, design.names)
    null = Design(margins, design.sigma, design.names, ratio=design.ratio)
    return closed_power(null, n, plan, progress=progress).when_stopped(stopping_success(assumed))


def boundaries_by_level(
    design: Design, chosen: Appraisal, most: int | None = None, *, progress: Progress | None = None
) -> list[Boundaries]:
    """For each hypothesis, at every level at which some intersection tests it on its own.

    Of more levels than `most`, so many are taken evenly from the lowest to the highest.
    """
    plan, count = chosen.strategy.plan, len(design.names)
    intersections = IntersectionLooks(plan, count)
    information = planned_information(design, chosen)
    found = []
    for j, step in parts(range(count), progress):
        reached = plan.alpha * np.unique(intersections.separate[:, j])
        distinct = {f"{level:.{_LEVEL_DIGITS}g}": level for level in reached if level > 0}
        levels = np.array(list(distinct.values()))
        if most and len(levels) > most:
            levels = levels[np.linspace(0, len(levels) - 1, most).round().astype(int)]
        looks = intersections.analysed[j]
        amounts = information[j, list(looks)]
        z, effects = np.empty((2, len(levels), len(looks)))
        for i, level in enumerate(levels):
            z[i] = intersections.schedules[j].boundaries(level)
            effects[i] = [design.effect_at(j, *at_look, plan) for at_look in zip(z[i], amounts, strict=True)]
            step((i + 1) / len(levels))
        found.append(Boundaries(looks, amounts, levels, len(distinct), z, effects))
    return found


def _rounded_up(counts: Floats) -> Floats:
    return np.ceil(counts.round(_NOISE_DECIMALS))
