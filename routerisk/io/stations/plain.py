"""This module reads a plain table of hours, whose headings name its units."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routerisk.errors import Candidate, InputError, Unmatched, with_unmatched
from routerisk.io.sheets import Cell
from routerisk.io.spelling import column_key, folded, plain_whole
from routerisk.io.stations.cells import M_S_BY_UNIT, VARIABLE_CODE, first_key_beside, measurements
from routerisk.io.stations.observations import HourlyObservations
from routerisk.io.table import Table, TableFile
from routerisk.io.timestamps import read_timestamps

COMPASS = ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"]
SPEED_COLUMNS = ("speed_m_s", "speed_kph", "speed_knots", "speed_mph")
CLOUD_COLUMNS = ("cloud_oktas", "cloud_percent")

_PERCENT_UNITS = ("percent", "%")
_OKTAS_BY_UNIT = {
    **dict.fromkeys(("oktas", "octas", "okta"), 1.0),
    **dict.fromkeys(_PERCENT_UNITS, 0.08),
    "tenths": 0.8,
}
_CALM_WORDS = ("calm", "c")
_VARIABLE_WORDS = ("vrb", "var", "variable", *_CALM_WORDS)
_DEGREES_BY_WORD: dict[str, Cell] = {
    **{point: 22.5 * index for index, point in enumerate(COMPASS)},
    **dict.fromkeys(_VARIABLE_WORDS, VARIABLE_CODE),
}
_TIME_COLUMNS = ("time", "datetime", "date_time", "timestamp", "date")


class _Column(NamedTuple):
    """This is a column's key, with the unit that its heading ends in."""

    key: str
    unit: str


class _PlainLayout(NamedTuple):
    """These are the columns of a plain table of hours. The first of `clouds` is read, if there is one."""

    time_key: str
    is_utc: bool
    direction_key: str
    speed: _Column
    clouds: list[_Column]


def _columns_like(file: TableFile, pattern: str) -> list[_Column]:
    """Return each column whose heading, without spaces and punctuation, is the pattern and then a unit or nothing."""
    columns = []
    for heading in file.headings:
        match = re.fullmatch(pattern, re.sub(r"[^\w%]|_", "", folded(heading)))
        if match:
            columns.append(_Column(key=column_key(heading), unit=match.groupdict().get("unit", "")))
    return columns


def _lacks_a_unit(file: TableFile, column: _Column, with_units: Sequence[str]) -> Unmatched:
    heading = next(heading for heading in file.headings if column_key(heading) == column.key)
    return Unmatched("column", file.path, heading, [Candidate(name) for name in with_units])


def _find_plain_layout(file: TableFile) -> _PlainLayout:
    """Find the columns of a plain table by their headings, and refuse a speed or a cloud cover with no unit."""
    no_weather_file = (
        f"{file.path} is no weather file that can be read. Give the hourly download of DWD, KNMI, NOAA, Open-Meteo or "
        "SMHI; an EnergyPlus file; a table of hours "
        "with time, direction_from_deg and speed_m_s; or a wind rose with direction_from_deg and frequency."
    )
    directions = _columns_like(file, r"(?:wind)?(?:direction|dir)(?:from)?(?:deg|degrees)?")
    if not directions:
        raise with_unmatched(InputError(no_weather_file), file.missing_columns(["direction_from_deg"]))
    direction_key = directions[0].key

    speeds = _columns_like(file, r"(?:mean)?(?:wind)?speed(?P<unit>.*)")
    speeds = [column for column in speeds if file.rows_with(column.key, direction_key)]
    if not speeds:
        raise with_unmatched(InputError(no_weather_file), file.missing_columns(["speed_m_s"]))
    speed = speeds[0]

    utc_times = _columns_like(file, r"(?:date)?(?:time|timestamp)utc")
    time_key = utc_times[0].key if utc_times else first_key_beside(file, _TIME_COLUMNS, speed.key)
    if time_key is None:
        raise with_unmatched(InputError(no_weather_file), file.missing_columns(["time"]))

    if speed.unit not in M_S_BY_UNIT or len(speeds) > 1:
        error = InputError(
            f'{file.path}: the column "{speed.key}" must be the one wind speed, and name its unit: '
            "speed_m_s, speed_kph, speed_knots or speed_mph."
        )
        raise with_unmatched(error, [_lacks_a_unit(file, column, SPEED_COLUMNS) for column in speeds])
    clouds = _columns_like(file, r"(?:total)?cloud(?:cover)?(?P<unit>.*)")
    clouds = [column for column in clouds if file.rows_with(column.key, speed.key)]
    if clouds and clouds[0].unit not in _OKTAS_BY_UNIT:
        error = InputError(
            f'{file.path}: the column "{clouds[0].key}" must name its unit: cloud_oktas or cloud_percent.'
        )
        raise with_unmatched(error, [_lacks_a_unit(file, clouds[0], CLOUD_COLUMNS)])
    return _PlainLayout(time_key, bool(utc_times), direction_key, speed, clouds)


