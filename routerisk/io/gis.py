"""This is the one GIS reader. It takes a vector layer in any coordinate system, and gives it in WGS 84."""

import json
import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from routerisk.compute.arrays import Array
from routerisk.cures import Cure
from routerisk.errors import InputError, did_you_mean, with_cure
from routerisk.io import limits
from routerisk.io.gis_files import GDAL_SUFFIXES, TOO_LARGE_CURE, LayerSource, open_layers
from routerisk.io.layer import Layer
from routerisk.io.projection import split_axes
from routerisk.io.shape_repair import DecodedShapes, decode_geojson, decode_wkb, decode_wkt
from routerisk.io.spelling import column_key, column_keys
from routerisk.io.table_choices import read_choices
from routerisk.io.text import require_file
from routerisk.io.wkt_tables import is_table, read_wkt_table

# These are the endings of the files that GDAL reads, and of those that are read as GeoParquet.
SUFFIXES = GDAL_SUFFIXES
PARQUET = (".parquet", ".geoparquet")

_LOG = logging.getLogger(__name__)
_WGS_84 = "EPSG:4326"
# A point at 0,0 stands for an unknown place if the layer's other points lie at least so far from there.
_FAR_FROM_ORIGIN_DEG = 5
_FAR_FROM_ORIGIN_M = 50_000
_ASSIGN_CRS = Cure(
    plain="Assign it in your GIS and save the file again. For a network or a population, crs in study.toml also does.",
    application="Assign it in your GIS and save the file again. For roads or people, you may also name it here.",
)
_SAVE_ONE_LAYER = Cure(
    plain="Save the one to use as a file alone. For a network or a population, layer in study.toml also names it.",
    application="Save the one to use as a file alone. For roads or people, you may also name the layer here.",
)


def layer_names(path: Path, lines: bool = False) -> list[str]:
    """Return the names of a file's layers. With `lines`, those of points and polygons are passed over."""
    if path.suffix.lower() in PARQUET or is_table(path):
        return [path.stem]
    with open_layers(path, prefer_lines=lines) as layers:
        return list(layers)


def read_layer(path: Path, name: str | None = None, crs: str | None = None, lines: bool = False) -> Layer:
    """Return one layer of a GIS file.

    Args:
        path: The file, or an archive that holds it. A table serves if it has a column of WKT.
        name: The layer's name. With None, the file must have just one layer.
        crs: The coordinate system, which beats the file's own.
        lines: Whether lines are wanted. Then layers of points and polygons are passed over, and heights are kept.
    """
    layer = read_layer_as_saved(path, name, crs, lines)
    if is_table(path):
        return layer  # The table reader has applied the choices.
    chosen_by_key = read_choices(path).by_column_key
    columns = {key: column for key, column in layer.columns.items() if key not in chosen_by_key}
    for key, chosen in chosen_by_key.items():
        if chosen and key in layer.columns:
            columns[column_key(chosen)] = layer.columns[key]
    return replace(layer, columns=columns)


def read_layer_as_saved(path: Path, name: str | None, crs: str | None, lines: bool) -> Layer:
    """Return one layer of a GIS file, without the choices that lie beside it. `read_layer` describes the arguments."""
    import pyogrio.raw

    _LOG.info("Reading the GIS file %s.", path)
    if path.suffix.lower() in PARQUET:
        return frame_layer(_read_parquet(path), path, crs, lines)
    if is_table(path):
        return _table_layer(path, crs, lines)
    with open_layers(path, prefer_lines=lines) as layers:
        source = _choose_layer(path, layers, name)
        info = pyogrio.read_info(source.dataset, layer=source.name)
        limits.require_within(path, info["features"], limits.MOST_FEATURES, "features", TOO_LARGE_CURE)
        metadata, _, wkb, columns = pyogrio.raw.read(
            source.dataset, layer=source.name, force_2d=not lines, datetime_as_string=True
        )
    if info["driver"] == "ESRI Shapefile":
        columns = [_with_mended_encoding(column) for column in columns]
    fields = dict(zip(metadata["fields"], columns, strict=True))
    return _layer_in_degrees(path, crs or metadata["crs"], decode_wkb(wkb), fields)


