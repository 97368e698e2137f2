"""This module adds a what-if's closures and tunnel categories to a network, as tags that the rules then read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routerisk.analysis.whatif.applied import AppliedChange, with_separate_ways, with_values
from routerisk.compute.arrays import Array
from routerisk.errors import Fault, InputError, with_faults
from routerisk.io.osm import Tags
from routerisk.network.importers.user_rules import with_rules
from routerisk.regulations.rules import family_of, given_key
from routerisk.regulations.timetables import is_timetable
from routerisk.schemas.changes import Close, Tunnel
from routerisk.storage.data import NetworkData

_TUNNEL_CATEGORIES = frozenset("ABCDE")
_TUNNEL_KEYS = {f"hazmat:{suffix}" for suffix in (*_TUNNEL_CATEGORIES, "adr_tunnel_cat", "tunnel_cat")}


def close_stretch(network: NetworkData, applied: AppliedChange, change: Close) -> NetworkData:
    """Return the network with a stretch closed, and describe the change in `applied`."""
    network, ways = with_separate_ways(network, applied.segments)
    if change.hours and not is_timetable(change.hours):
        problem = f'"{change.hours}" cannot be read. Write it as Mo-Fr 07:00-09:00.'
        raise with_faults(InputError(f"{applied.where}, hours: {problem}"), [Fault("hours", problem)])
    keys = ["hazmat"]
    if change.cargo:
        keys = [f"hazmat:cargo:{network.risk.cargoes[cargo]}" for cargo in applied.cargo_indices(network)]
    value = "destination" if change.local_access else "no"
    if change.hours:
        keys = [f"{key}:conditional" for key in keys]
        value = f"{value} @ ({change.hours})"
    network = _with_tags(network, ways, {given_key(key, applied.origin): value for key in keys})

    cargoes = applied.describe_cargoes(if_none="all dangerous goods")
    applied.description = f"Close {applied.describe_stretch(network)} to {cargoes}"
    if change.hours:
        applied.description += f", {change.hours}"
    if change.local_access:
        applied.description += ", but for local access"
    return network


def set_tunnel_category(network: NetworkData, applied: AppliedChange, change: Tunnel) -> NetworkData:
    """Return the network with a new category for the tunnels on a stretch, and narrow `applied` down to those."""
    applied.segments = applied.segments[_is_in_tunnel(network, applied.segments)]
    if not len(applied.segments):
        raise InputError(f"{applied.where}: the map has no tunnel there. Choose one, or close the road instead.")
    network, ways = with_separate_ways(network, applied.segments)
    network = _without_tunnel_categories(network, ways)
    network = _with_tags(network, ways, {given_key("hazmat:adr_tunnel_cat", applied.origin): change.category})
    applied.description = f"Give {applied.describe_stretch(network)} the tunnel category {change.category}"
    if not network.counts_road_users:
        applied.notes.append("People inside a tunnel are not counted, so a way through it looks safer than it is.")
    return network


def _is_in_tunnel(network: NetworkData, segments: Array) -> Array:
    """Return whether each of some segments is mapped as a tunnel, or has a tunnel category."""
    links = network.links
    has_category = [any(_is_tunnel_category(key, value) for key, value in tags.items()) for tags in links.rule_tags]
    way_is_tunnel = links.way_is_tunnel | np.array(has_category)[links.way_rules]
    return np.asarray(way_is_tunnel[links.way[network.segments.link[segments]]])


def _without_tunnel_categories(network: NetworkData, ways: Array) -> NetworkData:
    links = network.links
    rule_tags = list(links.rule_tags)
    for index in links.way_rules[ways]:
        tags = links.rule_tags[index]
        rule_tags.append({key: value for key, value in tags.items() if not _is_tunnel_category(key, value)})
    way_rules = with_values(links.way_rules, ways, len(links.rule_tags) + np.arange(len(ways)))
    return replace(network, links=replace(links, way_rules=way_rules, rule_tags=rule_tags))


def _is_tunnel_category(key: str, value: str) -> bool:
    family = family_of(key)
    return family in _TUNNEL_KEYS or (family == "hazmat" and value.strip().upper() in _TUNNEL_CATEGORIES)


def _with_tags(network: NetworkData, ways: Array, tags: Tags) -> NetworkData:
    return replace(network, links=with_rules(network.links, dict.fromkeys(ways.tolist(), tags)))


def with_bans_in_force(
    network: NetworkData, bans: Sequence[AppliedChange], active: Sequence[AppliedChange]
) -> NetworkData:
    """Return the network with the active ones of a what-if's bans holding at all hours, and its other bans lifted."""
    rule_tags = [_tags_in_force(tags, bans, active) for tags in network.links.rule_tags]
    return replace(network, links=replace(network.links, rule_tags=rule_tags))


def _tags_in_force(tags: Tags, bans: Sequence[AppliedChange], active: Sequence[AppliedChange]) -> Tags:
    in_force = {}
    for key, value in tags.items():
        ban = next((ban for ban in bans if ban.is_origin_of(key)), None)
        if ban is None:
            in_force[key] = value
        elif ban in active:
            in_force[key.replace(":conditional", "")] = value.partition(" @")[0]
    return in_force
