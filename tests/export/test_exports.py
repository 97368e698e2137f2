"""Each export is read back by a library other than the one that wrote it."""

import csv
import json
import sqlite3
import zipfile
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import gpxpy
import networkx
import openpyxl
import osmnx
import pyarrow.parquet
import pytest
import shapefile
import shapely
import tifffile
from pyproj import Transformer
from routerisk.api.app import create_app

import routerisk
from routerisk import InputError
from routerisk.errors import error_text
from routerisk.export import gis
from routerisk.notices import Cure, NoticeType
from routerisk.routing.search.matching import GAP_M
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.numbers import approx
from tests.helpers.tracks import follows

CREDIT = "An invented town"
YEARLY = "expected_fatalities_per_year"
LINK_TABLE_STUDY = """
[network]
file = "links.csv"
columns = { from = "a", to = "b", length = "km", probability = "p", consequence = "deaths" }
length_unit = "km"
two_way = true
"""


@pytest.fixture
def export_town(town, tmp_path):
    """Give a function that exports the town under a file name, and returns the path."""

    def export(name, **options):
        town.export(tmp_path / name, **options)
        return tmp_path / name

    return export


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def build_empty_road(folder):
    """Return a study of one road, with no flow and no people."""
    sketch = Sketch()
    sketch.road([(0, 0), (100, 0)])
    return sketch.build(folder)


def test_a_geopackage_holds_the_figures_their_meaning_and_a_style_for_every_feature(town, export_town):
    with closing(sqlite3.connect(export_town("town.gpkg", crs="EPSG:25831"))) as database:

        def query(sql):
            return database.execute(sql).fetchall()

        [(fatalities,)] = query(f"select sum({YEARLY}) from segments")
        assert fatalities == approx(town.summary.expected_fatalities_per_year)
        [(people_by_night,)] = query("select sum(indoor_night + outdoor_night) from people")
        assert people_by_night == approx(town.summary.people.night)
        assert query("select name from hotspots order by rank") == [(spot.name,) for spot in town.hotspots().hotspots]
        assert query("select distinct srs_id from gpkg_geometry_columns") == [(25831,)]

        about = query("select item, text from about")
        assert ("credit", CREDIT) in about
        assert ("assumption", town.summary.assumptions[0]) in about
        assert (YEARLY, "per year") in query('select "column", unit from fields')

        styles = query(
            "select f_table_name, styleQML from layer_styles where useAsDefault and f_geometry_column = 'geom'"
        )
        assert {layer for layer, _ in styles} == {
            "segments",
            "contours",
            "hotspots",
            "people",
            "places",
            "nature",
            "zones",
        }
        for layer, style in styles:
            filters = [rule.get("filter") for rule in ElementTree.fromstring(style).iter("rule")]
            is_styled = " or ".join(filters).replace("ELSE", "TRUE")
            assert query(f"select count(*) from {layer} where not ({is_styled})") == [(0,)]


def test_a_shapefile_keeps_tiny_risks_and_has_a_key(town, export_town):
    path = export_town("town.shp")
    column = "expected_fatalities_flammable_liquid"
    short_names = {row["column"]: row["short_name"] for row in read_csv(path.with_suffix(".key.csv"))}
    with shapefile.Reader(path) as file:
        assert [field[0] for field in file.fields[1:]] == list(short_names.values())
        values = [record[short_names[column]] for record in file.records() if record["mode"] == "road"]
    expected = town.to_geodataframe(mode="road")[column]
    assert expected[expected > 0].min() < 1e-12  # A Shapefile's usual 15 decimals would keep three digits.
    assert values == approx(expected.tolist(), rel=1e-12)
    assert CREDIT in path.with_suffix(".shp.about.txt").read_text(encoding="utf-8")
    with zipfile.ZipFile(export_town("town.zip")) as archive:
        assert {"people.shp", "contours.prj", "hotspots.key.csv"} <= set(archive.namelist())


