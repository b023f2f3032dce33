"""Each endpoint's estimate, its influence function and what the user must know about it."""

from dataclasses import dataclass, replace

import numpy as np

from swcore.estimation.adjustment import Covariate, adjusted_residuals
from swcore.estimation.arms import Arms
from swcore.estimation.doubts import event_doubts, number_doubts, outcome_doubts
from swcore.estimation.endpoints import Difference, TerminalScore
from swcore.inputs.checks import counted, listed, shown
from swcore.inputs.errors import InputError
from swcore.inputs.types import Flags, Floats
from swcore.reading.columns import blank_means_no, column, event_choices, events, is_wordy, numbers

FEW_SUBJECTS = 30
FEW_EVENTS = 10
SUBJECTS_PER_TERM = 10


@dataclass(frozen=True)
class ArmSummary:
    """One endpoint in one arm. `left_out` counts missing values; `events` is None unless the endpoint is a risk."""

    arm: str
    subjects: int
    left_out: int
    mean: float
    sd: float
    events: int | None


@dataclass(frozen=True, eq=False)
class Contrast:
    """An estimate whose error is about the mean of `influence` over all subjects, with 0 for those not `used`.

    `notes` say how it was estimated, and `warnings` why it may mislead.
    """

    name: str
    estimate: float
    influence: Floats
    used: Flags
    summaries: tuple[ArmSummary, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def difference(endpoint: Difference, arms: Arms, covariates: list[Covariate]) -> list[Contrast]:
    """The difference in means or risks, adjusted for the endpoint's `covariates`."""
    cells = column(arms.table, endpoint.column)
    wordy = is_wordy(cells)
    if endpoint.event is not None or (wordy and event_choices(cells)) or blank_means_no(cells):
        outcome = events(cells, endpoint.event)
        doubts = event_doubts(cells, endpoint.event)
    else:
        outcome = numbers(cells, " To compare a risk, recode the column to exactly two values." if wordy else "")
        doubts = outcome_doubts(cells, outcome)
    return [_warned(_contrast(endpoint.names[0], outcome, arms, covariates), doubts)]


def terminal_score(endpoint: TerminalScore, arms: Arms) -> list[Contrast]:
    """The paper's θ₁, θ₂ and θ₃."""
    event_cells, score_cells = column(arms.table, endpoint.event), column(arms.table, endpoint.score)
    event, score = events(event_cells, endpoint.event_value), numbers(score_cells)
    if not (event == 1).any():
        raise InputError(
            f"No subject has a terminal event in {shown(endpoint.event)}, so its risk is constant. "
            f"Check the column, or compare {shown(endpoint.score)} as a plain difference."
        )
    names = endpoint.names
    alive_score = np.where(event == 0, score, np.nan)
    free = _contrast(names[0], 1 - event, arms, [])
    alive = _contrast(names[1], alive_score, arms, [], eligible=event != 1)
    composite = _contrast(names[2], np.where(event == 1, endpoint.penalty, alive_score), arms, [])
    if ignored := int(((event == 1) & ~np.isnan(score)).sum()):
        note = f"Not used: {counted(ignored, 'value')} of {shown(endpoint.score)} recorded despite a terminal event."
        alive = replace(alive, notes=(*alive.notes, note))
    if (unscored := (event == 0) & np.isnan(score)).any():
        warning = (
            f"Subjects with no terminal event and no score ({arms.counts(unscored)}) are not counted as events. "
            f"Leaving them out of {shown(names[2])} gives the events too much weight in it, even if scores are "
            "missing by chance. If they are many, supply an estimator that allows for them."
        )
        composite = replace(composite, warnings=(*composite.warnings, warning))
    free = _warned(free, event_doubts(event_cells, endpoint.event_value))
    return [free, _warned(alive, number_doubts(score_cells, alive_score)), composite]


def _warned(contrast: Contrast, doubts: list[str]) -> Contrast:
    """`contrast` with the doubts about its column first among its warnings, since they may reverse it."""
    return replace(contrast, warnings=(*doubts, *contrast.warnings))


def _contrast(
    name: str, outcome: Floats, arms: Arms, covariates: list[Covariate], eligible: Flags | None = None
) -> Contrast:
    """The arm's coefficient in a least-squares fit, which without covariates is the difference in means."""
    used = ~np.isnan(outcome)
    for each in covariates:
        used &= ~np.isnan(each.values)
    left_out = ~used if eligible is None else ~used & eligible
    summaries = _summaries(name, outcome, arms, used, left_out)
    if covariates:
        arm, centred, terms = adjusted_residuals(outcome, arms.treated, covariates, used, name)
    else:
        arm, centred, terms = arms.treated[used] - arms.treated[used].mean(), outcome[used] - outcome[used].mean(), 2
    estimate = float(arm @ centred / (arm @ arm))
    errors = centred - estimate * arm
    if np.abs(errors).max() <= 1e-12 * np.abs(outcome[used]).max():
        cause = "follows exactly from the arm and its covariates" if covariates else "is constant within each arm"
        raise InputError(
            f"{shown(name)} {cause}, so it has no variance to test against. Remove or change the endpoint."
        )
    influence = np.zeros(len(outcome))
    influence[used] = len(outcome) * arm * errors / (arm @ arm)
    notes = []
    if covariates:
        notes.append(f"{shown(name)} is adjusted for {listed(each.described(used) for each in covariates)}.")
    warnings = [*(warning for each in covariates for warning in each.warnings), *_too_few(name, summaries, terms)]
    warnings += [
        f"The covariate {shown(each.name)} has {counted(lone, 'subject')} alone in a category. "
        "Such a subject adds nothing to the adjusted effect: check the spelling, or pool categories."
        for each in covariates
        if (lone := each.lone_categories(used))
    ]
    if left_out.any():
        warnings.append(f"Left out of {shown(name)} for a missing value: {arms.counts(left_out)}.")
    return Contrast(name, estimate, influence, used, summaries, tuple(notes), tuple(warnings))


def _summaries(name: str, outcome: Floats, arms: Arms, used: Flags, left_out: Flags) -> tuple[ArmSummary, ...]:
    is_risk = bool(((outcome == 0) | (outcome == 1) | ~used).all())
    summaries = []
    for label, side in arms.sides():
        values = outcome[used & side]
        if len(values) < 2:
            raise InputError(
                f"{shown(name)} has complete values for {counted(len(values), 'subject')} in arm {shown(label)}, "
                "and a variance needs at least 2. Check its columns, or remove the endpoint."
            )
        mean, sd, count = float(values.mean()), float(values.std(ddof=1)), int(values.sum()) if is_risk else None
        summaries.append(ArmSummary(label, len(values), int((left_out & side).sum()), mean, sd, count))
    return tuple(summaries)


def _too_few(name: str, summaries: tuple[ArmSummary, ...], terms: int) -> list[str]:
    faults = []
    for each in summaries:
        rarer = each.subjects if each.events is None else min(each.events, each.subjects - each.events)
        if each.subjects < FEW_SUBJECTS:
            faults.append(f"only {each.subjects} subjects in arm {shown(each.arm)}")
        if each.events is not None and rarer < FEW_EVENTS:
            faults.append(f"{counted(rarer, 'subject')} with the rarer outcome in arm {shown(each.arm)}")
    if terms > 2 and (total := sum(each.subjects for each in summaries)) < SUBJECTS_PER_TERM * terms:
        faults.append(f"{terms} terms for {total} subjects")
    if not faults:
        return []
    return [f"{shown(name)} has {listed(faults)}: too few for a large-sample test, whose p-values may be too small."]
