"""This module reads the hours of the Swedish weather service, SMHI."""

import numpy as np

from routerisk.errors import InputError
from routerisk.io.stations.cells import (
    CENTRAL_EUROPE_H,
    lonlat_of,
    measurements,
    preamble_value,
)
from routerisk.io.stations.observations import HourlyObservations
from routerisk.io.table import TableFile
from routerisk.io.timestamps import read_timestamps


def is_smhi(file: TableFile) -> bool:
    """Return whether a table has SMHI's headings."""
    return bool(file.rows_with("parameternamn") or file.rows_with("tid_(utc)"))


def read_smhi(file: TableFile) -> HourlyObservations:
    """Read SMHI's download of wind direction and speed, which has no cloud cover."""
    if not file.rows_with("datum") and {"Vindriktning", "Vindhastighet"} & set(file.headings):
        raise InputError(f"{file.path} has SMHI's heading and no hours. Download a period in which the station ran.")
    if not file.rows_with("vindriktning", "vindhastighet"):
        raise InputError(
            f"{file.path} is SMHI's, and has no wind direction and speed. Download the parameter "
            '"Vindriktning och vindhastighet" instead.'
        )
    table = file.table(["datum", "tid_(utc)", "vindriktning", "vindhastighet"], only=True, margin=True)
    days = [text.partition("T")[0] for text in table.texts("datum")]
    times = [f"{day} {time}" for day, time in zip(days, table.texts("tid_(utc)"), strict=True)]
    clock, _ = read_timestamps(table, times, "datum")
    direction = measurements(table, "vindriktning")
    varies = direction == 0
    lon = preamble_value(file, "longitud_(decimalgrader)")
    lat = preamble_value(file, "latitud_(decimalgrader)")
    return HourlyObservations(
        table=table,
        kind=f"SMHI station {preamble_value(file, 'stationsnamn')}".strip(),
        clock=clock,
        utc_offset_h=np.zeros(len(clock)),
        speed_m_s=measurements(table, "vindhastighet"),
        from_deg=np.where(varies, np.nan, direction),
        varies=varies,
        oktas=np.full(len(clock), np.nan),
        lonlat=lonlat_of(lon, lat),
        zone_h=CENTRAL_EUROPE_H,
    )
