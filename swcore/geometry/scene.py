"""The signed Wald test of two hypotheses as a picture. Points are rows, in the plane of the z-scores.

Weighting is scaled so that the heavier coordinate stays put and the lighter one shrinks. That keeps
the weighted point near the estimate, and makes Q the squared distance times the larger weight squared.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swcore.geometry.dykstra import DykstraPath, dykstra_path, matrix_power
from swcore.geometry.pair import Outcome, PairBoundary, pair_correlation
from swcore.inference.closure import closed_test
from swcore.inference.results import ClosedTestResult
from swcore.inference.rules import weights_within
from swcore.inference.standardise import standardise
from swcore.inference.wald_exact import A1, A2, A3, NULL, pair_regions, pair_shares
from swcore.inputs.checks import number
from swcore.inputs.errors import InputError
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import TESTS, Plan, Test, checked_alpha
from swcore.inputs.types import Floats, Ints

MAX_RHO = 0.99
MAX_Z = 30.0
REGION_NAMES = {NULL: "Null", A1: "A1", A2: "A2", A3: "A3"}


@dataclass(frozen=True)
class Scene:
    """Two z-scores with correlation `rho`, the `weight` of the first hypothesis, and the level."""

    z1: float = 2.0
    z2: float = 0.6
    rho: float = -0.45
    weight: float = 0.5
    alpha: float = 0.025

    def __post_init__(self) -> None:
        ranges = {
            "z₁": (self.z1, -MAX_Z, MAX_Z),
            "z₂": (self.z2, -MAX_Z, MAX_Z),
            "ρ": (self.rho, -MAX_RHO, MAX_RHO),
            "The weight": (self.weight, 0, 1),
        }
        for what, (value, low, high) in ranges.items():
            if not low <= number(value, what) <= high:
                raise InputError(f"{what} is {value:.6g}, but the picture can show only {low:g} to {high:g}.")
        checked_alpha(self.alpha)

    @property
    def z(self) -> Floats:
        """The estimate."""
        return np.array([self.z1, self.z2])

    @property
    def weights(self) -> Floats:
        """Both weights."""
        return np.array([self.weight, 1 - self.weight])

    @property
    def plan(self) -> Plan:
        """The signed Wald plan."""
        return Plan(weights=self.weights, alpha=self.alpha)

    @property
    def shrink(self) -> Floats:
        """What weighting multiplies each coordinate by."""
        shrink: Floats = self.weights / self.weights.max()
        return shrink

    @property
    def weighted(self) -> Floats:
        """The estimate after weighting."""
        return self.shrink * self.z

    @cached_property
    def whitening(self) -> Floats:
        """R^(−1/2), which takes this plane to the whitened one."""
        return matrix_power(pair_correlation(np.array(self.rho)), -0.5)

    @cached_property
    def colouring(self) -> Floats:
        """R^(1/2), which takes the whitened plane back to this one."""
        return matrix_power(pair_correlation(np.array(self.rho)), 0.5)

    @property
    def region(self) -> int:
        """Where the weighted estimate lies."""
        return int(self.regions(self.weighted[None])[0])

    def regions(self, points: Floats) -> Ints:
        """Where each weighted point lies."""
        return pair_regions(points[:, 0], points[:, 1], self.rho)[0]

    @property
    def projection(self) -> Floats:
        """The point of the null that is nearest to the weighted estimate, in the metric of R⁻¹."""
        x1, x2 = self.weighted
        return np.array(
            {NULL: (x1, x2), A1: (0, x2 - self.rho * x1), A2: (0, 0), A3: (x1 - self.rho * x2, 0)}[self.region],
            dtype=float,
        )

    @property
    def distance(self) -> float:
        """From the weighted estimate to its projection, in the whitened plane."""
        return float(np.linalg.norm(self.whitening @ (self.weighted - self.projection)))

    def contour(self) -> Floats:
        """The points as far from the weighted estimate as its projection is."""
        angles = np.linspace(0, 2 * np.pi, 121)
        circle = self.distance * np.column_stack([np.cos(angles), np.sin(angles)])
        ellipse: Floats = self.weighted + circle @ self.colouring
        return ellipse

    def wedges(self) -> dict[int, Floats]:
        """The two rays between which each region lies, anticlockwise. The null's are L2 and L1."""
        rays = np.array([(-1, 0), (0, -1), (1, self.rho), (self.rho, 1), (-1, 0)], dtype=float)
        return {region: rays[i : i + 2] for i, region in enumerate((NULL, A1, A2, A3))}

    def tested(self, test: Test) -> ClosedTestResult:
        """The closed test of the pair."""
        return closed_test(Estimates(self.z, pair_correlation(np.array(self.rho))), self.plan.with_test(test))

    def heights(self, test: Test, d: Floats, outcome: Outcome = "intersection") -> Floats:
        """The boundary from which on the outcome occurs, as heights for `diagonal_points`."""
        return PairBoundary.of(test, np.array([self.rho]), self.weight, self.alpha).height(d[None], outcome).ravel()

    def offsets(self, reach: float) -> Floats:
        """Values of d from −reach to reach at which to draw boundaries: close where they curve, and at every bend."""
        bends = np.hstack(
            [PairBoundary.of(test, np.array([self.rho]), self.weight, self.alpha).bends()[0] for test in TESTS]
        )
        arc = np.linspace(min(bends[0], reach), max(bends[1], -reach), 60)
        return np.unique(np.clip(np.concatenate([[-reach, reach], bends, arc, np.linspace(-4, 4, 81)]), -reach, reach))

    def tail_shares(self, t: Floats) -> Floats:
        """P(Q ≥ t, and the weighted estimate lies in the region) at [t, region], with both effects at their margins."""
        return pair_shares(np.full(len(t), self.rho), np.tile(self.weights, (len(t), 1)), np.maximum(t, 1e-200))[0]

    def region_probabilities(self) -> Floats:
        """The chance of each region when both effects are at their margins."""
        shares: Floats = self.tail_shares(np.zeros(1))[0]
        shares[NULL] = 1 - shares.sum()
        return shares

    def null_draws(self, count: int = 600, seed: int = 0) -> Floats:
        """Weighted estimates drawn with both effects at their margins."""
        draws: Floats = np.random.default_rng(seed).standard_normal((count, 2)) @ self.colouring * self.shrink
        return draws

    def dykstra(self) -> DykstraPath:
        """Dykstra's steps from the weighted estimate, in the whitened plane."""
        return dykstra_path(self.whitening @ self.weighted, self.colouring, tolerance=1e-4, max_rounds=1000)


def diagonal_points(d: Floats, heights: Floats) -> Floats:
    """The points (s + d, s − d)."""
    return np.column_stack([heights + d, heights - d])


def pair_scene(estimates: Estimates, plan: Plan, first: int, second: int) -> Scene:
    """Two hypotheses of an analysis, with the weights that their intersection has."""
    z, corr = standardise(estimates.theta, estimates.vcov, estimates.names, plan)
    weights = weights_within(plan.weights_for(len(z)), np.array([first, second]))
    if corr[first, second] > 1 - 1e-9:
        raise InputError(
            "These two have ρ = 1: they are one test statistic, and the plane collapses to a line. Choose another pair."
        )
    return Scene(
        float(z[first]), float(z[second]), float(corr[first, second]), float(weights[0] / weights.sum()), plan.alpha
    )
