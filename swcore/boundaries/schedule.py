"""One hypothesis over its looks: boundaries, repeated p-values and power.

Its z-scores have correlation √(t_k/t_l) for information t_k < t_l. The chance of first crossing a boundary at each
look comes from the recursion of Armitage, McPherson and Rowe (1969).
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr, ndtri

from swcore.boundaries.spending import Spending
from swcore.common.arrays import Floats, read_only

LEAST_GROWTH = 1.001
"""Of the information from one look to the next. The quadrature takes ever more nodes as two looks come together."""

_HIGHEST_Z = 37.0  # its tail is about 1e-300, so a larger z-score has no p-value to tell it by
_LOWEST_Z = -8.0  # below this lies less than 1e-15 of the probability
_LARGEST_P = 0.999  # a repeated p-value beyond this is given as 1
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(10)
_PANEL = 3.0  # standard deviations of a step between looks, over which ten nodes are good to 1e-10
_TOLERANCE = 1e-10  # in z
_MOST_STEPS = 100  # of Newton's method, which takes about four


@dataclass(frozen=True)
class Schedule:
    """The looks at which one hypothesis is analysed: their `information`, in any unit, and their spending `times`."""

    information: tuple[float, ...]
    times: tuple[float, ...]
    spending: Spending

    def first(self, count: int) -> Self:
        """The first `count` looks. They have the boundaries that they have in the whole schedule."""
        return replace(self, information=self.information[:count], times=self.times[:count])

    @property
    def correlations(self) -> Floats:
        """Between the z-scores at each look and at the next."""
        return np.sqrt([earlier / later for earlier, later in pairwise(self.information)])

    def newly_spent(self, alpha: float) -> Floats:
        """The α that each look spends."""
        return np.diff([self.spending.spent(t, alpha) for t in self.times], prepend=0).clip(min=0)

    def boundaries(self, alpha: float) -> Floats:
        """The z-score that rejects at each look; infinity where nothing is spent."""
        return _boundaries(self, float(alpha))

    def nominal_levels(self, alpha: float) -> Floats:
        """The one-sided p-value that rejects at each look."""
        return ndtr(-self.boundaries(alpha))

    def repeated_pvalue(self, z: float) -> float:
        """The smallest α at which z reaches the boundary of the last look."""
        z = min(z, _HIGHEST_Z)
        if self.times == (1,):
            return float(ndtr(-z))

        def shortfall(z_alpha: float) -> float:
            return min(float(self.boundaries(float(ndtr(-z_alpha)))[-1]), 2 * _HIGHEST_Z) - z

        lowest = float(-ndtri(_LARGEST_P))
        if z <= lowest or shortfall(lowest) > 0:
            return 1.0
        if shortfall(z) <= 0:  # a boundary is never below that of a single look, but for rounding
            return float(ndtr(-z))
        return float(ndtr(-brentq(shortfall, lowest, z, xtol=_TOLERANCE)))

    def crossing_probabilities(self, alpha: float, means: Floats, sd: float = 1.0) -> Floats:
        """The chance of first reaching the boundary at each look, for z-scores with these means and this `sd`."""
        boundaries = np.maximum((self.boundaries(alpha) - means) / sd, _LOWEST_Z)
        probabilities = [float(ndtr(-boundaries[0]))]
        continuing = _Continuing(self.correlations)
        for before, boundary in pairwise(boundaries):
            continuing.pass_look(before)
            probabilities.append(math.exp(continuing.log_crossing(min(boundary, _HIGHEST_Z))[0]))
        return np.array(probabilities)


@lru_cache(maxsize=4096)  # eight hypotheses can reach 1,024 shares of α
def _boundaries(schedule: Schedule, alpha: float) -> Floats:
    spent = schedule.newly_spent(alpha)
    boundaries = -ndtri(spent)  # as if no trial had stopped before. That is right for the first look, and else too high
    continuing = _Continuing(schedule.correlations)
    for k in range(1, len(spent)):
        continuing.pass_look(boundaries[k - 1])
        if boundaries[k] > _HIGHEST_Z:
            continue
        # The log of the crossing probability is concave, so Newton's steps come down on the root from above.
        for _ in range(_MOST_STEPS):
            log_probability, slope = continuing.log_crossing(boundaries[k])
            step = (math.log(spent[k]) - log_probability) / slope
            boundaries[k] += step
            if abs(step) < _TOLERANCE:
                break
    return read_only(boundaries)


class _Continuing:
    """The trials that have crossed no boundary so far, on quadrature nodes for the z-score at the latest look.

    `_uncrossed` is the chance of no earlier crossing, given that z-score. Unlike a density it never underflows.
    """

    def __init__(self, correlations: Floats) -> None:
        self._correlations = correlations
        self._sds = np.sqrt(1 - correlations**2)  # of a look's z-score, given its neighbour's
        self._look = -1
        self._z = self._weights = self._uncrossed = self._log_mass = np.empty(0)

    def pass_look(self, boundary: float) -> None:
        """Go on to the next look, and drop the trials that cross its boundary."""
        self._look += 1
        k = self._look
        top = min(boundary, _HIGHEST_Z + 1)
        bottom = min(top, 0) + _LOWEST_Z
        finest = self._sds[max(k - 1, 0) : k + 1].min()
        edges = np.linspace(bottom, top, math.ceil((top - bottom) / (_PANEL * finest)) + 1)
        half_width = (edges[1] - edges[0]) / 2
        z = (edges[:-1, None] + half_width * (_NODES + 1)).ravel()

        uncrossed = np.ones(len(z))
        if k > 0:
            distance = (self._z - self._correlations[k - 1] * z[:, None]) / self._sds[k - 1]
            density = np.exp(-(distance**2) / 2) / (math.sqrt(2 * math.pi) * self._sds[k - 1])
            uncrossed = density @ (self._weights * self._uncrossed)
        self._z, self._uncrossed = z, uncrossed
        self._weights = np.tile(half_width * _NODE_WEIGHTS, len(edges) - 1)
        self._log_mass = np.log(self._weights * uncrossed + 1e-300) - z**2 / 2 - math.log(2 * math.pi) / 2

    def log_crossing(self, boundary: float) -> tuple[float, float]:
        """The log of the chance of first crossing at the coming look, and its derivative in the boundary."""
        sd = self._sds[self._look]
        distance = (boundary - self._correlations[self._look] * self._z) / sd
        log_terms = self._log_mass + log_ndtr(-distance)
        largest = log_terms.max()
        total = np.exp(log_terms - largest).sum()
        density = np.exp(self._log_mass - distance**2 / 2 - largest).sum() / (math.sqrt(2 * math.pi) * sd)
        return largest + math.log(total), -density / total
