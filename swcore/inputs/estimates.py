"""Estimated effects and their joint covariance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from swcore.common.arrays import Floats
from swcore.common.checks import instance, is_list, number, positive, texts
from swcore.common.formatting import text_table
from swcore.common.labels import named_vector
from swcore.common.messages import InputError, Note, shown
from swcore.common.value import Value
from swcore.inputs.covariance import checked_covariance, correlation, from_spreads, square_matrix
from swcore.inputs.given import PVALUE_FORMS, Given
from swcore.inputs.intervals import checked_level
from swcore.inputs.scales import check_scales, checked_ratio, effect_rows, one_each
from swcore.inputs.source import Source, fingerprint


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Estimates(Value):
    """The estimates of 1 to 16 effects, which are taken to be jointly normal.

    Parameters
    ----------
    theta : the estimates, treated minus control. For a ratio, its logarithm.
    vcov : Var(θ̂), as R's `vcov()` gives it. With None in every cell off the diagonal the correlations are unknown,
        and `.vcov` holds NaN there: Bonferroni and Simes need none.
    names : the hypotheses' names. By default the labels of a pandas Series, or else H1, H2, ….
    notes : what the user must be told, such as a repaired correlation. More may be added here.
    n : the number of subjects, where that is known. No test depends on it.
    ratio : whether an effect is a ratio; one for all, or one each. Its `theta` and `vcov` are on the log scale, but
        its margin, interval and bound are on the ratio scale.
    df : degrees of freedom, for small samples; one for all, or one each with None for a normal estimate.
        Each t statistic is replaced by the z-score with the same tail.
    given : the form in which the results were given, for the record. `from_intervals` and `from_pvalues` set it.
    source : the files and choices that they were estimated from, for the record. `estimate_from_files` sets it, and it
        is dropped if the numbers are others.

    Examples
    --------
    >>> Estimates([1.0, 2.0], [[0.25, 0.1], [0.1, 1.0]]).standard_errors
    array([0.5, 1. ])
    """

    theta: Floats
    vcov: Floats
    names: tuple[str, ...]
    notes: tuple[str, ...]
    n: float | None
    ratio: tuple[bool, ...]
    df: tuple[float | None, ...] | None
    given: Given | None
    source: Source | None

    def __init__(
        self,
        theta: ArrayLike,
        vcov: ArrayLike | Sequence[Sequence[float | None]],
        names: Sequence[str] | None = None,
        *,
        notes: Sequence[str] = (),
        n: float | None = None,
        ratio: bool | Sequence[bool] = False,
        df: float | Sequence[float | None] | None = None,
        given: Given | None = None,
        source: Source | None = None,
    ) -> None:
        vector, checked_names, pairing = named_vector(theta, names, "estimate", vcov)
        matrix, repairs = checked_covariance(vcov, checked_names, may_be_unknown=True)
        is_ratio = checked_ratio(ratio, len(vector))
        if given is not None:
            instance(given, Given, "The given form")
            if not given.yields(vector, np.sqrt(np.diag(matrix)), is_ratio):
                given = None  # the numbers were replaced, so the record is out of date
        checked_df = _degrees_of_freedom(df, checked_names)
        if source is not None:
            instance(source, Source, "The source")
            if not source.gave(fingerprint(vector, matrix, is_ratio, checked_df)):
                source = None
        scale_notes = check_scales(vector, checked_names, is_ratio, "theta holds logarithms")
        if given and given.form in PVALUE_FORMS:
            scale_notes = []  # a p-value has no scale to get wrong
            if checked_df:
                checked_df = None
                scale_notes = [Note("The degrees of freedom are not applied: a p-value has allowed for them already.")]
        self._fill(
            theta=vector,
            vcov=matrix,
            names=checked_names,
            notes=merged_notes(notes, [*pairing, *repairs, *scale_notes]),
            n=None if n is None else subjects(n),
            ratio=is_ratio,
            df=checked_df,
            given=given,
            source=source,
        )

    @classmethod
    def from_sigma(cls, theta: ArrayLike, sigma: ArrayLike, n: float, names: Sequence[str] | None = None) -> Self:
        """From the paper's per-subject Σ̂ and the number of subjects in all arms: Var(θ̂) = Σ̂/n."""
        vector, checked_names, pairing = named_vector(theta, names, "estimate", sigma)
        matrix, repairs = checked_covariance(square_matrix(sigma, checked_names), checked_names)
        return cls(vector, matrix / subjects(n), checked_names, notes=pairing + repairs, n=n)

    @classmethod
    def from_influence(cls, theta: ArrayLike, influence: ArrayLike, names: Sequence[str] | None = None) -> Self:
        """From influence functions φ, a row a subject and a column an estimate: Σ̂ is the mean of φφᵀ."""
        no_rows = influence.iloc[:0] if hasattr(influence, "iloc") else None  # the subjects' labels name no estimate
        vector, checked_names, pairing = named_vector(theta, names, "estimate", no_rows)
        phi = _influence_matrix(influence, checked_names)
        n = len(phi)
        sigma = phi.T @ phi / n
        off_centre = np.abs(phi.mean(axis=0)) > 0.1 * np.sqrt(np.diag(sigma))
        notes = [
            f"The influence function of {shown(name)} does not average to 0, as it should. It is used as given; "
            "check that the column holds influence values."
            for name, off in zip(checked_names, off_centre, strict=True)
            if off
        ]
        return cls(vector, sigma / n, checked_names, notes=[*pairing, *notes], n=n)

    @classmethod
    def from_intervals(
        cls,
        estimates: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        correlations: ArrayLike | None,
        *,
        level: float | Sequence[float] = 0.95,
        ratio: bool | Sequence[bool] = False,
        names: Sequence[str] | None = None,
    ) -> "Estimates":
        """From results as they are published: estimates with two-sided Wald intervals.

        Parameters
        ----------
        estimates, lower, upper : as printed, so a ratio's are on the ratio scale.
        correlations : those of the estimates, as a matrix or one common value. None means unknown.
        level : the intervals' level; one for all, or one each.
        ratio : whether an effect is a ratio; one for all, or one each.

        A standard error is the interval's width over twice the normal quantile, on the log scale for a ratio. It
        inherits the rounding of the ends. `notes` points out an interval that is lopsided on the chosen scale.

        Examples
        --------
        >>> Estimates.from_intervals([0.76], [0.66], [0.88], None, ratio=True).standard_errors.round(4)
        array([0.0734])
        """
        values, checked_names, pairing = named_vector(estimates, names, "estimate", lower, upper, correlations)
        lows = _interval_ends(lower, checked_names, "lower end")
        highs = _interval_ends(upper, checked_names, "upper end")
        levels = one_each(level, len(values), "levels")
        is_ratio = checked_ratio(ratio, len(values))
        rows = zip(values.tolist(), lows, highs, map(checked_level, levels), strict=True)
        return from_given(Given("intervals", tuple(rows)), correlations, checked_names, is_ratio, pairing)

    @classmethod
    def from_pvalues(
        cls, pvalues: ArrayLike, correlations: ArrayLike | None, *, names: Sequence[str] | None = None
    ) -> "Estimates":
        """From one-sided p-values alone, each against its margin and in its direction of benefit.

        Halve a two-sided p-value if the effect was on the side of benefit, and take 1 − p/2 if it was not.
        `correlations` are those of the z-scores, as a matrix or one common value. None means unknown.

        Examples
        --------
        >>> Estimates.from_pvalues([0.025, 0.5], None).theta.round(2)
        array([1.96, 0.  ])
        """
        values, checked_names, pairing = named_vector(pvalues, names, "p-value", correlations)
        given = Given("pvalues", tuple((p,) for p in values.tolist()))
        return from_given(given, correlations, checked_names, (False,) * len(values), pairing)

    @property
    def standard_errors(self) -> Floats:
        """The square roots of the diagonal of `vcov`. A ratio's is that of its logarithm."""
        return np.sqrt(np.diag(self.vcov))

    @property
    def correlation(self) -> Floats:
        """The correlation matrix of the estimates, with NaN where it is unknown."""
        return correlation(self.vcov)

    def __repr__(self) -> str:
        rows = effect_rows(self.theta, self.standard_errors, self.names, self.ratio)
        header = ["Hypothesis", "z" if pvalues_only(self) else "Estimate", "Std. error"]
        unknown = [] if has_correlations(self) else ["The correlations are unknown."]
        return "\n".join([text_table(header, rows), *unknown, *self.notes])


