"""This module reads traffic counts that are given at points, with a row for each year and perhaps each direction.

The headings of the British Department for Transport's annual average daily flows (AADF) are known as they are.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io import gis
from routerisk.io.layer_flaws import POINT, sift_shapes
from routerisk.io.sheets import Cell, cell_text
from routerisk.io.spelling import column_key, folded, joined_key, plain_whole
from routerisk.io.table import Table, TableFile
from routerisk.io.table_parts import only_rows
from routerisk.notices import Notice
from routerisk.notices.counts import COUNT_POINTS_UNPLACED
from routerisk.wording import counted, listed

COLUMNS = ("lat", "lon", "year", "direction", "count_point")
"""A table of counts at points may have these columns, besides the road and its traffic."""
LAYER_SUFFIXES = (*gis.SUFFIXES, *gis.PARQUET)

_HEADINGS_BY_ROLE = {
    "count_point": ("count_point", "count_point_id", "cp", "site_id", "station_id", "site", "station"),
    "road": ("road", "road_name", "road_number", "ref", "name"),
    "year": ("year", "aadf_year"),
    "direction": ("direction", "direction_of_travel", "idir"),
    "hour": ("hour",),
    "vehicles_per_day": ("vehicles_per_day", "all_motor_vehicles", "aadf", "aadt", "vehicles_p", "all_motor"),
    "heavy_per_day": ("heavy_per_day", "all_hgvs", "hgvs", "heavy_per"),
    "heavy_share": ("heavy_share", "heavy_shar"),
    "dangerous_share": ("dangerous_share", "dangerous"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "longitude", "long", "lng"),
    "easting": ("easting",),
    "northing": ("northing",),
}
_COUNTS = ("vehicles_per_day", "heavy_per_day")
_NO_COUNT_WORDS = ("null", "na", "nan", "n/a", "-")
_BOTH_DIRECTIONS = ("", "c", "j", "both", "both directions", "combined", "total", "all", "two-way")
_NO_ROAD_NAME = ("u", "c")  # The British files have these for minor roads with no number.
_BRITISH_GRID = "EPSG:27700"
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class CountPoints:
    """These are the places at which traffic was counted, each with the rows of its latest year.

    Attributes:
        table: The rows, with their columns under routerisk's own keys.
        goods_of_column: The goods of each column that counts a cargo's transports a year, by its key.
        rows: The indices of each point's rows, which add up to its count.
        lonlat: The place of each point, as [point, axis].
        roads: The name or the number of each point's road. It is empty if the file gives none.
        years: The year of each point's count. It is 0 if the file gives none.
        is_one_way: Whether each point was counted in one direction only.
        notices: The notices of rows that could not be placed.
    """

    table: Table
    goods_of_column: dict[str, str]
    rows: list[list[int]]
    lonlat: Array
    roads: list[str]
    years: Array
    is_one_way: Array
    notices: list[Notice]

    def table_of(self, points: Iterable[int]) -> Table:
        """Return the rows of some points, one point after another."""
        return only_rows(self.table, [row for point in points for row in self.rows[point]])

    def label(self, point: int) -> str:
        """Return a point's first row and its road, for a message."""
        place = f"{self.table.noun} {self.table.row_numbers[self.rows[point][0]]}"
        return f"{place} ({self.roads[point]})" if self.roads[point] else place


def read_count_points(path: Path, is_cargo: Callable[[str], bool]) -> CountPoints | None:
    """Return the counts in a GIS layer of points or in a table with coordinates, or None for any other table."""
    if path.suffix.lower() in LAYER_SUFFIXES:
        table, lonlat = _read_layer(path, is_cargo)
    else:
        file = TableFile(path)
        header = _header_with_coordinates(file)
        if header is None:
            return None
        table, lonlat = _read_table(file, header, is_cargo)
    goods_of_column = {key: heading for key, heading in table.columns.items() if key not in _HEADINGS_BY_ROLE}
    if "hour" in table.columns:
        raise InputError(f"{path} has counts for single hours. Give annual average daily flows (AADF) instead.")
    count_keys = [key for key in (*_COUNTS, *goods_of_column) if key in table.columns]
    if not count_keys:
        raise InputError(f"{path} has points, and no counts at them. Name a column vehicles_per_day or heavy_per_day.")
    for row in table.rows:
        for key in count_keys:
            if cell_text(row.get(key, "")).lower() in _NO_COUNT_WORDS:
                del row[key]
    has_count = [any(key in row for key in count_keys) and not _is_gap(row) for row in table.rows]
    return _points(table, goods_of_column, lonlat, np.array(has_count))


def _is_gap(row: dict[str, Cell]) -> bool:
    """Return whether a row counts no vehicles at all, which is how a broken counter shows."""
    return plain_whole(cell_text(row.get("vehicles_per_day", ""))) == "0"


def _roles(headings: Sequence[str], is_cargo: Callable[[str], bool] = lambda _: False) -> dict[str, str]:
    """Return the key of the column that serves each role. A cargo's column is a role of its own."""
    key_by_joined = {joined_key(column_key(heading)): column_key(heading) for heading in headings}
    roles = {}
    for role, names in _HEADINGS_BY_ROLE.items():
        keys = [key_by_joined[joined_key(name)] for name in names if joined_key(name) in key_by_joined]
        if keys:
            roles[role] = keys[0]
    others = [heading for heading in headings if heading and column_key(heading) not in roles.values()]
    return roles | {column_key(heading): column_key(heading) for heading in others if is_cargo(heading)}


