"""The hand-out, opened as a file in a browser that has no network, and the challenges that end its tour."""

from dataclasses import asdict, replace
from itertools import product

import pytest
from playwright.sync_api import expect

from pages.widgets.geometry.handout import handout
from pages.widgets.geometry.tour import CHALLENGES, TOUR
from pages.widgets.geometry.view import View
from swcore import Estimates, Plan, closed_test
from swcore.geometry.scene import Scene
from swcore.summaries.scene_text import scene_readings
from tests.browser.driver import App
from tests.browser.test_geometry import BOXES, on_screen, pixel

# What the picture says of each scene, after changing the numbers that it lets the student change.
VERDICTS = """(scenes) => scenes.map((scene) => {
    const { stage } = document.querySelector(".pair");
    for (const [name, value] of Object.entries(scene)) stage.change({ [name]: value });
    stage.draw();
    return stage.one(".check").textContent;
})"""


@pytest.fixture
def student(browser):
    visitor = App(browser, "file:")
    visitor.context.set_offline(True)
    errors = []
    visitor.page.on("pageerror", lambda error: errors.append(error))
    visitor.page.on("console", lambda message: errors.append(message.text))
    yield visitor
    visitor.close()
    assert (errors, visitor.outside_requests) == ([], [])


def open_handout(student, folder, *arguments):
    path = folder / "geometry.html"
    path.write_text(handout(*arguments), encoding="utf-8")
    student.page.goto(path.as_uri())
    return student.page


def says(scene):
    readings = scene_readings(scene, 2)
    return f"Q = {readings['Q']}, {readings['p_is']}"


def test_the_download_opens_on_the_lecturers_scene_and_everything_works(app, student, tmp_path):
    app.open("/geometry?rho=0.3&weight=0.7&layers=boundaries")
    app.page.get_by_label("z₁", exact=True).fill("1.25")  # and straight on to the button
    with app.page.expect_download() as started:
        app.page.get_by_role("button", name="Download a hand-out").click(delay=60)
    started.value.save_as(tmp_path / "geometry.html")
    assert (tmp_path / "geometry.html").stat().st_size < 1_000_000

    page, lecturers = student.page, Scene(1.25, 0.6, 0.3, 0.7)
    page.goto((tmp_path / "geometry.html").as_uri())
    expect(student.answer).to_contain_text(says(lecturers))
    expect(page.locator("[data-role=signed_wald]")).to_have_count(2)
    page.evaluate(BOXES, ".plane")
    assert on_screen(student, ".plane, .planes .legend span")

    page.locator(".handle").first.hover()
    page.mouse.down()
    page.mouse.move(*pixel(student, 0, (-2, 3)), steps=2)
    page.mouse.up()
    expect(page.locator(".side")).to_contain_text("Region: A3")
    z = [float(page.get_by_label(name, exact=True).input_value().replace("−", "-")) for name in ("z₁", "z₂")]
    assert z == pytest.approx((-2, 3), abs=0.04)
    page.get_by_role("slider", name="Correlation").press("Home")
    page.get_by_role("button", name="Null draws").click()
    moved = Scene(*z, -0.99, 0.7)
    expect(student.answer).to_contain_text(says(moved))
    expect(page.locator(".tail > svg")).to_contain_text(says(moved))
    expect(page.locator(".planes .legend")).to_contain_text("at least as far out")
    assert student.download("The tail as PNG", tmp_path).read_bytes().startswith(b"\x89PNG")

    for stop in TOUR:
        page.locator("#forward").click()
        expect(student.answer).to_contain_text(stop.title)
    page.get_by_role("button", name="Finish").click()
    expect(student.answer).to_contain_text(says(TOUR[-1].scene))
    page.get_by_role("button", name="Opening scene").click()
    expect(student.answer).to_contain_text(says(lecturers))


def test_names_stay_text(student, tmp_path):
    name = '</script><!-- <b>Pain</b> & "{{ 1 + 1 }}" {d} [x](Null) 生存'
    page = open_handout(student, tmp_path, View(), {"origin": name, "departure": name})
    expect(page.locator(".origin, .departure")).to_have_text([name, name])


def is_solved(title, scene):
    """Each challenge's words, put to the package's closed tests."""
    estimates = Estimates(scene.z, [[1, scene.rho], [scene.rho, 1]])
    wald, min_p = (closed_test(estimates, Plan(test, scene.weights)) for test in ("signed_wald", "min_p"))
    wald_rejects, min_p_rejects = (result.intersections[0, 1].rejected for result in (wald, min_p))
    return {
        "Beat min-p": wald_rejects and not min_p_rejects,
        "Lose to min-p": min_p_rejects and not wald_rejects,
        "Something, but what?": wald_rejects and not wald.rejected.any(),
        "Rescue H1": wald.rejected[0],
    }[title]


@pytest.mark.parametrize("stop", CHALLENGES, ids=lambda stop: stop.title)
def test_a_challenge_is_solved_exactly_where_swcore_decides_so(student, tmp_path, stop):
    page = open_handout(student, tmp_path, View.at_stop(TOUR.index(stop) + 1))
    expect(page.locator(".check")).to_contain_text("Not yet")
    tries = [{"z1": z1, "z2": z2, "weight": 0.5} for z1, z2 in product((1, 1.8, 2.1, 2.3, 3), (-2, 0.5, 1.8, 2.3))]
    tries += [{"z1": 2.1, "z2": 0.8, "weight": weight} for weight in (0, 0.3, 0.55, 0.65, 0.8, 1)]
    fixed = {name: asdict(stop.scene)[name] for name in stop.challenge.fixed}
    expected = [is_solved(stop.title, replace(stop.scene, **(changes | fixed))) for changes in tries]
    assert any(expected) and not all(expected)
    assert ["Solved" in verdict for verdict in page.evaluate(VERDICTS, tries)] == expected
