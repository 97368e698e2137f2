"""A close-up shows one of the worst places at street level, with the vulnerable places nearest to it."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from routerisk.analysis.hotspots.profile import locate_segment
from routerisk.compute.arrays import Array
from routerisk.network.graph.links import NOUNS
from routerisk.report.plots import fonts
from routerisk.report.plots.base_map import BaseMap, points_of
from routerisk.report.plots.drawing import legend_note
from routerisk.report.plots.map_key import dot_entry, line_entry
from routerisk.report.plots.map_labels import CALL_OUT, Marker
from routerisk.schemas.study import Hotspot, NearbyPlace
from routerisk.storage.data import StudyData

_STRETCH_COLOUR = "#c62d1f"
_KILOMETRE_COLOUR = "#f2a98a"
_PLACE_COLOUR = "#6a3d9a"
_GROUNDS_COLOUR = "#e6dbf0"
_LEAST_WIDTH_M = 480
_WIDEN_FOR_PLACES_M = 320  # The map is widened to show the nearest places that are no further off than this.
_NAME_WIDTH_MM = 30


def map_hotspot(axes: Axes, study: StudyData, spot: Hotspot) -> None:
    """Draw a hotspot's stretch among its buildings and streets, and name the vulnerable places nearest to it."""
    network, segment = locate_segment(study, spot.segment_id)
    stretch = network.lines(np.array([segment]))
    places = spot.vulnerable_places
    places_xy = study.map.projection.to_metres(np.reshape([[place.lon, place.lat] for place in places], (-1, 2)))
    grounds = _grounds_at(study, places_xy)
    places_xy = _near_side(places_xy, grounds, stretch[0])
    is_near = shapely.dwithin(stretch[0], shapely.points(places_xy), _WIDEN_FOR_PLACES_M)
    middle_xy = network.segments.middle_xy[segment]
    focus = np.vstack([points_of(stretch), middle_xy - 60, middle_xy + 60, places_xy[is_near]])

    base_map = BaseMap(axes, study, focus, _LEAST_WIDTH_M)
    base_map.add_subject(stretch, _STRETCH_COLOUR, 4, zorder=5)
    base_map.add_marker(Marker(middle_xy, str(spot.rank)))
    links = network.links
    in_tunnel = links.way_is_tunnel[links.way[network.segments.link[segment]]]
    entries: list[Artist] = [
        line_entry("The worst part, in a tunnel" if in_tunnel else "The worst part", _STRETCH_COLOUR, 4)
    ]
    kilometre = network.map.yearly.kilometre_round(segment)
    if len(kilometre) > 1:
        base_map.add_subject(network.lines(kilometre), _KILOMETRE_COLOUR, 2.6, zorder=4)
        entries.append(line_entry(f"The km of {NOUNS[network.mode]} round it", _KILOMETRE_COLOUR, 2.6))
    base_map.add_areas(grounds, _GROUNDS_COLOUR, zorder=0.9)
    entries += _add_places(base_map, places, places_xy)
    base_map.finish(entries)


def _grounds_at(study: StudyData, xy: Array) -> Array:
    """Return the grounds of the vulnerable places at some points. One that is mapped as a point has only that."""
    indices = [np.hypot(*(study.map.places.xy - point).T).argmin() for point in xy]
    return np.asarray(study.exposure.place_shapes[indices])


def _near_side(xy: Array, grounds: Array, stretch: shapely.Geometry) -> Array:
    """Return the points of some places. Of a campus whose middle lies far off, the nearest point is taken."""
    nearest_xy = points_of(shapely.shortest_line(grounds, stretch))[::2]
    is_far = ~shapely.dwithin(stretch, shapely.points(xy), _WIDEN_FOR_PLACES_M / 2)
    return np.asarray(np.where(is_far[:, None], nearest_xy, xy))


def _add_places(base_map: BaseMap, places: Sequence[NearbyPlace], xy: Array) -> list[Artist]:
    """Name the places that are on the map, and return the key's entries. If none is, the key names the nearest."""
    if not places:
        return [legend_note("No vulnerable place is mapped nearby")]
    is_shown = base_map.paper.shows(xy)
    entries: list[Artist] = []
    for place, point in zip(places, xy, strict=True):
        if base_map.paper.shows(point):
            base_map.add_marker(Marker(point, _call_out(place), _PLACE_COLOUR, is_call_out=True))
    if is_shown.any():
        entries.append(dot_entry("Vulnerable place", _PLACE_COLOUR))
    if not is_shown[0]:
        entries.append(legend_note(f"Nearest vulnerable place, off the map: {_call_out(places[0], ', ')}"))
    return entries


def _call_out(place: NearbyPlace, separator: str = "\n") -> str:
    """Return a place's name, and below it its kind and its distance from the stretch."""
    kind = place.kind.replace("-", " ")
    if place.kind == "crowd":
        kind = "crowded place"
    details = f"{kind}, {place.distance_m:,.0f} m"
    if not place.name:
        return details.capitalize()
    name = fonts.wrapped(fonts.drawable(place.name), CALL_OUT.points, _NAME_WIDTH_MM, most_lines=2)
    return f"{name}{separator}{details}"
