"""Vector tiles, footprints and the search by name agree with the map that was drawn."""

import math

import mapbox_vector_tile
import numpy as np
import pytest
import shapely

import routerisk
from routerisk import InputError
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.numbers import approx

TILE_UNITS = 4096
PIXEL_UNITS = 8


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    sketch = Sketch()
    sketch.road([(0, 0), (1000, 0)], "name=Ħal Straße & hazmat:explosive=no")
    sketch.way([(1000, 0), (1000, 600)], "highway=residential & name=Church Lane & oneway=yes")
    sketch.way([(20000, 0), (20000, 300)], "highway=residential & name=Church Lane")
    sketch.people(box(300, 20, 700, 120), indoor_day=200, indoor_night=800)
    flows = "road,flammable-gas,flammable-liquid\nway/1,1000,0"
    return sketch.build(tmp_path_factory.mktemp("tiles"), flows, weather="direction_from_deg,frequency\n270,1")


def drawn_at(study, layer, xy, z=15, **filters):
    """Return the properties of each feature that lies within a pixel of a point."""
    lat, lon = at(*xy)
    mercator_y = math.asinh(math.tan(math.radians(lat)))
    x = 2**z * (0.5 + lon / 360)
    y = 2**z * (0.5 - mercator_y / (2 * math.pi))
    content = study.tile(layer, z, int(x), int(y), **filters)
    layers = mapbox_vector_tile.decode(content, default_options={"y_coord_down": True})
    if layer not in layers:
        return []
    point = shapely.Point(x % 1 * TILE_UNITS, y % 1 * TILE_UNITS)
    return [
        feature["properties"]
        for feature in layers[layer]["features"]
        if shapely.geometry.shape(feature["geometry"]).distance(point) <= PIXEL_UNITS
    ]


@pytest.mark.parametrize("z", [12, 15, 18])
def test_a_line_lies_where_it_was_drawn_with_its_segments_risk(study, z):
    risk = study.inspect(*at(450, 0)).segment.expected_fatalities_per_km_year
    (line,) = drawn_at(study, "qra", (450, 0), z)
    assert 0.3 * risk <= line["value"] <= risk
    assert drawn_at(study, "qra", (450, 60), z) == []


def test_a_cargo_filters_the_risks_and_the_bans(study):
    assert drawn_at(study, "qra", (450, 0), cargo="UN1978") == drawn_at(study, "qra", (450, 0))
    assert drawn_at(study, "qra", (450, 0), cargo="flammable-liquid") == []
    assert drawn_at(study, "trans", (450, 0), cargo="flammable-liquid") == []
    ban = {"effect": "closed", "rule": "hazmat:explosive=no", "sign": "no explosive or flammable goods"}
    assert drawn_at(study, "bans", (450, 0)) == [ban]
    assert drawn_at(study, "bans", (450, 0), cargo="toxic-gas") == []
    assert drawn_at(study, "bans", (1000, 300)) == []


def test_detail_follows_the_zoom(study):
    assert len(drawn_at(study, "lines", (1000, 500), z=9)) == 0
    assert len(drawn_at(study, "lines", (1000, 500), z=14)) == 1
    assert drawn_at(study, "lines", (450, 0), z=0) == []
    assert study.tile("people-day", 5, 0, 0) == b""
    with pytest.raises(InputError, match="under 4"):
        study.tile("qra", 2, 4, 0)


def test_people_and_contours_lie_where_they_should(study):
    assert drawn_at(study, "people-day", (510, 70)) == [{"value": 30}]
    assert drawn_at(study, "people-night", (510, 70)) == [{"value": 100}]
    assert drawn_at(study, "people-night", (510, -70)) == []
    risk = study.inspect(*at(500, 30)).individual_risk_per_year
    highest_contour = max(contour["individual_risk_per_year"] for contour in drawn_at(study, "contours", (500, 30)))
    assert risk / 10 < highest_contour <= risk


@pytest.mark.parametrize(("wind_from_deg", "downwind_xy"), [(None, (200, 0)), (0, (0, -200))])
def test_a_footprint_lies_downwind_and_reaches_as_far_as_its_effect(study, wind_from_deg, downwind_xy):
    segment = study.inspect(*at(450, 0)).segment
    effects = routerisk.effects("rbm2", "toxic-continuous").effects
    (effect,) = [effect for effect in effects if effect.weather_class == "D5"]
    widest = study.footprint(segment.id, "toxic-continuous", wind_from_deg=wind_from_deg).zones[0]
    assert widest.reach_m == approx(effect.one_percent_m, rel=0.02)
    area = shapely.geometry.shape(widest.geometry.model_dump())
    middle_lonlat = np.mean(segment.geometry.coordinates, axis=0)
    step_lonlat = np.subtract(at(*downwind_xy), at(0, 0))[::-1]
    assert area.contains(shapely.Point(middle_lonlat + step_lonlat))
    assert not area.contains(shapely.Point(middle_lonlat - step_lonlat))


def test_a_footprint_is_of_a_scenario_that_the_segment_has(town, study):
    with pytest.raises(InputError, match='Did you mean "bleve"'):
        study.footprint(study.inspect(*at(450, 0)).segment.id, "blev")
    pipe_id = town.hotspots(1, mode="pipeline").hotspots[0].segment_id
    assert town.footprint(pipe_id, town.segment(pipe_id).scenarios[0].scenario).zones


def test_a_search_ignores_accents_and_tells_namesakes_apart(study):
    assert [match.name for match in study.search("hal strasse").matches] == ["Ħal Straße"]
    longitudes = sorted(match.lon for match in study.search("CHURCH").matches)
    # A match lies at the middle of a segment, so it may be a few metres from that of the lane.
    assert longitudes == approx([at(1000, 300)[1], at(20000, 150)[1]], abs=1e-4)
    assert study.search("?").matches == []


def test_a_search_finds_no_unnamed_road_and_says_when_there_are_more_matches(town):
    assert town.search("unnamed").matches == []
    answer = town.search("e")
    assert len(answer.matches) == 12
    assert [notice.code for notice in answer.notices] == ["more_matches"]


def test_a_streets_name_is_one_point_a_tile_turned_along_it(study):
    assert [(one["name"], one["angle"]) for one in drawn_at(study, "labels", (500, 0), z=13)] == [("Ħal Straße", 0)]
