"""The weighted signed Wald statistic Q, exactly.

With x = w∘z, the paper defines Q = min over v ≤ 0 of (x − v)ᵀR⁻¹(x − v). The dual of that quadratic program is
Q = max over λ ≥ 0 of 2λᵀx − λᵀRλ, which needs no inverse of R. The hypotheses on which λ is positive are called a
*face* S of the cone. On it λ = R_SS⁻¹x_S, so Q is the largest value among the faces where that λ is not negative.

Tables of all intersections have the bit mask as their first axis. Weights are used as given here: dividing by the
square of their sum inside an intersection gives the reported Q.
"""

import numpy as np

from swcore.common.arrays import Floats, Ints
from swcore.numerics.matrices import blocks, regular
from swcore.numerics.subsets import max_over_subsets, membership, subsets

# In a search for the best face, changing all wrong entries at once is quick but can cycle. After so many tries only the
# first is changed, which cannot (Murty, 1974).
BLOCK_TRIES = 8
MAX_TRIES = 400
_ENTRIES_AT_ONCE = 32_768  # of λ, over faces and points, so that they stay in the processor's cache
_RIDGE = 1e-11  # lets a singular face be solved; Q itself is then right to second order


def q_table(x: Floats, corr: Floats) -> Floats:
    """Q at [mask, i] for points x[:, i] that each have their own correlation matrix corr[i]."""
    count = len(x)
    step = max(1, _ENTRIES_AT_ONCE // (count * 2**count))
    if x.shape[1] > step:
        return np.hstack([q_table(x[:, i : i + step], corr[i : i + step]) for i in range(0, x.shape[1], step)])
    x, corr = np.ascontiguousarray(x), np.ascontiguousarray(corr.transpose(1, 2, 0))
    # Solve R_SS·λ = x_S for all faces at once: Gauss–Jordan elimination on [R | x], which branches at each hypothesis
    # into the faces without and with it.
    system = np.concatenate([corr, x[:, None]], axis=1)[None]
    for j in range(count):
        pivot = system[:, j, :1]
        row = system[:, j, 1:] / np.where(pivot > 1e-13, pivot, np.inf)  # passes over a singular face
        swept = system[:, :, 1:] - system[:, :, :1] * row[:, None]
        swept[:, j] = row
        system = np.concatenate([system[:, :, 1:], swept])
    dual = system[:, :, 0] * membership(count)[..., None]
    # 2λᵀx − λᵀRλ on each face. This form is right to second order in any error of the elimination.
    value = (dual * (2 * x - np.einsum("ijn,mjn->min", corr, dual))).sum(axis=1)
    return max_over_subsets(np.where(dual.min(axis=1) >= 0, value, 0))


def q_and_dual(x: Floats, corr: Floats) -> tuple[Floats, Floats]:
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


def q_table_of_draws(x: Floats, corr: Floats) -> Floats:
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


NULL, A1, A2, A3 = range(4)
"""The regions of the plane. From A1 a point projects onto L1, from A3 onto L2, from A2 onto the corner."""


def pair_regions(x1: Floats, x2: Floats, rho: Floats | float) -> tuple[Ints, Floats]:
    """The region of each weighted point (x1, x2), and its statistic Q."""
    corner = (x1 > rho * x2) & (x2 > rho * x1) & (np.abs(rho) < 1)
    region = np.where(corner, A2, np.where(np.maximum(x1, x2) <= 0, NULL, np.where(x1 >= x2, A1, A3)))
    beyond = (x2 - rho * x1) ** 2 / np.where(corner, (1 - rho) * (1 + rho), 1)
    return region, np.where(corner, x1**2 + beyond, np.maximum(np.maximum(x1, x2), 0) ** 2)
