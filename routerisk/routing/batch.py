"""This module routes many trips under the same rules. One that fails does not stop the rest."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from routerisk.compute.arrays import Progress
from routerisk.errors import InputError, RouteRiskError
from routerisk.io.table import read_table
from routerisk.notices import Notice
from routerisk.notices.countries import GENERAL_BAN, TRIPS_MEET_GENERAL_BAN
from routerisk.notices.routes import TRIPS_NOT_ROUTED
from routerisk.routing.trip_table import TRIP_COLUMNS, RawTrip, TripTable, trips_in
from routerisk.routing.views import StudyViews
from routerisk.schemas.requests import RouteRequest
from routerisk.schemas.routes import Batch, Problem, Routes, TripResult

_LOG = logging.getLogger(__name__)


class BatchTrip(NamedTuple):
    """This is one trip of a batch, with its validated request or the error that says why it has none."""

    name: str
    request: RouteRequest | InputError


def check_trip(fields: Mapping[str, object], default_name: str) -> BatchTrip:
    """Validate a route request, which may also hold its name as `trip`."""
    request_fields = dict(fields)
    name = str(request_fields.pop("trip", None) or default_name)
    try:
        return BatchTrip(name, RouteRequest.checked(request_fields))
    except InputError as error:
        return BatchTrip(name, error)


def read_trips(path: Path) -> tuple[list[BatchTrip], list[Notice]]:
    """Return a validated trip for each row of a table, and the notices on the table's columns."""
    table = TripTable(read_table(path, ["from", "to", "cargo"], TRIP_COLUMNS))
    trips = []
    for row in range(len(table)):
        try:
            trips.append(check_trip(table.read(row), table.name(row)))
        except InputError as error:
            trips.append(BatchTrip(table.name(row), error))
    return trips, table.notices


def read_raw_trips(path: Path) -> tuple[list[RawTrip], list[Notice]]:
    """Return a table's trips as a request takes them, and the notices on its columns. A faulty row refuses all."""
    trips, notices = trips_in(read_table(path, ["from", "to", "cargo"], TRIP_COLUMNS))
    for trip in trips:
        if "fault" in trip:
            raise trip["fault"]
    return trips, notices


def route_batch(
    views: StudyViews,
    trips: Sequence[BatchTrip | Mapping[str, object]],
    progress: Progress,
    notices: Sequence[Notice] = (),
) -> Batch:
    """Route each trip, and return a result for each.

    Args:
        views: The study, which scores a cargo when a trip first carries it.
        trips: The trips. One that is still a mapping is validated here, and its number is its default name.
        progress: A function that is told how far the batch has come.
        notices: The notices from reading the trips.
    """
    _LOG.info("Routing %d trips.", len(trips))
    results = []
    assumptions: dict[str, None] = {}
    banned = 0
    for number, given in enumerate(trips, 1):
        trip = given if isinstance(given, BatchTrip) else check_trip(given, str(number))
        outcome = _route_trip(views, trip)
        if isinstance(outcome, RouteRiskError):
            problem = Problem.of(outcome)
            results.append(TripResult(trip=trip.name, code=problem.code, message=problem.detail, cause=problem.cause))
        else:
            results.append(_result_of(trip.name, outcome))
            assumptions |= dict.fromkeys(outcome.assumptions)
            banned += any(notice.code == GENERAL_BAN.code for notice in outcome.notices)
        progress("Routing", number / len(trips))
    failed = sum(result.code != "ok" for result in results)
    if banned:
        notices = [TRIPS_MEET_GENERAL_BAN(banned=banned, count=len(results)), *notices]
    if failed:
        notices = [TRIPS_NOT_ROUTED(failed=failed, count=len(results)), *notices]
    return Batch(
        routed=len(results) - failed, failed=failed, trips=results, notices=list(notices), assumptions=list(assumptions)
    )


def _route_trip(views: StudyViews, trip: BatchTrip) -> Routes | RouteRiskError:
    """Return the answer for a trip, or the error that stands in its place."""
    if isinstance(trip.request, InputError):
        return trip.request
    try:
        return views.route(trip.request)
    except RouteRiskError as error:
        return error


def _result_of(name: str, answer: Routes) -> TripResult:
    best = answer.routes[0]
    return TripResult(
        trip=name,
        code="ok",
        message=" ".join(answer.warnings),
        length_m=best.length_m,
        duration_s=best.duration_s,
        objective_value=best.objective_value,
        expected_fatalities=best.expected_fatalities,
        expected_harm_m2=best.expected_harm_m2,
        trans_score=best.trans_score,
        fastest_duration_s=answer.fastest.duration_s,
        fastest_expected_fatalities=answer.fastest.expected_fatalities,
        roads=[road.name for road in best.roads],
    )
