"""This module turns the named places of a what-if's changes into points, as is done for the stops of a route."""

from collections.abc import Mapping

import numpy as np
import shapely

from routerisk.analysis.decisions.trip_names import point_of
from routerisk.analysis.whatif.segment_finder import SegmentFinder
from routerisk.compute.arrays import Array
from routerisk.errors import InputError, OffNetworkError, about_field, at_place
from routerisk.io.spelling import folded
from routerisk.notices import Notice
from routerisk.notices.whatif import PLACE_TAKEN_TO_ROAD
from routerisk.routing.names.finder import PlaceFinder
from routerisk.schemas.changes import Change, Changes, NewRoad, Plot, Stretch
from routerisk.schemas.requests import Mode, Place
from routerisk.storage.data import NetworkData, StudyData

_MEETS_WITHIN_M = 30  # A street may end at a roundabout or a service road, just short of the road that it joins.
_SAME_JUNCTION_M = 300
_FURTHEST_FROM_ROAD_M = 5000


class ChangeLocator:
    """This locates the places that changes give by name or by node. Points stay as they are.

    Attributes:
        notices: The notices on how the places were found.
    """

    def __init__(self, study: StudyData, finder: PlaceFinder, own_places: Mapping[str, Place]) -> None:
        self.notices: list[Notice] = []
        self._study = study
        self._finder = finder
        self._own_places = {folded(name): place for name, place in own_places.items()}

    def located(self, changes: Changes, source: str) -> Changes:
        """Return the changes with a point for each of their places. `source` names them in errors."""
        if not self._study.has_geometry:
            return changes
        located = []
        for label, change, place in changes.in_order:
            where = f"{source}, {label}"
            with about_field(place, where):
                located.append(self._in_change(change, where))
        return changes.replaced_by(located)

    def _in_change(self, change: Change, where: str) -> Change:
        update: dict[str, object] = {}
        if isinstance(change, NewRoad):
            first, *corners, last = change.points
            update["points"] = [
                self._point(first, "road", where, "points"),
                *(self._point(corner, None, where, "points") for corner in corners),
                self._point(last, "road", where, "points"),
            ]
        elif isinstance(change, Plot):
            if change.at:
                update["at"] = self._point(change.at, None, where, "at")
            if change.area:
                update["area"] = [self._point(corner, None, where, "area") for corner in change.area]
        elif isinstance(change, Stretch) and change.mode in self._study.networks:
            if change.at:
                update["at"] = self._on_stretch(change.at, change, where, "at")
            if change.between:
                update["between"] = tuple(self._on_stretch(end, change, where, "between") for end in change.between)
        return change.model_copy(update=update)

    def _point(self, place: Place, mode: Mode | None, where: str, key: str) -> Place:
        """Return where a vehicle of a mode stops for a place; with no mode, where the place itself lies."""
        if place.lat is not None:
            return place
        given = place.name or place.node or ""
        place = self._own_places.get(folded(given), place)
        try:
            located = self._finder.locate(place, key, mode)
        except InputError as error:
            raise at_place(error, f"{where}, ") from None
        self.notices += located.notices
        if located.place.lat is not None:
            return located.place
        network = self._study.networks.get(mode or "road")
        xy = point_of(network, located.place) if network else None
        if xy is None:
            raise InputError(f"{where}, {key}: the network has no node {given}. Give a point, or a place by its name.")
        return self._place_at(xy, given)

    def _on_stretch(self, place: Place, stretch: Stretch, where: str, key: str) -> Place:
        """Return a place's point. On a named road, that is the junction with a street, or the road's nearest point."""
        if place.lat is not None or not stretch.road:
            return self._point(place, stretch.mode, where, key)
        network = self._study.networks[stretch.mode]
        finder = SegmentFinder(network)
        if not all(finder.knows(road) for road in stretch.road):  # It may be a road that an earlier change adds.
            return self._point(place, None, where, key)
        given = place.name or place.node or ""
        road = _lines_of(network, finder.on_roads(stretch.road, where))
        if finder.knows(given) and folded(given) not in self._own_places:
            junction_xy = _junction(road, _lines_of(network, finder.on_roads([given], where)))
            if junction_xy is not None:
                return self._place_at(junction_xy, given)
        xy = finder.to_metres([self._point(place, None, where, key)], where)[0]
        to_road = shapely.shortest_line(road, shapely.Point(xy))
        roads = ", ".join(stretch.road)
        if to_road.length > _FURTHEST_FROM_ROAD_M:
            raise OffNetworkError(
                f'{where}, {key}: "{given}" lies {to_road.length / 1000:.0f} km from {roads}. Name a place beside it.'
            )
        if to_road.length > network.parameters.routing.snapping.within_m:
            self.notices.append(PLACE_TAKEN_TO_ROAD(place=given, road=roads, distance_m=to_road.length))
        return self._place_at(np.array(to_road.coords[0]), given)

    def _place_at(self, xy: Array, name: str) -> Place:
        lon, lat = self._study.map.projection.to_degrees(xy[None])[0].tolist()
        return Place(lat=lat, lon=lon, name=name)


def _lines_of(network: NetworkData, is_chosen: Array) -> shapely.Geometry:
    return shapely.multilinestrings(network.lines(np.flatnonzero(is_chosen)))


def _junction(road: shapely.Geometry, street: shapely.Geometry) -> Array | None:
    """Return the point of a road at which a street meets it, or None unless it does so in just one place."""
    pieces = shapely.get_parts(street)
    meeting = pieces[shapely.dwithin(pieces, road, _MEETS_WITHIN_M)]
    if not len(meeting):
        return None
    gaps = shapely.shortest_line(road, meeting)
    xy = shapely.get_coordinates(gaps)[::2]
    if np.ptp(xy, axis=0).max() > _SAME_JUNCTION_M:
        return None
    return np.asarray(xy[shapely.length(gaps).argmin()])
