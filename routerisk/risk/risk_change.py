"""This module works out individual risk before and after a change, wherever there are people, tile by tile."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.machine import parallel_map
from routerisk.exposure.raster import OutlineIndex
from routerisk.parameters.decisions import NotableChange
from routerisk.risk.contours import FAINT, corners_reached, count_inside, people_by_cell, people_near
from routerisk.risk.convolution import FINE_M, TILE_M, Releases, RiskField, risk_on_tile

HOME_M = 10.0
"""The people whose risk changes are kept on squares of this side, which is about that of a house."""

_NODES = int(TILE_M / FINE_M)
_NODES_ACROSS_A_HOME = int(HOME_M / FINE_M)
_HOMES = _NODES // _NODES_ACROSS_A_HOME


class Homes(NamedTuple):
    """These are small squares of land, with those of their people whose risk moves in one direction.

    Attributes:
        xy: The middle of each square, as [square, xy].
        people: Those people, as [square, period].
        before: Their mean individual risk a year before the change.
        after: The same after it.
    """

    xy: Array
    people: Array
    before: Array
    after: Array

    @classmethod
    def joined(cls, parts: Sequence["Homes"]) -> "Homes":
        """Return several sets of squares as one."""
        none = cls(xy=np.empty((0, 2)), people=np.empty((0, 2)), before=np.empty(0), after=np.empty(0))
        return cls(*map(np.concatenate, zip(none, *parts, strict=True)))

    def select(self, chosen: Array) -> "Homes":
        """Return only some of the squares."""
        return Homes(*(values[chosen] for values in self))


class Exposed(NamedTuple):
    """These are the releases of every mode, and the people, on one side of a change."""

    releases: Sequence[Releases]
    people: OutlineIndex


@dataclass(frozen=True, eq=False)
class RiskChange:
    """This is what a change does to individual risk on some tiles.

    Attributes:
        losers: The people whose risk rises notably. Only those who were there before the change count.
        gainers: Those whose risk falls notably.
        inside_before: The people inside each contour before, as [level, period].
        inside_after: The same afterwards.
    """

    losers: Homes
    gainers: Homes
    inside_before: Array
    inside_after: Array


def lowest_level(levels: Sequence[float], notable: NotableChange) -> float:
    """Return a level of risk so low that what is faint beside it moves neither a contour nor a count of losers."""
    return min(*levels, notable.least_per_year / FAINT)


def risk_change(
    before: Exposed, after: Exposed, levels: Sequence[float], notable: NotableChange, corners: Array | None
) -> RiskChange:
    """Return the change on the tiles with these `corners`, or else on all that a release reaches."""
    nobody = np.zeros((len(levels), 2))
    if corners is not None and not len(corners):
        return RiskChange(Homes.joined([]), Homes.joined([]), nobody, nobody)
    # A mode that does not change has the same releases on both sides, and is worked out once.
    distinct = list(dict.fromkeys([*before.releases, *after.releases]))
    fields = dict(zip(distinct, parallel_map(RiskField, distinct), strict=True))
    faint = lowest_level(levels, notable) * FAINT

    def on_tile(corner: Array) -> RiskChange | None:
        outlines = people_near(corner, after.people)
        if not len(outlines.area):
            return None
        risks = {releases: risk_on_tile(field.points_near(corner), faint) for releases, field in fields.items()}
        if all(risk is None for risk in risks.values()):
            return None
        risk_before = _total([risks[releases] for releases in before.releases])
        risk_after = _total([risks[releases] for releases in after.releases])
        people_after = people_by_cell(corner, outlines)
        people_before = people_after
        if before.people is not after.people:
            people_before = people_by_cell(corner, people_near(corner, before.people))
        by_node_before = risk_before[:-1, :-1].ravel()
        by_node_after = risk_after[:-1, :-1].ravel()
        rise = by_node_after - by_node_before
        least = np.maximum(notable.least_share * by_node_before, notable.least_per_year)
        return RiskChange(
            losers=_homes(corner, rise > least, people_before, by_node_before, by_node_after),
            gainers=_homes(corner, -rise > least, people_before, by_node_before, by_node_after),
            inside_before=count_inside(risk_before, people_before, levels),
            inside_after=count_inside(risk_after, people_after, levels),
        )

    if corners is None:
        corners = corners_reached(list(fields.values()))
    tiles = [tile for tile in parallel_map(on_tile, corners) if tile]
    return RiskChange(
        losers=Homes.joined([tile.losers for tile in tiles]),
        gainers=Homes.joined([tile.gainers for tile in tiles]),
        inside_before=sum((tile.inside_before for tile in tiles), nobody),
        inside_after=sum((tile.inside_after for tile in tiles), nobody),
    )


def _total(risks: Sequence[Array | None]) -> Array:
    """Return the sum of the modes' risks on a tile. A mode whose risk is faint there has None."""
    none = np.zeros((_NODES + 1, _NODES + 1), np.float32)
    return sum((risk for risk in risks if risk is not None), none)


def _homes(corner: Array, is_chosen: Array, people: Array, before: Array, after: Array) -> Homes:
    """Gather the people at the chosen nodes of a tile into squares. All arrays are by node."""
    nodes = np.flatnonzero(is_chosen)
    by_period = people[nodes].sum(axis=1)
    is_occupied = by_period.any(axis=1)
    nodes = nodes[is_occupied]
    by_period = by_period[is_occupied]
    row, column = np.array(np.divmod(nodes, _NODES)) // _NODES_ACROSS_A_HOME
    squares, square_of_node = np.unique(row * _HOMES + column, return_inverse=True)
    weight = by_period.sum(axis=1)
    weight /= np.bincount(square_of_node, weight)[square_of_node]
    square_row, square_column = np.divmod(squares, _HOMES)
    return Homes(
        xy=corner + HOME_M * np.column_stack([square_column, square_row]) + (HOME_M - FINE_M) / 2,
        people=np.column_stack([np.bincount(square_of_node, counts) for counts in by_period.T]),
        before=np.bincount(square_of_node, weight * before[nodes]),
        after=np.bincount(square_of_node, weight * after[nodes]),
    )
