"""Measure every speed target and write docs/performance.md.

Usage: python -m benchmarks.performance [GROUP …]. Naming groups prints their rows, and writes nothing.

To add rows, write a function with `@group` that yields (work, target, measured, met). Its docstring is its paragraph
under Method.
"""

import inspect
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np

from benchmarks import design, estimators, geometry, in_browser, workloads

ROOT = Path(__file__).parents[1]
TEXT = """\
# Performance

`make bench` writes this page. Measured on {machine}.

| Work | Target | Measured | Met |
|---|---|---|---|
{rows}

## Method

- Each computation runs in a new process, so every cache is cold. The clock starts after the imports. A figure is
  the median of {runs} runs (of one, for work that takes over ten seconds), and memory is the process's peak.
{methods}
"""
RUNS = 5
GROUPS = {}


def group(rows):
    GROUPS[rows.__name__] = rows
    return rows


def once(*arguments):
    command = [sys.executable, "-m", "benchmarks.workloads", *map(str, arguments)]
    return json.loads(subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout)


def medians(*works):
    """Each workload's median run. They take turns, so that a busy moment hits them alike."""
    runs = [[once(*workload) for workload in works]]
    if min(run["seconds"] for run in runs[0]) < 10:
        runs += [[once(*workload) for workload in works] for _ in range(RUNS - 1)]
    return [sorted(own, key=lambda run: run["seconds"])[len(own) // 2] for own in zip(*runs, strict=True)]


@cache
def beside_baseline(count):
    return medians(("ours", count), ("baseline", count))


def unit():
    """The baseline's seconds for ten hypotheses."""
    return beside_baseline(10)[1]["seconds"]


def duration(seconds):
    return (
        f"{seconds * 1000:.2g} ms" if seconds < 0.0995 else f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.0f} s"
    )


@group
def closed_tests():
    """The baseline is the paper's method in NumPy: for each intersection, Dykstra's projections vectorised over 10,000
    draws. Draws drop out once no step moves them by 1e-6, and the rest stop after 500 rounds. It alternates with ours.
    One *unit* is its time for ten hypotheses.

    Three hypotheses are the appendix's trial with weights 0.2, 0.4, 0.4. Larger families have AR(1) correlation 0.5,
    z-scores from 1.6 to 3.2 and weights from 1 to 3, both shuffled, unless the row says otherwise. Our error is the
    largest stated relative error of an adjusted p-value, which [validation](validation.md) checks. The baseline's is
    its largest gap from ours.

    Our work runs on up to four threads. A family takes longer where many large intersections have nearly the same
    p-value, or where α is within an error: see [Numerics](numerics.md).

    For ten hypotheses, two fifths of the time go to the first values of some 120 sampled intersections, and half to
    refining a few. No single step is slow. A compiled kernel does not pay: Numba adds 0.2 GB to the installation and
    0.35 s to a process's first answer, and it only halves the pivoting.
    """
    for count, factor, limit in ((3, 5, 1e-4), (10, 75, 0.01)):
        ours, baseline = beside_baseline(count)
        speed, gap = (
            baseline["seconds"] / ours["seconds"],
            np.abs(np.divide(baseline["adjusted"], ours["adjusted"]) - 1).max(),
        )
        measured = (
            f"{speed:.1f} times: {duration(ours['seconds'])} with error {ours['error']:.1g}, against "
            f"{duration(baseline['seconds'])} with error {gap:.1g}"
        )
        yield (
            "Closed test, 3 hypotheses" if count == 3 else "Adjusted p-values, 10 hypotheses",
            f"{factor} times the baseline's speed, error {limit:g}",
            measured,
            speed >= factor and ours["error"] <= limit,
        )
    weak = {
        "z from 0 to 1.5": {"weak": "shuffled", "weak in order": "z and weights rising together"},
        "z from 1 to 1.6, all correlations 0.3": {"flat": "weights 1 to 3", "flat equal": "equal weights"},
    }
    for effects, kinds in weak.items():
        runs = dict(zip(kinds.values(), medians(*(("ours", 16, kind) for kind in kinds)), strict=True))
        units = {words: run["seconds"] / unit() for words, run in runs.items()}
        error = max(run["error"] for run in runs.values())
        measured = "; ".join(f"{units[words]:.2f} units ({footprint(run)}), {words}" for words, run in runs.items())
        met = max(units.values()) <= 0.5 and error <= 0.01
        yield (
            f"Adjusted p-values, 16 hypotheses: {effects}",
            "0.5 units, error 0.01",
            f"{measured}; error {error:.1g}",
            met,
        )
    (run,) = medians(("ours", 16))
    yield (
        "Adjusted p-values, 16 hypotheses",
        "60 s, 1 GB",
        f"{footprint(run)}, error {run['error']:.1g}",
        run["seconds"] <= 60 and run["gigabytes"] <= 1,
    )


def footprint(run):
    return f"{duration(run['seconds'])}, {run['gigabytes']:.2f} GB"


@group
def graphs():
    """A graph's row is the slowest of all four tests, on mixed, weak and nearly equal effects. Four and ten hypotheses
    have unequal shares, on Holm's graph, a fallback, and a graph with a random edge between every two. Each case runs
    once, and the slowest is then timed as usual.
    """
    targets = {
        4: ("Any graph of 4 hypotheses, with its bounds", 0.2),
        16: ("A fixed sequence of 16, with its bounds", 1),
        10: ("Any graph of 10 hypotheses", 3),
    }
    for count, (work, limit) in targets.items():
        cases = workloads.graph_cases(count)
        slowest = max(cases, key=lambda case: once("on_graph", count, *case)["seconds"])
        (run,) = medians(("on_graph", count, *slowest))
        yield work, f"{limit:g} s", f"{duration(run['seconds'])}, the slowest of {len(cases)}", run["seconds"] <= limit


@group
def planning():
    targets = {
        "figure": ("Figure 2", 0.5),
        "power": ("Closed power, 3 hypotheses", 0.1),
        "size": ("Sample size, 3 hypotheses", 0.5),
        "optimum": ("The triangle of weights and its optimum", 3),
    }
    for name, (work, limit) in targets.items():
        (run,) = medians(("planning", name))
        yield work, f"{limit:g} s", duration(run["seconds"]), run["seconds"] <= limit
    (run,) = medians(("planning", "tables"))
    yield (
        "Tables 1 and 2, 10,000 trials a cell",
        "60 s, 1 GB",
        footprint(run),
        run["seconds"] <= 60 and run["gigabytes"] <= 1,
    )


@group
def designing():
    """The design of four has a continuous, a binary, a time-to-event and a count endpoint with AR(1) correlation 0.5, on
    Holm's graph with weights 4, 3, 2, 1, under the signed Wald test. The comparison sizes nine strategies and draws
    their curves. The design of eight has mean z-scores from 1.6 to 3.2, shuffled, and the same correlation. There
    three fifths of the time go to the two calls of `closed_power` that compare the winner with equal weights. Fewer
    points in those would be quicker, but would not keep their error within 0.002. This row is near its target, and
    some runs miss it.
    """
    for name, work, limit in (
        ("size", "Sample size, 4 hypotheses on a graph", 1),
        ("comparison", "The Design page's whole comparison for those", 3),
    ):
        seconds = design.seconds(name, RUNS)
        yield work, f"{limit} s", duration(seconds), seconds <= limit
    seconds = design.seconds("weights", RUNS)
    measured = f"{seconds / unit():.2f} units ({duration(seconds)})"
    yield "`optimal_weights`, 8 hypotheses", "0.75 units", measured, seconds <= 0.75 * unit()


@group
def subject_data():
    """Subject data are a CSV file, read and estimated. A file with ragged rows takes a slower reader, about twice as long."""
    with tempfile.TemporaryDirectory() as folder:
        paths = {subjects: Path(folder) / f"{subjects}.csv" for subjects in (100_000, 1_000_000)}
        for subjects, path in paths.items():
            once("write_trial", path, subjects)
        small, large = medians(*(("subject_data", path) for path in paths.values()))
    met = large["seconds"] <= 10 and large["gigabytes"] <= 1.5
    yield "1,000,000 subjects, ten endpoints", "10 s, 1.5 GB", f"{footprint(large)} (100,000: {footprint(small)})", met


@group
def every_estimator():
    """One endpoint of each kind is estimated together, from a table in memory in which no two times are tied."""
    for subjects, (limit, most) in estimators.TARGETS.items():
        seconds, megabytes = estimators.seconds_and_megabytes(subjects)
        target = f"{limit:g} s" + (f", {most / 1000:g} GB" if most else "")
        met = seconds <= limit and megabytes <= (most or megabytes)
        yield (
            f"{subjects:,} subjects, every kind of endpoint",
            target,
            f"{duration(seconds)}, {megabytes / 1000:.2f} GB",
            met,
        )


@group
def under_the_hand():
    """A frame of the Geometry page counts if the planes or the tail changed in it. The screen's 60 a second is the limit."""
    rates = geometry.frames_a_second()
    for scene in dict.fromkeys(scene for scene, _ in rates):
        own = {hand: rate for (where, hand), rate in rates.items() if where == scene}
        measured = ", ".join(f"{rate:.0f} holding {hand}" for hand, rate in own.items())
        yield f"Geometry under the hand, {scene}", "30 frames a second", measured, min(own.values()) >= 30


@group
def first_answer():
    """The Simulation page's time runs from the click on its link to its answer, on a new server that has shown only the
    opening page. It simulates 50,000 trials in each of four scenarios, for three strategies. The time varies by
    about half a second between runs, so some runs miss the target.
    """
    seconds = in_browser.first_answer_seconds("Simulation")
    yield "Simulation page, first answer", "1.5 s", duration(seconds), seconds <= 1.5


@group
def sliders():
    """A slider's time runs from the release of the pointer to the frame after the last change to a chart, a table or the
    answer, at 1366×768. Each slider goes to five new values. The row gives the median of the page's slowest slider.
    Most of the time is the browser drawing, here without a graphics card and on the server's own cores, and it varies
    by about 0.1 s between runs. On Design a move also sizes the strategies that it changes, and redraws two charts.
    """
    for page, (median, slowest) in in_browser.slider_seconds().items():
        yield f"A slider on {page}", "0.5 s", f"{median:.2f} s (slowest single redraw {slowest:.2f} s)", median <= 0.5


@group
def ten_tabs():
    """The ten tabs load all eight pages at once, as new visitors in each round. Streamlit keeps a closed visit for two
    minutes, so memory rises and falls from round to round, and peaks are compared.
    """
    errors, memory = in_browser.ten_tabs()
    early, late = max(memory[: len(memory) // 2]), max(memory[len(memory) // 2 :])
    measured = f"{errors} errors; GB after each round: {', '.join(f'{own:.2f}' for own in memory)}"
    yield (
        "Ten tabs at once",
        "No error; the second half's peak within 10% of the first's",
        measured,
        not errors and late < 1.1 * early,
    )


def machine():
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "Streamlit"))
    return f"{os.cpu_count()} cores ({model[1] if model else platform.machine()}), Python {platform.python_version()}, {libraries}"


def main(chosen):
    rows = []
    for name in chosen or GROUPS:
        for *cells, met in GROUPS[name]():
            rows.append(f"| {' | '.join(cells)} | {'yes' if met else '**no**'} |")
            print(rows[-1], flush=True)
    if not chosen:
        paragraphs = [text for own in GROUPS.values() for text in (inspect.getdoc(own) or "").split("\n\n") if text]
        methods = "\n".join("- " + text.replace("\n", "\n  ") for text in paragraphs)
        page = TEXT.format(machine=machine(), rows="\n".join(rows), runs=RUNS, methods=methods)
        (ROOT / "docs" / "performance.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
