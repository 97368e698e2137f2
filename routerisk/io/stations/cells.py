"""These functions read the cells that the weather services' tables have in common."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io.sheets import Cell
from routerisk.io.spelling import column_key, plain_whole
from routerisk.io.table import Table, TableFile

CENTRAL_EUROPE_H = 1
VARIABLE_CODE = 990
OBSCURED_OKTAS = 9
"""A sky that fog or snow hides has this code. It counts as overcast."""
M_S_BY_UNIT = {
    **dict.fromkeys(("ms", "mps"), 1.0),
    **dict.fromkeys(("kmh", "kph"), 1 / 3.6),
    **dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600),
    "mph": 0.44704,
}
_NO_VALUE_WORDS = ("", "-", "--", "na", "n/a", "nan", "null", "m", "missing")
_NO_VALUE_CODES = (-9999, -999, -99, 999, 999.9, 9999)


def measurements(table: Table, key: str) -> Array:
    """Return a column of numbers, with NaN for each word and code that stands for no value."""
    rows: list[dict[str, Cell]] = []
    for row, text in zip(table.rows, table.texts(key), strict=True):
        if text.lower() in _NO_VALUE_WORDS:
            rows.append({})
        else:
            rows.append({key: row[key]})
    values = replace(table, rows=rows).signed(key, math.nan)
    return np.where(np.isin(values, _NO_VALUE_CODES), np.nan, values)


def first_key_beside(file: TableFile, keys: Sequence[str], other_key: str) -> str | None:
    """Return the first of some keys that shares a header with another key, if one does."""
    return next((key for key in keys if file.rows_with(key, other_key)), None)


def preamble_value(file: TableFile, key: str) -> str:
    """Return the cell under a heading above the table, or an empty string if there is none."""
    matches = file.rows_with(key)
    if not matches:
        return ""
    header = matches[0]
    if header.position + 1 == len(header.top_rows):
        return ""
    values = header.top_rows[header.position + 1]
    return dict(zip(map(column_key, header.headings), values, strict=False)).get(key, "")


def only_station(table: Table, key: str) -> str:
    """Return the one station that a column names, or an empty string. Refuse a table of several."""
    stations = sorted({plain_whole(text) for text in set(table.texts(key))} - {""})
    if len(stations) > 1:
        raise InputError(f"{table.path} holds the stations {', '.join(stations[:9])}. Download the nearest one alone.")
    return "".join(stations)


def lonlat_of(lon: str, lat: str) -> tuple[float, float] | None:
    """Return the place that two texts give in degrees, or None if they give none."""
    try:
        lonlat = (float(lon.replace(",", ".")), float(lat.replace(",", ".")))
    except ValueError:
        return None
    if abs(lonlat[0]) <= 180 and abs(lonlat[1]) <= 90:
        return lonlat
    return None
