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


@pytest.fixture
def page(chromium):
    with chromium.new_context(viewport={"width": 1440, "height": 900}, locale="en-GB") as context:
        context.set_default_timeout(90_000)
        yield context.new_page()
