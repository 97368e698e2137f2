"""These models are the requests about routes and places. Every interface builds them, and the engine takes them."""

import re
from base64 import b64decode
from datetime import datetime
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import AfterValidator, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from routerisk.schemas.base import Request
from routerisk.schemas.degrees import read_degrees

Objective = Literal[
    "recommended",
    "risk",
    "fastest",
    "shortest",
    "trans",
    "probability",
    "exposure",
    "worst-case",
    "cvar",
    "environment",
]
Carriage = Literal["tank", "bulk", "packages"]
Ranking = Literal["qra", "transport", "trans", "environment"]
Mode = Literal["road", "rail", "waterway", "pipeline"]
MODES: tuple[Mode, ...] = get_args(Mode)
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
CEMT_CLASSES = ("0", "I", "II", "III", "IV", "Va", "Vb", "VIa", "VIb", "VIc", "VII")
TUNNEL_CODES = ("B", "C", "D", "E", "B/D", "B/E", "C/D", "C/E", "D/E", "B1000C", "C5000D", "(-)")
FIRST_YEAR = 1970
LAST_YEAR = 2200
MAX_CARGO_CHARS = 600
MAX_STOPS = 20
MAX_ALTERNATIVES = 5
MAX_UNCERTAIN_HOTSPOTS = 50
MAX_TRIPS = 10_000
MAX_TRACKS = 10_000
MAX_TRACK_POINTS = 100_000

_PAIR_WITH_DECIMAL_COMMAS = re.compile(r"\(?\s*([+-]?\d+,\d+)\s*[;, ]\s*([+-]?\d+,\d+)\s*\)?")
_PAIR_WITH_SPACE = re.compile(r"[+-]?\d+\.\d+\s+[+-]?\d+\.\d+")
_COORDINATE_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_DECIMAL_PART = re.compile(r"(^|[,;(])\s*[+-]?\d+\.\d+")
_THOUSANDS_OR_DECIMALS = re.compile(r"([1-9]\d{0,2})[.,](\d{3})")
_WORD = re.compile(r"[^\W\d_]{2}")
_TIME_OF_DAY = re.compile(r"\d[T ]\d\d:\d\d")


def refuse_doubtful_thousands(text: str) -> None:
    """Raise a ValueError for a typed number such as 1.500, whose mark may group thousands or start decimals."""
    parts = _THOUSANDS_OR_DECIMALS.fullmatch(text.strip())
    if parts:
        whole = parts[1] + parts[2]
        decimal = f"{parts[1]}.{parts[2]}"
        raise ValueError(f'"{text}" could be {whole} or {decimal}; write {whole} for the first, or {decimal}0')


def cemt_class(text: str) -> str | None:
    """Return the CEMT class that a text names in any spelling, or None. V and VI stand for Va and VIa."""
    bare = re.sub(r"cemt|class|\s", "", text.lower())
    for name in CEMT_CLASSES:
        if name.lower() in (bare, f"{bare}a"):
            return name
    return None


def _barge_class(text: str) -> str:
    name = cemt_class(text)
    if name is None or name == "0":
        raise ValueError(f'"{text:.20}" is no CEMT class of a barge; give one of {", ".join(CEMT_CLASSES[1:])}')
    return name


BargeClass = Annotated[str, AfterValidator(_barge_class), Field(description="A barge's CEMT class is I to VII.")]


def _split_coordinates(text: str) -> list[str] | None:
    """Return the numbers in a text such as "52.55,5.91" or "52,55; 5,91", or None if it holds no coordinates."""
    point = read_degrees(text)
    if point:
        return [str(round(degrees, 9)) for degrees in point]
    pair = _PAIR_WITH_DECIMAL_COMMAS.fullmatch(text.strip())
    if pair:
        return [number.replace(",", ".") for number in pair.groups()]
    if _WORD.search(text) and not _DECIMAL_PART.search(text):
        return None
    if "," in text or ";" in text or _PAIR_WITH_SPACE.fullmatch(text.strip()):
        return _COORDINATE_SEPARATOR.split(text.strip(" ()"))
    return None


