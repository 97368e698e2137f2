"""An event place's crowd is in the tail of the FN curve and in the worst case, and in no average of people."""

import geopandas
import numpy as np
import pytest
import shapely

import routerisk
from routerisk import InputError
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.numbers import approx

GROUNDS = box(250, 40, 350, 140)
HEADER = "name,lat,lon,people,hours_per_year"
OPTIONS = {"road_users": False, "nature": False}


def draw(stadium=""):
    sketch = Sketch()
    sketch.road([(0, 0), (600, 0), (2000, 0)])
    sketch.way(box(260, -60, 320, -20), "building=apartments")
    if stadium:
        sketch.way(GROUNDS, stadium)
    return sketch


def row(x, y, rest):
    lat, lon = at(x, y)
    return f"Fair,{lat},{lon},{rest}"


def counted(folder, crowd=0, **options):
    """Build the road with given people, among whom a crowd may always be."""
    sketch = draw()
    sketch.people(box(260, -60, 320, -20), indoor_day=100, indoor_night=100)
    if crowd:
        sketch.people(GROUNDS, outdoor_day=crowd, outdoor_night=crowd)
    return sketch.build(folder, options=OPTIONS | options)


def route_of(study, cargo="flammable-gas", **options):
    return study.route(at(0, 0), at(2000, 0), cargo, objective="fastest", **options).routes[0]


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """Return studies in which the grounds are never full, always full, and full for 2% of the time."""
    folder = tmp_path_factory.mktemp("events")
    outline = shapely.Polygon([at(*corner)[::-1] for corner in GROUNDS])
    columns = {"people": [5000], "hours_per_year": [175.2], "day_share": [10.5 / 24]}
    geopandas.GeoDataFrame(columns, geometry=[outline], crs=4326).to_file(folder / "events.gpkg")
    sometimes = counted(folder / "sometimes", events=folder / "events.gpkg")
    return counted(folder / "never"), counted(folder / "always", 5000), sometimes


@pytest.mark.parametrize("cargo", ["flammable-gas", "toxic-gas", "GF2"])
def test_the_risk_is_that_of_a_full_place_for_its_share_of_the_time(studies, cargo):
    never, always, sometimes = (route_of(study, cargo) for study in studies)
    expected = 0.98 * never.expected_fatalities + 0.02 * always.expected_fatalities
    assert sometimes.expected_fatalities == approx(expected, rel=0.01)
    assert sometimes.worst_case_fatalities == approx(always.worst_case_fatalities, rel=0.01)
    assert sometimes.people_exposed == approx(never.people_exposed)
    for level in (1, 10, 100, 1000):
        expected = 0.98 * never.fn_curve.at_least(level) + 0.02 * always.fn_curve.at_least(level)
        assert sometimes.fn_curve.at_least(level) == approx(expected, rel=0.05)


def test_a_crowd_is_in_no_headcount(studies):
    never, _, sometimes = (study.summary.people for study in studies)
    assert (sometimes.day, sometimes.night) == (never.day, never.night)
    assert [(place.people, place.origin) for place in sometimes.event_places] == [(5000, "user")]


def notices_of_site(study, grounds):
    outline = {"type": "Polygon", "coordinates": [[at(*corner)[::-1] for corner in grounds]]}
    area = {"type": "Feature", "geometry": outline, "properties": {"indoor_day": 20, "indoor_night": 20}}
    answer = study.site({"study": True, "areas": {"type": "FeatureCollection", "features": [area]}})
    return [notice.code for notice in answer.notices]


def test_a_site_on_an_event_place_is_told_where_the_crowd_counts(tmp_path):
    study = draw("leisure=stadium").build(tmp_path, flows="road,flammable-liquid\nway/1,1000", options=OPTIONS)
    assert "site_event_crowd_not_counted" in notices_of_site(study, box(300, 60, 400, 120))
    assert "site_event_crowd_not_counted" not in notices_of_site(study, box(500, 60, 600, 120))


