"""The signed Wald test of three hypotheses as a shape in space. Weighting is scaled as in `scene.py`.

The null is a cone with three faces, three edges and a corner. A point's region is named by the hypotheses
whose z-scores are 0 at its projection: none inside the null, one on a face, two on an edge, all at the corner.
Those are the z-scores that count towards Q.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from swcore.common.arrays import Floats, Key
from swcore.common.cache import cached_property
from swcore.common.checks import checked_alpha
from swcore.common.messages import InputError
from swcore.geometry.dykstra import LEAST_EIGENVALUE
from swcore.geometry.scene import MAX_RHO, MAX_Z, BaseScene, check_ranges
from swcore.inference.standardise import standardise
from swcore.inputs.plan import Plan
from swcore.numerics.matrices import regular

ALL = (0, 1, 2)
REGIONS: tuple[Key, ...] = tuple(region for size in range(4) for region in combinations(ALL, size))
CORRELATIONS = {"rho12": (0, 1), "rho13": (0, 2), "rho23": (1, 2)}

_FLAT = 0.02  # R's smallest eigenvalue below which the cone looks degenerate; FLOW's is 0.00003
_ROUNDING = 1e-9  # a difference this small is floating-point noise
_ON_THE_BORDER = 1e-13  # a point this near to several regions is in them all, and the first is taken


@dataclass(frozen=True)
class Triple(BaseScene):
    """Three z-scores, their correlations, their weights on any common scale, and the level."""

    z1: float = 1.6
    z2: float = 2.1
    z3: float = 0.4
    rho12: float = 0.4
    rho13: float = 0.2
    rho23: float = 0.7
    w1: float = 1.0
    w2: float = 1.0
    w3: float = 1.0
    alpha: float = 0.025

    def __post_init__(self) -> None:
        check_ranges({"z₁": self.z1, "z₂": self.z2, "z₃": self.z3}, -MAX_Z, MAX_Z)
        check_ranges({"ρ₁₂": self.rho12, "ρ₁₃": self.rho13, "ρ₂₃": self.rho23}, -1, 1)
        check_ranges({"w₁": self.w1, "w₂": self.w2, "w₃": self.w3}, 0, 1)
        checked_alpha(self.alpha)
        corr = np.array([[1.0, self.rho12, self.rho13], [self.rho12, 1, self.rho23], [self.rho13, self.rho23, 1]])
        given = np.array([self.w1, self.w2, self.w3], dtype=float)
        weights = given / given.sum() if given.any() else np.full(3, 1 / 3)  # all zero is equal, as in any intersection
        super().__init__(np.array([self.z1, self.z2, self.z3], dtype=float), corr, weights)
        if np.linalg.eigvalsh(corr)[0] < -_ROUNDING:
            low, high = self._possible("rho23")
            raise InputError(
                f"No three estimates have these correlations. With ρ₁₂ = {self.rho12:g} and ρ₁₃ = {self.rho13:g}, "
                f"ρ₂₃ lies between {low:.3f} and {high:.3f}."
            )
        standardise(self.z, corr, ["H1", "H2", "H3"], Plan())  # refuses z-scores that cancel exactly

    @property
    def equally_weighted(self) -> bool:
        """Whether the weights are equal."""
        return bool(np.ptp(self.weights) < _ROUNDING)

    def _walls(self, region: Key) -> Floats:
        """The matrix whose rows, applied to a weighted point x, say whether it lies in the region S.

        For j in S, row j gives the multiplier λ_j of λ = R_SS⁻¹·x_S, which must be positive. For the others
        it gives coordinate j of the projection x − R·λ, which must not be.
        """
        corr = regular(self.correlation, LEAST_EIGENVALUE)
        block = np.ix_(list(region), list(region))
        multipliers = np.zeros((3, 3))
        multipliers[block] = np.linalg.inv(corr[block])
        return np.where(np.isin(ALL, region)[:, None], multipliers, np.eye(3) - corr @ multipliers)

    @cached_property
    def region(self) -> Key:
        """Where the weighted estimate lies. On a border it is the region in which fewer z-scores count."""

        def violation(region: Key) -> float:
            walls = self._walls(region)
            sides = walls @ self.weighted / np.linalg.norm(walls, axis=1)
            return max(float(np.where(np.isin(ALL, region), -sides, sides).max()), _ON_THE_BORDER)

        return min(REGIONS, key=violation)

    @property
    def projection(self) -> Floats:
        """The z-scores that count are 0 there, and the walls of the region give the others."""
        return np.where(np.isin(ALL, self.region), 0, self._walls(self.region) @ self.weighted)

    def region_probabilities(self) -> Floats:
        """The chance of each of REGIONS when every effect is at its margin.

        A region is where three normal variables are positive. For k of them, up to three, that has the
        chance (1 + (2/π)·Σ arcsin r_ij) / 2^k, where r_ij are their correlations.
        """
        probabilities = []
        for region in REGIONS:
            counts = np.isin(ALL, region)
            forms = np.where(counts, 1, -1)[:, None] * self._walls(region) * self.weights @ self.colouring
            # A weight of 0 can make a variable 0 itself, which is never positive and always "not positive".
            varies = np.linalg.norm(forms, axis=1) > 0
            units = forms[varies] / np.linalg.norm(forms[varies], axis=1, keepdims=True)
            angles = sum(np.arcsin(np.clip(one @ other, -1, 1)) for one, other in combinations(units, 2))
            probabilities.append((1 + 2 / np.pi * angles) / 2 ** len(units) if varies[counts].all() else 0.0)
        return np.maximum(probabilities, 0)

    def mixture(self) -> Floats:
        """The chance that 0, 1, 2 and 3 z-scores count. At equal weights, d² is then χ² with that many df."""
        return np.bincount([len(region) for region in REGIONS], self.region_probabilities()).astype(float)

    def flat_direction(self) -> tuple[Floats, float] | None:
        """The unit combination of the z-scores that hardly varies, and its standard deviation, if there is one."""
        values, vectors = np.linalg.eigh(self.correlation)
        least = vectors[:, 0] * np.sign(vectors[:, 0].sum() or 1)
        return (least, float(np.sqrt(max(values[0], 0)))) if values[0] < _FLAT else None

    def _possible(self, name: str) -> tuple[float, float]:
        """The range of one correlation, given the other two."""
        one, other = (getattr(self, field) for field in CORRELATIONS if field != name)
        half_range = float(np.sqrt((1 - one**2) * (1 - other**2)))
        return one * other - half_range, one * other + half_range

    def free_range(self, name: str) -> tuple[float, float]:
        """How far one correlation can move while the other two stay: hundredths strictly inside what is possible."""
        low, high = self._possible(name)
        low = max(np.floor(100 * low + 1.01) / 100, -MAX_RHO)
        high = min(np.ceil(100 * high - 1.01) / 100, MAX_RHO)
        return float(min(low, getattr(self, name))), float(max(high, getattr(self, name)))
