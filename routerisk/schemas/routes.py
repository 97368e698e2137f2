"""These models are the answers about trips.

A figure is null where the cargo has no risk model, or where the network cannot give it.
"""

from datetime import datetime
from typing import Literal, Self

from pydantic import Field

from routerisk.cures import Interface
from routerisk.errors import Cause, NoRouteError, RouteRiskError, error_text, faults_of
from routerisk.notices import Notice
from routerisk.schemas.base import Answer, Result
from routerisk.schemas.carried import Carried
from routerisk.schemas.requests import Mode, Objective
from routerisk.schemas.study import HARM, TRANS_STAND_INS, ByGroup, FnCurve, LineString, NearbyPlace, TransCell

Firmness = Literal["firm", "disputed", "no gain", "untested"]


class Ban(Result):
    """A ban is a rule that closes a road or a turn to this vehicle or its load."""

    rule: str = Field(description="This is the map's tag that sets the ban.")
    sign: str = Field("", description="This says the rule as a sign would. It is empty if there are no such words.")
    effect: Literal["closed", "local only", "turn forbidden"]
    name: str
    source_id: str
    lat: float | None
    lon: float | None
    doubt: str | None = Field(description="If the ban applies only for want of knowing better, this says why.")

    def __str__(self) -> str:
        if self.effect == "local only":
            return f"{self.rule} on {self.name} ({self.source_id}, local traffic only)"
        return f"{self.rule} on {self.name} ({self.source_id})"


class Road(Result):
    """This is one line of a driver's list of roads."""

    turn: str
    name: str
    length_m: float
    duration_s: float
    expected_fatalities: float | None


class Stretch(Result):
    """A stretch is a part of a route that bears much of its risk."""

    name: str
    from_m: float
    to_m: float
    lat: float | None
    lon: float | None
    expected_fatalities: float
    share: float = Field(description="This is the stretch's share of the route's expected fatalities.")


class FerryCrossing(Result):
    """A crossing is a part of a route that is made on a ferry. The risk on board is not assessed."""

    name: str
    source_ids: list[str]
    from_m: float = Field(description="This is the distance along the route at which the vehicle boards.")
    length_m: float
    duration_s: float = Field(description="This is the time from ramp to ramp, with the wait.")
    wait_s: float


class Route(Result):
    """A route gives its path, its time and the risks of one transport along it."""

    objective_value: float | None
    optimality_gap: float = Field(
        description="This is 0 unless the work limit was reached. Then it is the share that the route may be off by."
    )
    length_m: float
    duration_s: float
    expected_fatalities: float | None
    expected_fatalities_by_group: ByGroup | None = None
    expected_fatalities_by_rates: dict[str, float] = Field(
        default_factory=dict,
        description="These are the same by each credible table of accident rates. The study's own comes first.",
    )
    accident_probability: float
    release_probability: float | None
    expected_harm_m2: float | None = Field(description=HARM)
    people_exposed: float | None = Field(description="These are the people within the cargo's reach, on both sides.")
    worst_case_fatalities: float | None
    fn_curve: FnCurve | None
    trans_score: float | None = Field(
        description="This is the score as TRANS publishes it: the mean over uniform runs."
    )
    trans_score_km: float | None = Field(
        description="This is the sum of score × km, with all traffic. The objective trans minimises `objective_value`."
    )
    trans_stand_ins: dict[str, str] = Field(default_factory=dict, description=TRANS_STAND_INS)
    trans_diagram: list[TransCell] = Field(description="This says how much of the route has each pair of grades.")
    risk_along: list[float] = Field(
        description="These are the expected fatalities on each of 50 equal parts, from the start."
    )
    worst_stretches: list[Stretch]
    vulnerable_places: list[NearbyPlace] = Field(
        description="These lie within the cargo's reach, and the nearest comes first."
    )
    roads: list[Road]
    geometry: LineString | None
    stop_indices: list[int] = Field(
        description="These are the positions in the geometry of the stops between the ends."
    )
    segment_ids: list[int]
    source_ids: list[str]
    ferries: list[FerryCrossing] = Field(
        default_factory=list, description="The route's length and time count these crossings, and its risks do not."
    )
    notices: list[Notice] = Field(
        default_factory=list, description="Among routes to choose from, these are the notices on this one's own way."
    )


class Comparison(Result):
    """A comparison sets the best route against another."""

    risk_reduction: float | None = Field(description="This share of the other route's expected fatalities is saved.")
    harm_reduction: float | None = Field(
        description="This share of the other route's expected harm to nature is saved."
    )
    risk_reduction_by_rates: dict[str, float] = Field(
        default_factory=dict, description="This is the risk reduction by each credible table of accident rates."
    )
    firmness: Firmness | None = Field(
        None,
        description=(
            "This says how firm the gain is: `firm` if every table of accident rates finds one, `disputed` if only "
            "some do, `no gain` if none does, and `untested` if the only table does. It is null if the risk is unknown."
        ),
    )
    extra_minutes: float
    extra_km: float
    summary: str


class SnappedPlace(Result):
    """This is the point on the network that stands for a place in the request."""

    name: str = Field(
        description="This is the name that was given for an end, a stop on the way or a depot; or the road's."
    )
    road: str = Field("", description="This is the road's name, if `name` is another.")
    lat: float | None
    lon: float | None
    distance_m: float = Field(description="This is the distance from the point that was given.")


