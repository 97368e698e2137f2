"""This is the one table reader. It takes delimited text and spreadsheets, as people really save them."""

import logging
import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError, Unmatched, did_you_mean, likeliest_first, with_unmatched
from routerisk.io import numerals, spelling
from routerisk.io.sheets import Cell, Sheet, cell_text, read_sheets
from routerisk.io.table_choices import RoadChoice, read_choices, with_chosen_headings
from routerisk.io.table_rows import Header, NumberedRows, read_body, refuse_split_numbers, refuse_stray_cells

REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "source")
"""Any table may have columns with these keys."""

_LOG = logging.getLogger(__name__)
_HEADER_WITHIN_ROWS = 200
_HEADINGS_SHOWN = 30
_LONGEST_HEADING_SHOWN = 60


@dataclass(frozen=True)
class Table:
    """A table is rows under a header. Its methods take a row by its index, and a column by its key.

    Attributes:
        path: The file that it came from.
        columns: The heading of each column as it was typed, by the column's key.
        rows: The filled cells of each row, by column key.
        row_numbers: The number that each row has in the file.
        separator: The separator of a text. It is empty for other sources.
        holds_counts: Whether its numbers are counts. Then 1.250 is in doubt even between commas.
        noun: What a message calls a row.
        chosen_roads: The road that the user chose for each text that matches none.
    """

    path: Path
    columns: dict[str, str]
    rows: list[dict[str, Cell]]
    row_numbers: list[int]
    separator: str
    holds_counts: bool = False
    noun: str = "row"
    chosen_roads: Mapping[str, RoadChoice] = field(default_factory=dict)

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
        return InputError(f"{place}: {problem}")

    def texts(self, column: str) -> list[str]:
        """Return a column as text, or empty strings if the table lacks it."""
        return [cell_text(row.get(column, "")) for row in self.rows]

    def numbers(
        self, columns: Sequence[str], blank: float | None = None, also: Sequence[str] = ()
    ) -> dict[str, list[float]]:
        """Return columns of numbers that are not negative.

        Args:
            columns: The columns to read. They share one decimal mark.
            blank: The value of an empty cell. If it is None, an empty cell is refused.
            also: Further columns that help to tell the decimal mark.
        """
        mark = self.decimal_mark([*columns, *also])
        rows = range(len(self.rows))
        return {column: [self.number(row, column, mark, blank) for row in rows] for column in columns}

    def signed(self, column: str, blank: float | None = None, counts: bool = False) -> Array:
        """Return a column whose numbers may be negative. Unless they are `counts`, a lone mark is a decimal one."""
        mark = self.decimal_mark([column])
        if mark is None and not counts:
            has_comma = any("," in text for text in self.texts(column))
            mark = "," if has_comma else "."
        table = replace(self, holds_counts=counts)
        return np.array([table.number(row, column, mark, blank, signed=True) for row in range(len(self.rows))])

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
        """Return the decimal mark that the cells of these columns agree on, or None if they cannot tell."""
        cells = {row.get(column) for row in self.rows for column in columns}
        texts = [numerals.without_spacing(cell.rstrip("% ")) for cell in cells if isinstance(cell, str)]
        marks = set(map(numerals.evident_decimal_mark, texts)) - {None}
        if len(marks) == 1:
            return marks.pop()
        return None

    def number(
        self, row: int, column: str, mark: str | None, blank: float | None = None, signed: bool = False
    ) -> float:
        """Return the number in one cell.

        Args:
            row: The index of the row.
            column: The key of the column.
            mark: The table's decimal mark, if it is known. It counts where the cell does not give its own away.
            blank: The value of an empty cell. If it is None, an empty cell is refused.
            signed: Whether the number may be negative.
        """
        cell = self.rows[row].get(column, "")
        if cell == "":
            if blank is None:
                raise self.error(row, "the cell is empty. Give a number.", column)
            return blank
        value = self._parse(row, column, cell, mark) if isinstance(cell, str) else cell
        if not math.isfinite(value):
            raise self.error(row, f'"{cell_text(cell)}" is not a number. Write digits only, as in 1250.5.', column)
        if value < 0 and not signed:
            raise self.error(row, f"{cell_text(cell)} is negative. Give 0 or more.", column)
        return value

    def _parse(self, row: int, column: str, cell: str, table_mark: str | None) -> float:
        """Return the value of a text, or NaN if it is no number. Refuse one that can be read in two ways."""
        if cell.isdecimal():
            return float(cell)
        text = numerals.without_spacing(cell)
        mark = numerals.evident_decimal_mark(text) or table_mark
        if mark is None and self._is_ambiguous(text):
            raise self.error(row, _ambiguity_message(cell, text), column)
        return numerals.parse_number(text, mark or ".")

    def _is_ambiguous(self, text: str) -> bool:
        """Return whether a number's mark may group thousands. Between commas, 1.250 is by convention a decimal."""
        is_decimal_by_convention = self.separator == "," and "," not in text and not self.holds_counts
        return numerals.looks_grouped(text) and not is_decimal_by_convention


