"""This module finds the cells of a spreadsheet that calamine would give as empty, though they are not.

These are errors, and formulas that were never computed. An empty cell may mean zero, so they must not pass as empty.
Nor may the 0 that some programs save in the place of a result.
The same scan refuses a sheet too vast to be held.
"""

import io
import posixpath
import string
import zipfile
from itertools import product
from pathlib import Path
from typing import IO

from routerisk.errors import InputError
from routerisk.io import limits, xml_stream
from routerisk.io.xml_stream import Attributes, XmlError, local_name

SheetFaults = dict[tuple[int, int], str]
"""This holds the text to show for each faulty cell, by its row and column from 0."""
Faults = dict[str, SheetFaults]
"""This holds the faulty cells of each sheet, by the sheet's name."""

UNCOMPUTED = "a formula with no saved value"
ODS_CONTENT = "content.xml"
_XLSX_WORKBOOK = "xl/workbook.xml"
_XLSX_RELATIONSHIPS = "xl/_rels/workbook.xml.rels"
ODS_CELLS = ("table:table-cell", "table:covered-table-cell")
# This library saves an empty text for each formula, and for nothing else. It names the file's last user "None".
_SIGNATURE_OF_XLWT = b"\x5c\x00\x70\x00None "


def unreadable_workbook_error(path: Path, cause: Exception) -> InputError:
    """Return the error for a spreadsheet that a parser refused."""
    return InputError(f"{path} cannot be read as a spreadsheet: {cause}. Save it again with no password, or as CSV.")


def faulty_cells(path: Path, archive: zipfile.ZipFile) -> Faults:
    """Return the faulty cells of an XLSX or ODS file, and refuse any other archive."""
    members = set(archive.namelist())
    try:
        if ODS_CONTENT in members:
            with archive.open(ODS_CONTENT) as content:
                return _OdsScanner(path).scan(content)
        if {_XLSX_WORKBOOK, _XLSX_RELATIONSHIPS} <= members:
            return _faulty_cells_of_xlsx(path, archive)
    except XmlError as error:
        raise unreadable_workbook_error(path, error) from None
    raise InputError(f"{path} is an archive of several files. Unpack it, and give the one table.")


def faulty_cells_of_xls(path: Path, data: bytes) -> Faults:
    """Return the faulty cells in a file of Excel's old binary format."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    except Exception as error:  # xlrd has no one class for a damaged file.
        raise unreadable_workbook_error(path, error) from None
    faults: Faults = {}
    is_uncomputed = _SIGNATURE_OF_XLWT in data
    for sheet in book.sheets():
        faults[sheet.name] = {}
        for row in range(sheet.nrows):
            for column, cell_type in enumerate(sheet.row_types(row)):
                if cell_type == xlrd.XL_CELL_ERROR:
                    code = sheet.cell_value(row, column)
                    faults[sheet.name][row, column] = xlrd.error_text_from_code.get(code, "an error")
                elif is_uncomputed and cell_type == xlrd.XL_CELL_TEXT and not sheet.cell_value(row, column):
                    faults[sheet.name][row, column] = UNCOMPUTED
    return faults


def _require_room(path: Path, rows: int, columns: int) -> None:
    cure = f"A sheet reaches row {rows:,} and column {columns:,}: delete what lies outside the table."
    limits.require_within(path, rows * columns, limits.MOST_CELLS, "cells", cure)


def _faulty_cells_of_xlsx(path: Path, archive: zipfile.ZipFile) -> Faults:
    with archive.open(_XLSX_WORKBOOK) as file:
        calculations = xml_stream.attributes_of_each(file, "calcPr")
    awaits_calculation = any(calculation.get("fullCalcOnLoad") in ("1", "true") for calculation in calculations)
    faults = {}
    for name, member in xlsx_members(archive).items():
        with archive.open(member) as file:
            faults[name] = _XlsxSheetScanner(path, awaits_calculation).scan(file)
    return faults


def xlsx_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the member of an XLSX archive that holds each sheet, by the sheet's name."""
    with archive.open(_XLSX_RELATIONSHIPS) as file:
        relationships = xml_stream.attributes_of_each(file, "Relationship")
    with archive.open(_XLSX_WORKBOOK) as file:
        sheets = xml_stream.attributes_of_each(file, "sheet")
    member_by_id = {
        relationship.get("Id", ""): posixpath.join("xl", relationship.get("Target", "")).lstrip("/")
        for relationship in relationships
    }
    members = set(archive.namelist())
    member_by_name = {sheet.get("name", ""): member_by_id.get(sheet.get("id", ""), "") for sheet in sheets}
    return {name: member for name, member in member_by_name.items() if member in members}


def xlsx_place(reference: str) -> tuple[int, int] | None:
    """Return the row and the column from 0 of a reference such as `B7`, or None if the text is none."""
    letters = reference.rstrip(string.digits)
    digits = reference[len(letters) :]
    column = _column_number(letters)
    if not column or not digits:
        return None
    return int(digits) - 1, column - 1


def _column_number(letters: str) -> int:
    """Return the number from 1 of a column such as `AB`, or 0 if the text names no column."""
    number = 0
    for letter in letters:
        if letter not in string.ascii_uppercase:
            return 0
        number = 26 * number + string.ascii_uppercase.index(letter) + 1
    return number


