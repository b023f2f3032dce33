"""The Subject data page's choices and messages, without a browser."""

import io
import json
import re
from contextlib import contextmanager
from dataclasses import replace
from html import unescape
from pathlib import Path

import pandas as pd
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from pages.components import state
from pages.widgets.subject_data import uploads
from pages.widgets.subject_data.uploads import Upload
from swcore import (
    Analysis,
    Difference,
    Estimates,
    HazardRatio,
    Plan,
    Rate,
    RepeatedMeasures,
    RestrictedMean,
    Risk,
    RiskByTime,
    TerminalScore,
    estimate_effects,
    estimate_from_files,
)
from swcore.drafts.look_cells import LookCells
from swcore.drafts.look_sheets import BLANK_TRIAL, look_sheet, outdated_look
from swcore.drafts.workbook import OPENING, Workbook
from swcore.estimation.choices import reading_options as choice_files
from swcore.paper.examples import EXAMPLE_TRIAL
from swcore.reading.read_table import OpenFile
from tests import adam

FILES = Path(__file__).parents[1] / "reading" / "files"
TRIAL = pd.read_csv(EXAMPLE_TRIAL)
INFLUENCE = ("subject,other\nestimate,0.25\n" + "".join(f"{i},{(-1) ** i}\n" for i in TRIAL.subject)).encode()


@pytest.fixture
def page():
    router = Path(__file__).parents[2] / "pages" / "router.py"
    return AppTest.from_file(router, default_timeout=60).run().switch_page("subject_data.py")


def upload(page, content, slot="trial"):
    page.session_state[f"data-{slot}-files"] = [Upload("file", content)]
    page.run()


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def choose(page, label, value):
    labelled(page.selectbox, label).set_value(value).run()


def shown(page):
    assert not page.exception
    return unescape(" ".join(element.proto.body for element in page.get("html")))


def test_a_corrected_file_keeps_the_choices_and_can_be_removed(page):
    content = EXAMPLE_TRIAL.read_bytes()
    upload(page, content.replace(b"70.8569851386", b"<0.5"))
    choose(page, "Outcome column", "score")
    assert "Column “score” holds “<0.5” in row 3 of the file" in shown(page)
    upload(page, content)
    assert "is 2.999." in shown(page)
    labelled(page.button, "Remove the file").click().run()
    assert "Example: the simulated trial" in shown(page)


def test_a_sheet_joined_by_another_estimator_becomes_the_analysis(page):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        pd.DataFrame({"Variable": ["score"], "Meaning": ["eGFR"]}).to_excel(writer, sheet_name="Codes", index=False)
        TRIAL.to_excel(writer, sheet_name="Subjects", index=False)
    upload(page, book.getvalue())
    choose(page, "Sheet", "Subjects")
    choose(page, "Outcome column", "terminal_event")
    choose(page, "Better is", "Lower")
    upload(page, INFLUENCE, slot="influence")
    choose(page, "Better other is", "Higher")
    labelled(page.button, "Test these estimates").click().run()
    analysis = page.session_state["workbook"].analysis
    assert analysis.estimates().theta == pytest.approx([-0.04515064, 0.25])
    assert analysis.plan().directions_for(2) == ("lower", "higher")


def test_influence_functions_never_join_the_example(page):
    upload(page, INFLUENCE, slot="influence")
    assert "From 500 subjects, the effect is 0.25." in shown(page)


def test_an_unreadable_file_gets_a_message_and_no_result(page):
    upload(page, b"PK\x03\x04 cut short")
    assert "damaged" in shown(page)
    assert "No result yet" in shown(page)


def test_codes_are_declared_with_one_click_and_taken_back(page):
    upload(page, (FILES / "score_98_99_missing.csv").read_bytes())
    choose(page, "Outcome column", "hamd")
    assert "code for a missing value" in shown(page)
    next(button for button in page.button if button.label.startswith("Treat 98 and 99")).click().run()
    assert "is −4.754." in shown(page)
    assert "code for a missing value" not in shown(page)
    choose(page, "Column with codes", "hamd")
    labelled(page.text_input, "Codes, with semicolons between them").set_value("").run()
    assert "code for a missing value" in shown(page)


