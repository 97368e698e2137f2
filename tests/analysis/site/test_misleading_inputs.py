"""A site that is drawn or written in a way that could mislead is refused, warned of, or read as it was meant."""

import geopandas
import pytest

import routerisk
from routerisk import InputError
from tests.helpers.drawing import box
from tests.helpers.numbers import approx
from tests.helpers.sites import ROAD, SITE, assess, assess_areas, expected_fatalities, feature, notice_codes

LINE = feature("LineString", [(-2000, 0), (2000, 0)])
PLOT = box(-100, 30, 100, 130)


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def assess_plot(areas, line=LINE, method="gis-shapes", **changes):
    return assess_areas(areas, line, method, **changes)


def homes(ring=PLOT, **counts):
    return feature("Polygon", ring, **(counts or {"population": 400}))


def test_residents_are_never_dropped_for_a_count_beside_them():
    with pytest.raises(InputError, match="feature 1: it has both population and counts"):
        assess_plot(homes(population=1000, outdoor_day=20))


def test_a_number_that_is_not_counted_is_named():
    answer = assess_plot(homes(indoor_day=240, guests=400))
    assert 'The attribute "guests" of the areas is not counted as people.' in answer.warnings


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized")
def test_a_shapefile_s_shortened_names_are_read(tmp_path):
    plot = homes(indoor_day=1, indoor_night=20, outdoor_day=300, outdoor_night=4000)
    geopandas.GeoDataFrame.from_features([plot], crs=4326).to_file(tmp_path / "plot.shp")
    geopandas.GeoDataFrame.from_features([LINE], crs=4326).to_file(tmp_path / "road.geojson")
    source = 'name = "A"\nline = "road.geojson"\nroad_class = "rural"\ntransports_per_year = { flammable-gas = 9 }'
    (tmp_path / "site.toml").write_text(f'method = "gis-shapes"\nareas = "plot.shp"\n[[source]]\n{source}')
    assert dict(routerisk.site(tmp_path / "site.toml").people) == {"day": 301, "night": 4020}


def test_moved_buildings_on_both_sides_both_go_away():
    move = [{"kind": "move", "distance_m": 80}]
    one_side = assess_plot(homes(indoor_night=400), method="rbm2", measure=move)
    both_sides = assess_plot(
        collection(*(homes(ring, indoor_night=400) for ring in (PLOT, box(-100, -130, 100, -30)))),
        method="rbm2",
        measure=move,
    )
    assert expected_fatalities(both_sides.with_measures) == approx(
        2 * expected_fatalities(one_side.with_measures), rel=0.03
    )
    (across,) = assess_plot(homes(box(-100, -50, 100, 50)), measure=move).measures
    assert across.measure.not_taken.startswith("A source runs through the buildings")


def test_a_wall_beside_one_source_stops_nothing_from_another():
    far = ROAD | {"name": "Far", "offset_m": 3000}
    wall = {"kind": "wall", "distance_m": 15, "source": "Far"}
    answer = routerisk.site(SITE | {"method": "rbm2", "source": [ROAD, far], "measure": [wall]})
    assert expected_fatalities(answer.with_measures) == approx(expected_fatalities(answer))


def test_a_short_line_or_one_through_the_plot_is_warned_of():
    assert not {"source_ends_near_site", "source_crosses_site"} & set(notice_codes(assess_plot(homes())))
    short_line = feature("LineString", [(-10, 0), (10, 0)])
    assert any("ends 30 m from the site" in text for text in assess_plot(homes(), short_line).warnings)
    assert "source_crosses_site" in notice_codes(assess_plot(homes(box(-100, -50, 100, 50))))


def test_a_small_gap_in_a_line_changes_nothing():
    broken = collection(*(feature("LineString", [(side * 0.3, 0), (side * 2000, 0)]) for side in (1, -1)))
    risks = [assess_plot(homes(), line).individual_risk.highest_per_year for line in (LINE, broken)]
    assert risks[1] == approx(risks[0], rel=1e-3)


def test_by_solvos_s_factors_no_zone_kills_more_than_it_holds_or_beyond_its_reach():
    def assess_strip(distance_m, length_m):
        people = {"people_day": length_m, "people_night": length_m}
        area = {"distance_m": distance_m, "depth_m": 1000, "length_m": length_m, **people}
        return assess("swedish-physics", indoor=None, outdoor=area)

    short = assess_strip(20, 1000)
    long = assess_strip(20, 3000)
    assert [row.fatalities for row in long.scenarios] == approx([row.fatalities for row in short.scenarios])
    assert expected_fatalities(long) == approx(3 * expected_fatalities(short))
    assert expected_fatalities(assess_strip(3000, 1000)) == 0


def test_a_cargo_left_with_no_scenario_and_swapped_lines_are_refused():
    emptied = {"biotra": {"cargo": {"toxic-gas": {"scenarios": {"toxic-puff": {"branches": [0]}}}}}}
    with pytest.raises(InputError, match="leave toxic-gas no scenario"):
        assess("biotra", {"transports_per_year": {"toxic-gas": 100}}, parameters=emptied)
    lines = [{"limit": 1e-8, "above": "intolerable"}, {"limit": 1e-7, "above": "alarp"}]
    with pytest.raises(InputError, match="swap their limits"):
        assess(criteria={"individual": {"lines": lines}})


@pytest.mark.parametrize("distance_m", [30, 110])
def test_a_plot_is_as_safe_north_of_a_road_as_south_of_it(distance_m):
    far_side_m = distance_m + 100
    north = assess_plot(homes(box(-100, distance_m, 100, far_side_m)), method="rbm2")
    south = assess_plot(homes(box(-100, -far_side_m, 100, -distance_m)), method="rbm2")
    assert expected_fatalities(north) == approx(expected_fatalities(south), rel=0.02)
