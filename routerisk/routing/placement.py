"""This module places a request's stops on roads that its vehicle can use."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routerisk.errors import Fault, InputError, about_field, with_faults
from routerisk.notices import Notice
from routerisk.notices.routes import STOP_MOVED
from routerisk.regulations.conditions import Vehicle
from routerisk.regulations.rules import CLOSED
from routerisk.routing.ferries.choice import FerryChooser, ferry_notices
from routerisk.routing.ferries.crossings import Ferries
from routerisk.routing.ferries.describe import crossings_of
from routerisk.routing.refusals.obstacles import bans_between, in_the_way
from routerisk.routing.refusals.refusal import AskedStop, refusal
from routerisk.routing.search.metric import Weights
from routerisk.routing.search.path import Path
from routerisk.routing.search.router import Router
from routerisk.routing.search.snapping import Snapper
from routerisk.routing.search.stops import NO_CHOICE, Stop
from routerisk.routing.search.trip import Trip
from routerisk.schemas.requests import RouteRequest

_NO_STOPPING_PENALTY_M = 1000  # This outweighs any distance that a point may be moved.


class PlacedTrip(NamedTuple):
    """This is a trip whose stops can all be reached, with its fastest path and the notices on stops and ferries."""

    trip: Trip
    fastest: Path
    notices: list[Notice]


class StopPlacer:
    """A stop placer puts each place of one request on the nearest road that serves.

    A stop goes to the nearest road, unless that is a motorway or a tunnel and another road is nearly as near. If no
    legal route joins those stops, they are moved as little as makes the trip possible.

    Raises:
        InputError: A place is not on the network, or falls on the same spot as the one before it.
    """

    def __init__(self, router: Router, snapper: Snapper, request: RouteRequest, ferries: Ferries | None) -> None:
        self._last_placed: PlacedTrip | None = None
        self._ferries = ferries
        self._allows_ferries = request.ferries
        self._router = router
        self._snapper = snapper
        self._places = [request.start, *request.via, request.end]
        self._roles = request.roles
        self._nearest: list[Stop] = []
        for place, role in zip(self._places, self._roles, strict=True):
            with about_field(role.field, role.name):
                self._nearest.append(snapper.nearest(place, role.name))
        self._require_apart(self._nearest)
        self._preferred = list(self._nearest)
        for index, stop in enumerate(self._nearest):
            if snapper.no_stopping[stop.link]:
                self._preferred[index] = snapper.choices(self._places[index], stop)[0]

    def place(self, vehicle: Vehicle) -> PlacedTrip:
        """Return the trip of a vehicle between the places.

        Raises:
            NoRouteError: No legal route joins the places, wherever they are moved to.
            InputError: Two places in a row are moved onto the same spot.
        """
        last = self._last_placed
        if last and not self._allows_ferries and self._router.rulebook.ruling(vehicle) is last.trip.ruling:
            last.trip.lorry = vehicle  # Only its window of time has grown, and no rule says anything else of that.
            return last
        self._last_placed = self._place_afresh(vehicle)
        return self._last_placed

    def _place_afresh(self, vehicle: Vehicle) -> PlacedTrip:
        ferries = None
        if self._ferries and (self._allows_ferries or self._ferries.are_mapped):
            ferries = FerryChooser(self._router, self._ferries, vehicle)
        stops = self._preferred
        trip = self._trip_through(vehicle, [[stop] for stop in stops], ferries)
        obstacles = ""
        if trip.fastest is None:
            first_try = trip
            choices = list(map(self._snapper.choices, self._places, self._nearest))
            stops = self._least_moved_stops(self._trip_through(vehicle, choices, ferries))
            if stops:
                trip = self._trip_through(vehicle, [[stop] for stop in stops], ferries)
            if trip.fastest is None:
                names = [role.name for role in self._roles]
                asked = list(map(AskedStop, self._places, names, self._preferred, choices))
                raise refusal(self._router, self._snapper, vehicle, asked, ferries, self._allows_ferries)
            obstacles = self._describe_obstacles(first_try)
        self._require_apart(stops, f" The nearest {self._snapper.noun} does not serve. {obstacles}".rstrip())
        notices = []
        for index, stop in enumerate(stops):
            if stop.spot != self._nearest[index].spot:
                notices.append(self._moved_notice(trip, index, stop, obstacles))
        if ferries and self._allows_ferries:
            notices += ferry_notices(list(crossings_of(trip).values()))
            notices += ferries.closed_notices(stops)
        return PlacedTrip(trip, trip.fastest, notices)

    def _trip_through(self, vehicle: Vehicle, choices: Sequence[Sequence[Stop]], ferries: FerryChooser | None) -> Trip:
        if ferries and self._allows_ferries:
            choices = ferries.with_crossings(choices)
        return Trip(self._router, vehicle, choices)

    def _require_apart(self, stops: list[Stop], reason: str = "") -> None:
        for role, (before, stop) in zip(self._roles[1:], pairwise(stops), strict=True):
            if before.spot == stop.spot:
                noun = self._snapper.noun
                problem = f"it falls on the same spot of {noun} as the place before it.{reason} Move it."
                raise with_faults(InputError(f"{role.name}: {problem}"), [Fault(role.field, problem)])

    def _least_moved_stops(self, trip: Trip) -> list[Stop]:
        """Return those of a trip's choices that make it possible with the least moving, or no stops if none do.

        They are found by a search in which driving is free, and using a choice costs its distance from the point.
        """
        snapper = self._snapper
        itinerary = trip.itinerary
        choices = itinerary.choices
        piece_cost = np.zeros(len(itinerary.piece_arc))
        for index, stops in enumerate(choices):
            distance_m = np.array([stop.distance_m for stop in stops])
            penalty_m = np.where(snapper.no_stopping[[stop.link for stop in stops]], _NO_STOPPING_PENALTY_M, 0)
            if index == 0:
                choice_of_piece = itinerary.piece_leaves
            else:
                choice_of_piece = np.where(itinerary.piece_leg == index - 1, itinerary.piece_reaches, NO_CHOICE)
            piece_cost += np.where(choice_of_piece == NO_CHOICE, 0, (distance_m + penalty_m)[choice_of_piece])
        path = trip.least(Weights(by_arc=np.zeros(len(trip.time.by_arc)), by_piece=piece_cost, floor=None))
        if path is None:
            return []
        chosen = [stops[choice] for stops, choice in zip(choices, path.choices, strict=True)]
        return [stop for stop in chosen if not stop.landing]

    def _describe_obstacles(self, trip: Trip) -> str:
        """Return a sentence that says what stands between the preferred stops."""
        bans = bans_between(trip)
        if not bans:
            return f"No {self._snapper.noun} on this map joins the stops."
        return in_the_way(bans)

    def _moved_notice(self, trip: Trip, index: int, stop: Stop, obstacles: str) -> Notice:
        """Return the notice that the place with this index was put on `stop`, and not on its nearest road."""
        nearest = self._nearest[index]
        if stop.spot == self._preferred[index].spot:
            reason = self._why_no_stopping(trip, nearest.link)
        else:
            reason = f"does not serve. {obstacles}"
        return STOP_MOVED(
            role=self._roles[index].name,
            road=self._router.links.name(stop.link),
            distance_m=stop.distance_m,
            noun=self._snapper.noun,
            nearest_road=self._router.links.name(nearest.link),
            nearest_distance_m=nearest.distance_m,
            reason=reason,
        )

    def _why_no_stopping(self, trip: Trip, link: int) -> str:
        """Return the end of a sentence that says why a link takes no stop, with any ban that it has for this trip."""
        reason = "is a motorway or a tunnel" if self._router.links.mode == "road" else "is a tunnel"
        tags = set()
        for arc in (2 * link, 2 * link + 1):
            for finding in trip.ruling.findings(self._router.graph.arc_rule_set[arc]):
                if finding.status == CLOSED and not finding.for_all_traffic:
                    tags.add(finding.tag)
        if tags:
            return f"{reason}, closed to this trip by {', '.join(sorted(tags))}."
        return f"{reason}."
