"""What was understood from a pasted text, for the user to check."""

from swcore.common.messages import counted, listed
from swcore.paste.found import PastedEstimates
from swcore.paste.published.publication import Publication, Result
from swcore.summaries.table import Column, Table, numbers


def pasted_sentence(found: PastedEstimates) -> str:
    """What the text holds, and how it was read."""
    noun = "number" if _is_bare(found) else "estimate"
    parts = {
        counted(found.count, "log ratio" if found.logged else noun): found.theta,
        "standard errors": found.standard_errors,
        f"{100 * found.level:g}% intervals" if isinstance(found.level, float) else "intervals": found.lower,
        counted(found.count, "p-value"): found.pvalues,
        f"a {found.count} × {found.count} matrix": found.matrix,
    }
    held = listed(words for words, part in parts.items() if part is not None)
    return f"Read as {held} ({'; '.join(found.notes)})." if found.notes else f"Read as {held}."


def pasted_table(found: PastedEstimates, title: str) -> Table:
    """The numbers, with all their digits. `title` heads a bare list of them."""
    names = found.names or [str(j + 1) for j in range(found.count)]
    columns = [
        (title if _is_bare(found) else "Estimate", found.theta),
        (title if _is_bare(found) else "Std. error", found.standard_errors),
        ("From", found.lower),
        ("To", found.upper),
        ("p-value", found.pvalues),
    ]
    if found.matrix is not None:
        columns += zip(names, found.matrix.T, strict=True)
    shown = (numbers(head, values, lambda value: f"{value:.10g}") for head, values in columns if values is not None)
    return Table([Column("", names), *shown])


def publication_sentence(publication: Publication) -> str:
    """How many results a published text holds, and what to do with them."""
    notes = f" ({'; '.join(publication.notes)})" if publication.notes else ""
    return (
        f"Found {counted(len(publication.results), 'result')}{notes}. "
        "Tick those that are hypotheses, and check their names and scales."
    )


def result_phrase(result: Result) -> str:
    """A published result as it was read, and as it is tested where that differs."""
    estimate, *limits = (f"{value:f}".replace("-", "−") for value in result.printed)
    if not limits:
        return f"{estimate} (SE {result.error})"
    level = f"{100 * result.level:g}% CI " if result.level else ""
    parts = [f"{estimate}{'%' if result.percent else ''} ({level}{limits[0]} to {limits[1]})"]
    if result.pvalue:
        parts.append(str(result.pvalue))
    if result.is_ratio and (result.percent or result.scale != "ratio"):
        parts.append("tested as the ratio {:g} ({:g} to {:g})".format(*result.values))
    if not result.compares_arms:
        parts.append("seems to describe one arm")
    return ", ".join(parts)


def _is_bare(found: PastedEstimates) -> bool:
    return sum(part is not None for part in (found.theta, found.standard_errors, found.lower)) == 1
