"""This module names a segment as a place: by its line, and by the nearest other street."""

from collections.abc import Collection

import numpy as np

from routerisk.network.graph.links import KINDS, Links
from routerisk.storage.data import NetworkData, StudyData

_NAMELESS_NEAR_M = 1500  # A line with no name of its own takes its bearings from a street as far off as this.
_MOST_NAMELESS_LINKS = 6  # A nameless road is followed over so many links, in search of its name.


def place_name(study: StudyData, network: NetworkData, segment: int, taken: Collection[str] = ()) -> str:
    """Return a segment's name with that of the nearest other street, since a long line can hold several places.

    A name that is `taken` gives way to one with the next street, if that is near enough too.
    """
    links = network.links
    link = int(network.segments.link[segment])
    named_link = _named_link(links, link)
    name = _line_name(links, link, named_link)
    own_name, numbers = links.labels[links.way_label[links.way[named_link]]]
    own_names = {own_name, numbers} - {""}
    within_m: float = _NAMELESS_NEAR_M
    if own_name:
        within_m = study.parameters.routing.hotspots.apart_m

    streets = study.networks.get("road", network)
    middle_xy = streets.segments.middle_xy
    x, y = network.segments.middle_xy[segment]
    near = np.flatnonzero((middle_xy[:, 0] > x - 2 * within_m) & (middle_xy[:, 0] < x + 2 * within_m))
    distance_m = np.hypot(*(middle_xy[near] - [x, y]).T)
    is_near = distance_m < within_m
    near_links = streets.segments.link[near[is_near][np.argsort(distance_m[is_near], kind="stable")]]
    nearest_first = []
    for street in dict.fromkeys(near_links.tolist()):
        label = streets.links.labels[streets.links.way_label[streets.links.way[street]]]
        if any(label) and own_names.isdisjoint(label):
            nearest_first.append(street)
    names = [f"{name}, near {streets.links.name(street)}" for street in nearest_first] or [name]
    return next((one for one in names if one not in taken), names[0])


def _line_name(links: Links, link: int, named_link: int) -> str:
    """Return what a link is called, given the link that it takes its name from, which may be itself."""
    name = links.name(named_link)
    if name.isdecimal():
        name = f"Road {name}"
    way = links.way[link]
    if named_link == link:
        return name
    if links.way_is_roundabout[way]:
        return f"Roundabout on {name}"
    if _is_slip_road(links, link):
        return f"Slip road of {name}"
    if links.way_is_tunnel[way]:
        return f"Tunnel on {name}"
    return f"Continuation of {name}"


def _is_slip_road(links: Links, link: int) -> bool:
    return KINDS[int(links.kind[link])].endswith("_link")


def _named_link(links: Links, link: int) -> int:
    """Return the link that gives a link its name: itself, or else the nearest named one that its road runs on into.

    The road is followed over links of its own kind. A slip road may also take the name of a road of its class.
    """
    if any(links.labels[links.way_label[links.way[link]]]) or links.mode != "road":
        return link
    has_name = np.array([any(label) for label in links.labels])[links.way_label[links.way]]
    kind = KINDS[links.kind[link]]
    own_kind = np.flatnonzero(links.is_kind(kind, kind.removesuffix("_link")))
    ends = np.column_stack([links.tail[own_kind], links.head[own_kind]])
    is_reached = own_kind == link
    for _ in range(_MOST_NAMELESS_LINKS):
        is_reached = np.isin(ends, ends[is_reached]).any(axis=1)
        named = own_kind[is_reached & has_name[own_kind]]
        if len(named):
            return int(named[0])
    return link
