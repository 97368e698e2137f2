"""This module says in which town a point lies, so that answers can name their places."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from routerisk.compute.arrays import Array, group_indices
from routerisk.exposure.gazetteer import Gazetteer
from routerisk.exposure.towns import Towns
from routerisk.io.osm_names import NO_TEXT, TOWN
from routerisk.io.spelling import plain_words

_BESIDE_ADDRESS_M = 250
_NEAR_ADDRESS_M = 2000
_ADDRESS_CELL_M = 50  # One address in each such square is enough.
_MOST_ADDRESSES = 1_000_000
_FEW_ADDRESSES = 100_000  # More are indexed a square at a time, unless a question spans very many squares.
_SQUARE_M = 10_000
_MOST_SQUARES = 40
_LEAST_ADDRESSES_OF_UNMAPPED_TOWN = 50  # Fewer are taken for another spelling, where the map has towns of its own.
# A settlement gives its name to the land this far from its point. A lesser kind serves only where no other does.
_CHIEF_REACH_M = {"city": 12_000, "town": 6000, "village": 4000}
_LESSER_REACH_M = {"borough": 4000, "suburb": 3000, "quarter": 1500, "hamlet": 1500}


class _NamedPoints(NamedTuple):
    """These points each give a town's name to the land within `reach_m`."""

    tree: shapely.STRtree
    names: Array
    reach_m: float


