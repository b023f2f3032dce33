"""What ADaM's other columns say about an endpoint's rows: that they are of another period, or in several units."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np
import pandas as pd

from swcore.common.arrays import Flags, Ints
from swcore.common.messages import listed, shown
from swcore.reading.columns import Categories, Column, categories, column, name_in_file
from swcore.reading.file_format import BLANK

_PERIOD_TREATMENT = r"TRT\d\d[PA]N?"
_PERIOD_COLUMNS = ("APERIOD", "PERIOD", "APERIODC", "APHASE", "EPOCH")  # the surest first
_DESCRIBING = re.compile(
    "|".join([*_PERIOD_COLUMNS, "TRT[PA]N?", _PERIOD_TREATMENT, "PARAM", "AVALU", ".*(STRESU|ORRESU|UNITS?)"])
)
# “2”, “P2”, “Period II” or “Treatment 2”, but not “Follow-up 2” or “2-week run-in”.
_PERIOD_NUMBER = re.compile(
    r"(?:^p?|(?:period|treatment|phase|part|stage)[\W_]*)(\d\d?|i{1,3})\b(?![ -](day|week|month|mg))", re.IGNORECASE
)
_EXTENSION = re.compile(r"extension|\bOLE\b", re.IGNORECASE)
# A few subjects get the wrong treatment in any trial. In the second period of a crossover, half or all of them change.
_CHANGED_FRACTION = 0.25

_IN_UNITS = ("AVAL", "BASE", "CHG", "VALUE", "RESULT")  # A percent change has no unit.
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
# What is a unit in “Weight (kg)”, as opposed to a remark in “Glucose (fasting)”.
_UNIT = re.compile(
    r".*/[\d.]*([mudnk]?(l|g|mol)|[mc]?m\^?[23²³]?|min|h|s|d|day).*|%|[mudnkpf]?(l|g)|[mc]?m|lb|oz|in|ft|mmhg|kpa|c|f|"
    r"m?s|min|h|day|week|month|year|fraction.*"
)
# Other spellings of the same unit, once in lower case and without spaces.
_SPELLINGS = {
    r"[μµ]|mc(?=g|l|mol)": "u",
    r"^x?10(\^|\*+|e)?9/l$|^gi/l$|^x?10(\^|\*+|e)?3/(ul|mm\^?3)$": "10^9/l",
    r"iu/": "u/",
    r"^ng/ml$": "ug/l",
    r"^bpm$": "beats/min",
    r"°|^deg(rees)?": "",
    r"(?<=[a-z]{2})s$": "",
    r"sec(ond)?": "s",
    r"minute": "min",
    r"hour|hr": "h",
    r"\^": "",
}


def endpoint_warnings(table: pd.DataFrame, names: Iterable[str], arm: str, every_arm: Categories) -> list[str]:
    """Warnings about the rows from which an endpoint has the columns `names`, in a table with one row a subject."""
    periods: dict[str, str | None] = {}
    units: dict[str, str | None] = {}
    for name in names:
        cells = column(table, name)
        bare_name = name_in_file(cells).rpartition(".")[2]
        prefix = str(cells.name).removesuffix(name_in_file(cells)) or str(cells.name).removesuffix(bare_name)
        rows = describing_columns(table, prefix)
        if rows.empty:
            continue
        has_value = cells.notna().to_numpy()
        rows = rows[has_value]
        what = shown(cells.name)
        if not periods.get(prefix):
            periods[prefix] = period_warning(rows, column(table, arm)[has_value], every_arm, what)
        if not units.get(prefix):
            units[prefix] = unit_warning(rows, bare_name, what)
    return [warning for warning in (*periods.values(), *units.values()) if warning]


def describing_columns(table: pd.DataFrame, prefix: str = "") -> pd.DataFrame:
    """The columns on periods, treatments and units that start with `prefix`, under ADaM's names.

    Each period's treatment, such as TRT02P, belongs to the subject and so needs no prefix.
    """
    places = {}
    for j, name in enumerate(map(str, table.columns)):
        bare_name = name.removeprefix(prefix).upper()
        is_beside = name.startswith(prefix) and "." not in bare_name and _DESCRIBING.fullmatch(bare_name)
        if is_beside or re.fullmatch(_PERIOD_TREATMENT, bare_name):
            places[bare_name] = j
    rows = table.iloc[:, list(places.values())].set_axis(list(places), axis=1)
    rows.attrs = {}
    return rows


def period_warning(rows: pd.DataFrame, arms: Column, every_arm: Categories, what: str = "") -> str | None:
    """A warning if many of the `rows` are from a period in which the subject's treatment was not that in `arms`."""
    arm_codes = every_arm.codes_of(arms)
    for name, codes in _treatments(rows, str(arms.name).upper(), arm_codes, every_arm):
        changed = int(((codes >= 0) & (arm_codes >= 0) & (codes != arm_codes)).sum())
        if changed > 1 and changed >= _CHANGED_FRACTION * len(rows):
            return (
                f"The arm in {shown(arms.name)} disagrees with the treatment in {name} for {changed:,} of the "
                f"{len(rows):,} rows of {what}, as in another period of a crossover trial. The arms of "
                f"{shown(arms.name)} are compared, so the effect may have the wrong sign. To compare this period’s "
                "treatments, choose their column as the arm."
            )
    return None


