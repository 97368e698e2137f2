"""One search finds streets, other lines, addresses, towns, named sites and coordinates."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from routerisk.compute.arrays import Array, group_indices
from routerisk.errors import InputError
from routerisk.io.spelling import plain_words
from routerisk.notices import Notice
from routerisk.notices.exports import MORE_MATCHES
from routerisk.notices.search import (
    COORDINATES_UNREAD,
    NAMES_ALIKE,
    NOT_MAPPED_THERE,
    NUMBER_NOT_MAPPED,
    POINT_OFF_THE_MAP,
    SEARCH_LACKS_ADDRESSES,
)
from routerisk.routing.names.index import Candidate, PlaceIndex
from routerisk.routing.names.keys import is_house_number, key_of_words
from routerisk.routing.names.reading import read_place
from routerisk.schemas.maps import Found, Matches
from routerisk.schemas.requests import Mode
from routerisk.storage.data import StudyData
from routerisk.tiles.found import Hit, found_of, hit_of, typed_point
from routerisk.tiles.spellings import Spelling, Spellings

_MOST_MATCHES = 12
_MOST_NAMES_TRIED = 40
_MOST_TOWNS_TRIED = 3
_MOST_WORDS_OF_TOWN = 3
_MOST_CACHED_NAMES = 512
_BESIDE_THE_MAP_DEG = 0.02
# Lines of one name, in squares of this size that do not touch, are taken to be in different towns.
_TOWN_SQUARE_M = 2000


class NameIndex:
    """The names on a study's map, ready to be searched. A whole name is read as the place of a request is."""

    def __init__(self, study: StudyData, index: PlaceIndex) -> None:
        self._study = study
        self._index = index
        self._spellings = Spellings(study, index)
        self._called = lru_cache(_MOST_CACHED_NAMES)(self._locate)

    def search(self, text: str) -> Matches:
        """Return what a text names, and then what it is a part of. Towns and main roads come before their like."""
        if not plain_words(text):
            return Matches(matches=[], notices=[], assumptions=[])
        unread = []
        try:
            point = typed_point(text)
        except InputError:
            point = None
            unread = [COORDINATES_UNREAD()]
        if point:
            return self._at_point(*point)

        exact, near, notices = self._read_whole(text)
        # A vulnerable place comes before the gazetteer's entry for it, which does not know its kind.
        partial = _distinct(self._holding(text) or self._with_town_or_number(text))
        exact = [next(filter(hit.is_same_as, partial), hit) if hit.kind == "business" else hit for hit in exact]
        if any(hit.kind == "address" for hit in partial):  # The start of a town's name was read as part of the number.
            near = []
            notices = []
        hits = _distinct(chain(exact, near, partial))
        if not hits:
            hits = _distinct(self._hits(self._spellings.like(text)))
            notices = [NAMES_ALIKE()] if hits else unread
        if not hits and not self._study.gazetteer:
            notices.append(SEARCH_LACKS_ADDRESSES())
        if len(hits) > _MOST_MATCHES:
            notices.append(MORE_MATCHES())
        matches = [found_of(hit, self._study, self._index, is_exact=hit in exact) for hit in hits[:_MOST_MATCHES]]
        return Matches(matches=matches, notices=notices, assumptions=[])

    def _at_point(self, lat: float, lon: float) -> Matches:
        """Return typed coordinates as a match, or else say that they are off the map."""
        west, south, east, north = self._study.summary.bounds or (-180, -90, 180, 90)
        is_between = (lon - west + _BESIDE_THE_MAP_DEG) % 360 <= (east - west) % 360 + 2 * _BESIDE_THE_MAP_DEG
        if not is_between or not south - _BESIDE_THE_MAP_DEG <= lat <= north + _BESIDE_THE_MAP_DEG:
            return Matches(matches=[], notices=[POINT_OFF_THE_MAP(lat=lat, lon=lon)], assumptions=[])
        town = self._study.town_finder.at(self._study.map.projection.to_metres(np.array([[lon, lat]])))
        text = f"{lat:.6f},{lon:.6f}"
        found = Found(
            name=text,
            kind="coordinates",
            town=town or None,
            text=text,
            is_exact=True,
            lat=lat,
            lon=lon,
            bounds=[lon, lat, lon, lat],
        )
        return Matches(matches=[found], notices=[], assumptions=[])

    def _read_whole(self, text: str) -> tuple[list[Hit], list[Hit], list[Notice]]:
        """Return what a whole text names. Failing that, return what comes nearest to it, and a notice that says so."""
        reading = read_place(self._index, text)
        if reading is None:
            return [], [], []
        if reading.matches:
            ranks = self._index.streets.rank_of_link
            matches = sorted(reading.matches, key=lambda one: -ranks[one.links].max(initial=0))
            return self._hits_of(matches), [], []
        if not reading.number:
            return [], self._hits_of(reading.namesakes), [NOT_MAPPED_THERE()]
        notice = NUMBER_NOT_MAPPED(number=reading.number) if self._study.gazetteer else SEARCH_LACKS_ADDRESSES()
        streets = self._candidates(reading.key, tuple(reading.areas))
        return [], [*streets, *self._hits_of(reading.namesakes)], [notice]

    def _holding(self, text: str, areas: tuple[str, ...] = ()) -> list[Hit]:
        return _distinct(self._hits(self._spellings.holding(text), areas))

    def _with_town_or_number(self, text: str) -> Iterator[Hit]:
        """Yield what fits a part of a name that stands with a house number, or before the start of a town's name."""
        words = plain_words(text)
        yield from self._addresses(words, ())
        for count in range(1, min(_MOST_WORDS_OF_TOWN + 1, len(words))):
            spellings = self._spellings.holding(" ".join(words[-count:]))
            for town in [one.key for one in spellings if one.key in self._index.areas][:_MOST_TOWNS_TRIED]:
                yield from self._addresses(words[:-count], (town,))
                yield from self._holding(" ".join(words[:-count]), (town,))

    def _addresses(self, words: list[str], areas: tuple[str, ...]) -> Iterator[Hit]:
        """Yield the addresses that fit a part of a street's name with a house number, which stands last or first."""
        for number, street in ((words[-1:], words[:-1]), (words[:1], words[1:])):
            if not is_house_number(number):
                continue
            for spelling in self._spellings.holding(" ".join(street))[:_MOST_NAMES_TRIED]:
                addresses = self._index.addresses(spelling.key, key_of_words(number))
                yield from self._hits_of(one for one in addresses if one.areas.issuperset(areas))

    def _hits(self, spellings: list[Spelling], areas: tuple[str, ...] = ()) -> Iterator[Hit]:
        for spelling in spellings[:_MOST_NAMES_TRIED]:
            yield from self._called(spelling, areas)

    def _hits_of(self, candidates: Iterable[Candidate]) -> list[Hit]:
        return [hit_of(candidate, self._index.streets) for candidate in candidates]

    def _locate(self, spelling: Spelling, areas: tuple[str, ...]) -> list[Hit]:
        """Return all that has a name, within some towns."""
        if spelling.position is None:
            return self._candidates(spelling.key, areas)
        if spelling.mode:
            hits = list(self._lines(spelling.name, spelling.mode, spelling.position))
        else:
            places = self._study.map.places
            xy = places.xy[spelling.position]
            hits = [Hit(spelling.name, places.kind[spelling.position], xy, self._study.town_finder.at(xy))]
        return [hit for hit in hits if set(areas) <= {key_of_words(plain_words(hit.town))}]

    def _candidates(self, key: str, areas: tuple[str, ...]) -> list[Hit]:
        """Return all that the gazetteer has under a key, within some towns."""
        index = self._index
        streets = index.streets_called(key, areas)
        streets.sort(key=lambda street: -index.streets.rank_of_link[street.links].max())
        candidates = [*index.towns(key), *streets, *index.businesses(key)]
        hits = self._hits_of(one for one in candidates if one.areas.issuperset(areas))
        if streets:
            return hits
        # A street that no lorry can use, and a postcode, are known only by their addresses.
        kind = "postcode" if key in index.postcodes else "street"
        addresses = [one for one in index.middle_addresses(key) if one.areas.issuperset(areas)]
        return hits + [Hit(index.spellings[key], kind, one.xy, one.town) for one in addresses]

    def _lines(self, name: str, mode: Mode, position: int) -> Iterator[Hit]:
        """Yield a hit for each town in which a line's name occurs."""
        network = self._study.networks[mode]
        links = network.links
        segments = np.flatnonzero(links.way_name[links.way[network.segments.link]] == position)
        for members in _clusters(network.segments.middle_xy[segments]):
            points = network.segments.middle_xy[segments[members]]
            xy = points[np.hypot(*(points - points.mean(axis=0)).T).argmin()]
            lines = links.lines[np.unique(network.segments.link[segments[members]])]
            yield Hit(name, mode, xy, self._study.town_finder.at(xy), lines)


def _distinct(hits: Iterable[Hit]) -> list[Hit]:
    """Return the first hits that are not the same as an earlier one: one more than an answer holds, at most."""
    kept: list[Hit] = []
    for hit in hits:
        if not any(map(hit.is_same_as, kept)):
            kept.append(hit)
        if len(kept) > _MOST_MATCHES:
            break
    return kept


def _clusters(xy: Array) -> list[Array]:
    """Return the indices of each group of points whose squares touch, the largest group first."""
    squares, square_of_point = np.unique(xy // _TOWN_SQUARE_M, axis=0, return_inverse=True)
    touching = cdist(squares, squares, "chebyshev") <= 1
    _, cluster_of_square = connected_components(touching, directed=False)
    clusters = [members for _, members in group_indices(cluster_of_square[square_of_point, None])]
    return sorted(clusters, key=len, reverse=True)
