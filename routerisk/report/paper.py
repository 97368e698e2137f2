"""Maps are drawn in millimetres of paper from their top left, so that lines and letters print at a known size."""

import math

import numpy as np
import shapely

from routerisk.compute.arrays import Array

MM_PER_POINT = 25.4 / 72
TOLERANCE_MM = 0.08

_BLEED_MM = 3  # Shapes are cut this far outside the frame, so that the cut never shows.


class Paper:
    """This leads from a study's metres to the millimetres of a map that shows some points with a margin."""

    def __init__(self, focus: Array, size_mm: tuple[float, float], margin_mm: float, least_m_per_mm: float) -> None:
        self.size_mm = np.array(size_mm)
        self.middle = (focus.min(axis=0) + focus.max(axis=0)) / 2
        self.m_per_mm = float(max(least_m_per_mm, *(np.ptp(focus, axis=0) / (self.size_mm - 2 * margin_mm))))
        half_m = self.size_mm * self.m_per_mm / 2
        self.bounds = np.concatenate([self.middle - half_m, self.middle + half_m])
        self.window = shapely.box(*self.bounds)
        self.frame = shapely.box(0, 0, *size_mm)

    def to_mm(self, xy: Array) -> Array:
        """Return points in metres as points on the paper."""
        return np.asarray((xy - self.middle) / self.m_per_mm * [1, -1] + self.size_mm / 2)

    def shows(self, xy: Array) -> Array:
        """Return whether each point in metres is on the map."""
        return np.asarray(((xy >= self.bounds[:2]) & (xy <= self.bounds[2:])).all(axis=-1))

    def meets(self, boxes: Array) -> Array:
        """Return whether each box, as west, south, east and north in metres, meets the map."""
        return np.asarray(((boxes[:, 2:] >= self.bounds[:2]) & (boxes[:, :2] <= self.bounds[2:])).all(axis=1))

    def clipped(self, shapes: Array) -> Array:
        """Return the parts of some shapes that are on the map, in millimetres."""
        parts = shapely.get_parts(shapes)
        on_paper = shapely.transform(parts[self.meets(shapely.bounds(parts))], self.to_mm)
        cut = shapely.get_parts(shapely.clip_by_rect(on_paper, -_BLEED_MM, -_BLEED_MM, *(self.size_mm + _BLEED_MM)))
        return np.asarray(cut[~shapely.is_empty(cut)])

    def visible(self, shapes: Array) -> Array:
        """Return the parts of some shapes that are within the frame, no finer than can be printed."""
        simple = shapely.simplify(self.clipped(shapes), TOLERANCE_MM)
        return np.asarray(shapely.get_parts(shapely.clip_by_rect(simple, *self.frame.bounds)))

    def joined(self, lines: Array) -> Array:
        """Return the visible parts of some lines, with those that meet end to end as one."""
        return np.asarray(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(self.visible(lines))))))

    def scale_bar_m(self, longest_mm: float) -> float:
        """Return the longest length of 1, 2 or 5 times a power of ten that fits in so many millimetres."""
        longest_m = longest_mm * self.m_per_mm
        power = 10 ** math.floor(math.log10(longest_m))
        return float(max(step * power for step in (1, 2, 5) if step * power <= longest_m))
