"""Where a design's power or size may mislead: its formula is rough, or it has fewer arms than its graph suggests."""

import math
import warnings
from functools import cache
from itertools import permutations

from swcore.common.arrays import Floats
from swcore.common.messages import shown
from swcore.design.design import Design, arms_of, comparisons_of
from swcore.design.endpoints import Binary, Continuous, TimeToEvent
from swcore.design.protocol import ArmComparison
from swcore.graphs.graph import Graph, reordered
from swcore.inputs.plan import Plan

FEW = 10
"""With fewer events or subjects than this in an arm, a normal approximation is rough."""

# These two come from simulated log-rank trials, which `make validate` repeats.
FEW_TIMED_EVENTS = 20
"""The same for a time to event, where Schoenfeld's formula then overstates the power."""

UNEVEN_EVENTS = 1.1
"""Schoenfeld's variance takes the events to split as the subjects do. It may be off by this factor before we warn."""

_ARMS = ("treated", "control")
_CHECK = "check it by simulating the planned analysis"


def design_notes(design: Design, plan: Plan, n: float) -> tuple[str, ...]:
    """All these warnings, for a power with n subjects."""
    return *rough_power_notes(design, n), *two_dose_notes(design, plan)


def warn_of_design(design: Design, plan: Plan, n: float) -> None:
    """The same as Python warnings, at the line that called a public function whose result is a bare number."""
    for note in design_notes(design, plan, n):
        warnings.warn(note, stacklevel=3)


def rough_power_notes(design: Design, n: float) -> tuple[str, ...]:
    """A warning for each hypothesis whose large-sample power is rough with n subjects."""
    notes = (_too_few(comparison, n) or _uneven_events(comparison) for comparison in comparisons_of(design))
    return tuple(filter(None, notes))


def first_look_notes(design: Design, n: float, fractions: Floats) -> list[str]:
    """A warning for each hypothesis that has enough data by its last look, but not at the fraction of its first."""
    notes = []
    for j, comparison in enumerate(comparisons_of(design)):
        if not _too_few(comparison, n):
            notes.append(_too_few(comparison, n * fractions[j], "At its first look"))
    return list(filter(None, notes))


def _too_few(comparison: ArmComparison, n: float, when: str = "") -> str:
    endpoint, analysed = comparison.endpoint, n * comparison.analysed
    counts: Floats
    if comparison.events is not None:
        what, counts = "events", n * comparison.events
    elif isinstance(endpoint, Continuous):
        what, counts = "analysed subjects", analysed
    else:
        return ""
    if isinstance(endpoint, Binary) and (analysed - counts).min() < counts.min():
        what, counts = "subjects without the event", analysed - counts
    enough = FEW_TIMED_EVENTS if isinstance(endpoint, TimeToEvent) else FEW
    if counts.min() >= enough:
        return ""
    risk = ", and the log-rank test may have much less" if isinstance(endpoint, TimeToEvent) else ""
    when = when or f"With {n:,.0f} subjects"
    return (
        f"{when}, {shown(comparison.name)} expects only {math.floor(10 * counts.min()) / 10:g} {what} "
        f"in the {_ARMS[counts.argmin()]} arm. Below about {enough}, large-sample power is rough{risk}: {_CHECK}."
    )


def _uneven_events(comparison: ArmComparison) -> str:
    """Compares Schoenfeld's variance with 1/d₁ + 1/d₀, which takes each arm's own expected events."""
    events, treated = comparison.events, comparison.treated_share
    if events is None or not isinstance(comparison.endpoint, TimeToEvent):
        return ""
    of_treated = events[0] / events.sum()
    factor = treated * (1 - treated) / (of_treated * (1 - of_treated))
    if 1 / UNEVEN_EVENTS <= factor <= UNEVEN_EVENTS:
        return ""
    return (
        f"Of the two arms compared for {shown(comparison.name)}, the treated one has {treated:.0%} of the subjects but "
        f"{of_treated:.0%} of the expected events. Schoenfeld’s formula is then rough, and tends to "
        f"{'overstate' if factor > 1 else 'understate'} the log-rank test’s power: {_CHECK}."
    )


def two_dose_notes(design: Design, plan: Plan) -> tuple[str, ...]:
    """A warning if the plan has the graph for two doses, and the design names no doses."""
    if not plan.graph or arms_of(design) or plan.graph.transitions not in _two_dose_edges():
        return ()
    unless = "" if design.protocol else ", unless its Σ is already that of three arms with a shared control"
    return (
        "This is the graph for two doses, but the design names no doses. So n and the power are for a trial of two "
        f"arms{unless}. For two doses and a control, state each endpoint once with an effect for each dose: “Add a "
        "dose” in a design from endpoints, or Design.from_arms.",
    )


@cache
def _two_dose_edges() -> frozenset[object]:
    """That graph's edges, with its four hypotheses in any order."""
    return frozenset(reordered(Graph.two_doses(), order).transitions for order in permutations(range(4)))
