"""This module scores one trip of a track: its risk, the rules that it breaks, and the best legal route beside it."""

from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError, NoRouteError, error_text
from routerisk.io.geometry_output import wrapped_longitude
from routerisk.network.graph.rulebook import VehicleAccess
from routerisk.notices import Notice
from routerisk.notices.countries import GENERAL_BAN, GENERAL_BANS_UNCHECKED
from routerisk.notices.tracks import (
    TRACK_HAS_GAPS,
    TRACK_HAS_NO_LEGAL_ROUTE,
    TRACK_IS_ROUND_TRIP,
    TRACK_STAND_TAKEN_AS_DELIVERY,
)
from routerisk.regulations.conditions import Vehicle
from routerisk.routing.comparison import compare_routes
from routerisk.routing.path_risk import Passages, PathRisk, risk_of_passages
from routerisk.routing.planner import SHORTEST_WINDOW_S, RoutePlanner
from routerisk.routing.search.bans import bans_by_step
from routerisk.routing.search.matching import GAP_M, Match
from routerisk.routing.search.path import Path
from routerisk.routing.search.router import Router
from routerisk.routing.tracks.log import Log, hops_m
from routerisk.routing.tracks.splitting import Drive
from routerisk.routing.tracks.timing import LogClock
from routerisk.routing.transport import TransportPlan
from routerisk.routing.tunnels import DoubtfulTunnels
from routerisk.schemas.requests import MAX_STOPS, RouteRequest, Transport
from routerisk.schemas.routes import Ban, Route
from routerisk.schemas.tracks import ScoredTrack

# A trip is a round trip if the fastest route between its ends is at most this share of its length.
_ROUND_TRIP_SHARE = 0.2
_POINTS_THAT_PROVE = 3  # So many points on a road show that it was driven, whatever the gaps beside them.
_IN_A_GAP = "it lies in a gap of the track, so the lorry may have gone another way"


class ScoredTrip(NamedTuple):
    """This is a scored trip, with the plan that it was scored by and the notices on the route that stands beside it."""

    track: ScoredTrack
    transport: TransportPlan
    notices_of_best: list[Notice]


class _RuledLorry(NamedTuple):
    router: Router
    lorry: Vehicle
    ruling: VehicleAccess


