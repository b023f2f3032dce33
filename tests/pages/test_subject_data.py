"""The Subject data page's choices and messages, without a browser."""

import io
from html import unescape
from pathlib import Path

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from pages.subject_data_widgets.uploads import Upload
from swcore.examples import EXAMPLE_TRIAL

FILES = Path(__file__).parents[1] / "reading" / "files"
TRIAL = pd.read_csv(EXAMPLE_TRIAL)
INFLUENCE = ("subject,other\nestimate,0.25\n" + "".join(f"{i},{(-1) ** i}\n" for i in TRIAL.subject)).encode()


@pytest.fixture
def page():
    router = Path(__file__).parents[2] / "pages" / "router.py"
    return AppTest.from_file(router, default_timeout=60).run().switch_page("subject_data.py")


def upload(page, content, slot="trial"):
    page.session_state[f"data-{slot}-file"] = Upload("file", content)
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
    choose(page, "Better is", "lower")
    upload(page, INFLUENCE, slot="influence")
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
    choose(page, "Outcome column", "CNSR")
    assert "mark censoring" in shown(page)
    choose(page, "Value that is the event", "0")
    assert "mark censoring" not in shown(page)


def test_clearing_the_id_of_a_long_file_leaves_a_warning_in_the_estimates(page):
    upload(page, (FILES / "long_record_id.csv").read_bytes().replace(b"record_id", b"subject"))
    assert "as in a long format" in shown(page)
    choose(page, "Subject id column", None)
    choose(page, "Outcome column", "pain")
    labelled(page.button, "Test these estimates").click().run()
    assert "“subject” looks like an id" in page.session_state["workbook"].analysis.estimates().notes[0]


def test_the_example_still_says_so_once_it_is_tested(page):
    labelled(page.run().button, "Test these estimates").click().run()
    assert page.session_state["workbook"].to_analysis().estimates.notes[0].startswith("Example.")
