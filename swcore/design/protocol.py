"""A trial's assumptions as a protocol states them: endpoints, their correlations, arms, allocation and dropout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.cache import cached_property
from swcore.common.checks import entries, hypothesis_names, is_list
from swcore.common.labels import unused_name
from swcore.common.messages import InputError, shown
from swcore.design.arms import Allocation, arm_ratios, check_same_control, checked_allocation, checked_arm_names
from swcore.design.endpoints import Arms, Binary, Endpoint, checked_field, has_yearly_dropout
from swcore.inputs.covariance import from_spreads

MAX_DESIGN_HYPOTHESES = 8


@dataclass(frozen=True)
class ArmComparison:
    """One hypothesis: an endpoint in one treated arm against the control.

    `arm` is empty in a trial of two arms. `fractions` are those of all subjects who are in the two arms compared.
    """

    endpoint: Endpoint
    arm: str
    fractions: Arms
    dropout: float

    @property
    def name(self) -> str:
        """The hypothesis's name, as `estimate_effects` gives it."""
        return f"{self.endpoint.name}, {self.arm}" if self.arm else str(self.endpoint.name)

    @property
    def treated_share(self) -> float:
        """π, the proportion who are treated among the subjects of these two arms."""
        return self.fractions[0] / sum(self.fractions)

    @property
    def analysed(self) -> Floats:
        """The fractions of all subjects who add to the estimate, in the treated and in the control arm."""
        return np.multiply(self.fractions, 1 - self.dropout)

    @cached_property
    def variances(self) -> Floats:
        """The treated and the control arm's parts of the per-subject variance, before dropout."""
        return np.divide(self.endpoint.variances(self.treated_share), self.fractions)

    @cached_property
    def events(self) -> Floats | None:
        """The events in each of the two arms for one subject of the whole trial, where the endpoint counts any."""
        events = self.endpoint.events(self.treated_share)
        return self.analysed * events if events else None


@dataclass(frozen=True, init=False)
class Protocol:
    """The arguments of `Design.from_endpoints` or `Design.from_arms`, checked.

    `arms` names the treated arms if there are several. `endpoints` then lists each endpoint for every arm in turn, and
    `allocation` has an entry for each arm. `correlations` and `dropout` always have one for each endpoint.
    """

    endpoints: tuple[Endpoint, ...]
    correlations: tuple[tuple[float, ...], ...]
    allocation: Allocation
    dropout: tuple[float, ...]
    arms: tuple[str, ...]

    def __init__(
        self, endpoints: object, correlations: object, allocation: object, dropout: object, arms: object = ()
    ) -> None:
        arm_names = checked_arm_names(arms)
        named = _named(checked_endpoints(endpoints), arm_names)
        distinct = named[:: len(arm_names) or 1]
        names = [str(endpoint.name) for endpoint in distinct]
        dropouts = _checked_dropouts(dropout, distinct)
        if correlations is None and len(distinct) > 1:
            raise InputError("A design needs the correlations of its estimates. Give one common value, or the matrix.")
        if arm_names and is_list(correlations) and len(entries(correlations, "The correlations")) != len(distinct):
            raise InputError(
                f"The correlations need a row and a column for each endpoint, of which there are {len(distinct)}. "
                "Those between the arms follow from the shared control."
            )
        matrix = from_spreads([1] * len(distinct), 0 if correlations is None else correlations, names, "")
        object.__setattr__(self, "endpoints", named)
        object.__setattr__(self, "correlations", tuple(map(tuple, matrix.tolist())))
        object.__setattr__(self, "allocation", checked_allocation(allocation, arm_names))
        object.__setattr__(self, "dropout", dropouts)
        object.__setattr__(self, "arms", arm_names)
        for i, j in combinations(range(len(distinct)), 2):
            low, high = self.possible_correlations(i, j)
            if not low - 1e-9 <= matrix[i, j] <= high + 1e-9:
                raise InputError(
                    f"With their risks, the binary endpoints {shown(names[i])} and {shown(names[j])} cannot have a "
                    f"correlation of {matrix[i, j]:g}. Enter one from {math.ceil(1000 * low) / 1000:g} to "
                    f"{math.floor(1000 * high) / 1000:g}."
                )

    @property
    def arm_count(self) -> int:
        """The number of treated arms."""
        return len(self.arms) or 1

    @cached_property
    def comparisons(self) -> tuple[ArmComparison, ...]:
        """One for each hypothesis, by endpoint and then by arm."""
        ratios = arm_ratios(self.allocation)
        total = 1 + sum(ratios)
        comparisons = []
        for j, endpoint in enumerate(self.endpoints):
            place, arm = divmod(j, self.arm_count)
            fractions = ratios[arm] / total, 1 - self.treated_share
            comparisons.append(
                ArmComparison(endpoint, self.arms[arm] if self.arms else "", fractions, self.dropout[place])
            )
        return tuple(comparisons)

    @property
    def names(self) -> tuple[str, ...]:
        """The hypotheses' names."""
        return tuple(comparison.name for comparison in self.comparisons)

    @property
    def endpoint_names(self) -> tuple[str, ...]:
        """The endpoints' names, each once."""
        return tuple(str(endpoint.name) for endpoint in self.endpoints[:: self.arm_count])

    @property
    def treated_share(self) -> float:
        """π, the proportion of all subjects who are treated."""
        treated = sum(arm_ratios(self.allocation))
        return treated / (1 + treated)

    def effects(self) -> Floats:
        """The effects, on the log scale for a ratio."""
        return np.array(
            [math.log(endpoint.effect) if endpoint.is_ratio else endpoint.effect for endpoint in self.endpoints]
        )

    def sigma(self) -> Floats:
        """The covariance of the estimates, times the number of subjects who are randomised."""
        parts = np.array([comparison.variances for comparison in self.comparisons])
        kept = 1 - np.array([comparison.dropout for comparison in self.comparisons])
        if not self.arms:  # the correlations are those of the estimates
            variances = parts.sum(axis=1) / kept
            two_arms: Floats = np.array(self.correlations) * np.sqrt(np.outer(variances, variances))
            return two_arms
        # All estimates share the control's subjects, and those of one treated arm share its subjects too.
        treated, control = np.sqrt(parts.T / kept)
        place, arm = np.divmod(np.arange(len(parts)), self.arm_count)
        shared = np.outer(control, control) + np.where(arm[:, None] == arm, np.outer(treated, treated), 0)
        sigma: Floats = np.array(self.correlations)[np.ix_(place, place)] * shared
        return sigma

    def possible_correlations(self, i: int, j: int) -> tuple[float, float]:
        """The lowest and highest correlation of two endpoints. Only two binary ones have limits inside ±1.

        Within an arm those are Fréchet's: both events overlap as little, or as much, as their risks allow. With several
        treated arms, the limits are those that hold for each against the control.
        """
        lowest, highest = -1.0, 1.0
        for arm in range(self.arm_count):
            first, second = self.comparisons[i * self.arm_count + arm], self.comparisons[j * self.arm_count + arm]
            if not (isinstance(first.endpoint, Binary) and isinstance(second.endpoint, Binary)):
                break
            p = np.array([first.endpoint.treated, first.endpoint.control])
            q = np.array([second.endpoint.treated, second.endpoint.control])
            both_events = np.array([np.maximum(p + q - 1, 0), np.minimum(p, q)])
            within_arms = (both_events - p * q) / np.sqrt(p * (1 - p) * q * (1 - q))
            one, other = first.variances, second.variances
            low, high = within_arms @ np.sqrt(one * other / (one.sum() * other.sum()))
            lowest, highest = max(lowest, float(low)), min(highest, float(high))
        return lowest, highest


