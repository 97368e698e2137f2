"""These helpers drive the application in Chromium, from its list of studies."""

import threading
from contextlib import contextmanager

from playwright.sync_api import expect
from routerisk.api.application.site import Site
from routerisk.api.server import ServerOptions, add_guards
from werkzeug.serving import make_server

from tests.helpers.browsing import Visit

_DROP = """(target, [name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@contextmanager
def serving_folder(workspace):
    """Serve a folder of studies from a thread, behind the usual guards, and yield the home page's address."""
    site = add_guards(Site(workspace), "127.0.0.1", ServerOptions())
    server = make_server("127.0.0.1", 0, site, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}/"
    finally:
        server.shutdown()


def drop_file(target, name, text):
    """Drop a file with this name and text on a part of the page."""
    target.evaluate(_DROP, [name, text])


class HomeVisit(Visit):
    """This visit starts at the home page, and may go on to a study's page."""

    def settle(self):
        """Wait until every answer has come and, on a study's page, the map is drawn."""
        expect(self.page.locator("[aria-busy=true]")).to_have_count(0)
        if "/studies/" in self.page.url:
            super().settle()

    def open_home(self, state=""):
        """Load the home page anew, with this state after the # of its address."""
        self.page.goto("about:blank")
        self.page.goto(f"{self.address}#{state}")
        self.settle()

    def open_study(self, name, state=""):
        """Load a study's page anew."""
        self.page.goto("about:blank")
        self.page.goto(f"{self.address}studies/{name}/#{state}")
        self.wait_for_study()

    def wait_for_study(self):
        """Wait until a study's page has started."""
        expect(self.page.get_by_role("tabpanel")).to_be_visible()
        self.settle()

    def follow(self, name):
        """Follow the link that has this name."""
        self.page.get_by_role("link", name=name, exact=True).click()

    def card(self, title):
        """Return the card of one kind of input."""
        return self.page.get_by_role("region", name=title, exact=True)

    def choose_file(self, label, name, text):
        """Give a file with this name and text to the button that has this label."""
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": text.encode()}
        self.page.get_by_label(label, exact=True).set_input_files(file)

    def expect_text(self, text):
        """Wait until the page shows this text."""
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def expect_no_sideways_scrolling(self):
        """Check that nothing sticks out of the window."""
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
