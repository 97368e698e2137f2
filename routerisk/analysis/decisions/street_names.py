"""This module names points by the street that they are nearest to, and by their town."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from routerisk.compute.arrays import Array
from routerisk.exposure.town_finder import with_town
from routerisk.network.graph.links import SLIP_ROADS
from routerisk.network.graph.segments import spread_points
from routerisk.storage.data import NetworkData, StudyData

_SEARCHED_M = 2000
_OWN_STREET_M = 250  # Within this distance, a street that can have addresses goes before a nearer road that cannot.
_POINT_SPACING_M = 20.0
_TOWN_SQUARE_M = 50.0
_WITHOUT_ADDRESSES = ("motorway", "trunk", *SLIP_ROADS)
_NO_STREET = "land with no named road"


def street_network(study: StudyData) -> NetworkData:
    """Return the roads of a study, or its first network if it has none."""
    return study.networks.get("road") or next(iter(study.networks.values()))


def streets_at(network: NetworkData, xy: Array, *, of_homes: bool = False) -> Array:
    """Return the name of the nearest named road to each of some points.

    With `of_homes`, a street goes before a motorway or a trunk road, which nobody lives on.
    """
    names = np.full(len(xy), _NO_STREET, object)
    if not len(xy):
        return names
    links = network.links
    segments = network.segments
    to_points_m, _ = KDTree(xy).query(segments.middle_xy, distance_upper_bound=_SEARCHED_M, eps=1)
    near = np.flatnonzero(np.isfinite(to_points_m))
    label = links.way_label[links.way[segments.link[near]]]
    is_named = np.array([any(texts) for texts in links.labels])[label]
    searches = [(near[is_named], np.inf)]
    if of_homes:
        has_street_name = np.array([bool(name) for name, _ in links.labels])[label]
        has_addresses = ~links.is_kind(*_WITHOUT_ADDRESSES)[segments.link[near]]
        searches.append((near[has_street_name & has_addresses], _OWN_STREET_M))
    for chosen, within_m in searches:
        if not len(chosen):
            continue
        pieces = (segments.link[chosen], segments.from_m[chosen], segments.length_m[chosen])
        points, _ = spread_points(links, _POINT_SPACING_M, *pieces)
        distance_m, nearest = KDTree(points.xy).query(xy, distance_upper_bound=within_m)
        is_found = np.isfinite(distance_m)
        names[is_found] = np.array(links.names, object)[links.way_name[links.way[points.link[nearest[is_found]]]]]
    return names


def towns_at(network: NetworkData, xy: Array) -> Array:
    """Return the town at each of many points, or an empty text. Points that lie close together share one look-up."""
    if not len(xy):
        return np.empty(0, object)
    _, first, square = np.unique((xy // _TOWN_SQUARE_M) @ [1, 1j], return_index=True, return_inverse=True)
    return np.asarray(np.array(network.town_finder.at_each(xy[first]), object)[square])


def places_at(network: NetworkData, xy: Array) -> list[str]:
    """Return a name such as "Flevoweg, Kampen" for each of some points."""
    streets = streets_at(network, xy)
    return [with_town(street, town) for street, town in zip(streets, towns_at(network, xy), strict=True)]


def told_apart(names: Sequence[str]) -> list[str]:
    """Return some names, with a number added to each that repeats an earlier one."""
    seen = Counter[str]()
    distinct = []
    for name in names:
        seen[name] += 1
        if seen[name] == 1:
            distinct.append(name)
        else:
            distinct.append(f"{name} ({seen[name]})")
    return distinct
