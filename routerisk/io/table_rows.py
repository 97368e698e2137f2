"""This module reads the rows under a table's header, and refuses those whose cells may have shifted."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from routerisk.compute.stopping import while_wanted
from routerisk.errors import InputError
from routerisk.io import numerals, units
from routerisk.io.numerals import has_thousands_commas
from routerisk.io.sheets import Cell, cell_text
from routerisk.io.spelling import column_key, joined_key

REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "source")
"""Any table may have columns with these keys."""

NumberedRows = Iterable[tuple[int, list[Cell]]]
"""These are rows, each with its number in the file."""

_THOUSANDS = re.compile(r"\d{3}(\.\d+)?")
_MOST_LEADING_DIGITS = 3


@dataclass(frozen=True)
class Header:
    """This is the header of a table.

    Attributes:
        path: The file that holds the table.
        headings: The heading of each column, as it was typed.
        keys: The key of each column. It is empty for a column that is not read.
        required: The keys by which the header was found.
        units: The unit that a second row of the header gives each column, or an empty text.
    """

    path: Path
    headings: list[str]
    keys: list[str]
    required: Collection[str]
    units: list[str]

    @property
    def columns(self) -> dict[str, str]:
        """This maps the key of each column that is read to its heading."""
        return {key: heading for key, heading in zip(self.keys, self.headings, strict=True) if key}


def read_body(header: Header, rows: NumberedRows) -> dict[int, dict[str, Cell]]:
    """Return the filled cells of each row by column key, and the rows by their number.

    Empty rows are passed over. So is a header that is repeated, as on each page of a print.
    """
    required_headings = {key: heading for key, heading in header.columns.items() if key in header.required}.items()
    keys = header.keys
    body = {}
    for number, row in while_wanted(rows):
        filled = {key: cell for key, cell in zip(keys, row, strict=False) if key and cell != ""}
        if not filled:
            continue
        if required_headings <= filled.items():
            _require_same_header(header, number, row)
        else:
            body[number] = filled
    return body


def add_units(header: Header, body: Mapping[int, dict[str, Cell]]) -> None:
    """Write after each number the unit that the header gives it, if its heading does not name that unit.

    Its reader then converts it or refuses it, as if the user had typed it there.
    """
    for key, unit in zip(header.keys, header.units, strict=True):
        named = units.units_in(unit)
        if not key or not named or units.is_unit_of(unit, key):
            continue
        suffix = unit
        if named == {"percent"}:
            suffix = "%"
            if not key.endswith("share"):
                continue
        for row in body.values():
            text = cell_text(row.get(key, ""))
            if numerals.is_number(text):
                row[key] = f"{text} {suffix}"


def _require_same_header(header: Header, number: int, row: list[Cell]) -> None:
    """Refuse a repeated header whose columns differ from those of the first."""
    for text, heading, key in zip(map(cell_text, row), header.headings, header.keys, strict=False):
        if key and text and joined_key(column_key(text)) != joined_key(column_key(heading)):
            raise InputError(
                f'{header.path}, row {number}: a second header has "{text}" under "{heading}". '
                "Put all rows under one header."
            )


def refuse_stray_cells(header: Header, rows: NumberedRows) -> Iterator[tuple[int, list[Cell]]]:
    """Yield the rows, and refuse a cell under no heading. Only the first column may do without one."""
    width = len(header.headings)
    unheaded = [column for column in range(1, width) if not header.headings[column]]
    for number, row in rows:
        outside = [row[column] for column in unheaded if column < len(row)]
        for cell in outside + row[width:]:
            if cell != "":
                raise InputError(
                    f'{header.path}, row {number}: "{cell_text(cell)}" stands under no heading. '
                    "Give its column a heading, or put quotes round a value that holds the separator."
                )
        yield number, row


def refuse_split_numbers(header: Header, rows: NumberedRows) -> Iterator[tuple[int, list[Cell]]]:
    """Yield the rows of a text with commas, and at their end refuse a number that a comma may have split.

    A comma within a number shifts the cells after it. If the last is empty, only the row's length shows it. Some
    programs end every row with a comma, so the true length is that of the shortest full row that is sound.
    """
    width = len(header.headings)
    sound_lengths: set[int] = set()
    first_doubt_by_length: dict[int, tuple[int, str]] = {}
    for number, row in rows:
        length = len(row)
        is_settled = length in sound_lengths and length in first_doubt_by_length
        if length == width and any(row):
            sound_lengths.add(length)
        elif length > width and any(row) and not is_settled:
            pairs = [f"{left},{right}" for left, right in pairwise(row)]
            suspects = [pair for pair in pairs if has_thousands_commas(pair)]
            if not suspects:
                sound_lengths.add(length)
                suspects = [pair for pair in pairs if re.fullmatch(r"\d+,\d+", pair)]
            if suspects:
                first_doubt_by_length.setdefault(length, (number, suspects[0]))
        yield number, row
    true_length = min(sound_lengths, default=width)
    for length, (number, suspect) in first_doubt_by_length.items():
        if length > true_length:
            raise InputError(
                f'{header.path}, row {number}: it has more cells than the header, so "{suspect}" may be one number. '
                "Write numbers with no comma, or remove the row's last comma."
            )


class ShortRows:
    """This notes whether the rows of a text stop short of its header, as they do where empty cells are left off."""

    def __init__(self, header: Header) -> None:
        self._width = len(header.headings)
        self.found = False

    def watching(self, rows: NumberedRows) -> Iterator[tuple[int, list[Cell]]]:
        """Yield the rows as they are."""
        for number, row in rows:
            if 1 < len(row) < self._width and any(row):
                self.found = True
            yield number, row


def split_numbers(
    header: Header, body: Mapping[int, dict[str, Cell]], has_short_rows: bool
) -> dict[tuple[int, str], str]:
    """Return each cell that may be the start of a number that a comma split, though its row fits under the header.

    The result holds the whole number, by the row's number and the cell's key. A pair of cells is suspect if the second
    is a remark of digits alone, or starts with a zero, as in 18,000. Where rows stop short, it is also suspect if its
    row reaches further than every row with no such pair.
    """
    neighbours = [(left, right) for left, right in pairwise(header.keys) if left and right]
    position = {key: column for column, key in enumerate(header.keys)}
    suspects = {}
    reach_of_pair = {}
    reach_of_sound_rows = 0
    for number, row in body.items():
        reach = position[next(reversed(row))]
        is_sound = True
        for left, right in neighbours:
            start = row.get(left, "")
            if not isinstance(start, str) or len(start) > _MOST_LEADING_DIGITS or not start.isdecimal():
                continue
            end = cell_text(row.get(right, ""))
            is_thousands = start[0] != "0" and _THOUSANDS.fullmatch(end) is not None
            is_in_remark = right in REMARKS and end.isdecimal() and len(end) <= _MOST_LEADING_DIGITS
            if is_in_remark or (is_thousands and end[0] == "0"):
                suspects[number, left] = f"{start},{end}"
            elif is_thousands and len(start) < _MOST_LEADING_DIGITS:
                reach_of_pair[number, left] = (reach, f"{start},{end}")
                is_sound = False
        if is_sound:
            reach_of_sound_rows = max(reach_of_sound_rows, reach)
    if has_short_rows:
        suspects |= {cell: text for cell, (reach, text) in reach_of_pair.items() if reach > reach_of_sound_rows}
    return suspects
