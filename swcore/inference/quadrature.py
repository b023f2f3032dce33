"""Tanh-sinh quadrature over many intervals at once.

Its nodes crowd towards the ends of an interval, so callers cut their integrands wherever they bend or
peak. SciPy's `tanhsinh` has no tolerance shared by the pieces of one integral, which is what lets the
many negligible pieces here stop at the first level.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from swcore.inputs.types import Floats, Ints

_FIRST_LEVEL, _LAST_LEVEL = 2, 9
_REACH = 3.0  # nodes come within 1e-13 of the ends


@cache
def _rule(level: int) -> tuple[Floats, Floats]:
    """Nodes in (0, 1) and their weights at step 2^−level. The even places are the level before."""
    step = 2.0**-level
    grid = np.arange(-_REACH, _REACH + step / 2, step)
    inner = np.pi / 2 * np.sinh(grid)
    return 1 / (1 + np.exp(-2 * inner)), step * np.pi / 4 * np.cosh(grid) / np.cosh(inner) ** 2


def integrate(
    integrand: Callable[[Floats, Ints], Floats], low: Floats, high: Floats, owner: Ints, count: int, rtol: float
) -> tuple[Floats, Floats]:
    """`count` integrals and their errors; piece i, from low[i] to high[i], adds to integral owner[i].

    `integrand(x, pieces)` gets a row of nodes for each piece whose number it is given.
    """

    def terms(pieces: Ints, nodes: Floats, weights: Floats) -> Floats:
        width = (high - low)[pieces, None]
        return integrand(low[pieces, None] + width * nodes, pieces) * weights * width

    pieces = np.arange(len(low))
    first = terms(pieces, *_rule(_FIRST_LEVEL))
    value = first.sum(axis=1)
    # The error about squares with each level, so the change of the last one overstates what is left.
    error = np.abs(value - 2 * first[:, ::2].sum(axis=1))
    for level in range(_FIRST_LEVEL + 1, _LAST_LEVEL + 1):
        pieces = np.flatnonzero(error > rtol * np.bincount(owner, np.abs(value), count)[owner])
        if not pieces.size:
            break
        nodes, weights = _rule(level)
        finer = value[pieces] / 2 + terms(pieces, nodes[1::2], weights[1::2]).sum(axis=1)
        error[pieces] = np.abs(finer - value[pieces])
        value[pieces] = finer
    return np.bincount(owner, value, count).astype(float), np.bincount(owner, error, count).astype(float)


def arcs(cuts: Floats) -> tuple[Floats, Floats, Ints]:
    """Cut a full turn at each row's angles and their opposites: the arcs' ends, and the row of each."""
    half = np.sort(cuts % np.pi, axis=1)
    ends = np.concatenate([half, half + np.pi, half[:, :1] + 2 * np.pi], axis=1)
    row, place = np.nonzero(np.diff(ends, axis=1) > 0)
    return ends[row, place], ends[row, place + 1], row
