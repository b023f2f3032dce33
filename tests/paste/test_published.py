"""Results in running text. The sentences and abstracts are invented, in the styles of the medical journals."""

import math
import random
import textwrap
from dataclasses import replace
from pathlib import Path
from statistics import NormalDist

import pytest

from swcore import Estimates, InputError, read_estimates
from swcore.common.messages import warnings_among
from swcore.paste.published.consistency import warnings_of
from swcore.paste.read_estimates import read_with_source

ABSTRACTS = Path(__file__).parent / "abstracts"

# Each result as “estimate lower upper level scale p-value”, with the digits that are printed.
SENTENCES = {
    "Gout was rarer (HR 0.7; 95% CI 0.55 to 0.89), as was pain (OR 0.8; ninety per cent CI 0.7 to 0.9).": [
        "0.7 0.55 0.89 95 ratio",
        "0.8 0.7 0.9 90 ratio",
    ],
    "The odds ratio was 1.5 (ninety-seven point five percent CI 1.1 to 2.0).": ["1.5 1.1 2.0 97.5 ratio"],
    "The odds ratio was 1.5 (CI₉₀ 1.1–2.0).": ["1.5 1.1 2.0 90 ratio"],
    "The odds ratio was 1.5 (confidence interval at the 90% level, 1.1 to 2.0).": ["1.5 1.1 2.0 90 ratio"],
    "Gout was rarer (OR 0.60, 95% CI 0.40/0.90).": ["0.60 0.40 0.90 95 ratio"],
    "Gout was rarer (OR ¼ 0.60, CI95:0.40, 0.90).": ["0.60 0.40 0.90 95 ratio"],
    "The difference was -2.1 (95% CI [-3.5:-0.7]).": ["-2.1 -3.5 -0.7 95 difference"],
    "The difference was -2.1 (95% CI -3.5..-0.7).": ["-2.1 -3.5 -0.7 95 difference"],
    "The difference was 4.8% (12.1% vs 7.3%; 95% CI 0.6 to 9.0).": ["4.8 0.6 9.0 95 difference"],
    "Gout was rarer (hazard ratio per SD 0.65; 95% CI 0.56–0.76).": ["0.65 0.56 0.76 95 ratio"],
    "Vaccine efficacy was 70% (95% CI 55 to 80) and coverage 82% (79 to 85).": [
        "70 55 80 95 reduction",
        "82 79 85 95 None",
    ],
    "The difference was 3% (95% CI 1 to 5) and adherence 82% (79 to 85).": ["3 1 5 95 difference", "82 79 85 95 None"],
    "The difference was 0.3 (95% CI 0.1 to 0.5).The agreement was -0.1 (95% CI -0.3 to 0.1).": [
        "0.3 0.1 0.5 95 difference",
        "-0.1 -0.3 0.1 95 None",
    ],
    "HbA1c, difference -0.2% (95% CI -0.42 to 0.02)": ["-0.2 -0.42 0.02 95 difference"],
    "Insulin use was lower (estimated treatment ratio 1.05; 95% CI 0.97 to 1.13).": ["1.05 0.97 1.13 95 ratio"],
    "Recovery was no faster (sHR 1.06, 95%CI 0.95–1.18; p=0.29).": ["1.06 0.95 1.18 95 ratio =0.29"],
    "Walk distance, mean difference (90% CI): 14.0 (1.0 to 27.0)": ["14.0 1.0 27.0 90 difference"],
    "Death HR 0.80 (0.65 to 0.98; 90% CI)": ["0.80 0.65 0.98 90 ratio"],
    "Death HR 0.80 (two-sided 95% CI 0.66 to 0.97)": ["0.80 0.66 0.97 95 ratio"],
    "Death, hazard ratio, 0.72; 95 percent confidence interval, 0.58 to 0.91": ["0.72 0.58 0.91 95 ratio"],
    "Vaccine efficacy was 66.9% (95% CI, 59.0 to 73.4).": ["66.9 59.0 73.4 95 reduction"],
    "Efficacy against severe disease was 85% (96% CI 54–97).": ["85 54 97 96 reduction"],
    "Aspirin gave a 23% (95% CI 8 to 36) relative risk reduction.": ["23 8 36 95 reduction"],
    "Stroke, absolute risk reduction 2.1 (95% CI 0.4 to 3.8)": ["2.1 0.4 3.8 95 difference"],
    "Waist-to-hip ratio, difference 0.03 (95% CI 0.01 to 0.05)": ["0.03 0.01 0.05 95 difference"],
    "The waist-to-hip ratio was 0.93 (95% CI 0.91 to 0.95).": ["0.93 0.91 0.95 95 None"],
    "Heart rate (HR) was higher (HR 4.2, 95% CI 1.0 to 7.4).": ["4.2 1.0 7.4 95 None"],
    "There was no difference in relapse between the arms (0.92, 95% CI 0.70 to 1.21).": ["0.92 0.70 1.21 95 None"],
    "Falls were fewer (ARR 0.83, 95% CI 0.66-1.04).": ["0.83 0.66 1.04 95 None"],
    "The mortality rate ratio (MRR) was low in girls. In boys it was not (MRR=1.1; CI95%: 0.8-1.5).": [
        "1.1 0.8 1.5 95 ratio"
    ],
    "The hazard ratio for death, with its 95.02% confidence interval, favoured surgery: 0.75 (0.61-0.93).": [
        "0.75 0.61 0.93 95.02 ratio"
    ],
    "The odds ratios were 1.42 (99% CI 1.05 to 1.92) for pain and 1.10 (0.80 to 1.51) for sleep.": [
        "1.42 1.05 1.92 99 ratio",
        "1.10 0.80 1.51 99 ratio",
    ],
    "The difference was 11.8 at 12 months (95% CI 5 to 19).": ["11.8 5 19 95 difference"],
    "Weight changed by −12.4% with 2.4 mg (95% CI, −13.4 to −11.5).": ["-12.4 -13.4 -11.5 95 None"],
    "The difference was 1.16 ml per minute per 1.73 m2 per year (95% CI, 0.86 to 1.47; P<0.001).": [
        "1.16 0.86 1.47 95 difference <0.001"
    ],
    "The rate difference was 1.8 per 100 patient-years (95% CI 0.3 to 3.3).": ["1.8 0.3 3.3 95 difference"],
    "Pain fell (mean difference − 0.8, 95% CI − 1.3 to − 0.3, p = 0.002).": ["-0.8 -1.3 -0.3 95 difference =0.002"],
    "Pain fell (MD –0.8, 95% CI –1.3–-0.3).": ["-0.8 -1.3 -0.3 95 difference"],
    "Pain did not fall (MD -0.4; 95% CI -1.1 - 0.3).": ["-0.4 -1.1 0.3 95 difference"],
    "Sleep was longer (difference 12 min, 95% CI 3 min to 21 min).": ["12 3 21 95 difference"],
    "Costs were higher (difference $1,240; 95% CI, $310 to $2,170; P=.009).": ["1240 310 2170 95 difference =0.009"],
    "Costs were lower (difference −£412, 95% CI −£790 to −£34).": ["-412 -790 -34 95 difference"],
    "Infection was rarer (OR=0,62; IC 95%: 0,41-0,94; p=0,02).": ["0.62 0.41 0.94 95 ratio =0.02"],
    "Infection was rarer (OR=0.62,95%CI=0.41,0.94,p=0.02).": ["0.62 0.41 0.94 95 ratio =0.02"],
    "Infection was rarer (P = 0.02; RR 0.62; 95% C.I. 0.41 to 0.94).": ["0.62 0.41 0.94 95 ratio =0.02"],
    "Infection was rarer (OR 0.62, p = 0.02, 95% CI [0.41, 0.94]).": ["0.62 0.41 0.94 95 ratio =0.02"],
    "Infection was rarer (OR [95% CI] = 0.62 [0.41; 0.94]).": ["0.62 0.41 0.94 95 ratio"],
    "Infection was rarer (OR, 95% CI: 0.62, 0.41–0.94).": ["0.62 0.41 0.94 95 ratio"],
    "Infection was rarer (HR＝0.62，95% CI：0.41～0.94).": ["0.62 0.41 0.94 95 ratio"],
    "The relative risk was 0.62, with a 95% confidence interval of 0.41 to 0.94.": ["0.62 0.41 0.94 95 ratio"],
    "The relative risk was 0.62 (95% CI between 0.41 and 0.94).": ["0.62 0.41 0.94 95 ratio"],
    "Mood improved (b = 2.1, SE = 0.8, 95% CI [0.5, 3.7], t(88) = 2.6, p = .01).": ["2.1 0.5 3.7 95 difference =0.01"],
    "Cure was as common (difference, 1.2 percentage points; 95% CI, −3.1 to 5.5; P<0.001 for noninferiority).": [
        "1.2 -3.1 5.5 95 difference"
    ],
    "Events were fewer (HR 0.86; 95.02% CI, 0.74 to 0.99; P<0.001 for noninferiority; P=0.04 for superiority).": [
        "0.86 0.74 0.99 95.02 ratio =0.04"
    ],
    "The benefit held in women (HR 0.80, 95% CI 0.66–0.97; p for interaction=0.71).": ["0.80 0.66 0.97 95 ratio"],
    "Relapse was rarer (HR 0.50, 95% CI 0.37–0.68; P = 7.9 × 10−6).": ["0.50 0.37 0.68 95 ratio =0.0000079"],
    "Exposure was alike (geometric mean ratio 1.02, 90% CI 0.94 to 1.11).": ["1.02 0.94 1.11 90 ratio"],
    "The win ratio was 1.36 (95% CI, 1.09 to 1.68; P=0.005).": ["1.36 1.09 1.68 95 ratio =0.005"],
    "Quitting was 2.2 times as likely (95% CI 1.1 to 4.4).": ["2.2 1.1 4.4 95 ratio"],
    "Median age was 64 years (55–72), and stay 9 days (range 2–30); death was rarer (HR 0.7, 95% CI 0.5–0.98).": [
        "0.7 0.5 0.98 95 ratio"
    ],
    "All intervals are at the 90% level. The mean difference was 3.0 (0.5 to 5.5).": ["3.0 0.5 5.5 90 difference"],
    "Of 90% who responded, 80% stayed (difference 12.0, CI 4.0 to 20.0).": ["12.0 4.0 20.0 None difference"],
    "Sensitivity was 94% (CI 90% to 97%).": ["94 90 97 None None"],
    "Survival was longer (haz- ard ratio 0.70; 95% conﬁ-\ndence interval 0.55–\n0.89).": ["0.70 0.55 0.89 95 ratio"],
    "The difference in the change in weight was -2.0 kg (95% CI -0.9 to -3.1).": ["-2.0 -3.1 -0.9 95 difference"],
    "Cure was 90.5% (90% Clopper-Pearson CI 80 to 100).": ["90.5 80 100 90 None"],
    "Recovery, subhazard ratio 1.06 (95 per cent c.i. 0.95 to 1.18)": ["1.06 0.95 1.18 95 ratio"],
    "Walk distance 14.0 (1.0 to 27.0) (90% CI)": ["14.0 1.0 27.0 90 None"],
    "The mean (SE) difference was 1.2 (1.0), 95% CI -0.8 to 3.2.": ["1.2 -0.8 3.2 95 difference"],
    "The difference was −0.38% [−4.2 mmol/mol] (95% CI −0.53 to −0.23).": ["-0.38 -0.53 -0.23 95 difference"],
    "Response was seen in 50 patients (52%) (95% CI 42 to 62).": ["52 42 62 95 None"],
    "Pain, mean diff.-0.8 (95% CI -1.3 to -0.3)": ["-0.8 -1.3 -0.3 95 difference"],
    "The hazard ratio was 0.80 (95% CI 0.70-0.91) and AUC 0.75 (0.70-0.80).": [
        "0.80 0.70 0.91 95 ratio",
        "0.75 0.70 0.80 95 None",
    ],
    "Sleep differed at 3 months (MD 2.0, 95% CI 1.0 to 3.0) and at 9 months 1.5 (0.2 to 2.8).": [
        "2.0 1.0 3.0 95 difference",
        "1.5 0.2 2.8 95 None",
    ],
    "The difference was 5.2%, inside the margin of 5% (95% CI 1.0 to 9.4).": ["5.2 1.0 9.4 95 difference"],
    "The odds ratio was 2.9 for counts above 3 (95% CI 1.7 to 5.0).": ["2.9 1.7 5.0 95 ratio"],
    "The difference was 4 points on a 5-point scale (95% CI 2 to 7).": ["4 2 7 95 difference"],
    "The difference was 2.4 (90% CI: lower 0.4, upper 4.4).": ["2.4 0.4 4.4 90 difference"],
    "The difference was 2.4 (90% Farrington and Manning CI 0.4 through 4.4).": ["2.4 0.4 4.4 90 difference"],
    "The win odds were 1.30 (CI 0.90: 1.10-1.54).": ["1.30 1.10 1.54 90 ratio"],
    "Hazard ratios were pooled and the concordance was 0.71 (95% CI 0.66 to 0.76).": ["0.71 0.66 0.76 95 None"],
    "The risk ratio fell by 0.20 (95% CI 0.10 to 0.30).": ["0.20 0.10 0.30 95 None"],
    "The difference between odds ratios was 0.30 (95% CI 0.10 to 0.50).": ["0.30 0.10 0.50 95 None"],
    "In the vaccine efficacy population, uptake was 81% (95% CI 78 to 84).": ["81 78 84 95 None"],
    "Vaccine efficacy (1 − rate ratio) was 0.50 (95% CI 0.30 to 0.64).": ["0.50 0.30 0.64 95 reduction"],
    "Vaccine efficacy across both seasons was 48% (95% CI 31 to 61).": ["48 31 61 95 reduction"],
    "Stenting was noninferior (HR 0.95; 95% CI, 0.78 to 1.16; P<0.001).": ["0.95 0.78 1.16 95 ratio"],
    "Falls were rarer (RR 0.80, 95% CI 0.66-0.97; P=0.5 for heterogeneity).": ["0.80 0.66 0.97 95 ratio"],
    "In HR-positive disease, the response was 41.0 (95% CI 35.0 to 47.0).": ["41.0 35.0 47.0 95 None"],
    "Death was rarer (HR 0.70, 95% CI 0.55-0.89) and stay was shorter (2.0 days, 95% CI 1.1-2.9).": [
        "0.70 0.55 0.89 95 ratio",
        "2.0 1.1 2.9 95 None",
    ],
}

