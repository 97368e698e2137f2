"""The sheet's map is drawn in millimetres of paper, so that its lines and letters print at a known size."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from routerisk.builder.layers import read_study_layer
from routerisk.compute.arrays import Array
from routerisk.network.graph.links import Links
from routerisk.report.labels import Label, LabelRoom, Lettering
from routerisk.report.paper import TOLERANCE_MM, Paper
from routerisk.report.sheet import lettering
from routerisk.report.sheet.content import SheetContent
from routerisk.report.sheet.turns import Leg, distance_in_words, is_unnamed
from routerisk.storage.data import StudyData

_MARGIN_MM = 11
_LEAST_M_PER_MM = 5.0
_MINOR_ROADS_UP_TO_M_PER_MM = 110
_LEAST_WATER_MM2 = 1.0
_ARROWS_APART_MM = 22
_LONGEST_SCALE_BAR_MM = 40
_MOST_TOWNS = 12
_MOST_OTHER_STREETS = 8
_STOP_HALF_SIZE_MM = np.array([2.7, 2.7])
_STREET = Lettering(7.5)
_TOWN = Lettering(9, is_bold=True)


class StopMark(NamedTuple):
    """This is a stop's number or letter, with the point on the route that it stands for."""

    label: Label
    x: float
    y: float


class SheetMap(NamedTuple):
    """These are the parts of a map. The lines and the areas are SVG paths."""

    width_mm: float
    height_mm: float
    water: str
    minor_roads: str
    main_roads: str
    railways: str
    route: str
    arrows: list[Label]
    bans: list[Label]
    stops: list[StopMark]
    towns: list[Label]
    streets: list[Label]
    other_streets: list[Label]
    scale_mm: float
    scale: str


def useful_height_mm(legs: Sequence[Leg], width_mm: float) -> float:
    """Return the height beyond which a map of this width would show the route no larger."""
    width_m, height_m = np.ptp(np.vstack([leg.line for leg in legs]), axis=0)
    m_per_mm = max(_LEAST_M_PER_MM, width_m / (width_mm - 2 * _MARGIN_MM))
    return float(height_m / m_per_mm + 2 * _MARGIN_MM)


def draw_map(study: StudyData, content: SheetContent, width_mm: float, height_mm: float) -> SheetMap:
    """Return the map of a sheet. Stops get room first, then towns, then the route's longest streets."""
    paper = Paper(np.vstack([leg.line for leg in content.legs]), (width_mm, height_mm), _MARGIN_MM, _LEAST_M_PER_MM)
    lines = [shapely.LineString(paper.to_mm(np.vstack([leg.line, leg.line[-1]]))) for leg in content.legs]
    room = LabelRoom(paper.frame, shapely.MultiLineString(lines).simplify(TOLERANCE_MM), lettering.width_mm)
    scale_m = paper.scale_bar_m(_LONGEST_SCALE_BAR_MM)
    scale_mm = scale_m / paper.m_per_mm
    room.reserve(shapely.box(0, height_mm - 8, scale_mm + 24, height_mm))
    room.reserve(shapely.box(width_mm - 9, 0, width_mm, 12))
    bans = list(_ban_marks(study, content, paper, room))
    stops = _stop_marks(content, lines, room)
    towns = _town_labels(study, paper, room)
    streets = _street_labels(content.legs, lines, room)

    links = study.network("road").links
    is_main = links.is_kind(*study.parameters.routing.recommended.main_roads)
    minor_roads = ""
    if paper.m_per_mm <= _MINOR_ROADS_UP_TO_M_PER_MM:
        minor_roads = _path(paper.visible(links.lines[~is_main]))
    railways = ""
    if "rail" in study.networks:
        railways = _path(paper.joined(study.networks["rail"].links.lines))
    driven = {road.name for leg in content.legs for road in leg.roads}
    return SheetMap(
        width_mm=width_mm,
        height_mm=height_mm,
        water=_water(study, paper),
        minor_roads=minor_roads,
        main_roads=_path(paper.visible(links.lines[is_main])),
        railways=railways,
        route=_path(shapely.simplify(np.array(lines), TOLERANCE_MM)),
        arrows=list(_arrows(lines, room)),
        bans=bans,
        stops=stops,
        towns=towns,
        streets=streets,
        other_streets=_other_street_labels(links, is_main, driven, paper, room),
        scale_mm=scale_mm,
        scale=distance_in_words(scale_m).replace(".0 ", " "),
    )


def _path(lines: Array) -> str:
    points, line_of_point = shapely.get_coordinates(lines, return_index=True)
    commands = np.where(np.diff(line_of_point, prepend=-1), "M", " ")
    return "".join(f"{command}{x:.1f} {y:.1f}" for command, (x, y) in zip(commands, points.tolist(), strict=True))


