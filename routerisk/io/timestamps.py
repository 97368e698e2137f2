"""This module reads a table's dates and hours, in the usual ways of writing them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from functools import lru_cache

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.io.table import Table

_TIMESTAMP = re.compile(
    r"""
    (?: (?P<year>\d{4}) [-/.]? (?P<month>\d\d?) [-/.]? (?P<day>\d\d?)
      | (?P<first>\d\d?) (?P<separator>[-/.]) (?P<second>\d\d?) [-/.] (?P<trailing_year>\d{4})
    )
    ,? [T\ ]+ (?P<hour>\d\d?) (?: [:.]? (?P<minute>\d\d) )? (?: :(?P<seconds>\d\d) (?:[.,]\d+)? )?
    \ ? (?P<half_day>[AP]M)?
    \ ? (?P<zone> Z | UTC | [+-]\d\d (?: :?\d\d )? )?
    """,
    re.VERBOSE,
)
_Timestamp = re.Match[str]
_OTHER_DATES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d-%b-%Y", "%d-%b-%y", "%d.%m.%y")
_DATE_AND_HOUR = re.compile(r"(?P<date>.{6,30}?) (?P<hour>\d\d?:\d\d.{0,20})")
_UNIX_SECONDS = (5e8, 5e9)  # These are the years 1985 to 2128.
_SERIAL_DAYS = (31_000, 83_000)  # These are the same years, as a spreadsheet counts them.
_SERIAL_ZERO = datetime(1899, 12, 30)
_DATE_ALONE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{1,4}\.?")
_GIVE_THE_TIME = "Give a local date and time, as 2027-03-01T10:00, or empty the cell, so that every timed ban applies."
_DIGITS_OF_A_DATE = len("2026-03-01")


def read_timestamps(table: Table, texts: list[str], column: str) -> tuple[Array, Array]:
    """Return the time of each row as it is written, and its hours ahead of UTC, which are NaN if it names no zone.

    Args:
        table: The table that errors refer to.
        texts: The date and hour of each row. Whether the day or the month comes first must show in some row.
        column: The column that errors name.
    """
    stamps = []
    # In a series of a spreadsheet's counts of days, a whole one is midnight.
    is_serial = any(map(_from_serial, texts[:2]))
    for row, text in enumerate(texts):
        stamp = _TIMESTAMP.fullmatch(text.upper())
        if not stamp:
            moment = _from_words(text) or _from_serial(text, may_be_whole=is_serial)
            stamp = _TIMESTAMP.fullmatch(moment.isoformat() if moment else "")
        if not stamp:
            raise table.error(row, f'"{text}" is no date and hour. Write it as 2026-03-01 14:00.', column)
        stamps.append(stamp)
    is_day_first = _is_day_first(table, stamps, texts, column)
    times = []
    for row, stamp in enumerate(stamps):
        try:
            times.append(_to_datetime(stamp, is_day_first))
        except ValueError as error:
            raise table.error(row, f'"{texts[row]}" is no time: {error}. Mend it.', column) from None
    offsets_h = [_utc_offset_h(stamp["zone"]) for stamp in stamps]
    return np.array(times, "datetime64[m]"), np.array(offsets_h, float)


def read_moments(table: Table, texts: list[str], column: str) -> list[datetime | None]:
    """Return the time of each row to the second, with its zone if it names one, or None where a row has no time.

    The arguments are as in `read_timestamps`.
    """
    stamps = [_TIMESTAMP.fullmatch(text.upper()) for text in texts]
    is_day_first = _is_day_first(table, stamps, texts, column)
    return [_moment(text, stamp, is_day_first) or _from_serial(text) for text, stamp in zip(texts, stamps, strict=True)]


class Departures:
    """This reads a column of dates and times one row at a time, so that a faulty row need not stop the rest."""

    def __init__(self, table: Table, column: str) -> None:
        self._table = table
        self._column = column
        self._texts = table.texts(column)
        stamps = [_TIMESTAMP.fullmatch(text.upper()) for text in set(self._texts)]
        unordered = [stamp for stamp in stamps if stamp and _has_open_order(stamp)]
        self._shows_day_first = any(int(stamp["first"]) > 12 for stamp in unordered)
        self._shows_month_first = any(int(stamp["second"]) > 12 for stamp in unordered)

    def iso_text(self, row: int) -> str:
        """Return a row's time in ISO 8601, or its text as it is if that is no known way to write one.

        Raises:
            InputError: It is a date with no time, or no row shows whether the day or the month comes first.
        """
        text = self._texts[row]
        if _DATE_ALONE.fullmatch(text) or _day_in_words(text):
            raise self._table.error(row, f'"{text}" is a date with no time. {_GIVE_THE_TIME}', self._column)
        stamp = _TIMESTAMP.fullmatch(text.upper().replace(". ", " "))
        if stamp is None:
            moment = _from_words(text) or _from_serial(text)
        elif stamp["minute"] or stamp["half_day"]:
            moment = _moment(text, stamp, self._is_day_first(row, stamp))
        else:
            moment = None
        if moment is None:
            return text
        return moment.isoformat()

    def _is_day_first(self, row: int, stamp: _Timestamp) -> bool:
        if not _has_open_order(stamp) or int(stamp["first"]) == int(stamp["second"]) or int(stamp["first"]) > 12:
            return True
        if int(stamp["second"]) > 12:
            return False
        if self._shows_day_first == self._shows_month_first:
            problem = f'"{self._texts[row]}" may start with the day or the month. Write it as 2027-03-01T10:00.'
            raise self._table.error(row, problem, self._column)
        return self._shows_day_first


def _has_open_order(stamp: _Timestamp) -> bool:
    """Return whether a date ends in its year, and lacks the full stops that put the day first."""
    return bool(stamp["trailing_year"]) and stamp["separator"] != "."


def parse_moment(text: str) -> datetime | None:
    """Return the time in a text that stands alone, or None if it has none, or may start with the day or the month."""
    text = text.strip()
    if len(text) > _DIGITS_OF_A_DATE and text[4] == "-":
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    stamp = _TIMESTAMP.fullmatch(text.upper())
    if stamp and _has_open_order(stamp):
        return None
    return _moment(text, stamp, is_day_first=True)


def _moment(text: str, stamp: _Timestamp | None, is_day_first: bool) -> datetime | None:
    if stamp is None:
        return _from_unix_time(text) or _from_words(text)
    try:
        moment = _to_datetime(stamp, is_day_first) + timedelta(seconds=int(stamp["seconds"] or 0))
        if stamp["zone"]:
            moment = moment.replace(tzinfo=timezone(timedelta(hours=_utc_offset_h(stamp["zone"]))))
    except (ValueError, OverflowError):
        return None
    return moment


def _from_unix_time(text: str) -> datetime | None:
    """Return the time that a number of seconds or milliseconds since 1970 gives, or None for any other text."""
    earliest, latest = _UNIX_SECONDS
    with suppress(ValueError):
        for seconds in (float(text), float(text) / 1000):
            if earliest < seconds < latest:
                return datetime.fromtimestamp(seconds, UTC)
    return None


def _from_serial(text: str, may_be_whole: bool = False) -> datetime | None:
    """Return the time that a spreadsheet's count of days gives, or None. A whole day has no time, and gives None."""
    earliest, latest = _SERIAL_DAYS
    with suppress(ValueError):
        days = float(text.replace(",", "."))
        if earliest < days < latest and (may_be_whole or not days.is_integer()):
            return _SERIAL_ZERO + timedelta(seconds=round(days * 86_400))
    return None


