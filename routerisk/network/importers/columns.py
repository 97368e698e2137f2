"""This module reads the columns of a GIS file of roads as the tags that a map would have.

Each column that is used serves a role, such as `class` or `direction`.
"""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.cures import Cure
from routerisk.errors import InputError, Unmatched, did_you_mean, likeliest_first, with_cure, with_unmatched
from routerisk.io.layer import Layer
from routerisk.io.osm import Tags
from routerisk.io.spelling import column_key, folded
from routerisk.io.table import Table
from routerisk.network.graph.links import HIGHWAYS
from routerisk.network.importers.layer_rules import osm_tags, shortened_rule_columns, unused_rule_notices
from routerisk.notices import Notice
from routerisk.notices.network import ROAD_COLUMN_NOT_UNDERSTOOD
from routerisk.schemas.inputs import NetworkSettings

_NOT_ROADS = ("none", "footway", "cycleway", "path", "steps", "pedestrian", "track", "bridleway", "construction")
_YES = ("yes", "y", "true", "t", "1")
_NO = ("", "no", "n", "false", "f", "0")
_DIRECTIONS: dict[str, Tags] = {
    "both": {"oneway": "no"},
    "forward": {"oneway": "yes"},
    "backward": {"oneway": "-1"},
    "closed": {"access": "no"},
}
# For each role whose cells hold words, this gives the tags that each word stands for.
_TAGS_OF_WORD: dict[str, dict[str, Tags]] = {
    "class": {
        **{kind: {"highway": kind} for kind in HIGHWAYS},
        **{kind: {"highway": "none"} for kind in _NOT_ROADS},
        "": {"highway": "road"},
    },
    "direction": {**_DIRECTIONS, "": {"oneway": "no"}},
    "bridge": {word: {"bridge": "yes"} for word in _YES} | {word: {"bridge": "no"} for word in _NO},
    "tunnel": {word: {"tunnel": "yes"} for word in _YES} | {word: {"tunnel": "no"} for word in _NO},
    "roundabout": {word: {"junction": "roundabout"} for word in _YES} | {word: {} for word in _NO},
}
_ONE_WAY_ANSWERS = {"yes": "yes", "true": "yes", "1": "yes", "-1": "-1", "no": "no", "false": "no", "0": "no"}
_SUGGESTED_WORDS = {"class": [*HIGHWAYS, "none"], "direction": list(_DIRECTIONS)}
_MOST_CODES_NAMED = 12
_MOST_CODES_OFFERED = 100

_SPEED_UNITS = {"speed_kph": ("km/h", 1.0), "speed_mph": ("mph", 1.609344)}
_LOWEST_LIMIT_KPH = 3
_HIGHEST_LIMIT_KPH = 160

ROLES = ("id", "name", "ref", *_TAGS_OF_WORD, *_SPEED_UNITS, "level")
_OTHER_HEADINGS = {
    "class": ("fclass", "kind"),
    "direction": ("oneway", "one_way"),
    "level": ("layer",),
    "id": ("osm_id",),
}
_ROLES_IN_OSM_TAGS = ("class", "direction", "speed_kph", "bridge", "tunnel", "roundabout", "level")


@dataclass(frozen=True, eq=False)
class RoadAttributes:
    """What the columns of a GIS file say of each feature.

    Attributes:
        table: A column for each role, with the file's codes translated.
        tags: Each feature's tags, as a map would have them.
        level: Each feature's level, which is 0 on the ground.
        ids: Each feature's id.
        from_osm: Whether the file is an export from OpenStreetMap, whose columns are tags already.
        notices: A notice for each column that could not be understood.
        rule_notices: A notice for each column of bans or limits that is in doubt. They go with every route.
    """

    table: Table
    tags: list[Tags]
    level: Array
    ids: Array
    from_osm: bool
    notices: list[Notice]
    rule_notices: list[Notice]


