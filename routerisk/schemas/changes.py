"""An authority asks with these requests: for changes to be tried out, or for routes or closures to be recommended."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from routerisk.schemas.base import Request
from routerisk.schemas.requests import MAX_CARGO_CHARS, Mode, Place

MOST_TRIPS = 2000
MOST_CLOSURES = 20
MOST_CHANGES = 50
MOST_SECONDS = 3600
_MOST_CORNERS = 1000


def _as_list(value: object) -> object:
    """Let a single name or number stand for a list of one."""
    if isinstance(value, str | int | float):
        return [value]
    return value


def _as_capital(value: object) -> str:
    return str(value).strip().upper()


_Name = Annotated[str, Field(min_length=1, max_length=MAX_CARGO_CHARS)]
_Names = Annotated[list[_Name], BeforeValidator(_as_list), Field(max_length=200)]

RawObject = dict[str, Any]
"""A JSON object as the user gave it. It is checked later, where an error can name its row or feature."""


class Stretch(Request):
    """A stretch is whole roads, the part of them `between` two points or `at` one, or segments by their ids."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    road: _Names = Field(default_factory=list, description="Refs, names or ids such as way/42")
    between: tuple[Place, Place] | None = None
    at: Place | None = Field(None, description="The one segment nearest to it")
    segments: Annotated[list[int], BeforeValidator(_as_list)] = Field(default_factory=list, max_length=100_000)
    mode: Mode = "road"

    @property
    def names_a_place(self) -> bool:
        """This is true if a road, a point or a segment is given."""
        return bool(self.road or self.at or self.segments)

    @model_validator(mode="after")
    def _one_way_to_name_it(self) -> Self:
        if self.between and (self.at or not self.road):
            raise ValueError("give between with road, and without at")
        if self.segments and (self.road or self.at):
            raise ValueError("give segments alone, without road or at")
        return self


class Close(Stretch):
    """This change closes a stretch to dangerous goods, always or at some hours."""

    cargo: _Names = Field(default_factory=list, description="Else all dangerous goods")
    hours: str | None = Field(None, max_length=200, description="Such as Mo-Fr 07:00-19:00; else always")
    local_access: bool = Field(False, description="Whether a trip may still start or end there")


class Tunnel(Stretch):
    """This change gives the tunnels on a stretch an ADR tunnel category."""

    category: Annotated[Literal["A", "B", "C", "D", "E"], BeforeValidator(_as_capital)]


class Speed(Stretch):
    """This change sets the speed limit on a stretch of road."""

    limit_kph: float = Field(ge=5, le=150)


class AccidentRate(Stretch):
    """This change multiplies the accident rate on a stretch, or sets a new one."""

    factor: float | None = Field(None, ge=0.001, le=1000)
    per_million_km: float | None = Field(None, ge=1e-4, le=50, description="Accidents per million vehicle-km")

    @model_validator(mode="after")
    def _one_figure(self) -> Self:
        if (self.factor is None) == (self.per_million_km is None):
            raise ValueError("give either factor or per_million_km")
        return self


class TransChange(Stretch):
    """This change sets the class of one TRANS criterion on a stretch."""

    criterion: str = Field(max_length=100)
    class_: str = Field(alias="class", max_length=100, description="A letter, or a plain value as a TRANS table takes")


class Grow(Stretch):
    """This change multiplies the transports on a stretch, or adds some. With no road, it holds for all of its mode."""

    cargo: _Names = Field(default_factory=list)
    factor: float | None = Field(None, ge=0, le=1000)
    add_per_year: float | None = Field(None, gt=0, le=1e7, description="Of each cargo named, both directions together")

    @model_validator(mode="after")
    def _one_figure(self) -> Self:
        if (self.factor is None) == (self.add_per_year is None):
            raise ValueError("give either factor or add_per_year")
        if self.add_per_year and not (self.cargo and self.names_a_place):
            raise ValueError("give add_per_year with a road and a cargo")
        return self


class Move(Stretch):
    """This change moves a share of the transports off a stretch."""

    cargo: _Names = Field(default_factory=list)
    share: float = Field(1, gt=0, le=1)
    to: _Names = Field(
        default_factory=list, description="The roads that take it; else it goes round by the fastest legal way"
    )


class NewRoad(Request):
    """This change adds a road."""

    name: str = Field(min_length=1, max_length=200)
    points: list[Place] = Field(min_length=2, max_length=_MOST_CORNERS, description="Its ends join the roads there")
    speed_kph: float = Field(ge=5, le=150)
    kind: Literal["motorway", "trunk", "primary", "secondary", "tertiary", "unclassified"] = "secondary"
    one_way: bool = False


