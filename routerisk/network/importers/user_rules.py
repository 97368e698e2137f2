"""This module reads bans and limits from a user's columns. They are added to the map's, and lift none of those."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from routerisk.compute.arrays import intern
from routerisk.errors import did_you_mean
from routerisk.io.osm import Tags
from routerisk.io.spelling import column_key
from routerisk.io.table import Table
from routerisk.network.graph.links import Links
from routerisk.regulations.rules import given_key
from routerisk.regulations.timetables import is_timetable

Tag = tuple[str, str]


class _Limit(NamedTuple):
    """A limit's OpenStreetMap key, and the range outside which its unit must be wrong."""

    key: str
    lowest: float
    highest: float
    unit: str


BANS = {
    "dangerous-goods": ("hazmat", "no"),
    "dangerous-goods-through": ("hazmat", "destination"),
    "water-polluting": ("hazmat:water", "no"),
    "explosive-or-flammable": ("hazmat:explosive", "no"),
    "lorries": ("hgv", "no"),
    "lorries-through": ("hgv", "destination"),
    "all": ("access", "no"),
}
_LIMITS = {
    "max_weight_t": _Limit("maxweight", 0.5, 200, "t"),
    "max_axle_load_t": _Limit("maxaxleload", 0.5, 30, "t"),
    "max_height_m": _Limit("maxheight", 1, 15, "m"),
    "max_width_m": _Limit("maxwidth", 1, 15, "m"),
    "max_length_m": _Limit("maxlength", 2, 99, "m"),
}
LIMIT_COLUMNS = tuple(_LIMITS)
RULE_COLUMNS = ("ban", "ban_hours", "tunnel_category", *LIMIT_COLUMNS)


def rules_by_row(table: Table) -> list[Tags]:
    """Return each row's rules as tags. Each is keyed so that it is a test of its own, and says where it was given."""
    limits = table.numbers(LIMIT_COLUMNS, math.nan, small=True)
    cells = zip(table.texts("ban"), table.texts("ban_hours"), table.texts("tunnel_category"), strict=True)
    rules = []
    for row, (ban, hours, tunnel_category) in enumerate(cells):
        tags = []
        if ban or hours:
            tags += _ban_tags(table, row, ban, hours)
        if tunnel_category.lower() not in ("", "none"):
            tags.append(_tunnel_tag(table, row, tunnel_category))
        for column in LIMIT_COLUMNS:
            if limits[column][row] > 0:
                tags.append(_limit_tag(table, row, column, limits[column][row]))
        origin = table.place(row) if table.noun == "row" else table.path.name
        rules.append(_keyed_by_origin(tags, origin))
    return rules


def with_rules(links: Links, by_way: Mapping[int, Tags]) -> Links:
    """Return the links with more rule tags on some ways."""
    combinations, combination_of_way = intern(
        (int(links.way_rules[way]), tuple(sorted(tags.items()))) for way, tags in by_way.items()
    )
    new_rule_tags = [links.rule_tags[old_rules] | dict(added) for old_rules, added in combinations]
    way_rules = links.way_rules.copy()
    way_rules[list(by_way)] = len(links.rule_tags) + combination_of_way
    return replace(links, way_rules=way_rules, rule_tags=[*links.rule_tags, *new_rule_tags])


def _keyed_by_origin(tags: list[Tag], origin: str) -> Tags:
    """Return tags under keys that name their origin. Of two with one key, a full ban is kept, as it is the stricter."""
    keyed: Tags = {}
    for key, value in tags:
        full_key = given_key(key, origin)
        is_banned_already = keyed.get(full_key, "").partition(" ")[0] == "no"
        if not is_banned_already:
            keyed[full_key] = value
    return keyed


def _ban_tags(table: Table, row: int, text: str, hours: str) -> list[Tag]:
    words_for_no_ban = ["", "none", "-"]
    # Under another heading, such as hazmat, "no" may well mean that the goods are banned.
    if "ban" in table.columns.get("ban", "").lower():
        words_for_no_ban.append("no")
    words = [column_key(part).replace("_", "-") for part in re.split("[+;,]", text)]
    for word in words:
        if word not in BANS and word not in words_for_no_ban:
            cure = f"{did_you_mean(word, BANS)} Give {', '.join(BANS)} or none."
            raise table.error(row, f'"{text}" does not say what is banned.{cure}', "ban")
    bans = [BANS[word] for word in words if word in BANS]
    if not hours:
        return bans
    if not bans:
        raise table.error(row, "there are hours and no ban. Give the ban, or empty the cell.", "ban_hours")
    if not is_timetable(hours, with_holidays=True):
        raise table.error(row, f'"{hours}" cannot be read. Write it as Mo-Fr 07:00-09:00.', "ban_hours")
    return [(f"{key}:conditional", f"{value} @ ({hours})") for key, value in bans]


def _tunnel_tag(table: Table, row: int, category: str) -> Tag:
    if category.upper() not in ("A", "B", "C", "D", "E"):
        raise table.error(row, f'"{category}" is no tunnel category. Give one of A to E.', "tunnel_category")
    return "hazmat:adr_tunnel_cat", category.upper()


def _limit_tag(table: Table, row: int, column: str, value: float) -> Tag:
    limit = _LIMITS[column]
    if not limit.lowest <= value <= limit.highest:
        cure = f"Give {limit.lowest:g} to {limit.highest:g} {limit.unit}, or nothing for no limit."
        raise table.error(row, f"{value:g} cannot be used. {cure}", column)
    return limit.key, f"{value:g}"
