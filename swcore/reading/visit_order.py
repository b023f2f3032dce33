"""The order of a column's values, and above all that of a trial's visits."""

import re

import numpy as np
import pandas as pd

from swcore.reading.columns import Categories, Column, adam_column, categories, column

_DAYS = {
    "minutes?|mins?": 1 / 1440,
    "hours?|hrs?|h": 1 / 24,
    "days?|d|tage?|jours?|j|d[ií]as?": 1,
    "weeks?|wks?|w|wochen?|semaines?|semanas?": 7,
    "months?|mos?|mths?|m|monate?|mois|mes(?:es)?": 365.25 / 12,
    "years?|yrs?|y|jahre?|ans?|años?": 365.25,
}
_UNIT = rf"(?<![^\W\d_])(?:{'|'.join(_DAYS)})(?![^\W\d_])"
_NUMBER = r"(?:(?<![^\s(])-)?\d{1,9}(?:\.\d{1,9})?"  # The hyphen in “Week-4” is no minus sign.
_UNIT_FIRST = re.compile(rf"(?P<unit>{_UNIT})[ _.-]??(?P<number>{_NUMBER})")
_NUMBER_FIRST = re.compile(rf"(?P<number>{_NUMBER})[ _-]?(?P<unit>{_UNIT})")
_SCREENING = "screen|enrol"
_BASELINE = "base|^bl$|randomi[sz]"
_UNSCHEDULED = re.compile("unsched|unplanned|early", re.IGNORECASE)
_STUDY_DAYS = re.compile(r"AWTARGET|ADY|VISITDY|[A-Z]{2}DY|VISITNUM", re.IGNORECASE)


def ordered_values(table: pd.DataFrame, name: str) -> list[str]:
    """A column's values in the order that the file gives them, or else with “Dose 8” before “Dose 12”."""
    found = categories(column(table, name))
    return _stated_order(table, name, found) or sorted(found.labels, key=_naturally)


def ordered_visits(table: pd.DataFrame, name: str) -> tuple[list[str], list[str]]:
    """The visits in the order of time, and those among them whose place is only a guess.

    The order is the one that the file states, or else that of the times in the labels, or else that of the study days.
    """
    found = categories(column(table, name))
    stated = _stated_order(table, name, found, trust_alphabet=False)
    if stated:
        return stated, []
    labels = sorted(found.labels, key=_naturally)
    first = sorted(filter(_is_before_treatment, labels), key=lambda label: (_stage(label), _days(label)))
    # Visits outside the schedule have no time, and must not pass for the last one.
    first += [label for label in labels if _UNSCHEDULED.search(label) and label not in first]
    later = [label for label in labels if label not in first]
    # Labels that differ only in their times and numbers can be compared. “Follow-up week 4” and “Week 24” cannot.
    alike: dict[str, list[str]] = {}
    for label in sorted(later, key=_in_time):
        alike.setdefault(_wording(label), []).append(label)
    by_day = _order_of_study_days(table, found) if len(alike) > 1 else []
    if by_day:
        return by_day, []
    scheduled, *others = sorted(alike.values(), key=_unlike_a_schedule) or [[]]
    unplaced = [label for group in others for label in group]
    return [*first, *scheduled, *unplaced], unplaced


def _stated_order(table: pd.DataFrame, name: str, found: Categories, *, trust_alphabet: bool = True) -> list[str]:
    """The order of ADaM's numeric version of the column (AVISITN), of its numbers or of a factor's levels, if any."""
    cells = column(table, name)
    numbered = adam_column(table, f"{name}N")
    if numbered and table[numbered].dtype.kind in "iuf" and table[numbered].notna().any():
        return _by_label(table[numbered], found, "min").index.tolist()
    if cells.dtype.kind in "iuf":
        return sorted(found.labels, key=float)
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        return []
    levels = list(map(str, cells.cat.categories))
    is_alphabetical = levels in (sorted(levels), sorted(levels, key=str.casefold))
    if is_alphabetical and not trust_alphabet:  # That is what R and pandas do with levels when nobody says.
        return []
    codes = dict.fromkeys(found.code_of(level) for level in cells.cat.categories)
    return [found.labels[code] for code in codes if code is not None]


def _by_label(numbers: Column, found: Categories, summary: str) -> Column:
    """The least or the median of the `numbers` in each label's rows, in rising order."""
    summaries = pd.Series(numbers.to_numpy(dtype=float, na_value=np.nan)).groupby(found.codes).agg(summary)
    return summaries.drop(-1, errors="ignore").set_axis(found.labels).sort_values(kind="stable")


def _order_of_study_days(table: pd.DataFrame, found: Categories) -> list[str]:
    """The labels by their rows' median study day, if a column has one for each."""
    for name in table.columns:
        if _STUDY_DAYS.fullmatch(str(name)) and table[name].dtype.kind in "iuf":
            medians = _by_label(table[name], found, "median")
            if medians.notna().all():
                return medians.index.tolist()
    return []


def _is_before_treatment(label: str) -> bool:
    is_named = re.search(f"{_SCREENING}|{_BASELINE}|run.?in", label, re.IGNORECASE)
    return _days(label) < 0 or bool(is_named and not re.search("post|after|from|since", label, re.IGNORECASE))


def _stage(label: str) -> int:
    """Among the visits before treatment, screening is the first and the baseline is the last."""
    if re.search(_SCREENING, label, re.IGNORECASE):
        return 0
    return 2 if re.search(_BASELINE, label, re.IGNORECASE) else 1


def _split(label: str) -> tuple[float, str]:
    """The sum of the times in a label in days, and the rest of the label. “Cycle 2 Day 8” has no “2 Day”."""
    text = label.casefold()
    time = _UNIT_FIRST if _UNIT_FIRST.search(text) and not text[:1].isdigit() else _NUMBER_FIRST
    days = 0.0
    for found in time.finditer(text):
        length = next(length for unit, length in _DAYS.items() if re.fullmatch(unit, found["unit"]))
        days += float(found["number"]) * length
    return days, time.sub(" ", text)


def _days(label: str) -> float:
    return _split(label)[0]


def _in_time(label: str) -> tuple[list[float], float]:
    """A key by which “Cycle 1 Week 3” comes before “Cycle 2 Day 1”."""
    days, rest = _split(label)
    return [float(number) for number in re.findall(_NUMBER, rest)], days


def _wording(label: str) -> str:
    """The label without its times and its numbers."""
    return "".join(filter(str.isalpha, _split(label)[1]))


def _unlike_a_schedule(labels: list[str]) -> tuple[bool, bool, int]:
    """A key that puts bare times first, then other labels with numbers, and among those the largest group."""
    return bool(_wording(labels[0])), not re.search(r"\d", labels[0]), -len(labels)


def _naturally(label: str) -> list[str | int]:
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"(\d{1,9})", label.casefold()))]
