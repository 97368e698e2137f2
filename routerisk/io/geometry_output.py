"""Every geometry that is written or served passes through here.

It leaves rounded, valid after that rounding, wound as RFC 7946 asks, and cut in two where it crosses the antimeridian.
A writer whose format winds the other way, as a Shapefile does, turns the rings itself.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.schemas.study import LineString

DEGREE_DECIMALS = 7
"""Degrees are rounded to this many decimals, about a centimetre, as OpenStreetMap's own are."""

_WEST_OF_ANTIMERIDIAN = shapely.box(0, -90, 180, 90)
_EAST_OF_ANTIMERIDIAN = shapely.box(180, -90, 360, 90)
_FAR_FROM_ANTIMERIDIAN_DEG = 90  # No study is wide enough to reach it from this longitude.


def clean_degrees(shapes: Array) -> Array:
    """Return shapes in degrees as they may be written. Their longitudes may jump at ±180°, or run on beyond it.

    Points stay points, lines stay lines and areas stay areas, but one may become several parts. None stays None.
    """
    shapes = np.array(shapes, object)
    west, _, east, _ = shapely.bounds(shapes).T
    for index in np.flatnonzero((east - west > 180) | (west < -180) | (east > 180)):
        shapes[index] = _cut_at_antimeridian(shapes[index])
    return clean_shapes(shapes, DEGREE_DECIMALS)


def clean_shapes(shapes: Array, decimals: int) -> Array:
    """Return shapes rounded and valid, with their outer rings anticlockwise and their holes clockwise.

    A shape that rounding would wipe out becomes the smallest that can be written, so that no feature loses its place.
    """
    rounded = _rounded(shapes, decimals)
    for index in np.flatnonzero(~shapely.is_valid(rounded) & ~shapely.is_missing(rounded)):
        rounded[index] = _repaired(rounded[index], decimals)
    is_area = shapely.get_dimensions(rounded) == 2
    rounded[is_area] = shapely.orient_polygons(rounded[is_area])
    return np.asarray(rounded)


def joined_across_antimeridian(shapes: Array) -> Array:
    """Return shapes in degrees with each that was cut at the antimeridian whole again, its longitudes beyond 180°."""
    west, _, east, _ = shapely.bounds(shapes).reshape(-1, 4).T
    cut = np.flatnonzero((west == -180) & (east == 180))
    if not len(cut):
        return shapes
    joined = np.array(shapes, object)
    for index in cut:
        shape = shapely.transform(joined.flat[index], _eastwards_of_greenwich)
        if shape.geom_type == "MultiLineString":
            shape = shapely.line_merge(shape, directed=True)
        elif shape.geom_type == "MultiPolygon":
            shape = shapely.union_all(_valid_polygons(shape))
        joined.flat[index] = shape
    return joined


def answer_line(coordinates: list[list[float]]) -> LineString:
    """Return a line for an answer, which must stay in one piece because other fields count its points.

    Across the antimeridian its longitudes run on beyond ±180°. A line that goes nowhere is made a centimetre long.
    """
    if not coordinates:
        return LineString(coordinates=[])
    first = coordinates[0]
    if abs(first[0]) > _FAR_FROM_ANTIMERIDIAN_DEG:
        lonlat = np.array(coordinates)
        turns = np.round((first[0] - lonlat[:, 0]) / 360)
        if turns.any():
            lonlat[:, 0] = (lonlat[:, 0] + 360 * turns).round(DEGREE_DECIMALS)
            coordinates = lonlat.tolist()
    if all(point == first for point in coordinates):
        coordinates = [first, *coordinates[1:-1], _one_step_from(first, DEGREE_DECIMALS)]
    return LineString.model_construct(type="LineString", coordinates=coordinates)


def wrapped_longitude(lon: float) -> float:
    """Return the longitude of a point of an answer's line, within ±180°."""
    if abs(lon) <= 180:
        return lon
    return round(lon - 360 * round(lon / 360), DEGREE_DECIMALS)


def bounding_box(lonlat: Array) -> list[float]:
    """Return the west, south, east and north of some points. Across the antimeridian, west is the greater."""
    lon, lat = lonlat.T
    if np.ptp(lon) > 180:
        return [float(lon[lon > 0].min()), float(lat.min()), float(lon[lon < 0].max()), float(lat.max())]
    return [float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())]


def _eastwards_of_greenwich(lonlat: Array) -> Array:
    """Return points with longitudes from 0° to 360°, which do not jump at the antimeridian."""
    return np.column_stack([lonlat[:, 0] % 360, lonlat[:, 1]])


def _one_turn_back(shapes: Array) -> Array:
    return np.asarray(shapely.transform(shapes, lambda lonlat: lonlat - [360, 0]))


def _cut_at_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    if shape.geom_type == "GeometryCollection":
        return shapely.geometrycollections(clean_degrees(shapely.get_parts(shape)))
    whole = shapely.transform(shape, _eastwards_of_greenwich)
    dimensions = shapely.get_dimensions(shape)
    if dimensions == 0:
        return shapely.transform(whole, lambda lonlat: lonlat - [360, 0] * (lonlat[:, :1] > 180))
    if dimensions == 1:
        lines = [piece for line in shapely.get_parts(whole) for piece in _cut_line(shapely.get_coordinates(line))]
        return _as_one(lines, like=shape)
    polygons = _valid_polygons(whole)
    if not len(polygons):
        return _smallest_area(_cut_at_antimeridian(shapely.points(shapely.get_coordinates(whole)[0])), DEGREE_DECIMALS)
    western = _polygons_in(shapely.intersection(polygons, _WEST_OF_ANTIMERIDIAN))
    eastern = _polygons_in(shapely.intersection(polygons, _EAST_OF_ANTIMERIDIAN))
    return _as_one([*western, *_one_turn_back(eastern)], like=shape)


