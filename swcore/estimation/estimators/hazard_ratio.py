"""A hazard ratio, by Cox regression."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from swcore.common.messages import listed, shown
from swcore.estimation.adjustment import stratifier
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast, Method
from swcore.estimation.estimators.estimator import Estimator, EstimatorField, Label, adjust_field
from swcore.estimation.follow_up import CENSORING_ASSUMPTION, TIME_FIELDS, TimedEndpoint
from swcore.estimation.models.cox import Cox
from swcore.estimation.pictures import Picture

_INSTEAD = "the risk by a time (RiskByTime) or the restricted mean (RestrictedMean)"
_SUBJECTS_PER_STRATUM = 2  # Matched pairs have as few. With fewer, the column is a measurement or an id.


@dataclass(frozen=True)
class HazardRatio(TimedEndpoint):
    """The hazard ratio, treated over control, from one Cox model with Efron's ties and a robust variance.

    Censoring must be independent of the event. If the hazards are not proportional, the estimate is an average over
    time that depends on the follow-up.

    Parameters
    ----------
    time : str
        The column of times to the event or to censoring.
    event : str
        The column of statuses: 0 is censoring, and any other number an event.
    cause : label, optional
        The one status that is the event. The others censor, which gives the cause-specific hazard.
    adjust, strata : str or sequence of str
        Baseline covariates, as for `Difference`, and columns whose combinations each have their own baseline hazard.
    censored : str, optional
        In place of `event`, a column in which 0 is the event, as in ADaM's CNSR.
    event_value : label or sequence of labels, optional
        The values of `event` that are events, where it is coded otherwise.
    name : str, optional

    References
    ----------
    Lin and Wei (1989), Journal of the American Statistical Association 84, 1074–1078.

    Examples
    --------
    >>> HazardRatio("AVAL", censored="CNSR", strata="region").names
    ('Hazard ratio of AVAL (stratified)',)
    """

    time: str
    event: str | None = None
    _: KW_ONLY
    cause: Label | None = None
    adjust: Sequence[str] = ()
    strata: Sequence[str] = ()
    censored: str | None = None
    event_value: Label | Sequence[Label] | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_status(self.cause)
        self._check_columns(self.time, self.status)

    @property
    def default_name(self) -> str:
        cause = "" if self.cause is None else f" to {self.event} = {self.cause}"
        return self._qualified(f"Hazard ratio of {self.time}{cause}")

    def contrasts(self, arms: Arms) -> list[Contrast]:
        follow_up = self.follow_up(arms, self.cause, others_censor=True)
        factors = [stratifier(arms.column(name)) for name in self.strata]
        warnings = follow_up.warnings + [warning for factor in factors for warning in factor.warnings]
        sample = self._sample(arms, follow_up.time, *(factor.values for factor in factors))
        time, event = follow_up.time[sample.used], follow_up.of_cause[sample.used]
        strata = np.zeros(len(time), dtype=np.int64)
        for factor in factors:  # Each combination of their levels is a stratum.
            levels = factor.values[sample.used].astype(np.int64)
            strata = np.unique(strata * len(factor.labels) + levels, return_inverse=True)[1]
        if (count := strata.max() + 1) * _SUBJECTS_PER_STRATUM > len(time):
            warnings.append(
                f"{shown(sample.name)} has {count:,} strata for {len(time):,} subjects, and one who is alone in a "
                "stratum adds nothing. Stratify by categories, and adjust for measurements."
            )
        terms = sample.terms(strata=strata)
        sample.require_events(event, _INSTEAD)
        with sample.fitting(_INSTEAD):
            fit = Cox(terms, time, event, strata)
        ratio = "hazard ratio" if self.cause is None else "cause-specific hazard ratio"
        stratified = ", stratified by " + listed(map(shown, self.strata)) if self.strata else ""
        method = Method(
            f"the {ratio} over {shown(self.time)} of the event that {follow_up.meaning}",
            f"a Cox model with Efron’s ties{stratified}",
            "Robust sandwich (Lin–Wei)",
            f"hazards are proportional, {CENSORING_ASSUMPTION}",
        )
        effects = fit.beta[-sample.treated_arms :], fit.dfbeta(sample.treated_arms)
        summaries = sample.summaries([np.nan] * len(sample.in_arm), events=event)
        return sample.contrasts(effects, summaries, method, warnings, ratio=True)

    def picture(self, arms: Arms) -> Picture:
        return self.follow_up(arms, self.cause, others_censor=True).curves(arms)


_STRATA = EstimatorField("strata", "Stratify by", "covariates", "Each stratum has its baseline hazard.", optional=True)
ESTIMATOR = Estimator("Hazard ratio", HazardRatio, (*TIME_FIELDS, adjust_field(), _STRATA), "Better hazard is")