class Place(Request):
    """A place is a point, the id of a node where roads meet or end, or a name. It is also read from a text or a pair.

    A text that holds no coordinates is a node's id if the network has such a node, and otherwise a name.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    lat: Latitude | None = None
    lon: Longitude | None = None
    node: str | None = None
    name: str | None = Field(
        None,
        max_length=200,
        description="Alone, this is a street, an address, a town or a business. Else it names the point or node.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_shorthand(cls, value: Any) -> Any:
        if isinstance(value, str):
            coordinates = _split_coordinates(value)
            if coordinates is None:
                return {"node": value.strip().removeprefix("node/")}
            value = coordinates
        if isinstance(value, tuple | list):
            if len(value) != 2:
                raise ValueError("give a latitude and a longitude, as in 52.55,5.91")
            return {"lat": value[0], "lon": value[1]}
        return value

    @model_validator(mode="after")
    def _require_one_form(self) -> Self:
        is_point = self.lat is not None and self.lon is not None and not self.node
        is_node = self.lat is None and self.lon is None and bool(self.node)
        is_name = self.lat is None and self.lon is None and bool(self.name)
        if not (is_point or is_node or is_name):
            raise ValueError("give either lat and lon, or node, or name")
        return self

    def __str__(self) -> str:
        if self.name:
            return self.name
        if self.node:
            return f"node {self.node}"
        return f"{self.lat},{self.lon}"


class LoadItem(Request):
    """This is one kind of goods on the vehicle. What is left out is taken at its strictest."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    cargo: str = Field(
        max_length=MAX_CARGO_CHARS,
        description="Give a transport document's line, a UN number, a cargo name, an ADR class or an RBM II category.",
    )
    carriage: Carriage | None = None
    tunnel_code: str | None = Field(None, description=f"The code is one of {', '.join(TUNNEL_CODES)}.")
    net_explosive_kg: float | None = Field(None, ge=0, le=100_000)
    water_polluting: bool | None = None
    quantity_kg_or_l: float | None = Field(
        None, gt=0, le=1e6, description="In packages, this quantity may prove a small load (ADR 1.1.3.6)."
    )
    limited_quantity_kg: float | None = Field(
        None, gt=0, le=1e6, description="The goods are all packed in limited quantities (ADR 3.4), of this gross mass."
    )
    empty_uncleaned: bool | None = Field(None, description="Only the residue of these goods is on board.")

    @field_validator("net_explosive_kg", "quantity_kg_or_l", "limited_quantity_kg", mode="before")
    @classmethod
    def _refuse_doubtful_mass(cls, mass: object) -> object:
        if isinstance(mass, str):
            refuse_doubtful_thousands(mass)
        return mass

    @field_validator("tunnel_code")
    @classmethod
    def _normalise_tunnel_code(cls, code: str | None) -> str | None:
        if code is None:
            return None
        bare = code.upper().replace(" ", "").strip("()")
        if bare in ("-", "–", "—"):
            return "(-)"
        if bare not in TUNNEL_CODES:
            raise ValueError(f'"{code}" is no tunnel code; give one of {", ".join(TUNNEL_CODES)}')
        return bare


class Vehicle(Request):
    """What is left out of a vehicle is that of a 40 t tanker. A train takes only a speed, and a barge also a class."""

    weight_t: float | None = Field(None, gt=0, le=200)
    rated_weight_t: float | None = Field(None, gt=0, le=200)
    axle_load_t: float | None = Field(None, gt=0, le=30)
    height_m: float | None = Field(None, gt=0, le=8)
    width_m: float | None = Field(None, gt=0, le=8)
    length_m: float | None = Field(None, gt=0, le=60)
    max_speed_kph: float | None = Field(None, ge=5, le=150)
    cemt_class: BargeClass | None = None
    axles: int | None = Field(None, ge=2, le=20, description="This counts the trailer's axles too.")
    trailer: bool | None = Field(None, description="This says whether the lorry draws a trailer or a semi-trailer.")


def _parse_date_and_time(text: str) -> datetime | None:
    """Return the moment in an ISO 8601 text, or None if the text is faulty or has no time of day."""
    if not _TIME_OF_DAY.search(text):
        return None
    try:
        return datetime.fromisoformat(text.strip())
    except ValueError:
        return None


