"""The values on tiles are rounded down to a few steps, so that neighbours can be drawn as one shape."""

import numpy as np
import shapely

from routerisk.analysis.hotspots.values import ranked_values
from routerisk.compute.arrays import Array
from routerisk.schemas.requests import Ranking
from routerisk.storage.data import NetworkData
from routerisk.tiles.finder import ShapeFinder
from routerisk.tiles.tile import Features, Tile

_CELL_PIXELS = 6
_LEAST_CELL_M = 20
_DENSITIES_PER_HECTARE = np.array([1, 10, 30, 100, 300])
_M2_PER_HECTARE = 1e4


def segment_values(network: NetworkData, layer: Ranking, cargo: str | None, segments: Array) -> Array:
    """Return some segments' values on the layer qra, trans or environment, for one cargo or for all.

    That is the expected fatalities per km and year, the TRANS score, or the harm to nature per km and year.
    """
    values = ranked_values(network, layer, cargo, segments)
    if layer != "trans":
        return _round_down(values)
    # TRANS scores are rounded down to tens, and one from 1 to 9 becomes 1.
    return np.asarray(np.where(values < 10, values.clip(max=1), values // 10 * 10), float)


def _round_down(values: Array) -> Array:
    """Round each value down to 1 or 3 times a power of ten. Zero stays zero."""
    exponents = np.floor(np.log10(values.clip(min=1e-300)))
    steps, step_of_value = np.unique(2 * exponents + (values >= 3 * 10**exponents), return_inverse=True)
    # Reading each step from text gives exactly the number that a style would write.
    rounded = np.array([float(f"{1 + 2 * (step % 2):.0f}e{step // 2:.0f}") for step in steps])
    return np.where(values > 0, rounded[step_of_value], 0.0)


def density_features(tile: Tile, finder: ShapeFinder, period: int) -> Features:
    """Return boxes with the people per hectare on a tile. `period` is 0 for the day and 1 for the night."""
    cell_m = max(_CELL_PIXELS * tile.pixel_m, _LEAST_CELL_M)
    south_west, north_east = np.reshape(tile.bounds, (2, 2))
    corner = south_west // cell_m * cell_m
    column_count, row_count = ((north_east - corner) // cell_m + 1).astype(int).tolist()
    outlines = finder.people(np.append(corner, north_east + cell_m))
    # The grid's last axis holds the people indoors by day and by night, and then those outdoors.
    people = outlines.grid(corner, cell_m, column_count, row_count)[..., period::2].sum(axis=2)
    band = np.searchsorted(_DENSITIES_PER_HECTARE, people / cell_m**2 * _M2_PER_HECTARE, "right")

    # Equal cells in a row are one box, which runs from one change of band to the next. Band 0 is not drawn.
    row, column = np.nonzero(np.diff(band, prepend=0, append=0))
    band_after_change = band[row[:-1], column[:-1].clip(max=column_count - 1)]
    starts = np.flatnonzero((band_after_change > 0) & (np.diff(row) == 0))
    west = corner[0] + cell_m * column[starts]
    east = corner[0] + cell_m * column[starts + 1]
    south = corner[1] + cell_m * row[starts]
    densities = _DENSITIES_PER_HECTARE[band_after_change[starts] - 1]
    return Features(shapely.box(west, south, east, south + cell_m), {"value": densities})
