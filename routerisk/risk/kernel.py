"""The fatality kernel: the fatalities of every footprint, in every wind direction, at each accident point.

This is where the fatalities of a BLEVE, a jet fire, a toxic cloud and every other footprint are summed, for a network
and for a site. It works in three steps:

1. People are laid on nested grids, fine near the accident and coarse far off. Each person is in just one of them, and
   each cell stands at its centre of mass.
2. The cells are binned once into the rings and sectors of a polar grid round the accident.
3. Each footprint's lethality is multiplied by the people in those bins, and summed (`_sum_footprints`).

The grids make the result approximate. docs/benchmarks.md gives its difference from an exact overlay of polygons.
"""

import numpy as np

from routerisk.compute.arrays import Array, morton_order
from routerisk.compute.jit import compiled, compiled_part
from routerisk.compute.stopping import stop_if_abandoned
from routerisk.exposure.raster import LAYERS, Outlines, overlapping, rasterise
from routerisk.frequency.weather import DIRECTIONS
from routerisk.risk.polar import FINEST_CELL_M, QUANTA, RING_SIZE, TABLE_HALF, TABLE_WIDTH, WINDOW, PolarPlan
from routerisk.risk.simd import LANES, add_four, add_weighted_rows

_BLOCK = 64  # Accident points within one square of this many cells share a grid.
_SIDE = _BLOCK + 4 * WINDOW + 2  # A shared grid has at most this many cells on a side.
_NOBODY = 1e-9  # Fewer people than this in a cell are a rounding error.
_CACHE_LINE_BYTES = 64


def z_order(xy: Array) -> Array:
    """Return an order of accident points in which each square of every grid is visited once."""
    return morton_order(xy, _BLOCK * FINEST_CELL_M)


def count_fatalities(xy: Array, people: Outlines, plan: PolarPlan) -> Array:
    """Return the fatalities at each accident point, as [point, footprint, wind direction, period].

    The points should be in `z_order`, which changes nothing but the speed.
    """
    stop_if_abandoned()
    fatalities = np.zeros((len(xy), plan.footprints, DIRECTIONS, 2), np.float32)
    quanta = np.floor(xy * (QUANTA / FINEST_CELL_M)).astype(np.int64)
    _count_at_points(quanta, people, plan, fatalities)
    return fatalities


