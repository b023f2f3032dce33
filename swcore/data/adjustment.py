"""The treatment effect in a least-squares fit with baseline covariates, and its influence function."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from swcore.data.columns import Column, categories, is_wordy, numbers
from swcore.inputs.checks import listed, shown
from swcore.inputs.errors import InputError
from swcore.inputs.types import Flags, Floats

MAX_TERMS = 500

_COLLINEAR = 1e-10  # the smallest eigenvalue of the terms' cross products, each term scaled to length 1


@dataclass(frozen=True)
class Covariate:
    """A baseline covariate: numbers, or the codes of its categories, with NaN where it is missing."""

    name: str
    values: Floats
    categorical: bool

    def described(self, used: Flags) -> str:
        """How it enters the fit."""
        kind = f"{len(pd.unique(self.values[used]))} categories" if self.categorical else "linear"
        return f"{shown(self.name)} ({kind})"


def covariate(cells: Column) -> Covariate:
    """A column as a covariate. Text, pandas categoricals and zero-padded codes such as 007 are categories."""
    name = str(cells.name)
    if cells.dtype.kind in "mM":
        raise InputError(f"The covariate {shown(name)} holds dates or times. Convert it to a number, such as days.")
    padded = cells.dtype.kind not in "biuf" and cells.astype("str").str.fullmatch(r"\s*0\d+\s*").any()
    if not (isinstance(cells.dtype, pd.CategoricalDtype) or padded or is_wordy(cells)):
        return Covariate(name, numbers(cells, " If its values are categories, treat the column as such."), False)
    if (count := cells.nunique()) > MAX_TERMS:
        raise InputError(f"The covariate {shown(name)} has {count:,} categories. Pool them to at most {MAX_TERMS}.")
    codes = categories(cells).codes
    return Covariate(name, np.where(codes < 0, np.nan, codes), True)


def adjusted_residuals(
    outcome: Floats, treated: Flags, covariates: list[Covariate], used: Flags, name: str
) -> tuple[Floats, Floats, int]:
    """The arm and the outcome of the `used` rows, less what the covariates predict, and the number of terms.

    By the Frisch–Waugh–Lovell theorem the slope of the one on the other is the adjusted treatment effect.
    """
    blocks = [sparse.csc_array(np.ones((int(used.sum()), 1))), *(_terms(each, used, name) for each in covariates)]
    design = sparse.hstack(blocks, format="csc")
    subjects, terms = design.shape
    if terms > MAX_TERMS or subjects <= terms + 1:
        raise InputError(
            f"The covariates of {shown(name)} make {terms - 1:,} terms, too many for {subjects:,} subjects or above "
            f"the limit of {MAX_TERMS}. Remove some, or pool their categories."
        )
    gram = (design.T @ design).toarray()
    _refuse_collinear(gram, np.cumsum([block.shape[1] for block in blocks])[1:].tolist(), covariates, name)
    factor = linalg.cho_factor(gram)
    residuals = np.column_stack([treated[used], outcome[used] - outcome[used].mean()])
    # The second pass wins back the digits that forming cross products loses.
    for _ in range(2):
        residuals -= design @ linalg.cho_solve(factor, design.T @ residuals)
    arm = residuals[:, 0]
    if arm @ arm < _COLLINEAR * subjects:
        raise InputError(
            f"The covariates of {shown(name)} ({listed(shown(each.name) for each in covariates)}) are collinear with "
            "the arm: they tell exactly who was treated. Remove the one that repeats the arm."
        )
    return arm, residuals[:, 1], terms + 1


def _terms(each: Covariate, used: Flags, name: str) -> "sparse.csc_array[np.float64]":
    values = each.values[used]
    if values.min() == values.max():
        raise InputError(
            f"The covariate {shown(each.name)} is constant among the subjects of {shown(name)}. Remove it."
        )
    if not each.categorical:
        return sparse.csc_array(((values - values.mean()) / values.std())[:, None])
    codes = pd.factorize(values)[0]
    return sparse.csc_array((np.ones(len(codes)), (np.arange(len(codes)), codes)))[:, 1:]


def _refuse_collinear(gram: Floats, ends: list[int], covariates: list[Covariate], name: str) -> None:
    lengths = np.sqrt(np.diag(gram))
    scaled = gram / np.outer(lengths, lengths)
    for place, end in enumerate(ends):
        values, vectors = np.linalg.eigh(scaled[:end, :end])
        if values[0] < _COLLINEAR:
            parts = np.split(np.abs(vectors[1:, 0]), [stop - 1 for stop in ends[:place]])
            involved = [shown(each.name) for each, part in zip(covariates, parts, strict=False) if part.max() > 1e-4]
            raise InputError(
                f"The covariates {listed(involved)} of {shown(name)} are collinear: one follows from the rest. "
                "Remove one of them."
            )
