"""This module reads the hours of Open-Meteo, as a table or as JSON. Both name each column's unit."""

import json
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, ValidationError

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io.sheets import Cell, cell_text
from routerisk.io.spelling import column_key, folded, plain_whole
from routerisk.io.stations.cells import M_S_BY_UNIT, lonlat_of, measurements, only_station, preamble_value
from routerisk.io.stations.files import WeatherFile
from routerisk.io.stations.observations import HourlyObservations, one_report_an_hour
from routerisk.io.table import Table, TableFile
from routerisk.io.timestamps import read_timestamps

# A model's name may follow that of a variable. The words after one mark another variable, such as a day's maximum.
_MODEL_AND_UNIT = r"(?!.(?:max|min|mean|dominant|low|mid|high|\d))\w*\s*(?:\((?P<unit>.*)\))?"
_HEADINGS = {
    "time": re.compile(r"(time|date)( \(.*\))?"),
    "speed": re.compile(rf"wind.?speed.?10m{_MODEL_AND_UNIT}"),
    "direction": re.compile(rf"wind.?direction.?10m{_MODEL_AND_UNIT}"),
    "cloud": re.compile(rf"cloud.?cover{_MODEL_AND_UNIT}"),
    "location": re.compile("location.?id"),
}
_REQUIRED = {"time", "speed", "direction"}
_OFFSET = "utc_offset_seconds"
_OKTAS_PER_PERCENT = 0.08
_SECONDS_AN_HOUR = 3600
_LEAST_UNIX_DIGITS = 9


class _Reply(BaseModel):
    """This is what is read of a reply in JSON."""

    latitude: float
    longitude: float
    utc_offset_seconds: float = math.nan
    hourly_units: dict[str, str] = {}
    hourly: dict[str, list[float | str | None]] = {}


class _Block(NamedTuple):
    """This is one of a file's tables, such as that of the current weather, of the hours or of the days."""

    headings: list[str]
    rows: dict[int, list[Cell]]


def is_json(file: WeatherFile) -> bool:
    """Return whether a file opens as JSON does."""
    return bool(re.match(r'(\[\s*)?\{\s*"', file.opening))


def is_open_meteo(file: TableFile) -> bool:
    """Return whether a table has Open-Meteo's lines about its place, or just its names for the wind."""
    names = {heading.partition(" (")[0].replace("_", "") for heading in file.headings}
    return bool(file.rows_with(_OFFSET)) or {"windspeed10m", "winddirection10m"} <= names


def read_table(file: TableFile) -> HourlyObservations:
    """Read a download as CSV or as a spreadsheet."""
    speed_heading = _speed_heading(file)
    if speed_heading is None:
        raise _no_wind_error(file.path)
    sheet = file.rows_with(column_key(speed_heading))[0].sheet
    blocks = [block for block in _blocks(sheet.rows()) if _positions(block.headings).keys() >= _REQUIRED]
    if not blocks:
        raise _no_wind_error(file.path)
    table = _table(file.path, max(blocks, key=lambda block: len(block.rows)), sheet.separator)
    offset_s = math.nan
    with suppress(ValueError):
        offset_s = float(preamble_value(file, _OFFSET).replace(",", "."))
    return _hours(table, lonlat_of(preamble_value(file, "longitude"), preamble_value(file, "latitude")), offset_s)


def read_json(file: WeatherFile) -> HourlyObservations:
    """Read a reply in JSON."""
    try:
        content = json.loads(file.text)
        if isinstance(content, list) and len(content) > 1:
            raise InputError(f"{file.path} holds {len(content):,} places. Download the nearest one alone.")
        reply = _Reply.model_validate(content[0] if isinstance(content, list) else content)
        cells_by_hour = list(zip(*reply.hourly.values(), strict=True))
    except (ValidationError, ValueError, RecursionError):
        raise InputError(
            f"{file.path} is cut off, or is JSON that holds no weather of Open-Meteo. Download it again."
        ) from None
    headings = [f"{name} ({reply.hourly_units.get(name, '')})" for name in reply.hourly]
    if _REQUIRED - _positions(headings).keys():
        raise _no_wind_error(file.path)
    rows: dict[int, list[Cell]] = {}
    for number, cells in enumerate(cells_by_hour, 1):
        rows[number] = ["" if cell is None else cell for cell in cells]
    table = replace(_table(file.path, _Block(headings, rows), ","), noun="hour")
    return _hours(table, lonlat_of(str(reply.longitude), str(reply.latitude)), reply.utc_offset_seconds)


