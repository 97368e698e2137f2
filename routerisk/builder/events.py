"""A study's event places are those of the map, and those of the user's file, which take the place of any they meet."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from routerisk.builder.parsed_map import ParsedMap
from routerisk.builder.population import PopulationSource
from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.exposure.census import NEAR_M
from routerisk.exposure.event_places import (
    MOST_PEOPLE,
    EventPlace,
    grounds_round,
    hours_by_period,
    mapped_event_places,
    usual_day_hours,
)
from routerisk.exposure.people import People, polygons_only
from routerisk.exposure.uses import LEISURE
from routerisk.io import sheets
from routerisk.io.gis import read_layer
from routerisk.io.layer import Layer
from routerisk.io.layer_flaws import POINT, POLYGON, read_sound, sift_shapes
from routerisk.io.table import Table, read_table
from routerisk.notices import Notice
from routerisk.notices.layers import MANY_PEOPLE_LEFT_OUT
from routerisk.parameters import Parameters
from routerisk.parameters.presence import HOURS_A_YEAR

_REQUIRED = ("people", "hours_per_year")
_OPTIONAL = ("name", "day_share", "indoor_share")
_SHAPEFILE_NAME_LENGTH = 10
_NAMES_SHOWN = 3


def with_event_places(
    source: PopulationSource, file: Path | None, parsed_map: ParsedMap, parameters: Parameters
) -> PopulationSource:
    """Return a study's people with its event places. A population file that gives all its counts keeps out the map's.

    Raises:
        InputError: The user's file cannot be used.
    """
    projected_map = parsed_map.projected_map
    places, notices = mapped_event_places(projected_map.shapes, projected_map.osm.shape_tags, parameters)
    if source.comparison and (source.people.basis == "counts").all():
        places = []
        notices = []
    people = _without_standing_crowds(source.people, places, parameters)
    if file:
        places, flaw_notices = _read_users_places(places, file, parsed_map, parameters)
        notices += flaw_notices
    read = [*source.read, *_describe_empty_stands(source.people, people)]
    return replace(source, people=people, notices=[*source.notices, *notices], read=read, event_places=places)


def describe_event_places(places: list[EventPlace]) -> list[str]:
    """Return a sentence on some event places, if there are any."""
    if not places:
        return []
    largest = sorted(places, key=lambda place: -place.people)[:_NAMES_SHOWN]
    parts = [f"{one.name} ({one.people:,.0f} for {one.day_hours + one.night_hours:,.0f} h a year)" for one in largest]
    if len(places) > len(largest):
        parts.append(f"and {len(places) - len(largest):,} more")
    return [f"Event places: {', '.join(parts)}."]


def _describe_empty_stands(before: People, after: People) -> list[str]:
    day, night = before.by_period.sum(axis=0) - after.by_period.sum(axis=0)
    if day < 1:
        return []
    return [f"Stands are empty between events, which takes off {day:,.0f} by day and {night:,.0f} by night."]


def _without_standing_crowds(people: People, places: list[EventPlace], parameters: Parameters) -> People:
    """Return the people with no more on an event place than any crowd place holds, however large its stands."""
    usual = parameters.population.places.kinds.get("crowd")
    if not places or usual is None:
        return people
    at_leisure = np.flatnonzero(people.use == LEISURE)
    centres = people.shapes.centre[at_leisure]
    by_day = people.by_period[at_leisure, 0]
    factor = np.ones(len(people.use))
    for place in places:
        is_on_it = shapely.intersects_xy(place.shape.convex_hull, *centres.T)
        factor[at_leisure[is_on_it]] = usual.people / max(by_day[is_on_it].sum(), usual.people, 1)
    return people.scaled(factor)


def _read_users_places(
    mapped: list[EventPlace], path: Path, parsed_map: ParsedMap, parameters: Parameters
) -> tuple[list[EventPlace], list[Notice]]:
    """Return the places of a table of points or of a GIS layer with the mapped ones, and the notices of flaws."""
    if path.suffix.lower() in sheets.SUFFIXES:
        table = read_table(path, ["lat", "lon", *_REQUIRED], _OPTIONAL)
        table.require_known(["lat", "lon", *_REQUIRED, *_OPTIONAL])
        points = shapely.points(np.column_stack([table.signed("lon"), table.signed("lat")]))
        return _with_users_places(mapped, table, points, parsed_map, parameters), []

    def read(layer: Layer) -> list[EventPlace]:
        return _with_users_places(mapped, _table_of_layer(layer, path), layer.shapes, parsed_map, parameters)

    places, sifted = read_sound(sift_shapes(read_layer(path), path, [POINT, POLYGON]), read)
    return places, sifted.notices(MANY_PEOPLE_LEFT_OUT)


def _with_users_places(
    mapped: list[EventPlace], table: Table, shapes: Array, parsed_map: ParsedMap, parameters: Parameters
) -> list[EventPlace]:
    """Return the user's places, and the mapped ones that they miss. A point on a mapped one takes its outline."""
    shapes = parsed_map.projected_map.projection.shapes_to_metres(shapes)
    xy = np.vstack([network.links.vertex_xy for network in parsed_map.networks.values()])
    extent = shapely.box(*xy.min(axis=0), *xy.max(axis=0))
    counts = replace(table.with_headcounts("people"), holds_counts=True).numbers(_REQUIRED)
    day_shares = _shares(table, "day_share")
    indoor_shares = np.nan_to_num(_shares(table, "indoor_share"), nan=parameters.presence.events.indoor_share)
    places = []
    replaced = []
    for row, (name, shape) in enumerate(zip(table.texts("name"), shapes, strict=True)):
        if not np.isfinite(shape.bounds).all() or not extent.dwithin(shape, NEAR_M):
            raise table.error(row, "it lies far from the map. Check its latitude and longitude.")
        people = counts["people"][row]
        hours = counts["hours_per_year"][row]
        if people > MOST_PEOPLE:
            raise table.error(row, f"{people:,.0f} are too many. Give those who are there at one time.", "people")
        day_hours = _day_hours(table, row, hours, day_shares[row], parameters)
        met = [place for place in mapped if place.shape.convex_hull.intersects(shape)]
        replaced += met
        grounds = polygons_only(np.array([shape]))[0]
        if not grounds.area:
            grounds = met[0].shape if met else grounds_round(shape.centroid, people, parameters)
        if met:
            name = name or met[0].name
        if people and hours:
            place = EventPlace(
                name=name or table.place(row),
                shape=grounds,
                people=people,
                indoor_share=float(indoor_shares[row]),
                day_hours=day_hours,
                night_hours=hours - day_hours,
                origin="user",
            )
            places.append(place)
    return places + [place for place in mapped if place not in replaced]