def read_attributes(
    layer: Layer, path: Path, settings: NetworkSettings, other_roles: Collection[str], is_cargo: Callable[[str], bool]
) -> RoadAttributes:
    """Read the columns of a layer of roads.

    A column that is named like a role serves that role unasked. If its values cannot be understood, it is left out
    with a notice. A column that the user assigned is refused instead.

    Args:
        layer: The features.
        path: Their file, for messages.
        settings: Which column serves which role, and what its codes mean.
        other_roles: The roles besides `ROLES` whose columns the caller reads from the table.
        is_cargo: Says whether a role is a cargo, whose column holds a flow.
    """
    roles = [*ROLES, *other_roles]
    from_osm = "highway" in layer.columns and "class" not in settings.columns
    _require_known_roles(settings, roles, is_cargo)
    assigned = _assigned_columns(layer, path, settings)
    guessed = _guessed_columns(layer, settings, roles, from_osm)
    shortened, rule_notices = shortened_rule_columns(layer, path, settings, guessed | assigned, from_osm)
    table = layer.table(path, shortened | guessed | assigned)
    _translate_codes(table, settings)

    if from_osm:
        tags, on_tags = osm_tags(layer, path, table.columns.values())
        rule_notices += on_tags
    else:
        tags = [{"highway": "road", "oneway": "no"} for _ in table.rows]
        rule_notices += unused_rule_notices(layer, path, table.columns.values())
    level = np.zeros(len(tags))
    ids = np.arange(1, len(tags) + 1)
    notices = []
    for role in ROLES:
        if role not in table.columns:
            continue
        try:
            if role == "level":
                level = table.signed(role, 0)
            elif role == "id":
                ids = _read_ids(table)
            else:
                for feature_tags, added in zip(tags, _tags_of_column(table, role), strict=True):
                    feature_tags.update(added)
        except InputError as error:
            if role in assigned or role in settings.values:
                raise
            table = replace(table, columns={key: heading for key, heading in table.columns.items() if key != role})
            if role != "id":
                notices.append(ROAD_COLUMN_NOT_UNDERSTOOD(column=guessed[role], reason=str(error)))

    # Lines from OpenStreetMap share a point only where they meet, so they need no levels.
    level = np.zeros(len(tags)) if from_osm else np.where(level == 0, _level_from_tags(tags), level)
    return RoadAttributes(
        table=table,
        tags=tags,
        level=level,
        ids=ids,
        from_osm=from_osm,
        notices=notices,
        rule_notices=list(dict.fromkeys(rule_notices)),
    )


def _require_known_roles(settings: NetworkSettings, roles: list[str], is_cargo: Callable[[str], bool]) -> None:
    for role in (*settings.columns, *settings.values):
        if role not in roles and not is_cargo(role):
            section = "columns" if role in settings.columns else "values"
            cure = did_you_mean(role, roles) or f" It takes {', '.join(roles)}, and cargoes."
            raise InputError(f'network.{section}: "{role}" is no role.{cure}')


def _assigned_columns(layer: Layer, path: Path, settings: NetworkSettings) -> dict[str, str]:
    """Return the key of the column that the user gave each role."""
    assigned = {role: column_key(heading) for role, heading in settings.columns.items() if heading}
    for role, key in assigned.items():
        if key not in layer.columns:
            raise InputError(
                f'network.columns.{role}: {path} has no column "{settings.columns[role]}".'
                f"{did_you_mean(key, layer.columns)} It has {', '.join(layer.columns) or 'none'}."
            )
    return assigned


def _guessed_columns(layer: Layer, settings: NetworkSettings, roles: list[str], from_osm: bool) -> dict[str, str]:
    """Return the key of the column that is named like each other role. The role's own name beats its other headings."""
    guessed = {}
    for role in roles:
        if role in settings.columns or (from_osm and role in _ROLES_IN_OSM_TAGS):
            continue
        for key in (*_OTHER_HEADINGS.get(role, ()), role):
            if key in layer.columns:
                guessed[role] = key
    return guessed


