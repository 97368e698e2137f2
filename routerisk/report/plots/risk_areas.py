"""Contours of individual risk and the law's zones look the same on a site's map and on a network's."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgb

from routerisk.compute.arrays import Array
from routerisk.report.plots.base_map import BaseMap
from routerisk.report.plots.map_key import area_entry, line_entry
from routerisk.wording import chance_a_year

# The zones take these from the narrowest outwards.
_ZONE_COLOURS = ("#b3001b", "#6a3d9a", "#00795c", "#b86400", "#1f5488", "#8c6d46")
_NARROWEST_ZONE_TINT = 0.7
_ZONE_TINT = 0.33
# A level has the same colour on every map. These are not blue, as water is.
_RISK_COLOURS = LinearSegmentedColormap.from_list("risk", ["#fff3c4", "#fed98a", "#f9a870", "#e5766e", "#a8487e"])
_PALEST_DECADE = -8
_DARKEST_DECADE = -4
_ZONE_DASHES = ((0, (5, 2)), (0, (2.5, 1.5)), (0, (6, 1.5, 1, 1.5)), (0, (1, 1.2)))


def add_contours(base_map: BaseMap, levels: Sequence[float], shapes: Array, prefix: str = "") -> list[Artist]:
    """Fill the contours. Return the entries of those in view, the highest first."""
    entries: list[Artist] = []
    for order, index in enumerate(np.argsort(levels)):
        share = (np.log10(levels[index]) - _PALEST_DECADE) / (_DARKEST_DECADE - _PALEST_DECADE)
        colour = to_hex(_RISK_COLOURS(float(share)))
        style = {"edgecolor": colour, "linewidth": base_map.least_outline, "joinstyle": "round"}
        if len(base_map.add_areas(shapes[index : index + 1], colour, base_map.tint_zorder + order / 100, **style)):
            entries.insert(0, area_entry(f"{prefix}{chance_a_year(levels[index])} or higher", colour))
    return entries


def zone_colour(from_narrowest: int, is_fill: bool = False) -> str:
    """Return the colour of a zone's edge, or the paler one that fills it."""
    colour = _ZONE_COLOURS[from_narrowest % len(_ZONE_COLOURS)]
    if not is_fill:
        return colour
    strength = _ZONE_TINT if from_narrowest else _NARROWEST_ZONE_TINT
    return to_hex(tuple(1 - strength * (1 - np.array(to_rgb(colour)))))


def add_zone_edges(base_map: BaseMap, names: Sequence[str], shapes: Array) -> list[Artist]:
    """Outline some zones, given narrowest first, and return their entries. One that covers the map says so."""
    entries: list[Artist] = []
    inside_frame = base_map.paper.window.buffer(-base_map.paper.m_per_mm)
    for index, (name, dashes) in enumerate(zip(dict.fromkeys(names), cycle(_ZONE_DASHES))):
        colour = zone_colour(index)
        zone = shapely.union_all(shapes[np.array(names) == name]).intersection(base_map.paper.window)
        if not zone.area:
            continue
        areas = shapely.get_parts(zone)
        edge = shapely.intersection(shapely.boundary(areas[shapely.area(areas) > 0]), inside_frame)
        if len(base_map.add_lines(edge, colour, 1.4, zorder=3.5, linestyle=dashes)):
            entries.append(line_entry(f"{name}: its edge", colour, 1.4, linestyle=dashes))
        else:
            entries.append(line_entry(f"{name}: all of this map", colour, 0))
    return entries
