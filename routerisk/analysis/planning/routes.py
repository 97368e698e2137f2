"""The routes that have planning zones are chosen here, and the land within a distance of them is found."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely

from routerisk.analysis.line_names import line_names
from routerisk.compute.arrays import Array, group_indices
from routerisk.network.graph.links import KINDS
from routerisk.network.importers.road_matching import index_of, road_key
from routerisk.notices.flows import FLOWS_ASSUMED
from routerisk.parameters.planning import Zone, ZonedRoutes
from routerisk.storage.data import NetworkData


@dataclass(frozen=True, eq=False)
class RouteLines:
    """These are the lines along which zones lie. Each attribute has a value for each line.

    Attributes:
        lines: The lines, in metres.
        half_width_m: The distance from a line to its route's edge.
        mode: The mode of transport.
        name: The route's name, or else what kind of line it is.
        is_named: Whether it has a name or a number of its own.
    """

    lines: Array
    half_width_m: Array
    mode: Array
    name: Array
    is_named: Array

    @classmethod
    def of(
        cls, lines: Array, width_m: Array, mode: str, names: Sequence[str], is_named: Sequence[bool] | bool = True
    ) -> Self:
        """Return lines of one mode. Their half widths are kept to half a metre, so that like lines can be merged."""
        return cls(
            lines=lines,
            half_width_m=np.round(np.nan_to_num(np.asarray(width_m, float))) / 2,
            mode=np.full(len(lines), mode, object),
            name=np.array(names, object),
            is_named=np.broadcast_to(is_named, len(lines)),
        )

    @classmethod
    def joined(cls, parts: Sequence["RouteLines"]) -> Self:
        """Return the lines of all parts, of which there may be none."""
        no_objects = np.empty(0, object)
        return cls(
            lines=np.concatenate([no_objects, *(part.lines for part in parts)]),
            half_width_m=np.concatenate([np.empty(0), *(part.half_width_m for part in parts)]),
            mode=np.concatenate([no_objects, *(part.mode for part in parts)]),
            name=np.concatenate([no_objects, *(part.name for part in parts)]),
            is_named=np.concatenate([np.empty(0, bool), *(part.is_named for part in parts)]),
        )

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    @cached_property
    def _widest_m(self) -> float:
        return float(self.half_width_m.max(initial=0))

    def with_zone(self, zone: Zone, near: shapely.Geometry | None = None, mode: str | None = None) -> Array:
        """Return the lines that have a zone: all of them, or those whose zone meets the shape `near`."""
        chosen = np.arange(len(self))
        if near is not None:
            chosen = np.sort(self._tree.query(near, "dwithin", distance=zone.distance_m + self._widest_m))
            chosen = chosen[self.distance_m(chosen, near) <= zone.distance_m]
        modes = [name for name in zone.modes if mode in (None, name)]
        return np.asarray(chosen[np.isin(self.mode[chosen], modes)])

    def distance_m(self, chosen: Array, shape: shapely.Geometry) -> Array:
        """Return the distance from a shape to the edge of each chosen line's route."""
        return np.asarray((shapely.distance(self.lines[chosen], shape) - self.half_width_m[chosen]).clip(min=0))

    def land_within(self, chosen: Array, distance_m: float, tolerance_m: float) -> shapely.Geometry:
        """Return the land within a distance of the chosen lines' routes, drawn to about `tolerance_m`."""
        corner_steps = int(np.clip(np.sqrt(distance_m / tolerance_m), 2, 16))
        strips = [np.empty(0, object)]
        if len(chosen):
            for (half_width_m,), members in group_indices(self.half_width_m[chosen][:, None]):
                merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(self.lines[chosen[members]])))
                simple = shapely.simplify(merged, tolerance_m)
                strips.append(shapely.buffer(simple, distance_m + half_width_m, quad_segs=corner_steps))
        return shapely.multipolygons(shapely.get_parts(shapely.union_all(np.concatenate(strips))))

    def names_of(self, chosen: Array) -> list[str]:
        """Return the names of the chosen lines' routes, the longest first and the nameless ones last."""
        names, route = np.unique(self.name[chosen].astype(str), return_inverse=True)
        length_m = np.bincount(route, shapely.length(self.lines[chosen]) * self.is_named[chosen], len(names))
        return [str(name) for name in names[np.argsort(-length_m, kind="stable")]]