class _XlsxSheetScanner:
    """This scanner finds the faulty cells of one XLSX sheet, and how far its filled cells reach.

    A cell is a `c` element, with its place in the attribute `r` and its type in `t`. It holds a value `v`, a
    formula `f` or an inline string `is`. For speed, text and end tags are followed only in errors and formulas.

    A program that cannot calculate saves 0 for each formula, and marks the workbook as one that `awaits_calculation`.
    """

    def __init__(self, path: Path, awaits_calculation: bool) -> None:
        self._awaits_calculation = awaits_calculation
        self._has_value = False
        self._path = path
        self._parser = xml_stream.new_parser()
        self._parser.StartElementHandler = self._start_element
        self._faults: SheetFaults = {}
        self._column_letters: set[str] = set()
        self._row_digits: set[str] = set()
        self._cell: Attributes = {}
        self._saved_value = ""

    def scan(self, file: IO[bytes]) -> SheetFaults:
        """Return the faulty cells, and refuse a sheet that is too vast."""
        xml_stream.parse(self._parser, file)
        rows = max((int(digits) for digits in self._row_digits if digits), default=0)
        columns = max(map(_column_number, self._column_letters), default=0)
        _require_room(self._path, rows, columns)
        return self._faults

    def _start_element(self, name: str, attributes: Attributes) -> None:
        if ":" in name:
            name = local_name(name)
        if name == "c":
            self._cell = attributes
        elif name in ("v", "f", "is"):
            place = self._cell.get("r", "")
            letters = place.rstrip(string.digits)
            self._column_letters.add(letters)
            self._row_digits.add(place[len(letters) :])
            if name == "f" or self._cell.get("t") == "e":
                self._parser.EndElementHandler = self._end_element
            if name == "v" and self._parser.EndElementHandler:
                self._has_value = True
                self._parser.CharacterDataHandler = self._add_to_value
        elif not self._parser.EndElementHandler:
            # The formulas of a sheet's extensions, such as conditional formats, belong to no cell.
            self._cell = {}

    def _add_to_value(self, text: str) -> None:
        self._saved_value += text

    def _end_element(self, name: str) -> None:
        """Follow an error or a formula to the end of its cell, and note the cell if it is faulty."""
        self._parser.CharacterDataHandler = None
        if local_name(name) != "c":
            return
        cell_type = self._cell.get("t")
        # A formula of the type "str" may rightly have given an empty text.
        is_computed = self._saved_value != "" or (cell_type == "str" and self._has_value)
        if cell_type == "e":
            self._note_fault(self._saved_value or UNCOMPUTED)
        elif not is_computed or (self._awaits_calculation and self._saved_value == "0"):
            self._note_fault(UNCOMPUTED)
        self._has_value = False
        self._parser.EndElementHandler = None
        self._cell = {}
        self._saved_value = ""

    def _note_fault(self, text: str) -> None:
        place = xlsx_place(self._cell.get("r", ""))
        if place:
            self._faults[place] = text


def repeats(attributes: Attributes, name: str) -> int:
    """Return how many equal rows or cells one ODS element stands for."""
    text = attributes.get(name, "")
    if text.isdecimal():
        return int(text)
    return 1


def _has_error_type(attributes: Attributes) -> bool:
    """Return whether an ODS cell has the type of an error. That is an extension, whose prefix varies."""
    return any(local_name(name) == "value-type" and value == "error" for name, value in attributes.items())


class _OdsScanner:
    """This scanner finds the faulty cells of all the sheets in an ODS file, and refuses a sheet that is too vast.

    For speed, text and end tags are followed only in errors and in formulas with no value.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._parser = xml_stream.new_parser()
        self._parser.StartElementHandler = self._start_element
        self._faults: Faults = {}
        self._sheet = ""
        self._filled_columns = 0
        # These are the rows that the present row element stands for, and the columns of the present cell element.
        self._rows = range(0)
        self._columns = range(0)
        self._is_error = False
        self._has_content = False
        self._shown_text = ""

    def scan(self, file: IO[bytes]) -> Faults:
        """Return the faulty cells."""
        xml_stream.parse(self._parser, file)
        return self._faults

    def _start_element(self, name: str, attributes: Attributes) -> None:
        if name in ODS_CELLS:
            self._start_cell(attributes)
        elif name == "table:table-row":
            first = self._rows.stop
            self._rows = range(first, first + repeats(attributes, "table:number-rows-repeated"))
            self._columns = range(0)
        elif name == "table:table":
            self._sheet = attributes.get("table:name", "")
            self._rows = range(0)
            self._filled_columns = 0
        else:
            self._has_content = True

    def _start_cell(self, attributes: Attributes) -> None:
        first = self._columns.stop
        self._columns = range(first, first + repeats(attributes, "table:number-columns-repeated"))
        has_value = "office:value-type" in attributes
        if attributes.get("office:value-type") == "float":
            has_value = "office:value" in attributes
        self._is_error = "error" in attributes.values() and _has_error_type(attributes)
        if not (has_value or self._is_error or "table:formula" in attributes):
            return
        if self._columns.stop > self._filled_columns:
            self._filled_columns = self._columns.stop
        if self._rows.stop * self._filled_columns > limits.MOST_CELLS:
            _require_room(self._path, self._rows.stop, self._filled_columns)
        if self._is_error or not has_value:
            self._has_content = False
            self._shown_text = ""
            self._parser.CharacterDataHandler = self._add_to_text
            self._parser.EndElementHandler = self._end_element

    def _add_to_text(self, text: str) -> None:
        self._shown_text += text

    def _end_element(self, name: str) -> None:
        """Follow an error, or a formula with no value, to the end of its cell, and note the cell if it is faulty."""
        self._parser.CharacterDataHandler = None
        if name not in ODS_CELLS:
            return
        self._parser.EndElementHandler = None
        if self._is_error or not self._has_content:
            text = self._shown_text.strip() or UNCOMPUTED
            sheet_faults = self._faults.setdefault(self._sheet, {})
            sheet_faults.update(dict.fromkeys(product(self._rows, self._columns), text))