def from_given(
    given: Given, correlations: object, names: Sequence[str], ratio: Sequence[bool], notes: Sequence[str] = ()
) -> Estimates:
    """The estimates behind results in a published form."""
    theta, errors = given.estimates(names, ratio)
    vcov = vcov_of(errors, correlations, names)
    return Estimates(theta, vcov, names, notes=[*notes, *given.notes(names, ratio)], ratio=ratio, given=given)


def merged_notes(given: Sequence[str], found: Sequence[str]) -> tuple[str, ...]:
    """The notes `given` to a constructor and those that it `found`, once each. A `Note` replaces its plain text."""
    by_text: dict[str, str] = {}
    for note in (*texts(given, "The notes"), *found):
        if not isinstance(by_text.get(note), Note):
            by_text[note] = note
    return tuple(by_text.values())


def pvalues_only(estimates: Estimates) -> bool:
    """Whether `theta` holds the z-scores of p-values, and says nothing of the effects' sizes."""
    return estimates.given is not None and estimates.given.form in PVALUE_FORMS


def has_correlations(estimates: Estimates) -> bool:
    """Whether the correlations of the estimates are known."""
    return not np.isnan(estimates.vcov).any()


def vcov_cells(vcov: Floats) -> list[list[float | None]]:
    """A covariance matrix as `Estimates` takes it and JSON can hold it, with None for what is unknown."""
    return [[None if np.isnan(cell) else cell for cell in row] for row in vcov.tolist()]


