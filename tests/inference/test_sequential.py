"""The closed test over looks, beyond the reference values and the error rates in `claims_interim.py`."""

import pickle

import numpy as np
import pytest
from scipy.stats import norm

import swcore
from swcore import Design, Estimates, Graph, InputError, Looks, Plan, closed_power, closed_test, sequential_test
from swcore.inference.sequential.intersection_looks import IntersectionLooks
from swcore.inference.sequential.sequential_test import by_look_frame
from swcore.inference.signed_wald.statistic import q_table_of_draws
from swcore.inputs.plan import TESTS
from swcore.paper.simulation_studies import THIRD_STUDY_TRIAL
from tests.claims_interim import simulated_scores
from tests.oracles import ar1

CORR = ar1(3, 0.4)
THREE = Looks([100, 200, 300])
RESULTS = [Estimates(z, CORR) for z in ([2.4, 1.8, 1.1], [3.1, 2.45, 1.7], [2.0, 2.2, 2.3])]
SEQUENTIAL_TESTS = ["bonferroni", "min_p", "signed_wald"]


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("looks", [None, Looks([1]), Looks([250], "pocock")])
def test_one_look_is_the_closed_test(test, looks):
    estimates, design = Estimates([2.4, 1.8, -1.1, 2], ar1(4, 0.3)), Design([3, 2.5], ar1(2, 0.3))
    single = closed_test(estimates, Plan(test)).adjusted_pvalues
    result = sequential_test([estimates], Plan(test, looks=looks))
    assert result.adjusted_pvalues.tolist() == single.tolist()
    assert result.to_frame()["lower"].tolist() == pytest.approx(estimates.theta - 1.959964)
    power = closed_power(design, 1, Plan(test, looks=looks))
    assert power == closed_power(design, 1, Plan(test))
    assert power.by_look[0].each == pytest.approx(power.each)
    assert power.when_stopped("any").information == pytest.approx(1)


@pytest.mark.parametrize("test", ["min_p", "signed_wald"])
@pytest.mark.parametrize("information", [[0.3, 0.7, 1], [0.98, 1]])
def test_five_members_first_cross_as_often_as_each_look_spends(test, information):
    corr, weights, trials = ar1(5, -0.3), np.array([3, 2, 2, 1, 0]) / 8, 400_000
    plan = Plan(test, weights, alpha=0.1, looks=Looks(information, "pocock"))
    everyone = np.arange(32) == 31
    critical = [look.critical[31] for look in IntersectionLooks(plan, 5).boundaries(corr, len(information), everyone)]
    z = simulated_scores(np.random.default_rng(3), corr, np.tile(information, (5, 1)).T, 0, trials)
    if test == "min_p":
        statistics = (weights[:, None] / norm.sf(z)).max(axis=1)
    else:
        statistics = np.array([q_table_of_draws(weights[:, None] * look, corr)[-1] for look in z])
    crossed = np.logical_or.accumulate(statistics >= np.array(critical)[:, None]).mean(axis=1)
    assert crossed == pytest.approx(0.1 * np.log(1 + (np.e - 1) * np.array(information)), abs=0.002)


@pytest.mark.parametrize("test", SEQUENTIAL_TESTS)
@pytest.mark.parametrize("look_back", [False, True])
def test_a_later_look_changes_nothing_earlier(test, look_back):
    plan, observed = Plan(test, [3, 2, 1], looks=Looks([100, 200, 300], look_back=look_back)), [90, 230, 280]
    whole = by_look_frame(sequential_test(RESULTS, plan, observed=observed))
    for count in (1, 2):
        assert by_look_frame(sequential_test(RESULTS[:count], plan, observed=observed[:count])).equals(
            whole[: 3 * count]
        )
    assert (whole.groupby("hypothesis")["adjusted_pvalue"].diff().dropna() <= 0).all()


