"""This module reads the speed limits of a road from its tags, whether a sign gives them or a zone implies them."""

import re
from collections.abc import Mapping

from routerisk.parameters import Parameters
from routerisk.regulations.conditions import Vehicle
from routerisk.regulations.quantities import speed_kph
from routerisk.regulations.tag_reading import TagReading, Tags, base_key

IMPLICIT_SPEED_KEYS = ("maxspeed:type", "zone:maxspeed", "zone:traffic", "source:maxspeed")
_SPEED_KEYS = ("maxspeed", "maxspeed:hgv", "maxspeed:hazmat")
# The implicit keys also hold such words as `sign` and `survey`, and addresses on the web.
_ZONE_CODE = re.compile(r"[a-z]{2}(-[a-z]+)?:(urban|rural|motorway|trunk|nsl_\w+|\w+_(street|road)|(zone:?)?\d+)")
_TOWN_ZONES = ("urban", "nsl_restricted", "living_street")
_COUNTRY_ZONES = ("rural", "nsl_single", "nsl_dual")


def speed_tags(tags: Tags) -> dict[str, str]:
    """Return the tags that `lorry_limit_kph` reads. With no `maxspeed`, a zone that implies one takes its place."""
    kept = {key: value for key, value in tags.items() if base_key(key) in _SPEED_KEYS}
    if kept.get("maxspeed", "implicit") == "implicit":
        codes = _zone_codes(tags)
        if codes:
            # A zone of 30 km/h lies within a town's zone of 50, and the lowest of a list counts.
            kept["maxspeed"] = ";".join(codes)
    if tags.get("motorroad") == "yes":  # Some countries give lorries a higher limit there.
        kept["motorroad"] = "yes"
    return kept


def _zone_codes(tags: Tags) -> list[str]:
    """Return the distinct zone codes, such as `de:urban`, in the tags that may hold one."""
    values = [tags[key].strip().lower() for key in ("maxspeed", *IMPLICIT_SPEED_KEYS) if key in tags]
    codes = [value for value in values if _ZONE_CODE.fullmatch(value)]
    if tags.get("zone:maxspeed", "").isdecimal():
        codes.append(tags["zone:maxspeed"])
    return list(dict.fromkeys(codes))


def has_implied_limit(tags: Tags) -> bool:
    """Return whether a road's speed limit follows from its zone, and is not mapped as a number."""
    return bool(_zone_codes(tags)) and not tags.get("maxspeed", "")[:1].isdecimal()


def is_town_zone(tags: Tags) -> bool:
    """Return whether a road's tags put it within a town's limits."""
    return any(code.partition(":")[2] in _TOWN_ZONES for code in _zone_codes(tags))


def is_country_zone(tags: Tags) -> bool:
    """Return whether a road's tags put it outside a town's limits."""
    return any(code.partition(":")[2] in _COUNTRY_ZONES for code in _zone_codes(tags))


def zone_speeds(parameters: Parameters) -> dict[str, float]:
    """Return the speed of each zone: in general, such as `rural`, and in each known country, such as `de:rural`."""
    speeds = dict(parameters.roads.zone_speed)
    for code, country in parameters.countries.items():
        if country.default_speed:
            speeds |= {f"{code.lower()}:{zone}": kph for zone, kph in country.default_speed.by_zone().items()}
    return speeds


def lorry_limit_kph(tags: Tags, forward: bool, vehicle: Vehicle, zones: Mapping[str, float]) -> float | None:
    """Return the lowest of the limits for all traffic, for lorries and for dangerous goods, or None if none is mapped.

    A conditional limit counts only when it surely holds. `zones` holds the speed of each named zone.
    """
    reading = TagReading(tags=tags, forward=forward, vehicle=vehicle)
    limits = [speed_kph(reading.certain_value(key), zones) for key in _SPEED_KEYS]
    return min(filter(None, limits), default=None)
