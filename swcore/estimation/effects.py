"""From one row a subject to estimates and their joint covariance, by stacking influence functions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd

from swcore.estimation.adjustment import covariate
from swcore.estimation.arms import Arms, two_arms
from swcore.estimation.contrasts import Contrast, difference, terminal_score
from swcore.estimation.endpoints import Difference, Endpoint, Label, TerminalScore
from swcore.inputs.checks import hypothesis_names, is_list
from swcore.inputs.errors import InputError
from swcore.inputs.estimates import Estimates
from swcore.reading.columns import column
from swcore.reading.reading import READING_WARNINGS

MISSING_ASSUMPTION = (
    "Each endpoint uses the subjects that it has. This assumes that, within an arm, being missing has nothing to do "
    "with the outcome; the data cannot show that."
)


@dataclass(frozen=True, eq=False)
class Stack:
    """Estimates with the contrasts behind them. `warnings` are those of their notes that call for caution."""

    estimates: Estimates
    contrasts: tuple[Contrast, ...]
    arms: Arms | None
    warnings: tuple[str, ...]


def estimate_effects(
    table: pd.DataFrame,
    *,
    arm: str,
    control: Label,
    endpoints: Sequence[Endpoint],
    treated: Label | None = None,
    subject: str | Literal[False] | None = None,
    missing: Mapping[str, Label | Sequence[Label]] | None = None,
) -> Estimates:
    """The effects of the `endpoints`, treated minus `control`, from a table with one row a subject.

    Subjects must be independent, and each arm large enough for a normal approximation. An endpoint uses the
    subjects that it has, and the others have influence 0.

    Parameters
    ----------
    table : pandas.DataFrame
        As `read_table` returns it, or any other.
    arm, control : str, label
        The column of arms, and the control's label in it.
    endpoints : sequence of Difference or TerminalScore
    treated : label, optional
        The arm to compare, where there are more than two.
    subject : str or False, optional
        The column of ids, in which a repeat is refused. By default it is looked for by its name (subject, USUBJID, id
        and the like), and False says that there is none. Any other column that looks like a repeated id gets a warning.
    missing : mapping, optional
        For a column, the code or codes that stand for a missing value, as in ``{"score": [98, 99]}``.

    Returns
    -------
    Estimates
        Its `notes` say who was left out and what may mislead, and its `n` counts both arms.

    Examples
    --------
    >>> table = pd.DataFrame({"arm": ["drug", "drug", "placebo", "placebo"], "y": [3, 5, 1, 2]})
    >>> estimate_effects(table, arm="arm", control="placebo", endpoints=[Difference("y")]).theta
    array([2.5])
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The table is a {type(table).__name__}. Give a pandas DataFrame, as read_table returns.")
    arms = two_arms(table, arm, control, treated, subject, missing)
    return stacked(contrasts_of(endpoints, arms), arms).estimates


def contrasts_of(endpoints: Sequence[Endpoint], arms: Arms) -> list[Contrast]:
    """The contrasts of all `endpoints`, in order."""
    given = list(endpoints) if is_list(endpoints) else [endpoints]
    checked = [each for each in given if isinstance(each, Difference | TerminalScore)]
    if len(checked) != len(given):
        raise InputError('Each endpoint must be a Difference or a TerminalScore, as in [Difference("score")].')
    names = [name for each in checked for name in each.names]
    if names:
        hypothesis_names(names, len(names))
    named = cache(lambda name: covariate(column(arms.table, name)))
    contrasts = []
    for each in checked:
        if isinstance(each, Difference):
            contrasts += difference(each, arms, [named(name) for name in each.adjust])
        else:
            contrasts += terminal_score(each, arms)
    return contrasts


def stacked(contrasts: Sequence[Contrast], arms: Arms | None) -> Stack:
    """Contrasts on the same subjects as joint estimates: Σ̂ is the mean of φφᵀ."""
    if not contrasts:
        raise InputError("There is no endpoint. Add at least one.")
    influence = np.array([each.influence for each in contrasts]).T
    joint = Estimates.from_influence([each.estimate for each in contrasts], influence, [c.name for c in contrasts])
    warnings = [*arms.table.attrs.get(READING_WARNINGS, ()), *arms.notes] if arms else []
    warnings += [*joint.notes, *(warning for each in contrasts for warning in each.warnings)]
    if any(summary.left_out for each in contrasts for summary in each.summaries):
        warnings.append(MISSING_ASSUMPTION)
    warnings = list(dict.fromkeys(warnings))
    notes = [*warnings, *(note for each in contrasts for note in each.notes)]
    estimates = Estimates(joint.theta, joint.vcov, joint.names, notes=notes, n=joint.n)
    return Stack(estimates, tuple(contrasts), arms, tuple(warnings))
