"""A count at a point is matched here to the nearest road of its name, and spread along that road.

Each link of a road takes the count that is nearest along the road, so a count holds halfway to the next.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from routerisk.compute.arrays import Array, group_indices
from routerisk.io.projection import Projection
from routerisk.io.spelling import plain_words
from routerisk.network.graph.links import SLIP_ROADS, Links

NO_POINT = -1

_NAMED_WITHIN_M = 250
_UNNAMED_WITHIN_M = 30
_BEYOND_THE_MAP_M = 5000  # A numbered road's only count may lie so far beyond the part of it that the map holds.
_OTHER_CARRIAGEWAY_M = 75
_WIDEST_GAP_M = 150  # A road keeps its count across a roundabout or a square that has another name.
_MINOR_ROADS = ("tertiary", "unclassified", "road", "residential", "living_street")
_LEAST_COST_M = 1e-3  # A sparse graph takes a cost of 0 for no edge.


class PointMatches(NamedTuple):
    """This says where each count holds.

    Attributes:
        point_of_link: The point whose count each link takes, or `NO_POINT`.
        distance_m: How far each link's middle is from that point. It is infinite where it has none.
        link_of_point: The link that each point lies on or nearest, or `NO_POINT` if it matches no road.
        is_on_map: Whether each point lies near any road.
        has_other_direction: Whether traffic runs both ways at each point, on its link or on a carriageway beside it.
    """

    point_of_link: Array
    distance_m: Array
    link_of_point: Array
    is_on_map: Array
    has_other_direction: Array


class _Road(NamedTuple):
    """These are the links that share a number or a name, or else those of one way."""

    links: Array
    is_numbered: bool


def match_points(links: Links, lonlat: Array, names: Sequence[str]) -> PointMatches:
    """Return the links that take each point's count. A point with no name goes to a minor road that it lies on."""
    matcher = _Matcher(links, lonlat)
    roads = _roads_by_key(links)
    points_by_key = defaultdict(list)
    for point in np.flatnonzero(matcher.is_near_map).tolist():
        key = _key(names[point])
        if not key:
            key = matcher.key_of_unnamed(point, roads)
        if key in roads:
            points_by_key[key].append(point)
    for key, points in points_by_key.items():
        matcher.spread(roads[key], np.array(points))
    return matcher.matches


def _key(name: str) -> str:
    """Return the form in which roads are compared, so that `A1(M)` and `A1M` are one road."""
    return "".join(plain_words(name))


def _roads_by_key(links: Links) -> dict[str, _Road]:
    """Return the roads by each number and name. A road's slip roads carry less than it does, and are left out."""
    groups_by_key = defaultdict(list)
    numbered = set()
    for (label,), of_label in group_indices(links.way_label[links.way][:, None]):
        name, ref = links.labels[label]
        ref_keys = set(map(_key, ref.split(";")))
        numbered |= ref_keys
        for key in {_key(name), *ref_keys} - {""}:
            groups_by_key[key].append(of_label)
    is_slip_road = links.is_kind(*SLIP_ROADS)
    roads = {}
    for key, groups in groups_by_key.items():
        of_road = np.concatenate(groups)
        if not is_slip_road[of_road].all():
            of_road = of_road[~is_slip_road[of_road]]
        roads[key] = _Road(of_road, is_numbered=key in numbered)
    return roads


