"""This module finds a cargo's ways through a tunnel and round it, as if the tunnel were open today and then closed."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from routerisk.analysis.tunnel_categories.catalogue import RoadTunnel
from routerisk.analysis.whatif.access import CargoAccess
from routerisk.analysis.whatif.applied import AppliedChange, with_values
from routerisk.analysis.whatif.bans import close_stretch
from routerisk.analysis.whatif.diversion import Detour, FlowDiverter, NoDetourError
from routerisk.compute.arrays import Array
from routerisk.io.osm import Tags
from routerisk.network.graph.links import KINDS, Links
from routerisk.network.graph.tubes import tubes_of
from routerisk.notices import Notice
from routerisk.routing.tunnels import DoubtfulTunnels, speaks_of_tunnel
from routerisk.schemas.changes import Close
from routerisk.storage.data import NetworkData

_LEAST_SHARE_OF_A_ROAD = 1e-4  # Even a street that is assumed to carry nothing can lead to a tunnel.
_LEAST_SHARE_DIVERTED = 0.5  # The rest of a tube's flow ends in it or at the map's edge, and is taken to go alike.


@dataclass(frozen=True, eq=False)
class CargoWays:
    """Where one transport of a cargo drives, on average. Each array gives its passages by segment.

    Attributes:
        in_tunnel: Those in the tunnel, if it goes through.
        on_approaches: Those on open roads that it uses only if it goes through.
        on_diversion: Those on roads that it uses only if it goes round.
        detours: The ways round, each with its share of the transports. There are none if the map holds no legal one.
        notices: The notices about other tunnels on those ways.
    """

    in_tunnel: Array
    on_approaches: Array
    on_diversion: Array
    detours: list[Detour]
    notices: list[Notice]

    @property
    def extra_minutes(self) -> float:
        """The mean time that going round adds."""
        return sum(each.amount * (each.after.duration_s - each.before.duration_s) for each in self.detours) / 60


class TunnelWays:
    """This finds the ways of each cargo through one tunnel and round it.

    Attributes:
        opened_approaches: The links in the open whose rules are the tunnel's own, and are lifted with them.
        by_kind_of_road: By segment, the share of a motorway's flow that is assumed on its kind of road.
    """

    def __init__(self, network: NetworkData, tunnel: RoadTunnel) -> None:
        links = network.links
        self._tunnel = tunnel
        self._tube_of_segment = tubes_of(links).of_link[network.segments.link]
        is_own = np.isin(tubes_of(links).of_link, tunnel.tubes)
        self.opened_approaches = _approaches_with_same_rules(links, is_own)
        opened = _without_rules_on_goods(links, np.append(np.flatnonzero(is_own), self.opened_approaches))
        self._network = replace(network, links=opened)
        self._bans = tuple(self._close(tube) for tube in tunnel.tubes)
        self._access = CargoAccess(self._network, self._bans)
        self._tube_of_arc = tubes_of(links).of_link.repeat(2)
        shares = network.parameters.flows.modes["road"].share
        by_kind = np.array([max(shares.get(kind, 0), _LEAST_SHARE_OF_A_ROAD) for kind in KINDS])
        self.by_kind_of_road = by_kind[links.kind[network.segments.link]] * network.segments.flow_share

    def _close(self, tube: int) -> AppliedChange:
        """Add a closure of one tube to the network. It holds only on the routers that are asked for with it."""
        segments = np.flatnonzero(self._tube_of_segment == tube)
        change = Close(segments=segments.tolist())
        ban = AppliedChange(
            change, label="tunnel", where="tunnel", place="tunnel", origin=f"closing tube {tube}.", segments=segments
        )
        self._network = close_stretch(self._network, ban, change)
        return ban

    def transports_through(self, flows: Array) -> float:
        """Return the transports through all the tubes, from flows by segment. Four tubes share one road's flow."""
        own = self._tunnel.segments
        on_whole_road = (flows[own] / self._network.segments.flow_share[own]).max()
        return float(min(self._flow_of_tubes(flows).sum(), on_whole_road))

    def _flow_of_tubes(self, flows: Array) -> Array:
        return np.array([flows[self._tube_of_segment == tube].max() for tube in self._tunnel.tubes])

    def of(self, cargo: int, flows: Array) -> CargoWays:
        """Return a cargo's ways. `flows`, by segment, say only which roads lead its transports to the tunnel."""
        self._access.require_open(self._tunnel.segments[:1], [cargo], active=(), where="tunnel")
        by_tube = self._flow_of_tubes(flows)
        is_in_tunnel = np.isin(self._tube_of_segment, self._tunnel.tubes)
        detours = self._detours(cargo, flows, is_in_tunnel, by_tube / by_tube.sum())
        shift = np.zeros((2, len(flows)))
        notices: list[Notice] = []
        for detour in detours:
            change = np.bincount(detour.after.segments, minlength=len(flows))
            change -= np.bincount(detour.before.segments, minlength=len(flows))
            shift += detour.amount * np.array([change < 0, change > 0])
            notices += DoubtfulTunnels(detour.search, self._access.load(cargo)).notices([detour.after.source])
        return CargoWays(
            in_tunnel=flows * is_in_tunnel / by_tube.sum(),
            on_approaches=shift[0] * ~is_in_tunnel,
            on_diversion=shift[1],
            detours=detours,
            notices=notices,
        )

    def _detours(self, cargo: int, flows: Array, is_in_tunnel: Array, tube_shares: Array) -> list[Detour]:
        """Return the ways round with shares that add up to 1, or none if any tube's traffic has none."""
        detours = []
        for tube, ban, share in zip(self._tunnel.tubes, self._bans, tube_shares, strict=True):
            if not share:
                continue
            # A stream is traced along fastest ways, so a twin that is a little faster must be out of its way.
            diverter = FlowDiverter(
                self._network,
                router_after=self._access.router(self._bans),
                router_before=self._access.router(tuple(other for other in self._bans if other is not ban)),
                vehicle=self._access.vehicle(cargo),
                is_closed=self._tube_of_arc == tube,
            )
            is_in_tube = self._tube_of_segment == tube
            found = _whole_detours(diverter, flows * (is_in_tube | ~is_in_tunnel))
            diverted = sum(detour.amount for detour in found)
            if diverted < _LEAST_SHARE_DIVERTED * flows[is_in_tube].max():
                return []
            detours += [replace(detour, amount=share * detour.amount / diverted) for detour in found]
        return detours


