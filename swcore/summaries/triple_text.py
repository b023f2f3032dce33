"""What is written around the picture of three hypotheses. It is HTML, with `[words](role)` as in `scene_text.py`."""

import numpy as np

from swcore.common.arrays import Key
from swcore.common.formatting import format_fixed, format_number, format_p, p_is
from swcore.common.messages import listed
from swcore.geometry.triple import ALL, REGIONS, Triple
from swcore.inference.results import IntersectionResult, decision

Z_NAMES = ("z₁", "z₂", "z₃")


def _place_name(region: Key) -> str:
    """The part of the null onto which a region projects."""
    equation = " = ".join([*(Z_NAMES[j] for j in region), "0"])
    return ("inside the null", f"face {equation}", f"edge {equation}", "corner")[len(region)]


def triple_answer(triple: Triple, tested: IntersectionResult) -> str:
    """Where the estimate projects, and what the test makes of it."""
    names = [Z_NAMES[j] for j in triple.region if triple.weights[j]]
    counting = "all three count"
    if len(names) == 1:
        counting = f"only {names[0]} counts"
    elif len(names) == 2:
        counting = f"{listed(names)} count"
    subject = "[estimate](estimate)" if triple.equally_weighted else "[weighted estimate](estimate)"
    where = f"The {subject} lies inside it: no evidence."
    if triple.region:
        nearest = ("a face", "an edge", "the corner")[len(triple.region) - 1]
        where = f"The {subject} is nearest to [{nearest}](distance), so {counting}."
    example = "A made-up example. " if triple == Triple() else ""
    weight = "⅓" if triple.equally_weighted else format_number(triple.weights.max())
    return (
        f"The [null](Null), where no effect beats its margin, is a cone. {where}"
        f"<small>{example}Q = ({weight} · [{format_number(triple.distance)}](distance))² = "
        f"{format_number(tested.statistic)}, {p_is(tested.pvalue, triple.alpha)}: "
        f"H1 ∩ H2 ∩ H3 is {decision(tested.rejected)} at α = {triple.alpha:g}.</small>"
    )


def regions_table(triple: Triple) -> str:
    """The rows of a table of the eight regions' null probabilities, with the estimate's region marked."""
    heading = "<th>d² is</th>" if triple.equally_weighted else ""
    rows = [f'<tr><th class="text">Nearest point</th>{heading}<th>Null probability</th></tr>']
    for region, chance in zip(REGIONS, triple.region_probabilities(), strict=True):
        marked = ' class="marked" aria-current="true"' if region == triple.region else ""
        distribution = f"<td>{('0', 'χ²₁', 'χ²₂', 'χ²₃')[len(region)]}</td>" if triple.equally_weighted else ""
        rows.append(f'<tr{marked}><td class="text">{_place_name(region)}</td>{distribution}<td>{chance:.4f}</td></tr>')
    return "".join(rows)


def mixture_sentence(triple: Triple, tested: IntersectionResult) -> str:
    """The p-value as a mixture of χ² tails, where it is one."""
    if not triple.equally_weighted:
        return "With unequal weights d² is no mixture of χ² distributions, and p is integrated over each region."
    if not triple.region:
        return "Inside the null d = 0, which every trial reaches, so p = 1."
    chances = triple.mixture()[1:]
    squared = format_number(triple.distance**2)
    terms = [
        f"{chance:.4f}·P(χ²{degrees}&nbsp;≥&nbsp;{squared})" for chance, degrees in zip(chances, "₁₂₃", strict=True)
    ]
    p = format_p(tested.pvalue, triple.alpha)
    return f"Added up by degrees of freedom, they give p = {' + '.join(terms)} = <b>{p}</b>."


def algorithm_sentences(triple: Triple) -> str:
    """Why three hypotheses need an algorithm, with this estimate as an example if its signs mislead."""
    surprises = [
        f"{Z_NAMES[j]} is {'negative, yet it counts' if j in triple.region else 'positive, yet it does not count'}"
        for j in ALL
        if triple.weighted[j] != 0 and (triple.weighted[j] > 0) != (j in triple.region)
    ]
    example = f": here {surprises[0]}" if surprises else ""
    return (
        "<b>Why an algorithm?</b> Each region has its own formula for d, and the signs do not tell which applies"
        f"{example}. With two hypotheses one can try all 4 regions, but three have 8, and sixteen 65,536. "
        "[Dykstra’s algorithm](dykstra) needs no region. It projects onto one hypothesis’s half-space at a time, "
        "first taking back its last move for that one, and round by round closes in on the "
        "[projection](distance)."
    )


def dykstra_sentence(triple: Triple, step: int) -> str:
    """What Dykstra's step number `step`, from 1, did."""
    if not step:
        return "No step is drawn."
    path = triple.dykstra
    last = step - 1
    side = Z_NAMES[last % 3]
    before = path.points[last - 1] if last else triple.whitening @ triple.weighted
    did = f"project onto {side} ≤ 0" if np.abs(path.points[last] - before).max() > 1e-9 else f"{side} ≤ 0 needs no move"
    return f"Round {last // 3 + 1}: {did}. That leaves {triple.dykstra_gap(last):.4f} to the exact projection."


def flatness_note(triple: Triple) -> str:
    """Why the picture looks degenerate, if it does."""
    if not (flat := triple.flat_direction()):
        return ""
    direction, deviation = flat
    terms = [f"{format_fixed(part, signed=True)}·{name}" for part, name in zip(direction, Z_NAMES, strict=True)]
    combination = " ".join(f"{term[0]} {term[1:]}" for term in terms if "0.00" not in term).removeprefix("+ ")
    varies = f"has a standard deviation of only {format_number(deviation, 2)}" if deviation > 1e-6 else "is constant"
    if (direction > -0.05).all():
        shape = "narrows to a needle, and the corner is nearest"
    else:
        shape = "is nearly flat along one line, like a roof along its ridge. The corner is nearest only"
    return (
        f"<b>One z-score nearly follows from the others:</b> {combination} {varies}. So the points "
        f"[equally far](distance) form a thin disc. Whitening blows that up to a ball, and then the [cone](Null) "
        f"{shape} with null probability {triple.region_probabilities()[-1]:.4f}."
    )
