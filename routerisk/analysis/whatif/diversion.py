"""This module sends a closed stretch's flow round it, when nothing is known of where that flow starts or ends.

The flow is taken apart into streams. Each follows the roads that carry it, back and on from the stretch, and is then
given the fastest legal way between its two ends.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from routerisk.analysis.decisions.assignment import SegmentPath
from routerisk.analysis.whatif.tracing import StreamTracer
from routerisk.compute.arrays import Array
from routerisk.errors import NoRouteError
from routerisk.regulations.conditions import Vehicle
from routerisk.routing.search.graph import AccessMask
from routerisk.routing.search.metric import Weights
from routerisk.routing.search.path import Path
from routerisk.routing.search.router import Router
from routerisk.routing.search.stops import Stop
from routerisk.routing.search.trip import Trip
from routerisk.storage.data import NetworkData

_TRACE_FACTORS = (1, 20)  # A stream is traced the usual distance, and further if there is no way round within that.
_CLOSED_TIME_FACTOR = 1e4  # A closed road that a stream starts or ends on costs so many times its driving time.
_NEGLIGIBLE_SHARE = 1e-9  # This is a share of the largest flow.


@dataclass(frozen=True, eq=False)
class Detour:
    """A detour is the way that one stream takes in place of its old one.

    Attributes:
        before: The old way.
        after: The new way.
        search: The search between the stream's ends.
        amount: The stream's size, in the unit of the flows.
        is_cut_short: Whether an end within the closed stretch was moved to the edge of it.
        is_traced_far: Whether the stream had no way round within the usual distance.
    """

    before: SegmentPath
    after: SegmentPath
    search: Trip
    amount: float
    is_cut_short: bool = False
    is_traced_far: bool = False


class NoDetourError(NoRouteError):
    """The flow on a closed link has no legal way round.

    Attributes:
        link: That link.
    """

    def __init__(self, link: int) -> None:
        super().__init__("")
        self.link = link


class FlowDiverter:
    """This finds the detours of one cargo.

    Args:
        network: The network.
        router_after: A router that obeys the what-if's bans.
        router_before: A router without them.
        vehicle: A vehicle that carries the cargo.
        is_closed: By arc, whether the flow must leave it.
    """

    def __init__(
        self, network: NetworkData, router_after: Router, router_before: Router, vehicle: Vehicle, is_closed: Array
    ) -> None:
        self._network = network
        self._links = network.links
        self._router_after = router_after
        self._router_before = router_before
        self._vehicle = vehicle
        self._is_closed = is_closed
        self._was_open = _open_arcs(router_before, vehicle)
        self._is_open = _open_arcs(router_after, vehicle)
        self._traced_m = network.parameters.decisions.diversion.traced_m
        self._known_detours: dict[tuple[int, ...], Detour | None] = {}
        time_s = self._search_between_ends(router_before, [0]).time.by_arc  # Every search has the same times.
        self._tracer = StreamTracer(self._links, router_before.graph, time_s, self._was_open, is_closed)

    def detours(self, flows: Array) -> Iterator[Detour]:
        """Yield detours until no flow is left on a closed arc. `flows` are by segment, both directions together.

        Raises:
            NoDetourError: Some flow has no way round.
        """
        all_flows = self._flows_by_arc(flows)
        remaining = all_flows.copy()
        closed_arcs = np.flatnonzero(self._is_closed & (remaining > 0))
        negligible = _NEGLIGIBLE_SHARE * remaining.max()
        while remaining[closed_arcs].any():
            busiest_arc = int(closed_arcs[remaining[closed_arcs].argmax()])
            arcs, detour = self._divert_stream(busiest_arc, remaining, all_flows)
            amount = float(remaining[arcs].min())
            rest = remaining[arcs] - amount
            remaining[arcs] = np.where(rest > negligible, rest, 0)
            yield replace(detour, amount=amount)

    def most_direct(self, detour: Detour) -> SegmentPath:
        """Return the shortest way between the ends of a detour's stream that was legal before the changes."""
        arcs = detour.before.source.arcs.tolist()
        search = self._search_between_ends(self._router_before, arcs)
        path = _least_path(search, search.weights(self._router_before.length), self._was_open)
        if path is None:
            return detour.before
        return min(detour.before, self._segment_path(search, path.arcs), key=lambda way: way.length_m)

    def _flows_by_arc(self, flows: Array) -> Array:
        """Give each link the flow of its busiest segment, split evenly between the directions that may be driven."""
        sign = self._links.one_way_sign
        by_link = np.maximum.reduceat(flows, self._network.segments.first_of_link[:-1])
        return np.asarray((by_link[:, None] * np.column_stack([1 + sign, 1 - sign]) / 2).ravel())

    def _divert_stream(self, seed_arc: int, remaining: Array, all_flows: Array) -> tuple[list[int], Detour]:
        """Return the arcs of a stream through a closed arc, and its detour."""
        for factor in _TRACE_FACTORS:
            arcs = self._tracer.trace(seed_arc, remaining, factor * self._traced_m)
            detour = self._full_detour(arcs)
            if detour:
                return arcs, replace(detour, is_traced_far=factor > 1)
        arcs = self._tracer.trace(seed_arc, remaining, self._traced_m)
        detour = self._local_detour(arcs) or self._shortened_detour(arcs)
        if detour:
            return arcs, detour
        # Flows need not be conserved, so the earlier streams may leave a remnant that lies wholly within the stretch.
        if self._is_closed[arcs].all() and self._tracer.trace(seed_arc, all_flows, self._traced_m) != arcs:
            search = self._search_between_ends(self._router_before, arcs)
            return arcs, self._detour(search, arcs, np.empty(0, int), is_cut_short=True)
        raise NoDetourError(seed_arc >> 1)

    def _full_detour(self, arcs: list[int]) -> Detour | None:
        """Return the fastest legal way between a stream's ends that passes nothing closed, if there is one."""
        key = tuple(arcs)
        if key not in self._known_detours:
            search = self._search_between_ends(self._router_after, arcs)
            path = _least_path(search, search.time, self._is_open & ~self._is_closed)
            self._known_detours[key] = self._detour(search, arcs, path.arcs) if path else None
        return self._known_detours[key]

    def _local_detour(self, arcs: list[int]) -> Detour | None:
        """Return a way for a stream that starts or ends within the stretch, if the ban lets local traffic in."""
        search = self._search_between_ends(self._router_after, arcs)
        path = self._path_with_least_closed(search, self._is_open, arcs)
        if not path:
            return None
        # An arc that is closed but legal is one that the flow is moved off, which gives no local access.
        if (self._is_closed & self._is_open)[path.arcs].any():
            return None
        return self._detour(search, arcs, path.arcs)

    def _shortened_detour(self, arcs: list[int]) -> Detour | None:
        """Return a way that stops at the edge of the stretch, for a stream that starts or ends within it.

        A stream that ends at a closed dead end has none, and nor has one that must cross the stretch on its way.
        """
        links = self._links
        is_dead_end = links.degree[[links.arc_tail[arcs[0]], links.arc_head[arcs[-1]]]] == 1
        if (is_dead_end & self._is_closed[[arcs[0], arcs[-1]]]).any():
            return None
        search = self._search_between_ends(self._router_before, arcs)
        path = self._path_with_least_closed(search, self._was_open, arcs)
        if path is None:
            return None
        open_steps = np.flatnonzero(~self._is_closed[path.arcs])
        if not len(open_steps) or (np.diff(open_steps) > 1).any():
            return None
        return self._detour(search, arcs, path.arcs[open_steps], is_cut_short=True)

    def _path_with_least_closed(self, search: Trip, is_open: Array, stream_arcs: list[int]) -> Path | None:
        """Return the way on open arcs and a stream's own that spends the least time on what is closed."""
        is_usable = is_open.copy()
        is_usable[stream_arcs] = True
        return _least_path(search, search.time, is_usable, np.where(self._is_closed, _CLOSED_TIME_FACTOR, 1))

    def _search_between_ends(self, router: Router, arcs: list[int]) -> Trip:
        """Return a search from the tail of the first arc to the head of the last.

        A stream's ends are only where tracing it stopped, so they give no right to pass a terminal's gate.
        """
        stops = [Stop(arc >> 1, float(arc & 1), int(self._links.arc_tail[arc])) for arc in (arcs[0], arcs[-1] ^ 1)]
        return Trip(router, self._vehicle, [[stop] for stop in stops], enters_terminals=False)

    def _detour(self, search: Trip, arcs_before: list[int], arcs_after: Array, is_cut_short: bool = False) -> Detour:
        return Detour(
            before=self._segment_path(search, np.array(arcs_before, int)),
            after=self._segment_path(search, np.array(arcs_after, int)),
            search=search,
            amount=0.0,
            is_cut_short=is_cut_short,
        )

    def _segment_path(self, search: Trip, arcs: Array) -> SegmentPath:
        """Return the route that drives the whole of each of some arcs."""
        path = Path(arcs, np.zeros(len(arcs)), np.ones(len(arcs)), np.zeros(len(arcs)))
        duration_s = search.time_metric.by_step(path.with_moves(search.router.graph)).sum()
        return SegmentPath.from_path(path, self._network, float(duration_s))


def _open_arcs(router: Router, vehicle: Vehicle) -> Array:
    """Return by arc whether a vehicle may drive through it."""
    return AccessMask.of(router.rulebook.ruling(vehicle)).through_arcs(router.graph)


def _least_path(search: Trip, cost: Weights, is_usable: Array, factor: Array | float = 1.0) -> Path | None:
    """Return the way of least cost on the usable arcs, with each arc's cost multiplied by a factor."""
    itinerary = search.itinerary
    by_arc = np.where(is_usable, cost.by_arc * factor, np.inf)
    factor_by_arc = np.where(is_usable, factor, np.inf)
    factor_by_piece = np.where(itinerary.piece_to > itinerary.piece_from, factor_by_arc[itinerary.piece_arc], 1)
    path = search.least(replace(cost, by_arc=by_arc, by_piece=cost.by_piece * factor_by_piece))
    if not path or not path.duration_s:
        return None
    return path.without_standstills()
