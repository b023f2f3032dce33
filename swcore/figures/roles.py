"""The colour of each thing in the geometry pictures, and of the words that name it."""

import re

from swcore.figures.style import BLUE, GREEN, GREY, PINK, RED, SKY, TEST_LINES, VIOLET
from swcore.inputs.plan import Test

DRAWN_TESTS: tuple[Test, ...] = ("signed_wald", "min_p", "bonferroni")
COLOURS: dict[str, str] = {
    "estimate": BLUE,
    "distance": RED,
    "dykstra": VIOLET,
    "Null": GREY,
    "A1": SKY,
    "A2": GREEN,
    "A3": PINK,
    **{str(test): TEST_LINES[test]["color"] for test in DRAWN_TESTS},
}


def coloured(phrase: str) -> str:
    """HTML in which each `[words](role)` has the colour of its role."""
    return re.sub(
        r"\[([^][]+)\]\((\w+)\)",
        lambda found: f'<span class="named" style="--colour: {COLOURS[found[2]]}">{found[1]}</span>',
        phrase,
    )
