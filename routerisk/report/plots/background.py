"""A map's background is quiet: water, buildings and lines, in as much detail as its scale can show."""

import numpy as np
import shapely
from matplotlib.artist import Artist

from routerisk.compute.arrays import Array
from routerisk.network.graph.links import KINDS, Links
from routerisk.report.paper import MM_PER_POINT, Paper
from routerisk.report.plots.canvas import Canvas
from routerisk.report.plots.map_data import map_data
from routerisk.report.plots.map_key import area_entry
from routerisk.storage.data import StudyData

OUTLINES_UP_TO_M_PER_MM = 30
"""Up to this scale, buildings are drawn by their outlines, and beyond it as dots."""
STREET_LEVEL_M_PER_MM = 14
"""Up to this scale, streets are drawn at about their true width, and the minor ones are named."""

_LAND_COLOUR = "#fafaf7"
_BUILDING_COLOUR = "#c9c1b4"
_FAR_BUILDING_COLOUR = "#e2ddd3"
_SETTLED_LAND_COLOUR = "#eee9e0"
_UNKNOWN_COLOUR = "#e9ebee"
_NOTABLE_SHARE = 0.01
_WATER_COLOUR = "#cfe4ee"
_LINE_COLOURS = {"road": "#bfc4ca", "rail": "#8d949c", "waterway": "#a3c9db", "pipeline": "#d5c7ab"}
_MINOR_LINES_UP_TO_M_PER_MM = 140
_DRAWN_WIDTH_M = {"minor": 5, "main": 9}
_RAIL_DASHES = (0, (4, 2))


def draw_background(canvas: Canvas, study: StudyData) -> list[Artist]:
    """Draw what a study knows of the land in view, and return the key's entries for what needs explaining."""
    paper = canvas.paper
    data = map_data(study)
    entries: list[Artist] = []
    canvas.axes.set_facecolor(_LAND_COLOUR)
    canvas.add_areas(data.water.within(paper), _WATER_COLOUR, zorder=0.2)
    if paper.m_per_mm > OUTLINES_UP_TO_M_PER_MM:
        canvas.add_dots(data.buildings.points_within(paper), _FAR_BUILDING_COLOUR, size=1.1, zorder=0.15)
    elif len(canvas.add_areas(data.buildings.within(paper), _BUILDING_COLOUR, zorder=1)):
        entries.append(area_entry("Buildings", _BUILDING_COLOUR))
    settled_land = canvas.add_areas(data.settled_land.within(paper), _SETTLED_LAND_COLOUR, zorder=0.1)
    if len(settled_land) and paper.m_per_mm <= STREET_LEVEL_M_PER_MM:
        entries.append(area_entry("Other built-up land", _SETTLED_LAND_COLOUR))
    unknown = shapely.difference(paper.window, study.exposure.known_area)
    if unknown.area > _NOTABLE_SHARE * paper.window.area:
        canvas.add_areas(np.array([unknown]), _UNKNOWN_COLOUR, zorder=0.05)
        entries.append(area_entry("Outside the mapped area", _UNKNOWN_COLOUR))
    for network in study.networks.values():
        main, minor = links_in_view(study, network.links, paper)
        if paper.m_per_mm <= _MINOR_LINES_UP_TO_M_PER_MM or network.mode != "road":
            _draw_links(canvas, network.links, minor, _DRAWN_WIDTH_M["minor"], least_width=0.35)
        _draw_links(canvas, network.links, main, _DRAWN_WIDTH_M["main"], least_width=0.8)
    return entries


def links_in_view(study: StudyData, links: Links, paper: Paper) -> tuple[Array, Array]:
    """Return the main links on a map, and the others."""
    in_view = np.flatnonzero(paper.meets(links.bounds))
    main_kinds = [KINDS.index(kind) for kind in study.parameters.routing.recommended.main_roads]
    is_main = np.isin(links.kind[in_view], main_kinds)
    return in_view[is_main], in_view[~is_main]


def _draw_links(canvas: Canvas, links: Links, chosen: Array, width_m: float, least_width: float) -> None:
    lines = links.whole_lines(chosen)
    colour = _LINE_COLOURS[links.mode]
    if links.mode == "rail":
        canvas.add_lines(lines, colour, least_width, zorder=1.7, linestyle=_RAIL_DASHES)
    elif links.mode == "road" and canvas.paper.m_per_mm <= STREET_LEVEL_M_PER_MM:
        width = width_m / canvas.paper.m_per_mm / MM_PER_POINT
        canvas.add_lines(lines, colour, width + 0.8, zorder=1.4)
        canvas.add_lines(lines, "white", width, zorder=1.5)
    else:
        canvas.add_lines(lines, colour, least_width, zorder=1.6)
