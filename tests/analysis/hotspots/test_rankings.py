"""A ranking says what it covers, names its places, and does not list one bad stretch many times."""

from dataclasses import replace

import numpy as np
import pytest

from routerisk.methods.trans.grades import NO_TRANSPORTS, Grader
from routerisk.report.text import study as study_text
from routerisk.report.text import trips as trips_text
from routerisk.storage.small_flows import without_small_flows
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.numbers import approx

SIDE_STREETS = 11


def codes(answer):
    return {notice.code for notice in answer.notices}


def prose(blocks):
    return " ".join(block for block in blocks if isinstance(block, str))


@pytest.fixture(scope="module")
def comb(tmp_path_factory):
    """A busy road through even housing, with a nameless end; quiet roads far apart; and one with hardly any flow."""
    sketch = Sketch()
    sketch.node((0, 100), "place=town & name=Longton")
    sketch.road([(0, 0), (2000, 0)], "name=Long Road")
    sketch.road([(2000, 0), (2000, -900)])
    flows = ["road,flammable-gas,explosive,toxic-gas", "way/1,1000,50,0", "way/2,200,0,0"]
    for index in range(SIDE_STREETS):
        way = sketch.road([(index * 400, 1000), (index * 400, 1100)], f"name=Lane {index}")
        flows.append(f"way/{way},5,0,0.015")
    sketch.node((1010, 250), "amenity=school & name=Far School")
    sketch.node((1500, 20), "amenity=school & name=Last School")
    sketch.node((1020, 30), "amenity=hospital & name=Near Hospital")
    sketch.people(box(-500, -1400, 4600, 1600), 30_000, 30_000, 3000, 300)
    return sketch.build(tmp_path_factory.mktemp("comb"), flows="\n".join(flows))


def test_an_evenly_bad_road_is_one_place_with_its_length_and_its_town(comb):
    spots = comb.hotspots(uncertainty=True).hotspots
    assert len(spots) == 10
    assert [spot.name.startswith("Long Road") for spot in spots] == [True] + [False] * 9
    assert spots[0].stretch_m == approx(2000, rel=0.05)
    assert spots[0].holds == 1
    assert spots[0].town == comb.segment(spots[0].segment_id).town == "Longton"
    assert [spot.segment_id for spot in comb.hotspots(3).hotspots] == [spot.segment_id for spot in spots[:3]]
    assert set(comb.to_geodataframe("places")["town"]) == {"Longton"}


def test_a_nameless_road_takes_the_name_of_the_one_that_it_continues(comb):
    assert comb.hotspots(2).hotspots[1].name.startswith("Continuation of Long Road")


def test_vulnerable_places_come_nearest_first_with_their_town(comb):
    on_route = comb.route(at(0, 0), at(2000, 0), "flammable-gas").routes[0].vulnerable_places
    assert [place.name for place in on_route] == ["Last School", "Near Hospital", "Far School"]
    beside = comb.inspect(*at(1015, 0)).segment.vulnerable_places
    assert [(place.name, place.town) for place in beside[:2]] == [
        ("Near Hospital", "Longton"),
        ("Far School", "Longton"),
    ]


def test_a_flow_that_rounds_to_nothing_earns_no_likelihood_grade(comb):
    grades = comb.inspect(*at(0, 1050)).segment.trans.cargo
    assert (grades["toxic-gas"].volume_class, grades["toxic-gas"].likelihood_grade) == (None, 0)
    assert grades["flammable-gas"].volume_class == "A"
    grader = Grader(comb._data.parameters.trans, "road")
    assert grader.volume_class(np.tile([0.5, 0.6], (4, 1)))[0].tolist() == [NO_TRANSPORTS, 0]


def test_an_earlier_study_loses_the_volume_classes_of_its_tiny_flows(comb):
    network = comb._data.network("road")
    trans = network.map.trans
    earlier = replace(trans, volume_class=trans.volume_class.clip(min=0))
    mended = without_small_flows(replace(network, on_map=replace(network.map, trans=earlier)))
    assert (mended.map.trans.volume_class == trans.volume_class).all()
    assert (trans.volume_class == NO_TRANSPORTS).any()


