"""A study's exported segments are read back here as roads, with their classes, speed limits and rules."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from routerisk.errors import InputError
from routerisk.io.layer import Layer
from routerisk.io.osm import Tags

_TELLING_COLUMNS = {"mode", "source_id", "kind", "rules"}
# An export cannot tell a user's figure from the model's, which must not come back as if it had been measured.
_RESULT_COLUMNS = ("accident_rate_per_km", "road_type", "width_m", "vehicles_per_day")
# A condition may hold a semicolon too, so only one that stands before a key and its sign parts two rules.
_BETWEEN_RULES = re.compile(r"; (?=[A-Za-z][\w:.-]*(?: \[[^\]]*\])?=)")
_NAME_AND_REF = re.compile(r"(?P<name>.+) \((?P<ref>[^()]*\d.*)\)")
_REF = re.compile(r"[A-Z]{0,3}[ -]?\d+\S{0,3}(;.*)?")
_UNNAMED = re.compile(r"unnamed .*")
_LONGEST_SHAPEFILE_TEXT = 251  # It holds 254 bytes, and is cut between two letters.


def is_own_export(layer: Layer) -> bool:
    """Return whether a layer has the columns of a study's exported segments."""
    return layer.columns.keys() >= _TELLING_COLUMNS


def exported_roads(layer: Layer, path: Path, assigned_keys: Collection[str]) -> tuple[Layer, list[Tags], str]:
    """Return the roads of an export, each one's tags as the map had them, and a sentence on what is left out.

    Args:
        layer: The exported segments of all modes.
        path: Their file, for messages.
        assigned_keys: The columns that the user has given a role, which are read whatever they hold.
    """
    is_road = layer.columns["mode"] == "road"
    if not is_road.any():
        raise InputError(f"{path} is a study's export, and holds no roads. Export its roads too.")
    roads = layer.only(np.flatnonzero(is_road))
    speed_key = "speed_kph" if "speed_kph" in roads.columns else "speed_limit_kph"
    read_here = [key for key in ("kind", "name", "rules", speed_key) if key in roads.columns]
    table = roads.table(path, {key: key for key in read_here})
    speeds_kph = table.numbers([speed_key], 0)[speed_key]
    tags = []
    for row, (kind, name, rules) in enumerate(zip(*map(table.texts, ("kind", "name", "rules")), strict=True)):
        if len(rules.encode()) >= _LONGEST_SHAPEFILE_TEXT and path.suffix.lower() in (".shp", ".zip"):
            raise table.error(row, "a Shapefile has cut its rules short. Export the study as a GeoPackage.")
        feature = _rule_tags(rules) | _name_tags(name.removeprefix("'")) | {"highway": kind}
        if name == "unnamed roundabout":
            feature["junction"] = "roundabout"
        if speeds_kph[row]:
            feature["maxspeed"] = f"{speeds_kph[row]:g}"
        tags.append(feature)

    unread = {*read_here, *_RESULT_COLUMNS} - set(assigned_keys)
    columns = {key: column for key, column in roads.columns.items() if key not in unread}
    sentence = (
        "It is a study's export. Its roads are read with their rules. Its rates, widths and flows are not read, "
        "and it does not say which roads are tunnels."
    )
    if not is_road.all():
        sentence += f" Its {(~is_road).sum():,} segments of other modes are left out."
    return replace(roads, columns=columns), tags, sentence


def _rule_tags(text: str) -> Tags:
    pairs = [rule.partition("=") for rule in _BETWEEN_RULES.split(text) if rule]
    return {key: value for key, _, value in pairs}


def _name_tags(text: str) -> Tags:
    """Return the name and the road number in what answers call a road, such as `Flevoweg (N307)`."""
    both = _NAME_AND_REF.fullmatch(text)
    if both:
        return both.groupdict()
    if _REF.fullmatch(text):
        return {"ref": text}
    if not text or _UNNAMED.fullmatch(text):
        return {}
    return {"name": text}
