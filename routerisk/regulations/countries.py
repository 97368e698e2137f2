"""This module says where in the world a network lies, and finds the rules of that country.

The country is that of the time zone, since the time zone database gives each country zones of its own.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import TYPE_CHECKING, Literal

from routerisk.notices import Notice
from routerisk.notices.countries import COUNTRY_RULES_INCOMPLETE, COUNTRY_RULES_UNKNOWN

if TYPE_CHECKING:
    from routerisk.parameters import Parameters
    from routerisk.parameters.countries import Country

Points = Sequence[Sequence[float]]
"""Each point is a longitude and a latitude."""

_NAMES_IN_SENTENCES = {
    "GB": "the United Kingdom",
    "NL": "the Netherlands",
    "US": "the United States",
}


@dataclass(frozen=True)
class Locale:
    """A locale is what the law needs to know of where a network lies.

    Attributes:
        country: The ISO 3166 code of the country whose rules apply, or None at sea and for a link table.
        time_zone: The IANA name of the time zone, or None if times are taken as they are written.
        is_southern: Whether the network lies south of the equator, where the seasons are reversed.
        other_countries: The codes of the other countries that the network reaches into.
        origin: Whether the build found the country on the map or was given it by the user. A study from before
            countries were known has it found on opening, and keeps the travel times that it was built with.
    """

    country: str | None = None
    time_zone: str | None = None
    is_southern: bool = False
    other_countries: tuple[str, ...] = ()
    origin: Literal["map", "user", "opening"] = "map"


NOWHERE = Locale()
"""This is the locale of a network that lies in no country."""


def rules_of(locale: Locale, parameters: "Parameters") -> "Country | None":
    """Return the rules of a locale's country, or None if there is no country or countries.toml lacks it."""
    if locale.country is None:
        return None
    return parameters.countries.get(locale.country)


def missing_rule_notices(locale: Locale, parameters: "Parameters") -> list[Notice]:
    """Return a notice if the rules for lorries in a locale's country are not on record, or only in part."""
    country = rules_of(locale, parameters)
    if country is None or not country.has_lorry_rules:
        return [COUNTRY_RULES_UNKNOWN(country=country_name(locale), code=str(locale.country))]
    if country.caveat:
        return [COUNTRY_RULES_INCOMPLETE(caveat=country.caveat.text)]
    return []


def find_locale(points: Points, preferred_country: str | None = None) -> Locale:
    """Return the locale of the country, and of the time zone within it, in which most of some points lie.

    The `preferred_country` is taken if any point lies in it.
    """
    is_southern = 2 * sum(latitude < 0 for _, latitude in points) > len(points)
    zone_by_country: dict[str, str | None] = {}
    points_by_country: Counter[str] = Counter()
    for zone, count in Counter(_zones_at(points)).most_common():
        zone_by_country.setdefault(str(zone.country), zone.time_zone)
        points_by_country[str(zone.country)] += count
    countries = [code for code, _ in points_by_country.most_common()]
    if not countries:
        return Locale(is_southern=is_southern)
    country = countries[0]
    if preferred_country in countries:
        country = str(preferred_country)
    others = tuple(code for code in countries if code != country)
    return Locale(country, zone_by_country[country], is_southern, others)


def locales_along(points: Points, home: Locale) -> list[Locale]:
    """Return a locale for each country that a line enters, in order. A line that stays at sea has that of `home`."""
    locales: dict[str | None, Locale] = {}
    for zone in _zones_at(points):
        locales.setdefault(zone.country, zone)
    return list(locales.values()) or [home]


def locales_of_country(country: str) -> list[Locale]:
    """Return a locale for each time zone of a country, in the order of the time zone database."""
    return [zone for zone in _zones().values() if zone.country == country]


def country_name(locale: Locale) -> str:
    """Return the name of a locale's country, as it stands within a sentence."""
    code = str(locale.country)
    return _NAMES_IN_SENTENCES.get(code) or country_names().get(code, code)


def country_code(text: str) -> str:
    """Return the ISO 3166 code that a user typed, in capitals.

    Raises:
        ValueError: No country has that code.
    """
    code = text.strip().upper()
    names = country_names()
    if code in names:
        return code
    codes_by_name = {name.upper(): known for known, name in names.items()} | {"UK": "GB", "USA": "US"}
    if code in codes_by_name:
        raise ValueError(f'"{text}" is no ISO 3166 code; give {codes_by_name[code]}')
    raise ValueError(f'"{text:.40}" is no country; give its two-letter ISO 3166 code, such as DE or NL')


def _zones_at(points: Points) -> Iterable[Locale]:
    """Yield the locale of the time zone at each point that does not lie on the open sea."""
    import tzfpy

    zones = _zones()
    for longitude, latitude in points:
        names = [name for name in tzfpy.get_tzs(longitude, latitude) if name in zones]
        if names:
            yield zones[names[0]]


@cache
def country_names() -> dict[str, str]:
    """Return the name of every country, by its ISO 3166 code."""
    return {row[0]: row[1] for row in _rows_of("iso3166.tab")}


@cache
def _zones() -> dict[str, Locale]:
    """Return the locale of every time zone on land, by the zone's name."""
    return {name: Locale(code, name, position.startswith("-")) for code, position, name, *_ in _rows_of("zone.tab")}


def _rows_of(table: str) -> list[list[str]]:
    """Return the rows of one of the time zone database's tables."""
    text = resources.files("tzdata").joinpath("zoneinfo", table).read_text(encoding="utf-8")
    return [line.split("\t") for line in text.splitlines() if line and not line.startswith("#")]
