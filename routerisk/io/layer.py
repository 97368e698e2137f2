"""A layer is the features of a GIS file, as every reader of shapes gets them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError, Unmatched, likeliest_first, with_unmatched
from routerisk.io.sheets import Cell, cell_text
from routerisk.io.table import Table

_EXACT_AS_FLOAT_BELOW = 10**15


@dataclass(frozen=True)
class Layer:
    """A layer is features, each with a shape and attributes.

    Attributes:
        shapes: The shape of each feature in WGS 84, or None if it has none.
        columns: The attributes, by column key.
        crs: The name of the coordinate system that the shapes came in.
        numbers: The number that each feature has in its file. With None, they count from 1.
        noun: What a message calls a feature.
        separator: The separator of the text that it came from, which bears on how its numbers are read.
        damage: By its number, why a feature's shape is not to be trusted, as the rest of a sentence about it.
        mended: The numbers of the features whose shapes were mended.
    """

    shapes: Array
    columns: dict[str, Array]
    crs: str = "WGS 84"
    numbers: Array | None = None
    noun: str = "feature"
    separator: str = ""
    damage: Mapping[int, str] = field(default_factory=dict)
    mended: Sequence[int] = ()

    def number(self, index: int) -> int:
        """Return the number that a feature has in its file."""
        if self.numbers is None:
            return int(index) + 1
        return int(self.numbers[index])

    def label(self, index: int) -> str:
        """Return how a sentence that starts with a feature calls it: by its number, and its name if it has one."""
        label = f"{self.noun.capitalize()} {self.number(index)}"
        if "name" not in self.columns:
            return label
        name = cell_text(_to_cell(self.columns["name"][index]))
        return f"{label} ({name:.60})" if name else label

    def only(self, indices: Array) -> "Layer":
        """Return some of the features, which keep their numbers."""
        return replace(
            self,
            shapes=self.shapes[indices],
            columns={key: column[indices] for key, column in self.columns.items()},
            numbers=np.array([self.number(index) for index in indices], int),
        )

    def table(self, path: Path, roles: dict[str, str]) -> Table:
        """Return a table with a row for each feature. `roles` maps each of its columns to one of the layer's."""
        rows: list[dict[str, Cell]] = [{} for _ in range(len(self.shapes))]
        for role, key in roles.items():
            for row, cell in zip(rows, map(_to_cell, self.columns[key].tolist()), strict=False):
                if cell != "":
                    row[role] = cell
        row_numbers = [self.number(index) for index in range(len(rows))]
        return Table(
            path=path, columns=roles, rows=rows, row_numbers=row_numbers, separator=self.separator, noun=self.noun
        )

    def lacking(self, error: InputError, path: Path, key: str) -> InputError:
        """Return the error for a column that the layer lacks, with its own columns as the candidates."""
        return with_unmatched(error, [Unmatched("missing_column", path, key, likeliest_first(key, self.columns))])


def _to_cell(value: object) -> Cell:
    """Return an attribute as a table's cell. A whole number too long for a float, such as an id, becomes text."""
    is_nan = value != value
    if value is None or is_nan:
        return ""
    if isinstance(value, float) or (type(value) is int and abs(value) < _EXACT_AS_FLOAT_BELOW):
        return float(str(value))
    return str(value).strip()
