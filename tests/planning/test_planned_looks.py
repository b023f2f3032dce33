"""A design with interim looks: sizes, boundaries, rivals, and what the protocol and the report say."""

import html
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
    Count,
    Design,
    Estimates,
    Graph,
    InputError,
    Looks,
    Plan,
    TimeToEvent,
    closed_power,
    optimal_weights,
    sequential_test,
)
from swcore.cli import main
from swcore.drafts.doses import with_new_arm
from swcore.drafts.links import from_link, to_link
from swcore.drafts.workbook import Workbook
from swcore.planning.planned_looks import boundaries_by_level, sizes, stopped_under_null
from swcore.planning.robustness import robust_strategies, sensitivity
from swcore.planning.sample_size import expected_events, unrounded_size
from swcore.planning.strategies import appraise, compare
from swcore.report.sample_size_paragraph import multiplicity_paragraph, sample_size_paragraph
from swcore.summaries.design_boundaries import all_boundaries, boundary_tables
from swcore.summaries.design_looks import comparison_notes
from swcore.summaries.strategy_comparison import answer_sentences, design_warnings

THREE_LOOKS = Looks([0.5, 0.75, 1])
POCOCK = Looks([0.5, 1], "pocock")
GAMMA = Looks([0.4, 1], "hwang_shih_decani", -2)

SURVIVAL = Assumptions(
    Design.from_endpoints([TimeToEvent(0.7, 0.75, name="PFS"), TimeToEvent(0.75, 0.6, name="OS")], 0.5),
    Plan("bonferroni", [0.2, 0.8], direction="lower", looks=Looks([[0.75, 1, None], [0.5, 0.75, 1]])),
)
DOSES = Assumptions(
    Design.from_arms(
        {
            "Low": [Continuous(-4, 15, name="Pain", test="t"), Binary(0.32, 0.24, name="Admitted", test="score")],
            "High": [Continuous(-5, 15, name="Pain", test="t"), Binary(0.32, 0.2, name="Admitted", test="score")],
        },
        0.3,
        dropout=0.1,
    ),
    Plan(direction="lower", graph=Graph.two_doses(), looks=Looks([0.6, 1])),
    n=600,
    success={"any": (0, 1)},
)

# rpact 4.4.0's getSampleSizeMeans, Rates and Survival at 90% power: the largest and the expected subjects or events,
# and the boundaries as effects. It sizes a t-test or a score test by the z-test's inflation factor, which is the
# reason for their wider tolerances.
RPACT = [
    (Continuous(5, 15), 1, Plan(looks=THREE_LOOKS), 385.18036, 294.35202, [6.4043558, 4.163799, 3.0786952], 1e-5),
    (Continuous(1, 1, test="t"), 2, Plan(looks=POCOCK), 54.758846, 38.271296, [0.92589733, 0.64889954], 0.01),
    (
        Binary(0.8, 0.8, test="score"),
        1,
        Plan(margins=-0.1, looks=GAMMA),
        695.37423,
        569.04004,
        [0.023294402, -0.036926072],
        0.005,
    ),
    (
        Binary(0.3, 0.45, scale="ratio", test="score"),
        2,
        Plan(looks=POCOCK),
        544.02433,
        380.22196,
        [1.4511101, 1.3210895],
        0.015,
    ),
    (
        TimeToEvent(1, 0.5),
        2,
        Plan(margins=1.3, direction="lower", looks=GAMMA),
        702.91698,
        575.21245,
        [0.93676167, 1.1068202],
        1e-5,
    ),
]


@pytest.mark.parametrize(("endpoint", "allocation", "plan", "largest", "expected", "effects", "tolerance"), RPACT)
def test_sizes_and_effects_against_rpact(endpoint, allocation, plan, largest, expected, effects, tolerance):
    design = Design.from_endpoints([endpoint], 0, allocation=allocation)
    n = unrounded_size(design, plan, power=0.9, success="all")
    size = expected_events(design, n).get(0, n)
    assert size == pytest.approx(largest, rel=tolerance)
    used = closed_power(design, n, plan).when_stopped("all").information
    assert size * used == pytest.approx(expected, rel=tolerance)
    looks = zip(plan.looks.boundaries(0.025), plan.looks.information, strict=True)
    assert [design.effect_at(0, z, largest * t, plan) for z, t in looks] == pytest.approx(effects, abs=1e-5)


