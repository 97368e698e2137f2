"""This module reads a weather station's hours: as KNMI and SMHI give them, or from a plain table."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import Candidate, InputError, Unmatched, with_unmatched
from routerisk.io.sheets import Cell
from routerisk.io.spelling import column_key, folded, plain_whole
from routerisk.io.table import Table, TableFile
from routerisk.io.timestamps import read_timestamps

COMPASS = ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"]
SPEED_COLUMNS = ("speed_m_s", "speed_kph", "speed_knots", "speed_mph")
CLOUD_COLUMNS = ("cloud_oktas", "cloud_percent")

_M_S_BY_UNIT = {
    **dict.fromkeys(("ms", "mps"), 1.0),
    **dict.fromkeys(("kmh", "kph"), 1 / 3.6),
    **dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600),
    "mph": 0.44704,
}
_PERCENT_UNITS = ("percent", "%")
_OKTAS_BY_UNIT = {
    **dict.fromkeys(("oktas", "octas", "okta"), 1.0),
    **dict.fromkeys(_PERCENT_UNITS, 0.08),
    "tenths": 0.8,
}
_NO_VALUE_WORDS = ("", "-", "--", "na", "n/a", "nan", "null", "m", "missing")
_NO_VALUE_CODES = (-9999, -999, -99, 999, 999.9, 9999)
_CALM_WORDS = ("calm", "c")
_VARIABLE_WORDS = ("vrb", "var", "variable", *_CALM_WORDS)
_VARIABLE_CODE = 990
_DEGREES_BY_WORD: dict[str, Cell] = {
    **{point: 22.5 * index for index, point in enumerate(COMPASS)},
    **dict.fromkeys(_VARIABLE_WORDS, _VARIABLE_CODE),
}
_TIME_COLUMNS = ("time", "datetime", "date_time", "timestamp", "date")
_DE_BILT_LONLAT = (5.2, 52.1)
_CENTRAL_EUROPE_H = 1
_HIGHEST_SPEED_M_S = 75
_HIGHEST_MEAN_SPEED_M_S = 15
_LONGEST_STORM_H = 48  # A record no longer than this may rightly have a very high mean speed.


@dataclass(frozen=True, eq=False)
class HourlyObservations:
    """These are a station's observations. Each array has a value for each row of the table.

    Attributes:
        table: The rows that they were read from.
        kind: The station or the layout, in words.
        clock: The time as it is written.
        utc_offset_h: The hours by which that time is ahead of UTC. It is NaN where a time does not tell its zone.
        speed_m_s: The wind speed. It is NaN where it is missing.
        from_deg: The direction from which the wind blows. It is NaN where it is missing or varies.
        varies: Whether the wind has no one direction.
        oktas: The cloud cover. It is NaN where it is missing.
        lonlat: Where the station lies, if that is known.
        zone_h: The hours by which the station's own standard time is ahead of UTC, if that is known.
        notes: Sentences on how the columns were read.
    """

    table: Table
    kind: str
    clock: Array
    utc_offset_h: Array
    speed_m_s: Array
    from_deg: Array
    varies: Array
    oktas: Array
    lonlat: tuple[float, float] | None = None
    zone_h: int | None = None
    notes: list[str] = field(default_factory=list)


def read_hours(file: TableFile) -> HourlyObservations:
    """Return the hourly observations in a file, whose headings tell its layout. Refuse implausible values."""
    if file.rows_with("yyyymmdd"):
        hours = _read_knmi(file)
    elif file.rows_with("parameternamn") or file.rows_with("tid_(utc)"):
        hours = _read_smhi(file)
    else:
        hours = _read_plain_table(file)
    _require_plausible(hours)
    return hours


def _require_plausible(hours: HourlyObservations) -> None:
    table = hours.table
    speed = hours.speed_m_s
    is_usable = np.isfinite(speed) & (np.isfinite(hours.from_deg) | hours.varies)
    if not is_usable.any():
        raise InputError(f"{table.path} has no hour with both a wind speed and a direction. Give another period.")
    row = _first_outside(speed, _HIGHEST_SPEED_M_S)
    if row is not None:
        raise table.error(row, f"{speed[row]:g} m/s is no wind speed. Empty the cell if it stands for no data.")
    mean = speed[is_usable].mean()
    if mean > _HIGHEST_MEAN_SPEED_M_S and len(speed) > _LONGEST_STORM_H:
        raise InputError(f"{table.path}: a mean wind of {mean:.0f} m/s is unlikely. Check the unit in its heading.")
    row = _first_outside(hours.from_deg, 360)
    if row is not None:
        raise table.error(row, f"{hours.from_deg[row]:g} is no direction. Give 0 to 360 degrees.")
    row = _first_outside(hours.oktas, 9)
    if row is not None:
        raise table.error(row, "its cloud cover is more than the whole sky. Check the unit in its heading.")


def _first_outside(values: Array, highest: float) -> int | None:
    """Return the first row whose value is negative or too high, if there is one."""
    rows = np.flatnonzero((values < 0) | (values > highest))
    if not len(rows):
        return None
    return int(rows[0])


def _measurements(table: Table, key: str) -> Array:
    """Return a column of numbers, with NaN for each word and code that stands for no value."""
    rows: list[dict[str, Cell]] = []
    for row, text in zip(table.rows, table.texts(key), strict=True):
        if text.lower() in _NO_VALUE_WORDS:
            rows.append({})
        else:
            rows.append({key: row[key]})
    values = replace(table, rows=rows).signed(key, math.nan)
    return np.where(np.isin(values, _NO_VALUE_CODES), np.nan, values)


def _first_key_beside(file: TableFile, keys: Sequence[str], other_key: str) -> str | None:
    """Return the first of some keys that shares a header with another key, if one does."""
    return next((key for key in keys if file.rows_with(key, other_key)), None)


def _read_knmi(file: TableFile) -> HourlyObservations:
    """Read KNMI's hourly data, in which hour 5 runs from 04:00 to 05:00 UTC and speeds are in 0.1 m/s."""
    hour_key = _first_key_beside(file, ("hh", "h"), "yyyymmdd")
    speed_key = _first_key_beside(file, ("fh", "ff"), "yyyymmdd")
    if not hour_key:
        raise InputError(f"{file.path} has KNMI's days, not its hours. Download the hourly data (uurgegevens).")
    if not speed_key or not file.rows_with("yyyymmdd", "dd"):
        raise InputError(f"{file.path} lacks the wind direction (DD) or the wind speed (FH). Download it with both.")
    table = file.table(["yyyymmdd", hour_key, "dd", speed_key], ["stn", "n"], only=True)
    stations = sorted(set(table.texts("stn")))
    if len(stations) > 1:
        raise InputError(f"{file.path} holds the stations {', '.join(stations)}. Download the nearest one alone.")
    days_and_hours = zip(table.texts("yyyymmdd"), table.signed(hour_key), strict=True)
    middles = [f"{day} {max(hour - 1, 0):.0f}:30" for day, hour in days_and_hours]
    clock, _ = read_timestamps(table, middles, "yyyymmdd")
    direction = _measurements(table, "dd")
    varies = np.isin(direction, (0, _VARIABLE_CODE))
    return HourlyObservations(
        table=table,
        kind=f"KNMI station {stations[0]}".strip(),
        clock=clock,
        utc_offset_h=np.zeros(len(clock)),
        speed_m_s=_measurements(table, speed_key) / 10,
        from_deg=np.where(varies, np.nan, direction),
        varies=varies,
        oktas=_measurements(table, "n"),
        lonlat=_DE_BILT_LONLAT,
        zone_h=_CENTRAL_EUROPE_H,
    )


