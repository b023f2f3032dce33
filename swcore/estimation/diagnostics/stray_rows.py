"""Rows that are not subjects: means and totals, and the further visits of a subject under an id of any name."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.messages import counted, shown
from swcore.reading.columns import Column, row_name
from swcore.reading.decimal_marks import matching

_TOTALS = (
    "means?|averages?|avg|(sub-?|grand )?totals?|totale|totaal|sum|summary|overall|mittel(wert)?|durchschnitt|"
    "(zwischen)?summe|gesamt(ergebnis)?|ergebnis|moyenne|somme|media|promedio|suma|gemiddelde|итого|среднее|合計|合计|"
    "小計|平均|합계|평균"
)
SUMMARY = rf"(?i)(.*[ (])?({_TOTALS})([ :(),].*)?"
"""A label that marks a row as a mean or a total."""
# These could also be a subject's initials, so they count only among ids that are numbers, or beside the above.
_STATISTIC = r"(?i)(sd|se|sem|std\.? ?dev\.?|stdev|standard deviation|median|min(imum)?|max(imum)?|n|count|all):?"

_ID_NAME = re.compile(
    r"(u?subj(ect)?|pat(ient(en)?|iente)?|pt|participant|person|record|case|child|teilnehmer|proband|rand(om)?|"
    r"screen(ing)?|p)_?(id|no|nr|num|number|nummer|code|key)+|subj(ect)?|patient|participant|id|mrn"
)
_FIRST_ROWS = 2000  # Most columns show within so many rows that they are no ids, which spares a look at the rest.
_FEWEST_REPEATED = 4  # ids in each arm; a dose or a kit type has fewer values
_CHANCE = 1e-5  # that a column's repeats all fall within an arm by luck
_CROSSING = 0.02  # the fraction of an id's repeats that typing errors may put in the other arm
_FEWEST_SUMMED = 10  # In a smaller arm, the last value is too often the sum of the others by chance.
_LARGEST_SQUARABLE = 1e100  # Larger values would overflow a standard deviation.
_NEAR_MEAN = 0.01  # standard deviations: a rounded mean lies that near, and a subject does in under 1% of arms


def summary_rows(ids: Column) -> Flags:
    """The rows whose id is a word such as “Mean” or “Total”."""
    if ids.dtype.kind in "biufmM":
        return np.zeros(len(ids), dtype=bool)
    texts = ids.astype("str").str.strip()
    totals, statistics = (texts.str.fullmatch(words, na=False).to_numpy() for words in (SUMMARY, _STATISTIC))
    if not (totals | statistics).any():
        return np.zeros(len(ids), dtype=bool)
    others = texts[~(totals | statistics)].dropna()
    numbered = bool(others.str.contains(r"\d").all())
    found: Flags = totals | (statistics & numbered)
    # Ids differ from each other, and outnumber the summaries. “Average” beside “Good” and “Poor” is a grade.
    return found & (numbered and len(others) > found.sum() and others.is_unique)


def summaries_warning(ids: Column, summaries: Flags, where: str = "") -> str:
    """Says that the `summaries`, of which there is one at least, are left out."""
    first = int(summaries.argmax())
    return (
        f"Left out{where}: {counted(int(summaries.sum()), 'row')} of summaries, such as {shown(ids.iloc[first])} in "
        f"{row_name(ids, first)}."
    )


def stray_warnings(table: pd.DataFrame, arm: Ints, subject: object) -> list[str]:
    """Warnings about rows that count as subjects but may be none. `subject` names the checked ids, if any."""
    table = table.copy(deep=False)
    table.attrs = {}  # pandas would copy all the file's labels with each column that is looked at.
    return _repeat_warnings(table, arm > 0, subject) + _summary_warnings(table, arm)


def _summary_warnings(table: pd.DataFrame, arm: Ints) -> list[str]:
    """A warning if some rows hold the means or totals of others: the last of each arm, or those labelled so."""
    by_arm = [np.flatnonzero(arm == code) for code in range(arm.max() + 1)]
    # Each candidate is a list of groups of rows, in which the last would sum up the others.
    candidates = [by_arm] if min(map(len, by_arm)) > _FEWEST_SUMMED else []
    for _, cells in table.select_dtypes(exclude=["number", "bool", "datetime"]).items():
        ends = np.flatnonzero(matching(pa.array(cells.astype("str"), pa.large_string()), SUMMARY))
        if 2 <= len(ends) <= len(table) / 3:
            candidates.append(np.split(np.arange(ends[-1] + 1), ends[:-1] + 1))
    for cells in (cells for _, cells in table.items() if cells.dtype.kind in "iuf"):
        values = cells.to_numpy(dtype=float, na_value=np.nan)
        for groups in candidates:
            if all(_ends_in_summary(values[rows]) for rows in groups):
                return [
                    f"Column {shown(cells.name)} seems to hold the mean or total of other rows in "
                    f"{counted(len(groups), 'row')}, first in {row_name(cells, min(rows[-1] for rows in groups))}. "
                    "These count as subjects: delete them if they are none."
                ]
    return []


def _ends_in_summary(values: Floats) -> bool:
    last, rest = values[-1], values[:-1][np.abs(values[:-1]) < _LARGEST_SQUARABLE]
    if len(rest) < 2 or np.ptp(rest) == 0 or (rest == last).sum() > 1:
        return False
    is_mean = abs(last - rest.mean()) <= _NEAR_MEAN * rest.std()
    return bool(is_mean or (last > rest.max() and np.isclose(last, rest.sum(), rtol=1e-4)))


def _repeat_warnings(table: pd.DataFrame, treated: Flags, subject: object) -> list[str]:
    """A warning if some column other than `subject`, whose ids are known to differ, looks like a repeated id.

    Nothing that is measured keeps all its repeats within an arm, but an id does, since the subject is what was
    randomised. So does the id of a randomised cluster, whose rows are not independent either.
    """
    found = []
    for j, name in enumerate(table.columns):
        if name == subject:
            continue
        named = bool(_ID_NAME.fullmatch(re.sub(r"[\W_]", "", str(name).lower())))
        # Ids may start anew at each site, so a name alone counts only where no other column tells subjects apart.
        trusted = named and (subject is None or str(subject).lower() == "id")
        if ids := _repeated_ids(table, j, treated, named=named, trusted=trusted):
            found.append((named, ids, name))
    if not found:
        return []
    _, ids, name = max(found, key=lambda each: each[:2])
    return [
        f"Column {shown(name)} looks like an id, and has only {counted(ids, 'different value')} in {len(table):,} "
        "rows. Each row counts as an independent subject, so if the rows are repeated visits or members of clusters, "
        "n is too large and the p-values are wrong. Keep one row a subject."
    ]


def _repeated_ids(table: pd.DataFrame, place: int, treated: Flags, *, named: bool, trusted: bool) -> int:
    """The number of ids in the column at `place` if it looks like a repeated id, or else 0.

    A column that is `named` like an id needs fewer signs of being one, and a `trusted` one needs only repeats.
    """
    cells = table.iloc[:, place]
    try:
        if not trusted and not _within_arms(_counts(pd.factorize(cells.iloc[:_FIRST_ROWS])[0], treated[:_FIRST_ROWS])):
            return 0
        codes, distinct = pd.factorize(cells)
    except TypeError:  # a column of lists
        return 0
    counts = _counts(codes, treated)
    repeats = int(counts.sum()) - len(distinct)
    if trusted:
        return len(distinct) if repeats and len(distinct) > 2 else 0
    same_arm = treated.mean() ** 2 + (1 - treated.mean()) ** 2
    if not _within_arms(counts) or (counts > 1).sum(axis=1).min() < _FEWEST_REPEATED or same_arm**repeats > _CHANCE:
        return 0
    # A measurement that the treatment moves out of the controls' range also repeats within arms only.
    may_be_measurement = not named and cells.dtype.kind in "iuf" and _apart(cells[treated], cells[~treated])
    return 0 if may_be_measurement and not _repeats_are_visits(table, codes) else len(distinct)


def _repeats_are_visits(table: pd.DataFrame, codes: Ints) -> bool:
    """Whether the rows of each value are together, or equally many, or told apart by a column with few values."""
    known = codes >= 0
    sizes = np.bincount(codes[known])
    adjacent = ((np.diff(codes) == 0) & known[1:]).sum()
    if adjacent >= 0.9 * (sizes.sum() - len(sizes)) or np.bincount(sizes)[2:].max() >= 0.6 * len(sizes):
        return True
    most = 2 * sizes.max()
    visits = (pd.factorize(cells.astype("str")[known])[0] for _, cells in table.items())
    return any(each.max() < most and pd.Index(codes[known] * (most + 1) + each).is_unique for each in visits)


def _counts(codes: Ints, treated: Flags) -> Ints:
    """How often each value occurs, with a row for the control arm and one for all treated arms."""
    known = codes >= 0
    return np.array([np.bincount(codes[known & rows], minlength=codes.max() + 1) for rows in (~treated, treated)])


def _within_arms(counts: Ints) -> bool:
    """Whether equal values are nearly always in the same arm."""
    repeats = counts.sum() - counts.shape[1]
    return bool(counts.min(axis=0).sum() <= _CROSSING * repeats)


def _apart(one: Column, other: Column) -> bool:
    """Whether the middle 80% of the one lies wholly above or below that of the other."""
    return bool(one.quantile(0.1) > other.quantile(0.9) or other.quantile(0.1) > one.quantile(0.9))
