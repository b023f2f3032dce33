"""Estimates from any other estimator, which join the stack through their influence functions."""

import numpy as np
import pandas as pd

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.checks import hypothesis_names
from swcore.common.messages import InputError, counted, shown
from swcore.estimation.compared_arms import Arms, refuse_repeats, subject_ids
from swcore.estimation.contrasts import FEW_SUBJECTS, Contrast
from swcore.estimation.diagnostics.stray_rows import summaries_warning, summary_rows
from swcore.inputs.estimates import Estimates
from swcore.reading.columns import Column, column, numbers, row_name
from swcore.reading.joining import matched
from swcore.reading.recognising import subject_column

_IMPLAUSIBLE_Z = 20  # No trial has such a z, but influence values that are too small by a factor of n give one.
_LAYOUT = (
    "Give a first column of subject ids and a column for each estimate, with its influence values for the subjects "
    "and the estimate itself in a row whose id is “estimate”."
)


def supplied_contrasts(table: pd.DataFrame, arms: Arms | None) -> list[Contrast]:
    """The contrasts in a table of influence values, aligned by subject id with `arms` if there are any.

    The first column, or the one named as ids are, holds the ids, and the row with the id “estimate” the estimates.
    Each estimate's error is about the mean of its column over the subjects of that table.
    """
    id_name = subject_column(table) or table.columns[0]
    ids = column(table, id_name)
    is_estimate = ids.astype("str").str.strip().str.lower().isin(["estimate", "estimates"]).to_numpy()
    if is_estimate.sum() != 1:
        raise InputError(f"Column {shown(id_name)} has {counted(int(is_estimate.sum()), 'row')} “estimate”. {_LAYOUT}")
    names = [name for name in table.columns if name != id_name]
    hypothesis_names(names, len(names))
    is_summary = summary_rows(ids.mask(is_estimate))
    row_warnings = [summaries_warning(ids, is_summary, " of the influence values")] if is_summary.any() else []
    table, is_estimate = table[~is_summary], is_estimate[~is_summary]
    ids = ids[~is_summary][~is_estimate]
    if len(ids) < 2:
        raise InputError(f"The file has influence values for {counted(len(ids), 'subject')}. {_LAYOUT}")
    refuse_repeats(ids)
    places = np.arange(len(ids)) if arms is None else _places(ids, arms)
    subjects = len(ids) if arms is None else len(arms.table)
    used = np.isin(np.arange(subjects), places)
    contrasts = []
    for name in names:
        values = numbers(table[name])
        if np.isnan(values).any():
            raise InputError(
                f"Column {shown(name)} is empty in {row_name(table[name], int(np.isnan(values).argmax()))}. "
                "Fill it in; a subject that an estimate leaves out has influence 0."
            )
        influence = np.zeros(subjects)
        influence[places] = values[~is_estimate] * subjects / len(ids)
        note = f"{shown(name)} is supplied with its influence function for {counted(len(ids), 'subject')}."
        estimate = float(values[is_estimate][0])
        warnings = (*row_warnings, *_warnings(name, estimate, influence, used, arms))
        contrasts.append(Contrast(name, estimate, influence, used, notes=(note,), warnings=warnings))
    return contrasts


def _warnings(name: str, estimate: float, influence: Floats, used: Flags, arms: Arms | None) -> tuple[str, ...]:
    # Estimates checks that influence values average to 0.
    warnings = list(Estimates.from_influence([estimate], influence, [name]).notes)
    if arms and not used.all():
        warnings.append(f"Left out of {shown(name)}, whose file lacks them: {arms.counts(~used)}.")
    if used.sum() < 2 * FEW_SUBJECTS:
        warnings.append(f"{shown(name)} has only {used.sum()} subjects: too few for a large-sample test.")
    if abs(estimate) * len(influence) > _IMPLAUSIBLE_Z * np.linalg.norm(influence):
        warnings.append(
            f"{shown(name)} is more than {_IMPLAUSIBLE_Z} standard errors from 0. If its influence values add up to "
            "the estimate’s error, as dfbeta values do, multiply them by the number of subjects."
        )
    return tuple(warnings)


def _places(ids: Column, arms: Arms) -> Ints:
    """Where each supplied subject is among the trial's. Rows are never matched by their order."""
    if arms.subject is None:
        raise InputError("Influence values are matched to the trial's subjects by id. Choose its subject column.")
    trial_ids = arms.column(arms.subject)
    as_written = matched(ids, trial_ids)
    # The row “estimate” makes text of ids that would otherwise be read as numbers.
    as_numbers = matched(pd.to_numeric(subject_ids(ids), errors="coerce"), trial_ids)
    found = np.where(as_written >= 0, as_written, as_numbers)
    if (found < 0).any():
        place = int((found < 0).argmax())
        raise InputError(
            f"Subject {shown(ids.iloc[place])} in {row_name(ids, place)} of influence values is not in the arms "
            f"compared (column {shown(arms.subject)}). Supply influence values for these subjects only."
        )
    refuse_repeats(trial_ids.iloc[found].set_axis(ids.index).rename(str(ids.name)))
    return found