def _table_layer(path: Path, crs: str | None, lines: bool) -> Layer:
    """Return the layer of a table with shapes. With no coordinate system named, they must be in degrees."""
    table, shapes_key, wkt, own_crs = read_wkt_table(path)
    decoded = decode_wkt(wkt)
    if not lines:
        decoded = decoded._replace(shapes=shapely.force_2d(decoded.shapes))
    xy = shapely.get_coordinates(decoded.shapes)
    if not own_crs and 2 * _fits_the_globe(xy).sum() > len(xy):
        own_crs = _WGS_84
    keys = [key for key in table.columns if key != shapes_key]
    fields = {key: np.array([row.get(key) for row in table.rows], object) for key in keys}
    layer = _layer_in_degrees(path, crs or own_crs, decoded, fields, np.array(table.row_numbers))
    return replace(layer, noun=table.noun, separator=table.separator)


def _choose_layer(path: Path, layers: Mapping[str, LayerSource], name: str | None) -> LayerSource:
    if name is None and len(layers) != 1:
        error = InputError(f"{path} holds {len(layers)} layers of shapes ({', '.join(layers) or 'none'}).")
        raise with_cure(error, _SAVE_ONE_LAYER)
    if name is not None and name not in layers:
        raise InputError(f'{path} has no layer "{name}".{did_you_mean(name, layers)} It has {", ".join(layers)}.')
    return layers[name or next(iter(layers))]


def _with_mended_encoding(column: Array) -> Array:
    """Mend a Shapefile's texts. One that does not name its encoding is read as Latin-1, and is often UTF-8."""
    if column.dtype != object:
        return column
    return np.array([_latin_1_as_utf_8(value) for value in column], object)


def _latin_1_as_utf_8(value: object) -> object:
    if not isinstance(value, str):
        return value
    try:
        return value.encode("latin-1").decode()
    except UnicodeError:
        return value


def _read_parquet(path: Path) -> Any:
    """Return a GeoParquet file as a GeoDataFrame, after checking its size."""
    import geopandas
    import pyarrow
    import pyarrow.parquet

    require_file(path)
    try:
        metadata = pyarrow.parquet.read_metadata(path)
        unpacked_bytes = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        limits.require_within(path, unpacked_bytes / 1e6, limits.MOST_LAYER_BYTES / 1e6, "MB unpacked", TOO_LARGE_CURE)
        limits.require_within(path, metadata.num_rows, limits.MOST_FEATURES, "features", TOO_LARGE_CURE)
        return geopandas.read_parquet(path)
    except (pyarrow.ArrowException, ValueError, OSError, shapely.errors.GEOSException):
        raise InputError(f"{path} is damaged, or not GeoParquet. Export it again from its program.") from None


def frame_layer(frame: Any, name: Path | str, crs: str | None = None, lines: bool = False) -> Layer:
    """Return the layer of a GeoDataFrame, which errors call `name`. `crs` and `lines` are as in `read_layer`."""
    attributes = frame.drop(columns=frame.geometry.name)
    columns = {str(key): _series_to_array(series) for key, series in attributes.items()}
    shapes = np.array(frame.geometry.values, object)
    if not lines:
        shapes = shapely.force_2d(shapes)
    return _layer_in_degrees(name, crs or frame.crs, DecodedShapes(shapes, [], []), columns)


def _series_to_array(series: Any) -> Array:
    """Return a pandas column as an array, in which a missing number is NaN and any other missing value is None."""
    is_numeric = series.dtype.kind in "iuf"
    if not is_numeric:
        return np.asarray(series.astype(object).to_numpy(na_value=None))
    if series.hasnans:
        return np.asarray(series.to_numpy(float, na_value=np.nan))
    return np.asarray(series.to_numpy())


def geojson_layer(content: dict[str, Any], name: str) -> Layer:
    """Return the layer of GeoJSON that came in a request. It is parsed here, as GDAL would follow a link in it."""
    not_geojson = InputError(f"{name}: it is not GeoJSON. Give a FeatureCollection, a Feature or a geometry.")
    try:
        features = content.get("features", [content])
        geometries = [_geometry_json(feature) for feature in features]
        decoded = decode_geojson(np.array(geometries, object))
        rows = [feature.get("properties") or {} for feature in features]
        fields = dict.fromkeys(key for row in rows for key in row)
        columns = {key: _properties_to_array([row.get(key) for row in rows]) for key in fields}
    except (shapely.errors.GEOSException, AttributeError, TypeError, OverflowError):
        raise not_geojson from None
    if decoded.damaged and shapely.is_missing(decoded.shapes).all():
        raise not_geojson
    return _layer_in_degrees(name, _WGS_84, decoded._replace(shapes=shapely.force_2d(decoded.shapes)), columns)


