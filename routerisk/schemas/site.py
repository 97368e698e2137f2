"""These models say what a site file holds. A field that names a file there takes its content over HTTP."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, ValidationError, field_validator, model_validator

from routerisk.schemas.base import Request, explain

SiteMethod = Literal["swedish-sheet", "gis-rectangles", "gis-shapes", "swedish-physics", "rbm2", "biotra"]
UnderOneDeath = Literal["count", "drop"]
Share = Annotated[float, Field(ge=0, le=1)]
LONGEST_DISTANCE_M = 10_000
Metres = Annotated[float, Field(ge=0, le=LONGEST_DISTANCE_M)]
Count = Annotated[float, Field(ge=0, le=1e7)]
GeoJson = dict[str, Any]
FileOrGeoJson = str | GeoJson

BARRIERS = ("ditch", "wall")
"""These measures protect everyone who is beyond their distance from the source."""

MEASURES_THAT_MOVE_PEOPLE = ("setback", "move", "no-lingering")
"""These measures change where the people are, and so can raise the risk."""

_PLAN_FIGURES = ("residents", "dwellings", "pupils", "floor_area_m2")
_HEADCOUNTS = ("people_day", "people_night", "first_row_day", "first_row_night")
_SHARES_ROUNDING = 0.015  # Shares that are printed to two decimals may miss a sum of 1 by this much.


def _given(**fields: object) -> list[str]:
    """Return the names of those fields that have a value."""
    return [name for name, value in fields.items() if value is not None]


class Vti(Request):
    """This names a row of VTI's table, and gives the traffic if the accidents of all vehicles are wanted too."""

    setting: Literal["urban", "rural"]
    speed_kph: float
    road_type: str = "any"
    vehicles_per_day: PositiveFloat | None = None
    dangerous_per_day: NonNegativeFloat | None = Field(None, description="Of all classes; else the transports' sum")


class Banverket(Request):
    """This describes a railway for Banverket's model. The switches and crossings are those within `length_km`."""

    trains_per_day: float = Field(gt=0, le=2000)
    wagons_per_train: float = Field(ge=1, le=200)
    axles_per_wagon: float | None = Field(None, ge=2, le=8)
    track_class: Literal["A", "B", "C"] = "A"
    length_km: PositiveFloat = 1
    switches: int = Field(0, ge=0)
    crossings_with_barriers: int = Field(0, ge=0)
    crossings_with_lights: int = Field(0, ge=0)
    crossings_with_signs: int = Field(0, ge=0)


class Source(Request):
    """A source is a road or a railway. With no rate, `vti` or `banverket`, it takes the rate of its class."""

    name: str = Field(max_length=200)
    mode: Literal["road", "rail"] = "road"
    line: FileOrGeoJson | None = Field(None, description="For a site with `areas`")
    offset_m: float = Field(0, ge=-10_000, le=10_000, description="Added to the distances of a site's rectangles")
    width_m: float | None = Field(
        None, ge=0, le=500, description="Of all its carriageways or tracks, for rbm2; else that of its class"
    )
    road_class: Literal["motorway", "rural", "built-up"] | None = None
    speed_kph: float | None = Field(None, gt=0, le=350, description="Of trains")
    near_switches: bool | None = Field(None, description="Of a railway that takes the rate of its class")
    hot_cold_ratio: dict[str, Annotated[float, Field(ge=0, le=100)]] | None = Field(
        None,
        max_length=50,
        description="Of a railway, by gas: the wagons that a fire bursts for each that an impact does",
    )
    accident_rate_per_vehicle_km: float | None = Field(None, ge=0, le=1e-3)
    single_vehicle_share: Share | None = Field(None, description="Given, the rate counts accidents and not vehicles")
    vti: Vti | None = None
    banverket: Banverket | None = None
    transports_per_year: dict[str, Count] = Field(min_length=1, max_length=50)
    whole_classes: bool = Field(False, description="Only a part of classes 1, 3 and 5 then counts")
    day_share: Share | None = None
    wind_towards: Share | None = None
    wind_along: Share | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        rates = _given(
            accident_rate_per_vehicle_km=self.accident_rate_per_vehicle_km, vti=self.vti, banverket=self.banverket
        )
        if len(rates) > 1:
            raise ValueError(f"give only one of {' and '.join(rates)}")
        of_another_mode = self._fields_of_another_mode()
        if of_another_mode:
            raise ValueError(f'{of_another_mode[0]} does not go with mode = "{self.mode}"; remove it')
        if self.mode == "road" and not (self.road_class or self.vti):
            raise ValueError("give road_class (motorway, rural or built-up), which sets how often a tank leaks")
        if self.mode == "rail" and not self.speed_kph:
            raise ValueError("a railway needs speed_kph, which sets how often a wagon leaks")
        if rates and self.near_switches is not None:
            raise ValueError(f"near_switches does not go with {rates[0]}; remove it")
        if self.single_vehicle_share is not None and self.accident_rate_per_vehicle_km is None:
            raise ValueError("single_vehicle_share goes with accident_rate_per_vehicle_km; give both or neither")
        wind_total = (self.wind_towards or 0) + (self.wind_along or 0)
        if wind_total > 1 + 1e-9:
            raise ValueError(f"wind_towards and wind_along add up to {wind_total:g}; bring them to 1 or less")
        return self

    def _fields_of_another_mode(self) -> list[str]:
        if self.mode == "road":
            return _given(
                banverket=self.banverket,
                speed_kph=self.speed_kph,
                near_switches=self.near_switches,
                hot_cold_ratio=self.hot_cold_ratio,
            )
        return _given(vti=self.vti, road_class=self.road_class, single_vehicle_share=self.single_vehicle_share)


