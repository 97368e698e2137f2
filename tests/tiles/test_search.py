"""One search finds streets, addresses, towns and coordinates, and a route takes what it finds."""

import mapbox_vector_tile
import pytest

import routerisk
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.numbers import approx
from tests.helpers.stored import unpack

NEAR_DEG = 2e-4


def draw_two_towns(has_town_nodes=True):
    """Return two towns that each have a Mill Lane. In Weston, a lane beside the main road shares its name."""
    sketch = Sketch()
    sketch.way([(0, 0), (400, 0), (900, 0), (6000, 0)], "highway=primary & ref=N7")
    sketch.way([(0, 0), (0, -900)], "highway=primary & name=Polder Road & ref=N307")
    sketch.way([(0, 0), (40, -40), (40, -400), (60, -1200)], "highway=unclassified & name=Polder Road")
    sketch.way([(400, 0), (400, 300)], "highway=residential & name=Mill Lane")
    sketch.way([(6000, 0), (6000, 300)], "highway=tertiary & name=Mill Lane")
    sketch.way([(900, 0), (900, 200)], "highway=residential & name=Weston Close")
    sketch.node((410, 200), "addr:street=Mill Lane & addr:housenumber=12 & addr:city=Weston & addr:postcode=1234AB")
    sketch.node((6010, 200), "addr:street=Mill Lane & addr:housenumber=12 & addr:city=Easton")
    sketch.node((600, 250), "addr:street=Arcade & addr:housenumber=1 & addr:city=Weston")
    sketch.way(box(500, 50, 560, 90), "amenity=school & name=Rainbow School")
    if has_town_nodes:
        sketch.node((300, 300), "place=town & name=Weston")
        sketch.node((6020, 300), "place=village & name=Easton")
    return sketch


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return draw_two_towns().build(tmp_path_factory.mktemp("search"), "road,flammable-gas\nway/1,100")


def described(answer):
    return [(match.name, match.kind, match.town) for match in answer.matches]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("mill la", [("Mill Lane", "road", "Easton"), ("Mill Lane", "road", "Weston")]),
        ("Mill Ln, Weston", [("Mill Lane", "road", "Weston")]),
        ("mill, eas", [("Mill Lane", "road", "Easton")]),
        ("12 Mill Lane, Easton", [("Mill Lane 12", "address", "Easton")]),
        ("mill lane 12 wes", [("Mill Lane 12", "address", "Weston")]),
        ("west", [("Weston", "town", "Easton"), ("Weston Close", "road", "Weston")]),
        ("rainbow school", [("Rainbow School", "school", "Weston")]),
        ("1234 ab", [("1234AB", "postcode", "Weston")]),
        ("arcade", [("Arcade", "street", "Weston")]),
    ],
)
def test_what_is_found_comes_with_its_kind_and_its_town(study, text, expected):
    answer = study.search(text)
    assert described(answer) == expected
    assert answer.notices == []


@pytest.mark.parametrize("text", ["Polder Road", "Polder Road (N307)"])
def test_a_name_stands_for_its_main_road_in_a_search_and_in_a_route(study, text):
    best = study.search(text).matches[0]
    assert best.is_exact
    assert (best.lat, best.lon) == approx(at(0, -450), abs=NEAR_DEG)
    assert best.geometry.coordinates
    start = study.route(text, "Easton", "flammable-gas").stops[0]
    assert (start.lat, start.lon) == approx((best.lat, best.lon), abs=NEAR_DEG)


def test_a_route_takes_the_text_of_each_namesake_for_that_one(study):
    matches = [*study.search("Mill Lane").matches, *study.search("Mill Lane 12").matches]
    assert len({match.text for match in matches}) == 4
    for match in matches:
        end = study.route("Polder Road", match.text, "flammable-gas").stops[-1]
        assert (end.lat, end.lon) == approx((match.lat, match.lon), abs=NEAR_DEG)


@pytest.mark.parametrize("text", ["50.002, 7.005", "50,002; 7,005", "50°0.12'N 7°0.3'E", "N 50 0 7.2 E 7 0 18"])
def test_coordinates_are_found_in_any_notation(study, text):
    (match,) = study.search(text).matches
    assert (match.kind, match.town) == ("coordinates", "Weston")
    assert (match.lat, match.lon) == approx((50.002, 7.005))


@pytest.mark.parametrize(
    ("text", "code", "first"),
    [
        ("Mill Lane 99, Weston", "number_not_mapped", ["Mill Lane"]),
        ("Weston Close, Easton", "not_mapped_there", ["Weston Close"]),
        ("Poldre Road", "names_alike", ["Polder Road"]),
        ("7.005, 50.002", "point_off_the_map", []),
        ("50°70'N 7°0'E", "coordinates_unread", []),
    ],
)
def test_a_search_says_when_it_offers_something_else_or_nothing(study, text, code, first):
    answer = study.search(text)
    assert [notice.code for notice in answer.notices] == [code]
    assert [match.name for match in answer.matches[:1]] == first
    assert not any(match.is_exact for match in answer.matches)


def towns_named(study, *tile):
    layers = mapbox_vector_tile.decode(study.tile("towns", *tile))
    return {feature["properties"]["name"] for feature in layers["towns"]["features"]}


def test_towns_are_named_on_tiles_from_the_map_or_else_from_its_addresses(study, tmp_path):
    with_addresses_alone = draw_two_towns(has_town_nodes=False).build(tmp_path, "road,flammable-gas\nway/1,100")
    assert towns_named(study, 8, 132, 86) == {"Weston"}  # A village is named only from nearer by.
    assert "Easton" in towns_named(study, 9, 266, 173)
    assert "Weston" in towns_named(with_addresses_alone, 8, 132, 86)


def test_a_study_of_the_first_format_is_searched_by_its_streets(tmp_path):
    old = routerisk.open_study(unpack("format-1", tmp_path))
    spot = old.hotspots(1, mode="road").hotspots[0]
    name = old.segment(spot.segment_id).name
    assert name in [match.name for match in old.search(name[:-1]).matches]
    assert [notice.code for notice in old.search("Nowhere 12").notices] == ["search_lacks_addresses"]
    assert old.tile("towns", 0, 0, 0) == b""
