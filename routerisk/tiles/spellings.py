"""This module lists the names on a study's map, and ranks those that fit a part of a name."""

import re
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from routerisk.io.spelling import plain_words
from routerisk.network.graph.links import Links
from routerisk.routing.names.index import PlaceIndex
from routerisk.routing.names.keys import key_of
from routerisk.schemas.requests import Mode
from routerisk.storage.data import StudyData

# Of names that fit equally well, the weightier comes first. A road adds the rank of its class to that of a street.
_TOWN_WEIGHT = 100
_STREET_WEIGHT = 2
_PLACE_WEIGHT = 1
_ROAD_NUMBER = re.compile(r" \([^()]*\)$")
_LEAST_LIKENESS = 0.8
_MOST_ALIKE = 5


class Spelling(NamedTuple):
    """A spelling is a name that can be found.

    Attributes:
        name: The name as it is shown.
        words: Its plain words, each after a space.
        letters: Those words with no spaces.
        key: Its key in the gazetteer, which knows the short forms of words.
        weight: How important the thing is that it names.
        mode: The mode of a line that is not in the gazetteer.
        position: Its position among the names of that mode's links, or among the vulnerable places.
    """

    name: str
    words: str
    letters: str
    key: str
    weight: int
    mode: Mode | None = None
    position: int | None = None


class Spellings:
    """These are the names of the gazetteer, of the lines of the other modes, and of the vulnerable places."""

    def __init__(self, study: StudyData, index: PlaceIndex) -> None:
        self._all: list[Spelling] = []
        for mode, network in study.networks.items():
            if mode != index.streets.links.mode:
                for position in _mapped_names(network.links):
                    self._add(network.links.names[position], None, _STREET_WEIGHT, mode, position)
        for position, name in enumerate(study.map.places.name):
            if name:
                self._add(name, None, _PLACE_WEIGHT, None, position)
        street_ranks = index.streets.ranks()
        for key, name in index.spellings.items():
            weight = 0
            if index.is_town(key):
                weight = _TOWN_WEIGHT
            elif key in street_ranks:
                weight = _STREET_WEIGHT + street_ranks[key]
            self._add(name, key, weight)

    def holding(self, text: str) -> list[Spelling]:
        """Return the names that hold a text: those that are it, those with a word that starts so, and the rest."""
        words = plain_words(text)
        letters = "".join(words)
        key = key_of(text)
        if not letters:
            return []

        def order(spelling: Spelling) -> tuple[bool, bool, int, bool, int, str]:
            is_whole = key == spelling.key or letters == spelling.letters
            is_first = spelling.letters.startswith(letters)
            if is_first and spelling.name.endswith(")"):
                is_whole = is_whole or key == key_of(_ROAD_NUMBER.sub("", spelling.name))
            starts_word = is_first or f" {' '.join(words)}" in spelling.words
            return not is_whole, not starts_word, -spelling.weight, not is_first, len(spelling.letters), spelling.name

        # Short forms, such as "burg v", are found through the keys.
        fitting = [one for one in self._all if letters in one.letters or one.key == key or one.key.startswith(letters)]
        return sorted(fitting, key=order)

    def like(self, text: str) -> list[Spelling]:
        """Return the names that are spelt nearly as a text is, the most alike first."""
        letters = "".join(plain_words(text))
        near = [one for one in self._all if one.letters[:1] == letters[:1] and abs(len(one.letters) - len(letters)) < 3]
        alike = get_close_matches(letters, {one.letters for one in near}, _MOST_ALIKE, _LEAST_LIKENESS)
        return [one for spelt in alike for one in near if one.letters == spelt]

    def _add(
        self, name: str, key: str | None, weight: int, mode: Mode | None = None, position: int | None = None
    ) -> None:
        words = plain_words(name)
        spaced = "".join(f" {word}" for word in words)
        self._all.append(Spelling(name, spaced, "".join(words), key or key_of(name), weight, mode, position))


def _mapped_names(links: Links) -> list[int]:
    """Return the positions in `links.names` of those that hold a name or a number from the map."""
    has_label = np.array([any(label) for label in links.labels], bool)
    return list(np.unique(links.way_name[has_label[links.way_label]]).tolist())
