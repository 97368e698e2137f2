"""A vector tile knows where it lies, and cuts shapes in a study's metres down to what it can show."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import mapbox_vector_tile
import numpy as np
import shapely

from routerisk.compute.arrays import Array, group_indices
from routerisk.io.geometry_output import clean_shapes
from routerisk.io.projection import Projection

_EXTENT = 4096  # A tile's side has this many units, in which its coordinates are whole numbers.
_PIXELS = 512
_UNITS_PER_PIXEL = _EXTENT / _PIXELS
_MARGIN_UNITS = 64  # The margin lets a line's stroke run on over the edge.
_TOLERANCE_UNITS = 0.5 * _UNITS_PER_PIXEL
_LEAST_AREA_PIXELS = 2
_EQUATOR_M = 40_075_017
_FURTHEST_DEG = 25  # Further than this from its middle, a study's plane means nothing.
_ENCODING_OPTIONS = {"y_coord_down": True, "check_winding_order": False, "extents": _EXTENT}


@dataclass(frozen=True, eq=False)
class Features:
    """Shapes in metres, all of one dimension, with a value of each property for each."""

    shapes: Array
    properties: Mapping[str, Array]


@dataclass(frozen=True)
class Tile:
    """A tile of the usual Web Mercator pyramid, with the projection of the study that is drawn on it."""

    z: int
    x: int
    y: int
    projection: Projection

    @cached_property
    def bounds(self) -> Array:
        """The west, south, east and north in metres, with the margin. It is empty for a tile far from the study."""
        steps = np.linspace(-_MARGIN_UNITS / _EXTENT, 1 + _MARGIN_UNITS / _EXTENT, 9)
        lon = (self.x + steps) / 2**self.z * 360 - 180 - self._date_line_shift_deg
        lat = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (self.y + steps) / 2**self.z))))
        lon = lon.clip(self.projection.lon - _FURTHEST_DEG, self.projection.lon + _FURTHEST_DEG)
        lat = lat.clip(self.projection.lat - _FURTHEST_DEG, self.projection.lat + _FURTHEST_DEG)
        if np.ptp(lon) == 0 or np.ptp(lat) == 0:
            return np.empty(0)
        xy = self.projection.to_metres(np.stack(np.meshgrid(lon, lat), axis=-1).reshape(-1, 2))
        return np.concatenate([xy.min(axis=0), xy.max(axis=0)])

    @property
    def pixel_m(self) -> float:
        """The side of a pixel, at the study's latitude."""
        return float(_EQUATOR_M * np.cos(np.radians(self.projection.lat)) / 2**self.z / _PIXELS)

    @property
    def _date_line_shift_deg(self) -> int:
        """The whole turns, in degrees, between the study and this tile. A study may span the date line."""
        middle_lon = (self.x + 0.5) / 2**self.z * 360 - 180
        return 360 * int(np.round((middle_lon - self.projection.lon) / 360))

    def encode(self, layer: str, parts: list[Features]) -> bytes:
        """Return a Mapbox vector tile with one layer, or no bytes if nothing is on it."""
        features: list[dict[str, object]] = []
        for part in parts:
            if len(part.shapes):
                features += self._merge_features(part)
        if not features:
            return b""
        layers = [{"name": layer, "features": features}]
        return bytes(mapbox_vector_tile.encode(layers, default_options=_ENCODING_OPTIONS))

    def _merge_features(self, part: Features) -> Iterator[dict[str, object]]:
        """Yield the shapes with equal properties together. Those with the greater properties are drawn last."""
        ranks = np.column_stack([np.unique(values, return_inverse=True)[1] for values in part.properties.values()])
        for _, members in group_indices(ranks[:, ::-1]):
            properties = {key: values.item(members[0]) for key, values in part.properties.items()}
            for geometry in self._clip_and_simplify(part.shapes[members]):
                yield {"geometry": geometry, "properties": properties}

    def _clip_and_simplify(self, shapes: Array) -> list[shapely.Geometry]:
        """Return what the tile can show of the shapes, in its own units and as few valid geometries as can be."""
        dimensions = shapely.get_dimensions(shapes[0])
        parts = shapely.get_parts(shapely.clip_by_rect(shapes, *self.bounds))
        parts = shapely.transform(parts[shapely.get_dimensions(parts) == dimensions], self._to_tile_units)
        if dimensions == 2:
            parts = parts[shapely.area(parts) >= _LEAST_AREA_PIXELS * _UNITS_PER_PIXEL**2]
            parts = shapely.get_parts(shapely.simplify(parts, _TOLERANCE_UNITS, preserve_topology=False))
            return _apart(shapely.get_parts(clean_shapes(parts[shapely.area(parts) > 0], decimals=0)))
        if dimensions == 1:
            lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts[shapely.length(parts) > 0])))
            lines = shapely.simplify(lines, _TOLERANCE_UNITS, preserve_topology=False)
            parts = lines[shapely.length(lines) > 0]
        if not len(parts):
            return []
        if dimensions == 0:
            return [shapely.multipoints(parts)]
        return [shapely.multilinestrings(parts)]

    def _to_tile_units(self, xy: Array) -> Array:
        lon, lat = self.projection.to_degrees(xy).T
        lon = self.projection.lon + (lon - self.projection.lon + 180) % 360 - 180 + self._date_line_shift_deg
        in_tiles = in_world(np.column_stack([lon, lat])) * 2**self.z - [self.x, self.y]
        return np.asarray((in_tiles * _EXTENT).round())


def in_world(lonlat: Array) -> Array:
    """Return points on the Web Mercator square, whose axes run from 0 to 1, eastwards and southwards."""
    lon, lat = lonlat.T
    return np.column_stack([lon / 360 + 0.5, 0.5 - np.arcsinh(np.tan(np.radians(lat))) / (2 * np.pi)])


def _apart(polygons: Array) -> list[shapely.Geometry]:
    """Return polygons as a few multipolygons in which no two meet. A valid one cannot hold a terrace of houses."""
    group = [0] * len(polygons)
    later, earlier = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    neighbours: dict[int, list[int]] = {}
    for one, other in zip(later[later > earlier].tolist(), earlier[later > earlier].tolist(), strict=True):
        neighbours.setdefault(one, []).append(other)
    for one in sorted(neighbours):
        taken = {group[other] for other in neighbours[one]}
        group[one] = next(number for number in count() if number not in taken)
    return [shapely.multipolygons(polygons[np.equal(group, number)]) for number in sorted(set(group))]
