"""This module finds the bans and limits in a layer's columns, and names each that is in doubt or is not used."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

from routerisk.errors import InputError
from routerisk.io.layer import Layer
from routerisk.io.osm import Tags
from routerisk.network.importers import rule_columns
from routerisk.network.importers.user_rules import RULE_COLUMNS, rules_by_row
from routerisk.notices import Notice
from routerisk.notices.tables import RULE_COLUMN_AMBIGUOUS, RULE_COLUMN_UNUSED
from routerisk.regulations.rules import family_of, given_key
from routerisk.schemas.inputs import NetworkSettings

_HSTORE_PAIR = r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"'


def shortened_rule_columns(
    layer: Layer, path: Path, settings: NetworkSettings, used: Mapping[str, str], from_osm: bool
) -> tuple[dict[str, str], list[Notice]]:
    """Return the key of the column whose name is that of a rule cut short, for each, and the notices of doubt."""
    free_roles = [role for role in RULE_COLUMNS if role not in used and role not in settings.columns]
    # A name that OpenStreetMap has too is a tag, whose values have units of their own.
    free_columns = [key for key in layer.columns if key not in used.values() and not family_of(key)]
    if from_osm:
        free_columns = [key for key in free_columns if key.startswith("max_") or not rule_columns.rule_key(key, False)]
    found = {}
    notices = []
    for role, key in rule_columns.shortened_roles(free_columns, free_roles).items():
        column = layer.table(path, {role: key})
        try:
            if role not in settings.values and role != "ban_hours":
                rules_by_row(column)
        except InputError:
            notices.append(RULE_COLUMN_UNUSED(column=key, source=path.name))
            continue
        found[role] = key
        if rule_columns.has_lost_unit(key, role) and any(column.rows):
            notices.append(RULE_COLUMN_AMBIGUOUS(column=key, source=path.name, rule=role))
    return found, notices


def unused_rule_notices(layer: Layer, path: Path, used: Collection[str]) -> list[Notice]:
    """Return a notice for each filled column that is named like a ban or a limit, and serves no role."""
    unused = [key for key in layer.columns if key not in used and rule_columns.may_hold_rules(key)]
    filled = [key for key in unused if any(layer.table(path, {key: key}).rows)]
    return [RULE_COLUMN_UNUSED(column=key, source=path.name) for key in filled]


def osm_tags(layer: Layer, path: Path, used: Collection[str]) -> tuple[list[Tags], list[Notice]]:
    """Return the tags in an export from OpenStreetMap, and a notice for each column whose rule is in doubt.

    Each key has a column, or is a rarer one in `other_tags`. `used` holds the columns that serve a role.
    """
    table = layer.table(path, {key: key for key in layer.columns})
    tags_by_feature = []
    rule_in_doubt = {}
    for texts in zip(*map(table.texts, table.columns), strict=True):
        cells = {key: text for key, text in zip(table.columns, texts, strict=True) if text}
        other_tags = dict(re.findall(_HSTORE_PAIR, cells.pop("other_tags", "")))
        tags = {}
        for column, text in cells.items():
            rule = None if column in used else rule_columns.rule_key(column, "@" in text)
            if rule is None or rule.key == column:
                tags[column] = text
            elif rule.is_certain and rule.key not in cells and rule.key not in tags:
                tags[rule.key] = text
            else:
                # As a test of its own, it can add a ban and cannot lift one.
                tags[given_key(rule.key, f"column {column}")] = text
                rule_in_doubt[column] = rule.key
        tags_by_feature.append(tags | other_tags)
    notices = [
        RULE_COLUMN_AMBIGUOUS(column=column, source=path.name, rule=key) for column, key in rule_in_doubt.items()
    ]
    return tags_by_feature, notices