def test_the_yearly_risk_of_one_cargo_is_that_of_its_profile(comb):
    answer = comb.hotspots(1, cargo="explosive", uncertainty=True)
    (spot,) = answer.hotspots
    profile = comb.segment(spot.segment_id)
    per_km = profile.cargo["explosive"].expected_fatalities_per_year / profile.length_m * 1000
    groups = spot.expected_fatalities_by_group
    assert spot.expected_fatalities_per_km_year == approx(per_km, rel=1e-4)
    assert groups.neighbours + groups.road_users == approx(per_km, rel=1e-4)
    assert answer.cargo == spot.cargo == "explosive"
    assert answer.judged_by is not None


def test_trans_says_when_a_category_stands_in_and_ranks_only_where_the_cargo_goes(comb):
    answer = comb.hotspots(by="trans", cargo="explosive")
    assert "trans_category_stands_in" in codes(answer)
    assert all(spot.name.startswith("Long Road") for spot in answer.hotspots)
    assert "trans_category_stands_in" not in codes(comb.hotspots(by="trans", cargo="flammable-gas"))
    assert comb.segment(0).trans_stand_ins["explosive"] == "flammable-gas"


def test_a_cargo_with_no_flow_ranks_nothing_and_says_why(comb):
    answer = comb.hotspots(cargo="UN1017")
    assert answer.hotspots == []
    assert "ranked_cargo_not_carried" in codes(answer)


@pytest.mark.parametrize("by", ["qra", "trans", "environment"])
def test_every_ranking_takes_a_cargo_over_all_modes(town, by):
    answer = town.hotspots(by=by, cargo="flammable-liquid")
    assert answer.modes_left_out == []
    assert answer.hotspots
    assert all("flammable-liquid" in spot.cause.lower() or spot.mode == "pipeline" for spot in answer.hotspots)


def test_a_ranking_per_transport_says_what_it_leaves_out(town):
    answer = town.hotspots(by="transport")
    assert answer.modes_left_out == ["rail", "waterway", "pipeline"]
    assert {"ranking_leaves_out_modes", "ranking_of_default_cargo"} <= codes(answer)
    assert "ranking_leaves_out_modes" not in codes(town.hotspots(by="transport", mode="rail"))


def test_the_objective_trans_prints_what_it_minimised(town, trip):
    answer = town.route(*trip, "explosive", objective="trans")
    blocks = list(trips_text.routes(answer))
    rows = next(block.rows for block in blocks if not isinstance(block, str))
    ((label, best, fastest),) = [row for row in rows if "× km" in row[0]]
    assert "minimised" in label
    assert float(best) <= float(fastest)
    assert "The TRANS score is a mean" in prose(blocks)
    assert "trans_category_stands_in" in codes(answer)


def test_the_individual_risk_of_one_mode_has_the_total_beside_it(town, tmp_path):
    whole = town.inspect(54.4950, 3.9625)
    alone = town.inspect(54.4950, 3.9625, mode="rail")
    assert alone.individual_risk_per_year < whole.individual_risk_per_year
    assert alone.individual_risk_all_modes_per_year == approx(whole.individual_risk_per_year)
    assert alone.verdicts_all_modes == whole.verdicts
    assert "individual_risk_of_one_mode" in codes(alone) - codes(whole)
    assert "on the railways alone. With the roads" in prose(study_text.inspection(alone))
    assert "contours_of_one_mode" in codes(town.export(tmp_path / "rail.geojson", layer="contours", mode="rail"))


def test_with_no_neighbours_the_summary_gives_the_road_users(tmp_path):
    sketch = Sketch()
    sketch.road([(0, 0), (300, 0)])
    summary = sketch.build(tmp_path, flows=None).summary
    assert summary.expected_fatalities_per_year == summary.expected_fatalities_by_group.road_users > 0
    assert "only people in other vehicles" in next(study_text.summary(summary))
