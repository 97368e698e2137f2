"""This module writes GeoParquet in WGS 84 into an array of bytes, and turns such an array into GeoJSON."""

import io
import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from routerisk.compute.arrays import Array
from routerisk.compute.memmap import ArrayBuilder
from routerisk.io.geometry_output import clean_degrees

_GEO_METADATA = {
    "version": "1.0.0",
    "primary_column": "geometry",
    "columns": {"geometry": {"encoding": "WKB", "geometry_types": []}},
}


class _ArrayFile(io.RawIOBase):
    """This file gathers all that is written to it in an array of bytes."""

    def __init__(self) -> None:
        self.builder = ArrayBuilder(np.uint8)

    def writable(self) -> bool:
        """Return that the file can be written."""
        return True

    def write(self, content: Any) -> int:
        """Add some bytes, and return their number."""
        self.builder.add(np.frombuffer(content, np.uint8))
        return len(content)


def to_geoparquet(parts: Iterable[Mapping[str, Array]], credit: str) -> Array:
    """Return the bytes of a GeoParquet file.

    Args:
        parts: At least one group of rows. Each has the same columns, with the WKB of its shapes as `geometry`.
        credit: The credit for the data, which the file's metadata keeps.
    """
    metadata = {"geo": json.dumps(_GEO_METADATA), "credit": credit}
    file = _ArrayFile()
    writer = None
    for part in parts:
        attributes = {key: values for key, values in part.items() if key != "geometry"}
        geometry = pa.array(part["geometry"], pa.binary())
        table = pa.table(attributes | {"geometry": geometry}, metadata=metadata)
        if writer is None:
            # A dictionary or a range of the shapes is of no use, and takes several copies of them.
            names = list(attributes)
            writer = pq.ParquetWriter(
                file, table.schema, compression="zstd", use_dictionary=names, write_statistics=names
            )
        writer.write_table(table)
    if writer is not None:
        writer.close()
    return file.builder.whole()


def to_geojson(content: Array) -> str:
    """Return the bytes from `to_geoparquet` as a FeatureCollection, with numbers to four significant digits."""
    table = pq.read_table(pa.BufferReader(pa.py_buffer(content)))
    # A study of format 1 was stored with no check of its shapes.
    geometries = shapely.to_geojson(clean_degrees(shapely.from_wkb(np.array(table["geometry"].to_pylist(), object))))
    rows = table.drop_columns("geometry").to_pylist()
    features = ",".join(_feature_json(geometry, row) for geometry, row in zip(geometries, rows, strict=True))
    credit = json.dumps(table.schema.metadata[b"credit"].decode())
    return f'{{"type":"FeatureCollection","credit":{credit},"features":[{features}]}}'


def _feature_json(geometry_json: str, row: dict[str, object]) -> str:
    rounded = {key: float(f"{value:.4g}") for key, value in row.items() if isinstance(value, float)}
    properties = json.dumps(row | rounded, separators=(",", ":"))
    return f'{{"type":"Feature","geometry":{geometry_json},"properties":{properties}}}'
