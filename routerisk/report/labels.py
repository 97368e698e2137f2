"""This module finds room on a map for marks and names. Positions are millimetres from its top left."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from shapely import affinity

from routerisk.compute.arrays import Array
from routerisk.report.paper import MM_PER_POINT

BESIDE_THE_STREET_MM = (2.5, -2.5, 3.5, -3.5)

_ROUTE_CLEARANCE_MM = 0.7
_SHARES_ALONG_A_STREET = (0.5, 0.35, 0.65, 0.2, 0.8)
_LEAST_SHARE_OF_LABEL = 0.3  # A name that is far longer than its street would seem to belong to another.
_TOWN_SHIFTS_MM = sorted(
    product(range(-20, 21, 2), range(-16, 17, 2)), key=lambda shift: math.hypot(shift[0] / 2, shift[1])
)
_NEAR_SHIFTS = 40
_LINE_SPACING = 1.25
_NEAR_GAPS_MM = (1.5, 3.6, 6, 9, 13, 18)
_FAR_GAPS_MM = tuple(range(23, 200, 5))
_STEP_ROUND_MM = 4  # The places that are tried round a point lie at most this far apart.


class Label(NamedTuple):
    """This is a text with its middle at a point, turned clockwise by so many degrees."""

    text: str
    x: float
    y: float
    degrees: float = 0


class Lettering(NamedTuple):
    """This is the size and the weight of a label's letters."""

    points: float
    is_bold: bool = False


class LabelRoom:
    """This keeps what is drawn on a map, so that what comes later covers none of it.

    Args:
        frame: The map's edge.
        route: The lines that the map is about, which labels keep clear of.
        width_mm: A function that gives the width of one line of text, from its points and whether it is bold.
    """

    def __init__(
        self, frame: shapely.Polygon, route: shapely.Geometry, width_mm: Callable[[str, float, bool], float]
    ) -> None:
        self._frame = frame
        self._route = route
        self._width_mm = width_mm
        shapely.prepare([self._frame, self._route])
        self._taken = np.empty(0, object)
        self._marks = np.empty(0, object)

    def take(self, shape: shapely.Geometry, may_cover_route: bool = False) -> bool:
        """Take the room of a shape if it is free, and return whether it was."""
        if not self._is_free(np.array([shape]), may_cover_route)[0]:
            return False
        self.reserve(shape)
        return True

    def reserve(self, shape: shapely.Geometry) -> None:
        """Take the room of a shape, whatever is there."""
        self._taken = np.append(self._taken, shape)

    def half_size_mm(self, text: str, lettering: Lettering) -> Array:
        """Return half the width and half the height of a text, which may have several lines."""
        lines = text.split("\n")
        width = max(self._width_mm(line, *lettering) for line in lines)
        height = lettering.points * MM_PER_POINT * _LINE_SPACING * len(lines)
        return np.array([width / 2 + 0.4, height / 2])

    def place_mark(self, xy: Array, half_size: Array) -> Array | None:
        """Return the middle of a mark that a leader line joins to a point, or None if the map is full.

        The mark lies as near as it can without covering another. If there is room nearby, it hides none of the route
        either, and its leader passes under no other mark.
        """
        attempts = [(gap_mm, False, False) for gap_mm in _NEAR_GAPS_MM]
        attempts += [(gap_mm, True, False) for gap_mm in (*_NEAR_GAPS_MM, *_FAR_GAPS_MM[:4])]
        attempts += [(gap_mm, True, True) for gap_mm in (*_NEAR_GAPS_MM, *_FAR_GAPS_MM)]
        for gap_mm, may_cover_route, may_cross_marks in attempts:
            middles = _ring_round(xy, half_size, gap_mm)
            boxes = _boxes(middles, half_size)
            for index in np.flatnonzero(self._is_free(boxes, may_cover_route)):
                leader = shapely.LineString([xy, middles[index]])
                if may_cross_marks or not shapely.intersects(leader, self._marks).any():
                    self._marks = np.append(self._marks, boxes[index])
                    self.reserve(boxes[index])
                    self.reserve(leader)
                    return np.asarray(middles[index])
        return None

    def place_town(self, name: str, xy: Array, lettering: Lettering, is_chief: bool) -> Label | None:
        """Return a town's label, as near to its middle as there is room. The chief town's may lie further off."""
        shifts_mm = _TOWN_SHIFTS_MM if is_chief else _TOWN_SHIFTS_MM[:_NEAR_SHIFTS]
        middles = xy + shifts_mm
        boxes = _boxes(middles, self.half_size_mm(name, lettering))
        free = np.flatnonzero(self._is_free(boxes, may_cover_route=False))
        if not len(free):
            return None
        self.reserve(boxes[free[0]])
        return Label(name, *middles[free[0]])

    def place_street(
        self,
        name: str,
        line: shapely.LineString,
        lettering: Lettering,
        offsets_mm: Sequence[float] = BESIDE_THE_STREET_MM,
    ) -> Label | None:
        """Return a street's label, parallel to its line and at the first of these offsets at which there is room."""
        half_size = self.half_size_mm(name, lettering)
        for label in _street_labels(name, line, half_size[0], offsets_mm):
            box = _boxes(np.array([[label.x, label.y]]), half_size)[0]
            if self.take(affinity.rotate(box, label.degrees)):
                return label
        return None

    def _is_free(self, shapes: Array, may_cover_route: bool) -> Array:
        is_free = shapely.contains(self._frame, shapes)
        is_free[is_free] = ~shapely.intersects(shapes[is_free, None], self._taken).any(axis=1)
        if not may_cover_route and not self._route.is_empty:
            is_free[is_free] = ~shapely.dwithin(self._route, shapes[is_free], _ROUTE_CLEARANCE_MM)
        return np.asarray(is_free)


def _boxes(middles: Array, half_size: Array) -> Array:
    return np.asarray(shapely.box(*(middles - half_size).T, *(middles + half_size).T))


def _ring_round(xy: Array, half_size: Array, gap_mm: float) -> Array:
    """Return the middles of the boxes that leave a gap to a point, clockwise from the one above it."""
    count = max(12, math.ceil(math.tau * gap_mm / _STEP_ROUND_MM))
    angles = np.arange(count) * math.tau / count
    directions = np.column_stack([np.sin(angles), -np.cos(angles)])
    to_edge_mm = (half_size / abs(directions).clip(min=1e-9)).min(axis=1)
    return np.asarray(xy + directions * (to_edge_mm + gap_mm)[:, None])


def _street_labels(name: str, line: shapely.LineString, half_mm: float, offsets_mm: Sequence[float]) -> Iterator[Label]:
    looks_like_a_stop = name.isdecimal() and len(name) <= 2
    if looks_like_a_stop or line.length < _LEAST_SHARE_OF_LABEL * 2 * half_mm:
        return
    for offset_mm, share in product(offsets_mm, _SHARES_ALONG_A_STREET):
        along_mm = np.clip(share * line.length + np.array([-half_mm, half_mm]), 0, line.length)
        start, end = shapely.get_coordinates(shapely.line_interpolate_point(line, along_mm))
        if start[0] > end[0]:
            start, end = end, start
        angle = math.atan2(end[1] - start[1], end[0] - start[0])
        x, y = (start + end) / 2 + offset_mm * np.array([math.sin(angle), -math.cos(angle)])
        yield Label(name, x, y, math.degrees(angle))
