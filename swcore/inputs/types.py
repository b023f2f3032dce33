"""Type aliases that the whole package shares."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Key = tuple[int, ...]
"""An intersection: its hypotheses' numbers, counted from 0, in rising order."""

Progress = Callable[[float], object]
"""Receives the fraction done, from 0 to 1. An exception raised in it cancels the work."""
