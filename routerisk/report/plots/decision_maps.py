"""A decision's maps show where it moves the risk, who loses and who gains, and the roads that it recommends."""

from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from routerisk.compute.arrays import Array
from routerisk.exposure.town_finder import with_town
from routerisk.report.plots.base_map import BaseMap, points_of, shapes_in_metres
from routerisk.report.plots.drawing import INK, SERIES_COLOURS, Drawing, legend_note
from routerisk.report.plots.loser_maps import add_losers_and_gainers, affected_points
from routerisk.report.plots.map_key import line_entry, marker_entry
from routerisk.report.plots.map_labels import Marker
from routerisk.schemas.decisions import Decision, Recommendation, WhatIf
from routerisk.schemas.losers import LosersAndGainers
from routerisk.schemas.study import Areas, Lines
from routerisk.storage.data import StudyData
from routerisk.wording import counted, round_number


class _Direction(NamedTuple):
    """A direction in which a risk can change, and how the map shows it."""

    sign: int
    word: str
    comparative: str
    colour: str


class _Intervention(NamedTuple):
    """A change or a closure that is marked on the map."""

    label: str
    geometry: Lines | Areas


_DIRECTIONS = (
    _Direction(sign=1, word="Higher", comparative="more", colour="#d55e00"),
    _Direction(sign=-1, word="Lower", comparative="fewer", colour="#0072b2"),
)
# The widest line shows the largest power of ten among the changes. One below the last width is not drawn.
_WIDTH_BY_DECADE = (4.6, 2.6, 1.1)
_MOST_NUMBERED_INTERVENTIONS = 8
_MOST_PLACES = 5
_DECLINED_COLOUR = "#a82a10"
_INTERVENTION_DASHES = (0, (2, 1.5))
_NETWORK_COLOURS = (SERIES_COLOURS[2], SERIES_COLOURS[6], INK, "#f0e442")


def decision_maps(study: StudyData, answer: Decision) -> dict[str, Drawing]:
    """Return a decision's maps by name. A link table has none."""
    if not study.has_geometry:
        return {}
    maps: dict[str, Drawing] = {"difference": partial(_map_difference, study=study, answer=answer)}
    people = answer.losers_and_gainers
    if people and (people.losers.streets or people.gainers.streets):
        maps["losers"] = partial(_map_losers, study=study, answer=answer, people=people)
    if isinstance(answer, Recommendation) and answer.networks:
        maps["recommended"] = partial(_map_recommended_roads, study=study, answer=answer)
    if isinstance(answer, Recommendation) and answer.steps and not answer.closures and answer.before.hotspots:
        maps["worst-places"] = partial(_map_worst_places, study=study, answer=answer)
    return maps


def _map_worst_places(axes: Axes, study: StudyData, answer: Recommendation) -> None:
    """Number today's worst places, and mark the best of the closures that are not advised."""
    places = answer.before.hotspots[:_MOST_PLACES]
    places_xy = study.map.projection.to_metres(np.array([[place.lon, place.lat] for place in places]))
    declined = answer.best_declined
    declined_lines = shapes_in_metres(study, [declined.geometry] if declined and declined.geometry else [])
    base_map = BaseMap(axes, study, np.vstack([places_xy, points_of(declined_lines)]))
    entries: list[Artist] = []
    for place, xy in zip(places, places_xy, strict=True):
        base_map.add_marker(Marker(xy, str(place.rank)))
        entries.append(marker_entry(with_town(place.name, place.town), str(place.rank)))
    if declined and len(declined_lines):
        base_map.add_subject(declined_lines, _DECLINED_COLOUR, 3, zorder=6)
        base_map.add_marker(Marker(points_of(declined_lines)[0], "X", _DECLINED_COLOUR))
        entries.append(marker_entry(f"A closure that is not advised: {declined.name}", "X", _DECLINED_COLOUR))
    base_map.finish(entries, "The worst places today")


def _map_difference(axes: Axes, study: StudyData, answer: Decision) -> None:
    """Draw the lines by their change per km, in powers of ten."""
    changed = [piece for piece in answer.difference if piece.geometry and piece.after != piece.before]
    change_per_km = np.array([(piece.after - piece.before) / piece.length_m * 1000 for piece in changed])
    top_decade = 0
    if changed:
        top_decade = np.floor(np.log10(abs(change_per_km).max()))
    is_drawn = abs(change_per_km) >= 10 ** (top_decade + 1 - len(_WIDTH_BY_DECADE))
    lines = shapes_in_metres(study, [piece.geometry for piece in compress(changed, is_drawn)])
    interventions = _interventions(answer)
    intervention_shapes = shapes_in_metres(study, [intervention.geometry for intervention in interventions])

    base_map = BaseMap(axes, study, points_of([*lines, *intervention_shapes]))
    entries: list[Artist] = []
    if not changed:
        entries.append(legend_note("No risk moves"))
    entries += _add_changed_lines(base_map, lines, change_per_km[is_drawn], top_decade)
    entries += _add_interventions(base_map, interventions, intervention_shapes)
    base_map.finish(entries, "How the risk from each kilometre changes")


