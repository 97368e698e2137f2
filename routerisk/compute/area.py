"""An area is a set of small squares of the map, in which millions of points can be looked up quickly."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from routerisk.compute.arrays import Array

SQUARE_M = 250.0
_SQUARES_IN_A_ROW = 1 << 24
_POINTS_AT_ONCE = 200_000


def square_of(xy: Array) -> Array:
    """Return the number of the square that each of some points lies in."""
    column, row = np.floor(xy / SQUARE_M).astype(np.int64).T
    return np.asarray(row * _SQUARES_IN_A_ROW + column)


@dataclass(frozen=True, eq=False)
class Area:
    """An area holds the numbers of its squares, in rising order."""

    squares: Array

    @classmethod
    def around(cls, xy: Array, radius_m: float) -> Self:
        """Return the squares that hold all the land within a distance of some points."""
        most_steps = int(np.ceil(radius_m / SQUARE_M))
        column, row = np.mgrid[-most_steps : most_steps + 1, -most_steps : most_steps + 1].reshape(2, -1)
        gap_m = SQUARE_M * np.hypot((abs(column) - 1).clip(min=0), (abs(row) - 1).clip(min=0))
        steps = (row * _SQUARES_IN_A_ROW + column)[gap_m <= radius_m]
        centres = np.unique(square_of(xy))
        squares = np.empty(0, np.int64)
        at_once = max(_POINTS_AT_ONCE // len(steps), 1)
        for start in range(0, len(centres), at_once):
            squares = np.union1d(squares, centres[start : start + at_once, None] + steps)
        return cls(squares)

    def __or__(self, other: "Area") -> "Area":
        return Area(np.union1d(self.squares, other.squares))

    def covers(self, other: "Area") -> bool:
        """Return whether another area lies wholly in this one."""
        return bool(np.isin(other.squares, self.squares).all())

    def holds(self, xy: Array) -> Array:
        """Return whether each of some points lies in this area."""
        is_inside = np.zeros(len(xy), bool)
        if not len(self.squares):
            return is_inside
        for start in range(0, len(xy), _POINTS_AT_ONCE):
            block = slice(start, start + _POINTS_AT_ONCE)
            squares = square_of(xy[block])
            is_inside[block] = self.squares.take(np.searchsorted(self.squares, squares), mode="clip") == squares
        return is_inside

    def bounds(self) -> Array:
        """Return the west, south, east and north of an area that is not empty."""
        row, column = np.divmod(self.squares + _SQUARES_IN_A_ROW // 2, _SQUARES_IN_A_ROW)
        column -= _SQUARES_IN_A_ROW // 2
        return np.asarray(SQUARE_M * np.array([column.min(), row.min(), column.max() + 1, row.max() + 1]))


NOWHERE = Area(np.empty(0, np.int64))
