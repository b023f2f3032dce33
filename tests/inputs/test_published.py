"""Results as published, labels that pair inputs, and summaries that any console can print."""

import dataclasses
import io

import numpy as np
import pandas as pd
import pytest

from swcore import (
    Analysis,
    Design,
    Estimates,
    InputError,
    Plan,
    TerminalTrial,
    closed_power,
    closed_test,
    intersection_power,
    intersection_test,
    optimal_weights,
    simulate_power,
)

EYE = np.eye(2)


def interval(estimate, lower, upper, **more):
    return Estimates.from_intervals([estimate], [lower], [upper], None, **more)


def test_flow_s_primary_result_gives_its_published_p_value():
    """Perkovic et al. (2024) print 0.76 (0.66 to 0.88) and P = 0.0003; the rounding leaves 0.0001 to 0.0004."""
    result = closed_test(interval(0.76, 0.66, 0.88, ratio=True), Plan(direction="lower"))
    assert 1e-4 < 2 * result.raw_pvalues[0] < 4e-4
    assert (result.notes, result.to_frame().loc["H1", ["estimate", "margin"]].tolist()) == ((), [0.76, 1])


def test_each_interval_may_have_its_own_level():
    estimates = Estimates.from_intervals([0, 0], [-1.959964, -1.644854], [1.959964, 1.644854], 0.3, level=[0.95, 0.9])
    assert estimates.vcov == pytest.approx(np.array([[1, 0.3], [0.3, 1]]), rel=1e-6)


@pytest.mark.parametrize(
    ("numbers", "ratio", "note"),
    [
        ((0.76, 0.66, 0.88), False, "even on the log scale"),
        ((1.30, 1.05, 1.61), False, "even on the log scale"),
        ((12.3, 8.45, 17.9), False, "even on the log scale"),
        ((2.0, 0.5, 3.5), True, "even as it stands"),
        ((0.1, -0.5, 0.3), False, "beyond rounding"),
    ],
)
def test_a_lopsided_interval_is_pointed_out(numbers, ratio, note):
    assert note in interval(*numbers, ratio=ratio).notes[0]


@pytest.mark.parametrize("ratio", [False, True])
@pytest.mark.parametrize("style", [".1f", ".2f", ".3f", ".3g"])
def test_a_rounded_wald_interval_raises_no_alarm(ratio, style):
    rng = np.random.default_rng(0)
    for centre, half in zip(rng.normal(0.3, 0.6, 300), rng.uniform(0.3, 0.9, 300), strict=True):
        ends = np.array([centre, centre - half, centre + half])
        printed = [float(f"{value:{style}}") for value in (np.exp(ends) if ratio else 10 * ends)]
        assert interval(*printed, ratio=ratio).notes == (), printed


@pytest.mark.parametrize(
    "name", ["Hazard ratio", "HR death", "MACE (HR)", "odds_ratio", "OR", "relative risk", "os_HR"]
)
def test_a_ratio_s_name_on_a_difference_is_pointed_out(name):
    assert "named like a ratio" in closed_test(Estimates([1.3], [[0.01]], [name])).notes[0]
    assert Estimates([0.26], [[0.01]], [name], ratio=True).notes == ()


@pytest.mark.parametrize(
    "name", ["log HR", "HRQoL", "Death or MI", "DEATH OR MI", "ORR", "HR (bpm)", "Change in RR", "Score"]
)
def test_other_names_raise_no_alarm(name):
    assert Estimates([1.3], [[0.01]], [name]).notes == ()