# The name of each comparison of arms, and its reading.
COMPARISONS = {
    "nejm": {
        "Major kidney events": "0.78 0.67 0.91 95 ratio =0.001",
        "Death from cardiovascular causes": "0.74 0.58 0.94 95 ratio",
        "eGFR slope": "1.08 0.77 1.39 95 difference <0.001",
        "Major cardiovascular events": "0.84 0.70 1.01 95 ratio =0.06",
        "Death from any cause": "0.81 0.68 0.97 95 ratio =0.02",
    },
    "lancet": {
        "Stroke or systemic embolism": "0.75 0.60 0.93 95 ratio =0.0094",
        "Admission for heart failure": "0.76 0.63 0.91 95 ratio =0.0031",
        "All-cause mortality": "0.94 0.76 1.16 95 ratio =0.56",
        "Symptom score at 12 months": "-2.4 -3.5 -1.3 95 difference <0.0001",
        "Major bleeding": "1.57 1.05 2.33 95 ratio",
    },
    "jama": {
        "Death at 90 days, difference": "-4.7 -9.8 0.4 95 difference",
        "Death at 90 days, ratio": "0.84 0.70 1.01 95 ratio =0.07",
        "Ventilator-free days": "1.4 0.2 2.6 95 difference =0.02",
        "Acute kidney injury": "1.06 0.75 1.49 97.5 ratio =0.70",
    },
    "jco": {
        "Progression-free survival": "0.62 0.51 0.75 95 ratio <0.0001",
        "Overall survival": "0.79 0.59 1.06 98.2 ratio =0.029",
        "Objective response rate": "1.99 1.45 2.72 95 ratio",
    },
    "diabetes_care": {
        "HbA1c": "-0.38 -0.53 -0.23 95 difference",
        "Body weight": "-4.3 -5.1 -3.5 95 difference <0.0001",
        "Time in range": "4.2 1.3 7.1 95 difference =0.004",
        "Level 2 hypoglycemia": "0.60 0.39 0.92 95 ratio =0.02",
        "Urinary albumin-to-creatinine ratio": "0.86 0.76 0.97 95 ratio",
    },
}


