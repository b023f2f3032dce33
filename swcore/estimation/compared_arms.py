"""Which rows are the subjects of the arms that are compared."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from swcore.common.arrays import Flags, Ints
from swcore.common.cache import Cache
from swcore.common.checks import as_list
from swcore.common.messages import InputError, counted, listed, shown, some
from swcore.common.progress import Progress
from swcore.estimation.adjustment import Covariate, covariate
from swcore.estimation.diagnostics.missing_codes import without_codes
from swcore.estimation.diagnostics.stray_rows import SUMMARY, stray_warnings, summaries_warning, summary_rows
from swcore.reading.columns import Categories, Column, categories, column, numbered_rows, row_name
from swcore.reading.decimal_marks import cleaned
from swcore.reading.file_format import READING_WARNINGS
from swcore.reading.recognising import subject_column

MAX_ARMS = 100  # A column with more values holds something else.


@dataclass(frozen=True, eq=False)
class Arms:
    """The `table` of the subjects in the arms that are compared, and its `subject` column if any.

    `labels` start with the control's, and `codes` give each row's place among them. `kept` says which rows of the
    original table these are. `short_names` name the hypotheses as the page does, and `progress` follows a slow fit.
    """

    table: pd.DataFrame
    codes: Ints
    labels: tuple[str, ...]
    subject: str | None
    row_warnings: tuple[str, ...]
    kept: Flags
    arm: str  # the column
    every_arm: Categories  # also those that are not compared
    short_names: bool = False
    progress: Progress | None = None
    _covariates: Cache[Covariate] = field(default_factory=Cache, repr=False)

    def column(self, name: object) -> Column:
        """One column of the table."""
        return column(self.table, name)

    def covariates(self, names: Sequence[str]) -> list[Covariate]:
        """These columns as covariates. Each is examined once, however many endpoints use it."""
        return [self._covariates.get(name, partial(covariate, self.column(name))) for name in names]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those from reading the files, and those about the rows."""
        return *self.table.attrs.get(READING_WARNINGS, ()), *self.row_warnings

    def within(self, table: pd.DataFrame, missing: Mapping[str, object]) -> Self:
        """The same subjects in the original table once other columns are joined, with the `missing` codes emptied."""
        warned_of = {name: codes for name, codes in missing.items() if name in self.table.columns}
        new = {name: codes for name, codes in missing.items() if name not in warned_of}
        table, _ = without_codes(numbered_rows(table)[self.kept], warned_of)
        table, warnings = without_codes(table, new)
        return replace(self, table=table, row_warnings=(*self.row_warnings, *warnings), _covariates=Cache())

    def with_categories(self, names: Iterable[str]) -> Self:
        """The same, with the numbers in these columns standing for categories."""
        return replace(self, table=self.table.astype(dict.fromkeys(names, "category")), _covariates=Cache())

    def hypothesis_names(self, effects: Iterable[str]) -> list[str]:
        """The name of each effect in each treated arm."""
        treated = self.labels[1:]
        if len(treated) == 1:
            return list(effects)
        if not self.short_names:
            return [f"{effect}, {label}" for effect in effects for label in treated]
        # The words that all treated arms start with, such as the drug's name, go as long as two words are left.
        words = [label.split() for label in treated]
        while min(map(len, words)) > 2 and len({each[0] for each in words}) == 1:
            words = [each[1:] for each in words]
        return [f"{effect}: {' '.join(each)}" for effect in effects for each in words]

    def counts(self, rows: Flags) -> str:
        """How many of `rows` each arm has, with the control last, for a sentence."""
        counts = [f"{rows[self.codes == code].sum():,} in arm {shown(label)}" for code, label in enumerate(self.labels)]
        return listed([*counts[1:], counts[0]])


def arm_categories(table: pd.DataFrame, arm: object) -> Categories:
    """The arms in a column, of which there must be at least two."""
    cells = column(table, arm)
    if (count := cells.nunique()) > MAX_ARMS:
        raise InputError(f"Column {shown(arm)} holds {count:,} different values. Choose the column with the arms.")
    found = categories(cells)
    sizes = np.bincount(found.codes + 1)[1:]
    totals = [code for code, label in enumerate(found.labels) if sizes[code] == 1 and re.fullmatch(SUMMARY, label)]
    if totals:  # A single row labelled “Total” is no arm.
        found = categories(cells.mask(np.isin(found.codes, totals)))
    if len(found.labels) < 2:
        held = f"only one arm, {shown(found.labels[0])}" if found.labels else "no values"
        raise InputError(f"Column {shown(arm)} holds {held}. Choose a column with both arms, or add the other's rows.")
    return found


