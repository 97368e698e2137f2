"""Tables are written as CSV and XLSX, in such a way that no text becomes a formula."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from routerisk.compute.stopping import while_wanted
from routerisk.export.fields import field_of
from routerisk.export.metadata import WGS_84, ExportMetadata, Frame, columns_of
from routerisk.io.limits import require_within

Rows = Iterable[Sequence[object]]

ABOUT_HEADINGS = ["item", "text"]
FIELD_HEADINGS = ["layer", "column", "unit", "meaning"]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MOST_EXCEL_ROWS = 1_048_575
_WORKBOOK_OPTIONS = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True, "use_zip64": True}
_LINE_HEIGHT_PT = 15
# Widths are in characters.
_USUAL_WIDTH = 12
_PROSE_WIDTH = 100
_WIDTHS = {"name": 40, "column": 40, "message": 40, "rules": 40, "item": 18, "unit": 20}
_PROSE_HEADINGS = ("text", "meaning", "cause")
# The columns whose headings start with one of these are shown with an exponent.
_SMALL_QUANTITIES = ("expected_fatalities", "road_user_fatalities", "expected_harm", "accident_rate", "individual_risk")


class Sheet(NamedTuple):
    """The content of one sheet of a workbook."""

    headings: Sequence[str]
    rows: Rows


class _CellFormats(NamedTuple):
    """The XlsxWriter formats that a workbook's sheets share."""

    heading: Any
    exponent: Any
    prose: Any


def write_csv(path: Path, layers: Mapping[str, Frame], metadata: ExportMetadata) -> None:
    """Write one layer as CSV, with its metadata in a text file beside it."""
    tables = {name: _without_geometry(frame, with_wkt=True) for name, frame in layers.items()}
    (table,) = tables.values()
    sheet = _sheet_of(table)
    write_rows(path, sheet.headings, sheet.rows)
    write_about(path.with_suffix(".csv.about.txt"), metadata, tables)


def write_xlsx(path: Path, layers: Mapping[str, Frame], metadata: ExportMetadata) -> None:
    """Write a workbook with a sheet for each layer, one for the metadata and one that describes the columns."""
    tables = {name: _without_geometry(frame, with_wkt=False) for name, frame in layers.items()}
    sheets = {name: _sheet_of(table) for name, table in tables.items()}
    sheets["about"] = Sheet(ABOUT_HEADINGS, metadata.rows())
    sheets["fields"] = Sheet(FIELD_HEADINGS, field_rows(tables))
    write_sheets(path, sheets)


def write_about(path: Path, metadata: ExportMetadata, layers: Mapping[str, Frame]) -> None:
    """Write the metadata, and the meaning of the layers' columns, as a text file."""
    lines = [f"{item.capitalize()}: {text}" for item, text in metadata.rows()]
    for _, column, unit, meaning in field_rows(layers):
        if unit:
            lines.append(f"Column {column} ({unit}): {meaning}")
        else:
            lines.append(f"Column {column}: {meaning}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def field_rows(layers: Mapping[str, Frame]) -> list[tuple[str, ...]]:
    """Return a row under `FIELD_HEADINGS` for each column of each layer."""
    rows: list[tuple[str, ...]] = []
    for name, frame in layers.items():
        for column in columns_of(frame):
            field = field_of(column)
            rows.append((name, column, field.unit, field.meaning))
    return rows


def write_rows(path: Path, headings: Sequence[str], rows: Rows) -> None:
    """Write rows as CSV. NaN becomes an empty cell."""
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(headings)
        writer.writerows(map(_csv_cell, row) for row in rows)


def _csv_cell(value: object) -> object:
    """Put an apostrophe before text that starts like a formula, since a spreadsheet would run it."""
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    if value != value:  # Only NaN differs from itself.
        return None
    return value


def write_sheets(path: Path, sheets: Mapping[str, Sheet]) -> None:
    """Write sheets, by name, as an XLSX workbook. NaN becomes an empty cell."""
    import xlsxwriter

    try:
        with xlsxwriter.Workbook(path, {**_WORKBOOK_OPTIONS, "tmpdir": path.parent}) as book:
            formats = _CellFormats(
                heading=book.add_format({"bold": True}),
                exponent=book.add_format({"num_format": "0.00E+00"}),
                prose=book.add_format({"text_wrap": True}),
            )
            for name, sheet in sheets.items():
                worksheet = book.add_worksheet(name)
                worksheet.add_write_handler(str, _write_as_text)
                _write_headings(worksheet, sheet.headings, formats)
                _write_body(worksheet, name, sheet)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # This is the OSError that XlsxWriter wrapped.


def _write_as_text(worksheet: Any, *cell: object) -> Any:
    """Write a string as text. Whatever its options say, XlsxWriter would take "{=...}" for a formula."""
    return worksheet.write_string(*cell)


def _write_headings(worksheet: Any, headings: Sequence[str], formats: _CellFormats) -> None:
    for column, heading in enumerate(headings):
        width = _WIDTHS.get(heading, _USUAL_WIDTH)
        cell_format = None
        if heading in _PROSE_HEADINGS:
            width = _PROSE_WIDTH
            cell_format = formats.prose
        elif heading.startswith(_SMALL_QUANTITIES):
            cell_format = formats.exponent
        worksheet.set_column(column, column, max(width, len(heading) + 3), cell_format)
    worksheet.write_row(0, 0, headings, formats.heading)
    worksheet.freeze_panes(1, 0)


def _write_body(worksheet: Any, name: str, sheet: Sheet) -> None:
    prose_columns = [column for column, heading in enumerate(sheet.headings) if heading in _PROSE_HEADINGS]
    row_number = 0
    for row_number, row in while_wanted(enumerate(sheet.rows, 1)):
        require_within(f"The sheet {name}", row_number, _MOST_EXCEL_ROWS, "rows or more", "Export it as CSV.")
        line_count = max((len(str(row[column])) // _PROSE_WIDTH + 1 for column in prose_columns), default=1)
        if line_count > 1:  # Not every program fits a row to its text.
            worksheet.set_row(row_number, line_count * _LINE_HEIGHT_PT)
        worksheet.write_row(row_number, 0, [None if value != value else value for value in row])
    worksheet.autofilter(0, 0, row_number, len(sheet.headings) - 1)


def _sheet_of(table: Frame) -> Sheet:
    return Sheet(list(table.columns), table.itertuples(index=False, name=None))


def _without_geometry(frame: Frame, with_wkt: bool) -> Frame:
    """Return a layer with a point on each shape in place of the shape. A line's point is its middle."""
    if "geometry" not in frame.columns:
        return frame
    import shapely

    shapes = frame.geometry.to_crs(WGS_84).to_numpy()
    points = shapely.point_on_surface(shapes)
    is_line = shapely.get_dimensions(shapes) == 1
    points[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    columns = {"lat": shapely.get_y(points).round(6), "lon": shapely.get_x(points).round(6)}
    if with_wkt:
        columns["wkt"] = frame.geometry.to_wkt(rounding_precision=7)
    return frame.drop(columns="geometry").assign(**columns)