def _water(study: StudyData, paper: Paper) -> str:
    if "nature" not in study.layers:
        return ""
    nature = read_study_layer(study, "nature")
    areas = paper.visible(nature["geometry"][nature["kind"] == "water"])
    return _path(shapely.get_rings(shapely.orient_polygons(areas[shapely.area(areas) >= _LEAST_WATER_MM2])))


def _stop_marks(content: SheetContent, lines: Sequence[shapely.LineString], room: LabelRoom) -> list[StopMark]:
    points = [lines[0].coords[0], *(line.coords[-1] for line in lines)]
    by_mark = {stop.mark: np.array(xy) for stop, xy in zip(content.stops, points, strict=True)}
    for xy in by_mark.values():
        room.reserve(shapely.Point(xy).buffer(1.1, quad_segs=2))
    marks = []
    for mark, xy in by_mark.items():
        middle = room.place_mark(xy, _STOP_HALF_SIZE_MM)
        if middle is None:
            middle = xy
        marks.append(StopMark(Label(mark, *middle), *xy))
    return marks


def _ban_marks(study: StudyData, content: SheetContent, paper: Paper, room: LabelRoom) -> Iterator[Label]:
    for ban in content.bans:
        x, y = paper.to_mm(study.map.projection.to_metres(np.array([[ban.lon, ban.lat]])))[0]
        if room.take(shapely.box(x - 1.8, y - 1.8, x + 1.8, y + 1.8), may_cover_route=True):
            yield Label("", x, y)


def _town_labels(study: StudyData, paper: Paper, room: LabelRoom) -> list[Label]:
    """Return labels for the largest towns in view, each name once. A study of format 1 knows none."""
    if study.towns is None:
        return []
    labels: dict[str, Label] = {}
    for index in np.flatnonzero(shapely.contains_xy(paper.window, study.towns.xy)).tolist():
        name = study.towns.name[index]
        xy = paper.to_mm(study.towns.xy[index])
        label = name not in labels and room.place_town(name, xy, _TOWN, is_chief=not labels)
        if label:
            labels[name] = label
        if len(labels) == _MOST_TOWNS:
            break
    return list(labels.values())


def _street_labels(legs: Sequence[Leg], lines: Sequence[shapely.LineString], room: LabelRoom) -> list[Label]:
    """Return a label for each named road of the route that has room for one, the longest first."""
    stretches = []
    for leg, line in zip(legs, lines, strict=True):
        ends_m = np.cumsum([0, *(road.length_m for road in leg.roads)])
        ends_mm = ends_m / (ends_m[-1] or 1) * line.length
        for road, start_mm, end_mm in zip(leg.roads, ends_mm, ends_mm[1:], strict=False):
            if end_mm > start_mm and not is_unnamed(road.name):
                stretches.append((road.name, substring(line, start_mm, end_mm)))
    labels: dict[str, Label] = {}
    for name, stretch in sorted(stretches, key=lambda named: -named[1].length):
        if name not in labels:
            without_number = name.partition(" (")[0]
            label = room.place_street(name, stretch, _STREET) or room.place_street(without_number, stretch, _STREET)
            if label:
                labels[name] = label
    return list(labels.values())


def _other_street_labels(links: Links, is_main: Array, driven: set[str], paper: Paper, room: LabelRoom) -> list[Label]:
    """Return labels for the longest main roads in view that the route does not take."""
    in_view = np.flatnonzero(is_main & shapely.intersects(shapely.envelope(links.lines), paper.window))
    name_of_link = links.way_name[links.way[in_view]]
    length_by_name = np.bincount(name_of_link, links.length_m[in_view], len(links.names))
    labels = []
    for index in np.argsort(-length_by_name)[: 3 * _MOST_OTHER_STREETS].tolist():
        name = links.names[index]
        if name in driven or is_unnamed(name):
            continue
        parts = paper.joined(links.lines[in_view[name_of_link == index]])
        label = len(parts) and room.place_street(name, max(parts, key=lambda part: part.length), _STREET)
        if label:
            labels.append(label)
    return labels[:_MOST_OTHER_STREETS]


def _arrows(lines: Sequence[shapely.LineString], room: LabelRoom) -> Iterator[Label]:
    """Yield arrowheads along each leg, wherever they cover nothing but the route."""
    for line in lines:
        count = max(1, round(line.length / _ARROWS_APART_MM))
        for along_mm in (np.arange(count) + 0.4) * line.length / count:
            ends = shapely.line_interpolate_point(line, np.clip([along_mm - 1, along_mm + 1], 0, None))
            behind, ahead = shapely.get_coordinates(ends)
            x, y = (behind + ahead) / 2
            is_straight = math.dist(behind, ahead) > 1.8
            if is_straight and room.take(shapely.Point(x, y).buffer(1.1, quad_segs=2), may_cover_route=True):
                yield Label("", x, y, math.degrees(math.atan2(ahead[1] - behind[1], ahead[0] - behind[0])))
