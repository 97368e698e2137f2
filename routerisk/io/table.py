"""This is the one table reader. It takes delimited text and spreadsheets, as people really save them."""

import logging
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from routerisk.errors import InputError, Unmatched, did_you_mean, likeliest_first, with_unmatched
from routerisk.io import spelling, table_rows
from routerisk.io.reading import current_reading
from routerisk.io.sheets import Cell, Sheet, cell_text, read_sheets
from routerisk.io.table_cells import Table
from routerisk.io.table_choices import read_choices, with_chosen_headings
from routerisk.io.table_headings import Headings, key_of, keys_of_two_rows, read_headings
from routerisk.io.table_rows import REMARKS, Header, NumberedRows
from routerisk.io.table_totals import find_totals
from routerisk.notices.tables import TOTALS_PASSED_OVER
from routerisk.wording import listed

__all__ = ["REMARKS", "HeaderRow", "Table", "TableFile", "read_table", "table_of"]

_LOG = logging.getLogger(__name__)
_HEADER_WITHIN_ROWS = 200
_HEADINGS_SHOWN = 30
_LONGEST_HEADING_SHOWN = 60
_ROWS_LISTED = 5
_MAY_BE_TOTALS = "If this is a row of totals, it is not the sum of the others: remove it."
_MAY_BE_HEADINGS = "If this is a second row of headings or of units, remove it."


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
        sheets = [with_chosen_headings(sheet, self._choices) for sheet in read_sheets(path, self._choices.encoding)]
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
        """Return the table whose header holds the required keys.

        Titles above it, empty rows and rows of totals are passed over. The header may take up two rows, and have a row
        of units under it.

        Args:
            required: The keys of the columns that it must have. A heading matches with or without its spaces.
            optional: Further keys that a heading matches with or without its spaces.
            only: Whether all other columns are dropped.
            margin: Whether text may stand beside the table. Then the header is one row.
        """
        header_row = self._find_header(required)
        sheet = header_row.sheet
        known = {spelling.joined_key(key): key for key in (*optional, *required)}
        headings = Headings(header_row.headings, [""] * len(header_row.headings), header_row.position)
        if not margin:
            wanted = set(map(spelling.joined_key, required))
            headings = read_headings(header_row.top_rows, header_row.position, wanted, known)
        header = self._header_of(headings, required, known, only)
        rows: NumberedRows = islice(enumerate(sheet.rows(), 1), headings.last_row + 1, None)
        short_rows = table_rows.ShortRows(header)
        may_be_split = sheet.separator == "," and not margin
        if may_be_split:
            rows = table_rows.refuse_split_numbers(header, short_rows.watching(rows))
        # In text, a cell under no heading may be the half of a value that the separator split.
        if not margin and (sheet.separator or not only):
            rows = table_rows.refuse_stray_cells(header, rows)
        body = table_rows.read_body(header, rows)
        if not body:
            raise InputError(f"{self.path} has a header and no rows. Add the rows under it.")

        totals = find_totals(body, required)
        for number in totals.certain:
            del body[number]
        notices = []
        if totals.certain:
            numbers = listed([str(number) for number in totals.certain], _ROWS_LISTED)
            notices.append(TOTALS_PASSED_OVER(file=self.path.name, rows=numbers))
        remarks = current_reading().remarks[self.path]
        remarks += [notice.text for notice in notices]
        if headings.last_row > header_row.position:
            remarks.append(f"Its header takes up the rows {header_row.position + 1} to {headings.last_row + 1}.")
        split_numbers = {}
        if may_be_split and not only:
            split_numbers = table_rows.split_numbers(header, body, short_rows.found)
        hints = dict.fromkeys(totals.doubtful, _MAY_BE_TOTALS) | _hints_at_headings(body)
        table_rows.add_units(header, body)
        _LOG.debug("%s has %d rows under a header in row %d.", self.path, len(body), header_row.position + 1)
        return Table(
            path=self.path,
            columns=header.columns,
            rows=list(body.values()),
            row_numbers=list(body),
            separator=sheet.separator,
            chosen_roads=self._choices.roads,
            notices=notices,
            hints=hints,
            split_numbers=split_numbers,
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
        matches = self.rows_with(*required) or self._two_rows_with(required)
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

    def _two_rows_with(self, keys: Collection[str]) -> list[HeaderRow]:
        """Return the upper of the first two rows near the top of each sheet that have all these headings together."""
        wanted = set(map(spelling.joined_key, keys))
        matches = []
        for sheet, top_rows in self._sheets:
            for position, (upper, lower) in enumerate(pairwise(top_rows)):
                if len(upper) > 1 and wanted <= keys_of_two_rows(upper, lower):
                    matches.append(HeaderRow(sheet, position, top_rows))
                    break
        return sorted(matches, key=lambda match: -len(match.headings))

    def _header_of(self, headings: Headings, required: Collection[str], known: Mapping[str, str], only: bool) -> Header:
        """Give each column its key, and refuse a key that stands twice."""
        keys = []
        for text in headings.texts:
            unknown_key = "" if only else spelling.column_key(text)
            keys.append(known.get(key_of(text), unknown_key))
        seen = set()
        for key in filter(None, keys):
            if key in seen:
                raise InputError(
                    f'{self.path}, row {headings.last_row + 1}: the column "{key}" stands twice. Keep one.'
                )
            seen.add(key)
        if not seen.issuperset(known[spelling.joined_key(key)] for key in required):
            raise self._missing_column_error(required)
        return Header(path=self.path, headings=headings.texts, keys=keys, required=required, units=headings.units)


def _hints_at_headings(body: Mapping[int, Mapping[str, Cell]]) -> dict[int, str]:
    """Return a hint for the first row, if it has only words, in all the columns where the second has digits."""
    if len(body) < 2:
        return {}
    (number, first), (_, second) = islice(body.items(), 2)
    with_digits = [key for key, cell in second.items() if _has_digit(cell)]
    if with_digits and all(key in first for key in with_digits) and not any(map(_has_digit, first.values())):
        return {number: _MAY_BE_HEADINGS}
    return {}


def _has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, cell_text(cell)))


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
