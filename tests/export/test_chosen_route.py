"""A file or a report holds the route that was chosen, and only that, unless all are asked for."""

import json

import geopandas
import gpxpy
import pytest

import routerisk
from api.app import create_app
from routerisk.errors import InputError
from tests.helpers.drawing import at
from tests.helpers.reports import parse_html
from tests.helpers.tracks import follows
from tests.helpers.two_ways import beside, build, two_ways


@pytest.fixture(scope="module")
def answer(town, trip):
    answer = town.route(*trip, "UN1203", alternatives=2)
    assert len(answer.routes) == 3
    return answer


@pytest.fixture(scope="module")
def past_a_tunnel(tmp_path_factory):
    """Return a study and a trip whose fastest route takes a long tunnel of no known category."""
    sketch = two_ways(direct="tunnel=yes & name=Deep Way")
    beside(sketch, 2000, 10)
    study = build(sketch, tmp_path_factory.mktemp("tunnel"))
    return study, study.route(at(-400, 0), at(4400, 0), "UN1203")


def lines_of(gpx_text):
    return {
        track.name: [[point.longitude, point.latitude] for point in track.segments[0].points]
        for track in gpxpy.parse(gpx_text).tracks
    }


def is_line_of(line, route):
    return follows(line, route.geometry.coordinates)


def test_a_file_holds_only_the_best_unless_all_are_asked_for(answer, tmp_path):
    for ending in ("kml", "geojson"):
        file = tmp_path / f"route.{ending}"
        routerisk.export_routes(answer, file)
        assert len(geopandas.read_file(file)) == 1
        routerisk.export_routes(answer, file, route="all")
        assert len(geopandas.read_file(file)) == 3 + (answer.fastest not in answer.routes)


def test_each_interface_writes_the_chosen_route(cli, town, town_folder, trip, answer, tmp_path):
    file = tmp_path / "route.gpx"
    ends = ["--from", trip[0], "--to", trip[1], "--cargo", "UN1203", "--alternatives", 2]
    assert cli("route", town_folder, *ends, "-o", file, "--route", "alternative-2").status == 0
    body = {"from": trip[0], "to": trip[1], "load": [{"cargo": "UN1203"}], "alternatives": 2}
    served = create_app(town).test_client().post("/api/v1/routes/gpx?route=alternative-2", json=body).text
    for text in (file.read_text(encoding="utf-8"), served):
        lines = lines_of(text)
        assert list(lines) == ["alternative 2"]
        assert is_line_of(lines["alternative 2"], answer.routes[2])


def test_a_route_that_the_answer_lacks_is_refused_with_those_that_it_has(answer, tmp_path):
    with pytest.raises(InputError, match="Give best, alternative-1, alternative-2, fastest or all"):
        routerisk.export_routes(answer, tmp_path / "route.gpx", route="alternative-3")
    assert not list(tmp_path.iterdir())


def test_a_report_is_of_the_chosen_route(town, answer, tmp_path):
    file = tmp_path / "route.html"
    routerisk.write_report(answer, file, study=town, route="alternative-1")
    text = parse_html(file).text
    assert f"{answer.routes[1].length_m / 1000:.2f}" in text
    assert "Alternative 1, road by road" in text
    assert "Recommended" not in text
    assert "Alternative 2" not in text
    assert "Take the route" not in text
    routerisk.write_report(answer, file, study=town, route="all")
    assert "Recommended, road by road" in parse_html(file).text
    assert "Alternative 2" in parse_html(file).text


@pytest.mark.parametrize(("route", "is_warned"), [("best", False), ("fastest", True), ("all", True)])
def test_a_file_has_the_warnings_of_its_own_route(past_a_tunnel, tmp_path, route, is_warned):
    _, answer = past_a_tunnel
    routerisk.export_routes(answer, tmp_path / "route.geojson", route=route)
    notices = json.loads((tmp_path / "route.geojson").read_text(encoding="utf-8"))["about"]["notices"]
    assert ("tunnel_category_unmapped" in [notice["code"] for notice in notices]) == is_warned
