"""A network's risk is drawn by segment, as contours, and for one kilometre against the criteria."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from itertools import cycle, pairwise
from textwrap import fill
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from routerisk.analysis.hotspots.values import ranked_values
from routerisk.analysis.planning.zones import NetworkZones
from routerisk.builder.layers import read_study_layer
from routerisk.compute.arrays import Array
from routerisk.parameters.acceptance import CriteriaSet
from routerisk.report.paper import TOLERANCE_MM
from routerisk.report.plots.base_map import BaseMap, corners_of
from routerisk.report.plots.drawing import (
    INK,
    LEGEND_LETTERS,
    LIMIT_STYLES,
    YEARLY_FREQUENCY_LABEL,
    legend_note,
    plot_fn_curve,
    set_fatalities_axis,
    set_frequency_axis,
)
from routerisk.report.plots.map_key import area_entry, line_entry, marker_entry
from routerisk.report.plots.map_labels import Marker
from routerisk.report.plots.risk_areas import add_contours, zone_colour
from routerisk.risk.contours import LEVELS
from routerisk.schemas.criteria import JudgedBy, set_label
from routerisk.schemas.study import FnCurve, Hotspots
from routerisk.storage.data import NetworkData, StudyData
from routerisk.wording import chance_a_year, listed, round_number


class _Scale(NamedTuple):
    """What a map of segments shows, with the limits between its bands and the key's words for each band."""

    title: str
    limits: tuple[float, ...]
    describe: Callable[[float, float], str]


def _deaths_between(low: float, high: float, unit: str = "years") -> str:
    if low == 0:
        return f"less than one in {round_number(1 / high)} {unit}"
    if high == np.inf:
        return f"more than one in {round_number(1 / low)} {unit}"
    return f"one in {round_number(1 / high)} to {round_number(1 / low)} {unit}"


def _figures_between(low: float, high: float) -> str:
    if low == 0:
        return f"under {high:g}"
    if high == np.inf:
        return f"{low:g} or more"
    return f"{low:g} to {high:g}"


_SCALE_BY_RANKING = {
    "qra": _Scale(
        title="Deaths expected from each kilometre",
        limits=(1e-7, 1e-6, 1e-5, 1e-4),
        describe=_deaths_between,
    ),
    "transport": _Scale(
        title="Deaths expected from passing each kilometre",
        limits=(1e-10, 1e-9, 1e-8, 1e-7),
        describe=partial(_deaths_between, unit="trips"),
    ),
    "trans": _Scale(
        title="Points for likelihood and consequence (the TRANS score)",
        limits=(50, 100, 150, 200),
        describe=_figures_between,
    ),
    "environment": _Scale(
        title="Nature harmed from each kilometre, in square metres a year",
        limits=(0.01, 0.1, 1, 10),
        describe=_figures_between,
    ),
}
# These darken, so they can be read without colour too.
_BAND_COLOURS = ("#f3d563", "#f59a3c", "#de5148", "#a02a6c", "#45106e")
_BAND_NAMES = ("Lowest", "Lower", "Middling", "Higher", "Highest")
_THINNER_FROM_TO_M_PER_MM = (50, 300)  # On a map of a region, thick lines would run together.
_TRANS_LIMITS_OF_ONE_CARGO = (15, 30, 45, 60)
_COARSEST_ZONE_M = 10
_SHORTEST_LINE_MM = 0.15
_MOST_MARKERS = 20
_CRITERIA_DASHES = ("--", ":", "-.")


def map_segment_risk(axes: Axes, study: StudyData, answer: Hotspots) -> None:
    """Draw the segments in bands of what the hotspots are ranked by."""
    base_map = _map_with_hotspots(axes, study, answer)
    networks = [study.networks[mode] for mode in answer.modes]
    if answer.by == "transport":
        networks = [network for network in networks if answer.cargo in network.risk.cargoes]
    values_by_mode = {network.mode: ranked_values(network, answer.by, answer.cargo) for network in networks}
    scale = _scale_of(answer, max((values.max(initial=0) for values in values_by_mode.values()), default=0))
    title = scale.title
    if answer.modes_left_out:
        title += f", by {listed(answer.modes)} only"
    thinning = float(np.interp(base_map.paper.m_per_mm, _THINNER_FROM_TO_M_PER_MM, [1, 0.55]))
    entries: list[Artist] = []
    for band, (low, high) in enumerate(pairwise([0, *scale.limits, np.inf])):
        width = 0.8 + 0.55 * band
        for mode, values in values_by_mode.items():
            chosen = np.flatnonzero((values > 0) & (values >= low) & (values < high))
            _add_segments(base_map, study.networks[mode], chosen, band, thinning * width)
        entries.insert(0, line_entry(f"{_BAND_NAMES[band]}: {scale.describe(low, high)}", _BAND_COLOURS[band], width))
    base_map.finish(entries + _hotspot_entries(answer), title)