def _translate_codes(table: Table, settings: NetworkSettings) -> None:
    """Replace the codes in a table by what the user says they mean. `*` stands for every other that is not empty."""
    for role, meanings in settings.values.items():
        if role not in table.columns:
            raise InputError(f"network.values.{role}: name its column under [network.columns] too.")
        meaning_of_code = {folded(code): meaning for code, meaning in meanings.items()}
        for row, text in zip(table.rows, table.texts(role), strict=True):
            unlisted = meaning_of_code.get("*", row[role]) if text else ""
            cell = meaning_of_code.get(folded(text), unlisted)
            row.pop(role, None)
            if cell != "":
                row[role] = cell


def _level_from_tags(tags: list[Tags]) -> Array:
    """Return 1 for each bridge, -1 for each tunnel, and 0 for the rest."""
    is_bridge = [feature.get("bridge", "no") != "no" for feature in tags]
    is_tunnel = [feature.get("tunnel", "no") != "no" for feature in tags]
    return np.subtract(is_bridge, is_tunnel, dtype=int)


def _tags_of_column(table: Table, role: str) -> list[Tags]:
    """Return the tags that one column gives each feature."""
    if role in _SPEED_UNITS:
        return _speed_tags(table, role)
    if role in _TAGS_OF_WORD:
        return _word_tags(table, role)
    return [{role: text} if text else {} for text in table.texts(role)]


def _speed_tags(table: Table, role: str) -> list[Tags]:
    unit, kph_per_unit = _SPEED_UNITS[role]
    speeds = table.without_suffix(role, unit).numbers([role], 0, small=True)[role]
    tags: list[Tags] = []
    for row, speed in enumerate(speeds):
        speed_kph = speed * kph_per_unit
        if not speed:
            tags.append({})
        elif _LOWEST_LIMIT_KPH <= speed_kph <= _HIGHEST_LIMIT_KPH:
            tags.append({"maxspeed": f"{speed_kph:g}"})
        else:
            cure = Cure(
                plain=f'If it stands for unknown, write "{speed:g}" = "" under [network.values.{role}].',
                application="If it stands for unknown, leave that value out.",
            )
            error = with_cure(table.error(row, f"{speed:g} is no speed limit.", role), cure)
            raise with_unmatched(error, [Unmatched("value", table.path, f"{speed:g}", column=role)])
    return tags


def _word_tags(table: Table, role: str) -> list[Tags]:
    tags_of_word = _TAGS_OF_WORD[role]
    # What 0 and 1 mean as directions differs from file to file. As answers to "one-way?" it does not.
    if role == "direction" and re.search("one_?way", table.columns[role]):
        tags_of_word = tags_of_word | {answer: {"oneway": value} for answer, value in _ONE_WAY_ANSWERS.items()}
    texts = table.texts(role)
    words = [text if text.startswith("-") else column_key(text) for text in texts]  # A key would drop the minus.
    unknown = sorted({text for text, word in zip(texts, words, strict=True) if word not in tags_of_word})
    if unknown:
        codes = ", ".join(unknown[:_MOST_CODES_NAMED])
        if len(unknown) > _MOST_CODES_NAMED:
            codes += " and so on"
        choices = _SUGGESTED_WORDS.get(role, ["yes", "no"])
        meanings = ", ".join(choices)
        cure = Cure(
            plain=f"Under [network.values.{role}] in study.toml, say what the codes {codes} mean: {meanings}.",
            application=f"Choose what the codes {codes} mean.",
        )
        error = with_cure(table.error(texts.index(unknown[0]), f'"{unknown[0]}" is no {role}.', role), cure)
        unmatched = [
            Unmatched("value", table.path, code, likeliest_first(code, choices), column=role)
            for code in unknown[:_MOST_CODES_OFFERED]
        ]
        raise with_unmatched(error, unmatched)
    return [tags_of_word[word] for word in words]


def _read_ids(table: Table) -> Array:
    ids = table.signed("id", math.nan, counts=True)
    faulty_rows = np.flatnonzero(ids % 1 != 0)
    if len(faulty_rows):
        raise table.error(faulty_rows[0], "an id must be a whole number. Choose another column, or leave id out.", "id")
    return ids.astype(np.int64)
