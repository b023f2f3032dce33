"""Measure every speed target and write docs/performance.md."""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import numpy as np

from benchmarks.in_browser import slider_seconds, ten_tabs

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
- The baseline is the paper's method in NumPy: for each intersection, Dykstra's projections vectorised over 10,000
  draws. Draws drop out once no step moves them by 1e-6, and the rest stop after 500 rounds. It alternates with ours.
- Three hypotheses are the appendix's trial with weights 0.2, 0.4, 0.4. Larger families have AR(1) correlation 0.5,
  z-scores from 1.6 to 3.2 and weights from 1 to 3, both shuffled. Our error is the largest stated relative error of
  an adjusted p-value, which [validation](validation.md) checks. The baseline's is its largest gap from ours.
- Our sampler uses up to four threads. A family takes longer where large intersections set the adjusted p-values, or
  have α within their error.
- A slider's time runs from the release of the pointer to the frame after the last change to a chart, a table or the
  answer, at 1366×768. Each slider goes to five new values. The row gives the median of the page's slowest slider.
  The other three pages have no sliders. Most of the time is the browser drawing, here without a graphics card and on the
  server's own cores, and it varies by about 0.1 s between runs.
- The ten tabs load all seven pages at once, as new visitors in each round. Streamlit keeps a closed visit for two minutes,
  so memory rises and falls from round to round, and peaks are compared.
- Subject data are a CSV file, read and estimated. A file with ragged rows takes a slower reader, about twice as long.
"""
RUNS = 5


def once(*arguments):
    command = [sys.executable, "-m", "benchmarks.workloads", *map(str, arguments)]
    return json.loads(subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout)


def medians(*workloads):
    """Each workload's median run. They take turns, so that a busy moment hits them alike."""
    runs = [[once(*workload) for workload in workloads]]
    if min(run["seconds"] for run in runs[0]) < 10:
        runs += [[once(*workload) for workload in workloads] for _ in range(RUNS - 1)]
    return [sorted(own, key=lambda run: run["seconds"])[len(own) // 2] for own in zip(*runs, strict=True)]


def duration(seconds):
    return (
        f"{seconds * 1000:.2g} ms" if seconds < 0.0995 else f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.0f} s"
    )


def closed_tests():
    for count, factor, limit in ((3, 3, 1e-4), (10, 20, 0.01)):
        ours, baseline = medians(("ours", count), ("baseline", count))
        speed, gap = (
            baseline["seconds"] / ours["seconds"],
            np.abs(np.divide(baseline["adjusted"], ours["adjusted"]) - 1).max(),
        )
        measured = (
            f"{speed:.1f} times: {duration(ours['seconds'])} with error {ours['error']:.1g}, against "
            f"{duration(baseline['seconds'])} with error {gap:.1g}"
        )
        yield (
            f"Closed test, {count} hypotheses",
            f"{factor} times the baseline's speed, error {limit:g}",
            measured,
            speed >= factor and ours["error"] <= limit,
        )
    (run,) = medians(("ours", 16))
    yield (
        "Closed test, 16 hypotheses",
        "60 s, 1 GB",
        f"{footprint(run)}, error {run['error']:.1g}",
        run["seconds"] <= 60 and run["gigabytes"] <= 1,
    )


def footprint(run):
    return f"{duration(run['seconds'])}, {run['gigabytes']:.2f} GB"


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


def subject_data():
    with tempfile.TemporaryDirectory() as folder:
        paths = {subjects: Path(folder) / f"{subjects}.csv" for subjects in (100_000, 1_000_000)}
        for subjects, path in paths.items():
            once("write_trial", path, subjects)
        small, large = medians(*(("subject_data", path) for path in paths.values()))
    met = large["seconds"] <= 10 and large["gigabytes"] <= 1.5
    yield "1,000,000 subjects, ten endpoints", "10 s, 1.5 GB", f"{footprint(large)} (100,000: {footprint(small)})", met


def browser():
    for page, (median, slowest) in slider_seconds().items():
        yield f"A slider on {page}", "0.5 s", f"{median:.2f} s (slowest single redraw {slowest:.2f} s)", median <= 0.5
    errors, memory = ten_tabs()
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


def main():
    rows = []
    for group in (closed_tests, planning, subject_data, browser):
        for *cells, met in group():
            rows.append(f"| {' | '.join(cells)} | {'yes' if met else '**no**'} |")
            print(rows[-1], flush=True)
    (ROOT / "docs" / "performance.md").write_text(
        TEXT.format(machine=machine(), rows="\n".join(rows), runs=RUNS), encoding="utf-8"
    )


if __name__ == "__main__":
    main()
