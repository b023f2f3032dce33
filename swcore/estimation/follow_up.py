"""A time to an event: reading it from its columns, and what the endpoints that have one share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from swcore.common.arrays import Flags, Floats
from swcore.common.checks import as_list, is_list
from swcore.common.messages import InputError, listed, shown, some
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Sample
from swcore.estimation.diagnostics import coding
from swcore.estimation.estimators.estimator import EndpointAnalysis, EstimatorField, column_name
from swcore.estimation.models.kaplan_meier import KaplanMeier
from swcore.estimation.pictures import Curves
from swcore.reading.columns import (
    Categories,
    Column,
    blank_means_no,
    categories,
    is_wordy,
    numbers,
    row_name,
    single_precision_forms,
)

MOST_STATUSES = 20  # A column with more values is no status.

CENSORING_ASSUMPTION = (
    "censoring is independent of the event, and any missing value is missing by chance, within an arm"
)

TIME_FIELDS = (
    EstimatorField("time", "Time column", help="The time to the event or to censoring, in any unit.", adam=("AVAL",)),
    EstimatorField(
        "event", "Status column", help="Says whether that time ended in an event or in censoring.", adam=("CNSR",)
    ),
    EstimatorField("event_value", "Values that are an event", "events", "Any other value is censoring.", of="event"),
)

_TIE_BITS = 40  # Times that agree in twelve digits are tied: 0.1 + 0.2 and 0.3 are the same day.


@dataclass(frozen=True, eq=False)
class FollowUp:
    """Each subject's time, whether it ended in `any_event` and in one `of_cause`. `time` is NaN if either is missing.

    `meaning` says which values are the events, and `warnings` why that may be wrong.
    """

    cells: Column
    time: Floats
    any_event: Flags
    of_cause: Flags
    meaning: str
    warnings: list[str]

    def landmark(self, value: float, sample: Sample) -> float:
        """`value` as it compares with the times. It is refused if it lies beyond an arm's follow-up."""
        time = self.time[sample.used]
        # Times that were once in single precision, as Stata's are, hold a third as 0.33333334.
        same = _rounded(np.array([value, *single_precision_forms(value)]))
        at = float(max(same[np.isin(same, time)], default=same[0]))
        for label, rows in zip(sample.arms.labels, sample.in_arm, strict=True):
            if time[rows].max() < at:
                place = int(np.flatnonzero(sample.used)[rows][time[rows].argmax()])
                raise InputError(
                    f"The time {value:g} of {shown(sample.name)} lies beyond the follow-up of arm {shown(label)}, "
                    f"whose longest {shown(self.cells.name)} is {time[rows].max():g}, in "
                    f"{row_name(self.cells, place)}. Choose an earlier time, in the unit of that column."
                )
        if not (self.of_cause[sample.used] & (time <= at)).any():
            raise InputError(
                f"{shown(sample.name)} has no events by time {value:g} in any arm. Choose a later time, in the unit of "
                f"{shown(self.cells.name)}, or try a hazard ratio (HazardRatio)."
            )
        return at

    def curves(self, arms: Arms, landmark: float | None = None, *, incidence: bool = False) -> Curves:
        """Kaplan–Meier curves; or, on request or where events compete, the cumulative incidence."""
        incidence = incidence or bool((self.any_event != self.of_cause).any())
        times, heights, at_risk = [], [], []
        for code in range(len(arms.labels)):
            rows = (arms.codes == code) & ~np.isnan(self.time)
            fit = KaplanMeier(self.time[rows], self.any_event[rows], self.of_cause[rows])
            times.append(fit.times)
            heights.append(fit.incidence if incidence else fit.survival)
            at_risk.append(fit.at_risk.astype(float))
        title, start = ("Cumulative incidence", 0.0) if incidence else ("Event-free (Kaplan–Meier)", 1.0)
        return Curves(str(self.cells.name), title, times, heights, at_risk, start, landmark)