@pytest.mark.parametrize("test", SEQUENTIAL_TESTS)
@pytest.mark.parametrize("graph", [None, Graph([0.7, 0.3, 0], [[0, 0.999, 0.001], [0.5, 0, 0.5], [0.5, 0.5, 0]])])
def test_the_needed_z_score_gives_an_adjusted_pvalue_of_alpha(test, graph):
    plan, z = Plan(test, graph=graph, looks=THREE), np.array([3.1, 2.45, 1.7])
    intersections = IntersectionLooks(plan, 3)
    needed = intersections.needed_z(intersections.boundaries(CORR, 2)[1], z, CORR, np.arange(1, 8))
    for j in np.flatnonzero(np.isfinite(needed)):
        moved = Estimates(np.where(np.arange(3) == j, needed, z), CORR)
        assert sequential_test([RESULTS[0], moved], plan).adjusted_pvalues[j] == pytest.approx(0.025, rel=0.015)
    assert np.isfinite(needed).sum() >= 2


@pytest.mark.parametrize(
    ("observed", "times"),
    [([120, 190, 340], [0.4, 190 / 300, 1]), ([80, 150, 220], [80 / 300, 0.5, 1])],
    ids=["above", "below"],
)
def test_observed_information_sets_the_correlations_and_the_last_look_spends_the_rest(observed, times):
    results = [Estimates([1.0], [[0.25]])] * 3
    frame = by_look_frame(sequential_test(results, Plan(looks=THREE), observed=observed))
    boundaries = Looks(observed, times=times).boundaries(0.025)
    assert frame["lower"].tolist() == pytest.approx(1 - 0.5 * boundaries)
    assert frame["upper"].tolist() == pytest.approx(1 + 0.5 * boundaries)


@pytest.mark.parametrize("test", SEQUENTIAL_TESTS)
def test_an_interim_look_past_the_final_information_spends_everything(test):
    result = sequential_test(RESULTS, Plan(test, looks=THREE), observed=[150, 310, 330])
    assert result.adjusted_pvalues.tolist() == by_look_frame(result)["adjusted_pvalue"][3:6].tolist()
    assert any("spends all of its α" in note for note in result.notes)


@pytest.mark.parametrize("test", SEQUENTIAL_TESTS)
@pytest.mark.parametrize("z", [[50, 9, 0], [-9, -9, -9], [0.3, 0.2, 0.1], [12, 12, 12]])
@pytest.mark.parametrize("corr", [CORR, np.ones((3, 3))])
def test_extreme_results_are_never_below_their_single_look_pvalues(test, z, corr):
    plan = Plan(test, [1, 1, 0], looks=Looks([0.05, 0.5, 1]))
    adjusted = sequential_test([Estimates(z, corr)] * 3, plan).adjusted_pvalues
    single = closed_test(Estimates(z, corr), plan.without_looks()).adjusted_pvalues
    assert (adjusted >= 0.99 * single).all()
    assert ((adjusted <= 0.025) == (single <= 0.025)).all()


def test_hypotheses_are_matched_by_name_and_keep_their_margins():
    looks = Looks([[200, 300, None], [None, 150, 250]])
    plan = Plan("bonferroni", margins=[1, 1.3], direction="lower", looks=looks)
    first = Estimates.from_intervals([0.6], [0.45], [0.8], None, names=["PFS"], ratio=True)
    second = Estimates.from_intervals([0.9, 0.62], [0.7, 0.5], [1.157, 0.77], None, names=["OS", "PFS"], ratio=True)
    result = sequential_test([first, second], plan, names=["PFS", "OS"])
    assert result.rejected_at == (0, 1)  # OS needs z = 2.67 with all of α, and has log(1.3/0.9)/0.128 = 2.87
    assert result.to_frame()["estimate"].tolist() == pytest.approx([0.62, 0.9])
    assert "rejects H1 (PFS) at look 1, and H2 (OS) at look 2" in repr(result)
    assert pickle.loads(pickle.dumps(result)) == result
    early = sequential_test([first], plan, names=["PFS", "OS"])
    assert early.adjusted_pvalues[1] == 1
    assert early.to_frame()["rejected"].tolist() == [True, False]


def test_a_rejected_hypothesis_need_not_be_analysed_again():
    plan = Plan("bonferroni", looks=Looks([0.5, 1]))
    results = [Estimates([4, 1], np.eye(2)), Estimates([2.0], [[1]], ["H2"])]
    assert sequential_test(results, plan).rejected_at == (0, 1)


