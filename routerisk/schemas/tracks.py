"""These models are the answer about a haulier's own tracks."""

from collections import Counter
from datetime import datetime
from typing import Literal, Self

from pydantic import Field

from routerisk.notices import Notice
from routerisk.schemas.base import Answer, Result
from routerisk.schemas.routes import Ban, Comparison, Route

Reason = Literal["gap", "off_roads", "no_road_between", "bad_fixes", "unread"]


class ScoredTrack(Result):
    """This is one trip of a track, matched to the roads, with its risks and the rules that it breaks."""

    name: str
    vehicle: str = Field(description="This is the vehicle that the track names, or else the name of its file.")
    started: datetime | None = Field(description="This is the local time at which the trip started, if that is known.")
    ended: datetime | None
    route: Route = Field(description="Its duration is the usual travel time, as for any route, and not the recorded.")
    breaches: list[Ban]
    breach_times: list[datetime | None] = Field(description="This is when each breach happened, if that is known.")
    meets_general_ban: bool = Field(description="This is true if it meets, or may meet, a weekend or holiday ban.")
    mean_offset_m: float = Field(description="This is the mean distance from the track's points to the matched roads.")
    best: Route | None = Field(
        description="This is the best legal route between the same ends, or null if there is none."
    )
    comparison: Comparison | None = Field(description="This sets the best route against the track.")
    avoidable_fatalities: float | None = Field(
        description="The best route would have saved these expected fatalities. They are 0 if it is no safer."
    )
    notices: list[Notice] = Field(description="These concern this trip alone.")


class PointCount(Result):
    """This says what became of some points. The other counts add up to `given`."""

    given: int
    used: int = Field(0, description="These lie on a trip that was scored.")
    standing: int = Field(0, description="These were recorded while the vehicle stood.")
    no_position: int = Field(0, description="These have no position that can be read, or lie at 0,0.")
    stray: int = Field(0, description="These lie where the vehicle cannot have been.")
    off_roads: int = Field(0, description="These lie far from every road of the study.")
    unmatched: int = Field(0, description="These stand alone, or no road joins them to the points beside them.")
    marks: int = Field(0, description="These are pins, waypoints and the corners of areas, beside a file's tracks.")

    @classmethod
    def sum_of(cls, counts: list[Self]) -> Self:
        """Return the sum of some counts."""
        total = Counter[str]()
        for count in counts:
            total.update(dict(count))
        return cls(**total)


class TrackAccount(Result):
    """This accounts for the points of one track as it was given, or for the marks of one file."""

    name: str
    vehicle: str | None
    trips: int
    points: PointCount


class UncheckedPart(Result):
    """This is a part of what was given that could not be checked, so a breach there would be missed."""

    track: str
    vehicle: str
    reason: Reason
    length_m: float | None = Field(None, description="This is its length from point to point.")
    lat: float | None = Field(None, description="It starts here.")
    lon: float | None = None
    time: datetime | None = None
    text: str


class VehicleSummary(Result):
    """These are the sums of one vehicle's trips."""

    vehicle: str
    trips: int
    length_m: float
    breaches: int
    trips_with_breaches: int
    trips_in_general_ban: int
    expected_fatalities: float | None
    avoidable_fatalities: float | None = Field(description="The best legal routes would have saved these.")
    trips_not_compared: int = Field(description="These have no best route, and add nothing to the avoidable risk.")
    unchecked_parts: int


class RecurringBreach(Result):
    """This is a place where the same rule was broken more than once."""

    ban: Ban
    count: int
    in_doubt: int = Field(description="So many of the breaches have a doubt, such as a gap in the track.")
    vehicles: list[str]
    first: datetime | None
    last: datetime | None


class Scores(Answer):
    """This answer scores each trip of a haulier's own tracks, sums them up, and accounts for every point."""

    cargo: str = Field("", description="This names the load that every trip is taken to carry.")
    risk_models: list[str] = Field(default_factory=list, description="The risks of these cargoes stand for the load.")
    tracks: list[ScoredTrack] = Field(description="These are the trips, in the order of the tracks that were given.")
    vehicles: list[VehicleSummary] = Field(description="The vehicle with the most breaches comes first.")
    recurring_breaches: list[RecurringBreach] = Field(description="The most frequent comes first.")
    points: PointCount
    accounts: list[TrackAccount]
    unchecked: list[UncheckedPart]
