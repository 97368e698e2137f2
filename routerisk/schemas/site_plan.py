"""These parts of a site's answer weigh the plan: its worst kilometre, its measures and its smallest setback."""

from typing import Literal

from pydantic import Field

from routerisk.schemas.base import Result
from routerisk.schemas.requests import Mode
from routerisk.schemas.site import GeoJson
from routerisk.schemas.study import FnCurve, Headcount, LineString, Verdict


class CriteriaLine(Result):
    """A risk over a line's `limit` takes the verdict `above`."""

    limit: float
    above: Verdict


class KilometreRisk(Result):
    """This is the societal risk of a kilometre for all its neighbours, with event crowds and without road users."""

    fn_curve: FnCurve
    expected_fatalities_per_year: float
    ratio_to_limit: float | None = Field(description="The curve's highest point against the lowest line for a km")
    verdict: Verdict | None = Field(description="Null if the criteria set no line for a km")


class WorstKilometre(Result):
    """Of the kilometres of a source that pass the site, this one has the highest FN curve once the plan is built."""

    name: str = Field(description="The name of the source")
    town: str = Field(description="Empty if the map names none")
    mode: Mode
    length_m: float = Field(description="Whole segments make it up. The risk of more than a km is scaled down to one")
    distance_m: float = Field(description="From the site")
    segment_id: int | None = Field(description="The study's segment that it lies round; null for a source of your own")
    geometry: LineString
    lines: list[CriteriaLine] = Field(description="F = limit / N^slope for a km, with the slope of the site's criteria")
    people_on_plot: Headcount = Field(description="Those whom the study has on the plot today")
    before: KilometreRisk = Field(description="Today, without the plan")
    after: KilometreRisk = Field(description="With the plan")
    summary: str = Field(description="What the plan adds, in plain words")


class RiskChange(Result):
    """These are changes against the site with no measure, as shares: -0.25 is 25% less. Null is no figure."""

    expected_fatalities: float
    ratio_to_limit: float | None
    highest_individual_risk: float
    individual_risk_at_buildings: float | None
    kilometre_expected_fatalities: float | None
    kilometre_ratio_to_limit: float | None


class MeasureOutcome(Result):
    """This says what a measure, or all of them together, does to a site."""

    kind: str = Field(description='As in the site file, or "all"')
    counted_from: list[str] = Field(description="The sources from which its distance counts")
    assumption: str = Field(description="What it is taken to do, and on whose word")
    not_taken: str | None = Field(description="Why it cannot be taken. The figures are then those without it")
    change: RiskChange
    raises_risk: bool = Field(description="Whether any figure of `change` rises by more than rounding does")
    summary: str = Field(description="Its effect, in plain words")
    extent: GeoJson | None = Field(description="The ground that it clears, builds on or protects; null for rectangles")


class SmallestSetback(Result):
    """This is the smallest setback that makes a site acceptable with no other measure."""

    outcome: Literal["not needed", "found", "none"]
    distance_m: float | None = Field(description="In whole metres from the centre line; null unless one is found")
    also_outdoors: bool = Field(description="Whether nobody may linger outdoors on the strip either")
    counted_from: list[str] = Field(description="The sources from which the distance counts")
    summary: str
    extent: GeoJson | None = Field(description="The ground that it clears; null for rectangles")
