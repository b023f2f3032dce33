"""Ways in which a column may not mean what an estimator takes it to mean. None is acted on in silence."""

import re

import numpy as np
import pandas as pd

from swcore.common.arrays import Flags, Floats
from swcore.common.messages import InputError, counted, listed, shown, some
from swcore.estimation.diagnostics.missing_codes import code_warnings
from swcore.reading.columns import (
    Categories,
    Column,
    blank_means_no,
    is_coded,
    is_percent,
    is_stored_as_text,
    name_in_file,
    row_name,
    source_of,
    stored_values,
)
from swcore.reading.file_format import COLUMN_WARNINGS, VARIABLE_LABELS

_CENSORING = re.compile(r"cnsr|censor|censur|zens(ur|iert)|(?<![a-z])cens(?![a-z])|cens$", re.IGNORECASE)
_EVENT = re.compile(
    r"event|death|dead|died|relapse|progress|^(evt?|delta)$|(^|vital|surv[a-z]*|fu|os|fs)[\W_]*stat(us)?\d?$",
    re.IGNORECASE,
)
# A word for a time that ends the name, or is followed by “to” or a unit. “week4” and “day_28_score” are measurements.
_TIME = re.compile(
    r"(.*[\W_])?((fu|surv|event|follow.?up|os|pfs|[a-z])?.?time|days|weeks|months|years|tte|t2e?|os|pfs|dfs|efs|"
    r"surv(ival)?|follow.?up|duration)([\W_]*(to.*|[\W_](?!.*\d).*))?|tt[a-z]{1,2}",
    re.IGNORECASE,
)
_PLACES = re.compile(
    r"(study|trial|pooled)?(site|cent(er|re|ro)|zentrum|hospital|clinic|region|country|stratum|strata|race)"
    r"(id|no|nr|num|number|code|cd|n|gr\dn?)?"
)
_MEASUREMENT = re.compile(
    r"[<>≤≥~$€£]? ?[-+−]?\d[\d.,]* ?(?:[^\W\d]|[%°/²$€£ ])*|[\d/.-]{8,10}[ T]?[\d:.]*|.*\d:\d\d.*"
)
_ROWS_NAMED = 3  # in a message
_FEW_STATUSES = 5  # censoring and a few causes
_MANY_CATEGORIES = 10  # Doses and stages, which also look like numbers with units, come in fewer.


def is_censoring(cells: Column) -> bool:
    """Whether the column's name or label says that it marks censoring, the opposite of an event."""
    return bool(_CENSORING.search(name_in_file(cells)) or _CENSORING.match(_label(cells)))


def is_adam_censoring(cells: Column) -> bool:
    """Whether the column is ADaM's CNSR, in which the standard makes 0 the event."""
    return name_in_file(cells).strip().upper() == "CNSR"


def names_events(cells: Column) -> bool:
    """Whether the column's name says that it marks events."""
    return bool(_EVENT.search(name_in_file(cells))) and not is_censoring(cells)


def refuse_values(cells: Column, faults: Flags, requirement: str) -> None:
    """Refuse the cells that break a `requirement`, and name the first few."""
    if len(places := np.flatnonzero(faults)):
        named = [f"{str(cells.iloc[j]).removesuffix('.0')} in {row_name(cells, j)}" for j in places[:_ROWS_NAMED]]
        if len(places) > _ROWS_NAMED:
            named.append(f"{len(places) - _ROWS_NAMED:,} more like them")
        raise InputError(
            f"{requirement}, but column {shown(cells.name)} holds {listed(named)}. Correct such values or, if they "
            "stand for a missing value, declare them as missing."
        )


def _censored_time_warnings(cells: Column, table: pd.DataFrame) -> list[str]:
    """A warning if a column whose mean is compared is a time with a censoring column beside it."""
    is_time = bool(_TIME.fullmatch(name_in_file(cells)) or _label(cells).lower().startswith("time to"))
    if not (is_time or name_in_file(cells).upper() == "AVAL" or _precedes_censoring(cells, table)):
        return []
    # A time's status is named like events, or as “ttp_status” is beside “ttp_days”. A smoking status is neither.
    stem = re.split(r"[\W_]", name_in_file(cells).lower())[0]
    status_name = re.compile(rf"{re.escape(stem)}[\W_]*status")
    for name, other in table.items():
        if name == cells.name or source_of(other) != source_of(cells):
            continue
        named_as_status = names_events(other) or status_name.fullmatch(name_in_file(other).lower())
        is_status = is_censoring(other) or (is_time and named_as_status)
        # A file of several parameters may have a CNSR that is empty for this one. A constant one shows no censoring.
        if is_status and 1 < other[cells.notna()].nunique(dropna=False) <= _FEW_STATUSES:
            return [
                f"{shown(cells.name)} seems to be a time that is censored, as {shown(name)} beside it shows. Its mean "
                "treats a censored time as the time of an event, which is wrong. Use a hazard ratio (HazardRatio), the "
                "risk by a time (RiskByTime) or the restricted mean (RestrictedMean)."
            ]
    return []


