"""These are the answers about a site, a method's effect distances, and the published cases."""

from pathlib import Path
from typing import Literal

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from routerisk.schemas.base import Answer, Result
from routerisk.schemas.changes import RawObject
from routerisk.schemas.criteria import JudgedAnswer
from routerisk.schemas.requests import Mode
from routerisk.schemas.site import GeoJson, UnderOneDeath
from routerisk.schemas.site_plan import CriteriaLine as CriteriaLine
from routerisk.schemas.site_plan import MeasureOutcome, SmallestSetback, WorstKilometre
from routerisk.schemas.study import FnCurve, Headcount, InputFile, Verdict
from routerisk.schemas.zones import ClassedArea, SiteZone

Period = Literal["day", "night"]
FigureStatus = Literal["agrees", "known difference", "fails"]


class ScenarioRow(Result):
    """This sums up the accidents of one scenario on one source in one period."""

    source: str
    scenario: str
    cargo: str
    period: Period
    weather: str | None
    factors: dict[str, float] = Field(description="What the frequency and the fatalities are made of")
    frequency_per_year: float = Field(description="On a drawn or footprint site: of the accidents that reach anyone")
    fatalities: float = Field(description="Of the worst accident")
    expected_fatalities_per_year: float


class SiteIndividualRisk(Result):
    """This is the individual risk on a site, and along a profile that runs from a source through it."""

    measured_from: str = Field(description="The source from which the distances run, through the site")
    distance_m: list[float]
    per_year: list[float]
    by_scenario: dict[str, list[float]]
    site_from_m: float = Field(description="Where the site lies along the profile")
    site_to_m: float
    acceptable_beyond_m: float | None = Field(description="Null if the risk never falls under the lowest limit")
    highest_per_year: float = Field(description="Where the site has people")
    highest_at_buildings_per_year: float | None
    verdict: Verdict


class Driver(Result):
    """A driver is a scenario, with its part in the societal risk."""

    scenario: str
    share: float = Field(description="Of the expected fatalities")
    share_at_worst_point: float = Field(description="Of F, where the curve stands highest against the criteria")


class SiteSocietalRisk(Result):
    """This is the societal risk of a site's own people."""

    fn_curve: FnCurve
    expected_fatalities_per_year: float
    ratio_to_limit: float | None = Field(description="The curve's highest point against the lowest line")
    drivers: list[Driver]
    verdict: Verdict | None = Field(description="Null if the criteria set no societal line")


class Finding(Result):
    """A finding gives the site's risks and the verdict on them, with some measures taken or with none."""

    name: str
    verdict: Verdict = Field(description="The worst of the individual, the societal and the worst kilometre's")
    individual_risk: SiteIndividualRisk
    societal_risk: SiteSocietalRisk
    worst_kilometre: WorstKilometre | None = Field(
        default=None, description="For a site in a study. A source has its own if it matters to the site"
    )
    measure: MeasureOutcome | None = Field(default=None, description="In `measures` and `with_measures` only")


class SourceFinding(Finding):
    """This is the finding for one source alone, with the frequencies behind its accident rate."""

    mode: Mode = "road"
    frequencies: dict[str, float]


class Variation(Result):
    """A variation says what one change to the inputs does to the risks."""

    input: str
    change: float = Field(description="As a share: 0.25 is 25% more")
    expected_fatalities_change: float
    individual_risk_change: float
    individual_verdict: Verdict
    societal_verdict: Verdict | None
    flips: bool = Field(description="Whether either verdict differs from the unchanged site's")


class Sensitivity(Result):
    """The sensitivity says how far the result hangs on each input, for the site with all its measures."""

    more_of_both: Variation = Field(description="More transports and more people at once")
    ranking: list[Variation] = Field(description="One input at a time; the one that moves the fatalities most first")
    summary: str


class AppliedCriteria(Result):
    """These are the acceptance criteria as they were applied to this site."""

    name: str
    individual: list[CriteriaLine]
    societal: list[CriteriaLine] = Field(description="F = limit / N^slope, scaled to this site")
    slope: float | None
    from_fatalities: float | None
    scale: float = Field(description="The site's km of line, halved for one side; 1 if the lines are not scaled")
    length_m: float
    sides: int
    under_one_death: UnderOneDeath = Field(
        description="Whether an accident that is expected to kill less than one person is on the FN curve"
    )


class SiteAssessment(Finding, JudgedAnswer):
    """This is the answer about a site. Its own figures are those of all sources together, before any measure."""

    method: str
    criteria: AppliedCriteria
    zones: list[SiteZone] = Field(default_factory=list, description="The planning zones, the narrowest first")
    classes: list[ClassedArea] = Field(default_factory=list, description="Each area's class of building")
    people: Headcount
    scenarios: list[ScenarioRow]
    sources: list[SourceFinding]
    measures: list[Finding] = Field(description="Each measure alone")
    with_measures: Finding | None = Field(description="All of them together")
    smallest_setback: SmallestSetback | None = None
    sensitivity: Sensitivity
    inputs: dict[str, InputFile] = Field(default_factory=dict, description="The files that it rests on, by role")
    map: GeoJson | None = Field(description="GeoJSON of the areas, sources and contours; null for rectangles")

    # A report needs the site's study and its own numbers. Answers do not show them.
    is_in_study: SkipJsonSchema[bool] = Field(False, exclude=True, repr=False)
    study_folder: SkipJsonSchema[Path | None] = Field(None, exclude=True, repr=False)
    own_parameters: SkipJsonSchema[dict[str, RawObject]] = Field(default_factory=dict, exclude=True, repr=False)


class EffectDistances(Result):
    """These are the distances to which one scenario kills in one weather class."""

    scenario: str
    cargo: str
    weather_class: str
    probability: float = Field(description="Per release, in any weather")
    certain_m: float = Field(description="How far downwind 99% die, outdoors or indoors")
    half_m: float
    one_percent_m: float


class Effects(Answer):
    """This is the answer about how far a method's scenarios kill."""

    method: str
    effects: list[EffectDistances]


class Figure(Result):
    """This sets one published figure beside the computed one."""

    case: str
    figure: str
    published: float
    computed: float
    tolerance: float
    status: FigureStatus
    reason: str | None
    source: str


class Verification(Answer):
    """This is the answer about whether the published cases are reproduced."""

    passed: bool
    figures: list[Figure]
