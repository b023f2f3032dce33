"""The forms in which a worksheet's numbers can be entered."""

from dataclasses import dataclass
from typing import Literal

Form = Literal[
    "intervals",
    "standard_errors",
    "vcov",
    "sigma",
    "pvalues",
    "two_sided_pvalues",
    "design_sigma",
    "outcomes",
    "endpoints",
]


@dataclass(frozen=True)
class Layout:
    """A form's title and explanation, and the fields of a `Row` that hold its numbers."""

    title: str
    about: str
    fields: tuple[str, ...]
    correlations: bool
    """Whether its matrix holds correlations rather than covariances."""

    @property
    def numbers(self) -> set[str]:
        """Those of its fields that hold results or assumed effects."""
        return set(self.fields) & set(NUMBER_FIELDS)


_OF_Z = "The correlations are those of the z-scores, each signed so that larger is better."
FORMS: dict[Form, Layout] = {
    "intervals": Layout(
        "Estimates with intervals",
        "The correlations are those of the estimates; for a ratio, of its logarithm.",
        ("value", "lower", "upper", "level"),
        correlations=True,
    ),
    "standard_errors": Layout(
        "Standard errors with correlations",
        "The correlations are those of the estimates.",
        ("value", "spread"),
        correlations=True,
    ),
    "vcov": Layout(
        "Covariance of the estimates",
        "Squared standard errors on the diagonal, as R’s vcov() or SAS’s COVB gives it.",
        ("value",),
        correlations=False,
    ),
    "sigma": Layout(
        "Per-subject Σ̂ with n",
        "The paper’s Σ̂, which is n times the covariance of the estimates.",
        ("value",),
        correlations=False,
    ),
    "pvalues": Layout("One-sided p-values", _OF_Z, ("pvalue",), correlations=True),
    "two_sided_pvalues": Layout("Two-sided p-values", _OF_Z, ("pvalue", "side"), correlations=True),
    "endpoints": Layout(
        "Endpoints, as a protocol states them",
        "The correlations are about those of the outcomes within an arm.",
        ("value", "spread"),
        correlations=True,
    ),
    "design_sigma": Layout(
        "Per-subject Σ",
        "With n subjects in all arms together, the estimates have covariance Σ/n.",
        ("value",),
        correlations=False,
    ),
    "outcomes": Layout(
        "Outcome SDs with correlations",
        "For differences of means: each outcome’s standard deviation within an arm, and their correlations.",
        ("value", "spread"),
        correlations=True,
    ),
}
DESIGN_FORMS: tuple[Form, ...] = ("endpoints", "design_sigma", "outcomes")
ANALYSIS_FORMS = tuple(form for form in FORMS if form not in DESIGN_FORMS)
PUBLISHED_FORMS = tuple(form for form in ANALYSIS_FORMS if FORMS[form].correlations)
"""The forms in which a row holds a whole result, as a paper prints it, and the matrix only correlations."""
NUMBER_FIELDS = ("value", "spread", "lower", "upper", "pvalue", "side", "control")
"""The fields that hold results or assumed effects, in any form."""
