"""This module reads an EnergyPlus weather file (EPW), whose fields are known by their places in each line."""

import math
import re

import numpy as np

from routerisk.errors import InputError
from routerisk.io.sheets import Cell
from routerisk.io.stations.cells import lonlat_of, measurements
from routerisk.io.stations.files import WeatherFile
from routerisk.io.stations.observations import HourlyObservations, one_report_an_hour
from routerisk.io.table import Table
from routerisk.io.timestamps import read_timestamps

_OPENING = re.compile(r'"?LOCATION"?([,;\t])(?=.*\d.*\1.*\d)')
_DIRECTION_FIELD = 20
_SPEED_FIELD = 21
_SKY_COVER_FIELD = 22
_HEADINGS = {"time": "date and hour", "direction": "wind direction", "speed": "wind speed", "sky": "total sky cover"}
_NO_SKY_COVER_CODE = 99
_OKTAS_PER_TENTH = 0.8
_LEAP_YEAR = "2000"


def is_epw(file: WeatherFile) -> bool:
    """Return whether a file opens with the line that places an EnergyPlus file's station."""
    return bool(_OPENING.match(file.opening))


def read_epw(file: WeatherFile) -> HourlyObservations:
    """Read the hours, of which hour 1 runs from 00:00 to 01:00 in the station's standard time."""
    separator = file.opening.lstrip('"').removeprefix("LOCATION").lstrip('"')[0]
    lines = [[cell.strip(' "') for cell in line.split(separator)] for line in file.text.strip().splitlines()]
    city, lonlat, zone_h = _location(file, lines[0])
    table = _table(file, lines, separator)
    clock, _ = read_timestamps(table, table.texts("time"), "time")
    speed_m_s = measurements(table, "speed")
    tenths = measurements(table, "sky")
    varies = speed_m_s == 0
    notes = []
    if np.ptp(clock) > np.timedelta64(366, "D") and len(clock) <= 366 * 24:
        notes.append("It is a typical year, whose months come from different years.")
    hours = HourlyObservations(
        table=table,
        kind=f"the EnergyPlus file for {city}",
        clock=clock,
        utc_offset_h=np.full(len(clock), zone_h),
        speed_m_s=speed_m_s,
        from_deg=np.where(varies, np.nan, measurements(table, "direction")),
        varies=varies,
        oktas=np.where(tenths >= _NO_SKY_COVER_CODE, np.nan, tenths * _OKTAS_PER_TENTH),
        lonlat=lonlat,
        zone_h=zone_h,
        notes=notes,
    )
    return one_report_an_hour(hours)


def _location(file: WeatherFile, cells: list[str]) -> tuple[str, tuple[float, float], float]:
    """Return the city, the place and the time zone. They are counted from the end, as a name may hold a comma."""
    while not cells[-1]:
        cells = cells[:-1]
    lat, lon, zone, _elevation = ["", "", "", *cells][-4:]
    lonlat = lonlat_of(lon, lat)
    zone_h = math.nan
    if re.fullmatch(r"[+-]?\d+([.,]\d*)?", zone):
        zone_h = float(zone.replace(",", "."))
    if lonlat is None or not -12 <= zone_h <= 14:
        raise InputError(
            f"{file.path}, line 1: it must end in the latitude, longitude, time zone and elevation. Download it again."
        )
    return cells[1], lonlat, zone_h


def _table(file: WeatherFile, lines: list[list[str]], separator: str) -> Table:
    """Return the lines that start with a year, each dated at the middle of its hour."""
    rows: dict[int, dict[str, Cell]] = {}
    for number, cells in enumerate(lines, 1):
        if not cells[0].isdecimal():
            continue
        if len(cells) <= _SKY_COVER_FIELD or not cells[3].isdecimal():
            raise InputError(f"{file.path}, line {number}: it is cut off or damaged. Download the file again.")
        year, month, day, hour = cells[:4]
        if len(year) != 4 or ((month.lstrip("0"), day) == ("2", "29") and int(year) % 4):
            year = _LEAP_YEAR  # A made-up year may have any number.
        rows[number] = {
            "time": f"{year}-{month}-{day} {max(int(hour) - 1, 0)}:30",
            "direction": cells[_DIRECTION_FIELD],
            "speed": cells[_SPEED_FIELD],
            "sky": cells[_SKY_COVER_FIELD],
        }
    if not rows:
        raise InputError(f"{file.path} has the heading of an EnergyPlus file, and no hours. Download it again.")
    return Table(file.path, _HEADINGS, list(rows.values()), list(rows), separator, noun="line")
