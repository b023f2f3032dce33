"""What the browser computes while the user drags, against swcore."""

import json
from dataclasses import asdict
from itertools import product

import numpy as np
import pytest
from scipy.special import ndtr

from swcore.figures.roles import DRAWN_TESTS
from swcore.geometry.pair import PairBoundary
from swcore.geometry.scene import REGION_NAMES, Scene
from swcore.summaries.scene_text import PHRASES, fill, scene_readings

OUTCOMES = ["intersection", "any", "both", "first", "second"]
OFFSETS = np.linspace(-6, 6, 49)
COMPUTE = """async ([url, cases, opening, tests, outcomes, offsets, phrases]) => {
    const [scenes, inference, text] = await Promise.all(
        ["scene", "inference", "readings"].map((name) => import(`${url}/${name}.js`)));
    return JSON.stringify(cases.map(([scene, step]) => {
        const distribution = inference.nullDistribution(scene);
        const readings = text.sceneReadings(scene, step, opening);
        const nearest = scenes.estimateOf(scene);
        const criticalDistance = Math.sqrt(distribution.criticalQ) / scenes.largerWeight(scene);
        return {
            readings,
            ...nearest,
            ...inference.tested(scene),
            filled: phrases.map((phrase) => text.fill(phrase, ALL_PHRASES, readings)),
            whitening: scenes.correlationPower(scene.rho, -0.5),
            path: scenes.dykstra(scene).slice(0, 20).map(({ point }) => point),
            parts: scenes.REGIONS.map((region) => distribution.regionTail(region, criticalDistance / 2)),
            critical: distribution.criticalQ,
            heights: tests.map((test) => outcomes.map(
                (outcome) => offsets.map((d) => inference.boundary(distribution, test, d, outcome)))),
        };
    }));
}"""


def seeded_grid():
    """Every pairing of extreme and ordinary ρ and weights, at points that a drag would reach; and awkward scenes."""
    random = np.random.default_rng(12)
    for rho, weight in product([-0.99, -0.9, -0.45, 0, 0.3, 0.8, 0.99], [0, 0.01, 0.25, 0.5, 0.6, 0.99, 1]):
        alpha = float(random.choice([0.001, 0.025, 0.1]))
        for decimals in (1, 2, 2):
            yield Scene(*random.uniform(-2, 4.5, 2).round(decimals).tolist(), rho, weight, alpha)
    yield from (Scene(), Scene(0, 0), Scene(2, 1, 0.5), Scene(2.1, -3, 0), Scene(2.5, -3, 0), Scene(1e-5, -1))
    yield from (Scene(30, 30, -0.99), Scene(30, -30, 0.99, 0.01), Scene(-30, -30), Scene(8, 30, 0.5, 1))
    yield from (Scene(alpha=1e-100), Scene(alpha=0.499, rho=0.99), Scene(1.959963984540054, 0, weight=1, rho=0.2))


def test_the_browser_agrees_with_swcore(app):
    cases = [(scene, 1 + i % 7) for i, scene in enumerate(seeded_grid())]
    phrases = ["{answer}", "{where:place}", "{formula}", "{singles:min_p}", "{tail:region}", "{dykstra}"]
    app.page.goto(f"{app.url}/_stcore/health")
    app.page.evaluate("(phrases) => { window.ALL_PHRASES = phrases }", PHRASES)
    arguments = [[(asdict(scene), step) for scene, step in cases], asdict(Scene()), DRAWN_TESTS, OUTCOMES]
    computed = json.loads(
        app.page.evaluate(COMPUTE, [f"{app.url}/geometry-scripts", *arguments, OFFSETS.tolist(), phrases])
    )

    assert {browser["region"] for browser in computed} == set(REGION_NAMES.values())
    for (scene, step), browser in zip(cases, computed, strict=True):
        # Letter for letter, so that nothing changes when Python's readings take over.
        readings = scene_readings(scene, step)
        assert browser["readings"] == readings, scene
        assert browser["filled"] == [fill(phrase, readings) for phrase in phrases], scene

        assert browser["projection"] == pytest.approx(scene.projection, abs=1e-12), scene
        assert browser["whitening"] == pytest.approx(scene.whitening, abs=1e-12), scene
        assert browser["path"] == pytest.approx(scene.dykstra.points[:20], abs=1e-9), scene
        for test in ("signed_wald", "min_p"):
            result = scene.tested(test)
            assert browser[test]["p"] == pytest.approx(result.intersections[0, 1].pvalue, rel=1e-7, abs=1e-300), scene
            assert browser[test]["rejected"] == result.rejected.tolist(), scene
        assert browser["critical"] == pytest.approx(scene.tested("signed_wald").critical_value((0, 1)), rel=1e-6), scene
        assert browser["parts"] == pytest.approx(scene.tail_by_region(browser["critical"] / 4), rel=1e-7, abs=1e-12), (
            scene
        )
        for test, heights in zip(DRAWN_TESTS, browser["heights"], strict=True):
            boundary = PairBoundary.of(test, np.array([scene.rho]), scene.weight, scene.alpha)
            exact = np.vstack([boundary.height(OFFSETS[None], outcome) for outcome in OUTCOMES])
            assert heights == pytest.approx(exact, abs=1e-5), (scene, test)


def test_the_normal_tail_and_its_inverse(app):
    z = np.linspace(-6, 37, 431)
    app.page.goto(f"{app.url}/_stcore/health")
    tails, limits = app.page.evaluate(
        """async ([url, z]) => {
            const { normalTail, normalLimit } = await import(url);
            return [z.map(normalTail), z.map(normalTail).map(normalLimit)];
        }""",
        [f"{app.url}/geometry-scripts/numerics.js", z.tolist()],
    )
    assert tails == pytest.approx(ndtr(-z), rel=1e-12, abs=0)
    assert limits == pytest.approx(z, abs=1e-7)
