"""This module finds the ways that each row of a table names in its columns `road` and `mode`."""

from collections import defaultdict
from collections.abc import Mapping
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array, group_indices
from routerisk.cures import Cure
from routerisk.errors import Candidate, InputError, Unmatched, did_you_mean, with_cure, with_unmatched
from routerisk.io.spelling import folded, plain_words
from routerisk.io.table import Table
from routerisk.network.graph.links import NOUNS, Links
from routerisk.notices import Notice
from routerisk.notices.network import ROW_MATCHES_NO_WAY
from routerisk.schemas.requests import MODES, Mode

BY_REF, BY_NAME, BY_ID = range(3)
_MODE_SYNONYMS = {"": "road", "railway": "rail", "train": "rail", "water": "waterway", "barge": "waterway"}
_MOST_UNMATCHED = 100
_MOST_CANDIDATES = 8
_CHOOSE_THE_ROAD = "Choose the one that is meant, or leave the row out."
_MEND_OR_SKIP = Cure(
    plain="Mend it, or leave the row out.",
    command_line="Mend it, or pass --skip-unmatched.",
    python="Mend it, or pass skip_unmatched=True.",
    application=_CHOOSE_THE_ROAD,
)
_REMOVE_OR_SKIP = Cure(
    plain="Remove the row.",
    command_line="Remove the row, or pass --skip-unmatched.",
    python="Remove the row, or pass skip_unmatched=True.",
    application=_CHOOSE_THE_ROAD,
)

WayIndex = dict[str, tuple[int, Array]]
"""By the `road_key` of each ref, name and id, this holds how specific that is, and the ways that have it."""


class RoadMatch(NamedTuple):
    """The ways that one row names.

    Attributes:
        row: The row's index in its table.
        specific: How it names them: BY_REF, BY_NAME or BY_ID, from the least specific to the most.
        ways: The indices of the ways.
    """

    row: int
    specific: int
    ways: Array


def road_key(text: str) -> str:
    """Return the form in which roads are compared, so that `A 5` and `a5` are one road."""
    return folded(text).replace(" ", "")


def modes_of(table: Table) -> list[str]:
    """Return each row's mode, with synonyms replaced. A word that is no mode is returned as it is."""
    return [_MODE_SYNONYMS.get(word, word) for word in map(folded, table.texts("mode"))]


def match_rows(
    table: Table, networks: Mapping[Mode, Links], skip_unmatched: bool
) -> tuple[dict[Mode, list[RoadMatch]], list[Notice]]:
    """Return the matches of a table's rows by mode, and a notice for each row that was skipped.

    Raises:
        InputError: If a row cannot be read, or if it matches nothing and `skip_unmatched` is off.
    """
    indexes = {mode: index_of(links) for mode, links in networks.items()}
    matches: dict[Mode, list[RoadMatch]] = {mode: [] for mode in networks}
    notices = []
    unmatched_rows = []
    for row, (text, mode_word) in enumerate(zip(table.texts("road"), modes_of(table), strict=True)):
        mode = _require_mode(table, row, mode_word)
        key = road_key(text)
        if not key:
            raise table.error(row, "the road is missing. Give a ref, a name, or an id such as way/42.")
        is_left_out = skip_unmatched
        if key not in indexes.get(mode, {}) and text in table.chosen_roads:
            choice = table.chosen_roads[text]
            if choice.road:
                mode = choice.mode
                key = road_key(choice.road)
            else:
                is_left_out = True
        if key in indexes.get(mode, {}):
            specificity, ways = indexes[mode][key]
            matches[mode].append(RoadMatch(row, specificity, ways))
        elif is_left_out:
            notices.append(ROW_MATCHES_NO_WAY(place=table.place(row), road=text, noun=NOUNS[mode]))
        else:
            unmatched_rows.append(row)
    if unmatched_rows:
        error = _unmatched_row_error(table, unmatched_rows[0], networks, indexes)
        raise with_unmatched(error, _unmatched_roads(table, unmatched_rows, networks))
    return matches, notices


