"""What is written around the two planes: phrases with slots, and the readings (numbers as text) that fill them.

The words are here and nowhere else. While the user drags, the browser fills the same phrases with readings
that it computes itself (`readings.js`), which a test holds equal to these, letter for letter.

Phrases are HTML. `{name}` stands for a reading or another phrase, `{name:reading}` for the phrase
"name:" plus that reading, and `[words](role)` for words in the colour of what they name.
"""

import re
from collections.abc import Mapping

import numpy as np

from swcore.common.formatting import SMALLEST_P, format_fixed, format_number, format_p, label, p_is
from swcore.geometry.scene import REGION_NAMES, Scene
from swcore.inference.results import ClosedTestResult

BOTH = (0, 1)

# Q = 1.05² is exactly half way between two displayed values. Raised by this factor it rounds up, in Python
# and in the browser alike, whichever way their last bits fell.
_PAST_TIES = 1 + 1e-9


def _fraction(above: str, below: str) -> str:
    return f'<span class="fraction"><span>{above}</span><span>{below}</span></span>'


def _equation(left: str, right: str) -> str:
    return f"<span>{left}</span><span>= {right}</span>"


PHRASES = {
    "answer": "The test measures the [distance](distance), here&nbsp;{d}, from the [estimate](estimate) to the "
    "[null](Null), where neither effect beats its margin."
    "<small>{example:opening}{verdict} Drag the blue point in either plane.</small>",
    "example:yes": "A made-up example. ",
    "example:no": "",
    "verdict": "Q = {Q}, {p_is}: H1 ∩ H2 is {decision:signed_wald} at α = {alpha}.",
    "decision:none": "not rejected",
    **{f"decision:{singles}": "rejected" for singles in ("neither", "H1", "H2", "both")},
    "singles:none": "",
    "singles:neither": ", but neither alone",
    "singles:H1": ", and so is H1",
    "singles:H2": ", and so is H2",
    "singles:both": ", and so are both",
    "where:Null": "[Region: Null](Null). There is no evidence against it.",
    "where:A1": "[Region: A1](A1). L1 is nearest, so only z₁ counts.",
    "where:A2": "[Region: A2](A2). The corner is nearest, so both count.",
    "where:A2 by H1": "[Region: A2](A2). The corner is nearest. H2 has weight 0, so only z₁ counts.",
    "where:A2 by H2": "[Region: A2](A2). The corner is nearest. H1 has weight 0, so only z₂ counts.",
    "where:A3": "[Region: A3](A3). L2 is nearest, so only z₂ counts.",
    "formula": "{weighting:heavier}{distance:region}"
    + _equation("<i>Q</i>", "({w:heavier} · [<i>d</i>](distance))² = ({w} · [{d}](distance))² = <b>{Q}</b>"),
    "weighting:neither": "",
    "weighting:H1": _equation("[<i>x</i>](estimate)", "(<i>z</i>₁, <i>z</i>₂ · <i>w</i>₂/<i>w</i>₁) = ({x1}, {x2})"),
    "weighting:H2": _equation("[<i>x</i>](estimate)", "(<i>z</i>₁ · <i>w</i>₁/<i>w</i>₂, <i>z</i>₂) = ({x1}, {x2})"),
    "w:neither": "<i>w</i>",
    "w:H1": "<i>w</i>₁",
    "w:H2": "<i>w</i>₂",
    "x": "<i>{point}</i>",
    "distance:Null": _equation("[<i>d</i>](distance)", "[0](distance), since {x}₁ ≤ 0 and {x}₂ ≤ 0"),
    "distance:A1": _equation("[<i>d</i>](distance)", "{x}₁ = [{d}](distance)"),
    "distance:A3": _equation("[<i>d</i>](distance)", "{x}₂ = [{d}](distance)"),
    "distance:A2": _equation("[<i>d</i>](distance)²", "{x}₁² + " + _fraction("({x}₂ − <i>ρ</i>{x}₁)²", "1 − <i>ρ</i>²"))
    + _equation(
        "",
        "{x1_factor}² + "
        + _fraction("({x2} − {rho_factor} · {x1_factor})²", "1 − {rho_factor}²")
        + " = [{d}](distance)²",
    ),
    "tail:Null": "The estimate is inside the null: Q = 0, and p = 1.",
    **{
        f"tail:{region}": "With both effects at their margins, the chance of a Q this large is {p_is}: "
        "{part_A1} from [A1](A1) + {part_A2} from [A2](A2) + {part_A3} from [A3](A3)."
        for region in ("A1", "A2", "A3")
    },
    "dykstra": "Round {round}: take back the last increment for L{side}, then project onto that half-plane. "
    "Whitened, Δ = ({increment}), which leaves {gap} to the exact projection.",
}


