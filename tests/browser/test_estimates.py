"""The Estimates page, in a browser: pasting, editing, refreshing, saving."""

import json
import re
from unicodedata import normalize

import pytest
from playwright.sync_api import expect

from tests.drafts.test_pasting import MODEL, VCOV

FLOW_THETA = "0.0315\n2.681\n3.153"
FLOW_SIGMA = r"""\begin{pmatrix}
0.403 &  -1.560&  4.480\\
-1.560 & 846.241 & 822.862\\
4.480 & 822.862 & 890.064\\
\end{pmatrix}"""
ODD_NAME = "HbA1c <7% & *no* hypo :smile: <b>$x$</b>"
# What a visitor counts as a control. The question mark beside a label is part of that label's control.
CONTROLS = ", ".join(
    [
        *(f"[data-testid=st{kind}]" for kind in ("Selectbox", "MultiSelect", "TextInput", "TextArea", "Slider")),
        *(
            f"[data-testid=st{kind}]"
            for kind in ("Checkbox", "DataFrame", "PageLink", "Button", "MenuButton", "Popover")
        ),
        "[role=tab], [role=radio], summary",
    ]
)


def test_the_first_screen_is_calm_and_has_the_answer_and_the_weights(app):
    page = app.open().page
    for part in (app.answer, page.locator(".st-key-forest .main-svg").first, *page.get_by_test_id("stSlider").all()):
        expect(part).to_be_in_viewport(ratio=1)
    expect(page.get_by_test_id("stSlider")).to_have_count(3)
    expect(app.cell("analysis-hypotheses", 0, 1)).to_have_text("Event-free")
    controls = page.get_by_test_id("stMain").locator(CONTROLS).filter(visible=True).all()
    in_view = [control.inner_text() for control in controls if control.bounding_box()["y"] < 768]
    assert len(in_view) == 20, in_view  # the last is the top edge of the matrix


@pytest.mark.parametrize("width", [1280, 1366])
def test_the_navigation_fits_one_line_and_names_the_jobs(stranger, width):
    stranger.page.set_viewport_size({"width": width, "height": 720})
    links = stranger.open().page.get_by_test_id("stTopNavLink").all()
    assert len(links) == 9
    for link in links:
        expect(link).to_be_in_viewport(ratio=1)
    assert len({link.bounding_box()["y"] for link in links}) == 1
    items = stranger.page.get_by_test_id("stTopNav").locator("> :not([aria-hidden=true])")
    captions = items.evaluate_all(
        "items => items.map((item) => [item.innerText, getComputedStyle(item, '::before').content])"
    )
    assert len(captions) == 9
    jobs = {title: job for title, job in captions if job != "none"}
    assert jobs == {"Estimates": '"Analyse"', "Design": '"Plan"', "Geometry": '"Teach"'}


@pytest.mark.thorough
def test_paste_flow_then_switch_page_and_refresh(app, stranger):
    app.open()
    expect(app.answer).to_contain_text("Q = 0.75974, p = 0.0128")
    app.tab("Paste")
    app.fill("Estimates", FLOW_THETA)
    app.fill("Covariance or correlation matrix", FLOW_SIGMA)
    expect(app.page.get_by_text("Read as a 3 × 3 matrix")).to_be_visible()
    app.click("Use these numbers")
    expect(app.answer).to_contain_text("Q = 0.75974")  # the kind of matrix is never guessed
    app.page.get_by_test_id("stRadio").get_by_text("Per-subject Σ̂ with n").click()
    app.settle().fill("Subjects n, all arms", "3533")
    app.click("Use these numbers")
    expect(app.answer).to_contain_text("Q = 4.6372, p = 2.83e-10")

    app.choose("Results, entered as", "Covariance of the estimates")
    app.click("Do not convert")
    expect(app.answer).to_contain_text("rejects no hypothesis")
    expect(app.cell("analysis-matrix", 1, 2)).to_have_text("846.241")
    app.choose("Results, entered as", "Per-subject Σ̂ with n")
    app.click("Do not convert")

    app.choose("Results, entered as", "Standard errors with correlations")
    expect(app.cell("analysis-hypotheses", 1, 3)).to_have_text("0.4894127")
    expect(app.answer).to_contain_text("Q = 4.6372, p = 2.83e-10")
    app.choose("Results, entered as", "Per-subject Σ̂ with n")
    expect(app.cell("analysis-matrix", 1, 2)).to_have_text("846.241")

    app.go("Closed test")
    app.page.reload()
    expect(app.page.locator("table").first).to_contain_text("2.83e-10")
    app.go("Estimates")
    expect(app.answer).to_contain_text("p = 2.83e-10")
    expect(stranger.open().answer).to_contain_text("p = 0.0128")


