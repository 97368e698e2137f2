"""The grid of individual risk, its contours, and the people inside them. It is worked out tile by tile."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import contourpy
import numpy as np
import shapely

from routerisk.compute.arrays import Array, Progress, squares_overlapping
from routerisk.compute.executor import TileExecutor
from routerisk.compute.machine import parallel_map
from routerisk.compute.memmap import ArrayBuilder
from routerisk.exposure.raster import OutlineIndex, Outlines, filled_contours
from routerisk.io.shapes import Shapes, ShapesBuilder
from routerisk.network.graph.portals import exposing_xy
from routerisk.parameters.acceptance import CriteriaSet
from routerisk.risk.convolution import (
    COARSE_M,
    FINE_M,
    NEGLIGIBLE,
    TILE_M,
    ReleasePoints,
    Releases,
    RiskField,
    risk_on_tile,
    tiles_near,
)

LEVELS = (1e-5, 1e-6, 1e-7, 1e-8)
"""The yearly risks at which contours are always drawn."""

_CELLS_ON_A_SIDE = int(TILE_M / FINE_M)
_STORED_NODES_ON_A_SIDE = _CELLS_ON_A_SIDE // 2 + 1  # A study keeps every second node.
_STEPS_PER_DECADE = 5000
_SIMPLIFIED_WITHIN_M = 0.3
FAINT = 0.003
"""A mode that stays under this share of the lowest contour on a tile is left out there."""


@dataclass(frozen=True, eq=False)
class RiskGrid:
    """Individual risk on square tiles.

    `per_year(tile)[row, column]` is the risk at `corner_xy[tile] + cell_m × (column, row)`. The `values` are whole
    steps on a logarithmic scale, which keep a risk to 0.03% in half the room. In format 1 they are the risks.
    """

    cell_m: float
    corner_xy: Array
    values: Array

    def per_year(self, tile: int) -> Array:
        """Return the yearly risk at a tile's nodes."""
        values = self.values[tile]
        if values.dtype != np.uint16:
            return np.asarray(values)
        return np.asarray(NEGLIGIBLE * 10 ** (values / _STEPS_PER_DECADE) * (values > 0), np.float32)


def _in_steps(per_year: Array) -> Array:
    """Return risks as the steps that a `RiskGrid` holds. Step 0 is no risk."""
    steps = np.round(np.log10(per_year.clip(min=NEGLIGIBLE) / NEGLIGIBLE) * _STEPS_PER_DECADE)
    return np.asarray(steps.clip(max=np.iinfo(np.uint16).max), np.uint16)


@dataclass(frozen=True, eq=False)
class Contours:
    """The contours of individual risk.

    Attributes:
        levels: The yearly risks at which they are drawn.
        shapes: By level, the land with at least that risk, in metres.
        people: The people on that land, as [level, period].
    """

    levels: list[float]
    shapes: Array
    people: Array


class IndividualRiskMap(NamedTuple):
    """Each mode's grid and contours, and the contours of all modes together."""

    grids: list[RiskGrid]
    by_mode: list[Contours]
    together: Contours


class _TileContours(NamedTuple):
    """The contours on one tile: by level, a shape and the people inside it."""

    shapes: list[shapely.Geometry]
    people: Array


def contour_levels(criteria_sets: Mapping[str, CriteriaSet]) -> list[float]:
    """Return the usual levels and the limits of the criteria, the highest first."""
    levels = set(LEVELS)
    for criteria_set in criteria_sets.values():
        levels.update(line.limit for line in criteria_set.individual.lines)
    return sorted(levels - {0}, reverse=True)


def risk_contours(
    modes: Sequence[Releases], people: OutlineIndex, levels: Sequence[float], executor: TileExecutor, progress: Progress
) -> IndividualRiskMap:
    """Return each mode's grid and contours, and the contours of their sum."""
    fields = list(parallel_map(RiskField, modes))
    corners = corners_reached(fields)
    contour_sets = len(modes) + 1 if len(modes) > 1 else 1  # The sum of a single mode is that mode.
    grids = [ArrayBuilder(np.uint16, (_STORED_NODES_ON_A_SIDE, _STORED_NODES_ON_A_SIDE)) for _ in modes]
    corners_of_grids: list[list[Array]] = [[] for _ in modes]
    inside = np.zeros((contour_sets, len(levels), 2))
    pieces = [ShapesBuilder() for _ in range(contour_sets * len(levels))]
    tasks = (
        partial(
            _trace_tile, corner, [field.points_near(corner) for field in fields], people_near(corner, people), levels
        )
        for corner in corners
    )
    for done, (corner, result) in enumerate(zip(corners, executor.run(tasks), strict=True), 1):
        people_on_tile, shapes_wkb, *risks = result
        inside += people_on_tile
        for grid, grid_corners, risk in zip(grids, corners_of_grids, risks, strict=True):
            if risk.size:
                grid.add(risk[None])
                grid_corners.append(corner)
        for builder, shape in zip(pieces, shapely.get_parts(shapely.from_wkb(shapes_wkb.tobytes())), strict=True):
            builder.add(shapely.get_parts(shape))
        progress("Individual risk", done / len(corners))
    merged = list(parallel_map(_merge, [builder.whole() for builder in pieces]))
    shapes = np.array(merged, object).reshape(contour_sets, -1)
    contours = [Contours(list(levels), shapes[index], inside[index]) for index in range(contour_sets)]
    stored = [
        RiskGrid(2 * FINE_M, np.reshape(grid_corners, (-1, 2)), grid.whole())
        for grid, grid_corners in zip(grids, corners_of_grids, strict=True)
    ]
    return IndividualRiskMap(stored, contours[: len(modes)], contours[-1])