def _geometry_json(feature: Any) -> object:
    """Return a feature's geometry, or a bare geometry, as JSON. A null or empty one is left for shapely to judge."""
    geometry = feature.get("geometry", feature)
    if not geometry:
        return geometry
    return json.dumps(geometry)


def _properties_to_array(values: list[object]) -> Array:
    """Return one property of all features: as numbers if all are, and else with each filled value as text."""
    if all(value is None or type(value) in (int, float) for value in values):
        return np.array(values, float)
    return np.array([str(value) if value else value for value in values], object)


def _layer_in_degrees(
    path: Path | str, crs: object, decoded: DecodedShapes, fields: dict[str, Array], numbers: Array | None = None
) -> Layer:
    """Return a layer from shapes in any coordinate system. The array of shapes is changed in place."""
    shapes = decoded.shapes
    shapes[shapely.is_empty(shapes)] = None
    layer = Layer(shapes, dict(zip(column_keys(fields), fields.values(), strict=True)), numbers=numbers)
    damage = dict.fromkeys(decoded.damaged, "has a shape that is cut off, or has too few points")
    if not shapely.is_missing(shapes).all():
        system = coordinate_system(crs, path)
        layer = replace(layer, crs=system.name)
        damage |= _move_to_degrees(shapes, system, path)
    return replace(
        layer,
        damage={layer.number(index): cause for index, cause in damage.items()},
        mended=[layer.number(index) for index in decoded.mended],
    )


def _move_to_degrees(shapes: Array, system: CRS, path: Path | str) -> dict[int, str]:
    """Move shapes to WGS 84 in place, and return by index what is wrong with any. One off the globe becomes None.

    One with a point at 0,0 is kept, since a track can do without that point.
    """
    xyz, shape_of_point = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    lonlat = _transformed(xyz[:, :2], system)
    misfits = np.unique(shape_of_point[~_fits_the_globe(lonlat)]).tolist()
    if 2 * len(misfits) >= shapely.is_geometry(shapes).sum():
        raise _misfit_error(path, system)
    damage = dict.fromkeys(misfits, f"has coordinates that do not fit {system.name}")
    is_origin = (xyz[:, :2] == 0).all(axis=1)
    far = _FAR_FROM_ORIGIN_DEG if system.is_geographic else _FAR_FROM_ORIGIN_M
    if is_origin.any() and np.median(np.hypot(xyz[:, 0], xyz[:, 1])) > far:
        damage |= dict.fromkeys(shape_of_point[is_origin].tolist(), "has a point at 0,0, far from all the others")
    xyz[:, :2] = lonlat
    is_kept = ~np.isin(shape_of_point, misfits)
    shapes[misfits] = None
    shapely.set_coordinates(shapes, xyz[is_kept])
    return damage


def coordinate_system(crs: object, path: Path | str) -> CRS:
    """Return the coordinate system that a file or a user names, and refuse one that is missing or unusable."""
    unnamed = f"{path} names no coordinate system."
    if not crs:
        raise with_cure(InputError(unnamed), _ASSIGN_CRS)
    try:
        system = CRS.from_user_input(crs)
    except ProjError:
        raise InputError(f'{path}: "{crs!s:.60}" is no coordinate system. Give one such as EPSG:28992.') from None
    if not (system.is_geographic or system.is_projected) or system.name.startswith("Undefined"):
        raise with_cure(InputError(unnamed), _ASSIGN_CRS)
    return system


def to_degrees(xy: Array, system: CRS, path: Path | str) -> Array:
    """Return points, given as [point, axis], in WGS 84. Refuse them if they cannot be in the given system."""
    lonlat = _transformed(xy, system)
    if not _fits_the_globe(lonlat).all():
        raise _misfit_error(path, system)
    return lonlat


def _transformed(xy: Array, system: CRS) -> Array:
    transformer = Transformer.from_crs(system, _WGS_84, always_xy=True)
    return np.column_stack(transformer.transform(*split_axes(xy)))


def _fits_the_globe(lonlat: Array) -> Array:
    return np.asarray((np.abs(lonlat) <= [180, 90]).all(axis=1))


def _misfit_error(path: Path | str, system: CRS) -> InputError:
    error = InputError(f"{path}: its coordinates do not fit {system.name}. Find its true coordinate system.")
    return with_cure(error, _ASSIGN_CRS)
