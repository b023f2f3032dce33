"""The parts of a paste, which are results, a matrix and spreads: the rows to tick, and how the parts' rows match."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from swcore.common.checks import hypothesis_names
from swcore.common.messages import InputError, listed, shown, some
from swcore.drafts.cells import Cell
from swcore.drafts.forms import Form
from swcore.drafts.worksheet import Worksheet
from swcore.paste.found import PastedEstimates, rows_of
from swcore.paste.published.as_estimates import estimates_of
from swcore.paste.published.consistency import warnings_of
from swcore.paste.published.publication import Result
from swcore.paste.read_estimates import read_estimates

_NO_EFFECTS = {"intercept", "(intercept)", "const", "constant", "_cons"}


@dataclass(frozen=True)
class Paste:
    """What the boxes hold, and what the user has said about it."""

    results: PastedEstimates | None = None
    matrix: PastedEstimates | None = None
    spreads: PastedEstimates | None = None
    form: Form | None = None
    """What kind of matrix it is, or which kind of p-values."""
    n_or_allocation: Cell = ""
    """The n or the allocation that belongs to the matrix."""
    chosen: tuple[str, ...] | None = None
    """The labels of the rows that are hypotheses, where not all are."""
    warnings: tuple[list[str], ...] = ()
    """Those on each of these rows, if they are published results."""

    @property
    def parts(self) -> list[PastedEstimates]:
        """The boxes that are filled."""
        return [part for part in (self.results, self.matrix, self.spreads) if part]

    @property
    def has_results(self) -> bool:
        """Whether it holds estimates or p-values. The first box may hold just a matrix."""
        return self.results is not None and (self.results.theta is not None or self.results.pvalues is not None)

    @property
    def names(self) -> tuple[str, ...] | None:
        """The rows' names in the first part that has any."""
        return next((part.names for part in self.parts if part.names), None)

    @property
    def labels(self) -> tuple[str, ...]:
        """What tells the rows apart: their names, or else their places."""
        return self.names or tuple(map(str, range(self.parts[0].count)))

    @property
    def square(self) -> PastedEstimates | None:
        """The part that holds the matrix; a model's output may hold one too."""
        return next((part for part in (self.matrix, self.results) if part and part.matrix is not None), None)

    def ticked(self) -> tuple[str, ...]:
        """The labels of the rows that are hypotheses."""
        if self.chosen == ():
            raise InputError("No row is ticked. Tick those that are hypotheses.")
        return self.chosen or self.labels


def read_matrix(text: str) -> PastedEstimates:
    """A pasted square matrix."""
    found = read_estimates(text)
    if found.matrix is not None:
        return PastedEstimates(found.names, matrix=found.matrix, notes=found.notes)
    if found.count == 1 and found.theta is not None and found.standard_errors is None and found.lower is None:
        return PastedEstimates(found.names, matrix=found.theta[None], notes=found.notes)
    raise InputError(
        f"This is a list of {found.count} results, not a matrix. Put each row of the matrix on a line of its own."
    )


def read_spreads(text: str) -> PastedEstimates:
    """A pasted list of standard errors or standard deviations."""
    found = read_estimates(text)
    if found.matrix is not None:
        raise InputError("This is a matrix, but one row or column of numbers belongs here. Use the matrix box for it.")
    lists = [values for values in (found.theta, found.standard_errors) if values is not None]
    if len(lists) != 1 or found.lower is not None:
        raise InputError("The text holds p-values or a table of results. Paste the one column that belongs here.")
    return PastedEstimates(found.names, standard_errors=lists[0], notes=found.notes)


def likely_hypotheses(paste: Paste, sheet: Worksheet) -> tuple[str, ...]:
    """The pasted rows to tick at first: those that are hypotheses already, or else all but an intercept."""
    names = paste.names or ()
    if set(sheet.typed_names) <= set(names):
        return tuple(name for name in names if name in sheet.typed_names)
    return tuple(name for name in names if name.lower() not in _NO_EFFECTS) or names


def likely_results(results: Sequence[Result], sheet: Worksheet) -> list[bool]:
    """The published results to tick at first: those that are hypotheses already, or else those that compare arms."""
    if set(sheet.typed_names) <= {result.name for result in results}:
        return [result.name in sheet.typed_names for result in results]
    return [result.compares_arms for result in results]


