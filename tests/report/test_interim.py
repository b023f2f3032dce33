"""The report of a trial with interim looks."""

import html
import re
from dataclasses import replace

import pytest

from swcore import Analysis, Assumptions, Design, Estimates, Looks, Plan
from swcore.analysis import interim_of
from swcore.inference.sequential.sequential_test import closed_test_over_looks
from tests.drafts.test_look_sheets import FIRST, ONCOLOGY

NAMES = ["<b>Pain</b>", 'Sleep "x"']
JOINT = Analysis(
    None,
    Plan(weights=[2, 1], looks=Looks([100, 200, 300], "hwang_shih_decani", -2, times=[0.3, 0.6, 1], look_back=True)),
    look_results=[
        Estimates.from_pvalues([0.01, 0.2], 0.3, names=NAMES),
        Estimates([2.9, 2.0], [[1, 0.4], [0.4, 1]], NAMES, df=150),
    ],
    observed=[98, 207],
)


def text_of(analysis):
    return analysis.report().split("<script>")[0]


@pytest.mark.parametrize("analysis", [ONCOLOGY, JOINT])
def test_the_code_reproduces_the_decisions(analysis):
    page, scope = text_of(analysis), {}
    exec(html.unescape(re.search('<pre id="python-code"><code>(.*?)</code>', page, re.DOTALL)[1]), scope)
    expected = closed_test_over_looks(interim_of(analysis))
    assert scope["result"].adjusted_pvalues == pytest.approx(expected.adjusted_pvalues, rel=1e-9)
    assert any(expected.rejected)
    assert scope["result"].conclusion() in html.unescape(page)
    assert "r-code" not in page
    assert "<b>Pain" not in page


def test_the_methods_state_the_plan():
    page = text_of(ONCOLOGY)
    assert "H2 (OS): ratio ≥ 1.1" in page
    assert "H1 will be analysed at look 1, with planned information 200" in page
    assert "H2 will be analysed at looks 1, 2 and 3, with planned information 120, 210 and 300" in page
    assert "power-family spending function with ρ = 3" in page
    assert "Maurer and Bretz" in page
    joint = text_of(JOINT)
    assert "γ = −2, at the spending times 0.3, 0.6 and 1" in joint
    assert "on the data of any look so far" in joint
    assert joint.count("is our extension") == 1  # beside the result
    assert "over interim looks is an extension, made in Signed Wald Explorer" in joint  # in the methods


def test_estimates_that_are_no_look_s_results_are_not_tested():
    page = text_of(replace(ONCOLOGY, estimates=FIRST, look_results=(), observed=None))
    assert "None of the 3 looks has results yet, so nothing is tested" in page
    assert "Adjusted p" not in page
    assert "closed_test" not in page


def test_a_design_has_its_own_heading_after_the_looks():
    design = Design([0.3, 0.25], [[4, 0], [0, 4]], ["PFS", "OS"])
    page = text_of(replace(ONCOLOGY, assumptions=Assumptions(design, Plan("bonferroni", looks=Looks([0.5, 1])))))
    headings = re.findall("<h2>(.*?)</h2>", page)
    assert headings[-4:] == ["Methods, for an analysis plan", "Design", "Reproducing this report", "Versions"]
    assert "<h3>Methods for this design</h3>" in page
