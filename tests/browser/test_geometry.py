"""The Geometry page, in a browser."""

import io
import re
from dataclasses import replace
from itertools import combinations
from urllib.parse import parse_qsl, urlsplit
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from pages.widgets.geometry.tour import CHALLENGES, LESSONS, TOUR
from pages.widgets.geometry.view import LAYERS, View
from swcore.geometry.scene import Scene
from swcore.summaries.scene_text import scene_readings

EVERY_LAYER = f"layers={'.'.join(LAYERS)}"
# All that is drawn and written, and where.
PICTURE = """() => [...document.querySelectorAll(".answer, .plane, .legend, .side, .tail, .box input")].map(
    (part) => [part.value ?? part.innerHTML, JSON.stringify(part.getBoundingClientRect())])"""
# A drag that is let go while it still moves, all within one frame.
FLICK = """(canvas) => {
    const { x, y, width, height } = canvas.getBoundingClientRect();
    for (const [step, type] of ["mousemove", "mousedown", "mousemove", "mousemove", "pointerup", "mouseup"].entries()) {
        const at = { clientX: x + width / 2 + 4 * Math.min(step, 3), clientY: y + height / 2 };
        for (const start = performance.now(); step < 4 && performance.now() < start + 5; );
        canvas.dispatchEvent(new MouseEvent(type, { ...at, bubbles: true, buttons: step > 0 && step < 4 ? 1 : 0 }));
    }
}"""
# Where some elements are, once the picture has had the frames that it needs to fit itself to the window.
BOXES = """async (selector) => {
    for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
    return [...document.querySelectorAll(selector)].map((element) => element.getBoundingClientRect().toJSON());
}"""
# The camera coasts until the first frame after it is let go.
AT_REST = "() => new Promise((done) => setTimeout(() => requestAnimationFrame(done), 300))"


def open_scene(app, query=""):
    return app.open(f"/geometry?{query}")


def rest(app):
    """Wait until Python has answered; returns the view that it has put in the URL."""
    app.page.evaluate("() => new Promise(requestAnimationFrame)")
    expect(app.page.locator(".st-key-stage")).to_have_attribute("data-readings", "python")
    return View.from_parameters(dict(parse_qsl(urlsplit(app.settle().page.url).query)))


def release(app):
    """Let go, and check that the browser had drawn what Python then confirms."""
    expect(app.page.locator(".st-key-stage")).to_have_attribute("data-readings", "browser")
    app.page.evaluate("() => new Promise(requestAnimationFrame)")
    held = app.page.evaluate(PICTURE)
    app.page.mouse.up()
    scene = rest(app).scene
    assert app.page.evaluate(PICTURE) == held
    readings = scene_readings(scene, 2)
    expect(app.answer).to_contain_text(f"Q = {readings['Q']}, {readings['p_is']}")
    return scene