class _Ground(Request):
    """This is the ground of a rectangle, which is centred along a straight line."""

    distance_m: Metres
    depth_m: float = Field(ge=1, le=10_000)
    length_m: float = Field(ge=1, le=20_000)


class PlannedRectangle(_Ground):
    """This rectangle's people follow from a plan's figures. Only the indoor one gives those."""

    residents: Count | None = None
    dwellings: Count | None = None
    pupils: Count | None = None
    floor_area_m2: Count | None = None
    use: str | None = Field(None, max_length=200, description="This is the use of the buildings, such as office.")

    @property
    def figures(self) -> dict[str, float]:
        """These are the figures that it gives, by name."""
        return self.model_dump(include=set(_PLAN_FIGURES), exclude_none=True)


class Rectangle(_Ground):
    """A rectangle of people is centred along a straight line. Its first row is a part of all its people."""

    people_day: Count
    people_night: Count
    first_row_day: Count | None = None
    first_row_night: Count | None = None

    @model_validator(mode="after")
    def _first_row_is_a_part(self) -> Self:
        by_period = (("day", self.first_row_day, self.people_day), ("night", self.first_row_night, self.people_night))
        for period, first_row, people in by_period:
            if first_row is not None and first_row > people:
                raise ValueError(f"first_row_{period} is a part of people_{period}, so give no more than that")
        return self


class Measure(Request):
    """A measure moves people away from the sources, or lowers the lethality of some scenarios."""

    kind: Literal[
        "setback",
        "move",
        "no-lingering",
        "ditch",
        "wall",
        "fire-rated-facades",
        "blast-resistant",
        "ventilation",
        "shelter",
    ]
    name: str | None = Field(None, max_length=200)
    source: str | None = Field(None, description="The source from which distances count; else those that matter")
    distance_m: Metres | None = None
    effect: Share | None = Field(None, description="The share by which lethality falls")
    area: FileOrGeoJson | None = Field(None, description="Of a shelter; else it is all within distance_m")
    scenarios: list[str] | None = Field(None, description="Of a shelter: scenario names, or how they start")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = set(_given(distance_m=self.distance_m, effect=self.effect, area=self.area, scenarios=self.scenarios))
        needed: set[str] = set()
        refused = {"area", "scenarios"}
        if self.kind == "shelter":
            needed = {"effect", "scenarios"}
            refused = set()
        elif self.kind in MEASURES_THAT_MOVE_PEOPLE:
            needed = {"distance_m"}
            refused.add("effect")
        elif self.kind in BARRIERS:
            needed = {"distance_m"}
        if needed - given:
            raise ValueError(f"{self.kind} needs {' and '.join(sorted(needed - given))}")
        if refused & given:
            raise ValueError(f"{self.kind} takes no {min(refused & given)}; remove it")
        return self


class WeatherClass(Request):
    """A weather class is a Pasquill stability and a wind speed, with its share of the time."""

    stability: Literal["A", "B", "C", "D", "E", "F"]
    speed_m_s: float = Field(ge=1, le=30, description="The dispersion model does not hold in calmer air")
    share: Share


class Line(Request):
    """A risk over a line's `limit` takes the verdict `above`."""

    limit: PositiveFloat
    above: Literal["alarp", "intolerable"]


class IndividualLines(Request):
    """These are the lines that an individual risk is judged by."""

    lines: list[Line] = Field(min_length=1, max_length=4)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        verdicts = [line.above for line in sorted(self.lines, key=lambda line: line.limit)]
        if verdicts != sorted(verdicts):
            raise ValueError("the intolerable line lies under the ALARP one; swap their limits")
        return self


class SocietalLines(IndividualLines):
    """These are the lines that an FN curve is judged by. Each is F = limit / N^slope."""

    from_fatalities: float = Field(1, ge=1)
    slope: float = Field(gt=0, le=4)
    per_km: bool = Field(True, description="Whether it is for a km with both sides, and so scales with the site")


class AcceptanceLines(Request):
    """These are acceptance criteria, as a user gives them in place of a named set."""

    individual: IndividualLines
    societal: SocietalLines | None = None


