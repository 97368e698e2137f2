"""This module knows the units that people write in a table: after a number, or in a row under the header."""

import re
from functools import lru_cache

from routerisk.io.spelling import folded

_SPELLINGS = {
    "kg": "kg kgs kilo kilos kilogram kilograms",
    "t": "t to ton tons tonne tonnes tonnen",
    "l": "l litre litres liter liters ltr",
    "m": "m metre metres meter meters",
    "km": "km kilometre kilometres kilometer kilometers",
    "mi": "mi mile miles",
    "ft": "ft foot feet",
    "in": "in inch inches",
    "lb": "lb lbs pounds",
    "minutes": "min mins minute minutes",
    "s": "s sec second seconds",
    "hours": "h hr hrs hour hours",
    "knots": "kn kt kts knot knots",
    "percent": "% percent pct",
    "million": "million mio mln",
    "thousand": "thousand thousands tsd 1000 1000s x1000",
    "year": "a y yr year years annum annual yearly jahr jaar år an rok",
    "day": "d day days daily tag dag dygn jour",
    "week": "week weeks weekly",
    "month": "month months monthly",
    "kph": "kph kmh",
    "oktas": "okta oktas",
    **{unit: unit for unit in ("g", "mm", "cm", "m2", "m3", "mph", "bar", "psi", "kpa", "mpa", "gal", "pce")},
}
_UNIT_OF_WORD = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# These words say what is counted or how a cell is written, and change no number.
_WORDS_OF_NO_UNIT = (
    "per pro je of or and 1 n no nr number count text name ref id code unit units class un adr lat lon wgs84 ° "
    "deg degree degrees transports trips vehicles veh vehicle lorries trucks wagons vessels barges trains people "
    "persons residents accidents anzahl aantal antal fahrten kfz lkw stück st pcs yes share date time local utc"
)
_PLAIN_WORDS = frozenset(_WORDS_OF_NO_UNIT.split())
_LAYOUT_OF_A_TIME = re.compile(r"(?:(?:yy|yyyy|jjjj|mm|dd|tt|hh|ss)[-/.: t]*){2,}")
_WORD = re.compile(r"[^\W_]+|[%°]")
_KM_AN_HOUR = re.compile(r"\bkm ?/ ?[hut]\b")
_NUMBER_AND_UNIT = re.compile(r"([-+−]?[\d.,'’\s]*\d)\s*([^\d\s.,'’+-]\D*[23]?)")
_ALSO_VALUES = frozenset(("a", "d", "y", "an", "to", "n", "no", "yes", "1", "1000", "st"))


@lru_cache(maxsize=4096)
def units_in(text: str) -> frozenset[str] | None:
    """Return the units that a text such as `[t/year]` names, or None if it holds a word that belongs to no unit."""
    plain = _LAYOUT_OF_A_TIME.sub("", _KM_AN_HOUR.sub("kph", folded(text)))
    words = _WORD.findall(plain)
    if not all(word in _UNIT_OF_WORD or word in _PLAIN_WORDS for word in words):
        return None
    return frozenset(_UNIT_OF_WORD[word] for word in words if word in _UNIT_OF_WORD)


def is_plainly_unit(text: str) -> bool:
    """Return whether a text is a unit, and could not as well be a value, as a dash or the class A could."""
    is_word = _WORD.search(text) is not None
    return is_word and folded(text) not in _ALSO_VALUES and units_in(text) is not None


def is_unit_of(text: str, key: str) -> bool:
    """Return whether a unit is that of a column. A column whose key names no period counts by the year."""
    units = units_in(text)
    of_column = {_UNIT_OF_WORD.get(word, word) for word in _WORD.findall(_KM_AN_HOUR.sub("kph", key))}
    if of_column.isdisjoint(("day", "week", "month")):
        of_column.add("year")
    if units is None:
        return False
    # A rate per million km is not one per km.
    drops_factor = "million" in of_column and "million" not in units and "km" in units
    return units <= of_column and not drops_factor


def split_unit(text: str) -> tuple[str, str]:
    """Return the number and the unit in a text such as `1.500 kg`. Any other text is returned with no unit."""
    parts = _NUMBER_AND_UNIT.fullmatch(text)
    if parts is None or not units_in(parts[2]):
        return text, ""
    return parts[1], parts[2]