def test_a_guessed_code_page_is_shown_and_can_be_changed(page):
    upload(page, "arm,y\nŁódź,1\nB,2\n".encode("cp1250"))
    assert "In this encoding the file has “£ódŸ”" in shown(page)
    choose(page, "Encoding", "Central European")
    assert "In this encoding the file has “Łódź”" in shown(page)


def test_a_censoring_flag_offers_0_as_the_event(page):
    upload(page, (FILES / "cnsr_0_is_event.csv").read_bytes())
    assert "Hazard ratio of AVAL" in shown(page)
    page.session_state["data-choices"] = {"endpoints": [{"kind": "difference"}], "arranged": True}
    assert "“AVAL” seems to be a time that is censored" in shown(page.run())
    choose(page, "Outcome column", "CNSR")
    assert "mark censoring" in shown(page)
    choose(page, "Value that is the event", "0")
    assert "mark censoring" not in shown(page)


def test_clearing_the_id_of_a_long_file_leaves_a_warning_in_the_estimates(page):
    upload(page, (FILES / "long_record_id.csv").read_bytes().replace(b"record_id", b"subject"))
    choose(page, "Outcome column", "pain")
    assert "as in a long format" in shown(page)
    choose(page, "Subject id column", "")
    labelled(page.button, "Test these estimates").click().run()
    assert "“subject” looks like an id" in page.session_state["workbook"].analysis.estimates().notes[0]


def test_under_a_plan_with_looks_the_estimates_become_the_next_look(page):
    page.session_state["workbook"] = replace(
        OPENING, analysis=BLANK_TRIAL.with_plan(looks=LookCells((("150", "300"),)))
    )
    choices = {"treated in TRT01P": adam.ARMS[1:2]}
    with_choices(page, {"wide": adam.WIDE}, {"kind": "difference", "column": "carried", "better": "Lower"}, **choices)
    subjects = adam.WIDE.carried[adam.WIDE.TRT01P.isin(adam.ARMS[:2])].count()
    expected = offered(page)
    labelled(page.button, "Test these estimates").click().run()
    analysis = page.session_state["workbook"].analysis
    look = look_sheet(analysis, 0)
    assert (analysis.has_numbers, analysis.has_looks, look.rows[0].information) == (False, True, str(subjects))
    assert look.estimates().theta == pytest.approx(expected.theta)
    assert f"is taken to be its {subjects} subjects" in shown(page)

    # Other choices for the same files are no new look.
    assert outdated_look(analysis, expected) is None
    page.session_state["data-choices"]["population"] = "EFFFL"
    assert "They replace the results of look 1" in shown(page.switch_page("subject_data.py").run())
    fewer = offered(page)
    assert "The results of look 1 are out of date" in shown(page.switch_page("interim.py").run())
    page.switch_page("subject_data.py").run()
    labelled(page.button, "Test these estimates").click().run()
    (look,) = page.session_state["workbook"].analysis.look_results
    assert look.source == fewer.source != expected.source
    assert "out of date" not in shown(page)

    # If they cannot be taken, that is said before the answer which they have not changed.
    page.session_state["data-choices"]["endpoints"][0]["name"] = "Another"
    labelled(page.switch_page("subject_data.py").run().button, "Test these estimates").click().run()
    assert "were not taken. The results have “Another”" in shown(page).split('class="answer"')[0]


def test_the_example_still_says_so_once_it_is_tested(page):
    labelled(page.run().button, "Test these estimates").click().run()
    assert page.session_state["workbook"].to_analysis().estimates.notes[0].startswith("Example.")


def upload_tables(page, tables):
    page.session_state["data-trial-files"] = [
        Upload(f"{name}.csv", table.to_csv(index=False).encode()) for name, table in tables.items()
    ]
    page.run()


def with_choices(page, tables, *endpoints, **choices):
    page.session_state["data-choices"] = {"endpoints": list(endpoints), "arranged": True, **choices}
    upload_tables(page, tables)


