"""This module measures the mix of uses round each segment, from which its risk at any hour follows.

People are counted in a few rings round the segment's accident points. A cargo weighs the rings by its own lethality,
so one mix serves every cargo. Only the proportions are ever used, so coarse cells and one byte a count will do.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.executor import Task, TileExecutor
from routerisk.compute.jit import compiled
from routerisk.compute.memmap import zeros
from routerisk.exposure.index import ExposureIndex
from routerisk.exposure.raster import LAYERS, Outlines, rasterise
from routerisk.network.graph.links import Links
from routerisk.network.graph.segments import Segments, point_spacing_m
from routerisk.network.graph.tiles import SegmentTiles, TilePoints
from routerisk.parameters import Parameters
from routerisk.parameters.population import USES

RING_EDGES_M = np.array([0.0, 15.0, 30.0, 60.0, 120.0, 240.0, 480.0, 960.0, 2880.0])
"""The distances from an accident at which the rings start and end."""

PEOPLE_OF_CODE = np.append(0, 2 ** (np.arange(1, 256) / 10 - 8))
"""The number of people that each stored byte stands for. There are ten steps to a doubling."""

_CODE_BORDERS = PEOPLE_OF_CODE[1:] * 2**-0.05


class _Level(NamedTuple):
    """Some rings that are counted on one size of cell, from every `stride`th accident point."""

    first_ring: int
    stop_ring: int
    cell_m: float
    stride: int


_LEVELS = (_Level(0, 3, 10.0, 1), _Level(3, 5, 40.0, 4), _Level(5, 7, 160.0, 16), _Level(7, 8, 480.0, 64))


@dataclass(frozen=True, eq=False)
class UseMix:
    """The people round each segment, by use.

    Attributes:
        people: The mean number round an accident, as [segment, ring, use, period]. Each indexes `PEOPLE_OF_CODE`.
    """

    people: Array


def measure_use_mix(
    links: Links, segments: Segments, exposure: ExposureIndex, parameters: Parameters, executor: TileExecutor
) -> UseMix:
    """Return the mix of uses round some segments, which may be any of those on the links."""
    tiles = SegmentTiles(links, segments, point_spacing_m(parameters))

    def make_task(points: TilePoints) -> Task:
        rings = exposure.outline_index.boxes.meeting(points.box(RING_EDGES_M[-1]))
        return partial(_measure_tile, points, exposure.outline_index.outlines.select(rings), exposure.use[rings])

    people = zeros((len(segments), len(RING_EDGES_M) - 1, len(USES), 2), np.uint8)
    for chosen, (codes,) in zip(tiles.chosen, executor.run(map(make_task, tiles.accident_points())), strict=True):
        people[chosen] = codes
    return UseMix(people)


def _measure_tile(points: TilePoints, outlines: Outlines, use: Array) -> list[Array]:
    people = np.zeros((len(points.first) - 1, len(RING_EDGES_M) - 1, len(USES), 2))
    for level in _LEVELS:
        box = points.box(RING_EDGES_M[level.stop_ring] + level.cell_m)
        corner = box[:2] // level.cell_m * level.cell_m
        columns, rows = ((box[2:] - corner) // level.cell_m + 1).astype(int).tolist()
        spots = _spots(outlines, use, corner[0], corner[1], level.cell_m, columns, rows, len(USES))
        _count_in_rings(points.xy - corner, points.first, *spots, level, RING_EDGES_M, people)
    return [np.searchsorted(_CODE_BORDERS, people).astype(np.uint8)]


@compiled
def _spots(
    outlines: Outlines, use: Array, west: float, south: float, cell_m: float, columns: int, rows: int, use_count: int
) -> tuple[Array, Array, Array]:
    """Gather the people of each use in each cell of a grid into one spot, at their centre of mass.

    Returns:
        Each cell's first spot as [row, column], and each spot's next one in that cell, with -1 for none. Then the
        spots, each a row of its use, its people by day and by night, its x and y in metres, and its weight.
    """
    windows = np.empty((len(use), 4), np.int64)
    most_spots = 0
    most_cells = 0
    for ring in range(len(use)):
        left = max(int(np.floor((outlines.bounds[ring, 0] - west) / cell_m)), 0)
        bottom = max(int(np.floor((outlines.bounds[ring, 1] - south) / cell_m)), 0)
        width = max(min(int(np.floor((outlines.bounds[ring, 2] - west) / cell_m)) + 1, columns) - left, 0)
        height = max(min(int(np.floor((outlines.bounds[ring, 3] - south) / cell_m)) + 1, rows) - bottom, 0)
        for side, cells_across in enumerate((left, bottom, width, height)):
            windows[ring, side] = cells_across
        most_spots += width * height
        most_cells = max(most_cells, (width + 1) * height)
    most_spots = min(most_spots, columns * rows * use_count)

    first_spot = np.full((rows, columns), -1, np.int32)
    next_spot = np.empty(most_spots, np.int32)
    spots = np.zeros((most_spots, 6))
    scratch = np.empty(most_cells * (LAYERS + 2))
    only_this = np.empty(1, np.int32)
    count = 0
    for ring in range(len(use)):
        left, bottom, width, height = windows[ring]
        if width == 0 or height == 0:
            continue
        cells = scratch[: height * (width + 1) * (LAYERS + 2)].reshape(height, width + 1, LAYERS + 2)
        window_west = west + left * cell_m
        window_south = south + bottom * cell_m
        only_this[0] = ring
        rasterise(outlines, only_this, window_west, window_south, cell_m, width, height, cells)
        for row in range(height):
            for column in range(width):
                day = cells[row, column, 0] + cells[row, column, 2]
                night = cells[row, column, 1] + cells[row, column, 3]
                weight = abs(day + night)  # The people of a hole are negative.
                if weight < 1e-9:
                    continue
                spot = first_spot[bottom + row, left + column]
                while spot >= 0 and spots[spot, 0] != use[ring]:
                    spot = next_spot[spot]
                if spot < 0:
                    spot = count
                    count += 1
                    next_spot[spot] = first_spot[bottom + row, left + column]
                    first_spot[bottom + row, left + column] = spot
                    spots[spot, 0] = use[ring]
                spots[spot, 1] += day
                spots[spot, 2] += night
                spots[spot, 3] += weight * cell_m * (left + column + cells[row, column, LAYERS] / (day + night))
                spots[spot, 4] += weight * cell_m * (bottom + row + cells[row, column, LAYERS + 1] / (day + night))
                spots[spot, 5] += weight
    for spot in range(count):
        spots[spot, 3] /= spots[spot, 5]
        spots[spot, 4] /= spots[spot, 5]
    return first_spot, next_spot, spots


@compiled
def _count_in_rings(
    xy: Array,
    first_point: Array,
    first_spot: Array,
    next_spot: Array,
    spots: Array,
    level: _Level,
    edges_m: Array,
    people: Array,
) -> None:
    """Fill in one level's rings of `people`. The points' `xy` are counted from the corner of the grid of spots."""
    inner_m = edges_m[level.first_ring]
    outer_m = edges_m[level.stop_ring]
    for segment in range(len(people)):
        point_count = first_point[segment + 1] - first_point[segment]
        samples = (point_count + level.stride - 1) // level.stride
        for sample in range(samples):
            x, y = xy[first_point[segment] + int((sample + 0.5) * point_count / samples)]
            for row in range(int((y - outer_m) / level.cell_m), int((y + outer_m) / level.cell_m) + 1):
                for column in range(int((x - outer_m) / level.cell_m), int((x + outer_m) / level.cell_m) + 1):
                    spot = first_spot[row, column]
                    while spot >= 0:
                        squared_m2 = (spots[spot, 3] - x) ** 2 + (spots[spot, 4] - y) ** 2
                        if inner_m**2 <= squared_m2 < outer_m**2:
                            ring = level.first_ring
                            while squared_m2 >= edges_m[ring + 1] ** 2:
                                ring += 1
                            use = int(spots[spot, 0])
                            people[segment, ring, use, 0] += spots[spot, 1] / samples
                            people[segment, ring, use, 1] += spots[spot, 2] / samples
                        spot = next_spot[spot]
