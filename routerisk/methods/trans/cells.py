"""This module reads the cells of a table that hold TRANS's classes, or plain values with or without a unit."""

import math
import re
from dataclasses import replace

import numpy as np

from routerisk.errors import InputError
from routerisk.io.sheets import Cell
from routerisk.io.spelling import folded
from routerisk.io.table import Table
from routerisk.methods.trans.grades import CLASSES, NO_TRANSPORTS, Grader, class_meanings, class_of, nominal_inches
from routerisk.parameters.trans import TransCriterion

_LENGTHS_M = {
    "mm": 0.001,
    "cm": 0.01,
    "m": 1.0,
    "km": 1000.0,
    "in": 0.0254,
    "inch": 0.0254,
    '"': 0.0254,
    "ft": 0.3048,
    "mi": 1609.344,
}
_SPEEDS_KPH = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "km/u": 1.0, "mph": 1.609344, "knots": 1.852, "kn": 1.852}
_NUMBER_AND_UNIT = re.compile(r"""([-−]?[\d.,' ]*\d(?:e[+-]?\d+)?)\s*([^\d\s].*)?""")
_COUNT_UNITS = ("", "pce/day", "barges/year", "year")  # In these units, 2.000 may be two thousand.
# So it may in the first unit of each of these pairs, in a column that takes the second.
_LONG_IN_UNIT = {("m", "km"), ("ft", "km"), ("mm", "in"), ("mm", "cm"), ("cm", "cm")}
_YES = ("yes", "y", "true", "1")
_NO = ("no", "n", "false", "0")
_LETTERS = frozenset(CLASSES)


