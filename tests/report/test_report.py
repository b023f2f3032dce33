"""The report, its code, and tables as CSV."""

import csv
import html
import io
import re

import numpy as np

from swcore import (
    Analysis,
    Assumptions,
    Design,
    Estimates,
    Plan,
    closed_test,
)
from swcore.paper.examples import APPENDIX, NON_INFERIORITY, THIRD_STUDY
from swcore.report.r_code import r_check
from swcore.summaries.closed_test_text import decisions_table
from swcore.summaries.table import Column, Table

ODD_NAMES = ["=cmd|' /C calc'!A0", '</script><img src=x onerror="alert(1)">', "'''\n\\ raise SystemExit # é"]


def test_the_reports_code_reproduces_it_and_names_stay_text(capsys):
    estimates = Estimates(APPENDIX.estimates.theta, APPENDIX.estimates.vcov, ODD_NAMES)
    plan = Plan(weights=[1, 2, 2], margins=[-0.01, 0, 0.1])
    page = Analysis(estimates, plan, notes="<h1>note", assumptions=THIRD_STUDY).report()
    our_part = page[: page.index("<script>")]
    assert "<img" not in our_part
    assert "&lt;h1&gt;note" in our_part
    assert not re.search(r"<\w+[^<>]* (src|href)=[\"']", our_part)

    scope = {}
    exec(html.unescape(re.search(r'id="python-code"><code>(.*?)</code>', page, re.DOTALL)[1]), scope)
    assert scope["result"] == closed_test(estimates, plan)
    assert f"{int(capsys.readouterr().out.split()[-1]):,} subjects" in our_part


def test_a_report_of_many_hypotheses_has_a_graph_for_each():
    page = Analysis(Estimates(np.linspace(1, 3, 6), np.eye(6)), Plan("bonferroni")).report()
    assert page.count('<div class="figure"') == 1 + 6
    assert "graphicalMCP::graph_test_closure" in page


def test_r_code_flips_lower_is_better_and_quotes_names():
    result = closed_test(
        Estimates(NON_INFERIORITY.estimates.theta, NON_INFERIORITY.estimates.vcov, ODD_NAMES), NON_INFERIORITY.plan
    )
    _, code = r_check(result)
    assert "benefit <- c(-1, -1, 1)" in code
    assert r'''onerror=\"alert(1)\">", "''' + r"""'''\U{a}\\ raise SystemExit # \U{e9}")""" in code
    assert "all zero" in r_check(closed_test(APPENDIX.estimates, Plan(weights=[1, 0, 0])))[0]


def test_csv_keeps_names_from_running_as_formulas_and_numbers_exact():
    assert Table([Column("=1", ["+1", " @x", "a-b"])]).to_csv().decode("utf-8-sig").split("\r\n")[:4] == [
        "'=1",
        "'+1",
        "' @x",
        "a-b",
    ]
    result = closed_test(NON_INFERIORITY.estimates, NON_INFERIORITY.plan)
    rows = list(
        csv.DictReader(io.StringIO(decisions_table(result, {"signed_wald": result}).to_csv().decode("utf-8-sig")))
    )
    assert [float(row["Adjusted p: Signed Wald"]) for row in rows] == result.adjusted_pvalues.tolist()
    assert rows[0]["Estimate"] == "-0.31"


def test_a_design_about_other_hypotheses_is_flagged_and_gets_its_own_methods():
    design = Design([-0.3, -2], 4.5 * np.array([[1.21, 3.3], [3.3, 36]]), ["HbA1c", "Weight"])
    assumed = Assumptions(design, Plan(direction="lower"), n=600, allocation=2)
    page = Analysis(APPENDIX.estimates, assumptions=assumed).report()
    before, after = page.split("<h2>Design</h2>")
    assert "about other hypotheses" in before
    assert "H1 (Event-free): effect ≤ 0" in before
    assert "H1 (HbA1c): effect ≥ 0" in after
    assert "<td>1.1</td><td>1</td><td>0.5</td>" in after
