"""The signed Wald statistic at many points of any intersection, by principal pivoting.

Enumerating all faces for every point would be wasteful. Sweeping R on a face S gives the matrix that
maps x to λ on S and to the residual off S; the face is the best one when just its own entries come out
positive, and otherwise the positive entries are the next face to try. All 2^J swept matrices are
tabulated once, so that a try costs one look-up and one small product.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from swcore.common.arrays import Floats, Ints
from swcore.inference.signed_wald.statistic import BLOCK_TRIES, MAX_TRIES
from swcore.numerics.matrices import at_least, dot, regular

_LEAST_EIGENVALUE = 1e-10  # of R, which is shrunk to have it, so that every face can be solved
_SINGLE_FROM = 0.02  # from this least eigenvalue up a solve loses at most two digits, and single precision is enough
_ROUNDING = 100  # times the precision: how far a solve can put an entry that should be 0, relative to x
_QUICK_TRIES = 2  # nearly all points settle in these, before anyone need look for rounding
_BYTES_AT_ONCE = 2**20  # of looked-up matrices, so that they stay in the processor's cache


class Pivoting:
    """Solves max over λ ≥ 0 of 2λᵀx − λᵀRλ inside intersections of one family of hypotheses."""

    def __init__(self, corr: Floats) -> None:
        self.corr = regular(corr, _LEAST_EIGENVALUE)
        self.shrinkage = float(np.abs(self.corr - corr).max())
        count = len(corr)
        table = np.empty((2**count, count, count))
        table[0] = self.corr
        for j in range(count):
            # The faces so far, and the same with j: their masks are 2^j higher.
            old, new = table[: 2**j], table[2**j : 2 ** (j + 1)]
            pivot = old[:, j, j, None]
            row = old[:, j] / pivot
            np.einsum("si,sj->sij", old[:, :, j], row, out=new)
            np.subtract(old, new, out=new)
            new[:, j] = row
            new[:, :, j] = -old[:, :, j] / pivot
            new[:, j, j] = 1 / pivot[:, 0]
        # Off the face, a column passes x itself through.
        for j in range(count):
            table.reshape(-1, 2, 2**j, count, count)[:, 0, :, :, j] = np.eye(count)[j]
        self.precision = np.float32 if np.linalg.eigvalsh(corr)[0] > _SINGLE_FROM else np.float64
        self._table: NDArray[Any] = np.ascontiguousarray(table.mT, self.precision)  # rows times these are quicker
        self._corr = self.corr.astype(self.precision)
        self._rounding = _ROUNDING * np.finfo(self.precision).eps
        self._bits = (2.0 ** np.arange(count)).astype(np.float32)

    def dual(self, x: Floats, masks: Ints, guess: Floats | None = None) -> Floats:
        """The best λ for each point x[b, i] inside the intersection masks[b]. The statistic is λᵀx.

        Points have an entry for every hypothesis of the family, 0 outside their intersection. There the entries of λ
        mean nothing. A `guess` at λ saves tries.
        """
        part: NDArray[Any] = x.reshape(-1, x.shape[2]).astype(self.precision, copy=False)
        allowed = np.repeat(masks, x.shape[1])
        face = self._positive(self._guess(part) if guess is None else guess.reshape(part.shape)) & allowed
        result = mapped = self._mapped(face, part)
        todo = np.arange(len(part))
        for attempt in range(MAX_TRIES):
            wrong = (self._positive(mapped) & allowed) ^ face  # as a mask: the hypotheses to add to the face or to drop
            if attempt >= _QUICK_TRIES:
                # On the border of two faces either is right, and rounding could send the search to and fro for ever.
                wrong &= self._positive(np.abs(mapped) - self._rounding * part.max(axis=1, keepdims=True))
            if attempt >= BLOCK_TRIES:
                wrong &= -wrong  # the lowest bit
            (unsettled,) = (wrong != 0).nonzero()
            if not unsettled.size:
                break
            todo, allowed, face = todo[unsettled], allowed[unsettled], (face ^ wrong)[unsettled]
            part = part.take(unsettled, axis=0)
            result[todo] = mapped = self._mapped(face, part)
        return at_least(result, 0).reshape(x.shape)

    def _guess(self, x: NDArray[Any]) -> NDArray[Any]:
        """A step uphill from the best multiple of x₊. Its signs give the best face for some 85% of points."""
        positive = at_least(x, 0)
        fitted = positive @ self._corr
        multiple = dot(positive, x) / (dot(positive, fitted) + 1e-30)
        positive -= fitted
        positive *= multiple[:, None]
        guess: NDArray[Any] = np.add(positive, x, out=positive)
        return guess

    def _mapped(self, faces: Ints, rows: NDArray[Any]) -> NDArray[Any]:
        mapped, step = np.empty_like(rows), _BYTES_AT_ONCE // self._table[0].nbytes
        for start in range(0, len(rows), step):
            batch = slice(start, start + step)
            np.vecmat(rows[batch], self._table.take(faces[batch], axis=0), out=mapped[batch])
        return mapped

    def _positive(self, rows: Floats) -> Ints:
        """The mask of each row's positive entries."""
        return ((rows > 0).astype(np.float32) @ self._bits).astype(np.int64)
