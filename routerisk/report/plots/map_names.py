"""A map names its towns and its streets, as far as there is room."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from routerisk.compute.arrays import Array, group_indices
from routerisk.exposure.towns import Towns
from routerisk.report.labels import BESIDE_THE_STREET_MM, Label, Lettering
from routerisk.report.plots import fonts
from routerisk.report.plots.background import STREET_LEVEL_M_PER_MM, links_in_view
from routerisk.report.plots.map_labels import QUIET_INK, MapLabels
from routerisk.schemas.requests import Mode
from routerisk.storage.data import StudyData

_LARGE_KINDS = ("city", "town")
_SETTLEMENT_KINDS = (*_LARGE_KINDS, "village")
_LARGE_TOWN = Lettering(8.5, is_bold=True)
_SMALL_TOWN = Lettering(7.5, is_bold=True)
_STREET = Lettering(6.5)
_MOST_CHIEFS = 4
_MM2_PER_TOWN = 1300
_TOWNS_APART_MM = 14
_MM2_PER_STREET = 550
_MM2_PER_MAIN_ROAD = 2800
_STREETS_TRIED_PER_LABEL = 4
_LEAST_SHARE_OF_NAME = 0.7  # A street is named only if it is nearly as long as its name.
_ARROWS = "→↘↓↙←↖↑↗"


def name_towns(labels: MapLabels, study: StudyData, focus: Array) -> None:
    """Name the towns in view: the largest, then those in which the points of `focus` lie, then others by size.

    If no town or village is in view, a note at the edge says where the map lies. A study of format 1 knows no towns.
    """
    towns = study.towns
    if towns is None:
        return
    paper = labels.paper
    in_view = np.flatnonzero(paper.shows(towns.xy))
    chiefs = [index for index in in_view.tolist() if towns.kind[index] == "city"][:_MOST_CHIEFS] or in_view[:1].tolist()
    preferred = list(chiefs)
    towns_of_focus = study.town_finder.at_each(focus) if len(focus) else []
    in_view_by_name = {towns.name[index]: index for index in in_view[::-1].tolist()}
    preferred += [in_view_by_name[name] for name in towns_of_focus if name in in_view_by_name]
    most = max(2, paper.frame.area // _MM2_PER_TOWN)
    named: dict[str, int] = {}
    for index in dict.fromkeys([*preferred, *in_view.tolist()]):
        if len(named) >= most:
            break
        apart_mm = np.hypot(*(towns.xy[list(named.values())] - towns.xy[index]).T) / paper.m_per_mm
        is_crowded = index not in preferred and (apart_mm < _TOWNS_APART_MM).any()
        if towns.name[index] not in named and not is_crowded and _name_town(labels, towns, index, index in chiefs):
            named[towns.name[index]] = index
    if not any(towns.kind[index] in _SETTLEMENT_KINDS for index in named.values()):
        town = towns_of_focus[0] if towns_of_focus else study.town_finder.at(paper.middle)
        if town not in named:
            _point_to_town(labels, towns, town)


def _name_town(labels: MapLabels, towns: Towns, index: int, is_chief: bool) -> bool:
    lettering = _LARGE_TOWN if towns.kind[index] in _LARGE_KINDS else _SMALL_TOWN
    name = fonts.drawable(towns.name[index], towns.other_names[index])
    label = labels.room.place_town(name, labels.paper.to_mm(towns.xy[index]), lettering, is_chief)
    if label:
        labels.write(label, lettering)
    return label is not None


def _point_to_town(labels: MapLabels, towns: Towns, name: str) -> None:
    """Name the map's town, or else the nearest. If its centre is known, an arrow at the edge points there."""
    paper = labels.paper
    candidates = np.flatnonzero([own == name or not name for own in towns.name])
    text = fonts.drawable(name)
    offset = -paper.size_mm
    if len(candidates):
        distances_m = np.hypot(*(towns.xy[candidates] - paper.middle).T)
        index = candidates[distances_m.argmin()]
        text = fonts.drawable(towns.name[index], towns.other_names[index])
        offset = paper.to_mm(towns.xy[index]) - paper.size_mm / 2
        if not paper.shows(towns.xy[index]):
            arrow = _ARROWS[round(math.atan2(offset[1], offset[0]) / math.tau * len(_ARROWS)) % len(_ARROWS)]
            text += f"\n{arrow} centre {distances_m.min() / 1000:,.1f} km"
    if not text:
        return
    furthest = paper.size_mm / 2 - labels.room.half_size_mm(text, _SMALL_TOWN) - 1
    at_edge = paper.size_mm / 2 + offset / max(1, *(abs(offset) / furthest.clip(min=1)))
    label = labels.room.place_town(text, at_edge, _SMALL_TOWN, is_chief=True)
    if label:
        labels.write(label, _SMALL_TOWN)


