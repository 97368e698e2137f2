"""`routerisk serve` holds up as a process under load, and its guards refuse what they should."""

import base64
import http.client
import json
import re
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager

import psutil
import pytest
from routerisk.api import guards
from routerisk.api.app import create_app
from routerisk.api.server import ServerOptions, add_guards
from werkzeug.test import Client

import routerisk
from routerisk.study import engine_of
from tests.helpers.drawing import Sketch

TRIP = {"from": "54.5,3.947", "to": "54.4843,4.0262", "load": [{"cargo": "UN1978"}]}
REQUESTS = [
    *(("routes", TRIP | {"objective": objective, "alternatives": 1}) for objective in ("risk", "cvar", "recommended")),
    *(("routes", TRIP | {"vehicle": {"height_m": 3 + step / 10}}) for step in range(8)),
    ("routes", TRIP | {"to": "54.48877,3.997"}),
    ("routes", {"load": 3}),
    ("routes/gpx", TRIP),
    ("hotspots?by=trans", None),
    ("inspect?lat=54.5&lon=4", None),
    ("segments/7", None),
    ("tiles/qra/13/4187/2610", None),
    ("batch", {"trips": [TRIP] * 3}),
    ("whatifs", {"changes": {"close": [{"road": "Market Place"}]}, "trips": [TRIP | {"trips_per_year": 9}]}),
]


@contextmanager
def service(folder, *flags):
    """Serve a study in a process of its own, and yield the process and its port."""
    command = [sys.executable, "-m", "routerisk", "serve", folder, "--port", "0", *flags]
    with (
        (folder.parent / "log").open("w") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as process,
    ):
        try:
            yield process, int(re.search(rb":(\d+)/", process.stdout.readline())[1])
        finally:
            process.terminate()


def send(port, path, body=None, **headers):
    """Send a request to the service, and return the connection. A relative path lies under /api/v1."""
    if not path.startswith("/"):
        path = f"/api/v1/{path}"
    headers["Content-Type"] = "application/json"
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
    if body:
        connection.request("POST", path, json.dumps(body), headers)
    else:
        connection.request("GET", path, headers=headers)
    return connection


def fetch(*request, **headers):
    """Send a request, and return the status and the body of its response."""
    with send(*request, **headers).getresponse() as response:
        return response.status, response.read()


@pytest.fixture
def folder(town_folder, tmp_path):
    return shutil.copytree(town_folder, tmp_path / "study")


def test_32_clients_get_the_answers_that_one_gets_and_a_rebuild_does_no_harm(folder):
    with service(folder) as (process, port):
        alone = [fetch(port, *request) for request in REQUESTS]
        assert {status for status, _ in alone} == {200, 400, 422}
        sketch = Sketch()
        sketch.road([(0, 0), (500, 0)])
        routerisk.build(sketch.save(folder.parent / "map.osm"), folder)
        memory = []
        with ThreadPoolExecutor(32) as clients:
            for _ in range(3):
                assert list(clients.map(lambda request: fetch(port, *request), REQUESTS * 10)) == alone * 10
                memory.append(psutil.Process(process.pid).memory_info().rss)
        assert memory[-1] < 1.1 * memory[0]
        assert fetch(port, "study", Host="example.org")[0] == 400
    log = (folder.parent / "log").read_text()
    assert re.search(r"Z 127\.0\.0\.1 GET /api/v1/inspect 200 \d+ ms\n", log)
    assert "Traceback" not in log


@pytest.mark.skipif(sys.platform != "linux", reason="it forks, and reads shared memory")
def test_workers_share_memory_are_replaced_and_finish_their_requests_on_sigterm(folder):
    with service(folder, "--workers", "2") as (process, port):
        assert fetch(port, *REQUESTS[0])[0] == 200
        parent = psutil.Process(process.pid)
        first = parent.children()[0]
        assert first.memory_full_info().uss < 0.4 * parent.memory_info().rss
        first.kill()
        first.wait(30)
        slow = {"trips": [TRIP | {"trips_per_year": 9}], "closures": 2}
        with send(port, "recommendations", slow, Accept="application/x-ndjson").getresponse() as response:
            workers = parent.children()
            process.send_signal(signal.SIGTERM)
            assert "answer" in json.loads(response.read().splitlines()[-1])
        assert (process.wait(30), len(workers)) == (0, 2)
        assert not any(worker.is_running() for worker in workers)


