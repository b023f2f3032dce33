"""From estimates and a plan to the z-scores and correlations on which every test works."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls

from swcore.inputs.checks import listed, shown
from swcore.inputs.covariance import correlation
from swcore.inputs.errors import InputError
from swcore.inputs.plan import Plan
from swcore.inputs.types import Floats, Key

_NO_VARIANCE = 1e-8
_LARGEST_Z = 1e50


def standardise(theta: Floats, covariance: Floats, names: Sequence[str], plan: Plan) -> tuple[Floats, Floats]:
    """The z-scores against the margins, signed so that larger is better, and their correlation."""
    plan.check_order(names)
    signs = plan.signs_for(len(names))
    with np.errstate(over="ignore"):
        z = signs * (theta - plan.margins_for(len(names))) / np.sqrt(np.diag(covariance))
    for name, score in zip(names, z, strict=True):
        if abs(score) > _LARGEST_Z:
            raise InputError(f"{shown(name)} lies {score:.3g} standard errors from its margin. Check their units.")
    corr = correlation(covariance) * np.outer(signs, signs)
    corr[corr > 1 - 1e-15] = 1
    if culprits := cancelling(corr):
        raise InputError(
            f"{listed(shown(names[j]) for j in culprits)} cancel exactly: with their directions of benefit, a sum of "
            "them has no variance (as with a correlation of −1), so the statistic is unbounded. Remove one of them, "
            "or check their directions and correlations."
        )
    return z + 0.0, corr


def cancelling(corr: Floats) -> Key:
    """The hypotheses in a non-negative combination of the z-scores that has no variance, if there is one."""
    values, vectors = np.linalg.eigh(corr)
    if values[0] > len(corr) * _NO_VARIANCE:
        return ()
    root = (vectors * np.sqrt(np.maximum(values, 0))).T
    mix, _ = nnls(np.vstack([root, np.ones(len(corr))]), np.append(np.zeros(len(corr)), 1), maxiter=10_000)
    return tuple(np.flatnonzero(mix > 1e-4).tolist()) if mix @ corr @ mix < _NO_VARIANCE else ()
