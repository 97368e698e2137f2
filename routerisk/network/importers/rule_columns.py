"""This module recognises a column of bans or limits whose name a GIS format has changed.

A Shapefile cuts a name to ten letters and numbers those that are then alike, and many programs drop a colon or write
an underscore for it. So `hazmat:adr_tunnel_cat` may arrive as `hazmat_adr`, `hazmatadr_` or `hazmat_a_1`.
"""

import re
from collections.abc import Collection, Iterable
from functools import cache
from typing import NamedTuple

from routerisk.regulations.conditions import DIMENSIONS
from routerisk.regulations.families import ACCESS_KEYS, EXTRA_LORRY_KEYS, HAZMAT_KEYS, LIGHTER_VEHICLE_KEYS, ONEWAY_KEYS
from routerisk.regulations.rules import family_of

_CUT_LENGTH = 10
_NUMBERED = re.compile(r"(.{7,8})_\d\d?")
_CONDITIONAL = ":conditional"
_LIMIT_SUBKEYS = ("", ":hgv", ":hazmat", ":physical", ":legal")


class RuleKey(NamedTuple):
    """This is the key of OpenStreetMap that a column is read as, and whether its name could mean no other."""

    key: str
    is_certain: bool


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


@cache
def _rule_keys() -> tuple[str, ...]:
    limits = [f"max{dimension}{subkey}" for dimension in DIMENSIONS for subkey in _LIMIT_SUBKEYS]
    bases = [*HAZMAT_KEYS, *ACCESS_KEYS, *LIGHTER_VEHICLE_KEYS, *EXTRA_LORRY_KEYS, *ONEWAY_KEYS, *limits]
    directed = [base + direction for base in bases for direction in ("", ":forward", ":backward")]
    return (*directed, *(key + _CONDITIONAL for key in directed))


def names_meant(column: str, names: Iterable[str]) -> list[str]:
    """Return the names that a column's key may be a changed or a shortened form of."""
    numbered = _NUMBERED.fullmatch(column)
    start = column
    if numbered and len(column) >= _CUT_LENGTH - 1:
        start = numbered[1]
    meant = []
    for name in names:
        forms = (name.replace(":", "_").lower(), name.replace(":", "").lower(), _letters(name))
        is_whole = _letters(name) == _letters(column)
        # A key loses the underscore at the end of a name that was cut.
        is_cut = any(form[:_CUT_LENGTH].rstrip("_") == column.replace(":", "_").rstrip("_") for form in forms)
        is_numbered = start != column and any(form.startswith(start.replace(":", "_")) for form in forms)
        if is_whole or is_cut or is_numbered:
            meant.append(name)
    return meant


@cache
def rule_key(column: str, is_conditional: bool) -> RuleKey | None:
    """Return the rule that a cell holds, or None if its column is no changed name of one.

    Args:
        column: The column's key.
        is_conditional: Whether the cell has a condition, as in `no @ (07:00-19:00)`.
    """
    meant = names_meant(column, _rule_keys())
    if not meant:
        if column.startswith("hazmat_"):
            return RuleKey(column.replace("_", ":", 1), is_certain=True)
        return None
    whole = [key for key in meant if _letters(key) == _letters(column)]
    fitting = [key for key in meant if key.endswith(_CONDITIONAL) == is_conditional] or meant
    if whole and (whole[0] in fitting or not is_conditional):
        return RuleKey(whole[0], is_certain=True)
    # What all the keys have in common binds at least the vehicles and the directions that any of them does.
    bases = [key.removesuffix(_CONDITIONAL) for key in fitting]
    shared = _shared_start(bases)
    suffix = _CONDITIONAL if fitting[0].endswith(_CONDITIONAL) else ""
    return RuleKey(shared + suffix, is_certain=shared in bases and not _NUMBERED.fullmatch(column))


def _shared_start(keys: list[str]) -> str:
    """Return the parts that some keys all start with, or else the shortest key."""
    shortest = min(keys, key=len)
    start = shortest
    while start and not all(f"{key}:".startswith(f"{start}:") for key in keys):
        start = start.rpartition(":")[0]
    return start or shortest


def may_hold_rules(column: str) -> bool:
    """Return whether a column is named like a ban or a limit of OpenStreetMap."""
    rule = rule_key(column, is_conditional=False)
    key = rule.key if rule else column
    return (family_of(key) or "").startswith(("hazmat", "max", "hgv")) or key.startswith("hgv")


def shortened_roles(columns: Collection[str], roles: Collection[str]) -> dict[str, str]:
    """Return the column that is a shortened or run-together name of each role, where it is one of no other."""
    found = {}
    for column in columns:
        meant = names_meant(column, roles)
        if len(meant) == 1 and column not in roles:
            found[meant[0]] = column
    return found


def has_lost_unit(column: str, role: str) -> bool:
    """Return whether a column's name was cut before the unit with which that of its role ends."""
    return role.endswith(("_m", "_t")) and _letters(column) != _letters(role)