def test_the_boundaries_of_a_count_against_rpact():
    """getSampleSizeCounts with no accrual time. With one, it applies the fraction to those enrolled by the look."""
    design = Design.from_endpoints([Count(1.2, 0.75, dispersion=0.5)], 0)
    plan = Plan(direction="lower", looks=THREE_LOOKS)
    assert np.ceil(unrounded_size(design, plan, power=0.9, success="all")) == 762
    looks = zip(THREE_LOOKS.boundaries(0.025), THREE_LOOKS.information, strict=True)
    effects = [design.effect_at(0, z, 762 * t, plan) for z, t in looks]
    assert effects == pytest.approx([0.6875809, 0.7888095, 0.8407898], abs=1e-6)


def test_an_effect_gives_its_z_score_back():
    lower = Plan(direction="lower")
    ratio = Design.from_endpoints([Count(1.2, 0.75, dispersion=0.5)], 0).effect_at(0, 2.9, 400, lower)
    assert np.log(ratio) / np.sqrt((1 / (1.2 * ratio) + 1 / 1.2 + 1) / 200) == pytest.approx(-2.9)
    risk = 0.3 + Design.from_endpoints([Binary(0.3, 0.2)], 0).effect_at(0, 2.9, 400, lower)
    assert (risk - 0.3) / np.sqrt((risk * (1 - risk) + 0.21) / 200) == pytest.approx(-2.9)
    difference = Design.from_endpoints([Continuous(1, 1, sd_treated=2, test="t")], 0).effect_at(0, 2.5, 20)
    welch = stats.ttest_ind_from_stats(difference, 2, 10, 0, 1, 10, equal_var=False, alternative="greater")
    assert welch.pvalue == pytest.approx(stats.norm.sf(2.5))
    rare = Design.from_endpoints([Binary(0.05, 0.02, test="score")], 0)
    assert np.isnan([rare.effect_at(0, 4, 100, lower), rare.effect_at(0, np.inf, 100, lower)]).all()


def test_estimates_at_the_tabulated_effects_decide_the_first_look():
    book = Workbook.of(Analysis(None, assumptions=SURVIVAL)).with_designed_analysis()
    plan = book.to_analysis().plan
    boundaries = boundaries_by_level(SURVIVAL.design, appraise(SURVIVAL))
    assert [each.levels.tolist() for each in boundaries] == [
        pytest.approx([0.005, 0.025]),
        pytest.approx([0.02, 0.025]),
    ]
    assert plan.looks.information == ((*boundaries[0].information, None), tuple(boundaries[1].information))
    vcov = np.diag([4 / each.information[0] for each in boundaries])
    # OS is at its boundary for the whole α, which it has only if PFS is rejected.
    effects = np.log([boundaries[0].effects[0, 0], boundaries[1].effects[1, 0]])
    for factors, rejected in (
        ([1.005, 1.005], [True, True]),
        ([1.005, 0.995], [True, False]),
        ([0.995, 1.005], [0, 0]),
    ):
        look = Estimates(effects * factors, vcov, ["PFS", "OS"], ratio=True)
        assert list(sequential_test([look], plan).rejected) == rejected


def test_expected_events_and_the_chances_under_the_null():
    assumed = replace(SURVIVAL, n=1000, stop_for=(0,), plan=replace(SURVIVAL.plan, weights=[1, 0]))
    pfs, os = sizes(assumed.design, appraise(assumed))
    np.testing.assert_array_equal([pfs.by_look, os.by_look], [[563, 750, np.nan], [300, 450, 600]])
    null = stopped_under_null(assumed, 1000)
    spent = 2 * stats.norm.sf(stats.norm.isf(0.0125) / np.sqrt(0.75))
    assert null.stopping == pytest.approx([spent, 0.025 - spent, 0.975], abs=5e-4)
    assert pfs.expected(null) == pytest.approx(750 - 187 * spent, abs=0.1)
    assert os.expected(null) == pytest.approx(600 - 300 * spent - 150 * (0.025 - spent), abs=0.2)
    answer = " ".join(answer_sentences(assumed, appraise(assumed)))
    assert re.search(r"With that n, .* expected size is \d+ events for H1 and \d+ events for H2\.$", answer)


