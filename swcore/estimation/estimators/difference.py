"""The difference in means or risks, by least squares."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.messages import InputError, shown
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast, Method, Sample
from swcore.estimation.diagnostics.coding import event_warnings, outcome_warnings
from swcore.estimation.estimators.estimator import EndpointAnalysis, Estimator, EstimatorField, Label, adjust_field
from swcore.estimation.models.regression import least_squares, leverages
from swcore.estimation.pictures import Picture, means_by_visit
from swcore.reading.columns import blank_means_no, event_choices, events, is_wordy, numbers

HC0 = "Robust sandwich (HC0)"
COMPLETE_CASES = "each value is fully observed or else missing by chance within its arm"

_ROUNDING = 1e-12  # residuals this small beside the outcome are no variation


@dataclass(frozen=True)
class Difference(EndpointAnalysis):
    """The difference in the mean of `column`, treated minus control; for a two-valued column, in its risk.

    Parameters
    ----------
    column : str
    adjust : str or sequence of str
        Baseline covariates for a least-squares adjustment, with a robust (HC0) covariance. A column of numbers enters
        as a straight line; text and pandas categoricals enter as categories.
    event : label, optional
        The value whose risk is compared, which two-valued text needs.
    name : str, optional
        The hypothesis's name.

    Examples
    --------
    >>> Difference("response", adjust=["age", "site"], event="yes").names
    ('response = yes (adjusted)',)
    """

    column: str
    adjust: Sequence[str] = ()
    _: KW_ONLY
    event: Label | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_columns(self.column)

    @property
    def default_name(self) -> str:
        return self._qualified(str(self.column) if self.event is None else f"{self.column} = {self.event}")

    @property
    def is_plain(self) -> bool:
        return True

    def contrasts(self, arms: Arms) -> list[Contrast]:
        outcome, warnings = self._outcome(arms)
        column = shown(self.column)
        what = f"mean of {column}" if self.event is None else f"risk that {column} is {self.event}"
        method = Method(f"the difference in the {what}", "least squares", HC0, COMPLETE_CASES)
        return mean_differences(self._sample(arms, outcome), outcome, method, warnings)

    def picture(self, arms: Arms) -> Picture:
        title = "Observed mean" if self.event is None else "Observed risk"
        return means_by_visit(title, [self.column], self._outcome(arms)[0][:, None], arms)

    def _outcome(self, arms: Arms) -> tuple[Floats, list[str]]:
        cells = arms.column(self.column)
        wordy = is_wordy(cells)
        if self.event is not None or (wordy and event_choices(cells)) or blank_means_no(cells):
            return events(cells, self.event), event_warnings(cells, self.event)
        outcome = numbers(cells, " To compare a risk, recode the column to exactly two values." if wordy else "")
        return outcome, outcome_warnings(cells, outcome, arms.table)


def mean_differences(sample: Sample, outcome: Floats, method: Method, warnings: Sequence[str] = ()) -> list[Contrast]:
    """The arms' coefficients in a least-squares fit, which without covariates are the differences in means."""
    outcome = outcome[sample.used]
    matrix = sample.terms().matrix
    effects, weights, residuals = least_squares(matrix, outcome, sample.treated_arms)
    dfbeta = weights * residuals[:, None]
    if (np.abs(dfbeta).max(axis=0) <= _ROUNDING * np.abs(outcome).max() * np.abs(weights).max(axis=0)).any():
        why = "follows exactly from the arm and its covariates" if sample.covariates else "is constant within each arm"
        raise InputError(
            f"{shown(sample.name)} {why}, so it has no variance to test against. Remove or change the endpoint."
        )
    leverage = cache(lambda: leverages(matrix))
    return sample.contrasts((effects, dfbeta), sample.observed(outcome), method, warnings, leverage=leverage)


ESTIMATOR = Estimator(
    "Difference in means or risks",
    Difference,
    (
        EstimatorField("column", "Outcome column", adam=("CHG", "AVAL")),
        EstimatorField("event", "Value that is the event", "event", optional=True, of="column"),
        adjust_field("BASE"),
    ),
)
