"""The subjects that an endpoint uses, and its contrasts between arms, with what the user must know about them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.messages import InputError, counted, listed, shown
from swcore.estimation.adjustment import THE_ARM, Covariate, all_terms
from swcore.estimation.compared_arms import Arms
from swcore.estimation.models.newton import NoFitError
from swcore.estimation.models.terms import Terms, independent

# The usual rules of thumb for a normal approximation, in each arm, and for a regression.
FEW_SUBJECTS = 30
FEW_EVENTS = 10
SUBJECTS_PER_TERM = 10

Fit = tuple[Floats, Floats]
"""Estimates, and their dfbeta with a row a subject and a column an estimate.

A dfbeta is a subject's influence value over the number of subjects in the fit. For a mean, it is (y − ȳ)/n.
"""


class SmallSampleWarning(str):
    """A warning of too few subjects or events. `once_corrected` takes its place under the small-sample correction."""

    once_corrected: str


@dataclass(frozen=True)
class ArmSummary:
    """One endpoint in one arm. `mean` is a mean, risk or rate, or NaN. `left_out` counts missing values."""

    arm: str
    subjects: int
    left_out: int
    mean: float
    sd: float
    events: int | None


@dataclass(frozen=True)
class Method:
    """The words for an estimate: “It estimates `estimand`, by `model`, assuming that `assumption`.”

    The arms' summaries are unadjusted unless it `adjusts_means`.
    """

    estimand: str
    model: str
    standard_error: str
    assumption: str
    remarks: tuple[str, ...] = ()
    adjusts_means: bool = False


@dataclass(frozen=True, eq=False)
class Contrast:
    """One hypothesis's estimate. Its error is about the mean of `influence`, which is 0 for subjects not `used`.

    `summaries` are those of its treated arm and of the control. The sentences in `estimand` and `notes` say how it was
    estimated, as `method` and `covariates` do in parts, and `warnings` say why it may mislead. A `ratio` is on the log
    scale. A least-squares fit can give the `leverage` of each subject used.
    """

    name: str
    estimate: float
    influence: Floats
    used: Flags
    summaries: tuple[ArmSummary, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    ratio: bool = False
    leverage: Callable[[], Floats] | None = None
    estimand: str = ""
    method: Method | None = None
    covariates: tuple[tuple[str, str], ...] = ()


class Sample:
    """An endpoint's complete cases: the subjects who have all its `values` and `covariates`.

    An estimator fits its model to the subjects `used`, and hands the fit to `contrasts`. `arm`, the masks `in_arm` and
    the arrays that the methods take have an entry for each of those. Only the `eligible` can count as missing.
    """

    def __init__(
        self,
        name: str,
        arms: Arms,
        *values: Floats,
        covariates: Sequence[Covariate] = (),
        eligible: Flags | bool = True,
    ) -> None:
        self.name = name
        self.arms = arms
        self.covariates = list(covariates)
        needed = [*values, *(covariate.values for covariate in covariates)]
        self.used: Flags = ~np.any([np.isnan(each) for each in needed], axis=0)
        self.left_out = ~self.used & eligible
        self.arm: Ints = arms.codes[self.used]
        self.in_arm = [self.arm == code for code in range(len(arms.labels))]
        self.treated_arms = len(arms.labels) - 1
        self._redundant: list[str] = []
        self._term_count = 0
        self._is_risk = False
        self.require(np.ones(len(self.arm), dtype=bool), "complete values")

    def require(self, present: Flags, what: str) -> None:
        """Refuse an arm in which `what` is `present` for fewer than two subjects."""
        for label, rows in zip(self.arms.labels, self.in_arm, strict=True):
            if (count := int(present[rows].sum())) < 2:
                raise InputError(
                    f"{shown(self.name)} has {what} for {counted(count, 'subject')} in arm {shown(label)}, "
                    "and a variance needs at least 2. Check its columns, or remove the endpoint."
                )

    def terms(self, *, strata: Ints | None = None, with_arm: bool = True) -> Terms:
        """The model's terms, less those that follow from the others or from the `strata`, as the intercept does."""
        terms = all_terms(self.covariates, self.used, self.arm, self.name)
        kept = independent(terms.matrix, strata)
        if not kept[-self.treated_arms :].all():
            names = [shown(each.name) for each in self.covariates]
            causes = [f"covariates ({listed(names)})"] if names else []
            if strata is not None and strata.any():
                causes.append("strata")
            raise InputError(
                f"The {listed(causes)} of {shown(self.name)} are collinear with the arm: they tell exactly who was "
                "treated. Remove the one that repeats the arm."
            )
        self._redundant = [variable for variable in terms.only(~kept).variables if variable]
        self._term_count = int(kept.sum())
        return terms.only(kept if with_arm else kept & (np.array(terms.variables) != THE_ARM))

    def require_events(self, events: Flags, instead: str, fault: str = "no events") -> None:
        """Refuse an arm, or a covariate's category, without `events`, since its coefficient would be infinite."""
        for label, rows in zip(self.arms.labels, self.in_arm, strict=True):
            if not events[rows].any():
                raise InputError(
                    f"{shown(self.name)} has {fault} in arm {shown(label)}, so its model has no finite estimate. "
                    f"Try {instead}."
                )
        for factor in (each for each in self.covariates if each.categorical):
            codes = factor.values[self.used].astype(int)
            empty = np.setdiff1d(codes, codes[events])
            if len(empty):
                raise InputError(
                    f"{shown(self.name)} has {fault} where {shown(factor.name)} is {shown(factor.labels[empty[0]])}. "
                    "That is separation: the coefficient would be infinite. Pool categories, remove the covariate, or "
                    f"try {instead}."
                )

    @contextmanager
    def fitting(self, instead: str) -> Iterator[None]:
        """Refuse a fit in this block that does not converge, and suggest something `instead`."""
        try:
            yield
        except NoFitError as cause:
            advice = f"fewer covariates, or {instead}" if self.covariates else instead
            raise InputError(f"The fit of {shown(self.name)} does not converge: {cause}. Try {advice}.") from None

    def summaries(self, means: Sequence[float] | Floats, events: Flags | Floats | None = None) -> list[ArmSummary]:
        """A summary of each arm, control first, from the arms' `means` and the subjects' `events`."""
        left_out = np.bincount(self.arms.codes[self.left_out], minlength=len(means)).tolist()
        summaries = []
        for label, rows, missing, mean in zip(self.arms.labels, self.in_arm, left_out, means, strict=True):
            count = None if events is None else int(events[rows].sum())
            summaries.append(ArmSummary(label, int(rows.sum()), missing, float(mean), np.nan, count))
        return summaries

    def observed(self, outcome: Floats) -> list[ArmSummary]:
        """The same from the values of `outcome` that are not NaN. An outcome of 0 and 1 is a risk."""
        by_arm = [outcome[rows & ~np.isnan(outcome)] for rows in self.in_arm]
        means = [values.mean() for values in by_arm]
        self._is_risk = bool(((outcome == 0) | (outcome == 1)).all())
        if self._is_risk:
            return self.summaries(means, events=outcome)
        return [replace(each, sd=float(by_arm[j].std(ddof=1))) for j, each in enumerate(self.summaries(means))]

    def in_each_arm(self, estimate: Callable[[Flags], tuple[float, Floats]]) -> Fit:
        """An `estimate` from each arm's rows alone, control first, with a dfbeta of 0 for the other subjects."""
        values = np.zeros(len(self.in_arm))
        dfbeta = np.zeros((len(self.arm), len(self.in_arm)))
        for code, rows in enumerate(self.in_arm):
            values[code], dfbeta[rows, code] = estimate(rows)
        return values, dfbeta

    def contrasts(
        self,
        fit: Fit,
        summaries: Sequence[ArmSummary],
        method: Method,
        warnings: Sequence[str] = (),
        *,
        ratio: bool = False,
        leverage: Callable[[], Floats] | None = None,
    ) -> list[Contrast]:
        """A contrast for each treated arm, from a `fit` of their effects. The `warnings` come before any others."""
        name = shown(self.name)
        estimand = f"{name} estimates {method.estimand}, by {method.model}, assuming that {method.assumption}"
        estimand = ". ".join([estimand, *method.remarks]) + "."
        covariates = tuple((each.name, each.entered_as(self.used)) for each in self.covariates)
        notes = []
        if covariates:
            described = listed(f"{shown(covariate)} ({kind})" for covariate, kind in covariates)
            notes.append(f"{name} is adjusted for {described}.")
        if self._redundant:
            remark = (
                f"Dropped as redundant: {counted(len(self._redundant), 'term')} of "
                f"{listed(dict.fromkeys(self._redundant))}, which the rest determine. The estimate is the same"
            )
            notes[0] += f" {remark}."
            method = replace(method, remarks=(*method.remarks, remark))
        warnings = (*warnings, *self._warnings(summaries))
        shared = tuple(notes), warnings, ratio, leverage, estimand, method, covariates

        effects, dfbeta = fit
        contrasts = []
        for j, hypothesis in enumerate(self.arms.hypothesis_names([self.name])):
            if not dfbeta[:, j].any():
                raise InputError(
                    f"{name} is constant in arm {shown(self.arms.labels[j + 1])} and in the control, so it has no "
                    "variance to test against. Remove or change the endpoint."
                )
            influence = np.zeros(len(self.used))
            influence[self.used] = len(self.used) * dfbeta[:, j]
            pair = summaries[j + 1], summaries[0]
            contrasts.append(Contrast(hypothesis, float(effects[j]), influence, self.used, pair, *shared))
        return contrasts

    def _warnings(self, summaries: Sequence[ArmSummary]) -> list[str]:
        warnings = [warning for covariate in self.covariates for warning in covariate.warnings]
        if shortages := self._shortages(summaries):
            start = f"{shown(self.name)} has {listed(shortages)}"
            too_few = SmallSampleWarning(f"{start}: too few for a large-sample test, whose p-values may be too small.")
            too_few.once_corrected = (
                f"{start}: so few that its p-values are approximate, even with the small-sample correction."
            )
            warnings.append(too_few)
        for covariate in self.covariates:
            if alone := covariate.lone_subjects(self.used):
                warnings.append(
                    f"The covariate {shown(covariate.name)} has {counted(alone, 'subject')} alone in a category. "
                    "Such a subject adds nothing to the adjusted effect: check the spelling, or pool categories."
                )
        if self.left_out.any():
            warnings.append(f"Left out of {shown(self.name)} for a missing value: {self.arms.counts(self.left_out)}.")
        return warnings

    def _shortages(self, summaries: Sequence[ArmSummary]) -> list[str]:
        """Phrases for whatever is too few for a normal approximation."""
        shortages = []
        for each in (*summaries[1:], summaries[0]):
            if each.subjects < FEW_SUBJECTS:
                shortages.append(f"only {each.subjects} subjects in arm {shown(each.arm)}")
            if each.events is None:
                continue
            rarer = min(each.events, each.subjects - each.events)
            if self._is_risk and rarer < FEW_EVENTS:
                shortages.append(f"{counted(rarer, 'subject')} with the rarer outcome in arm {shown(each.arm)}")
            elif each.events < FEW_EVENTS:
                shortages.append(f"{counted(each.events, 'event')} in arm {shown(each.arm)}")
        if self.covariates and len(self.arm) < SUBJECTS_PER_TERM * self._term_count:
            shortages.append(f"{self._term_count} terms for {len(self.arm)} subjects")
        return shortages


def minus_control(values: Floats, dfbeta: Floats) -> Fit:
    """From an estimate in each arm, control first: each treated arm's minus the control's."""
    return values[1:] - values[0], dfbeta[:, 1:] - dfbeta[:, :1]
