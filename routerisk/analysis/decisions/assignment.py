"""This module assigns trips to the network.

A haulier drives the fastest legal route, and the riskier of two that are as fast.
"""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from routerisk.analysis.decisions.demand import Demand, looks_like_a_name
from routerisk.compute.arrays import Array, Progress
from routerisk.cures import Cure, Interface
from routerisk.errors import InputError, NoRouteError, RouteRiskError, error_text, with_cure
from routerisk.notices import Notice
from routerisk.notices.decisions import MORE_STOPS_MOVED, WATER_POLLUTION_ASSUMED
from routerisk.routing.names.finder import LIST_THE_PLACE
from routerisk.routing.planner import RoutePlanner
from routerisk.routing.search.metric import Metric, Weights
from routerisk.routing.search.path import Path
from routerisk.routing.search.trip import Trip
from routerisk.routing.transport import TransportPlan
from routerisk.routing.tunnels import DoubtfulTunnels
from routerisk.storage.data import NetworkData

_LOG = logging.getLogger(__name__)
_TIE_BREAK = 1e-7  # This is the largest share of an arc's time that its risk takes off.
_MOST_NAMED = 5  # Beyond so many, failed trips and moved stops are only counted.
_MEND_THE_TRIPS = "Mend or remove each: no trip is left out unasked."


@dataclass(frozen=True, eq=False)
class SegmentPath:
    """This is the route of one transport, as segments.

    Attributes:
        segments: The segments, in driving order.
        share: The share of each segment that is driven.
        duration_s: The driving time.
        length_m: The length that is driven.
        source: The same route, as steps along arcs.
    """

    segments: Array
    share: Array
    duration_s: float
    length_m: float
    source: Path

    @classmethod
    def from_path(cls, path: Path, network: NetworkData, duration_s: float | None = None) -> Self:
        """Return the segments that a path of arcs covers. The duration is the path's own, unless one is given."""
        segments, share, _ = path.cover(network.links, network.segments)
        if duration_s is None:
            duration_s = path.duration_s
        length_m = float(network.segments.length_m[segments] @ share)
        return cls(segments=segments, share=share, duration_s=duration_s, length_m=length_m, source=path)

    def total(self, by_segment: Array) -> float:
        """Return the sum along the route of a value that every segment of the network has."""
        return float(by_segment[self.segments] @ self.share)

    def totals(self, table: Array) -> Array:
        """Return the sum along the route of each column of a table, which is [segment, column]."""
        return np.asarray(self.share @ table[self.segments])

    def has_segments_of(self, other: "SegmentPath") -> bool:
        """Return whether another route passes the same segments, in the same order."""
        return np.array_equal(self.segments, other.segments)


@dataclass(frozen=True, eq=False)
class PathFlow:
    """A path flow is a number of transports that all take one route.

    Attributes:
        path: The route.
        counts: The loads a year, as [cargo, period].
        per_year: The transports a year. One with a mixed load counts once here, and once for each cargo in `counts`.
    """

    path: SegmentPath
    counts: Array
    per_year: float

    def fatalities(self, network: NetworkData) -> Array:
        """Return the expected fatalities a year, as [cargo, period, segment of the route]."""
        per_transport = network.everyone.fatalities[..., self.path.segments] * self.path.share
        return np.asarray(per_transport * self.counts[..., None])

    def neighbour_fatalities(self, network: NetworkData) -> Array:
        """Return the same among the neighbours alone."""
        per_transport = network.risk.fatalities[..., self.path.segments] * self.path.share
        return np.asarray(per_transport * self.counts[..., None])


def segment_flows(path_flows: Iterable[PathFlow], network: NetworkData) -> Array:
    """Return the transports a year that some path flows put on the network, as [cargo, period, segment]."""
    flows = np.zeros(network.risk.fatalities.shape)
    for flow in path_flows:
        for cargo, period in np.argwhere(flow.counts).tolist():
            np.add.at(flows[cargo, period], flow.path.segments, flow.path.share * flow.counts[cargo, period])
    return flows


