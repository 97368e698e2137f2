"""A weather file is read here, and a station's hours are sorted into weather classes by day and by night."""

from __future__ import annotations

from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.frequency.weather import (
    DIRECTIONS,
    PERIODS,
    REQUIRED_ROSE_COLUMNS,
    ROSE_COLUMNS,
    Weather,
    period_share,
    prevailing_direction_deg,
    sector_shares,
    wind_rose,
)
from routerisk.io.stations.files import unpack
from routerisk.io.stations.formats import has_headings, read_hours
from routerisk.io.stations.observations import HourlyObservations
from routerisk.io.table import TableFile
from routerisk.notices import Notice
from routerisk.notices.weather import WEATHER_HOURS_INCOMPLETE, WEATHER_HOURS_REPEATED, WEATHER_RECORD_SHORT
from routerisk.parameters import Parameters
from routerisk.physics.sun import sun_altitude_deg
from routerisk.wording import counted

if TYPE_CHECKING:
    from routerisk.parameters.weather import DayHours, Hourly, Turner, WeatherParameters

STABILITIES = "ABCDEF"
"""Pasquill's stability classes, from the most unstable to the most stable."""

_NOT_GIVEN = -1
_HOUR = np.timedelta64(60, "m")
_MINUTE = np.timedelta64(1, "m")
_HIGHEST_RADIATION_INDEX = 4
_ENOUGH_DAYS = 360
_NOTABLE_SHARE = 0.05
_MIDWINTER_AND_MIDSUMMER = (datetime(2025, 1, 15), datetime(2025, 7, 15))


def read_weather(path: Path, parameters: Parameters, lonlat: tuple[float, float] | None = None) -> Weather:
    """Read a wind rose or a station's hours. `lonlat` sets the sun's course, if the file does not tell its place."""
    files = unpack(path)
    if len(files) == 1 and has_headings(files[0]) and _is_wind_rose(files[0].table_file):
        return wind_rose(files[0].table_file.table(REQUIRED_ROSE_COLUMNS, ROSE_COLUMNS), parameters)
    return _weather_of_hours(read_hours(path, files), parameters, lonlat)


def turner_stability(utc: Array, lon: float, lat: float, speed_m_s: Array, oktas: Array, turner: Turner) -> Array:
    """Return each hour's stability by Turner's method for a low ceiling, as an index into `STABILITIES`.

    Night lasts from an hour before sunset to an hour after sunrise.
    """
    twilight = _MINUTE * int(60 * turner.twilight_hours)
    is_day = (sun_altitude_deg(utc - twilight, lon, lat) > 0) & (sun_altitude_deg(utc + twilight, lon, lat) > 0)
    insolation = np.searchsorted(turner.sun_limits, sun_altitude_deg(utc, lon, lat)) + 1
    cloud_cover = oktas / 8
    index_by_day = np.where(cloud_cover <= turner.clear_day_up_to, insolation, np.maximum(insolation - 2, 1))
    index_by_night = np.where(cloud_cover <= turner.clear_night_up_to, -2, -1)
    radiation_index = np.where(is_day, index_by_day, index_by_night)
    radiation_index[cloud_cover >= 1] = 0
    table = np.array([[STABILITIES.index(letter) for letter in row] for row in turner.classes])
    speed_row = np.searchsorted(turner.speed_limits, speed_m_s)
    return np.asarray(table[speed_row, _HIGHEST_RADIATION_INDEX - radiation_index])


def _is_wind_rose(file: TableFile) -> bool:
    """Return whether a file is meant as a rose. A file with no speeds needs only one of a rose's columns for that."""
    has_speed = any("speed" in heading.lower() for heading in file.headings)
    if file.rows_with(*REQUIRED_ROSE_COLUMNS):
        return True
    return not has_speed and any(file.rows_with(column) for column in REQUIRED_ROSE_COLUMNS)


