"""The head of a file is its headings and first rows as they were saved, for its user to recognise and to match."""

from contextlib import suppress
from itertools import islice
from pathlib import Path

from pydantic import Field

from routerisk.errors import InputError
from routerisk.io import gis
from routerisk.io.sheets import Cell, Sheet, cell_text, read_sheets
from routerisk.io.stations.files import unpack
from routerisk.io.stations.formats import has_headings
from routerisk.schemas.base import Result

from .file_checks import ending_of, is_table
from .record import KeptFile
from .roles import LAYERS, Role

_HEADER_WITHIN_ROWS = 200
_ROWS_SHOWN = 8
_MOST_COLUMNS = 100
_LONGEST_CELL = 80


class FileHead(Result):
    """These are a file's headings and first rows. A map and a raster have none."""

    headings: list[str] = Field(default_factory=list)
    rows: list[list[str]] = Field(default_factory=list)
    row_count: int | None = None
    layers: list[str] = Field(default_factory=list, description="These are the layers of a GIS file.")


def file_head(path: Path, role: Role, file: KeptFile) -> FileHead:
    """Return the head of a role's file. It is empty if the file cannot be read, which its reader then says."""
    head = FileHead()
    with suppress(InputError):
        if role == "weather" and not _is_one_table(path):
            return head
        if is_table(file.name, role):
            return _table_head(path, file.choices.encoding)
        if ending_of(file.name, role) in LAYERS:
            head.layers = gis.layer_names(path, lines=role == "roads")
            layer = gis.read_layer_as_saved(path, file.choices.layer, file.choices.crs, lines=role == "roads")
            head.headings = list(layer.columns)[:_MOST_COLUMNS]
            columns = [layer.columns[key][:_ROWS_SHOWN].tolist() for key in head.headings]
            head.rows = [[_shown(cell) for cell in row] for row in zip(*columns, strict=True)]
            head.row_count = len(layer.shapes)
    return head


def _is_one_table(weather_file: Path) -> bool:
    """Return whether a weather file has headings to show. An archive of several files and JSON have none."""
    files = unpack(weather_file)
    return len(files) == 1 and has_headings(files[0])


def _table_head(path: Path, encoding: str | None) -> FileHead:
    """Return the head of a table. Its header is taken to be the first of the fullest rows that hold a word."""
    best: tuple[Sheet, int] | None = None
    most_cells = 0
    for sheet in read_sheets(path, encoding):
        for position, row in _possible_headers(sheet):
            texts = [text for text in map(cell_text, row) if text]
            if len(texts) > most_cells and any(text[0].isalpha() for text in texts):
                best = (sheet, position)
                most_cells = len(texts)
    if best is None:
        return FileHead()
    sheet, position = best
    header, *rows = [row for row in islice(sheet.rows(), position, None) if any(cell != "" for cell in row)]
    width = min(len(header), _MOST_COLUMNS)
    return FileHead(
        headings=[cell_text(cell) for cell in header[:width]],
        rows=[[_shown(cell) for cell in [*row, *[""] * width][:width]] for row in rows[:_ROWS_SHOWN]],
        row_count=len(rows),
    )


def _possible_headers(sheet: Sheet) -> list[tuple[int, list[Cell]]]:
    """Return a sheet's first rows by position. Where a long table has one width, prose of another is left out."""
    rows = []
    with suppress(InputError):  # The wrong separator may leave a quote open.
        rows = list(enumerate(islice(sheet.rows(), _HEADER_WITHIN_ROWS)))
    last_widths = {len(row) for _, row in rows[_HEADER_WITHIN_ROWS // 2 :]}
    if len(last_widths) == 1:
        return [(position, row) for position, row in rows if len(row) in last_widths]
    return rows


def _shown(cell: object) -> str:
    is_nan = cell != cell
    if cell is None or is_nan:
        return ""
    if isinstance(cell, float):
        return cell_text(cell)
    return str(cell)[:_LONGEST_CELL]