class TripScorer:
    """This class scores one trip, which is a match of some of a drive's points."""

    def __init__(
        self, planner: RoutePlanner, untimed: TransportPlan, log: Log, clock: LogClock, drive: Drive, match: Match
    ) -> None:
        self._planner = planner
        self._router = planner.router
        self._log = log
        self._drive = drive
        self._match = match
        self._transport = untimed
        start = clock.start_of(drive, match.points[0])
        if start:
            request = untimed.request.model_copy(update={"depart": start})
            self._transport = TransportPlan(planner.network, self._router, request)
        self._path = match.path.with_moves(self._router.graph)
        self._time = self._router.time(self._router.rulebook.ruling(self._transport.lorry(SHORTEST_WINDOW_S)))
        self._step_m = self._path.lengths_m(self._router.links)
        self._timing = clock.timing(drive, match, self._step_m, self._time.by_step(self._path))

    def score(self, name: str) -> ScoredTrip:
        """Return the trip's score under a name."""
        transport = self._transport
        route = transport.describe(self._path, self._time, self._risk())
        span = self._timing.whole if self._timing else None
        lorry = replace(transport.lorry(0), window=span)
        ruled = _RuledLorry(self._router, lorry, self._router.rulebook.ruling(lorry))
        with_calls = self._path_with_calls()
        breaches = self._breaches(with_calls, ruled)
        national = transport.national_notices(route, f"The track {name}", span)
        notices = [*national, *self._gap_notices(name)]
        notices += DoubtfulTunnels(ruled, transport.load).notices([self._path])
        if with_calls is not self._path:
            excused = [ban for ban in self._breaches(self._path, ruled) if ban not in breaches]
            notices += [TRACK_STAND_TAKEN_AS_DELIVERY(track=name, road=ban.name, rule=ban.rule) for ban, _ in excused]
        best, notices_of_best = self._best_legal_route(name, route)
        if best is None:
            notices += notices_of_best
        track = ScoredTrack(
            name=name,
            vehicle=self._log.vehicle,
            started=span[0] if span else None,
            ended=span[1] if span else None,
            route=route,
            breaches=[ban for ban, _ in breaches],
            breach_times=[time for _, time in breaches],
            meets_general_ban=any(notice.code == GENERAL_BAN.code for notice in national),
            mean_offset_m=self._match.mean_offset_m,
            best=best,
            comparison=compare_routes(best, route, "the track") if best else None,
            avoidable_fatalities=_avoidable_fatalities(route, best),
            notices=notices,
        )
        # What the national rules mean for the track is said in place of what they mean for the best route.
        on_bans = (GENERAL_BAN.code, GENERAL_BANS_UNCHECKED.code)
        return ScoredTrip(track, transport, [notice for notice in notices_of_best if notice.code not in on_bans])

    def _risk(self) -> PathRisk:
        """Return what the load risks along the path, among the people who were there when it passed."""
        network = self._planner.network
        passages = Passages.of(network, self._path, self._time, {})
        if self._timing:
            length_m = network.segments.length_m[passages.segments] * passages.share
            passages = passages._replace(elapsed_s=self._timing.elapsed_at(length_m.cumsum() - length_m / 2))
        return risk_of_passages(network, self._transport.risk, passages, self._transport.departure.moment)

    def _calls(self) -> Array:
        """Return which of the matched points are calls between the trip's ends."""
        return np.flatnonzero(self._drive.is_call[self._match.points[1:-1]]) + 1

    def _path_with_calls(self) -> Path:
        """Return the path with a new leg after each call. A turn in the road next to a call is made at that call."""
        calls = self._calls()
        if not len(calls):
            return self._path
        arcs = self._path.arcs
        turns_into = np.append(False, arcs[1:] == arcs[:-1] ^ 1)
        starts_leg = np.zeros(len(arcs) + 1, np.int64)
        steps = np.searchsorted(self._step_m.cumsum()[:-1], self._match.along_m[calls])
        starts_leg[np.where(turns_into[steps], steps, steps + 1)] = 1
        return replace(self._path, leg=starts_leg[:-1].cumsum())

    def _breaches(self, path: Path, over_whole_trip: _RuledLorry) -> list[tuple[Ban, datetime | None]]:
        """Return the bans that a path breaks, each with its time if that is known.

        A timed ban is broken only if it holds while the vehicle is on the very road that it closes.
        """
        end_m = self._step_m.cumsum()
        breaches: dict[tuple[str, str], tuple[Ban, datetime | None]] = {}
        found_by_ruling = {over_whole_trip.ruling: bans_by_step(path, self._router, over_whole_trip.ruling)}
        for step, found in found_by_ruling[over_whole_trip.ruling].items():
            time = None
            if self._timing and self._timing.is_recorded:
                window = self._timing.window(end_m[step] - self._step_m[step], end_m[step])
                time = window[0]
                ruling = self._router.rulebook.ruling(replace(over_whole_trip.lorry, window=window))
                if ruling not in found_by_ruling:
                    found_by_ruling[ruling] = bans_by_step(path, self._router, ruling)
                found = found_by_ruling[ruling].get(step, {})
            for key, ban in found.items():
                if key not in breaches:
                    breaches[key] = (self._doubted_if_in_gap(ban, end_m[step] - self._step_m[step], end_m[step]), time)
        return list(breaches.values())

    def _doubted_if_in_gap(self, ban: Ban, from_m: float, to_m: float) -> Ban:
        """Return a ban on a stretch of the path, marked as doubtful if the points there leave the way open to guess."""
        along_m = self._match.along_m
        first, end = np.searchsorted(along_m, [from_m, to_m]).tolist()
        longest_hop_m = np.diff(along_m[max(first - 1, 0) : end + 1]).max(initial=0)
        if end - first >= _POINTS_THAT_PROVE or longest_hop_m <= GAP_M:
            return ban
        return ban.model_copy(update={"doubt": _IN_A_GAP})

    def _gap_notices(self, name: str) -> list[Notice]:
        gaps = np.flatnonzero(hops_m(self._drive.xy[self._match.points]) > GAP_M)
        if not len(gaps):
            return []
        counted = "1 gap" if len(gaps) == 1 else f"{len(gaps)} gaps"
        before_first = self._log.point_name(self._drive.points[self._match.points[gaps[0]]])
        return [TRACK_HAS_GAPS(track=name, gaps=counted, gap_m=GAP_M, point=before_first)]

    def _best_legal_route(self, name: str, driven: Route) -> tuple[Route | None, list[Notice]]:
        """Return the best legal route between the ends and by the calls, with its notices; or None, with the reason."""
        line = driven.geometry.coordinates if driven.geometry else []
        calls = self._drive.xy[self._match.points[self._calls()]]
        via = self._planner.network.map.projection.to_degrees(calls)[:MAX_STOPS, ::-1].tolist()
        start, end = ([lat, wrapped_longitude(lon)] for lon, lat in (line[0], line[-1]))
        places = {"from": start, "to": end, "via": via}
        fields = self._transport.request.model_dump(include=set(Transport.model_fields))
        try:
            answer = self._planner.answer(RouteRequest.checked(fields | places))
        except NoRouteError as error:
            return None, [TRACK_HAS_NO_LEGAL_ROUTE(track=name, reason=error_text(error, "plain"))]
        except InputError:  # Both ends fall on the same spot.
            return None, [TRACK_IS_ROUND_TRIP(track=name)]
        if answer.fastest.length_m <= _ROUND_TRIP_SHARE * driven.length_m:
            return None, [TRACK_IS_ROUND_TRIP(track=name)]
        return answer.routes[0], answer.notices


def _avoidable_fatalities(driven: Route, best: Route | None) -> float | None:
    """Return the expected fatalities that the best legal route would have saved. They are never negative."""
    if best is None or best.expected_fatalities is None or driven.expected_fatalities is None:
        return None
    if best.segment_ids == driven.segment_ids:
        return 0.0
    return max(driven.expected_fatalities - best.expected_fatalities, 0.0)
