"""The command line."""

import re
import subprocess
import sys
from itertools import product

import pytest

from swcore import Analysis, Assumptions, Design, Estimates, Looks, Plan
from swcore.cli import main
from swcore.common.messages import Note
from tests.storage.test_saved_analysis import SAVED, VERSION_1


def test_run_prints_the_result_and_writes_the_report(tmp_path, capsys):
    assert main(["run", str(VERSION_1), "--report", str(tmp_path / "out.html")]) == 0
    assert re.search(r"Qualité +2.050 +0.0202 +0.0202 +rejected", capsys.readouterr().out)
    assert "1,496 subjects (748 in each arm)" in (tmp_path / "out.html").read_text("utf-8")


NOTED = Estimates([3.0], [[1.0]], notes=["Few events.", Note("It is a mean.", "description")])


@pytest.mark.parametrize(
    "analysis", [Analysis(NOTED), Analysis(None, Plan(looks=Looks([0.5, 1])), look_results=[NOTED])]
)
def test_a_warning_is_called_one_and_a_description_is_not(analysis, tmp_path, capsys):
    analysis.save(tmp_path / "analysis.json")
    assert main(["run", str(tmp_path / "analysis.json")]) == 0
    printed = capsys.readouterr().out.splitlines()
    assert [line for line in printed if "Few events" in line or "a mean" in line] == [
        "Warning: Few events.",
        "It is a mean.",
    ]


def test_a_designs_warning_is_called_one(tmp_path, capsys):
    design = Design([0.3], [[4.0]], notes=["A guess."])
    Analysis(None, assumptions=Assumptions(design)).save(tmp_path / "design.json")
    assert main(["run", str(tmp_path / "design.json")]) == 0
    assert [line for line in capsys.readouterr().out.splitlines() if "A guess." in line] == ["Warning: A guess."]


@pytest.mark.parametrize(
    "arguments",
    [
        ["run"],
        ["walk"],
        ["run", "absent.json"],
        ["run", "."],
        ["run", __file__],
        ["run", str(VERSION_1), "--report", "no/such/folder.html"],
    ],
)
def test_bad_input_gives_one_line_and_a_failure(arguments, capsys):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)


def test_the_report_never_overwrites_the_analysis(tmp_path, monkeypatch):
    path = tmp_path / "analysis.json"
    path.write_text(SAVED)
    monkeypatch.setenv("HOME", str(tmp_path))
    for analysis, report in product([path, "~/analysis.json"], repeat=2):  # A shell leaves the ~ after “--report=”.
        assert main(["run", str(analysis), f"--report={report}"]) == 2
    assert path.read_text() == SAVED


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_load_no_heavy_library(flag):
    script = (
        f"import sys; sys.modules.update(numpy=None, streamlit=None); from swcore.cli import main; main([{flag!r}])"
    )
    assert (
        "signed-wald"
        in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    )


def test_our_symbols_are_spelt_out_in_warnings_too(tmp_path, capsys):
    Analysis(Estimates([3.0], [[1.0]], ["TNF-α"], notes=["TNF-α has ρ ≤ −1."])).save(tmp_path / "analysis.json")
    assert main(["run", str(tmp_path / "analysis.json")]) == 0
    assert "Warning: TNF-α has rho <= -1." in capsys.readouterr().out
