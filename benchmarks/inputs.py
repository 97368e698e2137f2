"""Measures how the time and memory of reading an input grow when it is ten times as large."""

import json
import re
import tempfile
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import geopandas
import numpy as np
import osmium
import pandas
import shapely
import typer

import routerisk
from benchmarks.common import cpu_seconds_for
from benchmarks.table_inputs import TABLE_CASES, draw_streets
from routerisk.builder.parsed_map import parse_map, tag_filter
from routerisk.frequency.flows import read_flows
from routerisk.frequency.hourly_weather import read_weather
from routerisk.frequency.traffic import TransportCounter
from routerisk.io.osm_reader import read_osm
from routerisk.parameters import Parameters
from routerisk.schemas.inputs import TrafficSettings

_RD_NEW = 28992
_ORIGIN = np.array([150_000, 450_000])


def _roads(count: int, folder: Path) -> Callable[[], object]:
    path = draw_streets(count, folder)
    return lambda: routerisk.check(path)


def _census(count: int, folder: Path) -> Callable[[], object]:
    streets = draw_streets(200, folder)
    xy = _ORIGIN + np.random.default_rng(0).uniform(0, 1000, (count, 2))
    frame = geopandas.GeoDataFrame({"population": np.ones(count)}, geometry=shapely.box(*xy.T, *(xy + 5).T))
    path = folder / "census.gpkg"
    frame.set_crs(_RD_NEW).to_file(path)
    return lambda: routerisk.check(streets, population=path)


def _hours(ending: str) -> Callable[[int, Path], Callable[[], object]]:
    def prepare(count: int, folder: Path) -> Callable[[], object]:
        generator = np.random.default_rng(0)
        path = folder / f"hours.{ending}"
        parameters = Parameters()
        columns = {"time": pandas.date_range("2000", periods=count, freq="h").strftime("%Y-%m-%d %H:%M")}
        columns |= {
            "direction_from_deg": 10 * generator.integers(1, 37, count),
            "speed_m_s": generator.random(count) * 9,
        }
        table = pandas.DataFrame(columns).round(1)
        if ending == "xlsx":
            table.to_excel(path, index=False)
        else:
            table.to_csv(path, sep=";", decimal=",", index=False)
        return lambda: read_weather(path, parameters, (5.9, 52.5))

    return prepare


def _dwd(times: pandas.DatetimeIndex) -> str:
    return "STATIONS_ID;MESS_DATUM;QN_3;F;D;eor\n" + "".join(times.strftime("1;%Y%m%d%H;10;5.0;240;eor\n"))


def _isd(times: pandas.DatetimeIndex) -> str:
    return "STATION,DATE,WND,GF1\n" + "".join(times.strftime('1,%Y-%m-%dT%H:00:00,"240,1,N,0050,1","07,99"\n'))


def _isd_lite(times: pandas.DatetimeIndex) -> str:
    return "".join(times.strftime("%Y %m %d %H    10     3 10180   210    21     8 -9999     4\n"))


def _lcd(times: pandas.DatetimeIndex) -> str:
    header = "DATE,HourlySkyConditions,HourlyWindDirection,HourlyWindSpeed\n"
    return header + "".join(times.strftime("%Y-%m-%dT%H:54:00,BKN:07 20,240,10\n"))


def _energyplus(times: pandas.DatetimeIndex) -> str:
    lines = [f"{time:%Y,%m,%d},{time.hour + 1},60,?,{'0,' * 14}240,5.0,5\n" for time in times]
    return "LOCATION,A,-,NLD,B,1,52.0,5.0,1.0,3.0\n" + "".join(lines)


def _open_meteo(times: pandas.DatetimeIndex) -> str:
    wind = {"wind_speed_10m": [18] * len(times), "wind_direction_10m": [240] * len(times)}
    return json.dumps({"latitude": 52, "longitude": 5, "hourly": {"time": list(times.astype(str))} | wind})