def _cut_line(lonlat: Array) -> list[shapely.Geometry]:
    """Return the pieces of a line on either side of 180°, in their order and direction. It may pass a place twice."""
    beyond = lonlat[:, 0] - 180
    crossing = np.flatnonzero(beyond[:-1] * beyond[1:] < 0)
    share = beyond[crossing] / (beyond[crossing] - beyond[crossing + 1])
    lat = lonlat[crossing, 1] + share * (lonlat[crossing + 1, 1] - lonlat[crossing, 1])
    points = np.insert(lonlat, crossing + 1, np.column_stack([np.full(len(lat), 180), lat]), axis=0)
    step_is_east = points[:-1, 0] + points[1:, 0] > 360
    starts = np.flatnonzero(np.diff(step_is_east, prepend=~step_is_east[0]))
    pieces = []
    for start, stop in zip(starts, [*starts[1:], len(step_is_east)], strict=True):
        pieces.append(shapely.linestrings(points[start : stop + 1] - [360 * step_is_east[start], 0]))
    return pieces


def _repaired(shape: shapely.Geometry, decimals: int) -> shapely.Geometry:
    """Return a valid shape of the same dimension on the same grid. Parts that are sound are left as they are."""
    parts = shapely.get_parts(shape)
    if shape.geom_type == "GeometryCollection":
        return shapely.geometrycollections(clean_shapes(parts, decimals))
    first = shapely.get_coordinates(shape)[0].tolist()
    if shapely.get_dimensions(shape) < 2:
        lines = parts[shapely.length(parts) > 0]
        if not len(lines):
            lines = [shapely.linestrings([first, _one_step_from(first, decimals)])]
        return _as_one(lines, like=shape)
    is_sound = shapely.is_valid(parts)
    polygons = np.concatenate([parts[is_sound], _snapped(_valid_polygons(parts[~is_sound]), decimals)])
    if not len(polygons):
        return _as_one([_smallest_area(shapely.points(first), decimals)], like=shape)
    if not shapely.is_valid(shapely.multipolygons(polygons)):
        polygons = _merged(polygons, decimals)
    return _as_one(polygons, like=shape)


def _merged(polygons: Array, decimals: int) -> Array:
    """Return valid polygons with those that overlap or share an edge as one. Only those that meet are worked on."""
    one, other = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    meets = np.isin(np.arange(len(polygons)), one[one != other])
    union = shapely.union_all(polygons[meets], grid_size=10.0**-decimals)
    merged = np.concatenate([polygons[~meets], _without_grid(_polygons_in(union), decimals)])
    if not len(merged):
        return np.array([_smallest_area(polygons[0], decimals)])
    if shapely.is_valid(shapely.multipolygons(merged)):
        return merged
    # Snapping has moved an edge onto a part that met none before.
    return _without_grid(_polygons_in(shapely.union_all(merged, grid_size=10.0**-decimals)), decimals)


def _snapped(polygons: Array, decimals: int) -> Array:
    """Return valid polygons on the grid. Those that plain rounding would spoil are snapped to it, which is slower."""
    rounded = _rounded(polygons, decimals)
    is_sound = shapely.is_valid(rounded)
    snapped = _polygons_in(shapely.set_precision(polygons[~is_sound], 10.0**-decimals))
    return np.concatenate([rounded[is_sound], _without_grid(snapped, decimals)])


def _rounded(shapes: Array, decimals: int) -> Array:
    """Return a new array of rounded shapes. They are copied only if any needs it."""
    xy = shapely.get_coordinates(shapes)
    if np.array_equal(xy, xy.round(decimals)):
        return np.array(shapes, object)
    return np.asarray(shapely.transform(shapes, lambda points: points.round(decimals)))


def _without_grid(polygons: Array, decimals: int) -> Array:
    """Return snapped polygons as ordinary ones. GEOS would otherwise snap all that is later made of them too."""
    return _rounded(shapely.set_precision(polygons, 0), decimals)


def _valid_polygons(shapes: Array | shapely.Geometry) -> Array:
    return _polygons_in(shapely.make_valid(shapely.get_parts(shapes), method="structure", keep_collapsed=False))


def _polygons_in(shapes: Array | shapely.Geometry) -> Array:
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return np.asarray(parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)])


def _as_one(parts: Sequence[shapely.Geometry] | Array, like: shapely.Geometry) -> shapely.Geometry:
    """Return some lines or some polygons as one shape. It is a single one only if the original was."""
    if len(parts) == 1 and not like.geom_type.startswith("Multi"):
        return parts[0]
    if shapely.get_dimensions(like) == 1:
        return shapely.multilinestrings(parts)
    return shapely.multipolygons(parts)


def _one_step_from(point: Sequence[float], decimals: int) -> list[float]:
    """Return the next point of the grid. It lies towards the origin, so that it is never beyond ±180° or a pole."""
    return [round(value - float(np.copysign(10.0**-decimals, value)), decimals) for value in point]


def _smallest_area(at: shapely.Geometry, decimals: int) -> shapely.Geometry:
    corner = shapely.get_coordinates(at)[0].round(decimals).tolist()
    return shapely.box(*corner, *_one_step_from(corner, decimals))