def centre(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def pixel(app, plane, point):
    """Where a point of a plane is on the screen, going by the ticks that a reader sees."""
    svg = app.page.locator(".plane > svg").nth(plane)
    two = centre(svg.get_by_text("2", exact=True).first)[0]
    origin = centre(svg.locator("> rect"))
    return origin + np.array(point) * (1, -1) * (two - origin[0]) / 2


def eye(page):
    """Where the scene in space is really seen from, whatever its layout says."""
    return page.evaluate("document.querySelector('.plot')._fullLayout.scene._scene.getCamera().eye")


def swipe(touch, start, end):
    """Put a finger down and move it, without lifting it."""
    for kind, fraction in [("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)]:
        x, y = start + fraction * (end - start)
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})


def on_screen(app, selector):
    size = app.page.viewport_size
    boxes = [element.bounding_box() for element in app.page.locator(selector).filter(visible=True).all()]
    return bool(boxes) and all(
        min(box["x"], box["y"]) >= 0
        and box["x"] + box["width"] <= size["width"]
        and box["y"] + box["height"] <= size["height"]
        for box in boxes
    )


def test_everything_follows_the_pointer_and_nothing_jumps_on_release(app):
    open_scene(app, f"rho=0.4&weight=0.7&{EVERY_LAYER}")
    assert on_screen(app, ".planes .legend span")
    targets = [
        (0, (2.5, -2), "A1"),
        (1, (1.5, 3), "A2"),
        (0, (-2, 3), "A3"),
        (1, (-1.5, -2), "Null"),
        (0, (2, 2), "A2"),
    ]
    for plane, z, region in targets:
        mapping = Scene(rho=0.4).whitening if plane else np.eye(2)
        app.page.locator(".handle").nth(plane).hover()
        app.page.mouse.down()
        app.page.mouse.move(*pixel(app, plane, mapping @ z), steps=4)
        expect(app.page.locator(".side")).to_contain_text(f"Region: {region}")
        scene = release(app)
        assert scene.z == pytest.approx(z, abs=0.04)
        drawn = centre(app.page.locator("[data-role=projection]").nth(plane))
        assert drawn == pytest.approx(pixel(app, plane, mapping @ scene.projection), abs=1.5)

    for label, fraction, name, value in [
        ("Correlation", 0, "rho", -0.99),
        ("Weight", 1, "weight", 1),
        ("α", 0, "alpha", 0.001),
    ]:
        before = [svg.inner_html() for svg in app.page.locator(".plane > svg, .tail > svg").all()]
        slider = app.page.get_by_role("slider", name=label)
        slider.hover()
        app.page.mouse.down()
        box = slider.bounding_box()
        app.page.mouse.move(box["x"] + fraction * box["width"], centre(slider)[1], steps=3)
        expect(slider).to_have_value(str(0 if name == "alpha" else value))
        during = [svg.inner_html() for svg in app.page.locator(".plane > svg, .tail > svg").all()]
        assert [one != other for one, other in zip(before, during, strict=True)] == [True] * 3
        assert getattr(release(app), name) == value
    assert "work=" not in app.page.url  # playing leaves the analysis alone


@pytest.mark.parametrize("query", [EVERY_LAYER, "tour=3"])
def test_both_planes_use_any_window_from_a_laptop_to_a_lecture_hall(app, query):
    page = open_scene(app, query).page
    usual = [(1920, 1080), (1920, 950), (1680, 1050), (1280, 720), (2560, 1440), (1280, 1024), (2560, 720)]
    between = np.random.default_rng(0).integers((1280, 720), (2560, 1440), (12, 2)).tolist()
    try:
        for width, height in [*between, *usual]:
            page.set_viewport_size({"width": width, "height": height})
            left, right, legend, side = page.evaluate(BOXES, ".plane, .planes .legend, .side")
            assert left["top"] == right["top"] and 0 <= left["left"] < right["right"] < side["left"], (width, height)
            assert legend["bottom"] <= height and side["right"] <= width, (width, height)
            fills_width = right["right"] - left["left"] > 0.64 * width
            assert fills_width or legend["bottom"] > height - 30, (width, height)
        # A drawing that is scaled up is dragged as truly as any.
        page.set_viewport_size({"width": 2560, "height": 1440})
        page.evaluate(BOXES, ".plane")
        page.mouse.click(*pixel(app, 0, (-3, 2.5)))
        assert rest(app).scene.z == pytest.approx((-3, 2.5), abs=0.04)
    finally:
        page.set_viewport_size({"width": 1366, "height": 768})


@pytest.mark.thorough
def test_keys_typing_layers_sweep_and_downloads(app, tmp_path):
    point = open_scene(app).page.get_by_role("slider", name=re.compile("^Estimate"))
    expect(app.answer).to_contain_text("A made-up example")
    point.focus()
    for key in ("ArrowRight", "ArrowRight", "ArrowDown", "Shift+ArrowUp"):
        app.page.keyboard.press(key)
    assert rest(app).scene == Scene(2.2, 0.51)
    expect(point).to_be_focused()
    expect(app.answer).not_to_contain_text("A made-up example")

    app.fill("z₁", "−0,5")
    app.fill("z₂", "31")
    expect(app.errors).to_contain_text("“31” is no z-score from −30 to 30")
    app.click("Null draws")
    assert rest(app) == View(Scene(-0.5, 0.51), ("draws",))

    app.click("Sweep ρ")
    app.page.wait_for_function("document.querySelector('[name=rho]').value > 0")
    app.click("Stop")
    assert rest(app).scene.rho == float(app.page.get_by_role("slider", name="Correlation").input_value()) != -0.45

    assert "Whitened" in "".join(ElementTree.parse(app.download("SVG", tmp_path)).getroot().itertext())
    assert app.download("The tail as PNG", tmp_path).read_bytes().startswith(b"\x89PNG")


@pytest.mark.thorough
def test_the_tour_builds_up_from_the_keyboard(app):
    page = open_scene(app).page
    page.get_by_role("button", name="Take the tour").focus()
    # A selector for what each stop is the first to show.
    new = ["[data-role=estimate]", "[data-role=projection]", "[data-role=contour]", ".label:text('A2')", ".tail"]
    new += ["[name=rho]", "[name=weight]", "td:text('Min-p')", "[data-part=closure]"]
    for place, stop in enumerate(LESSONS):
        page.keyboard.press("Enter")
        expect(app.answer).to_contain_text(f"{place + 1} of {len(LESSONS)}: {stop.title}")
        shown = [page.locator(f".pair {selector}").filter(visible=True).count() > 0 for selector in new]
        assert shown[place:] == [True] + [False] * (len(new) - place - 1)
        assert on_screen(app, ".legend span")
        if stop.adds == "null":
            assert page.locator(".pair :is(.plane, input, button, .side)").filter(visible=True).count() == 1
        if stop.adds == "distance":
            expect(page.locator(".planes")).to_contain_text("d = 2.4")
            expect(app.answer).to_contain_text("Q = (0.5 · 2.4)² = 1.44")
        if stop.adds == "whitening":
            expect(page.locator(".planes")).to_contain_text("Whitening …")
            expect(page.locator(".planes")).to_contain_text("Whitened")
            circle = page.locator("[data-role=contour]").last.evaluate(
                "(path) => [path.getBBox().width, path.getBBox().height]"
            )
            assert circle[0] == pytest.approx(circle[1], abs=0.5)
        app.settle()
    for stop in CHALLENGES:
        page.keyboard.press("Enter")
        expect(app.answer).to_contain_text(stop.title)
        expect(page.locator(".check")).to_contain_text("Not yet")
        assert on_screen(app.settle(), ".check, .planes .legend span, .layers button")
    page.get_by_role("slider", name="Weight").press("End")
    expect(page.locator(".check")).to_contain_text("Solved")
    rest(app)
    page.reload()
    expect(app.answer).to_contain_text("Challenge 4 of 4")
    expect(page.locator(".check")).to_contain_text("Solved")
    app.click("Finish")
    assert rest(app) == View(replace(TOUR[-1].scene, weight=1))


@pytest.mark.thorough
def test_a_phone_with_reduced_motion(stranger):
    page = stranger.page
    page.set_viewport_size({"width": 390, "height": 760})
    page.emulate_media(reduced_motion="reduce")
    touch = stranger.context.new_cdp_session(page)
    touch.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    open_scene(stranger, "tour=2")
    swipe(touch, pixel(stranger, 0, (2.4, -1.2)), pixel(stranger, 0, (1, 3)))
    expect(stranger.answer).not_to_contain_text("= 1.44")
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert rest(stranger).scene.z == pytest.approx((1, 3), abs=0.06)

    for stop in TOUR[2:]:
        page.get_by_role("button", name="Next").click()
        expect(stranger.answer).to_contain_text(stop.title)
        assert on_screen(stranger, ".answer, .plane, .check")
        assert stop.adds != "p-value" or on_screen(stranger, ".tail > svg")
        if stop.adds == "whitening":
            assert page.get_by_role("slider", name="Whitening").input_value() == "1"

    expect(open_scene(stranger, "z3=0.4").page.locator(".plot")).to_contain_text("Dykstra’s path")
    opening, middle = eye(page), centre(page.locator(".plot canvas").first)
    swipe(touch, middle, middle + np.array([50, 0]))
    page.wait_for_timeout(300)
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    turned = eye(page)
    stranger.click("Whitened")
    expect(page.locator(".plot")).to_contain_text("u₃")
    assert opening != pytest.approx(turned, abs=0.02)
    assert eye(page) == pytest.approx(turned, abs=0.005)


@pytest.mark.thorough
def test_links_and_a_pair_of_the_analysis(app):
    open_scene(app, "z1=1.6&z2=1.6&rho=-0.5&weight=0.6&alpha=0.05&layers=outcomes.dykstra&step=3")
    for released in ("Q = 2.594", "0.00608", "0.0913", "(−2.447, 0.656)"):
        assert released in app.page.locator(".pair").inner_text()
    open_scene(app, "rho=1&z1=abc")
    expect(app.errors.first).to_contain_text("cannot be shown")
    assert rest(app) == View()
    app.menu("From my analysis", "H1 (Event-free) with H2")
    expect(app.answer).to_contain_text("Q = 1.683, p = 0.0134")
    expect(app.page.locator(".story")).to_contain_text("Started from the example’s H1 (Event-free) and H2")
    app.settle().page.reload()
    expect(app.page.locator(".story")).to_contain_text("Started from the example’s H1 (Event-free) and H2")


@pytest.mark.parametrize("query", ["rho=0.99&z1=3.4&z2=3.4", "rho=-0.99&z1=-3.5&z2=-3.5&weight=1", "z1=0.4&z2=-4"])
def test_no_label_covers_another_or_the_estimate(app, query):
    labels = open_scene(app, query).page.locator(".planes .label, [data-role=estimate]").all()
    assert len(labels) >= 14
    boxes = np.array([[*label.bounding_box().values()] for label in labels])
    start, end = boxes[:, :2], boxes[:, :2] + boxes[:, 2:]
    overlapping = ((start[:, None] < end) & (end[:, None] > start)).all(axis=2)
    assert overlapping.sum() == len(boxes)


def test_three_hypotheses_keep_their_camera(app, tmp_path):
    page = open_scene(app, "z1=1.6&z2=2.1&z3=0.4").page
    expect(app.answer).to_contain_text("nearest to an edge")
    expect(page.locator(".plot")).to_contain_text("Dykstra’s path")

    opening, middle = eye(page), centre(page.locator(".plot canvas").first)
    page.mouse.move(*middle)
    page.mouse.down()
    page.mouse.move(*middle + 60, steps=3)
    page.mouse.up()
    page.evaluate(AT_REST)
    turned = eye(page)
    assert turned != pytest.approx(opening, abs=0.02)

    slider = page.get_by_role("slider", name="z₃")
    slider.hover()
    page.mouse.down()
    page.mouse.move(centre(slider)[0] + 45, centre(slider)[1], steps=3)
    expect(app.answer).to_contain_text("so z₁ and z₃ count")  # while it is still held
    page.mouse.up()
    app.click("Whitened")
    expect(page.locator(".plot")).to_contain_text("u₃")
    page.get_by_role("slider", name="ρ₂₃").press("Home")
    expect(page).to_have_url(re.compile(rf"z3={slider.input_value()}&.*rho23=-0.81&.*space=whitened"))
    assert eye(page) == pytest.approx(turned, abs=0.005)
    assert app.download("PNG", tmp_path).read_bytes().startswith(b"\x89PNG")

    app.click("From my analysis")
    expect(page.locator(".side")).to_contain_text("One z-score nearly follows from the others")
    assert eye(page) == pytest.approx(turned, abs=0.005)
    assert on_screen(app, ".plot")
    app.click("Zoom in")
    assert eye(page) == pytest.approx({axis: at / 1.25 for axis, at in turned.items()}, abs=0.005)
    app.click("Two hypotheses")
    assert rest(app) == View()


def test_the_cone_fills_its_picture_and_its_labels_stand_apart(app):
    page = open_scene(app, "z3=0.4").page
    for button, name in (("z-scores", "z₃"), ("Whitened", "u₃")):
        app.click(button)
        expect(page.locator(".plot .annotation-text").get_by_text(name, exact=True)).to_be_visible()
        boxes = page.evaluate(BOXES, ".plot .annotation-text")
        assert len(boxes) == 6
        for one, other in combinations(boxes, 2):
            across = max(one["left"] - other["right"], other["left"] - one["right"])
            assert max(across, one["top"] - other["bottom"], other["top"] - one["bottom"]) > 10
        with Image.open(io.BytesIO(page.locator(".plot canvas").first.screenshot())) as image:
            ink = np.asarray(image.convert("L"))[:, image.width // 20 :] < 250  # without the edge of the legend
        rows = np.flatnonzero(ink.any(axis=1))
        assert 0 < rows[0] < rows[-1] < len(ink) - 1
        assert rows[-1] - rows[0] > 0.8 * len(ink)


def test_a_flicked_camera_stays_where_it_came_to_rest(app):
    page = open_scene(app, "z1=1.6&z2=2.1&z3=0.4").page
    expect(page.locator(".plot")).to_contain_text("Dykstra’s path")
    opening = eye(page)
    page.locator(".plot canvas").first.evaluate(FLICK)
    page.evaluate(AT_REST)
    turned = eye(page)
    assert turned != pytest.approx(opening, abs=0.02)

    app.click("Whitened")
    expect(page.locator(".plot")).to_contain_text("u₃")
    assert eye(page) == pytest.approx(turned, abs=0.005)
