"""These helpers drive a study's page in Chromium. They refuse every request off the service, and note every fault."""

import math
import os
import shutil
import threading
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from routerisk.api.app import create_app
from werkzeug.serving import make_server

BROWSER_FLAGS = ["--enable-unsafe-swiftshader", "--disable-background-networking", "--disable-component-update"]
TIMEOUT_MS = int(os.environ.get("BROWSER_TIMEOUT_MS", "90000"))
TILE_PIXELS = 512
PHONE = {"width": 360, "height": 740}
AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"
_GO_TO = """state => {
    history.pushState(null, "", `#${state}`);
    dispatchEvent(new PopStateEvent("popstate"));
}"""
_MISFITS = r"""() => {
    const parts = [...document.querySelectorAll("html, header, aside")];
    const misfits = parts.filter((part) => part.scrollWidth > part.clientWidth).map((part) => part.tagName);
    const texts = document.createTreeWalker(document.querySelector("aside"), NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
        const text = texts.currentNode;
        const isInTable = text.parentElement.closest("table");
        for (const word of text.data.matchAll(isInTable ? /\p{L}+|\d[\d.,e-]*\d/gu : /\d[\d.]*e-\d+/g)) {
            const range = new Range();
            range.setStart(text, word.index);
            range.setEnd(text, word.index + word[0].length);
            if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) misfits.push(word[0]);
        }
    }
    return misfits;
}"""
expect.set_options(timeout=TIMEOUT_MS)