def read_plain_table(file: TableFile) -> HourlyObservations:
    """Read a table with a time, a wind direction and a wind speed, and perhaps a cloud cover or a stability."""
    time_key, is_utc, direction_key, speed, clouds = _find_plain_layout(file)
    optional = ["date", "hour", "stability", *(column.key for column in clouds)]
    table = file.table([time_key, direction_key, speed.key], optional, only=True)
    clock, utc_offset_h = read_timestamps(table, _dates_and_hours(table, time_key), time_key)
    if is_utc:
        utc_offset_h = np.nan_to_num(utc_offset_h)

    words = [folded(text).rstrip("°") for text in table.texts(direction_key)]
    in_degrees = replace(table, rows=[{direction_key: _DEGREES_BY_WORD.get(word, word)} for word in words])
    from_deg = measurements(in_degrees, direction_key)
    speed_m_s = measurements(table, speed.key) * M_S_BY_UNIT[speed.unit]
    speed_m_s[np.isin(words, _CALM_WORDS) & np.isnan(speed_m_s)] = 0
    varies = (from_deg == VARIABLE_CODE) | (speed_m_s == 0)

    notes = [f'The wind speed is "{table.columns[speed.key]}".']
    oktas = np.full(len(clock), np.nan)
    if clouds:
        cloud = clouds[0]
        oktas = measurements(table.without_suffix(cloud.key, "%"), cloud.key) * _OKTAS_BY_UNIT[cloud.unit]
        if cloud.unit in _PERCENT_UNITS and _holds_shares(table, cloud.key):
            oktas *= 100
            notes.append(f'"{table.columns[cloud.key]}" never passes 1, so 1 is read as 100%.')
    return HourlyObservations(
        table=table,
        kind="a table of hours",
        clock=clock,
        utc_offset_h=utc_offset_h,
        speed_m_s=speed_m_s,
        from_deg=np.where(varies, np.nan, from_deg),
        varies=varies,
        oktas=oktas,
        notes=notes,
    )


def _dates_and_hours(table: Table, time_key: str) -> list[str]:
    """Return the date and hour of each row as one text, whether they stand in one column or in two."""
    keys = [key for key in dict.fromkeys(("date", time_key, "hour")) if key in table.columns]
    if len(keys) == 1:
        return table.texts(keys[0])
    days = [re.sub("T00:00(:00)?$", "", text) for text in table.texts(keys[0])]
    hours = map(plain_whole, table.texts(keys[1]))
    return [f"{day} {hour}" for day, hour in zip(days, hours, strict=True)]


def _holds_shares(table: Table, key: str) -> bool:
    """Return whether a column of percentages holds shares of 1, as a spreadsheet does that shows 0.5 as 50%."""
    if any(text.endswith("%") for text in table.texts(key)):
        return False
    values = measurements(table, key)
    has_fractions = (values % 1 > 0).any()
    return bool(has_fractions and not (values > 1).any())