def _speed_heading(file: TableFile) -> str | None:
    return next((text for text in file.headings if _HEADINGS["speed"].fullmatch(folded(text))), None)


def _no_wind_error(path: Path) -> InputError:
    return InputError(
        f"{path} is Open-Meteo's, and has no hourly wind at 10 m. Download the hourly variables wind_speed_10m, "
        "wind_direction_10m and cloud_cover."
    )


def _blocks(rows: Iterable[list[Cell]]) -> list[_Block]:
    """Return the tables of a sheet. Each starts with a row that has a heading for the time."""
    blocks: list[_Block] = []
    for number, row in enumerate(rows, 1):
        if any(isinstance(cell, str) and _HEADINGS["time"].fullmatch(cell.lower()) for cell in row):
            headings = [cell_text(cell) for cell in row]
            blocks.append(_Block(headings, {}))
        elif blocks and any(cell != "" for cell in row):
            blocks[-1].rows[number] = row
    return blocks


def _positions(headings: list[str]) -> dict[str, int]:
    """Return the place of each column that is read. Of several models, the first counts."""
    positions: dict[str, int] = {}
    for position, heading in enumerate(headings):
        for key, pattern in _HEADINGS.items():
            if pattern.fullmatch(folded(heading)):
                positions.setdefault(key, position)
    return positions


def _table(path: Path, block: _Block, separator: str) -> Table:
    if not block.rows:
        raise InputError(f"{path} has Open-Meteo's headings, and no hours. Download it again.")
    positions = _positions(block.headings)
    rows = []
    for number, cells in block.rows.items():
        if any(cell != "" for cell in cells[len(block.headings) :]):
            raise InputError(f"{path}, row {number}: it has more cells than the header. Download the file again.")
        rows.append({key: cells[position] for key, position in positions.items() if position < len(cells)})
    columns = {key: block.headings[position] for key, position in positions.items()}
    return Table(path, columns, rows, list(block.rows), separator)


def _hours(table: Table, lonlat: tuple[float, float] | None, offset_s: float) -> HourlyObservations:
    only_station(table, "location")
    heading = table.columns["speed"]
    unit = "".join(re.findall(r"\((.*)\)", folded(heading))).replace("/", "")
    assumptions = []
    if not unit:
        unit = "kmh"
        assumptions.append(f"The wind of {table.path.name} names no unit, so it is taken in km/h, as Open-Meteo's is.")
    if unit not in M_S_BY_UNIT:
        raise InputError(f'{table.path}: the unit of "{heading}" is unknown. Download it in km/h, m/s, mph or knots.')
    speed_m_s = measurements(table, "speed") * M_S_BY_UNIT[unit]
    varies = speed_m_s == 0
    clock, utc_offset_h = _times(table, offset_s)
    hours = HourlyObservations(
        table=table,
        kind="Open-Meteo",
        clock=clock,
        utc_offset_h=utc_offset_h,
        speed_m_s=speed_m_s,
        from_deg=np.where(varies, np.nan, measurements(table, "direction")),
        varies=varies,
        oktas=measurements(table, "cloud") * _OKTAS_PER_PERCENT,
        lonlat=lonlat,
        notes=[f'The wind speed is "{heading.removesuffix(" ()")}". It comes from a weather model, not a station.'],
        assumptions=assumptions,
    )
    return one_report_an_hour(hours)


def _times(table: Table, offset_s: float) -> tuple[Array, Array]:
    """Return the times, in UTC if their zone is known. A file has one offset, which may be that of summer time."""
    texts = [plain_whole(text) for text in table.texts("time")]
    if all(text.isdecimal() and _LEAST_UNIX_DIGITS <= len(text) <= 10 for text in texts):
        return np.array(texts, np.int64).astype("datetime64[s]").astype("datetime64[m]"), np.zeros(len(texts))
    clock, offset_h = read_timestamps(table, texts, "time")
    offset_h = np.where(np.isnan(offset_h), offset_s / _SECONDS_AN_HOUR, offset_h)
    utc = clock - np.timedelta64(1, "m") * np.nan_to_num(60 * offset_h).round().astype(int)
    return utc, np.where(np.isnan(offset_h), np.nan, 0)