def offered(page):
    assert not page.exception
    assert page.session_state["offered"], shown(page)
    return page.session_state["offered"][0]


def to_save(page, monkeypatch):
    """The analysis that the toolbar gets from the files."""
    found, ask = [], state.offered
    monkeypatch.setattr(state, "offered", lambda: found.append(ask()))
    page.run()
    return found[-1]


def assert_gives(page, *endpoints, table=adam.WIDE, **options):
    arms = {"arm": "TRT01P", "control": "Placebo", "treated": adam.ARMS[1:]}
    expected = estimate_effects(table, endpoints=endpoints, **arms, **options)
    assert offered(page).theta == pytest.approx(expected.theta)
    assert offered(page).vcov == pytest.approx(expected.vcov)


PAIN = {"PARAMCD is": "PAIN"}
TTF = {"PARAMCD is": "TTF"}
TIMES = {"time": "days", "censored": "censored"}


def test_each_kind_takes_its_fields_from_adam_files(page):
    terminal = {
        "kind": "terminal_score",
        "PARAMCD is of the terminal event": "TTF",
        "PARAMCD is of the score": "PAIN",
        "at": "168",
        "score": "CHG",
        "penalty": "20",
    }
    with_choices(
        page,
        adam.FILES,
        {"kind": "repeated_measures", **PAIN},
        {"kind": "risk_by_time", "at": "100", **TTF},
        {"kind": "restricted_mean", "until": "300", **TTF},
        terminal,
    )
    assert_gives(
        page,
        RepeatedMeasures(["week4", "week12", "week24"], "base"),
        RiskByTime(at=100, **TIMES),
        RestrictedMean(until=300, **TIMES),
        TerminalScore(score="carried", penalty=20, at=168, adjust="base", **TIMES),
    )
    for toggle in page.toggle:
        toggle.set_value(True)
    assert len(page.run().get("plotly_chart")) == 5


def test_other_layouts_work_by_choosing_columns(page):
    wide = adam.WIDE.assign(cured=adam.WIDE.week4 < 0, falls=adam.WIDE.days % 4).rename(columns={"USUBJID": "id"})
    visits = wide.rename(columns={"base": "week0"}).melt("id", ["week0", "week4"], "when", "y")
    tables = {
        "arms": wide[["id", "TRT01P", "TRT01PN"]],
        "visits": visits,
        "rest": wide[["id", "cured", "falls", "days"]],
    }
    spread = {"file": "visits.csv", "visit column": "when", "value": "y", "column": "week4"}
    with_choices(
        page,
        tables,
        {"kind": "difference", "adjust": ["week0", "rest.days"], **spread},
        {"kind": "risk", "file": "rest.csv", "column": "cured", "scale": "odds ratio"},
        {"kind": "rate", "file": "rest.csv", "count": "falls", "exposure": "days"},
    )
    endpoints = Difference("week4", ["base", "days"]), Risk("cured", scale="odds ratio"), Rate("falls", "days")
    assert_gives(page, *endpoints, table=wide)


def test_choices_that_no_longer_fit_are_named_and_come_back(page):
    with_choices(page, adam.FILES, {"kind": "hazard_ratio", "file": "adtte.csv", "strata": ["SITEGR1"], **TTF})
    later = {"sl_2": adam.FILES["adsl"].drop(columns="SITEGR1"), "tte_2": adam.FILES["adtte"]}
    upload_tables(page, later)
    assert "do not fit the present files, and are not applied. Stratify by: “SITEGR1”" in shown(page)
    assert_gives(page, HazardRatio(**TIMES))
    upload_tables(page, later | {"sl_2": adam.FILES["adsl"]})
    assert_gives(page, HazardRatio(strata="SITEGR1", **TIMES))


