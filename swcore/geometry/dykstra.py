"""The steps of Dykstra's projections, the paper's algorithm, for the pictures.

It works in the whitened space u = R^(−1/2)·x, where the null is the intersection of the half-spaces
K_j = {u: (R^(1/2)·u)_j ≤ 0}.
"""

from dataclasses import dataclass

import numpy as np

from swcore.common.arrays import Floats
from swcore.numerics.matrices import regular

LEAST_EIGENVALUE = 1e-10  # a singular R is drawn as this close to singular
# The path is drawn until a round moves it by far less than a pixel, which at |ρ| = 0.99 takes hundreds.
DRAWN_TOLERANCE, DRAWN_ROUNDS = 1e-4, 1000


@dataclass(frozen=True)
class DykstraPath:
    """The point after each step, and the paper's increment Δ that led to it. Steps take the half-spaces in turn."""

    points: Floats
    increments: Floats


def matrix_power(corr: Floats, power: float) -> Floats:
    """The symmetric root R^power."""
    values, vectors = np.linalg.eigh(regular(corr, LEAST_EIGENVALUE))
    result: Floats = (vectors * values**power) @ vectors.T
    return result


def dykstra_path(start: Floats, root: Floats, tolerance: float = DRAWN_TOLERANCE) -> DykstraPath:
    """Every step from one whitened point towards its projection. `root` is R^(1/2), whose rows have length 1.

    A step first takes back the latest increment for its half-space, and then projects onto that half-space again.
    """
    point, latest = start, np.zeros_like(root)
    points, increments = [], []
    for _ in range(DRAWN_ROUNDS):
        before = latest.copy()
        for j, normal in enumerate(root):
            released = point - latest[j]
            latest[j] = -max(normal @ released, 0) * normal
            point = released + latest[j]
            points.append(point)
            increments.append(point - released)
        if np.abs(latest - before).max() <= tolerance:
            break
    return DykstraPath(np.array(points), np.array(increments))
