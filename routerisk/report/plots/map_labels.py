"""A map's markers, names, scale and north arrow are set so that none covers another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.patches import Circle, FancyBboxPatch
from matplotlib.patheffects import withStroke

from routerisk.compute.arrays import Array
from routerisk.io.projection import Projection
from routerisk.report.labels import Label, LabelRoom, Lettering
from routerisk.report.plots import fonts
from routerisk.report.plots.canvas import Canvas
from routerisk.report.plots.drawing import INK

QUIET_INK = "#4d5660"
BAN_COLOUR = "#b3001b"
CALL_OUT = Lettering(6.8)

_HALO = [withStroke(linewidth=2.2, foreground="white")]
_MARKER = Lettering(7.5, is_bold=True)
_SCALE = Lettering(7.5)
_CREDIT = Lettering(5.5)
_MARKER_RADIUS_MM = 2.3
_DOT_RADIUS_MM = 0.75
_EDGE_MM = 3
_LEADER_ZORDER = 20


class Marker(NamedTuple):
    """A marker is joined by a leader line to a point in metres.

    It is a number or a letter in a disc, or else a call-out: a name in a box.
    """

    xy: Array
    text: str
    colour: str = INK
    is_call_out: bool = False


class MapLabels:
    """This writes on a map. What is added first has the first choice of room."""

    def __init__(self, canvas: Canvas, keep_clear: Sequence[shapely.Geometry]) -> None:
        self._axes = canvas.axes
        self.paper = canvas.paper
        self.room = LabelRoom(self.paper.frame, shapely.GeometryCollection(list(keep_clear)), fonts.width_mm)

    def write(self, label: Label, lettering: Lettering, colour: str = INK, has_halo: bool = True) -> None:
        """Write a label that has its room."""
        self._axes.text(
            label.x,
            label.y,
            label.text,
            size=lettering.points,
            weight="bold" if lettering.is_bold else "normal",
            color=colour,
            ha="center",
            va="center",
            rotation=-label.degrees,
            rotation_mode="anchor",
            path_effects=_HALO if has_halo else [],
            zorder=_LEADER_ZORDER + 3,
            in_layout=False,
        )

    def add_scale_bar(self) -> None:
        """Draw a bar of a round length at the bottom left."""
        width_mm, height_mm = self.paper.size_mm
        length_m = self.paper.scale_bar_m(width_mm / 4)
        text = f"{length_m:g} m"
        if length_m >= 1000:
            text = f"{length_m / 1000:g} km"
        right = _EDGE_MM + length_m / self.paper.m_per_mm
        bottom = height_mm - _EDGE_MM - 1
        x = [_EDGE_MM, _EDGE_MM, right, right]
        y = [bottom - 1.2, bottom, bottom, bottom - 1.2]
        self._axes.plot(x, y, color="white", linewidth=3, zorder=_LEADER_ZORDER)
        self._axes.plot(x, y, color=INK, linewidth=1.1, zorder=_LEADER_ZORDER, gid="scale-bar")
        label = Label(text, (_EDGE_MM + right) / 2, bottom - 2.4)
        self._write_fixed(label, _SCALE)
        self.room.reserve(shapely.box(0, bottom - 2, right + 1, height_mm))

    def add_north_arrow(self, projection: Projection) -> None:
        """Draw an arrow to true north at the top right. Far from a projection's meridian, that is not straight up."""
        lon, lat = projection.to_degrees(self.paper.middle[None])[0]
        here, further_north = self.paper.to_mm(projection.to_metres(np.array([[lon, lat], [lon, lat + 0.001]])))
        north = (further_north - here) / np.hypot(*(further_north - here))
        east = np.array([-north[1], north[0]])
        centre = np.array([self.paper.size_mm[0] - _EDGE_MM - 1.5, _EDGE_MM + 5.5])
        arrow = centre + np.array([[0, 2.6], [1.4, -2.4], [0, -1.2], [-1.4, -2.4]]) @ np.array([east, north])
        self._axes.fill(*arrow.T, facecolor=INK, edgecolor="white", linewidth=0.5, zorder=_LEADER_ZORDER)
        self._write_fixed(Label("N", *(centre + 4.6 * north)), _MARKER)
        self.room.reserve(shapely.Polygon(arrow).envelope.buffer(0.8))

    def add_credit(self, credit: str) -> None:
        """Write the credit for the map's data at the bottom right."""
        if credit:
            text = fonts.wrapped(fonts.drawable(credit), _CREDIT.points, 0.65 * self.paper.size_mm[0])
            x, y = self.paper.size_mm - self.room.half_size_mm(text, _CREDIT) - 0.4
            self._write_fixed(Label(text, x, y), _CREDIT, QUIET_INK)

    def reserve_dots(self, markers: Sequence[Marker]) -> None:
        """Keep all labels off the points that some markers stand for."""
        for marker in markers:
            self.room.reserve(shapely.Point(self.paper.to_mm(marker.xy)).buffer(_DOT_RADIUS_MM + 0.2, quad_segs=2))

    def add_markers(self, markers: Sequence[Marker]) -> list[Marker]:
        """Draw the markers that are in view, each with a leader to a dot. Return those for which there was no room."""
        return [marker for marker in markers if self.paper.shows(marker.xy) and not self._add_marker(marker)]

    def _add_marker(self, marker: Marker) -> bool:
        point = self.paper.to_mm(marker.xy)
        if marker.is_call_out:
            half_size = self.room.half_size_mm(marker.text, CALL_OUT) + 0.4
        else:
            half_size = np.full(2, max(_MARKER_RADIUS_MM, self.room.half_size_mm(marker.text, _MARKER)[0] + 0.2))
        middle = self.room.place_mark(point, half_size + 0.3)
        dot_style = {"facecolor": marker.colour, "edgecolor": "white", "linewidth": 0.5, "in_layout": False}
        self._axes.add_artist(Circle(tuple(point), _DOT_RADIUS_MM, zorder=_LEADER_ZORDER + 1, **dot_style))
        if middle is None:
            return False
        self._axes.plot(*np.array([point, middle]).T, color=marker.colour, linewidth=0.7, zorder=_LEADER_ZORDER)
        label = Label(marker.text, *middle)
        if marker.is_call_out:
            width, height = 2 * half_size
            box = FancyBboxPatch(tuple(middle - half_size), width, height, boxstyle="round,pad=0,rounding_size=0.7")
            box.set(facecolor="white", edgecolor=marker.colour, linewidth=0.6, zorder=_LEADER_ZORDER + 2)
            self._axes.add_artist(box)
            self.write(label, CALL_OUT, has_halo=False)
        else:
            self._axes.add_artist(Circle(tuple(middle), half_size[0], zorder=_LEADER_ZORDER + 2, **dot_style))
            self.write(label, _MARKER, "white", has_halo=False)
        return True

    def _write_fixed(self, label: Label, lettering: Lettering, colour: str = INK) -> None:
        half_size = self.room.half_size_mm(label.text, lettering)
        middle = np.array([label.x, label.y])
        self.room.reserve(shapely.box(*(middle - half_size), *(middle + half_size)))
        self.write(label, lettering, colour)