def _shares(table: Table, column: str) -> Array:
    if column not in table.columns:
        return np.full(len(table.rows), np.nan)
    return np.array(table.shares(column))


def _day_hours(table: Table, row: int, hours: float, day_share: float, parameters: Parameters) -> float:
    """Return how many of a row's hours fall by day, having checked that a year has room for them."""
    if hours > HOURS_A_YEAR:
        raise table.error(row, f"a year has {HOURS_A_YEAR:,} hours, and not {hours:,.0f}.", "hours_per_year")
    if np.isnan(day_share):
        return usual_day_hours(hours, parameters)
    given = hours * np.array([day_share, 1 - day_share])
    for period, wanted, most in zip(("day", "night"), given, hours_by_period(parameters), strict=True):
        if wanted > most:
            problem = f"that makes {wanted:,.0f} hours by {period}, and a year has {most:,.0f}. Give fewer hours."
            raise table.error(row, problem, "day_share")
    return float(given[0])


def _table_of_layer(layer: Layer, path: Path) -> Table:
    roles = {}
    for role in (*_REQUIRED, *_OPTIONAL):
        for key in (role[:_SHAPEFILE_NAME_LENGTH], role):
            if key in layer.columns:
                roles[role] = key
    for role in _REQUIRED:
        if role not in roles:
            raise InputError(f'{path} has no attribute "{role}". Give each feature {" and ".join(_REQUIRED)}.')
    return layer.table(path, roles)
