"""A user's population file is read here. It holds polygons, points, a table of points or a raster."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from scipy import ndimage

from routerisk.compute.arrays import Array
from routerisk.cures import Cure
from routerisk.errors import InputError, did_you_mean, with_cure
from routerisk.exposure.people import COUNTS, attribute_numbers, polygons_only
from routerisk.exposure.point_grids import cells_round, describe_cell, grid_cell
from routerisk.io import limits, rasters, sheets
from routerisk.io.gis import coordinate_system, read_layer, to_degrees
from routerisk.io.layer import Layer
from routerisk.io.layer_flaws import POINT, POLYGON, SiftedLayer, read_sound, sift_shapes
from routerisk.io.projection import Projection
from routerisk.io.spelling import column_key
from routerisk.io.table import Table, TableFile
from routerisk.io.wkt_tables import holds_wkt
from routerisk.notices import Notice
from routerisk.notices.layers import MANY_PEOPLE_LEFT_OUT, PEOPLE_LEFT_OUT
from routerisk.notices.people import POPULATION_COUNTS_MISSING
from routerisk.schemas.inputs import PopulationSettings
from routerisk.wording import counted

NEAR_M = 10_000
"""A user's layer must come within this distance of the map."""

_JOBS = "jobs"
_MANY_PEOPLE = 50
_POINT_SIDE_M = 2.0
_WHOLE_UP_TO_CELLS = 1_000_000  # Of a larger raster, only the part near the map is read.
_MOST_PEOPLE_IN_A_CELL = 1e8
_SHAPEFILE_NAME_LENGTH = 10
_DEGREE_COLUMNS = (("lon", "lat"), ("long", "lat"), ("lng", "lat"), ("longitude", "latitude"))
_PLANE_COLUMNS = (("x", "y"), ("easting", "northing"))
_GIVE_THE_CRS = Cure(
    plain="Give their crs under [population] in study.toml.",
    application="Name their coordinate system, such as EPSG:28992.",
)
_NAME_THE_COLUMN = Cure(
    plain=f"Name that of the residents, or give each feature {', '.join(COUNTS)}.",
    command_line=f"Name that of the residents with --population-column, or give each feature {', '.join(COUNTS)}.",
    python='Name that of the residents, as in population={"file": FILE, "column": NAME}.',
    application="Choose the one that holds the residents.",
)
_LIST_AS_NO_DATA = Cure(
    plain="If it stands for no data, list it in no_data under [population] in study.toml.",
    application="If it stands for no data, name it as such.",
)


@dataclass(frozen=True, eq=False)
class Census:
    """The content of a population file. Each polygon has either `residents` or `counts`, and NaN for the other.

    Attributes:
        shapes: The polygons, in metres.
        residents: By shape, the people who live there.
        jobs: By shape, the people at work there by day, or NaN if the file does not say.
        counts: The people, as [shape, presence]. The second axis follows `COUNTS`.
        area: The area within which people are known.
        description: What the file holds, in words for the user.
        has_gaps: Whether the land between the shapes is unaccounted for.
        notices: What may be wrong with the file.
    """

    shapes: Array
    residents: Array
    jobs: Array
    counts: Array
    area: shapely.Geometry
    description: str
    has_gaps: bool = False
    notices: list[Notice] = field(default_factory=list)


def read_census(settings: PopulationSettings, projection: Projection, mapped_area: shapely.Polygon) -> Census:
    """Read a population file of any kind onto the study's plane."""
    suffix = settings.file.suffix.lower()
    if suffix in rasters.SUFFIXES:
        return _census_of_raster(settings, projection, mapped_area)
    if suffix in sheets.SUFFIXES and not holds_wkt(settings.file):
        return _census_of_layer(settings, _read_table_of_points(settings), projection)
    return _census_of_layer(settings, read_layer(settings.file, settings.layer, settings.crs), projection)


def far_from_map_error(file: Path) -> InputError:
    """Return the error for a file whose shapes lie nowhere near the map."""
    return InputError(f"{file} lies far from the map. Check its coordinate system, and that longitude comes first.")


