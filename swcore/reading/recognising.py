"""What the names of columns suggest, ADaM's above all. These are first choices to offer, which the user can see."""

import re
from collections.abc import Collection, Mapping

import pandas as pd

from swcore.reading.columns import adam_column
from swcore.reading.file_format import VARIABLE_LABELS
from swcore.reading.visit_order import ordered_values, ordered_visits

_VISIT_NAMES = ("avisit", "visit", "visit(no|nr|num|number|name)|week|month|timepoint")
_ADAM_ARM = re.compile(r"TRT(?:\d\d)?([PA]N?)")
_NO_FOLLOW_UP = re.compile(r"base|screen|unsched|end of|early|last|^bl$|^\D*0$|(^| )-\d+$", re.IGNORECASE)
_MOST_FLAG_VALUES = 2
_FIRST_ROWS = 1000  # enough to rule out nearly every column that is no flag


def subject_column(table: pd.DataFrame) -> str | None:
    """The column whose name marks it as the subjects' ids, if any."""
    usual = "(subject|subj|patient|pat|pt|participant|person)(id|no|nr|num|number)?"
    return _likeliest(table.columns, "usubjid", usual, "p?id")  # SUBJID may repeat between sites. USUBJID does not.


def likely_arm_column(table: pd.DataFrame) -> str | None:
    """The column whose name marks it as the arm."""
    patterns = ("trt0?1?p", "(treatment|trt)?arm", "treatment|treat|trt|trt0?1?a", "(treatment)?group")
    return _likeliest(table.columns, *patterns)


def likely_control(labels: list[str]) -> str | None:
    """The arm whose label marks it as the control."""
    return "0" if sorted(labels) == ["0", "1"] else _likeliest(labels, "placebo|pbo", "control|ctrl")


def likely_visit_column(table: pd.DataFrame) -> str | None:
    """The column whose name marks it as the visit."""
    return _likeliest(table.columns, *_VISIT_NAMES)


def set_value(labels: list[str]) -> str | None:
    """The value of a flag that says yes."""
    return _likeliest(labels, "y|yes|true|1")


def is_after_baseline(visit: str) -> bool:
    """Whether a visit's label may be that of a scheduled visit after baseline."""
    return not _NO_FOLLOW_UP.search(visit)


def is_adam_arm(name: object) -> bool:
    """Whether the column is one of ADaM's planned or actual treatments."""
    return bool(_ADAM_ARM.fullmatch(str(name)))


def counterpart_of_arm(arm: str, table: pd.DataFrame) -> str | None:
    """The column of another table that should hold the same arms. Planned and actual treatment may well differ."""
    if arm in table.columns:
        return arm
    if found := _ADAM_ARM.fullmatch(str(arm).upper()):
        return adam_column(table, f"TRT{found[1]}")
    other = likely_arm_column(table)
    return None if re.fullmatch(r"TRT\d*AN?", str(other).upper()) else other


def population_columns(table: pd.DataFrame) -> list[str]:
    """The columns that could mark a population, with ADaM's flags first."""
    counts = table.head(_FIRST_ROWS).astype(str).nunique()
    names = [str(name) for name, count in counts.items() if count <= _MOST_FLAG_VALUES]
    return sorted(names, key=lambda name: not name.upper().endswith("FL"))


def likely_conditions(table: pd.DataFrame, *, every_visit: bool) -> list[str]:
    """The columns by which an endpoint's rows are usually chosen: the parameter, the visit and the analysis flag.

    A model of `every_visit` needs the observed values, so it also goes by DTYPE, which marks the imputed ones.
    """
    visit = "DTYPE" if every_visit else likely_visit_column(table)
    if "CNSR" in table.columns:  # A time to an event has no visits.
        visit = None
    names = filter(None, ("PARAMCD", visit, "ANL01FL"))
    return [name for name in names if name in table.columns and table[name].notna().any()]


def ordered_labels(table: pd.DataFrame, name: str) -> list[str]:
    """A column's values in order, which for visits is that of time."""
    return ordered_visits(table, name)[0] if _likeliest([name], *_VISIT_NAMES) else ordered_values(table, name)


def descriptions_of(table: pd.DataFrame, name: str) -> Mapping[str, str]:
    """For ADaM's parameter codes, their full names."""
    if name != "PARAMCD" or "PARAM" not in table.columns:
        return {}
    firsts = table[[name, "PARAM"]].dropna().drop_duplicates(name)
    return dict(zip(map(str, firsts[name]), map(str, firsts["PARAM"]), strict=True))


def variable_labels(table: pd.DataFrame) -> Mapping[str, str]:
    """The file's description of each column that has one."""
    labels: Mapping[str, str] = table.attrs.get(VARIABLE_LABELS, {})
    return labels


def _likeliest(names: Collection[str], *patterns: str) -> str | None:
    """The name that fits the earliest pattern, going by its letters in lower case and its digits."""
    for pattern in patterns:
        for name in names:
            if re.fullmatch(pattern, re.sub(r"[\W_]", "", str(name).lower())):
                return name
    return None
