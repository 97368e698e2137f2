"""This module looks up the towns, streets, addresses and businesses that have a name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from routerisk.compute.arrays import Array
from routerisk.exposure.towns import Towns
from routerisk.io.osm_names import BETWEEN_NAMES, NAME, NO_TEXT, NUMBER, OF_STREET, POSTCODE, STREET, TOWN, MappedNames
from routerisk.routing.names.keys import key_of, keys_of
from routerisk.routing.names.streets import Streets
from routerisk.storage.data import StudyData

_SAME_SITE_M = 100  # A business or an address is often mapped both as a point and as an area.
_SAME_TOWN_M = 2500
_ALONG_STREET_M = 150
_OTHER_NAME_REACH_M = 500
_CHIEF_KINDS = ("city", "town", "village")


@dataclass(frozen=True, eq=False)
class Candidate:
    """A candidate is one thing on the map that a name may stand for.

    Attributes:
        kind: What sort of thing it is.
        name: Its name as the map spells it.
        xy: Its point, in metres.
        street: The street of its address, if it has one.
        town: The town of its address, or else the nearest.
        areas: The keys of all the towns and postcodes that it lies in.
        links: A street's links.
    """

    kind: Literal["town", "street", "address", "business"]
    name: str
    xy: Array
    street: str = ""
    town: str = ""
    areas: frozenset[str] = frozenset()
    links: Array = field(default_factory=lambda: np.empty(0, int))


class PlaceIndex:
    """This index holds a study's names by their keys.

    Attributes:
        streets: The roads.
        spellings: By key, each name of a town, a street or a business as the map spells it.
        areas: The keys of the towns and the postcodes.
        postcodes: The keys of the postcodes.
    """

    def __init__(self, study: StudyData, streets: Streets) -> None:
        self.streets = streets
        self._towns = Towns([], np.empty((0, 2)), [], [])
        if study.gazetteer and study.towns:
            self._towns = study.towns
            self._texts = study.gazetteer.texts()
            self._entries = study.gazetteer.entries
            self._xy = study.gazetteer.xy.astype(float)
        else:
            self._take_names_of_places(study)
        self.spellings = dict(streets.names)
        self._names = self._texts_by_key(NAME)
        self._addressed = self._texts_by_key(STREET)
        self.postcodes = self._texts_by_key(POSTCODE)
        self._towns_by_key: dict[str, list[int]] = defaultdict(list)
        self._keys_of_town: list[set[str]] = []
        for town, name in enumerate(self._towns.name):
            self._keys_of_town.append(self._note([name, *self._towns.other_names[town]]))
            for key in self._keys_of_town[town]:
                self._towns_by_key[key].append(town)
        self.areas = {*self._towns_by_key, *self.postcodes, *self._texts_by_key(TOWN)}
        is_chief = np.isin(self._towns.kind, _CHIEF_KINDS)
        self._chief_towns = np.flatnonzero(is_chief | ~is_chief.any())

    def is_street(self, key: str) -> bool:
        """Return whether a key is that of a street, on the network or in an address."""
        return key in self.streets.names or key in self._addressed or len(self._other_names(key)) > 0

    def is_town(self, key: str) -> bool:
        """Return whether a key is that of a mapped town."""
        return key in self._towns_by_key

    def towns(self, key: str) -> list[Candidate]:
        """Return the towns with a name. Each one's `town` is the nearest other, which tells it from its namesakes."""
        candidates = []
        for town in self._towns_by_key.get(key, []):
            xy = self._towns.xy[town]
            others = np.array([other for other in self._chief_towns if key not in self._keys_of_town[other]], int)
            neighbours = self._nearest_towns(xy[None], others).tolist()
            areas = frozenset(key for other in (town, *neighbours) for key in self._keys_of_town[other])
            neighbour = "".join(self._towns.name[other] for other in neighbours)
            candidates.append(Candidate("town", self._towns.name[town], xy, town=neighbour, areas=areas))
        return _distinct(candidates, _SAME_TOWN_M)

    def businesses(self, key: str) -> list[Candidate]:
        """Return the businesses and other named sites with a name."""
        rows = self._rows(NAME, self._names.get(key, []))
        rows = rows[self._entries[rows, NUMBER] != OF_STREET]
        names = [self._texts[text].split(BETWEEN_NAMES)[0] for text in self._entries[rows, NAME]]
        return _distinct([self._site("business", name, row) for name, row in zip(names, rows, strict=True)])

    def addresses(self, key: str, number_key: str) -> list[Candidate]:
        """Return the addresses with a house number, in the streets or the postcode with a key."""
        candidates = []
        for row, number in self._numbers(key):
            if key_of(number) == number_key:
                street = self._texts[self._entries[row, STREET]]
                candidates.append(self._site("address", f"{street} {number}".strip(), row))
        return _distinct(candidates)

    def middle_addresses(self, key: str) -> list[Candidate]:
        """Return the most central address of a street or a postcode, for each town that has any."""
        rows = np.union1d(
            self._rows(STREET, self._addressed.get(key, [])), self._rows(POSTCODE, self.postcodes.get(key, []))
        )
        rows = rows[self._entries[rows, NUMBER] != OF_STREET]
        by_town = {}
        for town in np.unique(self._entries[rows, TOWN]):
            own = rows[self._entries[rows, TOWN] == town]
            middle = own[np.hypot(*(self._xy[own] - self._xy[own].mean(axis=0)).T).argmin()]
            address = self._site("address", self.spellings[key], middle)
            by_town[address.town] = address
        return list(by_town.values())

    def house_numbers(self, key: str, areas: Iterable[str]) -> list[str]:
        """Return the house numbers that are mapped in a street or a postcode, within some towns or postcodes."""
        wanted = set(areas)
        numbers = [number for row, number in self._numbers(key) if wanted <= self._site("address", "", row).areas]
        return list(dict.fromkeys(numbers))

    def streets_called(self, key: str, areas: Iterable[str]) -> list[Candidate]:
        """Return the streets with a name or a number. The pieces that lie in one town are one street.

        If any part lies within all of some towns and postcodes, only that is returned.
        """
        links = self.streets.called(key)
        rows = self._other_names(key)
        for text in np.unique(self._entries[rows, STREET]).tolist():
            xy = self._xy[rows[self._entries[rows, STREET] == text]]
            namesakes = self.streets.called(key_of(self._texts[text]))
            links = np.union1d(links, self.streets.near(namesakes, xy, _OTHER_NAME_REACH_M))
        if not len(links):
            return []
        wanted = set(areas)
        if wanted:
            is_within = [wanted <= own for own in self._areas_of_links(key, links)[1]]
            if any(is_within):
                return [self._street(key, links[is_within])]
        by_town: dict[str, list[Array]] = defaultdict(list)
        for number, piece in enumerate(self.streets.pieces(links)):
            by_town[self._street(key, piece).town or self._unknown_town(piece, by_town, number)].append(piece)
        return [self._street(key, np.concatenate(pieces)) for pieces in by_town.values()]

    def _unknown_town(self, piece: Array, by_town: dict[str, list[Array]], number: int) -> str:
        """Return the group of a piece on a map with no towns: that of an earlier piece nearby, or else its own."""
        xy = self.streets.middles(piece)
        for group, pieces in by_town.items():
            if len(self.streets.near(np.concatenate(pieces), xy, _SAME_TOWN_M / 2)):
                return group
        return str(number)

    def _street(self, key: str, links: Array) -> Candidate:
        xy = self.streets.centre(links)
        towns, areas = self._areas_of_links(key, links)
        central = int(np.hypot(*(self.streets.middles(links) - xy).T).argmin())
        all_areas = frozenset().union(*areas)
        return Candidate("street", self.spellings[key], xy, town=towns[central], areas=all_areas, links=links)

    def _areas_of_links(self, key: str, links: Array) -> tuple[list[str], list[frozenset[str]]]:
        """Return each link's town and areas. The street's nearest address tells them, or else the nearest town."""
        middles = self.streets.middles(links)
        rows = self._rows(STREET, self._addressed.get(key, []))
        rows = rows[self._entries[rows, TOWN] != NO_TEXT]
        distance_m, nearest = KDTree(self._xy[rows]).query(middles)
        is_addressed = distance_m <= _ALONG_STREET_M + self.streets.links.length_m[links] / 2
        towns = []
        areas = []
        for position, xy in enumerate(middles):
            row = rows[nearest[position]] if is_addressed[position] else None
            town, own = self._whereabouts(xy, row)
            towns.append(town)
            areas.append(own)
        return towns, areas

    def _site(self, kind: Literal["address", "business"], name: str, row: int) -> Candidate:
        town, areas = self._whereabouts(self._xy[row], row)
        return Candidate(kind, name, self._xy[row], self._texts[self._entries[row, STREET]], town, areas)

    def _whereabouts(self, xy: Array, row: int | None) -> tuple[str, frozenset[str]]:
        """Return the town at a point, and its areas. The town in an entry's address counts before the nearest."""
        town = ""
        areas: set[str] = set()
        if row is not None:
            town = self._texts[self._entries[row, TOWN]]
            areas = keys_of(town) | keys_of(self._texts[self._entries[row, POSTCODE]])
            for named in self._towns_by_key.get(key_of(town), []):
                areas |= self._keys_of_town[named]
        for nearest in self._nearest_towns(xy[None], np.arange(len(self._towns.name))).tolist():
            if not town or self._towns.kind[nearest] not in _CHIEF_KINDS:
                areas |= self._keys_of_town[nearest]
        if not town:
            for chief in self._nearest_towns(xy[None], self._chief_towns).tolist():
                town = self._towns.name[chief]
                areas |= self._keys_of_town[chief]
        return town, frozenset(areas)

    def _nearest_towns(self, xy: Array, towns: Array) -> Array:
        """Return the nearest of some towns to a point, in an array that is empty if there are none."""
        return np.asarray(towns[np.argsort(np.hypot(*(self._towns.xy[towns] - xy).T))[:1]])

    def _numbers(self, key: str) -> Iterator[tuple[int, str]]:
        """Yield the row and the text of each house number in a street, by any of its names, or in a postcode."""
        keys = {key, *(key_of(self._texts[text]) for text in self._entries[self._other_names(key), STREET])}
        streets = [text for one in keys for text in self._addressed.get(one, [])]
        rows = np.union1d(self._rows(STREET, streets), self._rows(POSTCODE, self.postcodes.get(key, [])))
        for row in rows[self._entries[rows, NUMBER] > OF_STREET].tolist():
            for number in re.split("[;,]", self._texts[self._entries[row, NUMBER]]):
                yield row, number.strip()

    def _other_names(self, key: str) -> Array:
        """Return the rows that give a key as another name of a street."""
        rows = self._rows(NAME, self._names.get(key, []))
        return np.asarray(rows[self._entries[rows, NUMBER] == OF_STREET])

    def _rows(self, column: int, texts: list[int]) -> Array:
        if not texts:
            return np.empty(0, int)
        return np.flatnonzero(np.isin(self._entries[:, column], texts))

    def _texts_by_key(self, column: int) -> dict[str, list[int]]:
        by_key = defaultdict(list)
        for text in np.unique(self._entries[:, column]).tolist():
            for key in self._note(self._texts[text].split(BETWEEN_NAMES)):
                by_key[key].append(text)
        return dict(by_key)

    def _note(self, names: list[str]) -> set[str]:
        """Keep the spellings of some names, and return their keys."""
        keys = set()
        for name in names:
            for key in keys_of(name):
                self.spellings.setdefault(key, name)
                keys.add(key)
        return keys

    def _take_names_of_places(self, study: StudyData) -> None:
        """Make entries of the vulnerable places and the depots, which are all that a study with no gazetteer names."""
        sources = [source for source in (study.map.places, study.depots) if source is not None]
        none = MappedNames()
        self._texts = [*none.texts, *(name for source in sources for name in source.name)]
        self._xy = np.vstack([source.xy for source in sources])
        self._entries = np.zeros((len(self._xy), none.entries.shape[1]), int)
        self._entries[:, NAME] = np.arange(len(none.texts), len(self._texts))


def _distinct(candidates: list[Candidate], apart_m: float = _SAME_SITE_M) -> list[Candidate]:
    """Return the candidates, without those that lie close to an earlier one. One with an address comes first."""
    kept: list[Candidate] = []
    kept_xy = np.empty((0, 2))
    for candidate in sorted(candidates, key=lambda one: not one.street):
        if (np.hypot(*(kept_xy - candidate.xy).T) > apart_m).all():
            kept.append(candidate)
            kept_xy = np.vstack([kept_xy, candidate.xy])
    return kept