def test_edits_mirror_and_bad_input_is_named_and_kept(app):
    app.open()
    app.type_in_grid("analysis-matrix", 1, 3, "1,5")
    expect(app.cell("analysis-matrix", 2, 2)).to_have_text("1,5")
    app.type_in_grid("analysis-matrix", 2, 2, "−1.9")
    expect(app.cell("analysis-matrix", 1, 3)).to_have_text("−1.9")
    expect(app.errors).to_contain_text("must lie between")
    app.page.reload()
    expect(app.errors).to_contain_text("impossible together")
    app.settle().type_in_grid("analysis-matrix", 1, 3, "1.83003132")
    expect(app.answer).to_contain_text("Q = 0.75974")

    app.fill("One-sided α", "2.5")
    expect(app.errors).to_contain_text("For 2.5%, enter 0.025")
    expect(app.page.get_by_role("textbox", name="One-sided α")).to_have_value("2.5")
    app.go("Closed test")
    expect(app.errors).to_contain_text("α is 2.5")


def test_names_weights_and_hypotheses(app):
    app.open()
    app.type_in_grid("analysis-hypotheses", 0, 1, ODD_NAME)
    for place in (app.answer, app.page.locator("table").first):
        expect(place).to_contain_text(ODD_NAME)
    expect(app.page.locator(".st-key-forest")).to_contain_text("HbA1c <7% & *no* hypo")
    spoken = app.page.get_by_role("slider").first.get_attribute("aria-label")
    for title in (spoken, app.page.get_by_test_id("stSlider").first.inner_text()):
        assert ODD_NAME in normalize("NFKC", title).replace("\u2060", "")

    app.slide("Weight of H1", 0.2)
    expect(app.answer).to_contain_text("Q = 1.0824, p = 0.00756")
    app.page.get_by_role("button", name="Add a hypothesis").scroll_into_view_if_needed()
    top = app.grid("analysis-hypotheses").bounding_box()["y"]
    app.click("Add a hypothesis")
    expect(app.errors).to_contain_text("The estimate of “H4”")
    assert app.grid("analysis-hypotheses").bounding_box()["y"] == pytest.approx(top, abs=1)
    app.menu("Remove one", "H4")
    app.menu("Remove one", "H1")
    expect(app.answer).to_contain_text("all 2 (no effect beats its margin): Q = 1.6913, p = 0.00754")


@pytest.mark.thorough
def test_a_click_that_also_commits_an_edit_changes_nothing_else(app, tmp_path):
    for held in (60, 110, 160):  # milliseconds; the grid reports its edit about that late
        app.open().type_in_grid("analysis-hypotheses", 0, 5, "3", enter=False)
        app.page.get_by_test_id("stCheckbox").filter(has_text="Bounds").click(delay=held)
        expect(app.page.get_by_test_id("stSliderThumbValue")).to_have_text(["0.60", "0.20", "0.20"])
        app.settle().page.get_by_role("textbox", name="One-sided α").fill("0.001")
        assert "✓" not in app.download("CSV", tmp_path).read_text("utf-8-sig")
        assert [row.weight for row in app.workbook().analysis.rows] == ["3", 1, 1]


def test_leaving_an_open_cell_by_the_navigation_bar_blanks_nothing(app):
    app.open().type_in_grid("analysis-hypotheses", 0, 2, "0.02", enter=False)
    app.page.get_by_test_id("stTopNavLink").filter(has_text="Closed test").first.click()
    app.settle().settle().go("Estimates")
    app.choose("Intersection test", "Min-p")
    expect(app.answer).to_contain_text("Min-p test")
    sheet = app.settle().workbook().analysis
    edited = sheet.rows[0].value == "0.02"  # which takes the example's n away
    assert (sheet.form, sheet.plan_draft.alpha, sheet.typed_n, sheet.column("weight")) == (
        "vcov",
        0.025,
        "" if edited else 500,
        [1, 1, 1],
    )