class Plot(Request):
    """A plot is a piece of land, given as a polygon or as a circle."""

    name: str = Field("", max_length=200)
    area: Annotated[list[Place], Field(min_length=3, max_length=_MOST_CORNERS)] | None = None
    at: Place | None = None
    radius_m: float | None = Field(None, ge=1, le=5000)

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if bool(self.area) == bool(self.at) or bool(self.at) != bool(self.radius_m):
            raise ValueError("give either area, as a list of its corners, or at and radius_m")
        return self


class Housing(Plot):
    """This change adds homes on a plot."""

    residents: float = Field(gt=0, le=1e6)


class School(Plot):
    """This change adds a school, or another place with vulnerable people or a crowd, on a plot."""

    people: float = Field(gt=0, le=1e6, description="When it is full")
    kind: Literal["school", "day-care", "hospital", "care-home", "crowd"] = "school"


Change = NewRoad | Housing | School | Speed | AccidentRate | TransChange | Tunnel | Close | Grow | Move
"""Any one change of a what-if."""

CargoChange = Close | Grow | Move
"""A change that can be limited to some cargoes."""


class LabelledChange(NamedTuple):
    """This is a change, with the label that gives its kind and its number among that kind, such as `close 2`.

    Its `field` is its place in a request, such as `changes.close.1`.
    """

    label: str
    change: Change
    field: str


class Changes(Request):
    """These are the changes of a what-if. They are made in the order of these fields."""

    name: str | None = Field(None, max_length=200)
    new_road: list[NewRoad] = Field(default_factory=list)
    housing: list[Housing] = Field(default_factory=list)
    school: list[School] = Field(default_factory=list)
    speed: list[Speed] = Field(default_factory=list)
    accident_rate: list[AccidentRate] = Field(default_factory=list)
    trans: list[TransChange] = Field(default_factory=list)
    tunnel: list[Tunnel] = Field(default_factory=list)
    close: list[Close] = Field(default_factory=list)
    grow: list[Grow] = Field(default_factory=list)
    move: list[Move] = Field(default_factory=list)

    @property
    def in_order(self) -> list[LabelledChange]:
        """These are all the changes with their labels, in the order in which they are made."""
        labelled = []
        for kind, changes in self:
            if isinstance(changes, list):
                for number, change in enumerate(changes, 1):
                    labelled.append(LabelledChange(f"{kind} {number}", change, f"changes.{kind}.{number - 1}"))
        return labelled

    def replaced_by(self, others: list[Change]) -> Self:
        """Return a copy in which each change is replaced by one of its kind. They are given as `in_order` has them."""
        remaining = iter(others)
        by_kind = {kind: [next(remaining) for _ in changes] for kind, changes in self if isinstance(changes, list)}
        return self.model_copy(update=by_kind)

    @model_validator(mode="after")
    def _neither_none_nor_too_many(self) -> Self:
        if not 1 <= len(self.in_order) <= MOST_CHANGES:
            raise ValueError(f'give 1 to {MOST_CHANGES} changes, such as [[close]] with road = "N1"')
        return self


class Question(Request):
    """Every question of an authority may give its own yearly trips, and the districts to report on."""

    trips: Annotated[list[RawObject], Field(min_length=1, max_length=MOST_TRIPS)] | None = Field(
        None, description="Route requests, each with trips_per_year; cargo may stand for load, and trip names it"
    )
    places: dict[str, Place] = Field(
        default_factory=dict, max_length=10 * MOST_TRIPS, description="Names that the trips and the changes may use"
    )
    districts: RawObject | None = Field(None, description="GeoJSON polygons with a name; else a grid is used")
    grid_m: float | None = Field(None, ge=100, le=100_000)


class WhatIfRequest(Question):
    """This request compares a study before and after some changes."""

    changes: Changes
    uncertainty: bool = Field(False, description="Whether to vary the assumed values")
    sure: bool = Field(False, description="Another name for uncertainty")

    @property
    def wants_uncertainty(self) -> bool:
        """This is true if either `uncertainty` or its other name, `sure`, is."""
        return self.uncertainty or self.sure


class RecommendRequest(Question):
    """This request asks for a network of recommended roads for each cargo, or for the best segments to close."""

    closures: int | None = Field(None, ge=0, le=MOST_CLOSURES, description="Choose closures, and not a network")
    protect: _Names = Field(default_factory=list, description="Roads that may not be closed")
    max_detour: float | None = Field(None, ge=1, le=100, description="A multiple of each trip's present time")
    max_district_risk: float | None = Field(None, ge=0, description="Expected fatalities a year")
    max_district_increase: float | None = Field(None, ge=0, description="Expected fatalities a year")
    time_limit_s: float | None = Field(None, gt=0, le=MOST_SECONDS)
