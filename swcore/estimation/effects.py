"""From one row a subject to estimates and their joint covariance, by stacking influence functions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, Literal

import numpy as np
import pandas as pd

from swcore.common.checks import as_list, hypothesis_names
from swcore.common.messages import InputError, Note, NoteKind, as_note, counted, listed, shown
from swcore.common.progress import Progress, part, parts
from swcore.estimation.compared_arms import Arms, compared_arms
from swcore.estimation.contrasts import Contrast
from swcore.estimation.estimators import ESTIMATORS
from swcore.estimation.estimators.estimator import EndpointAnalysis, Label
from swcore.estimation.small_sample import corrected
from swcore.inputs.estimates import Estimates
from swcore.reading.adam import endpoint_warnings
from swcore.reading.columns import source_of
from swcore.reading.file_format import POPULATION

MISSING_ASSUMPTION = (
    "Each endpoint uses the subjects that it has. This assumes that, within an arm, being missing has nothing to do "
    "with the outcome; the data cannot show that."
)


@dataclass(frozen=True, eq=False)
class Stack:
    """Joint estimates, with the contrasts whose influence functions were stacked to get their covariance."""

    estimates: Estimates
    contrasts: tuple[Contrast, ...]
    arms: Arms | None


def estimate_effects(
    table: pd.DataFrame,
    *,
    arm: str,
    control: Label,
    endpoints: Sequence[EndpointAnalysis],
    treated: Label | Sequence[Label] | None = None,
    subject: str | Literal[False] | None = None,
    missing: Mapping[str, Label | Sequence[Label]] | None = None,
    small_sample: bool = False,
    progress: Progress | None = None,
) -> Estimates:
    """The effects of the `endpoints`, treated minus `control`, from a table with one row a subject.

    Subjects must be independent, and each arm large enough for a normal approximation. An endpoint uses the
    subjects that it has, and the others have influence 0.

    Parameters
    ----------
    table : pandas.DataFrame
        As `read_table` returns it, or `join_subjects` from several, or any other.
    arm, control : str, label
        The column of arms, and the control's label in it.
    endpoints : sequence of endpoints
        `Difference`, `RepeatedMeasures`, `Risk`, `Rate`, `HazardRatio`, `RiskByTime`, `RestrictedMean` or
        `TerminalScore`.
    treated : label or sequence of labels, optional
        The arm or arms to compare with the control, where there are more than two. The estimates are ordered by
        endpoint and then by arm, and a regression is one model on all these arms.
    subject : str or False, optional
        The column of ids, in which a repeat is refused. By default it is looked for by its name (subject, USUBJID, id
        and the like), and False says that there is none. Any other column that looks like a repeated id gets a warning.
    missing : mapping, optional
        For a column, the code or codes that stand for a missing value, as in ``{"score": [98, 99]}``.
    small_sample : bool
        Whether to enlarge the variances and give degrees of freedom, as is advisable below 50 subjects an arm.
        An unadjusted difference then has Welch's test.
    progress : callable, optional
        Receives the fraction done, after each endpoint and during an MMRM. An exception raised in it cancels the work.

    Returns
    -------
    Estimates
        Its `notes` say who was left out, what may mislead and, unless all are differences in means between two arms,
        what each endpoint estimates. Its `n` counts all arms compared. A ratio's `theta` is its logarithm.

    Examples
    --------
    >>> from swcore import Difference
    >>> table = pd.DataFrame({"arm": ["drug", "drug", "placebo", "placebo"], "y": [3, 5, 1, 2]})
    >>> estimate_effects(table, arm="arm", control="placebo", endpoints=[Difference("y")]).theta
    array([2.5])
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The table is a {type(table).__name__}. Give a pandas DataFrame, as read_table returns.")
    if not isinstance(small_sample, bool | np.bool_):
        raise InputError(f"small_sample is {shown(small_sample)}. Give True or False.")
    arms = compared_arms(table, arm, control, treated, subject, missing)
    named = with_distinct_names(endpoints, arms)
    contrasts = [each for endpoint, report in parts(named, progress) for each in contrasts_of(endpoint, arms, report)]
    # Programs rely on a clean table's plain differences having no notes, and their names say what they estimate.
    if len(arms.labels) == 2 and all(endpoint.is_plain for endpoint in named):
        contrasts = [replace(each, estimand="") for each in contrasts]
    return stacked(contrasts, arms, small_sample=small_sample).estimates


