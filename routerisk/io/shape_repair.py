"""Shapes are decoded here so that one bad part, such as a line of a single point, does not spoil its whole shape."""

import json
import re
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import shapely

from routerisk.compute.arrays import Array

_WKB_POINT, _WKB_LINE, _WKB_POLYGON = 1, 2, 3
_WKB_Z_FLAG = 0x80000000
_INNERMOST_BRACKETS = re.compile(r"\(([^()]*)\)")


class DecodedShapes(NamedTuple):
    """These are the shapes of a layer's features.

    Attributes:
        shapes: Each feature's shape, or None if it has none that can be used.
        mended: The indices of the shapes that lost a part which is no line or area.
        damaged: The indices of the features that have a shape of which nothing can be used.
    """

    shapes: Array
    mended: list[int]
    damaged: list[int]


class _Part(NamedTuple):
    """This is a point, a line or a polygon, as arrays of [point, axis]. Only a polygon has more than one."""

    dimension: int
    rings: list[Array]


def decode_wkb(encoded: Array) -> DecodedShapes:
    """Return the shapes in an array of WKB, in which None stands for no shape."""
    return _with_repairs(shapely.from_wkb(encoded, on_invalid="fix"), encoded, lambda wkb: _wkb_parts(wkb, 0)[0])


def decode_wkt(encoded: Array) -> DecodedShapes:
    """Return the shapes in an array of well-known text, in which None stands for no shape."""
    with np.errstate(invalid="ignore"):
        return _with_repairs(shapely.from_wkt(encoded, on_invalid="fix"), encoded, _wkt_parts)


def decode_geojson(encoded: Array) -> DecodedShapes:
    """Return the shapes in an array of GeoJSON geometries as text, in which None stands for no shape."""
    return _with_repairs(shapely.from_geojson(encoded, on_invalid="ignore"), encoded, _geojson_parts)


def _with_repairs(shapes: Array, encoded: Array, parts_of: Callable[[Any], list[_Part]]) -> DecodedShapes:
    mended = []
    damaged = []
    for index in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if encoded[index] is None:
            continue
        try:
            shapes[index] = _shape_of(parts_of(encoded[index]))
        except (ValueError, TypeError, LookupError, struct.error, RecursionError, shapely.errors.GEOSException):
            shapes[index] = None
        if shapes[index] is None:
            damaged.append(index)
        else:
            mended.append(index)
    return DecodedShapes(shapes, mended, damaged)


def _shape_of(parts: list[_Part]) -> shapely.Geometry | None:
    """Return the polygons among some parts that have enough corners, or else the lines that have enough points."""
    polygons = []
    lines = []
    for dimension, rings in parts:
        if dimension == 2 and rings and len(rings[0]) >= 3:
            polygons.append(shapely.Polygon(rings[0], [hole for hole in rings[1:] if len(hole) >= 3]))
        elif dimension == 1 and len(rings[0]) >= 2:
            lines.append(shapely.LineString(rings[0]))
    if polygons:
        return shapely.MultiPolygon(polygons)
    if lines:
        return shapely.MultiLineString(lines)
    return None


def _wkb_parts(wkb: bytes, offset: int) -> tuple[list[_Part], int]:
    """Return the parts of the shape that starts at an offset, and the offset at which it ends."""
    order = "<" if wkb[offset] else ">"
    (code,) = struct.unpack_from(f"{order}I", wkb, offset + 1)
    thousands, kind = divmod(code & ~_WKB_Z_FLAG, 1000)
    axes = 3 if thousands or code & _WKB_Z_FLAG else 2
    offset += 5
    if kind == _WKB_POINT:
        return [], offset + 8 * axes
    count = 1
    if kind != _WKB_LINE:
        (count,) = struct.unpack_from(f"{order}I", wkb, offset)
        offset += 4
    if kind in (_WKB_LINE, _WKB_POLYGON):
        rings = []
        for _ in range(count):
            (points,) = struct.unpack_from(f"{order}I", wkb, offset)
            rings.append(np.frombuffer(wkb, f"{order}f8", points * axes, offset + 4).reshape(-1, axes))
            offset += 4 + 8 * axes * points
        return [_Part(kind - 1, rings)], offset
    parts = []
    for _ in range(count):
        inner, offset = _wkb_parts(wkb, offset)
        parts += inner
    return parts, offset


def _wkt_parts(text: str) -> list[_Part]:
    """Return the parts of lines or polygons. A text that is cut off has none, as its missing parts are unknown."""
    kind = text.partition("(")[0].upper()
    if text.count("(") != text.count(")"):
        return []
    if "LINESTRING" in kind:
        return [_Part(1, [ring]) for ring in _wkt_rings(text)]
    if "POLYGON" in kind:
        return [_Part(2, _wkt_rings(f"({polygon})")) for polygon in re.split(r"\)\s*\)\s*,\s*\(\s*\(", text)]
    return []


def _wkt_rings(text: str) -> list[Array]:
    return [np.array([point.split() for point in ring.split(",")], float) for ring in _INNERMOST_BRACKETS.findall(text)]


def _geojson_parts(text: str) -> list[_Part]:
    geometry = json.loads(text)
    coordinates = geometry["coordinates"]
    match geometry["type"]:
        case "MultiLineString":
            return [_Part(1, [np.array(line, float)]) for line in coordinates]
        case "Polygon":
            return [_Part(2, [np.array(ring, float) for ring in coordinates])]
        case "MultiPolygon":
            return [_Part(2, [np.array(ring, float) for ring in polygon]) for polygon in coordinates]
        case _:
            return []
