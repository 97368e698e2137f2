"""These are the answers to an authority: what-ifs and recommendations."""

from typing import Literal, NamedTuple

from pydantic import Field

from routerisk.schemas.base import Answer, Result
from routerisk.schemas.changes import RawObject
from routerisk.schemas.criteria import JudgedAnswer, JudgedBy
from routerisk.schemas.losers import LosersAndGainers
from routerisk.schemas.requests import Mode
from routerisk.schemas.rounds import RoundStop
from routerisk.schemas.routes import Firmness
from routerisk.schemas.study import Areas, ByGroup, FnCurve, Headcount, Hotspot, Lines, TransProfile

Ground = Literal["risk", "tunnel", "duty", "designated route", "housing streets", "main roads", "merging", "cap"]

_NEIGHBOURS = "Of those, beside the road"
_ROAD_USERS = "Of those, in other vehicles"


class PeopleInContour(Result):
    """These are the people inside one contour of individual risk."""

    individual_risk_per_year: float
    people_inside: Headcount


class Outcome(Result):
    """These are the yearly figures on one side of a decision, before it or after it.

    With trips, they are of those trips alone; otherwise of all the study's flows. A link table has only some of them.
    """

    expected_fatalities_per_year: float
    expected_fatalities_by_group: ByGroup
    expected_fatalities_by_rates: dict[str, float] = Field(
        default_factory=dict,
        description="These are the same by each credible table of accident rates. The study's own comes first.",
    )
    fn_curve: FnCurve
    hours_per_year: float = Field(description="Driven by road")
    km_per_year: float = Field(description="Driven by road")
    contours: list[PeopleInContour] = Field(default_factory=list)
    societal_km: dict[str, dict[str, float]] = Field(
        default_factory=dict, description="By set of criteria, then by verdict; on the neighbours alone"
    )
    trans_score_km: float | None = Field(None, description="Score × km, summed")
    highest_trans_score: int | None = None
    hotspots: list[Hotspot] = Field(default_factory=list)

    def figures(self, judged_by: JudgedBy | None = None) -> dict[str, float]:
        """Return the main figures, by the name that a table gives each. Verdicts are among them given `judged_by`."""
        figures = {"Expected fatalities a year": self.expected_fatalities_per_year}
        figures[_NEIGHBOURS] = self.expected_fatalities_by_group.neighbours
        figures[_ROAD_USERS] = self.expected_fatalities_by_group.road_users
        for deaths in (1, 10, 100):
            figures[f"Accidents a year with {deaths} or more deaths"] = self.fn_curve.at_least(deaths)
        for contour in self.contours:
            level = f"{contour.individual_risk_per_year:.0e}".replace("e-0", "e-")
            for period, people in contour.people_inside:
                figures[f"People within {level}, by {period}"] = round(people)
        if judged_by and judged_by.name in self.societal_km:
            km_by_verdict = self.societal_km[judged_by.name]
            criteria = judged_by.label("societal")
            figures[f"km with an ALARP societal risk, by {criteria}"] = km_by_verdict["alarp"]
            figures[f"km with an intolerable societal risk, by {criteria}"] = km_by_verdict["intolerable"]
        if self.trans_score_km is not None and self.highest_trans_score is not None:
            figures["TRANS score × km"] = self.trans_score_km
            figures["Highest TRANS score"] = self.highest_trans_score
        figures["Hours driven a year"] = self.hours_per_year
        figures["Kilometres driven a year"] = self.km_per_year
        return figures


class District(Result):
    """A district's figures are the expected fatalities a year among the people in it, those on its roads included."""

    name: str
    people: Headcount
    before: float
    after: float
    before_by_group: ByGroup
    after_by_group: ByGroup
    trend: Literal["rises", "falls", "stays"] = Field(description="It stays within 1% of its own, or 0.01% of all")
    geometry: Areas | None


class Difference(Result):
    """This is a piece of line between two junctions on which the risk or the flow changes.

    Its figures are the expected fatalities a year of accidents on it.
    """

    name: str
    mode: Mode
    length_m: float
    before: float
    after: float
    transports_before: float
    transports_after: float
    geometry: Lines | None


class Reroute(Result):
    """This is the test of 49 CFR 397.71(b)(4), on the parts in which two routes differ.

    Its risks are those of one transport.
    """

    name: str
    trips_per_year: float
    leaves: list[str]
    takes: list[str]
    present_risk: float
    proposed_risk: float
    ratio: float | None = Field(description="Present ÷ proposed; null if the proposed has no mapped people in reach")
    affected_km: float = Field(description="The length of the present route that is left")
    added_km: float = Field(description="What the proposed route adds to the present one")
    direct_km: float = Field(0, description="The length of the most direct route that the proposed one departs from")
    deviation_km: float = Field(0, description="What the proposed route adds to the most direct one")
    allowed_km: float = Field(description="The deviation that is allowed at a ratio between 1 and 1.5")
    passes: bool
    reason: str


class TripOutcome(Result):
    """These are the figures of one transport on a trip, before and after."""

    trip: str
    cargo: str
    start: str
    end: str
    trips_per_year: float
    expected_fatalities_before: float
    expected_fatalities_after: float
    duration_before_s: float
    duration_after_s: float
    length_before_m: float
    length_after_m: float
    moved_for: Ground | None = Field(None, description="In a recommended network: why the trip leaves today's route")


class Sureness(Result):
    """This says how well the reduction in risk holds over draws of the flows, the accident rates and the people.

    The draws take each credible table of accident rates in turn.
    """

    draws: int
    helps: float = Field(description="The share of draws in which there is less risk after than before")
    least_reduction: float = Field(description="The share of the risk that is saved, at the 5th percentile")
    most_reduction: float = Field(description="At the 95th")
    stays_best: float | None = Field(None, description="Of closures: the share in which no runner-up is better")


