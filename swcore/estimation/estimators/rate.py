"""A rate ratio, by Poisson regression with a sandwich variance."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from swcore.common.messages import InputError, shown
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast, Method
from swcore.estimation.diagnostics.coding import number_warnings, refuse_values
from swcore.estimation.estimators.estimator import EndpointAnalysis, Estimator, EstimatorField, adjust_field
from swcore.estimation.models.regression import poisson
from swcore.estimation.pictures import Picture, means_by_visit
from swcore.reading.columns import numbers

_INSTEAD = "a difference in mean counts (Difference)"
_ROUNDING = 1e-12  # a standard error of a logarithm that is this small is no variation


@dataclass(frozen=True)
class Rate(EndpointAnalysis):
    """The ratio of the rates of events, treated over control, by Poisson regression with log exposure as offset.

    The variance is the sandwich, so it allows for counts that vary more than Poisson counts do. The length of a
    subject's exposure must have nothing to do with its rate, given the arm and the covariates.

    Parameters
    ----------
    count : str
        The column with each subject's number of events.
    exposure : str
        The column with the time over which they were counted, in any unit and above 0.
    adjust : str or sequence of str
        Baseline covariates, as for `Difference`.
    name : str, optional

    References
    ----------
    Rosenblum and van der Laan (2010), International Journal of Biostatistics 6(1), article 13.

    Examples
    --------
    >>> Rate("exacerbations", "years").names
    ('Rate ratio of exacerbations',)
    """

    count: str
    exposure: str
    adjust: Sequence[str] = ()
    _: KW_ONLY
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_columns(self.count, self.exposure)

    @property
    def default_name(self) -> str:
        return self._qualified(f"Rate ratio of {self.count}")

    def contrasts(self, arms: Arms) -> list[Contrast]:
        count_cells, exposure_cells = arms.column(self.count), arms.column(self.exposure)
        counts, exposure = numbers(count_cells), numbers(exposure_cells)
        refuse_values(count_cells, (counts < 0) | (counts % 1 > 0), "A count is a whole number from 0")
        refuse_values(exposure_cells, exposure <= 0, "An exposure must be above 0")
        warnings = number_warnings(count_cells, counts) + number_warnings(exposure_cells, exposure)
        sample = self._sample(arms, counts, exposure)
        counts, exposure = counts[sample.used], exposure[sample.used]
        terms = sample.terms()
        sample.require_events(counts > 0, _INSTEAD)
        with sample.fitting(_INSTEAD):
            effects, dfbeta = poisson(terms, counts, exposure, sample.treated_arms)
        if (abs(dfbeta).max(axis=0) < _ROUNDING).any():
            raise InputError(
                f"{shown(sample.name)} has the same rate for all in an arm, so it has no variance to test."
            )
        rates = [counts[rows].sum() / exposure[rows].sum() for rows in sample.in_arm]
        method = Method(
            f"the ratio of the rates of {shown(self.count)} per unit of {shown(self.exposure)}",
            "Poisson regression with a sandwich variance",
            "Robust sandwich, which allows for overdispersion",
            "neither the end of exposure nor a missing value depends on the rate",
        )
        return sample.contrasts((effects, dfbeta), sample.summaries(rates, counts), method, warnings, ratio=True)

    def picture(self, arms: Arms) -> Picture:
        counts, exposure = numbers(arms.column(self.count)), numbers(arms.column(self.exposure))
        title = f"Observed rate per unit of {self.exposure}"
        return means_by_visit(title, [self.count], counts[:, None], arms, exposure)


ESTIMATOR = Estimator(
    "Rate ratio of counted events",
    Rate,
    (
        EstimatorField("count", "Count column", adam=("AVAL",)),
        EstimatorField("exposure", "Exposure column", help="The time over which the events were counted, in any unit."),
        adjust_field(),
    ),
    "Better rate is",
)