def _residents_key(settings: PopulationSettings) -> str:
    return column_key(settings.column or "population")


def _read_table_of_points(settings: PopulationSettings) -> Layer:
    file = TableFile(settings.file)
    pairs_in_file = (pair for pair in _DEGREE_COLUMNS + _PLANE_COLUMNS if file.rows_with(*pair))
    x_key, y_key = next(pairs_in_file, _DEGREE_COLUMNS[0])
    count_keys = [_residents_key(settings), _JOBS, *COUNTS]
    table = file.table([x_key, y_key], count_keys)
    if (x_key, y_key) in _PLANE_COLUMNS and not settings.crs:
        raise with_cure(InputError(f"{settings.file} has {x_key} and {y_key}."), _GIVE_THE_CRS)
    xy = _read_coordinates(table, [x_key, y_key])
    system = coordinate_system(settings.crs or "EPSG:4326", settings.file)
    columns = {key: np.full(len(xy), np.nan) for key in table.columns}
    for key in count_keys:
        if key in columns:
            columns[key] = table.signed(key, np.nan, counts=True)
    return Layer(shapely.points(to_degrees(xy, system, settings.file)), columns, system.name)


def _read_coordinates(table: Table, keys: list[str]) -> Array:
    """Return two columns as [row, xy], read with one decimal mark.

    A northing of 6.039.500 shows that the easting 564.500 is no decimal.
    """
    mark = table.decimal_mark(keys)
    if not mark:
        return np.column_stack([table.signed(key) for key in keys])
    columns = []
    for key in keys:
        columns.append([table.number(row, key, mark, signed=True) for row in range(len(table.rows))])
    return np.column_stack(columns)


def _census_of_layer(settings: PopulationSettings, layer: Layer, projection: Projection) -> Census:
    path = settings.file
    sifted = sift_shapes(layer, path, [POLYGON, POINT])
    (residents, jobs, counts), sifted = read_sound(sifted, partial(_read_people, settings))
    notices = _flaw_notices(settings, sifted)
    layer = sifted.layer
    shapes = _projected_shapes(path, layer, projection)
    is_point = shapely.get_dimensions(shapes) == 0
    noun = "polygons"
    if is_point.any():
        shapes[is_point], points_noun = _shapes_of_points(shapes[is_point], settings.cell_m)
        if is_point.all():
            noun = points_noun
    shapes = polygons_only(shapes)
    blank = np.isnan(residents) & np.isnan(counts[:, 0])
    if blank.all():
        raise InputError(f"{path}: every count of people is missing. Check the column, or export it again.")
    if blank.any():
        example = layer.number(int(blank.argmax()))
        notices.append(
            POPULATION_COUNTS_MISSING(file=path.name, count=int(blank.sum()), total=len(blank), example=example)
        )
    return Census(
        shapes=shapes[~blank],
        residents=residents[~blank],
        jobs=jobs[~blank],
        counts=counts[~blank],
        area=shapely.convex_hull(shapely.linestrings(shapely.get_coordinates(shapes))),
        description=f"{len(shapes):,} {noun} in {layer.crs}",
        has_gaps=not is_point.any(),
        notices=notices,
    )


def _shapes_of_points(points: Array, cell_m: float | None) -> tuple[Array, str]:
    """Return the polygon that each point stands for, and what to call them. Points on a grid stand for its cells."""
    xy = shapely.get_coordinates(points)
    if not cell_m and len(xy) == len(points):
        cell = grid_cell(xy)
        if cell is not None:
            return cells_round(xy, cell), f"points on a grid, taken as {describe_cell(cell)},"
    return shapely.buffer(points, (cell_m or _POINT_SIDE_M) / 2, cap_style="square"), "points"


