"""This module reads numbers as people write them: with a decimal point or comma, and with thousands grouped."""

import math
import re
from functools import lru_cache

OTHER_MARK = {".": ",", ",": "."}
"""Whichever of the point and the comma marks decimals, the other groups thousands."""

_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{marks}]\d{{3}})+"
_GROUPED_BY = {marks: re.compile(_GROUPED.format(marks=marks)) for marks in (".", ",", ".,")}
_GROUPED_BY_COMMAS_WITH_DECIMALS = re.compile(_GROUPED.format(marks=",") + r"(\.\d+)?")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@lru_cache(maxsize=4096)
def without_spacing(text: str) -> str:
    """Return a number without the spaces and apostrophes that group its thousands, and with a plain minus sign."""
    return re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", text).replace("−", "-")


def is_number(text: str) -> bool:
    """Return whether a text is a number, with either decimal mark."""
    plain = without_spacing(text)
    return not all(math.isnan(parse_number(plain, mark)) for mark in OTHER_MARK)


def looks_grouped(text: str) -> bool:
    """Return whether a text could be a whole number whose thousands are grouped by points or commas."""
    return _GROUPED_BY[".,"].fullmatch(text) is not None


def has_thousands_commas(text: str) -> bool:
    """Return whether a text is a number such as `1,250` or `1,250.5`."""
    return _GROUPED_BY_COMMAS_WITH_DECIMALS.fullmatch(text) is not None


@lru_cache(maxsize=4096)
def evident_decimal_mark(text: str) -> str | None:
    """Return the decimal mark that one number gives away, or None if it could be either, as in `1.250`."""
    marks: list[str] = re.findall("[.,]", text)
    if not marks or not re.fullmatch(r"[\d.,eE+-]+", text):
        return None
    if len(set(marks)) == 1 and looks_grouped(text):
        if len(marks) == 1:
            return None
        return OTHER_MARK[marks[0]]
    return marks[-1]


def parse_number(text: str, decimal_mark: str) -> float:
    """Return the value of a number with a known decimal mark, or NaN if the text is no number."""
    thousands_mark = OTHER_MARK[decimal_mark]
    if thousands_mark in text:
        whole, _, decimals = text.partition(decimal_mark)
        if thousands_mark in decimals or not _GROUPED_BY[thousands_mark].fullmatch(whole):
            return math.nan
    plain = text.replace(thousands_mark, "").replace(",", ".")
    if not _PLAIN_NUMBER.fullmatch(plain):
        return math.nan
    return float(plain)


def read_headcount(text: str) -> int | None:
    """Return a whole number of people, whose thousands may be grouped in any way, or None if the text is not one."""
    digits = without_spacing(text.strip())
    if looks_grouped(digits):
        digits = re.sub("[.,]", "", digits)
    number = re.fullmatch(r"([0-9]{1,10})(?:[.,]00?)?", digits)
    return int(number[1]) if number else None
