"""These models describe the planning zones along routes, and the classes of the buildings in them."""

from pydantic import Field

from routerisk.schemas.base import Request, Result
from routerisk.schemas.criteria import JudgedAnswer, Verdict
from routerisk.schemas.requests import Mode


class ZoneRule(Result):
    """A zone is all the land within a distance of a route's edge, so a wide zone holds the narrower ones."""

    name: str
    distance_m: float
    must_show: str = Field(description="This says in whole sentences what a plan in the zone must show.")
    routes: list[str] = Field(description="The zone lies along these routes.")


class SiteZone(ZoneRule):
    """This is a planning zone as it bears on a site, before any measure."""

    share_of_site: float = Field(description="This share of the ground with people on it lies in the zone.")
    unsuitable: list[str] = Field(description="These areas of the site reach into it with a use that does not belong.")


class ClassedArea(Result):
    """This is one area of a site, with its class of building or of land use, before any measure."""

    name: str
    building_class: str
    class_title: str = Field(description="This is the class in words, such as `very vulnerable`.")
    reason: str = Field(description="This says why the area has that class.")
    zone: str | None = Field(description="This is the narrowest zone that it reaches into.")
    individual_risk_per_year: float | None = Field(None, description="This is its highest, if its class has a limit.")
    limit_per_year: float | None = Field(description="This is null if the class has no limit of its own.")
    verdict: Verdict | None = Field(None, description="This is the verdict by that limit.")
    rule: str = Field(description="This says what the limit means for a plan.")


class ZonesRequest(Request):
    """This request asks for the planning zones along a study's routes."""

    mode: Mode | None = Field(None, description="The default is all modes.")


class NetworkZone(ZoneRule):
    """This is a planning zone along a whole network."""

    area_km2: float
    places: dict[str, int] = Field(description="These are the numbers of vulnerable places in it, by class.")


class ZonedPlace(Result):
    """This is a vulnerable place whose middle lies in a planning zone, or whose risk is over its class's limit."""

    name: str
    kind: str
    town: str
    lat: float
    lon: float
    building_class: str | None
    class_title: str | None = None
    zone: str | None = Field(None, description="This is the narrowest zone that it lies in.")
    route: str | None = Field(None, description="That zone lies along this route.")
    distance_m: float | None = Field(None, description="This is its distance from that route's edge.")
    individual_risk_per_year: float = Field(description="This is the risk from all modes together.")
    verdict: Verdict | None = Field(None, description="This is by its class's limit, if that has one.")


class PlanningZones(JudgedAnswer):
    """This answer gives the planning zones along a study's routes, and the vulnerable places in them."""

    zones: list[NetworkZone] = Field(description="The narrowest comes first.")
    places: list[ZonedPlace] = Field(description="The nearest to a route comes first.")
