"""Which category should a tunnel have?"""

import json

import pytest
from typer.testing import CliRunner

import routerisk
from api.app import create_app
from routerisk import InputError, OffNetworkError
from routerisk.cli import application
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.numbers import approx
from tests.helpers.reports import parse_html
from tests.helpers.tunnels import MAIN_ROAD, road_through_tunnel

ROADS_ONLY = {"modes": ["road"], "nature": False}
FLOWS = "road,flammable-gas,flammable-liquid\nN1,100,5000"


def build(folder, tags="", people=10, flows=FLOWS, with_way_round=True):
    sketch = road_through_tunnel(1000, tags, with_way_round)
    sketch.people(box(0, 705, 1000, 730), people, people)
    return sketch.build(folder, flows, ROADS_ONLY)


def codes(answer):
    return {notice.code for notice in answer.notices}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return build(tmp_path_factory.mktemp("hill"))


@pytest.fixture(scope="module")
def answer(study):
    return study.tunnel("hill")


def test_each_category_diverts_its_cargoes_and_the_parts_add_up(answer):
    assert [risk.diverted_per_year for risk in answer.categories] == approx([0, 100, 100, 5100, 5100])
    assert answer.categories[0].on_diversion == 0 == answer.categories[4].in_tunnel
    for risk in answer.categories:
        total = risk.expected_fatalities_per_year
        assert total == approx(risk.in_tunnel + risk.on_approaches + risk.on_diversion)
        assert total == approx(sum(dict(risk.expected_fatalities_by_group).values()))
        steps = zip([0, *risk.fn_curve.fatalities], risk.fn_curve.fatalities, risk.fn_curve.frequency, strict=False)
        assert sum((high - low) * frequency for low, high, frequency in steps) == approx(total, rel=1e-4)
    assert answer.diversions[0].roads == ["Hill Road"]
    assert answer.diversions[0].extra_km == approx(0.72, rel=0.01)


@pytest.mark.parametrize("index", [1, 3])
def test_a_category_changes_the_risk_as_its_what_if_does(study, answer, index):
    risk = answer.categories[index]
    whatif = study.whatif({"tunnel": [{"road": "way/2", "category": risk.category}]})
    change = whatif.after.expected_fatalities_per_year - whatif.before.expected_fatalities_per_year
    assert risk.expected_fatalities_per_year - answer.categories[0].expected_fatalities_per_year == approx(change, 1e-4)
    losers = risk.losers_and_gainers.losers
    assert [street.street for street in losers.streets] == ["Hill Road"]
    assert losers.highest_risk_after == approx(whatif.losers_and_gainers.losers.highest_risk_after, 1e-3)
    assert answer.categories[0].losers_and_gainers is None


def test_a_tunnel_is_found_by_a_place_near_it(study, tmp_path):
    (tmp_path / "places.csv").write_text("name,lat,lon\nThe farm,{},{}".format(*at(500, 300)))
    answer = routerisk.open_study(study.folder, places=tmp_path / "places.csv").tunnel("the farm")
    assert answer.tunnel.length_m == approx(1000, 0.01)
    assert "tunnel_near_place" in codes(answer)


def test_the_finding_turns_with_the_people_on_the_way_round(answer, tmp_path):
    assert set(answer.lowest_risk_by_rates.values()) == {"D"}
    assert answer.categories[0].significance != "not significant"
    assert answer.categories[4].significance == "not significant"
    crowded = build(tmp_path, people=30_000).tunnel("hill")
    assert crowded.lowest_risk == "A"
    assert crowded.categories[3].significance == "clear"
    assert "no substitute" in crowded.summary


def test_a_banned_tunnel_gets_back_the_traffic_of_an_open_one(tmp_path):
    banned = build(tmp_path / "banned", "hazmat:adr_tunnel_cat=C", flows=None).tunnel("way/2")
    still_open = build(tmp_path / "open", flows=None).tunnel("way/2")
    assert (banned.tunnel.category_today, still_open.tunnel.category_today) == ("C", "A")
    origins = {cargo.cargo: cargo.origin for cargo in banned.cargoes}
    assert (origins["toxic-gas"], origins["flammable-liquid"]) == ("returning", "study")
    assert "tunnel_flow_returns" in codes(banned)
    for one, other in zip(banned.categories, still_open.categories, strict=True):
        assert one.expected_fatalities_per_year == approx(other.expected_fatalities_per_year)


