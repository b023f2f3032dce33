"""The paper's three effects of a score that a terminal event may cut short."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial

import numpy as np

from swcore.common.arrays import Flags, Floats
from swcore.common.checks import number, positive
from swcore.common.messages import InputError, counted, shown
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast, Fit, Method, Sample, minus_control
from swcore.estimation.diagnostics.coding import event_warnings, number_warnings
from swcore.estimation.estimators.difference import COMPLETE_CASES, HC0, mean_differences
from swcore.estimation.estimators.estimator import Estimator, EstimatorField, Label, adjust_field
from swcore.estimation.follow_up import TimedEndpoint
from swcore.estimation.models.augmented import augmented_risk, augmented_score, censoring_hazards
from swcore.estimation.models.kaplan_meier import KaplanMeier
from swcore.estimation.models.terms import independent
from swcore.estimation.pictures import Picture, means_by_visit
from swcore.inputs.plan import Direction
from swcore.reading.columns import events, numbers

_INSTEAD = "the same endpoint without covariates"
_ASSUMPTIONS = "censoring is independent of the event, and that scores are missing by chance, within an arm"


@dataclass(frozen=True)
class TerminalScore(TimedEndpoint):
    """The paper's three effects of a `score` that a terminal `event` may cut short, treated minus control.

    They are the differences in the probability of no event, in the mean score of those without one, and in the mean
    score with `penalty` in its place after an event. Without a `time`, every subject's event must be known, and each
    effect is a difference in means. With one, subjects may be censored, and the third effect is that of
    (1 − risk)·score + risk·penalty. Censoring must be independent, and scores missing by chance, within an arm.

    Parameters
    ----------
    event : str
        Holds 1 or TRUE for an event and 0 or FALSE for none. With a `time`, any number but 0 is a terminal event.
    score : str
        The column of scores at the landmark.
    penalty : float
        The unfavourable score that stands for a terminal event.
    event_value : label, optional
        The value that is the event, where it is coded otherwise. With a `time` there may be several.
    time, at : str and float, optional
        The column of times to the event or to censoring, and the landmark at which the score is measured.
    adjust : str or sequence of str
        Baseline covariates, which need a `time`. They give the augmented estimator that the paper uses on FLOW.
        Without them, the risk is 1 − Kaplan–Meier and the score a plain mean.
    censored : str, optional
        With a `time` and in place of `event`, a column in which 0 is the event, as in ADaM's CNSR.
    name : str, optional
        The start of the three hypotheses' names.

    References
    ----------
    Pipper, Nordland and Holst (2025), arXiv:2511.07096.

    Examples
    --------
    >>> TerminalScore("death", "eGFR", 15).names
    ('No death', 'eGFR if no death', 'eGFR with penalty 15')
    """

    # The first three have defaults only so that `censored` can stand in for `event`.
    event: str | None = None
    score: str = None  # type: ignore[assignment]
    penalty: float = None  # type: ignore[assignment]
    _: KW_ONLY
    event_value: Label | Sequence[Label] | None = None
    time: str | None = None
    at: float | None = None
    adjust: Sequence[str] = ()
    censored: str | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_status()
        if self.status == self.score:
            raise InputError(
                f"The terminal event and the score are both {shown(self.score)}. Choose two different columns."
            )
        time = [] if self.time is None else [self.time]
        self._check_columns(self.status, self.score, *time)
        object.__setattr__(self, "penalty", number(self.penalty, "The penalty"))
        if self.time is not None or self.at is not None or self.adjust or self.censored is not None:
            if self.time is None or self.at is None:
                raise InputError(
                    "A terminal event with censoring or covariates needs both a time column and the landmark at which "
                    "the score is measured (time= and at=). Give both."
                )
            object.__setattr__(self, "at", positive(self.at, "The landmark time"))
        elif isinstance(self.event_value, tuple):
            if len(self.event_value) != 1:
                raise InputError("Without a time, a terminal event has two values. Name the one that is the event.")
            object.__setattr__(self, "event_value", self.event_value[0])

    @property
    def default_name(self) -> str:
        return str(self.score)

    @property
    def names(self) -> tuple[str, ...]:
        if self.name:
            return f"{self.name}: no event", f"{self.name} if no event", f"{self.name} with penalty {self.penalty:g}"
        penalised = f"{self.score} with penalty {self.penalty:g}"
        event = self.event if self.event_value is None else f"{self.event} = {self.event_value}"
        if self.time is not None:
            event = f"event by {self.time} {self.at:g}"
            penalised += f" by {self.at:g}"
        names = f"No {event}", f"{self.score} if no {event}", penalised
        return tuple(map(self._qualified, names))

    @property
    def benefits(self) -> tuple[Direction | None, ...]:
        return "higher", None, None

    @property
    def is_plain(self) -> bool:
        return self.time is None

    def contrasts(self, arms: Arms) -> list[Contrast]:
        return self._without_censoring(arms) if self.at is None else self._with_censoring(arms, self.at)

    def picture(self, arms: Arms) -> Picture:
        if self.time is not None:
            return self.follow_up(arms).curves(arms, self.at)
        event, score = events(arms.column(self.event), self.event_value), numbers(arms.column(self.score))
        alive = np.where(event == 0, score, np.nan)
        values = np.column_stack([alive, np.where(event == 1, self.penalty, alive)])
        return means_by_visit(f"Observed mean of {self.score}", ["If no event", "With the penalty"], values, arms)

    def _without_censoring(self, arms: Arms) -> list[Contrast]:
        cells = arms.column(self.event)
        event = events(cells, self.event_value)
        if not (event == 1).any():
            raise InputError(
                f"No subject has a terminal event in {shown(self.event)}, so its risk is constant. "
                f"Check the column, or compare {shown(self.score)} as a plain difference."
            )
        score, score_warnings, remarks = self._score(arms, event == 1)
        score = np.where(event == 0, score, np.nan)
        composite = np.where(event == 1, self.penalty, score)
        composite_warnings = []
        if (unscored := (event == 0) & np.isnan(score)).any():
            composite_warnings.append(
                f"Subjects with no terminal event and no score ({arms.counts(unscored)}) are not counted as events. "
                f"Leaving them out of {shown(self.names[2])} gives the events too much weight in it, even if scores "
                "are missing by chance. If they are many, give the time to the event, whose estimator allows for them."
            )
        assumption = f"nobody is censored and that {COMPLETE_CASES}"
        methods = self._methods(shown(self.event), Method("", "least squares", HC0, assumption, remarks))
        risk_warnings = event_warnings(cells, self.event_value)
        contrasts = mean_differences(self._sample(arms, event), 1 - event, methods[0], risk_warnings)
        for j, each in enumerate(contrasts):  # The outcome is having no event, but it is the events that are counted.
            summaries = tuple(replace(arm, events=arm.subjects - (arm.events or 0)) for arm in each.summaries)
            contrasts[j] = replace(each, summaries=summaries)
        event_free = Sample(self.names[1], arms, score, eligible=event != 1)
        contrasts += mean_differences(event_free, score, methods[1], score_warnings)
        penalised = self._sample(arms, composite, effect=2)
        return contrasts + mean_differences(penalised, composite, methods[2], composite_warnings)

    def _with_censoring(self, arms: Arms, at: float) -> list[Contrast]:
        follow_up = self.follow_up(arms)
        # The three effects have the same subjects, and their samples differ only in their names.
        sample, event_free, penalised = (self._sample(arms, follow_up.time, effect=j) for j in range(3))
        used = sample.used
        at = follow_up.landmark(at, sample)
        terminal = follow_up.any_event & (follow_up.time <= at)
        score, score_warnings, remarks = self._score(arms, terminal)
        scored = used & ~np.isnan(score)
        event_free.require(scored[used], f"a value of {shown(self.score)}")
        warnings = follow_up.warnings + score_warnings
        if (unscored := used & ~terminal & ~scored).any():
            warnings.append(
                f"Subjects with no terminal event by {self.at:g} and no {shown(self.score)}: {arms.counts(unscored)}. "
                "Their scores are taken to be missing by chance within an arm."
            )
        time, event, score = follow_up.time[used], follow_up.any_event[used], score[used]
        if self.adjust:
            model = "augmented inverse probability weighting"
            (risk, risk_dfbeta), (mean, mean_dfbeta) = _augmented(sample, time, event, score, at)
        else:
            model = "Kaplan–Meier and plain means"
            risk, risk_dfbeta = sample.in_each_arm(lambda rows: KaplanMeier(time[rows], event[rows]).risk(at))
            mean, mean_dfbeta = sample.in_each_arm(lambda rows: _mean(score[rows]))
        composite = (1 - risk) * mean + risk * self.penalty
        composite_dfbeta = (1 - risk) * mean_dfbeta + (self.penalty - mean) * risk_dfbeta  # by the delta method

        meaning = f"{follow_up.meaning}, by {shown(self.time)} = {self.at:g}"
        method = Method("", model, "From the influence functions", _ASSUMPTIONS, remarks, bool(self.adjust))
        methods = self._methods(meaning, method)
        summaries = sample.summaries(1 - risk, events=terminal[used])
        contrasts = sample.contrasts(minus_control(1 - risk, -risk_dfbeta), summaries, methods[0], warnings)
        # The score's precision, and so its degrees of freedom, come from the subjects who have one.
        counts = np.bincount(arms.codes[scored]).tolist()
        summaries = [replace(each, subjects=count) for each, count in zip(sample.summaries(mean), counts, strict=True)]
        of_score = event_free.contrasts(minus_control(mean, mean_dfbeta), summaries, methods[1], warnings)
        contrasts += [replace(each, used=scored) for each in of_score]
        fit = minus_control(composite, composite_dfbeta)
        return contrasts + penalised.contrasts(fit, sample.summaries(composite), methods[2], warnings)

    def _score(self, arms: Arms, terminal: Flags) -> tuple[Floats, list[str], tuple[str, ...]]:
        """The scores of those with no `terminal` event, the warnings about them, and a remark on any other scores."""
        cells = arms.column(self.score)
        recorded = numbers(cells)
        score = np.where(terminal, np.nan, recorded)
        ignored = int((terminal & ~np.isnan(recorded)).sum())
        remark = f"Not used: {counted(ignored, 'value')} of {shown(self.score)} recorded despite a terminal event"
        return score, number_warnings(cells, score), (remark,) if ignored else ()

    def _methods(self, event: str, method: Method) -> tuple[Method, ...]:
        """The `method` with each of the three estimands. Its remarks are about the score."""
        mean = f"the difference in the mean of {shown(self.score)}"
        return (
            replace(method, estimand=f"the difference in the probability of no terminal event ({event})", remarks=()),
            replace(method, estimand=f"{mean} among those with no terminal event"),
            replace(method, estimand=f"{mean} with {self.penalty:g} in its place after a terminal event", remarks=()),
        )


def _mean(score: Floats) -> tuple[float, Floats]:
    mean = float(np.nanmean(score))
    return mean, np.nan_to_num(score - mean) / np.count_nonzero(~np.isnan(score))


def _augmented(sample: Sample, time: Floats, event: Flags, score: Floats, at: float) -> tuple[Fit, Fit]:
    """Each arm's risk and mean score, from working models that are fitted in that arm and predict for everyone."""
    terms = sample.terms(with_arm=False)
    sample.require_events(event, _INSTEAD)
    for label, rows in zip(sample.arms.labels, sample.in_arm, strict=True):
        if not (kept := independent(terms.rows(rows & ~np.isnan(score)).matrix)).all():
            raise InputError(
                f"The scores in arm {shown(label)} do not cover the values of {terms.variables[int(kept.argmin())]}, "
                f"so that arm’s model cannot predict {shown(sample.name)}. Pool categories, or try {_INSTEAD}."
            )
    risk, mean = np.zeros((2, len(sample.in_arm)))
    risk_dfbeta, mean_dfbeta = np.zeros((2, len(time), len(sample.in_arm)))
    with sample.fitting(_INSTEAD):
        times, hazards = censoring_hazards(time, ~event, sample.arm, at)
        for code, rows in enumerate(sample.in_arm):
            risk[code], risk_dfbeta[:, code] = augmented_risk(terms, time, event, rows, at, times, hazards[code])
            mean[code], mean_dfbeta[:, code] = augmented_score(terms, score, rows)
    return (risk, risk_dfbeta), (mean, mean_dfbeta)


_of_event = partial(EstimatorField, rows="the terminal event")
_of_score = partial(EstimatorField, rows="the score")
_TIME_HELP = "The time to the event or to censoring. Leave it empty if nobody is censored before the score is due."
ESTIMATOR = Estimator(
    "Score with a terminal event: three effects",
    TerminalScore,
    (
        _of_event("event", "Terminal event column", adam=("CNSR",)),
        _of_event("event_value", "Values that are an event", "events", of="event"),
        _of_event("time", "Time column", help=_TIME_HELP, optional=True, adam=("AVAL",)),
        _of_event("at", "Landmark time", "number", "When the score is measured.", needs="time"),
        _of_score("score", "Score column", adam=("AVAL",)),
        _of_score("penalty", "Penalty", "number", "The unfavourable score that stands for a terminal event."),
        replace(adjust_field("BASE"), rows="the score", needs="time"),
    ),
    "Better score is",
    outcome="score",
)
