"""This module reads NOAA's Local Climatological Data (LCD), whose times are in the station's standard time.

Its headings name no units. The first version has miles an hour and inches of mercury, and the second is metric.
"""

import math
import re
from dataclasses import replace

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io.sheets import Cell
from routerisk.io.stations.cells import M_S_BY_UNIT, VARIABLE_CODE, measurements
from routerisk.io.stations.isd import OKTAS_BY_SKY_CODE, STATION_COLUMNS, station_lonlat, station_name
from routerisk.io.stations.observations import HourlyObservations, one_report_an_hour
from routerisk.io.table import Table, TableFile
from routerisk.io.timestamps import read_timestamps

_SPEED = "hourlywindspeed"
_DIRECTION = "hourlywinddirection"
_SKY = "hourlyskyconditions"
_PRESSURES = ("hourlyaltimetersetting", "hourlysealevelpressure", "hourlystationpressure")
_MOST_INCHES_OF_MERCURY = 40
_SKY_LAYER = re.compile(r"([A-Z]{1,3})(?::(\d\d))?")
_SKY_CODE_BY_WORD = {"CLR": 0, "SKC": 0, "FEW": 2, "SCT": 4, "BKN": 7, "OVC": 8, "VV": 9}


def is_lcd(file: TableFile) -> bool:
    """Return whether a table has the headings of NOAA's Local Climatological Data."""
    return bool(file.rows_with("date", _SPEED))


def read_lcd(file: TableFile) -> HourlyObservations:
    """Read the hourly reports. The summaries of days and months among them have no hourly wind, and give way."""
    table = file.table(["date", _SPEED, _DIRECTION], [*STATION_COLUMNS, _SKY, *_PRESSURES], only=True)
    clock, utc_offset_h = read_timestamps(table, table.texts("date"), "date")
    speed = _unflagged(table, _SPEED)
    direction = _unflagged(table, _DIRECTION)
    varies = np.isin(direction, (0, VARIABLE_CODE)) | (speed == 0)
    m_s_per_unit, note = _speed_unit(table, speed)
    hours = HourlyObservations(
        table=table,
        kind=station_name(table),
        clock=clock,
        utc_offset_h=utc_offset_h,
        speed_m_s=speed * m_s_per_unit,
        from_deg=np.where(varies, np.nan, direction),
        varies=varies,
        oktas=np.array([_oktas(text) for text in table.texts(_SKY)]),
        lonlat=station_lonlat(table),
        notes=[note],
    )
    return one_report_an_hour(hours)


def _unflagged(table: Table, key: str) -> Array:
    """Return a column of numbers. One that ends in s is suspect and one that is * is erroneous, so both are missing."""
    rows: list[dict[str, Cell]] = []
    for text in table.texts(key):
        if text.upper() == "VRB":
            rows.append({key: VARIABLE_CODE})
        elif text.endswith(("s", "*")):
            rows.append({})
        else:
            rows.append({key: text})
    return measurements(replace(table, rows=rows), key)


def _speed_unit(table: Table, speed: Array) -> tuple[float, str]:
    """Return the m/s in one unit of the speeds, and a sentence that says what shows it."""
    for key in _PRESSURES:
        pressure = _unflagged(table, key)
        if np.isnan(pressure).all():
            continue
        if np.nanmedian(pressure) > _MOST_INCHES_OF_MERCURY:
            return 1, "The wind speed is in m/s, as the air pressure is in hPa."
        return M_S_BY_UNIT["mph"], "The wind speed is in mph, as the air pressure is in inches."
    if (speed % 1 > 0).any():
        return 1, "The wind speed is in m/s, as it has decimals."
    if table.texts("station")[0][:1].isalpha():
        raise InputError(
            f"{table.path} does not show whether its wind is in mph or m/s. Download it with all its columns."
        )
    return M_S_BY_UNIT["mph"], "The wind speed is in mph, as it has no decimals."


def _oktas(text: str) -> float:
    """Return the cover of the fullest layer in a text such as `FEW:02 70 BKN:07 200`, or NaN if it has none."""
    covers = []
    for word, digits in _SKY_LAYER.findall(text):
        code = int(digits) if digits else _SKY_CODE_BY_WORD.get(word)
        if code in OKTAS_BY_SKY_CODE:
            covers.append(OKTAS_BY_SKY_CODE[code])
    return max(covers, default=math.nan)
