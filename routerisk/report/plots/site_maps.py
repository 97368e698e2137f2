"""A site's maps show the plot with its risk and its zones, its worst kilometre, and the extent of each measure."""

import math
from itertools import cycle
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from routerisk.compute.arrays import Array
from routerisk.io.projection import Projection
from routerisk.report.plots.base_map import KEY_BESIDE_MM, BaseMap, Frame, figure_size_mm, points_of
from routerisk.report.plots.drawing import INK, MM_PER_INCH, legend_note
from routerisk.report.plots.map_key import area_entry, line_entry
from routerisk.report.plots.map_labels import Marker
from routerisk.report.plots.risk_areas import add_contours, add_zone_edges
from routerisk.schemas.assessment import SiteAssessment
from routerisk.schemas.site import GeoJson
from routerisk.storage.data import StudyData

_KILOMETRE_COLOUR = "#c62d1f"
_MEASURE_COLOUR = "#0072b2"
_OTHER_SOURCE_COLOUR = "#6b737c"
_SOURCE_DASHES = ("solid", (0, (3, 1)), (0, (1, 1)), (0, (5, 1, 1, 1)))
_MOST_SOURCES_IN_KEY = 4
# The areas are hatched, so that the contours show through.
_AREA_STYLES = {
    "outdoor": {"edgecolor": "#2f8f46", "hatch": "...", "linewidth": 1.2},
    "indoor": {"edgecolor": "#8a4b12", "hatch": "////", "linewidth": 1.2},
}
_AREA_LABELS = {"outdoor": "The plan: people outdoors", "indoor": "The plan: new buildings"}
_SPARE_MARGIN_M = 70  # So much of the margin round the plot may be cut off, to fit the page.
_WIDEST_BESIDE_KEY = 1.15  # A map may shrink by this factor to have its key beside it.
_PANEL_HEIGHT_MM = 58
_PANEL_KEY_MM = 20
_PANEL_GAP_MM = 4


class _Feature(NamedTuple):
    """This is a feature of a site's map, in metres. Only a contour has a level, and only a zone a distance."""

    layer: str
    name: str
    level: float
    distance_m: float
    shape: shapely.Geometry


class _Extent(NamedTuple):
    """This is the ground that a measure acts on, in metres."""

    name: str
    shape: shapely.Geometry


