"""The trial of the paper's simulation studies: a terminal event, and a score among those who escape it."""

from dataclasses import dataclass

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.checks import number, positive, whole
from swcore.common.messages import InputError
from swcore.design.assumptions import MAX_SUBJECTS
from swcore.design.design import Design

TERMINAL_NAMES = ("Event-free", "Score if event-free", "Composite score")


@dataclass(frozen=True)
class TerminalTrial:
    """`n` subjects, each randomised 1:1.

    The terminal event comes at the constant rate `hazard`, plus `hazard_effect` if treated. Subjects free of
    it at the `landmark` time have a normal score with `mean`, plus `score_effect` if treated, and `sd`. The
    three effects are those on the chance of being event-free, on the score if event-free, and on the
    composite score that counts an event as `penalty`.
    """

    n: int
    mean: float = 40
    sd: float = 15
    hazard: float = 0.07
    landmark: float = 2
    penalty: float = 15
    hazard_effect: float = 0
    score_effect: float = 0

    def __post_init__(self) -> None:
        checked = {
            "n": whole(self.n, "The number of subjects n", 4, MAX_SUBJECTS),
            "mean": number(self.mean, "The mean score"),
            "sd": positive(self.sd, "The score’s standard deviation"),
            "hazard": positive(self.hazard, "The hazard"),
            "landmark": positive(self.landmark, "The landmark time"),
            "penalty": number(self.penalty, "The penalty"),
            "hazard_effect": number(self.hazard_effect, "The effect on the hazard"),
            "score_effect": number(self.score_effect, "The effect on the score"),
        }
        for name, value in checked.items():
            if abs(value) > 1e30 or 0 < abs(value) < 1e-30:
                raise InputError(f"The parameter {name} is {value:g}. Express it in a less extreme unit.")
            object.__setattr__(self, name, value)
        if self.hazard + self.hazard_effect < 0:
            raise InputError(
                f"The treated arm’s hazard would be {self.hazard + self.hazard_effect:g}. Make the effect on the "
                f"hazard at least {-self.hazard:g}."
            )
        if self._event_free().min() < 1e-9:
            raise InputError("Nobody would be event-free at the landmark. Lower the hazard or the landmark time.")

    def _event_free(self) -> Floats:
        chances: Floats = np.exp(-self.landmark * np.array([[self.hazard], [self.hazard + self.hazard_effect]]))
        return chances

    def _means(self) -> Floats:
        return np.array([[self.mean], [self.mean + self.score_effect]])

    def design(self) -> Design:
        """The true effects and the per-subject Σ, by the paper's formula."""
        effects, sigma = effects_from(
            np.full((2, 1), 0.5), self._event_free(), self._means(), np.full((2, 1), self.sd**2), self.penalty
        )
        return Design(effects[0], sigma[0], TERMINAL_NAMES)

    def draw(self, trials: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The estimates and their estimated covariance in each trial; NaN where an arm has nobody event-free.

        They depend on the subjects only through counts, means and sums of squares, which are drawn directly.
        """
        treated = rng.binomial(self.n, 0.5, trials)
        size = np.array([self.n - treated, treated])
        free = rng.binomial(size, self._event_free())
        scored = np.where(free > 0, free, np.nan)
        mean = self._means() + self.sd * rng.standard_normal(free.shape) / np.sqrt(scored)
        squares = self.sd**2 * 2 * rng.standard_gamma(np.maximum(free - 1, 0) / 2)
        return effects_from(np.maximum(size, 1.0), scored / np.maximum(size, 1), mean, squares / scored, self.penalty)


def effects_from(size: Floats, free: Floats, mean: Floats, variance: Floats, penalty: float) -> tuple[Floats, Floats]:
    """The three effects and their covariance, from arrays at [arm, trial] with the control arm first.

    `free` is the proportion that is event-free; `mean` and `variance` are those of their scores.
    """
    gap = mean - penalty
    spread = free * (1 - free)  # the variance of being event-free
    zero = np.zeros_like(free)
    within = np.array(
        [
            [spread, zero, gap * spread],
            [zero, variance / free, variance],
            [gap * spread, variance, gap**2 * spread + free * variance],
        ]
    )
    arms = np.array([free, mean, free * gap])
    return (arms[:, 1] - arms[:, 0]).T, np.moveaxis((within / size).sum(axis=2), -1, 0)
