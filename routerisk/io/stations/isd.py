"""This module reads NOAA's Integrated Surface Database (ISD) in its CSV form, which NOAA calls Global Hourly."""

import math
import re

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io.stations.cells import OBSCURED_OKTAS, lonlat_of, only_station
from routerisk.io.stations.files import WeatherFile
from routerisk.io.stations.observations import HourlyObservations, one_report_an_hour
from routerisk.io.table import Table, TableFile
from routerisk.io.timestamps import read_timestamps

OKTAS_BY_SKY_CODE = {
    **{oktas: oktas for oktas in range(9)},
    9: OBSCURED_OKTAS,
    **dict.fromkeys((11, 12, 13), 4),  # Scattered.
    **dict.fromkeys((14, 15, 16), 7),  # Broken.
    **dict.fromkeys((17, 18, 19), 8),  # Overcast.
}
"""This is the cloud cover that each of NOAA's codes stands for. Code 10, a partly hidden sky, tells none."""
STATION_COLUMNS = ("station", "name", "latitude", "longitude")

_WIND = re.compile(r"(?P<direction>\d{3}),(?P<direction_flag>\w),(?P<type>\w),(?P<speed>\d{4}),(?P<speed_flag>\w)")
_FIXED_WIDTH_RECORD = re.compile(r"\d{4}\w{11}\d{12}\w[+-]\d{5}[+-]\d{6}")
_SUSPECT_OR_ERRONEOUS = "2367"
_TOTAL_COVER = "gf1"
_LAYERS = ("ga1", "ga2", "ga3", "ga4")


def is_isd(file: TableFile) -> bool:
    """Return whether a table has the headings of NOAA's Global Hourly data."""
    return bool(file.rows_with("date", "wnd"))


def refuse_fixed_width(file: WeatherFile) -> None:
    """Refuse the database's own form, which has no separators, by its name."""
    if _FIXED_WIDTH_RECORD.match(file.opening):
        raise InputError(f"{file.path} is NOAA's raw ISD. Download the station as Global Hourly CSV, or as ISD-Lite.")


def read_isd(file: TableFile) -> HourlyObservations:
    """Read the reports, whose times are in UTC. A value that NOAA flags as suspect or erroneous is missing."""
    table = file.table(["date", "wnd"], [*STATION_COLUMNS, _TOTAL_COVER, *_LAYERS], only=True)
    clock, _ = read_timestamps(table, table.texts("date"), "date")
    winds = np.array([_wind(table, row, text) for row, text in enumerate(table.texts("wnd"))])
    hours = HourlyObservations(
        table=table,
        kind=station_name(table),
        clock=clock,
        utc_offset_h=np.zeros(len(clock)),
        speed_m_s=winds[:, 0],
        from_deg=winds[:, 1],
        varies=winds[:, 2] > 0,
        oktas=_oktas(table),
        lonlat=station_lonlat(table),
    )
    return one_report_an_hour(hours)


def station_name(table: Table) -> str:
    """Return the station of one of NOAA's tables, in words."""
    return f"NOAA station {only_station(table, 'station')}".strip()


def station_lonlat(table: Table) -> tuple[float, float] | None:
    """Return where the station of one of NOAA's tables stood last, if the table says."""
    return lonlat_of(table.texts("longitude")[-1], table.texts("latitude")[-1])


def _wind(table: Table, row: int, text: str) -> tuple[float, float, bool]:
    """Return the speed, the direction, and whether the wind is calm or variable. The speed is given in 0.1 m/s."""
    if not text:
        return math.nan, math.nan, False
    wind = _WIND.fullmatch(text)
    if wind is None:
        raise table.error(row, f'"{text}" is no wind, such as 240,1,N,0050,1. Download the file again.', "wnd")
    speed_m_s = int(wind["speed"]) / 10
    if wind["speed"] == "9999" or wind["speed_flag"] in _SUSPECT_OR_ERRONEOUS:
        speed_m_s = math.nan
    if wind["type"] == "C" or speed_m_s == 0:
        return 0, math.nan, True
    if wind["direction"] == "999" or wind["direction_flag"] in _SUSPECT_OR_ERRONEOUS:
        return speed_m_s, math.nan, wind["type"] == "V"
    return speed_m_s, int(wind["direction"]), False


def _oktas(table: Table) -> Array:
    """Return the total cover, or else that of the fullest layer, as a layer's cover includes those below it."""
    total = _first_codes(table, _TOTAL_COVER)
    fullest_layer = np.fmax.reduce([_first_codes(table, key) for key in _LAYERS])
    return np.where(np.isnan(total), fullest_layer, total)


def _first_codes(table: Table, key: str) -> Array:
    oktas_by_text = {f"{code:02d}": oktas for code, oktas in OKTAS_BY_SKY_CODE.items()}
    return np.array([oktas_by_text.get(text[:2], math.nan) for text in table.texts(key)], float)
