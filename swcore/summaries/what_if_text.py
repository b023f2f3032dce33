"""What the weights ask of each hypothesis, and what unknown correlations could change, as a sentence and a table."""

from collections.abc import Mapping

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.formatting import format_fixed, format_number, label, numbered
from swcore.common.messages import listed
from swcore.inference.registry import INTERSECTION_TESTS
from swcore.inputs.plan import TEST_NAMES, Plan, Test
from swcore.summaries.table import Column, Table, pvalues

SENSITIVITY = (
    "A sensitivity analysis, never the decision: the adjusted p-values if every pair of z-scores, each signed so that "
    "larger is better, had the correlation ρ. Choosing a column after seeing it gives up error control."
)


def needs_sentence(plan: Plan, needed: Floats) -> str:
    """What each hypothesis needs on its own under a plan's weights, and what weights are not."""
    shown = [f"z ≥ {format_fixed(z)}" if np.isfinite(z) else "the others’ help" for z in needed]
    needs = listed(f"{label([j])} needs {need}" for j, need in enumerate(shown))
    if len(set(shown)) == 1:
        needs = f"each needs {shown[0]}"
    sentence = f"On its own, {needs}. Zero weights do not make an order: for that, change the strategy."
    if INTERSECTION_TESTS[plan.test].weights_are_shares:
        return sentence
    return f"Weights multiply z-scores, and are not shares of α. {sentence}"


def sensitivity_table(names: tuple[str, ...], adjusted: Mapping[tuple[Test, float], Floats], alpha: float) -> Table:
    """A row for each test and hypothesis, and a column for each common correlation."""
    tests = list(dict.fromkeys(test for test, _ in adjusted))
    columns = []
    for rho in dict.fromkeys(rho for _, rho in adjusted):
        column = np.concatenate([adjusted[test, rho] for test in tests])
        columns.append(
            pvalues(f"ρ = {format_number(rho)}", column, alpha, group="Adjusted p, if the correlations were all")
        )
    test_column = Column("Test", [TEST_NAMES[test] for test in tests for _ in names])
    return Table([test_column, Column("Hypothesis", numbered(names) * len(tests)), *columns])
