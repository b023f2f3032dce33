"""Effects from subject data, against published values, the sandwich formula and numerical derivatives."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from swcore import Difference, InputError, TerminalScore, estimate_effects, read_table
from swcore.estimation.compared_arms import compared_arms
from swcore.estimation.effects import MISSING_ASSUMPTION, contrasts_of, stacked
from swcore.estimation.supplied import supplied_contrasts
from swcore.paper.examples import EXAMPLE_TRIAL

# lava::estimate on the appendix's trial; Pipper, Nordland and Holst (2025) print the same to seven digits.
APPENDIX_THETA = [0.04515063703032, 2.99913440827, 3.833275682343]
APPENDIX_VCOV = [
    [0.0008437697382989, 0, 0.02176998747385],
    [0, 2.083312981194, 1.83003131762],
    [0.02176998747385, 1.83003131762, 2.171990743089],
]
Y = Difference("y")


@pytest.fixture
def trial():
    rng = np.random.default_rng(7)
    n = 160
    arm, age, site = rng.random(n) < 0.6, rng.normal(60, 9, n), rng.choice(["North", "South", "East"], n)
    y = 2 * arm + 0.3 * age + 3 * (site == "East") + rng.normal(0, 1 + 2 * arm, n)
    cured = np.where(rng.random(n) < 0.4, "Yes", "No")
    columns = {"age": age, "site": site, "y": y, "cured": cured, "dead": (rng.random(n) < 0.3).astype(int)}
    return pd.DataFrame({"id": np.arange(n), "arm": np.where(arm, "Drug", "Placebo"), **columns})


def effects(table, *endpoints, **options):
    return estimate_effects(table, endpoints=endpoints, **{"arm": "arm", "control": "Placebo", **options})


def assert_same(actual, expected):
    assert_allclose(actual.theta, expected.theta, rtol=1e-10)
    assert_allclose(actual.vcov, expected.vcov, rtol=1e-10, atol=1e-14)


def design(trial):
    return np.column_stack(
        [trial.arm == "Drug", np.ones(len(trial)), trial.age, pd.get_dummies(trial.site).iloc[:, 1:]]
    )


def test_the_appendix():
    endpoints = [TerminalScore("terminal_event", "score", 15)]
    found = estimate_effects(read_table(EXAMPLE_TRIAL), arm="treatment", control=0, endpoints=endpoints)
    assert_allclose(found.theta, APPENDIX_THETA, rtol=0, atol=1e-10)
    assert_allclose(found.vcov, APPENDIX_VCOV, rtol=0, atol=1e-10)
    assert (found.n, found.notes) == (500, ())


def test_adjustment_is_least_squares_with_the_hc0_sandwich(trial):
    x = design(trial)
    bread = np.linalg.inv(x.T @ x)
    beta = bread @ x.T @ trial.y
    sandwich = bread @ (x.T * (trial.y - x @ beta).to_numpy() ** 2) @ x @ bread
    found = effects(trial, Difference("y", ["site", "age"]))
    assert_allclose([found.theta[0], found.vcov[0, 0]], [beta[0], sandwich[0, 0]], rtol=1e-10)
    assert found.notes == ("“y (adjusted)” is adjusted for “site” (3 categories) and “age” (linear).",)


def test_the_joint_covariance_with_missing_values_is_the_infinitesimal_jackknife(trial):
    trial.loc[::7, "y"] = np.nan
    trial.loc[::11, "age"] = np.nan
    trial.loc[::13, "cured"] = None
    trial.loc[::17, "dead"] = np.nan
    x = design(trial)
    outcomes = [
        (trial.y, x),
        (trial.cured.map({"Yes": 1, "No": 0}), x[:, :2]),
        (1 - trial.dead, x[:, :2]),
        (trial.y.where(trial.dead == 0), x[:, :2]),
        (trial.y.where(trial.dead == 0).mask(trial.dead == 1, 5), x[:, :2]),
    ]
    complete = [(y.to_numpy(), x, y.notna().to_numpy() & ~np.isnan(x).any(axis=1)) for y, x in outcomes]

    def weighted(w):
        return np.array([np.linalg.solve(x[k].T * w[k] @ x[k], x[k].T * w[k] @ y[k])[0] for y, x, k in complete])

    # A complex step gives each subject's derivative to machine precision.
    slopes = np.array([weighted(1 + 1e-20j * unit).imag / 1e-20 for unit in np.eye(len(trial))])
    found = effects(
        trial, Difference("y", ["age", "site"]), Difference("cured", event="yes"), TerminalScore("dead", "y", 5)
    )
    assert_allclose(found.theta, weighted(np.ones(len(trial))), rtol=1e-9)
    assert_allclose(found.vcov, slopes.T @ slopes, rtol=1e-9, atol=1e-14)


def test_missing_values_are_reported_by_arm_with_their_assumption(trial):
    trial.loc[trial.index[trial.arm == "Drug"][:3], "y"] = np.nan
    assert effects(trial, Y).notes == (
        "Left out of “y” for a missing value: 3 in arm “Drug” and 0 in arm “Placebo”.",
        MISSING_ASSUMPTION,
    )


def test_a_missing_score_is_not_a_terminal_event(trial):
    endpoint = TerminalScore("dead", "y", 5)
    whole = effects(trial, endpoint)
    trial["y"] = trial.y.where(trial.dead == 0)
    assert_same(effects(trial, endpoint), whole)
    assert effects(trial, endpoint).notes == ()
    trial.loc[trial.index[trial.dead == 0][:4], "y"] = np.nan
    found = effects(trial, endpoint)
    assert found.theta[0] == whole.theta[0]
    assert any("are not counted as events" in note for note in found.notes)


SAME_TABLES = {
    "shuffled": lambda t: t.sample(frac=1, random_state=1),
    "repeated index": lambda t: t.set_axis([0] * len(t)),
    "nullable": lambda t: t.convert_dtypes(),
    "arrow": lambda t: t.convert_dtypes(dtype_backend="pyarrow"),
    "objects": lambda t: t.astype(object),
    "text": lambda t: t.astype(str),
    "categoricals": lambda t: t.astype({"arm": "category", "site": "category", "dead": "category"}),
    "coded sites": lambda t: t.assign(site=pd.Categorical(pd.factorize(t.site)[0])),
    "padded sites": lambda t: t.assign(site=t.site.map({"North": "001", "South": "002", "East": "017"})),
    "truth values": lambda t: t.assign(dead=t.dead == 1),
    "truth as text": lambda t: t.assign(dead=np.where(t.dead, "TRUE", "FALSE")),
    "letter case": lambda t: t.assign(arm=t.arm.mask(t.id % 3 == 0, t.arm.str.upper() + " ")),
    "far origin": lambda t: t.assign(age=t.age * 1e3 + 1e7),
}


@pytest.mark.parametrize("change", SAME_TABLES.values(), ids=SAME_TABLES)
def test_tables_that_users_build(trial, change):
    endpoints = Difference("y", ["age", "site"]), Difference("dead"), TerminalScore("dead", "y", 5)
    table = change(trial)
    before = table.copy()
    assert_same(effects(table, *endpoints), effects(trial, *endpoints))
    pd.testing.assert_frame_equal(table, before)


def test_two_of_three_arms(trial):
    extra = trial.head(9).assign(arm=["Other"] * 7 + [None] * 2, id=range(500, 509), y="<0.5")
    found = effects(pd.concat([extra, trial]), Y, treated="drug")
    assert_same(found, effects(trial, Y))
    assert found.notes == ("Left out: 2 rows with no arm in “arm”.", "Left out: 7 rows of other arms (“Other”).")


def test_a_terminal_event_in_words(trial):
    worded = trial.assign(dead=np.where(trial.dead, "Died", "Alive"))
    found = effects(worded, TerminalScore("dead", "y", 5, event_value="Died"))
    assert_same(found, effects(trial, TerminalScore("dead", "y", 5)))


def test_the_subject_column_can_be_named_or_ruled_out(trial):
    repeated = trial.assign(id=trial.id // 2, code=trial.id)
    assert effects(repeated, Y, subject="code") == effects(trial, Y)
    assert_same(cleared := effects(repeated, Y, subject=False), effects(trial, Y))
    assert "“id” looks like an id, and has only 80 different values in 160 rows" in cleared.notes[0]


def spoilt(name, value):
    return lambda t: t.assign(**{name: t[name].astype(object).mask(t.id == 4, value)})


@pytest.mark.parametrize(
    ("change", "endpoint", "cause"),
    [
        (spoilt("y", "<0.5"), Y, "“y” holds “<0.5” in data row 5, which is not a number"),
        (spoilt("y", np.inf), Y, "data row 5, which is too large"),
        (spoilt("y", "1,234"), Y, "decimal mark"),
        (spoilt("age", "old"), Difference("y", "age"), "“age” holds “old” in data row 5"),
        (spoilt("id", 2), Y, "data row 3 and again in data row 5, as in a long format"),
        (spoilt("arm", "Other"), Y, "3 arms"),
        (spoilt("dead", 2), TerminalScore("dead", "y", 5), "“2” is in data row 5"),
        (lambda t: t[t.arm == "Placebo"], Y, "only one arm"),
        (lambda t: t.replace("Placebo", "Sham"), Y, "control arm “Placebo” is not in"),
        (lambda t: t.assign(y=0.1), Y, "constant"),
        (lambda t: t.assign(y=t.y.where(t.arm == "Drug")), Y, "0 subjects in arm “Placebo”"),
        (lambda t: t.assign(y=t.age * 2), Difference("y", "age"), "follows exactly"),
        (lambda t: t.assign(dose=5 * (t.arm == "Drug")), Difference("y", "dose"), "collinear with the arm"),
        (lambda t: t.assign(age=1), Difference("y", "age"), "“age” is constant"),
        (lambda t: t.assign(tag="s" + t.id.astype(str)), Difference("y", "tag"), "too many"),
        (lambda t: t.assign(y=pd.Timestamp("2024-01-01")), Y, "2024"),
        (lambda t: t.assign(dead=0), TerminalScore("dead", "y", 5), "No subject has a terminal event"),
        (lambda t: t.assign(dead=t.dead + 1), TerminalScore("dead", "y", 5), "Say which value is the event"),
        (lambda t: t, Difference("cured"), "Say which value is the event"),
        (lambda t: t, Difference("cured", event="Maybe"), "never holds"),
        (lambda t: t, Difference("z"), "no column “z”"),
        (lambda t: t, "y", "must be a Difference"),
        (lambda t: t.rename(columns={"age": "y"}), Y, "2 columns are called"),
    ],
)
def test_refusals_name_the_cause(trial, change, endpoint, cause):
    with pytest.raises(InputError, match=cause):
        effects(change(trial), endpoint)


@pytest.mark.parametrize(
    ("change", "endpoint", "warning"),
    [
        (lambda t: t.head(30), Y, "subjects in arm “Placebo”: too few"),
        (lambda t: t.assign(y=t.id < 6), Y, "with the rarer outcome"),
        (spoilt("y", -999), Y, "code for a missing value"),
        (spoilt("site", "Nroth"), Difference("y", "site"), "1 subject alone in a category"),
    ],
)
def test_warnings(trial, change, endpoint, warning):
    assert warning in " ".join(effects(change(trial), endpoint).notes)


def influence_file(trial):
    """The influence function of the difference in mean age, written out by hand."""
    share = trial.groupby("arm").age.transform("size") / len(trial)
    phi = (trial.age - trial.groupby("arm").age.transform("mean")) / share * np.where(trial.arm == "Drug", 1, -1)
    means = trial.groupby("arm").age.mean()
    rows = "".join(f"{i},{value!r}\n" for i, value in zip(trial.id, phi, strict=True))
    return f"id,age\nEstimate,{means.Drug - means.Placebo}\n{rows}"


def supplied(text, arms):
    return supplied_contrasts(read_table(io.BytesIO(text.encode())), arms)


def test_a_supplied_estimator_joins_by_subject_id(trial):
    arms = compared_arms(trial, "arm", "Placebo", None, None)
    text = influence_file(trial[trial.id >= 20].sample(frac=1, random_state=2))
    joined = stacked([*contrasts_of(Y, arms), *supplied(text, arms)], arms).estimates
    assert_same(joined, effects(trial.assign(age=trial.age.where(trial.id >= 20)), Y, Difference("age")))
    assert "whose file lacks them" in joined.notes[0]


def test_influence_values_on_the_scale_of_dfbeta_are_pointed_out():
    rows = "".join(f"{i},{(-1) ** i / 100}\n" for i in range(100))
    assert "multiply them by the number of subjects" in supplied(f"id,a\nestimate,0.2\n{rows}", None)[0].warnings[0]


def test_a_supplied_estimator_stands_alone(trial):
    assert_same(stacked(supplied(influence_file(trial), None), None).estimates, effects(trial, Difference("age")))


@pytest.mark.parametrize("below", ["Total,3.5\n", "Mean,0\nSD,\n"])
def test_a_total_below_influence_values_is_no_subject(trial, below):
    found = stacked(supplied(influence_file(trial) + below, None), None).estimates
    assert_same(found, effects(trial, Difference("age")))
    assert f"of summaries, such as “{below.split(',')[0]}” in data row {len(trial) + 2}" in found.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,a\n1,0.5\n2,-0.5", "0 rows “estimate”"),
        ("id,a\nestimate,1\n1,0.5\n999,-0.5", "“999” .* is not in the arms"),
        ("id,a\nestimate,1\n1,0.5\n1,-0.5", "again in"),
        ("id,a\nestimate,1\n1,0.5\n2,", "empty in data row 3"),
    ],
)
def test_supplied_files_are_checked(trial, text, cause):
    with pytest.raises(InputError, match=cause):
        supplied(text, compared_arms(trial, "arm", "Placebo", None, None))


def test_each_note_has_its_kind_and_its_hypotheses():
    table = pd.DataFrame({"arm": list("abc") * 8 + [None], "y": np.arange(25) ** 2 % 7, "z": np.arange(25) % 5})
    endpoints = [Difference("y"), Difference("z")]
    notes = estimate_effects(
        table, arm="arm", control="a", treated=["b", "c"], endpoints=endpoints, small_sample=True
    ).notes

    def about(words):
        (note,) = (note for note in notes if words in note)
        return note.kind, note.hypotheses

    assert about("1 row with no arm") == ("warning", ())
    assert about("“y” has only 8 subjects") == ("warning", ("y, b", "y, c"))
    assert about("“z” estimates the difference") == ("description", ("z, b", "z, c"))
    assert about("“z, c” estimates its variance") == ("description", ("z, c",))


@pytest.mark.parametrize(("in_trial", "in_file"), [("{:03}", "{}"), (None, "{:03}"), (None, "{}.0"), ("{}", "{}.0")])
def test_influence_values_join_however_a_program_wrote_the_ids(trial, in_trial, in_file):
    text = influence_file(trial.assign(id=trial.id.map(in_file.format)))
    table = trial.assign(id=trial.id.map(in_trial.format)) if in_trial else trial
    arms = compared_arms(table, "arm", "Placebo", None, None)
    assert_same(stacked(supplied(text, arms), arms).estimates, effects(trial, Difference("age")))
