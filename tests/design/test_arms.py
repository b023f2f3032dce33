"""Several treated arms against one control, from Python through the saved file to the report."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from swcore import (
    Analysis,
    Assumptions,
    Binary,
    Continuous,
    Design,
    Graph,
    InputError,
    Plan,
    TimeToEvent,
    closed_power,
    optimal_weights,
    sample_size,
)
from swcore.planning.best_order import best_order
from swcore.planning.robustness import ruled_out, sensitivity
from swcore.planning.sample_size import enrolment
from swcore.planning.strategies import appraise
from swcore.report.python_code import design_code
from swcore.report.sample_size_paragraph import sample_size_paragraph
from swcore.summaries.strategy_tables import successes

WALK, RESPONSE = Continuous(4, 12, name="Walk", test="t"), Binary(0.2, 0.32, name="Response", test="score")
ARMS = {"Low": [WALK, RESPONSE], "High": [replace(WALK, difference=5), replace(RESPONSE, treated=0.36)]}
DOSES = Design.from_arms(ARMS, 0.3, allocation=[0.5, 1], dropout=[0.1, 0.05])
ON_GRAPH = Plan(graph=Graph.two_doses())
EITHER = {"any": (0, 1)}


def test_the_covariance_is_that_of_contrasts_of_independent_arms():
    def of_arm(sd, risk, fraction):
        spreads = np.array([sd / 0.9**0.5, (risk * (1 - risk) / 0.95) ** 0.5])
        return np.array([[1, 0.3], [0.3, 1]]) * np.outer(spreads, spreads) / fraction

    means = np.zeros((6, 6))
    for k, arm in enumerate([of_arm(12, 0.32, 0.2), of_arm(12, 0.36, 0.4), of_arm(12, 0.2, 0.4)]):
        means[2 * k : 2 * k + 2, 2 * k : 2 * k + 2] = arm
    contrasts = np.array([[1, 0, 0, 0, -1, 0], [0, 0, 1, 0, -1, 0], [0, 1, 0, 0, 0, -1], [0, 0, 0, 1, 0, -1]])
    assert DOSES.sigma == pytest.approx(contrasts @ means @ contrasts.T)
    assert DOSES.names == ("Walk, Low", "Walk, High", "Response, Low", "Response, High")
    assert Design.from_arms(ARMS, 0.3, allocation={"High": 1, "Low": 0.5}, dropout=[0.1, 0.05]) == DOSES


def test_one_arm_is_a_design_from_endpoints():
    assert Design.from_arms({"Drug": ARMS["Low"]}, 0.3, allocation=2) == Design.from_endpoints(
        ARMS["Low"], 0.3, allocation=2
    )


def test_a_dose_has_the_power_of_its_own_two_arms():
    timed = TimeToEvent(1.4, median=9, accrual=12, follow_up=6, yearly_dropout=0.1)
    for endpoint in (WALK, RESPONSE, timed):
        three = Design.from_arms({"A": [endpoint], "B": [endpoint]}, 0, allocation=[2, 3])
        power = closed_power(three, 600, Plan(graph=Graph.fixed_sequence(2), direction=["higher"] * 2))
        two = closed_power(Design.from_endpoints([endpoint], 0, allocation=2), 300, Plan(direction=["higher"]))
        assert power.each[0] == pytest.approx(two.all, abs=power.error)


def test_at_least_one_dose_has_dunnetts_power():
    design = Design.from_arms({"Low": [Continuous(0.3, 1)], "High": [Continuous(0.4, 1)]}, 0)
    # Dunnett's one-sided critical value for two comparisons at 0.025 is 2.212.
    short = 2.2121 - np.array([0.3, 0.4]) * np.sqrt(100 / 2)
    expected = 1 - stats.multivariate_normal.cdf(short, cov=[[1, 0.5], [0.5, 1]])
    assert closed_power(design, 300, Plan("min_p")).for_success(EITHER) == pytest.approx(expected, abs=0.001)


def test_any_of_a_set_is_a_success_everywhere():
    plan = Plan("bonferroni")
    n = sample_size(DOSES, plan, success={"any": [3, 2]})
    before, power = closed_power(DOSES, n - 1, plan), closed_power(DOSES, n, plan)
    assert before.for_success({"any": (2, 3)}) < 0.9 <= power.for_success({"any": (2, 3)})
    assert power.for_success(EITHER) == pytest.approx(power.of((0,)) + power.of((1,)) - power.of((0, 1)))
    assert optimal_weights(DOSES, 300, plan, success={"any": (2, 3)}).weights[2:].sum() > 0.9
    assert best_order([DOSES], 300, plan, {"any": (2, 3)})[0] == 3
    scenarios = [
        {"name": "One", "effects": ["absent", None, None, None]},
        {"name": "Both", "effects": ["absent", "absent", None, None]},
    ]
    assumed = Assumptions(DOSES, plan, success=EITHER, scenarios=scenarios)
    assert ruled_out(assumed, assumed.success) == ["Both"]
    assert successes(assumed)["At least one dose on Walk"] == assumed.success == EITHER
    assert hash(assumed) == hash(replace(assumed, success={"any": [1, 0]}))


def test_other_correlations_keep_the_shared_control():
    assumed = Assumptions(DOSES, ON_GRAPH, scenarios=[{"name": "None", "correlation": 0}])
    assert assumed.designs()["None"] == Design.from_arms(ARMS, 0, allocation=[0.5, 1], dropout=[0.1, 0.05])
    halved = Design.from_arms(ARMS, 0.15, allocation=[0.5, 1], dropout=[0.1, 0.05])
    assert sensitivity(assumed, 500, [ON_GRAPH])["Correlations halved"][0].all == pytest.approx(
        closed_power(halved, 500, ON_GRAPH).all
    )


@pytest.mark.parametrize(
    ("allocation", "arms"), [((1, 1), (34, 34, 34)), ((2 / 3, 2 / 3), (30, 30, 45)), ((0.707, 0.707), (30, 30, 42))]
)
def test_arms_are_rounded_up(allocation, arms):
    enrolled = enrolment(100.2, allocation)
    assert (*enrolled.treated, enrolled.control) == arms


def test_the_graph_for_two_doses_says_when_the_size_is_for_two_arms():
    with pytest.warns(UserWarning, match="for a trial of two arms"):
        sample_size(Design.from_endpoints([Continuous(0.3, 1)] * 4, 0.3), ON_GRAPH)
    assert "for a trial of two arms" in closed_power(Design(DOSES.effects, DOSES.sigma), 500, ON_GRAPH).notes[0]
    assert closed_power(DOSES, 500, ON_GRAPH).notes == ()


def test_the_saved_file_and_the_reports_code_give_the_same_design(capsys):
    assumed = Assumptions(DOSES, ON_GRAPH, success=EITHER)
    analysis = Analysis(None, assumptions=assumed)
    assert Analysis.from_json(analysis.to_json()) == analysis
    names = {}
    exec("import swcore" + design_code(assumed, 500), names)
    assert names["design"] == DOSES
    assert capsys.readouterr().out.split()[-1] == str(sample_size(DOSES, ON_GRAPH, success=EITHER))


def test_the_paragraph_names_the_arms_and_the_tests():
    assumed = Assumptions(DOSES, ON_GRAPH, success=EITHER)
    paragraph = sample_size_paragraph(assumed, appraise(assumed))
    found = re.match(r"A total of (\d+) subjects, randomised 1:2:2 to Low, High and control \((\d+) on Low", paragraph)
    assert int(found[1]) == 5 * int(found[2])
    for words in ("at least one dose on Walk", "two-sample t-test", "chi-squared", "10% for Walk and 5% for Response"):
        assert words in paragraph


def test_the_paragraphs_subjects_times_its_percentage_are_its_events():
    assumed = Assumptions(Design.from_endpoints([TimeToEvent(0.75, 0.3)], 0, dropout=0.1), Plan(direction="lower"))
    paragraph = sample_size_paragraph(assumed, appraise(assumed))
    assert "1,882 subjects" in paragraph
    assert "508 events" in paragraph  # 27% of 1,882
    assert "30% of the subjects who do not drop out, which is 27% of all who are randomised" in paragraph


@pytest.mark.parametrize(
    ("arms", "options", "message"),
    [
        ({"A": [WALK, RESPONSE], "B": [WALK]}, {}, "“A” lists 2 endpoints, but “B” lists 1"),
        ({"A": [WALK, RESPONSE], "B": [RESPONSE, WALK]}, {}, "same endpoints for every arm, in the same order"),
        ({"A": [RESPONSE], "B": [replace(RESPONSE, control=0.25)]}, {}, "control risk of “Response” is 0.2 in"),
        ({"A": [WALK], "B": [replace(WALK, sd=9)]}, {}, "share one control"),
        ({"A": [TimeToEvent(0.8, 0.3)], "B": [TimeToEvent(0.7, 0.4)]}, {}, "share one control"),
        (ARMS, {"allocation": [1, 1, 1]}, "has 3 parts, but the number of treated arms is 2"),
        (ARMS, {"allocation": {"Low": 1}}, "Name each treated arm"),
        (ARMS, {"dropout": [0.1] * 4}, "one for each endpoint"),
        (dict.fromkeys("ABCDE", ARMS["Low"]), {}, "There are 10 hypotheses"),
        ({"A": [WALK], " ": [WALK]}, {}, "Arm 2 has no name"),
        ([WALK], {}, "Give a dictionary"),
    ],
)
def test_refusals_name_the_cause(arms, options, message):
    with pytest.raises(InputError, match=message):
        Design.from_arms(arms, 0.3, **options)


@pytest.mark.parametrize("success", [{"all": (0, 1)}, {"any": ()}, {"any": (4,)}, {"any": 1}, {}])
def test_a_success_that_names_no_set_is_refused(success):
    with pytest.raises(InputError, match="The success"):
        sample_size(DOSES, success=success)
