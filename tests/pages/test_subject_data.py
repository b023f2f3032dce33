"""The Subject data page's choices and messages, without a browser."""

import io
from html import unescape
from pathlib import Path

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from pages.subject_data_widgets.uploads import Upload
from swcore.examples import EXAMPLE_TRIAL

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
