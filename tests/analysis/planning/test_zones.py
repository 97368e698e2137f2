"""Planning zones lie at their distances along the main routes alone, and each building is held to its class's limit."""

import json
import math

import mapbox_vector_tile
import pytest
import shapely
from routerisk.api.app import create_app

import routerisk
from routerisk import InputError
from routerisk.report.text.site_findings import finding_paragraphs
from tests.helpers.drawing import NEIGHBOURS_ALONE, Sketch, at, box
from tests.helpers.numbers import approx
from tests.helpers.sites import assess, feature, notice_codes

FIRE = "Fire attention area"
EXPLOSION = "Explosion attention area"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("zones")


@pytest.fixture(scope="module")
def study(folder):
    """A Dutch trunk road, 10 m wide, with a school beside it. A back street lies 1 km to the north."""
    sketch = Sketch()
    sketch.road([(-1000, 0), (1000, 0)], "highway=trunk & maxspeed=80 & width=10 & ref=N1")
    sketch.road([(-1000, 1000), (1000, 1000)], "highway=unclassified & width=6 & name=Back Lane")
    sketch.node((500, 20), "amenity=school & name=Near School")
    sketch.node((500, 990), "amenity=hospital & name=Far Hospital")
    flows = "road,flammable-gas\nN1,20000\nBack Lane,150"
    return sketch.build(folder, flows, NEIGHBOURS_ALONE | {"country": "NL", "nature": False})


def plan(*areas, **changes):
    return {"study": True, "areas": {"type": "FeatureCollection", "features": list(areas)}} | changes


def strip(south, north, **properties):
    return feature("Polygon", box(-50, south, 50, north), indoor_day=10, indoor_night=10, **properties)


def shares(answer):
    return {zone.name: zone.share_of_site for zone in answer.zones}


def test_a_site_takes_its_studys_criteria_and_lies_in_the_zones_by_its_distance_from_the_edge(study):
    answer = study.site(plan(strip(25, 225)))
    assert answer.judged_by.name == "netherlands"
    assert "explosion attention area (90% of the site)" in " ".join(finding_paragraphs(answer))
    assert shares(answer) == approx({FIRE: 10 / 200, EXPLOSION: 180 / 200}, rel=0.01)
    assert {"zone_routes_assumed", "criteria_caveat", "area_use_not_given"} <= set(notice_codes(answer))
    drawn = {
        part["properties"]["name"]: part for part in answer.map["features"] if part["properties"]["layer"] == "zone"
    }
    fire = shapely.geometry.shape(drawn[FIRE]["geometry"])
    assert [fire.contains(shapely.Point(at(0, y)[::-1])) for y in (34, 36)] == [True, False]


def test_a_back_street_has_no_attention_area_unless_it_is_named(study):
    beside = plan(strip(1010, 1030))
    assert shares(study.site(beside)) == {FIRE: 0, EXPLOSION: 0}
    named = {"planning": {"rules": {"netherlands": {"routes": {"named": ["back lane", "A99"]}}}}}
    answer = study.site(beside | {"parameters": named})
    assert shares(answer) == {FIRE: 1, EXPLOSION: 1}
    assert notice_codes(answer)[0] == "named_route_not_found"


def test_each_area_is_held_to_the_limit_of_its_class(study):
    areas = [strip(10, 20, use="industry"), strip(21, 30, use="Day care"), strip(400, 410, building_class="vulnerable")]
    answer = study.site(plan(*areas))
    assert [(area.building_class, area.zone, area.verdict) for area in answer.classes] == [
        ("limited", FIRE, "alarp"),
        ("very-vulnerable", FIRE, "intolerable"),
        ("vulnerable", None, "acceptable"),
    ]
    assert answer.classes[0].individual_risk_per_year == approx(answer.individual_risk.highest_per_year, rel=0.02)
    assert answer.individual_risk.verdict == "intolerable"
    assert "cannot be waived" in answer.zones[0].must_show
    industry_alone = study.site(plan(areas[0]))
    assert industry_alone.individual_risk.verdict == "alarp"
    assert "cannot be waived" not in industry_alone.zones[0].must_show


