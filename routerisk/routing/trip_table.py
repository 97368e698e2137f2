"""This module reads the rows of a table of trips into the form in which a route request is sent over HTTP."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from routerisk.errors import InputError, did_you_mean
from routerisk.io.sheets import Cell
from routerisk.io.spelling import folded
from routerisk.io.table import Table
from routerisk.io.timestamps import Departures
from routerisk.notices import Notice
from routerisk.notices.routes import TRIP_COLUMN_UNUSED
from routerisk.notices.tables import TRIPS_LEAVE_AT_MIDNIGHT
from routerisk.regulations.document_line import split_lines
from routerisk.schemas.requests import LoadItem, Vehicle
from routerisk.wording import listed

# Tables that were accepted before these columns existed hold like words, such as "driver", and must stay accepted.
_NEVER_SUSPECTED = ("axles", "trailer", "ferries", "quantity_kg_or_l", "limited_quantity_kg", "empty_uncleaned")
# One value of these must not spread to all the cargoes of a row, since it eases the law or the risk.
_ONE_FOR_EACH_CARGO = ("quantity_kg_or_l", "limited_quantity_kg", "empty_uncleaned")

RawTrip = dict[str, Any]
"""This is a route request that has not been validated. It may also hold its name, as `trip`."""

_VEHICLE_SIZES = tuple(key for key in Vehicle.model_fields if key not in ("cemt_class", "trailer"))
SMALL_NUMBERS = (*_VEHICLE_SIZES, "max_detour", "confidence")
_MASSES = ("net_explosive_kg", "quantity_kg_or_l", "limited_quantity_kg")
_KEYWORD_COLUMNS = ("carriage", "objective", "mode")
TRIP_COLUMNS = (
    "trip",
    "from",
    "to",
    "via",
    "mode",
    "cemt_class",
    "trailer",
    *LoadItem.model_fields,
    *SMALL_NUMBERS,
    "depart",
    "objective",
    "ferries",
)
_ROWS_LISTED = 5
_PLUS = re.compile(r"(?<!\d[eE])\+")


class TripTable:
    """A trip table reads a table row by row, so that a faulty row need not stop the rest.

    Attributes:
        notices: A notice for each column that is not used, and for each row that may not be what it seems.

    Raises:
        InputError: A heading looks like a mistyped one.
    """

    def __init__(self, table: Table, other_columns: Sequence[str] = ()) -> None:
        """Check the headings of a table. `other_columns` are those that the caller reads itself."""
        self.notices = [*table.notices, *_check_columns(table, other_columns), *_midnight_notices(table)]
        self._table = table
        self._columns = {key: table.texts(key) for key in TRIP_COLUMNS}
        self._departures = Departures(table, "depart")
        self._mark_of_masses = table.decimal_mark(_MASSES)
        self._mark_of_sizes = table.decimal_mark(SMALL_NUMBERS)

    def __len__(self) -> int:
        return len(self._table.rows)

    def name(self, row: int) -> str:
        """Return the name of a row's trip, which is its number in the file unless the row gives one."""
        return self._columns["trip"][row] or f"row {self._table.row_numbers[row]}"

    def read(self, row: int) -> RawTrip:
        """Return the trip in a row.

        Raises:
            InputError: A cell of the row cannot be read.
        """
        cells: RawTrip = {key: column[row] for key, column in self._columns.items() if column[row]}
        for key in SMALL_NUMBERS:
            if key in cells:
                cells[key] = self._table.number(row, key, None, small=True)
        for key in _KEYWORD_COLUMNS:
            if key in cells:
                cells[key] = folded(cells[key])
        if "depart" in cells:
            cells["depart"] = self._departures.iso_text(row)
        load_cells = {key: str(cells.pop(key)) for key in LoadItem.model_fields if key in cells}
        vehicle = {key: cells.pop(key) for key in Vehicle.model_fields if key in cells}
        via = [place for place in cells.pop("via", "").split("|") if place.strip()]
        return {"trip": self.name(row), "load": self._load(row, load_cells), "vehicle": vehicle, "via": via, **cells}

    def _load(self, row: int, cells: dict[str, str]) -> list[dict[str, Cell]]:
        """Return the items of a load. A cell holds one value for all the items, or one for each, joined by +."""
        values_by_key = {key: [part.strip() for part in _PLUS.split(text)] for key, text in cells.items()}
        if "cargo" in cells:
            values_by_key["cargo"] = split_lines(cells["cargo"])
        item_count = len(values_by_key.get("cargo", [""]))
        items: list[dict[str, Cell]] = [{} for _ in range(item_count)]
        for key, values in values_by_key.items():
            if key in _ONE_FOR_EACH_CARGO:
                self._read_for_each_cargo(row, key, values, items)
                continue
            if len(values) not in (1, item_count):
                raise self._table.error(row, "give one value, or one for each cargo, joined by +.", key)
            if len(values) == 1:
                # A single explosive mass is the vehicle's total, and so is counted once.
                for_the_others = "0" if key == "net_explosive_kg" else values[0]
                values = [values[0], *[for_the_others] * (item_count - 1)]
            for item, value in zip(items, values, strict=True):
                item[key] = self._mass(row, key, value) if key in _MASSES else value
        return items

    def _read_for_each_cargo(self, row: int, key: str, values: list[str], items: list[dict[str, Cell]]) -> None:
        """Give each item its own value of a column. A dash stands for none."""
        if len(values) != len(items):
            raise self._table.error(row, "give one value for each cargo, joined by +, with - for none.", key)
        for item, value in zip(items, values, strict=True):
            if value in ("", "-"):
                continue
            item[key] = self._mass(row, key, value) if key in _MASSES else value

    def _mass(self, row: int, key: str, text: str) -> float:
        """Return one of the masses in a cell.

        Too small a mass would open a tunnel. So only other masses can show that 1.500 is one and a half, while any
        number can show that it is 1,500.
        """
        cell = self._table.rows[row][key]
        if isinstance(cell, str):
            cell = text
        mark = self._mark_of_masses
        if mark is None and self._mark_of_sizes and self._mark_of_sizes not in text:
            mark = self._mark_of_sizes
        one_cell = replace(
            self._table, rows=[{key: cell}], row_numbers=[self._table.row_numbers[row]], holds_counts=True
        )
        return one_cell.number(0, key, mark)


