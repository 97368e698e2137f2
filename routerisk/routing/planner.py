"""The route planner answers a request for a route."""

import copy
import logging
import math
from dataclasses import dataclass

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import NoRouteError, field_error
from routerisk.notices import Notice, gravest_first
from routerisk.notices.countries import GENERAL_BAN
from routerisk.notices.routes import BAN_ASSUMED, FEWER_ALTERNATIVES, TIMED_BAN_LIMITS_DURATION
from routerisk.parameters.base import Table
from routerisk.routing.advice.reasons import advice_notices, reasons_for
from routerisk.routing.advice.recommended import RouteAdvice
from routerisk.routing.carried import carried_by
from routerisk.routing.comparison import compare_routes, doubts_about
from routerisk.routing.ferries.crossings import Ferries
from routerisk.routing.ferries.describe import with_ferries
from routerisk.routing.placement import PlacedTrip, StopPlacer
from routerisk.routing.search.alternatives import find_alternatives
from routerisk.routing.search.bans import driver_notices
from routerisk.routing.search.detours import find_bans_avoided
from routerisk.routing.search.objectives import Optimum
from routerisk.routing.search.path import Path
from routerisk.routing.search.router import Router
from routerisk.routing.search.snapping import Snapper
from routerisk.routing.search.stops import Stop
from routerisk.routing.search.terminals import terminal_notices
from routerisk.routing.search.trip import Trip
from routerisk.routing.transport import TransportPlan
from routerisk.routing.tunnels import DoubtfulTunnels
from routerisk.schemas.requests import RouteRequest
from routerisk.schemas.routes import Ban, Route, Routes, SnappedPlace
from routerisk.storage.data import NetworkData

SHORTEST_WINDOW_S = 60
"""Timed bans are first looked for in this many seconds from departure."""

_LOG = logging.getLogger(__name__)
_NOT_A_SUMMED_METRIC = ("fastest", "recommended", "worst-case", "cvar")


@dataclass(frozen=True, eq=False)
class Plan:
    """A plan holds the paths that answer a request, before they are described.

    Attributes:
        trip: The vehicle, with its stops placed.
        fastest: The fastest legal path.
        paths: The best path by the objective, and then any alternatives.
        notices: The notices on the stops and on the time that is allowed.
        barred: By arc, what the objective may not use although it is legal. It is None if nothing is barred.
        limit_s: The longest that any other route on this trip may take.
        advice: How the best path was arrived at, if it is the recommended one by road.
    """

    trip: Trip
    fastest: Path
    paths: list[Path]
    notices: list[Notice]
    barred: Array | None
    limit_s: float
    advice: RouteAdvice | None


