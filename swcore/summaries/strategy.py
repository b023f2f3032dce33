"""The tables and sentences that present a graph."""

from fractions import Fraction

_LARGEST_DENOMINATOR = 16  # sixteen hypotheses share α in sixteenths


def format_share(value: float) -> str:
    """A share or an edge as a protocol writes it: 1/3 if no short decimal is exact, and never 1 for 0.99999."""
    fraction = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    if abs(value - fraction) < 1e-12 * value and 100 % fraction.denominator:
        return str(fraction)
    digits = next((own for own in range(4, 13) if float(f"{value:.{own}g}") < 1), 1)
    return f"{value:.{digits}g}".replace("e-0", "e-")