def _add_segments(base_map: BaseMap, network: NetworkData, chosen: Array, band: int, width: float) -> None:
    """Draw the segments of one band. On a map of a region most are too short to print, and are only dots."""
    segments = network.segments
    is_dot = segments.length_m[chosen] < _SHORTEST_LINE_MM * base_map.paper.m_per_mm
    zorder = 3 + band / 10
    if is_dot.any():
        base_map.add_dots(segments.middle_xy[chosen[is_dot]], _BAND_COLOURS[band], width, zorder)
    if not is_dot.all():
        base_map.add_lines(network.lines(chosen[~is_dot]), _BAND_COLOURS[band], width, zorder)


def _scale_of(answer: Hotspots, highest: float) -> _Scale:
    """Return a ranking's scale. One cargo's risk may lie decades off it, so its limits then follow the highest."""
    scale = _SCALE_BY_RANKING[answer.by]
    if answer.cargo is None:
        return scale
    scale = scale._replace(title=f"{scale.title}, for {answer.cargo} alone")
    if answer.by == "trans":
        return scale._replace(limits=_TRANS_LIMITS_OF_ONE_CARGO)
    if highest > 0:
        top_decade = math.floor(math.log10(highest))
        return scale._replace(limits=tuple(10.0**decade for decade in range(top_decade - 3, top_decade + 1)))
    return scale


def map_individual_risk(axes: Axes, study: StudyData, answer: Hotspots) -> None:
    """Draw the contours of individual risk. They are those of all modes and cargoes, whatever the hotspots are of."""
    base_map = _map_with_hotspots(axes, study, answer)
    title = "The chance of death for someone who is always there"
    if answer.modes_left_out or answer.cargo:
        title += ", from all dangerous goods by every mode"
    contours = read_study_layer(study, "contours")
    chosen = contours["mode"] == "all"
    levels = contours["individual_risk_per_year"][chosen].tolist()
    entries = add_contours(base_map, levels, contours["geometry"][chosen])
    if not entries:
        entries.append(legend_note(f"Under {chance_a_year(min(LEVELS))} everywhere"))
    base_map.finish(entries + _hotspot_entries(answer), title)


def map_planning_zones(axes: Axes, study: StudyData, answer: Hotspots | None = None) -> None:
    """Draw the law's planning zones along the routes, with the hotspots of an answer if one is given."""
    base_map = _map_with_hotspots(axes, study, answer)
    paper = base_map.paper
    zones = NetworkZones(study).shapes(paper.bounds, tolerance_m=min(TOLERANCE_MM * paper.m_per_mm, _COARSEST_ZONE_M))
    entries: list[Artist] = []
    for index, zone in enumerate(zones):
        colour = zone_colour(len(zones) - 1 - index, is_fill=True)
        style = {"edgecolor": colour, "linewidth": base_map.least_outline}
        base_map.add_areas(np.array([zone.shape]), colour, base_map.tint_zorder + index / 100, **style)
        entries.insert(0, area_entry(f"{zone.title}, within {zone.distance_m:g} m", colour))
    if not zones:
        entries.append(legend_note("No route on this map has a planning zone"))
    base_map.finish(entries + _hotspot_entries(answer), "Zones in which a plan must allow for dangerous goods")


def _map_with_hotspots(axes: Axes, study: StudyData, answer: Hotspots | None) -> BaseMap:
    """Return a map of the whole study with the rank of each hotspot on it."""
    spots = answer.hotspots[:_MOST_MARKERS] if answer else []
    spots_xy = study.map.projection.to_metres(np.reshape([[spot.lon, spot.lat] for spot in spots], (-1, 2)))
    base_map = BaseMap(axes, study, np.vstack([corners_of(study), spots_xy]), margin_mm=3)
    for spot, xy in zip(spots, spots_xy, strict=True):
        base_map.add_marker(Marker(xy, str(spot.rank)))
    return base_map


def _hotspot_entries(answer: Hotspots | None) -> list[Artist]:
    if answer is None or not answer.hotspots:
        return []
    return [marker_entry("The worst places, numbered from the worst", "1")]


def plot_fn_against_criteria(
    axes: Axes, curve: FnCurve, criteria_sets: Mapping[str, CriteriaSet], judged_by: JudgedBy | None = None
) -> None:
    """Draw a kilometre's FN curve, which must not be empty, with the societal lines of every criteria set.

    With `judged_by`, the key says which set is a foreign yardstick, and which line is no legal test.
    """
    axis_end = set_fatalities_axis(axes, curve.fatalities[-1])
    starts = [curve.frequency[0]]
    plot_fn_curve(axes, curve, color=INK, linewidth=2.2, label="This kilometre", zorder=3)
    for (name, criteria), dashes in zip(criteria_sets.items(), cycle(_CRITERIA_DASHES)):
        societal = criteria.societal
        fatalities = np.array([societal.from_fatalities or 1, axis_end])
        title = judged_by.label("societal", name) if judged_by else set_label(name)
        for line in sorted(societal.lines, key=lambda line: -line.limit):
            style = LIMIT_STYLES[line.above]
            frequency = line.limit / fatalities**societal.slope
            label = fill(f"{title}: {style.label}", LEGEND_LETTERS)
            axes.plot(fatalities, frequency, dashes, color=style.colour, label=label)
            starts.append(frequency[0])
    set_frequency_axis(axes, YEARLY_FREQUENCY_LABEL, starts)
