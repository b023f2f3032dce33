"""What the Geometry page shows: two hypotheses or three, and how, as URL parameters."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Self, get_args

from pages.widgets.geometry.tour import TOUR, Layer
from swcore.common.checks import option, whole
from swcore.common.messages import InputError, listed
from swcore.common.numerals import parse_number
from swcore.geometry.dykstra import DRAWN_ROUNDS
from swcore.geometry.scene import Scene
from swcore.geometry.triple import CORRELATIONS, Triple

LEVELS = (0.001, 0.005, 0.01, 0.0125, 0.025, 0.05, 0.1)  # of α, on its slider
LAYERS: tuple[Layer, ...] = get_args(Layer)
PARAMETERS = {*asdict(Scene()), *asdict(Triple()), "layers", "tour", "step", "space"}
_STOP_NUMBERS = (0, *(stop.number for stop in TOUR))  # a link's name for each place along the tour


@dataclass(frozen=True)
class View:
    """Two hypotheses. `place` counts along the tour, and is 0 outside it. `step` counts Dykstra's steps shown."""

    scene: Scene = field(default_factory=Scene)
    layers: tuple[Layer, ...] = ()
    place: int = 0
    step: int = 2

    def to_parameters(self) -> dict[str, str]:
        """The whole state, for a URL."""
        step = self.step if "dykstra" in self.layers else 0
        extras = {"layers": ".".join(self.layers), "tour": _STOP_NUMBERS[self.place], "step": step}
        return _written(asdict(self.scene)) | {name: str(value) for name, value in extras.items() if value}

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, str]) -> Self:
        """The view in a URL. What it leaves out keeps its opening value, but a stop on its own brings its scene."""
        if strays := [name for name in (*CORRELATIONS, "w1", "w2", "w3") if name in parameters]:
            raise InputError(
                f"Only a scene of three hypotheses has {listed(strays)}. Add z3, or use rho and weight for two."
            )
        read = _read(parameters, [*asdict(Scene()), "tour", "step"])
        layers = {option(layer, "A layer", LAYERS) for layer in parameters.get("layers", "").split(".") if layer}
        place = _STOP_NUMBERS.index(whole(read.pop("tour", 0), "tour", 0, len(TOUR)))
        step = whole(read.pop("step", cls.step), "step", 1, 2 * DRAWN_ROUNDS)
        if place and not read and not layers:
            return cls.at_stop(place)
        return cls(Scene(**read), tuple(layer for layer in LAYERS if layer in layers), place, step)

    @classmethod
    def at_stop(cls, place: int) -> Self:
        """The view at a place along the tour, counted from 1."""
        stop = TOUR[place - 1]
        return cls(stop.scene, stop.layers, place)


@dataclass(frozen=True)
class SpaceView:
    """Three hypotheses, as z-scores or whitened. `step` counts Dykstra's steps shown."""

    scene: Triple = field(default_factory=Triple)
    whitened: bool = False
    step: int = 5

    def to_parameters(self) -> dict[str, str]:
        """The whole state, for a URL."""
        return _written(asdict(self.scene) | {"step": self.step}) | {"space": "whitened" if self.whitened else "z"}

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, str]) -> Self:
        """The view in a URL. `rho` stands for each correlation that is not given by its own name."""
        if "weight" in parameters:
            raise InputError("With three hypotheses the weights are w1, w2 and w3. Use those in place of weight.")
        read = _read(parameters, [*asdict(Triple()), "rho", "step"])
        common = dict.fromkeys(CORRELATIONS, read.pop("rho")) if "rho" in read else {}
        step = whole(read.pop("step", cls.step), "step", 0, 3 * DRAWN_ROUNDS)
        space = option(parameters.get("space", "z"), "space", ("z", "whitened"))
        return cls(Triple(**common | read), space == "whitened", step)


def view_of(parameters: Mapping[str, str]) -> View | SpaceView:
    """The view in a URL: of three hypotheses if it has a third z-score, and otherwise of two."""
    return (SpaceView if "z3" in parameters else View).from_parameters(parameters)


def _read(parameters: Mapping[str, str], names: Iterable[str]) -> dict[str, float]:
    return {name: parse_number(parameters[name], name) for name in names if name in parameters}


def _written(numbers: Mapping[str, float]) -> dict[str, str]:
    return {name: repr(value).removesuffix(".0") for name, value in numbers.items()}
