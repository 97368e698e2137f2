"""Segments are picked from a study's tables, and newly scored segments are spliced into them.

The schema of the study format names the axes of every stored array. It is followed here, so a field that is added to
it later is carried along with no change to this module. A field that an earlier study lacks stays `NotStored`.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

from routerisk.compute.arrays import Array, offsets, ranges
from routerisk.storage.fields import ArrayField, NotStored
from routerisk.storage.schema import MAP_TABLES, NETWORK_TABLES

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Table = TypeVar("_Table", bound="DataclassInstance")

_ENTRY_AXIS_OF_RAGGED_TABLE = {"first_outcome": "outcome", "first_place": "nearby_place"}
"""By the stored name of the array that says where each row starts, the axis along which the rows' entries lie."""


def select_segments(table: _Table, segments: Array, segment_count: int = 0) -> _Table:
    """Return a table with only the segments at these indices. One with ragged rows needs its `segment_count`."""
    arrays = stored_arrays(table)
    selected = {}
    kept_along_axis = {"segment": segments}
    for field, first in arrays:
        if "segment" in field.rows:
            rows = (np.arange(0, len(first) - 1, segment_count)[:, None] + segments).ravel()
            starts = first[rows]
            stops = first[rows + 1]
            selected[field.python_name] = offsets(stops - starts)
            kept_along_axis[_ENTRY_AXIS_OF_RAGGED_TABLE[field.name]] = ranges(starts, stops)[0]
    for field, array in arrays:
        for axis, kept in kept_along_axis.items():
            if axis in field.axes:
                selected[field.python_name] = array.take(kept, position_of(axis, field))
    return replace(table, **selected)


@dataclass(frozen=True, eq=False)
class Splice:
    """A splice says how a table of old segments and a table of new ones make one table.

    Attributes:
        old_count: The number of old segments.
        new_count: The number of new segments.
        source: For each segment of the result, its index among the old segments followed by the new ones.
    """

    old_count: int
    new_count: int
    source: Array

    @classmethod
    def replacing(cls, old_count: int, segments: Array) -> Self:
        """Return the splice in which the new segments take the places of the old ones at these indices."""
        source = np.arange(old_count)
        source[segments] = old_count + np.arange(len(segments))
        return cls(old_count=old_count, new_count=len(segments), source=source)

    @classmethod
    def appending(cls, old_count: int, new_count: int) -> Self:
        """Return the splice in which the new segments follow the old ones."""
        return cls(old_count=old_count, new_count=new_count, source=np.arange(old_count + new_count))

    def apply(self, old: _Table, new: _Table) -> _Table:
        """Return the spliced table. Whatever is not by segment is kept from the old one."""
        old_arrays = stored_arrays(old)
        new_values = vars(new)
        spliced = {}

        # Each axis that the splice moves gets the positions to take from the old array followed by the new one.
        source_along_axis = {"segment": self.source}
        for field, old_first in old_arrays:
            if "segment" in field.rows:
                first, entries = self._splice_rows(old_first, new_values[field.python_name])
                spliced[field.python_name] = first
                source_along_axis[_ENTRY_AXIS_OF_RAGGED_TABLE[field.name]] = entries

        for field, old_array in old_arrays:
            for axis, source in source_along_axis.items():
                if axis in field.axes:
                    position = position_of(axis, field)
                    both = np.concatenate([old_array, new_values[field.python_name]], position)
                    spliced[field.python_name] = both.take(source, position)
        return replace(old, **spliced)

    def _splice_rows(self, old_first: Array, new_first: Array) -> tuple[Array, Array]:
        """Return where each row of a spliced ragged table starts, and the source of each of its entries.

        A segment may have several rows, such as one for each cargo and period. Row `r` of segment `s` is then row
        `r × segments + s` of its table.
        """
        old_row_count = len(old_first) - 1
        rows_per_segment = (len(new_first) - 1) // self.new_count
        row_of_segment = np.arange(rows_per_segment)[:, None]
        row_if_old = row_of_segment * self.old_count + self.source
        row_if_new = old_row_count + row_of_segment * self.new_count + (self.source - self.old_count)
        rows = np.where(self.source < self.old_count, row_if_old, row_if_new).ravel()
        first_of_both = np.append(old_first[:-1], old_first[-1] + new_first)
        starts = first_of_both[rows]
        stops = first_of_both[rows + 1]
        entries, _ = ranges(starts, stops)
        return offsets(stops - starts), entries


def stored_arrays(table: object) -> list[tuple[ArrayField, Array]]:
    """Return the arrays of a table that the study has, each with its field in the schema."""
    schema = next(schema for schema in (*NETWORK_TABLES, *MAP_TABLES) if schema.python_type is type(table))
    values = vars(table)
    return [
        (field, values[field.python_name])
        for field in schema.fields
        if isinstance(field, ArrayField) and not isinstance(values[field.python_name], NotStored)
    ]


def position_of(axis: str, field: ArrayField) -> int:
    """Return the position of an axis in a field's array in memory, which lacks the axes that hold only one label."""
    axes_in_memory = [name for name in field.axes if name not in field.only]
    return axes_in_memory.index(axis)
