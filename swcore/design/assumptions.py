"""What a trial is planned for: the design, its plan, and what would count as success."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from swcore.common.checks import instance, number, positive, whole
from swcore.common.messages import InputError, shown
from swcore.common.value import Printable
from swcore.design.arms import Allocation, checked_allocation
from swcore.design.design import Design
from swcore.design.scenarios import AS_ASSUMED, Scenario, checked_scenarios
from swcore.design.success import Success, checked_success
from swcore.inputs.plan import DEFAULT_PLAN, Plan

MAX_SUBJECTS = 10**9


@dataclass(frozen=True)
class Assumptions(Printable):
    """A design and the plan for testing it, as an analysis saves it.

    Parameters
    ----------
    design, plan : what is assumed, and how it will be tested.
    n : the planned number of subjects in all arms together. By default, as many as the plan needs.
    power, success : the target, and what it is the power of, as in `sample_size`.
    allocation : the treated subjects for each control, for the record: `design.sigma` already reflects it.
        A design from endpoints already has one.
    scenarios : up to five other ways that the truth might be, each a dictionary with a "name" and what differs.
        "effects" has an entry for each hypothesis: None for as assumed, "absent" for at its margin, or a number in the
        terms of the design (a binary endpoint's treated risk; a ratio as a ratio). "correlation" is one value for all
        pairs of benefits, which is that of the z-scores. With several arms it is that of different endpoints within
        an arm.
    two_sided : whether the protocol states α as two-sided. `plan.alpha` is the one-sided level all the same.
    stop_for : with interim looks, the success at which the trial stops early. By default that is `success` or, if
        that is the mean power, "all". The size is still for `success` in a trial that runs to its end.

    Examples
    --------
    >>> absent = {"name": "The second is absent", "effects": [None, "absent"]}
    >>> Assumptions(Design([1, 1], [[4, 0], [0, 4]]), n=50, scenarios=[absent]).designs()[absent["name"]].effects
    array([1., 0.])
    """

    design: Design
    plan: Plan = DEFAULT_PLAN
    _: KW_ONLY
    n: float | None = None
    power: float = 0.9
    success: Success = "all"
    allocation: Allocation = 1.0
    scenarios: Sequence[Scenario] = ()
    two_sided: bool = False
    stop_for: Success | None = None

    def __post_init__(self) -> None:
        instance(self.design, Design, "The design")
        instance(self.plan, Plan, "The design's plan")
        count = len(self.design.names)
        self.plan.check_count(count)
        self.plan.check_order(self.design.names)
        if self.n is not None:
            object.__setattr__(self, "n", whole(self.n, "The number of subjects n", 1, MAX_SUBJECTS))
        object.__setattr__(self, "power", checked_target(self.power, self.plan.alpha))
        object.__setattr__(self, "success", checked_success(self.success, count))
        if self.stop_for is not None:
            stop_for = checked_success(self.stop_for, count, "The success that stops the trial")
            if stop_for == "expected":
                raise InputError("A trial cannot stop on its mean power. Stop for all, any, or some hypotheses.")
            object.__setattr__(self, "stop_for", stop_for)
        object.__setattr__(self, "allocation", self._recorded_allocation())
        self.design.check_margins(self.plan.margins_for(count))
        if not isinstance(self.two_sided, bool):
            raise InputError(f"two_sided is {shown(self.two_sided)}. Give True or False.")
        object.__setattr__(self, "scenarios", checked_scenarios(self.scenarios))
        self.designs()  # refuses a scenario that does not fit the design

    def _recorded_allocation(self) -> Allocation:
        if not (protocol := self.design.protocol):
            return positive(self.allocation, "The allocation ratio")
        given = checked_allocation(self.allocation, protocol.arms)
        if given not in (checked_allocation(1, protocol.arms), protocol.allocation):
            raise InputError(
                f"The allocation is {shown(given)}, but the design was built with {shown(protocol.allocation)}. "
                f"Give it to Design.{'from_arms' if protocol.arms else 'from_endpoints'} alone."
            )
        return protocol.allocation

    def designs(self) -> dict[str, Design]:
        """The design as assumed and under each scenario, by name."""
        others = {scenario.name: scenario.design(self.design, self.plan) for scenario in self.scenarios}
        return {AS_ASSUMED: self.design} | others


def stopping_success(assumed: Assumptions) -> Success:
    """The success at which a trial with looks stops."""
    return assumed.stop_for or ("all" if assumed.success == "expected" else assumed.success)


def planned_subjects(n: object) -> float:
    """A number of subjects to compute power for. It need not be whole."""
    subjects = positive(n, "The number of subjects n")
    if subjects > MAX_SUBJECTS:
        raise InputError(f"The number of subjects n is {subjects:,.10g}. Enter {MAX_SUBJECTS:,} at most.")
    return subjects


def checked_target(value: object, alpha: float) -> float:
    """A target power, above α and at most 0.999."""
    power = number(value, "The target power")
    if power <= alpha:
        raise InputError(f"The target power is {power:g}, which is not above α = {alpha:g}. The usual target is 0.9.")
    if power > 0.999:
        fix = f"For {power:g}%, enter {power / 100:g}." if 1 < power < 99.9 else "The usual target is 0.9."
        raise InputError(f"The target power is {power:g}, but it can be 0.999 at most. {fix}")
    return power