def with_distinct_names(
    endpoints: Sequence[EndpointAnalysis], arms: Arms, labels: Sequence[str | None] = ()
) -> list[EndpointAnalysis]:
    """The checked `endpoints`. One without a name takes its label, if any, and a number if another has that name."""
    given = as_list(endpoints)
    named: list[EndpointAnalysis] = []
    taken: list[str] = []
    for place, (endpoint, label) in enumerate(zip_longest(given, labels)):
        if not isinstance(endpoint, EndpointAnalysis):
            kinds = listed((each.endpoint.__name__ for each in ESTIMATORS.values()), "or")
            raise InputError(f'Each endpoint must be a {kinds}, as in [Difference("score")].')
        new: Any = endpoint
        if label and not endpoint.name:
            new = replace(new, name=label)
        if not endpoint.name and endpoint not in given[:place] and set(taken) & set(new.names):
            new = replace(new, name=f"{label or endpoint.default_name} ({place + 1})")
        named.append(new)
        taken += new.names
    if names := arms.hypothesis_names(taken):
        hypothesis_names(names, len(names))
    return named


def contrasts_of(endpoint: EndpointAnalysis, arms: Arms, progress: Progress | None = None) -> list[Contrast]:
    """An endpoint's contrasts. If its table was joined or cut to a population, a note says where its data came from."""
    contrasts = endpoint.contrasts(replace(arms, progress=progress))
    part(progress)(1)
    warnings = endpoint_warnings(arms.table, endpoint.uses, arms.arm, arms.every_arm)
    contrasts = [replace(each, warnings=(*warnings, *each.warnings)) for each in contrasts]
    origin = ""
    if population := arms.table.attrs.get(POPULATION):
        origin += f", among {population}"
    if sources := dict.fromkeys(filter(None, (source_of(arms.column(name)) for name in endpoint.uses))):
        origin += f". Its data are {listed(sources)}"
    if origin:
        for j, each in enumerate(contrasts):
            name = endpoint.names[j // (len(arms.labels) - 1)]
            subjects = f"{counted(int(each.used.sum()), 'subject')} ({arms.counts(each.used)})"
            note = f"{shown(name)} estimates its effect from {subjects}{origin}."
            contrasts[j] = replace(each, notes=(*each.notes, note))
    return contrasts


def stacked(contrasts: Sequence[Contrast], arms: Arms | None, *, small_sample: bool = False) -> Stack:
    """Contrasts on the same subjects as joint estimates: Σ̂ is the mean of φφᵀ."""
    if not contrasts:
        raise InputError("There is no endpoint. Add at least one.")
    df = None
    row_warnings = arms.warnings if arms else ()
    if small_sample and arms:
        contrasts, df = zip(*(corrected(each, arms) for each in contrasts), strict=True)
    influence = np.array([each.influence for each in contrasts])
    subjects = influence.shape[1]
    joint = Estimates(
        [each.estimate for each in contrasts],
        influence @ influence.T / subjects**2,
        [each.name for each in contrasts],
        ratio=[each.ratio for each in contrasts],
    )
    notes = list(map(as_note, row_warnings + joint.notes))
    notes += _notes("warning", {each.name: each.warnings for each in contrasts})
    if any(arm.left_out for each in contrasts for arm in each.summaries):
        notes.append(Note(MISSING_ASSUMPTION))
    notes += _notes("description", {each.name: (each.estimand, *each.notes) for each in contrasts})
    return Stack(replace(joint, notes=tuple(notes), n=subjects, df=df), tuple(contrasts), arms)


def _notes(kind: NoteKind, sentences: Mapping[str, Sequence[str]]) -> list[Note]:
    """From each hypothesis's `sentences`, a note for each different one, with all the hypotheses that it is about."""
    hypotheses: dict[str, list[str]] = {}
    for name, texts in sentences.items():
        for text in dict.fromkeys(filter(None, texts)):
            hypotheses.setdefault(text, []).append(name)
    return [Note(text, kind, names) for text, names in hypotheses.items()]
