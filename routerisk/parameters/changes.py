"""Finds what a user's criteria file changes, and lays changes over tables."""

import math
import re
from pathlib import Path
from typing import Any

from routerisk.errors import InputError, did_you_mean
from routerisk.parameters.notes import NOTES, PROVENANCE, RawTable, has_provenance, without_notes

# Where a user may add keys. What is added there is checked by the models.
_OPEN = re.compile(r"un-numbers|substances|(swedish-physics|biotra)\.cargo|swedish-physics\.harm\.concentration")
_OPEN_LOADS_AND_TREES = re.compile(r"rbm2\.(load|event_tree)|(rail|waterway)\.(cargo|load|hot_cold_ratio)")
_SIGNED = ("probit", "across", "up")  # the only values that may be negative
_CRITERIA = ("individual", "societal")


def lay_over(base: RawTable, change: RawTable, installed: RawTable | None = None) -> RawTable:
    """Return `base` with the values of `change`. A change that says where it comes from replaces the base's note.

    A change to a table that `base` lacks, as an older study may, is laid over that table of `installed`.
    """
    installed = installed or {}
    result = dict(base)
    if has_provenance(change):
        result = {key: value for key, value in base.items() if key not in PROVENANCE}
    for key, value in change.items():
        below = base.get(key, installed.get(key))
        if isinstance(below, dict) and isinstance(value, dict):
            result[key] = lay_over(below, value, installed.get(key))
        else:
            result[key] = value
    return result


def split_off_own_cargoes(given: RawTable, shipped: RawTable) -> tuple[RawTable, RawTable]:
    """Return a user's cargo.toml without the cargoes that it adds, and those cargoes by name."""
    cargoes = given.get("cargo")
    if not isinstance(cargoes, dict):
        return given, {}
    own = {name: table for name, table in without_notes(cargoes).items() if name not in shipped["cargo"]}
    return given | {"cargo": {name: table for name, table in cargoes.items() if name not in own}}, own


def find_changes(
    given: RawTable, shipped: RawTable, file: Path, path: tuple[str, ...] = (), unit: str = "", name: str = ""
) -> RawTable:
    """Return what `given` changes. A changed table that keeps our note is marked as the user's assumption.

    `name` is that of the criteria file that is changed, if the user's `file` is named otherwise.
    """
    name = name or file.stem
    changed: RawTable = {}
    unit = shipped.get("unit", unit)
    for key, value in given.items():
        if key in NOTES and not str(value).strip():
            continue
        if key not in shipped:
            changed[key] = _added(key, value, shipped, file, path, name)
        elif name == "acceptance" and not path and _is_own_set(value, shipped[key]):
            changed[key] = _in_place_of_shipped_set(value, key, file)
        elif isinstance(value, dict) and isinstance(shipped[key], dict):
            if inner := find_changes(value, shipped[key], file, (*path, key), unit, name):
                changed[key] = inner
        elif value != shipped[key]:
            if cure := _cure(value, shipped[key], (*path, key), unit):
                raise InputError(f"{file}, {'.'.join((*path, key))}: {value!r} cannot be used. {cure}")
            changed[key] = value
    if changed and has_provenance(shipped) and not has_provenance(changed):
        keys = ", ".join(without_notes(changed))
        changed["assumed"] = f"The user changed {keys} in {file.name}, and gave no source."
    return changed


def _is_own_set(value: object, shipped: RawTable) -> bool:
    """Return whether a user wrote a whole set of their own under the name of one that later came to be shipped.

    A copy of the shipped set has its title, and a change to it gives only a part.
    """
    if shipped.get("compared", True) or not isinstance(value, dict) or "title" in value:
        return False
    parts = [value.get(part) for part in _CRITERIA]
    return all(isinstance(part, dict) and "lines" in part for part in parts) and "slope" in value["societal"]


def _in_place_of_shipped_set(value: RawTable, key: str, file: Path) -> RawTable:
    """Return a user's own set with the defaults of what it leaves out, so that ours does not show through."""
    unsaid = {"title": "", "compared": True, "individual_note": "", "societal_note": "", "caveat": ""}
    own: RawTable = unsaid | value | {part: _marked_as_added(value[part], f"{key}.{part}", file) for part in _CRITERIA}
    own["societal"] = {"from_fatalities": 1, "stretch_m": 1000} | own["societal"]
    return own


