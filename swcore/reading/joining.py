"""Several tables as one row a subject. Rows are matched by id, never by order, and every mismatch is reported."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd

from swcore.common.arrays import Flags, Ints
from swcore.common.messages import InputError, counted, shown, some
from swcore.reading.adam import describing_columns, period_warning
from swcore.reading.columns import DECLARED, Column, as_texts, categories, column, numbered_rows, row_name
from swcore.reading.decimal_marks import cleaned
from swcore.reading.file_format import (
    GUESSED_ENCODING,
    JOINED_COLUMNS,
    MISFITS,
    POPULATION,
    READING_WARNINGS,
    SUBJECT_ROW,
    add_column_warning,
    copy_column_attrs,
)
from swcore.reading.long_format import Rows, conditions, constant_columns, meeting
from swcore.reading.recognising import counterpart_of_arm, likely_arm_column, set_value, subject_column

Population = str | Mapping[str, Any] | None

MOST_IDS = 500
"""So many ids are kept of each kind of mismatch, since pandas copies a table's `attrs` at every step."""


def join_subjects(
    subjects: pd.DataFrame,
    parts: Mapping[str, Rows | pd.DataFrame] | None = None,
    *,
    population: Population = None,
    subject: str | None = None,
    arm: str | None = None,
) -> pd.DataFrame:
    """One row for each subject of a population, with the columns of other tables added.

    Parameters
    ----------
    subjects : pandas.DataFrame
        One row a subject, as in ADaM's ADSL. A long table will do if it is also among the `parts`: its columns that
        are constant within each subject then describe the subjects.
    parts : mapping, optional
        For a name, a table with one row a subject or the `Rows` of a longer one. Its columns are added as
        ``"name.column"`` and its visits as ``"name.visit"``. They are missing for a subject who has no such row.
    population : str or mapping, optional
        A flag that is Y, 1 or TRUE for the subjects to keep, or conditions as in `Rows`.
    subject, arm : str, optional
        The columns of ids and of arms, which by default are looked for by name. Arms are checked against the parts'.

    Returns
    -------
    pandas.DataFrame
        For `estimate_effects`, whose notes then tell of ids that only one table has and of arms that disagree.
        Notes name no subject, since they are saved and shared: the ids are in ``attrs["swcore_misfits"]``.

    Examples
    --------
    >>> adsl = pd.DataFrame({"USUBJID": ["a", "b", "c"], "ITTFL": ["Y", "Y", "N"]})
    >>> advs = pd.DataFrame({"USUBJID": ["b", "a", "a"], "AVISIT": ["Week 4", "Week 4", "Week 8"], "AVAL": [1, 2, 3]})
    >>> table = join_subjects(adsl, {"SBP": Rows(advs, visit="AVISIT", value="AVAL")}, population="ITTFL")
    >>> table[["SBP.Week 4", "SBP.Week 8"]].to_numpy().tolist()
    [[2.0, 3.0], [1.0, nan]]
    """
    if not isinstance(subjects, pd.DataFrame) or not isinstance(parts or {}, Mapping):
        raise InputError('Give a DataFrame of subjects and the parts by name, as in join_subjects(adsl, {"OS": rows}).')
    named = {name: part if isinstance(part, Rows) else Rows(part) for name, part in (parts or {}).items()}
    is_also_part = any(part.table is subjects for part in named.values())
    subjects = numbered_rows(subjects)
    if not named:
        return _population(subjects, population)[0]
    subject = _id_column(subjects, subject, "the table of subjects")
    arm = likely_arm_column(subjects) if arm is None else arm
    if is_also_part:
        subjects = one_row_each(subjects, subject, arm)
    join = _Join(subjects, subject, arm, population)
    blocks = [join.columns_of(str(name), part) for name, part in named.items()]
    joined = pd.concat([join.table.reset_index(drop=True), *blocks], axis=1)
    joined.index = pd.Index(join.ids[join.inside], name=SUBJECT_ROW)
    taken = joined.columns[joined.columns.duplicated()]
    if len(taken):
        raise InputError(f"The column {shown(taken[0])} exists already. Give that part another name.")
    joined.attrs = join.attrs
    return joined