def _ambiguity_message(cell: str, text: str) -> str:
    as_whole = text.replace(".", "").replace(",", "")
    as_decimal = text.replace(",", ".")
    other_mark = "." if "," in text else ","
    return (
        f'"{cell}" could be {as_whole} or {as_decimal}. '
        f"Write it as {text}{other_mark}0 for the first or {text}0 for the second, which settles the others too."
    )


def table_of(name: str, given: Sequence[Mapping[str, Cell]], required: Sequence[str] = ()) -> Table:
    """Return a table of rows that came in a request. It has the `required` columns even if no row does."""
    rows = [{spelling.column_key(heading): cell for heading, cell in row.items()} for row in given]
    keys = [*required, *(key for row in rows for key in row)]
    return Table(
        path=Path(name),
        columns={key: key for key in keys},
        rows=rows,
        row_numbers=list(range(1, len(rows) + 1)),
        separator=",",
    )


def read_table(path: Path, required: Collection[str], optional: Collection[str] = (), only: bool = False) -> Table:
    """Return the table whose header holds the `required` column keys. `TableFile.table` describes the arguments."""
    return TableFile(path).table(required, optional, only)


class HeaderRow(NamedTuple):
    """This is a row near the top of a sheet that holds some wanted headings.

    Attributes:
        sheet: The sheet that it stands in.
        position: Its index among the sheet's rows.
        top_rows: The first rows of that sheet, as text.
    """

    sheet: Sheet
    position: int
    top_rows: list[list[str]]

    @property
    def headings(self) -> list[str]:
        """These are the cells of the row."""
        return self.top_rows[self.position]


