"""Baseline covariates, and the terms that they make in a model."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.messages import InputError, shown
from swcore.estimation.diagnostics.coding import category_warnings, linear_term_warnings
from swcore.estimation.diagnostics.missing_codes import code_warnings
from swcore.estimation.models.terms import Terms, dense, indicators
from swcore.reading.columns import Column, blank_means_no, categories, is_declared_text, is_wordy, numbers

MAX_TERMS = 500  # A fit takes time with the cube of their number.

THE_ARM = "the arm"
"""What messages call the variable behind the treated arms' terms."""

_MOSTLY_ZEROS = 4  # terms for each covariate, beyond which a sparse matrix is the faster


@dataclass(frozen=True)
class Covariate:
    """A baseline covariate: numbers, or the places of its categories among `labels`, with NaN where it is missing.

    `warnings` say how its column may be misunderstood.
    """

    name: str
    values: Floats
    categorical: bool
    warnings: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()

    def entered_as(self, used: Flags) -> str:
        """How it enters the fit."""
        return f"{len(np.unique(self.values[used]))} categories" if self.categorical else "linear"

    def lone_subjects(self, used: Flags) -> int:
        """How many subjects are alone in their category, and so tell nothing about the effect."""
        return int((np.bincount(self.values[used].astype(int)) == 1).sum()) if self.categorical else 0


def covariate(cells: Column) -> Covariate:
    """A column as a covariate. Words, pandas categoricals, zero-padded codes and declared text are categories."""
    name = str(cells.name)
    if cells.dtype.kind in "mM" or pd.api.types.infer_dtype(cells) in ("date", "datetime", "time", "timedelta"):
        raise InputError(f"The covariate {shown(name)} holds dates or times. Convert it to a number, such as days.")
    padded = cells.dtype.kind not in "biuf" and any(re.fullmatch(r"0\d+", str(c).strip()) for c in cells.unique())
    chosen = isinstance(cells.dtype, pd.CategoricalDtype)
    if not (chosen or padded or is_declared_text(cells) or is_wordy(cells) or blank_means_no(cells)):
        values = numbers(cells, " If its values are categories, treat the column as such.")
        return Covariate(name, values, False, tuple(linear_term_warnings(cells, values)))
    if (count := cells.nunique()) > MAX_TERMS:
        raise InputError(f"The covariate {shown(name)} has {count:,} categories. Pool them to at most {MAX_TERMS}.")
    return _categorical(cells, chosen=chosen)


def stratifier(cells: Column) -> Covariate:
    """A column as categories, whatever it holds and however many they are."""
    found = _categorical(cells, chosen=True)
    if cells.dtype.kind not in "iuf":
        return found
    return replace(found, warnings=(*found.warnings, *code_warnings(cells, numbers(cells))))


def _categorical(cells: Column, *, chosen: bool) -> Covariate:
    found = categories(cells, covariate=True)
    warnings = category_warnings(cells, found, chosen=chosen)
    is_flag = blank_means_no(cells)  # Its blanks are then a second category, and not missing.
    values = np.where(found.codes < 0, 1.0 if is_flag else np.nan, found.codes)
    labels = (*found.labels, "blank") if is_flag else tuple(found.labels)
    return Covariate(str(cells.name), values, True, tuple(warnings), labels)


def all_terms(covariates: list[Covariate], used: Flags, arm: Ints, name: str) -> Terms:
    """The intercept, the covariates' terms and an indicator for each treated `arm`, among the `used` subjects.

    Numbers are standardised. The finest categories come first, so that of sites and their regions, the regions
    are dropped as redundant.
    """
    subjects = int(used.sum())
    blocks = []
    for each in covariates:
        values = each.values[used]
        if values.min() == values.max():
            raise InputError(
                f"The covariate {shown(each.name)} is constant among the subjects of {shown(name)}. Remove it."
            )
        if each.categorical:
            blocks.append((shown(each.name), indicators(pd.factorize(values.astype(np.int32))[0])[:, 1:]))
        else:
            blocks.append((shown(each.name), ((values - values.mean()) / values.std())[:, None]))
    blocks.sort(key=lambda block: -block[1].shape[1])
    width = sum(block.shape[1] for _, block in blocks)
    blocks.append((THE_ARM, arm[:, None] == np.arange(1, arm.max() + 1)))
    variables = ["", *(variable for variable, block in blocks for _ in range(block.shape[1]))]
    if width >= MAX_TERMS or subjects <= len(variables):
        raise InputError(
            f"The covariates of {shown(name)} make {width:,} terms, too many for {subjects:,} subjects or above "
            f"the limit of {MAX_TERMS}. Remove some, or pool their categories."
        )
    parts = [np.ones((subjects, 1)), *(block for _, block in blocks)]
    if len(variables) > _MOSTLY_ZEROS * len(parts):
        return Terms(sparse.hstack([sparse.csr_array(part, dtype=float) for part in parts], format="csr"), variables)
    return Terms(np.hstack([dense(part) for part in parts]), variables)
