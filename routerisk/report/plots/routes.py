"""Routes are drawn side by side: on the map, and by their risk against time, distance and fatalities.

Each function takes the routes by name, with the best one first.
"""

from collections.abc import Iterator, Mapping, Sequence
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from routerisk.report.plots.base_map import BaseMap, points_of, shapes_in_metres
from routerisk.report.plots.drawing import INK, fit_axes_to_fn_curves, plot_fn_curve, set_linear_risk_axis
from routerisk.report.plots.map_key import line_entry, marker_entry
from routerisk.report.plots.map_labels import BAN_COLOUR, Marker
from routerisk.report.text.trips import FASTEST
from routerisk.schemas.routes import Ban, Route
from routerisk.storage.data import StudyData

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
_MOST_STOPS_IN_KEY = 8
_MOST_BANS = 10


class _Series(NamedTuple):
    """A route as every plot shows it. The reference is the fastest route, where it is only there for comparison."""

    route: Route
    label: str
    colour: str
    linestyle: str
    is_reference: bool


def _series_of(routes: Mapping[str, Route]) -> Iterator[_Series]:
    for index, (name, route) in enumerate(routes.items()):
        if name == FASTEST and index > 0:
            yield _Series(route=route, label=name, colour=INK, linestyle="--", is_reference=True)
        else:
            yield _Series(route=route, label=name, colour=_COLOURS[index], linestyle="-", is_reference=False)


def _highest_risk(routes: Mapping[str, Route]) -> float:
    return max(route.expected_fatalities or 0 for route in routes.values())


def map_routes(
    axes: Axes, study: StudyData, routes: Mapping[str, Route], bans: Sequence[Ban], stop_names: Sequence[str] = ()
) -> None:
    """Draw the routes with the best on top, a letter at each of its stops, and a cross at each ban."""
    lines = shapes_in_metres(study, [route.geometry for route in routes.values()])
    base_map = BaseMap(axes, study, points_of(lines))
    entries: list[Artist] = []
    for index, series in enumerate(_series_of(routes)):
        width = 3.6 if index == 0 else 1.8
        style = {"linestyle": series.linestyle} if series.is_reference else {}
        base_map.add_subject(lines[index : index + 1], series.colour, width, zorder=5 - index / 10, **style)
        entries.append(line_entry(series.label, series.colour, width, **style))
    best = next(iter(routes.values()))
    assert best.geometry
    stops = np.array(best.geometry.coordinates)[[0, *best.stop_indices, -1]]
    letters = [_letter_of(number) for number in range(len(stops))]
    for letter, (lon, lat) in zip(letters, stops, strict=True):
        base_map.add_marker(Marker(base_map.point_at(lon, lat), letter))
    if stop_names and len(stop_names) == len(letters) <= _MOST_STOPS_IN_KEY:
        entries += [marker_entry(name, letter) for name, letter in zip(stop_names, letters, strict=True)]
    else:
        entries += [marker_entry("The start", letters[0]), marker_entry("The end", letters[-1])]
    base_map.finish(entries + _add_bans(base_map, bans))


def _letter_of(number: int) -> str:
    """Return A to Z for the first stops, and then AA, AB and so on."""
    rounds, letter = divmod(number, len(ascii_uppercase))
    if rounds:
        return _letter_of(rounds - 1) + ascii_uppercase[letter]
    return ascii_uppercase[letter]


def _add_bans(base_map: BaseMap, bans: Sequence[Ban]) -> list[Artist]:
    """Mark the bans that are in view, and return their entry of the key."""
    points = [base_map.point_at(ban.lon, ban.lat) for ban in bans if ban.lon is not None and ban.lat is not None]
    points = [xy for xy in points if base_map.paper.shows(xy)]
    if not points:
        return []
    for xy in points[:_MOST_BANS]:
        base_map.add_marker(Marker(xy, "×", BAN_COLOUR))
    base_map.add_dots(np.array(points), BAN_COLOUR, size=4, zorder=7)
    return [marker_entry("A ban that forces a detour", "×", BAN_COLOUR)]


def plot_risk_against_time(axes: Axes, routes: Mapping[str, Route]) -> None:
    """Draw each route as a dot. The reference is a ring, so that it hides no route that equals it."""
    for series in _series_of(routes):
        dot = Line2D(
            [series.route.duration_s / 60],
            [series.route.expected_fatalities or 0],
            color=series.colour,
            label=series.label,
            linestyle="",
            marker="o",
            markersize=9,
            clip_on=False,
        )
        if series.is_reference:
            dot.set(markerfacecolor="none", markersize=13)
        axes.add_line(dot)
    axes.margins(x=0.1)
    axes.autoscale_view()
    axes.set_xlabel("Minutes")
    set_linear_risk_axis(axes, "Deaths expected", "trip", _highest_risk(routes))


def plot_risk_along(axes: Axes, routes: Mapping[str, Route]) -> None:
    """Draw how each route's expected fatalities add up from its start to its end."""
    for series in _series_of(routes):
        route = series.route
        from_start_km = np.linspace(0, route.length_m / 1000, len(route.risk_along) + 1)
        risk_so_far = np.cumsum([0, *route.risk_along])
        axes.plot(
            from_start_km, risk_so_far, color=series.colour, linestyle=series.linestyle, label=series.label, linewidth=2
        )
    axes.set(xlabel="Kilometres from the start; a steep part is a dangerous one", xlim=(0, None))
    set_linear_risk_axis(axes, "Deaths expected so far", "trip", _highest_risk(routes))


def plot_fn_curves(axes: Axes, routes: Mapping[str, Route]) -> None:
    """Draw each route's FN curve, for one transport."""
    curves = []
    for series in _series_of(routes):
        curve = series.route.fn_curve
        if curve:
            plot_fn_curve(axes, curve, color=series.colour, linestyle=series.linestyle, label=series.label, linewidth=2)
            curves.append(curve)
    fit_axes_to_fn_curves(axes, curves, label="Chance of such an accident on one trip", frequency_if_empty=1e-9)
