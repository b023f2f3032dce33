"""Several treated arms against one control: their names, their allocation, and what they must have in common."""

import math
from collections.abc import Sequence
from dataclasses import fields
from fractions import Fraction

from swcore.common.checks import entries, is_list, positive
from swcore.common.messages import InputError, listed, shown
from swcore.design.endpoints import FIELD_WORDS, Endpoint, TimeToEvent

Allocation = float | tuple[float, ...]
"""The treated subjects for each control. With several treated arms there is one number for each."""

_MOST_UNEVEN = 1000  # treated for each control, or the reverse
_LARGEST_PART = 10  # of the control in an allocation such as 3:2; any other ratio is not met exactly
_SAME_CONTROL = 0.1  # control risks this close, relative to their size, may come from rounded event fractions


def arm_ratios(allocation: Allocation) -> tuple[float, ...]:
    """The subjects of each treated arm for each control."""
    return allocation if isinstance(allocation, tuple) else (allocation,)


def allocation_parts(allocation: Allocation) -> tuple[int, ...] | None:
    """The parts of an allocation such as 3:2 or 2:2:3, with the control last, if they are small whole numbers."""
    ratios = arm_ratios(allocation)
    fractions = [Fraction(ratio).limit_denominator(_LARGEST_PART) for ratio in ratios]
    control = math.lcm(*(fraction.denominator for fraction in fractions))
    if control > _LARGEST_PART or not all(map(math.isclose, fractions, ratios)):
        return None
    return *(int(fraction * control) for fraction in fractions), control


def checked_arm_ratio(allocation: object) -> float:
    """One treated arm's subjects for each control."""
    ratio = positive(allocation, "The allocation ratio")
    if not 1 / _MOST_UNEVEN <= ratio <= _MOST_UNEVEN:
        raise InputError(f"The allocation ratio is {ratio:g}. Enter the treated subjects for each control, such as 2.")
    return ratio


def checked_allocation(allocation: object, arms: Sequence[str]) -> Allocation:
    """The same for each of these treated arms, from one number for all or one each. No names stand for one arm."""
    count = len(arms) or 1
    given = entries(allocation, "The allocation") if is_list(allocation) else [allocation] * count
    if len(given) != count:
        raise InputError(
            f"The allocation has {len(given)} parts, but the number of treated arms is {count}. Give each treated "
            "arm’s subjects for each control, and leave out the control’s own 1."
        )
    ratios = tuple(map(checked_arm_ratio, given))
    return ratios if arms else ratios[0]


def checked_arm_names(arms: object) -> tuple[str, ...]:
    """Distinct names for several treated arms. A single one needs none."""
    names = entries(arms, "The arms")
    for place, name in enumerate(names, start=1):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"Arm {place} has no name (it is {shown(name)}). Give it a name in text.")
        if name.strip() in map(str.strip, names[: place - 1]):
            raise InputError(f"Two arms are named {shown(name)}. Rename one of them.")
    return tuple(names) if len(names) > 1 else ()


def check_same_control(in_each_arm: Sequence[Endpoint], arms: Sequence[str], place: int) -> None:
    """Refuse an endpoint that differs between the arms in more than what the treatment may change."""
    first, *others = in_each_arm
    who = shown(first.name) if first.name else f"endpoint {place}"
    for arm, other in zip(arms[1:], others, strict=True):
        if (other.name, other.kind) != (first.name, first.kind):
            raise InputError(
                f"Endpoint {place} is {_described(first)} in the arm {shown(arms[0])}, but {_described(other)} in "
                f"{shown(arm)}. List the same endpoints for every arm, in the same order."
            )
        for field in fields(first):
            one, another = getattr(first, field.name), getattr(other, field.name)
            if one != another and field.name not in (first.varied, "sd_treated", "event_share"):
                raise InputError(
                    f"The {FIELD_WORDS.get(field.name, field.name)} of {who} is {_stated(one)} in the arm "
                    f"{shown(arms[0])}, but {_stated(another)} in {shown(arm)}. The arms share one control and one "
                    "analysis, so give them the same."
                )


def check_event_shares(in_each_arm: Sequence[Endpoint], allocation: Allocation) -> None:
    """Refuse proportions with an event that differ between the arms by more than their hazard ratios explain."""
    timed = [endpoint for endpoint in in_each_arm if isinstance(endpoint, TimeToEvent)]
    if len({endpoint.event_share for endpoint in timed}) < 2:
        return
    ratios = arm_ratios(allocation)
    risks = [endpoint.events(ratio / (1 + ratio))[1] for endpoint, ratio in zip(timed, ratios, strict=True)]
    if max(risks) > (1 + _SAME_CONTROL) * min(risks):
        raise InputError(
            f"The proportions with an event of {shown(timed[0].name)} imply control risks of "
            f"{listed(f'{risk:.2g}' for risk in risks)}, but the arms share one control. Give them the same "
            "proportion, or state the control’s median or yearly risk."
        )


def _described(endpoint: Endpoint) -> str:
    return f"{shown(endpoint.name) if endpoint.name else 'unnamed'} ({endpoint.kind})"


def _stated(value: object) -> str:
    return "not given" if value is None else shown(value)