class _Matcher:
    """This holds the links and the points on one plane, and fills in the matches one road at a time."""

    def __init__(self, links: Links, lonlat: Array) -> None:
        self._links = links
        projection = Projection.around(links.vertex_lonlat)
        vertex_xy = projection.to_metres(links.vertex_lonlat)
        self._lines = shapely.from_ragged_array(shapely.GeometryType.LINESTRING, vertex_xy, (links.first_vertex,))
        self._tail_xy = vertex_xy[links.first_vertex[:-1]]
        self._head_xy = vertex_xy[links.first_vertex[1:] - 1]
        self._tree = shapely.STRtree(self._lines)
        self._is_minor = links.is_kind(*_MINOR_ROADS)

        xy = projection.to_metres(lonlat)
        self._points = shapely.points(xy)
        low = vertex_xy.min(axis=0) - _BEYOND_THE_MAP_M
        high = vertex_xy.max(axis=0) + _BEYOND_THE_MAP_M
        self.is_near_map = ((xy >= low) & (xy <= high)).all(axis=1)
        near = np.flatnonzero(self.is_near_map)
        is_on_map = np.zeros(len(xy), bool)
        is_on_map[near[self._tree.query_nearest(self._points[near], _NAMED_WITHIN_M)[0]]] = True
        self.matches = PointMatches(
            point_of_link=np.full(len(links), NO_POINT),
            distance_m=np.full(len(links), np.inf),
            link_of_point=np.full(len(xy), NO_POINT),
            is_on_map=is_on_map,
            has_other_direction=np.zeros(len(xy), bool),
        )

    def key_of_unnamed(self, point: int, roads: dict[str, _Road]) -> str:
        """Return the key of the minor road that a point lies on, if any. A way with no name is added to the roads."""
        near = self._tree.query(self._points[point], "dwithin", _UNNAMED_WITHIN_M)
        near = near[self._is_minor[near]] if self._is_minor[near].any() else near
        if not len(near):
            return ""
        way = self._links.way[near[shapely.distance(self._lines[near], self._points[point]).argmin()]]
        name, ref = self._links.labels[self._links.way_label[way]]
        key = _key(ref.partition(";")[0] or name)
        if not key:
            key = f"way/{way}"
            roads[key] = _Road(np.flatnonzero(self._links.way == way), is_numbered=False)
        return key

    def spread(self, road: _Road, points: Array) -> None:
        """Give each link of a road the nearest of its points, unless it has a nearer one by another of its names."""
        lines = self._lines[road.links]
        tree = shapely.STRtree(lines)
        (_, nearest), off_m = tree.query_nearest(self._points[points], return_distance=True, all_matches=False)
        may_lie_beyond = road.is_numbered & ~self.matches.is_on_map[points]
        fits = off_m <= np.where(may_lie_beyond, _BEYOND_THE_MAP_M, _NAMED_WITHIN_M)
        if not fits.any():
            return
        points = points[fits]
        own = road.links[nearest[fits]]
        self.matches.link_of_point[points] = own

        # A point beside a divided road counts both carriageways.
        of_point, beside = tree.query(self._points[points], "dwithin", off_m[fits] + _OTHER_CARRIAGEWAY_M)
        is_opposite = (self._flow(road.links[beside]) * self._flow(own[of_point])).sum(axis=1) < 0
        self.matches.has_other_direction[points] = self._links.one_way_sign[own] == 0
        self.matches.has_other_direction[points[of_point[is_opposite]]] = True
        is_start = is_opposite | (road.links[beside] == own[of_point])
        distance_m, point = self._nearest_along(road.links, points[of_point[is_start]], beside[is_start])

        unreached = np.flatnonzero(point == NO_POINT)
        if road.is_numbered and len(unreached):
            # The edge of the map may cut a road into pieces. A name, unlike a number, may be another town's.
            (_, closest), straight_m = shapely.STRtree(self._points[points]).query_nearest(
                lines[unreached], return_distance=True, all_matches=False
            )
            point[unreached] = points[closest]
            distance_m[unreached] = straight_m
        is_nearer = distance_m < self.matches.distance_m[road.links]
        self.matches.point_of_link[road.links[is_nearer]] = point[is_nearer]
        self.matches.distance_m[road.links[is_nearer]] = distance_m[is_nearer]

    def _flow(self, links: Array) -> Array:
        """Return the way that traffic goes on each link, as a vector. It is 0 on a two-way link."""
        return np.asarray((self._head_xy[links] - self._tail_xy[links]) * self._links.one_way_sign[links, None])

    def _nearest_along(self, links: Array, points: Array, starts: Array) -> tuple[Array, Array]:
        """Return how far each link's middle is from the nearest point along a road, and that point or `NO_POINT`.

        Each of `points` lies on the link at the same place in `starts`, which holds indices into `links`.
        """
        count = len(links)
        length_m = self._links.length_m[links]
        ends = np.concatenate([self._links.tail[links], self._links.head[links]])
        _, first_end, node_of_end = np.unique(ends, return_index=True, return_inverse=True)
        node_xy = np.vstack([self._tail_xy[links], self._head_xy[links]])[first_end]
        gaps = KDTree(node_xy).query_pairs(_WIDEST_GAP_M, output_type="ndarray")
        lines = self._lines[links[starts]]
        along_m = shapely.line_locate_point(lines, self._points[points])
        off_m = shapely.distance(lines, self._points[points])

        # The graph's vertices are the links' middles, then the nodes, and then the points.
        middles = np.arange(count)
        tails = count + node_of_end[:count]
        heads = count + node_of_end[count:]
        sources = count + len(node_xy) + np.arange(len(points))
        edges = [
            (middles, tails, length_m / 2),
            (middles, heads, length_m / 2),
            (count + gaps[:, 0], count + gaps[:, 1], np.hypot(*(node_xy[gaps[:, 0]] - node_xy[gaps[:, 1]]).T)),
            (sources, starts, off_m + abs(along_m - length_m[starts] / 2)),
            (sources, tails[starts], off_m + along_m),
            (sources, heads[starts], off_m + length_m[starts] - along_m),
        ]
        first, second, cost_m = map(np.concatenate, zip(*edges, strict=True))
        size = sources[-1] + 1
        vertices = (first.astype(np.int32), second.astype(np.int32))
        graph = coo_array((cost_m.clip(min=_LEAST_COST_M), vertices), shape=(size, size))
        distance_m, _, source = dijkstra(
            graph.tocsr(), directed=False, indices=sources, min_only=True, return_predecessors=True
        )
        is_reached = source[:count] >= 0
        point = np.full(count, NO_POINT)
        point[is_reached] = points[source[:count][is_reached] - sources[0]]
        return distance_m[:count], point
