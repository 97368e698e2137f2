"""This script takes the README's picture: the example town's first screen, as `routerisk demo` shows it."""

import logging
import os
import tempfile
import threading
from pathlib import Path

from routerisk.api.application.example import folder_with_example
from routerisk.api.application.site import Site
from routerisk.api.application.workspace import Workspace
from werkzeug.serving import make_server

from tests.helpers.browsing import chromium, visiting

PICTURE = Path(__file__).parents[2] / "docs" / "screenshot.png"


def main() -> None:
    """Build the example town in a folder of its own, open it in the application, and save the picture."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ROUTERISK_STUDIES"] = folder
        with folder_with_example() as (studies, example), chromium() as browser:
            server = make_server("127.0.0.1", 0, Site(Workspace(studies, True, example)), threaded=True)
            threading.Thread(target=server.serve_forever, daemon=True).start()
            with visiting(browser, f"http://127.0.0.1:{server.port}/", width=1440, height=820, sharpness=1) as visit:
                visit.page.goto(f"{visit.address}studies/{example}/")
                visit.page.get_by_text("The worst place is").wait_for()
                visit.screenshot(PICTURE)
            server.shutdown()


if __name__ == "__main__":
    main()
