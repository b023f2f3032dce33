"""The assumptions under which a trial is planned."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from swcore.common.arrays import Floats
from swcore.common.checks import entries, instance, is_list, number, positive, same_length, whole
from swcore.common.formatting import text_table
from swcore.common.labels import check_order, labels_of, named_vector, pairing_notes
from swcore.common.messages import InputError, counted, shown
from swcore.common.value import Value
from swcore.design.arms import Allocation, check_event_shares, checked_arm_names
from swcore.design.boundary_effect import boundary_effect
from swcore.design.endpoints import Endpoint, has_yearly_dropout
from swcore.design.protocol import MAX_DESIGN_HYPOTHESES, ArmComparison, Protocol, checked_endpoints
from swcore.inputs.covariance import checked_covariance, correlation, from_spreads
from swcore.inputs.estimates import merged_notes
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.inputs.scales import check_scales, checked_ratio, effect_rows, natural_scale, working_margins


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Design(Value):
    """The true `effects` of 1 to 8 hypotheses and the per-subject covariance `sigma`.

    With n subjects in all arms together, the estimates have covariance `sigma` / n. `from_endpoints` and `from_arms`
    derive both from what a protocol states.

    Parameters
    ----------
    effects : treated minus control. For a ratio, its logarithm.
    sigma : n times the covariance of the estimates.
    names : the hypotheses' names. By default the labels of a pandas Series, or else H1, H2, ….
    notes : what the user must be told. More may be added here.
    ratio : whether an effect is a ratio; one for all, or one each. Its effect and `sigma` are on the log scale, but its
        margin is on the ratio scale.
    protocol : the endpoints behind the numbers, with their tests and arms. `from_endpoints` and `from_arms` set it.

    Examples
    --------
    >>> Design([0.3, 0.2], [[4, 1], [1, 4]]).correlation[0]
    array([1.  , 0.25])
    """

    effects: Floats
    sigma: Floats
    names: tuple[str, ...]
    notes: tuple[str, ...]
    ratio: tuple[bool, ...]
    protocol: Protocol | None

    def __init__(
        self,
        effects: ArrayLike,
        sigma: ArrayLike,
        names: Sequence[str] | None = None,
        *,
        notes: Sequence[str] = (),
        ratio: bool | Sequence[bool] = False,
        protocol: Protocol | None = None,
    ) -> None:
        vector, checked_names, pairing = named_vector(effects, names, "effect", sigma, limit=MAX_DESIGN_HYPOTHESES)
        matrix, repairs = checked_covariance(sigma, checked_names)
        is_ratio = checked_ratio(ratio, len(vector))
        if protocol is not None:
            instance(protocol, Protocol, "The protocol")
            if not _matches(protocol, vector, matrix, checked_names, is_ratio):
                protocol = None  # the numbers were replaced, so the record is out of date
        scale_notes = check_scales(vector, checked_names, is_ratio, "effects hold logarithms")
        if protocol:
            scale_notes = []  # an endpoint states its scale
        all_notes = merged_notes(notes, [*pairing, *repairs, *scale_notes])
        self._fill(
            effects=vector, sigma=matrix, names=checked_names, notes=all_notes, ratio=is_ratio, protocol=protocol
        )

    @classmethod
    def from_endpoints(
        cls, endpoints: Sequence[Endpoint], correlations: ArrayLike, *, allocation: float = 1, dropout: ArrayLike = 0
    ) -> Self:
        """From endpoints as a protocol states them.

        Parameters
        ----------
        endpoints : 1 to 8 of `Continuous`, `Binary`, `TimeToEvent` and `Count`.
        correlations : those of the estimates, as a matrix or one common value. They are about those of the outcomes
            within an arm, whatever the directions of benefit: a score that is higher in subjects with fewer events has
            a negative correlation with a hazard ratio. Those that two binary endpoints cannot have are refused.
        allocation : the number of treated subjects for each control.
        dropout : the proportion of subjects who add nothing to an estimate; one for all, or one each. An endpoint with
            a `yearly_dropout` has no other.

        The margins and the directions of benefit belong to the `Plan`, with each margin on its endpoint's own scale.
        The variances are those of large samples under the assumed effects.

        Examples
        --------
        >>> from swcore import Continuous, TimeToEvent
        >>> Design.from_endpoints([Continuous(5, 15), TimeToEvent(0.75, 0.4, name="Death")], -0.2)
        Hypothesis        Effect  Variance per subject
        H1                     5                   900
        Death       0.75 (ratio)           10 (of log)
        """
        protocol = Protocol(endpoints, correlations, allocation, dropout)
        return cls._from_protocol(protocol, _input_notes(protocol, correlations, dropout))

    @classmethod
    def from_arms(
        cls,
        arms: Mapping[str, Sequence[Endpoint]],
        correlations: ArrayLike,
        *,
        allocation: ArrayLike | Mapping[str, float] = 1,
        dropout: ArrayLike = 0,
    ) -> Self:
        """For several treated arms, such as doses, each compared with one control.

        Parameters
        ----------
        arms : each treated arm's endpoints, by the arm's name. All list the same endpoints with the same control, and
            differ in their effects. Arms times endpoints is 8 at most.
        correlations : those of the outcomes within an arm, as one common value or a matrix with a row for each
            endpoint. The correlations that the shared control gives are added.
        allocation : an arm's subjects for each control; one for all, or one for each treated arm, in order or by name.
        dropout : as in `from_endpoints`; one for all, or one for each endpoint.

        The hypotheses are ordered by endpoint and then by arm, and named as `estimate_effects` names them. n counts the
        subjects of all arms. With one treated arm, this is `from_endpoints`.

        Examples
        --------
        >>> from swcore import Continuous
        >>> doses = {"Low": [Continuous(4, 15, name="Walk")], "High": [Continuous(6, 15, name="Walk")]}
        >>> design = Design.from_arms(doses, 0)
        >>> design.names, design.correlation[0].round(2)
        (('Walk, Low', 'Walk, High'), array([1. , 0.5]))
        """
        if not isinstance(arms, Mapping) or not arms:
            raise InputError(
                f"The arms are {shown(arms)}. Give a dictionary with each treated arm’s name and its endpoints."
            )
        names = list(arms)
        checked_arm_names(names)
        by_arm = [checked_endpoints(arms[name], f"The endpoints of the arm {shown(name)}") for name in names]
        for name, endpoints in zip(names, by_arm, strict=True):
            if len(endpoints) != len(by_arm[0]):
                raise InputError(
                    f"The arm {shown(names[0])} lists {counted(len(by_arm[0]), 'endpoint')}, but {shown(name)} lists "
                    f"{len(endpoints)}. List the same endpoints for every arm, in the same order."
                )
        by_endpoint = [endpoint for in_each_arm in zip(*by_arm, strict=True) for endpoint in in_each_arm]
        protocol = Protocol(by_endpoint, correlations, _in_order(allocation, names), dropout, names)
        for start in range(0, len(by_endpoint), len(names)):
            check_event_shares(protocol.endpoints[start : start + len(names)], protocol.allocation)
        return cls._from_protocol(protocol, _input_notes(protocol, correlations, dropout))

    @classmethod
    def _from_protocol(cls, protocol: Protocol, notes: Sequence[str] = ()) -> Self:
        ratio = [endpoint.is_ratio for endpoint in protocol.endpoints]
        return cls(protocol.effects(), protocol.sigma(), protocol.names, notes=notes, ratio=ratio, protocol=protocol)

    @classmethod
    def from_outcomes(
        cls,
        effects: ArrayLike,
        sd: ArrayLike,
        correlations: ArrayLike,
        allocation: float = 1.0,
        names: Sequence[str] | None = None,
    ) -> Self:
        """For differences of means, from the outcomes' standard deviations and correlations.

        `allocation` is the number of treated subjects for each control.
        """
        vector, checked_names, pairing = named_vector(
            effects, names, "effect", sd, correlations, limit=MAX_DESIGN_HYPOTHESES
        )
        spreads = entries(sd, "The standard deviations")
        same_length(spreads, len(vector), "standard deviations")
        outcomes = from_spreads(spreads, correlations, checked_names, "standard deviation")
        return cls(vector, outcomes * allocation_factor(allocation), checked_names, notes=pairing)

    @property
    def correlation(self) -> Floats:
        """The correlation matrix of the estimates."""
        return correlation(self.sigma)

    def check_margins(self, margins: Floats) -> None:
        """Refuse margins that do not lie on the effects' own scales."""
        working_margins(margins, self.ratio, self.names)
        if self.protocol:
            for endpoint, margin in zip(self.protocol.endpoints, margins, strict=True):
                endpoint.checked_margin(margin)

    def effect_at(self, hypothesis: int, z: float, information: float, plan: Plan = DEFAULT_PLAN) -> float:
        """The estimate that has the z-score `z`, such as a look's boundary, against the plan's margin and direction.

        `hypothesis` counts from 0. `information` is the events of a time to event, and otherwise the analysed subjects
        of the two arms compared. A ratio is given as a ratio, and the result is NaN if no estimate has this z-score.
        The control arm and any standard deviation are as assumed.

        Examples
        --------
        >>> Design([0.5], [[4]]).effect_at(0, z=2, information=100)
        0.4
        """
        count = len(self.names)
        j = whole(hypothesis, "The hypothesis’s number, counted from 0,", 0, count - 1)
        information = positive(information, "The information")
        instance(plan, Plan, "The plan")
        if z == math.inf:  # the boundary of a look that spends nothing
            return math.nan
        signed_z = float(plan.signs_for(count)[j]) * number(z, "The z-score")
        margins = plan.margins_for(count)
        if self.protocol:
            comparison = self.protocol.comparisons[j]
            margin = comparison.endpoint.checked_margin(float(margins[j]))
            return boundary_effect(comparison.endpoint, comparison.treated_share, margin, signed_z, information)
        errors = np.sqrt(np.diag(self.sigma) / information)
        return float(natural_scale(working_margins(margins, self.ratio, self.names) + signed_z * errors, self.ratio)[j])

    def __repr__(self) -> str:
        rows = effect_rows(self.effects, np.diag(self.sigma), self.names, self.ratio)
        return "\n".join([text_table(["Hypothesis", "Effect", "Variance per subject"], rows), *self.notes])


