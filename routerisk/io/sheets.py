"""This module reads the raw cells of a table: of delimited text, zipped or not, or of a spreadsheet.

The content of a file tells its format, and its name does not.
"""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from pathlib import Path

from routerisk.errors import InputError
from routerisk.io import date_formats, limits, workbooks
from routerisk.io.text import decode_text, require_file, without_code_fence

Cell = str | float
SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")

_SEPARATORS = ",;\t|"
_ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_DOS_END_OF_FILE = "\x1a"
_MARKUP_OPENINGS = ("<?xml", "<!doctype", "<html", "<table")
_TOO_LARGE_CURE = "Keep only the rows and columns that are needed."

_Place = tuple[int, int]


@dataclass(frozen=True)
class Sheet:
    """This is one sheet of a spreadsheet, or a text as one separator would split it.

    Attributes:
        name: The sheet's name. It is empty for a text.
        separator: The separator of a text. It is empty for a spreadsheet.
        rows: A function that starts going through the rows anew.
    """

    name: str
    separator: str
    rows: Callable[[], Iterator[list[Cell]]]


def cell_text(cell: Cell) -> str:
    """Return a cell as text, with a number written as a spreadsheet would show it."""
    if isinstance(cell, str):
        return cell
    return f"{cell:.15g}"


def read_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    """Return the visible sheets of a spreadsheet, or a text split by each separator that it may have.

    `encoding` is the one that the user chose for this file, if any.
    """
    require_file(path)
    limits.require_size(path, limits.MOST_TABLE_BYTES, _TOO_LARGE_CURE)
    data = path.read_bytes()
    try:
        if data.startswith(_ZIP_SIGNATURE):
            members = limits.archive_members(path, limits.MOST_TABLE_BYTES, _TOO_LARGE_CURE)
            with zipfile.ZipFile(path) as archive:
                if len(members) > 1:
                    return _workbook_sheets(path, data, workbooks.faulty_cells(path, archive))
                data = archive.read(members[0]) if members else b""
        elif data.startswith(_XLS_SIGNATURE):
            return _workbook_sheets(path, data, workbooks.faulty_cells_of_xls(path, data))
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        raise limits.damaged_file_error(path) from None
    return _text_sheets(path, data, encoding)


def _text_sheets(path: Path, data: bytes, encoding: str | None) -> list[Sheet]:
    text = without_code_fence(decode_text(data, path, encoding)).rstrip("\n" + _DOS_END_OF_FILE) + "\n"
    if text[:200].lstrip().lower().startswith(_MARKUP_OPENINGS):
        raise InputError(f"{path} is a web page or XML, not a table. Open it in a spreadsheet and save it as XLSX.")
    limits.require_within(path, text.count("\n"), limits.MOST_ROWS, "rows", _TOO_LARGE_CURE)
    return [
        Sheet(name="", separator=separator, rows=partial(_split_rows, path, text, separator))
        for separator in _SEPARATORS
    ]


def _split_rows(path: Path, text: str, separator: str) -> Iterator[list[Cell]]:
    """Yield the rows of a text that ends in a line break, and refuse a quote that swallows the rest of it."""
    lines = (match[0] for match in re.finditer(".*\n", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line_count = text.count("\n")
    ends_in_quote = text.endswith('"\n')
    first_line_of_row = 1
    try:
        for row in reader:
            if reader.line_num == line_count and row and row[-1].endswith("\n") and not ends_in_quote:
                raise csv.Error("a quote is never closed")
            yield [cell.strip() for cell in row]
            first_line_of_row = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {first_line_of_row}: {error}. Close each quote, or save it again.") from None


def _workbook_sheets(path: Path, data: bytes, faults: workbooks.Faults) -> list[Sheet]:
    """Return the sheets of a spreadsheet, without the hidden ones."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    sheets = []
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in workbook.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        for name in names:
            sheet = workbook.get_sheet_by_name(name)
            values = sheet.to_python(skip_empty_area=False)
            rows = [[_to_cell(value) for value in row] for row in values]
            midnights = _dates_among_times(values)
            if midnights:
                midnights &= date_formats.cells_with_hours(path, data, name)
            for row, column in midnights:
                rows[row][column] = f"{rows[row][column]}T00:00:00"
            _show_faults(rows, faults.get(name, {}))
            _fill_merged_cells(rows, sheet.merged_cell_ranges or ())
            sheets.append(Sheet(name=name, separator="", rows=rows.__iter__))
    except (CalamineError, OSError) as error:
        raise workbooks.unreadable_workbook_error(path, error) from None
    return sheets


def _show_faults(rows: list[list[Cell]], faults: workbooks.SheetFaults) -> None:
    """Write the text of each faulty cell into the rows, which grow if the cell lies outside them."""
    for (row, column), text in faults.items():
        while len(rows) <= row:
            rows.append([])
        while len(rows[row]) <= column:
            rows[row].append("")
        rows[row][column] = text


def _fill_merged_cells(rows: list[list[Cell]], merged_ranges: Iterable[tuple[_Place, _Place]]) -> None:
    """Let a cell that is merged down one column hold for each of its rows."""
    for (top, left), (bottom, right) in merged_ranges:
        if left == right:
            for row in rows[top + 1 : bottom + 1]:
                row[left : left + 1] = rows[top][left : left + 1]


def _dates_among_times(values: Sequence[Sequence[object]]) -> date_formats.Places:
    """Return the bare dates in columns that hold times of day too. calamine gives midnight as a bare date."""
    time_columns: set[int] = set()
    for row_values in values:
        if datetime in map(type, row_values):
            time_columns.update(column for column, value in enumerate(row_values) if type(value) is datetime)
    places = set()
    for column in time_columns:
        places |= {(row, column) for row, row_values in enumerate(values) if type(row_values[column]) is date}
    return places


def _to_cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, date):
        return value.isoformat()
    return str(value).strip()
