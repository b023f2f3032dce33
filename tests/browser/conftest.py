"""A real server on loopback and a real Chromium, shared by the browser tests."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import App, launch, serve

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def server():
    with serve() as (url, _process):
        yield url


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def new_app(browser, server):
    """Makes visitors, each in a browser profile of its own. None may meet a traceback or leave loopback."""
    visitors = []

    def make(**options):
        visitors.append(App(browser, server, **options))
        return visitors[-1]

    yield make
    for visitor in visitors:
        tracebacks = visitor.page.get_by_test_id("stException").all_inner_texts()
        visitor.close()
        assert (tracebacks, visitor.outside_requests) == ([], [])


@pytest.fixture
def app(new_app):
    return new_app()
