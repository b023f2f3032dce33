"""The large-sample distribution of the score test of two risks, whose standard error is taken under the null.

Farrington and Manning (1990), Statistics in Medicine 9, 1447–1454. With no margin it is the chi-squared test.
"""

import math
from functools import lru_cache

from scipy.optimize import minimize_scalar
from scipy.special import logit, xlog1py, xlogy

from swcore.design.endpoints import Binary


@lru_cache(maxsize=256)  # every strategy of a design asks for the same
def score_statistic(endpoint: Binary, margin: float, treated_share: float) -> tuple[float, float]:
    """The drift d/√V₁ and the standard deviation √(V₁/V₀), with which z = √(V₁/V₀)·(N + √n·d/√V₁).

    d is the contrast against the margin, V₁ its per-subject variance at the assumed risks, and V₀ that at the most
    likely risks on the margin. n counts the analysed subjects of the two arms.
    """

    def variance(treated: float, control: float) -> float:
        of_treated, of_control = treated * (1 - treated), control * (1 - control)
        if endpoint.scale == "odds ratio":
            of_treated, of_control = 1 / of_treated, 1 / of_control
        elif endpoint.scale == "ratio":
            of_control *= margin**2
        return of_treated / treated_share + of_control / (1 - treated_share)

    if endpoint.scale == "odds ratio":
        contrast = float(logit(endpoint.treated) - logit(endpoint.control)) - math.log(margin)
    else:
        contrast = endpoint.treated - endpoint.treated_risk(endpoint.control, margin)
    assumed = variance(endpoint.treated, endpoint.control)
    under_null = variance(*_risks_on_margin(endpoint, margin, treated_share))
    return contrast / math.sqrt(assumed), math.sqrt(assumed / under_null)


def _risks_on_margin(endpoint: Binary, margin: float, treated_share: float) -> tuple[float, float]:
    """The treated and control risks on the margin that maximise the expected log-likelihood, which has one peak."""

    def log_likelihood(assumed: float, risk: float) -> float:
        return float(xlogy(assumed, risk) + xlog1py(1 - assumed, -risk))

    def loss(control: float) -> float:
        of_treated = log_likelihood(endpoint.treated, endpoint.treated_risk(control, margin))
        return -treated_share * of_treated - (1 - treated_share) * log_likelihood(endpoint.control, control)

    # The control risks for which the treated risk on the margin lies between 0 and 1.
    bounds = (0.0, 1.0)
    if endpoint.scale == "difference":
        bounds = max(0, -margin), min(1, 1 - margin)
    elif endpoint.scale == "ratio":
        bounds = 0, min(1, 1 / margin)
    control = float(minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-15}).x)
    return endpoint.treated_risk(control, margin), control