class Transport(Request):
    """A transport says what travels and when, and what makes one route better than another."""

    load: list[LoadItem] = Field(min_length=1, max_length=20)
    vehicle: Vehicle = Field(default_factory=Vehicle)
    depart: datetime | None = Field(
        None, description="Give the local time on the road. One with an offset is converted."
    )
    objective: Objective = "recommended"
    max_detour: float | None = Field(
        None, ge=1, le=100, description="A route may take at most this multiple of the fastest legal route's time."
    )
    confidence: float | None = Field(None, gt=0, lt=1, description="This is the confidence level of CVaR.")

    @field_validator("depart", mode="before")
    @classmethod
    def _require_date_and_time(cls, value: Any) -> datetime | None:
        if value is None:
            return None
        moment = _parse_date_and_time(value) if isinstance(value, str) else value
        if not isinstance(moment, datetime) or not FIRST_YEAR <= moment.year <= LAST_YEAR:
            raise ValueError(f'"{value}" cannot be used; give a local date and time, as 2027-03-01T10:00')
        return moment


class Role(NamedTuple):
    """A role is the part that a place plays in a trip: its field in the request, and its name in messages."""

    field: str
    name: str


class RouteRequest(Transport):
    """This request asks for the best legal route between two places."""

    start: Place = Field(alias="from")
    end: Place = Field(alias="to")
    mode: Mode = "road"
    via: list[Place] = Field(
        default_factory=list, max_length=MAX_STOPS, description="The route calls at these stops, in order."
    )
    alternatives: int = Field(
        0, ge=0, le=MAX_ALTERNATIVES, description="At most this many routes are given besides the best."
    )
    ferries: bool = Field(False, description="If true, a lorry may take ferries. The risk on board is not assessed.")

    @model_validator(mode="after")
    def _require_lorry_for_ferries(self) -> Self:
        if self.ferries and self.mode != "road":
            raise ValueError("ferries: only a lorry can take one. Go by road, or leave it out")
        return self

    @property
    def roles(self) -> list[Role]:
        """These are the roles of the start, the stops and the end, in order."""
        stops = [Role(f"via.{index}", f"via {index + 1}") for index in range(len(self.via))]
        return [Role("from", "from"), *stops, Role("to", "to")]


class CompareRequest(Request):
    """This request asks how a yearly tonnage fares by road, by rail and by water."""

    start: Place = Field(alias="from")
    end: Place = Field(alias="to")
    cargo: LoadItem
    tonnes_per_year: float = Field(gt=0, le=1e9)
    cemt_class: BargeClass | None = None
    terminals: dict[Literal["rail", "waterway"], tuple[Place, Place]] = Field(
        default_factory=dict,
        description="The load leaves the road and rejoins it at these places. The default is the nearest that serve.",
    )

    @field_validator("cargo", mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        if isinstance(value, str | int | float):
            return {"cargo": value}
        return value


def _without_height(point: object) -> object:
    if isinstance(point, list | tuple) and len(point) in (3, 4):
        return point[:2]
    return point


def _within_the_calendar(moment: datetime) -> datetime:
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"give a time between the years {FIRST_YEAR} and {LAST_YEAR}")
    return moment


TrackTime = Annotated[datetime, AfterValidator(_within_the_calendar)]


class Track(Request):
    """A track is a line that was driven or planned, as [longitude, latitude] points. Heights are ignored."""

    name: str = Field("track", max_length=200)
    coordinates: list[tuple[Longitude, Latitude]] = Field(min_length=2, max_length=MAX_TRACK_POINTS)
    times: tuple[TrackTime, TrackTime] | None = Field(
        None, description="It started and ended at these times. A timed ban applies if it holds at any time between."
    )
    point_times: list[TrackTime | None] | None = Field(
        None, description="This is the time of each point, by which the track is split into trips at its stops."
    )
    vehicle: str | None = Field(None, max_length=200, description="The trips are summed up under this name.")

    @model_validator(mode="after")
    def _require_a_time_for_each_point(self) -> Self:
        if self.point_times is not None and len(self.point_times) != len(self.coordinates):
            raise ValueError(f"point_times: give one for each of the {len(self.coordinates)} points, or leave it out")
        return self

    @field_validator("coordinates", mode="before")
    @classmethod
    def _drop_heights(cls, points: Any) -> Any:
        if isinstance(points, list):
            return [_without_height(point) for point in points]
        return points