def test_a_joint_test_states_its_assumption():
    plan = Plan(looks=THREE)
    for notes in (sequential_test(RESULTS[:1], plan).notes, closed_power(Design([3, 3, 3], CORR), 1, plan).notes):
        assert any("our extension" in note and "independent increments" in note for note in notes)
    assert not sequential_test(RESULTS[:1], plan.with_test("bonferroni")).notes


UNEQUAL = Looks([[0.5, 1, None], [0.3, 0.6, 1], [0.3, 0.6, 1]])


@pytest.mark.parametrize(
    ("results", "plan", "more", "message"),
    [
        (RESULTS, Plan(looks=Looks([0.5, 1])), {}, "results for 3 looks, but the plan has 2"),
        (RESULTS, Plan(), {}, "the plan has none"),
        (RESULTS[0], Plan(looks=THREE), {}, "Give a list"),
        ([], Plan(looks=THREE), {}, "Give a list"),
        ([RESULTS[0], Estimates([1, 2, 3], CORR, ["H1", "H2", "OS"])], Plan(looks=THREE), {}, "Look 2 has “OS”"),
        ([RESULTS[0], Estimates([1, 2], np.eye(2))], Plan("bonferroni", looks=THREE), {}, "no result for “H3”"),
        (RESULTS, Plan("bonferroni", looks=UNEQUAL), {}, "does not analyse then"),
        (RESULTS, Plan("simes", looks=THREE), {}, "Simes test is not proved"),
        (RESULTS[:1], Plan("min_p", looks=UNEQUAL), {}, "every hypothesis at every look"),
        (RESULTS[:1], Plan(looks=Looks([0.5, 1], ["pocock", "pocock", "obrien_fleming"])), {}, "one spending function"),
        (RESULTS[:1], Plan(looks=Looks(range(1, 7))), {}, "up to 8 hypotheses and 5 looks"),
        ([Estimates.from_pvalues([0.01, 0.02], None)], Plan(looks=THREE), {}, "unknown at look 1"),
        (RESULTS, Plan(looks=THREE), {"observed": [100, 90, 300]}, "must rise"),
        (RESULTS, Plan(looks=THREE), {"observed": [100, 200]}, "a number for each look with results"),
        (RESULTS, Plan(looks=THREE), {"observed": [0.3, 0.6, 1]}, "in one unit"),
        (RESULTS[:1], Plan(looks=Looks([0.5, 1])), {"observed": [180]}, "in one unit"),
        (RESULTS[:1], Plan(looks=THREE), {"observed": [[90], [95]]}, "2 rows for 3 hypotheses"),
        ([Estimates([1], [[1]])], Plan("bonferroni", looks=UNEQUAL), {}, "list them all in `names`"),
    ],
)
def test_bad_input_is_refused(results, plan, more, message):
    with pytest.raises(InputError, match=message):
        sequential_test(results, plan, **more)


@pytest.mark.parametrize(
    "call",
    [
        lambda plan: closed_test(RESULTS[0], plan),
        lambda plan: swcore.intersection_test(RESULTS[0], plan),
        lambda plan: swcore.intersection_power(Design([3, 3, 3], CORR), 1, plan),
        lambda plan: swcore.optimal_weights(Design([3, 3, 3], CORR), 1, plan),
        lambda plan: swcore.simulate_power(THIRD_STUDY_TRIAL, plan, trials=100),
    ],
)
def test_single_look_methods_refuse_looks(call):
    with pytest.raises(InputError, match="interim looks"):
        call(Plan(looks=THREE))


def test_an_earlier_look_s_numbers_at_a_later_look_get_a_warning():
    def warnings(*results):
        notes = sequential_test(results, Plan("bonferroni", looks=THREE)).notes
        return [note for note in notes if "same estimate" in note]

    again = Estimates([2.4 + 1e-14, 2.0, 1.1], CORR)
    (warning,) = warnings(*RESULTS[:2], again)
    assert warning.startswith("Look 3 has the same estimate and standard error as look 1 for “H1” and “H3”,")
    assert not warnings(RESULTS[0], Estimates(RESULTS[0].theta, CORR / 2))
    assert not warnings(*[Estimates.from_pvalues([0.01, 0.2, 0.3], None)] * 2)
