"""Estimated effects and their joint covariance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from swcore.inputs.checks import positive, shown, texts
from swcore.inputs.covariance import checked_covariance, correlation, square_matrix
from swcore.inputs.errors import InputError
from swcore.inputs.formatting import text_table
from swcore.inputs.labels import named_vector
from swcore.inputs.types import Floats
from swcore.inputs.value import Value


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Estimates(Value):
    """The estimates `theta` of 1 to 16 effects, with `vcov` = Var(θ̂), as R's `vcov()` gives it.

    `notes` holds what the user must be told, such as a repaired correlation. `n` is the number of
    subjects where that is known; no test depends on it.

    >>> Estimates([1.0, 2.0], [[0.25, 0.1], [0.1, 1.0]]).standard_errors
    array([0.5, 1. ])
    """

    theta: Floats
    vcov: Floats
    names: tuple[str, ...]
    notes: tuple[str, ...]
    n: float | None

    def __init__(
        self,
        theta: ArrayLike,
        vcov: ArrayLike,
        names: Sequence[str] | None = None,
        *,
        notes: Sequence[str] = (),
        n: float | None = None,
    ) -> None:
        vector, checked_names = named_vector(theta, names, "estimate", vcov)
        matrix, repairs = checked_covariance(vcov, checked_names)
        self._fill(
            theta=vector,
            vcov=matrix,
            names=checked_names,
            notes=tuple(dict.fromkeys((*texts(notes, "The notes"), *repairs))),
            n=None if n is None else subjects(n),
        )

    @classmethod
    def from_sigma(cls, theta: ArrayLike, sigma: ArrayLike, n: float, names: Sequence[str] | None = None) -> Self:
        """From the paper's per-subject Σ̂ and the number of subjects in both arms: Var(θ̂) = Σ̂/n."""
        vector, checked_names = named_vector(theta, names, "estimate", sigma)
        matrix, notes = checked_covariance(square_matrix(sigma, checked_names), checked_names)
        return cls(vector, matrix / subjects(n), checked_names, notes=notes, n=n)

    @classmethod
    def from_influence(cls, theta: ArrayLike, influence: ArrayLike, names: Sequence[str] | None = None) -> Self:
        """From influence functions φ, a row a subject and a column an estimate: Σ̂ is the mean of φφᵀ."""
        vector, checked_names = named_vector(theta, names, "estimate", influence)
        phi = _influence_matrix(influence, checked_names)
        n = len(phi)
        sigma = phi.T @ phi / n
        off_centre = np.abs(phi.mean(axis=0)) > 0.1 * np.sqrt(np.diag(sigma))
        notes = [
            f"The influence function of {shown(name)} does not average to 0, as it should. It is used as given; "
            "check that the column holds influence values."
            for name, off in zip(checked_names, off_centre, strict=True)
            if off
        ]
        return cls(vector, sigma / n, checked_names, notes=notes, n=n)

    @property
    def standard_errors(self) -> Floats:
        """The square roots of the diagonal of `vcov`."""
        return np.sqrt(np.diag(self.vcov))

    @property
    def correlation(self) -> Floats:
        """The correlation matrix of the estimates."""
        return correlation(self.vcov)

    def __repr__(self) -> str:
        rows = zip(self.names, self.theta, self.standard_errors, strict=True)
        table = text_table(["Hypothesis", "Estimate", "Std. error"], [(n, f"{t:.5g}", f"{s:.5g}") for n, t, s in rows])
        return "\n".join([table, *self.notes])


def subjects(n: object) -> float:
    """A checked number of subjects."""
    return positive(n, "The number of subjects n")


def _influence_matrix(influence: ArrayLike, names: Sequence[str]) -> Floats:
    try:
        phi = np.asarray(influence, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The influence functions must be a table of numbers, with one row a subject.") from None
    if phi.ndim == 1 and len(names) == 1:
        phi = phi[:, None]
    if phi.ndim != 2 or phi.shape[1] != len(names) or len(phi) < 2:
        raise InputError(
            f"The influence functions have shape {phi.shape}. Give a row for each subject (at least 2) "
            f"and {len(names)} columns, one for each estimate."
        )
    if not np.isfinite(phi).all():
        row, column = np.argwhere(~np.isfinite(phi))[0]
        raise InputError(
            f"The influence function of {shown(names[column])} is {phi[row, column]} in row {row + 1}. "
            "Enter a finite number; a subject that an estimate leaves out has influence 0."
        )
    return phi
