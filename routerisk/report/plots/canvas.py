"""A canvas draws shapes in a study's metres on axes that count millimetres of paper."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from routerisk.compute.arrays import Array
from routerisk.report.paper import TOLERANCE_MM, Paper

_MOST_VECTOR_POINTS = 5000  # A layer with more points is rasterized with all below it, to keep an SVG small.
_POINTS_PER_DOT = 12  # A dot takes as much room in an SVG as this many points of a path.


class Canvas:
    """Each call draws its shapes as one path, in the style of a Matplotlib `PathPatch`."""

    def __init__(self, axes: Axes, paper: Paper) -> None:
        self.axes = axes
        self.paper = paper

    def add_lines(self, shapes: Array, colour: str, width: float, zorder: float, **style: Any) -> Array:
        """Draw lines that are so many points wide. Return those in view, in millimetres."""
        lines = self.paper.clipped(shapes)
        lines = lines[shapely.get_dimensions(lines) == 1]
        lines = shapely.simplify(lines, TOLERANCE_MM, preserve_topology=False)
        ends = "butt" if "linestyle" in style else "round"
        self._add_path(
            lines, zorder, fill=False, edgecolor=colour, linewidth=width, capstyle=ends, joinstyle="round", **style
        )
        return np.asarray(lines)

    def add_areas(self, shapes: Array, colour: str, zorder: float, **style: Any) -> Array:
        """Fill polygons, with no outline unless the style gives one. Return those in view, in millimetres."""
        polygons = self.paper.clipped(shapes)
        polygons = polygons[shapely.get_dimensions(polygons) == 2]
        style.setdefault("linewidth", 0)
        self._add_path(shapely.get_rings(shapely.orient_polygons(polygons)), zorder, facecolor=colour, **style)
        return np.asarray(polygons)

    def add_dots(self, xy: Array, colour: str, size: float, zorder: float) -> None:
        """Draw points as dots that are so many points wide. Of those that would print as one, one is drawn."""
        step_mm = size / 8
        on_paper = self.paper.to_mm(xy[self.paper.shows(xy)])
        cells = np.unique((on_paper / step_mm).round() @ np.array([1, 1j])) * step_mm
        self.axes.plot(cells.real, cells.imag, "o", color=colour, markersize=size, markeredgewidth=0, zorder=zorder)
        self._rasterize_if_heavy(_POINTS_PER_DOT * len(cells), zorder)

    def _add_path(self, lines: Array, zorder: float, **style: Any) -> None:
        points, line_of_point = shapely.get_coordinates(lines, return_index=True)
        if not len(points):
            return
        codes = np.where(np.diff(line_of_point, prepend=-1), Path.MOVETO, Path.LINETO)
        patch = PathPatch(Path(points, codes), zorder=zorder, snap=False, in_layout=False, **style)
        self.axes.add_artist(patch)
        self._rasterize_if_heavy(len(points), zorder)

    def _rasterize_if_heavy(self, point_count: int, zorder: float) -> None:
        if point_count > _MOST_VECTOR_POINTS:
            self.axes.set_rasterization_zorder(max(zorder + 1e-3, self.axes.get_rasterization_zorder() or 0))
