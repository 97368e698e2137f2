"""Most tests of reports read only their words, so they need not wait for the pictures."""

import pytest

from routerisk.report.plots import drawing


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(drawing, "render_image", lambda *_: b'<svg xmlns="http://www.w3.org/2000/svg"/>')
