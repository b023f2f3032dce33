"""What the Geometry page shows: a scene with its layers, as URL parameters, and the guided tour."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Literal, Self, get_args

from swcore.geometry.scene import Scene
from swcore.inputs.checks import option, whole
from swcore.inputs.numerals import parse_number

Layer = Literal["boundaries", "outcomes", "draws", "dykstra"]
LAYERS: tuple[Layer, ...] = get_args(Layer)
PARAMETERS = (*asdict(Scene()), "layers", "tour", "step")


@dataclass(frozen=True)
class View:
    """`tour` is the stop of the guided tour, from 1, or 0 outside it. `step` counts Dykstra's steps shown."""

    scene: Scene = field(default_factory=Scene)
    layers: tuple[Layer, ...] = ()
    tour: int = 0
    step: int = 2

    def to_parameters(self) -> dict[str, str]:
        """The whole state, for a URL."""
        numbers = {name: repr(value).removesuffix(".0") for name, value in asdict(self.scene).items()}
        extras = {"layers": ".".join(self.layers), "tour": self.tour, "step": self.step * ("dykstra" in self.layers)}
        return numbers | {name: str(value) for name, value in extras.items() if value}

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, str]) -> Self:
        """The view in a URL; what it leaves out keeps its opening value."""
        read = {
            name: parse_number(parameters[name], name) for name in PARAMETERS if name in parameters and name != "layers"
        }
        layers = {option(layer, "A layer", LAYERS) for layer in parameters.get("layers", "").split(".") if layer}
        tour, step = whole(read.pop("tour", 0), "tour", 0, len(TOUR)), whole(read.pop("step", 2), "step", 1, 2000)
        return cls(Scene(**read), tuple(layer for layer in LAYERS if layer in layers), tour, step)


@dataclass(frozen=True)
class Stop:
    """One step of the tour."""

    title: str
    text: str
    scene: Scene
    layers: tuple[Layer, ...] = ()


TOUR = (
    Stop(
        "The null",
        "Each axis is one effect’s z-score against its margin. The intersection hypothesis says that neither effect "
        "beats its margin: the grey quadrant. An estimate inside it is no evidence at all, so Q = 0 and p = 1.",
        Scene(-1.0, -1.5, 0.0),
    ),
    Stop(
        "Distance",
        "The test asks how far the estimate is from the nearest point of the null, its projection. Q is that distance "
        "squared, up to the weights. Drag the estimate away and watch p fall.",
        Scene(2.4, -1.2, 0.0),
    ),
    Stop(
        "Whitening",
        "Correlated errors favour one diagonal, so equally plausible points form an ellipse, on the left. Whitening "
        "stretches the plane until that ellipse is a circle, on the right. The null becomes a cone, and the projection "
        "meets it at a right angle.",
        Scene(2.2, -0.6, 0.6),
    ),
    Stop(
        "The three regions",
        "From A1 the nearest point lies on L1 and only z₁ counts; from A3 it lies on L2 and only z₂ counts. From A2 it "
        "is the corner, and both effects add evidence. The dots show how often chance alone lands in each region.",
        Scene(2.2, 1.8, 0.3),
        ("draws",),
    ),
    Stop(
        "Correlation",
        "With a negative ρ, errors push the z-scores in opposite directions, so two modest positive ones are hard to "
        "get by chance. The cone narrows, A2 widens, and even this modest estimate lies far from the null. Press "
        "Sweep ρ and watch p.",
        Scene(1.3, 1.3, -0.7),
    ),
    Stop(
        "Weights",
        "Weighting shrinks the lighter hypothesis’s z-score towards 0 before the distance is measured. The critical "
        "value adapts, so evidence on H1 now counts for more and evidence on H2 for less. Move the weight to 0.25 and "
        "this rejection is lost.",
        Scene(2.15, 1.0, 0.0, weight=0.75),
    ),
    Stop(
        "Against min-p",
        "Min-p looks at the larger z-score alone, so its boundary is a square corner. The signed Wald test cuts that "
        "corner off, and wins where both effects are moderate. It pays with thin strips where just one effect is real.",
        Scene(1.8, 1.7, -0.25),
        ("boundaries",),
    ),
    Stop(
        "Non-consonance",
        "To reject H1 itself, the closed test needs both the intersection and z₁ ≥ 1.96. In the orange zone the "
        "intersection falls but neither z-score is large enough. You learn that some effect is real, but not which.",
        Scene(1.6, 1.6, -0.5),
        ("outcomes",),
    ),
)


def tour_view(stop: int) -> View:
    """The view at a stop of the tour, counted from 1."""
    return View(TOUR[stop - 1].scene, TOUR[stop - 1].layers, stop)