class AssignedTrip:
    """An assigned trip is a demand whose stops are placed on the network.

    Attributes:
        planner: The planner of its network.
        network: The network.
        demand: The trip, and how often it is made.
        transport: Its load, vehicle and time.
        risk: The expected fatalities of one transport, as a metric for the search.
        search: The search for routes between its stops.
        notices: The notices about the placing of its stops.
        present_path: Its route with nothing closed.
    """

    def __init__(self, planner: RoutePlanner, demand: Demand) -> None:
        request = demand.request.model_copy(update={"objective": "fastest", "alternatives": 0})
        self.planner = planner
        self.network = planner.network
        self.demand = demand
        self.transport = TransportPlan(self.network, planner.router, request)
        self.risk = self.transport.risk.metric(self.transport.risk.fatalities)
        plan = planner.plan(self.transport, request)
        self.search = plan.trip
        self.notices = plan.notices
        self._search_by_minutes: dict[int, Trip] = {}
        nothing_closed = np.empty(0, int)
        self.present_path = self.fastest_without(nothing_closed) or SegmentPath.from_path(plan.fastest, self.network)

    @cached_property
    def counts(self) -> Array:
        """These are the loads a year, as [cargo, period]."""
        load_risk = self.transport.risk
        counts = np.zeros(self.network.risk.fatalities.shape[:2])
        counts[load_risk.cargoes] = np.multiply(self.demand.per_year, load_risk.period_share)
        return counts

    def flow_on(self, path: SegmentPath) -> PathFlow:
        """Return the flow that this trip makes if it takes a route."""
        return PathFlow(path=path, counts=self.counts, per_year=self.demand.per_year)

    def fatalities_per_year(self, path: SegmentPath) -> float:
        """Return the expected fatalities a year of this trip if it takes a route."""
        return self.demand.per_year * path.total(self.risk.by_segment)

    def fatalities_by_table(self, path: SegmentPath) -> Array:
        """Return the same by each credible table of rates, the study's own first."""
        risk = self.transport.risk
        return self.demand.per_year * path.totals(risk.by_table)[: risk.table_count]

    @cached_property
    def tunnels(self) -> DoubtfulTunnels:
        """These are the tunnels that this trip may use by the map, although the law is in doubt."""
        return DoubtfulTunnels(self.search, self.transport.load)

    @cached_property
    def least_fatalities_per_year(self) -> float:
        """These are the expected fatalities a year on the legal route of least risk."""
        at_present = self.fatalities_per_year(self.present_path)
        safest = self.search.least(self.search.weights(self.risk))
        if not safest:
            return at_present
        return min(self.demand.per_year * safest.cost, at_present)

    def most_direct(self) -> SegmentPath:
        """Return the shortest legal route with nothing closed."""
        shortest = self.search.least(self.search.weights(self.search.router.length))
        if not shortest:
            return self.present_path
        return SegmentPath.from_path(shortest, self.network)

    def fastest_without(self, closed_segments: Array) -> SegmentPath | None:
        """Return the route that the haulier takes if some segments are closed, or None if no legal one is left."""
        search = self.search
        while True:
            weights = search.weights(self._time_favouring_risk(search))
            path = search.least(_with_closures(search, weights, closed_segments))
            if not path:
                return None
            window = search.lorry.window
            if window is None or path.duration_s <= (window[1] - window[0]).total_seconds():
                return SegmentPath.from_path(path, self.network)
            # The route outlasts the time that was checked, so it may meet another timed ban.
            search = self._search_covering(int(path.duration_s // 60) + 1)

    def _search_covering(self, minutes: int) -> Trip:
        """Return a search that obeys every timed ban within so many minutes of the departure."""
        if minutes not in self._search_by_minutes:
            vehicle = self.transport.lorry(60 * minutes)
            self._search_by_minutes[minutes] = Trip(self.search.router, vehicle, self.search.itinerary.choices)
        return self._search_by_minutes[minutes]

    def _time_favouring_risk(self, search: Trip) -> Metric:
        """Return the driving time, less a trace of the risk, so that the riskier of two equally fast routes wins."""
        time = search.router.time(search.ruling)
        risk = self.risk

        def make_metric() -> Metric:
            weight = -_TIE_BREAK / ((risk.by_arc / time.by_arc).max() or 1)
            return Metric.sum_of((1.0, time), (weight, risk))

        return search.router.metric(("the riskier on a tie", time, risk), make_metric)


def _with_closures(search: Trip, weights: Weights, closed_segments: Array) -> Weights:
    """Return weights that forbid some segments. A stop may still be made on the rest of a closed segment's link."""
    if not len(closed_segments):
        return weights
    segments = search.router.segments
    by_arc = weights.by_arc.copy()
    by_arc.reshape(-1, 2)[segments.link[closed_segments]] = np.inf
    is_closed = np.zeros(len(segments), bool)
    is_closed[closed_segments] = True
    by_piece = np.where(search.largest_by_piece(is_closed) > 0, np.inf, weights.by_piece)
    return replace(weights, by_arc=by_arc, by_piece=by_piece)


class _Failure(NamedTuple):
    demand: Demand
    error: RouteRiskError


def assign_trips(
    planner: RoutePlanner, demands: Sequence[Demand], progress: Progress, cure: Cure | None = None
) -> list[AssignedTrip]:
    """Assign every demand to its route.

    Raises:
        RouteRiskError: Some trips fail. None is ever dropped: the error names them, and ends with `cure` if given.
    """
    _LOG.info("Routing %d trips", len(demands))
    trips = []
    failures = []
    for number, demand in enumerate(demands, 1):
        try:
            trips.append(AssignedTrip(planner, demand))
        except RouteRiskError as error:
            failures.append(_Failure(demand, error))
        progress("Routing the trips", number / len(demands))
    if failures:
        raise _joint_error(planner, failures, cure or Cure(_MEND_THE_TRIPS))
    return trips


def _joint_error(planner: RoutePlanner, failures: Sequence[_Failure], cure: Cure) -> RouteRiskError:
    """Return one error that has a line for each failed trip."""

    def worded_for(interface: Interface) -> str:
        first, *others = failures[:_MOST_NAMED]
        lines = [_explanation(planner, first, interface)]
        lines += [f"{failure.demand.where}: {_explanation(planner, failure, interface)}" for failure in others]
        if len(failures) > _MOST_NAMED:
            lines.append(f"{len(failures) - _MOST_NAMED} more trips fail too.")
        return "\n".join([*lines, cure.worded_for(interface)])

    # Each line may hold a cure of its own, so all that follows the first trip's name is worded by interface.
    error = _error_of_kind([failure.error for failure in failures], f"{failures[0].demand.where}:")
    wordings = Cure(plain=worded_for("plain"), command_line=worded_for("command_line"), python=worded_for("python"))
    return with_cure(error, wordings)


def _error_of_kind(errors: Sequence[RouteRiskError], text: str) -> RouteRiskError:
    """Return a `NoRouteError` if all the errors are such, and otherwise one of the kind of the first faulty input."""
    no_routes = [error for error in errors if isinstance(error, NoRouteError)]
    if len(no_routes) == len(errors):
        bans = [ban for error in no_routes for ban in error.bans]
        return NoRouteError(text, list(dict.fromkeys(bans)), cause=no_routes[0].cause, stop=no_routes[0].stop)
    for error in errors:
        if isinstance(error, InputError):
            return type(error)(text)
    return InputError(text)


def _explanation(planner: RoutePlanner, failure: _Failure, interface: Interface) -> str:
    text = error_text(failure.error, interface)
    if _has_unlisted_place(planner, failure.demand):
        text += f" {LIST_THE_PLACE.worded_for(interface)}"
    return text


def _has_unlisted_place(planner: RoutePlanner, demand: Demand) -> bool:
    """Return whether an end of a trip is a name that neither the table of places nor the network knows."""
    for written, place in zip(demand.ends, (demand.request.start, demand.request.end), strict=True):
        if place.node and looks_like_a_name(written):
            try:
                planner.snapper.nearest(place, written)
            except InputError:
                return True
    return False


def trip_notices(trips: Sequence[AssignedTrip]) -> list[Notice]:
    """Return the notices about the stops and loads of some trips, and about their network."""
    network = trips[0].network
    moved_stops = [notice.about(trip.demand.name) for trip in trips for notice in trip.notices]
    notices = moved_stops[:_MOST_NAMED]
    if len(moved_stops) > _MOST_NAMED:
        notices.append(MORE_STOPS_MOVED(count=len(moved_stops) - _MOST_NAMED))
    loads = [transport.load for transport in _distinct_transports(trips)]
    for load in loads:
        notices += load.notices
    # Where the map protects water, the guess that a load pollutes it may change a route.
    if any("hazmat:water" in tags for tags in network.links.rule_tags):
        for load in loads:
            notices += [WATER_POLLUTION_ASSUMED(assumption=text) for text in load.water_assumptions]
    return [*notices, *network.notes.route_notices]


def trip_assumptions(trips: Sequence[AssignedTrip]) -> list[str]:
    """Return the assumptions that the routes and risks of some trips rest on."""
    assumptions = ["Hauliers drive the fastest legal route, and of two that are as fast the riskier."]
    for transport in _distinct_transports(trips):
        assumptions += transport.assumptions(with_trans_flows=False)
    return assumptions


def _distinct_transports(trips: Sequence[AssignedTrip]) -> list[TransportPlan]:
    """Return one transport for each load and period."""
    by_kind = {(trip.transport.load, trip.transport.risk.period): trip.transport for trip in trips}
    return list(by_kind.values())
