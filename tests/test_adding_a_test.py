"""A new intersection test takes one file and one line. This adds some to a copy of the product, and uses them there."""

import shutil
import subprocess
import sys
from pathlib import Path

from tests.manual import python_block

ROOT = Path(__file__).parents[1]

# It uses the correlations, and a member with a negative z-score weakens it, so no shortcut holds for it.
STOUFFER = """
import numpy as np
from swcore.inference.base import ClosedFormTest, Wording, upper_tail

class Stouffer(ClosedFormTest):
    needs_correlations = {needs}
    wording = Wording(summary="The weighted sum of the z-scores.", method="Stouffer’s test")

    def pvalue(self, z, corr, weights):
        return upper_tail(np.vecdot(weights, z) / np.sqrt(np.vecdot(weights, np.matvec(corr, weights))))

TEST = Stouffer()
"""
ADDED = {
    "sidak": ("Šidák", python_block("code-map.md")),
    "stouffer": ("Stouffer", STOUFFER.format(needs=True)),
    "careless": ("Careless", STOUFFER.format(needs=False)),  # its declaration is wrong
}


def test_added_tests_work_everywhere(tmp_path):
    for folder in ("swcore", "pages", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    plan = tmp_path / "swcore" / "inputs" / "plan.py"
    last = '    "simes": "Simes",\n'
    lines = "".join(f'    "{test}": "{name}",\n' for test, (name, _) in ADDED.items())
    plan.write_text(plan.read_text(encoding="utf-8").replace(last, last + lines), encoding="utf-8")
    for test, (_, source) in ADDED.items():
        (tmp_path / "swcore" / "inference" / f"{test}.py").write_text(source, encoding="utf-8")

    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", "--show-capture=no", "tests/with_added_tests.py"]
    command.append("tests/inference/test_registered_tests.py")
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout[-5000:]