def source(text):
    return read_with_source(text)[1]


def reading(result):
    level = result.level and f"{100 * result.level:g}"
    pvalue = [f"{result.pvalue.relation}{result.pvalue.value:f}"] if result.pvalue else []
    return " ".join(map(str, [*result.printed, level, result.scale, *pvalue]))


def abstract(journal):
    return (ABSTRACTS / f"{journal}.txt").read_text("utf-8")


def wrapped(text, width):
    return "\n".join(textwrap.fill(line, width, break_long_words=False) for line in text.splitlines())


@pytest.mark.parametrize("text", SENTENCES)
def test_a_sentence_however_it_is_wrapped(text):
    for width in (1000, 72, 47, 30):
        if width == 1000 or text.endswith("."):
            assert list(map(reading, source(wrapped(text, width)).results)) == SENTENCES[text], width


@pytest.mark.parametrize("width", [10_000, 90, 55, 38])
@pytest.mark.parametrize("journal", COMPARISONS)
def test_a_whole_abstract_is_read_without_a_warning(journal, width):
    results = source(wrapped(abstract(journal), width)).results
    assert {result.name: reading(result) for result in results if result.compares_arms} == COMPARISONS[journal]
    assert [warning for result in results for warning in warnings_of(result)] == []


def test_the_arms_medians_are_found_but_told_from_the_comparisons():
    publication = source(abstract("jco"))
    arms = {result.name: float(result.estimate) for result in publication.results if not result.compares_arms}
    assert arms == {
        "Progression-free survival, tarlatinib": 11.2,
        "Progression-free survival, chemotherapy": 7.0,
        "Overall survival, one arm": 26.5,
    }
    (unread,) = publication.unread
    assert publication.text[unread.span.start : unread.span.stop] == "95% CI, 30.2 to NR"
    assert any("30.2 to NR" in note for note in warnings_among(read_estimates(abstract("jco")).notes))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Relapse rates were 3.1 (95% CI 2.5-3.8) and 4.6 (3.9-5.4) (rate ratio 0.67, 0.52-0.87).", ["Relapse rates"]),
        ("Healing was faster (70% [95% CI 63-77] vs 52% [45-59]; RR 1.35, 1.14-1.60).", ["Healing"]),
        ("Odds ratios were 0.8 (95% CI 0.7-0.9) for falls and 0.7 (0.5-0.9) for fractures.", ["Falls", "Fractures"]),
        ("At 6 months fatigue was lower (MD -2, 95% CI -3 to -1).", ["Fatigue"]),
    ],
)
def test_the_comparisons_are_named_by_their_endpoints(text, names):
    assert [result.name for result in source(text).results if result.compares_arms] == names


