"""This module finds the segments that a change names."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.errors import InputError, OffNetworkError, did_you_mean
from routerisk.network.graph.links import NOUNS
from routerisk.network.importers.road_matching import road_key
from routerisk.schemas.changes import Stretch
from routerisk.schemas.requests import Place
from routerisk.storage.data import NetworkData


class SegmentFinder:
    """This finds a network's segments by road, by place or by id. Each method's errors start with its `where`."""

    def __init__(self, network: NetworkData) -> None:
        self._network = network
        self._noun = NOUNS[network.mode]

    @cached_property
    def _labels_by_key(self) -> dict[str, list[int]]:
        """This gives the labels that have each ref or name."""
        labels_by_key = defaultdict(list)
        for label, (name, ref) in enumerate(self._network.links.labels):
            for text in {name, ref, *ref.split(";")} - {""}:
                labels_by_key[road_key(text)].append(label)
        labels_by_key.pop("", None)
        return labels_by_key

    def _is_way_of(self, road: str) -> Array:
        """Return whether each way has an id, a ref or a name, or is shown in answers so, with a ref in brackets."""
        links = self._network.links
        key = road_key(road)
        way_id = re.fullmatch(rf"{re.escape(links.source_kind)}/(-?[0-9]{{1,18}})", key)
        if way_id and (links.way_id == int(way_id[1])).any():
            return np.asarray(links.way_id == int(way_id[1]))
        labels = self._labels_by_key.get(key)
        if labels is None:
            shown = (f"{name} ({ref})" if name and ref else "" for name, ref in links.labels)
            labels = [label for label, text in enumerate(shown) if text and road_key(text) == key]
        return np.isin(links.way_label, labels)

    def knows(self, road: str) -> bool:
        """Return whether the network has a road of some ref, name or id."""
        return bool(self._is_way_of(road).any())

    def on_roads(self, roads: Sequence[str], where: str) -> Array:
        """Return whether each segment lies on one of some roads, each given by its ref, name or id."""
        links = self._network.links
        way_is_named = np.zeros(len(links.way_id), bool)
        for road in roads:
            is_way = self._is_way_of(road)
            if not is_way.any():
                raise self._unknown_road(road, where)
            way_is_named |= is_way
        return np.asarray(way_is_named[links.way[self._network.segments.link]])

    def _unknown_road(self, road: str, where: str) -> InputError:
        links = self._network.links
        known = set()
        for name, refs in links.labels:
            known.update([name, *refs.split(";")])
        cure = did_you_mean(road, known) or f" Give a ref, a name, or an id such as {links.source_id(0)}."
        return InputError(f'{where}: "{road}" matches no {self._noun} in the network.{cure}')

    def on_stretch(self, stretch: Stretch, where: str) -> Array:
        """Return whether each segment lies on a stretch."""
        segment_count = len(self._network.segments)
        if not stretch.names_a_place:
            raise InputError(f'{where}: it names no {self._noun}. Give road = "a ref or a name", at, or segments.')
        if stretch.segments:
            return self._with_ids(stretch.segments, where)
        is_on_road = np.ones(segment_count, bool)
        if stretch.road:
            is_on_road = self.on_roads(stretch.road, where)
        if stretch.at:
            segment, _ = self.nearest(stretch.at, is_on_road, f"{where}, at")
            return np.asarray(np.arange(segment_count) == segment)
        if stretch.between:
            return self._between(stretch.between, is_on_road, where)
        return is_on_road

    def _with_ids(self, segment_ids: Sequence[int], where: str) -> Array:
        first = self._network.first_id
        last = first + len(self._network.segments) - 1
        for segment_id in segment_ids:
            if not first <= segment_id <= last:
                raise InputError(
                    f"{where}: no {self._noun} has a segment {segment_id}. Ids run from {first} to {last}."
                )
        return np.isin(np.arange(first, last + 1), segment_ids)

    def _between(self, ends: tuple[Place, Place], is_on_road: Array, where: str) -> Array:
        """Return whether each segment is on a road, and has its middle in the circle whose diameter joins two ends."""
        _, start_xy = self.nearest(ends[0], is_on_road, f"{where}, between")
        _, end_xy = self.nearest(ends[1], is_on_road, f"{where}, between")
        middle_xy = self._network.segments.middle_xy
        is_in_circle = ((middle_xy - start_xy) * (middle_xy - end_xy)).sum(axis=1) <= 0
        is_between = is_on_road & is_in_circle
        if not is_between.any():
            raise InputError(f"{where}: no whole segment lies between the points. Move them further apart.")
        return np.asarray(is_between)

    def to_metres(self, places: Sequence[Place], where: str) -> Array:
        """Return the coordinates of some places in the study's projection, as [place, x or y]."""
        if not self._network.on_map:
            raise InputError(f"{where}: it needs coordinates. A link table has none: name a link.")
        if any(place.lat is None for place in places):
            raise InputError(f"{where}: it needs coordinates. Give a latitude and a longitude.")
        return self._network.map.projection.to_metres(np.array([[place.lon, place.lat] for place in places]))

    def nearest(self, place: Place, is_candidate: Array, where: str) -> tuple[int, Array]:
        """Return the candidate segment that is nearest to a place, and the place's coordinates in metres."""
        network = self._network
        xy = self.to_metres([place], where)[0]
        within_m = network.parameters.routing.snapping.within_m
        to_middle_m = np.hypot(*(network.segments.middle_xy - xy).T)
        near = np.flatnonzero(is_candidate & (to_middle_m <= within_m + network.segments.length_m))
        if len(near):
            distance_m = shapely.distance(network.lines(near), shapely.Point(xy))
            if distance_m.min() <= within_m:
                return int(near[distance_m.argmin()]), xy
        which = "any" if is_candidate.all() else "that"
        raise OffNetworkError(
            f"{where}: {place} is over {within_m:g} m from {which} {self._noun}. "
            "Give a point beside it, with the latitude first."
        )
