"""One flawed feature is mended or left out by name, and a table with WKT is a layer like any other."""

import json

import pytest
import shapely

import routerisk
from routerisk import InputError
from routerisk.analysis.decisions.districts import layer_districts
from routerisk.io.gis import geojson_layer, read_layer
from tests.helpers.drawing import Sketch, at, box, ways_of
from tests.helpers.numbers import approx


def drawn(kind, points):
    coordinates = [at(*point)[::-1] for point in points]
    return {"type": kind, "coordinates": [coordinates] if kind == "Polygon" else coordinates}


def collection(*features):
    listed = [{"type": "Feature", "geometry": shape, "properties": properties} for shape, properties in features]
    return {"type": "FeatureCollection", "features": listed}


def saved(path, *features):
    path.write_text(json.dumps(collection(*features)))
    return path


def notice_of(answer, code):
    (notice,) = [notice for notice in answer.notices if notice.code == code]
    return notice


ROADS = [(drawn("LineString", [(x, 0), (x + 500, 0)]), {"name": "Main"}) for x in (0, 500, 1000, 1500)]
SPUR = drawn("LineString", [(0, 0), (0, 300)])
SQUARES = [drawn("Polygon", box(x, 20, x + 100, 120)) for x in (0, 200, 400, 600)]
FLAT = drawn("Polygon", [(0, 0), (9, 0), (0, 0), (0, 0)])


@pytest.mark.parametrize(
    ("wkt", "length"),
    [
        ("MULTILINESTRING ((1 1, 4 1), (2 2), (4 1, 4 3))", 5),
        ("MULTIPOLYGON (((1 1, 2 1, 2 2, 1 2, 1 1), (1 1)), ((5 5)), ((3 3, 4 3, 4 4, 3 4, 3 3)))", 8),
    ],
)
def test_a_part_with_too_few_points_is_dropped_in_every_encoding(tmp_path, wkt, length):
    kind, _, text = wkt.partition(" ")
    points = text.replace(", ", ",").replace("(", "[").replace(")", "]")
    for digit in "12345":
        for other in "12345":
            points = points.replace(f"{digit} {other}", f"[{digit},{other}]")
    kind = {"MULTILINESTRING": "MultiLineString", "MULTIPOLYGON": "MultiPolygon"}[kind]
    feature = ({"type": kind, "coordinates": json.loads(points)}, {})
    (tmp_path / "a.csv").write_text(f'id,shape\n1,"{wkt}"')
    for layer in (
        read_layer(tmp_path / "a.csv"),
        read_layer(saved(tmp_path / "a.geojson", feature)),
        geojson_layer(collection(feature), "a"),
    ):
        assert shapely.length(layer.shapes).tolist() == [length]
        assert len(layer.mended) == 1


@pytest.mark.parametrize(
    ("shape", "properties", "code", "cause"),
    [
        (None, {}, "roads_left_out", "Feature 1 (Spur) has no shape."),
        (SQUARES[0], {}, "roads_left_out", "is no line, but a polygon"),
        (drawn("LineString", [(0, 0)]), {"ban": "dangerous-goods"}, "ruled_roads_left_out", "too few points"),
        ({"type": "LineString", "coordinates": [[7, 50], [0, 0]]}, {}, "roads_left_out", "a point at 0,0"),
        ({"type": "LineString", "coordinates": [[7, 50], [7, 500]]}, {}, "roads_left_out", "do not fit WGS 84"),
        ({"type": "LineString", "coordinates": [[50, 7], [50.1, 7]]}, {}, "roads_left_out", "over 1,000 km"),
        (SPUR, {"ban": "sometimes"}, "ruled_roads_left_out", 'Feature 1, column "ban": "sometimes"'),
    ],
)
def test_a_flawed_road_is_left_out_by_name(tmp_path, shape, properties, code, cause):
    answer = routerisk.check(saved(tmp_path / "roads.geojson", (shape, {"name": "Spur"} | properties), *ROADS))
    assert "2.0 km of road" in " ".join(answer.inputs["network"].read)
    assert cause in notice_of(answer, code).text
    assert str(tmp_path) not in notice_of(answer, code).text


def test_a_road_with_a_bad_figure_is_kept(tmp_path):
    answer = routerisk.check(saved(tmp_path / "roads.geojson", *ROADS, (SPUR, {"width_m": 900})))
    assert "2.3 km of road" in " ".join(answer.inputs["network"].read)
    assert 'Feature 5, column "width_m"' in notice_of(answer, "road_figures_left_out").text


