"""A trial's files in tables by which the user can check them: their first rows, and every subject accounted for."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from swcore.common.arrays import Ints
from swcore.common.formatting import label
from swcore.common.messages import shown
from swcore.estimation.compared_arms import arm_categories
from swcore.estimation.effects import Stack
from swcore.reading.columns import Column as Cells
from swcore.reading.joining import id_texts, matched
from swcore.summaries.table import Column, Table, numbers

_ROWS = 10
_COLUMNS = 40
_LABEL_ROWS = 2000  # enough to meet the labels that show an encoding


def preview_table(table: pd.DataFrame) -> Table:
    """The first rows of a file as they were read, under each column's kind and its count of missing values."""
    columns = [Column(str(table.index.name), ["Read as", "Missing", *map(str, table.index[:_ROWS])])]
    for name in table.columns[:_COLUMNS]:
        cells = table[name]
        kind = "categories" if cells.dtype == "category" else "text"
        if cells.dtype.kind in "iuf":
            kind = "numbers"
        columns.append(Column(name, [kind, f"{cells.isna().sum():,}", *map(_cell, cells.iloc[:_ROWS])]))
    return Table(columns)


def accented_words(table: pd.DataFrame) -> list[str]:
    """The column names and labels that are not plain ASCII, and so show whether the encoding is right."""
    labels = table.head(_LABEL_ROWS).select_dtypes(exclude="number").to_numpy().ravel()
    return [word for word in dict.fromkeys(map(str, [*table.columns, *labels])) if not word.isascii()]


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)[:60]


def accounts_table(
    stack: Stack, arm: str, file: str, subjects: pd.DataFrame, population: pd.DataFrame, others: Mapping[str, Cells]
) -> Table:
    """A column for each arm. The `subjects` are those of `file`, and `others` has the ids in each other file used."""
    arms = stack.arms
    assert arms
    found = arm_categories(subjects, arm)
    elsewhere = len(arms.labels)  # the code of a subject in another arm, or in none
    codes = np.full(len(subjects), elsewhere)
    for code, name in enumerate(arms.labels):
        codes[found.codes == found.code_of(name)] = code
    rows: dict[str, Ints] = {f"In {shown(file)}": codes}
    for name, ids in others.items():
        texts = id_texts(ids)
        places = matched(ids[(texts.notna() & ~texts.duplicated()).to_numpy()], subjects[arms.subject])
        rows[f"In {shown(name)}"] = np.where(places < 0, elsewhere, codes[places])
    rows["In the population"] = codes[subjects.index.isin(population.index)]
    j = 0
    while j < len(stack.contrasts):
        # The hypotheses of one endpoint in several arms have the same subjects. A supplied estimate stands alone.
        count = len(arms.labels) - 1 if stack.contrasts[j].summaries else 1
        rows[f"Used by {', '.join(label([k]) for k in range(j, j + count))}"] = arms.codes[stack.contrasts[j].used]
        j += count

    counts = np.array([np.bincount(row, minlength=elsewhere + 1) for row in rows.values()])
    by_title = [(arms.labels[code], counts[:, code]) for code in (*range(1, elsewhere), 0)]
    if counts[:, elsewhere].any():
        by_title.append(("Other or no arm", counts[:, elsewhere]))
    by_title.append(("All", counts.sum(axis=1)))
    return Table([Column("Subjects", list(rows)), *(numbers(*each, "{:,.0f}".format) for each in by_title)])
