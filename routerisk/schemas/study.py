"""These models are the answers about a study and the places in it."""

from collections.abc import Iterable
from typing import Literal, Self

from pydantic import ConfigDict, Field

from routerisk.schemas.base import Answer, Result
from routerisk.schemas.criteria import JudgedAnswer
from routerisk.schemas.criteria import Verdict as Verdict
from routerisk.schemas.requests import Mode, Ranking

HARM = "Harm to nature is the area harmed × its sensitivity. It is null if no nature is known."
TOWN = "This is the town that it lies in or near. It is null if the map names none."
TRANS_STAND_INS = "For each cargo that is none of TRANS's categories, this is the category whose scores stand for it."


class ByGroup(Result):
    """This splits expected fatalities between the people beside the line and those in other vehicles on it."""

    neighbours: float = Field(description="These people are beside the line. Verdicts rest on them alone.")
    road_users: float = Field(
        description="This is 0 where they are not counted: off the roads, in a link table, or if a study has none."
    )

    @classmethod
    def total(cls, parts: Iterable["ByGroup"]) -> Self:
        """Return the sum of some splits."""
        parts = list(parts)
        return cls(neighbours=sum(part.neighbours for part in parts), road_users=sum(part.road_users for part in parts))

    def times(self, factor: float) -> "ByGroup":
        """Return both figures multiplied by a factor."""
        return ByGroup(neighbours=factor * self.neighbours, road_users=factor * self.road_users)


class LineString(Result):
    """This is a GeoJSON line, in WGS 84."""

    type: Literal["LineString"] = "LineString"
    coordinates: list[list[float]]


class Lines(Result):
    """This is a GeoJSON set of lines, in WGS 84."""

    type: Literal["MultiLineString"] = "MultiLineString"
    coordinates: list[list[list[float]]]


class Areas(Result):
    """This is a GeoJSON set of polygons, in WGS 84."""

    type: Literal["MultiPolygon"] = "MultiPolygon"
    coordinates: list[list[list[list[float]]]]


class FnCurve(Result):
    """An FN curve says how often `fatalities` or more people die: per year or, for a route, per transport."""

    fatalities: list[float]
    frequency: list[float]

    def at_least(self, fatalities: float) -> float:
        """Return how often at least this many people die."""
        for level, frequency in zip(self.fatalities, self.frequency, strict=True):
            if level >= fatalities:
                return frequency
        return 0.0


class Headcount(Result):
    """A headcount is the number of people present by day and by night."""

    day: float
    night: float


class PopulationFile(Result):
    """These figures compare the user's population file with the map's own estimate."""

    coverage: float = Field(description="This share of the network's length lies within the file's extent.")
    night_on_the_map: float = Field(description="These are the file's people by night, where it and the map overlap.")
    night_by_the_map: float = Field(description="This is the map's own estimate for the same land.")


class EventSummary(Result):
    """An event place, such as a stadium, holds a crowd for some hours a year. No headcount includes that crowd."""

    name: str
    lat: float
    lon: float
    people: float
    hours_per_year: float
    origin: Literal["user", "mapped capacity", "assumed"] = Field(description="This says where `people` comes from.")


class PlaceTotal(Result):
    """This is a place whose residents are known, and to which the map's estimate of its homes was scaled."""

    name: str
    origin: Literal["map", "user"]
    extent: Literal["outline", "point", "map"] = Field(
        description="Its homes are those within its outline, those round its point, or all on the map."
    )
    total: float
    in_smaller_places: float = Field(description="So many of the total are counted in other places of this list.")
    estimate: float = Field(description="This is the map's estimate of the residents in its other homes.")
    factor: float | None = Field(description="This scales the estimate. It is null if no other homes are left.")


