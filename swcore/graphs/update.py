"""How shares of α and edges change when hypotheses are rejected (Bretz, Maurer, Brannath and Posch, 2009)."""

from collections.abc import Sequence

import numpy as np

from swcore.common.arrays import Floats

NOISE = 1e-9
"""A sum this close to 1 misses it by floating-point noise alone."""


def graph_matrix(shares: Sequence[float], transitions: Sequence[Sequence[float]]) -> Floats:
    """The graph as one matrix: the edges, a last row of shares, and a last column for what is lost."""
    rows = np.array([*transitions, shares])
    lost = 1 - rows.sum(axis=1, keepdims=True)
    return np.hstack([rows, np.where(lost > NOISE, lost, 0)])


def after_rejecting(rows: Floats, edges_of_k: Floats, k: int, sources: Sequence[int]) -> Floats:
    """Rows of `graph_matrix`, or a stack of them, once hypothesis k is rejected.

    The rows hold the edges from the hypotheses `sources`, and then the shares.

    This is the update of Bretz et al., g_ij ← (g_ij + g_ik·g_kj)/(1 − g_ik·g_ki), and the shares are one more row. The
    denominator is taken as the sum of the numerators, so that no subtraction loses the digits of a tiny edge.
    """
    passed = rows + rows[..., k, None] * edges_of_k[..., None, :]
    passed[..., k] = 0
    passed[..., range(len(sources)), sources] = 0
    totals = passed.sum(axis=-1)
    passed[..., -1] += totals == 0  # α that only circles between rejected hypotheses is lost
    return passed / np.where(totals > 0, totals, 1)[..., None]


def all_shares(shares: Sequence[float], transitions: Sequence[Sequence[float]]) -> Floats:
    """The share of α at [mask, j], for every intersection.

    The hypotheses are taken in turn, and every graph so far branches into one without it and one with it.
    A hypothesis's edges are dropped after its turn, since only its own removal needs them.
    """
    count = len(shares)
    graphs = graph_matrix(shares, transitions)[None]
    for k in range(count):
        edges_of_k, rest = graphs[:, 0], graphs[:, 1:]
        graphs = np.concatenate([after_rejecting(rest, edges_of_k, k, range(k + 1, count)), rest])
    return graphs[:, 0, :-1]
