"""From a trial's files and saved choices to the decisions and the report, without a page."""

import hashlib
import json
import re
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from swcore import (
    Analysis,
    Difference,
    Estimates,
    Graph,
    HazardRatio,
    InputError,
    Looks,
    Plan,
    RepeatedMeasures,
    closed_test,
    estimate_effects,
    estimate_from_files,
    sequential_test,
)
from swcore.cli import main
from swcore.drafts.converting import converted
from swcore.drafts.links import from_link, to_link
from swcore.drafts.workbook import Workbook
from swcore.estimation.choices.comparing import changed_choices_warnings
from swcore.from_files import analysis_from_files
from swcore.storage.saved_choices import choices_to_json
from tests import adam

RELEASE = Path(__file__).parent / "release"
PAIN = {"kind": "difference", "file": "adqs.xpt", "rows by": ["PARAMCD", "AVISIT", "ANL01FL"], "PARAMCD is": "PAIN"}
PAIN |= {"AVISIT is": "Week 24", "ANL01FL is": "Y", "column": "CHG", "adjust": ["BASE", "SITEGR1"], "better": "Lower"}
FAILURE = {"kind": "hazard_ratio", "file": "adtte.xpt", "rows by": ["PARAMCD"], "PARAMCD is": "TTF", "time": "AVAL"}
FAILURE |= {"event": "CNSR", "event_value in CNSR": ["0"], "better": "Lower"}
CHOICES = {"subjects": "adsl.xpt", "arm": "TRT01P", "control in TRT01P": "Placebo", "treated in TRT01P": adam.ARMS[1:]}
CHOICES |= {"subject": "USUBJID", "population": "EFFFL", "endpoints": [PAIN, FAILURE], "arranged": True}
NAMES = tuple(f"{effect}: {arm}" for effect in ("Pain score, Week 24", "Time to failure") for arm in adam.ARMS[1:])
POPULATION = adam.WIDE[adam.WIDE.EFFFL == "Y"].astype({"SITEGR1": "category"})


def directly(*endpoints):
    endpoints = endpoints or [Difference("carried", ["base", "SITEGR1"]), HazardRatio("days", censored="censored")]
    return estimate_effects(POPULATION, arm="TRT01P", control="Placebo", treated=adam.ARMS[1:], endpoints=endpoints)


def assert_same(found, expected):
    assert [*found.theta, *found.vcov.ravel()] == pytest.approx([*expected.theta, *expected.vcov.ravel()])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return adam.written(adam.FILES, tmp_path_factory.mktemp("cut"))


@pytest.fixture(scope="module")
def estimates(files):
    return estimate_from_files(CHOICES, files)


def saved(choices, folder):
    (folder / "choices.json").write_text(choices_to_json(choices), "utf-8")
    return folder / "choices.json"


def run(*arguments):
    return main(["run", *map(str, arguments)])


def changed(pain=None, failure=None, **others):
    return CHOICES | {"endpoints": [PAIN | (pain or {}), FAILURE | (failure or {})]} | others


def test_the_choices_give_the_estimates_under_their_labels(estimates):
    assert_same(estimates, directly())
    assert estimates.names == NAMES


def test_the_record_counts_what_was_used(estimates, files):
    assert estimates.source.files == tuple((path.name, hashlib.sha256(path.read_bytes()).hexdigest()) for path in files)
    subjects, pain, failure = (dict(facts) for _, facts in estimates.source.tables)

    def by_arm(rows):
        counts = rows.TRT01P.value_counts()
        return "{} ({} in Low dose, {} in High dose and {} in Placebo)".format(
            len(rows), *counts[adam.ARMS[1:]], counts.Placebo
        )

    assert (subjects["Arm column"], subjects["Control"]) == ("TRT01P", "Placebo")
    assert subjects["Population"] == f"EFFFL = Y: {len(POPULATION)} of 150 subjects"
    assert pain["Rows"] == "adqs.xpt, where PARAMCD = PAIN, AVISIT = Week 24 and ANL01FL = Y"
    assert pain["Adjusted for"] == "BASE (linear), SITEGR1 (3 categories)"
    assert pain["Imputed (DTYPE)"] == f"LOCF in {POPULATION.week24.isna().sum()} of {len(POPULATION)} rows"
    assert (pain["Subjects"], failure["Events"]) == (by_arm(POPULATION), by_arm(POPULATION.query("censored == 0")))
    assert ("HC0" in pain["Standard error"], "Cox" in failure["Model"]) == (True, True)