def vcov_of(errors: Sequence[float], correlations: object, names: Sequence[str]) -> list[list[float | None]]:
    """The covariance of estimates with these standard errors. `correlations` is a matrix, one value or None."""
    vcov = from_spreads(errors, 0 if correlations is None else correlations, names, "standard error")
    if correlations is None:
        vcov[~np.eye(len(vcov), dtype=bool)] = np.nan
    return vcov_cells(vcov)


def _interval_ends(ends: object, names: Sequence[str], what: str) -> list[float]:
    given = one_each(ends if is_list(ends) else [ends], len(names), f"{what}s")  # one end never serves several
    return [number(end, f"The {what} of {shown(name)}") for name, end in zip(names, given, strict=True)]


def _degrees_of_freedom(df: object, names: Sequence[str]) -> tuple[float | None, ...] | None:
    checked: list[float | None] = []
    for name, value in zip(names, one_each(df, len(names), "degrees of freedom"), strict=True):
        what = f"The number of degrees of freedom of {shown(name)}"
        freedom = None if value is None or (isinstance(value, float) and value == np.inf) else number(value, what)
        if freedom is not None and freedom < 1:
            raise InputError(f"{what} is {freedom:g}. Enter 1 or more, or leave it out.")
        checked.append(freedom)
    return tuple(checked) if any(checked) else None


def subjects(n: object) -> float:
    """The number of subjects, checked to be above 0."""
    return positive(n, "The number of subjects n")


def _influence_matrix(influence: ArrayLike, names: Sequence[str]) -> Floats:
    try:
        phi = np.asarray(influence, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The influence functions must be a table of numbers, with one row a subject.") from None
    if phi.ndim == 1 and len(names) == 1:
        phi = phi[:, None]
    if phi.ndim != 2 or phi.shape[1] != len(names) or len(phi) < 2:
        raise InputError(
            f"The influence functions have shape {phi.shape}. Give a row for each subject (at least 2) "
            f"and {len(names)} columns, one for each estimate."
        )
    if not np.isfinite(phi).all():
        row, column = np.argwhere(~np.isfinite(phi))[0]
        raise InputError(
            f"The influence function of {shown(names[column])} is {phi[row, column]} in row {row + 1}. "
            "Enter a finite number; a subject that an estimate leaves out has influence 0."
        )
    return phi