class TableFile:
    """This is a file whose header is not found yet. It serves a reader that takes several layouts."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._choices = read_choices(path)
        sheets = [with_chosen_headings(sheet, self._choices) for sheet in read_sheets(path)]
        self._sheets = [(sheet, _top_rows(sheet)) for sheet in sheets]

    def rows_with(self, *keys: str) -> list[HeaderRow]:
        """Return the first row near the top of each sheet that has all these headings. The widest comes first."""
        wanted = set(map(spelling.joined_key, keys))
        matches = []
        for sheet, top_rows in self._sheets:
            for position, row in enumerate(top_rows):
                if wanted <= {spelling.joined_key(spelling.column_key(text)) for text in row}:
                    matches.append(HeaderRow(sheet, position, top_rows))
                    break
        return sorted(matches, key=lambda match: -len(match.headings))

    @property
    def headings(self) -> list[str]:
        """These are all the texts that may be a heading, each once."""
        texts = dict.fromkeys(text for row in self._all_top_rows() for text in row)
        return [text for text in texts if text]

    @property
    def likely_header(self) -> list[str]:
        """This is the first of the rows with the most words, cut short to be shown to the user."""
        header = max(self._all_top_rows(), key=_count_words, default=[])
        headings = [" ".join(text.split())[:_LONGEST_HEADING_SHOWN] for text in dict.fromkeys(header) if text]
        return headings[:_HEADINGS_SHOWN]

    def table(
        self, required: Collection[str], optional: Collection[str] = (), only: bool = False, margin: bool = False
    ) -> Table:
        """Return the table whose header holds the required keys. Titles above it and empty rows are passed over.

        Args:
            required: The keys of the columns that it must have. A heading matches with or without its spaces.
            optional: Further keys that a heading matches with or without its spaces.
            only: Whether all other columns are dropped.
            margin: Whether text may stand beside the table.
        """
        header_row = self._find_header(required)
        header = self._header_of(header_row, required, optional, only)
        sheet = header_row.sheet
        rows: NumberedRows = islice(enumerate(sheet.rows(), 1), header_row.position + 1, None)
        # In text, a cell under no heading may be the half of a value that the separator split.
        is_text = bool(sheet.separator)
        if not margin and (is_text or not only):
            if sheet.separator == ",":
                rows = refuse_split_numbers(header, rows)
            rows = refuse_stray_cells(header, rows)
        body = read_body(header, rows)
        if not body:
            raise InputError(f"{self.path} has a header and no rows. Add the rows under it.")
        _LOG.debug("%s has %d rows under a header in row %d.", self.path, len(body), header_row.position + 1)
        return Table(
            path=self.path,
            columns=header.columns,
            rows=list(body.values()),
            row_numbers=list(body),
            separator=sheet.separator,
            chosen_roads=self._choices.roads,
        )

    def missing_columns(self, keys: Collection[str]) -> list[Unmatched]:
        """Return as data those of some columns that the file lacks. Each may be under any of its other headings."""
        free = [heading for heading in self.likely_header if spelling.column_key(heading) not in keys]
        absent = [key for key in keys if not self.rows_with(key)]
        return [Unmatched("missing_column", self.path, key, likeliest_first(key, free)) for key in absent]

    def _all_top_rows(self) -> list[list[str]]:
        return [row for _, top_rows in self._sheets for row in top_rows]

    def _find_header(self, required: Collection[str]) -> HeaderRow:
        """Return the row with the required headings. Of the ways to split a text, that with the most columns wins."""
        matches = self.rows_with(*required)
        if not matches:
            raise self._missing_column_error(required)
        is_workbook = not matches[0].sheet.separator
        if is_workbook and len(matches) > 1:
            sheets = " and ".join(f'"{match.sheet.name}"' for match in matches)
            raise InputError(f"{self.path}: the sheets {sheets} all hold such a table. Keep one, or hide the others.")
        return matches[0]

    def _missing_column_error(self, required: Collection[str]) -> InputError:
        absent = [key for key in required if not self.rows_with(key)]
        missing = next(iter(absent or required))
        hint = did_you_mean(missing, self.headings).replace("Did you mean", "Is it")
        message = f'{self.path} has no column "{missing}".{hint} Its header must name {", ".join(required)}.'
        if self.likely_header and not hint:
            message += f" It seems to name {', '.join(self.likely_header)}."
        return with_unmatched(InputError(message), self.missing_columns(required))

    def _header_of(self, row: HeaderRow, required: Collection[str], optional: Collection[str], only: bool) -> Header:
        """Give each column its key, and refuse a key that stands twice."""
        known = {spelling.joined_key(key): key for key in (*optional, *required)}
        keys = []
        for key in map(spelling.column_key, row.headings):
            unknown_key = "" if only else key
            keys.append(known.get(spelling.joined_key(key), unknown_key))
        for key in keys:
            if key and keys.count(key) > 1:
                raise InputError(f'{self.path}, row {row.position + 1}: the column "{key}" stands twice. Keep one.')
        return Header(path=self.path, headings=row.headings, keys=keys, required=required)


def _count_words(row: list[str]) -> int:
    """Return how many different cells of a row begin with a letter."""
    return sum(text[:1].isalpha() for text in set(row))


def _top_rows(sheet: Sheet) -> list[list[str]]:
    """Return the rows among which a header is looked for, as text."""
    rows = []
    # The wrong separator may leave a quote open. With the right one, the error is raised again later.
    with suppress(InputError):
        for row in islice(sheet.rows(), _HEADER_WITHIN_ROWS):
            rows.append([cell_text(cell) for cell in row])
    return rows
