"""Draws each kind of table at any size, for `benchmarks.inputs` to measure."""

from collections.abc import Callable
from pathlib import Path

import geopandas
import numpy as np
import shapely

import routerisk
from routerisk.analysis.decisions.demand import read_demands, read_places
from routerisk.builder.network_source import InputRecord, read_networks
from routerisk.builder.overrides import read_overrides
from routerisk.builder.study import make_job
from routerisk.frequency.flows import read_flows
from routerisk.frequency.traffic import TransportCounter
from routerisk.network.modes.base import Network
from routerisk.parameters import Parameters
from routerisk.routing.batch import read_trips
from routerisk.routing.rounds.stop_table import read_stops
from routerisk.schemas.inputs import TrafficSettings
from routerisk.schemas.requests import Mode

_RD_NEW = 28992
_ORIGIN = np.array([150_000, 450_000])
_BLOCK_M = 100


def draw_streets(count: int, folder: Path) -> Path:
    """Write a grid of streets whose ends miss each other a little, and return its path."""
    side = round((count / 2) ** 0.5)
    corners = np.mgrid[:side, :side].reshape(2, -1).T
    ends = np.vstack([np.stack([corners, corners + step], axis=1) for step in np.eye(2)])
    xy = _ORIGIN + _BLOCK_M * ends + np.random.default_rng(0).uniform(-0.3, 0.3, ends.shape)
    names = [f"Street {number}" for number in range(len(xy))]
    frame = geopandas.GeoDataFrame({"name": names}, geometry=shapely.linestrings(xy), crs=_RD_NEW)
    path = folder / f"streets-{count}.gpkg"
    frame.to_file(path)
    return path


def _table(folder: Path, header: str, row: str, count: int, encoding: str = "utf-8") -> Path:
    """Write a table whose rows differ in the number that stands for `{0}`, and return its path."""
    path = folder / f"{header.partition(';')[0]}.csv"
    path.write_text("\n".join([header, *map(row.format, range(count))]), encoding)
    return path


def _networks(count: int, folder: Path) -> dict[Mode, Network]:
    """Return a network with at least so many named streets, since a longer table names more of them."""
    job = make_job(draw_streets(round(1.2 * count), folder), {}, False, lambda stage, done: None)
    return read_networks(job, InputRecord()).networks


def _flows(header: str, row: str) -> Callable[[int, Path], Callable[[], object]]:
    def prepare(count: int, folder: Path) -> Callable[[], object]:
        links = {mode: network.links for mode, network in _networks(count, folder).items()}
        path = _table(folder, header, row, count)
        parameters = Parameters()
        return lambda: read_flows(path, links, TransportCounter(parameters, TrafficSettings()), skip_unmatched=True)

    return prepare


def _local(count: int, folder: Path) -> Callable[[], object]:
    networks = _networks(count, folder)
    header = "road;accident_rate_per_million_km;ban;ban_hours;max_height_m;vehicles_per_day"
    path = _table(folder, header, "Street {0};0,125;dangerous-goods;Mo-Fr 07:00-09:00;3,8;12.000", count)
    parameters = Parameters()
    return lambda: read_overrides(path, networks, parameters, skip_unmatched=True)


def _rows(
    read: Callable[[Path], object], header: str, row: str, encoding: str = "utf-8"
) -> Callable[[int, Path], Callable[[], object]]:
    def prepare(count: int, folder: Path) -> Callable[[], object]:
        path = _table(folder, header, row, count, encoding)
        return lambda: read(path)

    return prepare


def _yearly_trips(count: int, folder: Path) -> Callable[[], object]:
    places = _table(folder, "name;lat;lon", "Depot {0};52,1;5,{0}", 10 * count)
    trips = _table(folder, "from;to;cargo;trips_per_year", "Depot {0};Depot 1;UN1203;12", count)
    return lambda: read_demands(trips, read_places(places))


def _segments(count: int, folder: Path) -> Callable[[], object]:
    example = Path(__file__).parents[1] / "networks" / "example-town" / "rail-segments.csv"
    header, row, *_ = example.read_text(encoding="utf-8").splitlines()
    path = folder / "segments.csv"
    path.write_text("\n".join([header, *[row] * count]), encoding="utf-8")
    return lambda: routerisk.grade_segments(path, "rail")


TABLE_CASES = {
    "rows of flows": (500, _flows("road;flammable-gas;UN1203", "Street {0};1.200;30,5")),
    "rows of flows by cargo": (500, _flows("road;cargo;transports_per_year", "Street {0};UN1203;12")),
    "rows of local knowledge": (500, _local),
    "places": (2_000, _rows(read_places, "name;lat;lon", "Total {0};52,1;5,{0}")),
    "places in windows-1250": (2_000, _rows(read_places, "name;lat;lon", "Łódzka {0};52,1;5,{0}", "cp1250")),
    "trips": (1_000, _rows(read_trips, "from;to;cargo;net_explosive_kg", "52,1 5,{0};Depot;UN0081;1 500 kg")),
    "yearly trips, with ten places each": (200, _yearly_trips),
    "stops": (6, _rows(read_stops, "name;lat;lon;unload_t;opens", "Farm {0};52,1;5,{0};1,5;07:00")),
    "TRANS segments": (200, _segments),
}
