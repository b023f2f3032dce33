"""Whole outputs of models on simulated data. Those of SAS, Stata and broom are written in their layouts, not run."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from swcore import InputError
from swcore.drafts.paste_parts import read_spreads
from swcore.paste.read_estimates import read_estimates

FOLDER = Path(__file__).parent / "outputs"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))
DOSES = ("doseLow dose", "doseHigh dose")
LM = (("(Intercept)", *DOSES, "base"), 1.81293, 0.83167)
TRT = ("Intercept", "trt Active", "base")

# The names, the second row's estimate and standard error, and whether the estimates are shown to be log ratios.
TABLES = {
    "r_both": (*LM, False),
    "r_lm_alias": (*LM, False),
    "r_lm_narrow": (*LM, False),
    "r_lme": (LM[0], 1.803911, 1.0948512, False),
    "r_lmer": (LM[0], 1.80391, 1.09485, False),
    "r_survreg": (("(Intercept)", *DOSES, "Log(scale)"), -0.1718, 0.2238, False),
    "r_cox_narrow": ((*DOSES, "base"), 0.02449, 0.259837, True),
    "r_cox_robust": ((*DOSES, "base"), 0.02449, 0.246844, True),
    "r_tibble": (("(Intercept)", "doseLow dose", "base"), 1.81, 0.832, False),
    "r_emm_by_flat": (tuple(f"{d} dose - Placebo {w}" for w in (4, 8, 12) for d in ("Low", "High")), 5.202, 2.1, False),
    "sm_mixed": (("Intercept", "dose[T.Placebo]", "base", "id Var"), 0.324, 0.189, False),
    "sm_phreg": (("dose[T.Placebo]", "base"), -0.0033, 0.0196, True),
    "sm_two": (("Intercept", "dose[T.Placebo]", "base"), 0.0291, 0.2404, False),
    "sas_genmod": (("Intercept", "trt 1"), 0.9046, 0.2693, False),
    "sas_glm": (TRT, 1.8254, 0.7999, False),
    "sas_mixed": (TRT, 1.8254, 0.7999, False),
    "sas_logistic": (("Intercept", "trt 10", "trt 20", "age"), 0.4736, 0.2687, True),
    "sas_phreg": (("trt Active", "age", "age*trt Active"), 0.00931, 0.0084, True),
    "sas_reg": (("Intercept", "treated"), 1.82536, 0.80216, False),
    "sas_lsmeans": (("trt*week 1 12 0 12", "trt*week 2 12 0 12"), 4.1073, 0.9399, False),
    "stata_regress": (("dose Low dose", "dose High dose", "base", "_cons"), 3.208896, 0.8338958, False),
}
COPIES = {
    "as printed": lambda text: text,
    "on Windows": lambda text: "\ufeff" + text.replace("\n", "\r\n"),
    "from knitr": lambda text: "\n".join(f"## {line}" for line in text.splitlines()),
    "trimmed": str.strip,
    "between prompts": lambda text: f"> print(fit)\n{text}\n> ",
}


def output(name):
    return (FOLDER / name).with_suffix(".txt").read_text("utf-8")


@pytest.mark.parametrize("copy", COPIES.values(), ids=COPIES)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_cases(case, copy):
    found = read_estimates(copy(output(case["file"])))
    assert found.names == (case["names"] and tuple(case["names"]))
    for key, values in {"theta": found.theta, "se": found.standard_errors, "vcov": found.matrix}.items():
        assert (None if values is None else values.tolist()) == case.get(key)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_box_for_one_list_refuses_tables_and_matrices(case):
    if "se" in case or "vcov" in case:
        with pytest.raises(InputError, match="This is a matrix" if "vcov" in case else "table of results"):
            read_spreads(output(case["file"]))
    else:
        assert read_spreads(output(case["file"])).standard_errors.tolist() == case["theta"]


@pytest.mark.parametrize("copy", COPIES.values(), ids=COPIES)
@pytest.mark.parametrize("name", TABLES)
def test_tables(name, copy):
    found = read_estimates(copy(output(name)))
    assert (found.names, found.theta[1], found.standard_errors[1], found.logged) == TABLES[name]
    assert found.ratio is None
    assert (found.matrix is not None) == (name in ("r_both", "sas_mixed", "sas_logistic"))


@pytest.mark.parametrize("name", TABLES)
def test_output_that_lost_its_alignment_is_read_rightly_or_refused(name):
    try:
        found = read_estimates(re.sub(" +", " ", output(name)))
    except InputError:
        assert name in ("sm_mixed", "sas_genmod", "sas_phreg", "stata_regress")  # These have empty cells.
    else:
        assert (found.names, found.theta[1], found.standard_errors[1]) == TABLES[name][:3]


@pytest.mark.parametrize("name", ["r_both", "sas_mixed", "sas_logistic"])
def test_a_covariance_beside_its_table(name):
    found = read_estimates(output(name))
    assert np.sqrt(np.diag(found.matrix)) == pytest.approx(found.standard_errors, abs=5e-5)


def test_a_covariance_is_put_in_the_order_of_the_table_or_refused():
    table = "Name Estimate SE\nb 1.5 0.3\na 0.5 0.2\n\n"
    assert read_estimates(table + "  a b\na 0.04 0.01\nb 0.01 0.09").matrix.tolist() == [[0.09, 0.01], [0.01, 0.04]]
    with pytest.raises(InputError, match="“b” does not have exactly one row"):
        read_estimates(table + "  a c\na 0.04 0.01\nc 0.01 0.09")
    with pytest.raises(InputError, match="square of the standard error"):
        read_estimates(table + "0.04 0.01\n0.01 0.09")


def test_coefficients_without_a_table():
    assert read_estimates(output("r_lm_print")).theta.tolist() == [1.009, 1.8129, 3.2089, 0.4922]
    both = read_estimates(output("r_coef_vcov"))
    assert (both.names, both.theta[1]) == (LM[0], 1.8129323)
    assert both.matrix.tolist() == read_estimates(output("r_vcov_alias")).matrix.tolist()


@pytest.mark.parametrize(
    ("name", "first", "level"),
    [
        ("stata_stcox", (0.708938, 0.5569581, 0.9023894), 0.9),
        ("r_emm_or_ci", (0.866, 0.352, 2.13), 0.95),
        ("r_cbind_or", (0.4126069, 0.03572639, 4.76523), 0.95),
    ],
)
def test_ratios_come_with_limits_and_never_with_standard_errors(name, first, level):
    found = read_estimates(output(name))
    assert ((found.theta[0], found.lower[0], found.upper[0]), found.level) == (first, level)
    assert all(found.ratio)
    assert found.standard_errors is None


def test_what_is_not_printed_or_on_another_scale_is_left_out():
    assert read_estimates(output("r_emm_or")).standard_errors is None
    assert read_estimates(output("sm_phreg")).lower is None
    assert read_estimates(output("r_confint")).theta is None
    assert read_estimates(output("r_cbind_ci")).theta[1] == 1.8129323
    assert any("“twice” left out" in note for note in read_estimates(output("r_lm_alias")).notes)


def test_t_test():
    found = read_estimates(output("r_ttest"))
    assert (found.lower[0], found.upper[0], found.level) == (-3.146301, 1.024206, 0.95)
    assert found.theta[0] == pytest.approx((-3.146301 + 1.024206) / 2, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (output("r_emm_by"), "3 tables"),
        (output("r_lm_summary") + output("r_lmer"), "2 tables"),
        (output("r_coxph_summary") + output("r_cbind_or"), "3 tables"),
        (output("r_ttest") * 2, "2 tests"),
        (output("r_glht_ci"), "widened for multiplicity"),
        (output("r_anova"), "no column is headed as estimates"),
        ("Correlation" + output("r_lmer").partition("Correlation")[2], "vcov"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read_estimates(text)
