"""A dashboard with a store of its own for each file of tests, and a page to visit it with."""

import pytest

from tests.browser import dashboard


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return tmp_path_factory.mktemp("served") / "store.duckdb"


@pytest.fixture(scope="module")
def address(store):
    with dashboard(store) as address:
        yield address


@pytest.fixture(scope="module")
def browser_window(chromium):
    """One for each file of tests, so that Streamlit's scripts are loaded once. Each tab is a visit of its own."""
    with chromium.new_context(viewport={"width": 1440, "height": 900}, locale="en-GB") as context:
        context.set_default_timeout(90_000)
        yield context


@pytest.fixture
def page(browser_window):
    yield browser_window.new_page()
    for tab in browser_window.pages:
        tab.close()