def _read_smhi(file: TableFile) -> HourlyObservations:
    """Read SMHI's download of wind direction and speed, which has no cloud cover."""
    if not file.rows_with("vindriktning", "vindhastighet"):
        raise InputError(
            f"{file.path} is SMHI's, and has no wind direction and speed. Download the parameter "
            '"Vindriktning och vindhastighet" instead.'
        )
    table = file.table(["datum", "tid_(utc)", "vindriktning", "vindhastighet"], only=True, margin=True)
    days = [text.partition("T")[0] for text in table.texts("datum")]
    times = [f"{day} {time}" for day, time in zip(days, table.texts("tid_(utc)"), strict=True)]
    clock, _ = read_timestamps(table, times, "datum")
    direction = _measurements(table, "vindriktning")
    varies = direction == 0
    return HourlyObservations(
        table=table,
        kind=f"SMHI station {_preamble_value(file, 'stationsnamn')}".strip(),
        clock=clock,
        utc_offset_h=np.zeros(len(clock)),
        speed_m_s=_measurements(table, "vindhastighet"),
        from_deg=np.where(varies, np.nan, direction),
        varies=varies,
        oktas=np.full(len(clock), np.nan),
        lonlat=_smhi_lonlat(file),
        zone_h=_CENTRAL_EUROPE_H,
    )