def test_save_open_and_report(app, tmp_path):
    app.open()
    app.menu("Load an example", "Non-inferiority")
    app.click("Save or report")
    notes = app.page.get_by_role("textbox", name="Notes to keep with the analysis")
    notes.fill("Draft")  # only the click that follows commits it
    saved = app.download("Save analysis", tmp_path)
    notes.fill("For <review>")
    report = app.download("Download report", tmp_path)
    content = json.loads(saved.read_text("utf-8"))
    assert (content["notes"], content["plan"]["direction"]) == ("Draft", ["lower", "lower", "higher"])

    colleague = app.open("/closed-test")
    colleague.click("Open")
    upload = colleague.page.locator("input[type=file]")
    upload.set_input_files({"name": "cut.json", "mimeType": "application/json", "buffer": saved.read_bytes()[:200]})
    expect(colleague.errors).to_contain_text("Your current work is unchanged")
    expect(colleague.answer).to_contain_text("Composite score")
    upload.set_input_files(saved)
    expect(colleague.answer).to_contain_text("HbA1c (%)")

    # The file must not come back over later work, and that work can be undone.
    colleague.page.keyboard.press("Escape")
    colleague.go("Subject data")
    colleague.click("Test these estimates")
    expect(colleague.page.get_by_text("they start with equal weights")).to_be_visible()
    colleague.go("Closed test")
    expect(colleague.answer).to_contain_text("score with penalty 15")
    colleague.click("Undo replacing the analysis")
    expect(colleague.answer).to_contain_text("HbA1c (%)")

    colleague.page.goto("about:blank")
    colleague.page.set_content(report.read_text("utf-8"))
    expect(colleague.page.locator(".notes")).to_have_text("For <review>")
    expect(colleague.page.locator(".figure").nth(1)).to_contain_text("p = 0.00463")


def test_a_damaged_link_leaves_a_usable_page(app):
    app.open("/?work=1.eNqrVkrMS8y")
    expect(app.errors).to_contain_text("link is damaged")
    expect(app.answer).to_contain_text("Q = 0.75974")


def answer(app, question, choice):
    app.page.locator(f'[class*="st-key-analysis-ask-{question}-"]').get_by_role("radio", name=choice).click()
    app.settle()


def test_from_an_abstract_to_decisions_bounds_and_a_report(app, tmp_path):
    app.open().click("Start a blank analysis")
    app.click("Add a hypothesis")
    results = ["0.76 (0.66 to 0.88)", "1.16 [0.86, 1.47]", "1.30 (1.05 to 1.61)"]
    for row, result in enumerate(results):
        app.type_in_grid("analysis-hypotheses", row, 2, result)
    expect(app.page.get_by_text("No result yet. Say whether each effect is a ratio")).to_be_visible()
    answer(app, "kind-0", "Ratio")
    answer(app, "kind-all", "Difference")
    answer(app, "direction-0", "Lower is better")
    answer(app, "direction-all", "Higher is better")
    expect(app.page.get_by_text("never the decision")).to_be_visible()
    expect(app.answer).to_have_count(0)

    app.choose("Strategy", "Fixed order")
    expect(app.page.locator(".message.warning")).to_contain_text("even on the log scale")
    app.click("Test H3 as a ratio")
    answer(app, "direction-2", "Lower is better")
    expect(app.answer).to_contain_text("rejects H1 and H2, but not H3")
    expect(app.page.locator("table tbody tr").nth(2)).to_contain_text("< 1.61")

    app.page.reload()
    expect(app.answer).to_contain_text("Testing stops at H3")
    app.settle().click("Save or report")
    app.fill("Title", "Trial <7>")
    report = app.download("Download report", tmp_path).read_text("utf-8")
    for part in ("<h1>Trial &lt;7&gt;</h1>", "&lt; 1.61", "fixed order H1, H2, H3", "from_intervals", "graphicalMCP::"):
        assert part in report
    assert "Example" not in report.split("<script>")[0]


def test_an_example_s_numbers_never_pass_for_the_visitor_s(app):
    app.open()
    for row, value in enumerate(["0.2", "1", "2"]):
        app.type_in_grid("analysis-hypotheses", row, 2, value)
        if not row:
            expect(app.page.locator(".message.warning")).to_contain_text("Partly an example")
    expect(app.answer).to_have_count(0)
    app.click("Clear what is the example’s")
    expect(app.errors).to_contain_text("is empty")

    app.open().tab("Paste")
    app.fill("Estimates", "p\n0.01\n0.04")
    expect(app.page.get_by_text("These are p-values, not estimates")).to_be_visible()
    app.fill("Estimates", MODEL)
    app.fill("Covariance or correlation matrix", VCOV)
    app.page.get_by_test_id("stCheckbox").filter(has_text="low").click()
    app.settle().click("Use these numbers")
    answer(app, "direction-0", "Higher is better")
    expect(app.page.locator("table.results tbody tr")).to_have_text(re.compile(r"^H1: high2\.50\.92\.78"))
    assert app.workbook().analysis.typed_n == ""