def tiles_touched(changes: Sequence[Releases], boxes: Array, lowest_level: float) -> Array:
    """Return the corners of the tiles that a box meets, or on which these releases may give more than a faint risk."""
    corners = [np.array([square]) * TILE_M for square in squares_overlapping(boxes + FINE_M / 2, TILE_M)]
    for change in changes:
        lethality = change.lethality
        used = np.flatnonzero(change.per_year.any(axis=0))
        middle_xy = exposing_xy(change.links, change.segments)[used]
        length_m = change.segments.length_m[used]
        per_year = change.per_year[:, used]
        highest_there_or_beyond = np.maximum.accumulate(lethality.chance.max(axis=2)[:, ::-1], axis=1)[:, ::-1]
        for corner in tiles_near(middle_xy, lethality.radius_m[-1]):
            outside_m = (abs(middle_xy - corner - TILE_M / 2) - TILE_M / 2).clip(min=0)
            ring = np.searchsorted(lethality.radius_m, np.hypot(*outside_m.T) - length_m - COARSE_M)
            most_risk = (highest_there_or_beyond[:, (ring - 1).clip(min=0)] * per_year).sum()
            if most_risk >= lowest_level * FAINT:
                corners.append(corner[None])
    return np.unique(np.vstack([np.empty((0, 2)), *corners]), axis=0)


def corners_reached(fields: Sequence[RiskField]) -> Array:
    """Return the corners of the tiles that any of the releases may reach."""
    return np.unique(np.vstack([field.corners for field in fields]), axis=0)


def people_near(corner: Array, people: OutlineIndex) -> Outlines:
    """Return the outlines of the people on a tile."""
    return people.within(np.append(corner - FINE_M, corner + TILE_M))


def _trace_tile(
    corner: Array, modes: list[list[ReleasePoints]], people: Outlines, levels: Sequence[float]
) -> list[Array]:
    """Return a tile's results as arrays, which is what an executor can keep.

    The first two are the people inside the contours and their shapes as WKB, for each mode and then for the modes'
    sum. Each mode's grid follows, and is empty if its risk is faint.
    """
    nodes_m = np.arange(_CELLS_ON_A_SIDE + 1) * FINE_M
    people_on_tile = cache(lambda: people_by_cell(corner, people))
    no_contours = _TileContours([shapely.MultiPolygon()] * len(levels), np.zeros((len(levels), 2)))

    def trace(risk: Array | None) -> _TileContours:
        if risk is None or risk.max() < min(levels):
            return no_contours
        shapes = _trace_levels(corner[0] + nodes_m, corner[1] + nodes_m, risk, levels)
        if not len(people.area):
            return _TileContours(shapes, no_contours.people)
        return _TileContours(shapes, count_inside(risk, people_on_tile(), levels))

    risks = [risk_on_tile(points, min(levels) * FAINT) for points in modes]
    traced = [trace(risk) for risk in risks]
    present = [risk for risk in risks if risk is not None]
    if len(present) > 1:
        traced.append(trace(np.sum(present, axis=0)))
    elif len(modes) > 1:
        traced.append(next((contours for contours in traced if contours is not no_contours), no_contours))
    shapes_wkb = shapely.geometrycollections([shape for contours in traced for shape in contours.shapes]).wkb
    grids = [np.empty(0, np.uint16) if risk is None else _in_steps(risk[::2, ::2]) for risk in risks]
    return [np.array([contours.people for contours in traced]), np.frombuffer(shapes_wkb, np.uint8), *grids]


def _trace_levels(x: Array, y: Array, risk: Array, levels: Sequence[float]) -> list[shapely.Geometry]:
    """Return, by level, the land with at least that risk. The risk's logarithm is interpolated between nodes."""
    tracer = contourpy.contour_generator(x, y, np.log(risk.clip(min=NEGLIGIBLE)), fill_type="OuterOffset")
    highest = risk.max()
    shapes = []
    for level in levels:
        if highest >= level:
            shapes.append(_simplify(filled_contours(tracer, np.log(level))))
        else:
            shapes.append(shapely.MultiPolygon())
    return shapes


def _simplify(polygons: Array) -> shapely.Geometry:
    valid = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
    simpler = shapely.simplify(valid, _SIMPLIFIED_WITHIN_M)
    return shapely.multipolygons(shapely.get_parts(simpler[~shapely.is_empty(simpler)])) or shapely.MultiPolygon()


def people_by_cell(corner: Array, people: Outlines) -> Array:
    """Return the people round each node of a tile, as [node, indoors or outdoors, period]."""
    return people.grid(corner - FINE_M / 2, FINE_M, _CELLS_ON_A_SIDE, _CELLS_ON_A_SIDE).reshape(-1, 2, 2)


def count_inside(risk: Array, people: Array, levels: Sequence[float]) -> Array:
    """Return the people at or over each level, as [level, period]. The last row and column are the next tiles'."""
    by_cell = risk[:-1, :-1].ravel()
    reached = np.flatnonzero(by_cell >= min(levels))
    is_inside = by_cell[reached] >= np.array(levels, np.float32)[:, None]
    return np.asarray(is_inside @ people[reached].sum(axis=1))


def _merge(polygons: Shapes) -> shapely.MultiPolygon:
    """Return the pieces of one contour, from all tiles, as one shape."""
    parts = polygons[:]
    if not len(parts):
        return shapely.MultiPolygon()
    return shapely.multipolygons(shapely.get_parts(shapely.disjoint_subset_union_all(parts)))
