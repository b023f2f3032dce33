"""How each arm of a trial is drawn: always with a marker or a dash of its own as well as a colour."""

from collections.abc import Sequence
from dataclasses import dataclass

from swcore.figures.style import GREEN, GREY, PINK, RED, SKY, VIOLET

_CONTROL = RED, "x-thin", "dash"
_TREATED = (
    (SKY, "circle", "solid"),
    (GREEN, "square", "dot"),
    (VIOLET, "diamond", "dashdot"),
    (PINK, "triangle-up", "longdash"),
    (GREY, "star", "longdashdot"),
)


@dataclass(frozen=True)
class ArmStyle:
    """The arm with this `code` and `label`."""

    code: int
    label: str
    colour: str
    symbol: str
    dash: str


def arm_styles(labels: Sequence[str]) -> list[ArmStyle]:
    """The treated arms and then the control, whose label is the first."""
    treated = [ArmStyle(j, labels[j], *_TREATED[(j - 1) % len(_TREATED)]) for j in range(1, len(labels))]
    return [*treated, ArmStyle(0, labels[0], *_CONTROL)]
