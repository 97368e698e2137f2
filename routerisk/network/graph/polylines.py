"""Compiled walks along the links' vertices, for the many small look-ups that describing a route takes.

A route is given as parts of links. Part `i` runs along `links[i]` from `from_m[i]` to `to_m[i]`, which are both
measured from the link's tail.
"""

from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.jit import compiled, inlined

_SAME_SPOT_M = 1e-6


class Polylines(NamedTuple):
    """The vertices of all links.

    Link `i` has the vertices `first[i]` to `first[i + 1]`. `along_m` counts on from link to link.
    """

    first: Array
    along_m: Array
    xy: Array
    lonlat: Array


@inlined
def _vertex_before(first: Array, along_m: Array, link: int, from_tail_m: float) -> int:
    """Return the vertex that starts the step of a link on which a distance lies."""
    vertex = first[link]
    while vertex + 2 < first[link + 1] and along_m[vertex + 1] <= along_m[first[link]] + from_tail_m:
        vertex += 1
    return int(vertex)


@compiled
def lonlat_at(lines: Polylines, link: int, from_tail_m: float) -> tuple[float, float]:
    """Return the longitude and latitude at a distance along a link, to 7 decimals as in OpenStreetMap."""
    first, along_m, _, lonlat = lines
    vertex = _vertex_before(first, along_m, link, from_tail_m)
    step_m = max(along_m[vertex + 1] - along_m[vertex], 1e-9)
    share = min((along_m[first[link]] + from_tail_m - along_m[vertex]) / step_m, 1.0)
    east = (lonlat[vertex + 1, 0] - lonlat[vertex, 0] + 180) % 360 - 180  # This takes the short way over the date line.
    north = lonlat[vertex + 1, 1] - lonlat[vertex, 1]
    lon = (lonlat[vertex, 0] + share * east + 180) % 360 - 180
    lat = lonlat[vertex, 1] + share * north
    return round(lon, 7), round(lat, 7)


@compiled
def trace(lines: Polylines, links: Array, from_m: Array, to_m: Array) -> tuple[Array, Array]:
    """Return the line through parts of links, and the index of the point at which each part starts.

    The line has the axes [point, lonlat]. It runs through the map's own nodes, and repeats none.
    """
    first, along_m, _, lonlat = lines
    vertex_count = 0
    for link in links:
        vertex_count += first[link + 1] - first[link]
    line = np.empty((vertex_count, 2))
    starts = np.zeros(len(links), np.int64)
    count = 0
    for part, link in enumerate(links):
        starts[part] = max(count - 1, 0)
        low_m = min(from_m[part], to_m[part])
        high_m = max(from_m[part], to_m[part])
        is_forward = from_m[part] <= to_m[part]
        for index in range(first[link + 1] - first[link]):
            vertex = first[link] + index if is_forward else first[link + 1] - 1 - index
            at_m = along_m[vertex] - along_m[first[link]]
            lon = lonlat[vertex, 0]
            lat = lonlat[vertex, 1]
            if not low_m - _SAME_SPOT_M <= at_m <= high_m + _SAME_SPOT_M:
                # A vertex outside the part is drawn in to the part's end.
                lon, lat = lonlat_at(lines, link, min(max(at_m, low_m), high_m))
            if count == 0 or lon != line[count - 1, 0] or lat != line[count - 1, 1]:
                line[count, 0] = lon
                line[count, 1] = lat
                count += 1
    return line[:count], starts


@compiled
def turn_angles(lines: Polylines, links: Array, from_m: Array, to_m: Array, sight_m: float) -> Array:
    """Return the turn into each part from the one before, in degrees to the right.

    The bearings are taken `sight_m` from where the parts join, or at the middle of a shorter part.
    """
    first, along_m, xy, _ = lines
    angles = np.zeros(len(links))
    east_before = 0.0
    north_before = 0.0
    for part, link in enumerate(links):
        sign = 1 if from_m[part] <= to_m[part] else -1
        inwards_m = sign * min(abs(to_m[part] - from_m[part]) / 2, sight_m)
        if part > 0:
            vertex = _vertex_before(first, along_m, link, from_m[part] + inwards_m)
            east = sign * (xy[vertex + 1, 0] - xy[vertex, 0])
            north = sign * (xy[vertex + 1, 1] - xy[vertex, 1])
            rightwards = east * north_before - north * east_before
            onwards = east * east_before + north * north_before
            angles[part] = np.degrees(np.arctan2(rightwards, onwards))
        vertex = _vertex_before(first, along_m, link, to_m[part] - inwards_m)
        east_before = sign * (xy[vertex + 1, 0] - xy[vertex, 0])
        north_before = sign * (xy[vertex + 1, 1] - xy[vertex, 1])
    return angles
