"""The layer of bans shows where the map's rules for vehicles and their loads stand in the default vehicle's way."""

from collections.abc import Iterable

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.network.graph.rulebook import RuleBook
from routerisk.regulations.cargo import resolve_load
from routerisk.regulations.rules import CLOSED, OPEN
from routerisk.regulations.signs import sign_in_words
from routerisk.routing.vehicles import vehicle_of
from routerisk.schemas.requests import LoadItem, Vehicle
from routerisk.storage.data import NetworkData
from routerisk.tiles.tile import Features


class Bans:
    """These are the rules of one network that close a line or a point, or make it local only, for one cargo or for any.

    Rules for all traffic, such as one-way streets, are left out.
    """

    def __init__(self, network: NetworkData, rulebook: RuleBook, cargo: str | None) -> None:
        self._links = network.links
        cargoes = [cargo] if cargo else network.risk.cargoes
        self._status, tags = _bans_by_rules(network, rulebook, cargoes)
        self._rule = np.array(["; ".join(sorted(banning)) for banning in tags], object)
        signs = [{sign_in_words(tag, "some goods") for tag in banning} for banning in tags]
        self._sign = np.array(["; ".join(sorted(words)) for words in signs], object)

    def along(self, chosen: Array) -> list[Features]:
        """Return those of some links that have a ban, and those of their ends that have one."""
        links = self._links
        link_rules = links.way_rules[links.way[chosen]]
        is_banned = self._status[link_rules] > 0
        nodes, first_end = np.unique(np.append(links.tail[chosen], links.head[chosen]), return_index=True)
        vertex = np.append(links.first_vertex[chosen], links.first_vertex[chosen + 1] - 1)[first_end]
        node_rules = links.node_rules[nodes]
        is_barred = self._status[node_rules] > 0
        return [
            self._features(links.whole_lines(chosen[is_banned]), link_rules[is_banned]),
            self._features(shapely.points(links.vertex_xy[vertex[is_barred]]), node_rules[is_barred]),
        ]

    def _features(self, shapes: Array, rules: Array) -> Features:
        effect = np.where(self._status[rules] == CLOSED, "closed", "local only")
        return Features(shapes, {"effect": effect, "rule": self._rule[rules], "sign": self._sign[rules]})


def _bans_by_rules(network: NetworkData, rulebook: RuleBook, cargoes: Iterable[str]) -> tuple[Array, list[set[str]]]:
    """Return, for each entry of `Links.rule_tags`, the strictest status of any cargo and the tags that ban one."""
    parameters = network.parameters
    tags: list[set[str]] = [set() for _ in network.links.rule_tags]
    status = np.zeros(len(tags), int)
    for cargo in cargoes:
        load = resolve_load([LoadItem(cargo=cargo)], parameters, network.mode == "road")
        vehicle, _ = vehicle_of(network.mode, Vehicle(), load.goods, parameters.routing, network.locale)
        access = rulebook.ruling(vehicle)
        for rule_set in np.flatnonzero(access.is_notable).tolist():
            index = rule_set // 2  # Each entry has a rule set for each direction.
            for finding in access.findings(rule_set):
                if finding.status != OPEN and not finding.for_all_traffic:
                    tags[index].add(finding.tag)
                    status[index] = max(status[index], finding.status)
    return status, tags