def test_geojson_geoparquet_and_csv_agree_with_the_profile(town, export_town):
    collection = json.loads(export_town("town.geojson", mode="rail").read_text(encoding="utf-8"))
    table = pyarrow.parquet.read_table(export_town("town.parquet", mode="rail"))
    csv_path = export_town("town.csv", mode="rail")
    feature = collection["features"][5]
    parquet_row = table.to_pylist()[5]
    csv_row = read_csv(csv_path)[5]
    profile = town.segment(parquet_row["id"])
    assert profile.mode == "rail"
    assert profile.expected_fatalities_per_year > 0
    for values, shape in [
        (feature["properties"], shapely.geometry.shape(feature["geometry"])),
        (parquet_row, shapely.from_wkb(parquet_row["geometry"])),
        (csv_row, shapely.from_wkt(csv_row["wkt"])),
    ]:
        assert float(values[YEARLY]) == approx(profile.expected_fatalities_per_year, rel=1e-9)
        assert int(values["likelihood_grade_toxic_gas"]) == profile.trans.cargo["toxic-gas"].likelihood_grade
        assert shape.equals_exact(shapely.LineString(profile.geometry.coordinates), 1e-7)
    for about in (collection["about"], json.loads(table.schema.metadata[b"about"])):
        assert about["credit"] == CREDIT
        assert about["fields"][YEARLY]["unit"] == "per year"
        assert about["crs"] == "EPSG:4326 WGS 84"
        assert about["assumptions"] == town.summary.assumptions
    assert f"Column {YEARLY} (per year)" in csv_path.with_suffix(".csv.about.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("crs", [None, "EPSG:25831"])
def test_the_geotiff_agrees_with_inspect(town, tmp_path, crs):
    path = tmp_path / "risk.tif"
    answer = town.export(path, crs=crs)
    with tifffile.TiffFile(path) as file:
        bands = file.asarray()
        tags = file.pages[0].tags
        cell_m = tags["ModelPixelScaleTag"].value[0]
        west, north = tags["ModelTiepointTag"].value[3:5]
        assert tags["Copyright"].value == CREDIT
    transformer = Transformer.from_crs(4326, crs or answer.crs, always_xy=True)
    for lat, lon in ((54.5007, 3.97), (54.4935, 3.99)):
        x, y = transformer.transform(lon, lat)
        row = int((north - y) / cell_m)
        column = int((x - west) / cell_m)
        centre_xy = (west + (column + 0.5) * cell_m, north - (row + 0.5) * cell_m)
        centre_lon, centre_lat = transformer.transform(*centre_xy, direction="INVERSE")
        inspection = town.inspect(centre_lat, centre_lon)
        expected = [inspection.individual_risk_per_year, *inspection.individual_risk_by_mode.values()]
        # The grid holds a zero for a risk under about 1e-10.
        assert bands[row, column].tolist() == approx(expected, rel=0.05, abs=1e-10)


def test_osmnx_routes_on_the_graph_and_loads_its_file(town, export_town, trip):
    graph = town.to_networkx("UN1203")
    risk = "expected_fatalities_flammable_liquid"
    points = osmnx.graph_to_gdfs(graph, edges=False).geometry

    def nearest_node(lat, lon):
        return min(points.index, key=lambda node: points[node].distance(shapely.Point(lon, lat)))

    start = nearest_node(*trip[0])
    end = nearest_node(*trip[1])
    path = osmnx.shortest_path(graph, start, end, weight=risk)
    edges = [min(graph[tail][head].values(), key=lambda edge: edge[risk]) for tail, head in pairwise(path)]
    *totals, driving_s = [sum(edge[key] for edge in edges) for key in (risk, "length", "travel_time")]
    route = town.route({"node": str(start)}, {"node": str(end)}, "UN1203", objective="risk").routes[0]
    assert totals == approx([route.expected_fatalities, route.length_m], rel=1e-4)
    assert 0.8 * route.duration_s < driving_s < route.duration_s  # An edge lacks the delays at junctions.
    for tail, edge in zip(path[:-1], edges, strict=True):
        assert edge["geometry"].coords[0] == points[tail].coords[0]
    osmnx.plot_graph(graph, show=False, close=True)

    file = export_town("town.graphml")
    whole_graph = osmnx.load_graphml(file, edge_dtypes={risk: float})
    statuses = [status for _, _, status in whole_graph.edges(data="access_flammable_liquid")]
    assert None not in statuses
    assert statuses.count("closed") == len(whole_graph.edges) - len(graph.edges) > 0
    assert json.loads(networkx.read_graphml(file).graph["about"])["credit"] == CREDIT
    assert "68.6 km of road" in " ".join(routerisk.check(file).inputs["network"].read)


@pytest.mark.parametrize(("name", "in_csv"), [("=1+1", "'=1+1"), ("{=1+1}", "{=1+1}"), ("@SUM(1)", "'@SUM(1)")])
def test_a_name_like_a_formula_stays_text(tmp_path, name, in_csv):
    sketch = Sketch()
    sketch.road([(0, 0), (100, 0)], f"name={name}")
    sketch.people(box(0, 10, 100, 50), indoor_day=100)
    study = sketch.build(tmp_path, "road,GF3\nway/1,100")
    study.export(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    headings, first_row, *_ = book["segments"].rows
    cells = {heading.value: cell for heading, cell in zip(headings, first_row, strict=True)}
    assert cells["name"].value == name
    assert cells["name"].data_type == "s"
    # The coordinates are rounded to six decimals.
    assert (cells["lat"].value, cells["lon"].value) == approx(at(50, 0), abs=1e-6)
    assert cells[YEARLY].value == approx(study.summary.expected_fatalities_per_year)

    about = book["about"]
    assert ("credit", "© OpenStreetMap contributors, ODbL") in about.values
    assert about["B2"].alignment.wrap_text
    longest = max(about["B"], key=lambda cell: len(cell.value))
    assert about.row_dimensions[longest.row].height >= 30

    study.export(tmp_path / "out.csv")
    assert read_csv(tmp_path / "out.csv")[0]["name"] == in_csv


@pytest.mark.parametrize("ending", ["gpkg", "zip", "xlsx", "geojson", "graphml"])
def test_with_no_people_fatalities_are_empty_and_not_zero(tmp_path, ending):
    study = build_empty_road(tmp_path)
    assert "hotspots" not in study.export(tmp_path / f"out.{ending}").layers
    assert study.to_geodataframe()[YEARLY].isna().all()


def test_json_metadata_holds_the_notices_in_plain_words(tmp_path):
    study = build_empty_road(tmp_path)
    notices = [notice.model_dump() for notice in study.summary.worded_for("plain").notices]
    assert notices
    answer = study.export(tmp_path / "out.geojson")
    assert [notice.code for notice in answer.notices] == [notice["code"] for notice in notices]
    in_geojson = json.loads((tmp_path / "out.geojson").read_text(encoding="utf-8"))["about"]
    for about in (in_geojson, study.to_geodataframe().attrs):
        assert about["notices"] == notices
        assert about["warnings"] == [notice["text"] for notice in notices]
    of_graph, *of_study = json.loads(study.to_networkx().graph["about"])["notices"]
    assert (of_graph["code"], of_graph["level"]) == ("graph_lacks_rules", "serious")
    assert of_study == notices


def test_a_raster_needs_a_flow_and_each_interface_words_the_cure(tmp_path):
    with pytest.raises(InputError, match="nothing in it has a flow") as refusal:
        build_empty_road(tmp_path).export(tmp_path / "risk.tif")
    assert "--flows" in error_text(refusal.value, "command_line")
    assert "--" not in error_text(refusal.value, "plain")


def test_a_route_is_the_same_in_gpx_kml_and_geojson(cli, town, town_folder, trip, tmp_path):
    outputs = ["-o", tmp_path / "route.gpx", "-o", tmp_path / "route.kml", "-o", tmp_path / "route.geojson"]
    answer = cli("route", town_folder, "--from", trip[0], "--to", trip[1], "--cargo", "UN1203", *outputs, "--json").json
    best = answer["routes"][0]
    line = best["geometry"]["coordinates"]
    gpx = gpxpy.parse((tmp_path / "route.gpx").read_text(encoding="utf-8"))
    track = [[point.longitude, point.latitude] for point in gpx.tracks[0].segments[0].points]
    assert follows(track, line)
    assert max(one.distance_2d(other) for one, other in pairwise(gpx.tracks[0].segments[0].points)) < GAP_M
    assert gpx.copyright_author == CREDIT
    assert "Assumed: " in gpx.description
    for ending in ("kml", "geojson"):
        first = geopandas.read_file(tmp_path / f"route.{ending}").iloc[0]
        assert first.geometry.equals_exact(shapely.LineString(line), 1e-7)
        assert float(first["expected_fatalities"]) == best["expected_fatalities"]
    scored = town.score(tmp_path / "route.gpx", "UN1203").tracks[0]
    assert scored.route.source_ids == best["source_ids"]
    assert scored.breaches == []


def test_a_routes_notices_are_written_in_plain_words_that_xml_can_hold(town, trip, tmp_path):
    fault = NoticeType(
        code="fault", level="serious", problem="A\x0b fault.", cure=Cure(plain="Mend it.", command_line="Give --mend.")
    )
    answer = town.route(*trip, "UN1203").with_notices([fault()]).worded_for("command_line")
    routerisk.export_routes(answer, tmp_path / "route.gpx")
    assert "Warning: A fault. Mend it." in gpxpy.parse((tmp_path / "route.gpx").read_text(encoding="utf-8")).description
    routerisk.export_routes(answer, tmp_path / "route.geojson")
    about = json.loads((tmp_path / "route.geojson").read_text(encoding="utf-8"))["about"]
    assert about["notices"] == [{"code": "fault", "level": "serious", "text": "A\x0b fault. Mend it."}]
    assert about["warnings"] == ["A\x0b fault. Mend it."]


def test_a_decision_on_a_link_table_has_no_columns_for_a_position(tmp_path):
    (tmp_path / "links.csv").write_text("a,b,km,p,deaths\n0,1,10,1e-6,100\n0,2,6,1e-6,1\n2,1,6,1e-6,1")
    (tmp_path / "study.toml").write_text(LINK_TABLE_STUDY)
    (tmp_path / "trips.csv").write_text("from,to,cargo,trips_per_year\n0,1,flammable-liquid,100")
    study = routerisk.build(tmp_path / "study.toml", tmp_path / "study")
    study.export_decision(study.recommend(trips=tmp_path / "trips.csv"), tmp_path / "roads.csv")
    assert list(read_csv(tmp_path / "roads.csv")[0]) == [
        "cargo",
        "name",
        "length_m",
        "trips_per_year",
        "source_ids",
        "access_only",
    ]


def test_exports_are_served_over_http(town, trip):
    client = create_app(town).test_client()
    hotspots = client.get("/api/v1/export/geojson?layer=hotspots").get_json(force=True)
    assert hotspots["features"][0]["properties"]["rank"] == 1
    assert client.get("/api/v1/export/tif?layer=people").json["code"] == "invalid_request"
    reply = client.post("/api/v1/routes/gpx", json={"from": trip[0], "to": trip[1], "load": [{"cargo": "3"}]})
    assert gpxpy.parse(reply.text).tracks[0].name == "recommended"


@pytest.mark.parametrize("fault", ["writing", "moving"])
def test_a_failed_export_leaves_the_earlier_one_whole(export_town, tmp_path, monkeypatch, fault):
    export_town("town.shp", layer="hotspots")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    replace = Path.replace

    def fill_the_disk(*_):
        raise OSError(28, "No space left on device")

    def replace_all_but_the_index(source, destination):
        if source.match("new/*.shx"):
            fill_the_disk()
        return replace(source, destination)

    if fault == "writing":
        monkeypatch.setattr(gis, "write_about", fill_the_disk)
    else:
        monkeypatch.setattr(Path, "replace", replace_all_but_the_index)
    with pytest.raises(InputError, match="No space left"):
        export_town("town.shp")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_what_would_lose_a_file_or_mislead_is_refused(town, town_folder, town_files, tmp_path):
    (tmp_path / "flows.csv").write_bytes((town_files / "flows.csv").read_bytes())
    for path, options, message in [
        (tmp_path / "flows.csv", {}, "an input of this study"),
        (town_folder / "segments.parquet", {}, "never changes"),
        (tmp_path / "a.pdf", {}, "Give one of .gpkg"),
        (tmp_path / "a.geojson", {"crs": "EPSG:25831"}, "no use for it"),
        (tmp_path / "a.gpkg", {"crs": "EPSG:0"}, "no coordinate system"),
        (tmp_path / "a.gpkg", {"layer": "roads"}, "This study has: segments"),
    ]:
        with pytest.raises(InputError, match=message):
            town.export(path, **options)
    assert len(list(tmp_path.iterdir())) == 1