class Population(Headcount):
    """The population is the people of a whole study, by day and by night."""

    residents: float | None = Field(
        None, description="These people live in the study's area. It is null in a study from an earlier version."
    )
    file: PopulationFile | None = Field(None, description="This is null if people are estimated from the map.")
    event_places: list[EventSummary] = Field(default_factory=list)
    by_basis: dict[str, Headcount] = Field(description="This splits the people by where their number comes from.")
    totals: list[PlaceTotal] = Field(default_factory=list, description="The residents were scaled to these totals.")


class WeatherSummary(Result):
    """This sums up the wind that a study was built with."""

    mean_speed_m_s: float | None
    prevailing_from_deg: float | None


class Contour(Result):
    """A contour encloses the land where the individual risk reaches a level."""

    individual_risk_per_year: float
    area_km2: float
    people_inside: Headcount


class Acceptance(Result):
    """These are the verdicts by one set of criteria, on the neighbours alone. Each is null with no known people."""

    individual: Verdict | None = Field(description="This is the verdict on the worst contour that holds a person.")
    societal: Verdict | None = Field(description="This is the verdict on the worst kilometre of any one line.")
    length_km: dict[str, float] = Field(description="This is the length that has each verdict on societal risk.")


class InputFile(Result):
    """This identifies a file that an answer was computed from."""

    name: str
    sha256: str
    read: list[str] = Field(default_factory=list, description="This says what was read from the file.")


class CheckedInputs(Answer):
    """This answer says what a build would read from each input, and what it would assume."""

    name: str
    inputs: dict[str, InputFile]


class Exported(Answer):
    """This answer lists the files and layers that an export wrote."""

    files: list[str]
    layers: list[str]
    crs: str


class YearlyResults(Result):
    """These are the risks of a year's transports on a whole network."""

    segments: int
    expected_fatalities_per_year: float | None
    expected_fatalities_by_group: ByGroup | None = Field(
        None, description="This splits the fatalities a year. It is null in a study from an earlier version."
    )
    expected_harm_m2_per_year: float | None = Field(description=HARM)
    fn_curve: FnCurve | None
    contours: list[Contour]
    acceptance: dict[str, Acceptance]


class ModeSummary(YearlyResults):
    """These are the yearly results of one mode."""

    length_km: float = Field(description="Each way is counted once.")
    reach_m: dict[str, float] = Field(description="This is each cargo's 1% lethality distance.")


class StudySummary(JudgedAnswer, YearlyResults):
    """This answer describes a study. Its own results are those of all modes together."""

    name: str
    method: str
    country: str | None = Field(None, description="This is the ISO 3166 code of the country whose rules apply.")
    time_zone: str | None = Field(None, description="Departure times are local to this time zone.")
    rates: str | None = Field(
        None, description="This names the table of accident and release rates that roads take. A link table has none."
    )
    road_km: float = Field(description="Each way is counted once.")
    modes: dict[Mode, ModeSummary]
    people: Population
    vulnerable_places: dict[str, int]
    receptors_km2: dict[str, float] = Field(description="This is the area of the nature that is known, by kind.")
    weather: WeatherSummary
    flows_assumed: bool
    road_users_counted: bool = Field(False, description="This says whether people in other vehicles are counted.")
    bounds: list[float] | None = Field(description="The bounds are west, south, east and north, in degrees.")
    inputs: dict[str, InputFile]
    changes: list[str] = Field(
        default_factory=list, description="If the study is a changed copy, these are the changes that what-ifs made."
    )
    credit: str


class TransCriterion(Result):
    """This is the class that a segment has on one of TRANS's criteria, and the score that it earns."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    class_: str = Field(alias="class")
    meaning: str
    weight: float
    score: float
    origin: Literal["map", "default", "user"]


class TransCargo(Result):
    """These are a segment's TRANS grades for one category of cargo."""

    volume_class: str | None = Field(description="This is null if there are no transports.")
    likelihood_score: float
    likelihood_grade: int
    reach_m: float | None = Field(description="This is null where the user counted the people.")
    people_per_km: float
    vulnerable: bool
    consequence_grade: int


