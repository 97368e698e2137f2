"""A weather file's content tells its format, and its name does not."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from routerisk.errors import InputError
from routerisk.io.stations import dwd, epw, isd, isd_lite, knmi, lcd, open_meteo, smhi
from routerisk.io.stations.files import WeatherFile
from routerisk.io.stations.observations import HourlyObservations, joined, require_plausible
from routerisk.io.stations.plain import read_plain_table


def has_headings(file: WeatherFile) -> bool:
    """Return whether a file may be a table with headings, which those of three formats are not."""
    return not (epw.is_epw(file) or isd_lite.is_isd_lite(file) or open_meteo.is_json(file))


def read_hours(path: Path, files: Sequence[WeatherFile]) -> HourlyObservations:
    """Return the hourly observations in the files that were unpacked from `path`. Refuse implausible values."""
    if len(files) == 1:
        return _read_file(files[0])
    if any(map(dwd.is_product, files)):
        parts = dwd.read_archive(path, files)
    else:
        parts = [_read_file(file) for file in [file for file in files if epw.is_epw(file)] or files]
    kinds = sorted({part.kind for part in parts})
    if len(kinds) > 1:
        raise InputError(f"{path} holds hours from {kinds[0]} and from {kinds[1]}. Give those of one station.")
    hours = joined(parts)
    return replace(hours, table=replace(hours.table, path=path))


def _read_file(file: WeatherFile) -> HourlyObservations:
    hours = _read_by_format(file)
    require_plausible(hours)
    return hours


def _read_by_format(file: WeatherFile) -> HourlyObservations:
    if epw.is_epw(file):
        return epw.read_epw(file)
    if isd_lite.is_isd_lite(file):
        return isd_lite.read_isd_lite(file)
    if open_meteo.is_json(file):
        return open_meteo.read_json(file)
    isd.refuse_fixed_width(file)
    for is_of_format, read in (
        (knmi.is_knmi, knmi.read_knmi),
        (smhi.is_smhi, smhi.read_smhi),
        (dwd.is_dwd, dwd.read_dwd),
        (isd.is_isd, isd.read_isd),
        (lcd.is_lcd, lcd.read_lcd),
        (open_meteo.is_open_meteo, open_meteo.read_table),
    ):
        if is_of_format(file.table_file):
            return read(file.table_file)
    return read_plain_table(file.table_file)
