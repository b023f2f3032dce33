"""The difference in the restricted mean time without an event."""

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
class RestrictedMean(TimedEndpoint):
    """The difference in the mean time without an event up to `until`, treated minus control.

    Each arm's mean is the area under its Kaplan–Meier curve, and its influence values are the infinitesimal jackknife.
    Censoring must be independent of the event within an arm.

    Parameters
    ----------
    time, event, censored, event_value, name
        As for `HazardRatio`.
    until : float
        The horizon, within every arm's follow-up.

    References
    ----------
    Royston and Parmar (2013), BMC Medical Research Methodology 13, article 152.

    Examples
    --------
    >>> RestrictedMean("days", "status", until=730).names
    ('Restricted mean of days until 730',)
    """

    time: str
    event: str | None = None
    _: KW_ONLY
    until: float
    censored: str | None = None
    event_value: Label | Sequence[Label] | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_status()
        self._check_columns(self.time, self.status)
        object.__setattr__(self, "until", positive(self.until, "The horizon"))

    @property
    def default_name(self) -> str:
        return f"Restricted mean of {self.time} until {self.until:g}"

    def contrasts(self, arms: Arms) -> list[Contrast]:
        follow_up = self.follow_up(arms)
        sample = self._sample(arms, follow_up.time)
        until = follow_up.landmark(self.until, sample)
        time, event = follow_up.time[sample.used], follow_up.any_event[sample.used]
        means, dfbeta = sample.in_each_arm(lambda rows: KaplanMeier(time[rows], event[rows]).restricted_mean(until))
        method = Method(
            f"the difference in the mean time, up to {shown(self.time)} = {self.until:g}, before the event that "
            f"{follow_up.meaning}",
            "the area under Kaplan–Meier",
            "Infinitesimal jackknife",
            CENSORING_ASSUMPTION,
        )
        summaries = sample.summaries(means, events=event & (time <= until))
        return sample.contrasts(minus_control(means, dfbeta), summaries, method, follow_up.warnings)

    def picture(self, arms: Arms) -> Picture:
        return self.follow_up(arms).curves(arms, self.until)


ESTIMATOR = Estimator(
    "Restricted mean time without an event",
    RestrictedMean,
    (*TIME_FIELDS, EstimatorField("until", "Up to time", "number", "In the unit of the time column.")),
    "Better time is",
    "{label}, restricted mean to {until:g}",
)
