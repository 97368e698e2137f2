"""A haulier's tracks are drawn on the map, with the rules that they break and the safer ways that they could take."""

from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.report.plots.base_map import BaseMap, points_of, shapes_in_metres
from routerisk.report.plots.drawing import SERIES_COLOURS, Drawing, legend_note, save_plots
from routerisk.report.plots.map_key import dot_entry, line_entry, marker_entry
from routerisk.report.plots.map_labels import BAN_COLOUR, Marker
from routerisk.schemas.tracks import ScoredTrack, Scores
from routerisk.storage.data import StudyData
from routerisk.wording import counted

_DRIVEN_COLOUR = SERIES_COLOURS[0]
_BETTER_COLOUR = "#009e73"
_UNCHECKED_COLOUR = "#6b737c"
_WIDTH_BY_LEAST_TRIPS = {1: 1.3, 3: 2.4, 10: 3.6, 100: 5.0}
_MOST_BREACHES = 8
_MOST_UNCHECKED = 8


def track_plots(study: StudyData, answer: Scores) -> dict[str, Drawing]:
    """Return the map of one track or of a fleet, by name. There is none if no trip was matched to the roads."""
    if not any(track.route.geometry for track in answer.tracks):
        return {}
    return {"track-map": partial(_map_tracks, study=study, answer=answer)}


def draw_tracks(study: StudyData, answer: Scores, folder: Path) -> list[Path]:
    """Save the map of some tracks in a folder, and return its paths."""
    drawings = track_plots(study, answer)
    if not drawings:
        raise InputError("--plots: no trip was matched to the roads, so there is no map to draw. Leave it out.")
    title = f"{counted(len(answer.tracks), 'trip')} by {counted(len(answer.vehicles), 'vehicle')}"
    return save_plots(drawings, title, folder)


def _map_tracks(axes: Axes, study: StudyData, answer: Scores) -> None:
    driven = shapes_in_metres(study, [track.route.geometry for track in answer.tracks])
    better = shapes_in_metres(study, [track.best.geometry for track in answer.tracks if track.best and _gains(track)])
    base_map = BaseMap(axes, study, points_of([*driven, *better]))
    entries: list[Artist] = []
    if len(driven) == 1:
        base_map.add_subject(driven, _DRIVEN_COLOUR, 3.4, zorder=5)
        entries.append(line_entry("As driven, from A to B", _DRIVEN_COLOUR, 3.4))
        for letter, xy in zip("AB", points_of(driven)[[0, -1]], strict=True):
            base_map.add_marker(Marker(xy, letter))
    else:
        entries += _add_fleet(base_map, driven)
    if len(better):
        base_map.add_subject(_steps_of(better)[0], _BETTER_COLOUR, 1.8, zorder=4)
        entries.append(line_entry("The best legal route, where it differs", _BETTER_COLOUR, 1.8))
    entries += _add_breaches(base_map, answer)
    entries += _add_unchecked(base_map, answer)
    base_map.finish(entries)


def _gains(track: ScoredTrack) -> bool:
    return bool(track.breaches or track.avoidable_fatalities)


def _steps_of(lines: Array) -> tuple[Array, Array]:
    """Return the distinct straight steps of some lines, and how often each is driven in either direction."""
    xy, line_of_point = shapely.get_coordinates(lines, return_index=True)
    points = xy.round(1) @ np.array([1, 1j])
    ends = np.sort(np.column_stack([points[:-1], points[1:]])[np.diff(line_of_point) == 0], axis=1)
    steps, counts = np.unique(ends.view(float), axis=0, return_counts=True)
    return np.asarray(shapely.linestrings(steps.reshape(-1, 2, 2))), counts


def _add_fleet(base_map: BaseMap, driven: Array) -> list[Artist]:
    """Draw each road once, the wider the more often it was driven, and return the entries of the key."""
    steps, counts = _steps_of(driven)
    limits = list(_WIDTH_BY_LEAST_TRIPS)
    band_of_step = np.searchsorted(limits, counts, "right") - 1
    entries: list[Artist] = []
    for band in np.unique(band_of_step).tolist():
        width = _WIDTH_BY_LEAST_TRIPS[limits[band]]
        lines = shapely.line_merge(shapely.multilinestrings(steps[band_of_step == band]))
        base_map.add_subject(np.array([lines]), _DRIVEN_COLOUR, width, zorder=5)
        label = f"Driven {limits[band]} times or more"
        if band == 0:
            label = "Driven once or twice"
        elif band + 1 < len(limits):
            label = f"Driven {limits[band]} to {limits[band + 1] - 1} times"
        entries.append(line_entry(label, _DRIVEN_COLOUR, width))
    return entries


def _add_breaches(base_map: BaseMap, answer: Scores) -> list[Artist]:
    """Number the places where rules were broken most often, mark the rest, and return the entries of the key."""
    breaches = [ban for track in answer.tracks for ban in track.breaches]
    counts = Counter((ban.source_id, ban.name) for ban in breaches)
    at_place = {(ban.source_id, ban.name): ban for ban in breaches}
    entries: list[Artist] = []
    others = []
    for number, (place, count) in enumerate(counts.most_common(), 1):
        ban = at_place[place]
        if ban.lon is None or ban.lat is None:
            continue
        xy = base_map.point_at(ban.lon, ban.lat)
        if number > _MOST_BREACHES:
            others.append(xy)
            continue
        base_map.add_marker(Marker(xy, str(number), BAN_COLOUR))
        entries.append(marker_entry(f"{ban.name}: {counted(count, 'breach', 'breaches')}", str(number), BAN_COLOUR))
    if others:
        base_map.add_dots(np.array(others), BAN_COLOUR, size=4, zorder=7)
        entries.append(dot_entry(f"{counted(len(others), 'more place')} with a breach", BAN_COLOUR))
    if not breaches:
        entries.append(legend_note("No breach of a mapped ban was found"))
    return entries


def _add_unchecked(base_map: BaseMap, answer: Scores) -> list[Artist]:
    """Mark where the longest parts that could not be checked begin, and return the entry of the key."""
    longest_first = sorted(answer.unchecked, key=lambda part: -(part.length_m or 0))
    points = [base_map.point_at(part.lon, part.lat) for part in longest_first if part.lon and part.lat]
    points = [xy for xy in points if base_map.paper.shows(xy)]
    for xy in points[:_MOST_UNCHECKED]:
        base_map.add_marker(Marker(xy, "?", _UNCHECKED_COLOUR))
    if not points:
        return []
    label = "A part that could not be checked starts here"
    if len(points) > _MOST_UNCHECKED:
        label += f" (the {_MOST_UNCHECKED} longest of {len(points):,})"
    return [marker_entry(label, "?", _UNCHECKED_COLOUR)]
