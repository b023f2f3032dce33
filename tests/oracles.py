"""Second algorithms and closed forms that share no numerics with swcore, and random problems to try them on."""

import numpy as np
from scipy import integrate, optimize, stats


def ar1(count, rho):
    return rho ** np.abs(np.subtract.outer(np.arange(count), np.arange(count)))


def random_correlation(rng, count, spare=None):
    """With correlations of both signs; fewer `spare` degrees of freedom bring it nearer to singular."""
    factors = rng.normal(size=(count, count + (spare or rng.integers(2, 12)))) + rng.choice([0, 0.5, 1.2])
    unit = factors / np.linalg.norm(factors, axis=1, keepdims=True)
    return unit @ unit.T


def random_weights(rng, count):
    return rng.dirichlet(np.full(count, rng.choice([1, 5, 50])))


def solver_statistic(x, corr):
    """The primal problem, min (x − v)ᵀR⁻¹(x − v) over v ≤ 0, by SciPy's bounded least squares."""
    whiten = np.linalg.inv(np.linalg.cholesky(corr))
    return 2 * optimize.lsq_linear(whiten, whiten @ x, bounds=(-np.inf, 0), method="bvls", tol=1e-14).cost


def chi_bar_tail(weights, t):
    return sum(weight * stats.chi2.sf(t, df) for df, weight in enumerate(weights) if df)


def triple_chi_bar_weights(corr):
    """Kudô's arcsine weights for three hypotheses."""

    def orthant(matrix):
        scale = np.sqrt(np.diag(matrix))
        return 1 / 8 + np.arcsin((matrix / np.outer(scale, scale))[np.triu_indices(3, 1)]).sum() / (4 * np.pi)

    none, three = orthant(corr), orthant(np.linalg.inv(corr))
    return [none, 0.5 - three, 0.5 - none, three]


def pair_tail(t, rho, weights):
    """P(Q ≥ t) by adaptive quadrature over z1, of the chance that z2 is beyond the boundary."""
    c, root = np.sqrt(t), np.sqrt(1 - rho**2)

    def beyond(z1):
        x1 = weights[0] * z1
        x2 = c if x1 <= rho * c else rho * x1 + root * np.sqrt(max(t - x1**2, 0))
        return stats.norm.pdf(z1) * stats.norm.sf((x2 / weights[1] - rho * z1) / root)

    end = c / weights[0]
    cuts = np.unique(np.clip([*np.arange(-40, 41, 4), rho * end, rho * c / weights[1]], -40, min(end, 40)))
    return (
        stats.norm.sf(end)
        + integrate.quad(beyond, cuts[0], cuts[-1], points=cuts, epsabs=0, epsrel=1e-11, limit=500)[0]
    )


def lattice_tail(t, corr, weights, points=1 << 18):
    """P(Q ≥ t) for three hypotheses, by the exact radial tail on a Fibonacci lattice of directions."""
    i = np.arange(points) + 0.5
    height, turn = 1 - 2 * i / points, np.pi * (1 + np.sqrt(5)) * i
    ring = np.sqrt(1 - height**2)
    x = weights[:, None] * (np.linalg.cholesky(corr) @ [ring * np.cos(turn), ring * np.sin(turn), height])
    q = np.full(points, 1e-300)
    for face in ([0], [1], [2], [0, 1], [0, 2], [1, 2], [0, 1, 2]):
        dual = np.linalg.inv(corr[np.ix_(face, face)]) @ x[face]
        q = np.maximum(q, (dual * x[face]).sum(axis=0) * (dual >= 0).all(axis=0))
    r = np.sqrt(t) / np.sqrt(np.maximum(q, t / 1e4))
    return np.mean(2 * stats.norm.sf(r) + 2 * r * stats.norm.pdf(r))


def independent_tail(t, weights):
    """P(Σ w²·max(z, 0)² ≥ t) for independent z, by inverting the moment generating function on a parabola."""
    squares = np.asarray(weights) ** 2 / t
    pole = 0.5 / squares.max()
    gap = min(pole / 2, len(squares) / 2)
    step = 0.01
    u = np.arange(0.5, np.arcsinh(16 / np.sqrt(gap)) / step) * step
    y = gap * np.sinh(u)
    s, ds = pole - gap + 1j * y + y**2 / (4 * gap), (1j + y / (2 * gap)) * gap * np.cosh(u)
    transform = np.prod(0.5 + 0.5 / np.sqrt(1 - 2 * np.outer(s, squares)), axis=1)
    return float((transform * np.exp(-s) / s * ds).imag.sum() * step / np.pi)


def one_factor_union(limits, loadings):
    """P(some z_j ≥ limit_j) where corr(z_i, z_j) = loading_i·loading_j, by quadrature over the common factor."""
    factor = np.linspace(-14, 14, 1401)[:, None]
    none = stats.norm.logcdf((limits - loadings * factor) / np.sqrt(1 - loadings**2)).sum(axis=1)
    return float(-np.expm1(none) @ stats.norm.pdf(factor[:, 0]) * 0.02)
