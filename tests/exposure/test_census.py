"""A user's population file is read in any format, spread over the map's homes, and compared with the map."""

from dataclasses import replace
from itertools import product

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer

from routerisk import InputError
from routerisk.builder.parsed_map import parse_map
from routerisk.builder.population import place_population
from routerisk.compute.executor import TileExecutor
from routerisk.exposure import census
from routerisk.exposure.people import COUNTS
from routerisk.parameters import Parameters
from routerisk.schemas.inputs import PopulationSettings
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.numbers import approx

PARAMETERS = Parameters()
FLAT_DWELLERS = (980 + 1260) * 4 / 48 * 2.0 / 2.4  # These are German households, on the floor near the outer walls.


@pytest.fixture(scope="module")
def parsed_map(tmp_path_factory):
    """Return a cross of roads 2 km wide, with flats of 2,000 and 1,000 m² and an office."""
    sketch = Sketch()
    sketch.road([(-1000, 0), (0, 0), (1000, 0)])
    sketch.road([(0, -1000), (0, 0), (0, 1000)])
    sketch.way(box(100, 100, 150, 140), "building=apartments")
    sketch.way(box(200, 100, 250, 120), "building=apartments")
    sketch.way(box(100, 200, 150, 250), "building=office")
    return parse_map(sketch.save(tmp_path_factory.mktemp("census") / "map.osm"), PARAMETERS, lambda *_: None)


def shape_in_degrees(points):
    lonlat = [at(*point)[::-1] for point in points]
    if len(points) == 1:
        return shapely.Point(lonlat)
    if len(points) == 2:
        return shapely.LineString(lonlat)
    return shapely.Polygon(lonlat)


def save_layer(path, shapes, crs=25832, **columns):
    geometry = [shape_in_degrees(points) for points in shapes]
    frame = geopandas.GeoDataFrame(columns, geometry=geometry, crs=4326).to_crs(crs)
    if path.suffix == ".parquet":
        frame.to_parquet(path)
    else:
        frame.to_file(path)
    return path


def read_everybody(parsed_map, path, **options):
    population = PopulationSettings.checked({"file": path, **options})
    return place_population(population, parsed_map, PARAMETERS, TileExecutor())


def read(parsed_map, path, **options):
    """Return what a file gives, without the map's office."""
    source = read_everybody(parsed_map, path, **options)
    return replace(source, people=source.people.chosen(source.people.basis != "buildings"))


def by_day(people, basis):
    return people.by_period[people.basis == basis, 0].sum()


def test_the_map_still_gives_the_workplaces(parsed_map, tmp_path):
    source = read_everybody(parsed_map, save_layer(tmp_path / "p.gpkg", [box(0, 0, 400, 400)], population=[300]))
    assert source.people.residents.sum() == approx(300)
    assert by_day(source.people, "buildings") == approx(2500 * 2 / 30, rel=0.001)
    assert source.read[-1].startswith("The map adds 167 people by day")


@pytest.mark.parametrize(("jobs", "on_the_office", "left_to_the_map"), [(500, 500, 0), (0, 0, 0), (None, 0, 500 / 3)])
def test_jobs_replace_the_workplaces_of_their_cell(parsed_map, tmp_path, jobs, on_the_office, left_to_the_map):
    cells = [box(0, 0, 400, 400), box(-400, 0, 0, 400)]
    path = save_layer(tmp_path / "p.gpkg", cells, population=[300, None], Jobs=[jobs, 70])
    people = read_everybody(parsed_map, path).people
    assert people.residents.sum() == approx(300)
    assert by_day(people, "jobs") == approx(on_the_office + 70)
    assert by_day(people.chosen(people.shapes.area < 2600), "jobs") == approx(on_the_office)
    assert by_day(people, "buildings") == approx(left_to_the_map, rel=0.001)


def test_four_counts_stay_as_given_even_beside_cells_of_residents(parsed_map, tmp_path):
    counts = {name: [1, None] for name in COUNTS}
    path = save_layer(tmp_path / "p.gpkg", [box(0, 0, 400, 400), box(-400, 0, 0, 400)], population=[9, 50], **counts)
    assert read_everybody(parsed_map, path).people.by_period.sum(axis=0) == approx([2 + 25, 2 + 50])
    path = save_layer(tmp_path / "q.gpkg", [box(-400, 0, 0, 400)], jobs=[70], **{name: [1] for name in COUNTS})
    assert read_everybody(parsed_map, path).people.counts.tolist() == [[1, 1, 1, 1]]


