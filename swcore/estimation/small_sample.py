"""Larger variances and degrees of freedom for small trials, which make an unadjusted difference Welch's test."""

from dataclasses import replace

import numpy as np

from swcore.common.messages import InputError, shown
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast, SmallSampleWarning

SMALL_ARM = 50
"""The correction is recommended where an arm has fewer subjects."""

_ALONE = 1e-10  # A subject alone in a category has leverage 1 and a residual of 0, but for rounding.


def corrected(contrast: Contrast, arms: Arms) -> tuple[Contrast, float]:
    """The contrast with its influence values enlarged, and Satterthwaite's degrees of freedom over the arms.

    Least-squares residuals are divided by √(1 − leverage), which is HC2. Other influence values are scaled by
    √(n/(n − 1)), for the n subjects used in their arm.
    """
    sizes = np.bincount(arms.codes[contrast.used], minlength=len(arms.labels))
    if (sizes == 1).any():
        raise InputError(
            f"{shown(contrast.name)} has one subject in an arm, too few for degrees of freedom. Remove the estimate."
        )
    freedom = np.maximum(sizes - 1, 1)
    if contrast.leverage:
        leverage = np.zeros(len(contrast.used))
        leverage[contrast.used] = contrast.leverage()
        influence = contrast.influence / np.sqrt(np.where(1 - leverage > _ALONE, 1 - leverage, np.inf))
    else:
        influence = contrast.influence * np.sqrt(sizes / freedom)[arms.codes]
    variances = np.bincount(arms.codes, influence**2)
    fractions = variances / variances.sum()
    df = max(1 / float((fractions**2 / freedom).sum()), 1)
    method = "HC2" if contrast.leverage else "scaled by n/(n − 1) in each arm"
    note = (
        f"{shown(contrast.name)} estimates its variance for a small sample ({method}), on {df:.1f} degrees of freedom."
    )
    warnings = tuple(
        each.once_corrected if isinstance(each, SmallSampleWarning) else each for each in contrast.warnings
    )
    return replace(contrast, influence=influence, notes=(*contrast.notes, note), warnings=warnings), df


def corrected_standard_error(contrast: Contrast) -> str:
    """The words for the contrast's standard error once it is corrected."""
    assert contrast.method
    kind = "Robust sandwich (HC2)"
    if not contrast.leverage:
        kind = f"{contrast.method.standard_error}, with variances scaled by n/(n − 1) in each arm"
    return f"{kind}; Satterthwaite’s degrees of freedom"


def is_small(contrast: Contrast, arms: Arms) -> bool:
    """Whether the correction is recommended."""
    sizes = np.bincount(arms.codes[contrast.used])
    return bool(sizes[sizes > 0].min() < SMALL_ARM)
