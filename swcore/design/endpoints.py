"""Endpoints as a protocol assumes them, each with its effect and the per-subject variance of its estimate."""

import math
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import ClassVar, Literal, Self, TypeGuard, get_args

from scipy.optimize import brentq

from swcore.common.checks import number, option, positive
from swcore.common.messages import InputError, shown
from swcore.inputs.intervals import log_ratio

Scale = Literal["difference", "ratio", "odds ratio"]
SCALES: tuple[Scale, ...] = get_args(Scale)
MeanTest = Literal["z", "t"]
RiskTest = Literal["wald", "score"]

Arms = tuple[float, float]
"""Something for the treated arm and for the control arm, in that order."""

_RANGE = 1e50  # beyond this and its inverse, a variance would leave the range of floating point


@dataclass(frozen=True)
class Endpoint(ABC):
    """What every kind of endpoint provides. `treated_share` is the proportion of all subjects who are treated."""

    _: KW_ONLY
    name: str | None = None
    kind: str = field(init=False, repr=False)

    varied: ClassVar[str]
    """The field that holds the treatment's effect, which a scenario may replace."""

    @property
    def is_ratio(self) -> bool:
        """Whether the effect is a ratio, and so is estimated on the log scale."""
        return self.measure.endswith("ratio")

    @property
    @abstractmethod
    def measure(self) -> str:
        """What the effect is called."""

    @property
    def effect(self) -> float:
        """The effect as a person reads it: a ratio is not yet its logarithm."""
        return float(getattr(self, self.varied))

    def with_effect(self, effect: float) -> Self:
        """The endpoint with another effect, and the same control arm."""
        return replace(self, **{self.varied: effect})  # type: ignore[arg-type]

    def checked_margin(self, margin: float) -> float:
        """A margin as a person reads it, if it lies on this endpoint's scale. For a ratio, 0 means 1."""
        what = "The margin" + (f" of {shown(self.name)}" if self.name else "")
        if self.is_ratio and margin:
            log_ratio(margin, what)
        if self.measure == "risk difference" and abs(margin) >= 1:
            raise InputError(
                f"{what} is {margin:g}, but a risk difference lies between −1 and 1. For {margin:g} percentage points, "
                f"enter {margin / 100:g}."
            )
        return 1.0 if self.is_ratio and margin == 0 else margin

    @abstractmethod
    def variances(self, treated_share: float) -> Arms:
        """What one subject of each arm adds to the variance of that arm's part of the estimate."""

    def events(self, treated_share: float) -> Arms | None:
        """The events expected of one subject in each arm, where the endpoint counts any."""
        return None

    def _check(self, *fields: str, optional: tuple[str, ...] = ()) -> None:
        """Check the name and these fields, and make the fields floats. Those that are `optional` may be None."""
        if self.name is not None and not isinstance(self.name, str):
            raise InputError(f"An endpoint's name is {shown(self.name)}. Give it a name in text.")
        for key in (*fields, *optional):
            value = getattr(self, key)
            if key in fields or value is not None:
                object.__setattr__(self, key, checked_field(key, value, self.name))


@dataclass(frozen=True)
class Continuous(Endpoint):
    """An endpoint whose effect is a difference of means.

    Parameters
    ----------
    difference : the treated mean minus the control mean.
    sd : the standard deviation within an arm. If the analysis adjusts for covariates, that of its residuals.
    sd_treated : the treated arm's, if it differs.
    test : "z" takes the standard deviation as known. "t" sizes for the t-test, by Guenther's (1981) correction.
    name : the hypothesis's name.

    Examples
    --------
    >>> Continuous(5, 15).effect
    5.0
    """

    difference: float
    sd: float
    _: KW_ONLY
    sd_treated: float | None = None
    test: MeanTest = "z"
    kind: str = field(default="continuous", init=False, repr=False)

    varied = "difference"
    measure = "difference of means"

    def __post_init__(self) -> None:
        self._check("difference", "sd", optional=("sd_treated",))
        option(self.test, "The test of a continuous endpoint", get_args(MeanTest))

    def variances(self, treated_share: float) -> Arms:
        return (self.sd_treated or self.sd) ** 2, self.sd**2