class ComparedFigure(NamedTuple):
    """This is one row of the table that sets the figures before and after side by side."""

    name: str
    before: float
    after: float


class Decision(JudgedAnswer):
    """A decision compares the risk before and after, and says who gains and who loses."""

    name: str
    summary: str
    paragraphs: list[str] = Field(description="The summary in paragraphs; the advice and the change in risk come first")
    before: Outcome
    after: Outcome
    risk_reduction: float | None = Field(description="The share of the expected fatalities that is saved")
    risk_reduction_by_rates: dict[str, float] = Field(
        default_factory=dict, description="This is the risk reduction by each credible table of accident rates."
    )
    firmness: Firmness | None = Field(
        None, description="This says how firm the gain is, as for a route. It is null if there was no risk before."
    )
    losers_and_gainers: LosersAndGainers | None = Field(
        None, description="These are counted person by person. It is null for a link table, which has no homes."
    )
    districts: list[District] = Field(
        description="Those with any risk; the greatest loser first. Each nets its losers against its gainers"
    )
    difference: list[Difference] = Field(description="The greatest change first")
    reroutes: list[Reroute]
    trips: list[TripOutcome]
    sureness: Sureness | None
    credit: str

    def figures(self) -> list[ComparedFigure]:
        """Return each figure before and after, leaving out those that are zero in both."""
        after = self.after.figures(self.judged_by)
        before = self.before.figures(self.judged_by)
        compared = [ComparedFigure(name, before[name], after[name]) for name in before]
        if not after[_ROAD_USERS] and not self.before.expected_fatalities_by_group.road_users:
            compared = [figure for figure in compared if figure.name != _NEIGHBOURS]
        return [figure for figure in compared if figure.before or figure.after]


class ChangeMade(Result):
    """This describes one change of a what-if, as it was made."""

    change: str = Field(description="Its place among the changes")
    description: str
    notes: list[str] = Field(description="What it did, and what it cannot move")
    geometry: Lines | Areas | None


class TransDifference(Result):
    """This is the segment of a road whose TRANS scores move most."""

    name: str
    segment_id: int
    before: TransProfile | None = Field(description="Null on a new road")
    after: TransProfile


class WhatIf(Decision):
    """A what-if compares a study before and after some changes."""

    changes: list[ChangeMade]
    trans: list[TransDifference]
    segments_rescored: int = Field(description="Those whose fatalities were computed again")


class Closure(Result):
    """This is a segment that is recommended for closure to dangerous goods."""

    segment_id: int
    source_id: str
    name: str
    lat: float | None
    lon: float | None
    holds: float = Field(description="The share of draws in which opening it again would add risk")
    geometry: Lines | None


class DeclinedClosure(Result):
    """This is the closure that would save most among those that are not advised."""

    name: str
    risk_reduction: float = Field(description="This is the further share of today's expected fatalities that it saves.")
    reason: str = Field(description="This says why it is not advised, as a clause.")
    geometry: Lines | None


class Step(Result):
    """A step is the best choice that was found with at most so many closures."""

    most_closures: int
    segment_ids: list[int]
    closures: list[str] = Field(default_factory=list, description="The same by their streets, in the same order")
    expected_fatalities_per_year: float
    hours_per_year: float
    lower_bound: float = Field(description="No choice of so many closures that could be advised gives less")
    optimality_gap: float = Field(description="0 if it is proved the best; else the share that it may be off by")
    meets_caps: bool


class RecommendedRoad(Result):
    """This is the part of one named road that belongs to a recommended network."""

    name: str
    length_m: float
    access_only: bool = Field(False, description="A housing street or a service road, which is not to be signposted")
    trips_per_year: float = Field(description="At its busiest; 0 if it only joins two parts of the network")
    source_ids: list[str]
    segment_ids: list[int]
    geometry: Lines | None


class RecommendedNetwork(Result):
    """These are the roads that are recommended for one cargo."""

    cargo: str
    length_km: float
    unmerged_length_km: float = Field(description="If each trip kept its own best route")
    parts: int = Field(description="1, unless no legal route on fit roads joins them")
    roads: list[RecommendedRoad]


class CapCost(Result):
    """This is the risk that a cap on the districts adds to the total."""

    uncapped_fatalities_per_year: float
    extra_fatalities_per_year: float
    binding: list[str] = Field(description="The districts that would be over the cap without it")


class Recommendation(Decision):
    """A recommendation gives a network for each cargo, or segments to close, and compares that with the present."""

    closures: list[Closure]
    best_declined: DeclinedClosure | None = None
    steps: list[Step] = Field(description="For each number of closures from 0 up")
    networks: list[RecommendedNetwork]
    floor_fatalities_per_year: float = Field(description="If every haulier took the least-risk legal route")
    unmerged_fatalities_per_year: float | None = Field(description="If each trip kept its own recommended route")
    fastest_within_fatalities_per_year: float | None = Field(
        description="If hauliers keep to the recommended network, but take its fastest way"
    )
    cap: CapCost | None
    trips_assumed: bool
    hotspots_per_transport: list[Hotspot] = Field(description="For the most carried cargo, whatever the flows")


class TableRead(Answer):
    """This is a table of trips, of places or of a round's stops, in the form that a request takes."""

    trips: list[RawObject]
    places: dict[str, dict[str, float | str]]
    stops: list[RoundStop] = Field(default_factory=list)
