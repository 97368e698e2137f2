"""These models are the requests and answers that a map application needs."""

from typing import Literal, Self

from pydantic import Field, model_validator

from routerisk.schemas.base import Answer, Request, Result
from routerisk.schemas.criteria import JudgedBy
from routerisk.schemas.requests import MAX_CARGO_CHARS, Mode
from routerisk.schemas.site import AcceptanceLines
from routerisk.schemas.study import TRANS_STAND_INS, Areas, Lines

TileLayer = Literal[
    "water", "buildings", "lines", "names", "qra", "trans", "environment", "contours",
    "people-day", "people-night", "places", "nature", "bans", "zones", "towns", "labels",
]  # fmt: skip
MAX_ZOOM = 18


class TileAddress(Request):
    """An address names one tile of a layer, in the usual pyramid of Web Mercator tiles."""

    layer: TileLayer
    z: int = Field(ge=0, le=MAX_ZOOM)
    x: int = Field(ge=0)
    y: int = Field(ge=0)

    @model_validator(mode="after")
    def _require_tile_in_pyramid(self) -> Self:
        tiles_across = 2**self.z
        if max(self.x, self.y) >= tiles_across:
            raise ValueError(f"at zoom {self.z}, x and y are under {tiles_across}")
        return self


class TileFilter(Request):
    """A filter narrows what a tile shows to one mode or one cargo."""

    mode: Mode | None = None
    cargo: str | None = Field(
        None, max_length=MAX_CARGO_CHARS, description="The cargo acts on the layers qra, trans, environment and bans."
    )


class TileRequest(TileAddress, TileFilter):
    """This request asks for one vector tile."""


class SearchRequest(Request):
    """This request looks for streets, other lines, addresses, towns, named sites and coordinates."""

    text: str = Field(
        min_length=1,
        max_length=200,
        description="Give a part of a name, with a house number or a town if you like, or give coordinates.",
    )


class Found(Result):
    """This is something on the map that matches a search."""

    name: str
    kind: str = Field(
        description="This is a line's mode, a vulnerable place's kind, or one of town, address, postcode, business, "
        "coordinates and street. That last is a street which only addresses name."
    )
    town: str | None = Field(None, description="It lies in or near this town. For a town, this is the nearest other.")
    text: str = Field("", description="Give this as a place in a request, and it stands for this match alone.")
    is_exact: bool = Field(False, description="This is true if the search's whole text names it.")
    lat: float
    lon: float
    bounds: list[float] = Field(description="The bounds are west, south, east and north, in degrees.")
    geometry: Lines | None = Field(None, description="A line's course is simplified, and is for drawing only.")


class Matches(Answer):
    """This answer lists what a search found."""

    matches: list[Found]


class FootprintRequest(Request):
    """This request asks where one accident scenario kills."""

    scenario: str = Field(max_length=100)
    cargo: str | None = Field(None, max_length=100, description="Name the cargo if several have that scenario.")
    weather_class: str | None = Field(
        None, max_length=20, description="The default is the class that sets a cargo's reach."
    )
    wind_from_deg: float | None = Field(None, ge=0, le=360, description="The default is the commonest direction.")


class LethalZone(Result):
    """This is the area in which a scenario reaches a given lethality."""

    lethality: float = Field(description="At least this share of unprotected people die in the zone.")
    reach_m: float
    geometry: Areas | None


class ScenarioFootprint(Answer):
    """This answer shows where one scenario kills, in one weather class and one wind."""

    scenario: str
    cargo: str
    probability: float = Field(description="This is the scenario's probability per release, in any weather.")
    weather_class: str
    wind_from_deg: float
    zones: list[LethalZone] = Field(description="The widest zone comes first.")


class ZoneChoice(Result):
    """This is one of the planning zones that a map's key explains."""

    name: str
    distance_m: float


class Choices(Result):
    """These are the choices that a form may offer, and the acceptance lines to draw on a plot."""

    cargoes: list[str]
    substances: dict[str, str] = Field(default_factory=dict, description="Each cargo stands for this substance.")
    trans_stand_ins: dict[str, str] = Field(default_factory=dict, description=TRANS_STAND_INS)
    un_numbers: dict[str, str]
    vehicle: dict[str, float] = Field(description="These values are taken unless a request gives others.")
    weather_classes: list[str]
    scenarios: dict[Mode, list[list[str]]] = Field(
        description="Each mode has a list of [cargo, scenario] pairs, for the cargoes that the build scored."
    )
    trans_criteria: dict[str, dict[str, dict[str, str]]] = Field(
        default_factory=dict, description="By mode and TRANS criterion, this says what each class means."
    )
    site_uses: list[str] = Field(default_factory=list, description="A site's floor area may have these uses.")
    acceptance: dict[str, AcceptanceLines]
    judged_by: JudgedBy | None = Field(None, description="These criteria count. It is null for a link table.")
    planning_zones: list[ZoneChoice] = Field(default_factory=list, description="The narrowest comes first.")
