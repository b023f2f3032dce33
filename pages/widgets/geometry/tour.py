"""The guided tour of the Geometry page. Each lesson adds one part to the picture, and challenges end it."""

from dataclasses import dataclass
from typing import Literal

from swcore.geometry.scene import Scene

Layer = Literal["boundaries", "outcomes", "draws", "dykstra"]


@dataclass(frozen=True)
class Condition:
    """That a reading of `summaries/scene_text.py` is one of the `values`. While it is not, the `hint` is shown."""

    reading: str
    values: tuple[str, ...]
    hint: str


@dataclass(frozen=True)
class Challenge:
    """What must hold, the `lesson` that is shown once it does, and the scene's numbers that are `fixed` meanwhile."""

    conditions: tuple[Condition, ...]
    lesson: str
    fixed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Stop:
    """One step of the tour. `text` is a phrase, as in `summaries/scene_text.py`.

    `number` is the stop's name in links. It is not its place in the tour, and never changes.
    """

    number: int
    adds: str
    title: str
    text: str
    scene: Scene
    layers: tuple[Layer, ...] = ()
    challenge: Challenge | None = None


LESSONS = (
    Stop(
        1,
        "null",
        "The null",
        "Each axis is one effect’s z-score, and a trial’s [estimate](estimate) is a point. The [null](Null) says that "
        "neither effect beats its margin, so an estimate inside it is no evidence at all. Drag the point out.",
        Scene(-1.0, -1.5, 0.0),
    ),
    Stop(
        2,
        "distance",
        "Distance",
        "The test measures the [distance d](distance) from the [estimate](estimate) to its [projection](distance), the "
        "nearest point of the [null](Null). The statistic scales d by the weight, ½ each when the two count alike, and "
        "squares it: Q = ({w} · [{d}](distance))² = {Q}.",
        Scene(2.4, -1.2, 0.0),
    ),
    Stop(
        3,
        "whitening",
        "Whitening",
        "Correlated errors favour one diagonal, so the points [equally far](distance) from the [estimate](estimate) "
        "form an ellipse. Whitening stretches the plane until it is a circle and the [null](Null) is a cone. "
        "Now d can be measured with a ruler.",
        Scene(1.7, -0.5, 0.7),
    ),
    Stop(
        4,
        "regions",
        "The three regions",
        "From [A1](A1) the nearest point lies on the line L1, and only z₁ counts. From [A3](A3) it lies on L2, and "
        "only z₂ counts. From [A2](A2) it is the corner, and both add evidence. Drag the [estimate](estimate) "
        "through all three.",
        Scene(2.2, 1.8, 0.3),
    ),
    Stop(
        9,
        "p-value",
        "The p-value",
        "The dots are trials in which both effects sit at their margins. The p-value is the chance that one lands "
        "[at least as far out](distance) as the [estimate](estimate): {p_is}. The tail gives that chance for every Q. "
        "Drag the estimate away, and watch p fall below α.",
        Scene(1.5, 1.2, 0.3),
        ("draws",),
    ),
    Stop(
        5,
        "correlation",
        "Correlation",
        "With a negative ρ, errors push the z-scores in opposite directions, so chance seldom makes both positive. "
        "The [null](Null) cone narrows, [A2](A2) widens, and a modest [estimate](estimate) lies far out. Move ρ and "
        "watch p, now {p}.",
        Scene(1.3, 1.3, -0.7),
        ("draws",),
    ),
    Stop(
        6,
        "weights",
        "Weights",
        "Weighting shrinks the lighter hypothesis’s z-score, and d is measured from the [weighted point](estimate), "
        "the diamond. Evidence on the heavier one counts for more. Move the weight from H1 to H2 and watch p, "
        "now {p}.",
        Scene(2.15, 1.0, 0.0, weight=0.75),
    ),
    Stop(
        7,
        "min-p",
        "Against min-p",
        "[Min-p](min_p) looks at the larger z-score alone, so its boundary is a square corner. The "
        "[signed Wald test](signed_wald) cuts that corner off, and wins where both effects are moderate. It pays with "
        "[thin strips](min_p) where just one effect is real.",
        Scene(1.8, 1.7, -0.25),
        ("boundaries",),
    ),
    Stop(
        8,
        "closure",
        "Non-consonance",
        "To reject [H1](A1) itself, the closed test needs both the intersection and z₁’s own test. In the "
        "[cross-hatched zone](distance) the intersection is rejected, but neither z-score is large enough. You learn "
        "that some effect is real, but not which.",
        Scene(1.6, 1.6, -0.5),
        ("outcomes",),
    ),
)

# A test's reading is "none" if it does not reject the intersection, and else says which single hypotheses it rejects.
_REJECTED = ("neither", "H1", "H2", "both")
_WALD_REJECTS = Condition("signed_wald", _REJECTED, "the signed Wald test does not reject the intersection.")

CHALLENGES = (
    Stop(
        10,
        "challenge",
        "Beat min-p",
        "Place the [estimate](estimate) where the [signed Wald test](signed_wald) rejects H1 ∩ H2 and [min-p](min_p) "
        "does not. If you are stuck, turn on the rejection boundaries.",
        Scene(0.5, 0.5, 0.0),
        challenge=Challenge(
            (_WALD_REJECTS, Condition("min_p", ("none",), "min-p rejects it too.")),
            "Neither z-score is large enough for min-p, but the distance takes in both.",
            fixed=("weight",),
        ),
    ),
    Stop(
        11,
        "challenge",
        "Lose to min-p",
        "Now find a place where [min-p](min_p) rejects H1 ∩ H2 and the [signed Wald test](signed_wald) does not. There "
        "is little room, so use the arrow keys or turn on the rejection boundaries.",
        Scene(0.5, 0.5, -0.5),
        challenge=Challenge(
            (
                Condition("min_p", _REJECTED, "min-p does not reject the intersection."),
                Condition("signed_wald", ("none",), "the signed Wald test rejects it too."),
            ),
            "Where one z-score does most of the work, the signed Wald test can need more of it than min-p does.",
            fixed=("weight",),
        ),
    ),
    Stop(
        12,
        "challenge",
        "Something, but what?",
        "Make the closed [signed Wald test](signed_wald) reject the intersection but neither hypothesis. If you are "
        "stuck, lower ρ or turn on the closed test’s outcome.",
        Scene(3.0, 3.0, -0.2),
        challenge=Challenge(
            (_WALD_REJECTS, Condition("signed_wald", ("neither",), "a single hypothesis is rejected too.")),
            "This is non-consonance. Some effect is real, but the trial cannot say which.",
        ),
    ),
    Stop(
        13,
        "challenge",
        "Rescue H1",
        "H1’s raw p-value is below α, but the intersection blocks it. This time the [estimate](estimate), ρ and α are "
        "fixed. Find a weight at which the closed [signed Wald test](signed_wald) rejects H1.",
        Scene(2.1, 0.8, 0.2),
        challenge=Challenge(
            (_WALD_REJECTS, Condition("signed_wald", ("H1", "both"), "H1 itself is not rejected.")),
            "A weight chosen after seeing the data gives up error control. That is why a protocol fixes it beforehand.",
            fixed=("z1", "z2", "rho", "alpha"),
        ),
    ),
)
TOUR = (*LESSONS, *CHALLENGES)
