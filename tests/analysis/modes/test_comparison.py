"""A yearly tonnage is compared by road, rail and water in the example town."""

import numpy as np
import pytest
import shapely
from routerisk.api.app import create_app

from routerisk import InputError, OffNetworkError
from tests.helpers.numbers import approx

DEPOT = (54.4829, 4.0262)
GASWORKS = (54.4945, 3.963)
NORTH = (54.5205, 3.997)


@pytest.fixture(scope="module")
def options(town):
    return {option.mode: option for option in town.compare(DEPOT, GASWORKS, "flammable-gas", 20_000).options}


def test_each_mode_counts_its_own_vehicles(options):
    counts = {mode: [(leg.mode, leg.vehicles_per_year) for leg in option.legs] for mode, option in options.items()}
    assert counts == {"road": [("road", 870)], "rail": [("rail", 417)], "waterway": [("waterway", 40)]}
    assert all(option.assumed_rates for option in options.values())


def test_a_year_is_the_vehicles_times_one_route_and_the_area_under_its_curve(town, options):
    one_lorry = town.route(DEPOT, GASWORKS, "flammable-gas").routes[0]
    assert options["road"].expected_fatalities_per_year == approx(870 * one_lorry.expected_fatalities)
    assert options["road"].expected_harm_m2_per_year == approx(870 * one_lorry.expected_harm_m2)
    for option in options.values():
        area = np.diff(option.fn_curve.fatalities, prepend=0) @ option.fn_curve.frequency
        assert area == approx(option.expected_fatalities_per_year, rel=1e-3)


def test_road_legs_join_the_ends_to_the_line_and_count_in_the_total(town):
    water = town.compare(DEPOT, NORTH, "UN1203", 5000).options[2]
    assert [leg.mode for leg in water.legs] == ["waterway", "road"]
    total = sum(leg.vehicles_per_year * leg.route.expected_fatalities for leg in water.legs)
    assert water.expected_fatalities_per_year == approx(total)


def test_given_terminals_are_used_and_a_mode_that_cannot_serve_says_why(town):
    terminals = {"rail": [(54.4941, 4.034), (54.4941, 3.985)]}
    _, rail, water = town.compare(DEPOT, GASWORKS, "UN1203", 5000, cemt_class="VIa", terminals=terminals).options
    assert [leg.mode for leg in rail.legs] == ["road", "rail", "road"]
    assert rail.legs[1].stops[0].lon == approx(4.034, abs=1e-4)
    assert water.legs == []
    assert water.expected_fatalities_per_year is None
    assert "No waterway that is open" in water.unavailable


def test_more_tonnes_raise_the_trans_score(town):
    few, many = (town.compare(DEPOT, GASWORKS, "UN1978", tonnes).options[0].trans_score for tonnes in (100, 1e6))
    assert 0 < few < many


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"tonnes_per_year": 0}, InputError, "tonnes_per_year"),
        ({"cargo": "8"}, InputError, "has no risk model"),
        ({"end": (55, 4)}, OffNetworkError, "to: .* has no road"),
        ({"terminals": {"rail": [NORTH, GASWORKS]}}, OffNetworkError, "terminals.rail, from: .* has no railway"),
    ],
)
def test_a_faulty_comparison_is_refused(town, changes, error, message):
    with pytest.raises(error, match=message):
        town.compare(**{"start": DEPOT, "end": GASWORKS, "cargo": "3", "tonnes_per_year": 1, **changes})


def test_the_command_and_http_agree(cli, town, town_folder, tmp_path):
    words = ("--from", DEPOT, "--to", GASWORKS, "--cargo", "UN1978", "--tonnes", 900, "--plots", tmp_path, "--json")
    body = {"from": DEPOT, "to": GASWORKS, "cargo": "UN1978", "tonnes_per_year": 900}
    over_http = create_app(town).test_client().post("/api/v1/modes", json=body)
    assert cli("compare", town_folder, *words).json == over_http.json
    for plot in ("modes-fn-curves", "modes-map"):
        assert "By water" in (tmp_path / f"{plot}.svg").read_text(encoding="utf-8")


def test_a_site_in_a_study_meets_every_mode(town):
    plot = shapely.geometry.mapping(shapely.box(3.9605, 54.4948, 3.9615, 54.4954))
    answer = town.site(
        {"study": True, "areas": {"type": "Feature", "properties": {"population": 50}, "geometry": plot}}
    )
    assert {"Gasworks Lane", "Coast Line", "Gasworks Canal", "North Gas Main"} <= {
        source.name for source in answer.sources
    }
    highest = max(town.inspect(lat, lon).individual_risk_per_year for lon, lat in plot["coordinates"][0])
    assert answer.individual_risk.highest_per_year == approx(highest, rel=0.05)


def test_a_token_leg_is_no_option(town):
    answer = town.compare((54.5, 3.985), (54.5036, 3.988), "UN1203", 100)
    assert answer.summary == "The trip can be made only by road."
    assert [bool(option.unavailable) for option in answer.options] == [False, True, True]


def test_a_barge_carries_half_its_tonnage_of_a_gas_and_one_lorry_load_of_explosives(town):
    def load_t(cargo):
        water = town.compare(DEPOT, GASWORKS, cargo, 100).options[2]
        return water.legs[0].load_t

    assert [load_t(cargo) for cargo in ("flammable-liquid", "toxic-gas", "explosive")] == [1000, 500, 16]


def test_a_tonnage_of_hydrogen_fills_as_many_trailers_as_its_footprints_are_for(town):
    road, rail, _ = town.compare(DEPOT, GASWORKS, "hydrogen", 100).options
    assert road.legs[0].vehicles_per_year == 100
    by_wagon = next(leg for leg in rail.legs if leg.mode == "rail")
    assert 1 < by_wagon.load_t < 3


@pytest.mark.parametrize(("cargo", "is_calibrated"), [("toxic-gas", True), ("flammable-gas", False)])
def test_a_cargo_that_is_calibrated_by_rail_alone_gets_a_caution(town, trip, cargo, is_calibrated):
    answer = town.compare(*trip, cargo, 10_000)
    assert ("rail_alone_calibrated" in [notice.code for notice in answer.notices]) == is_calibrated
