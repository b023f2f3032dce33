"""An analysis that can be saved, reopened and reported."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

from swcore.common.checks import hypothesis_names, instance, is_list, option
from swcore.common.messages import InputError, error_prefix, shown
from swcore.common.progress import Progress
from swcore.common.value import Printable
from swcore.design.assumptions import Assumptions
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inference.sequential.sequential_test import ratios_among
from swcore.inputs.estimates import Estimates, pvalues_only
from swcore.inputs.looks import checked_rows
from swcore.inputs.plan import DEFAULT_PLAN, Plan, has_interim_looks
from swcore.storage import saved_analysis
from swcore.storage.versioned_json import read_start, write_whole


@dataclass(frozen=True)
class Analysis(Printable):
    """A piece of work to save or to report. It never holds subject rows.

    Parameters
    ----------
    estimates : the trial's results, or None while there is only a design.
    plan : how they are tested.
    notes : the analyst's own text.
    assumptions : a design, with a plan of its own.
    title : the report's heading.
    two_sided : whether the protocol states α as two-sided. `plan.alpha` is the one-sided level all the same.
    look_results : if the plan has interim looks, an `Estimates` for each look so far, as `sequential_test` takes them.
        These are then what is tested. `estimates` may be None, and is only kept.
    observed : the information at each of those looks, as `sequential_test` takes it.
    hypotheses : for a plan with interim looks, each hypothesis's name with "difference" or "ratio", in the plan's
        order. It is needed only where neither `estimates` nor the first look has them all.

    Examples
    --------
    >>> analysis = Analysis(Estimates([2.6, 1.5], [[1, 0], [0, 1]]), title="Trial 7")
    >>> Analysis.from_json(analysis.to_json()) == analysis
    True
    """

    estimates: Estimates | None
    plan: Plan = DEFAULT_PLAN
    _: KW_ONLY
    notes: str = ""
    assumptions: Assumptions | None = None
    title: str = ""
    two_sided: bool = False
    look_results: Sequence[Estimates] = ()
    observed: Any = None
    hypotheses: Mapping[str, str] | Sequence[tuple[str, str]] | None = None

    def __post_init__(self) -> None:
        instance(self.plan, Plan, "The plan")
        if self.assumptions is not None:
            instance(self.assumptions, Assumptions, "The assumptions argument")
        elif self.estimates is None and not has_interim_looks(self.plan):
            raise InputError("The analysis has neither estimates nor assumptions. Give at least one of the two.")
        if self.estimates is not None:
            instance(self.estimates, Estimates, "The first argument")
            self.plan.check_count(len(self.estimates.names))
            self.plan.check_order(self.estimates.names)
        for text, what in ((self.notes, "The notes are"), (self.title, "The title is")):
            if not isinstance(text, str):
                raise InputError(f"{what} {shown(text)}. Give one text.")
        if not isinstance(self.two_sided, bool):
            raise InputError(f"two_sided is {shown(self.two_sided)}. Give True or False.")
        self._check_looks()

    def _check_looks(self) -> None:
        """Check the last three fields, and hold them as tuples."""
        if not is_list(self.look_results):
            raise InputError("Give look_results as a list with an Estimates for each look so far, even for one look.")
        object.__setattr__(self, "look_results", tuple(self.look_results))
        for k, estimates in enumerate(self.look_results):
            instance(estimates, Estimates, f"The result of look {k + 1}")
        if self.observed is not None:
            if not self.look_results:
                raise InputError("The analysis has observed information, but no look_results. Give those too.")
            object.__setattr__(self, "observed", checked_rows(self.observed, "observed information"))
        if (self.look_results or self.hypotheses) and not has_interim_looks(self.plan):
            raise InputError(
                "look_results and hypotheses belong to a plan with interim looks. Give the plan looks=Looks(…)."
            )
        if self.hypotheses is not None:
            given = _checked_hypotheses(self.hypotheses)
            object.__setattr__(self, "hypotheses", None if given == _implied_hypotheses(self) else given)
        if interim_of(self) is None and self.estimates is None and self.assumptions is None:
            raise InputError("The analysis has no results, estimates or assumptions. Give one, or name its hypotheses.")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the analysis as JSON. If that fails, an older file at `path` stays whole."""
        write_whole(path, self.to_json())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read an analysis that this or any earlier release saved."""
        return cls.from_json(read_start(path, saved_analysis.FORMAT.max_bytes + 1))

    def report(self, *, progress: Progress | None = None) -> str:
        """A report in one HTML page that needs no other file and no network."""
        from swcore.report.page import render  # Plotly and Jinja are slow to load, and saving needs neither

        return render(
            self.estimates,
            self.plan,
            interim=interim_of(self),
            notes=self.notes,
            assumptions=self.assumptions,
            title=self.title,
            two_sided=self.two_sided,
            progress=progress,
        )

    def to_json(self) -> str:
        """The text that `save` writes."""
        return saved_analysis.to_text(self)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The analysis in the text or bytes of a saved file."""
        version, content = saved_analysis.FORMAT.read(text)
        with error_prefix("The saved analysis is damaged."):
            return cls(**saved_analysis.read_arguments(version, content))


def interim_of(analysis: Analysis) -> InterimAnalysis | None:
    """The analysis over its looks, if its plan has interim looks. Nothing else of such an analysis may be tested."""
    hypotheses = dict(analysis.hypotheses or _implied_hypotheses(analysis))
    if not has_interim_looks(analysis.plan) or not hypotheses:
        return None
    if analysis.estimates and analysis.estimates.names != tuple(hypotheses):
        raise InputError("The estimates and `hypotheses` have different names or orders. Give both the same.")
    for estimates in filter(None, (analysis.estimates, *analysis.look_results)):
        for name, ratio in zip(estimates.names, estimates.ratio, strict=True):
            if name in hypotheses and not pvalues_only(estimates) and ratio != (hypotheses[name] == "ratio"):
                raise InputError(f"{shown(name)} is a ratio in one place and not in another. Give it on one scale.")
    ratios = tuple(kind == "ratio" for kind in hypotheses.values())
    return InterimAnalysis(tuple(analysis.look_results), analysis.plan, analysis.observed, tuple(hypotheses), ratios)


def _implied_hypotheses(analysis: Analysis) -> tuple[tuple[str, str], ...]:
    """Those of the estimates, or else of the first look."""
    results = list(filter(None, (analysis.estimates, *analysis.look_results)))
    names = results[0].names if results else ()
    kinds = ["ratio" if ratio else "difference" for ratio in ratios_among(results, names)]
    return tuple(zip(names, kinds, strict=True))


def _checked_hypotheses(given: Any) -> tuple[tuple[str, str], ...]:
    try:
        kinds = dict(given)
    except (TypeError, ValueError):
        raise InputError(
            f'The hypotheses are {shown(given)}. Give each name with its scale, as in {{"Survival": "ratio"}}.'
        ) from None
    names = hypothesis_names(list(kinds), len(kinds))
    scales = [option(kind, f"The scale of {shown(name)}", ("difference", "ratio")) for name, kind in kinds.items()]
    return tuple(zip(names, scales, strict=True))