class SiteMaps:
    """This draws the maps of a site that has a place. With its study, they show buildings and names too."""

    def __init__(self, answer: SiteAssessment, study: StudyData | None) -> None:
        self._answer = answer
        self._collection = answer.map or {}
        corners = np.reshape(self._collection["bbox"], (2, 2))
        self._projection = Projection(*corners[0])
        self._ground: StudyData | Projection = self._projection
        if study and study.has_geometry and study.map.projection.covers(corners):
            self._projection = study.map.projection
            self._ground = study
        self._corners = self._projection.to_metres(corners)
        self._features = [self._feature_of(feature) for feature in self._collection["features"]]

    @property
    def has_extents(self) -> bool:
        """Whether any measure, or the smallest setback, has a place on the map."""
        return bool(self._extents())

    def map_site(self, axes: Axes) -> None:
        """Draw the plot, its sources, the contours of individual risk and the law's zones.

        The frame shows only ground for which the contours were worked out.
        """
        frame, m_per_mm = _frame_within(np.ptp(self._corners, axis=0), figure_size_mm(axes))
        middle = self._corners.mean(axis=0, keepdims=True)
        base_map = BaseMap(axes, self._ground, middle, m_per_mm * frame.width, margin_mm=0, frame=frame)
        contours = self._layer("contour")
        entries = add_contours(
            base_map, [feature.level for feature in contours], _shapes_of(contours), "Chance of death: "
        )
        entries += self._add_plan(base_map)
        entries += self._add_sources(base_map)
        entries += self._add_kilometre(base_map)
        zones = sorted(self._layer("zone"), key=lambda zone: zone.distance_m)
        entries += add_zone_edges(
            base_map, [f"{zone.name} ({zone.distance_m:g} m)" for zone in zones], _shapes_of(zones)
        )
        self._finish(base_map, entries)

    def map_kilometre(self, axes: Axes) -> None:
        """Draw the whole of the worst kilometre, with the plot and the neighbours along it."""
        plan = _shapes_of(self._layer("indoor", "outdoor"))
        base_map = BaseMap(axes, self._ground, points_of([*self._kilometre(), *plan]), margin_mm=12)
        entries = self._add_kilometre(base_map) + self._add_plan(base_map)
        on_plot = points_of([shapely.point_on_surface(max(plan, key=shapely.area))])[0]
        base_map.add_marker(Marker(on_plot, "The site", is_call_out=True))
        self._finish(base_map, entries)

    def map_measures(self, axes: Axes) -> None:
        """Draw a small map for each measure, two in a row and all to one scale. The figure grows to hold them."""
        extents = self._extents()
        figure = axes.get_figure(root=True)
        assert figure
        width_mm = figure_size_mm(axes)[0]
        row_mm = _PANEL_HEIGHT_MM + _PANEL_KEY_MM
        figure.set_size_inches(width_mm / MM_PER_INCH, math.ceil(len(extents) / 2) * row_mm / MM_PER_INCH)
        panel_mm = (width_mm - _PANEL_GAP_MM) / 2
        plan = _shapes_of(self._layer("indoor", "outdoor"))
        to_sources = shapely.shortest_line(shapely.GeometryCollection(list(plan)), self._main_source())
        window = shapely.box(*self._corners.ravel())
        focus = points_of([*plan, *to_sources, *(extent.shape.envelope.intersection(window) for extent in extents)])
        for index, extent in enumerate(extents):
            row, column = divmod(index, 2)
            panel = figure.add_axes((0, 0, 1, 1)) if index else axes
            frame = Frame(column * (panel_mm + _PANEL_GAP_MM), row * row_mm, panel_mm, _PANEL_HEIGHT_MM)
            base_map = BaseMap(panel, self._ground, focus, least_width_m=200, frame=frame, is_panel=True)
            plan_entries = self._add_plan(base_map)
            self._add_sources(base_map)
            self._finish(base_map, [_add_extent(base_map, extent), *plan_entries])

    def _feature_of(self, feature: GeoJson) -> _Feature:
        properties = feature["properties"]
        return _Feature(
            layer=properties["layer"],
            name=properties.get("name", ""),
            level=properties.get("individual_risk_per_year", 0),
            distance_m=properties.get("distance_m", 0),
            shape=self._in_metres(feature["geometry"]),
        )

    def _in_metres(self, geometry: GeoJson) -> shapely.Geometry:
        return self._projection.shapes_to_metres(np.array([shapely.geometry.shape(geometry)]))[0]

    def _layer(self, *names: str) -> list[_Feature]:
        return [feature for feature in self._features if feature.layer in names]

    def _kilometre(self) -> Array:
        kilometre = self._answer.worst_kilometre
        if kilometre is None:
            return np.empty(0, object)
        return np.array([self._in_metres(kilometre.geometry.model_dump())])

    def _main_source(self) -> Array:
        measured_from = self._answer.individual_risk.measured_from
        return _shapes_of([source for source in self._layer("source") if source.name == measured_from])

    def _extents(self) -> list[_Extent]:
        extents = []
        for finding in self._answer.measures:
            if finding.measure and finding.measure.extent and not finding.measure.not_taken:
                name = finding.name[:1].upper() + finding.name[1:] + ": the ground that it acts on"
                if finding.measure.raises_risk:
                    name += ". It raises a risk"
                extents.append(_Extent(name, self._in_metres(finding.measure.extent)))
        setback = self._answer.smallest_setback
        if setback and setback.extent and setback.distance_m:
            name = f"The smallest setback that makes the site acceptable: {setback.distance_m:,.0f} m"
            extents.append(_Extent(name, self._in_metres(setback.extent)))
        return [extent for extent in extents if not extent.shape.is_empty]

    def _add_plan(self, base_map: BaseMap) -> list[Artist]:
        entries: list[Artist] = []
        for layer, style in _AREA_STYLES.items():
            drawn = base_map.add_areas(_shapes_of(self._layer(layer)), "none", zorder=4, **style)
            if len(drawn):
                base_map.keep_clear(drawn)
                entries.insert(0, area_entry(_AREA_LABELS[layer], "none", **style))
        return entries

    def _add_sources(self, base_map: BaseMap) -> list[Artist]:
        """Draw the lines that carry dangerous goods, the one that matters most in black, and return their entries."""
        main_name = self._answer.individual_risk.measured_from
        base_map.add_subject(self._main_source(), INK, 2.2, zorder=5.5)
        entries: list[Artist] = [line_entry(f"Dangerous goods on {main_name}", INK, 2.2)]
        risks = {source.name: source.societal_risk.expected_fatalities_per_year for source in self._answer.sources}
        others = [source for source in self._layer("source") if source.name != main_name]
        others = [source for source in others if source.shape.intersects(base_map.paper.window)]
        others.sort(key=lambda source: -risks.get(source.name, 0))
        if others and (isinstance(self._ground, StudyData) or len(others) > _MOST_SOURCES_IN_KEY):
            base_map.add_subject(_shapes_of(others), _OTHER_SOURCE_COLOUR, 1.3, zorder=5)
            return [*entries, line_entry("Other routes of dangerous goods", _OTHER_SOURCE_COLOUR, 1.3)]
        for source, dashes in zip(others, cycle(_SOURCE_DASHES)):
            base_map.add_subject(_shapes_of([source]), _OTHER_SOURCE_COLOUR, 1.3, zorder=5, linestyle=dashes)
            entries.append(line_entry(f"Also on {source.name}", _OTHER_SOURCE_COLOUR, 1.3, linestyle=dashes))
        return entries

    def _add_kilometre(self, base_map: BaseMap) -> list[Artist]:
        kilometre = self._answer.worst_kilometre
        if kilometre is None:
            return []
        label = f"The worst kilometre, on {kilometre.name}"
        if not shapely.intersects(self._kilometre(), base_map.paper.window).any():
            return [legend_note(f"{label}, is off this map")]
        base_map.add_subject(self._kilometre(), _KILOMETRE_COLOUR, 5.5, zorder=4.5, alpha=0.75)
        return [line_entry(label, _KILOMETRE_COLOUR, 5.5, alpha=0.75)]

    def _finish(self, base_map: BaseMap, entries: list[Artist]) -> None:
        base_map.finish(entries, credit=self._collection.get("credit", ""))