def _from_words(text: str) -> datetime | None:
    """Return a time whose month is named in English, or whose year has two digits after full stops, or else None."""
    parts = _DATE_AND_HOUR.fullmatch(text)
    day = _day_in_words(parts["date"]) if parts else None
    if parts is None or day is None:
        return None
    stamp = _TIMESTAMP.fullmatch(f"{day} {parts['hour']}".upper())
    if stamp is None:
        return None
    return _moment(text, stamp, is_day_first=True)


@lru_cache(maxsize=1024)
def _day_in_words(text: str) -> date | None:
    for layout in _OTHER_DATES:
        with suppress(ValueError):
            return datetime.strptime(text.replace(",", ""), layout).date()
    return None


def _is_day_first(table: Table, stamps: Sequence[_Timestamp | None], texts: list[str], column: str) -> bool:
    """Return whether the dates that end in the year start with the day, and refuse them if that stays open."""
    year_last = {row: stamp for row, stamp in enumerate(stamps) if stamp and stamp["trailing_year"]}
    shows_day_first = any(int(stamp["first"]) > 12 or stamp["separator"] == "." for stamp in year_last.values())
    shows_month_first = any(int(stamp["second"]) > 12 for stamp in year_last.values())
    if shows_day_first == shows_month_first:
        for row, stamp in year_last.items():
            if int(stamp["first"]) != int(stamp["second"]):
                problem = f'"{texts[row]}" may start with the day or the month. Write it as 2026-03-01.'
                raise table.error(row, problem, column)
    return shows_day_first


def _to_datetime(stamp: _Timestamp, is_day_first: bool) -> datetime:
    """Return a timestamp's time to the minute. Hour 24 is the midnight at the end of its day."""
    if stamp["year"]:
        year, month, day = stamp.group("year", "month", "day")
    elif is_day_first:
        day, month, year = stamp.group("first", "second", "trailing_year")
    else:
        month, day, year = stamp.group("first", "second", "trailing_year")
    hour = int(stamp["hour"])
    minute = int(stamp["minute"] or 0)
    half_day = stamp["half_day"]
    if half_day == "AM":
        hour %= 12
    elif half_day == "PM":
        hour = hour % 12 + 12
    if hour == 24:
        return datetime(int(year), int(month), int(day), 0, minute) + timedelta(days=1)
    return datetime(int(year), int(month), int(day), hour, minute)


def _utc_offset_h(zone: str | None) -> float:
    """Return the hours ahead of UTC of a zone such as `Z`, `+01` or `-03:30`, or NaN if there is none."""
    if not zone:
        return math.nan
    if zone in ("Z", "UTC"):
        return 0
    digits = zone[1:].replace(":", "")
    hours = int(digits[:2]) + int(digits[2:] or 0) / 60
    if zone.startswith("-"):
        return -hours
    return hours
