"""One computation, timed in a process of its own so that every cache is cold. Prints its figures as JSON.

Usage: python -m benchmarks.workloads NAME [ARGUMENT …]
"""

import json
import resource
import sys
import time
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtr

from swcore import (
    Difference,
    Estimates,
    Plan,
    closed_power,
    closed_test,
    estimate_effects,
    optimal_weights,
    read_table,
    sample_size,
)
from swcore.examples import APPENDIX, THIRD_STUDY
from swcore.geometry.dykstra import simulated_test
from swcore.planning.comparison import PAPER_CORRELATIONS, Comparison
from swcore.planning.studies import rerun_tables
from tests import oracles


def family(count):
    """The appendix's trial, or z-scores from 1.6 to 3.2 with AR(1) correlation 0.5; unequal weights."""
    if count == 3:
        return APPENDIX.estimates, Plan(weights=[0.2, 0.4, 0.4])
    rng = np.random.default_rng(0)
    return Estimates(rng.permutation(np.linspace(1.6, 3.2, count)), oracles.ar1(count, 0.5)), Plan(
        weights=rng.permutation(np.linspace(1, 3, count))
    )


def ours(count):
    estimates, plan = family(int(count))
    yield
    result = closed_test(estimates, plan)
    decisive = [result.intersections[key] for key in result.blocking]
    yield {
        "adjusted": result.adjusted_pvalues.tolist(),
        "error": max(own.pvalue_error / own.pvalue for own in decisive),
    }


def baseline(count):
    """The paper's method: Dykstra's projections, vectorised over 10,000 draws for each intersection."""
    estimates, plan = family(int(count))
    everyone = range(int(count))
    adjusted = ndtr(-estimates.theta / estimates.standard_errors)
    yield
    for seed, key in enumerate(key for size in everyone[1:] for key in combinations(everyone, size + 1)):
        adjusted[list(key)] = np.maximum(adjusted[list(key)], simulated_test(estimates, plan, key, seed=seed).pvalue)
    yield {"adjusted": adjusted.tolist()}


def planning(name):
    design, plan = THIRD_STUDY.design, THIRD_STUDY.plan
    work = {
        "figure": lambda: Comparison().powers("signed_wald", PAPER_CORRELATIONS, Comparison().ratios(0.05)),
        "power": lambda: closed_power(design, 1000, plan),
        "size": lambda: sample_size(design, plan),
        "optimum": lambda: optimal_weights(design, 1000),
        "tables": rerun_tables,
    }[name]
    yield
    work()
    yield {}


def write_trial(path, subjects):
    rng, subjects = np.random.default_rng(0), int(subjects)
    yield
    columns = {"subject": np.arange(subjects), "arm": rng.choice(["drug", "placebo"], subjects)}
    pd.DataFrame(columns | {f"y{j}": rng.normal(40, 15, subjects).round(3) for j in range(10)}).to_csv(
        path, index=False
    )
    yield {}


def subject_data(path):
    yield
    estimate_effects(read_table(path), arm="arm", control="placebo", endpoints=[Difference(f"y{j}") for j in range(10)])
    yield {}


if __name__ == "__main__":
    # Each workload prepares its input, yields, does the work that counts, and yields its figures.
    steps = globals()[sys.argv[1]](*sys.argv[2:])
    next(steps)
    start = time.perf_counter()
    figures = next(steps)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps(figures | {"seconds": seconds, "gigabytes": peak / 1e9}))