def _added(key: str, value: object, shipped: RawTable, file: Path, path: tuple[str, ...], name: str) -> object:
    """Return the value of a key that the shipped table lacks, if a user may add it there."""
    if key in NOTES:
        return value
    place = f"{file}, {'.'.join((*path, key))}"
    hint = did_you_mean(key, shipped) or f" It takes {', '.join(without_notes(shipped))}."
    if name == "acceptance" and not path:
        if not isinstance(value, dict) or not all(isinstance(value.get(part), dict) for part in _CRITERIA):
            raise InputError(f"{place}: unknown key.{hint} A new set needs the tables individual and societal.")
        if key == "riktsam":
            raise InputError(f"{place}: that name is taken by the zones of site.toml. Choose another.")
        if has_provenance(value):
            return value
        return value | {part: _marked_as_added(value[part], f"{key}.{part}", file) for part in _CRITERIA}
    if name == "acceptance":
        return value
    if name == "planning" and path[:1] == ("rules",):
        if not isinstance(value, dict):
            return value
        return _marked_as_added(value, ".".join((*path, key)), file)
    if name == "countries":
        if not path and not re.fullmatch("[A-Z]{2}", key):
            raise InputError(f"{place}: name a country by its two-letter ISO 3166 code in capitals, such as DE.")
        return _with_added_rules_marked(value, (*path, key), file)
    table = ".".join((name, *path))
    if not (_OPEN.match(table) or _OPEN_LOADS_AND_TREES.match(table)):
        raise InputError(f"{place}: unknown key.{hint}")
    if path not in ((), ("cargo",), ("load",), ("event_tree",)):
        return value
    if not isinstance(value, dict):
        raise InputError(f"{place}: give it as a table, like the shipped ones.")
    return _marked_as_added(value, key, file)


def _with_added_rules_marked(value: object, path: tuple[str, ...], file: Path) -> object:
    """Return what a user adds to countries.toml, with each table of values that names no origin marked as assumed."""
    if not isinstance(value, dict) or has_provenance(value):
        return value
    if all(isinstance(inner, dict) for inner in value.values()):
        return {key: _with_added_rules_marked(inner, (*path, key), file) for key, inner in value.items()}
    return _marked_as_added(value, ".".join(path), file)


def _marked_as_added(table: RawTable, name: str, file: Path) -> RawTable:
    if has_provenance(table):
        return table
    return table | {"assumed": f"The user added {name} in {file.name}, and gave no source."}


def _cure(value: Any, shipped: object, path: tuple[str, ...], unit: str) -> str:
    """Return what to give in place of a value that cannot replace the shipped one, or nothing if it can."""
    key = path[-1]
    if path[-2:] == ("routes", "named"):
        shipped = ["A1"]  # The shipped list is empty, and so shows no example.
    if not _is_alike(value, shipped, signed=any(part in _SIGNED for part in path)):
        return f"Give a value like {shipped!r}."
    if _is_share(key, shipped, unit) and max(_as_list(value), default=0) > 1:
        return "Give at most 1: it is a probability or a share, not a percentage."
    if key == "lines" and any(line["above"] not in ("alarp", "intolerable") for line in value):
        return 'Give `above` as "alarp" or "intolerable".'
    if key == "max_detour" and value < 1:
        return "Give 1 or more."
    return ""


def _is_share(key: str, shipped: object, unit: str) -> bool:
    if not re.search("probability|share", unit) or re.search("_(m|m3|kg_s)$", key):
        return False
    values = _as_list(shipped)
    return bool(values) and all(isinstance(value, float) and value <= 1 for value in values)


def _as_list(value: object) -> list[Any]:
    if isinstance(value, list):
        return value
    return [value]


def _is_alike(value: object, shipped: object, signed: bool) -> bool:
    if isinstance(shipped, list):
        example = next(iter(shipped), 0)
        return isinstance(value, list) and all(_is_alike(item, example, signed) for item in value)
    if isinstance(shipped, dict):
        if not isinstance(value, dict) or value.keys() != shipped.keys():
            return False
        return all(_is_alike(value[key], shipped[key], signed) for key in shipped)
    if isinstance(shipped, bool | str):
        return type(value) is type(shipped)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return abs(value) < math.inf and (signed or value >= 0)