class TransProfile(Result):
    """A profile holds a segment's TRANS classes, grades and score."""

    criteria: dict[str, TransCriterion]
    criteria_score: float
    cargo: dict[str, TransCargo]
    score: int


class TransCell(Result):
    """A cell is a point of TRANS's diagram of likelihood and consequence."""

    category: str
    likelihood_grade: int
    consequence_grade: int
    length_m: float


class GradedSegment(TransProfile):
    """This is the TRANS profile of one row of a table of segments."""

    name: str
    length_km: float


class GradedSegments(Answer):
    """This answer grades a table of segments by TRANS, and scores the route that they make."""

    mode: Mode
    segments: list[GradedSegment]
    route_score: float = Field(description="This is the score as TRANS publishes it: the mean of the segments' scores.")
    route_score_km: float = Field(description="This is the sum of score × km.")


class ByPeriod(Result):
    """This figure has one value by day and one by night."""

    day: float
    night: float


class CargoRisk(Result):
    """This gives the risks of one passage of a segment, and the passages a year. A pipeline's one passage is a year."""

    transports_per_year: float = Field(description="This counts the transports on this carriageway or track.")
    release_probability: float
    expected_fatalities: ByPeriod
    expected_fatalities_by_group: ByGroup = Field(description="This splits those of a passage at the usual hours.")
    worst_case_fatalities: ByPeriod
    people_in_reach: ByPeriod = Field(description="These are neighbours alone.")
    unit_societal_risk: float = Field(description="These are the neighbours' expected fatalities, given an accident.")
    unit_individual_risk: dict[int, float] = Field(
        description="This is an unprotected person's chance of death, over all bearings, by metres from an accident."
    )
    expected_fatalities_per_year: float
    expected_harm_m2: float | None = Field(description=HARM)
    harm_by_effect_m2: dict[str, float]


class ScenarioShare(Result):
    """This is one scenario's part in a segment's expected fatalities."""

    cargo: str
    scenario: str
    expected_fatalities_per_year: float
    share: float


class SocietalRisk(Result):
    """This is the neighbours' societal risk on the kilometre of road round a segment, both carriageways together."""

    length_m: float = Field(description="This much road was assessed: about 1 km, or all of a shorter road.")
    fn_curve: FnCurve
    verdicts: dict[str, Verdict]


class NearbyPlace(Result):
    """This is a vulnerable place, such as a school, near a segment or a route."""

    kind: str
    name: str
    town: str | None = Field(None, description=TOWN)
    lat: float
    lon: float
    distance_m: float


class RoadTraffic(Result):
    """This is the traffic from which a segment's road users are counted."""

    vehicles_per_day: float = Field(description="These pass on this carriageway, in all its directions.")
    heavy_share: float
    lanes: int
    origin: Literal["default", "user"]


class SegmentProfile(Result):
    """A profile holds what a study knows of one segment: its attributes, its flows and its risks."""

    id: int
    mode: Mode
    source_id: str
    name: str
    whole_road: str = Field("", description="A change names its road so: by its name, or else by its ref or its id.")
    town: str | None = Field(None, description=TOWN)
    length_m: float
    kind: str = Field(description="This is the value of the highway tag, the kind of track, or the CEMT class.")
    rate_class: str = Field(description="This class sets the segment's accident rate.")
    rate_class_reason: str | None = Field(
        description="This code says why a road has its class. It is null in a study from an earlier version."
    )
    rate_class_explained: str = Field(description="This gives the class and its reason in words.")
    road_type: str | None = Field(
        description="This is a road's row in a table of rates by road type, such as `urban two-lane`."
    )
    land_use: str
    zone: str | None = Field(
        description="This names the junction, station, lock, crossing or other zone that it lies in."
    )
    speed_limit_kph: float | None
    width_m: float | None = Field(
        description="This is the width of its own carriageway or tracks. It is null where accidents lie on a line."
    )
    width_origin: Literal["class", "lanes", "tracks", "map", "user"] | None
    width_explained: str | None = Field(description="This gives the width and where it comes from in words.")
    tunnel: bool
    divided: bool = Field(description="This is true if it shares its line's flow with another carriageway or track.")
    rules: dict[str, str] = Field(description="These are the way's tags that the road rules read.")
    geometry: LineString
    accident_probability: float = Field(description="This is the probability of an accident in one passage.")
    accident_rate_origin: Literal["class", "user"]
    traffic: RoadTraffic | None = Field(None, description="This is null where road users are not counted.")
    cargo: dict[str, CargoRisk]
    expected_fatalities_per_year: float
    expected_fatalities_by_group: ByGroup = Field(description="This splits the fatalities a year.")
    expected_fatalities_per_km_year: float = Field(description="This is per km of road, both carriageways together.")
    expected_harm_m2_per_km_year: float | None = Field(description=HARM)
    fn_curve: FnCurve
    scenarios: list[ScenarioShare] = Field(description="The scenario with the largest share comes first.")
    societal_risk: SocietalRisk | None
    vulnerable_places: list[NearbyPlace] = Field(description="The nearest comes first.")
    trans: TransProfile
    trans_stand_ins: dict[str, str] = Field(default_factory=dict, description=TRANS_STAND_INS)