@pytest.mark.parametrize(
    ("text", "comparisons"),
    [
        (
            "The change was -5.0 (95% CI -6.0 to -4.0) with 5 mg (difference -3.0 [-4.4 to -1.6]), and -2.0 "
            "(-3.0 to -1.0) with placebo.",
            [-3],
        ),
        ("The response rate was 41% (95% CI 35 to 47).", []),
        ("A median dose of 40 mg reduced pain by 2.0 (95% CI 1.0 to 3.0).", [2]),
    ],
)
def test_what_describes_one_arm_is_no_comparison(text, comparisons):
    assert [result.estimate for result in source(text).results if result.compares_arms] == comparisons


@pytest.mark.parametrize(
    ("text", "scale", "ratio"),
    [
        ("The risk was 12% lower (95% CI 3 to 20).", "reduction", (0.88, 0.80, 0.97)),
        ("The risk was 32% higher (95% CI 10 to 58).", "increase", (1.32, 1.10, 1.58)),
        ("The relative change was -25% (95% CI -38 to -10).", "increase", (0.75, 0.62, 0.90)),
        ("The geometric mean ratio was 98.5% (90% CI 92.1 to 105.3).", "ratio", (0.985, 0.921, 1.053)),
    ],
)
def test_a_percentage_is_asked_about_and_then_tested_as_its_ratio(text, scale, ratio):
    (result,) = source(text).results
    assert (result.scale, result.may_be_relative, scale in result.possible_scales) == (None, True, True)
    chosen = replace(result, scale=scale)
    assert (chosen.values, chosen.is_ratio, warnings_of(chosen)) == (ratio, True, [])


