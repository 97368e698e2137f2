"""This module adds a trip's crossings to the description of its roads."""

import numpy as np

from routerisk.compute.arrays import Array, run_starts
from routerisk.io.geometry_output import answer_line
from routerisk.network.graph.links import Links
from routerisk.network.graph.polylines import trace
from routerisk.routing.ferries.crossings import Crossing
from routerisk.routing.search.path import Path
from routerisk.routing.search.trip import Trip
from routerisk.schemas.requests import Objective
from routerisk.schemas.routes import FerryCrossing, Road, Route
from routerisk.schemas.study import LineString

_ROUNDING_M = 1e-3


def crossings_of(trip: Trip) -> dict[int, Crossing]:
    """Return a trip's crossings, each by the leg that starts at its landing."""
    return {leg: stops[0] for leg, stops in enumerate(trip.itinerary.choices) if isinstance(stops[0], Crossing)}


def with_ferries(route: Route, path: Path, trip: Trip, objective: Objective) -> Route:
    """Return the route of a path with the crossings in its length, time, line and directions. Its risks stay."""
    crossings = crossings_of(trip)
    if not crossings:
        return route
    links = trip.router.links
    step_m = path.lengths_m(links)
    driven_m = np.array([step_m[path.leg < leg].sum() for leg in crossings])
    sailed_m = np.array([sum(part.length_m for part in crossing.sailings) for crossing in crossings.values()])
    boarding_m = driven_m + sailed_m.cumsum() - sailed_m
    ferries = [
        FerryCrossing(
            name=crossing.name,
            source_ids=crossing.source_ids,
            from_m=from_m,
            length_m=length_m,
            duration_s=crossing.crossing_s,
            wait_s=crossing.wait_s,
        )
        for crossing, from_m, length_m in zip(crossings.values(), boarding_m, sailed_m, strict=True)
    ]

    route = route.model_copy(deep=True)
    route.ferries = ferries
    route.risk_along = _risk_along(route, boarding_m, sailed_m)
    route.length_m += float(sailed_m.sum())
    route.duration_s += sum(ferry.duration_s for ferry in ferries)
    if objective == "fastest":
        route.objective_value = route.duration_s
    if objective == "shortest":
        route.objective_value = route.length_m
    for stretch in route.worst_stretches:
        stretch.from_m += float(sailed_m[driven_m <= stretch.from_m + _ROUNDING_M].sum())
        stretch.to_m += float(sailed_m[driven_m < stretch.to_m - _ROUNDING_M].sum())
    route.roads = _directions(route.roads, ferries, driven_m)
    route.geometry, route.stop_indices, route.source_ids = _course(links, path, crossings)
    return route


def _risk_along(route: Route, boarding_m: Array, sailed_m: Array) -> list[float]:
    """Return the expected fatalities on equal parts of the whole trip, from those on equal parts of its roads."""
    if not route.risk_along:
        return []
    shares = np.linspace(0, 1, len(route.risk_along) + 1)
    along_m = shares * (route.length_m + sailed_m.sum())
    on_roads_m = along_m - (along_m[:, None] - boarding_m).clip(0, sailed_m).sum(axis=1)
    running_total = np.interp(on_roads_m, shares * route.length_m, np.cumsum([0, *route.risk_along]))
    return list(np.diff(running_total).clip(min=0).tolist())


def _directions(roads: list[Road], ferries: list[FerryCrossing], driven_m: Array) -> list[Road]:
    """Return a driver's list with a line for each crossing, which comes after so many metres of road."""
    start_m = np.cumsum([0, *(road.length_m for road in roads)])
    directions = list(roads)
    for ferry, at_m in reversed(list(zip(ferries, driven_m, strict=True))):
        row = int(np.abs(start_m - at_m).argmin())
        if row < len(roads):
            roads[row].turn = "drive off the ferry"
        on_board = Road(
            turn="board the ferry",
            name=ferry.name,
            length_m=ferry.length_m,
            duration_s=ferry.duration_s,
            expected_fatalities=None,
        )
        directions.insert(row, on_board)
    return directions


def _course(links: Links, path: Path, crossings: dict[int, Crossing]) -> tuple[LineString, list[int], list[str]]:
    """Return the line over land and water, the positions in it of the user's stops, and the ids of its ways."""
    points: list[list[float]] = []
    stop_indices = []
    source_ids: list[str] = []
    start_m, end_m = path.span_m(links)

    def extend(line: list[list[float]]) -> None:
        joins = bool(points) and points[-1] == line[0]
        points.extend(line[joins:])

    for leg in range(path.leg[-1] + 1):
        if leg in crossings:
            for sailing in crossings[leg].sailings:
                extend(sailing.lonlat)
            source_ids += crossings[leg].source_ids
        elif leg:
            stop_indices.append(len(points) - 1)
        steps = np.flatnonzero((path.leg == leg) & (path.end > path.start))
        if len(steps):
            link = path.arcs[steps] >> 1
            extend(trace(links.polylines, link, start_m[steps], end_m[steps])[0].tolist())
            ways = links.way[link]
            of_leg = links.way_source_id[ways[run_starts(links.way_id[ways])]].tolist()
            source_ids += of_leg[source_ids[-1:] == of_leg[:1] :]
    return answer_line(points), stop_indices, source_ids