def _weather_of_hours(hours: HourlyObservations, parameters: Parameters, lonlat: tuple[float, float] | None) -> Weather:
    path = hours.table.path
    given_stability = _given_stability(hours)
    usable = hours.is_usable
    needs_stability = usable & (given_stability == _NOT_GIVEN)
    lon, lat = _station_lonlat(hours, lonlat, needs_stability)
    zone_h = _standard_time_h(lon, lat) if hours.zone_h is None else hours.zone_h

    is_night = _is_night(hours, zone_h, parameters.weather.day_hours)
    in_class = _class_shares(hours, given_stability, zone_h, (lon, lat), parameters.weather)
    steady = usable & ~hours.varies
    in_sector = np.full((len(usable), DIRECTIONS), 1 / DIRECTIONS)
    in_sector[steady] = sector_shares(hours.from_deg[steady], _resolution_deg(hours.from_deg[steady]))
    periods = (usable & ~is_night, usable & is_night)
    hour_counts = np.array([in_class[in_period].T @ in_sector[in_period] for in_period in periods])
    for period, total in zip(PERIODS, hour_counts.sum(axis=(1, 2)), strict=True):
        if not total:
            raise InputError(f"{path} has no hours in the {period}. Give whole days, and best a year or more.")
    rose = hour_counts / hour_counts.sum(axis=(1, 2), keepdims=True)

    return Weather(
        rose=rose,
        period_share=period_share(parameters),
        mean_speed_m_s=float(hours.speed_m_s[usable].mean()),
        prevailing_from_deg=prevailing_direction_deg(hour_counts) if steady.any() else None,
        assumptions=tuple(_assumptions(hours, needs_stability, zone_h, parameters.weather.hourly)),
        notices=tuple(_notices(hours, usable)),
        read=tuple(_describe(hours, usable, rose, list(parameters.weather.classes))),
    )


def _given_stability(hours: HourlyObservations) -> Array:
    """Return each row's own stability as an index into `STABILITIES`, or `_NOT_GIVEN`. Class G counts as F."""
    index_of = {letter: index for index, letter in enumerate(STABILITIES)}
    index_of["G"] = index_of["F"]
    index_of[""] = _NOT_GIVEN
    letters = [text.upper() for text in hours.table.texts("stability")]
    for row, letter in enumerate(letters):
        if letter not in index_of:
            raise hours.table.error(row, f'"{letter}" is no Pasquill class. Give one of A to F.', "stability")
    return np.array([index_of[letter] for letter in letters])


def _station_lonlat(
    hours: HourlyObservations, fallback: tuple[float, float] | None, needs_stability: Array
) -> tuple[float, float]:
    """Return where the hours were measured. Any place will do if all have a stability class and a local time."""
    lonlat = hours.lonlat or fallback
    if lonlat is not None:
        return lonlat
    if (needs_stability | (hours.utc_offset_h == 0)).any():
        raise InputError(
            f"{hours.table.path} does not tell where it was measured, which sets the sun's course. Give it local times "
            "and a column stability, with A to F; or give it to a study, and take the site's weather from that."
        )
    return 0, 0


def _standard_time_h(lon: float, lat: float) -> float:
    """Return the hours by which a place's standard time is ahead of UTC. Summer time is always ahead of that."""
    import tzfpy

    try:
        zone = ZoneInfo(tzfpy.get_tz(lon, lat))
    except (ZoneInfoNotFoundError, ValueError):
        return round(lon / 15)
    return min(zone.utcoffset(day) or timedelta() for day in _MIDWINTER_AND_MIDSUMMER) / timedelta(hours=1)


def _is_night(hours: HourlyObservations, zone_h: float, day_hours: DayHours) -> Array:
    """Return whether each hour lies in the night by local time, which is `zone_h` ahead of a time in UTC."""
    is_utc = hours.utc_offset_h == 0
    local = hours.clock + _MINUTE * round(60 * zone_h) * is_utc
    hour_of_day = (local - local.astype("datetime64[D]")) / _HOUR
    return np.asarray((hour_of_day < day_hours.from_) | (hour_of_day >= day_hours.to))


