"""This module names trips by their ends, where the user has given them no name in words."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routerisk.analysis.decisions.demand import Demand
from routerisk.analysis.decisions.street_names import places_at, told_apart
from routerisk.compute.arrays import Array
from routerisk.schemas.requests import Place
from routerisk.storage.data import NetworkData

_WORD = re.compile(r"[^\W\d_]{3}|[^\W\x00-\x7f]")


def point_of(network: NetworkData, place: Place) -> Array | None:
    """Return a point or a node in metres, or None if the network has no geometry or no such node."""
    if not network.on_map:
        return None
    if place.lat is not None:
        return np.asarray(network.map.projection.to_metres(np.array([[place.lon, place.lat]]))[0])
    if not re.fullmatch(r"-?[0-9]{1,18}", place.node or ""):
        return None
    nodes = np.flatnonzero(network.links.node_id == int(place.node or 0))
    if not len(nodes):
        return None
    return np.asarray(network.links.node_xy[nodes[0]])


def named_by_their_ends(network: NetworkData, demands: Sequence[Demand]) -> list[Demand]:
    """Return some demands, each with a name that no other has. A mere id, such as "T17", follows the ends."""
    end_names = _end_names(network, [end for demand in demands for end in (demand.request.start, demand.request.end)])
    names = []
    for demand in demands:
        by_ends = f"{end_names[demand.request.start]} to {end_names[demand.request.end]}"
        if not demand.name:
            names.append(by_ends)
        elif _WORD.search(demand.name):
            names.append(demand.name)
        else:
            names.append(f"{by_ends} ({demand.name})")
    uses = Counter(names)
    for index, demand in enumerate(demands):
        if uses[names[index]] > 1:
            names[index] += f", with {demand.cargo}"
    return [replace(demand, name=name) for demand, name in zip(demands, told_apart(names), strict=True)]


def _end_names(network: NetworkData, places: Sequence[Place]) -> dict[Place, str]:
    """Return each place's own name, or else its street and town. A link table's nodes have only their ids."""
    names = {place: str(place) for place in places}
    points = {place: point_of(network, place) for place in names if not place.name}
    on_map = {place: xy for place, xy in points.items() if xy is not None and np.isfinite(xy).all()}
    if on_map:
        names.update(zip(on_map, places_at(network, np.array(list(on_map.values()))), strict=True))
    return names