class StreetNames:
    """This names the lines in view, first those along a map's subject. On a small scale it names only main roads."""

    def __init__(self, labels: MapLabels, study: StudyData, subject: Sequence[shapely.Geometry]) -> None:
        self._labels = labels
        self._is_street_level = labels.paper.m_per_mm <= STREET_LEVEL_M_PER_MM
        mm2_per_name = _MM2_PER_STREET if self._is_street_level else _MM2_PER_MAIN_ROAD
        self._left = round(labels.paper.frame.area / mm2_per_name)
        self._waiting = _named_lines(
            labels, study, subject, self._is_street_level, _STREETS_TRIED_PER_LABEL * self._left
        )

    def name_the_chief_street(self) -> None:
        """Name the street that a close-up is about, which must not lose its room to the markers."""
        if self._is_street_level and self._waiting:
            self._name_next()

    def name_the_rest(self) -> None:
        """Name further streets, until the map has enough."""
        while self._waiting and self._left > 0:
            self._name_next()

    def _name_next(self) -> None:
        name, lines = self._waiting.pop(0)
        offsets_mm = (0, *BESIDE_THE_STREET_MM) if self._is_street_level else BESIDE_THE_STREET_MM
        if _name_line(self._labels, name, lines, offsets_mm):
            self._left -= 1


def _name_line(labels: MapLabels, name: str, lines: Array, offsets_mm: Sequence[float]) -> Label | None:
    """Write a name along the longest part of some lines in metres that has room for it."""
    name = fonts.drawable(name)
    parts = labels.paper.joined(lines)
    lengths_mm = shapely.length(parts)
    for index in np.argsort(-lengths_mm)[:2]:
        if lengths_mm[index] >= _LEAST_SHARE_OF_NAME * fonts.width_mm(name, *_STREET):
            label = labels.room.place_street(name, parts[index], _STREET, offsets_mm)
            if label:
                labels.write(label, _STREET, QUIET_INK)
                return label
    return None


def _text_of(name: str, number: str, mode: Mode, is_street_level: bool) -> str:
    """Return what to write on a line, if anything. A bare number would read as a marker's, or as a height."""
    if mode != "road":
        return name
    if number.isdecimal():
        return name or f"Road {number}"
    if is_street_level:
        return name or number
    return number or name


def _named_lines(
    labels: MapLabels, study: StudyData, subject: Sequence[shapely.Geometry], is_street_level: bool, most: int
) -> list[tuple[str, Array]]:
    """Return the names that matter most, each with its lines in view. From afar, a road goes by its number."""
    paper = labels.paper
    subject_lines = shapely.MultiLineString(list(subject))
    shapely.prepare(subject_lines)
    weights: dict[str, float] = {}
    pieces: dict[str, list[Array]] = {}
    for network in study.networks.values():
        links = network.links
        chosen, minor = links_in_view(study, links, paper)
        weight = 2 * links.length_m[chosen]
        if is_street_level:
            chosen = np.concatenate([chosen, minor])
            weight = np.concatenate([weight, links.length_m[minor]])
        if not len(chosen):
            continue
        lines = links.whole_lines(chosen)
        if len(subject):
            middles = shapely.points(paper.to_mm(links.position(chosen, links.length_m[chosen] / 2)[0]))
            weight = weight * (1 + 20 * shapely.dwithin(subject_lines, middles, 0.3))
        for (label,), members in group_indices(links.way_label[links.way[chosen], None]):
            name, numbers = links.labels[label]
            number = numbers.split(";")[0]
            text = _text_of(name, number, links.mode, is_street_level)
            if text:
                weights[text] = weights.get(text, 0) + weight[members].sum()
                pieces.setdefault(text, []).append(lines[members])
    weightiest = sorted(weights, key=lambda text: -weights[text])[:most]
    return [(text, np.concatenate(pieces[text])) for text in weightiest]
