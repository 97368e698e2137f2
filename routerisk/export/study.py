"""A study is exported in the format that the ending of a file's name asks for."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from rasterio.errors import RasterioError

from routerisk.errors import InputError
from routerisk.export import gis, layers, tables
from routerisk.export.graph import to_graph, write_graphml
from routerisk.export.metadata import WGS_84, ExportMetadata, Frame
from routerisk.export.raster import write_geotiff
from routerisk.export.styles import raster_style
from routerisk.export.writing import replacing, require_ending
from routerisk.io.geometry_output import DEGREE_DECIMALS, clean_degrees, clean_shapes
from routerisk.io.gis import coordinate_system
from routerisk.io.text import sha256
from routerisk.routing.search.router import Router
from routerisk.schemas.requests import ExportRequest, Mode
from routerisk.schemas.study import Exported
from routerisk.storage.data import StudyData
from routerisk.storage.manifest import MANIFEST_FILE

_LOG = logging.getLogger(__name__)
_PLANE_DECIMALS = 5
_LARGEST_COORDINATE = 1e8  # A larger one means that the point lies outside the coordinate system.


@dataclass(frozen=True, kw_only=True)
class _Format:
    """A format that a study can be exported in.

    Attributes:
        options: The fields of a request that it has a use for.
        stale_endings: The endings of the files that other programs keep beside such a file.
        needs_geometry: Whether it is of no use for a link table.
    """

    options: tuple[str, ...] = ("layer", "mode", "crs")
    stale_endings: tuple[str, ...] = ()
    needs_geometry: bool = True


@dataclass(frozen=True, kw_only=True)
class _LayerFormat(_Format):
    """A format that holds layers.

    Attributes:
        write: The function that writes them.
        default_layers: Its layers unless one is asked for. None stands for all of the study's.
    """

    write: Callable[[Path, Mapping[str, Frame], ExportMetadata], None]
    default_layers: tuple[str, ...] | None = ("segments",)


class _RasterFormat(_Format):
    """A format that holds the grid of individual risk."""


class _GraphFormat(_Format):
    """A format that holds one mode's network as a graph."""


_GEOTIFF = _RasterFormat(options=("crs",), stale_endings=(".tif.aux.xml", ".tif.ovr"))
_GEOPARQUET = _LayerFormat(write=gis.write_geoparquet)
_FORMATS: dict[str, _Format] = {
    ".gpkg": _LayerFormat(write=gis.write_geopackage, default_layers=None, stale_endings=(".gpkg-wal", ".gpkg-shm")),
    ".zip": _LayerFormat(write=gis.write_zipped_shapefiles, default_layers=None),
    ".shp": _LayerFormat(write=gis.write_shapefile, stale_endings=(".qix", ".sbn", ".sbx")),
    ".geojson": _LayerFormat(write=gis.write_geojson, options=("layer", "mode")),
    ".parquet": _GEOPARQUET,
    ".csv": _LayerFormat(write=tables.write_csv, needs_geometry=False),
    ".xlsx": _LayerFormat(
        write=tables.write_xlsx,
        default_layers=("hotspots", "segments", "places"),
        options=("layer", "mode"),
        needs_geometry=False,
    ),
    ".tif": _GEOTIFF,
    ".graphml": _GraphFormat(options=("mode",), needs_geometry=False),
    ".tiff": _GEOTIFF,
    ".geoparquet": _GEOPARQUET,
}


