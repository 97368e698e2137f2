"""A plan's dwellings, pupils and floor area become people by day and by night, and a doubtful plot is told so."""

import pytest

from routerisk import InputError
from routerisk.analysis.site.counts import AreaCounts
from routerisk.analysis.site.inputs import SiteFiles
from routerisk.parameters import Parameters
from tests.helpers.drawing import at, box
from tests.helpers.numbers import approx
from tests.helpers.sites import SITE, assess, assess_areas, expected_fatalities, feature, notice_codes

PLOT = box(-50, 50, 50, 150)
PARAMETERS = Parameters()


def counts_of(**properties):
    return AreaCounts(SiteFiles(None).layer(feature("Polygon", PLOT, **properties), "areas"), PARAMETERS, locale=None)


@pytest.mark.parametrize(
    ("properties", "day", "night", "not_counted"),
    [
        ({"residents": 400}, 200, 400, 0),
        ({"dwellings": 100}, 100, 200, 0),  # The plot lies in Germany, whose households are of two.
        ({"pupils": 300}, 330, 0, 0),
        ({"floor_area_m2": 3000, "use": "Offices"}, 100, 0, 0),
        ({"floor_area": 3000, "use": "care home"}, 100, 80, 0),
        ({"dwellings": 100, "pupils": 300, "floor_area_m2": 500, "use": "shop"}, 480, 200, 0),
        ({"residents": 400, "dwellings": 100, "floor_area_m2": 9000, "use": "flats"}, 200, 400, 2),
        ({"population": 400, "floor_area_m2": 9000}, 200, 400, 1),
        ({"indoor_day": 7, "outdoor_night": 3, "pupils": 300}, 7, 3, 1),
    ],
)
def test_a_plans_figures_are_split_by_day_and_night_and_nobody_counts_twice(properties, day, night, not_counted):
    counts = counts_of(**properties)
    assert counts.people.reshape(2, 2).sum(axis=0) == approx([day, night])
    assert len(counts.notices) == not_counted


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ({"floor_area_m2": 3000}, "feature 1: its floor area needs a use"),
        ({"floor_area_m2": 3000, "use": "hotle"}, 'Did you mean "hotel"'),
        ({"dwelings": 10}, 'it has no people. Did you mean "dwellings"'),
        ({"pupils": -1}, "pupils is -1"),
    ],
)
def test_a_figure_that_cannot_be_used_is_refused(properties, message):
    with pytest.raises(InputError, match=message):
        counts_of(**properties)


def test_people_by_night_with_nobody_by_day_get_a_caution():
    assert "site_nobody_by_day" in notice_codes(assess(indoor=SITE["indoor"] | {"people_day": 0, "first_row_day": 0}))
    assert "site_nobody_by_day" not in notice_codes(assess())


@pytest.mark.parametrize(
    "ring",
    [
        [(-50, 50), (50, 150), (50, 50), (-50, 150), (-50, 50)],
        [(-50, 50), (0, 100), (50, 150), (50, 50), (0, 100), (-50, 150), (-50, 50)],
    ],
)
def test_a_plot_whose_edges_cross_is_refused_with_the_place(ring):
    lat, lon = at(0, 100)
    with pytest.raises(InputError, match=f"feature 1: its edges cross at latitude {lat:.5f}, longitude {lon:.5f}"):
        assess_areas(feature("Polygon", ring, residents=9), feature("LineString", [(-900, 0), (900, 0)]), "gis-shapes")


BUILDINGS = {"distance_m": 50, "depth_m": 100, "length_m": 100}
GROUNDS = {"distance_m": 20, "depth_m": 130, "length_m": 100}


@pytest.mark.parametrize("method", ["swedish-sheet", "rbm2"])
def test_a_rectangles_residents_are_the_same_as_their_counts(method):
    planned = assess(method, indoor=BUILDINGS | {"residents": 400}, outdoor=GROUNDS)
    counted = assess(
        method,
        indoor=BUILDINGS | {"people_day": 186, "people_night": 396},
        outdoor=GROUNDS | {"people_day": 14, "people_night": 4},
    )
    assert expected_fatalities(planned) == approx(expected_fatalities(counted))


def test_a_rectangles_pupils_set_its_class_and_lose_nobody_without_an_outdoor_rectangle():
    school = assess(indoor=BUILDINGS | {"pupils": 300}, outdoor=None, criteria="netherlands")
    assert dict(school.people) == approx({"day": 330, "night": 0})
    assert {area.building_class for area in school.classes} == {"very-vulnerable"}
    homes = assess(indoor=BUILDINGS | {"dwellings": 100}, outdoor=GROUNDS | {"people_day": 50, "people_night": 0})
    assert dict(homes.people) == approx({"day": 170, "night": 240})


@pytest.mark.parametrize(
    ("indoor", "outdoor", "message"),
    [
        ({}, None, "indoor: give people_day and people_night, or else one of residents"),
        ({"people_day": 5}, None, "indoor.people_night"),
        ({"people_day": 5, "people_night": 5, "pupils": 9}, None, "does not go with pupils"),
        ({"dwelings": 9}, None, "indoor.dwelings"),
        ({"floor_area_m2": 900, "use": "hotle"}, None, 'indoor: its floor area needs a use.*"hotel"'),
        ({"pupils": 9}, GROUNDS | {"pupils": 9}, "belong under indoor"),
        ({"people_day": 5, "people_night": 5}, GROUNDS, "outdoor: give people_day"),
    ],
)
def test_a_rectangle_with_unclear_people_is_refused(indoor, outdoor, message):
    with pytest.raises(InputError, match=message):
        assess(indoor=BUILDINGS | indoor, outdoor=outdoor)
