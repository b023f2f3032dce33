"""What a test provides for the intersections that are too large to integrate."""

from abc import ABC, abstractmethod

import numpy as np

from swcore.inference.roots import miss, solve
from swcore.inputs.types import Floats, Ints

ROUGH_POINTS = 256
"""Enough to find a critical value to some 3% in α."""

_ROUGH_TOLERANCE = 0.03  # about the noise of so few points
_TELLING_STEP = 5 * _ROUGH_TOLERANCE


class Sampler(ABC):
    """The null law in one family of hypotheses. Intersections come in stacks of one size, as for a `Rule`."""

    @abstractmethod
    def tail(
        self, members: Ints, weights: Floats, evidence: Floats, points: int, *, large: bool = False
    ) -> tuple[Floats, Floats]:
        """P-values and their errors. `large` says that only p-values from about 0.1 up matter."""

    def critical(self, members: Ints, weights: Floats, alpha: Floats, start: Floats, points: int) -> Floats:
        """The evidence at which each p-value is α, searching from `start`. A test may know a quicker way."""

        def rough_tail(rows: Ints, evidence: Floats) -> Floats:
            return self.tail(members[rows], weights[rows], evidence, ROUGH_POINTS)[0]

        evidence, slope = solve(rough_tail, start, alpha, _ROUGH_TOLERANCE, _TELLING_STEP)
        # The rough slope is good enough for Newton steps this short.
        for effort in sorted(own for own in {points // 8, points} if own > ROUGH_POINTS):
            evidence *= np.exp(miss(self.tail(members, weights, evidence, effort)[0], alpha) / slope)
        return evidence
