"""The speed of planning a trial. Each computation runs in a process of its own, so that every cache is cold.

Usage: python -m benchmarks.design
"""

import statistics
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from swcore import (
    Assumptions,
    Binary,
    Continuous,
    Count,
    Design,
    Graph,
    Plan,
    TimeToEvent,
    optimal_weights,
    sample_size,
)
from swcore.planning.strategies import compare, power_curves
from tests.oracles import ar1

FOUR = Assumptions(
    Design.from_endpoints(
        [Continuous(-4, 18), Binary(0.32, 0.24), TimeToEvent(0.75, 0.4), Count(1.2, 0.8, dispersion=0.5)], ar1(4, 0.5)
    ),
    Plan(direction="lower", graph=Graph.holm([4, 3, 2, 1])),
)
EIGHT = Design(np.random.default_rng(0).permutation(np.linspace(1.6, 3.2, 8)), ar1(8, 0.5))
WORK = {
    "size": lambda: sample_size(FOUR.design, FOUR.plan),
    "comparison": lambda: power_curves(FOUR.design, compare(replace(FOUR, success="expected"))),
    "weights": lambda: optimal_weights(EIGHT, 1),
}


def seconds(name, runs):
    command = [sys.executable, "-m", "benchmarks.design", name]
    root = Path(__file__).parents[1]
    return statistics.median(float(subprocess.check_output(command, cwd=root)) for _ in range(runs))


def rows(unit):
    """Yields (work, target, measured, met). `unit` is the baseline's seconds for ten hypotheses.

    The four hypotheses are a continuous, a binary, a time-to-event and a count endpoint with AR(1) correlation 0.5, on
    Holm's graph with weights 4, 3, 2, 1, under the signed Wald test. The comparison sizes nine strategies and draws
    their curves. The eight have mean z-scores from 1.6 to 3.2, shuffled, and the same correlation.
    """
    for name, work, limit in (
        ("size", "Sample size, 4 hypotheses on a graph", 1),
        ("comparison", "The Design page's whole comparison for those", 3),
    ):
        taken = seconds(name, 5)
        yield work, f"{limit} s", f"{taken:.2f} s", taken <= limit
    taken = seconds("weights", 3)
    yield (
        "`optimal_weights`, 8 hypotheses",
        "0.75 units",
        f"{taken / unit:.2f} units ({taken:.1f} s)",
        taken <= 0.75 * unit,
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        start = time.perf_counter()
        WORK[sys.argv[1]]()
        print(time.perf_counter() - start)
    else:
        from benchmarks.performance import unit

        for row in rows(unit()):
            print(*row, sep=" | ", flush=True)
