"""These tests cover what all decisions share: the trips, the caps on districts, and the test of a reroute."""

import pytest

from routerisk import InputError, NoRouteError
from routerisk.errors import error_text
from tests.helpers.link_tables import study_of_rows
from tests.helpers.numbers import approx
from tests.helpers.yearly_trips import town_trips


@pytest.mark.parametrize("closures", [None, 2])
def test_a_cap_holds_and_its_cost_is_given(town, town_files, closures):
    trips = town_trips(town_files)
    greatest_loser = town.recommend(**trips, closures=closures).districts[0]
    cap = (greatest_loser.after - greatest_loser.before) / 2
    answer = town.recommend(**trips, closures=closures, max_district_increase=cap)
    assert max(district.after - district.before for district in answer.districts) <= cap * 1.001
    assert greatest_loser.name in answer.cap.binding
    assert answer.cap.extra_fatalities_per_year > 0
    capped = answer.cap.uncapped_fatalities_per_year + answer.cap.extra_fatalities_per_year
    assert capped == approx(answer.after.expected_fatalities_per_year, rel=0.051)
    with pytest.raises(InputError, match=r'cannot be met.*"around .* Raise the cap'):
        town.recommend(**trips, closures=closures, max_district_risk=1e-9)


def test_with_no_trips_they_are_proposed_and_marked(town):
    answer = town.recommend()
    assert answer.trips_assumed
    assert "trips_proposed" in [notice.code for notice in answer.notices]
    assert any("to industry by" in outcome.trip for outcome in answer.trips)
    assert all(network.parts == 1 for network in answer.networks)
    assert answer.risk_reduction >= 0


@pytest.mark.parametrize(
    ("row", "error", "message"),
    [
        ('Fuel depot,"54.48877,3.997",UN1203,5', NoRouteError, "row 3: .*Castle Hill Tunnel"),
        ("Fuel depot,Gasworcs,UN1203,5", InputError, 'row 3: .*Did you mean "Gasworks"'),
        ('Fuel depot,"1.0,1.0",UN1203,5', InputError, "row 3: .*no road within"),
        ("Fuel depot,Gasworks,jam,5", InputError, "row 3: .*no known cargo"),
        ("Fuel depot,Gasworks,UN1203,", InputError, "row 3.*trips_per_year"),
    ],
)
def test_a_faulty_trip_is_named_and_never_dropped(town, town_files, tmp_path, row, error, message):
    file = tmp_path / "trips.csv"
    file.write_text(f"from,to,cargo,trips_per_year\nFuel depot,West edge,3,9\n{row}\n")
    with pytest.raises(error, match=message):
        town.recommend(file, places=town_files / "places.csv", closures=1)


def test_named_places_without_their_table_get_a_cure_for_each_interface(town, town_files):
    with pytest.raises(InputError, match="needs a row in the table of places") as caught:
        town.recommend(town_files / "yearly-trips.csv")
    assert "--places" in error_text(caught.value, "command_line")
    assert "--places" not in error_text(caught.value, "plain")


@pytest.mark.parametrize(
    ("fatalities", "km", "passes"),
    [(100 / 1.51, 99, True), (100 / 1.49, 12.4, True), (100 / 1.49, 12.6, False), (101, 10.1, False)],
)
def test_the_federal_reroute_test(tmp_path, fatalities, km, passes):
    """The present way is 10 km long, so a slightly safer one may be 2.5 km longer."""
    half_of_detour = f"{km / 2},50,5e-7,{fatalities}"
    study = study_of_rows(tmp_path, ["0,1,10,50,1e-6,100", f"0,2,{half_of_detour}", f"2,1,{half_of_detour}"])
    trips = [{"from": "0", "to": "1", "cargo": "3", "trips_per_year": 10}]
    (reroute,) = study.whatif({"close": [{"segments": 0}]}, trips).reroutes
    assert (reroute.ratio, reroute.added_km, reroute.allowed_km) == approx((100 / fatalities, km - 10, 2.5))
    assert reroute.passes == passes
