"""The models of acceptance.toml and site.toml: the lines that a risk is judged by, and the numbers for sites."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from routerisk.parameters.base import Entries, Hazard, NonNegative, Number, Table


class Line(Table):
    """A risk over `limit` takes the verdict `above`."""

    limit: NonNegative
    above: Literal["alarp", "intolerable"]


class IndividualCriterion(Table):
    """The lines that an individual risk is judged by."""

    lines: Annotated[Sequence[Line], Field(min_length=1)]


class SocietalCriterion(Table):
    """The lines that an FN curve is judged by, each of which is F = limit / N^slope."""

    from_fatalities: NonNegative = Field(default=1, description="The smallest accident that counts")
    slope: NonNegative
    stretch_m: Annotated[Number, Field(ge=100, le=1000)] = Field(
        default=1000, description="A network is judged on stretches of this length. The limits are for a km even so"
    )
    lines: Annotated[Sequence[Line], Field(min_length=1)]


class CriteriaSet(Table):
    """The acceptance criteria of one country or authority."""

    title: str = Field(default="", description="Its name within a sentence, such as `the Dutch criteria`")
    countries: Sequence[Annotated[str, Field(pattern="^[A-Z]{2}$")]] = Field(
        default=(), description="The ISO 3166 codes of the countries whose studies it judges"
    )
    compared: bool = Field(default=True, description="Whether other studies give its verdicts too, for comparison")
    individual_note: str = Field(default="", description="What its individual line is, if that must be said")
    societal_note: str = Field(default="", description="What its societal line is, if that must be said")
    caveat: str = Field(default="", description="What each answer by it must say, in whole sentences")
    individual: IndividualCriterion
    societal: SocietalCriterion


class ZoneSocietalCriterion(SocietalCriterion):
    """The societal lines of a RIKTSAM zone."""

    per_km: bool = Field(description="Whether the lines are for a km with both sides, and so scale with the site")


class RiktsamZone(Table):
    """The acceptance criteria of one RIKTSAM zone."""

    individual: IndividualCriterion
    societal: ZoneSocietalCriterion | None = None


class WindShares(Table):
    """The shares of the time in which the wind blows towards a site, and along the line."""

    towards: Number
    along: Number


class MeasureEffect(Table):
    """What a protective measure takes off the harm, and from which hazards."""

    effect: Number
    hazards: Sequence[Hazard]


class Sensitivity(Table):
    """The share by which each input is moved to see how much it matters."""

    step: Number


class NearbyLines(Table):
    """Which of a study's lines matter to a site, and which of their kilometres pass it."""

    matters_from_share: Annotated[Number, Field(ge=0, le=1)]
    kilometre_from_share: Annotated[Number, Field(ge=0, le=1)]


class Setback(Table):
    """How much of its ground a setback must leave to a plan."""

    least_room_share: Annotated[Number, Field(gt=0, lt=1)]


class Schools(Table):
    """Who is at a school beside its pupils."""

    staff_per_pupil: NonNegative


class SiteParameters(Table):
    """The content of site.toml."""

    wind: WindShares
    width: Entries[NonNegative] | None = Field(
        default=None, description="In m, by road class and for rail. Without it, a source with no width is a line"
    )
    dangerous_part: Entries[Number] = Field(
        description="By cargo, the share of its class's transports that can do the harm"
    )
    measure: Entries[MeasureEffect]
    sensitivity: Sensitivity
    nearby_lines: NearbyLines
    setback: Setback
    schools: Schools
    floor_uses: Entries[Sequence[str]] = Field(description="By kind of building, other words for its use")
    riktsam: Entries[RiktsamZone]
    land_use: Entries[Sequence[str]] = Field(description="The uses that each RIKTSAM zone allows")
