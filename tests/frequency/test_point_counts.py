"""Traffic that was counted at points reaches the right roads, in its latest year and in both directions."""

import json

import pytest

from routerisk import InputError
from routerisk.builder.given_traffic import with_traffic_of_flows
from routerisk.builder.parsed_map import parse_map
from routerisk.frequency.flows import read_flows
from routerisk.frequency.traffic import TransportCounter
from routerisk.parameters import Parameters
from routerisk.schemas.inputs import TrafficSettings
from tests.helpers.drawing import Sketch, at
from tests.helpers.numbers import approx

PARAMETERS = Parameters()
HEADER = "count_point_id,year,direction_of_travel,road_name,latitude,longitude,LGVs,all_HGVs,all_motor_vehicles"


@pytest.fixture(scope="module")
def networks(tmp_path_factory):
    sketch = Sketch()
    for start in range(0, 4000, 1000):  # These are ways 1 to 4.
        sketch.road([(start, 0), (start + 1000, 0)], "highway=primary & ref=A1(M)")
    sketch.road([(0, 0), (0, 20), (900, 20)], "highway=residential & name=High Street")
    sketch.road([(4000, 0), (4000, 900)], "highway=residential & name=High Street")
    sketch.road([(0, 1000), (2000, 1000)], "highway=trunk & ref=A2 & oneway=yes")
    sketch.road([(2000, 1020), (0, 1020)], "highway=trunk & ref=A2 & oneway=yes")
    sketch.road([(2000, 1020), (2000, 1300)], "highway=trunk_link & ref=A2 & oneway=yes")
    path = sketch.save(tmp_path_factory.mktemp("counts") / "map.osm")
    return parse_map(path, PARAMETERS, lambda *_: None, ["road"], None).networks


def row(point, year, direction, road, xy, heavy):
    lat, lon = at(*xy)
    return f"{point},{year},{direction},{road},{lat},{lon},7,{heavy},{10 * heavy}"


def heavy_by_way(networks, path):
    """Return the heavy vehicles a day on each way that has any, and the counter with what it has to say."""
    counter = TransportCounter(PARAMETERS, TrafficSettings(dangerous_share=0.1, mix={"flammable-gas": 1}))
    links = networks["road"].links
    flows = read_flows(path, {"road": links}, counter, skip_unmatched=False)["road"].sum(axis=0)
    ways = links.way_id[links.way].tolist()
    return {way: round(flow / 36.5) for way, flow in zip(ways, flows, strict=True) if flow}, counter


@pytest.fixture
def read(networks, tmp_path):
    def from_rows(*rows, header=HEADER):
        (tmp_path / "counts.csv").write_text("\n".join([header, *rows]))
        return heavy_by_way(networks, tmp_path / "counts.csv")

    return from_rows


def test_the_latest_count_holds_halfway_to_the_next_point(read):
    heavy, counter = read(
        row(1, 2023, "", "A1M", (400, 15), 800),
        row(1, 2024, "", "A1M", (400, 15), 900),
        row(1, 2025, "", "A1M", (400, 15), 0),
        row(2, 2022, "", "A1M", (3400, 0), 300),
    )
    assert heavy == {1: 900, 2: 900, 3: 300, 4: 300}
    assert "Each point's latest year is taken: from 2022 to 2024." in counter.read
    assert [notice.code for notice in counter.notices] == ["main_roads_uncounted"]


def test_directions_add_up_on_both_carriageways_and_not_on_slip_roads(read, networks, tmp_path):
    heavy, _ = read(row(1, 2024, "E", "A2", (500, 995), 400), row(1, 2024, "W", "A2", (500, 995), 500))
    assert heavy == {7: 900, 8: 900}
    roads = with_traffic_of_flows(tmp_path / "counts.csv", networks, PARAMETERS)[0]["road"]
    is_counted = roads.segments.traffic_is_given
    assert set(roads.links.way_id[roads.links.way[roads.segments.link[is_counted]]]) == {7, 8}
    assert roads.segments.vehicles_per_day[is_counted] == approx(4500)
    assert roads.segments.heavy_share[is_counted] == approx(0.1)


def test_a_row_for_both_directions_is_not_added_to_them(read):
    rows = [row(1, 2024, direction, "A2", (500, 995), heavy) for direction, heavy in (("E", 4), ("W", 5), ("C", 9))]
    assert read(*rows)[0] == {7: 9, 8: 9}


def test_one_direction_alone_is_doubled_with_a_notice(read):
    heavy, counter = read(row(1, 2024, "E", "A2", (500, 995), 400))
    assert heavy == {7: 800, 8: 800}
    assert "only one direction is counted in row 2 (A2)" in counter.notices[0].text


@pytest.mark.parametrize("road", ["High Street", "U"])
def test_a_street_keeps_its_count_from_its_namesake_and_from_the_main_road_beside_it(read, road):
    assert read(row(1, 2024, "", road, (500, 8), 30))[0] == {5: 30}


def test_points_that_are_not_used_are_accounted_for(read):
    heavy, counter = read(
        row(1, 2024, "", "A2", (-2000, 1000), 100),
        row(2, 2024, "", "A7", (500, 0), 200),
        row(3, 2024, "", "A1(M)", (90_000, 0), 300),
        "4,2024,,A2,NULL,,7,400,4000",
    )
    assert heavy == {7: 100, 8: 100}
    assert "Outside the map, and passed over: 1 point." in counter.read
    unplaced, unmatched = [notice.text for notice in counter.notices if notice.level == "serious"]
    assert "row 5" in unplaced
    assert "row 3 (A7)" in unmatched


def test_a_layer_of_points_may_count_a_cargo(networks, tmp_path):
    point = {"type": "Point", "coordinates": at(500, 1000)[::-1]}
    feature = {"type": "Feature", "geometry": point, "properties": {"road": "A2", "flammable-gas": 730}}
    (tmp_path / "counts.geojson").write_text(json.dumps(feature))
    assert heavy_by_way(networks, tmp_path / "counts.geojson")[0] == {7: 20, 8: 20}


@pytest.mark.parametrize(
    ("rows", "header", "message"),
    [
        ([row(1, 2024, "", "A2", (500, 995), 1), row(1, 2024, "", "A2", (500, 995), 2)], HEADER, "row 3: it counts"),
        ([row(1, 2024, "", "A2", (500, 995), 1)], HEADER.replace("LGVs", "hour"), "single hours"),
        (["A2,7,50,100"], "road,lat,lon,heavy_per_day", "no point on the map"),
        (["A8,50,7,100"], "road,lat,lon,heavy_per_day", "no point near a road of its name"),
        (["A2,50,7,100"], "road,lat,lon,lorries", "no counts at them"),
        (["A2,500,700,100"], "road,easting,northing,heavy_per_day", "no coordinate system"),
    ],
)
def test_a_refusal_gives_the_true_cause(read, rows, header, message):
    with pytest.raises(InputError, match=message):
        read(*rows, header=header)
