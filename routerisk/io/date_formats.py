"""This module finds the cells of a spreadsheet that show a time of day.

A spreadsheet keeps a date with no time and midnight as the same number. Only the cell's format tells them apart.
"""

import io
import re
import zipfile
from pathlib import Path

from routerisk.io import workbooks, xml_stream
from routerisk.io.xml_stream import Attributes, local_name

Places = set[tuple[int, int]]
"""These are cells, each by its row and column from 0."""

_XLSX_STYLES = "xl/styles.xml"
_BUILT_IN_FORMATS_WITH_HOURS = {"18", "19", "20", "21", "22", "46"}
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')
_TIME_OF_DAY = re.compile(r"\d:\d\d")


def cells_with_hours(path: Path, data: bytes, sheet: str) -> Places:
    """Return the cells of one sheet whose format shows hours. The file has been read as a spreadsheet already."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return _of_xls(data, sheet)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        try:
            if workbooks.ODS_CONTENT in archive.namelist():
                return _OdsTimes(sheet).scan(archive)
            return _of_xlsx(archive, sheet)
        except xml_stream.XmlError as error:
            raise workbooks.unreadable_workbook_error(path, error) from None


def _shows_hours(number_format: str) -> bool:
    return "h" in _LITERAL.sub("", number_format).lower()


def _of_xls(data: bytes, name: str) -> Places:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True)
    sheet = book.sheet_by_name(name)
    places = set()
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_DATE:
                number_format = book.format_map[book.xf_list[cell.xf_index].format_key]
                if _shows_hours(number_format.format_str or ""):
                    places.add((row, column))
    return places


def _of_xlsx(archive: zipfile.ZipFile, name: str) -> Places:
    member = workbooks.xlsx_members(archive).get(name)
    if member is None or _XLSX_STYLES not in archive.namelist():
        return set()
    styles = _styles_with_hours(archive)
    places: Places = set()

    def note_cell(element: str, attributes: Attributes) -> None:
        if attributes.get("s") in styles and local_name(element) == "c":
            place = workbooks.xlsx_place(attributes.get("r", ""))
            if place:
                places.add(place)

    parser = xml_stream.new_parser()
    parser.StartElementHandler = note_cell
    with archive.open(member) as file:
        xml_stream.parse(parser, file)
    return places


def _styles_with_hours(archive: zipfile.ZipFile) -> set[str]:
    """Return the index, as text, of each style of cell that shows hours."""
    formats_with_hours = set(_BUILT_IN_FORMATS_WITH_HOURS)
    format_of_style: list[str] = []

    def note_style(element: str, attributes: Attributes) -> None:
        name = local_name(element)
        if name == "numFmt" and _shows_hours(attributes.get("formatCode", "")):
            formats_with_hours.add(attributes.get("numFmtId", ""))
        elif name == "cellXfs":
            format_of_style.clear()  # The named styles come before those of the cells.
        elif name == "xf":
            format_of_style.append(attributes.get("numFmtId", "0"))

    parser = xml_stream.new_parser()
    parser.StartElementHandler = note_style
    with archive.open(_XLSX_STYLES) as file:
        xml_stream.parse(parser, file)
    return {str(index) for index, number_format in enumerate(format_of_style) if number_format in formats_with_hours}


class _OdsTimes:
    """This finds the dates of one ODS sheet whose saved text has a time of day."""

    def __init__(self, sheet: str) -> None:
        self._sheet = sheet
        self._is_in_sheet = False
        self._is_date = False
        self._rows = range(0)
        self._columns = range(0)
        self._places: Places = set()

    def scan(self, archive: zipfile.ZipFile) -> Places:
        """Return the cells."""
        parser = xml_stream.new_parser()
        parser.StartElementHandler = self._start_element
        parser.CharacterDataHandler = self._read_text
        with archive.open(workbooks.ODS_CONTENT) as file:
            xml_stream.parse(parser, file)
        return self._places

    def _start_element(self, name: str, attributes: Attributes) -> None:
        if name in workbooks.ODS_CELLS:
            first = self._columns.stop
            self._columns = range(first, first + workbooks.repeats(attributes, "table:number-columns-repeated"))
            self._is_date = self._is_in_sheet and attributes.get("office:value-type") == "date"
        elif name == "table:table-row":
            first = self._rows.stop
            self._rows = range(first, first + workbooks.repeats(attributes, "table:number-rows-repeated"))
            self._columns = range(0)
        elif name == "table:table":
            self._is_in_sheet = attributes.get("table:name") == self._sheet
            self._rows = range(0)

    def _read_text(self, text: str) -> None:
        if self._is_date and _TIME_OF_DAY.search(text):
            self._places.update((row, column) for row in self._rows for column in self._columns)
