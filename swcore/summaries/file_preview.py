"""A glimpse of a file as it was read, by which the user can check the reading."""

from typing import Any

import pandas as pd

from swcore.summaries.table import Column, Table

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
