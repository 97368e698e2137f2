"""This module reads the demand for transport, as yearly trips, from a table or from a request."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from routerisk.compute.stopping import while_wanted
from routerisk.cures import Cure
from routerisk.errors import InputError, did_you_mean
from routerisk.io.limits import require_within
from routerisk.io.spelling import folded
from routerisk.io.table import read_table
from routerisk.notices import Notice
from routerisk.routing.trip_table import SMALL_NUMBERS, TRIP_COLUMNS, trips_in
from routerisk.schemas.changes import MOST_TRIPS, RawObject
from routerisk.schemas.decisions import TableRead
from routerisk.schemas.requests import Place, RouteRequest

PER_YEAR = "trips_per_year"
GIVE_TRIPS = Cure(plain="Give a table of trips.", command_line="Give --trips.", python="Give trips=FILE.")
_MOST_PER_YEAR = 1e7
_MOST_HINTS = 10  # Each is a search through all the places. A further unknown name is refused when it is looked up.


@dataclass(frozen=True)
class Demand:
    """A demand is a trip that is made so many times a year.

    Attributes:
        name: Its name in answers. It is empty until it is named by its ends, if the user gave it none.
        where: Its name in errors, such as a file and a row.
        request: The route that it asks for.
        per_year: The number of transports a year.
        ends: Its start and its end, as the user wrote them.
    """

    name: str
    where: str
    request: RouteRequest
    per_year: float
    ends: tuple[str, str]

    @property
    def cargo(self) -> str:
        """This names the cargoes of its load, joined by plus signs."""
        return " + ".join(item.cargo for item in self.request.load)


class _TripRows(NamedTuple):
    rows: list[RawObject]
    row_numbers: list[int]
    notices: list[Notice]


def read_places(path: Path) -> dict[str, Place]:
    """Read a table of the named places that trips may use."""
    table = read_table(path, ["name"], ["lat", "lon", "node", "place"])
    table.require_known(["name", "lat", "lon", "node", "place"])
    coordinates = {key: table.signed(key, math.nan).tolist() for key in ("lat", "lon") if key in table.columns}
    rows = zip(table.texts("name"), table.texts("node"), table.texts("place"), strict=True)
    places: dict[str, Place] = {}
    folded_names = set()
    for row, (name, node, place_text) in while_wanted(enumerate(rows)):
        if not name:
            raise table.error(row, "give it a name.", "name")
        if folded(name) in folded_names:
            raise table.error(row, f'"{name}" is there twice. Keep one.', "name")
        folded_names.add(folded(name))
        fields: RawObject = {key: column[row] for key, column in coordinates.items() if not math.isnan(column[row])}
        fields["node"] = node or None
        origin = f"{path}, row {table.row_numbers[row]}: "
        # A place may also be given as one text, which `Place` parses.
        places[name] = Place.checked(place_text or fields, origin)
    return places


def _nothing_is_mapped(_: str) -> bool:
    return False


def read_demands(
    path: Path, places: Mapping[str, Place], is_on_map: Callable[[str], bool] = _nothing_is_mapped
) -> tuple[list[Demand], list[Notice]]:
    """Read a table of yearly trips, and return them with the notices about the table."""
    table = _read_trip_rows(path)
    wheres = [f"{path}, row {number}" for number in table.row_numbers]
    return demands_of(table.rows, places, wheres, is_on_map), table.notices


def table_read(path: Path, kind: str) -> TableRead:
    """Read a table of "trips" or of "places", for a client that is to send them back in a request."""
    if kind == "places":
        places = {name: place.model_dump(exclude_none=True) for name, place in read_places(path).items()}
        return TableRead(trips=[], places=places, notices=[], assumptions=[])
    table = _read_trip_rows(path)
    return TableRead(trips=table.rows, places={}, notices=table.notices, assumptions=[])


def _read_trip_rows(path: Path) -> _TripRows:
    """Read a table of trips into the form that a request takes. The first faulty row refuses the whole table."""
    table = read_table(path, ["from", "to", "cargo", PER_YEAR], TRIP_COLUMNS)
    require_within(path, len(table.rows), MOST_TRIPS, "trips", "Join those between the same places into one row.")
    trips, notices = trips_in(table, used=[PER_YEAR])
    counts = replace(table, holds_counts=True).numbers([PER_YEAR], also=SMALL_NUMBERS)[PER_YEAR]
    rows = [{**trip, PER_YEAR: float(count)} for trip, count in zip(trips, counts, strict=True)]
    for row, given_name in zip(rows, table.texts("trip"), strict=True):
        if not given_name:
            del row["trip"]
    return _TripRows(rows=rows, row_numbers=table.row_numbers, notices=notices)


def demands_of(
    rows: Sequence[RawObject],
    places: Mapping[str, Place],
    wheres: Sequence[str] = (),
    is_on_map: Callable[[str], bool] = _nothing_is_mapped,
) -> list[Demand]:
    """Check some yearly trips, and return them as demands.

    Args:
        rows: Route requests, each with its trips a year. `cargo` may stand for `load`, and `trip` names it.
        places: The places that the rows may give by name.
        wheres: The name of each row in errors. Without them, a row goes by its number and its own name.
        is_on_map: A function that says whether the map has a name, which is then no misspelling of one of `places`.
    """
    named_places = _NamedPlaces(places, is_on_map)
    demands = []
    for index, row in enumerate(rows):
        where = wheres[index] if wheres else f"trip {index + 1}"
        name = str(row.get("trip") or "")
        if name and not wheres:
            where += f" ({name:.60})"
        per_year = _trips_per_year(row, where)
        request = _route_request(row, named_places, where)
        ends = (_as_written(row["from"], request.start), _as_written(row["to"], request.end))
        demands.append(Demand(name=name, where=where, request=request, per_year=per_year, ends=ends))
    return demands


class _NamedPlaces:
    """This looks places up by name, however the name is capitalised."""

    def __init__(self, places: Mapping[str, Place], is_on_map: Callable[[str], bool]) -> None:
        self._is_on_map = is_on_map
        self._names = list(places)
        self._checked: set[str] = set()
        self._hints_left = _MOST_HINTS
        self._by_folded_name = {folded(name): place for name, place in places.items()}

    def resolve(self, stop: object, where: str) -> object:
        """Return the place that a stop names, or else the stop as it is. A misspelt name is refused."""
        if not isinstance(stop, str):
            return stop
        if folded(stop) in self._by_folded_name:
            return self._by_folded_name[folded(stop)]
        if self._names and looks_like_a_name(stop) and stop not in self._checked:
            self._checked.add(stop)
            if self._hints_left and not self._is_on_map(stop):
                self._hints_left -= 1
                hint = did_you_mean(stop, self._names)
                if hint:
                    raise InputError(f'{where}: "{stop}" is not among the places.{hint}')
        return stop


def looks_like_a_name(stop: str) -> bool:
    """Return whether a stop has no digits, as coordinates and most node ids have."""
    return not any(character.isdigit() for character in stop)


def _trips_per_year(row: RawObject, where: str) -> float:
    per_year = row.get(PER_YEAR)
    if isinstance(per_year, bool) or not isinstance(per_year, int | float) or not 0 <= per_year <= _MOST_PER_YEAR:
        raise InputError(f"{where}: give {PER_YEAR}, as a number from 0 to {_MOST_PER_YEAR:,.0f}.")
    return float(per_year)


def _route_request(row: RawObject, places: _NamedPlaces, where: str) -> RouteRequest:
    fields = {key: value for key, value in row.items() if key not in ("trip", PER_YEAR)}
    if "cargo" in fields and "load" not in fields:
        fields["load"] = [{"cargo": fields.pop("cargo")}]
    for end in ("from", "to"):
        if end in fields:
            fields[end] = places.resolve(fields[end], where)
    if isinstance(fields.get("via"), list):
        fields["via"] = [places.resolve(stop, where) for stop in fields["via"]]
    request = RouteRequest.checked(fields, f"{where}: ")
    if request.mode != "road":
        raise InputError(f"{where}: only trips by road can be rerouted. Remove the row.")
    return request


def _as_written(stop: object, place: Place) -> str:
    if isinstance(stop, str):
        return stop
    return str(place)