def test_with_no_way_round_a_ban_has_no_sum(tmp_path):
    answer = build(tmp_path, with_way_round=False).tunnel("hill")
    assert answer.lowest_risk is None
    assert [risk.expected_fatalities_per_year is None for risk in answer.categories] == [False, True, True, True, True]
    assert answer.categories[1].in_tunnel > 0
    assert answer.tunnel.equal_open_road_km > 3
    assert "tunnel_diversion_off_map" in codes(answer)


def test_four_tubes_share_one_flow_and_the_ban_on_their_approaches_is_lifted(tmp_path):
    sketch = Sketch()
    signed = f"{MAIN_ROAD} & oneway=yes & hazmat=no"
    sketch.way([(-2000, 0), (-600, 0)], MAIN_ROAD)
    sketch.way([(1600, 0), (3000, 0)], MAIN_ROAD)
    sketch.way([(-600, 0), (0, 700), (1000, 700), (1600, 0)], "highway=primary & maxspeed=80 & name=Hill Road")
    for side in (-1, 1):
        fork = (-200, 15 * side)
        merge = (1200, 15 * side)
        sketch.way([(-600, 0), fork][::-side], signed)
        sketch.way([merge, (1600, 0)][::-side], signed)
        for north_m in (10 * side, 35 * side):
            sketch.way([fork, (0, north_m)][::-side], signed)
            sketch.way([(0, north_m), (1000, north_m)][::-side], f"{signed} & tunnel=yes & name=Bay ({north_m})")
            sketch.way([(1000, north_m), merge][::-side], signed)
    answer = sketch.build(tmp_path, flows=None, options=ROADS_ONLY).tunnel("Bay")
    assert (answer.tunnel.name, answer.tunnel.tubes, answer.tunnel.category_today) == ("Bay", 4, "E")
    petrol = next(cargo for cargo in answer.cargoes if cargo.cargo == "flammable-liquid")
    assert petrol.transports_per_year == approx(0.2 * 29_960)
    assert answer.categories[4].on_diversion > 0
    assert "tunnel_approaches_opened" in codes(answer)


def test_given_transports_replace_the_flows_and_may_be_of_any_cargo(study, answer):
    doubled = study.tunnel("hill", transports_per_year={"UN1203": 10_000, "propane": 200})
    assert doubled.categories[0].in_tunnel == approx(2 * answer.categories[0].in_tunnel)
    [chlorine] = study.tunnel("hill", transports_per_year={"GT4": 10}).cargoes
    assert chlorine.barred_from == "C"
    assert chlorine.through_tunnel > 0
    with pytest.raises(InputError, match="transports_per_year"):
        study.tunnel("hill", transports_per_year={"porridge": 10})


def test_a_tunnel_is_found_by_name_way_or_point_and_is_otherwise_listed(study):
    [listed] = study.tunnel().tunnels
    assert (listed.name, listed.length_m, listed.source_id) == ("Hill Tunnel", 1000, "way/2")
    for name in ("N1", "2", at(500, 20)):
        assert study.tunnel(name).tunnel.source_id == "way/2"
    with pytest.raises(InputError, match="Hill Tunnel, 1,000 m, way/2"):
        study.tunnel("Dale Tunnel")
    with pytest.raises(OffNetworkError, match="Hill Tunnel"):
        study.tunnel(at(500, 9000))


def test_a_study_without_road_users_is_refused(tmp_path):
    study = road_through_tunnel().build(tmp_path, options=ROADS_ONLY | {"road_users": False})
    with pytest.raises(InputError, match="leaves out road users"):
        study.tunnel("hill")


def test_the_three_interfaces_agree_and_give_a_report(study, answer, tmp_path):
    printed = CliRunner().invoke(application(), ["tunnel", str(study.folder), "hill", "--json"])
    client = create_app(study).test_client()
    served = client.post("/api/v1/tunnels", json={"tunnel": "hill"}).json
    assert json.loads(printed.stdout)["categories"] == served["categories"] == answer.model_dump()["categories"]
    assert "Hill Road" in CliRunner().invoke(application(), ["tunnel", str(study.folder), "hill"]).stdout
    assert client.post("/api/v1/tunnels/html", json={}).status_code == 400
    routerisk.write_report(answer, tmp_path / "report.html", study=study)
    page = parse_html(tmp_path / "report.html")
    assert len(page.find_all("img")) == 3
    assert answer.paragraphs[0] in page.text
    assert "one death in" in page.find_all("table")[0].text
