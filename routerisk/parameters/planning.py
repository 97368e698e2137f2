"""The model of planning.toml: which criteria count, and the zones and classes of building of each country's rules."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from routerisk.parameters.base import Entries, NonNegative, Number, Table

ZonedMode = Literal["road", "rail", "waterway"]


class CriteriaChoice(Table):
    """The criteria set that counts."""

    criteria_set: str = Field(description="The set that the user names. If it is empty, the country picks one")
    default: str = Field(description="The set for a country that has none")


class ZonedRoutes(Table):
    """The lines along which zones are drawn."""

    legal_routes: str = Field(description="The routes along which the zones hold, within a sentence")
    taken: str = Field(default="the main routes", description="The lines that are taken for them, within a sentence")
    kinds: Sequence[str] = Field(description="The kinds of way that are taken for such routes, if they have a flow")
    least_given_transports: NonNegative | None = Field(
        default=None, description="Any other line counts if the user gives it this many transports a year"
    )
    named: Sequence[str] = Field(default=(), description="The routes by name or number, in place of those two rules")


class BuildingClass(Table):
    """A class of building or of land use."""

    title: str
    uses: Sequence[str] = ()
    usual: bool = Field(default=False, description="Whether an area of unknown use is taken to be of this class")
    individual_limit: Annotated[Number, Field(gt=0)] | None = None
    above: Literal["alarp", "intolerable"] = Field(default="intolerable", description="The verdict over that limit")
    rule: str = Field(default="", description="What the limit means for a plan, in whole sentences")


class Zone(Table):
    """All the land within a distance of a route."""

    title: str
    distance_m: Annotated[Number, Field(gt=0, le=5000)]
    modes: Sequence[ZonedMode] = ("road", "rail", "waterway")
    must_show: str = Field(description="What a plan in the zone must show, in whole sentences")
    must_show_for: Entries[str] | None = Field(default=None, description="What it must show too, by class")
    unsuitable: Sequence[str] = Field(default=(), description="The classes that do not belong in the zone")


class PlanningRules(Table):
    """The planning rules that go with one set of criteria."""

    routes: ZonedRoutes
    zones: Entries[Zone]
    classes: Entries[BuildingClass] | None = Field(default=None, description="The most sensitive class comes first")

    @model_validator(mode="after")
    def _classes_exist(self) -> Self:
        known = list(self.classes or ())
        named = []
        for zone in self.zones.values():
            named += [*zone.unsuitable, *(zone.must_show_for or ())]
        for name in named:
            if name not in known:
                raise ValueError(f'"{name}" is not among its classes. Add it there, or correct the name')
        return self


class Planning(Table):
    """The content of planning.toml."""

    choice: CriteriaChoice
    rules: Entries[PlanningRules] = Field(description="By the name of a set in acceptance.toml")