def test_the_command_writes_a_report_whose_code_runs_from_the_files(files, estimates, tmp_path, capsys, monkeypatch):
    plan = Plan(weights=[1, 3, 1, 2], margins=[0.5, 0.5, 1, 1], direction="lower", alpha=0.01)
    Analysis(estimates, plan, title="Trial 7").save(tmp_path / "plan.json")
    out = tmp_path / "report.html"
    assert run(saved(CHOICES, tmp_path), "--data", *files, "--plan", tmp_path / "plan.json", "--report", out) == 0
    expected = closed_test(directly(), plan)
    printed = capsys.readouterr().out
    assert len(re.findall(r"\d +rejected", printed)) == expected.rejected.sum() > 0
    report = out.read_text("utf-8").partition("<script>")[0]
    for text in (report, printed):
        assert all(f"SHA-256 {digest[:12]}" in text for _, digest in estimates.source.files)
        assert ("LOCF in" in text, "SIM-" in text) == (True, False)
    assert "<h1>Trial 7" in report

    code = unescape(re.search(r'id="python-code"><code>(.*?)</code>', report, re.DOTALL)[1])
    assert "theta" not in code
    monkeypatch.chdir(files[0].parent)
    variables = {}
    exec(code, variables)
    assert variables["result"].adjusted_pvalues == pytest.approx(expected.adjusted_pvalues, rel=1e-4)
    assert list(variables["result"].rejected) == list(expected.rejected)


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        (changed({"adjust": ["BASE", "AGE"]}), "Adjust for: “AGE”"),
        (changed({"adjust": "BASE"}), "“BASE” for “Adjust for” does not apply"),
        (changed({"AVISIT is": "Week 26"}), "“Week 26”"),
        (changed({"ajust": ["SITEGR1"]}), "“ajust” does not apply"),
        (changed({"column": None}), "Endpoint 1.*leave “Outcome column” open"),
        (changed({"rows by": ["PARAMCD", "AVISIT"], "ANL01FL is": None}), "Endpoint 1.*more than one row"),
        (changed({"better": None}), "higher or lower is better for “Pain score"),
        (changed(failure={"strata": ["REGION"]}), "Stratify by: “REGION”"),
        (changed(failure={"event_value in CNSR": ["0", "2"]}), "event: “2”"),
        (changed(failure={"file": "other.xpt"}) | {"subjects": "adtte.xpt"}, "“other.xpt”, which is not among"),
        (changed(population="PPROTFL"), "Population: “PPROTFL”"),
        (changed(missing={"AGE": ["999"]}), "Missing in “AGE”"),
        (changed(**{"treated in TRT01P": ["Low dose", "Middle dose"]}), "“Middle dose”"),
        (changed(**{"treated in TRT01P": ["Low dose", "Placebo"]}), "“Treated arms” does not apply"),
        (changed(**{"small sample": "yes"}), "“Small-sample correction” does not apply"),
        (changed(**{"sheet of trial file adsl.xpt": "Subjects"}), "“Subjects” for .* does not apply"),
        (changed(endpoints=[{key: PAIN[key] for key in PAIN if key != "adjust"}]), "do not say “Adjust for”"),
        (changed(endpoints=[]), "no endpoint"),
    ],
)
def test_a_choice_that_does_not_fit_is_an_error(files, tmp_path, capsys, choices, cause):
    assert run(saved(choices, tmp_path), "--data", *files, "--report", tmp_path / "out.html") == 2
    printed = capsys.readouterr()
    assert re.search(cause, printed.err), printed.err
    assert (printed.out, printed.err.count("\n"), (tmp_path / "out.html").exists()) == ("", 1, False)