def _map_losers(axes: Axes, study: StudyData, answer: Decision, people: LosersAndGainers) -> None:
    interventions = _interventions(answer)
    shapes = shapes_in_metres(study, [intervention.geometry for intervention in interventions])
    base_map = BaseMap(axes, study, np.vstack([affected_points(study, people), points_of(shapes)]))
    of_interventions = _add_interventions(base_map, interventions, shapes)
    base_map.finish(add_losers_and_gainers(base_map, study, people) + of_interventions, "Who loses and who gains")


def _interventions(answer: Decision) -> list[_Intervention]:
    """Return a what-if's changes or a recommendation's closures, as far as they have a place on the map."""
    match answer:
        case WhatIf(changes=changes):
            return [_Intervention(change.description, change.geometry) for change in changes if change.geometry]
        case Recommendation(closures=closures):
            return [
                _Intervention(f"Close {closure.name}", closure.geometry) for closure in closures if closure.geometry
            ]
    return []


def _add_changed_lines(base_map: BaseMap, lines: Array, change_per_km: Array, top_decade: float) -> list[Artist]:
    """Draw the lines on which the risk changes, and return their entries of the legend."""
    decades_below_top = top_decade - np.floor(np.log10(abs(change_per_km)))
    entries: list[Artist] = []
    for direction in _DIRECTIONS:
        for index, width in enumerate(_WIDTH_BY_DECADE):
            chosen = (np.sign(change_per_km) == direction.sign) & (decades_below_top == index)
            if not chosen.any():
                continue
            base_map.add_subject(lines[chosen], direction.colour, width, zorder=5 - index / 10)
            entries.append(line_entry(_describe_change(direction, 10 ** (top_decade - index)), direction.colour, width))
    return entries


def _describe_change(direction: _Direction, least_per_year: float) -> str:
    """Return the words for a change of at least so many deaths a year, and less than ten times that."""
    if least_per_year >= 0.1:
        return f"{direction.word}: {least_per_year:g} to {10 * least_per_year:g} deaths {direction.comparative} a year"
    years = f"{round_number(0.1 / least_per_year)} to {round_number(1 / least_per_year)} years"
    return f"{direction.word}: one death {direction.comparative} in {years}"


def _add_interventions(base_map: BaseMap, interventions: list[_Intervention], shapes: Array) -> list[Artist]:
    """Outline the interventions and number the first few, and return their entries of the key."""
    entries: list[Artist] = []
    for number, (intervention, shape) in enumerate(zip(interventions, shapes, strict=True), 1):
        outline = shape.boundary if shape.area else shape
        base_map.add_subject(np.array([outline]), INK, 1.3, zorder=6, linestyle=_INTERVENTION_DASHES)
        if number <= _MOST_NUMBERED_INTERVENTIONS:
            nearest_to_centre = shapely.get_coordinates(shapely.shortest_line(outline, shape.centroid))[0]
            base_map.add_marker(Marker(nearest_to_centre, str(number)))
            entries.append(marker_entry(intervention.label, str(number)))
    unnumbered = len(interventions) - len(entries)
    if unnumbered:
        entries.append(line_entry(counted(unnumbered, "more change"), INK, 1.3, linestyle=_INTERVENTION_DASHES))
    return entries


def _map_recommended_roads(axes: Axes, study: StudyData, answer: Recommendation) -> None:
    """Draw the longest of the cargoes' networks on top of each other, each narrower than the last."""
    networks = sorted(answer.networks, key=lambda network: -network.length_km)[: len(_NETWORK_COLOURS)]
    roads = [road for network in networks for road in network.roads]
    base_map = BaseMap(axes, study, points_of(shapes_in_metres(study, [road.geometry for road in roads])))
    entries: list[Artist] = []
    for index, network in enumerate(networks):
        colour = _NETWORK_COLOURS[index]
        width = 1.8 * (len(networks) - index) + 0.2
        signposted = [road.geometry for road in network.roads if not road.access_only]
        base_map.add_subject(shapes_in_metres(study, signposted), colour, width, zorder=4 + index)
        entries.append(line_entry(f"For {network.cargo}: {network.length_km:,.1f} km", colour, width))
    for_access = [road.geometry for road in roads if road.access_only]
    if for_access:
        base_map.add_lines(shapes_in_metres(study, for_access), INK, 0.9, zorder=3.5)
        entries.append(line_entry("For access only, not signposted", INK, 0.9))
    left_out = len(answer.networks) - len(networks)
    if left_out:
        entries.append(legend_note(f"Not drawn: the roads for {counted(left_out, 'more cargo', 'more cargoes')}"))
    base_map.finish(entries, "Recommended roads")
