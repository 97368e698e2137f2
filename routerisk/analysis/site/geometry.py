"""A site's drawn shapes and its lines are put on one plane here."""

from typing import Literal, NamedTuple

import numpy as np
import shapely

from routerisk.analysis.site.inputs import NamedLayer
from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.exposure.people import polygons_only
from routerisk.io.limits import require_within
from routerisk.io.projection import Projection
from routerisk.schemas.site import GeoJson

_PAST_THE_SITE_M = 5400  # A line counts this far from the site, which is beyond the reach of every footprint.
_STEP_M = 30  # A straight line is an odd number of these long, so that an accident point faces the site's middle.
_LONGEST_LINE_M = 200_000
_GAP_M = 2  # Lines whose ends lie this close are one line.
_DIMENSIONS = {"line": 1, "polygon": 2}
_MOST_CORNERS = {"line": 200_000, "polygon": 20_000}
_SLIP_SHARE = 1e-3  # A loop in an outline is a slip of the mouse up to this share of its area.
_LEAST_SIZE = 0.01  # This is in metres for a line, and in square metres for a polygon.


class Ray(NamedTuple):
    """A ray starts at a point, and runs along a unit vector."""

    start: Array
    direction: Array


def ray_towards(line: shapely.Geometry, plot: shapely.Geometry) -> Ray:
    """Return the ray that runs straight out from a line through a plot's middle."""
    start, middle = shapely.get_coordinates(shapely.shortest_line(line, plot.centroid))
    if np.hypot(*(middle - start)) < 1:
        # The line runs through the middle, so the ray stands square to the line.
        nearby = shapely.get_coordinates(line.intersection(plot.centroid.buffer(5)))
        middle = start + turned_left(nearby[1] - nearby[0])
    return Ray(start, (middle - start) / np.hypot(*(middle - start)))


def turned_left(vectors: Array) -> Array:
    """Return vectors, whose last axis is [east, north], turned left by a right angle."""
    return np.asarray(vectors[..., ::-1] * [-1, 1])


def unit_vectors(vectors: Array) -> Array:
    """Return each of some vectors with a length of 1. One with no length stays so."""
    return np.asarray(vectors / np.hypot(*vectors.T).clip(min=1e-9)[:, None])


def points_along(lines: shapely.Geometry | Array, distance_m: Array) -> Array:
    """Return the coordinates at these distances from the start of a line, or of each of several lines."""
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(lines, distance_m)))


def as_geojson(ground: shapely.Geometry, projection: Projection | None) -> GeoJson | None:
    """Return some ground as a GeoJSON geometry, or None if it has no area or lies nowhere."""
    parts = shapely.get_parts(shapely.get_parts(ground))
    parts = parts[shapely.area(parts) >= _LEAST_SIZE]
    if projection is None or not len(parts):
        return None
    (in_degrees,) = projection.shapes_to_degrees(np.array([shapely.multipolygons(parts)]))
    return dict(shapely.geometry.mapping(in_degrees))


def refuse_features(named: NamedLayer, is_faulty: Array, problem: str) -> None:
    """Raise an InputError that names the first faulty feature of a layer, if there is one."""
    if is_faulty.any():
        raise InputError(f"{named.name}, feature {named.layer.number(int(is_faulty.argmax()))}: {problem}")


def shapes_in_metres(named: NamedLayer, projection: Projection, kind: Literal["line", "polygon"]) -> Array:
    """Return a layer's shapes on the plane, once it is checked that each is a usable shape of this kind."""
    layer, name = named
    if not len(layer.shapes):
        raise InputError(f"{name} holds no features. Draw a {kind} in it.")
    is_other_kind = shapely.get_dimensions(layer.shapes) != _DIMENSIONS[kind]
    refuse_features(named, is_other_kind, f"it is no {kind}. Draw it as one, or remove it.")
    corners = shapely.get_num_coordinates(layer.shapes).sum()
    require_within(name, corners, _MOST_CORNERS[kind], "corners", "Simplify it, or clip it to the site.")

    shapes = projection.shapes_to_metres(layer.shapes)
    if not np.isfinite(shapely.bounds(shapes)).all():
        raise InputError(f"{name} lies far from the site. Check its coordinate system, and that longitude comes first.")
    if kind == "polygon":
        _refuse_crossing_edges(named, shapes, projection)
        shapes = polygons_only(shapes)
        size = shapely.area(shapes)
    else:
        size = shapely.length(shapes)
    refuse_features(named, size < _LEAST_SIZE, "it has no size. Draw it again, or remove it.")
    return shapes