def routes_of(network: NetworkData, rule: ZonedRoutes, bounds: Array | None = None) -> RouteLines:
    """Return a network's routes that have zones: all, or those with a segment's middle in the `bounds`."""
    segments = network.segments
    candidates = np.arange(len(network.links))
    if bounds is not None:
        is_inside = ((segments.middle_xy >= bounds[:2]) & (segments.middle_xy <= bounds[2:])).all(axis=1)
        candidates = np.unique(segments.link[is_inside])
    return routes_among(network, rule, candidates)


def routes_among(network: NetworkData, rule: ZonedRoutes, candidates: Array) -> RouteLines:
    """Return those of some links, in rising order, that are routes with zones."""
    links = network.links
    segments = network.segments
    chosen = candidates[_is_route(network, rule, candidates)]
    if not len(chosen):
        return RouteLines.joined([])
    return RouteLines.of(
        lines=links.pieces(chosen, np.zeros(len(chosen)), links.length_m[chosen]),
        width_m=segments.width_m[segments.first_of_link[chosen]],
        mode=network.mode,
        names=_route_names(network, chosen),
        is_named=[any(links.labels[label]) for label in links.way_label[links.way[chosen]].tolist()],
    )


def _route_names(network: NetworkData, chosen: Array) -> list[str]:
    links = network.links
    if network.mode == "rail":
        return [links.names[name] for name in line_names(network, chosen).tolist()]
    return [links.name(link) for link in chosen.tolist()]


def unmatched_names(networks: Sequence[NetworkData], rule: ZonedRoutes) -> list[str]:
    """Return the routes that a user names and that no network has."""
    if not rule.named:
        return []
    indexes = [index_of(network.links) for network in networks]
    return [name for name in rule.named if not any(road_key(name) in index for index in indexes)]


def _is_route(network: NetworkData, rule: ZonedRoutes, chosen: Array) -> Array:
    """Return whether each chosen link has zones. An assumed flow alone never makes a route of a minor road."""
    links = network.links
    if rule.named:
        index = index_of(links)
        ways = [index[key][1] for key in map(road_key, rule.named) if key in index]
        return np.isin(links.way[chosen], np.concatenate([np.empty(0, int), *ways]))
    first_segment = network.segments.first_of_link[chosen]
    flows = network.map.yearly.by_period[..., first_segment].sum(axis=1)
    transports = flows.sum(axis=0) / network.segments.flow_share[first_segment]
    is_route = np.isin(KINDS, rule.kinds)[links.way_kind[links.way[chosen]]] & (transports > 0)
    if network.mode == "waterway":
        is_route &= ~_is_harbour_basin(network)[chosen]
    are_assumed = any(notice.code == FLOWS_ASSUMED.code for notice in network.notes.flow_notices)
    if rule.least_given_transports is not None and not are_assumed:
        is_route |= (transports > 0) & (transports.round(3) >= rule.least_given_transports)
    return np.asarray(is_route)


def _is_harbour_basin(network: NetworkData) -> Array:
    """Return whether each link is a short branch that ends inside the map, and is no part of a longer waterway."""
    links = network.links
    degree_at_head, degree_at_tail = links.degree[links.arc_head].reshape(-1, 2).T
    is_branch = (np.minimum(degree_at_head, degree_at_tail) == 1) & (np.maximum(degree_at_head, degree_at_tail) > 2)
    is_branch &= links.length_m <= network.parameters.waterway.docks.longest_m
    first_segment = network.segments.first_of_link
    end_segment = np.where(degree_at_tail == 1, first_segment[:-1], first_segment[1:] - 1)
    is_branch &= network.map.surroundings.edge_distance_m[end_segment] > network.segments.length_m[end_segment]
    waterway = links.road_of_link()
    is_named = np.array([any(label) for label in links.labels])[links.way_label[links.way]]
    return np.asarray(is_branch & ~np.isin(waterway, waterway[is_named & ~is_branch]))