def _flaw_notices(settings: PopulationSettings, sifted: SiftedLayer) -> list[Notice]:
    """Return the notices of flawed features. They are serious if those held many people, or an unknown number."""
    if not sifted.flaws:
        return sifted.notices(PEOPLE_LEFT_OUT)
    try:
        residents, jobs, counts = _read_people(settings, sifted.whole.only(np.array(list(sifted.flaws))))
    except InputError:
        return sifted.notices(MANY_PEOPLE_LEFT_OUT)
    by_period = counts.reshape(-1, 2, 2).sum(axis=1)
    people = np.nan_to_num(np.column_stack([residents, jobs, by_period])).max(axis=1)
    flaws = {
        index: f"{cause} It holds {counted(held, 'person', 'people')}."
        for (index, cause), held in zip(sifted.flaws.items(), people, strict=True)
    }
    notice_type = MANY_PEOPLE_LEFT_OUT if people.sum() >= _MANY_PEOPLE else PEOPLE_LEFT_OUT
    return sifted._replace(flaws=flaws).notices(notice_type)


def _projected_shapes(path: Path, layer: Layer, projection: Projection) -> Array:
    """Return a layer's shapes in metres."""
    shapes = projection.shapes_to_metres(layer.shapes)
    if not np.isfinite(shapely.total_bounds(shapes)).all():
        raise far_from_map_error(path)
    return shapes


def _read_people(settings: PopulationSettings, layer: Layer) -> tuple[Array, Array, Array]:
    """Return each feature's residents, its jobs and its four counts. Where it has all four, its residents are NaN."""
    columns = {
        name: attribute_numbers(settings.file, name, layer.columns[key], settings.no_data, _LIST_AS_NO_DATA, layer)
        for name, key in _columns_of_people(settings, layer).items()
    }
    absent = np.full(len(layer.shapes), np.nan)
    residents = columns.get(_residents_key(settings), absent)
    counts = np.column_stack([columns.get(name, absent) for name in COUNTS])
    lacks_a_count = np.isnan(counts).any(axis=1)
    lacks_all_counts = np.isnan(counts).all(axis=1)
    partly_counted = np.flatnonzero(lacks_a_count & ~lacks_all_counts & np.isnan(residents))
    if len(partly_counted):
        raise InputError(
            f"{settings.file}, {layer.noun} {layer.number(partly_counted[0])}: a count of people is missing. "
            "Write 0 if nobody is there."
        )
    jobs = absent
    if _JOBS in layer.columns and _residents_key(settings) != _JOBS and lacks_a_count.any():
        jobs = attribute_numbers(settings.file, _JOBS, layer.columns[_JOBS], settings.no_data, _LIST_AS_NO_DATA, layer)
    has_only_jobs = np.isnan(residents) & ~np.isnan(jobs)
    residents = np.where(has_only_jobs, 0, residents)
    return np.where(lacks_a_count, residents, np.nan), jobs, np.where(lacks_a_count[:, None], np.nan, counts)


def _columns_of_people(settings: PopulationSettings, layer: Layer) -> dict[str, str]:
    """Return the layer's key for each count that is to be read. A shapefile may have cut that key short."""
    path = settings.file
    residents_key = _residents_key(settings)
    names = [residents_key] if settings.column else [*COUNTS, residents_key]
    keys = {}
    for name in names:
        for key in (name[:_SHAPEFILE_NAME_LENGTH], name):
            if key in layer.columns:
                keys[name] = key
    given_counts = [name for name in COUNTS if name in keys]
    if not settings.column and 0 < len(given_counts) < len(COUNTS):
        lacking = ", ".join(name for name in COUNTS if name not in keys)
        raise InputError(
            f"{path} has {given_counts[0]} but no {lacking}. Give all four counts, with 0 where nobody is."
        )
    if not keys:
        lacking = "no count of people among"
        if settings.column:
            lacking = f'no column "{residents_key}".{did_you_mean(residents_key, layer.columns)} It has'
        error = InputError(f"{path} has {lacking} the attributes {', '.join(layer.columns) or 'none'}.")
        raise layer.lacking(with_cure(error, _NAME_THE_COLUMN), path, residents_key)
    return keys


