"""The Subject data page, from an uploaded file through to a decision."""

import pandas as pd
from playwright.sync_api import expect

from swcore.examples import EXAMPLE_TRIAL

NAME = "HbA1c <7% & *no* hypo"


def test_an_upload_reaches_a_decision_and_stays_with_its_visitor(app, stranger):
    trial = pd.read_csv(EXAMPLE_TRIAL).rename(columns={"score": NAME})
    trial["treatment"] = trial.treatment.map({1: "Drug", 0: "Placebo"})
    content = b"Trial 7\r\n" + trial.to_csv(index=False, sep=";", decimal=",").encode()
    expect(app.open("/data").answer).to_contain_text("Example")
    app.page.locator('[class*="st-key-data-trial-uploader"] input[type=file]').set_input_files(
        {"name": "trial.csv", "mimeType": "text/csv", "buffer": content}
    )
    expect(app.page.get_by_text("semicolons between cells")).to_be_visible()
    app.settle().page.get_by_role("button", name="Remove", exact=True).click()
    app.settle().menu("Add an endpoint", "Score with a terminal event")
    app.choose("Terminal event column", "terminal_event")
    app.choose("Score column", NAME)
    app.fill("Penalty", "15")
    app.click("Test these estimates")

    rows = app.page.locator("table.results tbody tr")
    expect(rows.filter(has_text="✓")).to_have_count(2)
    expect(rows.nth(2)).to_contain_text(f"{NAME} with penalty 15")
    expect(rows.nth(2)).to_contain_text("0.0128")

    app.go("Subject data")
    expect(app.answer).to_contain_text("arm “Drug” minus arm “Placebo” are 0.04515, 2.999 and 3.833")
    expect(stranger.open("/data").answer).to_contain_text("Example")