def test_every_rival_has_the_looks_or_is_left_out_with_its_reason():
    shared = Assumptions(Design([0.3, 0.25], [[4, 2], [2, 4]]), Plan("bonferroni", looks=POCOCK))
    appraisals = compare(shared)
    assert [each.strategy.name for each in appraisals] == ["Bonferroni", "Signed Wald", "Min-p", "Fixed order"]
    assert {each.strategy.plan.looks for each in appraisals} == {POCOCK}
    notes = " ".join(comparison_notes(shared, appraisals))
    assert "Simes is left out" in notes
    assert "our extension" in notes
    appraisals = compare(SURVIVAL)
    assert {each.strategy.name for each in appraisals} == {"Bonferroni", "Fixed order"}
    assert "need every hypothesis at every look" in comparison_notes(SURVIVAL, appraisals)[0]

    tuned = robust_strategies(shared, 800, "all", weights=True)
    assert all(each.plan.looks == POCOCK and "for a single look" in each.title for each in tuned)
    with pytest.raises(InputError, match="single look only"):
        optimal_weights(shared.design, 800, shared.plan)


def test_fractions_that_no_trial_can_have():
    plan = Plan("bonferroni", looks=Looks([[0.2, 1], [0.9, 1]]))
    with pytest.raises(InputError, match="differ too much for their correlations"):
        appraise(Assumptions(Design([1, 1], [[1, 0.9], [0.9, 1]]), plan))
    tried = sensitivity(Assumptions(Design([1, 1], [[1, 0.4], [0.4, 1]]), plan), 10, [plan])
    assert [title for title in tried if "orrelat" in title] == ["Correlations halved"]


def test_warnings_on_typed_sizes_and_on_stopping_short_of_the_success():
    def warnings(assumed):
        return " ".join(design_warnings(assumed, appraise(assumed)))

    def typed(information):
        return replace(SURVIVAL, n=1000, plan=replace(SURVIVAL.plan, looks=Looks(information)))

    assert warnings(SURVIVAL) == warnings(typed([[560, 750, None], [300, 450, 600]])) == ""
    assert "ends at 400 for H2, where the design has 600 events" in warnings(typed([[560, 750, None], [200, 300, 400]]))
    assert "At its first look, “OS” expects only 13." in warnings(typed([[0.75, 1, None], [0.05, 0.75, 1]]))
    assert "If it stops once H1 is rejected, the power for that success is 0." in warnings(
        replace(SURVIVAL, stop_for=(0,))
    )


def test_the_stopping_success_is_checked_saved_and_renumbered():
    for wrong, message in (("expected", "cannot stop on its mean power"), ((), "stops the trial names no hypothesis")):
        with pytest.raises(InputError, match=message):
            replace(DOSES, stop_for=wrong)
    analysis = Analysis(None, assumptions=replace(DOSES, stop_for={"any": (2, 3)}))
    book = from_link(to_link(Workbook.of(Analysis.from_json(analysis.to_json()))))
    assert book.assumptions().stop_for == {"any": (2, 3)}
    assert with_new_arm(book).stop_for == {"any": (3, 4)}


def test_a_success_that_has_lost_its_hypotheses_does_not_block_the_last_one():
    assumed = Assumptions(SURVIVAL.design, Plan(direction="lower", looks=POCOCK), success=(1,), stop_for=(1,))
    left = Workbook.of(Analysis(None, assumptions=assumed)).without("design", 1).assumptions()
    assert (left.success, left.stop_for) == ("all", None)


