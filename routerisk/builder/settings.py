"""The settings of a build come from a source and some options, or from a study.toml."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from routerisk.errors import InputError
from routerisk.io import gis, sheets
from routerisk.io.numerals import read_headcount
from routerisk.io.table_choices import Encoding, choices_file
from routerisk.io.text import read_toml, sha256
from routerisk.io.wkt_tables import holds_wkt
from routerisk.parameters.notes import RawTable
from routerisk.regulations.countries import country_code
from routerisk.schemas.base import Request
from routerisk.schemas.inputs import NetworkSettings, PopulationSettings, TrafficSettings
from routerisk.schemas.requests import Mode
from routerisk.schemas.study import InputFile

SourceKind = Literal["map", "download", "layer", "graph", "link table"]
"""The kinds of source that a network can come from."""

_NETWORK_KEYS_OF_KIND: dict[SourceKind, tuple[str, ...]] = {
    "map": ("file",),
    "download": ("place", "bbox", "margin_m"),
    "layer": ("file", "layer", "crs", "join_within_m", "join_crossings", "columns", "values"),
    "graph": ("file", "crs"),
    "link table": ("file", "length_unit", "two_way", "columns"),
}
_TABLES_WITH_A_FILE = ("network", "population")
_KEYS_THAT_NAME_A_SOURCE = {"file", "place", "bbox"}


class Settings(Request):
    """All that a user can ask of a build. Its fields are the keys of a study.toml."""

    network: NetworkSettings = Field(default_factory=NetworkSettings)
    name: str | None = None
    credit: str | None = Field(None, description="For the data, if it is not OpenStreetMap's alone")
    country: Annotated[str, AfterValidator(country_code)] | None = Field(None, description="Else that of the map")
    method: str = "rbm2"
    rates: str | Path | None = Field(None, description="A table of accident and release rates, by name or as a file")
    map: Path | None = Field(None, description="For the people, nature and other modes beside one's own roads")
    population: PopulationSettings | None = None
    events: Path | None = None
    residents: int | Path | None = Field(None, description="Of the whole map, or a table or layer of areas with theirs")
    map_totals: bool = Field(True, description="Whether the estimate is scaled to the map's tags of population")
    flows: Path | None = None
    traffic: TrafficSettings = Field(default_factory=TrafficSettings)
    flow_edits: Path | None = Field(None, description="Flows of single cargoes and roads, which leave the others")
    local: Path | None = None
    local_edits: Path | None = Field(None, description="More local knowledge, which beats that of `local`")
    weather: Path | None = None
    pipelines: Path | None = None
    receptors: Path | None = None
    elevation: Path | None = None
    goods_table: Path | None = None
    criteria: Path | None = None
    criteria_set: str | None = Field(None, description="The set that the verdicts are by; else the country's")
    acceptance: dict[str, dict[str, object]] = Field(default_factory=dict, description="One's own sets, by name")
    cargo: dict[str, dict[str, object]] = Field(default_factory=dict, description="One's own cargoes, by name")
    modes: list[Mode] | None = Field(None, min_length=1, description="All that the map has, unless given")
    nature: bool = True
    road_users: bool | None = Field(None, description="Whether people in other vehicles count. By default they do")
    skip_unmatched: bool = False
    encoding: Encoding | None = Field(None, description="Of the tables that are not Unicode. Else it is found")

    @field_validator("rates")
    @classmethod
    def _name_or_file(cls, rates: str | Path | None) -> str | Path | None:
        if isinstance(rates, str) and rates.lower().endswith(".toml"):
            return Path(rates)
        return rates

    @field_validator("residents", mode="before")
    @classmethod
    def _number_or_file(cls, residents: object) -> int | Path | None:
        if residents is None:
            return None
        text = str(residents)
        if isinstance(residents, PathLike) or Path(text).suffix[1:].isalpha():
            return Path(text)
        number = read_headcount(text)
        if isinstance(residents, float):
            number = round(residents) if residents.is_integer() else None
        if number is None or number < 1:
            raise ValueError(f"give a whole number of people above 0, or a table or layer of areas, not {text:.60}")
        return number

    @model_validator(mode="after")
    def _nothing_unused(self) -> Self:
        if self.residents and self.population:
            raise ValueError("residents scales the map's estimate, which population replaces; give only one of them")
        if not self.nature and (self.receptors or self.elevation):
            raise ValueError("receptors and elevation serve only nature; leave them out, or leave nature on")
        if self.pipelines and self.modes and "pipeline" not in self.modes:
            raise ValueError("pipelines needs the mode pipeline; add it to modes")
        return self

    @property
    def title(self) -> str:
        """The study's name: the one given, or else that of its place or of its network's file."""
        title = self.name or self.network.place
        if title:
            return title
        if self.network.file:
            return self.network.file.name.partition(".")[0]
        return "study"

    def data_files(self) -> dict[str, Path]:
        """Return the files that add data to the network, by their role, which is their key in a study.toml."""
        paths = {
            "population": self.population.file if self.population else None,
            "events": self.events,
            "residents": self.residents if isinstance(self.residents, Path) else None,
            "map": self.map,
            "flows": self.flows,
            "flow_edits": self.flow_edits,
            "local": self.local,
            "local_edits": self.local_edits,
            "weather": self.weather,
            "pipelines": self.pipelines,
            "receptors": self.receptors,
            "elevation": self.elevation,
        }
        return {role: path for role, path in paths.items() if path}

    def input_files(self) -> dict[str, InputFile]:
        """Return the name and the checksum of every file given, by its role. Each criteria file has a role."""
        paths = {}
        if self.network.file:
            paths["network"] = self.network.file
        paths |= self.data_files()
        if self.goods_table:
            paths["goods_table"] = self.goods_table
        if isinstance(self.rates, Path):
            paths["rates"] = self.rates
        if self.criteria and self.criteria.is_dir():
            paths |= {f"criteria/{path.stem}": path for path in sorted(self.criteria.glob("*.toml"))}
        elif self.criteria:
            paths["criteria"] = self.criteria
        for role, path in list(paths.items()):
            if choices_file(path).is_file():
                paths[f"{role}/choices"] = choices_file(path)
        return {role: InputFile(name=path.name, sha256=sha256(path)) for role, path in paths.items()}


def kind_of_file(path: Path) -> SourceKind:
    """Return the kind of network that a file holds, by its ending. A table with shapes is a layer."""
    suffix = path.suffix.lower()
    if suffix in (*gis.SUFFIXES, *gis.PARQUET, ".zip") or holds_wkt(path):
        return "layer"
    if suffix in sheets.SUFFIXES:
        return "link table"
    if suffix == ".graphml":
        return "graph"
    return "map"


def kind_of_object(source: object) -> SourceKind:
    """Return the kind of network that a networkx graph or a GeoDataFrame is, without importing either library."""
    if hasattr(source, "is_directed"):
        return "graph"
    if hasattr(source, "set_geometry"):
        return "layer"
    raise InputError(f"source: a {type(source).__name__} cannot be built. Give a path, a graph or a GeoDataFrame.")


def kind_of_network(network: NetworkSettings) -> SourceKind:
    """Return the kind of network that the settings name."""
    if network.file and network.file.suffix.lower() in sheets.SUFFIXES and _describes_links(network):
        return "link table"
    if network.file:
        return kind_of_file(network.file)
    if network.place is None and network.bbox is None:
        raise InputError('There is no network. Give a map file or a study.toml, or --place "Kampen, Netherlands".')
    return "download"


def _describes_links(network: NetworkSettings) -> bool:
    """Return whether the settings are those of a link table, which may have a column of shapes that is not read."""
    return network.length_unit is not None or network.two_way is not None or "from" in network.columns


def refuse_unused_settings(settings: Settings, kind: SourceKind) -> None:
    """Refuse a setting for which this kind of source has no use."""
    usable = _NETWORK_KEYS_OF_KIND[kind]
    unused = sorted(settings.network.model_fields_set - set(usable))
    if unused:
        raise InputError(f"network.{unused[0]}: a {kind} has no use for it. It takes {', '.join(usable)}.")
    if settings.map and kind not in ("layer", "graph"):
        raise InputError("map: it adds people and nature to roads from a GIS file or a graph. Leave it out.")


def read_settings(source: Path | None, options: Mapping[str, object]) -> Settings:
    """Return the settings for a source, which may be a study.toml, and some options. An option of None is not given.

    Options beat a study.toml's values, key by key. How one file is to be read says nothing of another, so a table of
    options that names a new file replaces the study.toml's table.
    """
    is_study_file = source is not None and source.suffix.lower() == ".toml"
    values: RawTable = {"network": {}}
    if source and is_study_file:
        values = _read_study_file(source)
    elif source:
        values["network"]["file"] = source
    for key, option in options.items():
        if isinstance(option, Mapping):
            table = {name: value for name, value in option.items() if value is not None}
            replaces_table = is_study_file and not _KEYS_THAT_NAME_A_SOURCE.isdisjoint(table)
            if not replaces_table:
                table = values.get(key, {}) | table
            if table:
                values[key] = table
        elif option is not None:
            values[key] = option
    return Settings.checked(values)


def _read_study_file(path: Path) -> RawTable:
    """Return the checked values of a study.toml. The paths in it are relative to it."""
    values = Settings.checked(read_toml(path), f"{path}, ").model_dump(exclude_unset=True)
    tables = [values[name] for name in _TABLES_WITH_A_FILE if name in values]
    for table in (values, *tables):
        for key, value in table.items():
            if isinstance(value, Path):
                table[key] = path.parent / value
    return values
