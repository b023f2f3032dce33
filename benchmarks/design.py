"""The speed of planning a trial. Each computation runs in a process of its own, so that every cache is cold.

Usage: python -m benchmarks.design WORK, which prints its seconds.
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


if __name__ == "__main__":
    start = time.perf_counter()
    WORK[sys.argv[1]]()
    print(time.perf_counter() - start)