class TownFinder:
    """A finder takes a point's town from the addresses beside it, and else from the nearest mapped settlement.

    A map seldom holds the outlines of its towns, so a point near a boundary may get the neighbour's name.
    """

    def __init__(self, towns: Towns | None = None, gazetteer: Gazetteer | None = None) -> None:
        self._towns = towns or Towns([], np.empty((0, 2)), [], [])
        self._gazetteer = gazetteer
        self._addresses_by_square: dict[tuple[int, ...] | None, _NamedPoints] = {}

    def at(self, xy: Array) -> str:
        """Return the town at a point in metres, or an empty text if the map names none near it."""
        return self.at_each(np.reshape(xy, (1, 2)))[0]

    def at_each(self, xy: Array) -> list[str]:
        """Return the town at each of some points, given as [point, xy] in metres."""
        xy = np.reshape(xy, (-1, 2))
        names = np.full(len(xy), "", object)
        squares = list(group_indices((xy // _SQUARE_M).astype(np.int64)))
        if self._gazetteer is None or len(self._gazetteer.xy) <= _FEW_ADDRESSES or len(squares) > _MOST_SQUARES:
            return list(self._names_at(xy, self._addresses_near(None)))
        for square, members in squares:
            names[members] = self._names_at(xy[members], self._addresses_near(tuple(square.tolist())))
        return list(names)

    def _names_at(self, xy: Array, addresses: _NamedPoints) -> Array:
        """Ask groups of sources in turn, the most trusted first. Within a group, the nearest point gives the name."""
        points = shapely.points(xy)
        names = np.full(len(points), "", object)
        chief, lesser = self._settlements_by_trust
        for sources in ([addresses], chief, [addresses._replace(reach_m=_NEAR_ADDRESS_M)], lesser):
            unnamed = np.flatnonzero(names == "")
            if not len(unnamed):
                break
            nearest_m = np.full(len(unnamed), np.inf)
            for source in sources:
                (point, found), distance_m = source.tree.query_nearest(
                    points[unnamed], max_distance=source.reach_m, return_distance=True, all_matches=False
                )
                is_nearer = distance_m < nearest_m[point]
                names[unnamed[point[is_nearer]]] = source.names[found[is_nearer]]
                nearest_m[point[is_nearer]] = distance_m[is_nearer]
        return names

    def towns_of_addresses(self) -> tuple[list[str], Array]:
        """Return the towns that addresses name, and the middle of each one's addresses as [town, xy]."""
        addresses = self._addresses_near(None)
        xy = shapely.get_coordinates(addresses.tree.geometries)
        names = sorted(set(addresses.names))
        middles = [np.median(xy[addresses.names == name], axis=0) for name in names]
        return names, np.reshape(middles, (-1, 2))

    @cached_property
    def _settlements_by_trust(self) -> tuple[list[_NamedPoints], list[_NamedPoints]]:
        return (
            [self._settlements(kind, reach_m) for kind, reach_m in _CHIEF_REACH_M.items()],
            [self._settlements(kind, reach_m) for kind, reach_m in _LESSER_REACH_M.items()],
        )

    def _settlements(self, kind: str, reach_m: float) -> _NamedPoints:
        chosen = np.flatnonzero([own == kind for own in self._towns.kind])
        names = np.array(self._towns.name, object)[chosen]
        return _NamedPoints(shapely.STRtree(shapely.points(self._towns.xy[chosen])), names, reach_m)

    def _addresses_near(self, square: tuple[int, ...] | None) -> _NamedPoints:
        """Return the addresses that can name a point in one square of the map, or anywhere."""
        if square not in self._addresses_by_square:
            self._addresses_by_square[square] = self._index_addresses(square)
        return self._addresses_by_square[square]

    @cached_property
    def _sample(self) -> tuple[Array, Array, dict[int, str]]:
        """These are the town's text and the point of each of a sample of credible addresses, and each text's town."""
        gazetteer = self._gazetteer
        if gazetteer is None:
            return np.empty(0, int), np.empty((0, 2)), {}
        rows = np.flatnonzero(gazetteer.entries[:, TOWN] != NO_TEXT)
        rows = rows[:: len(rows) // _MOST_ADDRESSES + 1]
        text_of_row = gazetteer.entries[rows, TOWN]
        counts = np.bincount(text_of_row)
        used = np.flatnonzero(counts)
        addresses_by_text = dict(zip(used.tolist(), counts[used].tolist(), strict=True))
        name_of_text = self._credible_towns(gazetteer.texts(), addresses_by_text)
        is_credible = np.isin(text_of_row, list(name_of_text))
        return text_of_row[is_credible], gazetteer.xy.take(rows[is_credible], axis=0), name_of_text

    def _index_addresses(self, square: tuple[int, ...] | None) -> _NamedPoints:
        texts, xy, name_of_text = self._sample
        if square is not None:
            margin_m = _NEAR_ADDRESS_M + _ADDRESS_CELL_M
            for axis, number in enumerate(square):
                from_m = number * _SQUARE_M - margin_m
                near = np.flatnonzero((xy[:, axis] >= from_m) & (xy[:, axis] < from_m + _SQUARE_M + 2 * margin_m))
                texts = texts[near]
                xy = xy[near]
        cells = (xy // _ADDRESS_CELL_M).astype(np.int64)
        _, first_in_cell = np.unique((cells[:, 0] << 32) + cells[:, 1], return_index=True)
        names = np.array([name_of_text[text] for text in texts[first_in_cell].tolist()], object)
        return _NamedPoints(shapely.STRtree(shapely.points(xy[first_in_cell])), names, _BESIDE_ADDRESS_M)

    def _credible_towns(self, texts: list[str], addresses_by_text: dict[int, int]) -> dict[int, str]:
        """Return the town that each text stands for. A text that is neither a mapped town nor common is left out."""
        towns = self._towns
        mapped = {_key(name): name for name in towns.name}
        for name, others in zip(towns.name, towns.other_names, strict=True):
            for other in others:
                mapped.setdefault(_key(other), name)
        name_of_text = {}
        for text, count in addresses_by_text.items():
            key = _key(texts[text])
            if key in mapped:
                name_of_text[text] = mapped[key]
            elif count >= _LEAST_ADDRESSES_OF_UNMAPPED_TOWN or not mapped:
                name_of_text[text] = texts[text]
        return name_of_text


NO_TOWNS = TownFinder()
"""This finder serves a study that knows no towns."""


def with_town(name: str, town: str | None) -> str:
    """Return a place's name with its town, as in "Flevoweg, Kampen". A name that ends with the town is kept."""
    if not town or name == town or name.endswith(f", {town}"):
        return name
    return f"{name}, {town}"


def _key(name: str) -> str:
    return " ".join(plain_words(name))
