"""These are the forms that Python's arguments may take, and the functions that turn them into a request's fields."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

from routerisk.schemas.requests import Mode, Objective
from routerisk.schemas.site import Site

FilePath = str | PathLike[str]
"""A file or a folder is named by a string or a `pathlib.Path`."""
JsonObject = Mapping[str, Any]
"""A mapping has the keys and values that HTTP takes as JSON. It is validated when it is used."""
PlaceLike = str | Sequence[float] | JsonObject
"""A place is `(lat, lon)`, `"lat,lon"`, `{"lat": ..., "lon": ...}` or `{"node": id}`."""
CargoLike = str | JsonObject
"""A cargo is a document's line, a UN number, a name or a class; or a mapping with that as `cargo`, and more."""
TripsLike = FilePath | Sequence[JsonObject]
"""Trips are the path of a table, or its rows as HTTP takes them."""
RawFields = dict[str, object]
"""These are the fields of a request by name, before they are validated."""


class BuildOptions(TypedDict, total=False):
    """These keywords of `build` and `check` are the keys of a study.toml. One that is given overrides the file's.

    Attributes:
        place: The name of a place whose map is to be downloaded.
        bbox: A box to download, as west, south, east and north in degrees.
        network: The `[network]` table, which says how to read your own roads.
        map: A map for the people and nature beside your own roads.
        population: Polygons, points or a raster that replace the map's residents; or the `[population]` table.
        events: A table or layer of event places, such as stadiums, with their `people` and `hours_per_year`.
        residents: The number of people who live on the map, or a table or layer of areas with their residents. The
            map's estimate of the homes is scaled to it.
        map_totals: Whether the estimate is scaled to the map's own tags of population. The default is true.
        flows: A table of transports a year, or of traffic, by road. The default is to assume them by kind of way.
        flow_edits: A table with `road`, `cargo` and `transports_per_year`. It sets those flows, and leaves all others.
        traffic: The `[traffic]` table, whose shares turn counts of traffic into transports.
        local: A table of accident rates, TRANS classes and bans, by road.
        local_edits: A second table like `local`, whose rates beat those of the first.
        weather: A weather station's hours, or a wind rose.
        pipelines: A table of pipelines' products and sizes.
        receptors: Polygons of nature, to add to the map's.
        elevation: A raster of heights, for the slope that a spill runs down.
        country: The ISO 3166 code of the country whose rules apply. The default is the one in which the map lies.
        method: The consequence method: `rbm2` (the default), `swedish-physics` or `biotra`.
        rates: The accident and release rates of roads: `rbm2`, `harwood`, or a TOML file of your own. The default is
            the method's own table.
        goods_table: Your copy of ADR's table A, as CSV or XLSX. The study keeps it, and knows every number in it.
        criteria: Your copy of a criteria file, or a folder of them.
        criteria_set: The name of the criteria that the verdicts are by. The default is those of the study's country.
        modes: The modes to build. The default is all that the map has.
        nature: Whether to assess harm to nature. The default is true.
        road_users: Whether to count the people in other vehicles. The default is true.
        skip_unmatched: Whether to skip the rows of `flows`, `local` and `residents` that match nothing on the map.
        encoding: The encoding of the tables that are not Unicode, such as `windows-1250`. The default is to find it.
        name: The study's name.
        credit: The credit that is due for the map. The default is OpenStreetMap's.
    """

    place: str | None
    bbox: Sequence[float] | None
    network: JsonObject | None
    map: FilePath | None
    population: FilePath | JsonObject | None
    events: FilePath | None
    residents: int | FilePath | None
    map_totals: bool | None
    flows: FilePath | None
    flow_edits: FilePath | None
    traffic: JsonObject | None
    local: FilePath | None
    local_edits: FilePath | None
    weather: FilePath | None
    pipelines: FilePath | None
    receptors: FilePath | None
    elevation: FilePath | None
    country: str | None
    method: str | None
    rates: FilePath | None
    goods_table: FilePath | None
    criteria: FilePath | None
    criteria_set: str | None
    modes: Sequence[Mode] | None
    nature: bool | None
    road_users: bool | None
    skip_unmatched: bool | None
    encoding: str | None
    name: str | None
    credit: str | None


def ignore_progress(stage: str, done: float) -> None:
    """Take a report of progress that nobody watches."""


def file_named_by(argument: object) -> Path | None:
    """Return the path that an argument names, or None if the argument holds the values themselves."""
    if isinstance(argument, str | PathLike):
        return Path(argument)
    return None


def without_none(fields: RawFields) -> RawFields:
    """Return the fields that were given, so that the others take the request's defaults."""
    return {name: value for name, value in fields.items() if value is not None}


def without_files(fields: RawFields) -> RawFields:
    """Return the fields that hold values, and not the path of a file from which the values are to be read."""
    return {name: value for name, value in fields.items() if file_named_by(value) is None}


def transport_fields(
    cargo: CargoLike | Sequence[CargoLike],
    vehicle: Mapping[str, float | str] | None,
    depart: datetime | str | None,
    objective: Objective,
    max_detour: float | None,
    confidence: float | None,
) -> RawFields:
    """Return the fields of a `Transport`, from the keywords that `Study.route` and `Study.score` share."""
    items = cargo if isinstance(cargo, list | tuple) else [cargo]
    return {
        "load": [_load_item(item) for item in items],
        "vehicle": vehicle or {},
        "depart": depart,
        "objective": objective,
        "max_detour": max_detour,
        "confidence": confidence,
    }


def _load_item(cargo: object) -> object:
    if isinstance(cargo, str | int | float):
        return {"cargo": cargo}
    return cargo


def site_request(fields: JsonObject, method: str | None) -> Site:
    """Return the site that a mapping describes, with another method than its own if one is given."""
    if method:
        return Site.checked({**fields, "method": method})
    return Site.checked(dict(fields))
