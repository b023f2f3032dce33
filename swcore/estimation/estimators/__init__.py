"""A file for each kind of endpoint. Each defines an `ESTIMATOR`, and is registered here in the order of the page."""

from importlib import import_module

from swcore.estimation.estimators.estimator import Estimator

_MODULES = (
    "difference",
    "repeated_measures",
    "risk",
    "rate",
    "hazard_ratio",
    "risk_by_time",
    "restricted_mean",
    "terminal_score",
)

ESTIMATORS: dict[str, Estimator] = {module: import_module(f"{__name__}.{module}").ESTIMATOR for module in _MODULES}
