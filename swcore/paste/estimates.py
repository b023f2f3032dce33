"""Estimates from pasted text."""

from swcore.paste.found import PastedEstimates
from swcore.paste.numbers import read_pasted

__all__ = ["PastedEstimates", "read_estimates"]


def read_estimates(text: str) -> PastedEstimates:
    """The estimates or the matrix in `text`."""
    pasted = read_pasted(text)
    if pasted.values.ndim == 1:
        return PastedEstimates(pasted.names, theta=pasted.values, notes=pasted.notes)
    return PastedEstimates(pasted.names, matrix=pasted.values, notes=pasted.notes)
