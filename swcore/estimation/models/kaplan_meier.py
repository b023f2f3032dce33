"""Kaplan–Meier and Aalen–Johansen estimates in one arm, with their infinitesimal jackknife.

Both are functions of the hazards h = events / at risk. A subject's dfbeta is the sum over times of the estimate's
derivative in h, times (its event indicator − h, while it is at risk) / at risk. Running sums give that for all.
"""

import numpy as np

from swcore.common.arrays import Flags, Floats


class KaplanMeier:
    """The `survival` just after each of the distinct `times`, at which `at_risk` subjects are still followed.

    `incidence` is the risk by then of an event that is `of_cause`. By default all are, and it is 1 − survival.
    """

    def __init__(self, time: Floats, event: Flags, of_cause: Flags | None = None) -> None:
        self.times, self._place, leaving = np.unique(time, return_inverse=True, return_counts=True)
        self.at_risk = np.cumsum(leaving[::-1])[::-1]
        self._event = event
        self._of_cause = event if of_cause is None else of_cause
        self.survival: Floats = np.cumprod(1 - self._hazard(event), dtype=np.float64)
        self._before = np.r_[1, self.survival[:-1]]
        self.incidence: Floats = np.cumsum(self._before * self._hazard(self._of_cause))

    def risk(self, at: float) -> tuple[float, Floats]:
        """The incidence by the time `at`, inclusive, and its dfbeta."""
        within = self.times <= at
        risk = self.incidence[within].max(initial=0)
        direct = self._dfbeta(self._before * within, self._of_cause)
        return float(risk), direct - self._through_survival(np.where(within, risk - self.incidence, 0))

    def restricted_mean(self, until: float) -> tuple[float, Floats]:
        """The area under the survival curve up to `until`, and its dfbeta."""
        areas = self.survival * np.diff(np.minimum(self.times, until), append=until)
        later = np.cumsum(areas[::-1])[::-1]
        return float(min(self.times[0], until) + later[0]), -self._through_survival(later)

    def _through_survival(self, later: Floats) -> Floats:
        """How much an estimate loses, if its part `later` than each time is proportional to 1 − h at that time."""
        surviving = 1 - self._hazard(self._event)
        return self._dfbeta(np.divide(later, surviving, out=np.zeros(len(later)), where=surviving > 0), self._event)

    def _dfbeta(self, derivative: Floats, event: Flags) -> Floats:
        weight = derivative / self.at_risk
        return event * weight[self._place] - np.cumsum(weight * self._hazard(event))[self._place]

    def _hazard(self, event: Flags) -> Floats:
        return np.bincount(self._place, event) / self.at_risk
