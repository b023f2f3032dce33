"""The Subject data page, from an uploaded file through to a decision."""

import io

import pandas as pd
from playwright.sync_api import expect

from swcore.data.tables import EXAMPLE_TRIAL

NAME = "HbA1c <7% & *no* hypo"
TRIAL = pd.read_csv(EXAMPLE_TRIAL)


def upload(app, name, content, slot="trial"):
    box = app.page.locator(f'[class*="st-key-data-{slot}-uploader"] input[type=file]')
    box.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})
    expect(app.page.get_by_text(f"Using “{name}”.")).to_be_visible()
    app.settle()


def german(table):
    return b"Trial 7\r\n" + table.to_csv(index=False, sep=";", decimal=",").encode("cp1252")


def test_an_upload_is_mended_kept_and_tested(app, new_app):
    table = TRIAL.assign(treatment=TRIAL.treatment.map({1: "Drug", 0: "Placebo"})).rename(columns={"score": NAME})
    app.open("/data")
    expect(app.answer).to_contain_text("0.04515, 2.999 and 3.833")
    upload(app, "draft.csv", german(table).replace(b"70,8569851386", b"<0,5"))
    app.page.get_by_role("button", name="Remove", exact=True).click()
    app.menu("Add an endpoint", "Score with a terminal event")
    app.choose("Terminal event column", "terminal_event")
    app.choose("Score column", NAME)
    app.fill("Penalty", "15")
    expect(app.errors).to_contain_text(f"Column “{NAME}” holds “<0,5” in row 4 of the file")

    upload(app, "mended.csv", german(table))
    expect(app.answer).to_contain_text("arm “Drug” minus arm “Placebo” are 0.04515, 2.999 and 3.833")
    app.click("Test these estimates")
    rows = app.page.locator("table.results tbody tr")
    expect(rows.nth(0)).to_contain_text("0.0600")
    expect(rows.nth(2)).to_contain_text(f"{NAME} with penalty 15")
    expect(rows.nth(2)).to_contain_text("0.0128")
    expect(rows.filter(has_text="✓")).to_have_count(2)

    app.go("Subject data")
    expect(app.answer).to_contain_text("arm “Drug” minus arm “Placebo” are 0.04515, 2.999 and 3.833")
    expect(new_app().open("/data").answer).to_contain_text("Example")
    app.click("Remove the file")
    expect(app.answer).to_contain_text("Example")


def test_a_workbook_joined_by_another_estimator(app):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        pd.DataFrame({"Variable": ["score"], "Meaning": ["eGFR"]}).to_excel(writer, sheet_name="Codes", index=False)
        TRIAL.to_excel(writer, sheet_name="Subjects", index=False)
    influence = "subject,other\nestimate,0.25\n" + "".join(f"{i},{(-1) ** i}\n" for i in TRIAL.subject)
    upload(app.open("/data"), "trial.xlsx", book.getvalue())
    app.choose("Sheet", "Subjects")
    app.choose("Outcome column", "terminal_event")
    expect(app.answer).to_contain_text("is −0.04515")
    app.choose("Better is", "Lower")
    app.page.get_by_text("Add estimates from another estimator").click()
    upload(app, "influence.csv", influence.encode(), slot="influence")
    expect(app.answer).to_contain_text("are −0.04515 and 0.25")
    app.click("Test these estimates")
    expect(app.page.locator("table.results tbody tr").first).to_contain_text("0.0600")
