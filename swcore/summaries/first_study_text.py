"""The signed Wald test against min-p with two hypotheses, in tables and sentences."""

import numpy as np

from swcore.common.formatting import format_fixed, format_number
from swcore.paper.first_study import Comparison, Values, bahadur_slope
from swcore.summaries.table import Table, numbers

GOALS = {"intersection": "reject the intersection", "any": "reject at least one", "both": "reject both"}


def curves_table(comparison: Comparison, rhos: Values) -> Table:
    """The numbers behind the curves."""
    ratios = comparison.ratios(0.05)
    columns = {
        "rho": np.repeat(rhos, len(ratios)),
        "z_min/z_max": np.tile(ratios, len(rhos)),
        "z_max": comparison.z_max(rhos, ratios),
        "Signed Wald": comparison.powers("signed_wald", rhos, ratios),
        "Min-p": comparison.powers("min_p", rhos, ratios),
        "Bonferroni": comparison.powers("bonferroni", rhos, ratios),
    }
    return Table([numbers(title, values.ravel(), format_number) for title, values in columns.items()])


def curves_sentence(comparison: Comparison, rhos: Values) -> str:
    """The largest gain and the largest loss among the curves."""
    ratios = comparison.ratios(0.05)
    power = comparison.powers("signed_wald", rhos, ratios)

    def extreme(index: int) -> str:
        i, k = divmod(index, len(ratios))
        return f"{power[i, k]:.3f} (ρ = {format_number(rhos[i])}, effect ratio {format_number(ratios[k])})"

    return (
        f"Where min-p has power {comparison.power:g} to {GOALS[comparison.outcome]}, the signed Wald test has from "
        f"{extreme(int(power.argmin()))} to {extreme(int(power.argmax()))}."
    )


def point_sentence(comparison: Comparison, rho: float, ratio: float) -> str:
    """One point of the map in numbers."""
    z_max = comparison.z_max((rho,), (ratio,))[0, 0]
    power = comparison.powers("signed_wald", (rho,), (ratio,))[0, 0]
    saved = 1 - 1 / comparison.efficiency((rho,), (ratio,))[0, 0]
    subjects = f"{abs(saved):.1%} {'fewer' if saved > 0 else 'more'}"
    if abs(saved) < 5e-4:  # which would be shown as 0.0%
        subjects = "the same number of"
    return (
        f"At ρ = {format_number(rho)} and effect ratio {format_number(ratio)} (mean z-scores {format_fixed(z_max)} and "
        f"{format_fixed(ratio * z_max)}), signed Wald has power {power:.3f} against min-p’s {comparison.power:g}. "
        f"For min-p’s power it needs {subjects} subjects."
    )


def bahadur_sentence(unweighted: Comparison, rho: float, ratio: float) -> str:
    """Bahadur’s limit of the ratio of sample sizes for the `unweighted` intersection tests, and the actual ratio."""
    slope, steepest = bahadur_slope(rho, (ratio, 1.0))
    actual = unweighted.efficiency((rho,), (ratio,))[0, 0]
    return (
        f"At ρ = {format_number(rho)} and effect ratio {format_number(ratio)}, min-p’s Bahadur slope is the larger "
        f"standardised effect squared, and the signed Wald test’s is {slope:.3f} times that. This ratio runs from 1 up "
        f"to 2/(1 + ρ) = {steepest:.3f}, and is the limit of the ratio of sample sizes as α "
        f"shrinks. At α = {unweighted.alpha:g} the actual ratio is {actual:.3f}; below 1, min-p needs fewer subjects."
    )