@dataclass(frozen=True)
class Binary(Endpoint):
    """An endpoint that each subject has or has not.

    Parameters
    ----------
    control, treated : each arm's risk, above 0 and below 1.
    scale : the effect is the risks' "difference", their "ratio" or their "odds ratio". The margin is on this scale.
    test : "wald" takes the standard error at the estimated risks, as `estimate_effects` does. "score" takes it under
        the null hypothesis (Farrington and Manning 1990), and with no margin is the chi-squared test.
    name : the hypothesis's name.

    Examples
    --------
    >>> round(Binary(0.32, 0.20, scale="ratio").effect, 3)
    0.625
    """

    control: float
    treated: float
    _: KW_ONLY
    scale: Scale = "difference"
    test: RiskTest = "wald"
    kind: str = field(default="binary", init=False, repr=False)

    varied = "treated"

    def __post_init__(self) -> None:
        self._check("control", "treated")
        option(self.scale, "The scale of a binary endpoint", SCALES)
        option(self.test, "The test of a binary endpoint", get_args(RiskTest))

    @property
    def measure(self) -> str:
        return self.scale if self.scale == "odds ratio" else f"risk {self.scale}"

    @property
    def effect(self) -> float:
        if self.scale == "difference":
            return self.treated - self.control
        odds_factor = (1 - self.control) / (1 - self.treated) if self.scale == "odds ratio" else 1
        return self.treated / self.control * odds_factor

    def with_effect(self, effect: float) -> Self:
        return replace(self, treated=self.treated_risk(self.control, effect))

    def treated_risk(self, control: float, effect: float) -> float:
        """The treated risk that has this effect against this control risk. It may lie outside 0 to 1."""
        if self.scale == "difference":
            return control + effect
        scaled = control * effect
        return scaled if self.scale == "ratio" else scaled / (scaled + 1 - control)

    def check_reachable(self, margin: float, *, higher: bool) -> None:
        """Refuse a margin that no treated risk could beat, given the control's and whether `higher` is better."""
        needed = self.treated_risk(self.control, margin)
        if (higher and needed >= 1) or (not higher and needed <= 0):
            who = shown(self.name) if self.name else "a binary endpoint"
            raise InputError(
                f"No risks can meet the margin of {margin:g} for {who}: against a control risk of {self.control:g}, "
                f"the treated risk would have to be {'above' if higher else 'below'} {needed:.4g}. Check the margin, "
                "its sign, and which way is better."
            )

    def variances(self, treated_share: float) -> Arms:
        return self._variance(self.treated), self._variance(self.control)

    def _variance(self, p: float) -> float:
        return {"difference": p * (1 - p), "ratio": (1 - p) / p, "odds ratio": 1 / (p * (1 - p))}[self.scale]

    def events(self, treated_share: float) -> Arms:
        return self.treated, self.control