@compiled
def _count_at_points(quanta: Array, people: Outlines, plan: PolarPlan, fatalities: Array) -> None:
    """Fill in `fatalities`. `quanta` are the accident points, in steps of a quarter of the finest cell."""
    levels = len(plan.bins)
    # For each level, the outlines that meet its grid. They are picked from those of the next coarser level.
    outlines_near = np.empty((levels + 1, len(people.area) + 1), np.int32)
    for ring in range(len(people.area) + 1):
        outlines_near[levels, ring] = ring
    near_count = np.zeros(levels + 1, np.int64)
    near_count[levels] = len(people.area)
    scratch = np.empty(_SIDE * (_SIDE + 1) * (LAYERS + 2))
    # Each level's grid, as a list of its occupied cells row by row. `before` counts those ahead of each cell.
    counts = np.empty((levels, _SIDE * _SIDE * LAYERS), np.float32)
    keys = np.empty((levels, _SIDE * _SIDE), np.int32)
    before = np.empty((levels, _SIDE, _SIDE + 1), np.int32)
    corner = np.zeros((levels, 2), np.int64)
    serves_until = np.zeros(levels, np.int64)
    polar = np.empty((plan.rings + 2) * RING_SIZE, np.float32)
    bytes_past_a_line = np.int64(polar.ctypes.data) % _CACHE_LINE_BYTES
    polar = polar[(_CACHE_LINE_BYTES // 4 - bytes_past_a_line // 4) :]  # It now starts on a cache line.
    by_direction = np.empty(2 * LANES * plan.footprints, np.float32)

    for point in range(len(quanta)):
        polar[:] = 0
        first_bin = len(polar)
        for level in range(levels - 1, -1, -1):
            if point == serves_until[level]:
                serves_until[level], west, south, columns, rows = _next_block(quanta, point, level)
                corner[level, 0] = west
                corner[level, 1] = south
                cell_m = FINEST_CELL_M * 2.0**level
                west_m = west * cell_m
                south_m = south * cell_m
                near_count[level] = overlapping(
                    people.bounds,
                    outlines_near[level + 1],
                    near_count[level + 1],
                    west_m,
                    south_m,
                    columns * cell_m,
                    rows * cell_m,
                    outlines_near[level],
                )
                if near_count[level]:
                    cells = scratch[: rows * (columns + 1) * (LAYERS + 2)].reshape(rows, columns + 1, LAYERS + 2)
                    near = outlines_near[level][: near_count[level]]
                    rasterise(people, near, west_m, south_m, cell_m, columns, rows, cells)
                    _list_occupied_cells(cells, counts[level], keys[level], before[level])
            if near_count[level]:
                x = (quanta[point, 0] >> level) - corner[level, 0] * QUANTA
                y = (quanta[point, 1] >> level) - corner[level, 1] * QUANTA
                shift = (TABLE_HALF - y) * TABLE_WIDTH + TABLE_HALF - x
                if level:  # The point is rounded to the nearest step, as the cells' centres are.
                    round_up_x = (quanta[point, 0] >> (level - 1)) & 1
                    round_up_y = (quanta[point, 1] >> (level - 1)) & 1
                    shift -= round_up_y * TABLE_WIDTH + round_up_x
                grid = (counts[level], keys[level], before[level])
                used = _bin_cells(x // QUANTA, y // QUANTA, shift, level > 0, *grid, plan.bins[level], polar)
                first_bin = min(first_bin, used)
        if first_bin < plan.rings * RING_SIZE:
            _sum_footprints(polar, first_bin // RING_SIZE, plan, by_direction, fatalities[point])


@compiled_part
def _next_block(quanta: Array, first: int, level: int) -> tuple[int, int, int, int, int]:
    """Return where the run of points that share a square ends, and the cells that cover all their windows.

    The cells are given as the west column, the south row, and the numbers of columns and rows.
    """
    parent_cell = (2 * QUANTA) << level
    block = (_BLOCK * QUANTA) << level
    block_x = quanta[first, 0] // block
    block_y = quanta[first, 1] // block
    stop = first
    least_x = most_x = quanta[first, 0]
    least_y = most_y = quanta[first, 1]
    while stop < len(quanta) and quanta[stop, 0] // block == block_x and quanta[stop, 1] // block == block_y:
        least_x = min(least_x, quanta[stop, 0])
        most_x = max(most_x, quanta[stop, 0])
        least_y = min(least_y, quanta[stop, 1])
        most_y = max(most_y, quanta[stop, 1])
        stop += 1
    west = least_x // parent_cell - WINDOW
    south = least_y // parent_cell - WINDOW
    east = most_x // parent_cell + WINDOW + 1
    north = most_y // parent_cell + WINDOW + 1
    return stop, 2 * west, 2 * south, 2 * (east - west), 2 * (north - south)


@compiled_part
def _list_occupied_cells(cells: Array, counts: Array, keys: Array, before: Array) -> None:
    """List each cell that holds people: its four counts, and a key that says where its centre of mass is."""
    listed = 0
    for row in range(cells.shape[0]):
        for column in range(cells.shape[1] - 1):
            before[row, column] = listed
            total = cells[row, column, 0] + cells[row, column, 1] + cells[row, column, 2] + cells[row, column, 3]
            if total > _NOBODY:
                for layer in range(LAYERS):
                    value = cells[row, column, layer]
                    counts[LAYERS * listed + layer] = value if value > 1e-3 * _NOBODY else 0
                scale = QUANTA / total
                x = min(max(int(cells[row, column, LAYERS] * scale + 0.5), 0), QUANTA)
                y = min(max(int(cells[row, column, LAYERS + 1] * scale + 0.5), 0), QUANTA)
                keys[listed] = (row * QUANTA + y) * TABLE_WIDTH + column * QUANTA + x
                listed += 1
        before[row, cells.shape[1] - 1] = listed


@compiled_part
def _bin_cells(
    column: int,
    row: int,
    shift: int,
    is_hollow: bool,
    counts: Array,
    keys: Array,
    before: Array,
    bins: Array,
    polar: Array,
) -> int:
    """Add one level's window round a point to the polar grid, and return the first bin that was used.

    A hollow window leaves out its middle, which a finer level covers.
    """
    west = 2 * (column // 2 - WINDOW)
    south = 2 * (row // 2 - WINDOW)
    east = west + 4 * WINDOW + 2
    first_bin = len(polar)
    for line in range(south, south + 4 * WINDOW + 2):
        has_gap = is_hollow and abs(line - row) <= WINDOW
        for side in range(1 + has_gap):
            start = west
            stop = east
            if side == 1:
                start = column + WINDOW + 1
            elif has_gap:
                stop = column - WINDOW
            for cell in range(before[line, start], before[line, stop]):
                # Unsigned indices spare numba its test for negative ones.
                target = int(bins[np.uint64(keys[np.uint64(cell)] + shift)])
                first_bin = min(first_bin, target)
                add_four(polar, target, counts, LAYERS * cell)
    return first_bin


@compiled_part
def _sum_footprints(polar: Array, first_ring: int, plan: PolarPlan, by_direction: Array, fatalities: Array) -> None:
    """Sum lethality times people over the polar grid, into `fatalities` as [footprint, wind direction, period].

    The people are first summed outwards, so that a footprint needs only its few steps in lethality from ring to ring.
    """
    _, rings, footprints, first_step, target, last_ring, step_row, step_size = plan
    for start in range((first_ring + 1) * RING_SIZE, rings * RING_SIZE, 4):
        add_four(polar, start, polar, start - RING_SIZE)
    by_direction[:] = 0
    for group in range(len(target)):
        if last_ring[group] >= first_ring:
            start = first_step[group]
            add_weighted_rows(by_direction, target[group], polar, step_row, step_size, start, first_step[group + 1])
    # Turning a sum by a sector's angle can run past north, so each footprint has two full turns to add together.
    for footprint in range(footprints):
        for direction in range(DIRECTIONS):
            for period in range(2):
                indoors = 2 * LANES * footprint + 4 * direction + period
                outdoors = indoors + 2
                first_turn = by_direction[indoors] + by_direction[outdoors]
                deaths = first_turn + by_direction[indoors + LANES] + by_direction[outdoors + LANES]
                fatalities[footprint, direction, period] = max(deaths, 0)