def test_a_coarse_cell_goes_to_its_homes_by_floor_area(parsed_map, tmp_path):
    path = save_layer(tmp_path / "p.gpkg", [box(0, 0, 400, 400)], Population=[300])
    people = read(parsed_map, path).people
    assert sorted(people.counts.round(2).tolist()) == [
        approx([61.0, 129.9, 4.6, 1.3], abs=0.1),  # The tolerance is in people.
        approx([78.5, 167.1, 5.9, 1.7], abs=0.1),
    ]
    assert shapely.area(people.shapes[:]).sum() == approx(3000, rel=0.001)
    assert shapely.area(read(parsed_map, path, spread=False).people.shapes[:]) == approx([160_000], rel=0.001)


def test_a_few_houses_do_not_take_a_whole_town(parsed_map, tmp_path):
    path = save_layer(tmp_path / "p.gpkg", [box(0, 0, 400, 400)], population=[10_000])
    people = read(parsed_map, path).people
    assert people.by_night[people.basis != "residents"].sum() == approx(20 * FLAT_DWELLERS, rel=0.001)


def test_the_part_of_a_cell_beyond_the_map_keeps_its_share(parsed_map, tmp_path):
    path = save_layer(tmp_path / "p.gpkg", [box(0, 0, 1000, 1000)], population=[400])
    people = read(parsed_map, path).people
    assert people.by_night[people.basis == "residents"] == approx([200], rel=0.01)


@settings(max_examples=20)
@given(st.integers(-300, 300), st.sampled_from([30, 130, 700]), st.lists(st.integers(0, 9000), min_size=4, max_size=4))
def test_totals_are_conserved(parsed_map, tmp_path_factory, corner, side, counts):
    cells = [box(x, y, x + side, y + side) for x, y in product((corner, corner + side), repeat=2)]
    path = save_layer(tmp_path_factory.mktemp("cells") / "p.parquet", cells, 3035, population=counts)
    assert read(parsed_map, path).people.by_night.sum() == approx(sum(counts))


def test_coverage_and_the_maps_estimate_are_reported(parsed_map, tmp_path):
    population_source = read(
        parsed_map, save_layer(tmp_path / "p.gpkg", [box(-10, -1100, 1100, 1100)], population=[300])
    )
    assert population_source.comparison.coverage == approx(0.75, abs=0.01)  # It is a share.
    assert population_source.comparison.night_by_the_map == approx(FLAT_DWELLERS, rel=0.001)
    assert population_source.notices[0].code == "network_outside_population_file"
    assert "25% of the network lies outside p.gpkg" in population_source.notices[0].text


def test_no_data_in_a_layer(parsed_map, tmp_path):
    path = save_layer(tmp_path / "p.shp", [[(x, 50)] for x in (0, 10, 20)], inhabitants=[5, -99997, None])
    with pytest.raises(InputError, match=r"no count of people.*inhabitant.*population=.*column"):
        read(parsed_map, path)
    with pytest.raises(InputError, match=r"feature 2: inhabitants is -99997.*no_data"):
        read(parsed_map, path, column="Inhabitants")
    population_source = read(parsed_map, path, column="Inhabitants", no_data=[-99997])
    assert population_source.people.by_night.tolist() == [5]
    assert population_source.notices[0].code == "population_counts_missing"
    assert "2 of 3 features have no count" in population_source.notices[0].text


def test_the_four_counts_survive_a_shapefiles_short_names(parsed_map, tmp_path):
    counts = {"indoor_day": [1], "indoor_nig": [2], "outdoor_da": [3], "outdoor_ni": [4]}
    path = save_layer(tmp_path / "p.shp", [box(0, 0, 400, 400)], **counts)
    assert read(parsed_map, path).people.counts.tolist() == [[1, 2, 3, 4]]


