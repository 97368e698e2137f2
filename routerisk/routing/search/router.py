"""The router holds all that routing on one network keeps between requests."""

import copy
import threading
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.stopping import stop_if_abandoned
from routerisk.network.graph.hierarchy import Hierarchy
from routerisk.network.graph.links import Links
from routerisk.network.graph.moves import Moves
from routerisk.network.graph.rulebook import RuleBook, VehicleAccess
from routerisk.network.graph.segments import Segments
from routerisk.network.graph.turns import Turns
from routerisk.parameters import Parameters
from routerisk.routing.search.areas import Areas
from routerisk.routing.search.astar import Heuristic, Limit, SearchResult, Workspace
from routerisk.routing.search.folding import with_least_moves
from routerisk.routing.search.graph import AccessMask, Graph
from routerisk.routing.search.many_starts import search_from_each
from routerisk.routing.search.metric import Metric
from routerisk.routing.search.steps import Costs
from routerisk.routing.search.stops import Itinerary, StopGraph
from routerisk.routing.search.times import TravelTimes

_BYTES_PER_CACHE = 512 * 2**20
_FEWEST_CACHED = 8
_MOST_CACHED = 128
_Value = TypeVar("_Value")


class LruCache(Generic[_Value]):
    """This cache keeps the values that were used last. Two threads may both make one, so that neither waits."""

    def __init__(self, bytes_each: int) -> None:
        self._capacity = int(np.clip(_BYTES_PER_CACHE // max(bytes_each, 1), _FEWEST_CACHED, _MOST_CACHED))
        self._values: dict[Hashable, _Value] = {}
        self._lock = threading.Lock()
        self._scope: Hashable = None

    def within(self, scope: Hashable) -> "LruCache[_Value]":
        """Return a cache that shares this one's room, and none of its keys."""
        scoped = copy.copy(self)
        scoped._scope = scope
        return scoped

    def __call__(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        """Return the value of a key, and call `make` for it if it is not in the cache."""
        key = (self._scope, key)
        value = self._values.get(key)
        if value is None:
            value = make()
        with self._lock:
            self._values.pop(key, None)
            self._values[key] = value
            if len(self._values) > self._capacity:
                oldest = next(iter(self._values))
                del self._values[oldest]
        return value


class Router:
    """A router holds one network's graph, rules and caches. It is safe to share between threads.

    Attributes:
        settings: The content of routing.toml.
        moves: The angle of each of `Graph.moves`, and whether it is a turn.
        metric: The cache of metrics.
        segment_table: The cache of the tables, by segment, from which routes are described.
    """

    def __init__(
        self, links: Links, turns: Turns, segments: Segments, hierarchy: Hierarchy, parameters: Parameters
    ) -> None:
        self.links = links
        self.turns = turns
        self.segments = segments
        self.hierarchy = hierarchy
        self.settings = parameters.routing
        self.graph = Graph.of(links, turns, hierarchy.rank)
        self.moves = Moves(links, turns)
        self._times = TravelTimes(self.moves, segments, parameters)
        self.rulebook = RuleBook(links, turns, parameters)
        self.metric = LruCache[Metric](16 * len(links) + 8 * len(segments) + 8 * len(self.moves))
        self._time_metric = self.metric
        self.segment_table = LruCache[Array](64 * len(segments))
        self._edge_costs = LruCache[Array](16 * len(hierarchy.upper))
        self._areas = LruCache[Areas](32 * len(links))
        self._idle_workspaces: list[Workspace] = []

    def for_cargoes(self, cargoes: Hashable) -> "Router":
        """Return this router for a network with other cargoes, in which a cargo's index may mean another cargo.

        The graph, the rules, the times and the room in every cache stay shared.
        """
        router = copy.copy(self)
        router.metric = self.metric.within(cargoes)
        router.segment_table = self.segment_table.within(cargoes)
        return router

    def summed(self, by_segment: Array) -> Metric:
        """Return the metric of a cost on each segment, which is the same in both directions."""
        return Metric(self.segments.sum_by_link(by_segment).repeat(2), by_segment)

    def weighted_sum(self, cost: Metric, time: Metric, time_weight: float) -> Metric:
        """Return the metric cost + `time_weight` × time."""
        parts = ((1.0, cost), (time_weight, time))
        return self.metric(parts, lambda: Metric.sum_of(*parts))

    @cached_property
    def length(self) -> Metric:
        """This is the metric of length, in metres."""
        return self.summed(self.segments.length_m)

    @cached_property
    def main_roads(self) -> Array:
        """This array says, by arc, whether it is a main road. Designated roads and all waterways count as main."""
        links = self.links
        is_main = links.is_kind(*self.settings.recommended.main_roads) | links.way_is_designated[links.way]
        return np.asarray((is_main | (links.mode == "waterway")).repeat(2))

    def time(self, ruling: VehicleAccess) -> Metric:
        """Return the metric of a vehicle's travel time, in seconds."""
        key = ("time", ruling.speed_kph, ruling.top_speeds, ruling.country)
        return self._time_metric(key, lambda: self._times.metric(ruling))

    def areas(self, access: AccessMask) -> Areas:
        """Return the areas of a vehicle. Vehicles to which the same roads are open share them."""
        key = (access.road.tobytes(), access.node.tobytes())
        public_m = 1000 * self.settings.terminals.public_km
        return self._areas(key, lambda: Areas(self.graph, self.links, access, public_m))

    def edge_cost(self, metric: Metric, access: AccessMask) -> Array:
        """Return the hierarchy customised with a metric. Vehicles to which the same roads are open share it."""
        key = (metric, access.road.tobytes(), access.node.tobytes())
        return self._edge_costs(key, lambda: self.customised(metric.by_arc, access, metric.by_move))

    def customised(self, arc_cost: Array, access: AccessMask, move_cost: Array | None = None) -> Array:
        """Return the hierarchy's costs, as [UP or DOWN, edge], on the roads that are open to through traffic."""
        if move_cost is not None:
            arc_cost = with_least_moves(self.graph, access, arc_cost, move_cost)
        return self.hierarchy.customised(np.where(access.through_arcs(self.graph), arc_cost, np.inf))

    def search(
        self, access: AccessMask, stops: StopGraph, costs: Costs, heuristic: Heuristic, limit: Limit
    ) -> SearchResult:
        """Run one search in an idle workspace."""
        workspace = self._idle_workspace()
        result = workspace.search(self.graph, access, stops, costs, heuristic, limit)
        self._idle_workspaces.append(workspace)
        return result

    def search_from_each(
        self, access: AccessMask, itinerary: Itinerary, costs: Costs, heuristic: Heuristic, starts: Array
    ) -> list[SearchResult]:
        """Run a search from each of some of the choices of an itinerary's start."""
        workspace = self._idle_workspace()
        results = search_from_each(workspace, self.graph, access, itinerary, costs, heuristic, starts)
        self._idle_workspaces.append(workspace)
        return results

    def _idle_workspace(self) -> Workspace:
        """Return a workspace that nobody uses. There are only as many as searches have run at once."""
        stop_if_abandoned()
        try:
            return self._idle_workspaces.pop()
        except IndexError:
            return Workspace()