class SentFile(Request):
    """This is a file of tracks: GPX, KML, KMZ, TCX, GeoJSON or a telematics table. It may be zipped."""

    name: str = Field(min_length=1, max_length=200)
    base64: str = Field(description="These are the file's bytes, in Base64.")

    @field_validator("base64")
    @classmethod
    def _require_base64(cls, text: str) -> str:
        text = "".join(text.split())
        try:
            b64decode(text, validate=True)
        except ValueError:
            raise ValueError("give the file's bytes in Base64") from None
        return text

    @property
    def data(self) -> bytes:
        """These are the file's bytes."""
        return b64decode(self.base64)


class ScoreRequest(Transport):
    """This request scores a haulier's own routes. `objective` chooses the legal route that is shown beside each."""

    tracks: list[Track] = Field(max_length=MAX_TRACKS, description="This may be empty if files are given.")
    files: list[SentFile] = Field(default_factory=list, max_length=MAX_TRACKS)


class BatchRequest(Request):
    """This request asks for the routes of many trips."""

    # The trips stay raw JSON here, since each is validated when its turn comes.
    trips: list[dict[str, Any]] = Field(
        min_length=1, max_length=MAX_TRIPS, description="Each trip is a route request. A faulty one fails alone."
    )


class HotspotsRequest(Request):
    """This request asks for the worst distinct places of a study."""

    top: int = Field(10, ge=1, le=1000)
    by: Ranking = "qra"
    mode: Mode | None = Field(
        None, description="The default is all modes or, in a ranking by transport, the study's first."
    )
    cargo: str | None = Field(
        None,
        max_length=MAX_CARGO_CHARS,
        description="The list is for this cargo alone. The default is all cargoes or, by transport, flammable-gas.",
    )
    uncertainty: bool = Field(
        False, description="If true, each place says how often it stays on the list as the assumed values vary."
    )
    sure: bool = Field(False, validate_default=True, description="This is another name for uncertainty.")

    @field_validator("sure")
    @classmethod
    def _follow_uncertainty(cls, sure: bool, info: ValidationInfo) -> bool:
        """Make `sure` true if either name was given, so that the engine need read only that."""
        return sure or bool(info.data.get("uncertainty"))

    @model_validator(mode="after")
    def _require_fitting_ranking(self) -> Self:
        can_vary = self.by in ("qra", "transport") and self.top <= MAX_UNCERTAIN_HOTSPOTS
        if self.sure and not can_vary:
            field = "uncertainty" if self.uncertainty else "sure"
            raise ValueError(
                f"{field}: it needs a ranking by qra or by transport, of at most {MAX_UNCERTAIN_HOTSPOTS} places"
            )
        return self


class TransMode(Request):
    """This request names the mode whose TRANS criteria apply to a file of segments."""

    mode: Mode


class TransRequest(TransMode):
    """This request grades segments by TRANS, with no map."""

    segments: list[dict[str, str | float | bool | None]] = Field(
        min_length=1, max_length=MAX_TRIPS, description="These are the rows of a table of segments."
    )


class EffectsRequest(Request):
    """This request asks how far the scenarios of a consequence method kill."""

    method: str = "rbm2"
    scenario: str | None = Field(None, description="Give a cargo, or how the scenarios' names start.")
    mode: Mode = "road"


class ProfileRequest(Request):
    """This request says what a segment's profile shows, besides the cargoes that the study's build scored."""

    cargo: str | None = Field(None, max_length=100, description="The profile also shows one transport of this cargo.")


class InspectRequest(ProfileRequest):
    """This request asks for the individual risk at a point, and for the nearest segment's profile."""

    lat: Latitude
    lon: Longitude
    mode: Mode | None = Field(None, description="The default is all modes.")


class ExportRequest(Request):
    """This request says which of a study's results to export, and in which coordinate system."""

    layer: str | None = Field(None, description="It is segments, contours, hotspots, people, places, zones or nature.")
    mode: Mode | None = None
    crs: str | None = Field(
        None, max_length=40, pattern=r"^(\w+:)?\w+$", description="Give a coordinate system, such as EPSG:28992."
    )
