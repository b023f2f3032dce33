"""A table as it was read from a file."""

from dataclasses import dataclass

import pandas as pd

FILE_ROW = "Row of the file"
"""The name of an index that holds the rows' numbers in the file that they came from."""


READING_WARNINGS = "swcore_warnings"
"""The key in a table's `attrs` under which `read_table` leaves what the user must be told."""


@dataclass(frozen=True, eq=False)
class Reading:
    """A table indexed by the rows of its file, short phrases on how it was read, and sentences that call for care."""

    table: pd.DataFrame
    how: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
