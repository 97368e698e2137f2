"""This module finds the departures of one path from another: the stretches from where it leaves to where it rejoins."""

from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.jit import compiled
from routerisk.routing.search.path import Path


class Departure(NamedTuple):
    """A departure is a run of steps of one path, with the steps of the reference path that it replaces.

    Both runs end with the step on which the paths rejoin, because the turn onto it differs.
    """

    steps: slice
    replaced: slice

    def overlaps(self, other: "Departure") -> bool:
        """Return whether two departures from one reference path replace some of the same steps."""
        return bool(self.replaced.start < other.replaced.stop and other.replaced.start < self.replaced.stop)


def find_departures(path: Path, reference: Path) -> list[Departure]:
    """Return the departures of a path from another that was found on the same trip, in driving order."""
    keys = _step_keys(path)
    reference_keys = _step_keys(reference)
    order = np.argsort(reference_keys, kind="stable")
    bounds = _departure_bounds(keys, reference_keys, order, reference_keys[order].searchsorted(keys))
    return [Departure(slice(*row[:2]), slice(*row[2:])) for row in bounds.tolist()]


def _step_keys(path: Path) -> Array:
    """Return a number for each step that is equal only for the same arc, or the same piece, on the same leg."""
    arc_or_piece = np.where(path.pieces >= 0, -1 - path.pieces, path.arcs).astype(np.int64)
    return np.asarray(arc_or_piece + (path.leg.astype(np.int64) << 34))


@compiled
def _departure_bounds(keys: Array, reference_keys: Array, order: Array, first_equal: Array) -> Array:
    """Return a row for each departure, with the start and the stop of its own steps and then of the replaced ones.

    `order` sorts the reference's keys, and `first_equal` says where each of the path's own would come among those.
    """
    bounds = np.empty((len(keys) + 1, 4), np.int64)
    count = 0
    next_step = 0
    next_reference = 0
    for step, key in enumerate(keys):
        # Look for the first step of the reference that is the same as this one, and that is not behind us.
        index = first_equal[step]
        while index < len(order) and reference_keys[order[index]] == key and order[index] < next_reference:
            index += 1
        if index == len(order) or reference_keys[order[index]] != key:
            continue
        if step > next_step or order[index] > next_reference:
            for column, bound in enumerate((next_step, step + 1, next_reference, order[index] + 1)):
                bounds[count, column] = bound
            count += 1
        next_step = step + 1
        next_reference = order[index] + 1
    if next_step < len(keys) or next_reference < len(reference_keys):
        for column, bound in enumerate((next_step, len(keys), next_reference, len(reference_keys))):
            bounds[count, column] = bound
        count += 1
    return bounds[:count]
