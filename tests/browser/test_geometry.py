"""The Geometry page, in a browser."""

from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from swcore.editing.view import TOUR, View
from swcore.geometry.scene import Scene

MARKS = """() => Object.fromEntries(
    document.querySelector('.planes').data.filter((t) => t.meta).map((t) => [t.meta + t.xaxis, [t.x, t.y]]))"""


def open_scene(app, query=""):
    app.open(f"/geometry?{query}")
    app.page.locator(".planes .nsewdrag").first.wait_for()
    return app.settle()


def shown_scene(app):
    return View.from_parameters(dict(parse_qsl(urlsplit(app.page.url).query))).scene


def pixel(app, plane, point):
    box = app.page.locator(".planes .nsewdrag").nth(plane).bounding_box()
    assert box["width"] == pytest.approx(box["height"], abs=1)
    x, y = np.array(point) / app.page.evaluate("document.querySelector('.planes').given.limits")[plane]
    return box["x"] + box["width"] * (1 + x) / 2, box["y"] + box["height"] * (1 - y) / 2


def test_drag_into_each_region_in_either_plane(app):
    open_scene(app, "rho=0.4&weight=0.7")
    targets = [(0, (2.5, -2), "A1"), (1, (1.5, 3), "A2"), (0, (-2, 3), "A3"), (1, (-1.5, -2), "Null")]
    for plane, z, region in targets:
        before = shown_scene(app)
        mapping = before.whitening if plane else np.eye(2)
        app.page.mouse.move(*pixel(app, plane, mapping @ before.z))
        app.page.mouse.down()
        app.page.mouse.move(*pixel(app, plane, mapping @ z), steps=4)
        app.page.wait_for_function(
            "() => { const p = document.querySelector('.planes'); "
            "return p.data.find((t) => t.meta === 'estimate').x[0] === p.held[0] }"
        )
        preview = app.page.evaluate(MARKS)
        app.page.mouse.up()
        expect(app.page.locator(".st-key-readout")).to_contain_text(f"Region: {region}")

        # What the browser drew during the drag is what Python computes.
        scene = shown_scene(app.settle())
        assert scene.z == pytest.approx(z, abs=0.04)
        exact = {"weighted": [scene.weighted], "projection": [scene.projection], "contour": scene.contour()}
        for role, points in exact.items():
            assert np.transpose(preview[f"{role}x"]) == pytest.approx(np.array(points), abs=1e-9)
            assert np.transpose(preview[f"{role}x2"]) == pytest.approx(points @ scene.whitening, abs=1e-9)
    assert "work=" not in app.page.url  # playing leaves the analysis alone


def test_tour_sweep_link_and_download(app, tmp_path):
    open_scene(app).click("Take the tour")
    for stop in TOUR[1:]:
        app.click("Next")
        expect(app.answer).to_contain_text(stop.title)
    app.page.reload()
    expect(app.answer).to_contain_text("8 of 8")
    expect(app.page.locator(".planes")).to_contain_text("non-consonant")
    assert "<svg" in app.download("SVG", tmp_path).read_text("utf-8")
    assert app.download("PNG", tmp_path).read_bytes().startswith(b"\x89PNG")

    app.page.get_by_role("button", name="Sweep ρ").click()
    app.page.wait_for_function("document.querySelector('.planes').given.rho > -0.3")
    app.click("Stop")
    assert shown_scene(app).rho > -0.3


def test_a_pair_of_the_analysis_and_a_mangled_link(app):
    open_scene(app, "rho=1&z1=abc")
    expect(app.errors).to_contain_text("cannot be shown")
    assert shown_scene(app) == Scene()
    app.menu("From my analysis", "H1 (Event-free) with H2")
    expect(app.answer).to_contain_text("Q = 1.683, p = 0.0134")


@pytest.mark.parametrize("query", ["rho=0.99&z1=3.4&z2=3.4", "rho=-0.99&z1=-3.5&z2=-3.5&weight=1", "z1=0.4&z2=-4"])
def test_no_label_covers_another_or_the_estimate(app, query):
    open_scene(app, query)
    labels = app.page.locator(".planes .annotation-text").all()
    estimates = app.page.locator(".planes .subplot .scatterlayer .trace:last-child .point").all()
    assert (len(labels), len(estimates)) == (14, 2)
    boxes = np.array([[*own.bounding_box().values()] for own in labels + estimates])
    start, end = boxes[:, :2], boxes[:, :2] + boxes[:, 2:]
    overlapping = ((start[:, None] < end) & (end[:, None] > start)).all(axis=2)
    assert overlapping.sum() == len(boxes)
