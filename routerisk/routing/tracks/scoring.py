"""This module scores a haulier's own tracks beside the best legal routes, and accounts for every point of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from routerisk.compute.arrays import Progress
from routerisk.errors import OffNetworkError
from routerisk.io.tracks import TrackFile
from routerisk.network.graph.rulebook import VehicleAccess
from routerisk.notices import Notice
from routerisk.notices.tracks import (
    TRACK_MARKS_UNCHECKED,
    TRACK_NOT_DRIVEN,
    TRACK_PART_UNCHECKED,
    TRACK_POINTS_SKIPPED,
    TRACK_TIMES_MISSING,
    TRACK_TIMES_NOT_LOCAL,
)
from routerisk.regulations.clock import window_from
from routerisk.routing.planner import SHORTEST_WINDOW_S, RoutePlanner
from routerisk.routing.search.matching import GAP_M
from routerisk.routing.tracks.fleet import recurring_breaches, vehicle_summaries
from routerisk.routing.tracks.following import follow_log
from routerisk.routing.tracks.log import Fate, Log
from routerisk.routing.tracks.sources import Source, read_sources
from routerisk.routing.tracks.splitting import Drive
from routerisk.routing.tracks.timing import LogClock
from routerisk.routing.tracks.trips import ScoredTrip, TripScorer
from routerisk.routing.transport import TransportPlan
from routerisk.schemas.requests import Transport
from routerisk.schemas.tracks import PointCount, Scores, TrackAccount, UncheckedPart

_MOST_TRIPS_WITH_ALL_NOTICES = 20
_MOST_NOTICES_OF_A_KIND = 3
_MOST_BAD_FIXES_SHARE = 0.25
_ASSUMPTIONS = (
    "Every trip is taken to carry the whole load in the same vehicle, also on the way back.",
    "Where a legal road fits the points about as well as a banned one, the track is taken to follow the legal one.",
)
_OWN_TIMES = "Timed bans and people go by a track's own times. A time in a table that names no zone is taken as local."
_MOVED_TIMES = "A track with times of its own is moved so that it starts at the departure that was given."


def score_tracks(planner: RoutePlanner, request: Transport, sources: Sequence[Source], progress: Progress) -> Scores:
    """Return each trip's risk and the bans that it breaks, beside the best legal route, and the sums of the fleet.

    Raises:
        InputError: No source can be read.
        OffNetworkError: Nothing in the sources can be followed along the study's roads.
    """
    scoring = _Scoring(planner, request, progress)
    files = read_sources(sources)
    scoring.point_total = sum(len(recording.fixes) for file in files for recording in file.recordings)
    for file in files:
        scoring.add_file(file)
    return scoring.answer()


class _Scoring:
    """This class gathers the trips, the accounts and the notices of one file after another."""

    def __init__(self, planner: RoutePlanner, request: Transport, progress: Progress) -> None:
        self.point_total = 0
        self._points_done = 0
        self._planner = planner
        self._progress = progress
        self._cargo = " + ".join(item.cargo for item in request.load)
        self._transport = TransportPlan(planner.network, planner.router, request)
        self._time_zone = planner.network.locale.time_zone
        self._trips: list[ScoredTrip] = []
        self._accounts: list[TrackAccount] = []
        self._unchecked: list[UncheckedPart] = []
        self._notices: list[Notice] = []
        self._timing_assumptions: set[str] = set()

    def add_file(self, file: TrackFile) -> None:
        """Score the tracks of a file, and account for all else in it."""
        projection = self._planner.network.map.projection
        logs = []
        for recording in file.recordings:
            logs.append(Log(recording, recording.vehicle or file.name, projection, self._time_zone))
            self._add_log(logs[-1])
        for text in file.unread:
            if not file.recordings:
                text = f"A file was not read. {text}"
            else:
                text = f"A part of {file.name} was not read. {text}"
            self._unchecked.append(UncheckedPart(track=file.name, vehicle=file.name, reason="unread", text=text))
        if file.marks:
            points = PointCount(given=len(file.marks), marks=len(file.marks))
            self._accounts.append(TrackAccount(name=file.name, vehicle=None, trips=0, points=points))
            self._notices += self._notices_on_marks(file, logs)

    def _add_log(self, log: Log) -> None:
        clock = LogClock(log, self._transport.departure.moment, self._time_zone)

        def ruling_for(drive: Drive) -> VehicleAccess:
            """Return the rules at the start of a drive, since its duration is known only after matching."""
            self._progress("Scoring the tracks", (self._points_done + drive.points[0] / 2) / self.point_total)
            start = clock.start_of(drive)
            window = window_from(start, SHORTEST_WINDOW_S, self._time_zone) if start else None
            return self._planner.router.rulebook.ruling(replace(self._transport.lorry(0), window=window))

        followed = follow_log(log, self._planner, ruling_for)
        for number, (drive, match) in enumerate(followed.trips, 1):
            done = self._points_done + (len(log.fate) + drive.points[0]) / 2
            self._progress("Scoring the tracks", done / self.point_total)
            name = log.name if len(followed.trips) == 1 else f"{log.name}, trip {number}"
            self._trips.append(TripScorer(self._planner, self._transport, log, clock, drive, match).score(name))
        self._points_done += len(log.fate)
        self._unchecked += followed.unchecked
        points = log.count()
        self._accounts.append(
            TrackAccount(name=log.name, vehicle=log.vehicle, trips=len(followed.trips), points=points)
        )
        self._account_for_bad_fixes(log, points, is_lost=bool(followed.unchecked))
        self._note_times(log)

    def _account_for_bad_fixes(self, log: Log, points: PointCount, is_lost: bool) -> None:
        """Give notice of the points that were passed over. If they are many, the track counts as partly unchecked."""
        bad_count = points.no_position + points.stray
        if bad_count > max(_MOST_BAD_FIXES_SHARE * points.given, 1):
            text = (
                f"{log.name} has no usable position at {bad_count:,} of its {points.given:,} points. Check that they "
                "are in degrees, and that a table of several vehicles has a column named vehicle."
            )
            self._unchecked.append(UncheckedPart(track=log.name, vehicle=log.vehicle, reason="bad_fixes", text=text))
            return
        if not points.used and not is_lost and bad_count < points.given:
            self._notices.append(TRACK_NOT_DRIVEN(track=log.name))
            return
        if not is_lost:
            bad_count += points.off_roads + points.unmatched
        if bad_count:
            self._notices.append(TRACK_POINTS_SKIPPED(track=log.name, count=bad_count))

    def _note_times(self, log: Log) -> None:
        if log.seconds is None and log.span is None:
            return
        if log.untimed_count:
            self._notices.append(TRACK_TIMES_MISSING(track=log.name, count=log.untimed_count))
        if self._transport.departure.moment:
            self._timing_assumptions.add(_MOVED_TIMES)
        elif log.shows_local_time:
            self._timing_assumptions.add(_OWN_TIMES)
        else:
            self._notices.append(TRACK_TIMES_NOT_LOCAL(track=log.name))

    def _notices_on_marks(self, file: TrackFile, logs: list[Log]) -> list[Notice]:
        """Return a notice if several marks lie away from a file's tracks, since they may stand for another drive."""
        lonlat = np.array([(mark.lon, mark.lat) for mark in file.marks])
        xy = self._planner.network.map.projection.to_metres(lonlat[(np.abs(lonlat) <= [180, 90]).all(axis=1)])
        tracked = np.concatenate([log.xy[log.fate != Fate.NO_POSITION] for log in logs])
        distance_m, _ = KDTree(tracked).query(np.nan_to_num(xy))
        count = int(np.count_nonzero(distance_m > GAP_M / 2))
        if count < 2:
            return []
        return [TRACK_MARKS_UNCHECKED(file=file.name, count=count)]

    def answer(self) -> Scores:
        """Return the answer for all the files that were added."""
        if not self._trips:
            raise self._nothing_driven_error()
        settings = self._planner.router.settings
        tracks = [trip.track for trip in self._trips]
        notices = [TRACK_PART_UNCHECKED(part=part.text) for part in self._unchecked]
        notices += [notice for track in tracks for notice in track.notices] + self._notices
        if max(len(tracks), len(self._unchecked)) <= _MOST_TRIPS_WITH_ALL_NOTICES:
            notices += [notice for trip in self._trips for notice in trip.notices_of_best]
        else:
            notices = _few_of_each_kind(notices)
        notices += self._transport.departure.notices
        assumptions = [*_ASSUMPTIONS, *sorted(self._timing_assumptions)]
        # The trips that have a time rest on other assumptions than those that have none.
        for is_timed in (True, False):
            alike = [trip for trip in self._trips if is_timed == (trip.track.started is not None)]
            if alike:
                notices += alike[0].transport.notices([trip.track.route for trip in alike])
                assumptions += alike[0].transport.assumptions(settings.tracks, settings.track_trips)
        projection = self._planner.network.map.projection
        return Scores(
            cargo=self._cargo,
            risk_models=list(self._transport.load.models),
            tracks=tracks,
            vehicles=vehicle_summaries(tracks, self._accounts, self._unchecked),
            recurring_breaches=recurring_breaches(tracks, projection, settings.track_trips.same_place_m),
            points=PointCount.sum_of([account.points for account in self._accounts]),
            accounts=self._accounts,
            unchecked=self._unchecked,
            notices=notices,
            assumptions=list(dict.fromkeys(assumptions)),
        )

    def _nothing_driven_error(self) -> OffNetworkError:
        if self._unchecked:
            return OffNetworkError(self._unchecked[0].text)
        return OffNetworkError(f"{self._accounts[0].name} does not move along any road. Give a track that was driven.")


def _few_of_each_kind(notices: list[Notice]) -> list[Notice]:
    """Return the first few notices of each kind, the last of which says how many more there are."""
    notices = list(dict.fromkeys(notices))
    totals = Counter(notice.code for notice in notices)
    seen = Counter[str]()
    kept = []
    for notice in notices:
        seen[notice.code] += 1
        more = totals[notice.code] - _MOST_NOTICES_OF_A_KIND
        if seen[notice.code] == _MOST_NOTICES_OF_A_KIND and more > 0:
            problem = f"{notice.problem} ({more:,} more like this are not shown.)"
            notice = Notice.of(notice.code, notice.level, problem, notice.cure, notice.values)
        if seen[notice.code] <= _MOST_NOTICES_OF_A_KIND:
            kept.append(notice)
    return kept