class SegmentAnswer(SegmentProfile, JudgedAnswer):
    """This answer is the profile of one segment."""


class Inspection(JudgedAnswer):
    """This answer gives the individual risk at a point, and the profile of the nearest segment."""

    lat: float
    lon: float
    individual_risk_per_year: float = Field(
        description="This is the risk to a person who is always there, unprotected, from the modes asked for."
    )
    individual_risk_by_mode: dict[Mode, float]
    individual_risk_by_cargo: dict[str, float]
    verdicts: dict[str, Verdict]
    modes_left_out: list[Mode] = Field(default_factory=list, description="The figures above do not count these.")
    individual_risk_all_modes_per_year: float = Field(description="This is the risk from all modes together.")
    verdicts_all_modes: dict[str, Verdict]
    distance_m: float = Field(description="This is the distance from the point to the segment.")
    segment: SegmentProfile


class Hotspot(Result):
    """A hotspot is one of the worst places of a study."""

    rank: int
    mode: Mode
    name: str
    town: str | None = Field(None, description=TOWN)
    lat: float
    lon: float
    segment_id: int
    stretch_m: float | None = Field(
        None, description="So much of its line is nearly as bad. It is null where a small network is listed in pieces."
    )
    expected_fatalities_per_km_year: float = Field(description="This is per km of road, both carriageways together.")
    expected_harm_m2_per_km_year: float | None = Field(description=HARM)
    expected_fatalities_per_transport_km: float | None = Field(
        None, description="This is given if the places are ranked by transport."
    )
    expected_fatalities_by_group: ByGroup = Field(
        description="This splits the figure per transport-km if that is given, and else the one per km and year."
    )
    holds: float | None = Field(
        None, description="With uncertainty, this says how often the place stays on the list as assumed values vary."
    )
    trans_score: int
    cause: str
    cargo: str | None = Field(
        None, description="If the places are ranked by qra or by transport, this is the cargo that the cause is about."
    )
    vulnerable_places: list[NearbyPlace] = Field(
        default_factory=list, description="These are the three nearest within reach, the nearest first."
    )
    verdicts: dict[str, Verdict] = Field(
        description="These judge the neighbours' societal risk from all cargoes, on the kilometre round it."
    )


class Hotspots(JudgedAnswer):
    """This answer lists the worst distinct places of a study, the worst first."""

    by: Ranking
    cargo: str | None = Field(
        None, description="The list is for this cargo alone, and so are its yearly figures unless it is by transport."
    )
    trans_stand_ins: dict[str, str] = Field(default_factory=dict, description=TRANS_STAND_INS)
    modes: list[Mode]
    modes_left_out: list[Mode] = Field(default_factory=list, description="The study has these modes too.")
    hotspots: list[Hotspot]