class RoutePlanner:
    """A route planner keeps one network's graph and indexes between requests. It is safe to share between threads."""

    def __init__(self, network: NetworkData) -> None:
        _LOG.debug("Preparing the %s network for routing.", network.mode)
        self.network = network
        self.router = Router(network.links, network.turns, network.segments, network.hierarchy, network.parameters)
        projection = network.on_map.projection if network.on_map else None
        self.snapper = Snapper(network.links, projection, self.router.settings.snapping)
        self._ferries = Ferries(self.router, self.snapper, projection) if projection else None

    def with_cargoes_of(self, network: NetworkData) -> "RoutePlanner":
        """Return a planner for this one's network with further cargoes. Nothing is prepared again."""
        planner = copy.copy(self)
        planner.network = network
        planner.router = self.router.for_cargoes(tuple(network.risk.cargoes))
        return planner

    @property
    def ferries(self) -> Ferries | None:
        """These are the network's ferries, if it has geometry."""
        return self._ferries

    def require_choice_of_route(self) -> None:
        """Refuse a network of pipelines."""
        if self.network.mode == "pipeline":
            raise field_error("mode", "a pipeline has no route to choose. Give road, rail or waterway.")

    def answer(self, request: RouteRequest, *, with_trans_flows: bool = True) -> Routes:
        """Return the best legal route and any alternatives, beside the fastest.

        `with_trans_flows` is passed on to `TransportPlan.assumptions`.

        Raises:
            InputError: The request cannot be used on this network.
            NoRouteError: No legal route exists.
        """
        self.require_choice_of_route()
        transport = TransportPlan(self.network, self.router, request)
        plan = self.plan(transport, request)
        routes, fastest = _describe_paths(transport, plan)
        bans_avoided = self._bans_avoided(transport, plan)
        settings_used: list[Table] = []
        if self.network.on_map:
            settings_used.append(self.router.settings.snapping)
        if plan.trip.access.has_stages:
            settings_used.append(self.router.settings.terminals)
        if fastest.ferries:
            settings_used.append(self.router.settings.ferries)
        if request.alternatives:
            settings_used.append(self.router.settings.alternatives)
        comparison = compare_routes(routes[0], fastest, "the fastest legal route")
        on_best = doubts_about(routes[0], fastest, comparison, request.objective)
        on_best += transport.duty_notices(plan.advice)
        reasons = []
        if plan.advice:
            on_best += advice_notices(plan.advice, self.network.rate_tables)
            reasons = reasons_for(plan.advice, plan.fastest)
        routes[0].notices = gravest_first([*routes[0].notices, *on_best])
        notices = [*routes[0].notices, *_notices_of_alternatives(routes)]
        for other in (*routes[1:], fastest):
            if other is not routes[0]:
                other.notices = gravest_first([*other.notices, *transport.duty_notices(None)])
        stops = [stop for (stop,) in plan.trip.itinerary.choices if not stop.landing]
        places = [request.start, *request.via, request.end]
        return Routes(
            cargo=" + ".join(item.cargo for item in request.load),
            risk_models=[self.network.risk.cargoes[index] for index in transport.risk.cargoes],
            mode=self.network.mode,
            objective=request.objective,
            period=transport.risk.period,
            by_clock=transport.follows_clock,
            when=transport.when,
            depart=transport.departure.moment,
            carried=carried_by(transport),
            routes=routes,
            fastest=fastest,
            comparison=comparison,
            reasons=reasons,
            stops=[self.snapped_place(stop, place.name) for stop, place in zip(stops, places, strict=True)],
            bans_avoided=bans_avoided,
            notices=notices + self._notices(plan, bans_avoided, request.alternatives) + transport.notices(routes),
            assumptions=transport.assumptions(*settings_used, with_trans_flows=with_trans_flows),
        )

    def plan(self, transport: TransportPlan, request: RouteRequest, placer: StopPlacer | None = None) -> Plan:
        """Return the paths that answer a request. Requests that differ only in their time may share a placer.

        Which timed bans apply depends on how long the trip takes, so the window of time from departure grows until it
        covers the paths. If a longer window would leave no legal route, the paths are held to the present one.
        """
        placer = placer or StopPlacer(self.router, self.snapper, request, self._ferries)
        (trip, fastest, notices), window_s = _place_within_window(placer, transport, SHORTEST_WINDOW_S)
        is_held_to_window = False
        while True:
            limit_s = transport.max_detour * fastest.duration_s if fastest.duration_s else 0.0
            if is_held_to_window:
                limit_s = min(limit_s, window_s)
            advice = None
            if transport.needs_advice:
                advice = transport.advise(trip, fastest, window_s if is_held_to_window else np.inf)
                optimum = Optimum(advice.path, advice.barred)
                limit_s = advice.judge.natural.limit_s
            else:
                optimum = transport.optimise(trip, fastest, limit_s)
            paths = [optimum.path]
            if request.alternatives:
                risk = trip.weights(transport.risk.ranking_metric())
                paths += find_alternatives(trip, optimum, fastest, risk, request.alternatives, limit_s)
            longest_s = max(path.duration_s for path in paths)
            if longest_s <= window_s or is_held_to_window:
                break
            searched = trip
            try:
                (trip, fastest, notices), window_s = _place_within_window(placer, transport, _next_minute_s(longest_s))
            except NoRouteError:
                is_held_to_window = True
                notices.append(TIMED_BAN_LIMITS_DURATION(minutes=window_s / 60))
            if trip is searched and not is_held_to_window:  # The longer window meets no other rule.
                break
        limit_s = min(limit_s, window_s)
        return Plan(
            trip=trip,
            fastest=fastest,
            paths=transport.best_by_clock(trip, paths, fastest),
            notices=notices,
            barred=optimum.barred,
            limit_s=limit_s,
            advice=advice,
        )

    def _notices(self, plan: Plan, bans_avoided: list[Ban], alternatives_asked: int) -> list[Notice]:
        """Return the notices on the stops, on the bans that are assumed, and on alternatives that were not found."""
        notices = list(plan.notices)
        notices += [BAN_ASSUMED(road=ban.name, doubt=ban.doubt) for ban in bans_avoided if ban.doubt]
        alternatives_found = len(plan.paths) - 1
        if alternatives_found < alternatives_asked:
            notices.append(FEWER_ALTERNATIVES(found=alternatives_found, asked=alternatives_asked))
        return notices

    def _bans_avoided(self, transport: TransportPlan, plan: Plan) -> list[Ban]:
        """Return the bans and barriers on the route that would be best without them.

        Where the objective is no plain sum, the fastest route stands in for it.
        """
        trip = plan.trip
        is_plain_sum = transport.objective not in _NOT_A_SUMMED_METRIC and transport.max_detour == np.inf
        if is_plain_sum and plan.paths[0].cost:
            weights = trip.weights(transport.metric())
            legal_cost = plan.paths[0].cost
        else:
            weights = trip.time
            legal_cost = plan.fastest.cost
        return find_bans_avoided(trip, weights, legal_cost)

    def snapped_place(self, stop: Stop, given_name: str | None = None) -> SnappedPlace:
        """Return the point on the network that a stop stands for, under the name that the user gave, if any."""
        links = self.network.links
        name = links.name(stop.link) if links.has_geometry else f"node {links.node_id[stop.node]}"
        position = links.lat_lon(stop.link, stop.fraction * links.length_m[stop.link])
        place = SnappedPlace(name=given_name or name, distance_m=round(stop.distance_m, 1), **position)
        if place.name != name:
            place.road = name
        return place


