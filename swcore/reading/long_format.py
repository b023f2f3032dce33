"""Some rows of a table that has several for each subject, and those rows as one row a subject."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from swcore.common.arrays import Flags, Ints
from swcore.common.checks import as_list
from swcore.common.messages import InputError, counted, listed, shown, some
from swcore.reading.adam import describing_columns, unit_warning
from swcore.reading.columns import Column, adam_column, as_label, categories, column, numbered_rows, row_name
from swcore.reading.file_format import BLANK as BLANK
from swcore.reading.file_format import COLUMN_WARNINGS, add_column_warning, copy_column_attrs
from swcore.reading.text_dtype import DeclaredText
from swcore.reading.visit_order import ordered_visits

MAX_VISIT_COLUMNS = 200

_IMPUTED = r"[A-Z]+O[CV]F?|[BW]C|MI|.*IMP.*"  # ADaM's DTYPE: LOCF, WOCF, BOCF and the like
_MOST_NAMED = 4  # columns named as those in which a subject's rows differ


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a table that `join_subjects` adds to the subjects.

    Parameters
    ----------
    table : pandas.DataFrame
    where : mapping, optional
        For a column, the value or values of the rows to keep, as in ``{"PARAMCD": "SBP", "ANL01FL": "Y"}``. None
        stands for a blank. Each subject must then have at most one row, or one for each visit.
    visit, value : str, optional
        To make a column for each visit: the column that names the visits, and the one with their values. Columns that
        are constant within each subject, such as the baseline, come along.
    visits : sequence of labels, optional
        The visits that are wanted, if not all.
    subject : str, optional
        The column of ids, if it has another name than in the table of subjects.
    file : str, optional
        What messages call the table.
    """

    table: pd.DataFrame
    where: Mapping[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    visit: str | None = None
    value: str | None = None
    visits: Sequence[Any] | None = None
    subject: str | None = None
    file: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.table, pd.DataFrame) or not isinstance(self.where, Mapping):
            raise InputError('Rows takes a pandas DataFrame and a mapping, as in Rows(table, {"PARAMCD": "SBP"}).')
        if (self.visit is None) != (self.value is None):
            raise InputError("A column for each visit needs both the column of visits and that of values. Give both.")

    def selected(self) -> pd.DataFrame:
        """The rows that meet the conditions."""
        where = dict(self.where)
        if self.visit and self.visits is not None:
            where[self.visit] = self.visits
        table = numbered_rows(self.table)
        return table[meeting(table, where)]

    def described(self, chosen: pd.DataFrame, file: str) -> str:
        """A phrase for the `chosen` rows."""
        phrase = f"the rows of {shown(file)}"
        if self.where:
            phrase += f" where {conditions(self.where)}"
        if self.visit is not None:
            return f"{shown(self.value)} by {shown(self.visit)} in {phrase}"
        imputed = _imputed(chosen)
        return f"{phrase}, {imputed.sum():,} of them imputed according to DTYPE" if imputed.any() else phrase

    def preview(self, subject: str) -> tuple[pd.DataFrame, list[str]]:
        """A table with the columns that joining would give, and the visits among them. Duplicate rows are no error."""
        chosen = self.selected()
        if self.visit is None:
            return chosen, []
        visits = _visits(chosen, self.visit)[0]
        codes = pd.DataFrame({"id": pd.factorize(chosen[subject])[0], "visit": categories(chosen[self.visit]).codes})
        chosen = chosen[(~codes.duplicated() & (codes["id"] >= 0)).to_numpy()]
        table = self.by_subject(chosen, chosen[subject], self.file or "")
        return table[[*visits, *table.columns.drop(visits)]], visits

    def by_subject(self, chosen: pd.DataFrame, ids: Column, file: str) -> pd.DataFrame:
        """The `chosen` rows with one row for each of their `ids`, which are its index."""
        if self.visit is None:
            _refuse_duplicates(chosen, ids, file, "")
            return _with_blanks_as_values(chosen).set_axis(pd.Index(ids))
        # A visit that is wanted has its column even if only subjects outside the population have it.
        labels, unplaced = _visits(chosen if self.visits is None else self.selected(), self.visit)
        visit = column(chosen, self.visit)
        found = categories(visit)
        name = column(chosen, self.value).name
        chosen = _with_blanks_as_values(chosen)
        result = constant_columns(chosen.drop(columns=[name, visit.name]), ids)
        result = result.set_axis(pd.Index(ids.dropna().unique()))
        result.attrs = {}
        attrs = deepcopy(chosen.attrs)
        imputed = _imputed(chosen)
        with_values = describing_columns(chosen)[chosen[name].notna()]
        mixed_units = unit_warning(with_values, str(name), f"{shown(name)} in {shown(file)}")
        for label in labels:
            at_visit = found.codes == found.code_of(label)
            _refuse_duplicates(chosen[at_visit], ids[at_visit], file, f" at the visit {shown(label)}")
            result[label] = pd.Series(chosen[name].array[at_visit], pd.Index(ids[at_visit]))
            copy_column_attrs(chosen.attrs, name, attrs, label)
            add_column_warning(attrs, label, mixed_units)
            if label in unplaced:
                add_column_warning(attrs, label, _order_warning(labels, unplaced, file))
            if (imputed & at_visit).any():
                add_column_warning(attrs, label, _imputation_warning(label, int((imputed & at_visit).sum()), file))
        result.attrs = attrs
        return result


