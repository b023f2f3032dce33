"""Estimates from subject data in tables and sentences."""

import math

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.formatting import format_fixed, format_number, label, listed_labels, numbered
from swcore.common.messages import counted, listed, shown
from swcore.estimation.contrasts import ArmSummary
from swcore.estimation.effects import Stack
from swcore.inputs.scales import natural_scale
from swcore.summaries.table import Column, Table, numbers


def effects_sentences(stack: Stack) -> tuple[str, str]:
    """The estimates in a sentence, and their strongest correlation in another."""
    estimates, arms = stack.estimates, stack.arms
    which = ""
    if arms:
        control, *treated = map(shown, arms.labels)
        versus = "against" if any(estimates.ratio) or len(treated) > 1 else "minus"
        which = f" of {'arms' if len(treated) > 1 else 'arm'} {listed(treated)} {versus} arm {control}"
    source = f"From {counted(len(stack.contrasts[0].influence), 'subject')}"
    values = map(format_number, natural_scale(estimates.theta, estimates.ratio))
    theta = [f"a ratio of {value}" if ratio else value for value, ratio in zip(values, estimates.ratio, strict=True)]
    if len(theta) == 1:
        scale = " on the log scale" if estimates.ratio[0] else ""
        error = format_number(estimates.standard_errors[0])
        return f"{source}, the effect{which} is {theta[0]}.", f"Its standard error is {error}{scale}."
    if arms and len(arms.labels) > 2:  # each arm has an effect on each endpoint
        theta = [f"{value} ({label([j])})" for j, value in enumerate(theta)]
    pair = strongest_pair(stack)
    correlation = format_fixed(estimates.correlation[pair])
    remark = ", the strongest of any pair" if len(theta) > 2 else ""
    return (
        f"{source}, the effects{which} are {listed(theta)}.",
        f"The estimates of {listed_labels(pair)} have a correlation of {correlation}{remark}.",
    )


def strongest_pair(stack: Stack) -> tuple[int, int]:
    """The two estimates with the largest correlation, of either sign."""
    rows, columns = np.triu_indices(len(stack.contrasts), 1)
    place = np.abs(stack.estimates.correlation[rows, columns]).argmax()
    return int(rows[place]), int(columns[place])


def _count(value: float) -> str:
    return f"{value:,.0f}"


def effects_table(stack: Stack) -> Table:
    """A row for each estimate. A ratio's standard error is that of its logarithm, which stands beside it."""
    estimates, contrasts = stack.estimates, stack.contrasts
    columns = [
        Column("Hypothesis", numbered(estimates.names)),
        numbers("Estimate", natural_scale(estimates.theta, estimates.ratio), format_number, marked=True),
    ]
    if any(estimates.ratio):
        columns.append(numbers("Log ratio", np.where(estimates.ratio, estimates.theta, np.nan), format_number))
    columns.append(numbers("Std. error", estimates.standard_errors, format_number))
    if estimates.df:
        columns.append(numbers("df", [df or math.nan for df in estimates.df], "{:.1f}".format, minor=True))
    subjects = [sum(arm.subjects for arm in each.summaries) or each.used.sum() for each in contrasts]
    columns.append(numbers("Subjects", subjects, _count, minor=True))
    group = "In each arm" if adjusted_means_remark(stack) else "In each arm, unadjusted"
    for side, title in enumerate(("Treated", "Control") if stack.arms else ()):
        summaries = [each.summaries[side] if each.summaries else None for each in contrasts]
        means = [each.mean if each else math.nan for each in summaries]
        columns.append(Column(title, list(map(_arm_cell, summaries)), means, group, minor=True))
    return Table(columns)


def adjusted_means_remark(stack: Stack) -> str | None:
    """A sentence on the arms' values, if not all of them are unadjusted."""
    adjusted = [j for j, each in enumerate(stack.contrasts) if each.method and each.method.adjusts_means]
    if len(adjusted) == len(stack.contrasts):
        return "The arms’ values are adjusted for the covariates."
    return f"The arms’ values are unadjusted, except for those of {listed_labels(adjusted)}." if adjusted else None


def _arm_cell(summary: ArmSummary | None) -> str:
    """A hazard ratio has no mean, risk or rate in each arm, so its events stand in."""
    if summary is None:
        return ""
    return counted(summary.events or 0, "event") if math.isnan(summary.mean) else format_number(summary.mean)


def arms_table(stack: Stack) -> Table:
    """A row for each hypothesis and each of its two arms."""
    names = numbered(stack.estimates.names)
    rows = [(name, arm) for name, each in zip(names, stack.contrasts, strict=True) for arm in each.summaries]
    return Table(
        [
            Column("Hypothesis", [name for name, _ in rows]),
            Column("Arm", [each.arm for _, each in rows]),
            numbers("Subjects used", [each.subjects for _, each in rows], _count),
            numbers("Left out as missing", [each.left_out for _, each in rows], _count),
            numbers("Events", [math.nan if each.events is None else each.events for _, each in rows], _count),
            numbers("Mean, risk or rate", [each.mean for _, each in rows], format_number),
            numbers("SD", [each.sd for _, each in rows], format_number),
        ]
    )


def has_subjects_cut_short(stack: Stack) -> bool:
    """Whether an arm's subjects, used and missing together, are fewer for one hypothesis than for another."""
    totals = {(each.arm, each.subjects + each.left_out) for contrast in stack.contrasts for each in contrast.summaries}
    return len(totals) > len({arm for arm, _ in totals})


def per_subject_covariance(stack: Stack) -> Floats:
    """Σ̂ for display. What is zero in theory comes out as rounding noise, which would read as a tiny covariance."""
    estimates = stack.estimates
    return np.where(np.abs(estimates.correlation) < 1e-12, 0, estimates.vcov * len(stack.contrasts[0].influence))


def covariance_table(stack: Stack) -> Table:
    """The correlations beside the per-subject Σ̂."""
    columns = [Column("Hypothesis", numbered(stack.estimates.names))]
    for j, correlations in enumerate(stack.estimates.correlation):
        columns.append(numbers(label([j]), correlations, lambda value: format_fixed(value, 3), group="Correlation"))
    for j, covariances in enumerate(per_subject_covariance(stack)):
        columns.append(numbers(label([j]), covariances, format_number, group="Per-subject Σ̂"))
    return Table(columns)