@dataclass(frozen=True)
class TimeToEvent(Endpoint):
    """An endpoint whose effect is a hazard ratio, under proportional hazards.

    Parameters
    ----------
    hazard_ratio : treated over control, as a ratio and not its logarithm.
    event_share : the proportion of subjects, over both arms, whose event is seen during the trial. If the design has a
        dropout, it is the proportion among those who do not drop out. With several treated arms, it is over the two
        arms compared.
    median, yearly_risk : in place of `event_share`, the control arm's median in months, or its risk within a year.
        Times to the event are then exponential.
    accrual, follow_up : with either of those, subjects enter evenly during `accrual`, and the trial ends `follow_up`
        after the last has entered. Both are in months with `median`, and in years with `yearly_risk`.
    yearly_dropout : with either of those, the proportion who would leave within a year. They count until they leave.
        It takes the place of the design's dropout for this endpoint.
    name : the hypothesis's name.

    References
    ----------
    Schoenfeld (1983). Sample-size formula for the proportional-hazards regression model. Biometrics 39, 499–503.

    Examples
    --------
    >>> TimeToEvent(1, median=12, follow_up=12).share(treated_share=0.5)
    0.5
    """

    hazard_ratio: float
    event_share: float | None = None
    _: KW_ONLY
    median: float | None = None
    yearly_risk: float | None = None
    accrual: float = 0.0
    follow_up: float | None = None
    yearly_dropout: float = 0.0
    kind: str = field(default="time to event", init=False, repr=False)

    varied = "hazard_ratio"
    measure = "hazard ratio"

    def __post_init__(self) -> None:
        sources = ("event_share", "median", "yearly_risk")
        self._check("hazard_ratio", "accrual", "yearly_dropout", optional=(*sources, "follow_up"))
        stated = [source for source in sources if getattr(self, source) is not None]
        who = shown(self.name) if self.name else "a time-to-event endpoint"
        if len(stated) != 1 or (self.event_share and (self.accrual or self.follow_up)):
            raise InputError(
                f"The events of {who} follow from one thing. Give event_share alone, or else median or yearly_risk "
                "with accrual and follow_up."
            )
        if not self.event_share and (self.follow_up is None or not self.accrual + self.follow_up):
            raise InputError(f"No events are expected for {who}, since nobody is followed. Enter the follow-up.")
        if self.event_share and self.yearly_dropout:
            raise InputError(
                f"The yearly dropout of {who} needs the times of its events. Give median or yearly_risk with accrual "
                "and follow_up, or leave the yearly dropout out."
            )

    def share(self, treated_share: float) -> float:
        """The proportion of all subjects whose event is seen."""
        if self.event_share:
            return self.event_share
        treated, control = self.events(treated_share)
        return treated_share * treated + (1 - treated_share) * control

    def variances(self, treated_share: float) -> Arms:
        # With the proportion e having an event, (1/e)/π + (1/e)/(1 − π) is Schoenfeld's 1/(π(1 − π)·e).
        return (1 / self.share(treated_share),) * 2

    def events(self, treated_share: float) -> Arms:
        if overall := self.event_share:
            # Find the control arm's risk that gives this overall risk, if all are followed equally long.
            def excess(control: float) -> float:
                return treated_share * (1 - math.pow(1 - control, self.hazard_ratio) - control) + control - overall

            control = float(brentq(excess, 0, 1))
            return 1 - (1 - control) ** self.hazard_ratio, control
        hazard = math.log(2) / self.median if self.median else -math.log1p(-(self.yearly_risk or 0))
        return self._event_probability(hazard * self.hazard_ratio), self._event_probability(hazard)

    def _event_probability(self, hazard: float) -> float:
        """The chance of an event before dropout, within a time uniform from `follow_up` to `follow_up` + `accrual`."""
        dropout_hazard = -math.log1p(-self.yearly_dropout) / (12 if self.median else 1)  # a median is in months
        either = hazard + dropout_hazard
        # These are cumulative hazards. Below 1e-6 the exact form loses its digits, and its first-order term serves.
        accrual, follow_up = either * self.accrual, either * (self.follow_up or 0)
        during_accrual = 1 + math.expm1(-accrual) / accrual if accrual > 1e-6 else accrual / 2
        return hazard / either * (-math.expm1(-follow_up) + math.exp(-follow_up) * during_accrual)


