"""The signed Wald statistic of every intersection at once, exact by enumerating faces.

With x = w∘z, Q = max over λ ≥ 0 of 2λᵀx − λᵀRλ. The best λ is R_SS⁻¹x_S on some face S, so Q is the
largest value among the faces where that is non-negative. An intersection is addressed by its bit mask,
and tables of all intersections have the mask as their first axis. Weights are used as given here:
dividing by the square of their sum inside an intersection gives the reported Q.
"""

from functools import cache
from itertools import combinations
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from swcore.inputs.checks import read_only
from swcore.inputs.types import Flags, Floats, Ints, Key

# In a search for the best face, changing all wrong entries at once is quick but can cycle. After so many tries only the
# first is changed, which cannot (Murty, 1974).
BLOCK_TRIES = 8
MAX_TRIES = 400
_ENTRIES_AT_ONCE = 32_768  # of λ, over faces and points, so that they stay in the processor's cache
_RIDGE = 1e-11  # lets a singular face be solved; Q itself is then right to second order

PER_ROOT_SHRINKAGE = 30
"""Making a singular R `regular` by ε moves a p-value by less than this times √ε, relatively."""

_Table = TypeVar("_Table", Floats, Flags)


def mask_of(members: Key) -> int:
    """The bit mask of an intersection."""
    return sum(1 << j for j in members)


def masks_of(members: Ints) -> Ints:
    """The bit mask of each row of members."""
    masks: Ints = (2**members).sum(axis=1)
    return masks


def members_of(mask: int) -> Key:
    """The hypotheses in a bit mask."""
    return tuple(j for j in range(int(mask).bit_length()) if mask >> j & 1)


@cache
def subsets(count: int, size: int) -> tuple[Ints, Ints]:
    """All intersections of `size` among `count` hypotheses: a row of members each, and their masks."""
    members = np.array(list(combinations(range(count), size)), dtype=np.int64)
    return read_only(members), read_only(masks_of(members))


@cache
def membership(count: int) -> Flags:
    """Whether mask m holds hypothesis j, at [m, j]."""
    return read_only((np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(bool))


def blocks(corr: Floats, members: Ints) -> Floats:
    """The correlation matrix of each row of `members`."""
    return corr[..., members[:, :, None], members[:, None, :]]


def at_least(values: NDArray[Any], floor: float) -> NDArray[Any]:
    """`np.maximum(values, floor)`, which is four times as quick when the floor is an array."""
    floors = np.full_like(values, floor)
    np.maximum(values, floors, out=floors)
    return floors


def regular(corr: Floats, floor: float = 1e-12) -> Floats:
    """`corr`, shrunk towards the identity just enough to have no eigenvalue below `floor`.

    Results for a singular correlation are the limit of those for regular ones, so one path serves both.
    """
    lift = np.maximum(floor - np.linalg.eigvalsh(corr)[..., :1, None], 0)
    result: Floats = (corr + lift * np.eye(corr.shape[-1])) / (1 + lift)
    return result


def max_over_subsets(table: _Table) -> _Table:
    """Replace each mask's entry by the largest among its subsets, in place."""
    for j in range(len(table).bit_length() - 1):
        halves = table.reshape(-1, 2, 1 << j, *table.shape[1:])
        np.maximum(halves[:, 1], halves[:, 0], out=halves[:, 1])
    return table


def max_over_supersets(table: Flags) -> Flags:
    """Whether each mask, or any that holds it, is flagged."""
    # Reversing a table by mask takes complements, which turns supersets into subsets.
    return max_over_subsets(table[::-1].copy())[::-1]


def statistics(x: Floats, corr: Floats) -> Floats:
    """Q at [mask, i] for points x[:, i] that each have their own correlation matrix corr[i]."""
    count = len(x)
    step = max(1, _ENTRIES_AT_ONCE // (count * 2**count))
    if x.shape[1] > step:
        return np.hstack([statistics(x[:, i : i + step], corr[i : i + step]) for i in range(0, x.shape[1], step)])
    x, corr = np.ascontiguousarray(x), np.ascontiguousarray(corr.transpose(1, 2, 0))
    # Gauss–Jordan elimination on [R | x], branching at each hypothesis into the faces without and with it.
    system = np.concatenate([corr, x[:, None]], axis=1)[None]
    for j in range(count):
        pivot = system[:, j, :1]
        row = system[:, j, 1:] / np.where(pivot > 1e-13, pivot, np.inf)  # passes over a singular face
        swept = system[:, :, 1:] - system[:, :, :1] * row[:, None]
        swept[:, j] = row
        system = np.concatenate([system[:, :, 1:], swept])
    dual = system[:, :, 0] * membership(count)[..., None]
    # The objective itself is right to second order in any error of the elimination.
    value = (dual * (2 * x - np.einsum("ijn,mjn->min", corr, dual))).sum(axis=1)
    return max_over_subsets(np.where(dual.min(axis=1) >= 0, value, 0))


def solved(x: Floats, corr: Floats) -> tuple[Floats, Floats]:
    """Q and the best λ for points x[i] that each have their own correlation matrix corr[i], of any size.

    This tries faces rather than going through all. A face is the best one when λ is positive on it and the residual
    x − Rλ is not positive off it; the entries that break this are the ones to change.
    """
    identity, solvable = np.eye(x.shape[1]), corr + _RIDGE * np.eye(x.shape[1])
    dual, face, todo = np.zeros(x.shape), x > 0, np.arange(len(x))
    for attempt in range(MAX_TRIES):
        on = face[todo]
        system = np.where(on[:, :, None] & on[:, None, :], solvable[todo], identity)
        dual[todo] = np.linalg.solve(system, (x[todo] * on)[..., None])[..., 0]
        wrong = np.where(on, dual[todo] < 0, x[todo] > np.matvec(solvable[todo], dual[todo]))
        if attempt >= BLOCK_TRIES:
            wrong &= wrong.cumsum(axis=1) == 1
        face[todo] ^= wrong
        todo = todo[wrong.any(axis=1)]
        if not todo.size:
            break
    dual = np.maximum(dual, 0)
    return np.maximum((dual * (2 * x - np.matvec(corr, dual))).sum(axis=1), 0), dual


def statistics_of_draws(x: Floats, corr: Floats) -> Floats:
    """Q at [mask, i] for many points x[:, i] that share one correlation matrix."""
    count = len(x)
    solvable = regular(corr, 1e-10)
    table = np.zeros((1 << count, x.shape[1]))
    for size in range(1, count + 1):
        members, masks = subsets(count, size)
        for face, mask, inverse in zip(members, masks, np.linalg.inv(blocks(solvable, members)), strict=True):
            part = x[face]
            dual = inverse @ part if size > 1 else part
            np.multiply(np.einsum("jn,jn->n", dual, part), dual.min(axis=0) >= 0, out=table[mask])
    return max_over_subsets(table)