def comparisons_of(design: Design) -> tuple[ArmComparison, ...]:
    """Each hypothesis's endpoint and arms, if the design is from endpoints."""
    return design.protocol.comparisons if design.protocol else ()


def arms_of(design: Design) -> tuple[str, ...]:
    """The names of the treated arms, if there are several."""
    return design.protocol.arms if design.protocol else ()


def with_endpoints(protocol: Protocol, endpoints: Sequence[Endpoint], correlations: ArrayLike) -> Design:
    """The design of the same trial, with these endpoints and correlations in place of its protocol's."""
    changed = Protocol(endpoints, correlations, protocol.allocation, protocol.dropout, protocol.arms)
    return Design._from_protocol(changed)


def _in_order(allocation: ArrayLike | Mapping[str, float], arms: Sequence[str]) -> object:
    """An allocation that names its arms, as a list in their order."""
    if not isinstance(allocation, Mapping):
        check_order(arms, *labels_of(allocation))
        return allocation
    if set(allocation) != set(arms):
        raise InputError(f"The allocation is {shown(allocation)}. Name each treated arm in it, and nothing else.")
    return [allocation[arm] for arm in arms]


def _input_notes(protocol: Protocol, correlations: ArrayLike, dropout: ArrayLike) -> list[str]:
    """How labelled inputs were paired with the endpoints, and which endpoints a common dropout leaves alone."""
    labels = labels_of(correlations, dropout)
    check_order(protocol.endpoint_names, *labels)
    notes = list(pairing_notes(protocol.endpoint_names, labels))
    if not is_list(dropout) and dropout:
        notes += [
            f"{shown(endpoint.name)} has a yearly dropout, so the dropout for all endpoints is not applied to it."
            for endpoint in protocol.endpoints[:: protocol.arm_count]
            if has_yearly_dropout(endpoint)
        ]
    return notes


def _matches(protocol: Protocol, effects: Floats, sigma: Floats, names: Sequence[str], ratio: Sequence[bool]) -> bool:
    """Whether a design's numbers are still those of its endpoints."""
    if (protocol.names, tuple(endpoint.is_ratio for endpoint in protocol.endpoints)) != (names, ratio):
        return False
    implied, _ = checked_covariance(protocol.sigma(), names)
    return bool(
        np.allclose(protocol.effects(), effects, rtol=1e-9, atol=0)
        and np.allclose(np.diag(implied), np.diag(sigma), rtol=1e-9, atol=0)
        and np.allclose(correlation(implied), correlation(sigma), rtol=0, atol=1e-9)
    )


def allocation_factor(allocation: Allocation) -> float:
    """The factor from the outcomes' covariance to Σ: 1/π + 1/(1 − π), where π is the proportion treated."""
    ratio = positive(allocation, "The allocation ratio")
    return (1 + ratio) * (1 + 1 / ratio)