def checked_endpoints(given: object, what: str = "The endpoints") -> list[Endpoint]:
    """One endpoint or several, as a list."""
    endpoints = [given] if isinstance(given, Endpoint) else entries(given, what)
    for place, endpoint in enumerate(endpoints, start=1):
        if not isinstance(endpoint, Endpoint):
            raise InputError(
                f"Endpoint {place} is of type {type(endpoint).__name__}. Build it with Continuous, Binary, "
                "TimeToEvent or Count."
            )
    return endpoints


def _named(endpoints: Sequence[Endpoint], arms: Sequence[str]) -> tuple[Endpoint, ...]:
    """The endpoints with distinct names, and the same in every arm. One that has none is called by its number."""
    hypothesis_names(None, len(endpoints), MAX_DESIGN_HYPOTHESES)  # refuses too many
    arm_count = len(arms) or 1
    if len(endpoints) % arm_count:
        raise InputError(
            f"There are {len(endpoints)} endpoints for {arm_count} arms. List each endpoint for every arm."
        )
    for place, start in enumerate(range(0, len(endpoints), arm_count), start=1):
        check_same_control(endpoints[start : start + arm_count], arms, place)
    names = [endpoint.name for endpoint in endpoints[::arm_count]]
    prefix = "Endpoint " if arms else "H"  # with several arms, an endpoint's number is not a hypothesis's
    for j, name in enumerate(names):
        if name is None:
            names[j] = unused_name(prefix, j + 1, names)
    checked = hypothesis_names(names, len(names), MAX_DESIGN_HYPOTHESES)
    return tuple(replace(endpoint, name=checked[j // arm_count]) for j, endpoint in enumerate(endpoints))


def _checked_dropouts(dropout: object, endpoints: Sequence[Endpoint]) -> tuple[float, ...]:
    """The dropout of each endpoint. One with a yearly dropout has counted those who leave already."""
    if not is_list(dropout):
        common = checked_field("dropout", dropout)
        return tuple(0.0 if has_yearly_dropout(endpoint) else common for endpoint in endpoints)
    given = entries(dropout, "The dropout")
    if len(given) != len(endpoints):
        raise InputError(
            f"The number of dropouts is {len(given)}, but the number of endpoints is {len(endpoints)}. "
            "Give one for each endpoint."
        )
    dropouts = []
    for value, endpoint in zip(given, endpoints, strict=True):
        dropouts.append(checked_field("dropout", value, endpoint.name))
        if dropouts[-1] and has_yearly_dropout(endpoint):
            raise InputError(
                f"{shown(endpoint.name)} has both a yearly dropout and a dropout of {dropouts[-1]:g}, which would "
                "count those who leave twice. Keep one of them."
            )
    return tuple(dropouts)
