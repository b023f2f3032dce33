"""The difference in the risk of an event by a landmark time, with competing risks."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from swcore.common.checks import positive
from swcore.common.messages import shown
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast, Method, minus_control
from swcore.estimation.estimators.estimator import Estimator, EstimatorField, Label
from swcore.estimation.follow_up import CENSORING_ASSUMPTION, TIME_FIELDS, TimedEndpoint
from swcore.estimation.models.kaplan_meier import KaplanMeier
from swcore.estimation.pictures import Picture


@dataclass(frozen=True)
class RiskByTime(TimedEndpoint):
    """The difference in the risk of an event by the time `at`, treated minus control.

    Each arm's risk is 1 − Kaplan–Meier, or with a `cause` the Aalen–Johansen estimate, and its influence values are
    the infinitesimal jackknife. Censoring must be independent of the events within an arm.

    Parameters
    ----------
    time, event, censored, event_value, name
        As for `HazardRatio`.
    at : float
        The landmark, within every arm's follow-up. An event at that time counts.
    cause : label, optional
        The one status whose risk is compared. The other events compete with it.

    References
    ----------
    Aalen and Johansen (1978), Scandinavian Journal of Statistics 5, 141–150.

    Examples
    --------
    >>> RiskByTime("days", "status", at=365, cause=1).names
    ('Risk of status = 1 by days 365',)
    """

    time: str
    event: str | None = None
    _: KW_ONLY
    at: float
    cause: Label | None = None
    censored: str | None = None
    event_value: Label | Sequence[Label] | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_status(self.cause)
        self._check_columns(self.time, self.status)
        object.__setattr__(self, "at", positive(self.at, "The landmark time"))

    @property
    def default_name(self) -> str:
        risk = "Risk" if self.cause is None else f"Risk of {self.event} = {self.cause}"
        return f"{risk} by {self.time} {self.at:g}"

    def contrasts(self, arms: Arms) -> list[Contrast]:
        follow_up = self.follow_up(arms, self.cause)
        sample = self._sample(arms, follow_up.time)
        at = follow_up.landmark(self.at, sample)
        time, event = follow_up.time[sample.used], follow_up.any_event[sample.used]
        of_cause = follow_up.of_cause[sample.used]
        risks, dfbeta = sample.in_each_arm(lambda rows: KaplanMeier(time[rows], event[rows], of_cause[rows]).risk(at))
        method = Method(
            f"the difference in the risk, by {shown(self.time)} = {self.at:g}, of the event that {follow_up.meaning}",
            "Kaplan–Meier" if (event == of_cause).all() else "Aalen–Johansen with the other events competing",
            "Infinitesimal jackknife",
            CENSORING_ASSUMPTION,
        )
        summaries = sample.summaries(risks, events=of_cause & (time <= at))
        return sample.contrasts(minus_control(risks, dfbeta), summaries, method, follow_up.warnings)

    def picture(self, arms: Arms) -> Picture:
        return self.follow_up(arms, self.cause).curves(arms, self.at, incidence=True)


ESTIMATOR = Estimator(
    "Risk by a time, with competing risks",
    RiskByTime,
    (
        *TIME_FIELDS,
        EstimatorField(
            "cause", "Event of interest", "cause", "The other events compete with it.", optional=True, of="event_value"
        ),
        EstimatorField("at", "By time", "number", "In the unit of the time column. An event at that time counts."),
    ),
    "Better risk is",
    "{label}, risk by {at:g}",
)