def test_analyses_cannot_starve_routes_and_are_refused_past_their_limit(town, monkeypatch):
    may_finish = threading.Event()
    started = threading.Semaphore(0)

    def held_batch(request, progress):
        started.release()
        assert may_finish.wait(60)
        return town.summary

    monkeypatch.setattr(engine_of(town), "batch", held_batch)
    app = add_guards(create_app(town), "127.0.0.1", ServerOptions())
    lane = guards.LANES["analyses"]

    def analyse():
        return Client(app).post("/api/v1/batch", json={"trips": [TRIP]}, buffered=True)

    with ThreadPoolExecutor(lane.max_admitted + 1) as clients:
        try:
            futures = [clients.submit(analyse) for _ in range(lane.max_admitted + 1)]
            wait(futures, timeout=60, return_when=FIRST_COMPLETED)
            assert all(started.acquire(timeout=60) for _ in range(lane.max_running))
            assert not started.acquire(blocking=False)
            assert Client(app).post("/api/v1/routes", json=TRIP, buffered=True).status_code == 200
            assert Client(app).get("/healthz").status_code == 200
        finally:
            may_finish.set()
    responses = [future.result() for future in futures]
    (refused,) = (response for response in responses if response.status_code != 200)
    assert (refused.status_code, refused.json["code"], refused.headers["Retry-After"]) == (503, "busy", "5")
    assert analyse().status_code == 200


def guarded_status(study, listening_host, options, path="/api/v1/study", **headers):
    """Return the status that a service on this host would answer with. No socket is opened."""
    app = add_guards(create_app(study), listening_host, options)
    return Client(app).get(path, headers=headers, buffered=True).status_code


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8000", 200),
        ("127.0.0.1", 200),
        ("[::1]:80", 200),
        ("Risk.example.org", 200),
        ("127.0.0.1.example.org", 400),
        ("", 400),
    ],
)
def test_only_loopback_and_the_allowed_hosts_are_served(town, host, status):
    assert guarded_status(town, "127.0.0.1", ServerOptions(hosts=["risk.example.org"]), Host=host) == status


@pytest.mark.parametrize(
    ("header", "status"),
    [
        ("Bearer s3cret", 200),
        (f"Basic {base64.b64encode(b'me:s3cret').decode()}", 200),
        ("Bearer wrong", 401),
        ("Basic é", 401),
        ("", 401),
    ],
)
def test_the_token_is_taken_as_a_bearer_token_or_a_password(town, header, status):
    assert guarded_status(town, "0.0.0.0", ServerOptions(token="s3cret"), Host="x", Authorization=header) == status


def test_only_the_health_check_needs_no_token(town):
    options = ServerOptions(token="s3cret")
    assert guarded_status(town, "0.0.0.0", options, "/healthz") == 200
    assert guarded_status(town, "0.0.0.0", options, "/") == 401


LONG_RING = [[4 + step / 1e7, 54.5] for step in range(20_000)] + [[4, 54.501], [4, 54.5]]


@pytest.mark.parametrize(
    ("path", "body", "status", "limit"),
    [
        ("routes", " " * 9_000_000, 413, "8 MB"),
        ("sites", '{"areas":' * 100_000, 400, "200 deep"),
        ("routes", '{"max_detour": NaN}', 400, "JSON object"),
        ("routes", TRIP | {"via": ["54.5,4"] * 21}, 400, "at most 20"),
        ("routes", TRIP | {"alternatives": 6}, 400, "equal to 5"),
        ("batch", {"trips": [{}] * 10_001}, 400, "at most 10000"),
        ("recommendations", {"trips": [{}] * 2001}, 400, "at most 2000"),
        ("sites", {"study": True, "areas": {"type": "Polygon", "coordinates": [LONG_RING]}}, 400, "20,000"),
        ("sites", {"indoor": {"distance_m": 30, "depth_m": 1e-300}}, 400, "depth_m: input should be greater"),
        ("recommendations", {"closures": 21}, 400, "equal to 20"),
        ("recommendations", {"time_limit_s": 3601}, 400, "equal to 3600"),
        ("scores", {"load": TRIP["load"], "tracks": [{"coordinates": [[4, 54.5]] * 100_001}]}, 400, "at most 100000"),
    ],
    ids=lambda value: str(value)[:20] if isinstance(value, str | int) else "",
)
def test_a_limit_is_named(town, path, body, status, limit):
    text = body if isinstance(body, str) else json.dumps(body)
    response = create_app(town).test_client().post(f"/api/v1/{path}", data=text, content_type="application/json")
    assert response.status_code == status, response.json
    assert limit in response.json["detail"]
