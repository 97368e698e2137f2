"""This module finds the legs of a trip from door to door, by one main mode."""

import math
from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from routerisk.analysis.modes.terminals import terminal_pairs
from routerisk.compute.arrays import Array
from routerisk.errors import InputError, NoRouteError, about_field, at_place, error_text
from routerisk.network.graph.links import NOUNS
from routerisk.regulations.goods import Goods
from routerisk.routing.planner import RoutePlanner
from routerisk.routing.search.snapping import nearest_stops
from routerisk.routing.vehicles import vehicle_of
from routerisk.schemas.requests import CompareRequest, Mode, Place, RouteRequest, Vehicle
from routerisk.schemas.routes import Routes
from routerisk.storage.data import StudyData

_MOST_PAIRS_TRIED = 24


class DoorToDoor:
    """A door-to-door trip goes by one main mode, with lorries to and from its terminals where they are needed.

    Raises:
        InputError: An end of the trip is near no network of the study.
    """

    def __init__(
        self, study: StudyData, planner: Callable[[Mode], RoutePlanner], request: CompareRequest, goods: Goods
    ) -> None:
        self._study = study
        self._planner = planner
        self._request = request
        self._goods = goods
        self._settings = study.parameters.routing
        self._origin = self._located(request.start, "from")
        self._destination = self._located(request.end, "to")

    def legs(self, mode: Mode, most_by_road_m: float) -> list[Routes]:
        """Return the answer for each leg of the trip by a main mode, in order.

        Terminals that the request does not give must leave the lorries less than `most_by_road_m` to drive.

        Raises:
            NoRouteError: The mode cannot make the trip.
            InputError: A terminal that was given, or an end of a trip by road, cannot be used.
        """
        if mode == "road":
            return [self._route(mode, self._origin, self._destination)]
        if mode != "pipeline" and mode in self._request.terminals:
            with about_field(f"terminals.{mode}", f"terminals.{mode}"):
                try:
                    return self._legs_through(mode, *self._request.terminals[mode])
                except InputError as error:
                    raise at_place(error, f"terminals.{mode}, ") from None
        if mode not in self._study.networks:
            raise NoRouteError(f"The study has no {mode} network.")
        return self._legs_through_nearest_terminals(mode, most_by_road_m)

    def _legs_through_nearest_terminals(self, mode: Mode, most_by_road_m: float) -> list[Routes]:
        vehicle = vehicle_of(
            mode, self._requested_vehicle(mode), self._goods, self._settings, self._study.locale
        ).vehicle
        ends_xy = self._xy([self._origin, self._destination])
        pairs = terminal_pairs(self._planner("road"), self._planner(mode), vehicle, ends_xy)
        failures = []
        for first, last in islice(pairs, _MOST_PAIRS_TRIED):
            try:
                legs = self._legs_through(mode, first, last)
            except (NoRouteError, InputError) as error:
                failures.append(f"No pair of terminals serves. Between the nearest: {error_text(error, 'plain')}")
                continue
            if sum(leg.routes[0].length_m for leg in legs if leg.mode == "road") < most_by_road_m:
                return legs
            failures.append(f"The roads to and from the {NOUNS[mode]} are longer than the whole trip by road.")
        if failures:
            raise NoRouteError(failures[0])
        raise NoRouteError(f"No {NOUNS[mode]} that is open to it, and near a road, leads towards the destination.")

    def _legs_through(self, mode: Mode, first_terminal: Place, last_terminal: Place) -> list[Routes]:
        main_leg = self._route(mode, first_terminal, last_terminal)
        loading, unloading = (Place(lat=stop.lat, lon=stop.lon) for stop in main_leg.stops)
        legs = []
        if self._needs_a_lorry(self._origin, loading):
            legs.append(self._route("road", self._origin, loading))
        legs.append(main_leg)
        if self._needs_a_lorry(unloading, self._destination):
            legs.append(self._route("road", unloading, self._destination))
        return legs

    def _needs_a_lorry(self, start: Place, end: Place) -> bool:
        """Return whether two places neither lie close together, nor within one site whose road serves both."""
        apart_m = math.dist(*self._xy([start, end]))
        apart_on_roads_m = math.dist(*self._xy([self._on_road(start), self._on_road(end)]))
        if apart_m > self._settings.snapping.within_m:
            return True
        return min(apart_m, apart_on_roads_m) > self._settings.transfer.on_site_m

    def _route(self, mode: Mode, start: Place, end: Place) -> Routes:
        vehicle = self._requested_vehicle(mode)
        fields = {"from": start, "to": end, "mode": mode, "load": [self._request.cargo], "vehicle": vehicle}
        # A comparison scores TRANS for its own tonnage alone, so the study's flows do not matter to it.
        return self._planner(mode).answer(RouteRequest.checked(fields), with_trans_flows=False)

    def _requested_vehicle(self, mode: Mode) -> Vehicle:
        if mode == "waterway":
            return Vehicle(cemt_class=self._request.cemt_class)
        return Vehicle()

    def _on_road(self, place: Place, role: str = "terminal") -> Place:
        """Return the nearest point on a road, however far off it is."""
        roads = self._planner("road")
        links = roads.network.links
        stop = roads.snapper.nearest(place, role, at_any_distance=True)
        return Place(**links.lat_lon(stop.link, stop.fraction * links.length_m[stop.link]), name=place.name)

    def _located(self, place: Place, role: str) -> Place:
        """Return an end of the trip as coordinates, and refuse one that is near no network."""
        if place.node is not None:
            return self._on_road(place, role)
        snappers = {mode: self._planner(mode).snapper for mode in self._study.networks}
        nearest_stops(snappers, place, role, "road")
        return place

    def _xy(self, places: Iterable[Place]) -> Array:
        return self._study.map.projection.to_metres(np.array([[place.lon, place.lat] for place in places]))
