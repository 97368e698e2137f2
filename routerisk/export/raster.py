"""Individual risk is written as a GeoTIFF, with a band for all modes together and then one for each."""

import json
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from pyproj import CRS, Transformer
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT

from routerisk.compute.stopping import while_wanted
from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure
from routerisk.export.metadata import ExportMetadata
from routerisk.storage.data import StudyData

_OPTIONS = {"driver": "GTiff", "tiled": True, "compress": "deflate", "bigtiff": "if_safer"}
_MEANING = "The yearly chance of death for someone always there, outdoors and unprotected. 0 is under about 1e-10."
_PROBES = 21
_JUMP_FACTOR = 10  # Neighbouring probes that land this much further apart than most lie on two sides of the world.
_GIVE_FLOWS = Cure(
    plain="Build the study again with a table of flows.",
    command_line="Build with --flows.",
    application="Add flows under the study's inputs, and rebuild it.",
    python="Build with flows=FILE.",
)


def write_geotiff(path: Path, study: StudyData, metadata: ExportMetadata, crs: str | None) -> None:
    """Write the individual risk on the study's own grid, or resampled to `crs` if that is given."""
    bands = ["all"]
    if len(study.grids) > 1:
        bands += study.grids
    if crs:
        on_own_grid = path.with_name(f"own-{path.name}")
        _write_on_own_grid(on_own_grid, study, len(bands))
        with rasterio.open(on_own_grid) as source, _warped(source, crs) as warped:
            rasterio.shutil.copy(warped, path, **_OPTIONS)
        on_own_grid.unlink()
    else:
        _write_on_own_grid(path, study, len(bands))
    with rasterio.open(path, "r+") as file:
        file.descriptions = [f"individual risk, {band}" for band in bands]
        file.units = ["per year"] * len(bands)
        about = json.dumps(metadata.as_json(()))
        file.update_tags(TIFFTAG_COPYRIGHT=metadata.credit, TIFFTAG_IMAGEDESCRIPTION=_MEANING, about=about)


def _warped(source: rasterio.DatasetReader, crs: str) -> WarpedVRT:
    """Return a raster in another coordinate system. Across the antimeridian, its longitudes run on beyond 180°."""
    west, south, east, north = source.bounds
    x, y = np.meshgrid(np.linspace(west, east, _PROBES), np.linspace(south, north, _PROBES))
    x, y = Transformer.from_crs(source.crs.to_wkt(), crs, always_xy=True).transform(x, y)
    steps = np.hypot(np.diff(x), np.diff(y))
    if not steps.max() > _JUMP_FACTOR * np.median(steps):
        return WarpedVRT(source, crs=crs, resampling=Resampling.bilinear)
    if not CRS.from_wkt(crs).is_geographic:
        raise InputError(
            "crs: the study lies across the edge of this coordinate system, so it cannot be one raster there. "
            "Choose a local one or EPSG:4326, or leave it out."
        )
    x %= 360
    transform = rasterio.Affine(np.ptp(x) / source.width, 0, x.min(), 0, -np.ptp(y) / source.height, y.max())
    size = {"width": source.width, "height": source.height}
    return WarpedVRT(source, crs=crs, resampling=Resampling.bilinear, transform=transform, **size)


def _write_on_own_grid(path: Path, study: StudyData, band_count: int) -> None:
    """Write the study's square tiles of risk, one at a time, with a pixel centred on each point of the grid."""
    grids = [grid for grid in study.grids.values() if len(grid.corner_xy)]
    if not grids:
        raise with_cure(
            InputError("This study has no individual risk to draw, as nothing in it has a flow."), _GIVE_FLOWS
        )
    cell_m = grids[0].cell_m
    side = grids[0].values.shape[1] - 1  # A tile's last row and column are the first of its neighbours.
    corners = np.unique(np.vstack([grid.corner_xy for grid in grids]), axis=0)
    west, south = corners.min(axis=0)
    east, north = corners.max(axis=0) + side * cell_m
    layout = {
        "width": round((east - west) / cell_m),
        "height": round((north - south) / cell_m),
        "count": band_count,
        "dtype": "float32",
        "photometric": "minisblack",
        "crs": study.map.projection.definition,
        "transform": rasterio.Affine(cell_m, 0, west - cell_m / 2, 0, -cell_m, north - cell_m / 2),
    }
    tiles_of_modes = [
        {(x, y): tile for tile, (x, y) in enumerate(grid.corner_xy.tolist())} for grid in study.grids.values()
    ]
    with rasterio.open(path, "w", **layout, **_OPTIONS) as file:
        for x, y in while_wanted(corners.tolist()):
            by_mode = np.zeros((len(study.grids), side, side), np.float32)
            for band, grid, tiles in zip(by_mode, study.grids.values(), tiles_of_modes, strict=True):
                if (x, y) in tiles:  # A tile's rows run northwards, and an image's southwards.
                    band[:] = grid.per_year(tiles[x, y])[side - 1 :: -1, :side]
            bands = [np.sum(by_mode, axis=0), *by_mode][:band_count]
            column = round((x - west) / cell_m)
            row = round((north - y) / cell_m) - side
            file.write(np.array(bands).clip(min=0), window=((row, row + side), (column, column + side)))