def _frame_within(extent_m: Array, room_mm: Array) -> tuple[Frame, float]:
    """Return a frame that shows the middle of some ground and nothing beyond it, and its metres to a millimetre."""
    needed_m = (extent_m - 2 * _SPARE_MARGIN_M).clip(min=1)
    beside_key_mm = room_mm - np.array([KEY_BESIDE_MM, 0])
    if needed_m[0] / needed_m[1] <= _WIDEST_BESIDE_KEY * beside_key_mm[0] / beside_key_mm[1]:
        room_mm = beside_key_mm
    m_per_mm = float(max(*(needed_m / room_mm), min(extent_m / room_mm)))
    return Frame(0, 0, *np.minimum(room_mm, extent_m / m_per_mm)), m_per_mm


def _add_extent(base_map: BaseMap, extent: _Extent) -> Artist:
    shapes = np.array([extent.shape])
    base_map.add_areas(shapes, _MEASURE_COLOUR, zorder=6, alpha=0.45)
    base_map.add_lines(shapely.boundary(shapes), _MEASURE_COLOUR, 1.2, zorder=6)
    return area_entry(extent.name, _MEASURE_COLOUR, alpha=0.55)


def _shapes_of(features: list[_Feature]) -> Array:
    return np.array([feature.shape for feature in features], object)
