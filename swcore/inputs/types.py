"""Type aliases that the whole package shares."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Key = tuple[int, ...]
"""An intersection: its hypotheses' numbers, counted from 0, in rising order."""