def fill(phrase: str, readings: Mapping[str, str]) -> str:
    """A phrase with its slots filled."""

    def slot(found: re.Match[str]) -> str:
        name, case = found.groups()
        if case:
            return fill(PHRASES[f"{name}:{readings[case]}"], readings)
        return readings[name] if name in readings else fill(PHRASES[name], readings)

    return re.sub(r"\{(\w+)(?::(\w+))?\}", slot, phrase)


def scene_readings(scene: Scene, step: int) -> dict[str, str]:
    """Every number that the page shows, as text, and the cases that choose its phrases.

    `step` is the latest of Dykstra's steps to be drawn, from 1.
    """
    wald, min_p = scene.tested("signed_wald"), scene.tested("min_p")
    both = wald.intersections[BOTH]
    path = scene.dykstra
    last = min(step, len(path.points)) - 1
    parts = scene.tail_by_region(both.statistic)
    chances = scene.region_probabilities()
    terms = {"x1": _number(scene.weighted[0]), "x2": _number(scene.weighted[1]), "rho": _number(scene.rho)}
    region = REGION_NAMES[scene.region]
    heavier = {1: "H1", 0: "neither", -1: "H2"}[int(np.sign(scene.weight - 0.5))]
    return {
        "opening": "yes" if scene == Scene() else "no",
        "region": region,
        "place": f"A2 by {heavier}" if region == "A2" and scene.weight in (0, 1) else region,
        "heavier": heavier,
        "point": "z" if scene.weight == 0.5 else "x",
        **terms,
        **{f"{name}_factor": f"({text})" if text.startswith("−") else text for name, text in terms.items()},
        "w": _number(scene.weights.max()),
        "alpha": _number(scene.alpha, 6),
        "d": _number(scene.distance),
        "Q": _number(both.statistic),
        "critical": _number(wald.critical_value(BOTH)),
        "p": format_p(both.pvalue, scene.alpha),
        "p_is": p_is(both.pvalue, scene.alpha),
        "p_min_p": format_p(min_p.intersections[BOTH].pvalue, scene.alpha),
        "signed_wald": _rejections(wald),
        "min_p": _rejections(min_p),
        **{f"part_{name}": _part(parts[i], both.pvalue) for i, name in REGION_NAMES.items()},
        **{f"chance_{name}": _fixed(chances[i], 3) for i, name in REGION_NAMES.items()},
        "steps": str(len(path.points)),
        "round": str(last // 2 + 1),
        "side": str(last % 2 + 1),
        "increment": ", ".join(_fixed(value, 3) for value in path.increments[last]),
        "gap": _fixed(scene.dykstra_gap(last), 4),
    }


def _number(value: float, digits: int = 4) -> str:
    return format_number(value * _PAST_TIES, digits)


def _fixed(value: float, decimals: int) -> str:
    return format_fixed(value * _PAST_TIES, decimals)


def _part(part: float, p: float) -> str:
    """A region's part of p. Below a millionth of p, or where p is shown only as a bound, its digits mean nothing."""
    return _number(part if part > max(1e-6 * p, SMALLEST_P) else 0, 3)


def _rejections(result: ClosedTestResult) -> str:
    """Which single hypotheses are rejected, or "none" if the intersection itself is not."""
    if not result.intersections[BOTH].rejected:
        return "none"
    if result.rejected.all():
        return "both"
    return next((label([j]) for j in BOTH if result.rejected[j]), "neither")