def test_a_heading_that_names_only_the_interval_keeps_the_estimates():
    found = read_estimates("Protective efficacy (95% CI)\nAny fever 50.0% (20.0 to 68.0)\nRash -10.0% (-90.0 to 36.0)")
    assert found.theta.tolist() == [0.5, 1.1]


def z_scores(text):
    found = read_estimates(text)
    estimates = Estimates.from_intervals(
        found.theta, found.lower, found.upper, 0, level=found.level, ratio=found.ratio or False, names=found.names
    )
    return list(estimates.theta / estimates.standard_errors)


def wald_z(estimate, lower, upper, level):
    return estimate * 2 * NormalDist().inv_cdf((1 + level) / 2) / (upper - lower)


def test_each_interval_is_tested_at_its_level():
    text = "Pain -0.3% (97.5% CI -0.5 to -0.1)\nWeight -4.2% (95% CI -6.0 to -2.4)"
    assert z_scores(text) == pytest.approx([wald_z(-0.3, -0.5, -0.1, 0.975), wald_z(-4.2, -6, -2.4, 0.95)])
    assert "97.5%" in str(read_estimates(text))


@pytest.mark.parametrize(
    "text",
    [
        "Stroke RRR 18% (95% CI -1 to 33)",
        "Vaccine efficacy was 0.18 (95% CI -0.01 to 0.33).",
        "Outcome\tVaccine efficacy, % (95% CI)\nFever\t18 (-1 to 33)",
    ],
)
def test_a_relative_reduction_is_one_minus_a_ratio(text):
    assert z_scores(text) == pytest.approx([wald_z(*map(math.log, (0.82, 0.67, 1.01)), 0.95)])
    assert any("1 − reduction" in note for note in read_estimates(text).notes)


