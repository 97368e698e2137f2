"""This module reads the hours of the Dutch weather service, KNMI."""

import numpy as np

from routerisk.errors import InputError
from routerisk.io.stations.cells import (
    CENTRAL_EUROPE_H,
    VARIABLE_CODE,
    first_key_beside,
    measurements,
    only_station,
)
from routerisk.io.stations.observations import HourlyObservations
from routerisk.io.table import TableFile
from routerisk.io.timestamps import read_timestamps

_DE_BILT_LONLAT = (5.2, 52.1)


def is_knmi(file: TableFile) -> bool:
    """Return whether a table has KNMI's headings."""
    return bool(file.rows_with("yyyymmdd"))


def read_knmi(file: TableFile) -> HourlyObservations:
    """Read KNMI's hourly data, in which hour 5 runs from 04:00 to 05:00 UTC and speeds are in 0.1 m/s."""
    hour_key = first_key_beside(file, ("hh", "h"), "yyyymmdd")
    speed_key = first_key_beside(file, ("fh", "ff"), "yyyymmdd")
    if not hour_key:
        raise InputError(f"{file.path} has KNMI's days, not its hours. Download the hourly data (uurgegevens).")
    if not speed_key or not file.rows_with("yyyymmdd", "dd"):
        raise InputError(f"{file.path} lacks the wind direction (DD) or the wind speed (FH). Download it with both.")
    table = file.table(["yyyymmdd", hour_key, "dd", speed_key], ["stn", "n"], only=True)
    station = only_station(table, "stn")
    days_and_hours = zip(table.texts("yyyymmdd"), table.signed(hour_key), strict=True)
    middles = [f"{day} {max(hour - 1, 0):.0f}:30" for day, hour in days_and_hours]
    clock, _ = read_timestamps(table, middles, "yyyymmdd")
    direction = measurements(table, "dd")
    varies = np.isin(direction, (0, VARIABLE_CODE))
    return HourlyObservations(
        table=table,
        kind=f"KNMI station {station}".strip(),
        clock=clock,
        utc_offset_h=np.zeros(len(clock)),
        speed_m_s=measurements(table, speed_key) / 10,
        from_deg=np.where(varies, np.nan, direction),
        varies=varies,
        oktas=measurements(table, "n"),
        lonlat=_DE_BILT_LONLAT,
        zone_h=CENTRAL_EUROPE_H,
    )
