"""Fixed quasi-random normal points, in independent replicates whose spread gives an honest error."""

from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from swcore.inputs.checks import MAX_HYPOTHESES, read_only
from swcore.inputs.types import Floats

REPLICATES = 16
MAX_POINTS = 1 << 21
COVERAGE_FACTOR = 4.0
"""Standard errors in a stated error. Student's t on 15 degrees of freedom exceeds it once in 860."""

_BLOCK = 4096
_BITS = 30
_DIMENSIONS = MAX_HYPOTHESES + 1


@cache
def _sobol() -> np.typing.NDArray[np.uint32]:
    sequence = qmc.Sobol(_DIMENSIONS, bits=_BITS, rng=2025).random(MAX_POINTS // REPLICATES)
    return np.ldexp(sequence, _BITS).astype(np.uint32)


@lru_cache(maxsize=48)
def _block(index: int, stream: int) -> Floats:
    # Each replicate is the same Sobol' sequence under its own random digital shift.
    shifts = np.random.default_rng(stream).integers(1 << _BITS, size=(REPLICATES, _DIMENSIONS), dtype=np.uint32)
    rows = _BLOCK // REPLICATES
    shifted = _sobol()[index * rows : (index + 1) * rows, None] ^ shifts
    return read_only(ndtri(np.ldexp(shifted.reshape(_BLOCK, _DIMENSIONS) + 0.5, -_BITS)))


def normal_blocks(count: int, dimensions: int, stream: int = 0) -> Iterator[Floats]:
    """`count` standard normal points (a power of 2), in blocks of rows. Row i belongs to replicate i mod 16.

    Different streams are independent of each other.
    """
    for index in range(-(-count // _BLOCK)):
        yield _block(index, stream)[:count, :dimensions]


def normal_points(count: int, dimensions: int, stream: int = 0) -> Floats:
    """The rows of `normal_blocks` in one array."""
    return np.concatenate(list(normal_blocks(count, dimensions, stream)))


def replicate_sums(values: Floats) -> Floats:
    """Values at consecutive points (the last axis), summed within each replicate."""
    result: Floats = values.reshape(*values.shape[:-1], -1, REPLICATES).sum(axis=-2)
    return result


def mean_and_error(replicate_means: Floats) -> tuple[Floats, Floats]:
    """The mean over the replicates (the last axis), and a bound on its error."""
    spread = replicate_means.std(axis=-1, ddof=1)
    return replicate_means.mean(axis=-1), COVERAGE_FACTOR * spread / np.sqrt(REPLICATES)
