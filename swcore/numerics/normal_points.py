"""Fixed quasi-random normal points, in independent replicates whose spread gives an honest error."""

import math
from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from swcore.common.arrays import Floats, read_only
from swcore.common.checks import MAX_HYPOTHESES
from swcore.numerics.sobol import BITS, sobol_points
from swcore.numerics.threads import in_batches

REPLICATES = 16
MAX_POINTS = 2**21
COVERAGE_FACTOR = 4.0
"""Standard errors in a stated error. Student's t on 15 degrees of freedom exceeds it once in 860."""

_BLOCK = 4096  # points that are worked on at once
_ROWS = _BLOCK // REPLICATES
_SEED = 2025
_STREAMS_APART = 100  # more than any caller uses
_WIDTHS = (3, 11, MAX_HYPOTHESES + 1)  # points are made in a few widths, so that small problems start quickly


@cache
def _shifts(width: int, stream: int) -> NDArray[np.uint32]:
    """Each replicate is the same Sobol' sequence under its own random digital shift."""
    return np.random.default_rng(stream).integers(2**BITS, size=(REPLICATES, width), dtype=np.uint32)


def _new_block(index: int, size: int, dimensions: int, stream: int) -> Floats:
    width = next(width for width in _WIDTHS if width >= dimensions)
    first, rows = index * _ROWS, math.ceil(size / REPLICATES)
    sequence = sobol_points(range(first, first + rows), width, _SEED)
    shifted = sequence.T[:dimensions, :, None] ^ _shifts(width, stream).T[:dimensions, None]
    normals: Floats = ndtri((shifted.reshape(dimensions, -1) + 0.5) / 2**BITS)
    return read_only(normals).T[:size]  # each coordinate lies together in memory, where NumPy is many times quicker


_block = lru_cache(maxsize=96)(_new_block)


def normal_blocks(count: int, dimensions: int, stream: int = 0) -> Iterator[Floats]:
    """`count` standard normal points (a power of 2), in blocks of rows. Row i belongs to replicate i mod 16.

    Different streams are independent of each other.
    """
    for index in range(math.ceil(count / _BLOCK)):
        yield _block(index, min(count, _BLOCK), dimensions, stream)


def normal_points(count: int, dimensions: int, stream: int = 0) -> Floats:
    """The rows of `normal_blocks` in one array."""
    return np.concatenate(list(normal_blocks(count, dimensions, stream)))


@lru_cache(maxsize=4)
def wide_normal_points(count: int, dimensions: int, stream: int = 0) -> NDArray[np.float32]:
    """As `normal_points`, in any number of dimensions. Put those that matter most first.

    Beyond the Sobol' dimensions, further sets of them are joined on in a shuffled order (Owen's Latin supercube, 1998).
    Each block of points is shuffled by itself and within its replicates, so fewer points are still the first of more.
    """
    widest, columns = _WIDTHS[-1], []
    for index, first in enumerate(range(0, dimensions, widest)):
        identity = np.eye(min(dimensions - first, widest))
        points = correlated_points(identity, count, stream + index * _STREAMS_APART)
        if index:
            by_block = points.reshape(len(points), -1, min(count, _BLOCK) // REPLICATES, REPLICATES)
            for block in range(by_block.shape[1]):
                by_block[:, block] = np.random.default_rng([index, block]).permutation(by_block[:, block], axis=1)
        columns.append(points)
    return read_only(np.vstack(columns)).T


def correlated_points(root: Floats, count: int, stream: int = 0) -> NDArray[np.float32]:
    """`root` times the first `count` points, a column each. They can be millions, so their blocks are not kept."""

    def work(index: int) -> NDArray[np.float32]:
        block = _new_block(index, min(count, _BLOCK), len(root), stream)
        return (root @ block.T).astype(np.float32)

    return np.hstack(in_batches(work, range(math.ceil(count / _BLOCK))))


def replicate_sums(values: Floats) -> Floats:
    """Values at consecutive points (the last axis), summed within each replicate."""
    result: Floats = values.reshape(*values.shape[:-1], -1, REPLICATES).sum(axis=-2)
    return result


def mean_and_error(replicate_means: Floats) -> tuple[Floats, Floats]:
    """The mean over the replicates (the last axis), and a bound on its error."""
    spread = replicate_means.std(axis=-1, ddof=1)
    return replicate_means.mean(axis=-1), COVERAGE_FACTOR * spread / np.sqrt(REPLICATES)
