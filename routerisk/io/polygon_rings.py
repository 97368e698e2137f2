"""Polygons are kept ring by ring, so that a window on a very large one need not take in all its holes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from routerisk.compute.arrays import Array, offsets, ranges
from routerisk.compute.memmap import ArrayBuilder

_Value = str | float


@dataclass(frozen=True, eq=False)
class PolygonRings:
    """These are the rings of some polygons, of which many share their properties. Holes follow their outline.

    Attributes:
        xy: The vertices of all rings in metres, as [vertex, xy].
        first: Ring `r` has the vertices from `first[r]` to `first[r + 1]`.
        is_hole: By ring, whether it is a hole.
        kind: By ring, the kind of its polygon.
        kinds: By the name of a property, its value for each kind.
    """

    xy: Array
    first: Array
    is_hole: Array
    kind: Array
    kinds: dict[str, list[_Value]]

    @classmethod
    def of(cls, parts: Iterable[Mapping[str, Array]], properties: list[str]) -> Self:
        """Return the rings of a layer's polygons. Each part has a column `geometry`, and one for each property."""
        xy = ArrayBuilder(float, (2,))
        vertex_count = ArrayBuilder(np.int64)
        is_hole = ArrayBuilder(bool)
        kind = ArrayBuilder(np.int32)
        seen: dict[tuple[_Value, ...], int] = {}
        for part in parts:
            polygons, row = shapely.get_parts(part["geometry"], return_index=True)
            rings, polygon = shapely.get_rings(polygons, return_index=True)
            rows = zip(*(part[name].tolist() for name in properties), strict=True)
            kind_of_row = np.array([seen.setdefault(values, len(seen)) for values in rows], np.int32)
            xy.add(shapely.get_coordinates(rings))
            vertex_count.add(shapely.get_num_coordinates(rings))
            is_hole.add(np.diff(polygon, prepend=-1) == 0)
            kind.add(kind_of_row[row[polygon]])
        kinds = {name: [values[column] for values in seen] for column, name in enumerate(properties)}
        return cls(xy.whole(), offsets(vertex_count.whole()), is_hole.whole(), kind.whole(), kinds)

    def bounds(self) -> Array:
        """Return each ring's west, south, east and north."""
        starts = self.first[:-1]
        return np.hstack([np.minimum.reduceat(self.xy, starts), np.maximum.reduceat(self.xy, starts)])


def polygons_of(xy: Array, first: Array, rings: Array, is_hole: Array) -> Array:
    """Return the polygons that some rings make up. `is_hole` is given for those rings, which are in rising order.

    The rings whose boxes meet a window will do, as a hole's box lies within that of its outline.
    """
    if not len(rings):
        return np.empty(0, object)
    vertex, ring_of_vertex = ranges(first[rings], first[rings + 1])
    closed = shapely.linearrings(xy[vertex], indices=ring_of_vertex)
    return np.asarray(shapely.polygons(closed, indices=np.cumsum(~is_hole) - 1))
