"""What the Geometry page shows: a scene with its layers, as URL parameters."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Self, get_args

from swcore.editing.tour import TOUR, Layer, place_of
from swcore.geometry.scene import DRAWN_ROUNDS, Scene
from swcore.inputs.checks import option, whole
from swcore.inputs.numerals import parse_number

LAYERS: tuple[Layer, ...] = get_args(Layer)
PARAMETERS = (*asdict(Scene()), "layers", "tour", "step")


@dataclass(frozen=True)
class View:
    """Two hypotheses. `tour` is the number of a stop of the tour, or 0. `step` counts Dykstra's steps shown."""

    scene: Scene = field(default_factory=Scene)
    layers: tuple[Layer, ...] = ()
    tour: int = 0
    step: int = 2

    def to_parameters(self) -> dict[str, str]:
        """The whole state, for a URL."""
        extras = {"layers": ".".join(self.layers), "tour": self.tour, "step": self.step * ("dykstra" in self.layers)}
        return _written(asdict(self.scene)) | {name: str(value) for name, value in extras.items() if value}

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, str]) -> Self:
        """The view in a URL. What it leaves out keeps its opening value, but a stop on its own brings its scene."""
        read = {
            name: parse_number(parameters[name], name) for name in PARAMETERS if name in parameters and name != "layers"
        }
        layers = {option(layer, "A layer", LAYERS) for layer in parameters.get("layers", "").split(".") if layer}
        tour = whole(read.pop("tour", 0), "tour", 0, len(TOUR))
        step = whole(read.pop("step", cls.step), "step", 1, 2 * DRAWN_ROUNDS)
        if tour and not read and not layers:
            return cls.at_stop(place_of(tour))
        return cls(Scene(**read), tuple(layer for layer in LAYERS if layer in layers), tour, step)

    @classmethod
    def at_stop(cls, place: int) -> Self:
        """The view at a place along the tour, counted from 1."""
        stop = TOUR[place - 1]
        return cls(stop.scene, stop.layers, stop.number)


def _written(numbers: Mapping[str, float]) -> dict[str, str]:
    return {name: repr(value).removesuffix(".0") for name, value in numbers.items()}
