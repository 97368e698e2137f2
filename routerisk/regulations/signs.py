"""This module says what an OpenStreetMap tag means, as the sign at the roadside would."""

import re

_TAG = re.compile(r"\b[a-z][\w:]*=[\w.:;-]*\w")
_SOURCE_ID = re.compile(r" \((?:(?:way|node)/\d+(?:, )?)+\)")
_LIMITS = {
    "maxheight": ("height limit", "m"),
    "maxwidth": ("width limit", "m"),
    "maxlength": ("length limit", "m"),
    "maxweight": ("weight limit", "t"),
    "maxweightrating": ("weight limit", "t"),
    "maxaxleload": ("axle load limit", "t"),
    "maxbogieweight": ("axle load limit", "t"),
}
_TRAFFIC_OF_KEY = {
    "hazmat": "dangerous goods",
    "hazmat:water": "goods that pollute water",
    "hazmat:explosive": "explosive or flammable goods",
    "hgv": "lorries",
    "goods": "goods vehicles",
    "hgv_articulated": "articulated lorries",
    "trailer": "trailers",
    "hgv:trailer": "trailers",
    "motor_vehicle": "motor vehicles",
    "motorcar": "motor vehicles",
    "vehicle": "vehicles",
    "access": "entry",
}
_SUFFIXES = re.compile(r":(conditional|forward|backward|lanes)\b")
_TUNNEL_CATEGORY_KEYS = ("hazmat:tunnel_cat", "hazmat:adr_tunnel_cat")
_TUNNEL_BAN_KEYS = ("hazmat:B", "hazmat:C", "hazmat:D", "hazmat:E")
_FOR_ACCESS = ("destination", "delivery", "customers")
_CLOSED = ("no", "private")


def sign_in_words(tag: str, load: str = "your load") -> str:
    """Return a few words such as "no dangerous goods" or "height limit 3.5 m". A tag that has none is quoted.

    `load` is what the words call the goods that a tunnel bans.
    """
    return known_sign(tag, load) or f"marked “{tag}”"


def known_sign(tag: str, load: str = "your load") -> str:
    """Return the words for a tag, or an empty text if it has none."""
    key, _, value = tag.partition("=")
    value, _, condition = (part.strip() for part in value.partition("@"))
    words = _words_for(_SUFFIXES.sub("", key), value, load)
    if words is None or ";" in condition:
        return ""
    if condition:
        return f"{words}, {condition.removeprefix('(').removesuffix(')')}"
    return words


def with_signs_in_words(text: str) -> str:
    """Return a text with each tag in it quoted in plain spelling, and with no ids of the map's elements."""
    text = _SOURCE_ID.sub("", text)
    return _TAG.sub(lambda tag: f"“{tag[0].replace('_', ' ').replace('=', ': ')}”", text)


def _words_for(key: str, value: str, load: str) -> str | None:
    main_key = key.partition(":")[0]
    if main_key in _LIMITS:
        noun, unit = _LIMITS[main_key]
        if re.fullmatch(r"[\d.,]+", value):
            return f"{noun} {value} {unit}"
        return f"{noun}: {value.replace('_', ' ')}"
    if key in _TUNNEL_CATEGORY_KEYS:
        return f"tunnel of category {value}"
    if key in _TUNNEL_BAN_KEYS:
        return f"tunnel closed to {load}"
    if key == "barrier":
        return value.replace("_", " ")
    if main_key == "oneway":
        return "one way"
    if key in _TRAFFIC_OF_KEY and value in _CLOSED:
        return f"no {_TRAFFIC_OF_KEY[key]}"
    if key in _TRAFFIC_OF_KEY and value in _FOR_ACCESS:
        return f"no {_TRAFFIC_OF_KEY[key]} except for access"
    return None
