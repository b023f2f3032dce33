"""A model for repeated measures: each visit has its own coefficients, and REML fits an unstructured covariance.

statsmodels has no such model: MixedLM's residuals are independent, and GEE does not use REML. Subjects with the same
visits share one weight matrix, so the fit needs only each such pattern's cross products.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from swcore.common.arrays import Flags, Floats
from swcore.common.progress import Progress
from swcore.estimation.models.newton import NoFitError
from swcore.estimation.models.terms import Matrix, cross

_MOST_STEPS = 500  # Fisher scoring converges linearly: in about ten steps, unless a visit has very few subjects
_MOST_HALVINGS = 20
_CONVERGED = 1e-9  # of the covariance, with each visit's values standardised
_SINGULAR = 1e-8  # an eigenvalue of that covariance
_ROUNDING = 1e-11  # of the deviance, for each value
_MOST_CELLS = 30_000_000  # of the patterns' cross products: 240 MB


@dataclass(frozen=True, eq=False)
class _Patterns:
    """For each pattern of visits: which `pairs` of visits it has, its number of subjects, and XᵀX, XᵀY and YᵀY."""

    pairs: Flags
    sizes: Floats
    xx: Floats
    xy: Floats
    yy: Floats


@dataclass(frozen=True, eq=False)
class _Fit:
    """Generalised least squares under one covariance. `inverse` is that of the information, by visit and term."""

    deviance: float
    weights: Floats
    beta: Floats
    inverse: Floats
    squares: Floats


def repeated_measures(
    matrix: Matrix, values: Floats, kept: Flags, effects: int, progress: Progress
) -> tuple[Floats, Floats]:
    """The last visit's last `effects` coefficients, and their dfbeta, which gives the cluster sandwich CR0.

    `values` has a column a visit and NaN where one was missed. `kept` has a row a visit, and says which terms it has.
    """
    seen = ~np.isnan(values)
    scale = np.nanstd(values, axis=0)
    y = np.where(seen, (values - np.nanmean(values, axis=0)) / scale, 0)
    _, pattern, sizes = np.unique(seen @ 2 ** np.arange(len(scale)), return_inverse=True, return_counts=True)
    if len(sizes) * matrix.shape[1] ** 2 > _MOST_CELLS:
        raise NoFitError(f"{matrix.shape[1]} terms are too many for its {len(sizes):,} patterns of missed visits")
    groups = np.split(np.argsort(pattern, kind="stable"), np.cumsum(sizes)[:-1])
    patterns = _Patterns(
        np.array([np.outer(seen[rows[0]], seen[rows[0]]) for rows in groups]),
        sizes.astype(float),
        np.array([cross(matrix[rows]) for rows in groups]),
        np.array([matrix[rows].T @ y[rows] for rows in groups]),
        np.array([y[rows].T @ y[rows] for rows in groups]),
    )
    fit = _reml(patterns, kept, _ROUNDING * seen.sum(), progress)
    residuals = y - matrix @ fit.beta.T
    for rows, weights in zip(groups, fit.weights, strict=True):
        residuals[rows] = residuals[rows] @ weights
    dfbeta = [((matrix @ fit.inverse[-1, j].T) * residuals).sum(axis=1) for j in range(-effects, 0)]
    return scale[-1] * fit.beta[-1, -effects:], scale[-1] * np.column_stack(dfbeta)


def _reml(patterns: _Patterns, kept: Flags, slack: float, progress: Progress) -> _Fit:
    """Fisher scoring on the covariance, with steps halved until the restricted likelihood rises."""
    visits = len(kept)
    covariance = np.eye(visits)
    done = 0.0
    progress(done)
    fit = _fit(covariance, patterns, kept)
    for _ in range(_MOST_STEPS):
        if fit is None:
            break
        w = fit.weights
        # REML adds to the residuals' cross products what estimating the coefficients has taken from them.
        squares = fit.squares + np.tensordot(patterns.xx, fit.inverse, ([1, 2], [1, 3]))
        score = (w @ squares @ w).sum(axis=0) - np.tensordot(patterns.sizes, w, 1)
        information = np.tensordot(w * patterns.sizes[:, None, None], w, (0, 0)).transpose(0, 2, 1, 3)
        # Least squares leaves alone the covariance of two visits that no subject has together.
        step = np.linalg.lstsq(information.reshape(visits**2, -1), score.ravel())[0].reshape(visits, visits)
        step = (step + step.T) / 2
        if np.abs(step).max() < _CONVERGED:
            return fit
        # The steps shrink by about the same factor each time, so their logarithm measures the work done.
        done = max(done, np.log(np.abs(step).max()) / np.log(_CONVERGED))
        progress(done)
        for halvings in range(_MOST_HALVINGS):
            trial = covariance + step / 2**halvings
            new = _fit(trial, patterns, kept)
            if new and new.deviance <= fit.deviance + slack:
                break
        else:
            break
        covariance, fit = trial, new
    raise NoFitError(
        "the covariance of its visits does not settle, as when one visit follows exactly from the others or from a "
        "covariate, or has too few subjects"
    )


def _fit(covariance: Floats, patterns: _Patterns, kept: Flags) -> _Fit | None:
    """The fit under this covariance, or None if some pattern's covariance is not positive definite."""
    padded = np.where(patterns.pairs, covariance, np.eye(len(covariance)))
    eigenvalues = np.linalg.eigvalsh(padded)
    if eigenvalues.min() < _SINGULAR:
        return None
    weights = np.linalg.inv(padded) * patterns.pairs
    free = np.ix_(kept.ravel(), kept.ravel())
    information = np.tensordot(weights, patterns.xx, (0, 0)).transpose(0, 2, 1, 3).reshape(kept.size, -1)
    try:
        factor = linalg.cho_factor(information[free])
    except linalg.LinAlgError:
        return None
    right = (patterns.xy @ weights).sum(axis=0).T
    beta, inverse = np.zeros(kept.shape), np.zeros(information.shape)
    beta[kept] = linalg.cho_solve(factor, right[kept])
    inverse[free] = linalg.cho_solve(factor, np.eye(kept.sum()))
    fitted_by_observed = beta @ patterns.xy
    squares = patterns.yy - fitted_by_observed - fitted_by_observed.transpose(0, 2, 1) + beta @ patterns.xx @ beta.T
    deviance = patterns.sizes @ np.log(eigenvalues).sum(axis=1) + (weights * squares).sum()
    deviance += 2 * np.log(np.diag(factor[0])).sum()
    return _Fit(float(deviance), weights, beta, inverse.reshape(kept.shape * 2), squares)