class Site(Request):
    """A site is a planned development: its people, the sources near it, and the measures that are to be tried."""

    name: str = Field("Site", max_length=200)
    method: SiteMethod | None = Field(None, description="The study's if there is one, else rbm2")
    criteria: str | dict[str, Any] = Field(
        "sweden",
        description=(
            "sweden, netherlands, switzerland, united-kingdom, riktsam, or your own lines. "
            "A site in a study that names none takes the study's"
        ),
    )
    land_use: str | None = Field(None, description="Its use, which sets its class of building or its RIKTSAM zone")
    parameters: str | dict[str, dict[str, Any]] | None = Field(None, description="Changes to the model's numbers")
    study: str | bool = Field(False, description="Take the lines, flows and weather from a study; true for this one")
    source: list[Source] = Field(default_factory=list, max_length=20)
    areas: FileOrGeoJson | None = None
    indoor: Rectangle | PlannedRectangle | None = None
    outdoor: Rectangle | PlannedRectangle | None = None
    length_m: PositiveFloat | None = Field(None, description="Along the line, to scale the societal criteria")
    sides: Literal[1, 2] | None = None
    weather: str | list[dict[str, str | float]] | None = Field(None, description="A wind rose, or its rows")
    weather_classes: list[WeatherClass] | None = Field(None, min_length=1, max_length=20)
    people_on_plot: Literal["stay", "leave"] = Field(
        "stay", description="Whether those whom the study has on the areas today are still there after the plan"
    )
    measure: list[Measure] = Field(default_factory=list, max_length=12)
    under_one_death: UnderOneDeath = Field(
        "count",
        description=(
            "An accident that is expected to kill 0.3 people counts on the FN curve as a 30% chance of one death. "
            "To drop it, as some published studies do, understates the risk"
        ),
    )

    @model_validator(mode="before")
    @classmethod
    def _name_faulty_items_by_number(cls, values: Any) -> Any:
        """Word a fault in a source or a measure as in "measure 1, distance_m", since people count from one."""
        if not isinstance(values, dict):
            return values
        for key, model in (("source", Source), ("measure", Measure)):
            items = values.get(key)
            if not isinstance(items, list):
                continue
            for number, item in enumerate(items, 1):
                try:
                    model.model_validate(item)
                except ValidationError as error:
                    raise ValueError(f"{key} {number}, {explain(error)}") from None
        return values

    @field_validator("indoor", "outdoor", mode="before")
    @classmethod
    def _choose_kind_of_rectangle(cls, given: object) -> object:
        """Check a rectangle as the one kind that it is meant to be, so that a fault is not reported for both."""
        if given is None or isinstance(given, _Ground):
            return given
        if not isinstance(given, dict):
            return Rectangle.model_validate(given)
        counts = [key for key in _HEADCOUNTS if key in given]
        figures = [key for key in _PLAN_FIGURES if key in given]
        if counts and figures:
            raise ValueError(f"{counts[0]} does not go with {figures[0]}; keep one of the two")
        if counts:
            return Rectangle.model_validate(given)
        return PlannedRectangle.model_validate(given)

    @model_validator(mode="after")
    def _rectangles_have_people(self) -> Self:
        if isinstance(self.indoor, PlannedRectangle) and not self.indoor.figures:
            raise ValueError(f"indoor: give people_day and people_night, or else one of {', '.join(_PLAN_FIGURES)}")
        if isinstance(self.outdoor, PlannedRectangle):
            if self.outdoor.figures or self.outdoor.use:
                raise ValueError(f"outdoor: {', '.join(_PLAN_FIGURES)} and use belong under indoor")
            if not isinstance(self.indoor, PlannedRectangle):
                raise ValueError("outdoor: give people_day and people_night")
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        is_drawn = self.areas is not None
        has_rectangles = self.indoor is not None or self.outdoor is not None
        names = [source.name for source in self.source]
        if is_drawn == has_rectangles:
            raise ValueError("give the people either as areas, or as the rectangles indoor and outdoor")
        if not (self.source or self.study):
            raise ValueError("give a source, or a study to take the roads from")
        if self.study and not is_drawn:
            raise ValueError("a site in a study needs areas, which say where it lies")
        if self.people_on_plot == "leave" and not self.study:
            raise ValueError("people_on_plot goes with a study, which knows those people; remove it")
        if len(set(names)) < len(names):
            raise ValueError("give each source a name of its own")
        for source in self.source:
            has_line = source.line is not None
            if is_drawn != has_line or (is_drawn and source.offset_m):
                raise ValueError(
                    f'source "{source.name}": beside areas give a line; beside rectangles, only an offset_m'
                )
        if self.weather_classes:
            total = sum(weather_class.share for weather_class in self.weather_classes)
            if abs(total - 1) > _SHARES_ROUNDING:
                raise ValueError(f"the shares of weather_classes add up to {total:g}; make them add up to 1")
        return self