@contextmanager
def chromium():
    """Yield the installed browser. Without one the test is skipped, except in CI."""
    executable = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not executable and not os.environ.get("CI"):
        pytest.skip("no browser: install Chromium (on Debian, apt-get install chromium) and put it on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=BROWSER_FLAGS)


@contextmanager
def serving(study):
    """Serve a study from a thread, and yield the page's address."""
    server = make_server("127.0.0.1", 0, create_app(study), threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}/"
    finally:
        server.shutdown()


def _mercator_degrees(lat):
    return math.degrees(math.asinh(math.tan(math.radians(lat))))


class Visit:
    """A visit is one browser tab on the page.

    Attributes:
        faults: The page's errors and dialogs, and the addresses off the service that it asked for.
        requested_urls: Every address that the page asked for.
    """

    def __init__(self, browser, address, width=1000, height=640, locale="en-GB", sharpness=0.25):
        self.address = address
        self.faults = []
        self.requested_urls = []
        size = {"width": width, "height": height}
        # Software WebGL pays for each pixel, so tests draw few. Pictures to look at need a sharpness of 1.
        self.page = browser.new_page(
            viewport=size, reduced_motion="reduce", locale=locale, device_scale_factor=sharpness
        )
        self.page.set_default_timeout(TIMEOUT_MS)
        self.page.route(lambda url: not url.startswith((address, "blob:", "data:")), self._refuse)
        self.page.on("request", lambda request: self.requested_urls.append(request.url))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", self._note_console_error)
        self.page.on("dialog", lambda dialog: self.faults.append(dialog.message))
        self.panel = self.page.locator("aside")
        self.legend = self.page.locator("#legend")

    def _refuse(self, route):
        self.faults.append(route.request.url)
        route.abort()

    def _note_console_error(self, message):
        if message.type == "error":
            self.faults.append(message.text)

    def open(self, state=""):
        """Load the page anew, with this state after the # of its address."""
        self.page.goto("about:blank")
        self.page.goto(f"{self.address}#{state}")
        expect(self.page.get_by_role("tabpanel")).to_be_visible()
        self.settle()

    def go(self, state):
        """Go to a state as a pasted link would, without loading the page again. That is far cheaper than `open`."""
        if not self.page.url.startswith(self.address):
            self.open(state)
            return
        self.page.evaluate(_GO_TO, state)
        self.settle()

    def back(self):
        """Press the browser's Back button."""
        self.page.go_back()
        self.settle()

    def tab(self, name):
        """Open the task that has this name."""
        self.page.get_by_role("tab", name=name, exact=True).click()
        self.settle()

    def enter(self, label, text):
        """Type a text into a field, and press Enter."""
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def follow_own_link(self, reload=True):
        """Open the present address as someone who was sent the link would: anew, or in a tab that shows another."""
        state = urlsplit(self.page.url).fragment
        if reload:
            self.open(state)
        else:
            self.go("")
            self.go(state)

    def settle(self):
        """Wait until every answer has come and the map is drawn."""
        expect(self.page.locator("[aria-busy=true]")).to_have_count(0)
        self.page.wait_for_selector("body[data-map=idle]")

    @property
    def state(self):
        """The state is what the page keeps after the # of its address."""
        return dict(parse_qsl(self.page.evaluate("location.hash")[1:], keep_blank_values=True))

    @property
    def view(self):
        """The view is the map's zoom, and the latitude and longitude of its centre. It must be in the address."""
        return [float(number) for number in self.state["view"].split(",")]

    def pixel(self, lat, lon):
        """Return where a point of the map lies on the screen."""
        zoom, centre_lat, centre_lon = self.view
        box = self.page.locator("#map").bounding_box()
        pixels_per_degree = TILE_PIXELS * 2**zoom / 360
        east = pixels_per_degree * (lon - centre_lon)
        north = pixels_per_degree * (_mercator_degrees(lat) - _mercator_degrees(centre_lat))
        return box["x"] + box["width"] / 2 + east, box["y"] + box["height"] / 2 - north

    def click(self, lat, lon):
        """Click a point of the map."""
        self.page.mouse.click(*self.pixel(lat, lon))

    def press(self, name):
        """Press the button that has this name."""
        self.page.get_by_role("button", name=name, exact=True).click()

    def field(self, label):
        """Return the form field that has this label, if it is in view."""
        return self.page.get_by_label(label, exact=True).filter(visible=True)

    def download(self, name):
        """Press a button, and return the text of the file that it downloads."""
        with self.page.expect_download() as download:
            self.press(name)
        return download.value.path().read_text(encoding="utf-8")

    def expect_refusal(self, text):
        """Wait for an alert with this text."""
        expect(self.page.get_by_role("alert")).to_contain_text(text)
        self.forget_faults("responded with a status of 4")  # The browser itself logs a refused request.

    def forget_faults(self, text):
        """Drop the faults that hold this text, as they were expected."""
        self.faults = [fault for fault in self.faults if text not in fault]

    def expect_accessible(self):
        """Check the present screen with axe-core, against WCAG 2.1 AA and axe's best practices.

        Without the page's npm packages nothing is checked, except in CI, where that is a failure.
        """
        if not AXE.exists() and not os.environ.get("CI"):
            return
        self.settle()
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(AXE.read_text(encoding="utf-8"))
        violations = self.page.evaluate("async () => (await axe.run({ resultTypes: ['violations'] })).violations")
        found = [(rule["id"], node["html"], node["failureSummary"]) for rule in violations for node in rule["nodes"]]
        assert found == [], found

    def expect_to_fit(self):
        """Check that nothing sticks out sideways, and that no word in a table and no figure is broken over lines."""
        self.settle()
        assert self.page.evaluate(_MISFITS) == []

    @contextmanager
    def connection_lost(self, pattern):
        """Fail the page's requests to the addresses that fit a pattern, such as `**/hotspots*`."""
        self.page.route(pattern, lambda route: route.abort())
        yield
        self.page.unroute(pattern)
        self.forget_faults("ERR_FAILED")

    def screenshot(self, file, whole_panel=False):
        """Save a picture of the window. With `whole_panel`, the window is first made as tall as the panel's content."""
        size = self.page.viewport_size
        if whole_panel:
            self.settle()
            map_height = self.page.locator("#map").bounding_box()["height"]
            self.page.evaluate("height => document.body.style.setProperty('--phone-map', height + 'px')", map_height)
            hidden_pixels = self.panel.evaluate("panel => panel.scrollHeight - panel.clientHeight")
            self.page.set_viewport_size({"width": size["width"], "height": size["height"] + hidden_pixels})
        self.settle()
        self.page.screenshot(path=file)
        self.page.evaluate("document.body.style.removeProperty('--phone-map')")
        self.page.set_viewport_size(size)


@contextmanager
def visiting(browser, address, **options):
    """Yield a visit, and check at its end that the page had no fault. The options are those of `Visit`."""
    visit = Visit(browser, address, **options)
    try:
        yield visit
    finally:
        visit.page.close()
    assert visit.faults == []