class _Join:
    """The subjects to whom parts are joined. `table` has those `inside` the population, and `attrs` the warnings."""

    def __init__(self, subjects: pd.DataFrame, subject: str, arm: str | None, population: Population) -> None:
        self.id_column = column(subjects, subject)
        self.ids = id_texts(self.id_column)
        again = (self.ids.duplicated() & self.ids.notna()).to_numpy()
        if again.any():
            raise InputError(
                f"The table of subjects has more than one row for {some(self.ids[again].unique().tolist())}, first in "
                f"{row_name(self.ids, int(again.argmax()))}. Give one row a subject there, and a long table among the "
                "parts."
            )
        self.table, self.inside = _population(subjects, population)
        self.arms = None if arm is None else column(subjects, arm)
        self.period_treatments = describing_columns(subjects).filter(regex=r"^TRT\d")
        self.attrs: dict[Any, Any] = {MISFITS: {}, **deepcopy(self.table.attrs)}

    def columns_of(self, name: str, part: Rows) -> pd.DataFrame:
        """The columns that a part adds, with a row for each subject of the population."""
        file = part.file or name
        whole = numbered_rows(part.table)
        id_name = part.subject
        if not id_name and self.id_column.name in whole.columns:
            id_name = str(self.id_column.name)
        places = self._places(column(whole, _id_column(whole, id_name, shown(file))), file)
        rows = part.selected()
        places = places[whole.index.get_indexer(rows.index)]
        wanted = (places >= 0) & self.inside[places]
        if not wanted.any():
            raise InputError(f"No subject of the population is in {part.described(rows, file)}. Choose other rows.")
        rows, places = rows[wanted], places[wanted]
        row_ids = self.ids.iloc[places].set_axis(rows.index)
        block = part.by_subject(rows, row_ids, file)
        if self.arms is not None:
            self._compare_arms(self.arms, rows, places, row_ids, file)
            if part.visit is not None:
                self._compare_periods(self.arms, rows, places, part.visit, block, file)
        self._take_attrs(block, name, part.described(rows, file), file)
        return block.reindex(self.ids[self.inside]).add_prefix(f"{name}.").reset_index(drop=True)

    def _places(self, cells: Column, file: str) -> Ints:
        """For each id in `cells`, its place among the subjects or −1. Ids that only one side has are recorded."""
        places = matched(cells, self.id_column)
        ids = id_texts(cells)
        if (places < 0).all():
            examples = [some(each.dropna().unique()[:2].tolist()) for each in (ids, self.ids)]
            raise InputError(
                f"No id in column {shown(cells.name)} of {shown(file)}, such as {examples[0]}, is among the subjects’, "
                f"such as {examples[1]}. Choose id columns that match."
            )
        has_id = ids.notna().to_numpy()
        if not has_id.all():
            self._warn(f"Left out: {counted(int((~has_id).sum()), 'row')} of {shown(file)} with no id.")
        self._record(f"In {shown(file)} but not in the table of subjects, and so left out", ids, (places < 0) & has_id)
        absent = ~np.isin(np.arange(len(self.ids)), places)
        self._record(f"In the table of subjects but not in {shown(file)}", self.ids, absent & self.inside)
        outside = f"In the table of subjects, outside the population, but not in {shown(file)}"
        self._record(outside, self.ids, absent & ~self.inside, warn=False)
        return places

    def _compare_arms(self, arms: Column, rows: pd.DataFrame, places: Ints, ids: Column, file: str) -> None:
        other = counterpart_of_arm(str(arms.name), rows)
        if other is None:
            return
        every_arm = categories(arms)
        unknown_arm = len(every_arm.labels)
        stated = every_arm.codes_of(column(rows, other), unknown_arm)
        if other != arms.name and np.isin(stated, (-1, unknown_arm)).all():
            return  # It holds something else, or the same in other words.
        differ = (stated >= 0) & (stated != every_arm.codes[places])
        what = f"The arm in {shown(other)} of {shown(file)} disagrees with the subjects’ {shown(arms.name)}"
        # The rows of another period get their warning with the estimate, when it is known which arm is compared.
        is_other_period = other != arms.name and period_warning(describing_columns(rows), arms.iloc[places], every_arm)
        self._record(f"{what}, which is used", ids, differ, warn=not is_other_period)

    def _compare_periods(
        self, arms: Column, rows: pd.DataFrame, places: Ints, visit: str, block: pd.DataFrame, file: str
    ) -> None:
        """Warn of each visit in another period, since a period that changes between visits has no column in `block`."""
        periods = describing_columns(rows)
        if set(periods.columns) <= set(describing_columns(block).columns):
            return
        periods = periods.assign(**self.period_treatments.iloc[places].set_axis(rows.index))
        visits = categories(column(rows, visit))
        every_arm = categories(arms)
        for code, label in enumerate(visits.labels):
            at_visit = visits.codes == code
            what = f"the visit {shown(label)} of {shown(file)}"
            warning = period_warning(periods[at_visit], arms.iloc[places[at_visit]], every_arm, what)
            add_column_warning(block.attrs, label, warning)

    def _record(self, what: str, ids: Column, rows: Flags, *, warn: bool = True) -> None:
        """Keep the ids of these `rows` under a sentence that names only a row."""
        firsts = np.flatnonzero(rows)[~ids[rows].duplicated().to_numpy()]
        if len(firsts):
            where = row_name(ids, firsts[0]).replace(" of the file", "")
            sentence = f"{what}: {counted(len(firsts), 'subject')}, first in its {where}."
            self.attrs[MISFITS][sentence] = ids.iloc[firsts[:MOST_IDS]].dropna().tolist()
            if warn:
                self._warn(sentence)

    def _warn(self, warning: str) -> None:
        self.attrs[READING_WARNINGS] = list(dict.fromkeys([*self.attrs.get(READING_WARNINGS, ()), warning]))

    def _take_attrs(self, block: pd.DataFrame, part: str, source: str, file: str) -> None:
        """Move what a part's file says about its columns into `attrs`, under their new names."""
        for warning in block.attrs.get(READING_WARNINGS, ()):
            if warning not in self.attrs.get(READING_WARNINGS, ()):
                self._warn(f"In {shown(file)}: {warning}")
        if GUESSED_ENCODING in block.attrs:
            self.attrs.setdefault(GUESSED_ENCODING, block.attrs[GUESSED_ENCODING])
        for name in block.columns:
            new_name = f"{part}.{name}"
            copy_column_attrs(block.attrs, name, self.attrs, new_name)
            self.attrs.setdefault(JOINED_COLUMNS, {})[new_name] = [str(name), source]
            # An empty cell of a joined column is a subject with no row, never a blank that means no.
            self.attrs.setdefault(DECLARED, []).append(new_name)
        block.attrs = {}


