"""Losers and gainers are counted where they live, and everything in a decision is named by its streets."""

import geopandas
import pytest
import shapely

import routerisk
from routerisk import InputError, OffNetworkError
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.link_tables import study_of_rows
from tests.helpers.numbers import approx

CLOSE = {"close": [{"road": "High Street"}]}
FLOWS = "road,flammable-gas\nWest,2000\nHigh Street,2000\nEast,2000\nBack Lane,200"
# Each house is its middle and its residents. The last is out of reach.
HOUSES = [
    *(((x, -25), 100) for x in (300, 500, 700)),
    *(((x, y), 7) for x in (300, 500, 700) for y in (425, 480)),
    ((500, 3000), 50),
]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    sketch = Sketch()
    sketch.road([(-500, 0), (0, 0)], "name=West")
    sketch.road([(0, 0), (200, 0), (800, 0), (1000, 0)], "name=High Street")
    sketch.road([(1000, 0), (1500, 0)], "name=East")
    sketch.road([(0, 0), (0, 400), (1000, 400), (1000, 0)], "name=Back Lane")
    sketch.road([(200, 0), (200, -300)], "name=Mill Road")
    sketch.road([(800, 0), (800, -300)], "name=Kiln Road")
    sketch.node((500, 100), "place=town & name=Marlow")
    for (x, y), residents in HOUSES:
        sketch.people(box(x - 3, y - 3, x + 3, y + 3), residents / 2, residents)
    return sketch.build(tmp_path_factory.mktemp("marlow"), FLOWS, {"modes": ["road"], "nature": False})


@pytest.fixture(scope="module")
def answer(study):
    outline = {"type": "Polygon", "coordinates": [[at(*corner)[::-1] for corner in box(-600, -400, 1600, 3100)]]}
    town = {"type": "Feature", "properties": {"name": "All Marlow"}, "geometry": outline}
    return study.whatif(CLOSE, districts={"type": "FeatureCollection", "features": [town]})


def test_the_count_equals_a_sum_over_the_houses_although_their_district_gains(study, answer, tmp_path):
    study.whatif(CLOSE, save=tmp_path / "after")
    after = routerisk.open_study(tmp_path / "after")
    risks = [
        (residents, *(side.inspect(*at(*xy)).individual_risk_per_year for side in (study, after)))
        for xy, residents in HOUSES[:-1]
    ]
    losing = [(residents, old, new) for residents, old, new in risks if new - old > max(0.01 * old, 1e-10)]
    gaining = [residents for residents, old, new in risks if old - new > max(0.01 * old, 1e-10)]
    losers = answer.losers_and_gainers.losers
    assert losers.people.night == approx(sum(residents for residents, _, _ in losing)) == 42
    assert losers.people.day == approx(21)
    assert answer.losers_and_gainers.gainers.people.night == approx(sum(gaining)) == 300
    assert losers.most_times == approx(max(new / old for _, old, new in losing), rel=0.03)
    assert losers.highest_risk_after == approx(max(new for _, _, new in losing), rel=0.05)
    assert [district.trend for district in answer.districts] == ["falls"]
    assert "rises for about 42 residents (21 people by day), along Back Lane in Marlow" in answer.summary


def test_the_losers_are_drawn_and_exported_where_they_live(study, answer, tmp_path):
    (street,) = answer.losers_and_gainers.losers.streets
    assert (street.street, street.town) == ("Back Lane", "Marlow")
    land = shapely.from_geojson(street.geometry.model_dump_json())
    assert land.is_valid
    assert [land.intersects(shapely.Point(at(*xy)[::-1])) for xy, _ in HOUSES] == [count == 7 for _, count in HOUSES]
    study.export_decision(answer, tmp_path / "losers.geojson", layer="losers")
    assert geopandas.read_file(tmp_path / "losers.geojson")["people_night"].tolist() == approx([42])


def test_where_everyone_gains_nobody_is_said_to_lose(study):
    people = study.whatif({"grow": [{"factor": 0.5}]}).losers_and_gainers
    assert people.losers.streets == []
    assert people.gainers.people.night == approx(342)
    assert people.gainers.most_times == approx(2, rel=1e-3)
    assert people.summary.startswith("Nobody")


def test_trips_and_reroutes_are_named_by_their_ends(study, answer, tmp_path):
    assert [reroute.name for reroute in answer.reroutes] == [
        "flammable-gas from West, Marlow to East, Marlow, both ways"
    ]
    ends = '"{},{}","{},{}"'.format(*at(-400, 0), *at(1400, 0))
    rows = [f",{ends},UN1978,5", f",{ends},UN1203,5", f"T7,{ends},UN1203,5", f"Milk run,{ends},UN1203,5"]
    (tmp_path / "trips.csv").write_text("\n".join(["trip,from,to,cargo,trips_per_year", *rows]))
    with_trips = study.whatif(CLOSE, tmp_path / "trips.csv")
    by_ends = "West, Marlow to East, Marlow"
    names = [f"{by_ends}, with UN1978", f"{by_ends}, with UN1203", f"{by_ends} (T7)", "Milk run"]
    assert [trip.trip for trip in with_trips.trips] == [reroute.name for reroute in with_trips.reroutes] == names
    assert "risk from these trips rises" in with_trips.losers_and_gainers.summary


def test_changes_take_named_places(study):
    changes = {
        "close": [{"road": "High Street", "between": ["Mill Road", "Kiln Road"]}],
        "housing": [{"at": "Meadow", "radius_m": 20, "residents": 10}],
    }
    housing, closure = study.whatif(changes, places={"Meadow": at(500, 900)}).changes
    assert closure.description.startswith("Close 600 m of High Street in Marlow")
    assert shapely.from_geojson(housing.geometry.model_dump_json()).contains(shapely.Point(at(500, 900)[::-1]))
    with pytest.raises(InputError, match=r'close 1, at: "Mill Raod" is not on the map.*Mill Road'):
        study.whatif({"close": [{"at": "Mill Raod"}]})
    with pytest.raises(OffNetworkError, match='"Moor" lies 9 km from East'):
        study.whatif({"close": [{"road": "East", "at": "Moor"}]}, places={"Moor": at(1200, 9000)})


def test_the_federal_limit_runs_from_the_most_direct_route(tmp_path):
    """Today's route is the fastest, at 12 km. The new one adds 2 km to that, but 4 km to the most direct, of 10."""
    rows = ["0,1,12,90,1e-6,100", "0,2,7,80,5e-7,80", "2,1,7,80,5e-7,80", "0,3,5,20,5e-7,500", "3,1,5,20,5e-7,500"]
    trips = [{"from": "0", "to": "1", "cargo": "3", "trips_per_year": 10}]
    (reroute,) = study_of_rows(tmp_path, rows).whatif({"close": [{"segments": 0}]}, trips).reroutes
    assert (reroute.ratio, reroute.added_km, reroute.deviation_km, reroute.allowed_km) == approx((1.25, 2, 4, 2.5))
    assert not reroute.passes


def test_every_reroute_is_counted(tmp_path):
    sketch = Sketch()
    count = 35
    for number in range(count):
        y = 300 * number
        sketch.road([(0, y), (200, y)], f"name=Street {number} & ref=S")
        sketch.road([(0, y), (100, y + 60), (200, y)], f"name=Bend {number}")
    sketch.people(box(0, -50, 200, -20), 10, 10)
    study = sketch.build(tmp_path, "road,flammable-liquid\nS,100", {"modes": ["road"], "nature": False})
    assert len(study.whatif({"close": [{"road": "S"}]}).reroutes) == count
