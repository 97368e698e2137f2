"""Every format gives valid shapes, wound as it asks, also across the antimeridian and from a study of format 1."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import geopandas
import gpxpy
import mapbox_vector_tile
import networkx
import numpy as np
import pandas
import pytest
import rasterio
import shapely
from routerisk.api.app import create_app

import routerisk
from routerisk.export.layers import layer as exported_layer
from routerisk.io.geoparquet import to_geojson, to_geoparquet
from routerisk.storage.folder import load_study
from tests.helpers import stored
from tests.helpers.geometry import assert_writable, geometries_in
from tests.helpers.island import build_island, island_site, on_island
from tests.helpers.numbers import approx

WEST_END = on_island(-800, 0)
EAST_END = on_island(800, 0)


@pytest.fixture(scope="module")
def island(tmp_path_factory):
    return build_island(tmp_path_factory.mktemp("island"))


def read_shapes(path):
    if path.suffix == ".csv":
        return shapely.from_wkt(pandas.read_csv(path)["wkt"])
    if path.suffix == ".parquet":
        return geopandas.read_parquet(path).geometry.to_numpy()
    return geopandas.read_file(path, layer=0).geometry.to_numpy()


def reaches_both_sides(shapes):
    return {-180, 180} <= set(shapely.get_coordinates(list(shapes))[:, 0])


@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".geojson", ".parquet", ".csv"])
def test_each_format_cuts_each_layer_at_the_antimeridian(island, tmp_path, ending):
    for layer in ("segments", "contours", "people", "nature", "zones"):
        island.export(tmp_path / f"{layer}{ending}", layer=layer)
        shapes = read_shapes(tmp_path / f"{layer}{ending}")
        assert_writable(shapes, outer_is_anticlockwise=ending != ".shp")
        assert reaches_both_sides(shapes), layer


def test_the_served_layers_and_the_stored_ones_are_cut_too(island):
    client = create_app(island).test_client()
    for layer in ("segments", "contours", "people", "nature"):
        shapes = list(geometries_in(client.get(f"/api/v1/layers/{layer}").json))
        assert_writable(shapes)
        assert reaches_both_sides(shapes), layer
        assert_writable(read_shapes(island.folder / f"{layer}.parquet"))


@pytest.mark.parametrize("crs", ["EPSG:3460", "EPSG:3857", "EPSG:4720"])
def test_shapes_are_valid_in_another_coordinate_system(island, tmp_path, crs):
    island.export(tmp_path / "contours.gpkg", layer="contours", crs=crs)
    frame = geopandas.read_file(tmp_path / "contours.gpkg", layer=0)
    assert frame.is_valid.all()
    in_metres = frame.to_crs("EPSG:3460").make_valid().area
    areas_km2 = [contour.area_km2 for contour in island.summary.contours if contour.area_km2]
    assert sorted(in_metres / 1e6) == approx(sorted(areas_km2), rel=0.02)


def test_a_raster_in_degrees_spans_the_island_and_not_the_world(island, tmp_path):
    island.export(tmp_path / "risk.tif", crs="EPSG:4326")
    with rasterio.open(tmp_path / "risk.tif") as file:
        assert file.bounds.right - file.bounds.left < 1
        for lat, lon in (on_island(-200, 40), on_island(600, 40)):
            ((risk,),) = file.sample([(lon % 360, lat)])
            assert risk == approx(island.inspect(lat, lon).individual_risk_per_year, rel=0.2)
    with pytest.raises(routerisk.InputError, match="across the edge of this coordinate system"):
        island.export(tmp_path / "risk.tif", crs="EPSG:3857")


def test_a_graphs_edges_are_cut(island, tmp_path):
    island.export(tmp_path / "roads.graphml")
    edges = networkx.read_graphml(tmp_path / "roads.graphml").edges(data="geometry")
    shapes = shapely.from_wkt([wkt for _, _, wkt in edges])
    assert_writable(shapes)
    assert reaches_both_sides(shapes)


def test_a_route_runs_on_in_its_answer_and_is_cut_in_each_file(island, tmp_path):
    answer = island.route(WEST_END, EAST_END, "UN1978", objective="shortest")
    assert (np.diff(np.array(answer.routes[0].geometry.coordinates)[:, 0]) > 0).all()
    for ending in (".geojson", ".kml", ".gpx"):
        routerisk.export_routes(answer, tmp_path / f"route{ending}")
    (line,) = geometries_in(json.loads((tmp_path / "route.geojson").read_text()))
    assert_writable([line])
    assert reaches_both_sides([line])
    pieces = ElementTree.parse(tmp_path / "route.kml").findall(".//{*}MultiGeometry/{*}LineString/{*}coordinates")
    in_kml = [[point.split(",") for point in piece.text.split()] for piece in pieces]
    assert shapely.MultiLineString([np.array(piece, float) for piece in in_kml]) == line
    (track,) = gpxpy.parse((tmp_path / "route.gpx").read_text()).tracks
    assert track.length_2d() == approx(1600, rel=0.01)
    assert all(-180 <= point.longitude < 180 for segment in track.segments for point in segment.points)


def test_a_track_across_the_antimeridian_gets_its_best_route(island):
    points = [on_island(x, 0)[::-1] for x in range(-800, 801, 100)]
    (track,) = island.score([{"name": "Eastwards", "coordinates": points}], "UN1978").tracks
    assert track.route.length_m == approx(1600, rel=0.02)
    assert track.best


def test_sites_decisions_and_footprints_are_cut(island, tmp_path):
    site = island.site(island_site())
    west, _, east, _ = site.map["bbox"]
    assert 179.99 < west < 180
    assert -180 < east < -179.99
    decision = island.whatif(
        {"housing": [{"name": "Lakeside", "residents": 200, "at": on_island(0, -60), "radius_m": 40}]}
    )
    island.export_decision(decision, tmp_path / "difference.geojson")
    nearest = island.inspect(*on_island(5, 0)).segment
    footprint = island.footprint(nearest.id, nearest.scenarios[0].scenario)
    written = json.loads((tmp_path / "difference.geojson").read_text())
    for content in (site.map, decision.model_dump(), footprint.model_dump(), written):
        assert_writable(geometries_in(content))
        assert reaches_both_sides(geometries_in(content))


@pytest.mark.parametrize("layer", ["contours", "buildings", "water"])
def test_the_tiles_on_both_sides_hold_valid_shapes(island, layer):
    for x in (0, 2**14 - 1):
        tile = mapbox_vector_tile.decode(island.tile(layer, 14, x, 8967))
        shapes = list(geometries_in(tile))
        assert shapes
        assert shapely.is_valid(shapes).all()


def test_the_contours_of_a_format_1_study_are_mended_as_they_leave(tmp_path):
    study = load_study(stored.unpack("format-1", tmp_path))
    # That release stored its contours unchecked. Those of this small study happen to be valid, so two are added.
    as_stored = read_shapes(tmp_path / "study" / "contours.parquet")
    bow_tie = shapely.Polygon([(7, 50), (7.2, 50.2), (7.2, 50), (7, 50.2)])
    overlapping = shapely.MultiPolygon([shapely.box(7, 50, 7.2, 50.2), shapely.box(7.1, 50, 7.3, 50.2)])
    content = to_geoparquet([{"geometry": shapely.to_wkb([*as_stored, bow_tie, overlapping])}], credit="")
    study = replace(study, layers={"contours": content})
    for shapes in (
        list(geometries_in(json.loads(to_geojson(content)))),
        list(exported_layer(study, "contours").geometry),
    ):
        assert_writable(shapes)
        assert shapely.area(shapes) == approx([*shapely.area(as_stored), 0.02, 0.06], rel=1e-6)