def test_misfits_codes_and_small_arms_are_pointed_out(page):
    times = adam.FILES["adtte"].query("USUBJID != 'SIM-0003'").copy()
    times.loc[times.USUBJID == "SIM-0004", "AVAL"] = 9999
    with_choices(page, {"adsl": adam.FILES["adsl"], "adtte": times}, {"kind": "hazard_ratio", **TTF})
    assert "Ids: “SIM-0003”" in shown(page)
    next(button for button in page.button if button.label.startswith("Treat 9999")).click().run()
    labelled(page.button, "Use the correction").click().run()
    assert_gives(page, HazardRatio(**TIMES), table=adam.WIDE.drop([3, 4]), small_sample=True)
    counts = {row[0]: row[-1] for row in re.findall(r'"text">((?:In|Used) [^<]*)</td>(?:<td>(\d+)</td>)+', shown(page))}
    assert counts == {
        "In “adsl.csv”": "150",
        "In “adtte.csv”": "149",
        "In the population": "150",
        "Used by H1, H2": "148",
    }


def test_no_direction_of_benefit_is_assumed_in_silence(page, monkeypatch):
    with_choices(page, adam.FILES, {"kind": "difference", "better": "Lower", **PAIN}, {"kind": "hazard_ratio", **TTF})
    assert "No direction of benefit was chosen for H3 and H4" in to_save(page, monkeypatch).estimates().notes[0]
    labelled(page.button, "Test these estimates").click().run()
    assert [row.direction for row in page.session_state["workbook"].analysis.rows] == ["lower", "lower", "", ""]


def test_one_long_file_is_enough_and_the_report_says_what_is_estimated(page):
    long = adam.FILES["adqs"].rename(columns={"TRTP": "TRT01P"})
    long["BASE"] = long.BASE.where(long.PARAMCD == "SLEEP")  # another parameter's, which must not be proposed
    choices = {"treated in TRT01P": adam.ARMS[1:], "small sample": True}
    with_choices(page, {"adqs": long}, {"kind": "difference", "better": "Lower", **PAIN}, **choices)
    assert_gives(page, Difference("carried"), small_sample=True)
    labelled(page.button, "Test these estimates").click().run()
    report = unescape(page.session_state["workbook"].to_analysis().report())
    for told in ("Difference in means", "missing by chance", "AVISIT = Week 24", "(HC2)", "adqs.csv", "LOCF"):
        assert told in report


def test_tested_estimates_are_out_of_date_once_the_choices_give_others(page):
    with_choices(page, adam.FILES, {"kind": "difference", "better": "Lower", **PAIN})
    labelled(page.button, "Test these estimates").click().run()
    assert "Pain score, Week 24: Low dose" in shown(page)
    assert "out of date" not in shown(page)
    for population, is_stale in (("EFFFL", True), ("", False), ("a flag that is gone", True)):
        page.session_state["data-choices"]["population"] = population
        page.switch_page("subject_data.py").run()
        assert ("out of date" in shown(page.switch_page("estimates.py").run())) == is_stale


def test_the_plan_of_an_analysis_with_pythons_names_carries_over(page):
    names = [f"PAIN Week 24.CHG (adjusted), {arm}" for arm in adam.ARMS[:0:-1]]
    old = Analysis(Estimates([1, 2], [[1, 0], [0, 1]], names), Plan(weights=[1, 3], direction="lower"))
    page.session_state["workbook"] = Workbook.of(old)
    with_choices(page, adam.FILES, {"kind": "difference", "better": "Lower", **PAIN})
    labelled(page.button, "Test these estimates").click().run()
    assert page.session_state["workbook"].analysis.plan().weights == (0.75, 0.25)


def test_what_the_page_applied_runs_without_it(page, tmp_path):
    mmrm = {"kind": "repeated_measures", "adjust": ["BASE", "AGE"], **PAIN}
    with_choices(page, adam.FILES | {"spare": adam.WIDE[["USUBJID", "base"]]}, mmrm, {"kind": "hazard_ratio", **TTF})
    source = offered(page).source
    for name, _ in source.files:
        adam.FILES[name.removesuffix(".csv")].to_csv(tmp_path / name, index=False)
    again = estimate_from_files(json.loads(source.choices), list(tmp_path.iterdir()))
    assert (again.names, again.source.numbers) == (offered(page).names, source.numbers)
    assert again.names[0] == "Pain score, Week 24 (MMRM): Low dose"


