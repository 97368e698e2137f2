"""The tests of a module share one tab of one browser, as loading the page with software WebGL is dear."""

import pytest

from tests.helpers.browsing import Visit, chromium, serving


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def address(town):
    with serving(town) as address:
        yield address


@pytest.fixture(scope="module")
def shared_visit(browser, address):
    visit = Visit(browser, address)
    yield visit
    visit.page.close()


@pytest.fixture
def app(shared_visit):
    """Yield a visit to the example town's page, which must have no fault in this test. Start it with `go`."""
    shared_visit.faults = []
    yield shared_visit
    assert shared_visit.faults == []
