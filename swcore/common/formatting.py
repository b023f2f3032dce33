"""Numbers and tables as text, the same in summaries, figures, pages and reports."""

from collections.abc import Iterable, Sequence

from swcore.common.messages import listed

SMALLEST_P = 1e-300


def format_p(p: float, alpha: float) -> str:
    """A p-value to three digits, or as many more as it takes to show on which side of α it lies."""
    if p < SMALLEST_P:
        return f"<{SMALLEST_P:g}"
    if p == 1:
        return "1"
    for digits in range(3, 18):
        text = f"{p:#.{digits}g}"
        if (float(text) <= alpha) == (p <= alpha):
            break
    return text.replace("e-0", "e-")


def p_is(p: float, alpha: float) -> str:
    """The phrase “p = 0.0128”."""
    text = format_p(p, alpha)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def format_number(value: float, digits: int = 4) -> str:
    """A number to `digits` significant digits, with a true minus sign and no exponent for thousands."""
    text = f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"
    return text.replace("e-0", "e-").replace("-", "−", 1 if value < 0 else 0)


def format_fixed(value: float, decimals: int = 2, *, signed: bool = False) -> str:
    """A number to fixed decimals, with a true minus sign and never a negative zero."""
    return f"{value:{'+' if signed else ''}z.{decimals}f}".replace("-", "−")


def format_weights(weights: Iterable[float]) -> str:
    """Weights as a short list."""
    return ", ".join(f"{weight:.3g}" for weight in weights)


def label(members: Iterable[int]) -> str:
    """An intersection by its hypotheses' numbers: H1 ∩ H3."""
    return " ∩ ".join(f"H{j + 1}" for j in members)


def listed_labels(hypotheses: Iterable[int], conjunction: str = "and") -> str:
    """Hypotheses by their numbers, as in a sentence: H1, H2 and H4."""
    return listed((label([j]) for j in hypotheses), conjunction)


def numbered(names: Sequence[str]) -> list[str]:
    """Names with their numbers in front, as in “H1: Survival”, unless the number is the name."""
    return [name if name == label([j]) else f"{label([j])}: {name}" for j, name in enumerate(names)]


def mention(names: Sequence[str], j: int) -> str:
    """A hypothesis inside a sentence: H1 (Survival)."""
    return names[j] if names[j] == label([j]) else f"{label([j])} ({names[j]})"


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Aligned columns: the first to the left, the others to the right."""
    lines = [header, *rows]
    widths = [max(len(cell) for cell in column) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([line[0].ljust(widths[0]), *(c.rjust(w) for c, w in zip(line[1:], widths[1:], strict=True))])
        for line in lines
    )