def trips_in(table: Table, used: Sequence[str] = ()) -> tuple[list[RawTrip], list[Notice]]:
    """Return all the trips of a table, and the notices on its columns. `used` are those that the caller reads itself.

    Raises:
        InputError: A heading or a cell cannot be read.
    """
    trips = TripTable(table, used)
    return [trips.read(row) for row in range(len(trips))], trips.notices


def _check_columns(table: Table, other_columns: Sequence[str]) -> list[Notice]:
    """Return a notice for each column that is not used, and refuse one whose heading looks mistyped."""
    notices = []
    for key, heading in table.columns.items():
        if key in TRIP_COLUMNS or key in other_columns:
            continue
        hint = did_you_mean(key, [column for column in TRIP_COLUMNS if column not in _NEVER_SUSPECTED])
        if hint and key != "trips_per_year":  # A table of yearly trips may be routed as a batch too.
            raise InputError(f'{table.path}: the column "{heading}" is unknown.{hint} Rename or remove it.')
        notices.append(TRIP_COLUMN_UNUSED(file=table.path.name, heading=heading))
    return notices


def _midnight_notices(table: Table) -> list[Notice]:
    """Return a notice of the trips in a spreadsheet that leave at midnight."""
    departures = zip(table.row_numbers, table.texts("depart"), strict=True)
    rows = [str(number) for number, text in departures if text.endswith("T00:00:00")]
    if table.separator or not rows:
        return []
    return [TRIPS_LEAVE_AT_MIDNIGHT(file=table.path.name, rows=listed(rows, _ROWS_LISTED))]
