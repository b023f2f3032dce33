"""What a picture of an endpoint shows, apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swcore.common.arrays import Floats
from swcore.estimation.compared_arms import Arms


@dataclass(frozen=True, eq=False)
class Curves:
    """For each arm, control first: the distinct `times`, the curve's `heights` just after them, and those `at_risk`."""

    time_title: str
    title: str
    times: list[Floats]
    heights: list[Floats]
    at_risk: list[Floats]
    start: float
    landmark: float | None = None


@dataclass(frozen=True, eq=False)
class Means:
    """A row an arm, control first, and a column a visit: the `means`, their standard `errors` and the `subjects`.

    The columns are points `over_time`, or else different measures.
    """

    title: str
    visits: list[str]
    means: Floats
    errors: Floats
    subjects: Floats
    over_time: bool = False


Picture = Curves | Means


def means_by_visit(title: str, visits: Sequence[str], values: Floats, arms: Arms, per: Floats | None = None) -> Means:
    """The means of the `values` that are not NaN, which have a column a visit; or their sums `per` some exposure."""
    means, errors, subjects = np.full((3, len(arms.labels), len(visits)), np.nan)
    per = np.ones(len(values)) if per is None else per
    for code, visit in np.ndindex(means.shape):
        rows = (arms.codes == code) & ~np.isnan(values[:, visit] + per)
        outcome, exposure = values[rows, visit], per[rows]
        subjects[code, visit] = len(outcome)
        if len(outcome):
            means[code, visit] = outcome.sum() / exposure.sum()
        if len(outcome) > 1:
            residuals = outcome - means[code, visit] * exposure
            errors[code, visit] = residuals.std(ddof=1) * np.sqrt(len(outcome)) / exposure.sum()
    return Means(title, [str(visit) for visit in visits], means, errors, subjects)
