"""A risk difference, risk ratio or odds ratio, by standardisation over a logistic model."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, get_args

import numpy as np
from scipy.special import expit, logit

from swcore.common.arrays import Floats
from swcore.common.checks import option
from swcore.common.messages import shown
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast, Method, minus_control
from swcore.estimation.diagnostics.coding import event_warnings
from swcore.estimation.estimators.difference import COMPLETE_CASES
from swcore.estimation.estimators.estimator import EndpointAnalysis, Estimator, EstimatorField, Label, adjust_field
from swcore.estimation.models.regression import logistic
from swcore.estimation.pictures import Picture, means_by_visit
from swcore.reading.columns import events

Scale = Literal["difference", "ratio", "odds ratio"]

_SCALES: dict[Scale, tuple[str, Callable[[Floats], Floats], Callable[[Floats], Floats]]] = {
    # the effect's name, the function of a risk that is compared, and its derivative
    "difference": ("risk difference", lambda risk: risk, np.ones_like),
    "ratio": ("risk ratio", np.log, lambda risk: 1 / risk),
    "odds ratio": ("odds ratio", logit, lambda risk: 1 / (risk * (1 - risk))),
}
_INSTEAD = "a plain difference in risks (Difference)"


@dataclass(frozen=True)
class Risk(EndpointAnalysis):
    """The marginal effect on the risk of a two-valued outcome, by standardisation.

    One logistic model has main effects of the arms and covariates. An arm's risk is the mean prediction over all
    subjects used, as if they had been in that arm. In a randomised trial it is consistent even if the model is wrong.
    The odds ratio is that of these risks, not the model's conditional one.

    Parameters
    ----------
    column : str
        Holds 1 or TRUE for an event and 0 or FALSE for none, or any two values if `event` is given.
    adjust : str or sequence of str
        Baseline covariates, as for `Difference`.
    scale : "difference", "ratio" or "odds ratio"
    event : label, optional
        The value whose risk is compared.
    name : str, optional

    References
    ----------
    Moore and van der Laan (2009), Statistics in Medicine 28, 39–64.

    Examples
    --------
    >>> Risk("response", adjust="age", scale="ratio").names
    ('Risk ratio of response (adjusted)',)
    """

    column: str
    adjust: Sequence[str] = ()
    scale: Scale = "difference"
    _: KW_ONLY
    event: Label | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_columns(self.column)
        option(self.scale, "The scale", get_args(Scale))

    @property
    def default_name(self) -> str:
        event = "" if self.event is None else f" = {self.event}"
        return self._qualified(f"{_SCALES[self.scale][0].capitalize()} of {self.column}{event}")

    def contrasts(self, arms: Arms) -> list[Contrast]:
        cells = arms.column(self.column)
        outcome = events(cells, self.event)
        sample = self._sample(arms, outcome)
        outcome = outcome[sample.used]
        terms = sample.terms()
        sample.require_events(outcome == 1, _INSTEAD)
        sample.require_events(outcome == 0, _INSTEAD, "only events")
        with sample.fitting(_INSTEAD):
            beta = logistic(terms, outcome)

        shifts = np.r_[0, beta[-sample.treated_arms :]]
        as_control = terms.matrix @ beta - shifts[sample.arm]
        # These have a row for each arm. The predictions are for every subject, as if it had been in that arm.
        predicted = expit(as_control + shifts[:, None])
        risks = predicted.mean(axis=1)
        in_arm = np.array(sample.in_arm)
        influence = in_arm / in_arm.mean(axis=1, keepdims=True) * (outcome - predicted) + predicted - risks[:, None]
        effect, transform, slope = _SCALES[self.scale]
        fit = minus_control(transform(risks), slope(risks) * influence.T / len(outcome))
        method = Method(
            f"the marginal {effect} of {shown(cells.name)} being {1 if self.event is None else self.event}",
            "standardisation over a logistic model",
            "Robust, from the augmented influence function",
            COMPLETE_CASES,
        )
        warnings = event_warnings(cells, self.event)
        return sample.contrasts(fit, sample.observed(outcome), method, warnings, ratio=self.scale != "difference")

    def picture(self, arms: Arms) -> Picture:
        outcome = events(arms.column(self.column), self.event)
        return means_by_visit("Observed risk", [self.column], outcome[:, None], arms)


ESTIMATOR = Estimator(
    "Risk by a logistic model: difference, ratio or odds ratio",
    Risk,
    (
        EstimatorField("column", "Outcome column", adam=("CRIT1FL", "AVALC", "AVAL")),
        EstimatorField("event", "Value that is the event", "event", optional=True, of="column"),
        EstimatorField("scale", "Scale", "options", options=get_args(Scale)),
        adjust_field(),
    ),
    "Better risk is",
    "{label} ({scale})",
)
