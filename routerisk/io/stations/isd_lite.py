"""This module reads NOAA's ISD-Lite, which has twelve whole numbers for each hour, and no headings."""

import math
import re

import numpy as np

from routerisk.errors import InputError
from routerisk.io.sheets import Cell
from routerisk.io.stations.cells import measurements
from routerisk.io.stations.files import WeatherFile
from routerisk.io.stations.isd import OKTAS_BY_SKY_CODE
from routerisk.io.stations.observations import HourlyObservations
from routerisk.io.table import Table
from routerisk.io.timestamps import read_timestamps

_LINE = re.compile(r"\d{4}( +\d\d?){3}( +-?\d{1,5}){8}")
_STATION_IN_NAME = re.compile(r"\w{6}-\d{5}(?=-\d{4})")
_HEADINGS = {"time": "date and hour", "direction": "wind direction", "speed": "wind speed", "sky": "sky condition"}


def is_isd_lite(file: WeatherFile) -> bool:
    """Return whether a file's first line is a date, an hour and eight whole numbers."""
    return bool(_LINE.fullmatch(file.opening.partition("\n")[0].strip()))


def read_isd_lite(file: WeatherFile) -> HourlyObservations:
    """Read the hours, which are in UTC, with speeds in 0.1 m/s. Only the file's name tells its station."""
    table = _table(file)
    clock, _ = read_timestamps(table, table.texts("time"), "time")
    speed_m_s = measurements(table, "speed") / 10
    direction = measurements(table, "direction")
    # The full database codes a variable wind as a missing direction with a flag, and this form drops the flag.
    lacks_direction = np.isnan(direction) & (speed_m_s > 0)
    varies = lacks_direction | (direction == 0) | (speed_m_s == 0)
    assumptions = []
    if lacks_direction.any():
        assumptions.append("An hour of ISD-Lite with a wind speed and no direction is taken to have a variable wind.")
    station = "".join(_STATION_IN_NAME.findall(file.path.name)[:1])
    return HourlyObservations(
        table=table,
        kind=f"NOAA station {station}".strip(),
        clock=clock,
        utc_offset_h=np.zeros(len(clock)),
        speed_m_s=speed_m_s,
        from_deg=np.where(varies, np.nan, direction),
        varies=varies,
        oktas=np.array([OKTAS_BY_SKY_CODE.get(code, math.nan) for code in measurements(table, "sky").tolist()], float),
        assumptions=assumptions,
    )


def _table(file: WeatherFile) -> Table:
    rows: dict[int, dict[str, Cell]] = {}
    for number, line in enumerate(file.text.splitlines(), 1):
        if not line.strip():
            continue
        if not _LINE.fullmatch(line.strip()):
            raise InputError(f"{file.path}, line {number}: it is cut off or damaged. Download the file again.")
        year, month, day, hour, _temperature, _dew_point, _pressure, direction, speed, sky, *_rain = line.split()
        rows[number] = {"time": f"{year}-{month}-{day} {hour}:00", "direction": direction, "speed": speed, "sky": sky}
    return Table(file.path, _HEADINGS, list(rows.values()), list(rows), separator=" ", noun="line")
