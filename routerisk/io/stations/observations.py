"""A station's observations have one form, whichever service they come from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io.table import Table
from routerisk.io.table_parts import only_rows

_HALF_AN_HOUR = np.timedelta64(30, "m")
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
        assumptions: Sentences on what the file leaves open, and how that was taken.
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
    zone_h: float | None = None
    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    @property
    def is_usable(self) -> Array:
        """This says whether each row has both a speed and a direction, or is calm or variable."""
        return np.asarray(np.isfinite(self.speed_m_s) & (np.isfinite(self.from_deg) | self.varies))

    def only(self, rows: Array) -> "HourlyObservations":
        """Return the observations of some rows, which are given by their indices."""
        return replace(
            self,
            table=only_rows(self.table, rows),
            clock=self.clock[rows],
            utc_offset_h=self.utc_offset_h[rows],
            speed_m_s=self.speed_m_s[rows],
            from_deg=self.from_deg[rows],
            varies=self.varies[rows],
            oktas=self.oktas[rows],
        )


def joined(parts: Sequence[HourlyObservations]) -> HourlyObservations:
    """Return several periods of one station as one record. An hour that two of them hold counts once."""
    table = replace(
        parts[0].table,
        rows=[row for part in parts for row in part.table.rows],
        row_numbers=[number for part in parts for number in part.table.row_numbers],
    )
    whole = replace(
        parts[0],
        table=table,
        clock=np.concatenate([part.clock for part in parts]),
        utc_offset_h=np.concatenate([part.utc_offset_h for part in parts]),
        speed_m_s=np.concatenate([part.speed_m_s for part in parts]),
        from_deg=np.concatenate([part.from_deg for part in parts]),
        varies=np.concatenate([part.varies for part in parts]),
        oktas=np.concatenate([part.oktas for part in parts]),
        notes=list(dict.fromkeys(note for part in parts for note in part.notes)),
    )
    return one_report_an_hour(whole)


def one_report_an_hour(hours: HourlyObservations) -> HourlyObservations:
    """Return the observations with one report for each hour.

    An airport reports more often in bad weather, which would otherwise weigh too much. Of the reports that have a
    wind, that at the station's most usual minute is its routine one, and is kept.
    """
    hour = (hours.clock + _HALF_AN_HOUR).astype("datetime64[h]")
    minute = hours.clock.astype("datetime64[m]").astype(int) % 60
    reports_at_its_minute = np.bincount(minute)[minute]
    best_first = np.lexsort((np.isnan(hours.oktas), -reports_at_its_minute, ~hours.is_usable, hour))
    _, firsts = np.unique(hour[best_first], return_index=True)
    if len(firsts) == len(hour):
        return hours
    note = f"One report counts for each hour, so {len(hour) - len(firsts):,} of {len(hour):,} are passed over."
    return replace(hours.only(best_first[firsts]), notes=[*hours.notes, note])


def require_plausible(hours: HourlyObservations) -> None:
    """Refuse observations with no wind, or with a value that no weather has."""
    table = hours.table
    speed = hours.speed_m_s
    is_usable = hours.is_usable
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
