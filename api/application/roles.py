"""Each input of a study has a role, which says what files it takes, what their columns may be, and its templates."""

from typing import Literal

from pydantic import Field

from routerisk.builder.overrides import override_columns
from routerisk.exposure.people import COUNTS
from routerisk.frequency.traffic import TRAFFIC
from routerisk.frequency.weather import ROSE_COLUMNS
from routerisk.io.count_points import COLUMNS as POINT_COLUMNS
from routerisk.io.sheets import SUFFIXES as TABLES
from routerisk.io.stations.files import SUFFIXES as WEATHER_FILES
from routerisk.io.stations.plain import CLOUD_COLUMNS, SPEED_COLUMNS
from routerisk.network.importers.columns import ROLES as ROAD_COLUMNS
from routerisk.parameters import Parameters
from routerisk.schemas.base import Result

Role = Literal[
    "map", "flows", "population", "weather", "local", "residents", "roads", "goods_table", "events", "pipelines",
    "receptors",
]  # fmt: skip
"""Apart from `map` and `roads`, which share `[network]`, each role is a key of study.toml."""

Option = Literal["encoding", "layer", "crs", "no_data", "cell_m", "heavy_share", "dangerous_share"]

MAPS = (".pbf", ".osm", ".osm.gz", ".osm.bz2")
LAYERS = (".gpkg", ".geojson", ".json", ".fgb", ".parquet", ".geoparquet", ".zip")
RASTERS = (".tif", ".tiff", ".asc")


class RoleDescription(Result):
    """This describes one kind of input, for a form."""

    role: Role
    title: str
    explanation: str
    endings: list[str] = Field(description="A file's name must end in one of these.")
    templates: list[str] = Field(default_factory=list, description="These files can be downloaded, to start from.")
    options: list[Option] = Field(default_factory=list, description="These choices say how its file is read.")


_DESCRIPTIONS = (
    RoleDescription(
        role="map",
        title="Map",
        explanation="An extract of OpenStreetMap that reaches well beyond the roads of interest.",
        endings=[*MAPS],
    ),
    RoleDescription(
        role="flows",
        title="Flows",
        explanation=(
            "The transports of dangerous goods a year on each road, or counts of its traffic, by road or at points. "
            "A road that is not listed carries none. Without a file, flows are assumed by the kind of road."
        ),
        endings=[*TABLES, ".zip", ".gpkg", ".geojson", ".fgb"],
        templates=["flows.csv", "traffic-counts.csv"],
        options=["heavy_share", "dangerous_share", "encoding"],
    ),
    RoleDescription(
        role="population",
        title="People",
        explanation="The residents, as a grid, areas or points. Without a file, they are estimated from the map.",
        endings=[*LAYERS, *TABLES, *RASTERS],
        templates=["people.csv"],
        options=["layer", "crs", "no_data", "cell_m", "encoding"],
    ),
    RoleDescription(
        role="weather",
        title="Weather",
        explanation=(
            "A wind rose, an EnergyPlus file, or hours as DWD, KNMI, NOAA, Open-Meteo or SMHI give them. "
            "Without a file, all winds are equally likely."
        ),
        endings=[*TABLES, ".zip", *WEATHER_FILES],
        templates=["wind-rose.csv", "weather-hours.csv"],
        options=["encoding"],
    ),
    RoleDescription(
        role="local",
        title="Local knowledge",
        explanation=(
            "What the map lacks, by road: accident rates, bans, limits and counts of traffic. "
            "Without a file, only the map's bans and limits hold, and accident rates are published averages."
        ),
        endings=[*TABLES, ".zip"],
        templates=["local-knowledge.csv"],
        options=["encoding"],
    ),
    RoleDescription(
        role="residents",
        title="Residents by area",
        explanation="The known number of residents of each town or district. The map's estimate is scaled to it.",
        endings=[*TABLES, *LAYERS],
        templates=["residents.csv"],
        options=["encoding"],
    ),
    RoleDescription(
        role="roads",
        title="Your own roads",
        explanation="Lines from your GIS, in the place of the map's roads. The map then gives people and nature.",
        endings=[*LAYERS, *TABLES],
        options=["layer", "crs"],
    ),
    RoleDescription(
        role="goods_table",
        title="ADR table A",
        explanation="Your copy of the list of dangerous goods, so that every UN number is known.",
        endings=[*TABLES],
        options=["encoding"],
    ),
    RoleDescription(
        role="events",
        title="Event places",
        explanation="Stadiums and festivals, with their crowds and their hours a year.",
        endings=[*TABLES, *LAYERS],
        templates=["event-places.csv"],
        options=["encoding"],
    ),
    RoleDescription(
        role="pipelines",
        title="Pipelines",
        explanation="The product and the size of each pipeline on the map.",
        endings=[*TABLES],
        templates=["pipelines.csv"],
        options=["encoding"],
    ),
    RoleDescription(
        role="receptors",
        title="Nature",
        explanation="Areas of nature that can be harmed, to add to those of the map.",
        endings=[*LAYERS, *TABLES],
    ),
)
ROLES: dict[Role, RoleDescription] = {description.role: description for description in _DESCRIPTIONS}


def known_columns(role: Role, parameters: Parameters) -> list[str]:
    """Return what a column of a role's file can be read as."""
    columns: dict[Role, list[str]] = {
        "flows": ["road", "mode", *parameters.cargo.cargo, *TRAFFIC, "cargo", "transports_per_year", *POINT_COLUMNS],
        "population": ["population", "jobs", "lat", "lon", "x", "y", *COUNTS],
        "weather": [*ROSE_COLUMNS, "time", "time_utc", "date", "hour", *SPEED_COLUMNS, *CLOUD_COLUMNS, "stability"],
        "local": ["road", "mode", *override_columns(parameters, "road")],
        "residents": ["name", "residents"],
        "roads": [*ROAD_COLUMNS, *override_columns(parameters, "road"), *parameters.cargo.cargo],
        "events": ["name", "lat", "lon", "people", "hours_per_year", "day_share", "indoor_share"],
        "pipelines": ["pipeline", "product", "diameter_mm", "pressure_bar"],
        "receptors": ["name", "sensitivity"],
    }
    return columns.get(role, [])
