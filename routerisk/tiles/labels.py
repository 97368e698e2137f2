"""The names of towns and streets are points, so that a map can keep them clear of each other."""

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.io.shapes import boxes_meet
from routerisk.storage.data import StudyData
from routerisk.tiles.tile import Features, Tile

_TOWN_RANKS = {"city": 3, "town": 2, "village": 1}
# A town of each rank is named while a pixel is no larger than this.
_TOWN_NAMED_UP_TO_M = np.array([20, 150, 1000, np.inf])
_STRAIGHT_WITHIN_PIXELS = 4
_PIXELS_PER_LETTER = 4  # A letter is wider, so a name may stick out a little beyond its straight stretch.


def study_towns(study: StudyData) -> Features:
    """Return a study's towns, with a rank from 0 to 3. A map that has none takes them from its addresses."""
    towns = study.towns
    if towns and towns.name:
        names = towns.name
        xy = towns.xy
        ranks = [_TOWN_RANKS.get(kind, 0) for kind in towns.kind]
    else:
        names, xy = study.town_finder.towns_of_addresses()
        ranks = [_TOWN_RANKS["town"]] * len(names)
    return Features(shapely.points(xy), {"name": np.array(names, object), "rank": np.array(ranks, int)})


def town_labels(tile: Tile, towns: Features) -> Features:
    """Return the towns that are named on a tile."""
    is_shown = _TOWN_NAMED_UP_TO_M[towns.properties["rank"]] >= tile.pixel_m
    is_shown &= boxes_meet(shapely.bounds(towns.shapes).reshape(-1, 4), tile.bounds)
    return Features(towns.shapes[is_shown], {key: values[is_shown] for key, values in towns.properties.items()})


def street_labels(tile: Tile, lines: Features) -> Features:
    """Return a point for each name of some lines: the middle of its longest straight stretch on the tile.

    Its `angle` turns the name along that stretch, in degrees clockwise. A name with no room is left out.
    """
    clipped = shapely.clip_by_rect(lines.shapes, *tile.bounds)
    points = []
    rows = []
    angles = []
    for name in np.unique(lines.properties["name"]):
        members = np.flatnonzero(lines.properties["name"] == name)
        stretch = _longest_straight(clipped[members], _STRAIGHT_WITHIN_PIXELS * tile.pixel_m)
        east_m, north_m = stretch[1] - stretch[0]
        if np.hypot(east_m, north_m) < _PIXELS_PER_LETTER * len(name) * tile.pixel_m:
            continue
        points.append(stretch.mean(axis=0))
        rows.append(members[lines.properties["rank"][members].argmax()])
        angles.append(round((90 - np.degrees(np.arctan2(north_m, east_m))) % 180) - 90)
    properties = {key: values[np.array(rows, int)] for key, values in lines.properties.items()}
    return Features(shapely.points(np.reshape(points, (-1, 2))), {**properties, "angle": np.array(angles, int)})


def _longest_straight(lines: Array, tolerance_m: float) -> Array:
    """Return the two ends of the longest stretch of some lines that is nearly straight. With no line, they are one."""
    parts = shapely.get_parts(lines)
    merged = shapely.line_merge(shapely.multilinestrings(parts[shapely.length(parts) > 0]))
    simple = shapely.simplify(shapely.get_parts(merged), tolerance_m, preserve_topology=False)
    xy, part = shapely.get_coordinates(simple, return_index=True)
    if len(xy) < 2:
        return np.zeros((2, 2))
    start = (np.hypot(*np.diff(xy, axis=0).T) * (np.diff(part) == 0)).argmax()
    return np.asarray(xy[start : start + 2])
