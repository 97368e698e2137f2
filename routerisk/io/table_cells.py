"""This module holds a table that has been read, and gives its cells as texts and as numbers."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError, Unmatched, did_you_mean, likeliest_first, with_unmatched
from routerisk.io import numerals, spelling, units
from routerisk.io.sheets import Cell, cell_text
from routerisk.io.table_choices import RoadChoice
from routerisk.io.table_rows import REMARKS
from routerisk.io.workbooks import UNCOMPUTED
from routerisk.notices import Notice


@dataclass(frozen=True)
class Table:
    """A table is rows under a header. Its methods take a row by its index, and a column by its key.

    Attributes:
        path: The file that it came from.
        columns: The heading of each column as it was typed, by the column's key.
        rows: The filled cells of each row, by column key.
        row_numbers: The number that each row has in the file.
        separator: The separator of a text. It is empty for other sources.
        holds_counts: Whether its numbers are counts or amounts. Then 1.250 is in doubt even in a column of such.
        noun: What a message calls a row.
        chosen_roads: The road that the user chose for each text that matches none.
        notices: What its user should know of how it was read.
        hints: By a row's number, a sentence on what the row may be, which is added to any error about it.
        split_numbers: By a row's number and a key, the number that a comma may have split at that cell.
    """

    path: Path
    columns: dict[str, str]
    rows: list[dict[str, Cell]]
    row_numbers: list[int]
    separator: str
    holds_counts: bool = False
    noun: str = "row"
    chosen_roads: Mapping[str, RoadChoice] = field(default_factory=dict)
    notices: Sequence[Notice] = ()
    hints: Mapping[int, str] = field(default_factory=dict)
    split_numbers: Mapping[tuple[int, str], str] = field(default_factory=dict)

    def place(self, row: int) -> str:
        """Return the file's name and a row's number, for a message."""
        return f"{self.path.name}, {self.noun} {self.row_numbers[row]}"

    def require_known(self, known: Collection[str]) -> None:
        """Refuse any column that is neither known nor one for remarks."""
        unknown = [key for key in self.columns if key not in known and key not in REMARKS]
        if unknown:
            cure = did_you_mean(unknown[0], known) or f" It takes {', '.join(known)}, and a note."
            error = InputError(f'{self.path}: the column "{self.columns[unknown[0]]}" is unknown.{cure}')
            raise with_unmatched(error, self.unmatched_columns(unknown, known))

    def unmatched_columns(self, keys: Sequence[str], known: Collection[str]) -> list[Unmatched]:
        """Return some unknown columns as data. Each may stand for any known column that the table lacks."""
        free = [name for name in known if spelling.column_key(name) not in self.columns]
        return [Unmatched("column", self.path, self.columns[key], likeliest_first(key, free)) for key in keys]

    def error(self, row: int, problem: str, column: str | None = None) -> InputError:
        """Return an error that names the file, the row and, if one is given, the column."""
        place = f"{self.path}, {self.noun} {self.row_numbers[row]}"
        if column:
            place += f', column "{self.columns[column]}"'
        hint = self.hints.get(self.row_numbers[row], "")
        return InputError(f"{place}: {problem} {hint}".rstrip())

    def texts(self, column: str) -> list[str]:
        """Return a column as text, or empty strings if the table lacks it."""
        return [cell_text(row.get(column, "")) for row in self.rows]

    def numbers(
        self, columns: Sequence[str], blank: float | None = None, also: Sequence[str] = (), small: bool = False
    ) -> dict[str, list[float]]:
        """Return columns of numbers that are not negative.

        Args:
            columns: The columns to read. They share one decimal mark.
            blank: The value of an empty cell. If it is None, an empty cell is refused.
            also: Further columns that help to tell the decimal mark.
            small: Whether they never reach 1,000.
        """
        mark = self.decimal_mark([*columns, *also])
        rows = range(len(self.rows))
        return {column: [self.number(row, column, mark, blank, small=small) for row in rows] for column in columns}

    def signed(self, column: str, blank: float | None = None, counts: bool = False) -> Array:
        """Return a column whose numbers may be negative.

        Unless they are `counts`, they never reach 1,000, so a lone mark is a decimal one.
        """
        mark = self.decimal_mark([column]) if counts else None
        table = replace(self, holds_counts=counts)
        rows = range(len(self.rows))
        return np.array([table.number(row, column, mark, blank, signed=True, small=not counts) for row in rows])

    def shares(self, column: str) -> list[float]:
        """Return a column of shares from 0 to 1, written as such or with a per cent sign. An empty cell is NaN."""
        texts = self.texts(column)
        is_percent = [text.endswith("%") for text in texts]
        values = self.without_suffix(column, "%").signed(column, math.nan)
        shares: list[float] = (values / np.where(is_percent, 100, 1)).tolist()
        for row, share in enumerate(shares):
            if share > 1 or share < 0:
                raise self.error(row, f"{texts[row]} is no share. Write it as 0.26, or as 26%.", column)
        return shares

    def with_headcounts(self, column: str) -> "Table":
        """Return the table with one column read as people. They come whole, so 1,250 and 1.250 are both 1250."""
        rows = []
        for cells, text in zip(self.rows, self.texts(column), strict=True):
            whole = numerals.read_headcount(text) if isinstance(cells.get(column), str) else None
            rows.append(cells if whole is None else cells | {column: float(whole)})
        return replace(self, rows=rows)

    def without_suffix(self, column: str, suffix: str) -> "Table":
        """Return the table without a suffix, such as a unit, at the end of one column's cells."""
        rows = []
        for row in self.rows:
            cell = row.get(column, "")
            if isinstance(cell, str):
                cell = cell.removesuffix(suffix).rstrip()
            rows.append(row | {column: cell})
        return replace(self, rows=rows)

    def decimal_mark(self, columns: Sequence[str]) -> str | None:
        """Return the decimal mark that the cells of these columns agree on, or None if they cannot tell.

        A cell may hold several numbers that are joined by plus signs, and each may have its unit after it.
        """
        cells = {row.get(column) for row in self.rows for column in columns}
        marks: set[str | None] = set()
        for cell in cells:
            if isinstance(cell, str) and not cell.isdecimal():
                numbers = [units.split_unit(part.strip())[0] for part in cell.split("+")]
                marks.update(numerals.evident_decimal_mark(numerals.without_spacing(text)) for text in numbers)
        marks.discard(None)
        if len(marks) == 1:
            return marks.pop()
        return None

    def number(
        self,
        row: int,
        column: str,
        mark: str | None,
        blank: float | None = None,
        signed: bool = False,
        small: bool = False,
    ) -> float:
        """Return the number in one cell, which may have its column's own unit after it.

        Args:
            row: The index of the row.
            column: The key of the column.
            mark: The table's decimal mark, if it is known. It counts where the cell does not give its own away.
            blank: The value of an empty cell. If it is None, an empty cell is refused.
            signed: Whether the number may be negative.
            small: Whether it never reaches 1,000, as a latitude or a lorry's height. Then 3.875 is not in doubt.
        """
        cell = self.rows[row].get(column, "")
        if cell == "":
            if blank is None:
                raise self.error(row, "the cell is empty. Give a number.", column)
            return blank
        if self.split_numbers:
            self._refuse_split_number(row, column, small)
        value = self._parse(row, column, cell, mark, small) if isinstance(cell, str) else cell
        if not math.isfinite(value):
            raise self.error(row, _no_number_message(cell_text(cell)), column)
        if value < 0 and not signed:
            raise self.error(row, f"{cell_text(cell)} is negative. Give 0 or more.", column)
        return value

    def _refuse_split_number(self, row: int, column: str, small: bool) -> None:
        """Refuse a cell that may be cut off at a comma: that of its thousands, or a small number's decimal one."""
        whole = self.split_numbers.get((self.row_numbers[row], column))
        if whole and small != numerals.has_thousands_commas(whole):
            problem = (
                f'"{whole}" may be one number, which its comma has split over two cells. Write it with no comma. '
                "If they are two, give every row all its commas, drop any 0 before a number, "
                "and put a word in the note."
            )
            raise self.error(row, problem, column)

    def _parse(self, row: int, column: str, cell: str, table_mark: str | None, small: bool) -> float:
        """Return the value of a text, or NaN if it is no number. Refuse one that can be read in two ways."""
        if cell.isdecimal():
            return float(cell)
        digits, unit = units.split_unit(cell)
        if unit and not units.is_unit_of(unit, column):
            problem = f'"{cell}" is in {unit}, which is not the unit of this column. Convert it, and give digits only.'
            raise self.error(row, problem, column)
        text = numerals.without_spacing(digits)
        mark = numerals.evident_decimal_mark(text)
        if mark is None and numerals.looks_grouped(text):
            if small:
                mark = "," if "," in text else "."
            elif table_mark is None and not self._is_decimal_by_convention(column, text):
                raise self.error(row, _ambiguity_message(cell, text, self.separator), column)
        return numerals.parse_number(text, mark or table_mark or ".")

    def _is_decimal_by_convention(self, column: str, text: str) -> bool:
        """Return whether 1.250 stands between commas, in a column that has decimals throughout."""
        return self.separator == "," and "," not in text and not self.holds_counts and column in self._fixed_columns

    @cached_property
    def _fixed_columns(self) -> set[str]:
        """These are the keys of the columns that hold no bare whole number above 0."""
        with_whole: set[str] = set()
        for row in self.rows:
            with_whole.update(key for key, cell in row.items() if cell_text(cell).lstrip("0").isdecimal())
        return set(self.columns) - with_whole


def _no_number_message(text: str) -> str:
    if text == UNCOMPUTED:
        return f"it is {UNCOMPUTED}. Open the file in a spreadsheet, recalculate it and save it, or type the number."
    return f'"{text}" is not a number. Write digits only, as in 1250.5.'


def _ambiguity_message(cell: str, text: str, separator: str) -> str:
    as_whole = text.replace(".", "").replace(",", "")
    as_decimal = text.replace(",", ".")
    if separator == "," and "." in text:
        # A decimal comma would split the cell.
        cure = f"Write it as {as_whole} for the first or {text}0 for the second."
        return f'"{cell}" could be {as_whole} or {as_decimal}. {cure}'
    other_mark = "." if "," in text else ","
    return (
        f'"{cell}" could be {as_whole} or {as_decimal}. '
        f"Write it as {text}{other_mark}0 for the first or {text}0 for the second, which settles the others too."
    )
