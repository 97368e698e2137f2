"""Polygons are put on a grid with exact areas and centres of mass, by Green's theorem along their outlines."""

from typing import NamedTuple

import contourpy
import numpy as np
import shapely

from routerisk.compute.arrays import Array, offsets, ranges
from routerisk.compute.jit import compiled, inlined
from routerisk.compute.memmap import blocks_of, concatenate_parts, memory_mapped
from routerisk.io.shapes import BoxIndex, Shapes

LAYERS = 4
"""The number of counts on each polygon.

`rasterise` fills two more layers: the total count times its x, and times its y, within the cell.
"""

_ROUNDING_RESIDUE = 1e-9


class Outlines(NamedTuple):
    """The rings of some polygons, each on its own. A hole is a ring with a negative area.

    Attributes:
        xy: The vertices of all rings in metres, as [vertex, xy].
        first: Ring `r` has the vertices from `first[r]` to `first[r + 1]`.
        bounds: Each ring's west, south, east and north, as [ring, bound].
        area: By ring, its area in m².
        centre: Each ring's centre of mass, as [ring, xy].
        density: The counts per m² of each ring's polygon, as [ring, layer].
    """

    xy: Array
    first: Array
    bounds: Array
    area: Array
    centre: Array
    density: Array

    @classmethod
    def of(cls, shapes: Shapes | Array, counts: Array) -> "Outlines":
        """Return the rings of some polygons, over each of which its `counts[shape, layer]` are spread evenly."""
        blocks = (_ring_columns(shapes[block], counts[block]) for block in blocks_of(len(shapes)))
        xy, vertex_count, bounds, area, centre, density = concatenate_parts(blocks)
        first = memory_mapped(offsets(vertex_count))
        return cls(xy=xy, first=first, bounds=bounds, area=area, centre=centre, density=density)

    def select(self, rings: Array) -> "Outlines":
        """Return only the rings with these indices."""
        starts = self.first[rings]
        stops = self.first[rings + 1]
        return Outlines(
            xy=self.xy[ranges(starts, stops)[0]],
            first=offsets(stops - starts),
            bounds=self.bounds[rings],
            area=self.area[rings],
            centre=self.centre[rings],
            density=self.density[rings],
        )

    def grid_over(self, box: Array, cell_m: float) -> tuple[Array, Array]:
        """Return a grid that covers a box, and its south-west corner.

        The cells are the same whatever the box, so no result depends on where a tile ends.
        """
        corner = box[:2] // cell_m * cell_m - cell_m
        columns, rows = ((box[2:] - corner) // cell_m + 2).astype(int).tolist()
        return self.grid(corner, cell_m, columns, rows), corner

    def grid(self, corner: Array, cell_m: float, columns: int, rows: int) -> Array:
        """Return the counts in each cell, as [row, column, layer]. The rows run north from the south-west `corner`."""
        rings = np.arange(len(self.area), dtype=np.int32)
        west = float(corner[0])
        south = float(corner[1])
        count = overlapping(self.bounds, rings, len(rings), west, south, columns * cell_m, rows * cell_m, rings)
        cells = np.empty((rows, columns + 1, LAYERS + 2))
        rasterise(self, rings[:count], west, south, float(cell_m), columns, rows, cells)
        return _counts_only(cells)


def _ring_columns(shapes: Array, counts: Array) -> list[Array]:
    """Return the fields of `Outlines` for some polygons, with each ring's number of vertices in place of `first`."""
    polygons, shape_of_polygon = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    filled = shapely.polygons(rings) if len(rings) else rings
    is_exterior = np.diff(polygon_of_ring, prepend=-1) > 0
    area = shapely.area(filled) * np.where(is_exterior, 1, -1)
    centre = shapely.get_coordinates(shapely.centroid(filled))
    density = (counts / shapely.area(shapes)[:, None])[shape_of_polygon[polygon_of_ring]]
    vertex_count = shapely.get_num_coordinates(rings)
    return [shapely.get_coordinates(rings), vertex_count, shapely.bounds(rings), area, centre, density]


class OutlineIndex:
    """Outlines that can be looked up by place."""

    def __init__(self, outlines: Outlines) -> None:
        self.outlines = outlines
        self.boxes = BoxIndex.of(outlines.bounds)

    def within(self, box: Array) -> Outlines:
        """Return the rings that may touch a box, which are all that a grid in it needs."""
        return self.outlines.select(self.boxes.meeting(box))


def filled_contours(tracer: contourpy.ContourGenerator, level: float) -> Array:
    """Return the polygons within which a grid is above a level."""
    polygons = []
    for xy, ring_starts in zip(*tracer.filled(level, np.inf), strict=True):
        exterior, *holes = np.split(np.asarray(xy), np.asarray(ring_starts)[1:-1])
        polygons.append(shapely.Polygon(exterior, holes))
    return np.array(polygons, object)


@compiled
def _counts_only(cells: Array) -> Array:
    """Return what `rasterise` filled without the moments, the scratch column, and what rounding left in empty cells."""
    counts = np.empty((cells.shape[0], cells.shape[1] - 1, LAYERS))
    for row in range(counts.shape[0]):
        for column in range(counts.shape[1]):
            for layer in range(LAYERS):
                value = cells[row, column, layer]
                counts[row, column, layer] = value if value > _ROUNDING_RESIDUE else 0.0
    return counts


@compiled
def overlapping(
    bounds: Array, rings: Array, count: int, west: float, south: float, width: float, height: float, out: Array
) -> int:
    """Write those of the first `count` rings that may touch a window to `out`, and return how many they are."""
    kept = 0
    for index in range(count):
        ring = rings[index]
        # Every ring is written, and one that misses is overwritten by the next. That spares the loop a branch.
        out[kept] = ring
        meets_in_x = (bounds[ring, 2] > west) & (bounds[ring, 0] < west + width)
        meets_in_y = (bounds[ring, 3] > south) & (bounds[ring, 1] < south + height)
        kept += meets_in_x & meets_in_y
    return kept


@compiled
def rasterise(
    outlines: Outlines, rings: Array, west: float, south: float, cell_m: float, columns: int, rows: int, cells: Array
) -> None:
    """Fill `cells[rows, columns + 1, LAYERS + 2]` with the counts of some rings. Its last column is scratch.

    Each edge adds what lies east of it, as a difference between neighbouring cells. A running sum then fills the rows.
    Coordinates in here are in cells, counted from the grid's south-west corner.
    """
    xy, first, bounds, area, centre, density = outlines
    cells[:] = 0
    scale = 1 / cell_m
    cell_m2 = cell_m * cell_m
    for ring in rings:
        left = np.floor((bounds[ring, 0] - west) * scale)
        bottom = np.floor((bounds[ring, 1] - south) * scale)
        if (bounds[ring, 2] - west) * scale < left + 1 and (bounds[ring, 3] - south) * scale < bottom + 1:
            # The ring lies within one cell, so its area and its centre are all that is needed.
            if 0 <= left < columns and 0 <= bottom < rows:
                x = (centre[ring, 0] - west) * scale - left
                y = (centre[ring, 1] - south) * scale - bottom
                ring_m2 = area[ring]
                _add(cells, int(bottom), int(left), density, ring, ring_m2, ring_m2 * x, ring_m2 * y, 0.0, 0.0)
            continue
        for vertex in range(first[ring], first[ring + 1] - 1):
            # The edge is turned so that it runs north, from (x0, y0) to (x1, y1).
            x0 = (xy[vertex, 0] - west) * scale
            y0 = (xy[vertex, 1] - south) * scale
            x1 = (xy[vertex + 1, 0] - west) * scale
            y1 = (xy[vertex + 1, 1] - south) * scale
            signed_cell_m2 = cell_m2  # On an anticlockwise ring, the inside is east of an edge that runs south.
            if y0 < y1:
                signed_cell_m2 = -cell_m2
            else:
                x0, y0, x1, y1 = x1, y1, x0, y0
            if y0 == y1 or y1 <= 0 or y0 >= rows or min(x0, x1) >= columns:
                continue
            slope = (x1 - x0) / (y1 - y0)
            for row in range(int(max(y0, 0.0)), min(int(y1) + 1, rows)):
                # The part of the edge within this row is followed eastwards. Its y is counted from the row's bottom.
                low = max(y0, row)
                high = min(y1, row + 1)
                x_from = x0 + (low - y0) * slope
                y_from = low - row
                x_end = x0 + (high - y0) * slope
                y_end = high - row
                if x_from > x_end:
                    x_from, y_from, x_end, y_end = x_end, y_end, x_from, y_from
                while x_from < columns and y_from != y_end:
                    # This step takes the piece of the edge that lies in one cell, or west of the grid.
                    column = int(max(x_from, 0.0))
                    border = 0.0 if x_from < 0 else column + 1.0
                    if x_end <= border:
                        x_to = x_end
                        y_to = y_end
                    else:
                        x_to = border
                        y_to = y_from + (y_end - y_from) * (border - x_from) / (x_end - x_from)
                    u = max(x_from - column, 0.0)  # The piece runs from x = u to x = v within its cell.
                    v = max(x_to - column, 0.0)
                    band_m2 = signed_cell_m2 * abs(y_to - y_from)
                    band_y = (y_from + y_to) / 2
                    east_m2 = band_m2 * (1 - (u + v) / 2)
                    moment_x = band_m2 * (1 - (u * u + u * v + v * v) / 3) / 2
                    moment_y = band_m2 * (band_y - (u * (2 * y_from + y_to) + v * (y_from + 2 * y_to)) / 6)
                    _add(cells, row, column, density, ring, east_m2, moment_x, moment_y, band_m2, band_y)
                    x_from = x_to
                    y_from = y_to
    if len(rings):
        for row in range(rows):
            for column in range(1, columns):
                for layer in range(LAYERS + 2):
                    cells[row, column, layer] += cells[row, column - 1, layer]


@inlined
def _add(
    cells: Array,
    row: int,
    column: int,
    density: Array,
    ring: int,
    area: float,
    moment_x: float,
    moment_y: float,
    onward_area: float,
    onward_y: float,
) -> None:
    """Add an area with its moments to one cell, and a band of `onward_area` at `onward_y` to each cell east of it."""
    total = 0.0
    for layer in range(LAYERS):
        value = density[ring, layer]
        cells[row, column, layer] += value * area
        cells[row, column + 1, layer] += value * (onward_area - area)
        total += value
    cells[row, column, LAYERS] += total * moment_x
    cells[row, column + 1, LAYERS] += total * (onward_area / 2 - moment_x)
    cells[row, column, LAYERS + 1] += total * moment_y
    cells[row, column + 1, LAYERS + 1] += total * (onward_area * onward_y - moment_y)
