"""A mock on loopback stands in for Nominatim and Overpass."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs

import shapely

from tests.helpers.drawing import Sketch, box

BOX = (6.99, 49.995, 7.01, 50.005)
PLACE = {
    "display_name": "Aelburg, Nowhere",
    "importance": 1,
    "lat": 50,
    "lon": 7,
    "boundingbox": [49.995, 50.005, 6.99, 7.01],
}
AREA = PLACE | {"geojson": shapely.geometry.mapping(shapely.box(*BOX))}
SEARCH_REPLY = json.dumps([AREA])


@contextmanager
def map_servers(tmp_path, monkeypatch):
    """Start a server that sends each (status, body, headers) queued in `search` and `query`, then good replies."""
    sketch = Sketch()
    sketch.road([(-600, 0), (0, 0)])
    sketch.road([(0, 0), (100, 0)], "hazmat=no")
    sketch.road([(100, 0), (700, 0)])
    sketch.way(box(800, 20, 840, 60), "building=apartments")
    state = SimpleNamespace(
        search=[], query=[], requests=[], pauses=[], map=sketch.save(tmp_path / "map.osm").read_text()
    )

    class Handler(BaseHTTPRequestHandler):
        def answer(self, queue, good, question):
            state.requests.append((self.headers["User-Agent"], question))
            status, body, headers = queue.pop(0) if queue else (200, good, {})
            self.send_response(status)
            for header in ({"Content-Length": len(body.encode())} | headers).items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body.encode())

        def do_GET(self):
            self.answer(state.search, SEARCH_REPLY, self.path)

        def do_POST(self):
            form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.answer(state.query, state.map, form["data"][0])

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        for name in ("NOMINATIM", "OVERPASS"):
            monkeypatch.setenv(f"ROUTERISK_{name}_URL", f"http://127.0.0.1:{listener.server_port}")
        monkeypatch.setattr(time, "sleep", state.pauses.append)
        yield state
        listener.shutdown()
