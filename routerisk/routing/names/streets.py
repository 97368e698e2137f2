"""This module groups a network's roads into streets, and picks the points on them that stand for named places."""

from collections import defaultdict
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from routerisk.compute.arrays import Array
from routerisk.network.graph.links import Links
from routerisk.routing.names.keys import key_of, keys_of
from routerisk.routing.search.snapping import Snapper

_GAP_M = 150  # A square or a roundabout may interrupt a street for this far.
_TOWN_REACH_M = 2000
_FURTHER_TO_OWN_STREET_M = 100
_OFF_JUNCTION_M = 3  # A point on a junction would belong to the other roads there as well.
_LIMITING_KEYS = (
    *("access", "vehicle", "motor_vehicle", "motorcar", "hgv", "goods", "hazmat"),
    *("maxweight", "maxheight", "maxwidth", "maxlength", "maxaxleload"),
)
_CLASSES_BY_RANK = ("tertiary", "secondary", "primary", "trunk", "motorway")
_LEAST_MAIN_SHARE = 0.1  # A stub at a junction does not make a street a main road.
_NO_LIMIT = ("yes", "designated", "default", "none")


class Streets:
    """These are the roads of one network, by their names and numbers.

    Attributes:
        links: The network's links.
        names: By key, the name or the road number as the map spells it.
    """

    def __init__(self, snapper: Snapper) -> None:
        self._snapper = snapper
        self.links: Links = snapper.links
        self.names: dict[str, str] = {}
        self._label_of_link = self.links.way_label[self.links.way]
        self._labels: dict[str, list[int]] = defaultdict(list)
        for label, (name, refs) in enumerate(self.links.labels):
            for text in {name, *refs.split(";"), f"{name} ({refs})" if name and refs else ""}:
                for key in keys_of(text):
                    self._labels[key].append(label)
                    self.names.setdefault(key, text)

    def called(self, key: str) -> Array:
        """Return the links whose name or number has this key."""
        if key not in self._labels:
            return np.empty(0, int)
        return np.flatnonzero(np.isin(self._label_of_link, self._labels[key]))

    def near(self, links: Array, xy: Array, within_m: float) -> Array:
        """Return those of some links that pass within a distance of any of some points."""
        return np.asarray(links[shapely.dwithin(self.links.lines[links], shapely.multipoints(xy), within_m)])

    def pieces(self, links: Array) -> list[Array]:
        """Return some links in groups that hang together, or that share a road number."""
        lines = self.links.lines[links]
        pairs = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=_GAP_M)
        first_with_ref: dict[str, int] = {}
        by_ref = []
        for position, label in enumerate(self._label_of_link[links].tolist()):
            for ref in filter(None, self.links.labels[label][1].split(";")):
                by_ref.append((position, first_with_ref.setdefault(key_of(ref), position)))
        pairs = np.hstack([pairs, np.array(by_ref, int).reshape(-1, 2).T])
        joined = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(links), len(links)))
        count, piece = connected_components(joined, directed=False)
        return [links[piece == number] for number in range(count)]

    def middles(self, links: Array) -> Array:
        """Return the middle of each of some links, as [link, xy]."""
        return self.links.position(links, self.links.length_m[links] / 2)[0]

    def centre(self, links: Array) -> Array:
        """Return the middle of a street's most central link. Main roads that a lorry can stop on come first."""
        whole = links
        for is_better in (~self._snapper.no_stopping, self._is_unlimited, self._is_public):
            if is_better[links].any():
                links = links[is_better[links]]
        return self.most_central(self.main_part(links), whole)

    def most_central(self, links: Array, whole: Array | None = None) -> Array:
        """Return the middle of that one of some links which is nearest to the centre of a `whole`, or to their own."""
        if whole is None:
            whole = links
        centre_xy = np.average(self.middles(whole), axis=0, weights=self.links.length_m[whole] + 1)
        middles = self.middles(links)
        return np.asarray(middles[np.hypot(*(middles - centre_xy).T).argmin()])

    def main_part(self, links: Array) -> Array:
        """Return those of a street's links that are of its highest class, and not its service roads or side arms."""
        ranks = self.rank_of_link[links]
        length_m = self.links.length_m[links]
        for rank in np.unique(ranks)[::-1]:
            if length_m[ranks >= rank].sum() >= _LEAST_MAIN_SHARE * length_m.sum():
                return np.asarray(links[ranks >= rank])
        return links

    @cached_property
    def rank_of_link(self) -> Array:
        """Each link's rank, from 0 for a lesser street to 5 for a motorway."""
        ranks = np.zeros(len(self._label_of_link), np.int8)
        for rank, kind in enumerate(_CLASSES_BY_RANK, 1):
            ranks[self.links.is_kind(kind)] = rank
        return ranks

    def ranks(self) -> dict[str, int]:
        """Return, by key, the highest rank of the links with that name or number."""
        by_label = np.zeros(len(self.links.labels), np.int8)
        np.maximum.at(by_label, self._label_of_link, self.rank_of_link)
        return {key: int(by_label[labels].max()) for key, labels in self._labels.items()}

    def on_street(self, xy: Array, name: str) -> Array | None:
        """Return the nearest point of a named street that a lorry can stop on, or None if other roads are much nearer.

        That is so where the street goes on as a footway, which the network lacks.
        """
        _, nearest_m = self._snapper.tree.query_nearest(shapely.Point(xy), return_distance=True)
        within_m = min(nearest_m[0] + _FURTHER_TO_OWN_STREET_M, self._snapper.within_m)
        links = self.near(self.called(key_of(name)), xy[None], within_m)
        return self._nearest_point(links[~self._snapper.no_stopping[links]], xy)

    def on_main_road(self, xy: Array) -> Array:
        """Return the nearest point of a main road with no mapped limit; failing that, of the best lesser line."""
        links = self._snapper.tree.query(shapely.Point(xy), predicate="dwithin", distance=_TOWN_REACH_M)
        is_main = self.links.is_kind("trunk", "primary", "secondary", "tertiary")
        is_plain = ~self.links.way_is_roundabout[self.links.way]
        for is_better in (~self._snapper.no_stopping, self._is_unlimited, self._is_public, is_main, is_plain):
            if is_better[links].any():
                links = links[is_better[links]]
        point = self._nearest_point(links, xy)
        if point is None:
            return xy
        return point

    def name_at(self, xy: Array) -> str:
        """Return what answers call the line that is nearest to a point."""
        return self.links.name(int(self._snapper.tree.nearest(shapely.Point(xy))))

    def names_near(self, xy: Array, within_m: float) -> list[str]:
        """Return the names and numbers of the roads near a point, the nearest first."""
        point = shapely.Point(xy)
        links = self._snapper.tree.query(point, predicate="dwithin", distance=within_m)
        links = links[np.argsort(shapely.distance(self.links.lines[links], point))]
        return [text for label in self._label_of_link[links].tolist() for text in self.links.labels[label] if text]

    def _nearest_point(self, links: Array, xy: Array) -> Array | None:
        if not len(links):
            return None
        lines = self.links.lines[links]
        point = shapely.Point(xy)
        line = lines[shapely.distance(lines, point).argmin()]
        margin_m = min(_OFF_JUNCTION_M, line.length / 2)
        along_m = np.clip(line.project(point), margin_m, line.length - margin_m)
        return np.array(line.interpolate(along_m).coords[0])

    @cached_property
    def _is_public(self) -> Array:
        return ~self.links.is_kind("service", "living_street")

    @cached_property
    def _is_unlimited(self) -> Array:
        """This says, by link, whether the map gives it no limit on lorries or on dangerous goods."""
        by_rules = [
            all(value in _NO_LIMIT or not key.startswith(_LIMITING_KEYS) for key, value in tags.items())
            for tags in self.links.rule_tags
        ]
        return np.asarray(np.array(by_rules)[self.links.way_rules[self.links.way]])
