"""The Strategy page, without a browser."""

from swcore.editing.workbook import OPENING
from tests.pages.test_pages import run


def test_a_visit_changes_nothing():
    assert run("strategy.py").session_state["workbook"] == OPENING
