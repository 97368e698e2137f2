"""This module puts figures of risk into words for a lay reader. The analyst's figure follows in brackets."""

import math
from collections.abc import Sequence

_NAMED_SIZES = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_BEYOND_WORDS = 1e15
_ABOUT_THE_SAME = 0.005
_RARE = 1 / 1.5  # Below this many deaths, "one death in about 2 years" reads better than "0.5 deaths a year".


def round_number(value: float) -> str:
    """Return a positive number to two significant digits, such as "0.35", "1,700" or "4.2 million"."""
    rounded = float(f"{value:.2g}")
    if rounded >= _BEYOND_WORDS:
        return "1,000 trillion or more"
    for size, name in _NAMED_SIZES:
        if rounded >= size:
            return f"{rounded / size:g} {name}"
    if rounded >= 10 or rounded == 0:
        return f"{rounded:,.0f}"
    decimals = 1 - math.floor(math.log10(rounded))
    return f"{rounded:.{decimals}f}".rstrip("0").rstrip(".")


def scientific(value: float) -> str:
    """Return the analyst's figure that follows the words, such as "5.9e-4". A figure from 0.01 up is written out."""
    if value == 0 or value >= 0.01:
        return round_number(value)
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"{mantissa.removesuffix('.0')}e{int(exponent)}"


def deaths_a_year(expected: float, *, figure: bool = True) -> str:
    """Return expected fatalities a year as "one death in about 1,700 years (5.9e-4 a year)".

    Without `figure`, the brackets are left out. None at all is "no deaths", and many are "about 2.3 deaths a year".
    """
    return _deaths(expected, "year", figure)


def deaths_a_trip(expected: float, *, trip: str = "trip", figure: bool = True) -> str:
    """Return the expected fatalities of one trip as "one death in about 4.2 million trips (2.4e-7 a trip)".

    `trip` is the word for one of them, such as "round" or "transport".
    """
    return _deaths(expected, trip, figure)


def one_in(chance: float) -> str:
    """Return a chance as "1 in 10 million". No chance at all is "nil"."""
    if chance <= 0:
        return "nil"
    if chance >= _RARE:
        return f"{min(chance, 1):.0%}"
    return f"1 in {round_number(1 / chance)}"


def chance_a_year(chance: float, *, figure: bool = False) -> str:
    """Return a yearly chance as "1 in 10 million a year". With `figure`, "(1e-7)" follows."""
    if chance <= 0:
        return "nil"
    if figure:
        return f"{one_in(chance)} a year ({scientific(chance)})"
    return f"{one_in(chance)} a year"


def percentage(share: float) -> str:
    """Return a positive share in per cent, with as many digits as it deserves."""
    if share < 0.001:
        return "under 0.1%"
    if 0.1 <= share < 0.99 or share >= 1:
        return f"{share:,.0%}"
    if share >= 0.9995:
        return "over 99.9%"
    return f"{share:,.1%}"


def ratio_in_words(ratio: float, of: str) -> str:
    """Return how a figure stands to another, which is called `of`: "3.2 times the limit" or "12% of the limit"."""
    if ratio <= 0:
        return f"0% of {of}"
    if abs(ratio - 1) < _ABOUT_THE_SAME:
        return f"level with {of}"
    if ratio >= 2:
        return f"{round_number(ratio)} times {of}"
    if ratio > 1:
        return f"{percentage(ratio - 1)} above {of}"
    return f"{percentage(ratio)} of {of}"


def change_in_words(before: float, after: float) -> str:
    """Return what a risk does, to follow its name: "falls by 31%", "rises to 7 times what it was" and the like."""
    if math.isclose(before, after, rel_tol=1e-6):
        return "stays the same"
    if before <= 0:
        return "rises from nothing"
    if after <= 0:
        return "falls to nothing"
    ratio = after / before
    if ratio < 1:
        return f"falls by {percentage(1 - ratio)}"
    if ratio >= 3:
        return f"rises to {round_number(ratio)} times what it was"
    return f"rises by {percentage(ratio - 1)}"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """Return a whole count with its noun, such as "1 trip", "1,200 trips" or, with `plural`, "3 people"."""
    if round(count) == 1:
        return f"1 {noun}"
    return f"{count:,.0f} {plural or noun + 's'}"


def listed(names: Sequence[str], most: int | None = None) -> str:
    """Return names as "A, B and C". Those after the first `most` are counted, as in "A, B and 4 more"."""
    shown = list(names)
    if most is not None and len(shown) > most:
        shown = [*shown[:most], f"{len(shown) - most:,} more"]
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def _deaths(expected: float, unit: str, figure: bool) -> str:
    if expected <= 0:
        return "no deaths"
    if expected >= _RARE:
        if round_number(expected) == "1":
            return f"about one death a {unit}"
        return f"about {round_number(expected)} deaths a {unit}"
    words = f"one death in about {round_number(1 / expected)} {unit}s"
    if figure:
        return f"{words} ({scientific(expected)} a {unit})"
    return words