def _download(text_of: Callable[[pandas.DatetimeIndex], str]) -> Callable[[int, Path], Callable[[], object]]:
    def prepare(count: int, folder: Path) -> Callable[[], object]:
        path = folder / "weather.txt"
        path.write_text(text_of(pandas.date_range("2000", periods=count, freq="h")))
        parameters = Parameters()
        return lambda: read_weather(path, parameters, (5.9, 52.5))

    return prepare


def _wkt_roads(count: int, folder: Path) -> Callable[[], object]:
    path = folder / "streets.csv"
    geopandas.read_file(draw_streets(count, folder)).to_crs(4326).to_csv(path, index=False)
    return lambda: routerisk.check(path)


def _backward_map(count: int, folder: Path) -> Path:
    """Write roads of ten ways each as a PBF file that has its ways before its nodes, and return its path."""
    path = folder / "backward.osm.pbf"
    with osmium.SimpleWriter(str(path)) as writer:
        for way in range(count):
            first = way + way // 10 + 1
            tags = {"highway": "primary", "ref": f"A{way // 10}"}
            writer.add_way(osmium.osm.mutable.Way(id=way + 1, nodes=[first, first + 1], tags=tags))
        for node in range(count // 10 * 11):
            location = (5 + node % 11 / 1000, 52 + node // 11 / 1000)
            writer.add_node(osmium.osm.mutable.Node(id=node + 1, location=location))
    return path


def _unsorted_map(count: int, folder: Path) -> Callable[[], object]:
    path = _backward_map(count, folder)
    wanted = tag_filter(Parameters())
    return lambda: read_osm(path, wanted)


def _count_points(count: int, folder: Path) -> Callable[[], object]:
    """Prepare twenty years of counts on each road of a map, which grows with them."""
    parameters = Parameters()
    parsed = parse_map(_backward_map(count // 2, folder), parameters, lambda *_: None, ["road"], None)
    rows = [f"A{row // 20},{52 + row // 20 / 1000:.3f},5.005,{2000 + row % 20},900" for row in range(count)]
    path = folder / "counts.csv"
    path.write_text("\n".join(["road,lat,lon,year,heavy_per_day", *rows]))
    counter = TransportCounter(parameters, TrafficSettings())
    return lambda: read_flows(path, {"road": parsed.networks["road"].links}, counter, skip_unmatched=False)


_CASES = {
    **TABLE_CASES,
    "hours of weather, CSV": (8_760, _hours("csv")),
    "hours of weather, XLSX": (8_760, _hours("xlsx")),
    "hours of weather, DWD": (8_760, _download(_dwd)),
    "hours of weather, ISD": (8_760, _download(_isd)),
    "hours of weather, ISD-Lite": (8_760, _download(_isd_lite)),
    "hours of weather, LCD": (8_760, _download(_lcd)),
    "hours of weather, EnergyPlus": (8_760, _download(_energyplus)),
    "hours of weather, Open-Meteo": (8_760, _download(_open_meteo)),
    "traffic counts at points": (2_000, _count_points),
    "ways in an unsorted PBF": (5_000, _unsorted_map),
    "road lines, GeoPackage": (5_000, _roads),
    "road lines, CSV with WKT": (5_000, _wkt_roads),
    "census polygons, GeoPackage": (20_000, _census),
}


def _cost(work: Callable[[], object], repeats: int) -> tuple[float, float]:
    seconds = min(cpu_seconds_for(work) for _ in range(repeats))
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 2**20


def main(repeats: int = 3, only: str = "") -> None:
    """Take the best of some runs, of the inputs whose names match `only`. Memory is what Python and numpy allocate."""
    for name, (usual, prepare) in _CASES.items():
        if not re.search(only, name):
            continue
        costs = []
        for count in (usual, 10 * usual):
            with tempfile.TemporaryDirectory() as scratch:
                costs.append(_cost(prepare(count, Path(scratch)), repeats))
        seconds, megabytes = costs[0]
        time, memory = np.divide(costs[1], costs[0])
        print(
            f"{usual:,} {name}: {seconds:.3f} s, {megabytes:.0f} MB; ten times that: {time:.1f} and {memory:.1f} times"
        )


if __name__ == "__main__":
    typer.run(main)