def _whole_detours(diverter: FlowDiverter, flows: Array) -> list[Detour]:
    """Return the detours that lead right round, up to the first stream that has none."""
    found = []
    with suppress(NoDetourError):
        for detour in diverter.detours(flows):
            if not detour.is_cut_short:
                found.append(detour)
    return found


def _rules_on_goods(tags: Tags) -> Tags:
    return {key: value for key, value in tags.items() if speaks_of_tunnel({key: value})}


def _approaches_with_same_rules(links: Links, is_own: Array) -> Array:
    """Return the open links that lead on from a tunnel under its own rules on goods, as signs begin at a junction."""
    rules_of_link = links.way_rules[links.way]
    own_rules = [_rules_on_goods(links.rule_tags[rules]) for rules in np.unique(rules_of_link[is_own])]
    is_alike = np.array([speaks_of_tunnel(tags) and _rules_on_goods(tags) in own_rules for tags in links.rule_tags])
    is_candidate = is_alike[rules_of_link] & (tubes_of(links).confinement_of(np.arange(len(links))) == 0) & ~is_own
    joined = np.flatnonzero(is_candidate | is_own)
    shape = (len(links.node_id), len(links.node_id))
    _, group = connected_components(
        coo_array((np.ones(len(joined)), (links.tail[joined], links.head[joined])), shape), directed=False
    )
    return np.flatnonzero(is_candidate & np.isin(group[links.tail], group[links.tail[is_own]]))


def _without_rules_on_goods(links: Links, chosen: Array) -> Links:
    ways = np.unique(links.way[chosen])
    rule_tags = list(links.rule_tags)
    for rules in links.way_rules[ways]:
        tags = links.rule_tags[rules]
        rule_tags.append({key: value for key, value in tags.items() if key not in _rules_on_goods(tags)})
    way_rules = with_values(links.way_rules, ways, len(links.rule_tags) + np.arange(len(ways)))
    return replace(links, way_rules=way_rules, rule_tags=rule_tags)
