"""This module tells what the national rules mean for a route by road: the general bans, and what is not checked."""

from dataclasses import replace
from datetime import datetime

from routerisk.io.geometry_output import wrapped_longitude
from routerisk.notices import Notice
from routerisk.notices.countries import GENERAL_BAN, GENERAL_BANS_UNCHECKED, LORRY_LIMITS_NOT_APPLIED, ROUTE_ABROAD
from routerisk.regulations.clock import Span, in_words, in_zone
from routerisk.regulations.conditions import Vehicle
from routerisk.regulations.countries import Locale, country_name, locales_along, missing_rule_notices, rules_of
from routerisk.regulations.general_bans import (
    SEARCHED_DAYS,
    NationalBan,
    bans_met,
    bans_that_bind,
    next_legal_departure,
)
from routerisk.regulations.lorry_limits import binds, top_speeds
from routerisk.schemas.routes import Route
from routerisk.storage.data import NetworkData

_NO_COUNTRY = "The network lies in no known country, so no national speed limits, driving bans or holidays are applied."


def national_notices(
    network: NetworkData, vehicle: Vehicle, window: Span | None, route: Route, subject: str
) -> list[Notice]:
    """Return the notices on the national rules along a route that is driven in a window of time, if that is known."""
    home = network.locale
    if network.mode != "road" or home.country is None:
        return []
    locales = _locales_of(route, home)
    notices = _outdated_time_notices(network, vehicle)
    for locale in locales:
        notices += missing_rule_notices(locale, network.parameters)
        if locale.country != home.country:
            notices.append(ROUTE_ABROAD(other=country_name(locale), country=country_name(home)))
    bans = bans_that_bind(vehicle, locales, network.parameters)
    if window is None:
        for locale, texts in _texts_by_locale(bans).items():
            notices.append(GENERAL_BANS_UNCHECKED(country=country_name(locale), bans=" ".join(texts)))
        return notices
    return notices + _ban_notices(bans, window, subject, home)


def general_bans_on(
    network: NetworkData, vehicle: Vehicle, depart: datetime, duration_s: float, route: Route
) -> list[NationalBan]:
    """Return the general bans of the countries along a route that hold within so long after a local moment."""
    if network.mode != "road" or network.locale.country is None:
        return []
    bans = bans_that_bind(vehicle, _locales_of(route, network.locale), network.parameters)
    return bans_met(bans, depart, duration_s)


def _locales_of(route: Route, home: Locale) -> list[Locale]:
    if home.other_countries and route.geometry:
        return locales_along([(wrapped_longitude(lon), lat) for lon, lat in route.geometry.coordinates], home)
    return [home]


def _ban_notices(bans: list[NationalBan], window: Span, subject: str, home: Locale) -> list[Notice]:
    """Return a notice of the bans that a trip meets, if it meets any, with the next departure that meets none."""
    depart, arrive = window
    duration_s = (arrive - depart).total_seconds()
    met = bans_met(bans, depart, duration_s)
    if not met:
        return []
    legal = next_legal_departure(bans, depart, duration_s)
    if legal is None:
        way_out = (
            f"The trip fits between no two bans in the next {SEARCHED_DAYS} days, so it needs a break or a permit."
        )
    else:
        way_out = f"Without an exemption, the next legal departure is {in_words(in_zone(legal, home.time_zone))}."
    meets = "meets"
    if all(national.ban.is_partial for national in met):
        meets = "may meet"
    countries = " and ".join(map(country_name, _texts_by_locale(met)))
    texts = " ".join(dict.fromkeys(national.ban.text for national in met))
    return [GENERAL_BAN(subject=subject, meets=meets, country=countries, bans=texts, way_out=way_out)]


def _texts_by_locale(bans: list[NationalBan]) -> dict[Locale, list[str]]:
    texts: dict[Locale, list[str]] = {}
    for ban, locale in bans:
        texts.setdefault(locale, []).append(ban.text)
    return texts


def _outdated_time_notices(network: NetworkData, vehicle: Vehicle) -> list[Notice]:
    """Return a notice if the study is too old to keep this vehicle to the national limits that bind it."""
    if vehicle.locale.origin != "opening":
        return []
    if_rebuilt = replace(vehicle, locale=replace(vehicle.locale, origin="map"))
    if top_speeds(if_rebuilt, network.parameters) == top_speeds(vehicle, network.parameters):
        return []
    return [LORRY_LIMITS_NOT_APPLIED(country=country_name(vehicle.locale))]


def national_assumptions(network: NetworkData, vehicle: Vehicle) -> list[str]:
    """Return which national rules a route by road rests on, and what was assumed in them."""
    if network.mode != "road":
        return []
    locale = network.locale
    if locale.country is None:
        return [_NO_COUNTRY]
    country = rules_of(locale, network.parameters)
    if country is None or not country.has_lorry_rules:
        return []
    assumptions = []
    limits = [limit for limit in country.lorry_speed.values() if binds(limit, vehicle)]
    if limits and network.on_map and locale.origin != "opening":
        speeds = top_speeds(vehicle, network.parameters)
        assumptions.append(
            f"In {country_name(locale)} this lorry keeps to {speeds.motorway:g} km/h on motorways, and to "
            f"{speeds.rural:g} on ordinary roads outside towns (countries.toml, {locale.country}.lorry_speed)."
        )
        assumptions += [assumption for limit in limits for assumption in limit.assumptions()]
    if not country.bans:
        assumptions.append(
            f"No weekend, night or holiday ban is on record for {country_name(locale)}, so none is checked."
        )
    assumptions += [
        assumption for ban in country.bans.values() if binds(ban, vehicle) for assumption in ban.assumptions()
    ]
    return assumptions