class TimedEndpoint(EndpointAnalysis):
    """An endpoint with a `time`, and with its status in the column `event` or else in the column `censored`."""

    time: Any
    event: str | None
    censored: str | None
    event_value: Any

    @property
    def status(self) -> str:
        """The column that says how the time ended."""
        return self.censored if self.event is None and self.censored is not None else self.event  # type: ignore[return-value]

    def _check_status(self, cause: object = None) -> None:
        if (self.event is None) == (self.censored is None):
            raise InputError(
                f"{type(self).__name__} needs one status column. Give either event=, in which 0 is censoring, or "
                "censored=, in which 0 is an event, as in ADaM’s CNSR."
            )
        column_name(self.status)
        if self.censored is not None and (cause is not None or self.event_value is not None):
            raise InputError(
                f"In {shown(self.censored)}, given as censored=, 0 is the only event. To name a cause or the events’ "
                "values, give a status column as event=."
            )
        if is_list(self.event_value):
            object.__setattr__(self, "event_value", tuple(self.event_value))

    def follow_up(self, arms: Arms, cause: object = None, *, others_censor: bool = False) -> FollowUp:
        """The times and events. Where `others_censor`, it does not matter which of the other statuses are events."""
        cells, status = arms.column(self.time), arms.column(self.status)
        time = numbers(cells, " A date must first be turned into the time since randomisation.")
        coding.refuse_values(cells, time < 0, "A time cannot be negative")
        found = status_categories(status)
        warnings = coding.number_warnings(cells, time)
        known = found.codes >= 0
        if self.event_value is not None:
            events = _event_codes(status, self.event_value)
            known |= blank_means_no(status)
            warnings += coding.event_warnings(status, found.labels[events[0]])
        elif others_censor and cause is not None and is_wordy(status):
            events = _event_codes(status, cause)
        else:
            events = self._events_by_convention(status, cause, warnings, others_censor=others_censor)
        wanted = events if cause is None else _event_codes(status, cause)
        if not set(wanted) <= set(events):
            raise InputError(
                f"The cause {shown(cause)} stands for censoring in {shown(status.name)}. Choose an event as the cause, "
                "or say which values are events (event_value)."
            )
        meaning = f"{shown(status.name)} is {listed(sorted(found.labels[code] for code in wanted) or ['not 0'], 'or')}"
        any_event, of_cause = np.isin(found.codes, events), np.isin(found.codes, wanted)
        return FollowUp(cells, np.where(known, _rounded(time), np.nan), any_event, of_cause, meaning, warnings)

    def _events_by_convention(
        self, status: Column, cause: object, warnings: list[str], *, others_censor: bool
    ) -> list[int]:
        """The categories that are events: 0 under `censored`, and all but 0 under `event`. Adds to `warnings`."""
        found = categories(status)
        name = shown(status.name)
        say = "Say which value is the event, with event_value="
        if is_wordy(status) and not {label.lower() for label in found.labels} <= {"true", "false"}:
            raise InputError(f"Column {name} holds {some(found.labels)}. {say} and the column as event=.")
        values = numbers(status)
        coding.refuse_values(status, (values < 0) | (values % 1 > 0), "A status is a whole number from 0")
        warnings += coding.number_warnings(status, values)
        if self.censored is not None:
            if not (values == 0).any():
                raise InputError(
                    f"Column {name} holds {some(found.labels)} but no 0, which under censored= is the event. "
                    f"{say} and the column as event=."
                )
            if coding.names_events(status):
                warnings.append(
                    f"{name} seems to mark events, yet it is given as censored=, so 0 is taken as the event. If 0 is "
                    "censoring, the result is wrong: give the column as event=."
                )
            return list(np.unique(found.codes[values == 0]))
        if coding.is_adam_censoring(status):
            raise InputError(
                f"{name} marks censoring, and in ADaM 0 is the event, yet it is given as the event column. "
                f'Give it as censored="{status.name}", or {say.lower()}.'
            )
        if coding.is_censoring(status):
            warnings.append(
                f"{name} seems to mark censoring, yet any value but 0 is taken as the event. If 0 is the event, the "
                f"result is wrong. {say}."
            )
        if not (values == 0).any() and (len(found.labels) > 1 or blank_means_no(status)):
            held = f"Column {name} holds {some(sorted(found.labels))} but no 0, the value for censoring"
            if cause is None:
                raise InputError(f"{held}, so every subject would have an event. {say}, or recode the column.")
            if not others_censor:
                warnings.append(
                    f"{held}, so all but {shown(cause)} count as competing events. If one is censoring: {say}."
                )
        return list(np.unique(found.codes[values > 0]))


def status_categories(status: Column) -> Categories:
    """The values of a status column."""
    if status.nunique() > MOST_STATUSES:
        raise InputError(f"Column {shown(status.name)} has too many values for a status. Choose another column.")
    return categories(status)


def likely_events(status: Column) -> list[str]:
    """The values that convention makes the events, to offer as a first choice; none where it would be a guess."""
    labels = categories(status).labels
    if coding.is_adam_censoring(status):
        return [label for label in labels if label == "0"]
    if coding.is_censoring(status):
        return []
    if "0" in labels and set(labels) <= set("012345678"):  # 9 often stands for “unknown”.
        return sorted(label for label in labels if label != "0")
    return [label for label in labels if label.lower() == "true"]


def _event_codes(status: Column, given: Any) -> list[int]:
    """The categories of the `given` value or values."""
    found = categories(status)
    codes = []
    for value in as_list(given) or [given]:
        if (code := found.code_of(value)) is None:
            raise InputError(
                f"Column {shown(status.name)} never holds the event {shown(value)}. It holds {some(found.labels)}."
            )
        codes.append(code)
    return codes


def _rounded(time: Floats) -> Floats:
    mantissa, exponent = np.frexp(time)
    rounded: Floats = np.ldexp(np.round(mantissa * 2**_TIE_BITS), exponent - _TIE_BITS)
    return rounded