def _treatments(rows: pd.DataFrame, arm: str, arm_codes: Ints, every_arm: Categories) -> Iterator[tuple[str, Ints]]:
    """Each column that may hold the rows' treatment, with its place among the arms, or −1 where that is unknown."""
    # ADaM's numbers for the arms need not be those of a column that is not ADaM's.
    endings = ("PN", "AN") if re.fullmatch(r"TRT\d*[PA]N", arm) else ("P", "A")
    has_arms = bool(re.fullmatch(_PERIOD_TREATMENT, arm)) and len(set(arm_codes) - {-1}) > 1
    for (start, in_period), ending in product(_periods(rows), endings):
        name = start + ending
        if name in rows.columns:
            codes = every_arm.codes_of(rows[name])
            if has_arms and (codes < 0).all() and rows[name].notna().all() and rows[name].nunique() == 1:
                codes[:] = len(every_arm.labels)  # All arms get one new treatment, as in an open extension.
            yield name, np.where(in_period, codes, -1)
        elif f"{name}N" in rows.columns and f"{arm}N" in rows.columns:
            arm_of_number = dict(zip(rows[f"{arm}N"], arm_codes, strict=True))
            if set(rows[f"{name}N"].dropna()) <= set(arm_of_number):
                codes = np.array([arm_of_number.get(number, -1) for number in rows[f"{name}N"]])
                yield f"{name}N", np.where(in_period, codes, -1)


def _periods(rows: pd.DataFrame) -> Iterator[tuple[str, Flags]]:
    """How the names of each period's treatments start, as in TRT02, and its rows. Plain TRT holds for all rows."""
    name = next((name for name in _PERIOD_COLUMNS if name in rows.columns and rows[name].notna().any()), None)
    if name is not None:
        periods = categories(rows[name])
        last = max((other[:5] for other in rows.columns if re.fullmatch(_PERIOD_TREATMENT, other)), default="TRT02")
        for code, label in enumerate(periods.labels):
            if _EXTENSION.search(label):
                yield last, periods.codes == code
            elif found := _PERIOD_NUMBER.search(label):
                number = int(found[1]) if found[1].isdigit() else len(found[1])  # I, II or III
                yield f"TRT{number:02}", periods.codes == code
    yield "TRT", np.ones(len(rows), dtype=bool)


def unit_warning(rows: pd.DataFrame, name: str, what: str) -> str | None:
    """A warning if the `rows` state more than one unit for their column `name`."""
    for source in _unit_columns(rows, name.upper()):
        counts: Counter[str] = Counter()
        spellings: dict[str, str] = {}
        for text, count in rows[source].value_counts().items():
            spelling = _unit_in(str(text).strip(), source)
            if count and spelling not in ("", BLANK):
                counts[spellings.setdefault(_standard(spelling), spelling)] += count
        if len(counts) > 1:
            units = listed(f"{shown(spelling)} in {count:,}" for spelling, count in counts.most_common(4))
            return (
                f"The values of {what} are in different units, according to {source}: {units} of the rows. They are "
                "used as they stand, which gives a wrong effect. Convert them to one unit."
            )
        if counts and source == "PARAM":  # The standard makes this the unit of AVAL, whatever was first measured.
            break
    return None


def _unit_columns(rows: pd.DataFrame, name: str) -> list[str]:
    """The columns that may state the unit of the column `name`, the surest first."""
    names = [f"{name}_UNIT", f"{name}_UNITS", f"{name}UNIT", re.sub(r"(?<=STRES)N$|(?<=ORRES)$", "U", name)]
    if name in _IN_UNITS:
        names += ["AVALU", "PARAM"]
        if set(rows["AVALU"].dropna() if "AVALU" in rows.columns else ()) <= {"", BLANK}:
            names += ["UNIT", "UNITS", *(other for other in rows.columns if other.endswith("STRESU"))]
    return [other for other in names if other in rows.columns and other != name]


def _unit_in(text: str, source: str) -> str:
    """The unit in a cell of the column `source`, or nothing. A column called “unit” may also be a hospital's."""
    if source not in ("PARAM", "UNIT", "UNITS"):
        return text
    candidates = [text]
    if source == "PARAM":  # “Weight (kg)”, or else “Weight, kg” or “Weight in kg”
        candidates = [*re.split(r", | in | - ", text)[1:], *_BRACKETS.findall(text)]
    return next((each for each in reversed(candidates) if _UNIT.fullmatch(_standard(each))), "")


def _standard(unit: str) -> str:
    unit = "".join(unit.lower().split())
    for spelling, standard in _SPELLINGS.items():
        unit = re.sub(spelling, standard, unit)
    return unit
