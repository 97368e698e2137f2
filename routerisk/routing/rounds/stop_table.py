"""This module reads a table of a round's stops."""

import re
from dataclasses import replace
from pathlib import Path

from routerisk.errors import InputError, did_you_mean
from routerisk.io.sheets import cell_text
from routerisk.io.table import REMARKS, Table, TableFile
from routerisk.notices import Notice
from routerisk.notices.rounds import STOP_COLUMN_UNUSED
from routerisk.schemas.rounds import MAX_ROUND_STOPS, RoundStop, time_of_day

_BRACKETS = re.compile(r"_*[()\[\]]_*")
_NUMBER_COLUMNS = ("unload_t", "service_minutes")
_TIME_COLUMNS = ("opens", "closes")
_COLUMNS = ("name", "at", "lat", "lon", *_NUMBER_COLUMNS, *_TIME_COLUMNS)
_OTHER_HEADINGS = {
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "place": "at",
    "address": "at",
    "stop": "name",
    "amount_t": "unload_t",
    "unloading_minutes": "service_minutes",
}
# The first of these that a table has finds its header. A table with names alone is one of named places.
_HEADINGS_OF_PLACE = ("at", "lat", "latitude", "place", "address", "name", "stop")


def read_stops(path: Path) -> tuple[list[RoundStop], list[Notice]]:
    """Return the stops in a table, and the notices on its columns.

    Raises:
        InputError: The table, a heading or a cell cannot be used.
    """
    file = TableFile(path)
    heading = next((key for key in _HEADINGS_OF_PLACE if file.rows_with(key)), "at")
    table = _with_own_keys(file.table([heading], [*_COLUMNS, *_OTHER_HEADINGS]))
    notices = [*table.notices, *_check_columns(table)]
    if len(table.rows) > MAX_ROUND_STOPS:
        raise InputError(f"{path} has {len(table.rows)} stops, and a round takes {MAX_ROUND_STOPS}. Split it.")
    decimal_mark = table.decimal_mark([*_NUMBER_COLUMNS, "lat", "lon"])
    return [_read_stop(table, row, decimal_mark) for row in range(len(table.rows))], notices


def _with_own_keys(table: Table) -> Table:
    """Return a table whose columns have our keys. A column keeps another heading only beside the one it stands for."""
    keys: dict[str, str] = {}
    for key in table.columns:
        bare = _BRACKETS.sub("_", key).strip("_")
        own = _OTHER_HEADINGS.get(bare, bare)
        keys[key] = key if own in table.columns or own in keys.values() else own
    return replace(
        table,
        columns={keys[key]: heading for key, heading in table.columns.items()},
        holds_counts=True,
        split_numbers={(number, keys[key]): text for (number, key), text in table.split_numbers.items()},
        rows=[{keys.get(key, key): cell for key, cell in row.items()} for row in table.rows],
    )


def _check_columns(table: Table) -> list[Notice]:
    """Return a notice for each column that is not used, and refuse one whose heading looks mistyped."""
    notices = []
    missing = [key for key in _COLUMNS if key not in table.columns]
    for key, heading in table.columns.items():
        if key in _COLUMNS or key in REMARKS:
            continue
        hint = did_you_mean(key, missing)
        if hint:
            raise InputError(f'{table.path}: the column "{heading}" is unknown.{hint} Rename or remove it.')
        notices.append(STOP_COLUMN_UNUSED(file=table.path.name, heading=heading, columns=", ".join(_COLUMNS)))
    if ("lat" in missing) != ("lon" in missing):
        raise InputError(f'{table.path} has only one of the columns "lat" and "lon". Give both, or the column "at".')
    return notices


def _text(table: Table, row: int, key: str) -> str:
    return cell_text(table.rows[row].get(key, ""))


def _read_stop(table: Table, row: int, decimal_mark: str | None) -> RoundStop:
    fields: dict[str, object] = {"name": _text(table, row, "name") or None, "at": _place(table, row)}
    for key in _NUMBER_COLUMNS:
        if _text(table, row, key):
            fields[key] = table.number(row, key, decimal_mark, small=key == "unload_t")
    for key in _TIME_COLUMNS:
        text = _text(table, row, key)
        if text and time_of_day(text) is None:
            raise table.error(row, f'"{text:.40}" is no time of day. Write it as 07:30.', key)
        fields[key] = text or None
    return RoundStop.checked(fields, f"{table.path}, {table.noun} {table.row_numbers[row]}, ")


def _degrees(table: Table, row: int, key: str) -> float:
    return table.number(row, key, None, signed=True, small=True)


def _place(table: Table, row: int) -> str | tuple[float, float]:
    """Return a row's coordinates if it has them, or else its `at`. In a table with neither, the name is the place."""
    lat = _text(table, row, "lat")
    lon = _text(table, row, "lon")
    if "°" in lat and "°" in lon:
        return f"{lat}; {lon}"
    if lat and lon:
        return _degrees(table, row, "lat"), _degrees(table, row, "lon")
    if lat or lon:
        raise table.error(row, "the cell is empty. Give both the latitude and the longitude.", "lon" if lat else "lat")
    place = _text(table, row, "at")
    if "at" not in table.columns and "lat" not in table.columns:
        place = _text(table, row, "name")
    if not place:
        raise table.error(row, "the stop has no place. Give one, such as its latitude and longitude.")
    return place