def _smhi_lonlat(file: TableFile) -> tuple[float, float] | None:
    lon = _preamble_value(file, "longitud_(decimalgrader)").replace(",", ".")
    lat = _preamble_value(file, "latitud_(decimalgrader)").replace(",", ".")
    if all(re.fullmatch(r"\d\d(\.\d+)?", text) for text in (lon, lat)):
        return float(lon), float(lat)
    return None


def _preamble_value(file: TableFile, key: str) -> str:
    """Return the cell under a heading above the table, or an empty string if there is none."""
    matches = file.rows_with(key)
    if not matches:
        return ""
    header = matches[0]
    values = header.top_rows[header.position + 1]
    return dict(zip(map(column_key, header.headings), values, strict=False)).get(key, "")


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
        f"{file.path} is no weather file that can be read. Give KNMI's or SMHI's hourly download; a table of hours "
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
    time_key = utc_times[0].key if utc_times else _first_key_beside(file, _TIME_COLUMNS, speed.key)
    if time_key is None:
        raise with_unmatched(InputError(no_weather_file), file.missing_columns(["time"]))

    if speed.unit not in _M_S_BY_UNIT or len(speeds) > 1:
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


def _read_plain_table(file: TableFile) -> HourlyObservations:
    """Read a table with a time, a wind direction and a wind speed, and perhaps a cloud cover or a stability."""
    time_key, is_utc, direction_key, speed, clouds = _find_plain_layout(file)
    optional = ["date", "hour", "stability", *(column.key for column in clouds)]
    table = file.table([time_key, direction_key, speed.key], optional, only=True)
    clock, utc_offset_h = read_timestamps(table, _dates_and_hours(table, time_key), time_key)
    if is_utc:
        utc_offset_h = np.nan_to_num(utc_offset_h)

    words = [folded(text).rstrip("°") for text in table.texts(direction_key)]
    in_degrees = replace(table, rows=[{direction_key: _DEGREES_BY_WORD.get(word, word)} for word in words])
    from_deg = _measurements(in_degrees, direction_key)
    speed_m_s = _measurements(table, speed.key) * _M_S_BY_UNIT[speed.unit]
    speed_m_s[np.isin(words, _CALM_WORDS) & np.isnan(speed_m_s)] = 0
    varies = (from_deg == _VARIABLE_CODE) | (speed_m_s == 0)

    notes = [f'The wind speed is "{table.columns[speed.key]}".']
    oktas = np.full(len(clock), np.nan)
    if clouds:
        cloud = clouds[0]
        oktas = _measurements(table.without_suffix(cloud.key, "%"), cloud.key) * _OKTAS_BY_UNIT[cloud.unit]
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
    values = _measurements(table, key)
    has_fractions = (values % 1 > 0).any()
    return bool(has_fractions and not (values > 1).any())
