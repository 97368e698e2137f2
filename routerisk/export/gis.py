"""Layers are written as GeoPackage, Shapefile, GeoJSON and GeoParquet."""

import json
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas
import pyarrow.parquet
import pyogrio

from routerisk.compute.stopping import while_wanted
from routerisk.export.fields import field_of, short_names
from routerisk.export.metadata import ExportMetadata, Frame, columns_of
from routerisk.export.styles import layer_style
from routerisk.export.tables import ABOUT_HEADINGS, FIELD_HEADINGS, field_rows, write_about, write_rows

# Any other layer holds areas.
_GEOMETRY_TYPES = {
    "segments": "LineString",
    "hotspots": "Point",
    "places": "Point",
    "difference": "MultiLineString",
    "closures": "MultiLineString",
    "recommended": "MultiLineString",
}
# Version 1.4 makes older releases of QGIS warn.
_GEOPACKAGE_OPTIONS = {"driver": "GPKG", "dataset_options": {"VERSION": "1.3"}}

# A Shapefile's table is a dBASE file: a header, a descriptor for each column, and then records of a fixed size.
_DBF_HEADER_BYTES = 32
_DBF_DESCRIPTOR_BYTES = 32
_DBF_WIDTH_IN_DESCRIPTOR = 16
_DBF_MOST_TEXT_BYTES = 254
_EXPONENT_UNDER = 1e-3


def write_geopackage(path: Path, layers: Mapping[str, Frame], metadata: ExportMetadata) -> None:
    """Write layers as a GeoPackage, with tables for the metadata, the columns' meanings and QGIS's styles."""
    credit = {"DESCRIPTION": metadata.credit, "RIGHTS": metadata.credit}
    for name, frame in while_wanted(layers.items()):
        _write_layer(frame, path, name, layer_metadata=credit, **_GEOPACKAGE_OPTIONS)
    tables = {
        "about": pandas.DataFrame(metadata.rows(), columns=ABOUT_HEADINGS),
        "fields": pandas.DataFrame(field_rows(layers), columns=FIELD_HEADINGS),
        "layer_styles": pandas.DataFrame([_default_style_row(name, frame) for name, frame in layers.items()]),
    }
    for name, table in tables.items():
        pyogrio.write_dataframe(table, path, name, layer_options={"FID": "id"}, **_GEOPACKAGE_OPTIONS)


def _default_style_row(name: str, frame: Frame) -> dict[str, object]:
    """Return a layer's row of the table layer_styles, where QGIS looks for the style to apply."""
    return {
        "f_table_catalog": "",
        "f_table_schema": "",
        "styleSLD": "",
        "owner": "",
        "ui": "",
        "f_table_name": name,
        "styleName": name,
        "description": name,
        "f_geometry_column": "geom",
        "styleQML": layer_style(name, {column: column for column in frame.columns}),
        "useAsDefault": True,
        "update_time": "",
    }


def write_shapefile(path: Path, layers: Mapping[str, Frame], metadata: ExportMetadata) -> None:
    """Write one layer as a Shapefile, with a style, a key to its short column names and its metadata beside it."""
    ((name, frame),) = layers.items()
    names_in_file = short_names(columns_of(frame))
    frame = frame.rename(columns=names_in_file)
    for column in frame.select_dtypes(["object", "string"]):
        frame[column] = frame[column].map(_shorten_for_dbf, na_action="ignore")
    _write_layer(frame, path, name, driver="ESRI Shapefile", encoding="UTF-8")
    _rewrite_small_numbers(path.with_suffix(".dbf"), frame)
    style = layer_style(name, names_in_file, with_raster_style=True)
    path.with_suffix(".qml").write_text(style, encoding="utf-8")
    _write_column_key(path.with_suffix(".key.csv"), names_in_file)
    write_about(path.with_suffix(".shp.about.txt"), metadata, {})


def _write_column_key(path: Path, names_in_file: Mapping[str, str]) -> None:
    rows = []
    for column, short_name in names_in_file.items():
        field = field_of(column)
        rows.append((short_name, column, field.unit, field.meaning))
    write_rows(path, ["short_name", "column", "unit", "meaning"], rows)


def _shorten_for_dbf(text: str) -> str:
    encoded = text.encode()
    if len(encoded) <= _DBF_MOST_TEXT_BYTES:
        return text
    return encoded[: _DBF_MOST_TEXT_BYTES - 3].decode(errors="ignore") + "..."


def _rewrite_small_numbers(dbf_path: Path, frame: Frame) -> None:
    """Write the small numbers again with exponents. GDAL writes 15 decimals, which turns a small risk into zero."""
    content = np.memmap(dbf_path, np.uint8, "r+")
    first_record, record_bytes = content[8:12].view("<u2").tolist()
    records = content[first_record : first_record + record_bytes * len(frame)].reshape(-1, record_bytes)
    start = 1  # The first byte of a record says whether it is deleted.
    for index, column in enumerate(columns_of(frame)):
        descriptor = _DBF_HEADER_BYTES + index * _DBF_DESCRIPTOR_BYTES
        width = int(content[descriptor + _DBF_WIDTH_IN_DESCRIPTOR])
        if frame[column].dtype.kind == "f":
            values = frame[column].to_numpy(float)
            is_small = (values > 0) & (values < _EXPONENT_UNDER)
            texts = np.array([f"{value:{width}.15e}" for value in values[is_small].tolist()], f"S{width}")
            records[is_small, start : start + width] = texts.view(np.uint8).reshape(-1, width)
        start += width
    content.flush()


def write_zipped_shapefiles(path: Path, layers: Mapping[str, Frame], metadata: ExportMetadata) -> None:
    """Write a ZIP archive that holds a Shapefile for each layer."""
    with (
        tempfile.TemporaryDirectory(dir=path.parent) as scratch,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, frame in while_wanted(layers.items()):
            write_shapefile(Path(scratch) / f"{name}.shp", {name: frame}, metadata)
        for file in sorted(Path(scratch).iterdir()):
            archive.write(file, file.name)


def write_geojson(path: Path, layers: Mapping[str, Frame], metadata: ExportMetadata) -> None:
    """Write one layer as GeoJSON, with its metadata as the member `about`."""
    ((name, frame),) = layers.items()
    members = json.dumps({"about": metadata.as_json(columns_of(frame))})
    options = {"RFC7946": "YES", "FOREIGN_MEMBERS_COLLECTION": members, "SIGNIFICANT_FIGURES": "15"}
    _write_layer(frame, path, name, driver="GeoJSON", layer_options=options)


def write_geoparquet(path: Path, layers: Mapping[str, Frame], metadata: ExportMetadata) -> None:
    """Write one layer as GeoParquet, with its metadata under the schema's key `about`."""
    (frame,) = layers.values()
    frame.to_parquet(path, index=False)
    table = pyarrow.parquet.read_table(path, memory_map=False)
    about = json.dumps(metadata.as_json(columns_of(frame)))
    table = table.replace_schema_metadata(table.schema.metadata | {b"about": about})
    pyarrow.parquet.write_table(table, path, compression="zstd")


def _write_layer(frame: Frame, path: Path, name: str, **options: object) -> None:
    geometry_type = _GEOMETRY_TYPES.get(name, "MultiPolygon")
    if geometry_type == "LineString" and (frame.geom_type == "MultiLineString").any():  # One crosses the antimeridian.
        geometry_type = "MultiLineString"
    is_multi = geometry_type in ("MultiLineString", "MultiPolygon")
    pyogrio.write_dataframe(frame, path, name, geometry_type=geometry_type, promote_to_multi=is_multi, **options)