def export_study(study: StudyData, router_of: Callable[[Mode], Router], path: Path, request: ExportRequest) -> Exported:
    """Write a study's results to a file. An earlier file is replaced, or else left whole.

    `router_of` gives a mode's router, which only a graph needs.
    """
    file_format = _FORMATS[require_ending(path, _FORMATS)]
    _check_request(study, path, file_format, request)
    _check_target(study, path)
    crs = coordinate_system(request.crs or WGS_84, "crs")
    metadata = ExportMetadata.of(study, _name_of_crs(study, file_format, request, crs))
    if isinstance(file_format, _LayerFormat) and "contours" in _layer_names(study, file_format, request):
        metadata = replace(metadata, notices=[*metadata.notices, *layers.contour_notices(study, request.mode)])
    _LOG.info("Exporting the study to %s", path)
    try:
        with replacing(path, file_format.stale_endings) as draft:
            if isinstance(file_format, _LayerFormat):
                frames = _layers_to_write(study, file_format, request, crs)
                file_format.write(draft, frames, metadata)
                layer_names = list(frames)
            elif isinstance(file_format, _RasterFormat):
                write_geotiff(draft, study, metadata, crs.to_wkt() if request.crs else None)
                if not path.with_suffix(".shp").exists():  # A Shapefile's style of that name serves both files.
                    draft.with_suffix(".qml").write_text(raster_style(), encoding="utf-8")
                layer_names = ["individual risk"]
            else:
                mode = request.mode or next(iter(study.networks))
                write_graphml(draft, to_graph(study.network(mode), router_of(mode), metadata, None))
                layer_names = [mode]
            files = sorted(file.name for file in draft.parent.iterdir())
    except (DataSourceError, DataLayerError, RasterioError) as error:
        raise InputError(
            f"{path} cannot be written: {error}. Free some space. An earlier file there is unchanged."
        ) from None
    return Exported(
        files=files, layers=layer_names, crs=metadata.crs, notices=metadata.notices, assumptions=metadata.assumptions
    )


def _check_request(study: StudyData, path: Path, file_format: _Format, request: ExportRequest) -> None:
    """Refuse an option that the format has no use for, and a format that the study has no geometry for."""
    for option, value in request:
        if value and option not in file_format.options:
            raise InputError(
                f"{option}: a {path.suffix} file has no use for it. It takes {', '.join(file_format.options)}."
            )
    if not study.layers and (file_format.needs_geometry or request.crs):
        raise InputError("This study is a link table, with no geometry. Export it as .csv, .xlsx or .graphml.")


def _check_target(study: StudyData, path: Path) -> None:
    """Refuse a path that lies in any study's folder, or that holds one of this study's inputs."""
    for folder in path.resolve().parents:
        if (folder / MANIFEST_FILE).is_file() and (folder / "segments.parquet").is_file():
            raise InputError(f"{path} lies in a study's folder, which never changes. Choose another place.")
    if not path.is_file():
        return
    for input_file in study.summary.inputs.values():
        if path.name == input_file.name and sha256(path) == input_file.sha256:
            raise InputError(f"{path} is an input of this study, and would be lost. Choose another name.")


def _name_of_crs(study: StudyData, file_format: _Format, request: ExportRequest, crs: CRS) -> str:
    """Return the name of the file's coordinate system. A raster keeps the study's own, unless another is asked for."""
    if not study.layers:
        return "none"
    if isinstance(file_format, _RasterFormat) and not request.crs:
        return study.map.projection.definition
    code = ":".join(crs.to_authority() or ())
    return f"{code} {crs.name}".strip()


def _layer_names(study: StudyData, file_format: _LayerFormat, request: ExportRequest) -> list[str]:
    """Return the name of the layer that was asked for, or else those of the format's default layers."""
    if request.layer:
        return [request.layer]
    present = layers.layer_names(study)
    if study.summary.judged_by is None and "zones" in present:
        present.remove("zones")  # A study from before there were zones gives the layers that it always gave.
    return [name for name in file_format.default_layers or present if name in present]


def _layers_to_write(study: StudyData, file_format: _LayerFormat, request: ExportRequest, crs: CRS) -> dict[str, Frame]:
    """Return the layer that was asked for, or else the format's default layers, in the coordinate system asked for."""
    frames = {name: layers.layer(study, name, request.mode) for name in _layer_names(study, file_format, request)}
    if not request.crs:
        return frames
    frames = {name: frame.to_crs(crs) for name, frame in frames.items()}
    if not all(abs(frame.total_bounds).max() < _LARGEST_COORDINATE for frame in frames.values() if len(frame)):
        raise InputError(f"crs: the study lies outside {request.crs}. Choose another, such as EPSG:4326.")
    return {name: _cleaned(frame, crs) for name, frame in frames.items()}


def _cleaned(frame: Frame, crs: CRS) -> Frame:
    """Return a layer whose shapes are valid again in another coordinate system."""
    shapes = frame.geometry.to_numpy()
    if not crs.is_geographic:
        shapes = clean_shapes(shapes, _PLANE_DECIMALS)
    elif crs.axis_info[0].unit_name == "degree":
        shapes = clean_degrees(shapes)
    else:
        shapes = clean_shapes(shapes, DEGREE_DECIMALS)
    return frame.set_geometry(shapes, crs=crs)