def test_swedish_zones_name_the_uses_that_do_not_belong():
    def unsuitable(land_use):
        return {zone.distance_m: zone.unsuitable for zone in assess(land_use=land_use).zones if zone.share_of_site}

    assert "Buildings" in unsuitable("housing")[75]
    assert unsuitable("industry") == {75: [], 150: []}
    with pytest.raises(InputError, match=r'land_use: "housng" is unknown. Did you mean "housing"'):
        assess(land_use="housng")


def test_a_network_has_zones_along_its_main_road_with_the_places_in_them(study, folder, cli):
    answer = study.zones()
    assert [(zone.name, zone.routes, zone.places) for zone in answer.zones] == [
        (FIRE, ["N1"], {"very-vulnerable": 1}),
        (EXPLOSION, ["N1"], {"very-vulnerable": 1}),
    ]
    assert answer.zones[1].area_km2 == approx(2 * 0.41 + math.pi * 0.205**2, rel=0.01)
    (school,) = answer.places
    assert (school.name, school.zone, school.distance_m, school.verdict) == ("Near School", FIRE, 15, "intolerable")
    exact = study.inspect(*at(500, 20)).individual_risk_per_year
    assert school.individual_risk_per_year == approx(exact, rel=0.1)
    assert "Near School" in cli("zones", folder / "study").out


def test_zones_are_exported_with_what_the_dutch_line_is_worth(study):
    zones = study.to_geodataframe("zones")
    assert zones["distance_m"].tolist() == [200, 30]
    assert zones.contains(shapely.Point(at(0, 100)[::-1])).tolist() == [True, False]
    assert "orientation value" in " ".join(study.to_geodataframe("segments").attrs["criteria"])
    places = study.to_geodataframe("places").set_index("name")
    assert places["planning_zone"].to_dict() == {"Near School": FIRE, "Far Hospital": ""}


@pytest.mark.parametrize(("north_m", "distances"), [(0, [200, 30]), (150, [200]), (1000, [])])
def test_a_tile_has_the_zones_that_reach_it(study, north_m, distances):
    lat, lon = at(0, north_m)
    x = int(2**18 * (0.5 + lon / 360))
    y = int(2**18 * (0.5 - math.asinh(math.tan(math.radians(lat))) / (2 * math.pi)))
    layer = mapbox_vector_tile.decode(study.tile("zones", 18, x, y)).get("zones", {"features": []})
    assert [part["properties"]["distance_m"] for part in layer["features"]] == distances


def test_the_service_tells_a_site_that_names_the_swedish_criteria_from_one_that_names_none(study):
    client = create_app(study).test_client()
    site = plan(strip(25, 45))
    assert client.post("/api/v1/sites", json=site).json["judged_by"]["name"] == "netherlands"
    drawn = json.loads(client.post("/api/v1/sites/geojson", json=site).data)
    assert drawn["features"][0]["properties"]["name"] == EXPLOSION
    assert client.post("/api/v1/sites", json=site | {"criteria": "sweden"}).json["judged_by"]["foreign"]
    assert len(client.get("/api/v1/zones").json["zones"]) == 2


def test_a_new_country_needs_only_data(study, folder, tmp_path):
    (tmp_path / "acceptance.toml").write_text(
        '[germany]\ncountries = ["DE"]\nindividual.lines = [{limit = 1e-5, above = "intolerable"}]\n'
        'societal = {slope = 1, lines = [{limit = 1e-3, above = "alarp"}]}'
    )
    (tmp_path / "planning.toml").write_text(
        '[rules.germany]\nroutes = {legal_routes = "busy roads", kinds = [], least_given_transports = 100}\n'
        'zones.strip = {title = "Strip", distance_m = 12, must_show = "Ask the fire brigade."}'
    )
    german = routerisk.build(folder / "map.osm", tmp_path / "study", flows=folder / "flows.csv", criteria=tmp_path)
    (zone,) = german.zones().zones
    assert (zone.name, set(zone.routes), zone.places) == ("Strip", {"N1", "Back Lane"}, {"hospital": 1})
