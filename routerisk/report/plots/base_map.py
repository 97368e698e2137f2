"""Results are drawn on a quiet map of the study, with its towns, a scale, north and a key."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from routerisk.compute.arrays import Array
from routerisk.io.projection import Projection
from routerisk.report.paper import Paper
from routerisk.report.plots.background import OUTLINES_UP_TO_M_PER_MM, draw_background
from routerisk.report.plots.canvas import Canvas
from routerisk.report.plots.drawing import MM_PER_INCH, legend_note
from routerisk.report.plots.map_key import add_key
from routerisk.report.plots.map_labels import MapLabels, Marker
from routerisk.report.plots.map_names import StreetNames, name_towns
from routerisk.schemas.study import Areas, Lines, LineString
from routerisk.storage.data import StudyData
from routerisk.wording import listed

KEY_BESIDE_MM = 58
"""A key stands beside its map if the figure has this much room there."""

_MARGIN_MM = 8
_LEAST_WIDTH_M = 1200.0
_MOST_CROWDED_OUT_IN_KEY = 8
_LEAST_MAP_BESIDE_KEY_MM = 110


class Frame(NamedTuple):
    """This is the place of a map in its figure, in millimetres from the top left."""

    left: float
    top: float
    width: float
    height: float


class BaseMap(Canvas):
    """Results are drawn on a map, and `finish` then sets its labels, and its key beside it or else below it.

    Args:
        axes: The axes to draw on.
        ground: The study. A map with no study takes only its projection, and has no background.
        focus: The points to show, in metres. With none, the map shows the whole study.
        least_width_m: The map is no narrower than this.
        margin_mm: The room round the points.
        frame: The part of the figure that it fills, which is else chosen to suit the points.
        is_panel: Whether it is one of several small maps, whose keys leave the background out.
    """

    def __init__(
        self,
        axes: Axes,
        ground: StudyData | Projection,
        focus: Array | None = None,
        least_width_m: float = _LEAST_WIDTH_M,
        margin_mm: float = _MARGIN_MM,
        frame: Frame | None = None,
        is_panel: bool = False,
    ) -> None:
        self._study = None
        if isinstance(ground, Projection):
            self.projection = ground
        else:
            self._study = ground
            self.projection = ground.map.projection
        if focus is None or not len(focus):
            assert self._study, "A map with no study needs points to show."
            focus = corners_of(self._study)
        frame = frame or _frame_for(focus, figure_size_mm(axes), margin_mm)
        _place_in_figure(axes, frame)
        super().__init__(axes, Paper(focus, (frame.width, frame.height), margin_mm, least_width_m / frame.width))
        self._spare_mm = 0 if is_panel else figure_size_mm(axes)[0] - frame.width
        self._areas_kept_clear: list[shapely.Geometry] = []
        self._markers: list[Marker] = []
        self._subject: list[shapely.Geometry] = []
        self._background_entries: list[Artist] = []
        if self._study:
            self._background_entries = draw_background(self, self._study)
        if is_panel:
            self._background_entries = []

    @property
    def least_outline(self) -> float:
        """The width in points of the outline that keeps a narrow area in sight on a map of a region."""
        return float(np.interp(self.paper.m_per_mm, [40, 200], [0, 0.9]))

    @property
    def tint_zorder(self) -> float:
        """The level of a tinted area. It lies under buildings and streets, unless they would hide it."""
        if self.paper.m_per_mm <= OUTLINES_UP_TO_M_PER_MM:
            return 0.4
        return 2

    def add_subject(self, shapes: Array, colour: str, width: float, zorder: float, **style: Any) -> None:
        """Draw lines that the map is about. Labels keep clear of them, and their streets are named first."""
        self._subject += list(self.add_lines(shapes, colour, width, zorder, **style))

    def keep_clear(self, areas_mm: Array) -> None:
        """Keep labels off some areas that have been drawn."""
        self._areas_kept_clear += list(areas_mm)

    def add_marker(self, marker: Marker) -> None:
        """Keep a marker to be drawn at the end. Those that are added first lie nearest to their points."""
        self._markers.append(marker)

    def point_at(self, lon: float, lat: float) -> Array:
        """Return a place in the map's metres."""
        return np.asarray(self.projection.to_metres(np.array([[lon, lat]]))[0])

    def finish(self, entries: Iterable[Artist], title: str = "", credit: str = "") -> None:
        """Set the scale, north, the markers and the names, and add the key."""
        entries = [*entries, *self._background_entries]
        labels = MapLabels(self, [*self._subject, *self._areas_kept_clear])
        labels.add_scale_bar()
        labels.add_north_arrow(self.projection)
        labels.add_credit(self._study.summary.credit if self._study else credit)
        labels.reserve_dots(self._markers)
        streets = None
        if self._study:
            streets = StreetNames(labels, self._study, self._subject)
            streets.name_the_chief_street()
        crowded_out = labels.add_markers(self._markers)
        if self._study and streets:
            name_towns(labels, self._study, np.reshape([marker.xy for marker in self._markers], (-1, 2)))
            streets.name_the_rest()
        if crowded_out:
            names = listed([marker.text for marker in crowded_out], _MOST_CROWDED_OUT_IN_KEY)
            entries.append(legend_note(f"Shown only as dots, for want of room: {names}"))
        if round(self._spare_mm) >= KEY_BESIDE_MM:
            add_key(self.axes, entries, title, self._spare_mm - 2, is_beside=True)
        else:
            add_key(self.axes, entries, title, self.paper.size_mm[0] + self._spare_mm)


