"""This module divides a study's area into districts: the user's own, or the squares of a grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from routerisk.compute.area import Area
from routerisk.compute.arrays import Array
from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure
from routerisk.exposure.people import polygons_only
from routerisk.io.layer import Layer
from routerisk.io.layer_flaws import POLYGON, sift_shapes
from routerisk.io.limits import require_within
from routerisk.notices import Notice
from routerisk.notices.decisions import DISTRICTS_OVERLAP
from routerisk.notices.layers import FEATURES_LEFT_OUT
from routerisk.storage.data import StudyData

_NAME_COLUMNS = ("name", "district", "naam", "namn", "nom", "label")
_MOST_DISTRICTS = 20_000
_MOST_SQUARES = 1_000_000
_LEAST_SIDE_M = 100
_NOTABLE_OVERLAP = 0.01  # This is a share of a district's area.
_LARGER_SQUARES = Cure(
    plain="Give larger ones.", command_line="Give larger ones, with --grid.", python="Give larger ones, with grid_m."
)


class Grid(NamedTuple):
    """A grid's squares are numbered row by row, from its south-west corner.

    Attributes:
        corner_xy: The south-west corner, in metres.
        side_m: The side of a square.
        size: The numbers of columns and of rows.
    """

    corner_xy: Array
    side_m: float
    size: Array


@dataclass(frozen=True, eq=False)
class Districts:
    """These are the districts of a study. One more, which comes last and has no shape, is whatever lies outside.

    Attributes:
        names: The name of each of the user's districts. A grid's squares are named after their streets.
        shapes: Their polygons, in metres.
        grid: The grid whose squares they are, or None if they are the user's.
        source: Their name in messages.
        assumptions: What was assumed in making them.
        notices: The notices about their outlines.
    """

    names: list[str]
    shapes: Array
    grid: Grid | None
    source: str
    assumptions: Sequence[str] = ()
    notices: Sequence[Notice] = ()

    def __len__(self) -> int:
        return len(self.shapes) + 1

    @property
    def middle_xy(self) -> Array:
        """This is the middle of each district that has a shape."""
        return np.asarray(shapely.get_coordinates(shapely.centroid(self.shapes)))

    def locate(self, xy: Array) -> Array:
        """Return the district of each point. Of two districts that overlap, the first counts."""
        district = np.full(len(xy), len(self.shapes))
        if self.grid:
            column_and_row = ((xy - self.grid.corner_xy) // self.grid.side_m).astype(int)
            is_inside = ((column_and_row >= 0) & (column_and_row < self.grid.size)).all(axis=1)
            return np.where(is_inside, column_and_row @ [1, self.grid.size[0]], district)
        west_to_east = np.argsort(xy[:, 0])
        x_ranges = np.add(shapely.bounds(self.shapes)[:, [0, 2]], [-1, 1])
        starts, stops = np.searchsorted(xy[west_to_east, 0], x_ranges.T)
        for index in reversed(range(len(self.shapes))):
            candidates = west_to_east[starts[index] : stops[index]]
            is_inside = shapely.intersects_xy(self.shapes[index], *xy[candidates].T)
            district[candidates[is_inside]] = index
        return district


def usual_side_m(study: StudyData) -> float:
    """Return the side of a grid's squares, where the user gives none."""
    return max(study.parameters.decisions.districts.square_m, _LEAST_SIDE_M)


def grid_districts(study: StudyData, side_m: float | None, area: Area | None = None) -> Districts:
    """Return the squares of a grid that covers a study's people, and its lines or those in an area."""
    assumptions = []
    if not side_m:
        side_m = usual_side_m(study)
        assumptions = study.parameters.decisions.districts.assumptions()
    xy = np.vstack([network.segments.middle_xy for network in study.networks.values()])
    if area:
        xy = xy[area.holds(xy)]
    bounds = np.vstack([study.exposure.bounds, np.hstack([xy, xy])])
    corner_xy = bounds[:, :2].min(axis=0) // side_m * side_m
    size = ((bounds[:, 2:].max(axis=0) - corner_xy) // side_m).astype(int) + 1
    if size.prod() > _MOST_SQUARES:
        problem = f"The grid is too large: {size.prod():,} squares, and the limit is {_MOST_SQUARES:,}."
        raise with_cure(InputError(problem), _LARGER_SQUARES)
    rows, columns = np.divmod(np.arange(size.prod()), size[0])
    south_west = corner_xy + side_m * np.column_stack([columns, rows])
    return Districts(
        names=[],
        shapes=shapely.box(*south_west.T, *(south_west + side_m).T),
        grid=Grid(corner_xy=corner_xy, side_m=side_m, size=size),
        source="the grid",
        assumptions=assumptions,
    )


def layer_districts(study: StudyData, layer: Layer, source: Path | str) -> Districts:
    """Return the districts whose outlines are the polygons of a layer. `source` names the layer in messages."""
    require_within(source, len(layer.shapes), _MOST_DISTRICTS, "districts", "Join them into larger ones.")
    sifted = sift_shapes(layer, source, [POLYGON])
    layer = sifted.layer
    names = _district_names(layer, source)
    shapes = polygons_only(study.map.projection.shapes_to_metres(layer.shapes))
    if not shapely.intersects(shapes, study.exposure.known_area).any():
        raise InputError(f"{source} lies outside the study. Check its coordinate system.")
    shapely.prepare(shapes)
    file = Path(source).name
    notices = sifted.notices(FEATURES_LEFT_OUT) + _overlap_notices(shapes, names, file)
    return Districts(names=names, shapes=shapes, grid=None, source=file, notices=notices)


def _district_names(layer: Layer, source: Path | str) -> list[str]:
    """Return the name of each feature, or its number if it has none."""
    names = [""] * len(layer.shapes)
    column = _name_column(layer)
    if column:
        names = layer.table(Path(source), {"name": column}).texts("name")
    return [name or f"district {layer.number(index)}" for index, name in enumerate(names)]


def _name_column(layer: Layer) -> str | None:
    """Guess the column of names: by its heading, or else as the first column of texts that are not all the same."""
    shortest_first = sorted(layer.columns, key=len)
    for word in _NAME_COLUMNS:
        for heading in shortest_first:
            if word in heading:
                return heading
    for heading, values in layer.columns.items():
        if values.dtype.kind in "OU" and len(set(values)) > 1:
            return heading
    return None


def _overlap_notices(shapes: Array, names: Sequence[str], file: str) -> list[Notice]:
    """Return a notice that names the first pair of districts that overlap notably, if any do."""
    pairs = shapely.STRtree(shapes).query(shapes, "intersects")
    earlier, later = pairs[:, pairs[0] < pairs[1]]
    shared_m2 = shapely.area(shapely.intersection(shapes[earlier], shapes[later]))
    notable = np.flatnonzero(shared_m2 > _NOTABLE_OVERLAP * shapely.area(shapes[later]))
    if not len(notable):
        return []
    pair = notable[0]
    return [DISTRICTS_OVERLAP(file=file, first=names[earlier[pair]], second=names[later[pair]], pairs=len(notable))]
