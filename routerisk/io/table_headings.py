"""This module makes one header of two rows: headings under the name of their group, or units under the headings."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from routerisk.io import numerals, units
from routerisk.io.spelling import column_key, joined_key

_NO_UNIT = "-–—=:()[] "  # A column with no unit has a dash, and a printed table has a line under its header.


class Headings(NamedTuple):
    """These are the headings of a table, whether they stand in one row or in two.

    Attributes:
        texts: The heading of each column.
        units: The unit that the other row gives each column, or an empty text.
        last_row: The index of the last row that belongs to the header.
    """

    texts: list[str]
    units: list[str]
    last_row: int


def key_of(*texts: str) -> str:
    """Return the form in which a heading, or one that is split over some cells, is compared with a known key."""
    return joined_key(column_key(" ".join(texts)))


def keys_of_two_rows(upper: Sequence[str], lower: Sequence[str]) -> set[str]:
    """Return all that two rows could name as one header: each cell alone, and each with the cell below it."""
    joined = [key_of(above, below) for above, below in zip(upper, lower, strict=False)]
    return {*joined, *map(key_of, upper), *map(key_of, lower)}


def read_headings(
    rows: Sequence[list[str]], position: int, required: Collection[str], known: Mapping[str, str]
) -> Headings:
    """Return the headings that start at a row, with what the rows above and below add to them.

    Args:
        rows: The first rows of a sheet.
        position: The index of the row in which the header was found.
        required: The keys by which it was found, as `key_of` gives them.
        known: Each key that the reader knows, by that form.
    """
    headings = Headings(list(rows[position]), [""] * len(rows[position]), position)
    if position and _stands_apart(rows[position - 1], headings.texts, required):
        headings = _with_row_above(headings, rows[position - 1], known)
    below = _row(rows, position + 1)
    is_incomplete = not set(required) <= set(map(key_of, headings.texts))
    has_units = _is_row_of_units(below, _row(rows, position + 2))
    if is_incomplete or (not has_units and _continues(headings.texts, below, required, known)):
        headings = _joined(headings, below, known)
    below = _row(rows, headings.last_row + 1)
    if _is_row_of_units(below, _row(rows, headings.last_row + 2)):
        headings = _with_units(headings, below, known)
    return headings


def _row(rows: Sequence[list[str]], position: int) -> list[str]:
    if position < len(rows):
        return rows[position]
    return []


def _padded(row: Sequence[str], width: int) -> list[str]:
    return [*row, *[""] * (width - len(row))]


def _stands_apart(row: Sequence[str], headings: Sequence[str], required: Collection[str]) -> bool:
    """Return whether a row is filled, and has nothing of its own in the columns that every row of data fills."""
    pairs = zip(headings, row, strict=False)
    return any(row) and all(text in ("", heading) for heading, text in pairs if key_of(heading) in required)


def _is_row_of_units(row: Sequence[str], next_row: Sequence[str]) -> bool:
    """Return whether a row holds only units, or holds no number and has a unit where the next row has one."""
    filled = [text for text in row if text]
    if filled and not any(text.strip(_NO_UNIT) for text in filled):
        return True
    if filled and set(filled) == {row[0]}:
        return False  # It is a name, such as that of the town Bar.
    if not any(map(units.is_plainly_unit, filled)) or any(map(numerals.is_number, filled)):
        return False
    if all(units.units_in(text) is not None or text[0] in "([" for text in filled):
        return True
    pairs = zip(row, next_row, strict=False)
    has_digits = any(units.units_in(text) is None and any(map(str.isdigit, text)) for text in filled)
    return not has_digits and any(units.is_plainly_unit(text) and numerals.is_number(below) for text, below in pairs)


def _continues(upper: list[str], lower: list[str], required: Collection[str], known: Mapping[str, str]) -> bool:
    """Return whether the row under a header is a second row of it."""
    if not _stands_apart(lower, upper, required):
        return False
    pairs = [(above, below) for above, below in zip(_padded(upper, len(lower)), lower, strict=False) if below]
    new_pairs = [(above, below) for above, below in pairs if key_of(above) != key_of(below)]
    # What stands under a known heading is a value, unless the two make a heading together.
    if not new_pairs or any(key_of(above) in known and key_of(above, below) not in known for above, below in new_pairs):
        return False
    has_group = any(not above or upper.count(above) > 1 for above, _ in new_pairs)
    return has_group or not any(numerals.is_number(below) for _, below in new_pairs)


def _with_row_above(headings: Headings, above: list[str], known: Mapping[str, str]) -> Headings:
    """Fill a gap in the headings with a known one from the row above, and take a unit that stands over a group."""
    texts = list(headings.texts)
    given_units = list(headings.units)
    group = ""
    for column, (upper, text) in enumerate(zip(_padded(above, len(texts)), headings.texts, strict=False)):
        group = upper or group
        if not text and key_of(upper) in known:
            texts[column] = upper
        elif key_of(text) not in known and key_of(upper, text) in known:
            texts[column] = f"{upper} {text}"
        elif key_of(text) not in known and units.is_plainly_unit(group):
            given_units[column] = group
    return Headings(texts, given_units, headings.last_row)


def _joined(headings: Headings, lower: list[str], known: Mapping[str, str]) -> Headings:
    """Return the headings of two rows. The lower names its column, unless the two make a known heading together."""
    width = max(len(headings.texts), len(lower))
    texts = []
    given_units = [""] * width
    group = ""
    for column, (above, below) in enumerate(zip(_padded(headings.texts, width), _padded(lower, width), strict=True)):
        group = above or group
        if not below.strip(_NO_UNIT):
            texts.append(above)
        elif key_of(group, below) in known:
            texts.append(f"{group} {below}")
        elif above and key_of(below) not in known and units.is_plainly_unit(below):
            texts.append(above)
            given_units[column] = below
        else:
            texts.append(below)
            if key_of(below) not in known and units.is_plainly_unit(group):
                given_units[column] = group
    return Headings(texts, given_units, headings.last_row + 1)


def _with_units(headings: Headings, row: list[str], known: Mapping[str, str]) -> Headings:
    """Return the headings with a row of units. `weight` over `t` is the known heading `weight t`."""
    texts = list(headings.texts)
    given_units = list(headings.units)
    for column, (heading, unit) in enumerate(zip(headings.texts, row, strict=False)):
        bare = unit.strip("()[] ")
        spellings = [bare, *(units.units_in(bare) or ())]
        whole = [f"{heading} {spelling}" for spelling in spellings if key_of(heading, spelling) in known]
        if whole and key_of(heading) not in known and len(spellings) <= 2:
            texts[column] = whole[0]
        elif bare:
            given_units[column] = bare
    return Headings(texts, given_units, headings.last_row + 1)
