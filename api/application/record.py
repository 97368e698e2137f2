"""A study's record holds all that its user has given. The study.toml and the tables of edits are written from it."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator

from routerisk.io.table_choices import Encoding, RoadChoice
from routerisk.regulations.countries import country_code
from routerisk.schemas.base import Request

from .roles import Role

RECORD_FORMAT = 1

Title = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=120, pattern=r"^[^\x00-\x1f\x7f]*$")
]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=300, pattern=r"^[^\x00-\x1f\x7f]*$")]
Country = Annotated[str, AfterValidator(country_code)]
Residents = Annotated[int, Field(ge=1, le=10**9)]
Crs = Annotated[str, Field(max_length=40, pattern=r"^([A-Za-z]+:)?\w+$")]
Share = Annotated[float, Field(ge=0, le=1)]
CellSize = Annotated[float, Field(gt=0, le=100_000)]
EditedMode = Literal["road", "rail", "waterway"]


class Choices(Request):
    """These are the user's choices on how one file is read."""

    columns: dict[str, str] = Field(
        default_factory=dict, description="By heading, what its column is read as. If that is empty, it is left out."
    )
    roads: dict[str, RoadChoice] = Field(default_factory=dict, description="By the file's text, the road meant.")
    values: dict[str, dict[str, str]] = Field(
        default_factory=dict, description="For your own roads: by what a column is read as, the meaning of each code."
    )
    encoding: Encoding | None = None
    layer: Text | None = None
    crs: Crs | None = None
    no_data: list[float] | None = None
    cell_m: CellSize | None = None
    heavy_share: Share | None = None
    dangerous_share: Share | None = None


class KeptFile(Request):
    """This is an uploaded file, as it is kept."""

    name: str = Field(pattern=r"^[^./\\][^/\\]*$")
    sha256: str = Field(pattern=r"^[0-9a-f]{64}$")
    size_bytes: int
    choices: Choices = Field(default_factory=Choices)


class RoadEdit(Request):
    """An edit sets one thing on one road: the flow of a cargo, a ban, or an accident rate."""

    road: Text = Field(min_length=1, description="This is a way's id, such as way/42, or a name or a ref.")
    mode: EditedMode = "road"
    cargo: Text | None = None
    transports_per_year: float | None = Field(None, ge=0, le=1e7, description="This counts both directions together.")
    ban: Text | None = Field(None, description="This is any ban of the table of local knowledge.")
    ban_hours: Text | None = None
    accident_rate_per_million_km: float | None = None
    note: Text = ""

    @model_validator(mode="after")
    def _sets_one_thing(self) -> Self:
        if bool(self.cargo) != (self.transports_per_year is not None):
            raise ValueError("a flow needs both its cargo and its transports a year")
        if self.ban_hours and not self.ban:
            raise ValueError("there are hours and no ban")
        given = [bool(self.cargo), bool(self.ban), self.accident_rate_per_million_km is not None]
        if sum(given) != 1:
            raise ValueError("give one of a flow, a ban and an accident rate")
        return self


class Record(Request):
    """This is all that the user has given for one study."""

    format: int = RECORD_FORMAT
    title: Title
    place: Text | None = None
    country: Country | None = None
    residents: Residents | None = None
    method: str | None = None
    criteria_set: str | None = None
    rates: str | None = Field(None, pattern=r"^[\w -]+$")
    credit: str | None = None
    files: dict[Role, KeptFile] = Field(default_factory=dict)
    edits: dict[str, RoadEdit] = Field(default_factory=dict, description="These are the edits, by their ids.")

    @property
    def has_network(self) -> bool:
        """Whether there is a map, a file of roads or a place to build from."""
        return bool(self.place) or "map" in self.files or "roads" in self.files

    def with_file(self, role: Role, file: KeptFile | None) -> "Record":
        """Return the record with a role's file replaced, or without one."""
        files = {other: kept for other, kept in self.files.items() if other != role}
        if file:
            files[role] = file
        return self.model_copy(update={"files": files})
