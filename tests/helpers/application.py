"""A user of the application, who works through its calls on a tiny map."""

import time
from contextlib import contextmanager

from routerisk.api.application.folder import StudiesFolder
from routerisk.api.application.site import Site
from routerisk.api.application.study_file import save_record
from routerisk.api.application.worker import build_from
from routerisk.api.application.workspace import Workspace
from routerisk.api.application.write_guard import WRITE_HEADER, allows_writing
from routerisk.api.server import ServerOptions, add_guards
from werkzeug.test import Client

from tests.helpers.drawing import Sketch, box

WRITING = {WRITE_HEADER: "1"}
_MOST_POLLS = 6000


def tiny_map(folder, is_longer=False):
    """Return the bytes of a map with two streets and some homes. A longer street shifts the ids of its segments."""
    sketch = Sketch()
    street = [(0, 0), (900, 0)]
    if is_longer:
        street.insert(0, (-600, 0))
    sketch.road(street, "name=High Street & ref=N7")
    sketch.road([(0, 0), (0, 500), (900, 500), (900, 0)], "name=Ring Road")
    sketch.way(box(200, 20, 600, 80), "landuse=residential")
    return sketch.save(folder / "tiny.osm").read_bytes()


class User:
    """A user sends requests as the application's own page does."""

    def __init__(self, workspace, host, options):
        self.workspace = workspace
        self.root = workspace.studies.root
        self.client = Client(add_guards(Site(workspace), host, options))

    def send(self, method, path, body=None, headers=WRITING, **more):
        """Send a request, and return the response. A relative path lies under /api/v1/studies."""
        if not path.startswith("/"):
            path = f"/api/v1/studies/{path}".rstrip("/")
        if body is not None:
            more["json"] = body
        return self.client.open(path, method=method, headers=headers, buffered=True, **more)

    def ask(self, method, path, body=None):
        """Send a request that must succeed, and return its answer."""
        response = self.send(method, path, body)
        assert response.status_code == 200, response.text
        return response.json

    def upload(self, study, role, name, content, **more):
        """Upload a file, and return the response."""
        return self.send("PUT", f"{study}/inputs/{role}", data=content, query_string={"file": name}, **more)

    def new_study(self, title, map_content):
        """Make a study with a map, and return its name."""
        name = self.ask("POST", "", {"title": title})["name"]
        assert self.upload(name, "map", "tiny.osm", map_content).status_code == 200
        return name

    def wait(self, study):
        """Wait until a study's build has ended, and return the study's entry."""
        for _ in range(_MOST_POLLS):
            entry = self.ask("GET", study)
            if entry["build"]["state"] != "running":
                return entry
            time.sleep(0.1)
        raise AssertionError("The build does not end.")

    def build_here(self, study):
        """Build a study as a build's process does, but in this one, which is much quicker."""
        with self.workspace.studies.changing(study) as (files, record):
            save_record(files, record)
            build_from(files.inputs, record, files, lambda stage, done: None)


@contextmanager
def application(folder, host="127.0.0.1", example=None, **options):
    """Open a folder of studies as `routerisk app` does, and yield its user."""
    options = ServerOptions(**options)
    with StudiesFolder(folder) as studies:
        workspace = Workspace(studies, allows_writing(host, options), example)
        try:
            yield User(workspace, host, options)
        finally:
            workspace.builds.stop_all()