def one_row_each(table: pd.DataFrame, subject: str, arm: str | None) -> pd.DataFrame:
    """The subjects of a table that may be long, with the columns that are constant within each, as the arm must be."""
    id_column = column(table, subject)
    ids = id_texts(id_column)
    if not ids.dropna().duplicated().any():
        return table
    subjects = constant_columns(table, ids).copy(deep=False)
    # The id and the arm may be spelled in several ways within a subject.
    subjects[id_column.name] = id_column.loc[subjects.index]
    if arm is not None:
        cells = column(table, arm)
        codes = pd.Series(categories(cells).codes, table.index).replace(-1, np.nan).groupby(ids.to_numpy())
        mixed = codes.nunique() > 1
        if mixed.any():
            raise InputError(
                f"{counted(int(mixed.sum()), 'subject')} of column {shown(subject)} cannot have one arm, since "
                f"{shown(arm)} differs between their rows: {some(mixed.index[mixed].tolist())}. Correct the file or, "
                "if ids start anew at each site, choose another subject column."
            )
        subjects[cells.name] = cells.groupby(ids.to_numpy(), sort=False).first().array
    return subjects


def matched(ids: Column, subjects: Column) -> Ints:
    """For each of the `ids`, its place among those of the `subjects`, or −1."""
    keys = [id_texts(ids), id_texts(subjects)]
    if (ids.dtype.kind in "iuf") != (subjects.dtype.kind in "iuf"):  # A spreadsheet has made 7 of 007.
        unpadded = [each.str.replace(r"^0+(\d+)$", r"\1", regex=True) for each in keys]
        if all(new.nunique() == old.nunique() for new, old in zip(unpadded, keys, strict=True)):
            keys = unpadded
    wanted, known = keys
    with_id = np.flatnonzero(known.notna())
    found = pd.Index(known.iloc[with_id]).get_indexer(pd.Index(wanted))
    return np.append(with_id, -1)[found]  # −1 stays −1


def id_texts(cells: Column) -> Column:
    """Ids as text without stray spaces, so that 7, 7.0 and “7” are the same subject."""
    codes, distinct = pd.factorize(cells)
    texts: Any = pd.array(cleaned(as_texts(distinct)), dtype="str")
    return pd.Series(texts.take(codes, allow_fill=True), cells.index, name=cells.name)


def _id_column(table: pd.DataFrame, name: str | None, what: str) -> str:
    name = subject_column(table) if name is None else name
    if name is None:
        raise InputError(
            f"Tables are joined by subject, but {what} has no column named like an id. Name its id column."
        )
    return name


def _population(subjects: pd.DataFrame, population: Population) -> tuple[pd.DataFrame, Flags]:
    """The subjects of the population, and which rows they are."""
    if not population:
        return subjects, np.ones(len(subjects), dtype=bool)
    if not isinstance(population, Mapping):
        labels = categories(column(subjects, population)).labels
        value = set_value(labels)
        if value is None or len(labels) > 2:
            raise InputError(
                f"Column {shown(population)} holds {some(labels)}, so it is no flag of Y, 1 or TRUE. Say which value "
                f'marks the population, as in {{"{population}": value}}.'
            )
        population = {population: value}
    inside = meeting(subjects, population)
    table = subjects[inside]
    table.attrs[POPULATION] = f"the {len(table):,} of {len(subjects):,} subjects whose {conditions(population)}"
    return table, inside