def _place_within_window(placer: StopPlacer, transport: TransportPlan, window_s: float) -> tuple[PlacedTrip, float]:
    """Return the placed trip, and a window of at least `window_s` from departure that covers its fastest path.

    With no departure time every timed ban applies, so the window is endless.
    """
    if transport.request.depart is None:
        return placer.place(transport.lorry(window_s)), np.inf
    while True:
        placed = placer.place(transport.lorry(window_s))
        if placed.fastest.duration_s <= window_s:
            return placed, window_s
        window_s = _next_minute_s(placed.fastest.duration_s)


def _notices_on_the_way(transport: TransportPlan, trip: Trip, path: Path, route: Route) -> list[Notice]:
    """Return the notices on the tunnels, the national rules and the signs along one route."""
    notices = list(DoubtfulTunnels(trip, transport.load).notices([path]))
    notices += transport.national_notices(route, "The route")
    notices += driver_notices(path, trip.router, trip.ruling)
    if trip.access.has_stages:
        notices += terminal_notices(path, trip.router, trip.ruling)
    return notices


def _notices_of_alternatives(routes: list[Route]) -> list[Notice]:
    """Return the notices on the ways of the alternatives. A general ban is named once, for the first that meets it."""
    notices = []
    ban_is_named = any(notice.code == GENERAL_BAN.code for notice in routes[0].notices)
    for route in routes[1:]:
        for notice in route.notices:
            if notice.code != GENERAL_BAN.code:
                notices.append(notice)
            elif not ban_is_named:
                notices.append(GENERAL_BAN(**notice.values | {"subject": "An alternative"}))
                ban_is_named = True
    return notices


def _next_minute_s(seconds: float) -> float:
    """Return the first whole minute after a time, in seconds."""
    return 60.0 * (math.floor(seconds / 60) + 1)


def _describe_paths(transport: TransportPlan, plan: Plan) -> tuple[list[Route], Route]:
    """Return the routes, with the alternatives in order of merit, and the fastest route. No path is described twice."""
    time = plan.trip.time_metric

    def describe(path: Path) -> Route:
        route = transport.describe(path, time, transport.risk_on_trip(plan.trip, path))
        route = with_ferries(route, path, plan.trip, transport.objective)
        route.notices = _notices_on_the_way(transport, plan.trip, path, route)
        return route

    routes = [describe(path) for path in plan.paths]
    for route, path in zip(routes, plan.paths, strict=True):
        if np.array_equal(path.arcs, plan.fastest.arcs) and path.gap == plan.fastest.gap:
            fastest = route
            break
    else:
        fastest = describe(plan.fastest)
    routes[1:] = sorted(routes[1:], key=lambda route: (route.objective_value or 0, route.duration_s))
    return routes, fastest