def test_a_table_of_points_on_a_grid(parsed_map, tmp_path):
    rows = ["Lat;Lon;Population"]
    for x, y in product((-300, -200, -100), (0, 100, 200)):
        lat, lon = at(x, y)
        rows.append(f"{lat:.7f};{lon:.7f};1 000".replace(".", ","))
    path = tmp_path / "p.csv"
    path.write_text("\n".join(rows))

    assert "9 points on a grid, taken as rectangular cells of 1.00 ha" in read(parsed_map, path).read[0]
    assert shapely.area(read(parsed_map, path).people.shapes[:]).sum() == approx(90_000, rel=0.001)
    people = read(parsed_map, path, cell_m=100).people
    assert people.by_night.sum() == approx(9000)
    assert shapely.area(people.shapes[:]).sum() == approx(90_000)


def save_raster(path, values, crs, cell, **options):
    west, north = Transformer.from_crs(4326, crs, always_xy=True).transform(*at(-400, 400)[::-1])
    values = np.array(values, np.float32)
    layout = {"height": len(values), "width": values.shape[1], "count": 1, "dtype": "float32", "crs": crs}
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(path, "w", transform=transform, **layout, **options) as file:
        file.write(values, 1)
    return path


@pytest.mark.parametrize(("crs", "cell"), [("ESRI:54009", 400), ("EPSG:3857", 620), ("EPSG:4326", 0.005)])
def test_a_raster(parsed_map, tmp_path, crs, cell):
    path = save_raster(tmp_path / "p.tif", [[0, 300], [-200, np.nan], [7, 0]], crs, cell, nodata=-200)
    population_source = read(parsed_map, path, spread=False)
    assert population_source.people.by_night.tolist() == approx([300, 7])
    (east, north), (west, south) = shapely.get_coordinates(shapely.centroid(population_source.people.shapes[:]))
    assert west < east
    assert south < 0 < north
    assert read(parsed_map, path).people.by_night.sum() == approx(307)


def test_a_raster_that_does_not_declare_its_no_data(parsed_map, tmp_path):
    path = save_raster(tmp_path / "p.tif", [[5, -9999]], "EPSG:25832", 100)
    with pytest.raises(InputError, match="row 1, column 2: -9999 is no count"):
        read(parsed_map, path)
    assert read(parsed_map, path, no_data=[-9999]).people.by_night.sum() == approx(5)


def test_of_a_large_raster_only_what_is_near_is_read(parsed_map, tmp_path, monkeypatch):
    monkeypatch.setattr(census, "_WHOLE_UP_TO_CELLS", 10)
    population_source = read(parsed_map, save_raster(tmp_path / "p.tif", [[5, *[0] * 50, 900]], "EPSG:25832", 1000))
    assert population_source.people.by_night.sum() == approx(5)
    assert "within 10 km of the map" in population_source.read[0]


@pytest.mark.parametrize(
    ("points", "columns", "message"),
    [
        (box(0, 0, 9, 9), {"population": ["1.250"]}, "feature 1.*could be 1250"),
        (box(0, 0, 9, 9), {"population": [5], "jobs": [-3]}, "feature 1: jobs is -3"),
        (box(0, 0, 9, 9), {"indoor_day": [5]}, "no indoor_night"),
        ([(0, 0), (9, 9)], {"population": [5]}, "feature 1: it is no polygon or point, but a line"),
        (box(50_000, 0, 50_009, 9), {"population": [5]}, "far from the map"),
    ],
)
def test_a_faulty_file_is_refused(parsed_map, tmp_path, points, columns, message):
    with pytest.raises(InputError, match=f"p.geojson.*{message}"):
        read(parsed_map, save_layer(tmp_path / "p.geojson", [points], **columns))


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("Lat,Lng,population\n{lat},{lon},9", None),
        ("Easting;Northing;population\n{x:,.0f};{y:,.0f};9", "EPSG:32631"),
    ],
)
def test_other_headings_and_grouped_coordinates(parsed_map, tmp_path, text, crs):
    lat, lon = at(300, 300)
    x, y = Transformer.from_crs(4326, 32631, always_xy=True).transform(lon, lat)
    (tmp_path / "plain.csv").write_text(f"lat,lon,population\n{lat},{lon},9")
    (tmp_path / "other.csv").write_text(text.format(lat=lat, lon=lon, x=x, y=y))
    plain = read(parsed_map, tmp_path / "plain.csv").people
    other = read(parsed_map, tmp_path / "other.csv", crs=crs).people
    assert shapely.bounds(other.shapes[:]) == approx(shapely.bounds(plain.shapes[:]), abs=1)  # They are metres.