def _unmatched_row_error(
    table: Table, row: int, networks: Mapping[Mode, Links], indexes: Mapping[Mode, WayIndex]
) -> InputError:
    mode = _require_mode(table, row, modes_of(table)[row])
    if mode not in networks:
        return with_cure(table.error(row, f"the study has no {mode} network."), _REMOVE_OR_SKIP)
    text = table.texts("road")[row]
    hint = _hint(text, networks[mode], indexes)
    return with_cure(table.error(row, f'"{text}" matches no {NOUNS[mode]} in the network.{hint}'), _MEND_OR_SKIP)


def _unmatched_roads(table: Table, rows: list[int], networks: Mapping[Mode, Links]) -> list[Unmatched]:
    """Return the first so many texts that match no road, each with the names and refs that it may stand for."""
    texts = table.texts("road")
    row_numbers_by_text = defaultdict(list)
    for row in rows:
        row_numbers_by_text[texts[row]].append(table.row_numbers[row])
    known: dict[str, list[Candidate]] = defaultdict(list)
    for mode, links in networks.items():
        for name in sorted(_names_and_refs(links)):
            known["".join(plain_words(name))].append(Candidate(name, mode))
    known.pop("", None)
    return [
        Unmatched("road", table.path, text, _candidates(text, known), row_numbers)
        for text, row_numbers in list(row_numbers_by_text.items())[:_MOST_UNMATCHED]
    ]


def _candidates(text: str, known: Mapping[str, list[Candidate]]) -> list[Candidate]:
    """Return the roads that a run of a text's words names, as in "N50 north", and then those that are spelt like it."""
    words = plain_words(text)[:_MOST_CANDIDATES]
    runs = ["".join(words[start:stop]) for start in range(len(words)) for stop in range(start + 1, len(words) + 1)]
    keys = sorted((run for run in runs if run in known), key=len, reverse=True)
    keys += get_close_matches("".join(words), known, n=_MOST_CANDIDATES)
    return [candidate for key in dict.fromkeys(keys) for candidate in known[key]][:_MOST_CANDIDATES]


def _names_and_refs(links: Links) -> set[str]:
    known = set()
    for name, ref in links.labels:
        known.update([name, *ref.split(";")])
    return known


def index_of(links: Links) -> WayIndex:
    """Return a network's ways by their refs, names and ids. A text that is both a ref and a name counts as a ref."""
    ways_by_key: dict[str, list[Array]] = defaultdict(list)
    ref_keys = set()
    for (label,), ways in group_indices(links.way_label[:, None]):
        name, ref = links.labels[label]
        for key in map(road_key, {ref, *ref.split(";")}):
            ways_by_key[key].append(ways)
            ref_keys.add(key)
        ways_by_key[road_key(name)].append(ways)
    ways_by_key.pop("", None)

    index: WayIndex = {}
    for key, groups in ways_by_key.items():
        specificity = BY_REF if key in ref_keys else BY_NAME
        index[key] = (specificity, np.unique(np.concatenate(groups)))
    for (way_id,), ways in group_indices(links.way_id[:, None]):
        index[f"{links.source_kind}/{way_id}"] = (BY_ID, ways)
    return index


def _require_mode(table: Table, row: int, word: str) -> Mode:
    for mode in MODES:
        if mode == word:
            return mode
    raise table.error(row, f'"{word}" is no mode. Give road, rail or waterway.', "mode")


def _hint(text: str, links: Links, indexes: Mapping[Mode, WayIndex]) -> str:
    """Return a sentence, after a space, on what may be meant by a text that matches none of the links."""
    key = road_key(text)
    for mode, index in reversed(list(indexes.items())):
        if key in index:
            return f" It is a {NOUNS[mode]}: write {mode} in a column named mode."
    as_id = f"{links.source_kind}/{key}"
    if key.isdecimal() and as_id in indexes[links.mode]:
        return f" For an id, write {as_id}."
    return did_you_mean(text, _names_and_refs(links))
