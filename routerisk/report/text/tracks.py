"""Scored tracks are shown as sentences and tables: a few trips in full, and a fleet by its sums."""

from collections.abc import Iterator
from datetime import datetime

from routerisk.report.text.blocks import Block, Row, Table, continuing, format_figure, table
from routerisk.report.text.trips import bans_table, route_details, side_by_side, trans_note
from routerisk.schemas.tracks import PointCount, RecurringBreach, ScoredTrack, Scores, VehicleSummary

_MOST_TRIPS_IN_FULL = 3
_MOST_ROWS = 30
_MOST_VEHICLES_NAMED = 4


def scores(answer: Scores) -> Iterator[Block]:
    """Describe the trips with the rules that they break, the sums by vehicle, and what became of the points."""
    if len(answer.tracks) <= _MOST_TRIPS_IN_FULL:
        yield from _trips_in_full(answer)
        yield ""
    yield verdict_of(answer)
    yield from _sums(answer)
    if max(len(answer.tracks), len(answer.unchecked)) > _MOST_TRIPS_IN_FULL:
        yield "\nFor every trip, breach and unchecked part as a table, add --output fleet.xlsx."
    yield f"\n{_account(answer.points)}"


def score_results(answer: Scores) -> Iterator[Block]:
    """Describe the same for a report, which has the verdict elsewhere and names no flag."""
    yield from _sums(answer)
    if len(answer.tracks) <= _MOST_TRIPS_IN_FULL:
        yield from _trips_in_full(answer)
    if answer.unchecked:
        rows = [[part.text] for part in answer.unchecked[:_MOST_ROWS]]
        yield table(_title("What could not be checked", len(answer.unchecked)), [], rows)
    yield _account(answer.points)


def _trips_in_full(answer: Scores) -> Iterator[Block]:
    for track in answer.tracks:
        yield from _trip_in_full(track, bool(answer.unchecked))


def _sums(answer: Scores) -> Iterator[Block]:
    if len(answer.tracks) > 1 or len(answer.vehicles) > 1:
        yield _vehicles_table(answer.vehicles)
    if answer.recurring_breaches:
        yield _places_table(answer.recurring_breaches)
    if len(answer.tracks) > _MOST_TRIPS_IN_FULL:
        yield from _trips_and_breaches(answer.tracks)


def _counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def verdict_of(answer: Scores) -> str:
    """Return the sentences that sum up all the trips."""
    tracks = answer.tracks
    km = sum(track.route.length_m for track in tracks) / 1000
    breaches = _counted(sum(len(track.breaches) for track in tracks), "breach", "breaches")
    text = f"{_counted(len(tracks), 'trip', 'trips')} of {km:,.1f} km in all: {breaches} of the rules on the map."
    in_general_ban = sum(track.meets_general_ban for track in tracks)
    if in_general_ban:
        text += f" {_counted(in_general_ban, 'trip falls', 'trips fall')} in the hours of a general driving ban."
    risk = sum(vehicle.expected_fatalities or 0 for vehicle in answer.vehicles)
    if risk and len(tracks) > 1:
        avoidable = sum(vehicle.avoidable_fatalities or 0 for vehicle in answer.vehicles)
        text += f" The best legal routes would have avoided {avoidable / risk:.0%} of the risk."
    if answer.unchecked:
        parts = _counted(len(answer.unchecked), "part", "parts")
        text += f" {parts} could not be checked, so there may be more breaches."
    return text


def _account(points: PointCount) -> str:
    """Return a sentence on what became of all the points."""
    reasons = {
        "recorded while standing": points.standing,
        "with no position": points.no_position,
        "astray": points.stray,
        "far from the study's roads": points.off_roads,
        "joined to no others": points.unmatched,
        "marking places": points.marks,
    }
    passed_over = ", ".join(f"{count:,} {reason}" for reason, count in reasons.items() if count)
    if not passed_over:
        return f"All {points.given:,} points were used."
    return f"Of {points.given:,} points, {points.used:,} were used. Passed over: {passed_over}."