def test_files_may_have_other_names_if_it_is_plain_which_is_which(files, tmp_path):
    later = adam.written({f"{name}2": table for name, table in adam.FILES.items()}, tmp_path)
    found = estimate_from_files(CHOICES, later[::-1])
    assert_same(found, directly())
    assert "“adtte2.xpt” takes the place of “adtte.xpt”, which the choices name." in found.notes
    assert "The choices do not use “adtte2.xpt”." in estimate_from_files(CHOICES, [*files, later[2]]).notes
    twin = adam.written({"adtte3": adam.FILES["adtte"]}, tmp_path)
    for given in (files[:2], files[:1], later[:2], later + twin):
        with pytest.raises(InputError, match="not among the files"):
            estimate_from_files(CHOICES, given)


def test_a_renamed_workbook_keeps_its_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "june.xlsx") as writer:
        adam.WIDE.assign(week4=-adam.WIDE.week4).to_excel(writer, sheet_name="Old", index=False)
        adam.WIDE.to_excel(writer, sheet_name="Final", index=False)
    choices = CHOICES | {"subjects": None, "endpoints": [{"kind": "difference", "column": "week4"}]}
    with pytest.raises(InputError, match="do not say “Sheet”"):
        estimate_from_files(choices, tmp_path / "june.xlsx")
    found = estimate_from_files(choices | {"sheet of trial file may.xlsx": "Final"}, tmp_path / "june.xlsx")
    assert_same(found, directly(Difference("week4")))


def test_influence_values_join_by_their_files_name(files, tmp_path):
    values = "".join(f"{subject},{(-1) ** j}\n" for j, subject in enumerate(POPULATION.USUBJID))
    (tmp_path / "other.csv").write_text(f"USUBJID,other\nestimate,0.25\n{values}")
    choices = CHOICES | {"encoding of influence file other.csv": None, "better other": "Higher"}
    analysis = analysis_from_files(saved(choices, tmp_path), [tmp_path / "other.csv", *files], None)
    assert (analysis.estimates.theta[-1], analysis.plan.direction[-2:]) == (0.25, ("lower", "higher"))
    with pytest.raises(InputError, match=r"“other\.csv”, which is not among"):
        estimate_from_files(choices, files)


@pytest.mark.parametrize(("name", "data"), [("doses", "trial_3d31764.csv"), ("outcomes", "trial_a5e870c.csv")])
def test_released_choices_run_and_so_does_their_record(name, data):
    found = estimate_from_files(RELEASE / f"choices_a5e870c_{name}.json", RELEASE / data)
    assert round(found.theta[0], 3) == {"doses": 0.298, "outcomes": 2.503}[name]
    assert estimate_from_files(json.loads(found.source.choices), RELEASE / data) == found


def test_a_plan_is_matched_by_name_or_else_by_order_with_a_warning(files, estimates, tmp_path):
    def planned(names, ratio=(False, False, True, True), direction="lower", **plan):
        stand_in = Estimates(np.zeros(len(names)), np.eye(len(names)), names, ratio=ratio)
        Analysis(stand_in, Plan(direction=direction, **plan)).save(tmp_path / "plan.json")
        return analysis_from_files(saved(CHOICES, tmp_path), files, tmp_path / "plan.json")

    turned = {"names": [NAMES[j] for j in (2, 0, 1, 3)], "ratio": [True, False, False, True]}
    plan = planned(**turned, weights=[3, 1, 2, 4], margins=[1.3, 0.1, 0.2, 1.4]).plan
    assert [*plan.weights, *plan.margins] == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.1, 0.2, 1.3, 1.4])
    graph = planned(**turned, graph=Graph.fixed_sequence(4)).plan.graph
    assert (graph.weights, np.argmax(graph.transitions[:3], axis=1).tolist()) == ((0, 0, 1, 0), [1, 3, 0])
    effects = ("PAIN Week 24.CHG (adjusted)", "Hazard ratio of TTF.AVAL")
    assert planned([f"{effect}, {arm}" for effect in effects for arm in adam.ARMS[1:]]).estimates == estimates
    assert "matched by their order: “A” for “Pain score" in planned(list("ABCD")).estimates.notes[0]
    for cause, arguments in {
        "The plan has 2 names": {"names": NAMES[:2], "ratio": False},
        "The plan has 4 names": {"names": [NAMES[1], "B", "C", "D"]},
        "are look 1, but do not tell its information.*is a fraction": {"names": NAMES, "looks": Looks([0.5, 1])},
        "is a ratio, but not in the plan": {"names": NAMES, "ratio": False},
        "lower is better and the plan that higher is": {"names": NAMES, "direction": "higher"},
    }.items():
        with pytest.raises(InputError, match=cause):
            planned(**arguments)


