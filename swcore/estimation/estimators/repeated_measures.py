"""The difference in means at the last visit, by a mixed model for repeated measures."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from swcore.common.checks import as_list
from swcore.common.messages import InputError, counted, listed, shown
from swcore.common.progress import part
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import FEW_SUBJECTS, Contrast, Method
from swcore.estimation.diagnostics.coding import number_warnings
from swcore.estimation.estimators.estimator import EndpointAnalysis, Estimator, EstimatorField, adjust_field
from swcore.estimation.models.mixed import repeated_measures
from swcore.estimation.models.terms import independent
from swcore.estimation.pictures import Picture, means_by_visit
from swcore.reading.columns import name_in_file, numbers

# The time of a fit grows with the sixth power of the visits, and with the cube of the coefficients.
MAX_VISITS = 30
MAX_COEFFICIENTS = 2_000

_INSTEAD = "fewer visits, or the difference in means at the last visit (Difference)"


@dataclass(frozen=True)
class RepeatedMeasures(EndpointAnalysis):
    """The difference in means at the last of several visits, treated minus control, by a mixed model (MMRM).

    Each visit has its own intercept, arm effects and slopes. One unstructured covariance is fitted by REML, and the
    variance is the cluster sandwich CR0. Every subject with at least one visit is used. Visits must be missing at
    random, given the subject's other visits, its arm and its covariates.

    Parameters
    ----------
    columns : sequence of str
        A column for each visit after baseline. The effect is that of the last.
    adjust : str or sequence of str
        Baseline covariates, as for `Difference`, such as the baseline value.
    name : str, optional

    References
    ----------
    Mallinckrodt, Lane, Schnell, Peng and Mancuso (2008), Drug Information Journal 42, 303–319.

    Examples
    --------
    >>> RepeatedMeasures(["week4", "week12"], adjust="baseline").names
    ('week12 (MMRM, adjusted)',)
    """

    columns: Sequence[str]
    adjust: Sequence[str] = ()
    _: KW_ONLY
    name: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", tuple(as_list(self.columns)))
        if not 1 <= len(self.columns) <= MAX_VISITS:
            raise InputError(
                f"RepeatedMeasures is given {counted(len(self.columns), 'visit')}. Give 1 to {MAX_VISITS}."
            )
        self._check_columns(*self.columns)

    @property
    def default_name(self) -> str:
        return self._qualified(str(self.columns[-1]), "MMRM")

    def contrasts(self, arms: Arms) -> list[Contrast]:
        visits = [arms.column(name) for name in self.columns]
        values = np.column_stack([numbers(cells) for cells in visits])
        warnings = [each for j, cells in enumerate(visits) for each in number_warnings(cells, values[:, j])]
        any_visit = np.where(np.isnan(values).all(axis=1), np.nan, 0)
        sample = self._sample(arms, any_visit)
        values = values[sample.used]
        seen = ~np.isnan(values)
        terms = sample.terms()
        last = shown(self.columns[-1])
        sample.require(seen[:, -1], f"a value of {last}")
        if len(visits) * len(terms.variables) > MAX_COEFFICIENTS:
            raise InputError(
                f"{shown(sample.name)} has {len(terms.variables)} terms at each of {len(visits)} visits, above the "
                f"limit of {MAX_COEFFICIENTS:,} in all. Pool the covariates’ categories, or try {_INSTEAD}."
            )
        # A site whose subjects all miss a visit has no coefficient there.
        kept = np.array([independent(terms.rows(rows).matrix) for rows in seen.T])
        for name, visit, rows, count in zip(self.columns, values.T, seen.T, kept.sum(axis=1), strict=True):
            if rows.sum() <= count or np.ptp(visit[rows]) == 0:
                fault = f"has only {counted(int(rows.sum()), 'subject')}" if rows.sum() <= count else "is constant"
                raise InputError(
                    f"The visit {shown(name)} of {shown(sample.name)} {fault}, so it has no variance. Leave it out; "
                    "a baseline value belongs among the covariates."
                )
        if not kept[-1, -sample.treated_arms :].all():
            raise InputError(
                f"Among the subjects with {last}, the covariates of {shown(sample.name)} are collinear with the arm. "
                "Remove some, or pool their categories."
            )
        with sample.fitting(_INSTEAD):
            fit = repeated_measures(terms.matrix, values, kept, sample.treated_arms, part(arms.progress))

        at_last = np.zeros(len(sample.used), dtype=bool)
        at_last[sample.used] = seen[:, -1]
        if np.bincount(arms.codes[at_last]).min() < FEW_SUBJECTS <= np.bincount(sample.arm).min():
            warnings.append(f"Few subjects have {last} ({arms.counts(at_last)}), so its p-values may be too small.")
        method = Method(
            f"the difference in the mean of {last}, the last of {listed(map(shown, self.columns))}",
            "a mixed model with an unstructured covariance (MMRM), fitted by REML",
            "Robust cluster sandwich (CR0)",
            "missed visits are missing at random given the other visits",
            (f"Subjects with the last visit: {arms.counts(at_last)}",),
        )
        return sample.contrasts(fit, sample.observed(values[:, -1]), method, warnings)

    def picture(self, arms: Arms) -> Picture:
        visits = [arms.column(name) for name in self.columns]
        values = np.column_stack([numbers(cells) for cells in visits])
        means = means_by_visit("Observed mean", [name_in_file(cells) for cells in visits], values, arms)
        return replace(means, over_time=True)


ESTIMATOR = Estimator(
    "Repeated measures: the last visit’s difference (MMRM)",
    RepeatedMeasures,
    (
        EstimatorField("columns", "Visits, ending with the one to compare", "columns", "Those after baseline."),
        adjust_field("BASE"),
    ),
    label="{label} (MMRM)",
)