def _visits(chosen: pd.DataFrame, visit: str) -> tuple[list[str], list[str]]:
    """The visits among the `chosen` rows in order, and those whose place is a guess."""
    cells = column(chosen, visit)
    if (count := cells.nunique()) > MAX_VISIT_COLUMNS:
        raise InputError(f"Column {shown(visit)} holds {count:,} different values. Choose the column with the visits.")
    return ordered_visits(chosen, str(cells.name))


def _order_warning(visits: list[str], unplaced: list[str], file: str) -> str:
    return (
        f"Nothing in {shown(file)} says when {some(unplaced)} took place, so the order of its visits is a guess, with "
        f"{shown(visits[-1])} as the last. For repeated measures, check that the visit to compare comes last."
    )


def _imputation_warning(visit: str, count: int, file: str) -> str:
    return (
        f"The visit {shown(visit)} of {shown(file)} has {counted(count, 'value')} imputed according to DTYPE, which "
        "count as observed. For repeated measures, keep only the rows with a blank DTYPE."
    )


def meeting(table: pd.DataFrame, where: Mapping[str, Any]) -> Flags:
    """Which rows meet all the conditions. It is an error if none does."""
    kept = np.ones(len(table), dtype=bool)
    for name, wanted in where.items():
        found = categories(column(table, name))
        codes = []
        for value in as_list(wanted):
            code = -1 if value is None or value == BLANK else found.code_of(value)
            if code is None:
                raise InputError(
                    f"Column {shown(name)} never holds {shown(value)}. Choose among {some(found.labels, 12)}."
                    + found.encoding_hint
                )
            codes.append(code)
        kept &= np.isin(found.codes, codes)
    if where and not kept.any():
        raise InputError(f"There is no row where {conditions(where)}. Change or drop one of these conditions.")
    return kept


def conditions(where: Mapping[str, Any]) -> str:
    """The conditions in words."""
    phrases = []
    for name, wanted in where.items():
        spelled = ["blank" if value is None or value == BLANK else shown(value) for value in as_list(wanted)]
        phrases.append(f"{name} is {listed(spelled or ['none'], 'or')}")
    return listed(phrases)


def constant_columns(table: pd.DataFrame, ids: Column) -> pd.DataFrame:
    """A row for each of `ids` in their order, indexed as its first row, with the columns that never vary within one."""
    codes: Ints = pd.factorize(ids)[0]
    rows = table[codes >= 0]
    rows.attrs = {}  # pandas would copy all the file's labels with each column.
    codes = codes[codes >= 0]
    firsts = rows.groupby(codes).first()
    kept = []
    for name, cells in rows.items():
        known = cells.notna().to_numpy()
        if (cells.array[known] == firsts[name].array[codes[known]]).all():
            kept.append(name)
    result = firsts[kept].set_axis(rows.index[np.unique(codes, return_index=True)[1]])
    result.attrs = table.attrs
    return result


def _refuse_duplicates(rows: pd.DataFrame, ids: Column, file: str, when: str) -> None:
    repeated = ids[ids.duplicated()].unique().tolist()
    if not repeated:
        return
    first, second = np.flatnonzero((ids == repeated[0]).to_numpy())[:2]
    differing = [name for name, count in rows.iloc[[first, second]].nunique(dropna=False).items() if count > 1]
    fix = "They are the same in every column: delete one."
    if differing:
        # Flags, parameters and visits have few values, unlike the dates and results that differ too.
        differing.sort(key=lambda name: rows[name].nunique())
        fix = f"They differ in {some(differing, _MOST_NAMED)}. Choose the rows by such a column, or correct the file."
    raise InputError(
        f"In {shown(file)}, more than one row is left{when} for {counted(len(repeated), 'subject')}, as in a long "
        f"format: {some(repeated)}. The first is in {row_name(rows.iloc[:, 0], first)} and again in "
        f"{row_name(rows.iloc[:, 0], second)}. {fix}"
    )


def _with_blanks_as_values(rows: pd.DataFrame) -> pd.DataFrame:
    """In a flag that is set or blank, a blank means no. It must not be taken for a subject who has no row."""
    attrs = rows.attrs
    warnings = dict(attrs.get(COLUMN_WARNINGS, {}))
    rows = rows.copy(deep=False)
    rows.attrs = {}  # pandas would copy all the file's labels with each column.
    for name in rows.columns[rows.isna().any().to_numpy()]:
        values = rows[name].dropna().unique()
        if len(values) == 1 and (isinstance(values[0], str) or values[0] == 1):
            label = as_label(values[0])
            rows[name] = DeclaredText().array(np.where(rows[name].isna(), BLANK, label))
            warnings[name] = (
                f"{shown(name)} holds only {shown(label)} and blanks, so its blanks count as a value of their own. "
                "Subjects who have no such row count as missing."
            )
    rows.attrs = {**attrs, COLUMN_WARNINGS: warnings}
    return rows


def _imputed(rows: pd.DataFrame) -> Flags:
    """Which rows hold an imputed value, according to DTYPE."""
    name = adam_column(rows, "DTYPE")
    if name is None:
        return np.zeros(len(rows), dtype=bool)
    return rows[name].astype("str").str.fullmatch(_IMPUTED, case=False, na=False).to_numpy()