def test_a_what_if_keeps_the_crowd(studies, tmp_path):
    lat, lon = at(300, -200)
    (tmp_path / "changes.toml").write_text(f"[[housing]]\nat = [{lat}, {lon}]\nresidents = 1\nradius_m = 20")
    studies[2].whatif(tmp_path / "changes.toml", save=tmp_path / "copy")
    changed = route_of(routerisk.open_study(tmp_path / "copy"))
    assert changed.expected_fatalities == approx(route_of(studies[2]).expected_fatalities, rel=0.01)


def test_a_mapped_stadium_keeps_its_crowd_whatever_the_hour(tmp_path):
    study = draw("building=stadium & name=Arena & capacity=12,000").build(tmp_path, options=OPTIONS)
    people = study.summary.people
    assert [(place.name, place.people, place.origin) for place in people.event_places] == [
        ("Arena", 12_000, "mapped capacity")
    ]
    assert people.day < people.residents + 50
    assert any("A stadium is full for 100 hours" in text for text in study.summary.assumptions)
    morning, noon = (route_of(study, depart=f"2027-03-01T{hour}:30") for hour in ("09", "12"))
    assert morning.worst_case_fatalities == approx(noon.worst_case_fatalities, rel=0.02)
    assert morning.worst_case_fatalities > 3000
    curve = morning.fn_curve
    assert np.diff([0, *curve.fatalities]) @ curve.frequency == approx(morning.expected_fatalities, rel=1e-4)


def check(tmp_path, events=None, stadium=""):
    path = None
    if events:
        path = tmp_path / "events.csv"
        path.write_text(events)
    return routerisk.check(draw(stadium).save(tmp_path / "map.osm"), events=path)


def test_what_was_read_says_that_the_stands_are_empty(tmp_path):
    read = check(tmp_path, stadium="building=stadium").inputs["network"].read
    assert "Stands are empty between events, which takes off 283 by day and 57 by night." in read


def test_a_crowd_may_be_written_with_its_thousands_grouped(tmp_path):
    answer = check(tmp_path, f"{HEADER}\n{row(300, 90, '8.000,50')}")
    assert answer.inputs["events"].read == ["Event places: Fair (8,000 for 50 h a year)."]


def test_a_capacity_that_cannot_be_believed_is_named(tmp_path):
    answer = check(tmp_path, stadium="leisure=stadium & capacity=900000")
    assert "event_capacity_doubted" in [notice.code for notice in answer.notices]
    assert answer.inputs["network"].read[-1] == "Event places: a stadium (500 for 100 h a year)."


def test_a_users_point_takes_the_place_of_a_mapped_stadium(tmp_path):
    answer = check(tmp_path, f"{HEADER}\n{row(300, 90, '7000,8760')}", "leisure=stadium")
    assert answer.inputs["events"].read == ["Event places: Fair (7,000 for 8,760 h a year)."]
    assert check(tmp_path, f"{HEADER}\n{row(300, 90, '0,0')}", "leisure=stadium").inputs["events"].read == []


@pytest.mark.parametrize(
    ("events", "message"),
    [
        (f"{HEADER}\n{row(0, 90, '100,9000')}", "row 2.*a year has 8,760 hours"),
        (f"{HEADER},day_share\n{row(0, 90, '100,5000,1')}", "5,000 hours by day, and a year has 3,832"),
        (f"{HEADER}\n{row(0, 90, '-5,10')}", 'column "people"'),
        (f"{HEADER}\n{row(0, 90, '5000000,10')}", "too many"),
        (f"{HEADER}\nFair,7,50,100,10", "far from the map"),
        (f"{HEADER}\nFair,700,50,100,10", "far from the map"),
        (f"name,lat,lon,people\n{row(0, 90, '100')}", 'no column "hours_per_year"'),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, events, message):
    with pytest.raises(InputError, match=f"events.csv.*{message}"):
        check(tmp_path, events)
