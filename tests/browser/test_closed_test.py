"""The Closed test page, in a browser."""

import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from swcore import Estimates, Graph, Plan
from swcore.drafts.links import to_link
from swcore.drafts.sheet_filling import sheet_of_estimates
from swcore.drafts.workbook import OPENING
from swcore.paper.examples import APPENDIX, NON_CONSONANT


def link(estimates, plan):
    return "/closed-test?work=" + to_link(replace(OPENING, analysis=sheet_of_estimates(estimates, plan)))


@pytest.mark.thorough
def test_walk_click_and_light_up(app):
    app.open(link(APPENDIX.estimates, Plan("min_p")))
    app.click("Start")
    expect(app.answer).to_contain_text("H1 ∩ H2 ∩ H3 has p = 0.0115, at most α = 0.025: rejected")
    app.click("Next")
    expect(app.answer).to_contain_text("H1 ∩ H2 has p = 0.0374, above α = 0.025: not rejected")
    app.click("Back")
    expect(app.answer).to_contain_text("Step 1 of 7")
    app.page.get_by_role("button", name="Play").click()
    expect(app.answer).to_contain_text("Step 3 of 7")
    app.click("To the end")
    expect(app.answer).to_contain_text("the closed test rejects H3")

    app.click_at(app.page.locator(".bartext", has_text="H2 ∩ H3").last)
    expect(app.page.locator("table").nth(1)).to_contain_text("0.00754")
    app.choose("Light up a hypothesis", "H2")
    expect(app.answer).to_contain_text("blocked from above. Its adjusted p = 0.0374 is set by H1 ∩ H2")
    app.click("See the geometry of H1 ∩ H2")
    expect(app.page.locator(".st-key-readout tr", has_text="Min-p")).to_contain_text("0.0374")


def test_non_consonance_is_pointed_out(app):
    app.open(link(NON_CONSONANT.estimates, Plan()))
    expect(app.page.get_by_text("Non-consonance: H1 ∩ H2 is rejected")).to_be_visible()


def test_the_graph_can_be_read_in_the_dark_theme(app):
    app.page.emulate_media(color_scheme="dark")
    try:
        text = app.open("/closed-test").page.locator(".bartext").first
        expect(text).to_have_css("fill", app.answer.evaluate("node => getComputedStyle(node).color"))
    finally:
        app.page.emulate_media(color_scheme="light")


def test_a_large_family_shows_progress_and_can_be_cancelled(app):
    app.page.goto(app.url + link(Estimates(np.linspace(1, 3, 16), 0.7 * np.eye(16) + 0.3), Plan(weights=range(1, 17))))
    app.page.get_by_role("button", name="Cancel").click()
    expect(app.page.get_by_text("Cancelled: testing all 65,535 intersections")).to_be_visible()


def test_four_hypotheses_with_long_names_stay_legible_on_a_phone(stranger):
    names = ["Hospitalisation, low", "Hospitalisation, high", "Breathlessness, low", "Breathlessness, high"]
    path = link(Estimates([2.4, 3, 1, 2.2], np.eye(4), names=names), Plan(graph=Graph.two_doses()))
    stranger.page.set_viewport_size({"width": 390, "height": 800})
    stranger.open(path)
    caption = stranger.page.locator(".bartext").filter(has_text="shares 0.5, 0.5").last
    assert caption.bounding_box()["height"] > 36  # three lines, of 12 pixels at least
    assert stranger.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390

    stranger.open(path.replace("/closed-test", "/strategy"))
    lines_of_the_long_word = """cell => {
        const word = document.createRange();
        word.setStart(cell.firstChild, "H1: ".length);
        word.setEnd(cell.firstChild, "H1: Hospitalisation".length);
        return word.getClientRects().length;
    }"""
    assert stranger.page.locator(".st-key-tests-compared td").first.evaluate(lines_of_the_long_word) == 1
    assert stranger.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390


def test_a_swipe_scrolls_the_picture_and_a_tap_picks_a_box(browser, server):
    with browser.new_context(viewport={"width": 390, "height": 1400}, has_touch=True, is_mobile=True) as phone:
        page = phone.new_page()
        page.goto(server + link(Estimates([2.4, 3, 1, 2.2], np.eye(4)), Plan()))
        box = page.locator(".bartext").filter(has_text=re.compile("^H1 ∩ H3✓"))
        expect(box).to_be_visible()
        expect(page.get_by_text("All intersections", exact=True)).to_be_visible()
        place = box.bounding_box()
        x, y = place["x"] + place["width"] / 2, place["y"] + place["height"] / 2
        page.touchscreen.tap(x, y)
        expect(page.get_by_role("button", name="See the geometry of H1 ∩ H3")).to_be_visible()

        touch = phone.new_cdp_session(page)
        touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": 330, "y": y}]})
        for x in range(310, 100, -20):
            touch.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [{"x": x, "y": y}]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        expect(page.locator(".st-key-closure-frame")).not_to_have_js_property("scrollLeft", 0)