def _header_with_coordinates(file: TableFile) -> list[str] | None:
    for key in (*_HEADINGS_BY_ROLE["lat"], "northing"):
        for header in file.rows_with(key):
            roles = _roles(header.headings).keys()
            if roles >= {"lat", "lon"} or roles >= {"easting", "northing"}:
                return header.headings
    return None


def _read_table(file: TableFile, header: list[str], is_cargo: Callable[[str], bool]) -> tuple[Table, Array]:
    roles = _roles(header, is_cargo)
    in_degrees = roles.keys() >= {"lat", "lon"}
    axes = ("lon", "lat") if in_degrees else ("easting", "northing")
    saved = file.table([roles[axis] for axis in axes], list(roles.values()), only=True)
    role_of_key = {key: role for role, key in roles.items()}
    table = replace(
        saved,
        columns={role_of_key[key]: heading for key, heading in saved.columns.items()},
        rows=[{role_of_key[key]: cell for key, cell in row.items()} for row in saved.rows],
    )
    for row in table.rows:
        for axis in axes:
            if cell_text(row.get(axis, "")).lower() in _NO_COUNT_WORDS:
                del row[axis]
    xy = np.column_stack([table.signed(axis, math.nan, counts=not in_degrees) for axis in axes])
    if in_degrees:
        return table, xy
    if joined_key(roles.get("vehicles_per_day", "")) != "allmotorvehicles":
        raise InputError(f"{file.path} names no coordinate system. Give the points a lat and a lon, or as a GIS layer.")
    is_known = np.isfinite(xy).all(axis=1)
    xy[is_known] = gis.to_degrees(xy[is_known], gis.coordinate_system(_BRITISH_GRID, file.path), file.path)
    return table, xy


def _read_layer(path: Path, is_cargo: Callable[[str], bool]) -> tuple[Table, Array]:
    sifted = sift_shapes(gis.read_layer(path), path, [POINT])
    layer = sifted.whole
    lonlat = shapely.bounds(shapely.centroid(layer.shapes))[:, :2]
    lonlat[list(sifted.flaws)] = math.nan
    return layer.table(path, _roles(list(layer.columns), is_cargo)), lonlat


def _points(table: Table, goods_of_column: dict[str, str], lonlat: Array, has_count: Array) -> CountPoints:
    """Gather the rows into points. Rows are of one point if they share its id, or else its road and its place."""
    is_placed = (np.abs(lonlat) <= [180, 90]).all(axis=1)
    roads = table.texts("road")
    ids = [plain_whole(text) for text in table.texts("count_point")]
    directions = [folded(text) for text in table.texts("direction")]
    years = _years(table)
    places = lonlat.round(5).tolist()
    rows_by_point = defaultdict(list)
    for row in np.flatnonzero(has_count & is_placed).tolist():
        rows_by_point[ids[row] or (roads[row], *places[row])].append(row)
    if not rows_by_point:
        raise InputError(f"{table.path} has no row with both a place and a count. Check its columns.")

    latest = [_latest_rows(table, rows, years, directions) for rows in rows_by_point.values()]
    firsts = [rows[0] for rows in latest]
    unplaced = [f"{table.noun} {table.row_numbers[row]}" for row in np.flatnonzero(has_count & ~is_placed)]
    notices = []
    if unplaced:
        count = counted(len(unplaced), "count")
        notices.append(COUNT_POINTS_UNPLACED(file=table.path.name, counts=count, rows=listed(unplaced, _MOST_NAMED)))
    return CountPoints(
        table=table,
        goods_of_column=goods_of_column,
        rows=latest,
        lonlat=lonlat[firsts],
        roads=["" if folded(roads[row]) in _NO_ROAD_NAME else roads[row] for row in firsts],
        years=np.array([years[row] for row in firsts]),
        is_one_way=np.array([len(rows) == 1 and directions[rows[0]] not in _BOTH_DIRECTIONS for rows in latest]),
        notices=notices,
    )


def _years(table: Table) -> list[int]:
    """Return each row's year, which a date may give too, or 0 if it has none."""
    years = []
    for row, text in enumerate(table.texts("year")):
        if text and not (len(text) >= 4 and text[:4].isdecimal()):
            raise table.error(row, f'"{text}" is no year. Write it as 2024.', "year")
        years.append(int(text[:4] or 0))
    return years


def _latest_rows(table: Table, rows: list[int], years: list[int], directions: list[str]) -> list[int]:
    """Return those of a point's rows that make its latest count: one for both directions, or else one for each."""
    latest_year = max(years[row] for row in rows)
    row_by_direction: dict[str, int] = {}
    for row in rows:
        if years[row] != latest_year:
            continue
        direction = "" if directions[row] in _BOTH_DIRECTIONS else directions[row]
        first = row_by_direction.setdefault(direction, row)
        if table.rows[first] != table.rows[row]:
            raise table.error(
                row,
                f"it counts the same point as {table.noun} {table.row_numbers[first]}. Give each point one row, or "
                "tell its rows apart in a column year or direction.",
            )
    if "" in row_by_direction:
        return [row_by_direction[""]]
    return list(row_by_direction.values())
