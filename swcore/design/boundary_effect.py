"""The estimate at which an endpoint's test gives a stated z-score."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit

from swcore.design.endpoints import Binary, Continuous, Count, Endpoint, TimeToEvent
from swcore.design.score_test import score_statistic
from swcore.inputs.scales import z_to_t

_FARTHEST = 20.0  # a log odds or log rate ratio beyond which an arm has no events, or only events, in any trial
# From the margin, on that scale. A Wald statistic falls again far out, so the search takes short steps first.
_DISTANCES = np.geomspace(0.05, 2 * _FARTHEST, 20)


def boundary_effect(endpoint: Endpoint, treated_share: float, margin: float, z: float, information: float) -> float:
    """The effect whose z-score against the margin is `z`, which is negative for an effect below it; NaN if none is.

    Effect and margin are as a person reads them. `information` is the events of a time to event, and otherwise the
    analysed subjects of the two arms. The control arm and any standard deviation or dispersion are as assumed.
    """
    if isinstance(endpoint, Binary | Count) and z != 0:
        return _solved(endpoint, treated_share, margin, z / math.sqrt(information))
    if isinstance(endpoint, TimeToEvent):
        return margin * math.exp(z / math.sqrt(treated_share * (1 - treated_share) * information))
    if isinstance(endpoint, Continuous) and endpoint.test == "t":
        if information * min(treated_share, 1 - treated_share) <= 1:  # an arm has no standard deviation
            return math.nan
        z = float(z_to_t(np.array([z]), [_degrees_of_freedom(endpoint, treated_share, information)])[0])
    return margin + z * math.sqrt(_variance(endpoint, treated_share) / information)


def _variance(endpoint: Endpoint, treated_share: float) -> float:
    treated, control = endpoint.variances(treated_share)
    return treated / treated_share + control / (1 - treated_share)


def _degrees_of_freedom(endpoint: Continuous, treated_share: float, subjects: float) -> float:
    """Those of the two-sample t-test or, if the standard deviations differ, of Welch's."""
    arms = subjects * np.array([treated_share, 1 - treated_share])
    if not endpoint.sd_treated:
        return subjects - 2
    parts = np.array(endpoint.variances(treated_share)) / arms
    return float(parts.sum() ** 2 / (parts**2 / (arms - 1)).sum())


def _solved(endpoint: Binary | Count, treated_share: float, margin: float, wanted: float) -> float:
    """The effect whose z-score for one subject is `wanted`, where the standard error depends on the effect.

    The search is over x, which is the log odds of the treated risk, or the log rate ratio.
    """

    def observed_at(x: float) -> Binary | Count:
        if isinstance(endpoint, Binary):
            return replace(endpoint, treated=float(expit(x)))
        return endpoint.with_effect(math.exp(x))

    def excess(x: float) -> float:
        """Positive beyond the boundary."""
        observed = observed_at(x)
        if isinstance(observed, Binary) and observed.test == "score":
            drift, sd = score_statistic(observed, margin, treated_share)
            return drift * sd / wanted - 1
        contrast = math.log(observed.effect / margin) if observed.is_ratio else observed.effect - margin
        return contrast / math.sqrt(_variance(observed, treated_share)) / wanted - 1

    if isinstance(endpoint, Binary):
        start = float(logit(np.clip(endpoint.treated_risk(endpoint.control, margin), 0, 1)))
    else:
        start = math.log(margin)
    start = min(max(start, -_FARTHEST), _FARTHEST)
    if excess(start) < 0:
        for end in np.clip(start + np.copysign(_DISTANCES, wanted), -_FARTHEST, _FARTHEST):
            if excess(end) > 0:
                return observed_at(brentq(excess, start, end, xtol=1e-8)).effect
    return math.nan
