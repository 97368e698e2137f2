"""A reader that uses only some rows of a table takes them here, so that its messages keep the file's own numbers."""

from collections.abc import Iterable
from dataclasses import replace

from routerisk.io.table import Table


def only_rows(table: Table, rows: Iterable[int]) -> Table:
    """Return the rows of a table that have these indices."""
    indices = list(rows)
    return replace(
        table, rows=[table.rows[row] for row in indices], row_numbers=[table.row_numbers[row] for row in indices]
    )
