"""Routes and rounds are written as GPX, KML and GeoJSON, and a batch's results as a table."""

from pathlib import Path

from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure
from routerisk.export.metadata import note_rows
from routerisk.export.route_formats import RouteFile, RouteLine, Waypoint, write_route_file
from routerisk.export.tables import ABOUT_HEADINGS, Sheet, write_rows, write_sheets
from routerisk.export.writing import replacing, require_ending
from routerisk.methods.trans.categories import stand_in_sentences
from routerisk.routing.choice import BEST, choose, require_whole_round
from routerisk.schemas.rounds import Round, ServedStop
from routerisk.schemas.routes import Batch, Route, Routes, SnappedPlace, TripResult

BATCH_FORMATS = (".csv", ".xlsx")

_READ_THE_ANSWER = Cure(plain="Take the roads from the answer itself.", command_line="Use --json.")


def export_routes(answer: Routes | Round, path: Path, choice: str = BEST) -> None:
    """Write the chosen route, or a round's legs and stops, as .gpx, .kml or .geojson."""
    answer = answer.worded_for("plain")
    if isinstance(answer, Round):
        require_whole_round(choice)
        write_route_file(_round_file(answer), path)
    else:
        write_route_file(_routes_file(answer, choice), path)


def export_batch(batch: Batch, path: Path) -> None:
    """Write a row for each trip, as .csv or .xlsx. A workbook also gets a sheet of warnings and assumptions."""
    ending = require_ending(path, BATCH_FORMATS)
    batch = batch.worded_for("plain")
    trips = Sheet(list(TripResult.model_fields), [_trip_row(trip) for trip in batch.trips])
    with replacing(path) as draft:
        if ending == ".csv":
            write_rows(draft, trips.headings, trips.rows)
        else:
            about = Sheet(ABOUT_HEADINGS, note_rows(batch.notices, batch.assumptions))
            write_sheets(draft, {"trips": trips, "about": about})


def _trip_row(trip: TripResult) -> list[object]:
    values = dict(trip) | {"roads": " > ".join(trip.roads)}
    return list(values.values())


def _routes_file(answer: Routes, choice: str) -> RouteFile:
    chosen = choose(answer, choice)
    lines = [_line(name, route) for name, route in chosen.routes.items()]
    return RouteFile(
        title=f"{answer.stops[0].name} to {answer.stops[-1].name}",
        sentences=[chosen.answer.comparison.summary, *chosen.answer.reasons],
        answer=chosen.answer,
        credit=answer.credit,
        lines=lines,
        stops=[_waypoint(stop.name, stop) for stop in answer.stops],
        is_round=False,
    )


def _round_file(answer: Round) -> RouteFile:
    lines = []
    for number, leg in enumerate(answer.legs, 1):
        line = _line(f"Leg {number}: {leg.start} to {leg.end}", leg)
        if leg.load_t is not None:
            line.properties["load_t"] = leg.load_t
        lines.append(line)
    depot = answer.legs[0].start
    stops = [_waypoint(depot, answer.depot)]
    for number, stop in enumerate(answer.stops, 1):
        stops.append(_waypoint(f"{number}. {stop.name}", stop.place, _work_at(stop)))
    return RouteFile(
        title=answer.title,
        sentences=answer.reasons,
        answer=answer,
        credit=answer.credit,
        lines=lines,
        stops=stops,
        is_round=True,
    )


def _work_at(stop: ServedStop) -> str:
    sentences = []
    if stop.arrive:
        sentences.append(f"Arrive at {stop.arrive:%H:%M}.")
    if stop.unload_t:
        sentences.append(f"Unload {stop.unload_t:g} t.")
    return " ".join(sentences)


def _waypoint(name: str, place: SnappedPlace, description: str = "") -> Waypoint:
    if place.lat is None or place.lon is None:
        raise _no_geometry_error()
    return Waypoint(name, place.lat, place.lon, description)


def _no_geometry_error() -> InputError:
    return with_cure(InputError("A link table has no geometry, so its routes cannot be drawn."), _READ_THE_ANSWER)


def _line(name: str, route: Route) -> RouteLine:
    if route.geometry is None:
        raise _no_geometry_error()
    properties: dict[str, float | str | None] = {
        "length_m": route.length_m,
        "duration_s": route.duration_s,
        "expected_fatalities": route.expected_fatalities,
        "accident_probability": route.accident_probability,
        "worst_case_fatalities": route.worst_case_fatalities,
        "people_exposed": route.people_exposed,
        "expected_harm_m2": route.expected_harm_m2,
        "trans_score": route.trans_score,
        "roads": " > ".join(road.name for road in route.roads),
    }
    if route.expected_fatalities_by_group and route.expected_fatalities_by_group.road_users:
        properties["road_user_fatalities"] = route.expected_fatalities_by_group.road_users
    if route.trans_stand_ins:
        properties["trans_note"] = " ".join(stand_in_sentences(route.trans_stand_ins))
    known = {key: value for key, value in properties.items() if value is not None}
    return RouteLine(name=name, properties=known, coordinates=route.geometry.coordinates)