def _trip_in_full(track: ScoredTrack, is_partly_unchecked: bool) -> Iterator[Block]:
    by_name = {"Track": track.route}
    if track.best:
        by_name["Best legal route"] = track.best
    title = track.name
    if track.started:
        title += f", from {_time(track.started)}"
    yield side_by_side(f"{title}, matched within {track.mean_offset_m:.0f} m on average", by_name)
    yield from trans_note(track.route)
    if track.comparison:
        yield f"\nThe best legal route: {continuing(track.comparison.summary)}"
    if track.breaches:
        yield bans_table("Rules that it breaks", track.breaches)
    elif is_partly_unchecked:
        yield "As far as it could be checked, it breaks no rule that the map knows."
    else:
        yield "It breaks no rule that the map knows."
    for name, route in by_name.items():
        yield from route_details(name, route, "road")


def _vehicles_table(vehicles: list[VehicleSummary]) -> Table:
    headings = [
        "Vehicle",
        ">Trips",
        ">km",
        ">Breaches",
        ">Trips in a\ngeneral ban",
        ">Expected\nfatalities",
        ">Avoidable",
        ">Share",
        ">Parts not\nchecked",
    ]
    return table("By vehicle", headings, map(_vehicle_row, vehicles))


def _vehicle_row(vehicle: VehicleSummary) -> Row:
    share = "-"
    if vehicle.expected_fatalities and vehicle.avoidable_fatalities is not None:
        share = f"{vehicle.avoidable_fatalities / vehicle.expected_fatalities:.0%}"
    return [
        vehicle.vehicle,
        vehicle.trips,
        f"{vehicle.length_m / 1000:,.1f}",
        vehicle.breaches,
        vehicle.trips_in_general_ban,
        format_figure(vehicle.expected_fatalities),
        format_figure(vehicle.avoidable_fatalities),
        share,
        vehicle.unchecked_parts,
    ]


def _places_table(places: list[RecurringBreach]) -> Table:
    rows = []
    for place in places[:_MOST_ROWS]:
        count = str(place.count)
        if place.in_doubt:
            count += f" ({place.in_doubt} in doubt)"
        vehicles = ", ".join(place.vehicles)
        if len(place.vehicles) > _MOST_VEHICLES_NAMED:
            vehicles = f"{len(place.vehicles)} vehicles"
        rows.append([count, place.ban.name, place.ban.rule, f"{place.ban.lat:.5f},{place.ban.lon:.5f}", vehicles])
    title = _title("Where breaches recur", len(places))
    return table(title, ["Times", "Road", "Rule", "Place", "Vehicles"], rows)


def _trips_and_breaches(tracks: list[ScoredTrack]) -> Iterator[Block]:
    if len(tracks) <= _MOST_ROWS:
        headings = ["Trip", "Start", ">km", ">Breaches", ">Expected\nfatalities", ">Avoidable"]
        yield table("Trips", headings, map(_trip_row, tracks))
    breaches = [
        [track.name, _time(time), ban.name, ban.rule, "in doubt" if ban.doubt else ""]
        for track in tracks
        for ban, time in zip(track.breaches, track.breach_times, strict=True)
    ]
    if breaches:
        yield table(_title("Breaches", len(breaches)), ["Trip", "Time", "Road", "Rule", ""], breaches[:_MOST_ROWS])


def _trip_row(track: ScoredTrack) -> Row:
    return [
        track.name,
        _time(track.started),
        f"{track.route.length_m / 1000:.1f}",
        len(track.breaches),
        format_figure(track.route.expected_fatalities),
        format_figure(track.avoidable_fatalities),
    ]


def _title(title: str, row_count: int) -> str:
    if row_count > _MOST_ROWS:
        return f"{title}: the first {_MOST_ROWS} of {row_count:,}"
    return title


def _time(moment: datetime | None) -> str:
    if moment is None:
        return "-"
    return f"{moment:%a %Y-%m-%d %H:%M}"