def test_a_ratio_s_direction_is_not_assumed_in_silence():
    harmful = interval(1.30, 1.05, 1.61, ratio=True)
    assert "higher ratio is taken to be better" in closed_test(harmful).notes[0]
    assert closed_test(harmful, Plan(direction=["higher"])).notes == ()
    assert not closed_test(harmful, Plan(direction="lower")).rejected[0]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: interval(0.76, 0.88, 0.66), "lower end first"),
        (lambda: interval(-0.27, 0.66, 0.88), "outside its interval"),
        (lambda: interval(0.1, -0.2, 0.4, ratio=True), "a ratio is above 0"),
        (lambda: interval(1, 0, 2, level=95), "For 95%, enter 0.95"),
        (lambda: Estimates.from_intervals([1, 1], [0], [2, 2], None), "number of lower ends is 1"),
        (lambda: Estimates.from_pvalues([0, 0.1], None), "For p < 0.001, enter 0.001"),
        (lambda: Estimates.from_pvalues([0.1, 0.1], 1.5), "from −1 to 1"),
        (lambda: Estimates([1, 1], [[1, np.nan], [np.nan, 1]]), "is nan"),
        (lambda: Estimates([1, 1], EYE, ratio="yes"), "True or False"),
        (lambda: Estimates([1, 1], EYE, df=[3, 0]), "degrees of freedom of “H2” is 0"),
        (lambda: closed_test(interval(1, 0.5, 2, ratio=True), Plan(margins=-0.2)), "margin of “H1”.*not its logarithm"),
        (lambda: closed_test(Estimates.from_pvalues([0.1], None), Plan(direction="lower")), "already hold"),
        (lambda: closed_test(Estimates.from_pvalues([0.1, 0.2], None)), "needs the correlations.*Bonferroni or Simes"),
        (lambda: Plan(alpha=1e-101), "smallest level is 1e-100"),
        (lambda: closed_power(Design([1], [[1]]), 2e9), "1,000,000,000 at most"),
        (lambda: intersection_power(Design([1], [[1]]), 2e9), "1,000,000,000 at most"),
    ],
)
def test_refusals_name_the_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_inputs_with_other_labels_show_their_pairing():
    theta, other = pd.Series({"Pain": 0.8, "Sleep": 0.5}), ["d_Sleep", "d_Pain"]
    matrix = pd.DataFrame(EYE, other, other)
    for notes in (
        Estimates(theta, matrix).notes,
        Estimates.from_sigma(theta.to_numpy(), matrix, 9, theta.index).notes,
        Estimates.from_influence(theta, pd.DataFrame([[1, 1], [-1, 1], [0, -2]], list("xyz"), other)).notes,
        Design.from_outcomes(theta, pd.Series([1, 1], other), EYE).notes,
        closed_test(Estimates(theta, EYE), Plan(weights=pd.Series([1, 2], other))).notes,
    ):
        assert "“Pain” with “d_Sleep” and “Sleep” with “d_Pain”" in notes[0]
    assert Estimates(theta, pd.DataFrame(EYE, theta.index, ["Col1", "Col2"]), ["x", "y"]).notes == ()
    with pytest.raises(InputError, match="same order"):
        Estimates(pd.Series([1, 2], [8, 12]), pd.DataFrame(EYE, [12, 8], [12, 8]))


def test_a_plan_s_labels_are_no_hidden_state():
    estimates, plan = Estimates([1, 2], EYE, ["a", "b"]), Plan(weights=pd.Series([0.9, 0.1], ["b", "a"]))
    assert set(vars(plan)) == {field.name for field in dataclasses.fields(plan)}
    for copy in (plan, dataclasses.replace(plan, alpha=0.01)):
        with pytest.raises(InputError, match="same order"):
            Analysis(estimates, copy)
    rightly = Analysis(Estimates([1, 2], EYE, ["b", "a"]), plan)
    assert Analysis.from_json(rightly.to_json()) == rightly


def test_every_result_prints_to_a_windows_code_page(monkeypatch):
    estimates, design = Estimates([1.8, 2.5], EYE, ["TNF-α", "통증"]), Design([0.3, 0.3], EYE)
    result = closed_test(estimates)
    values = [estimates, design, result, result.intersections, intersection_test(estimates), Analysis(estimates)]
    values += [closed_power(design, 50), optimal_weights(design, 50), simulate_power(TerminalTrial(8), trials=50)]
    assert "TNF-α" in str(result)
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    print(*values, sep="\n")
    assert b"At one-sided alpha = 0.025" in stream.buffer.getvalue()


def test_saving_and_loading_know_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    analysis = Analysis(Estimates([1, 2], EYE))
    analysis.save("~/trial.json")
    assert Analysis.load("~/trial.json") == Analysis.load(tmp_path / "trial.json") == analysis
    with pytest.raises(InputError, match="Cannot read"):
        Analysis.load("~$trial.json")
