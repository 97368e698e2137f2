"""This module finds the rows of a table that only add up other rows.

A label alone proves nothing, as a filling station may be called Total. The row's numbers or its gaps must show it too.
"""

# ruff: noqa: RUF001

import math
import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.io import numerals, units
from routerisk.io.sheets import Cell
from routerisk.io.workbooks import UNCOMPUTED

_WORDS = (
    "(?:sub-?|grand |overall )?totals?|sum|all|together|total[et]|totaal|subtotaal|som|totaux|summ[ae]|suma|sumă|"
    "(?:gesamt|zwischen)summe|(?:ins)?gesamt|gesamtergebnis|eindtotaal|i alt|yhteensä|kokku|kopā|iš viso|razem|"
    "ogółem|celkem|součet|spolu|összesen|ukupno|skupaj|(?:genel )?toplam|"
    "σύνολο|συνολο|общо|всичко|итого|всего|разом|σ|∑"
)
_AFTER_THE_WORD = r"[\s:=.\d-]*(?:\(.*\))?:?|[\s,]+(?:per|a|all|of|for|number|transports|trips|flows?|residents)\b.*"
_LABEL = re.compile(rf"(?:{_WORDS})(?:{_AFTER_THE_WORD})", re.IGNORECASE)
_SUBTOTAL = re.compile(rf"(?P<before>.+)\s(?:{_WORDS}):?|(?:{_WORDS})\s(?P<after>.+)", re.IGNORECASE)
_POSITIONS = frozenset(("lat", "lon", "latitude", "longitude", "long", "lng", "x", "y", "easting", "northing"))
_NO_VALUES = ("-", "–", "—", UNCOMPUTED)
_LONGEST_LABEL = 60
_ROUNDING_SHARE = 0.005

Row = Mapping[str, Cell]


class Totals(NamedTuple):
    """These are the numbers of the rows that are totals, and of those that are only labelled so."""

    certain: list[int]
    doubtful: list[int]


def is_label_of_total(text: str) -> bool:
    """Return whether a text could head a row or a column of totals."""
    return len(text) <= _LONGEST_LABEL and _LABEL.fullmatch(text) is not None


def find_totals(body: Mapping[int, Row], required: Collection[str]) -> Totals:
    """Return the rows of totals among rows by their number. `required` holds the keys that a row of data fills."""
    rows = list(body.values())
    labelled = {index for index, row in enumerate(rows) if _has_label(row, rows[index - 1])}
    candidates = set(labelled)
    last = len(rows) - 1
    if last >= 2 and _lacks_any(rows[last], required) and all(map(_is_figure, rows[last].values())):
        candidates.add(last)
    if not candidates or len(candidates) == len(rows):
        return Totals([], [])

    sums = _ColumnSums(rows, candidates)
    numbers = list(body)
    totals = Totals([], [])
    block_start = 0
    for index in sorted(candidates):
        row = rows[index]
        figures = {key: cell for key, cell in row.items() if _is_figure(cell)}
        is_bare = index in labelled and (_lacks_any(row, required) or not _has_number(figures))
        # A table of names alone has no figures in any row.
        if len(row) == 1 and len(required) == 1:
            is_bare = False
        if is_bare or sums.add_up_to(figures, block_start, index):
            totals.certain.append(numbers[index])
            block_start = index + 1
        elif index in labelled:
            totals.doubtful.append(numbers[index])
    return totals


def _has_label(row: Row, previous: Row) -> bool:
    """Return whether a row starts with the label of a total, and holds only figures after it.

    A subtotal's label repeats a cell of the row before it, as in "A9 total".
    """
    cells = iter(row.values())
    label = next(cells)
    if not isinstance(label, str) or len(label) > _LONGEST_LABEL or label[0].isdigit():
        return False
    if not is_label_of_total(label):
        subtotal = _SUBTOTAL.fullmatch(label)
        if subtotal is None or (subtotal["before"] or subtotal["after"]) not in previous.values():
            return False
    return all(_is_figure(cell) or cell == label for cell in cells)


def _is_figure(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell in _NO_VALUES:
        return True
    return numerals.is_number(units.split_unit(cell)[0])


def _has_number(figures: Row) -> bool:
    return any(cell not in _NO_VALUES for cell in figures.values())


def _lacks_any(row: Row, required: Collection[str]) -> bool:
    return any(row.get(key, "-") in _NO_VALUES for key in required)


def _value(cell: Cell, mark: str) -> float:
    """Return the number in a cell if its decimal mark is this one, or 0."""
    if not isinstance(cell, str):
        return cell
    value = numerals.parse_number(numerals.without_spacing(units.split_unit(cell)[0]), mark)
    if not math.isfinite(value):
        return 0
    return value


class _ColumnSums:
    """This adds up runs of rows, without those that may be totals themselves."""

    def __init__(self, rows: list[Row], left_out: Collection[int]) -> None:
        self._rows = rows
        self._left_out = left_out
        self._running: dict[tuple[str, str], Array] = {}

    def add_up_to(self, figures: Row, block_start: int, index: int) -> bool:
        """Return whether a row holds a sum: of its block, of all the rows above it, or of the whole table.

        One column is enough, as another may hold a mean. A row with a place of its own must add that up too.
        """
        positions = _POSITIONS.intersection(figures)
        for run in ((block_start, index), (0, index), (0, len(self._rows))):
            summed = {key for key, cell in figures.items() if self._is_sum(key, cell, *run)}
            if summed and positions <= summed:
                return True
        return False

    def _is_sum(self, key: str, cell: Cell, start: int, stop: int) -> bool:
        for mark in ".,":
            running = self._running_sums(key, mark)
            value = _value(cell, mark)
            if value and abs(running[stop] - running[start] - value) <= _ROUNDING_SHARE * abs(value):
                return True
        return False

    def _running_sums(self, key: str, mark: str) -> Array:
        if (key, mark) not in self._running:
            values = np.array([0, *(_value(row.get(key, 0.0), mark) for row in self._rows)])
            values[[index + 1 for index in self._left_out]] = 0
            self._running[key, mark] = np.cumsum(values)
        return self._running[key, mark]
