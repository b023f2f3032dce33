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


@pytest.fixture(scope="session")
def tab(browser, server):
    """One tab serves most tests, because it has the scripts compiled. Each page load is a new visit all the same."""
    return App(browser, server)


@pytest.fixture
def app(tab):
    yield tab
    _check(tab)


@pytest.fixture
def stranger(browser, server):
    """A second visitor, in a browser profile of their own."""
    visitor = App(browser, server)
    yield visitor
    _check(visitor)
    visitor.close()


def _check(visitor):
    """Nobody may meet a traceback, or be sent beyond the server."""
    tracebacks = visitor.page.get_by_test_id("stException").all_inner_texts()
    visitor.page.goto("about:blank")
    assert (tracebacks, visitor.outside_requests) == ([], [])
