"""Every subject accounted for: in each file, in the population, and used by each endpoint."""

from collections.abc import Mapping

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
