"""The assumptions under which a trial is planned."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from swcore.inputs.checks import entries, positive, same_length, texts
from swcore.inputs.covariance import checked_covariance, correlation, from_spreads
from swcore.inputs.formatting import text_table
from swcore.inputs.labels import named_vector
from swcore.inputs.types import Floats
from swcore.inputs.value import Value

MAX_DESIGN_HYPOTHESES = 8


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Design(Value):
    """The true `effects` of 1 to 8 hypotheses and the per-subject covariance `sigma`.

    With n subjects in both arms together, the estimates have covariance `sigma` / n.
    """

    effects: Floats
    sigma: Floats
    names: tuple[str, ...]
    notes: tuple[str, ...]

    def __init__(
        self,
        effects: ArrayLike,
        sigma: ArrayLike,
        names: Sequence[str] | None = None,
        *,
        notes: Sequence[str] = (),
    ) -> None:
        vector, checked_names, pairing = named_vector(effects, names, "effect", sigma, limit=MAX_DESIGN_HYPOTHESES)
        matrix, repairs = checked_covariance(sigma, checked_names)
        all_notes = tuple(dict.fromkeys((*texts(notes, "The notes"), *pairing, *repairs)))
        self._fill(effects=vector, sigma=matrix, names=checked_names, notes=all_notes)

    @classmethod
    def from_outcomes(
        cls,
        effects: ArrayLike,
        sd: ArrayLike,
        correlations: ArrayLike,
        allocation: float = 1.0,
        names: Sequence[str] | None = None,
    ) -> Self:
        """For differences of means, from the outcomes' standard deviations and correlations.

        `allocation` is the number of treated subjects for each control.
        """
        vector, checked_names, pairing = named_vector(
            effects, names, "effect", sd, correlations, limit=MAX_DESIGN_HYPOTHESES
        )
        spreads = entries(sd, "The standard deviations")
        same_length(spreads, len(vector), "standard deviations")
        outcomes = from_spreads(spreads, correlations, checked_names, "standard deviation")
        return cls(vector, outcomes * allocation_factor(allocation), checked_names, notes=pairing)

    @property
    def correlation(self) -> Floats:
        """The correlation matrix of the estimates."""
        return correlation(self.sigma)

    def __repr__(self) -> str:
        rows = zip(self.names, self.effects, np.diag(self.sigma), strict=True)
        table = text_table(
            ["Hypothesis", "Effect", "Variance per subject"], [(n, f"{e:.5g}", f"{s:.5g}") for n, e, s in rows]
        )
        return "\n".join([table, *self.notes])


def allocation_factor(allocation: float) -> float:
    """Σ over the outcomes' covariance: 1/π + 1/(1 − π), where π is the treated share."""
    ratio = positive(allocation, "The allocation ratio")
    return (1 + ratio) * (1 + 1 / ratio)