def figure_size_mm(axes: Axes) -> Array:
    """Return the width and the height of the figure that some axes are in."""
    return np.asarray(np.divide(axes.figure.bbox.size, axes.figure.dpi) * MM_PER_INCH)


def _frame_for(focus: Array, room_mm: Array, margin_mm: float) -> Frame:
    """Return the whole figure, or else leave room for the key beside the map if that shows the points as large."""
    width_m, height_m = np.ptp(focus, axis=0)
    width_mm, height_mm = room_mm
    beside_key_mm = width_mm - KEY_BESIDE_MM
    is_upright = width_m * (height_mm - 2 * margin_mm) <= height_m * (beside_key_mm - 2 * margin_mm)
    if is_upright and beside_key_mm >= _LEAST_MAP_BESIDE_KEY_MM:
        return Frame(0, 0, beside_key_mm, height_mm)
    return Frame(0, 0, width_mm, height_mm)


def _place_in_figure(axes: Axes, frame: Frame) -> None:
    """Make axes fill a frame, and count its millimetres from the top left."""
    figure = axes.get_figure(root=True)
    assert figure
    figure.set_layout_engine("none")
    width_mm, height_mm = figure_size_mm(axes)
    bottom_mm = height_mm - frame.top - frame.height
    axes.set_position((frame.left / width_mm, bottom_mm / height_mm, frame.width / width_mm, frame.height / height_mm))
    axes.set(xlim=(0, frame.width), ylim=(frame.height, 0), xticks=[], yticks=[])
    axes.spines[:].set_color("#aab0b7")
    axes.spines[:].set_zorder(30)


def corners_of(study: StudyData) -> Array:
    """Return two corners of a study's lines, without those that run on far beyond the area whose people are known."""
    bounds = np.vstack([network.links.bounds for network in study.networks.values()])
    corners = np.array([bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)])
    known_area = study.exposure.known_area
    if not known_area.intersects(shapely.box(*corners.ravel())):
        return corners
    return np.asarray(corners.clip(known_area.bounds[:2], known_area.bounds[2:]))


def shapes_in_metres(study: StudyData, geometries: Iterable[LineString | Lines | Areas | None]) -> Array:
    """Return the geometries of an answer as shapes in the study's metres. Any that is None is left out."""
    texts = np.array([geometry.model_dump_json() for geometry in geometries if geometry], object)
    return study.map.projection.shapes_to_metres(shapely.from_geojson(texts))


def points_of(shapes: Sequence[shapely.Geometry] | Array) -> Array:
    """Return the points of some shapes, for a map to show."""
    return np.asarray(shapely.get_coordinates(np.array(shapes, object)))
