"""From the columns of a format that has types to a table. Text stays text, and labelled numbers become categories."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from swcore.common.messages import InputError
from swcore.common.progress import Progress
from swcore.reading.columns import Column, as_label
from swcore.reading.file_format import COLUMN_WARNINGS, FILE_ROW, VALUE_LABELS, VARIABLE_LABELS
from swcore.reading.text_dtype import DeclaredText


def typed_table(
    table: pd.DataFrame,
    variable_labels: Mapping[str, str | None],
    value_labels: Mapping[str, Mapping[Any, str]],
    column_warnings: dict[str, str],
    progress: Progress,
) -> pd.DataFrame:
    """`table` with its rows numbered, blank text as missing, value labels applied, and the rest in its `attrs`."""
    if table.empty:
        raise InputError("The data set has no rows. Give one row a subject.")
    stored = {}
    for j, name in enumerate(table.columns):
        progress(j / len(table.columns))
        if table[name].dtype == "str":
            texts = table[name].str.strip()
            table[name] = DeclaredText().array(texts.mask(texts == ""))
        if value_labels.get(name):
            table[name], stored[name] = _labelled(table[name], value_labels[name])
    table.index = pd.RangeIndex(1, len(table) + 1, name=FILE_ROW)
    table.attrs = {
        VALUE_LABELS: stored,
        VARIABLE_LABELS: {name: label for name, label in variable_labels.items() if label},
        COLUMN_WARNINGS: column_warnings,
    }
    return table


def _labelled(cells: Column, value_labels: Mapping[Any, str]) -> tuple[Any, dict[str, Any]]:
    """The column, as a categorical of its labels if they name categories, and the value stored for each label."""
    values = sorted(cells.dropna().unique().tolist())
    labels = _distinct({value: value_labels[value] for value in values if value in value_labels})
    # Categories have a label for nearly all values. A scale has them only for its ends, its middle or its codes.
    if not (len(labels) == len(values) > 0 or len(labels) >= max(3, 0.75 * len(values))):
        return cells, {label: value for value, label in labels.items()}
    labels = _distinct({value: labels.get(value) or as_label(value) for value in values})
    stored = {label: value for value, label in labels.items()}
    names = pd.Index(DeclaredText(stored).array(list(stored)))
    return pd.Categorical.from_codes(pd.Index(values).get_indexer(pd.Index(cells)), names), stored


def _distinct(labels: dict[Any, str]) -> dict[Any, str]:
    """The labels, with the value added to any that several values have."""
    counts = Counter(labels.values())
    return {value: label if counts[label] == 1 else f"{label} ({value})" for value, label in labels.items()}