def _precedes_censoring(cells: Column, table: pd.DataFrame) -> bool:
    """Whether the next column marks censoring and none is named like a time, so that this one is the time."""
    names = list(map(str, table.columns))
    later = names[names.index(str(cells.name)) + 1 :]
    has_time = any(_TIME.fullmatch(name) or "AVAL" in name for name in names)
    return bool(later and _CENSORING.search(later[0])) and not has_time


def number_warnings(cells: Column, values: Floats) -> list[str]:
    """Warnings about a column that is used as the numbers `values`."""
    name = shown(cells.name)
    warnings = code_warnings(cells, values) + _reading_warnings(cells)
    if is_percent(cells):
        warnings.append(f"{name} is written with percent signs, and is read in percentage points: 25% is 25.")
    if is_coded(cells):
        scores = [f"{value:g} = {label}" for label, value in stored_values(cells).items()]
        warnings.append(f"{name} is scored by the numbers that the file stores for its labels: {some(scores)}.")
    return warnings


def outcome_warnings(cells: Column, values: Floats, table: pd.DataFrame) -> list[str]:
    """Warnings about an outcome in `table` whose means are compared."""
    warnings = number_warnings(cells, values)
    present = values[~np.isnan(values)]
    if not len(present):
        return warnings
    low, high = present.min(), present.max()
    if low >= 0 and not np.isin(present, (0, 1)).all():
        warnings = _censored_time_warnings(cells, table) + warnings
    if low < high and (low, high) != (0, 1) and ((present == low) | (present == high)).all():
        warnings.append(
            f"{shown(cells.name)} holds only {low:g} and {high:g}, and their means are compared, so a positive effect "
            f"means more of {high:g}. If {low:g} is the event, the sign is reversed: say which value is the event."
        )
    elif low == 0 and np.isin(present, range(10)).all():  # ADaM numbers the reasons for censoring from 1.
        warnings += event_warnings(cells, None)
    return warnings


def event_warnings(cells: Column, event: object) -> list[str]:
    """Warnings about a column of events. `event` is the value that the user named, if any."""
    name = shown(cells.name)
    if event is None and is_censoring(cells):
        return [
            f"{name} seems to mark censoring, yet 1 is taken as the event. If 0 is the event, as in ADaM, the sign is "
            "reversed: say which value is the event."
        ]
    if event is not None and blank_means_no(cells):
        return [
            f"{name} holds only {shown(event)} and blanks, so its blanks count as no event. "
            "If some were not assessed, write the “no” out and leave only those blank."
        ]
    return _reading_warnings(cells)


def linear_term_warnings(cells: Column, values: Floats) -> list[str]:
    """Warnings about a covariate that enters as a straight line."""
    warnings = number_warnings(cells, values)
    as_text = is_stored_as_text(cells) and not (values % 1 > 0).any()
    if (as_text or _names_places(cells)) and len(np.unique(values[~np.isnan(values)])) > 2:
        reason = "it is stored as text" if as_text else "its name suggests categories"
        warnings.append(
            f"The covariate {shown(cells.name)} enters as a straight line, though {reason}. "
            "If its numbers stand for categories, treat the column as such."
        )
    return warnings


def category_warnings(cells: Column, found: Categories, *, chosen: bool) -> list[str]:
    """Warnings about a covariate that enters as categories, which the user or the file may have `chosen`."""
    name = f"The covariate {shown(cells.name)}"
    warnings = []
    if blank_means_no(cells):
        warnings.append(f"{name} holds only {shown(found.labels[0])} and blanks, so its blanks count as a category.")
    if found.twins:
        fate = "count as one category. If they differ, treat the column as categories"
        if not found.merged:
            fate = "count as different categories. If they are the same, spell them alike"
        warnings.append(
            f"{name} has labels that differ only in letter case or spelling, {some(found.twins)}, which {fate}."
        )
    measured = [label for label in found.labels if _MEASUREMENT.fullmatch(label) and not label.startswith("0")]
    if not chosen and not _names_places(cells) and len(measured) >= max(_MANY_CATEGORIES, 0.8 * len(found.labels)):
        warnings.append(
            f"{name} is text, so its {counted(len(found.labels), 'value')} enter as categories. "
            "If they are measurements, dates or times, convert them to plain numbers."
        )
    return warnings


def _reading_warnings(cells: Column) -> list[str]:
    warning = cells.attrs.get(COLUMN_WARNINGS, {}).get(cells.name)
    return [warning] if warning else []


def _label(cells: Column) -> str:
    return str(cells.attrs.get(VARIABLE_LABELS, {}).get(cells.name, ""))


def _names_places(cells: Column) -> bool:
    return bool(_PLACES.fullmatch(re.sub(r"[\W_]", "", name_in_file(cells).lower())))
