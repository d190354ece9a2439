"""Real Chromium. Every page fails its test on a console error or a request to another origin."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import program
from tests.web.pages import PATIENCE_MS, Watched

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    """One a module, as Playwright keeps an event loop running in this thread until it is closed."""
    path = program("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def watched(browser, api):
    """A tab with storage of its own, and what it has done that it should not have."""
    context = browser.new_context(base_url=str(api.base_url), reduced_motion="reduce")
    context.set_default_timeout(PATIENCE_MS)
    tab = Watched(context.new_page())
    yield tab
    context.close()
    assert tab.faults == []


@pytest.fixture
def page(watched):
    return watched.page
