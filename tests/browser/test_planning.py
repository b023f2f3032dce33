"""The Power curves, Design and Simulation pages, in a browser."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from swcore import Analysis, Assumptions, Design, Plan, TimeToEvent
from swcore.design.success import any_dose
from swcore.drafts.links import to_link
from swcore.drafts.workbook import Workbook
from tests.drafts.test_doses import DOSES


def test_a_point_of_the_map_opens_its_geometry(app):
    app.open("/power")
    expect(app.answer).to_contain_text("0.855 (ρ = −0.75, effect ratio −1)")
    app.click_at(app.page.locator(".st-key-gain-map .nsewdrag"), across=20.5 / 21)
    expect(app.page.get_by_text("At ρ = 0 and effect ratio 1")).to_contain_text("power 0.951")
    app.click("See this point’s geometry")
    expect(app.page.locator(".planes")).to_contain_text("only signed Wald rejects")
    assert "z1=2.72&z2=2.72&rho=0&" in app.page.url


@pytest.mark.thorough
def test_click_the_triangle_and_adopt_the_weights(app, tmp_path):
    app.open("/design")
    expect(app.answer).to_contain_text("90% power to reject H2")
    assert "Signed Wald: chosen weights" in app.download("CSV", tmp_path).read_text("utf-8-sig")
    app.tab("Choose the weights")
    # The points run through the grid in rising order: 21 with w1 = 0, 20 with w1 = 0.05, and so on.
    app.click_at(app.page.locator(".st-key-weight-triangle .scatterlayer .point").nth(21 + 20 + 4))
    expect(app.answer).to_contain_text("weights 0.1, 0.2, 0.7")
    app.click("Adopt these weights")
    app.go("Estimates")
    adopted = app.workbook().analysis.plan().weights
    assert adopted == pytest.approx((0.1, 0.2, 0.7))
    expect(app.cell("analysis-hypotheses", 2, 5)).to_have_text("0.7")


def test_from_a_blank_design_to_the_report(app, tmp_path):
    def row(j):
        return app.page.locator(f".st-key-endpoint-H{j}")

    def enter(j, **boxes):
        for title, typed in boxes.items():
            box = row(j).get_by_role("textbox", name=title.replace("_", " "), exact=True)
            box.fill(typed)
            box.blur()
            app.settle()

    def better(j, way):
        row(j).get_by_text(way, exact=True).click()
        app.settle()

    app.open("/design")
    app.click("Start a blank design")
    enter(1, H1="Walk", Difference="20", SD="90")
    better(1, "higher")
    expect(row(1)).to_contain_text("by the two-sample t-test")
    app.menu("Add an endpoint", "Binary")
    enter(2, H2="Admitted", Control_risk="32%", Treated_risk="20")
    expect(row(2)).to_contain_text("For 20%, enter 0.2")
    enter(2, Treated_risk="20%")
    better(2, "higher")
    expect(row(2)).to_contain_text("is not higher than its margin")
    better(2, "lower")
    app.menu("Add an endpoint", "Time to event")
    enter(3, H3="Death", Hazard_ratio="0.75", Event_fraction="0.3")
    app.fill("One correlation for all pairs", "0")
    # Independent estimates in a fixed order: the product of the three powers reaches 0.9 near n = 1,716.
    expect(app.page.get_by_test_id("stMain")).to_contain_text("the fixed order H2, H1, H3 needs 1,71")
    expect(app.answer).to_contain_text("events for H3 (Death)")
    expect(app.page.get_by_role("textbox", name="Dropout")).to_be_in_viewport()
    headline = app.answer.inner_text().split(" (")[0]

    app.tab("Scenarios")
    app.menu("Add a scenario", "H2 is absent")
    expect(app.page.get_by_role("columnheader", name="Most lost")).to_be_visible()
    app.page.reload()
    expect(app.answer).to_contain_text(headline)
    app.tab("For the protocol")
    report = app.download("Download the design report", tmp_path).read_text("utf-8")
    for words in (f"A total of {headline}", "20% in the treated arm against 32%", "H2 is absent", "swcore.Binary("):
        assert words in report
    assert "Event-free" not in report


@pytest.mark.thorough
def test_two_doses_from_the_allocation_to_the_analysis(app, tmp_path):
    app.open("/design")
    app.click("Start a blank design")
    for title, typed in {"H1": "Walk", "Difference": "0.3", "SD": "1"}.items():
        app.fill(title, typed)
    app.page.get_by_text("higher", exact=True).click()
    app.settle()
    app.fill("Treated : control", "1:1:1")
    app.fill("Name of dose 2", "Dose 1")
    expect(app.errors).to_contain_text("Two arms are named")
    app.fill("Name of dose 2", "High")
    app.fill("Difference, High", "0.4")
    app.choose("Success means", "At least one dose")
    expect(app.answer).to_contain_text("in each of 3 arms) give 90% power for at least one dose on Walk")
    app.fill("Doses : control", "2:1")
    expect(app.errors).to_contain_text("has 2 parts, but there is a control and 2 treated arms")
    app.fill("Doses : control", "2:2:3")
    app.click("Save or report")
    assert "randomised 2:2:3 to Dose 1, High and control" in app.download("Download report", tmp_path).read_text(
        "utf-8"
    )
    app.page.keyboard.press("Escape")
    app.click("Start an analysis from this design")
    assert app.workbook().analysis.typed_names == ["Walk, Dose 1", "Walk, High"]
    app.menu("Remove a dose", "Dose 1")
    expect(app.answer).to_contain_text("treated and")


def test_run_and_cancel_a_simulation(app):
    app.open("/simulation")
    expect(app.answer).to_contain_text("At n = 200 the signed Wald test’s family-wise error exceeds α")
    app.fill("Trials", "1000000")
    app.page.get_by_role("button", name="Run the simulation").click()
    app.page.get_by_role("button", name="Cancel").click()
    expect(app.page.get_by_text("Cancelled: simulating trials")).to_be_visible()

    app.fill("Trials", "2000")
    app.fill("Subjects n", "1000")
    app.click("Run the simulation")
    expect(app.answer).to_contain_text("From 2,000 trials")
    app.fill("Subjects n", "1200")
    expect(app.page.get_by_text("for the earlier parameters")).to_be_visible()
    app.click("Send to the Design page")
    expect(app.answer).to_contain_text("At n = 1,200")


def test_from_a_design_with_looks_to_the_first_decision(app):
    survival = Design.from_endpoints([TimeToEvent(0.75, 0.5, name="OS")], 0)
    book = Workbook.of(Analysis(None, assumptions=Assumptions(survival, Plan(direction="lower"))))
    app.open(f"/design?work={to_link(book)}")
    app.choose("Looks", "3")
    app.grid("design-information").hover()
    app.type_in_grid("design-information", 0, 1, "0.8")
    expect(app.errors.last).to_contain_text("0.8 at look 1 and 0.666667 at look 2, but it must rise")
    expect(app.cell("design-information", 0, 1)).to_have_text("0.8")
    for look, fraction in ((2, "0.75"), (1, "0.5")):
        app.grid("design-information").hover()
        app.type_in_grid("design-information", 0, look, fraction)
    expect(app.answer).to_contain_text("518 events")  # rpact has 517.1, and expects 395.2
    expect(app.answer).to_contain_text("expected size is 396 events")
    expect(app.page.get_by_role("table").filter(has_text="Look 1: 259 events")).to_contain_text("0.692")

    app.click("Start an analysis from this design")
    expect(app.answer).to_contain_text("None of the 3 looks has results yet")
    app.settle().tab("Paste")
    app.fill("Estimates", "OS: HR 0.68 (95% CI 0.53 to 0.87)")
    app.click("Use these numbers")
    app.grid("analysis-look-1-hypotheses").hover()
    app.type_in_grid("analysis-look-1-hypotheses", 0, 2, "259")
    expect(app.answer).to_contain_text("at look 1")
    expect(app.answer).to_contain_text("No hypothesis is left to test")


def test_the_goal_and_the_plan_of_two_doses_fit_one_row_on_a_small_laptop(stranger):
    stranger.page.set_viewport_size({"width": 1280, "height": 720})
    stranger.open("/design?work=" + to_link(replace(DOSES, success=any_dose(2))))
    target = stranger.page.get_by_label("Target power").bounding_box()
    assert stranger.page.get_by_text("α is two-sided").bounding_box()["y"] < target["y"] + target["height"]