def _refuse_crossing_edges(named: NamedLayer, shapes: Array, projection: Projection) -> None:
    """Raise an InputError that says where an outline crosses itself. A spike or a loop of no size is let pass."""
    for feature in np.flatnonzero(~shapely.is_valid(shapes)).tolist():
        for ring in shapely.get_rings(shapely.get_parts(shapes[feature])):
            filled = shapely.Polygon(ring)
            # A part that is drawn the other way round counts as negative, so the area differs from the true one.
            true_m2 = shapely.make_valid(filled).area
            if abs(true_m2 - filled.area) <= _SLIP_SHARE * true_m2:
                continue
            corners = shapely.get_coordinates(ring)
            edges = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1))
            tree = shapely.STRtree(edges)
            pairs = tree.query(edges, predicate="crosses").T
            if not len(pairs):  # The outline crosses itself just at one of its corners.
                pairs = tree.query(edges, predicate="intersects").T
                pairs = pairs[(np.diff(pairs)[:, 0] > 1) & (np.diff(pairs)[:, 0] < len(edges) - 1)]
            first, second = min(pairs.tolist())
            lon, lat = projection.to_degrees(shapely.get_coordinates(edges[first].intersection(edges[second])))[0]
            raise InputError(
                f"{named.name}, feature {named.layer.number(feature)}: its edges cross at latitude {lat:.5f}, "
                f"longitude {lon:.5f}, "
                f"where the edge from corner {first + 1} meets the edge from corner {second + 1}. "
                "Give its corners in their order round it."
            )


def straight_line(plot: shapely.Geometry, offset_m: float) -> Array:
    """Return the one line of a source beside rectangles, which lies `offset_m` further off than their distances say."""
    _, nearest_m, half_plot_m, _ = plot.bounds
    if nearest_m + offset_m < 0:
        raise InputError(f"offset_m: it puts the line inside the site. Give {-nearest_m:g} or more.")
    half_line_m = ((half_plot_m + _PAST_THE_SITE_M) // _STEP_M + 0.5) * _STEP_M
    return np.array([shapely.LineString([(-half_line_m, -offset_m), (half_line_m, -offset_m)])])


def drawn_lines(named: NamedLayer, projection: Projection, plot: shapely.Geometry) -> Array:
    """Return the separate lines of a drawn source, as far as they lie near the plot."""
    lines = shapely.multilinestrings(shapely.get_parts(shapes_in_metres(named, projection, "line")))
    distance_m = lines.distance(plot)
    if distance_m > _PAST_THE_SITE_M:
        raise InputError(
            f"{named.name} lies {distance_m / 1000:,.0f} km from the areas. Check both coordinate systems."
        )
    near = _with_gaps_closed(lines.intersection(plot.envelope.buffer(_PAST_THE_SITE_M + 1)))
    if near.length > _LONGEST_LINE_M:
        raise InputError(
            f"{named.name} holds {near.length / 1000:,.0f} km of line near the site. Give one road or railway."
        )
    return np.asarray(shapely.get_parts(near))


def _with_gaps_closed(lines: shapely.Geometry) -> shapely.Geometry:
    """Return lines that are merged where their ends meet, or nearly meet."""
    parts = shapely.get_parts(shapely.line_merge(lines))
    ends = np.concatenate([shapely.get_point(parts, 0), shapely.get_point(parts, -1)])
    end, other_end = shapely.STRtree(ends).query(ends, predicate="dwithin", distance=_GAP_M)
    of_two_parts = end % len(parts) != other_end % len(parts)
    is_gap = (end < other_end) & of_two_parts
    bridges = shapely.shortest_line(ends[end[is_gap]], ends[other_end[is_gap]])
    return shapely.line_merge(shapely.multilinestrings([*parts, *bridges]))