def _census_of_raster(settings: PopulationSettings, projection: Projection, mapped_area: shapely.Polygon) -> Census:
    path = settings.file
    needless = sorted(settings.model_fields_set & {"layer", "column", "cell_m"})
    if needless:
        raise InputError(f"population.{needless[0]}: {path} is a raster, which has no use for it. Leave it out.")
    with rasters.open_raster(path, settings.crs) as raster:
        bands = raster.dataset.count
        if bands != 1:
            raise InputError(f"{path} has {bands} bands. Save the one with the people in each cell as a file alone.")
        first_cell = np.zeros(2, int)
        size = np.array(raster.dataset.shape)
        is_clipped = size.prod() > _WHOLE_UP_TO_CELLS
        if is_clipped:
            outline = shapely.get_coordinates(shapely.segmentize(mapped_area.buffer(NEAR_M), NEAR_M))
            first_cell, size = raster.window_round(raster.cells_at(outline, projection))
        people = _read_window(raster, first_cell, size, settings)
        rows, columns = np.nonzero(people > 0)
        limits.require_within(path, len(rows), limits.MOST_FEATURES, "cells with people", "Sum it to a coarser grid.")
        shapes = _cell_polygons(raster, first_cell[0] + rows, first_cell[1] + columns, projection, path)

        def to_metres(xy: Array) -> Array:
            return raster.metres_at(xy[:, 1] + first_cell[0], xy[:, 0] + first_cell[1], projection)

        area = shapely.transform(_outline_of_data(~np.isnan(people)), to_metres)
    description = (
        f"{len(rows):,} cells with people in {raster.system.name}, and {np.isnan(people).sum():,} with no data"
    )
    if is_clipped:
        description += f", within {NEAR_M // 1000} km of the map"
    return Census(
        shapes=shapes,
        residents=people[rows, columns],
        jobs=np.full(len(rows), np.nan),
        counts=np.full((len(rows), len(COUNTS)), np.nan),
        area=area,
        description=description,
    )


def _read_window(raster: rasters.Raster, first_cell: Array, size: Array, settings: PopulationSettings) -> Array:
    """Return the people in a window of a raster, as [row, column], with NaN where it has no data."""
    path = settings.file
    if size.min() <= 0:
        raise far_from_map_error(path)
    limits.require_within(path, size.prod(), limits.MOST_CELLS, "cells near the map", "Sum it to a coarser grid.")
    people = raster.values(first_cell, size)
    people[np.isin(people.astype(np.float32), np.array(settings.no_data, np.float32))] = np.nan
    faulty = np.argwhere((people < 0) | (people > _MOST_PEOPLE_IN_A_CELL))
    if len(faulty):
        row, column = faulty[0] + first_cell + 1
        error = InputError(f"{path}, row {row}, column {column}: {people[tuple(faulty[0])]:g} is no count of people.")
        raise with_cure(error, _LIST_AS_NO_DATA)
    if np.isnan(people).all():
        raise InputError(f"{path} has no data near the map. Check its extent and its coordinate system.")
    return people


def _cell_polygons(raster: rasters.Raster, rows: Array, columns: Array, projection: Projection, path: Path) -> Array:
    """Return the outlines of some cells of a raster, in metres."""
    corners = raster.metres_at(rows[:, None] + [0, 0, 1, 1], columns[:, None] + [0, 1, 1, 0], projection)
    if not np.isfinite(corners).all():
        raise far_from_map_error(path)
    if not len(rows):
        return np.empty(0, object)
    return np.asarray(shapely.polygons(corners))


def _outline_of_data(has_data: Array) -> shapely.Geometry:
    """Return the outline of the cells that have data, with (column, row) as coordinates.

    A lake with no data, or a strip of a cell or two, is no edge of the data.
    """
    from rasterio.features import shapes

    filled = ndimage.binary_fill_holes(has_data | ndimage.binary_closing(has_data, np.ones((3, 3))))
    parts = [shapely.geometry.shape(outline) for outline, _ in shapes(filled.view(np.uint8), filled)]
    return shapely.segmentize(shapely.multipolygons(parts), 50)
