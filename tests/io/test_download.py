"""These tests download from a stand-in for Nominatim and Overpass on loopback."""

import json
import re
import socket

import pytest
import shapely

import routerisk
from routerisk import InputError, NoRouteError
from routerisk.io import download
from routerisk.io.geocoding import find_area
from tests.helpers.drawing import at
from tests.helpers.map_servers import AREA, BOX, PLACE, map_servers
from tests.helpers.numbers import approx

POINT = PLACE | {
    "display_name": "Aelburg station",
    "importance": 2,
    "geojson": {"type": "Point", "coordinates": [7, 50]},
}


@pytest.fixture
def server(tmp_path, monkeypatch):
    with map_servers(tmp_path, monkeypatch) as state:
        yield state


def test_a_place_is_downloaded_once_with_its_bans_and_a_margin(server, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTERISK_CONTACT", "risk@example.org")
    answer = cli("build", "--place", "Aelburg", "-o", tmp_path / "study", "--json").json
    assert answer["inputs"]["network"]["read"][0].startswith("Aelburg, Nowhere, with a margin of 1,000 m")
    assert answer["people"]["night"] > 0
    assert not any("where the data ends" in warning for warning in answer["warnings"])
    with pytest.raises(NoRouteError, match="hazmat=no"):
        routerisk.open_study(tmp_path / "study").route(at(-590, 0), at(690, 0), "3")
    (agent, search), (second_agent, query) = server.requests
    assert agent == second_agent == f"routerisk/{routerisk.__version__} (risk@example.org)"
    assert "q=Aelburg" in search
    assert server.pauses == [1]
    assert set(re.findall(r"\(([\d.,]+)\)", query)) == {"49.98602,6.97602,50.01398,7.02398"}

    routerisk.check(None, place=" aelburg ")
    assert len(server.requests) == 2
    routerisk.check(None, place="Aelburg", refresh=True)
    assert len(server.requests) == 4


def test_the_most_important_area_is_taken_and_points_are_passed_over(server):
    hamlet = AREA | {"display_name": "Aelburg, Elsewhere", "importance": 0.1}
    server.search = [(200, json.dumps([hamlet, POINT, AREA]), {})]
    assert routerisk.check(None, place="Aelburg").inputs["network"].read[0].startswith("Aelburg, Nowhere")


TOWN = POINT | {"display_name": "Aelburg, Nowhere", "class": "place", "type": "town", "importance": 0.3}


@pytest.mark.parametrize("key", ["building", "amenity", "landuse"])
def test_a_town_that_is_mapped_as_a_point_beats_a_building_of_its_name(server, key):
    house = shapely.geometry.mapping(shapely.box(8, 51, 8.001, 51.001))
    server.search = [(200, json.dumps([AREA | {"class": key, "type": "yes", "geojson": house}, TOWN]), {})]
    area = find_area("Aelburg", refresh=False, progress=lambda *_: None)
    assert area.name == "Aelburg, Nowhere (mapped as a point, so taken as a square of 8 km)"
    assert area.box == approx((6.9441, 49.9641, 7.0559, 50.0359), abs=1e-4)


def test_a_point_takes_the_outline_of_its_own_municipality(server):
    municipality = AREA | {"class": "boundary", "type": "administrative", "importance": 0.2}
    server.search = [(200, json.dumps([TOWN, municipality]), {})]
    assert find_area("Aelburg", refresh=False, progress=lambda *_: None).box == BOX


def test_a_query_that_timed_out_is_not_sent_again(server, monkeypatch):
    remark = '<remark> runtime error: Query timed out in "recurse" at line 1 after 181 seconds. </remark></osm>'
    server.query = [(200, server.map.replace("</osm>", remark), {}), (504, "", {})]
    monkeypatch.setattr(download, "_LONGEST_QUEUE_S", 0)
    for sent in (1, 2):
        with pytest.raises(InputError, match=r"timed out.*smaller area.*extract"):
            routerisk.check(None, bbox=BOX)
        assert len(server.requests) == sent


def test_a_query_that_gets_no_reply_is_not_sent_again(server, monkeypatch):
    monkeypatch.setattr(download, "_READ_TIMEOUT_S", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("ROUTERISK_OVERPASS_URL", f"http://127.0.0.1:{silent.getsockname()[1]}")
        with pytest.raises(InputError, match=r"timed out.*smaller area"):
            routerisk.check(None, bbox=BOX)
    assert not server.pauses


def test_busy_servers_are_waited_for(server):
    server.search = [(429, "", {})]
    server.query = [(429, "", {"Retry-After": 100}), (504, "", {})]
    routerisk.check(None, place="Aelburg")
    assert server.pauses == [1, 30, 1, 100, 60]


@pytest.mark.parametrize("fault", ["remark", "no end", "broken off", "web page"])
def test_a_reply_that_is_cut_short_is_never_used(server, tmp_path, fault):
    remark = "<remark> runtime error: open64: Dispatcher_Client::request_read_and_idx::timeout. </remark></osm>"
    faulty_replies = {
        "remark": (200, server.map.replace("</osm>", remark), {}),
        "no end": (200, server.map.removesuffix("</osm>"), {}),
        "broken off": (200, server.map, {"Content-Length": 10**6}),
        "web page": (200, "<html>The server is probably too busy.</html>", {}),
    }
    server.query = 4 * [faulty_replies[fault]]
    with pytest.raises(InputError, match=r"failed on try 4.*extract"):
        routerisk.check(None, bbox=BOX)
    assert server.pauses == [30, 60, 90]
    assert not list((tmp_path / "cache").iterdir())
    assert "1.3 km of road" in " ".join(routerisk.check(None, bbox=BOX).inputs["network"].read)


@pytest.mark.parametrize(
    ("search", "query", "message"),
    [
        ([(200, "[]", {})], [], 'No area is called "Aelburg"'),
        ([(200, json.dumps([POINT]), {})], [], 'No area is called "Aelburg"'),
        ([(200, "{}", {})] * 4, [], "cut short"),
        ([], [(200, "<osm><node</osm>", {})], "no OpenStreetMap data"),
        ([], [(200, f"<osm>{'<note/>' * 2000}<remark>&quot;x&quot; ran out of memory</remark>", {})], '"x" ran out'),
        ([(403, "", {})], [], "refused, with status 403"),
        ([(429, "", {})] * 4, [], "failed on try 4"),
        ([(200, "[{", {})] * 4, [], "cut short"),
        ([], [(429, "", {"Retry-After": 86400})], "failed on try 1"),
        ([], [(200, "<osm><remark>runtime error: Query run out of memory</remark></osm>", {})], "too dense"),
    ],
)
def test_refusals(server, search, query, message):
    server.search = list(search)
    server.query = list(query)
    with pytest.raises(InputError, match=message):
        routerisk.check(None, place="Aelburg")


def test_a_country_or_a_faulty_box_is_refused_unasked(server, cli):
    assert "limit is 2,500" in cli("check", "--bbox", "3,50,7,54").err
    assert "west, south, east, north" in cli("check", "--bbox", "7,50,6,51").err
    assert not server.requests


def test_with_no_network_it_says_how_to_use_an_extract(cli, monkeypatch, tmp_path):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        monkeypatch.setenv("ROUTERISK_NOMINATIM_URL", f"http://127.0.0.1:{not_listening.getsockname()[1]}")
        run = cli("build", "--place", "Aelburg", "-o", tmp_path / "study")
    assert run.status == 2
    assert re.search(r"cannot be reached.*\.osm\.pbf", run.err)
