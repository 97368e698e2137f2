"""Any request's work stops when its client hangs up, and the service answers the next one as usual."""

import threading
from contextlib import closing
from http.client import HTTPConnection

import pytest
from routerisk.api.app import create_app
from routerisk.api.server import _serve, listen
from routerisk.api.streaming import _progress_lines, stop_when_client_leaves

from routerisk.compute.stopping import Abandoned, stop_if_abandoned
from tests.helpers.sites import SITE

LOAD = [{"cargo": "UN1203"}]
WEST = {"lat": 54.5, "lon": 3.947}
DOCKS = {"lat": 54.4843, "lon": 4.0262}
TRIP = {"from": WEST, "to": DOCKS, "load": LOAD}
CLIENT_LEFT = 499
PATIENCE_S = 60
REQUESTS = {
    "routes": {"json": TRIP},
    "rounds": {"json": {"depot": WEST, "load": LOAD, "stops": [{"name": "Docks", "at": DOCKS}]}},
    "best-hour": {"json": {"trip": TRIP | {"depart": "2027-03-01T06:00"}}},
    "batch": {"json": {"trips": [TRIP]}},
    "modes": {"json": {"from": WEST, "to": DOCKS, "cargo": {"cargo": "UN1978"}, "tonnes_per_year": 1000}},
    "sites": {"json": SITE},
    "scores": {"json": {"load": LOAD, "tracks": [{"coordinates": [[3.95, 54.5], [3.96, 54.5]]}]}},
    "whatifs": {"json": {"changes": {"close": [{"road": "Market Place"}]}}},
    "tables/places?name=places.csv": {"data": "name,lat,lon\nDepot,54.5,3.947\nDocks,54.4843,4.0262"},
    "export/gpkg": {"method": "GET"},
    "hotspots/html": {"method": "GET"},
    "segments/0?cargo=LT2": {"method": "GET"},  # The build did not score this cargo.
}


@pytest.fixture(scope="module")
def client(town):
    return create_app(town).test_client()


def ask(client, path, has_hung_up):
    options = {"method": "POST"} | REQUESTS[path]
    return client.open(f"/api/v1/{path}", environ_overrides={"waitress.client_disconnected": has_hung_up}, **options)


@pytest.mark.parametrize("path", REQUESTS)
def test_the_work_stops_at_the_first_look_after_the_client_has_gone(client, path):
    looks = []

    def has_hung_up():
        looks.append(path)
        return True

    assert ask(client, path, has_hung_up).status_code == CLIENT_LEFT
    assert len(looks) == 1


def test_a_route_that_is_stopped_halfway_leaves_the_next_one_unchanged(client):
    expected = ask(client, "routes", lambda: False).json
    looks = iter([False, True])
    assert ask(client, "routes", lambda: next(looks)).status_code == CLIENT_LEFT
    assert ask(client, "routes", lambda: False).json == expected


def test_streamed_work_stops_when_its_lines_are_closed_though_it_reports_no_progress():
    was_stopped = threading.Event()

    def work(_):
        try:
            while not was_stopped.wait(0.01):
                stop_if_abandoned()
        except Abandoned:
            was_stopped.set()
            raise

    lines = _progress_lines(work, "plain")
    next(lines)
    lines.close()
    assert was_stopped.is_set()


def test_a_real_hang_up_is_seen_while_other_requests_get_threads_of_their_own():
    has_started = threading.Event()
    was_stopped = threading.Event()
    must_stop = threading.Event()

    def app(environ, start_response):
        if environ["PATH_INFO"] == "/endless":
            has_started.set()
            try:
                while not must_stop.wait(0.01):
                    stop_if_abandoned()
            finally:
                was_stopped.set()
        start_response("200 OK", [])
        return [b"answer"]

    with listen("127.0.0.1", 0) as listener:
        address = listener.getsockname()
        server = threading.Thread(target=_serve, args=(stop_when_client_leaves(app), listener, False, must_stop.is_set))
        server.start()
        try:
            with closing(HTTPConnection(*address)) as leaving, closing(HTTPConnection(*address, PATIENCE_S)) as other:
                leaving.request("GET", "/endless")
                assert has_started.wait(PATIENCE_S)
                other.request("GET", "/")
                assert other.getresponse().read() == b"answer"
                assert not was_stopped.is_set()
            assert was_stopped.wait(PATIENCE_S)
        finally:
            must_stop.set()
            server.join()
