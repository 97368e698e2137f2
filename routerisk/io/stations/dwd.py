"""This module reads the station data of the German weather service, DWD, from its Climate Data Center.

Wind and cloud cover are separate downloads. Each is an archive with one file of data, and others about the station.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io.spelling import plain_whole
from routerisk.io.stations.cells import (
    CENTRAL_EUROPE_H,
    OBSCURED_OKTAS,
    VARIABLE_CODE,
    lonlat_of,
    measurements,
    only_station,
)
from routerisk.io.stations.files import WeatherFile
from routerisk.io.stations.observations import HourlyObservations, one_report_an_hour, require_plausible
from routerisk.io.table import Table, TableFile
from routerisk.io.timestamps import read_timestamps


class _Product(NamedTuple):
    """This is one of DWD's products with wind.

    Attributes:
        speed_key: The column of the speed, in m/s.
        direction_key: The column of the direction, in degrees.
        lag_minutes: How long after the middle of its period a value is dated.
        zero_varies: Whether direction 0 stands for a variable wind as well as for a calm.
    """

    speed_key: str
    direction_key: str
    lag_minutes: int
    zero_varies: bool


_PRODUCTS = (
    _Product("f", "d", lag_minutes=30, zero_varies=False),
    _Product("ff", "dd", lag_minutes=0, zero_varies=True),
    _Product("ff_10", "dd_10", lag_minutes=0, zero_varies=False),
    _Product("windgeschwindigkeit", "windrichtung", lag_minutes=30, zero_varies=True),
)
_TIME = "mess_datum"
_STATION = "stations_id"
_CLOUD = "v_n"
_SKY_UNSEEN_CODE = -1
_GET_THE_WIND = 'Download the station\'s hourly "wind", whose name starts with stundenwerte_FF.'


def is_dwd(file: TableFile) -> bool:
    """Return whether a table has DWD's headings."""
    return bool(file.rows_with(_TIME))


def is_product(file: WeatherFile) -> bool:
    """Return whether a file of an archive is one of DWD's files of data."""
    return _TIME in file.opening.partition("\n")[0].lower()


def read_dwd(file: TableFile) -> HourlyObservations:
    """Read a table of DWD's wind, whose times are in UTC. It may have a column of cloud cover too."""
    product = _wind_product(file)
    if product is None:
        raise InputError(f"{file.path} is DWD's, and has no hourly wind speed and direction. {_GET_THE_WIND}")
    table = file.table([_TIME, product.speed_key, product.direction_key], [_STATION, _CLOUD], only=True)
    speed_m_s = measurements(table, product.speed_key)
    direction = measurements(table, product.direction_key)
    varies = (direction == VARIABLE_CODE) | (speed_m_s == 0) | ((direction == 0) & product.zero_varies)
    hours = HourlyObservations(
        table=table,
        kind=f"DWD station {only_station(table, _STATION)}".strip(),
        clock=_times(table) - np.timedelta64(product.lag_minutes, "m"),
        utc_offset_h=np.zeros(len(speed_m_s)),
        speed_m_s=speed_m_s,
        from_deg=np.where(varies, np.nan, direction),
        varies=varies,
        oktas=_oktas(table),
        zone_h=CENTRAL_EUROPE_H,
    )
    return one_report_an_hour(hours)


def read_archive(path: Path, files: Sequence[WeatherFile]) -> list[HourlyObservations]:
    """Return each period of wind in an archive, with the station's place and any cloud cover that it also holds."""
    tables = [file.table_file for file in files if is_product(file)]
    winds = [read_dwd(table) for table in tables if _wind_product(table)]
    if not winds:
        raise InputError(f"{path} is DWD's, and has no hourly wind speed and direction. {_GET_THE_WIND}")
    for table in tables:
        if table.rows_with(_TIME, _CLOUD) and not _wind_product(table):
            clouds = table.table([_TIME, _CLOUD], [_STATION], only=True)
            winds = [_with_clouds(wind, clouds) for wind in winds]
    for wind in winds:
        require_plausible(wind)
    return [replace(wind, lonlat=_station_lonlat(files, only_station(wind.table, _STATION))) for wind in winds]


def _wind_product(file: TableFile) -> _Product | None:
    return next((one for one in _PRODUCTS if file.rows_with(_TIME, one.speed_key, one.direction_key)), None)


def _times(table: Table) -> Array:
    """Return the times, which are written as 2026030114, or with the minutes after that."""
    texts = []
    for text in map(plain_whole, table.texts(_TIME)):
        digits = text.replace(":", "")
        if digits.isdecimal() and len(digits) in (10, 12):
            text = f"{digits[:8]} {digits[8:10]}:{digits[10:] or '00'}"
        texts.append(text)
    return read_timestamps(table, texts, _TIME)[0]


def _oktas(table: Table) -> Array:
    oktas = measurements(table, _CLOUD)
    return np.where(oktas == _SKY_UNSEEN_CODE, OBSCURED_OKTAS, oktas)


def _with_clouds(wind: HourlyObservations, clouds: Table) -> HourlyObservations:
    """Return the wind's hours with the cloud cover at the end of each, where they have none yet."""
    oktas_by_hour = dict(zip(_times(clouds).astype("datetime64[h]").tolist(), _oktas(clouds), strict=True))
    ends = (wind.clock + np.timedelta64(30, "m")).astype("datetime64[h]").tolist()
    oktas = np.array([oktas_by_hour.get(end, np.nan) for end in ends])
    note = f"The cloud cover is from station {only_station(clouds, _STATION)}."
    return replace(wind, oktas=np.where(np.isnan(wind.oktas), oktas, wind.oktas), notes=[*wind.notes, note])


def _station_lonlat(files: Sequence[WeatherFile], station: str) -> tuple[float, float] | None:
    """Return where a station stood last. Its file of places has the id, the height, the latitude and the longitude."""
    lonlat = None
    for file in files:
        if "Geogr.Breite;Geogr.Laenge" not in file.opening:
            continue
        for line in file.text.splitlines():
            cells = [cell.strip() for cell in line.split(";")]
            if len(cells) > 3 and cells[0] == station:
                lonlat = lonlat_of(cells[3], cells[2])
    return lonlat