class Routes(Answer):
    """This answer gives the best legal route and any alternatives, beside the fastest."""

    cargo: str = Field(description="This is the load, as it was asked for.")
    risk_models: list[str] = Field(description="The risks of these cargoes stand for the load.")
    mode: Mode
    objective: Objective
    period: Literal["day", "night", "day and night"] = Field(
        description="The search goes by this period's risk. With a departure time, the figures follow the clock."
    )
    by_clock: bool = Field(False, description="This is true if the figures follow the hour along the way.")
    when: str = Field(
        "", description="This says whose risk the figures are, such as `by night` or `leaving at 07:30 on a Monday`."
    )
    depart: datetime | None = Field(None, description="This is the local time of departure, if one was given.")
    carried: Carried | None = Field(None, description="By road, this is the load and the lorry that were planned for.")
    routes: list[Route] = Field(description="The best route comes first.")
    fastest: Route = Field(description="This is the fastest legal route.")
    comparison: Comparison = Field(description="This sets the best route against the fastest.")
    reasons: list[str] = Field(
        default_factory=list,
        description="These say on what grounds, other than risk, the recommended route differs from the fastest.",
    )
    stops: list[SnappedPlace] = Field(description="The stops run from the start to the end.")
    bans_avoided: list[Ban] = Field(description="These bans and barriers force a detour.")
    credit: str = Field("", description="This is the credit that is due for the map.")


class Leg(Result):
    """A leg is the part of a journey that is made by one mode."""

    mode: Mode
    load_t: float
    vehicles_per_year: int = Field(description="This counts loaded lorries, wagons or vessels.")
    stops: list[SnappedPlace]
    route: Route = Field(description="The route's risks are those of one vehicle.")


class ModeOption(Result):
    """An option takes the whole tonnage by one main mode, with road legs. If unavailable, its figures are null."""

    mode: Mode
    unavailable: str | None = Field(None, description="If this mode cannot make the trip, this says why.")
    legs: list[Leg] = Field(default_factory=list)
    expected_fatalities_per_year: float | None = None
    expected_fatalities_by_group: ByGroup | None = None
    expected_harm_m2_per_year: float | None = Field(None, description=HARM)
    fn_curve: FnCurve | None = None
    trans_score: float | None = Field(
        None, description="This is the mean over all legs' uniform runs, for this flow alone."
    )
    trans_score_km: float | None = None
    assumed_rates: list[str] = Field(
        default_factory=list, description="The option rests on these assumed accident rates."
    )


class ModeComparison(Answer):
    """This answer compares a yearly tonnage by road, by rail and by water."""

    cargo: str
    tonnes_per_year: float
    options: list[ModeOption]
    summary: str
    left_out: list[str] = Field(description="No option counts these things.")


class TripResult(Result):
    """This is the outcome of one trip of a batch. Its `code` is `ok`, or the code of the error."""

    trip: str
    code: str
    message: str = Field(description="This is the error's message, or the trip's warnings.")
    cause: Cause | None = Field(None, description="With the code no_route, this says why the trip has none.")
    length_m: float | None = None
    duration_s: float | None = None
    objective_value: float | None = None
    expected_fatalities: float | None = None
    expected_harm_m2: float | None = None
    trans_score: float | None = None
    fastest_duration_s: float | None = None
    fastest_expected_fatalities: float | None = None
    roads: list[str] = Field(default_factory=list)


class Batch(Answer):
    """This answer gives a result for each trip of a batch, in the order given."""

    routed: int
    failed: int
    trips: list[TripResult]


class FieldFault(Result):
    """This is what is wrong at one place in a request, for a form to show at its own field."""

    field: str = Field(description="These keys and list indices lead to the place, as in load.0.cargo.")
    text: str = Field(description="This says what is wrong, without naming the place.")


class Problem(Result):
    """A problem says why a request was refused, in the form of RFC 9457."""

    title: str
    status: int
    code: str
    detail: str
    bans: list[str] = Field(default_factory=list, description="With the code no_route, these bans are in the way.")
    cause: Cause | None = Field(None, description="With the code no_route, this says why a trip has none.")
    stop: str | None = Field(None, description="With the code no_route, this stop is cut off: from, via 1 or to.")
    faults: list[FieldFault] = Field(default_factory=list, description="These fields are at fault, if that is known.")

    @classmethod
    def of(cls, error: RouteRiskError, interface: Interface = "plain") -> Self:
        """Return the problem that an error stands for, with its cure in an interface's own terms."""
        problem = cls.with_code(error.code, error.http_status, error_text(error, interface))
        problem.faults = [FieldFault(field=field, text=text) for field, text in faults_of(error, interface)]
        if isinstance(error, NoRouteError):
            problem.bans = list(error.bans)
            problem.cause = error.cause
            problem.stop = error.stop
        return problem

    @classmethod
    def with_code(cls, code: str, status: int, detail: str) -> Self:
        """Return a problem whose title is its code in words."""
        return cls(title=code.replace("_", " ").capitalize(), status=status, code=code, detail=detail)