@dataclass(frozen=True)
class Count(Endpoint):
    """An endpoint that counts each subject's events, and whose effect is a rate ratio.

    Parameters
    ----------
    control_rate : the control arm's events for each subject and unit of time.
    rate_ratio : treated over control, as a ratio and not its logarithm.
    dispersion : k in the negative binomial variance μ + k·μ². 0 is Poisson.
    follow_up : each subject's time, in the rate's unit.
    name : the hypothesis's name.

    Examples
    --------
    >>> Count(2, 0.5, dispersion=0.25).variances(treated_share=0.5)
    (1.25, 0.75)
    """

    control_rate: float
    rate_ratio: float
    _: KW_ONLY
    dispersion: float = 0.0
    follow_up: float = 1.0
    kind: str = field(default="count", init=False, repr=False)

    varied = "rate_ratio"
    measure = "rate ratio"

    def __post_init__(self) -> None:
        self._check("control_rate", "rate_ratio", "dispersion", "follow_up")
        if not self.follow_up:
            who = shown(self.name) if self.name else "a count"
            raise InputError(f"No events are expected for {who}, since its follow-up is 0. Enter a time above 0.")

    def variances(self, treated_share: float) -> Arms:
        treated, control = self.events(treated_share)
        return 1 / treated + self.dispersion, 1 / control + self.dispersion

    def events(self, treated_share: float) -> Arms:
        control = self.control_rate * self.follow_up
        return control * self.rate_ratio, control


KINDS: dict[str, type[Endpoint]] = {cls.kind: cls for cls in (Continuous, Binary, TimeToEvent, Count)}

FIELD_WORDS = {
    "difference": "difference",
    "sd": "standard deviation",
    "sd_treated": "treated arm’s standard deviation",
    "control": "control risk",
    "treated": "treated risk",
    "hazard_ratio": "hazard ratio",
    "event_share": "proportion with an event",
    "median": "control median",
    "yearly_risk": "yearly control risk",
    "accrual": "accrual time",
    "follow_up": "follow-up",
    "control_rate": "control rate",
    "rate_ratio": "rate ratio",
    "dispersion": "dispersion",
    "dropout": "dropout",
    "yearly_dropout": "yearly dropout",
}
PROPORTIONS = ("control", "treated", "event_share", "yearly_risk", "dropout", "yearly_dropout")
_MAY_BE_ZERO = ("accrual", "follow_up", "dispersion", "dropout", "yearly_dropout")


def has_yearly_dropout(endpoint: Endpoint) -> bool:
    """Whether an endpoint's own numbers allow for dropout."""
    return isinstance(endpoint, TimeToEvent) and endpoint.yearly_dropout > 0


def has_small_sample_test(endpoint: Endpoint) -> TypeGuard[Continuous | Binary]:
    """Whether an endpoint has the t-test or the score test, whose power does not follow from its variance alone."""
    return isinstance(endpoint, Continuous | Binary) and endpoint.test in ("t", "score")


def field_name(field: str, name: str | None) -> str:
    """How messages refer to one number of an endpoint."""
    return f"The {FIELD_WORDS[field]}" + (f" of {shown(name)}" if name else "")


def checked_field(field: str, value: object, name: str | None = None) -> float:
    """One number of the endpoint with this name, checked against its range."""
    what = field_name(field, name)
    result = number(value, what)
    if result and not 1 / _RANGE < abs(result) < _RANGE:
        raise InputError(f"{what} is {result:g}. Check it, or express it in a less extreme unit.")
    if field in PROPORTIONS and result >= 1 and (field, result) != ("event_share", 1):
        fix = f"For {result:g}%, enter {result / 100:g}." if result < 100 else "Enter a proportion, such as 0.2."
        fault = "leaves nobody to analyse" if (field, result) == ("dropout", 1) else "is not a proportion below 1"
        raise InputError(f"{what} is {result:g}, which {fault}. {fix}")
    if result > 0 or field == "difference":
        return result
    if field in _MAY_BE_ZERO:
        if result < 0:
            raise InputError(f"{what} is {result:g}. Enter 0 or more.")
        return result
    if field.endswith("_ratio"):
        log_ratio(result, what)  # refuses it, and explains that a ratio is not its logarithm
    if field in (*PROPORTIONS, "control_rate") and result == 0:
        raise InputError(f"{what} is 0, so no events are expected. Enter a number above 0.")
    return positive(result, what)