def with_ticked_results(paste: Paste, results: Sequence[Result], ticks: Sequence[bool]) -> Paste:
    """The paste with published results under the names and on the scales that the user gave them."""
    ticked = [j for j, tick in enumerate(ticks) if tick]
    _refuse_open_percentages(results, ticked)
    is_named = any(results[j].name for j in ticked)
    if is_named:
        hypothesis_names([results[j].name for j in ticked], len(ticked))
    rows = _without_lone_log_ratios(results)
    for j in set(range(len(rows))) - set(ticked):
        # These rows stay, since a matrix may have a row for each. Their names must not clash with the user's.
        rows[j] = replace(rows[j], name=f"Unticked result {j + 1}" if is_named else "")
    found = replace(estimates_of(rows), matrix=paste.results.matrix if paste.results else None)
    paste = replace(paste, results=found)
    if len(paste.labels) != len(rows):
        raise InputError("The matrix has names, but the results have none. Name each result as the matrix does.")
    warnings = tuple(warnings_of(replace(rows[j], compares_arms=True), symmetry=False) for j in ticked)
    return replace(paste, chosen=tuple(paste.labels[j] for j in ticked), warnings=warnings)


def _without_lone_log_ratios(results: Sequence[Result]) -> list[Result]:
    """Log ratios become ratios only if all results are such. Beside others, each is a difference of logarithms."""
    if all(result.scale == "log ratio" for result in results):
        return list(results)
    return [replace(result, scale="difference") if result.scale == "log ratio" else result for result in results]


def _refuse_open_percentages(results: Sequence[Result], ticked: list[int]) -> None:
    """A sheet asks for any other scale later, but it cannot turn a percentage into its ratio."""
    for j in ticked:
        if results[j].may_be_relative and not results[j].scale and len(results[j].possible_scales) > 1:
            raise InputError(
                f"Result {j + 1} has no scale yet. Choose “Difference” if it is in percentage points, or else how it "
                "stands for a ratio: a relative reduction is “1 − ratio”."
            )


def ticked_rows(paste: Paste, remarks: list[str]) -> Paste:
    """The paste with the chosen rows of every part, in one order. An unlabelled part follows the labelled one."""
    wanted = paste.ticked()

    def chosen_rows(part: PastedEstimates) -> PastedEstimates:
        places = places_by_name(wanted, part.names or (), loosely) or _places_by_position(part, paste, remarks)
        return replace(rows_of(part, places), names=wanted if paste.names else None)

    results, matrix, spreads = (part and chosen_rows(part) for part in (paste.results, paste.matrix, paste.spreads))
    return replace(paste, results=results, matrix=matrix, spreads=spreads, chosen=None)


def places_by_name(wanted: Sequence[str], names: Sequence[str], loosely: Callable[[str], str]) -> list[int]:
    """Where the `wanted` stand among `names`, spelt exactly or else `loosely`. Empty unless each has one place."""
    for spelling in (str, loosely):
        known, sought = list(map(spelling, names)), list(map(spelling, wanted))
        if all(known.count(name) == sought.count(name) == 1 for name in sought):
            return [known.index(name) for name in sought]
    return []


def _places_by_position(part: PastedEstimates, paste: Paste, remarks: list[str]) -> list[int]:
    """The ticked rows of a `part` that has other names or none, and so must hold all rows or just those, in order."""
    wanted = paste.ticked()
    if not part.names and part.count == len(wanted) != len(paste.labels):
        remarks.append(f"What has no labels is taken to be in the order {listed(map(shown, wanted))}.")
        return list(range(part.count))
    _refuse_other_rows(part, paste)
    places = [paste.labels.index(name) for name in wanted]
    if part.names:
        remarks.append(pairing_remark([part.names[j] for j in places], wanted))
    elif paste.names:
        remarks.append(f"What has no labels is taken to be in the order {listed(map(shown, paste.names))}.")
    return places


def _refuse_other_rows(part: PastedEstimates, paste: Paste) -> None:
    """Refuse too few or too many rows, a name out of its place, or no names where the other parts have two orders."""
    names = list(map(loosely, part.names or ()))
    labels = list(map(loosely, paste.labels))
    if part.count != len(labels):
        missing = [name for name in paste.ticked() if loosely(name) not in names]
        cause = f", and the second has no row {some(missing)}" if names else ""
        raise InputError(
            f"One box holds {len(labels)} rows and another {part.count}{cause}. Paste one of each for every hypothesis."
        )
    is_misplaced = any(name in labels and name != label for name, label in zip(names, labels, strict=False))
    orders = {other.names for other in paste.parts if sorted(other.names or ()) == sorted(paste.labels)}
    if is_misplaced or (not names and len(orders) > 1):
        raise InputError("The boxes have their labels in different orders, and not all match. Use the same in each.")


def pairing_remark(labels: Sequence[str], names: Sequence[str]) -> str:
    """The sentence that shows which pasted label goes with which name."""
    pairs = listed(f"{shown(pasted)} for {shown(name)}" for pasted, name in zip(labels, names, strict=True))
    return f"The labels differ, and are paired by position: {pairs}. Check that."


def loosely(name: str) -> str:
    """A name without its case and spaces. SAS heads a column “trtActive” and its row “trt Active”."""
    return "".join(name.casefold().split())
