"""A table is a layer too if one of its columns holds shapes as well-known text (WKT), as a GIS exports them."""

import csv
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io import limits, sheets
from routerisk.io.spelling import column_key
from routerisk.io.table import Table, TableFile

_WKT = re.compile(r"(?i)(?:SRID=(?P<srid>\d+);)?\s*(?:MULTI)?(?:POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)[ ZM]*\(")
_SYSTEM_IN_ABOUT_FILE = re.compile(r"^Coordinate system: (\w+:\w+)", re.MULTILINE)
_USUAL_HEADINGS = ("wkt", "geometry", "wkt_geom", "geom", "the_geom")
_SIDECAR_BYTES = 100_000


class WktTable(NamedTuple):
    """This is a table with shapes.

    Attributes:
        table: Its rows.
        key: The column of the shapes.
        wkt: Each row's shape as plain WKT, or None if its cell is empty.
        crs: The coordinate system that its shapes or a file beside it name, if any does.
    """

    table: Table
    key: str
    wkt: Array
    crs: str | None


def is_table(path: Path) -> bool:
    """Return whether a file's name ends as that of a table does."""
    return path.suffix.lower() in sheets.SUFFIXES


def holds_wkt(path: Path) -> bool:
    """Return whether a file is a table with a column of shapes. One that cannot be read is left to its reader."""
    with suppress(InputError):
        return is_table(path) and _wkt_key(open_table(path)) is not None
    return False


def open_table(path: Path) -> TableFile:
    """Return a table's file, in which a cell may be as long as a detailed shape is."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.MOST_TABLE_BYTES))
    return TableFile(path)


def read_wkt_table(path: Path) -> WktTable:
    """Return the rows and the shapes of a table, and refuse one that has no shapes."""
    file = open_table(path)
    key = _wkt_key(file)
    if key is None:
        raise InputError(
            f"{path} has no column of shapes. Export it with its geometry as WKT, such as "
            '"LINESTRING (5.0 52.0, 5.1 52.0)" with the quotes, or as a GeoPackage.'
        )
    table = file.table([key])
    texts = table.texts(key)
    srids = {match["srid"] for match in map(_WKT.match, texts) if match} - {None, "0"}
    if len(srids) > 1:
        raise InputError(f"{path} has shapes in the systems {' and '.join(sorted(srids))}. Export it in one.")
    wkt = np.array([text.rpartition(";")[2] or None for text in texts], object)
    if srids:
        return WktTable(table, key, wkt, f"EPSG:{srids.pop()}")
    return WktTable(table, key, wkt, _system_beside(path))


def _wkt_key(file: TableFile) -> str | None:
    """Return the key of the heading above the first shape near the top of a table, if there is one."""
    for heading in (*_USUAL_HEADINGS, *file.likely_header[:1]):
        for header in file.rows_with(column_key(heading))[:1]:
            for row in header.top_rows[header.position + 1 :]:
                for key, cell in zip(map(column_key, header.headings), row, strict=False):
                    if key and _WKT.match(cell):
                        return key
    return None


def _system_beside(path: Path) -> str | None:
    """Return the coordinate system in the .prj file that a GIS writes, or in the notes that come with an export."""
    projection_file = path.with_suffix(".prj")
    if projection_file.is_file():
        return _opening(projection_file)
    about_file = path.with_name(f"{path.name}.about.txt")
    if about_file.is_file():
        return next(iter(_SYSTEM_IN_ABOUT_FILE.findall(_opening(about_file))), None)
    return None


def _opening(path: Path) -> str:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.read(_SIDECAR_BYTES)
