"""Power as a function of the weights, and the weights that make it largest."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from swcore.inference.weighting import weighting_of
from swcore.inputs.assumptions import Success, checked_success, planned_subjects, success_phrase
from swcore.inputs.checks import read_only
from swcore.inputs.design import Design
from swcore.inputs.formatting import format_weights
from swcore.inputs.plan import DEFAULT_PLAN, Plan, reweighted
from swcore.inputs.progress import Progress, part
from swcore.inputs.types import Floats
from swcore.inputs.value import Value
from swcore.planning.outcomes import closed_rejections, success_scores
from swcore.planning.power import PowerModel, closed_power

NEARLY_AS_GOOD = 0.005
_WORTH_HAVING = 0.002  # a smaller gain over equal weights cannot be told from numerical noise
_TIED = 0.0005
_TUNING_STREAM = 1  # `closed_power` reports on stream 0
_GRID_STEPS = {1: 1, 2: 50, 3: 20}
_FACTORS = (3.0, 3.0, 1.7, 1.7, 1.25, 1.25)


@dataclass(frozen=True, eq=False, repr=False)
class OptimalWeights(Value):
    """The best `weights` found, and their `power` on other points than those they were tuned on.

    `tried[i]` gave `tried_power[i]` in the search. For up to three hypotheses those include an even grid.
    """

    names: tuple[str, ...]
    success: Success
    weights: Floats
    power: float
    equal_power: float
    error: float
    tried: Floats
    tried_power: Floats

    @property
    def matter(self) -> bool:
        """Whether the weights tried differ in power by more than half a percentage point."""
        return bool(np.ptp(self.tried_power) > NEARLY_AS_GOOD)

    @property
    def plateau(self) -> Floats:
        """For each hypothesis, its lowest and highest weight among those within half a point of the best."""
        near = self.tried[self.tried_power >= self.tried_power.max() - NEARLY_AS_GOOD]
        return np.column_stack([near.min(axis=0), near.max(axis=0)])

    def conclusion(self) -> str:
        """The finding, and how flat the optimum is."""
        phrase = success_phrase(self.success, self.names)
        if not self.matter:
            return f"The weights hardly matter here: the {phrase} stays at about {self.power:.3f}. Keep them equal."
        ranges = ", ".join(f"H{j + 1} {low:.2f} to {high:.2f}" for j, (low, high) in enumerate(self.plateau))
        caveat = ", though not in every combination" if len(self.names) > 2 else ""
        flatness = (
            f"Power stays within {NEARLY_AS_GOOD} of the best with weights of {ranges}{caveat}. "
            f"The worst weights tried give {self.tried_power.min():.3f}."
        )
        if np.ptp(self.weights) == 0:
            return f"No weights do clearly better than equal ones, whose {phrase} is {self.power:.3f}. {flatness}"
        return (
            f"The best weights are {format_weights(self.weights)}: the {phrase} is {self.power:.3f}, against "
            f"{self.equal_power:.3f} with equal weights. {flatness}"
        )

    def __repr__(self) -> str:
        return self.conclusion()


def optimal_weights(
    design: Design,
    n: float,
    plan: Plan = DEFAULT_PLAN,
    *,
    success: Success = "expected",
    progress: Progress | None = None,
) -> OptimalWeights:
    """The weights, to two decimals, that give the plan's test the most power for `success` with `n` subjects.

    With a graph these are its initial shares. The plan's own are ignored.
    Equal weights are returned unless others beat them by 0.002.
    Up to three hypotheses the search covers all weightings; beyond that it climbs to a local optimum.

    >>> optimal_weights(Design([0.3, 0.3], [[4, 2], [2, 4]]), 300).weights
    array([0.5, 0.5])
    """
    count = PowerModel(design, plan).count
    model = PowerModel(design, reweighted(plan, np.full(count, 1 / count)))
    n, success = planned_subjects(n), checked_success(success, model.count)
    scores = success_scores(success, model.count)
    tried = _starts(model)
    powers = weighting_shares(model, n, tried, part(progress, 0, 0.4)) @ scores
    for i, factor in enumerate(_FACTORS if model.count > 2 else ()):
        step = part(progress, 0.4 + 0.5 * i / len(_FACTORS), 0.4 + 0.5 * (i + 1) / len(_FACTORS))
        tried, powers = _climb(model, n, scores, tried, powers, factor, step)

    equal = closed_power(design, n, model.plan, progress=part(progress, 0.9, 0.95))
    # On a flat top the very best is noise, so take the most even of the weightings that tie with it.
    tied = tried[powers >= powers.max() - _TIED]
    weights = tied[tied.var(axis=1).argmin()]
    best = closed_power(design, n, reweighted(plan, weights), progress=part(progress, 0.95, 1))
    if powers.max() < powers[0] + _WORTH_HAVING or np.ptp(powers) <= NEARLY_AS_GOOD:
        weights, best = model.weights, equal
    frozen = read_only(weights.copy()), read_only(tried), read_only(powers)
    return OptimalWeights(
        design.names, success, frozen[0], best.for_success(success), equal.for_success(success), best.error, *frozen[1:]
    )


def weighting_shares(model: PowerModel, n: float, weightings: Floats, progress: Progress) -> Floats:
    """At [i, mask], how often weightings[i] rejects just that mask; coarser than `closed_power`, on other points."""
    tried = [weighting_of(reweighted(model.plan, weights), model.count) for weights in weightings]
    critical = model.law.critical_tables(
        tried, model.plan.alpha, 256 if model.count > 5 else 1024, part(progress, 0, 0.6)
    )
    points = {2: 1 << 16, 3: 1 << 14}.get(model.count, 1 << 13)
    shares = np.zeros((len(weightings), 1 << model.count))
    for i, weighting in enumerate(tried):
        rejected = closed_rejections(model.significant(n, weighting, critical[i], points, _TUNING_STREAM))
        shares[i] = np.bincount(rejected, minlength=shares.shape[1]) / points
        part(progress, 0.6, 1)((i + 1) / len(weightings))
    return shares


def weight_grid(count: int) -> Floats:
    """All weightings of up to three hypotheses, in even steps."""
    steps = _GRID_STEPS[count]
    grid: Floats = np.array([row for row in product(range(steps + 1), repeat=count) if sum(row) == steps]) / steps
    return grid


def _starts(model: PowerModel) -> Floats:
    """Equal weights first."""
    if model.count in _GRID_STEPS:
        return np.vstack([model.weights, weight_grid(model.count)])
    strength = np.maximum(model.drift / np.abs(model.drift).max(initial=1e-300), 0) + 0.01
    favoured = [strength, strength**3, *np.eye(model.count), *(1 + 2 * np.eye(model.count))]
    return np.vstack([model.weights, _hundredths(np.array(favoured))])


def _climb(
    model: PowerModel, n: float, scores: Floats, tried: Floats, powers: Floats, factor: float, progress: Progress
) -> tuple[Floats, Floats]:
    """Try each weight of the best so far times and over `factor`, and then all the good moves together."""
    best, best_power = tried[powers.argmax()], powers.max()
    moves = np.vstack([np.eye(model.count), -np.eye(model.count)])
    lifted = np.maximum(best, 0.01)
    near = _hundredths(np.where(moves == 0, best, lifted * factor**moves))
    known = {row.tobytes(): power for row, power in zip(tried, powers, strict=True)}

    def evaluate(rows: Floats, progress: Progress) -> Floats:
        new = np.unique([row for row in rows if row.tobytes() not in known], axis=0)
        if len(new):
            known.update(
                zip((row.tobytes() for row in new), weighting_shares(model, n, new, progress) @ scores, strict=True)
            )
        return np.array([known[row.tobytes()] for row in rows])

    gains = evaluate(near, part(progress, 0, 0.9)) > best_power
    evaluate(_hundredths((best * factor ** (gains @ moves))[None]), part(progress, 0.9, 1))
    return np.array([np.frombuffer(row) for row in known]), np.array(list(known.values()))


def _hundredths(rows: Floats) -> Floats:
    """Each row as hundredths that sum to 1."""
    edges = np.round(100 * rows.cumsum(axis=1) / rows.sum(axis=1, keepdims=True))
    rounded: Floats = np.diff(edges, prepend=0, axis=1) / 100
    return rounded