def test_an_unstated_scale_or_level_is_left_open():
    found = read_estimates("Kidney 0.76 (0.66 to 0.88)\nSleep, difference 0.5 (0.2 to 0.8)")
    assert (found.level, found.ratio, found.difference) == (None, None, (False, True))
    assert found.notes[1:] == (
        "no confidence level stated",
        "not stated whether a ratio or a difference is meant by “Kidney”",
    )


def test_a_matrix_below_the_sentences_is_read_too():
    found = read_estimates("Pain was lower (MD -2, 95% CI -3 to -1). So was fear (MD -3, -5 to -1).\n\n1 0.4\n0.4 1")
    assert (found.theta.tolist(), found.matrix.tolist()) == ([-2, -3], [[1, 0.4], [0.4, 1]])


# 0.80 (0.66 to 0.97) has z = 2.27 at 95%, so p is 0.023 on two sides and 0.012 on one.
@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("HR 0.80 (95% CI 0.66 to 0.97; p=0.02)", None),
        ("HR 0.80 (95% CI 0.66 to 0.97; p=0.012)", None),
        ("HR 0.80 (95% CI 0.66 to 0.97; one-sided p=0.012)", None),
        ("HR 0.80 (95% CI 0.66 to 0.97; p<0.05)", None),
        ("HR 0.8 (95% CI 0.7 to 1.0; p=0.1)", "ends at 1"),
        ("HR 0.80 (95% CI 0.66 to 0.97; p<0.001 for non-inferiority)", None),
        ("HR 1.25 (95% CI 1.03 to 1.52; one-sided p=0.99)", None),
        ("HR 0.80 (95% CI 0.66 to 0.97; p=0.2)", "prints p = 0.2, but the interval gives a two-sided p-value of 0.023"),
        ("HR 0.80 (95% CI 0.66 to 0.97; p<0.001)", "prints p < 0.001"),
        ("HR 0.800 (95% CI 0.660 to 0.970; two-sided p=0.010)", "two-sided p-value of 0.023"),
        ("HR 0.800 (95% CI 0.660 to 0.970; one-sided p=0.024)", "one-sided p-value of 0.012"),
        ("Outcome\tHR (95% CI)\tP\nDeath\t0.80 (0.66 to 0.97)\t0.4", "prints p = 0.4"),
        ("Difference 5.2 (95% CI -0.1 to 10.1)", "covers 0 (no effect), but a test of these numbers at its level rej"),
        (
            "Difference 4.9 (95% CI 0.1 to 10.1)",
            "excludes 0 (no effect), but a test of these numbers at its level does",
        ),
        ("Difference 2.0 (95% CI 1.0 to 9.0)", "lopsided"),
        ("The dose was 10 mg (5 to 20).", "may be a range"),
        ("The level of ferritin was 41.5 (20.1-83.0) at entry.", "may be a range"),
        ("The difference was 0.8 (g = 0.75, 95% CI 0.3 to 1.3).", "may belong to 0.8"),
        ("The efficacy outcome occurred in 9.1% (95% CI 7.2 to 11.3) of patients.", None),
        ("HR 0.80 (95% CrI 0.66 to 0.97)", "credible"),
        ("HR 0.80 (multiplicity-adjusted 95% CI 0.66 to 0.97)", "already widened"),
        ("Falls were reduced by 21% (95% CI 10% to 32%).", "1 − ratio"),
        ("Relapse was 2.0 times less likely (95% CI 1.3 to 3.1).", "size of a fall"),
        ("Viral load fell 2.5-fold (95% CI 1.6 to 3.9).", "size of a fall"),
        ("Pain rose by 2 (95% CI 1 to 3).", None),
        (
            "Diet increased sleep by 2 (95% CI 1 to 3) and cut pain by 3 (1 to 5) and fear by 4 (2 to 6).",
            "“Fear”: The n",
        ),
        ("The geometric mean ratio was 98.5 (90% CI 92.1 to 105.3).", "may be a percentage"),
        ("Gout was rarer (HR 0.76; 90% as stated in the plan CI 0.62 to 0.93).", "90% beside the interval"),
        ("Gout was rarer (HR 0.7, 95% CI 0.5-0.98), as was pain (OR 0.7; CI by profiling 0.5 to 0.98).", "Left out"),
        ("Pain was 0.6 points lower (95% CI 0.4 to 0.8).", "size of a fall"),
        ("a HR 0.7 (95% CI 0.6 to 0.82)\nb HR 0.7 (99% CI 0.6 to 0.82)\nc HR 0.7 (0.6 to 0.82)", "taken to be 99%"),
    ],
)
def test_a_mismatch_is_told_and_nothing_else(text, warning):
    warnings = warnings_among(read_estimates(text).notes)
    assert any(warning in note for note in warnings) if warning else warnings == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("The drug was better than placebo (P<0.001).", "no estimate with a confidence interval"),
        ("The median stay was 9 days (IQR 5 to 16) in both arms.", "quartiles are not enough"),
        ("Median (IQR)\nStay 9.5 (5.0-16.0)", "quartiles or a range"),
        ("Death occurred in 5.1% vs 3.0% (95% CI for the difference, 0.5 to 3.7).", "no estimate stands before"),
        ("Cure was seen in 6.1% vs 2.3% (95% CI 0.9 to 6.7).", "no estimate stands before"),
        ("The score was 1 point lower (95% CI 0.5 higher to 2.5 lower).", "words give the limits their signs"),
        ("The ratios were 0.7 and 0.8 (95% CI 0.5-0.98 and 0.6-1.07, respectively).", "several intervals"),
        ("The hazard ratio was 0.9 (one-sided 97.5% CI 0 to 1.2).", "one-sided"),
        ("Survival was 30.1 months (95% CI 22.0 to not reached).", "two plain numbers"),
        ("The hazard ratio was 7.6 (95% CI 0.66 to 0.88).", "outside its interval"),
        ("Vaccine efficacy was 100% (95% CI 72 to 100).", "reaches 100%"),
        ("The odds ratio was 0.04 (95% CI 0.00 to 0.31).", "not above 0"),
        ("The difference was 12 345 (95% CI 11 000 to 13 690).", "one number or two"),
        ("The difference was 950 (95% CI 400 to 1 500).", "one number or two"),
        ("The difference was 1 950 (95% CI 900 to 3000).", "one number or two"),
        ("Cure was seen in 12% vs 6% (95% CI for the difference, 2 to 10).", "no estimate stands before"),
        ("The difference was 1.0 (95% CI, -2.0 to 4.0, one-sided).", "one-sided"),
        ("The bias was 0.2 (95% limits of agreement -1.8 to 2.2).", "no estimate with a confidence interval"),
        ("The odds ratio was 1,750 (95% CI 1,210 to 2,531).", "decimals or thousands"),
        ("The number needed to treat was 11 (95% CI 7 to 26).", r"“11 \(95% CI 7 to 26\)”, a number needed"),
        ("Weight was 77.4 ± 26.3 kg in the first group.", "standard deviation"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_estimates(text)


PIECES = [
    *"\n\t ,;.()[]-−=%",
    "95% CI ",
    " to ",
    "HR ",
    "RRR ",
    "VE ",
    "p=",
    "0 ",
    "0.5 ",
    "100",
    "1e99",
    "was ",
    "SE ",
]


def damaged(text, generator):
    """`text` with pieces put in, and stretches cut out or repeated."""
    for _ in range(generator.randint(1, 4)):
        i = generator.randrange(len(text) + 1)
        j = i + generator.randint(0, 6)
        text = text[:i] + generator.choice([generator.choice(PIECES), "", 2 * text[i:j]]) + text[j:]
    return text


def test_any_text_gives_usable_results_or_a_message():
    generator = random.Random(18)
    texts = [*SENTENCES, *map(abstract, COMPARISONS)]
    for _ in range(1200):
        try:
            found, publication = read_with_source(damaged(generator.choice(texts), generator))
        except InputError as error:
            assert str(error).endswith(".")
            continue
        if publication and found.lower is not None:
            assert all(found.lower <= found.theta) and all(found.theta <= found.upper)
            assert len(set(found.names or range(found.count))) == found.count
            spans = sorted((part.span.start, part.span.stop) for part in (*publication.results, *publication.unread))
            assert [edge for span in spans for edge in span] == sorted(edge for span in spans for edge in span)