def _class_shares(
    hours: HourlyObservations,
    given_stability: Array,
    zone_h: float,
    lonlat: tuple[float, float],
    weather: WeatherParameters,
) -> Array:
    """Return each hour's share in each weather class, as [hour, class].

    An hour with no cloud cover is shared between the classes that it would have under each of a few skies.
    """
    lon, lat = lonlat
    utc = hours.clock - _MINUTE * (60 * np.nan_to_num(hours.utc_offset_h, nan=zone_h)).astype(int)
    speed_m_s = np.nan_to_num(hours.speed_m_s)
    skies = weather.hourly.unknown_sky.oktas
    shares = np.zeros((len(speed_m_s), len(weather.classes)))
    for sky in skies:
        oktas = np.nan_to_num(hours.oktas, nan=sky)
        by_turner = turner_stability(utc, lon, lat, speed_m_s, oktas, weather.hourly.turner)
        stability = np.where(given_stability == _NOT_GIVEN, by_turner, given_stability)
        shares[np.arange(len(speed_m_s)), _weather_classes(stability, speed_m_s, weather)] += 1 / len(skies)
    return shares


def _weather_classes(stability: Array, speed_m_s: Array, weather: WeatherParameters) -> Array:
    """Return the index of each hour's weather class, from its stability and its wind speed."""
    names = list(weather.classes)
    grouping = weather.hourly.grouping
    table = []
    for letter in STABILITIES:
        for name in grouping.by_stability[letter]:
            if name not in names:
                raise InputError(f"weather.toml, hourly.grouping: {name} is no class. Give one of {', '.join(names)}.")
        table.append([names.index(name) for name in grouping.by_stability[letter]])
    low_m_s, medium_m_s = grouping.limits
    speed_group = (speed_m_s >= low_m_s).astype(int) + (speed_m_s > medium_m_s)
    return np.asarray(np.array(table)[stability, speed_group])


def _resolution_deg(from_deg: Array) -> float:
    """Return the step in which the directions were recorded, or 0 if they show none."""
    if len(np.unique(from_deg % 360)) < 5:
        return 0
    for step_deg in (45, 22.5, 10):
        if not (from_deg % step_deg).any():
            return step_deg
    return 0


def _assumptions(hours: HourlyObservations, needs_stability: Array, zone_h: float, hourly: Hourly) -> list[str]:
    assumptions = [*hours.assumptions, *hourly.grouping.assumptions()]
    if needs_stability.any():
        assumptions += hourly.ceiling.assumptions()
    if np.isnan(hours.oktas[needs_stability]).any():
        assumptions += hourly.unknown_sky.assumptions()
    all_have_offsets = (abs(hours.utc_offset_h) > 0).all()
    if hours.zone_h is None and not all_have_offsets:
        assumptions.append(f"The local time of {hours.table.path.name} is taken as UTC{zone_h:+g}, by its place.")
    return assumptions


def _describe(hours: HourlyObservations, usable: Array, rose: Array, class_names: list[str]) -> list[str]:
    """Return what was read, in sentences for the user."""
    days = hours.clock[usable].astype("datetime64[D]")
    speed_m_s = hours.speed_m_s[usable]
    calm = (speed_m_s == 0).mean()
    variable = (hours.varies[usable] & (speed_m_s > 0)).mean()
    sentences = [f"{counted(int(usable.sum()), 'hour')} from {hours.kind}, {days.min()} to {days.max()}."]
    if not usable.all():
        sentences.append(f"{(~usable).sum():,} more lack a speed or a direction.")
    sentences += hours.notes
    sentences.append(f"The mean wind is {speed_m_s.mean():.1f} m/s. {calm:.1%} are calm, and {variable:.1%} variable.")
    for period, shares in zip(PERIODS, rose.sum(axis=2), strict=True):
        by_class = ", ".join(f"{name} {share:.0%}" for name, share in zip(class_names, shares, strict=True))
        sentences.append(f"By {period}: {by_class}.")
    return sentences


def _notices(hours: HourlyObservations, usable: Array) -> list[Notice]:
    file = hours.table.path.name
    notices = []
    day_count = len(np.unique(hours.clock[usable].astype("datetime64[D]")))
    if day_count < _ENOUGH_DAYS:
        notices.append(WEATHER_RECORD_SHORT(file=file, days=counted(day_count, "day")))
    incomplete_share = float((~usable).mean())
    if incomplete_share >= _NOTABLE_SHARE:
        notices.append(WEATHER_HOURS_INCOMPLETE(file=file, share=incomplete_share))
    repeated_share = 1 - len(np.unique(hours.clock)) / len(hours.clock)
    if repeated_share >= _NOTABLE_SHARE:
        notices.append(WEATHER_HOURS_REPEATED(file=file, share=repeated_share))
    return notices
