"""The signed Wald test as a picture: what any scene has, and the scene of two hypotheses. Points are rows.

Weighting is scaled so that the heaviest coordinate stays put and the others shrink. That keeps
the weighted point near the estimate, and makes Q = (w·d)², for the largest weight w and the distance d.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.cache import cached_property
from swcore.common.checks import checked_alpha, number
from swcore.common.messages import InputError
from swcore.geometry.dykstra import DykstraPath, dykstra_path, matrix_power
from swcore.geometry.pair import pair_correlation
from swcore.inference.closure import closed_test
from swcore.inference.results import ClosedTestResult
from swcore.inference.signed_wald.null_exact import pair_tail_by_region
from swcore.inference.signed_wald.statistic import A1, A2, A3, NULL, pair_regions
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import Plan, Test

MAX_RHO = 0.99  # whitening stretches one diagonal 14 times as much as the other here
MAX_Z = 30.0  # p is about 1e-198 here, so still a number that can be shown
REGION_NAMES = {NULL: "Null", A1: "A1", A2: "A2", A3: "A3"}


class BaseScene(ABC):
    """What the scenes of two and of three hypotheses share. The `weights` sum to 1."""

    z: Floats
    correlation: Floats
    weights: Floats
    alpha: float

    def __init__(self, z: Floats, correlation: Floats, weights: Floats) -> None:
        vars(self).update(z=z, correlation=correlation, weights=weights)  # a frozen dataclass refuses an assignment

    @property
    @abstractmethod
    def projection(self) -> Floats:
        """The point of the null that is nearest to the weighted estimate, in the metric of R⁻¹."""

    @property
    def weighted(self) -> Floats:
        """The estimate after weighting."""
        weighted: Floats = self.weights / self.weights.max() * self.z
        return weighted

    @cached_property
    def whitening(self) -> Floats:
        """R^(−1/2), which takes the z-scores to the whitened space."""
        return matrix_power(self.correlation, -0.5)

    @cached_property
    def colouring(self) -> Floats:
        """R^(1/2), which takes the whitened space back to the z-scores."""
        return matrix_power(self.correlation, 0.5)

    @property
    def distance(self) -> float:
        """From the weighted estimate to its projection, in the whitened space."""
        return float(np.linalg.norm(self.whitening @ (self.weighted - self.projection)))

    @cached_property
    def dykstra(self) -> DykstraPath:
        """Dykstra's steps from the weighted estimate, in the whitened space."""
        return dykstra_path(self.whitening @ self.weighted, self.colouring)

    def dykstra_gap(self, step: int) -> float:
        """How far from the projection Dykstra's path is after this step, counted from 0."""
        return float(np.linalg.norm(self.dykstra.points[step] - self.whitening @ self.projection))

    def tested(self, test: Test = "signed_wald") -> ClosedTestResult:
        """The closed test of the scene's hypotheses."""
        return closed_test(Estimates(self.z, self.correlation), Plan(test, self.weights, alpha=self.alpha))


@dataclass(frozen=True)
class Scene(BaseScene):
    """Two z-scores with correlation `rho`, the `weight` of the first hypothesis, and the level."""

    z1: float = 2.0
    z2: float = 0.6
    rho: float = -0.45
    weight: float = 0.5
    alpha: float = 0.025

    def __post_init__(self) -> None:
        check_ranges({"z₁": self.z1, "z₂": self.z2}, -MAX_Z, MAX_Z)
        check_ranges({"ρ": self.rho}, -MAX_RHO, MAX_RHO)
        check_ranges({"The weight": self.weight}, 0, 1)
        checked_alpha(self.alpha)
        weights = np.array([self.weight, 1 - self.weight])
        super().__init__(np.array([self.z1, self.z2]), pair_correlation(np.array(self.rho)), weights)

    @property
    def region(self) -> int:
        """Where the weighted estimate lies."""
        return int(pair_regions(self.weighted[:1], self.weighted[1:], self.rho)[0][0])

    @property
    def projection(self) -> Floats:
        """Each region has its formula."""
        x1, x2 = self.weighted
        nearest = {NULL: (x1, x2), A1: (0, x2 - self.rho * x1), A2: (0, 0), A3: (x1 - self.rho * x2, 0)}
        return np.array(nearest[self.region], dtype=float)

    def tail_by_region(self, t: float) -> Floats:
        """For each region, P(Q ≥ t and the weighted estimate lies there), with both effects at their margins."""
        by_region, _ = pair_tail_by_region(np.array([self.rho]), self.weights[None], np.array([max(t, 1e-200)]))
        return np.array(by_region[0])

    def region_probabilities(self) -> Floats:
        """The chance of each region when both effects are at their margins."""
        probabilities = self.tail_by_region(0)
        probabilities[NULL] = 1 - probabilities.sum()
        return probabilities


def check_ranges(values: Mapping[str, float], low: float, high: float) -> None:
    """Refuse what a picture cannot show. `values` are keyed by their names."""
    for what, value in values.items():
        if not low <= number(value, what) <= high:
            raise InputError(f"{what} is {value:.6g}, but the picture can show only {low:g} to {high:g}.")