def test_the_paragraphs_and_the_tables_of_a_joint_test():
    chosen = appraise(DOSES)
    paragraph = sample_size_paragraph(DOSES, chosen)
    stopping = closed_power(DOSES.design, 600, DOSES.plan).when_stopped(DOSES.success).stopping[0]
    for words in (
        "There will be 2 looks",
        "when 360 and 600 subjects in all arms",
        "216 and 360 analysed subjects in the two arms compared",
        "Lan–DeMets spending function of O’Brien–Fleming type",
        f"stopping is {stopping:.1%} at look 1, and the expected size is {600 - 240 * stopping:.0f} subjects",
        "an extension, made in Signed Wald Explorer, of the test of Pipper",
    ):
        assert words in paragraph
    assert " our " not in paragraph + multiplicity_paragraph(DOSES)  # in a protocol, that would be the sponsor
    assert "planned information 0.6 and 1" in multiplicity_paragraph(DOSES)
    found = boundary_tables(DOSES, chosen)
    intersections = found.tables[-1][1].columns
    assert intersections[0].cells == ["H1 ∩ H2", "H1 ∩ H4", "H2 ∩ H3", "H3 ∩ H4"]
    assert intersections[3].values == pytest.approx([2 * stats.norm.sf(stats.norm.isf(0.0125) / np.sqrt(0.6))] * 4)
    assert "Crossing them is not enough" in found.notes[-1]


def test_with_looks_both_paragraphs_are_for_the_planned_n():
    planned = replace(SURVIVAL, n=600)
    chosen = appraise(planned)
    power = closed_power(planned.design, 600, planned.plan)
    size, looks = sample_size_paragraph(planned, chosen).split("\n\n")
    assert size.startswith("A total of up to 600 subjects is planned, randomised 1:1.")
    assert f"to reject all hypotheses is {power.for_success('all'):.1%} at" in size
    assert f"the power is {power.each[0]:.1%} for H1 and {power.each[1]:.1%} for H2" in size
    assert f"A power of 90% would need up to {chosen.needed.total} subjects" in size
    assert "calculation assumes" not in size  # those events would be for the size needed
    assert "after 180, 270 and 360 events" in looks  # 60% of 600 subjects die


def test_many_levels_are_thinned_in_print_and_whole_in_the_spreadsheet():
    plan = Plan("bonferroni", [1, 2, 4, 8, 16], looks=Looks([1, 2, 3, 4]))
    assumed = Assumptions(Design([1] * 5, np.eye(5)), plan, success="any")
    chosen = appraise(assumed)
    (caption, table), (continued, _), *_ = boundary_tables(assumed, chosen).tables
    assert "8 of its 16 levels" in caption
    assert continued == "H1, continued."
    assert table.columns[0].values[::7] == pytest.approx([0.025 / 31, 0.025])
    assert len(all_boundaries(assumed.design, chosen).columns[0].cells) == 5 * 16 * 4


def test_the_reports_code_and_the_command_give_the_reports_numbers(tmp_path, capsys):
    Analysis(None, assumptions=SURVIVAL).save(tmp_path / "design.json")
    assert main(["run", str(tmp_path / "design.json"), "--report", str(tmp_path / "report.html")]) == 0
    by_command = capsys.readouterr().out
    report = (tmp_path / "report.html").read_text("utf-8")
    exec(html.unescape(re.search(r'id="python-code"><code>(.*?)</code>', report, re.DOTALL)[1]), {})
    by_code = capsys.readouterr().out
    rows = re.findall(r"z (\S+), p (\S+), effect (\S+)", by_code)
    assert len(rows) == 2 * 2 + 2 * 3
    for z, p, effect in rows:
        assert f">{z}</td><td>{p}</td><td>{effect}<" in report
        assert re.search(f"{z} +{p} +{effect}", by_command)
    pfs, os = re.search(r"Expected sizes: \[(\d+), (\d+)\]", by_code).groups()
    assert f"expected size is {pfs} events for H1 and {os} events for H2" in report
    for chance in re.search(r"ending at each look: \[(.*?)\]", by_code)[1].split():
        assert f"<td>{float(chance):.3f}</td>" in report
