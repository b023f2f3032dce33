"""The treatment effect in a least-squares fit with baseline covariates, and its influence function."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from swcore.estimation.doubts import category_doubts, line_doubts
from swcore.inputs.checks import listed, shown
from swcore.inputs.errors import InputError
from swcore.inputs.types import Flags, Floats
from swcore.reading.columns import Column, blank_means_no, categories, is_declared_text, is_wordy, numbers

MAX_TERMS = 500

_COLLINEAR = 1e-10  # the smallest eigenvalue of the terms' cross products, each term scaled to length 1


@dataclass(frozen=True)
class Covariate:
    """A baseline covariate: numbers, or the codes of its categories, with NaN where it is missing.

    `warnings` say how its column may be misunderstood.
    """

    name: str
    values: Floats
    categorical: bool
    warnings: tuple[str, ...] = ()

    def described(self, used: Flags) -> str:
        """How it enters the fit."""
        kind = (
            f"{np.count_nonzero(np.bincount(self.values[used].astype(int)))} categories"
            if self.categorical
            else "linear"
        )
        return f"{shown(self.name)} ({kind})"

    def lone_categories(self, used: Flags) -> int:
        """How many categories have a single subject, who then tells nothing about the effect."""
        return int((np.bincount(self.values[used].astype(int)) == 1).sum()) if self.categorical else 0


def covariate(cells: Column) -> Covariate:
    """A column as a covariate. Words, pandas categoricals, zero-padded codes and declared text are categories."""
    name = str(cells.name)
    if cells.dtype.kind in "mM" or pd.api.types.infer_dtype(cells) in ("date", "datetime", "time", "timedelta"):
        raise InputError(f"The covariate {shown(name)} holds dates or times. Convert it to a number, such as days.")
    padded = cells.dtype.kind not in "biuf" and any(re.fullmatch(r"0\d+", str(c).strip()) for c in cells.unique())
    chosen = isinstance(cells.dtype, pd.CategoricalDtype)
    is_flag = blank_means_no(cells)
    if not (chosen or padded or is_flag or is_declared_text(cells) or is_wordy(cells)):
        values = numbers(cells, " If its values are categories, treat the column as such.")
        return Covariate(name, values, False, tuple(line_doubts(cells, values)))
    if (count := cells.nunique()) > MAX_TERMS:
        raise InputError(f"The covariate {shown(name)} has {count:,} categories. Pool them to at most {MAX_TERMS}.")
    found = categories(cells, covariate=True)
    warnings = category_doubts(cells, found, chosen=chosen)
    return Covariate(name, np.where(found.codes < 0, 1.0 if is_flag else np.nan, found.codes), True, tuple(warnings))


def adjusted_residuals(
    outcome: Floats, treated: Flags, covariates: list[Covariate], used: Flags, name: str
) -> tuple[Floats, Floats, int]:
    """The arm and the outcome of the `used` rows, less what the covariates predict, and the number of terms.

    By the Frisch–Waugh–Lovell theorem the slope of the one on the other is the adjusted treatment effect.
    """
    covariates = sorted(covariates, key=lambda each: each.categorical)
    lines, dummies, widths = _design(covariates, used, name)
    subjects, terms = len(lines), 1 + sum(widths)
    if terms > MAX_TERMS or subjects <= terms + 1:
        raise InputError(
            f"The covariates of {shown(name)} make {terms - 1:,} terms, too many for {subjects:,} subjects or above "
            f"the limit of {MAX_TERMS}. Remove some, or pool their categories."
        )
    mixed = dummies.T @ lines
    gram = np.block([[lines.T @ lines, mixed.T], [mixed, (dummies.T @ dummies).toarray()]])
    _refuse_collinear(gram, (1 + np.cumsum(widths)).tolist(), covariates, name)
    factor = linalg.cho_factor(gram)
    residuals = np.column_stack([treated[used], outcome[used] - outcome[used].mean()])
    # The second pass wins back the digits that forming cross products loses.
    for _ in range(2):
        slopes = linalg.cho_solve(factor, np.vstack([lines.T @ residuals, dummies.T @ residuals]))
        residuals -= lines @ slopes[: lines.shape[1]] + dummies @ slopes[lines.shape[1] :]
    arm = residuals[:, 0]
    if arm @ arm < _COLLINEAR * subjects:
        raise InputError(
            f"The covariates of {shown(name)} ({listed(shown(each.name) for each in covariates)}) are collinear with "
            "the arm: they tell exactly who was treated. Remove the one that repeats the arm."
        )
    return arm, residuals[:, 1], terms + 1


def _design(covariates: list[Covariate], used: Flags, name: str) -> tuple[Floats, Any, list[int]]:
    """The intercept and the standardised numbers, the categories' sparse indicators, and each covariate's terms."""
    subjects = int(used.sum())
    lines, widths = [np.ones(subjects)], []
    dummies: list[Any] = []
    for each in covariates:
        values = each.values[used]
        if values.min() == values.max():
            raise InputError(
                f"The covariate {shown(each.name)} is constant among the subjects of {shown(name)}. Remove it."
            )
        if each.categorical:
            codes = pd.factorize(values.astype(np.int32))[0]
            dummies.append(sparse.csr_array((np.ones(subjects), codes, np.arange(subjects + 1)))[:, 1:])
        else:
            lines.append((values - values.mean()) / values.std())
        widths.append(dummies[-1].shape[1] if each.categorical else 1)
    indicators = sparse.hstack(dummies, format="csr") if dummies else sparse.csr_array((subjects, 0))
    return np.column_stack(lines), indicators, widths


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