class Cells:
    """A reader of some columns of a table, which notes what it had to take for granted.

    Attributes:
        readings: Its keys are the assumptions made about units, each once and in order.
        counted_volumes: Whether any volume was given as an amount, and so was classed by the assumed limits.
    """

    def __init__(self, table: Table, columns: list[str]) -> None:
        self.readings: dict[str, None] = {}
        self.counted_volumes = False
        self._table = table
        self._texts = {key: table.texts(key) for key in (*columns, "vulnerable")}

        # Each cell that holds a number is split into that number and its unit, which may be empty.
        self._units: dict[tuple[int, str], str] = {}
        rows: list[dict[str, Cell]] = [dict(cells) for cells in table.rows]
        for row, cells in enumerate(rows):
            for key in columns:
                cell = cells.get(key)
                if isinstance(cell, float):
                    self._units[row, key] = ""
                elif isinstance(cell, str) and (match := _NUMBER_AND_UNIT.fullmatch(folded(cell))):
                    cells[key] = match[1]
                    self._units[row, key] = match[2] or ""
        self._without_units = replace(table, rows=rows, holds_counts=True)
        self._decimal_mark = self._without_units.decimal_mark(columns)

    def number(self, row: int, key: str, takes: str = "", blank: bool = False) -> float:
        """Return a cell's number in the unit that the column `takes`. With `blank`, an empty cell counts as 0."""
        table = self._without_units
        unit = self._units.get((row, key), "").replace("inches", "inch")
        may_be_thousands = takes in _COUNT_UNITS or (unit or takes, takes) in _LONG_IN_UNIT
        value = table.number(row, key, self._decimal_mark, 0 if blank else None, small=not may_be_thousands)
        for factors in (_LENGTHS_M, _SPEEDS_KPH):
            if unit in factors and takes in factors:
                return value * factors[unit] / factors[takes]
        if unit and _unit_key(unit) != _unit_key(takes):
            cure = "Give the number alone."
            if takes in _LENGTHS_M or takes in _SPEEDS_KPH:
                cure = f"Give it in {takes}."
            raise table.error(row, f'the unit of "{self._texts[key][row]}" cannot be used. {cure}', key)
        return value

    def class_(self, row: int, key: str, criterion: TransCriterion) -> int:
        """Return the class in a cell, which may hold a letter, its meaning, one of the criterion's words or a value."""
        word = folded(self._texts[key][row]).removeprefix("class ")
        letter = _letters_by_word(criterion).get(word)
        if letter:
            return CLASSES.index(letter)
        if criterion.takes is None or (row, key) not in self._units:
            raise self._unknown_class_error(row, key, criterion)

        value = self.number(row, key, criterion.takes)
        unit = self._units[row, key]
        if not unit:
            self._accept_bare_number(row, key, value, criterion)
        if criterion.takes == "in" and unit in ("mm", "cm", "m"):
            return int(class_of(criterion, nominal_inches(value)))
        return int(class_of(criterion, value))

    def volume(self, row: int, key: str, grader: Grader, category: str) -> int:
        """Return the volume class in a cell that holds a letter or an amount, or NO_TRANSPORTS."""
        text = folded(self._texts[key][row])
        if text.upper() in _LETTERS:
            return CLASSES.index(text.upper())
        if text == "none":
            return NO_TRANSPORTS
        if (row, key) not in self._units:
            raise self._table.error(row, f'"{text}" is no volume. Give A to D, the amount a year, or none.', key)
        self.counted_volumes = True
        amount = self.number(row, key)
        if not grader.is_flow(amount):
            return NO_TRANSPORTS
        return int(np.searchsorted(grader.volume_limits[category], amount))

    def yes_or_no(self, row: int, key: str) -> bool:
        """Return whether a cell says yes, and refuse one that says neither yes nor no."""
        text = folded(self._texts[key][row])
        if text not in _YES and text not in _NO:
            raise self._table.error(row, f'"{text}" cannot be used. Give yes or no.', key)
        return text in _YES

    def _unknown_class_error(self, row: int, key: str, criterion: TransCriterion) -> InputError:
        text = self._texts[key][row]
        if not text:
            problem = "the cell is empty"
        elif text.upper() in _LETTERS:
            problem = f"it has no class {text}"
        else:
            problem = f'"{text}" is no class of it'
        choices = ", ".join(class_meanings(criterion))
        plain_values = describe_plain_values(criterion)
        if plain_values:
            choices += f", or {plain_values}"
        return self._table.error(row, f"{problem}. Give {choices}.", key)

    def _accept_bare_number(self, row: int, key: str, value: float, criterion: TransCriterion) -> None:
        """Refuse a number without a unit if it is unlikely in the criterion's unit. Note how a length is read."""
        takes = criterion.takes
        low, high = criterion.bare or (0, math.inf)
        if not low <= value <= high:
            cure = "Write its unit" if takes in _LENGTHS_M else f"Give {low:g} to {high:g}"
            text = self._texts[key][row]
            raise self._table.error(row, f"a bare {text} is read as '{takes}', which is unlikely. {cure}.", key)
        if takes in _LENGTHS_M:
            self.readings[f'A number with no unit under "{self._table.columns[key]}" is read as {takes}.'] = None


def describe_plain_values(criterion: TransCriterion) -> str:
    """Return a list, for a message, of what a criterion's cell may hold besides a letter."""
    values = []
    if criterion.takes is not None:
        values.append(f"a number ({criterion.takes})")
    values.extend(criterion.words or ())
    return ", ".join(values)


def _letters_by_word(criterion: TransCriterion) -> dict[str, str]:
    """Return the letter of the class that each folded word stands for."""
    meanings = class_meanings(criterion)
    letters = {letter: letter for letter in meanings}
    letters.update({meaning: letter for letter, meaning in meanings.items()})
    letters.update(criterion.words or {})
    return {folded(word): letter for word, letter in letters.items()}


def _unit_key(unit: str) -> str:
    """Return the form in which units are compared, so that `pce per day` and `PCE/day` are one unit."""
    return folded(unit).replace("per ", "/").replace(" ", "").replace("hour", "h")
