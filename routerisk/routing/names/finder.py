"""This module turns the named places of a request into points, which keep the names that the user gave."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from routerisk.compute.arrays import Array
from routerisk.cures import Cure, Interface
from routerisk.errors import InputError, RebuildNeededError, about_field, did_you_mean, error_text, with_cure
from routerisk.io.spelling import folded, plain_words
from routerisk.notices import Notice
from routerisk.notices.named_places import ADDRESS_OFF_ITS_STREET, PLACE_FOUND, PLACE_IS_ROUGH
from routerisk.routing.names.index import Candidate, PlaceIndex
from routerisk.routing.names.reading import read_place
from routerisk.routing.names.refusals import coordinates_of, suggestion, why_no_match
from routerisk.routing.names.streets import Streets
from routerisk.routing.planner import RoutePlanner
from routerisk.schemas.requests import CompareRequest, Mode, Place, RouteRequest
from routerisk.storage.data import StudyData

if TYPE_CHECKING:
    from routerisk.schemas.rounds import RoundRequest

_ROUGH_FROM_M = 200  # A longer street is only a rough place.
_MOST_NAMED = 20
LIST_THE_PLACE = Cure(
    plain="A place that the study does not know needs a row in the table of places.",
    command_line="A place that the study does not know needs a row in the table of places (--places).",
    python="A place that the study does not know needs a row in the table of places (places=FILE).",
)
# Only a decision on the page takes a table of places, so the plain cure is one that serves everywhere.
_GIVE_ANOTHER = replace(LIST_THE_PLACE, plain="Give a street or an address nearby, or its coordinates.")
_REBUILD = Cure(
    plain="Rebuild it, or give coordinates.",
    command_line="Rebuild it with routerisk build, or give coordinates or a table of places (--places).",
    python="Rebuild it, or give coordinates or a table of places (places=FILE).",
)


class Located(NamedTuple):
    """This is a place that is a point or a node, with the notices on how it was found."""

    place: Place
    notices: list[Notice]


class PlaceFinder:
    """A finder looks a name up in the user's own places, then among the node ids, and then on the map.

    Its methods raise an `InputError` for a name that stands for no place, or for several.
    """

    def __init__(self, study: StudyData, planner: Callable[[Mode], RoutePlanner], own: Mapping[str, Place]) -> None:
        self._study = study
        self._planner = planner
        self._own = own
        self._own_by_folded = {folded(name): place for name, place in own.items()}

    def in_route(self, request: RouteRequest) -> tuple[RouteRequest, list[Notice]]:
        """Return a trip with its places located, and the notices on them."""
        located = []
        for place, role in zip([request.start, *request.via, request.end], request.roles, strict=True):
            with about_field(role.field, role.name):
                located.append(self.locate(place, role.name, request.mode))
        start, *via, end = located
        update = {"start": start.place, "via": [stop.place for stop in via], "end": end.place}
        return request.model_copy(update=update), _notices_of(start, *via, end)

    def in_round(self, request: "RoundRequest") -> tuple["RoundRequest", list[Notice]]:
        """Return a round with its places located, and the notices on them. One error names every faulty stop."""
        with about_field("depot", "depot"):
            depot = self.locate(request.depot, "depot")
        notices = list(depot.notices)
        stops = []
        errors = []
        for number, stop in enumerate(request.stops, 1):
            title = f'stop "{stop.name}"' if stop.name else f"stop {number}"
            try:
                with about_field(f"stops.{number - 1}.at", title):
                    located = self.locate(stop.at, title)
            except InputError as error:
                errors.append(error)
                continue
            stops.append(stop.model_copy(update={"at": located.place, "name": stop.name or located.place.name}))
            notices += located.notices
        if errors:
            raise joint_error(errors, "stops")
        return request.model_copy(update={"depot": depot.place, "stops": stops}), notices

    def in_comparison(self, request: CompareRequest) -> tuple[CompareRequest, list[Notice]]:
        """Return a comparison of modes with its places located, and the notices on them."""
        with about_field("from", "from"):
            start = self.locate(request.start, "from")
        with about_field("to", "to"):
            end = self.locate(request.end, "to")
        notices = _notices_of(start, end)
        terminals = {}
        for mode, places in request.terminals.items():
            with about_field(f"terminals.{mode}.0", f"terminals.{mode}"):
                first = self.locate(places[0], f"terminals.{mode}", mode)
            with about_field(f"terminals.{mode}.1", f"terminals.{mode}"):
                last = self.locate(places[1], f"terminals.{mode}", mode)
            terminals[mode] = (first.place, last.place)
            notices += _notices_of(first, last)
        return request.model_copy(update={"start": start.place, "end": end.place, "terminals": terminals}), notices

    def locate(self, place: Place, role: str, mode: Mode | None = "road") -> Located:
        """Return where a vehicle of a mode stops for a place; with no mode, where the place itself lies."""
        given = place.name or place.node
        if place.lat is not None or not given or (place.name and place.node):
            return Located(place, [])
        place = self._own_by_folded.get(folded(given), place)
        if place.lat is not None:
            return Located(place.model_copy(update={"name": given}), [])
        text = place.node or place.name or given
        if self._is_node(place, mode or "road"):
            if text == given:
                return Located(Place(node=text), [])
            return Located(Place(node=text, name=given), [])
        candidate = self._find(text, role)
        xy, notices = self._stopping_point(candidate, mode, f'{role}: "{given}"')
        lon, lat = self._study.map.projection.to_degrees(xy[None])[0].tolist()
        return Located(Place(lat=lat, lon=lon, name=given), notices)

    def knows(self, text: str) -> bool:
        """Return whether the user's own places or the map have anything of a name."""
        return folded(text) in self._own_by_folded or self.is_on_map(text)

    def is_on_map(self, text: str) -> bool:
        """Return whether the map has anything of a name."""
        return self._study.has_geometry and read_place(self.index, text) is not None

    def _is_node(self, place: Place, mode: Mode) -> bool:
        """Return whether a place can only be meant as a node, or is one of the network's."""
        if not self._study.has_geometry:
            return True
        if place.node is None:
            return False
        if not any(character.isalpha() for character in place.node):
            return True
        return mode in self._study.networks and self._planner(mode).snapper.find_node(place.node) is not None

    @cached_property
    def index(self) -> PlaceIndex:
        """The names on the map."""
        mode = "road" if "road" in self._study.networks else next(iter(self._study.networks))
        return PlaceIndex(self._study, Streets(self._planner(mode).snapper))

    def _find(self, text: str, role: str) -> Candidate:
        reading = read_place(self.index, text)
        subject = f'{role}: "{text:.100}"'
        if reading and len(reading.matches) == 1:
            return reading.matches[0]
        if reading and (self._study.gazetteer or not reading.number):
            raise InputError(f"{subject} {why_no_match(self.index, reading, self._study.map.projection)}")
        hint = did_you_mean(text, self._own)
        if plain_words(text) and not reading:
            hint = suggestion(self.index, text, self._own)
        if self._study.gazetteer:
            raise with_cure(InputError(f"{subject} is not on the map.{hint}"), _GIVE_ANOTHER)
        problem = (
            f"{subject} is not among this study's streets.{hint} The study was built by an earlier version of "
            "routerisk, and lacks addresses, towns and most businesses."
        )
        raise with_cure(RebuildNeededError(problem), _REBUILD)

    def _stopping_point(self, candidate: Candidate, mode: Mode | None, subject: str) -> tuple[Array, list[Notice]]:
        """Return the point that stands for a candidate, and a notice unless that is an address on its own street."""
        streets = self.index.streets
        xy = candidate.xy
        what = f"the {candidate.kind} {candidate.name}"
        if candidate.kind != "town" and candidate.town:
            what += f" in or near {candidate.town}"
        notice = PLACE_FOUND
        if candidate.kind == "town":
            notice = PLACE_IS_ROUGH
            if mode in self._study.networks:
                if mode != streets.links.mode:
                    streets = Streets(self._planner(mode).snapper)
                xy = streets.on_main_road(xy)
        elif candidate.kind == "street":
            if (
                streets.links.length_m[candidate.links].sum() > _ROUGH_FROM_M
                or len(streets.pieces(candidate.links)) > 1
            ):
                notice = PLACE_IS_ROUGH
        elif mode == "road":
            on_street = streets.on_street(xy, candidate.street)
            if on_street is not None:
                xy = on_street
            if candidate.kind == "address":
                if on_street is not None:
                    return xy, []
                notice = ADDRESS_OFF_ITS_STREET
        point = coordinates_of(xy, self._study.map.projection)
        return xy, [notice(subject=subject, what=what, point=point, road=streets.name_at(xy))]


def joint_error(errors: list[InputError], things: str) -> InputError:
    """Return one error for the `things` that cannot be placed, with a line for each of the first few."""
    if len(errors) == 1:
        return errors[0]

    def lines(interface: Interface) -> str:
        return "".join(f"\n{error_text(error, interface)}" for error in errors[:_MOST_NAMED])

    wordings = Cure(plain=lines("plain"), command_line=lines("command_line"), python=lines("python"))
    return with_cure(InputError(f"{len(errors)} {things} cannot be placed."), wordings)


def _notices_of(*places: Located) -> list[Notice]:
    return [notice for located in places for notice in located.notices]
