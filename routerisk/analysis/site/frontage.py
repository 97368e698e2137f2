"""A plot's extent along a source is measured here. The lines for societal risk are scaled to it."""

from typing import NamedTuple

import numpy as np
import shapely

from routerisk.analysis.site.geometry import points_along, turned_left, unit_vectors
from routerisk.analysis.site.sources import Source
from routerisk.compute.arrays import Array

_HEADING_STEP_M = 5  # A line's heading is taken between points this far before and after a place.
_ON_A_SIDE_M = 10  # A plot lies on a side of a line if it reaches this far out on that side.
_PAST_THE_END_M = 5
_ALONGSIDE_M = 50  # Lines that are at most this much further from a plot than the nearest one run alongside it.


class Frontage(NamedTuple):
    """This is a site's extent along a line, and the number of the line's sides on which it lies."""

    length_m: float
    sides: int


class _Corners(NamedTuple):
    """These are a plot's corners as seen from a line, each from its nearest point on that line."""

    along_m: Array
    past_the_end_m: Array
    to_the_left_m: Array
    heading: Array

    @property
    def are_alongside(self) -> bool:
        """Whether the line passes the whole plot, and does not turn back beside it."""
        turns_back = (self.heading @ self.heading[0] < 0).any()
        return not turns_back and bool(abs(self.past_the_end_m).max() < _PAST_THE_END_M)


def frontage_on(plot: shapely.Geometry, source: Source) -> Frontage:
    """Return a plot's frontage on the nearest line of a source.

    Where carriageways and slip roads fork, no one line passes the whole plot, so their common direction is taken.
    """
    xy = shapely.get_coordinates(plot)
    line = source.lines[shapely.distance(source.lines, plot).argmin()]
    if len(source.lines) == 1:
        return _frontage(_corners_from(line, xy))
    merged = shapely.get_parts(shapely.line_merge(source.geometry))
    corners = _corners_from(merged[shapely.distance(merged, line.centroid).argmin()], xy)
    if corners.are_alongside:
        return _frontage(corners)
    along_axis = _frontage(_corners_from(_common_axis(source, plot), xy))
    if source.geometry.intersects(plot.convex_hull):
        return along_axis
    return along_axis._replace(sides=1)


def _frontage(corners: _Corners) -> Frontage:
    sides = 1
    if corners.to_the_left_m.min() < -_ON_A_SIDE_M and corners.to_the_left_m.max() > _ON_A_SIDE_M:
        sides = 2
    return Frontage(length_m=float(np.ptp(corners.along_m + corners.past_the_end_m)), sides=sides)


def _corners_from(line: shapely.Geometry, xy: Array) -> _Corners:
    along_m = shapely.line_locate_point(line, shapely.points(xy))
    behind = points_along(line, (along_m - _HEADING_STEP_M).clip(min=0))
    ahead = points_along(line, along_m + _HEADING_STEP_M)
    heading = unit_vectors(ahead - behind)
    from_line = xy - points_along(line, along_m)
    return _Corners(
        along_m=along_m,
        past_the_end_m=(from_line * heading).sum(axis=1),
        to_the_left_m=(from_line * turned_left(heading)).sum(axis=1),
        heading=heading,
    )


def _common_axis(source: Source, plot: shapely.Geometry) -> shapely.Geometry:
    """Return a straight line in the mean direction of a source alongside a plot. The busier lines weigh more."""
    points = source.accident_points(plot, reach_m=0, near_spacing_m=10, far_spacing_m=10, near_m=_ALONGSIDE_M)
    transports = sum(source.transports.values(), np.zeros(len(source.lines)))
    weight = points.length_km * transports[points.line].clip(min=1e-9)
    _, directions = np.linalg.eigh((points.heading.T * weight) @ points.heading)
    middle = np.average(points.xy, axis=0, weights=weight)
    return shapely.LineString([middle, middle + _ALONGSIDE_M * directions[:, -1]])
