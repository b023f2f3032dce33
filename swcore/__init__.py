"""Closed testing of one-sided hypotheses with the weighted signed Wald test.

The method is that of Pipper, Nordland and Holst (2025), arXiv:2511.07096. The names in `__all__`
are the public interface and keep working in every later release; the submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.1.0"

# Names load on first use, so that `signed-wald --help` does not wait for NumPy and SciPy.
_HOMES = {
    "Analysis": "analysis",
    "Assumptions": "design.assumptions",
    "Binary": "design.endpoints",
    "Continuous": "design.endpoints",
    "Count": "design.endpoints",
    "Design": "design.design",
    "Difference": "estimation.estimators.difference",
    "Estimates": "inputs.estimates",
    "Graph": "graphs.graph",
    "HazardRatio": "estimation.estimators.hazard_ratio",
    "InputError": "common.messages",
    "Looks": "inputs.looks",
    "Plan": "inputs.plan",
    "Rate": "estimation.estimators.rate",
    "RepeatedMeasures": "estimation.estimators.repeated_measures",
    "RestrictedMean": "estimation.estimators.restricted_mean",
    "Risk": "estimation.estimators.risk",
    "RiskByTime": "estimation.estimators.risk_by_time",
    "Rows": "reading.long_format",
    "TerminalScore": "estimation.estimators.terminal_score",
    "TerminalTrial": "paper.terminal_trial",
    "TimeToEvent": "design.endpoints",
    "closed_power": "planning.power",
    "closed_test": "inference.closure",
    "estimate_effects": "estimation.effects",
    "estimate_from_files": "from_files",
    "intersection_power": "planning.power",
    "intersection_test": "inference.closure",
    "join_subjects": "reading.joining",
    "optimal_weights": "planning.optimal_weights",
    "read_estimates": "paste.read_estimates",
    "read_table": "reading.read_table",
    "sample_size": "planning.sample_size",
    "sequential_test": "inference.sequential.sequential_test",
    "simulate_power": "paper.simulation",
}

# Type checkers and editors read these imports instead. To them, “X as X” marks a name as public.
if TYPE_CHECKING:
    from swcore.analysis import Analysis as Analysis
    from swcore.common.messages import InputError as InputError
    from swcore.design.assumptions import Assumptions as Assumptions
    from swcore.design.design import Design as Design
    from swcore.design.endpoints import Binary as Binary
    from swcore.design.endpoints import Continuous as Continuous
    from swcore.design.endpoints import Count as Count
    from swcore.design.endpoints import TimeToEvent as TimeToEvent
    from swcore.estimation.effects import estimate_effects as estimate_effects
    from swcore.estimation.estimators.difference import Difference as Difference
    from swcore.estimation.estimators.hazard_ratio import HazardRatio as HazardRatio
    from swcore.estimation.estimators.rate import Rate as Rate
    from swcore.estimation.estimators.repeated_measures import RepeatedMeasures as RepeatedMeasures
    from swcore.estimation.estimators.restricted_mean import RestrictedMean as RestrictedMean
    from swcore.estimation.estimators.risk import Risk as Risk
    from swcore.estimation.estimators.risk_by_time import RiskByTime as RiskByTime
    from swcore.estimation.estimators.terminal_score import TerminalScore as TerminalScore
    from swcore.from_files import estimate_from_files as estimate_from_files
    from swcore.graphs.graph import Graph as Graph
    from swcore.inference.closure import closed_test as closed_test
    from swcore.inference.closure import intersection_test as intersection_test
    from swcore.inference.sequential.sequential_test import sequential_test as sequential_test
    from swcore.inputs.estimates import Estimates as Estimates
    from swcore.inputs.looks import Looks as Looks
    from swcore.inputs.plan import Plan as Plan
    from swcore.paper.simulation import simulate_power as simulate_power
    from swcore.paper.terminal_trial import TerminalTrial as TerminalTrial
    from swcore.paste.read_estimates import read_estimates as read_estimates
    from swcore.planning.optimal_weights import optimal_weights as optimal_weights
    from swcore.planning.power import closed_power as closed_power
    from swcore.planning.power import intersection_power as intersection_power
    from swcore.planning.sample_size import sample_size as sample_size
    from swcore.reading.joining import join_subjects as join_subjects
    from swcore.reading.long_format import Rows as Rows
    from swcore.reading.read_table import read_table as read_table
else:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'swcore' has no attribute {name!r}")
        return getattr(import_module(f"swcore.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
