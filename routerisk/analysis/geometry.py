"""This module gives answers their geometry: segments and polygons as GeoJSON, and directions in words."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from routerisk.compute.arrays import Array, offsets, run_starts
from routerisk.io.projection import Projection
from routerisk.schemas.study import Areas, Lines
from routerisk.storage.data import NetworkData


def segments_geojson(network: NetworkData, groups: Sequence[Array]) -> list[Lines | None]:
    """Return the lines of each group of segments, or None for each if the network is a link table.

    The segments of a group must be in rising order. Neighbours on a link make one line.
    """
    if not network.on_map or not groups:
        return [None] * len(groups)
    segments = network.segments
    chosen = np.concatenate(groups)
    group_of_segment = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    # This stays the same along consecutive segments, and changes at each gap.
    run_of_segment = chosen - np.arange(len(chosen))
    line_starts = run_starts(group_of_segment, segments.link[chosen], run_of_segment)
    from_m = segments.from_m[chosen[line_starts]]
    to_m = from_m + np.add.reduceat(segments.length_m[chosen], line_starts)
    lines = network.links.pieces(segments.link[chosen[line_starts]], from_m, to_m)

    # A line that crosses the antimeridian comes back in two pieces.
    lines, line_of_piece = shapely.get_parts(network.map.projection.shapes_to_degrees(lines), return_index=True)
    points = shapely.get_coordinates(lines).tolist()
    first_point = offsets(shapely.get_num_coordinates(lines)).tolist()
    coordinates = [points[start:stop] for start, stop in pairwise(first_point)]
    first_line = offsets(np.bincount(group_of_segment[line_starts][line_of_piece])).tolist()
    return [
        Lines.model_construct(type="MultiLineString", coordinates=coordinates[start:stop])
        for start, stop in pairwise(first_line)
    ]


def areas_of(shapes: Array, projection: Projection) -> list[Areas | None]:
    """Return polygons in metres as areas in degrees, with None for one that is empty."""
    return [_area(shape) for shape in projection.shapes_to_degrees(shapes)]


def _area(shape: shapely.Geometry) -> Areas | None:
    if shape.is_empty:
        return None
    return Areas(coordinates=[_rings(polygon) for polygon in shapely.get_parts(shape)])


def _rings(polygon: shapely.Polygon) -> list[list[list[float]]]:
    return [shapely.get_coordinates(ring).tolist() for ring in (polygon.exterior, *polygon.interiors)]


def compass_direction(offset_xy: Array) -> str:
    """Return "north", "east", "south" or "west", whichever is nearest to the direction of an offset."""
    east, north = offset_xy
    if abs(east) > abs(north):
        return "east" if east > 0 else "west"
    return "north" if north > 0 else "south"