@pytest.mark.parametrize(
    ("shape", "people", "code", "cause"),
    [
        (None, 3, "people_left_out", "Feature 2 has no shape. It holds 3 people."),
        (FLAT, 800, "many_people_left_out", "Feature 2 has no area. It holds 800 people."),
        (SQUARES[0], -7, "many_people_left_out", "Feature 2: population is -7."),
    ],
)
def test_people_who_are_left_out_weigh_by_their_number(tmp_path, shape, people, code, cause):
    features = [(square, {"population": 100}) for square in SQUARES]
    features.insert(1, (shape, {"population": people}))
    answer = routerisk.check(
        saved(tmp_path / "roads.geojson", *ROADS), population=saved(tmp_path / "people.geojson", *features)
    )
    assert cause in notice_of(answer, code).text
    assert answer.inputs["population"].read[0].startswith("4 polygons")


def test_nature_events_and_totals_lose_only_their_flawed_features(tmp_path):
    sketch = Sketch()
    sketch.road(box(-900, -900, 1600, 900))
    for x in (10, 210, 410, 610):
        sketch.way(box(x, 30, x + 40, 70), "building=apartments")
    properties = {"kind": "nature-reserve", "people": 500, "hours_per_year": 50, "residents": 90}
    outline = {"type": "LineString", "coordinates": SQUARES[3]["coordinates"][0]}
    layer = saved(tmp_path / "a.geojson", *[(shape, properties) for shape in (None, *SQUARES[:3], outline)])
    answer = routerisk.check(sketch.save(tmp_path / "map.osm"), receptors=layer, events=layer, residents=layer)
    for code in ("nature_left_out", "many_people_left_out", "totals_left_out"):
        assert "Feature 1 has no shape." in notice_of(answer, code).text
    assert "feature 5 was mended" in notice_of(answer, "shapes_mended").text
    assert answer.inputs["receptors"].read == ["4 polygons, 0.04 km²."]


def test_a_flaw_of_most_features_refuses_the_layer(tmp_path):
    with pytest.raises(InputError, match=r"feature 2: it has no shape. Of 3 features, 2 cannot be used"):
        routerisk.check(saved(tmp_path / "roads.geojson", ROADS[0], (None, {}), (None, {})))


def test_a_table_in_a_plane_needs_its_coordinate_system(tmp_path):
    line = "LINESTRING (155000 463000, 156000 463000)"
    (tmp_path / "roads.csv").write_text(f"name;geom\nMain;{line}")
    with pytest.raises(InputError, match="names no coordinate system"):
        routerisk.check(tmp_path / "roads.csv")
    (tmp_path / "roads.csv").write_text(f"name\tgeom\nMain\tSRID=28992;{line}")
    assert shapely.get_coordinates(read_layer(tmp_path / "roads.csv").shapes)[0] == approx([5.3872, 52.1552], abs=1e-4)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    sketch = Sketch()
    sketch.road([(0, 0), (200, 0)], "name=West & ref=N1 & maxspeed=70")
    sketch.road([(200, 0), (600, 0)], "hazmat:conditional=no @ (Mo-Fr 08:00-16:00); no @ (Sa-Su) & maxheight=4.5")
    sketch.road([(600, 0), (800, 0)])
    sketch.road([(200, 0), (200, 300), (600, 300), (600, 0)], "oneway=yes")
    sketch.road([(600, 0), (400, -900), (200, 0)])
    sketch.way([(0, 100), (800, 100)], "railway=rail & usage=main")
    return sketch.build(tmp_path_factory.mktemp("exported"))


@pytest.mark.parametrize(("name", "crs"), [("roads.csv", None), ("roads.csv", "EPSG:25832"), ("roads.shp", None)])
def test_our_own_export_reads_back_with_its_rules(study, tmp_path, name, crs):
    study.export(tmp_path / name, crs=crs)
    again = routerisk.build(tmp_path / name, tmp_path / "again", nature=False, road_users=False)
    trips = [(at(10, 0), at(790, 0), [1, 4, 3]), (at(790, 0), at(10, 0), [3, 5, 1])]
    for start, end, ways in trips:
        before = study.route(start, end, "3", objective="fastest").routes[0]
        after = again.route(start, end, "3", objective="fastest").routes[0]
        assert ways_of(before) == ways
        assert after.length_m == approx(before.length_m, abs=1)
        assert after.duration_s == approx(before.duration_s, rel=0.02)


def test_a_flawed_district_is_left_out_and_the_others_keep_their_numbers(study):
    layer = geojson_layer(collection((SQUARES[0], {}), (FLAT, {}), (SQUARES[1], {})), "districts")
    districts = layer_districts(study._data, layer, "districts")
    assert districts.names == ["district 1", "district 3"]
    assert "Feature 2 has no area." in districts.notices[0].text


def test_the_reader_keeps_a_line_with_a_lost_fix_for_the_tracks(tmp_path):
    line = {"type": "LineString", "coordinates": [[7, 50], [0, 0], [7.1, 50]]}
    layer = read_layer(saved(tmp_path / "track.geojson", (line, {})))
    assert shapely.get_coordinates(layer.shapes).tolist() == line["coordinates"]