def test_a_file_is_unpacked_and_read_once(page, monkeypatch):
    calls = []
    for owner, name in ((choice_files, "open_file"), (OpenFile, "read")):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, f=function, **k: calls.append(f.__name__) or f(*a, **k))
    page.session_state["data-trial-files"] = [Upload("file", EXAMPLE_TRIAL.read_bytes())]
    page.run()
    choose(page, "Outcome column", "score")
    assert calls == ["open_file", "read"]


def test_the_arms_values_say_whether_they_are_adjusted(page):
    terminal = {"kind": "terminal_score", "PARAMCD is of the terminal event": "TTF", "PARAMCD is of the score": "PAIN"}
    with_choices(page, adam.FILES, {"kind": "difference", **PAIN})
    assert "In each arm, unadjusted" in shown(page)
    with_choices(page, adam.FILES, {"kind": "difference", **PAIN}, terminal | {"at": "168", "penalty": "90"})
    assert "unadjusted, except for those of H3, H4, H5, H6, H7 and H8" in shown(page)


@pytest.mark.parametrize("step", ["Reading the file", "Fitting the model"])
def test_a_cancelled_step_waits_until_it_is_run_again(page, monkeypatch, step):
    @contextmanager
    def clicking_cancel(doing, key, on_cancel):
        def progress(done):
            if doing == step:
                on_cancel()
                st.rerun()

        yield progress

    with monkeypatch.context() as patch:
        patch.setattr(uploads, "progress_bar", clicking_cancel)
        with_choices(page, {"wide": adam.WIDE}, {"kind": "repeated_measures", "columns": ["week4", "week12"]})
    assert f"Cancelled: {step.lower()}." in shown(page.run())
    assert "No result yet" in shown(page)
    labelled(page.button, "Run again").click().run()
    assert_gives(page, RepeatedMeasures(["week4", "week12"]))


def test_the_file_of_an_endpoint_whose_visit_is_missing_is_not_called_unused(page):
    tables = {Path(name).stem: table for name, table in adam.FILES.items()}
    pain = {"kind": "difference", "file": "adqs.csv", "PARAMCD is": "PAIN", "AVISIT is": "Week 99"}
    failure = {"kind": "hazard_ratio", "file": "adtte.csv", "PARAMCD is": "TTF"}
    with_choices(page, tables, pain, failure)
    assert "“Week 99” (the files have" in shown(page)
    assert "Not used so far" not in shown(page)
    with_choices(page, tables, failure)
    assert "Not used so far: “adqs.csv”" in shown(page)


def test_a_named_event_is_kept_when_the_next_cut_has_other_values(page):
    box = {"kind": "difference", "column": "alive", "event in alive": "1"}
    with_choices(page, {"cut": TRIAL.assign(alive=1 + TRIAL.terminal_event)}, box)
    assert offered(page).theta == pytest.approx([0.04515064])
    upload_tables(page, {"cut": TRIAL.assign(alive=(1 + TRIAL.terminal_event).mask(TRIAL.index == 0, 3))})
    assert not page.session_state["offered"]
    assert "“3”" in shown(page)


def test_a_cut_with_one_visit_does_not_stand_in_for_the_chosen_visit(page):
    box = {"kind": "difference", "column": "score", "rows by": ["visit"], "visit is": "Week 24"}
    with_choices(page, {"cut": TRIAL.assign(visit="Week 12")}, box)
    assert "are not applied. visit is: “Week 24”" in shown(page)
    assert not page.session_state["offered"]
    upload_tables(page, {"cut": TRIAL.assign(visit="Week 24")})
    assert offered(page).theta == pytest.approx([2.99913441])


SCORES = TRIAL[["subject", "score"]]