def compared_arms(
    table: pd.DataFrame,
    arm: object,
    control: object,
    treated: object,
    subject: str | Literal[False] | None,
    missing: Mapping[str, object] | None = None,
) -> Arms:
    """The subjects of the control arm and the treated arms, each with one row, with the `missing` codes emptied."""
    table = numbered_rows(table)
    table, warnings = (table, []) if missing is None else without_codes(table, missing)
    column(table, arm)  # refuses a table without it before anything else
    id_name = subject_column(table) if subject is None else subject
    if id_name is False:
        id_name = None
    # Without ids, a label such as “Mean” is looked for in the first column.
    row_labels = table.iloc[:, 0] if id_name is None else column(table, id_name)
    kept = ~summary_rows(row_labels)
    if not kept.all():
        warnings.append(summaries_warning(row_labels, ~kept))
        table = table[kept]

    found = arm_categories(table, arm)
    chosen = _chosen_codes(found, arm, control, treated)
    codes = pd.Index(chosen).get_indexer(pd.Index(found.codes))
    compared = codes >= 0
    kept[np.flatnonzero(kept)] = compared
    if not compared.all():
        table, codes = table[compared], codes[compared]
    warnings += _arm_warnings(found, chosen, arm)

    ids = None if id_name is None else column(table, id_name)
    if ids is not None:
        refuse_repeats(ids)
        if (no_id := ids.isna().to_numpy()).any():
            warnings.append(
                f"Counted as subjects: {counted(int(no_id.sum()), 'row')} with no id in {shown(id_name)}, first "
                f"{row_name(ids, int(no_id.argmax()))}. Delete any that is a mean, a total or a further visit."
            )
    warnings += stray_warnings(table, codes, None if ids is None else ids.name)
    labels = tuple(found.labels[code] for code in chosen)
    return Arms(table, codes, labels, id_name, tuple(warnings), kept, str(arm), found)


def _arm_warnings(found: Categories, chosen: list[int], arm: object) -> list[str]:
    warnings = []
    if found.merged:
        warnings.append(f"Labels in {shown(arm)} that differ only in letter case or spacing count as the same arm.")
    if no_arm := int((found.codes < 0).sum()):
        warnings.append(f"Left out: {counted(no_arm, 'row')} with no arm in {shown(arm)}.")
    if others := [code for code in range(len(found.labels)) if code not in chosen]:
        count = int(np.isin(found.codes, others).sum())
        warnings.append(f"Left out: {counted(count, 'row')} of other arms ({some([found.labels[j] for j in others])}).")
    return warnings


def _chosen_codes(found: Categories, arm: object, control: object, treated: object) -> list[int]:
    """The categories of the control and of each treated arm."""

    def code(value: object, role: str) -> int:
        if (result := found.code_of(value)) is None:
            raise InputError(
                f"The {role} arm {shown(value)} is not in column {shown(arm)}. Choose among {some(found.labels)}."
                + found.encoding_hint
            )
        return result

    control_code = code(control, "control")
    if treated is None and len(found.labels) > 2:
        raise InputError(
            f"Column {shown(arm)} holds {len(found.labels)} arms: {some(found.labels)}. "
            "Name the treated arm or arms as well as the control, or correct labels that mean the same arm."
        )
    if treated is None:
        return [control_code, 1 - control_code]
    codes = [code(each, "treated") for each in as_list(treated)]
    if control_code in codes:
        raise InputError(f"The treated arm and the control are both {shown(control)}. Choose two different arms.")
    if not codes or len(set(codes)) < len(codes):
        raise InputError(f"The treated arms are {some([found.labels[each] for each in codes])}. Name each arm once.")
    return [control_code, *codes]


def subject_ids(cells: Column) -> Column:
    """Ids as they are compared: numbers as they are, and text without stray spaces."""
    if cells.dtype.kind in "iuf":
        return cells
    return pd.Series(cleaned(pa.array(cells.astype("str"), pa.large_string())), cells.index, "str", cells.name)


def refuse_repeats(cells: Column) -> None:
    """Refuse a subject with several rows, whose influence would be counted as independent."""
    ids = subject_ids(cells)
    repeats = (ids.duplicated() & ids.notna()).to_numpy()
    if repeats.any():
        second = int(repeats.argmax())
        first = int(np.argmax(ids.isin([ids.iloc[second]])))
        raise InputError(
            f"Subject {shown(str(ids.iloc[second]).removesuffix('.0'))} of column {shown(cells.name)} is in "
            f"{row_name(cells, first)} and again in {row_name(cells, second)}, as in a long format with a row for each "
            "visit. Keep one visit, or reshape to one row a subject. If this column does not identify subjects, "
            "name the subject column that does, or say that there is none."
        )
