"""Release 3d31764 keeps working: its Python interface, its command, its saved file and its links."""

import json
import re
from html import unescape
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from google.protobuf.json_format import MessageToJson
from streamlit.testing.v1 import AppTest

import swcore
from swcore.cli import main
from tests.release import program_3d31764 as program

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "results_3d31764.json").read_text("utf-8"))
# The release's stated errors: 1e-4 for quadrature, which it beats tenfold here, and 1% for sampled values.
TOLERANCES = {"exact": 1e-5, "sampled": 0.01}


def assert_same(found, released, tolerance, place):
    if isinstance(released, dict):
        assert list(found) == list(released), place
        for key in released:
            assert_same(found[key], released[key], tolerance, f"{place}/{key}")
    elif isinstance(released, list):
        assert len(found) == len(released), place
        for i, (one, other) in enumerate(zip(found, released, strict=True)):
            assert_same(one, other, tolerance, f"{place}/{i}")
    elif isinstance(released, int | float) and not isinstance(released, bool):
        assert found == pytest.approx(released, rel=tolerance, abs=1e-12), place
    else:
        assert (found.item() if isinstance(found, np.generic) else found) == released, place


@pytest.mark.parametrize("part", ["inputs", "testing", "planning", "subject_data", "saving"])
def test_the_program_gives_the_released_results(part, tmp_path):
    results = program.saving(tmp_path) if part == "saving" else getattr(program, part)()
    for kind, released in RELEASED[part].items():
        assert_same(results[kind], released, TOLERANCES[kind], kind)


def test_no_public_name_is_lost():
    assert set(RELEASED["names"]) <= set(swcore.__all__)


def test_the_command_runs_the_released_file(tmp_path, capsys):
    assert main(["run", str(HERE / "analysis_3d31764.json"), "--report", str(tmp_path / "report.html")]) == 0
    assert re.search(r"Hypoglycaemia +2\.267 +0\.0117 +0\.0179 +rejected", capsys.readouterr().out)
    assert "Hypoglycaemia" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("link", RELEASED["links"], ids=lambda link: link["holds"])
def test_a_released_link_shows_what_it_showed(link):
    app = AppTest.from_file(HERE.parents[1] / "pages" / "router.py", default_timeout=120)
    app.switch_page(link["page"])
    app.query_params.update(parse_qsl(link["query"]))
    app.run()
    assert not app.exception
    elements = [node.proto for node in app.main if not hasattr(node, "children")]
    page = unescape(" ".join(MessageToJson(element, ensure_ascii=False) for element in elements))
    assert [text for text in link["shows"] if text not in page] == []
