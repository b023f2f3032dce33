"""One arm's risk by a landmark, and its mean score, each made more precise by working models on all subjects.

These are the estimators of `estimate_truncatedscore` in the R package targeted, which the paper uses on FLOW. The
risk's influence values take the fitted models as known. Each function returns an estimate and its dfbeta.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import expit

from swcore.common.arrays import Flags, Floats, Ints
from swcore.estimation.models.cox import Cox
from swcore.estimation.models.regression import logistic
from swcore.estimation.models.terms import Terms, cross, dense, indicators

# A sum of terms exp(−c·exp(η)) is analytic and bounded for |Im η| < π/2. On a piece of width 2, Chebyshev
# interpolation therefore gains a factor of 3.4 with each node, and 24 nodes leave an error of about 1e-12.
_PIECE = 2.0
_NODES = chebyshev.chebpts1(24)


def censoring_hazards(time: Floats, censored: Flags, arm: Ints, at: float) -> tuple[Floats, Floats]:
    """The censoring times before `at`, and a row for each arm with its hazard steps, from one Cox fit on the arm."""
    if not (censored & (time < at)).any():
        return np.zeros(0), np.zeros((arm.max() + 1, 0))
    arms = np.unique(arm[censored])  # In any other the hazard is 0, which a fit would only approach.
    rows = np.isin(arm, arms)
    terms = Terms(dense(indicators(arm[rows]))[:, arms[1:]], ["the arm, in the model of censoring,"] * (len(arms) - 1))
    fit = Cox(terms, time[rows], censored[rows])
    before = fit.times < at
    hazards = np.zeros((arm.max() + 1, before.sum()))
    hazards[arms] = np.outer(np.exp(np.r_[0, fit.beta]), fit.hazard_steps()[before])
    return fit.times[before], hazards


def augmented_risk(
    terms: Terms, time: Floats, event: Flags, in_arm: Flags, at: float, times: Floats, steps: Floats
) -> tuple[float, Floats]:
    """The risk by `at`, from a Cox fit in that arm and weights from the hazard of censoring: its `steps` at `times`."""
    terms = terms.only(np.arange(len(terms.variables)) > 0)
    time, event = time[in_arm], event[in_arm]
    fit = Cox(terms.rows(in_arm), time, event)
    eta = terms.matrix @ fit.beta
    hazard = np.r_[0, np.cumsum(fit.hazard_steps())]
    by_landmark = hazard[np.searchsorted(fit.times, at, side="right")]
    predicted = -np.expm1(-by_landmark * np.exp(eta))

    uncensored = np.exp(-np.r_[0, np.cumsum(steps)])  # G(u−) at each censoring time u, and then after the last
    before, through = (hazard[np.searchsorted(fit.times, times, side=side)] for side in ("left", "right"))

    def still_to_come(eta: Floats, u: Ints | slice) -> Floats:
        """[S(u|X) − S(τ|X)] / [S(u−|X)·G(u−)] at the censoring times with the places `u`."""
        rate = np.exp(eta)
        chance = np.exp(-rate * (through - before)[u]) - np.exp(-rate * (by_landmark - before[u]))
        return np.asarray(chance / uncensored[:-1][u])

    arm_eta = eta[in_arm]
    place = np.searchsorted(times, time)
    observed = (event & (time <= at)) / uncensored[place]
    lost = ~event & (time < at)
    observed[lost] += still_to_come(arm_eta[lost], place[lost])
    # Each subject needs a running sum up to its time, at its η. That would take a table of subjects by times,
    # so the sums are formed at a few values of η and interpolated.
    reached = np.searchsorted(times, time, side="right")
    pieces = np.floor(arm_eta / _PIECE)
    for piece in np.unique(pieces):
        rows = pieces == piece
        nodes = (piece + (_NODES[:, None] + 1) / 2) * _PIECE
        sums = np.pad(np.cumsum(still_to_come(nodes, slice(None)) * steps, axis=1), ((0, 0), (1, 0)))
        series = np.linalg.solve(chebyshev.chebvander(_NODES, len(_NODES) - 1), sums[:, reached[rows]])
        observed[rows] -= chebyshev.chebval(2 * (arm_eta[rows] / _PIECE - piece) - 1, series, tensor=False)

    psi = predicted.copy()
    psi[in_arm] += (observed - predicted[in_arm]) / in_arm.mean()
    return float(psi.mean()), (psi - psi.mean()) / len(psi)


def augmented_score(terms: Terms, score: Floats, in_arm: Flags) -> tuple[float, Floats]:
    """The mean of the scores that are not NaN, corrected by the arm's fits of the score and of its being observed."""
    scored = in_arm & ~np.isnan(score)
    mean = score[scored].mean()
    x = terms.rows(scored).matrix
    predicted = terms.matrix @ np.linalg.solve(cross(x), x.T @ (score[scored] - mean))
    everyone = scored.sum() == in_arm.sum()
    chance = 1.0 if everyone else expit(terms.matrix @ logistic(terms.rows(in_arm), scored[in_arm].astype(float)))
    xi = (np.where(scored, score - mean, 0) - (in_arm - in_arm.mean()) * chance * predicted) / scored.mean()
    return float(mean + xi.mean()), (xi - xi.mean()) / len(xi)
