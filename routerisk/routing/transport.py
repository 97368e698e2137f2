"""This module makes a request's load, vehicle, time and objective ready for searching and for describing routes."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.methods.registry import method_notices
from routerisk.methods.trans.categories import stand_in_notices
from routerisk.notices import Notice
from routerisk.notices.people import HOURS_NOT_STORED
from routerisk.notices.routes import (
    RANKED_BY_ACCIDENTS,
    RANKED_BY_ACCIDENTS_AND_HARM,
    ROUTING_DUTY_FOLLOWED,
    ROUTING_DUTY_IGNORED,
    ROUTING_DUTY_LACKS_TIME,
    WORK_LIMIT_REACHED,
)
from routerisk.parameters.base import Table
from routerisk.regulations.clock import Departure, Span, local_departure, window_from
from routerisk.regulations.conditions import Vehicle
from routerisk.regulations.duties import duties_of
from routerisk.regulations.public_holidays import is_public_holiday
from routerisk.routing.advice.natural import NaturalRoute, TimeLimits, natural_route
from routerisk.routing.advice.recommended import RouteAdvice, recommend
from routerisk.routing.costs import WORST_CASE, LoadRisk, period_of
from routerisk.routing.describe import describe_route
from routerisk.routing.ferries.describe import crossings_of
from routerisk.routing.loads import load_of
from routerisk.routing.missing_data import no_nature_error, no_people_error
from routerisk.routing.national_rules import national_assumptions, national_notices
from routerisk.routing.nearby import coverage_notices
from routerisk.routing.path_risk import Passages, PathRisk, risk_of_passages
from routerisk.routing.search.metric import Metric
from routerisk.routing.search.objectives import Optimum, least_cvar, least_risk_on_main_lines, least_worst_case
from routerisk.routing.search.path import Path
from routerisk.routing.search.router import Router
from routerisk.routing.search.trip import Trip
from routerisk.routing.tunnels import DoubtfulTunnels
from routerisk.routing.vehicles import vehicle_of
from routerisk.schemas.requests import Transport
from routerisk.schemas.routes import Route
from routerisk.storage.data import NetworkData

_OBJECTIVES_THAT_NEED_PEOPLE = ("recommended", "risk", "exposure", "worst-case", "cvar")
_RANKED_BY_STAKES = ("recommended", "risk")
_OBJECTIVES_THAT_NEED_A_MAP = ("trans", "exposure")
_TRANS_FLOWS_ASSUMED = "The TRANS scores rest on flows that are assumed, in whole or in part."
_NO_TIME_AT_STOPS = "Time spent at stops is not counted."
_FOLLOWS_CLOCK = (
    "A route's figures count the people who are there at the hour when it passes. The search for it goes by the "
    "average {period}, so another route may be somewhat safer at that very hour."
)
_SPILLS_AS_PETROL = (
    "Goods that pollute water and have no risk model are taken to spill, and harm nature, as petrol does."
)


class TransportPlan:
    """A transport plan is what travels on a network, when, and by which objective. It does not know the stops.

    Attributes:
        load: What the vehicle carries, as the law and the risk models see it.
        departure: The local moment at which it leaves.
        risk: What that load risks on each segment.
        duties: The duties that the country lays on the choice of road for that load.
        max_detour: The most time that a route may take, as a multiple of the fastest route's.

    Raises:
        InputError: The load or the vehicle cannot be used, or the study cannot give the objective.
    """

    def __init__(self, network: NetworkData, router: Router, request: Transport) -> None:
        settings = router.settings
        self.network = network
        self.router = router
        self.request = request
        self.objective = request.objective
        self.load = load_of(request.load, network.parameters, network.mode == "road")
        self.departure = local_departure(request.depart, network.locale.time_zone)
        self.risk = LoadRisk(network, router, self.load, period_of(self.departure.moment, network))
        self._risk_of_path: dict[Path, PathRisk] = {}
        self._check_objective()
        self._is_on_road_map = network.mode == "road" and network.on_map is not None
        self.duties = duties_of(network.locale, self.load, network.parameters) if self._is_on_road_map else []
        self._vehicle, self._vehicle_defaults = vehicle_of(
            network.mode, request.vehicle, self.load.goods, settings, network.locale
        )
        self._confidence = request.confidence or settings.cvar.confidence
        default_detour = settings.recommended.max_detour if self.objective == "recommended" else np.inf
        self.max_detour = request.max_detour or default_detour

    def _check_objective(self) -> None:
        network = self.network
        if self.objective in _OBJECTIVES_THAT_NEED_PEOPLE and not network.has_people and self.risk.is_modelled:
            raise no_people_error(
                f'objective: this study has no mapped people, so it cannot rank routes by "{self.objective}".',
                'Ask for "fastest", "shortest" or "probability", or build it with {population}.',
            )
        if self.objective in _OBJECTIVES_THAT_NEED_A_MAP and not network.on_map:
            raise InputError(f'objective: a link table cannot give "{self.objective}". Choose another, such as "risk".')
        if self.objective == "environment" and not network.has_nature:
            raise no_nature_error("objective")
        if self.objective == "environment" and not self.risk.harms_nature:
            raise InputError(
                "objective: no harm to nature is modelled for a load with no lethal reach that does not pollute water."
            )

    @property
    def vehicle(self) -> Vehicle:
        """This is the vehicle, with the defaults filled in and no time of travel."""
        return self._vehicle

    def leaving_at(self, moment: datetime | None) -> "TransportPlan":
        """Return the same transport at another local moment of departure."""
        plan = copy.copy(self)
        plan.departure = Departure(moment)
        plan.risk = LoadRisk(self.network, self.router, self.load, period_of(moment, self.network))
        plan._risk_of_path = {}
        return plan

    def lorry(self, window_s: float, depart: datetime | None = None) -> Vehicle:
        """Return the vehicle. It meets the timed bans of the `window_s` seconds after `depart`, or its departure."""
        depart = depart or self.departure.moment
        if depart is None:
            return self._vehicle
        return replace(self._vehicle, window=window_from(depart, window_s, self.network.locale.time_zone))

    def metric(self) -> Metric:
        """Return the sum that the objective minimises, or expected fatalities where it is not such a sum."""
        by_segment: Callable[[], Array]
        match self.objective:
            case "shortest":
                return self.router.length
            case "trans":
                by_segment = self.risk.trans_km
            case "probability":
                by_segment = self.risk.release_probability
            case "exposure":
                by_segment = self.risk.people_km
            case "environment":
                by_segment = self.risk.harm
            case _:
                return self.risk.ranking_metric()
        return self.risk.metric(by_segment)

    @property
    def needs_advice(self) -> bool:
        """This says whether the route comes from `advise`, and not from `optimise`."""
        return self.objective == "recommended" and self._is_on_road_map

    def advise(self, trip: Trip, fastest: Path, latest_s: float = np.inf) -> RouteAdvice:
        """Return the recommended route by road. Nothing lets it take longer than `latest_s`, or the user's limit."""
        natural = self.natural_route(trip, fastest, self.time_limits(fastest, latest_s))
        return recommend(natural, fastest, self.risk, partial(self.risk_on_trip, trip))

    def time_limits(self, fastest: Path, latest_s: float) -> TimeLimits:
        """Return how long a recommended route may take."""
        usual_s = min(self.max_detour * fastest.duration_s, latest_s)
        hard_s = usual_s if self.request.max_detour else latest_s
        return TimeLimits(usual_s, hard_s)

    def natural_route(self, trip: Trip, fastest: Path, limits: TimeLimits) -> NaturalRoute:
        """Return the route on main roads that advice starts from. It does not depend on who is there at the hour."""
        return natural_route(trip, fastest, DoubtfulTunnels(trip, self.load), self.duties, limits)

    def duty_notices(self, advice: RouteAdvice | None) -> list[Notice]:
        """Return a notice on each of the country's routing duties, which says whether the objective follows it."""
        if advice is None:
            notice_type = ROUTING_DUTY_IGNORED
        elif advice.judge.natural.lacks_time:
            notice_type = ROUTING_DUTY_LACKS_TIME
        else:
            notice_type = ROUTING_DUTY_FOLLOWED
        return [notice_type(duty=duty.text, law=duty.law) for duty in self.duties]

    def optimise(self, trip: Trip, fastest: Path, limit_s: float) -> Optimum:
        """Return the best path by the objective, among those that take at most `limit_s`."""
        if self.objective == "fastest":
            return Optimum(fastest)
        weights = trip.weights(self.metric())
        match self.objective:
            case "recommended":
                return least_risk_on_main_lines(trip, fastest, weights, limit_s)
            case "worst-case":
                return Optimum(least_worst_case(trip, fastest, self.risk.figures[:, WORST_CASE], weights, limit_s))
            case "cvar":
                levels = self.network.outcomes.levels
                return Optimum(least_cvar(trip, fastest, levels, self.risk.deaths_beyond, self._confidence, limit_s))
            case _:
                return Optimum(trip.least_within(weights, limit_s) or fastest)

    @property
    def follows_clock(self) -> bool:
        """This says whether a route's figures follow the hour, and are not those of the day, the night or both."""
        return self.departure.moment is not None and self.network.presence is not None and self.risk.is_modelled

    @property
    def when(self) -> str:
        """These words say whose risk a route's figures are, such as "by night" or "leaving at 07:30 on a Monday"."""
        moment = self.departure.moment
        if moment is None or not self.follows_clock:
            return f"by {self.risk.period}"
        if is_public_holiday(moment.date(), self.network.locale):
            return f"leaving at {moment:%H:%M} on a public holiday"
        return f"leaving at {moment:%H:%M} on a {moment:%A}"

    def risk_along(self, path: Path, time: Metric, pause_s: Mapping[int, float] | None = None) -> PathRisk:
        """Return what the load risks along a path. `pause_s` has the time that passes before some of its legs."""
        if path not in self._risk_of_path:
            if self.follows_clock:
                passages = Passages.of(self.network, path, time, pause_s or {})
                along = risk_of_passages(self.network, self.risk, passages, self.departure.moment)
            else:
                along = PathRisk(self.risk, *path.cover(self.network.links, self.network.segments))
            self._risk_of_path[path] = along
        return self._risk_of_path[path]

    def risk_on_trip(self, trip: Trip, path: Path) -> PathRisk:
        """Return what the load risks along one of a trip's paths. The clock runs on while it takes a ferry."""
        pause_s = {leg: crossing.crossing_s for leg, crossing in crossings_of(trip).items()}
        return self.risk_along(path, trip.time_metric, pause_s)

    def best_by_clock(self, trip: Trip, paths: list[Path], fastest: Path) -> list[Path]:
        """Return a search's paths with the best by the clock first. The fastest takes that place if it beats them all.

        The search goes by the period of departure, so its own best may not be the best with each hour's people.
        """
        if not self.follows_clock or self.needs_advice or self.objective not in _OBJECTIVES_THAT_NEED_PEOPLE:
            return paths
        best = min([*paths, fastest], key=lambda path: self._value_of(self.risk_on_trip(trip, path)) or 0)
        if best is paths[0]:
            return paths
        others = [path for path in paths if path is not best][: len(paths) - 1]
        return [replace(best, cost=paths[0].cost), *others]  # The bans avoided are found from the search's own cost.

    def describe(self, path: Path, time: Metric, along: PathRisk | None = None) -> Route:
        """Return the route that users see for a path, whose risk may be known already."""
        along = along or self.risk_along(path, time)
        route = describe_route(self.network, path, time, along, self._value_of(along))
        if self.objective == "fastest":
            route.objective_value = route.duration_s
        return route

    def _value_of(self, along: PathRisk) -> float | None:
        """Return the objective's value on a path, if it is known and is not the path's duration."""
        if self.objective not in ("shortest", "environment") and not self.risk.is_modelled:
            return None
        match self.objective:
            case "fastest":
                return None
            case "recommended" | "risk":
                return along.fatalities
            case "exposure":
                return along.people_km
            case "worst-case":
                return float(along.figures[:, WORST_CASE].max(initial=0))
            case "cvar":
                return along.outcomes.cvar(self._confidence)
            case _:
                return float(self.metric().by_segment[along.segments] @ along.share)

    def notices(self, routes: list[Route]) -> list[Notice]:
        """Return the notices on the load, on the study, and on the surroundings and the optimality of these routes."""
        network = self.network
        notices = list(self.departure.notices)
        if network.on_map:
            notices += self.load.notices
            for model in self.load.models:
                notices += method_notices(network.method_name, network.parameters, model, network.mode)
        if network.on_map and not self.risk.is_modelled and self.objective in _RANKED_BY_STAKES:
            notices.append(RANKED_BY_ACCIDENTS_AND_HARM() if self.risk.harms_nature else RANKED_BY_ACCIDENTS())
        if self.objective == "trans":
            notices += stand_in_notices(self.load.models, network.parameters)
        notices += network.notes.route_notices
        if self.departure.moment and network.on_map and self.risk.is_modelled and not self.follows_clock:
            notices.append(HOURS_NOT_STORED(period=self.risk.period))
        if network.on_map and self.risk.is_modelled:
            segments = np.concatenate([np.array(route.segment_ids, int) for route in routes]) - network.first_id
            subject = "The route" if len(routes) == 1 else "A route"
            notices += network.notes.people_notices
            notices += network.road_user_notices
            notices += coverage_notices(network, segments, self.risk.reach_m, subject)
        if self.risk.harms_nature:
            notices += network.notes.nature_notices
        gap = max(route.optimality_gap for route in routes)
        if gap:
            notices.append(WORK_LIMIT_REACHED(gap=gap))
        return notices

    def national_notices(self, route: Route, subject: str, driven: Span | None = None) -> list[Notice]:
        """Return the notices on the national rules along a route, for the times at which it was `driven` if known."""
        if driven is None and self.departure.moment:
            driven = window_from(self.departure.moment, route.duration_s, self.network.locale.time_zone)
        return national_notices(self.network, self._vehicle, driven, route, subject)

    def assumptions(
        self, *other_settings: Table, with_trans_flows: bool = True, stops_take_time: bool = False
    ) -> list[str]:
        """Return the assumptions that a route rests on.

        Args:
            other_settings: Further tables of routing.toml that the answer rests on.
            with_trans_flows: Whether to say that the TRANS scores rest on assumed flows, if they do. An answer that
                shows no such score, or works it out from flows of its own, leaves that out.
            stops_take_time: Whether the answer counts the time that is spent at stops.
        """
        notes = self.network.notes
        of_settings = self._assumptions_of_settings(other_settings)
        of_settings += national_assumptions(self.network, self._vehicle)
        if not self.network.on_map:
            return [*notes.ways, *of_settings]
        assumptions = [*self.load.assumptions, *self._assumptions_of_timing(), *of_settings]
        if stops_take_time and _NO_TIME_AT_STOPS in assumptions:
            assumptions.remove(_NO_TIME_AT_STOPS)
        if self.risk.is_modelled:
            assumptions += [*notes.people, *notes.weather, *notes.of_cargoes(self.load.models)]
            assumptions += self.network.road_user_assumptions
            assumptions += self.network.other_rate_assumptions
        assumptions += [*notes.ways, *notes.trans]
        if notes.flows and with_trans_flows:
            assumptions.append(_TRANS_FLOWS_ASSUMED)
        if self.risk.harms_nature:
            assumptions += notes.nature
            if self.load.spills_unmodelled:
                assumptions.append(_SPILLS_AS_PETROL)
        return assumptions

    def _assumptions_of_settings(self, other_settings: tuple[Table, ...]) -> list[str]:
        tables = list(self._vehicle_defaults)
        if self.objective == "recommended":
            tables.append(self.router.settings.recommended)
        if self.needs_advice:
            settings = self.router.settings
            tables += [settings.road_preference, settings.trouble, settings.housing_short_cut, settings.zigzag]
        if self._is_on_road_map:
            tables.append(self.router.settings.doubtful_tunnels)
        if self.objective == "cvar" and not self.request.confidence:
            tables.append(self.router.settings.cvar)
        if self.objective in _RANKED_BY_STAKES and self.risk.harms_nature and not self.risk.is_modelled:
            tables.append(self.router.settings.no_lethal_reach)
        tables += other_settings
        assumptions = [assumption for table in tables for assumption in table.assumptions()]
        if self.needs_advice and self.duties:
            assumptions += self.router.settings.duty_factor.assumptions()
        return assumptions

    def _assumptions_of_timing(self) -> list[str]:
        parameters = self.network.parameters
        if self.follows_clock:
            by_clock = _FOLLOWS_CLOCK.format(period=self.risk.period)
            return [by_clock, *parameters.presence.assumptions(without=("events", "event_places")), _NO_TIME_AT_STOPS]
        if self.request.depart:
            return [*parameters.weather.day_hours.assumptions(), _NO_TIME_AT_STOPS]
        day_share = self.network.risk.period_share[0]
        return [f"With no departure time, every timed ban applies, and the risk is {day_share:.0%} the day's."]
