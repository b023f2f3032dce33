"""What Save and Report take, without a browser."""

from dataclasses import replace

import pytest

from swcore import Estimates, Plan
from swcore.drafts.sheet_filling import sheet_of_estimates
from swcore.drafts.workbook import OPENING
from tests.pages.test_pages import run


@pytest.mark.parametrize(
    ("from_files", "direction", "is_asked"),
    [(2.0, "higher", False), (2.0, None, False), (-2.0, "higher", True), (2.0, "lower", True)],
)
def test_it_asks_which_estimates_to_save_if_the_files_give_others(from_files, direction, is_asked):
    """Swapping the arms changes the sign of an estimate, and leaves its variance as it was."""
    book = replace(OPENING, analysis=sheet_of_estimates(Estimates([2.0], [[1]]), Plan()))
    app = run("estimates.py", book, offered=(Estimates([from_files], [[1]]), (direction,)))
    assert ("The estimates of which page?" in [radio.label for radio in app.radio]) == is_asked
