"""This module lists a network's road tunnels, and finds the one that a user names."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from routerisk.analysis.decisions.trip_names import point_of
from routerisk.analysis.whatif.segment_finder import SegmentFinder
from routerisk.compute.arrays import Array, group_indices
from routerisk.errors import InputError, OffNetworkError
from routerisk.frequency.flows import closed_to_through_traffic
from routerisk.io.spelling import folded
from routerisk.network.graph.rulebook import RuleBook
from routerisk.network.graph.tubes import tubes_of
from routerisk.notices import Notice
from routerisk.notices.tunnels import TUNNEL_NAME_SHARED, TUNNEL_NEAR_PLACE
from routerisk.regulations.cargo import resolve_load
from routerisk.routing.names.finder import PlaceFinder
from routerisk.routing.tunnels import speaks_of_tunnel
from routerisk.schemas.requests import LoadItem, Place
from routerisk.schemas.tunnels import CATEGORIES, Category, ListedTunnel
from routerisk.storage.data import NetworkData

_MOST_NAMED_IN_AN_ERROR = 8
_FURTHEST_FROM_PLACE_M = 3000
_NAME_OF_A_TUBE = re.compile(r"\s*\([^()]*\)$")
_POINT = re.compile(r"\s*-?\d+(\.\d+)?\s*,\s*-?\d+(\.\d+)?\s*")


@dataclass(frozen=True, eq=False)
class RoadTunnel:
    """A tunnel on the network.

    Attributes:
        listed: What an answer shows of it.
        tubes: Its tubes, the longest first.
        segments: The segments in all of them, in rising order.
        names: Every name, road number and way id by which it can be asked for, as they are compared.
        barred_today: The cargoes that its rules keep out at all times.
    """

    listed: ListedTunnel
    tubes: Array
    segments: Array
    names: set[str]
    barred_today: set[str]


def first_barring_category(cargo: str, network: NetworkData) -> Category | None:
    """Return the first category that is closed to a full load of a cargo, or None if all are open to it."""
    letter = resolve_load([LoadItem(cargo=cargo)], network.parameters).goods.barred_from
    return next((category for category in CATEGORIES if category == letter), None)


def road_tunnels(network: NetworkData, rulebook: RuleBook) -> list[RoadTunnel]:
    """Return the tunnels that confine anything, the longest first. Underpasses are left out."""
    links = network.links
    tubes = tubes_of(links)
    if not len(links.tunnel_ways) or not tubes.confinement.any():
        return []
    cargoes = network.risk.cargoes
    is_barred = closed_to_through_traffic(links, rulebook, cargoes, network.parameters)
    barring = {cargo: first_barring_category(cargo, network) for cargo in cargoes}
    inside = np.flatnonzero(tubes.of_link[network.segments.link] >= 0)
    tube_of_inside = tubes.of_link[network.segments.link[inside]]
    tunnels = []
    for _, members in group_indices(tubes.tunnel_numbers(links)[tube_of_inside][:, None]):
        own_tubes = np.unique(tube_of_inside[members])
        if not tubes.confinement[own_tubes].any():
            continue
        own_tubes = own_tubes[np.argsort(-tubes.length_m[own_tubes], kind="stable")]
        segments = np.sort(inside[members])
        longest_tube = np.flatnonzero(tubes.of_link == own_tubes[0])
        barred = {cargo for cargo, by_link in zip(cargoes, is_barred, strict=True) if by_link[longest_tube].any()}
        tunnels.append(_road_tunnel(network, own_tubes, segments, barred, _category_barring(barred, barring)))
    return sorted(tunnels, key=lambda tunnel: -tunnel.listed.length_m)


def _category_barring(barred: set[str], barring: dict[str, Category | None]) -> Category | None:
    for category in CATEGORIES:
        if barred == {cargo for cargo, first in barring.items() if first and first <= category}:
            return category
    return None


def _road_tunnel(
    network: NetworkData, own_tubes: Array, segments: Array, barred: set[str], category: Category | None
) -> RoadTunnel:
    links = network.links
    tubes = tubes_of(links)
    own_links = np.unique(network.segments.link[segments])
    longest_link = int(own_links[links.length_m[own_links].argmax()])
    own_names = [way["name"] for tube in own_tubes for way in tubes.ways[tube] if "name" in way]
    labels = [links.labels[label] for label in np.unique(links.way_label[links.way[own_links]])]
    name = links.name(longest_link)
    road_name = links.labels[links.way_label[links.way[longest_link]]][0]
    if own_names:
        name = own_names[0]
    elif len(own_tubes) > 1 and road_name:
        name = _NAME_OF_A_TUBE.sub("", road_name) or name
    listed = ListedTunnel(
        name=name,
        source_id=links.source_id(longest_link),
        **links.lat_lon(longest_link, links.length_m[longest_link] / 2),
        length_m=round(float(tubes.length_m[own_tubes[0]])),
        tubes=len(own_tubes),
        is_one_way=bool(tubes.is_one_way[own_tubes[0]]),
        category_today=category,
        has_mapped_rule=any(
            speaks_of_tunnel(links.rule_tags[rules]) for rules in links.way_rules[links.way[own_links]]
        ),
    )
    names = {name, *own_names, *map(links.name, own_links), *map(links.source_id, own_links)}
    names.update(str(way_id) for way_id in links.way_id[links.way[own_links]])
    names.update(text for road, refs in labels for text in (road, *refs.split(";")) if text)
    return RoadTunnel(listed, own_tubes, segments, {folded(text) for text in names}, barred)


def find_tunnel(
    text: str, tunnels: list[RoadTunnel], network: NetworkData, places: PlaceFinder
) -> tuple[RoadTunnel, list[Notice]]:
    """Return the tunnel that a text names, or that is nearest to the place that it names.

    Of several with that very name, it is the longest, with a notice.
    """
    if not tunnels:
        shortest_m = network.parameters.tunnels.confinement.open_up_to_m
        raise InputError(f"tunnel: this study has no road tunnel longer than {shortest_m:g} m. Build from another map.")
    if _POINT.fullmatch(text):
        return _nearest(Place.checked(text, "tunnel: "), tunnels, network), []
    key = folded(text)
    named = [tunnel for tunnel in tunnels if key in tunnel.names]
    if not named and not key.rpartition("/")[2].isdigit():
        named = [tunnel for tunnel in tunnels if any(key in name for name in tunnel.names)]
    if not named and places.knows(text):
        return _near_named_place(text, tunnels, network, places)
    if not named:
        raise InputError(f'tunnel: "{text}" is no road tunnel of this study. Give one of: {_in_words(tunnels)}.')
    if len(named) == 1:
        return named[0], []
    return named[0], [TUNNEL_NAME_SHARED(text=text, others=_in_words(named[1:]))]


def _nearest(place: Place, tunnels: list[RoadTunnel], network: NetworkData) -> RoadTunnel:
    is_in_tunnel = np.isin(np.arange(len(network.segments)), np.concatenate([each.segments for each in tunnels]))
    try:
        segment, _ = SegmentFinder(network).nearest(place, is_in_tunnel, "tunnel")
    except OffNetworkError:
        problem = f"tunnel: there is none near {place}. Give the latitude first, or one of: {_in_words(tunnels)}."
        raise OffNetworkError(problem) from None
    return next(tunnel for tunnel in tunnels if segment in tunnel.segments)


def _near_named_place(
    text: str, tunnels: list[RoadTunnel], network: NetworkData, places: PlaceFinder
) -> tuple[RoadTunnel, list[Notice]]:
    located = places.locate(Place(name=text), "tunnel", mode=None)
    xy = point_of(network, located.place)
    distances_m = [np.inf]
    if xy is not None:
        distances_m = [shapely.distance(network.lines(each.segments), shapely.Point(xy)).min() for each in tunnels]
    if min(distances_m) > _FURTHEST_FROM_PLACE_M:
        raise OffNetworkError(f'tunnel: there is none near "{text}". Give one of: {_in_words(tunnels)}.')
    tunnel = tunnels[int(np.argmin(distances_m))]
    return tunnel, [TUNNEL_NEAR_PLACE(text=text, name=tunnel.listed.name, distance_m=min(distances_m))]


def _in_words(tunnels: list[RoadTunnel]) -> str:
    shown = [tunnel.listed for tunnel in tunnels[:_MOST_NAMED_IN_AN_ERROR]]
    text = "; ".join(f"{each.name}, {each.length_m:,.0f} m, {each.source_id}" for each in shown)
    if len(tunnels) > len(shown):
        text += f"; and {len(tunnels) - len(shown)} shorter ones"
    return text