def test_a_data_cut_is_the_next_look_of_a_plan_with_looks(files, estimates, tmp_path, capsys):
    arms = [POPULATION[POPULATION.TRT01P.isin(["Placebo", arm])] for arm in adam.ARMS[1:]]
    counts = [int(arm.carried.notna().sum()) for arm in arms] + [int((arm.censored == 0).sum()) for arm in arms]
    looks = Looks([[count // 2, count + 5, 2 * count] for count in counts])
    plan = Plan("bonferroni", direction="lower", looks=looks)
    first = Estimates(estimates.theta / 2, estimates.vcov * 2, NAMES, ratio=estimates.ratio)
    Analysis(None, plan, look_results=[first]).save(tmp_path / "plan.json")
    choices = saved(CHOICES, tmp_path)

    analysis = analysis_from_files(choices, files, tmp_path / "plan.json")
    assert analysis.observed == tuple((count // 2, count) for count in counts)
    assert_same(analysis.look_results[1], estimates)
    expected = sequential_test([first, estimates], plan, observed=analysis.observed)
    command = [choices, "--data", *files, "--plan", tmp_path / "plan.json"]
    assert run(*command, "--report", tmp_path / "report.html") == 0
    printed = capsys.readouterr().out
    assert expected.conclusion() in printed
    assert f"is taken to be its {counts[2]} events" in printed
    assert "Warning: Look 2 is not saved in" in printed
    assert "SHA-256" in (tmp_path / "report.html").read_text("utf-8").split("<h3>Look 2")[1]

    given = analysis_from_files(choices, files, tmp_path / "plan.json", observed=[str(count + 1) for count in counts])
    assert [row[1] for row in given.observed] == [count + 1 for count in counts]
    assert run(*command, "--observed", 1, 2) == 2
    assert "Give one number for all, or one each" in capsys.readouterr().err
    analysis.save(tmp_path / "plan.json")
    assert run(tmp_path / "plan.json") == 0
    assert expected.conclusion() in capsys.readouterr().out
    assert run(*command, "--observed", *counts) == 2  # the same cut once more
    assert "These files are those of look 2" in capsys.readouterr().err


def test_a_look_with_other_choices_than_the_one_before_gets_a_warning(files, tmp_path, capsys):
    early = {name: table[table.USUBJID.isin(adam.WIDE.USUBJID[:-12])] for name, table in adam.FILES.items()}
    first = estimate_from_files(CHOICES, adam.written(early, tmp_path))
    plan = Plan("bonferroni", direction="lower", looks=Looks([0.9, 1]))
    Analysis(None, plan, look_results=[first]).save(tmp_path / "plan.json")

    def printed(choices):
        options = ["--plan", tmp_path / "plan.json", "--observed", 1, "--report", tmp_path / "report.html"]
        assert run(saved(choices, tmp_path), "--data", *files, *options) == 0
        return capsys.readouterr().out

    assert "other choices" not in printed(changed(pain={"adjust": ["SITEGR1", "BASE"]}))
    said = printed(changed(pain={"adjust": ["BASE"]}, population=None))
    warning = "other choices than look 1: “population” went from “EFFFL” to none"
    assert f"Warning: Look 2 was estimated with {warning}" in said
    assert "“adjust” went from “BASE” and “SITEGR1” to “BASE”." in said
    assert warning in (tmp_path / "report.html").read_text("utf-8")


def test_a_look_may_have_fewer_treated_arms_but_no_other(files):
    def look(*arms):
        return estimate_from_files(CHOICES | {"treated in TRT01P": list(arms)}, files)

    low, high = adam.ARMS[1:]
    assert changed_choices_warnings([look(low, high), look(high)]) == []
    assert f"went from “{low}” to “{high}”" in changed_choices_warnings([look(low), look(high)])[0]


def test_errors_say_what_the_files_have_instead(files):
    with pytest.raises(InputError, match=r"“Week 99” \(the files have .*“Week 24”"):
        estimate_from_files(changed(pain={"AVISIT is": "Week 99"}), files)


def test_the_command_refuses_what_it_cannot_use(files, tmp_path, capsys):
    choices = saved(CHOICES, tmp_path)
    (tmp_path / "adsl.xpt").write_bytes(b"PK\x03\x04 cut short")
    for arguments, cause in [
        ([choices], "Give them with --data"),
        ([choices, "--data", tmp_path / "absent.xpt"], "Cannot read"),
        ([choices, "--data", tmp_path / "adsl.xpt", *files[1:]], "In “adsl.xpt”: .*damaged"),
        ([choices, "--data", tmp_path / "adsl.xpt", *files], "Two files are called"),
        ([choices, "--data", *files, "--report", files[0]], "would overwrite"),
        ([choices, "--data", *files, "--plan", choices], "holds saved choices, and --plan needs"),
        ([RELEASE / "analysis_3d31764.json", "--data", *files], "not a file of saved choices"),
    ]:
        assert run(*arguments) == 2
        assert re.search(cause, capsys.readouterr().err)


def test_the_record_survives_saving_and_a_link_but_not_an_edit(estimates):
    analysis = Analysis(estimates, Plan(direction="lower"))
    assert Analysis.from_json(analysis.to_json()) == analysis
    assert "SIM-" not in analysis.to_json()
    sheet = from_link(to_link(Workbook.of(analysis))).analysis
    for same in (sheet, converted(sheet, "intervals"), sheet.with_row(0, name="Pain", margin=1.0, weight=2.0)):
        assert same.estimates().source == estimates.source
    for edited in (
        sheet.with_row(0, value=sheet.rows[0].value * 1.0001),
        sheet.with_row(0, df=20.0),
        sheet.with_cells({(0, 3): 0.0}),
        sheet.reordered([1, 0, 2, 3]),
        sheet.reordered([0, 1]),
    ):
        assert edited.estimates().source is None


@pytest.mark.parametrize("damage", [{"files": [["a", "1\nimport os"]]}, {"choices": "["}, {"tables": [1]}, {"x": 1}])
def test_a_damaged_record_is_refused(estimates, damage):
    content = json.loads(Analysis(estimates).to_json())
    content["estimates"]["source"] |= damage
    with pytest.raises(InputError, match="record of the estimates’ files is damaged"):
        Analysis.from_json(json.dumps(content))


def test_names_in_the_record_stay_text_in_the_report(tmp_path, monkeypatch):
    name = '<b>it\'s "y"\\'
    adam.WIDE.rename(columns={"week4": name}).to_csv(tmp_path / "a 'b'.csv", index=False)
    choices = CHOICES | {"subjects": None, "endpoints": [{"kind": "difference", "column": name}]}
    found = estimate_from_files(choices, tmp_path / "a 'b'.csv")
    report = Analysis(found).report().partition("<script>")[0]
    assert "<b>it" not in report
    monkeypatch.chdir(tmp_path)
    variables = {}
    exec(unescape(re.search(r'id="python-code"><code>(.*?)</code>', report, re.DOTALL)[1]), variables)
    assert variables["estimates"] == found


def test_an_mmrm_reports_its_progress_and_can_be_cancelled():
    endpoints = [RepeatedMeasures(["week4", "week12", "week24"], "base")]
    arms = {"arm": "TRT01P", "control": "Placebo", "treated": "Low dose"}
    done = []
    estimate_effects(adam.WIDE, endpoints=endpoints, progress=done.append, **arms)
    assert (done == sorted(done), done[0], done[-1], len(set(done)) > 3) == (True, 0, 1, True)

    def cancel(fraction):
        if 0 < fraction < 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        estimate_effects(adam.WIDE, endpoints=endpoints, progress=cancel, **arms)


def test_a_report_on_one_hypothesis_has_no_code_for_graphical_mcp():
    for plan in (Plan("bonferroni"), Plan("min_p"), Plan(graph=Graph.fixed_sequence(1))):
        assert "graphicalMCP::" not in Analysis(Estimates([2.0], [[1.0]]), plan).report()