def test_an_endpoint_whose_file_is_removed_waits_for_it(page):
    tables = {"arms": TRIAL[["subject", "treatment"]], "pain": SCORES, "sleep": SCORES.assign(score=-2 * SCORES.score)}
    boxes = [
        {"kind": "difference", "name": name, "file": f"{name}.csv", "column": "score"} for name in ("pain", "sleep")
    ]
    with_choices(page, tables, *boxes)
    both = offered(page).theta
    page.button(key="data-trial-remove-pain.csv").click().run()
    assert offered(page).names == ("sleep",)
    assert "are not applied. File: “pain.csv”" in shown(page)
    page.session_state["data-choices"] = page.session_state["data-answers"]  # as an upload does
    upload_tables(page, tables)
    assert offered(page).theta == pytest.approx(both)


def test_a_sheet_that_was_chosen_for_an_earlier_cut_is_not_dropped_in_silence(page):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        TRIAL.assign(score=TRIAL.score / 2).to_excel(writer, sheet_name="Week 12", index=False)
        TRIAL.to_excel(writer, sheet_name="Week 24", index=False)
    box = {"kind": "difference", "column": "score"}
    page.session_state["data-choices"] = {"sheet of trial file cut_1.xlsx": "Week 24", "endpoints": [box]}
    upload(page, book.getvalue())
    assert "are not applied. Sheet of “cut_1.xlsx”: “Week 24”" in shown(page)
    choose(page, "Sheet", "Week 24")
    assert "not applied" not in shown(page)


def test_tested_estimates_are_out_of_date_once_the_choices_have_the_other_direction(page):
    with_choices(page, {"cut": TRIAL}, {"kind": "difference", "column": "score", "better": "Lower"})
    labelled(page.button, "Test these estimates").click().run()
    tested = page.session_state["workbook"]
    page.session_state["workbook"] = replace(tested, analysis=tested.analysis.with_row(0, direction="higher"))
    assert "out of date" not in shown(page.switch_page("estimates.py").run())
    page.session_state["workbook"] = tested
    choose(page.switch_page("subject_data.py").run(), "Better is", "Higher")
    assert "out of date" in shown(page.switch_page("estimates.py").run())


def test_save_keeps_the_plan_that_testing_the_estimates_would(page, monkeypatch):
    names = [f"PAIN Week 24.CHG (adjusted), {arm}" for arm in adam.ARMS[:0:-1]]
    old = Analysis(Estimates([1, 2], [[1, 0], [0, 1]], names), Plan(weights=[1, 3], margins=0.5, direction="lower"))
    page.session_state["workbook"] = Workbook.of(old)
    with_choices(page, adam.FILES, {"kind": "difference", **PAIN})
    saved = to_save(page, monkeypatch)
    labelled(page.button, "Test these estimates").click().run()
    assert saved == page.session_state["workbook"].analysis
    assert saved.plan() == Plan(weights=[0.75, 0.25], margins=[0.5] * 2, direction=["lower"] * 2)


def test_a_renamed_file_is_told_from_one_of_its_shape_that_is_in_use(page):
    scores = TRIAL[["subject", "score"]]
    tables = {"arms": TRIAL[["subject", "treatment"]], "sleep": scores.assign(score=-2 * scores.score)}
    boxes = [
        {"kind": "difference", "name": name, "file": f"{name}.csv", "column": "score"} for name in ("pain", "sleep")
    ]
    with_choices(page, tables | {"pain_2": scores}, *boxes)
    pain, sleep = offered(page).theta
    assert sleep == pytest.approx(-2 * pain)


def test_a_lost_sheet_is_reported_although_another_file_is_read_from_it(page):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for week in ("Week 12", "Week 24"):
            TRIAL.to_excel(writer, sheet_name=week, index=False)
    chosen = {f"sheet of trial file {name}.xlsx": "Week 24" for name in ("pain", "sleep")}
    page.session_state["data-choices"] = chosen | {"encoding of trial file unused.csv": "Western European"}
    page.session_state["data-trial-files"] = [Upload(name, book.getvalue()) for name in ("pain_2.xlsx", "sleep.xlsx")]
    assert "are not applied. Sheet of “pain.xlsx”: “Week 24”." in shown(page.run())
