"""This module picks distinct places from ranked segments, so that one long bad stretch does not fill a list.

A *position* counts the segments of some networks laid end to end.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from routerisk.compute.arrays import Array, offsets
from routerisk.network.graph.links import Links
from routerisk.parameters.routing import HotspotSpacing
from routerisk.storage.data import NetworkData

_USUAL_LIST = 10  # A network with fewer stretches than this is small enough to be listed piece by piece.


class WorstPlace(NamedTuple):
    """This is one place on a list.

    Attributes:
        position: Its worst segment.
        stretch_m: The length of its line that is nearly as bad, or None in a list of pieces.
        covered: The positions on its own line that it stands for.
    """

    position: int
    stretch_m: float | None
    covered: Array


def locate(networks: Sequence[NetworkData], position: int) -> tuple[NetworkData, int]:
    """Return the network at a position among the segments of some networks, and the index of the segment there."""
    first_position = offsets(np.array([len(network.segments) for network in networks]))
    index = int(np.searchsorted(first_position, position, "right")) - 1
    return networks[index], int(position - first_position[index])


class PlacePicker:
    """A picker takes the worst segment that is left, and strikes out its surroundings and its stretch.

    Attributes:
        xy: By position, the middle of the segment.
        first_position: By network, the position of its first segment. The count of all segments follows.
    """

    def __init__(self, networks: Sequence[NetworkData], values: Array, spacing: HotspotSpacing) -> None:
        self._networks = networks
        self._values = values
        self._spacing = spacing
        self.xy = np.vstack([network.segments.middle_xy for network in networks])
        self.first_position = offsets(np.array([len(network.segments) for network in networks]))

    def pick(self, worst_first: Array, count: int) -> list[WorstPlace]:
        """Return up to `count` places from some positions. A shorter list is always the start of a longer one."""
        places = self._pick(worst_first, max(count, _USUAL_LIST), joins_stretches=True)
        if len(places) < _USUAL_LIST:
            return self._pick(worst_first, count, joins_stretches=False)
        return places[:count]

    def _pick(self, left: Array, count: int, joins_stretches: bool) -> list[WorstPlace]:
        places: list[WorstPlace] = []
        while len(left) and len(places) < count:
            place = WorstPlace(int(left[0]), None, left[:1])
            if joins_stretches:
                place = self._with_stretch(place.position, left)
            places.append(place)
            is_apart = np.hypot(*(self.xy[left] - self.xy[place.position]).T) >= self._spacing.apart_m
            left = left[is_apart & ~np.isin(left, place.covered)]
        return places

    def _with_stretch(self, position: int, left: Array) -> WorstPlace:
        """Return the place at a position, with the pieces of its line that follow on and are nearly as bad."""
        network, segment = locate(self._networks, position)
        segments = network.segments
        first = position - segment
        on_line = left[(left >= first) & (left < first + len(segments))]
        is_same_line = _same_line(network.links, int(segments.link[segment]))
        on_line = on_line[is_same_line[network.links.way[segments.link[on_line - first]]]]

        points = shapely.points(self.xy[on_line])
        tree = shapely.STRtree(points)
        is_nearly_as_bad = self._values[on_line] >= self._spacing.stretch_share * self._values[position]
        is_covered = on_line == position
        newest = np.flatnonzero(is_covered)
        while len(newest):
            near = np.unique(tree.query(points[newest], predicate="dwithin", distance=self._spacing.apart_m)[1])
            newest = near[~is_covered[near] & is_nearly_as_bad[near]]
            is_covered[near] = True
        stretch = on_line[is_covered & is_nearly_as_bad] - first
        length_m = segments.length_m[stretch] @ segments.flow_share[stretch]
        return WorstPlace(position, float(round(length_m)), on_line[is_covered])


def _same_line(links: Links, link: int) -> Array:
    """Return, by way, whether it shares a name or a number with a link. Nameless ways of one kind count as one."""
    way = links.way[link]
    name, refs = links.labels[links.way_label[way]]
    own = {name, *refs.split(";")} - {""}
    if not own:
        return np.asarray(links.way_name == links.way_name[way])
    shares_a_name = [other in own or not own.isdisjoint(numbers.split(";")) for other, numbers in links.labels]
    return np.asarray(np.array(shares_a_name)[links.way_label])
