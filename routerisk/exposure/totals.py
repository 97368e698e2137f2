"""The estimate of residents is scaled here to the totals that are known of places, the smallest place first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.compute.memmap import blocks_of
from routerisk.exposure.people import People, polygons_only
from routerisk.exposure.uses import HOME
from routerisk.io.shapes import BoxIndex, Shapes

_NEGLIGIBLE_SHARE = 0.02
_SLIVER_M2 = 1.0


@dataclass(frozen=True, eq=False)
class KnownTotal:
    """A known total is the number of people who live in some homes.

    Attributes:
        name: What the user calls the place.
        residents: The number of its residents.
        homes: The indices of the shapes of people that lie in it and are homes.
        extent: How its homes were found: within its outline, round its point, or on the whole map.
        is_given: Whether the user gave it. If not, it is a tag of the map.
    """

    name: str
    residents: float
    homes: Array
    extent: Literal["outline", "point", "map"]
    is_given: bool


class Scaling(NamedTuple):
    """This is what became of one known total.

    Attributes:
        total: The total.
        estimate: The estimate for its homes that lie in no smaller place with a total.
        counted: Its residents who were counted in those smaller places.
        outcome: Whether the rest were scaled, there was no rest, or the total does not fit.
    """

    total: KnownTotal
    estimate: float
    counted: float
    outcome: Literal["scaled", "counted", "unlike"]

    @property
    def factor(self) -> float:
        """This is the factor that brings the estimate to the residents who are left."""
        return max(self.total.residents - self.counted, 0) / self.estimate


class Homes:
    """These are the shapes of people that are homes, each taken to lie at one point."""

    def __init__(self, people: People) -> None:
        """Index the homes among some people."""
        self.all = np.flatnonzero(people.use == HOME)
        self.residents = people.residents
        self.xy = np.array(people.shapes.centre)
        is_land = (people.use == HOME) & (people.basis != "buildings")
        inner_points = people.shapes.chosen(is_land).measured(
            lambda land: shapely.bounds(shapely.point_on_surface(land))
        )
        self.xy[is_land] = inner_points[:, :2]
        self._boxes = BoxIndex.of(np.tile(self.xy[self.all], 2))

    def in_box(self, box: Array) -> Array:
        """Return the indices of the homes in a box, which is given as west, south, east and north."""
        return np.asarray(self.all[self._boxes.meeting(box)])

    def within(self, outline: shapely.Geometry) -> Array:
        """Return the indices of the homes within an outline."""
        nearby = self.in_box(shapely.bounds(outline))
        shapely.prepare(outline)
        return np.asarray(nearby[shapely.intersects_xy(outline, *self.xy[nearby].T)])


def scale_to_totals(residents: Array, totals: Sequence[KnownTotal], most_factor: float) -> tuple[Array, list[Scaling]]:
    """Return the factor for each shape of people, which is NaN where no total reaches, and what became of each total.

    The user's totals come before the map's, and smaller places before larger ones. A home is scaled once: a larger
    place shares out only the residents who are not yet counted, among its other homes. The map's total is passed over
    if that would take a factor beyond `most_factor`. One whose homes all have a total of the user's is left out.
    """
    factor = np.full(len(residents), np.nan)
    has_given_total = np.zeros(len(residents), bool)
    scalings = []
    for total in sorted(totals, key=lambda total: (not total.is_given, residents[total.homes].sum())):
        if total.is_given:
            has_given_total[total.homes] = True
        elif len(total.homes) and has_given_total[total.homes].all():
            continue
        is_free = np.isnan(factor[total.homes])
        free = total.homes[is_free]
        taken = total.homes[~is_free]
        scaling = Scaling(total, float(residents[free].sum()), float(residents[taken] @ factor[taken]), "scaled")
        scaling = scaling._replace(outcome=_outcome(scaling, most_factor))
        if scaling.outcome == "scaled":
            factor[free] = scaling.factor
        scalings.append(scaling)
    return factor, scalings


def _outcome(scaling: Scaling, most_factor: float) -> Literal["scaled", "counted", "unlike"]:
    total = scaling.total
    left = total.residents - scaling.counted
    negligible = _NEGLIGIBLE_SHARE * total.residents
    if scaling.estimate > 0 and total.is_given and left >= -negligible:
        return "scaled"
    if scaling.estimate > 0 and 1 / most_factor <= scaling.factor <= most_factor:
        return "scaled"
    if abs(left) <= negligible and scaling.estimate <= negligible:
        return "counted"
    return "unlike"


def cut_along_outlines(people: People, outlines: Sequence[shapely.Geometry]) -> People:
    """Return the people with each piece of residential land cut where an outline crosses it. Buildings stay whole."""
    land = np.flatnonzero((people.use == HOME) & (people.basis != "buildings"))
    if not len(outlines) or not len(land):
        return people
    borders = shapely.boundary(np.array(outlines, object))
    shapely.prepare(borders)
    border_tree = shapely.STRtree(borders)
    pieces = []
    owners = []
    for block in blocks_of(len(land)):
        shapes = people.shapes[land[block]]
        shape, border = border_tree.query(shapes)
        crosses = shapely.intersects(borders[border], shapes[shape])
        for index in np.unique(shape[crosses]):
            parts = _cut(shapes[index], borders[border[crosses & (shape == index)]])
            pieces += list(parts)
            owners += [land[block][index]] * len(parts)
    if not owners:
        return people
    owner = np.array(owners)
    piece_shapes = Shapes.of([np.array(pieces, object)])
    share = piece_shapes.area / np.bincount(owner, piece_shapes.area)[owner]
    cut = replace(people.chosen(owner), shapes=piece_shapes).scaled(share)
    return People.joined([people.chosen(~np.isin(np.arange(len(people.shapes)), owner)), cut])


def _cut(shape: shapely.Geometry, borders: Array) -> Array:
    """Return the parts into which some lines cut a shape."""
    frame = shapely.envelope(shapely.buffer(shapely.envelope(shape), 1))
    lines = shapely.clip_by_rect(borders, *shapely.buffer(frame, 1).bounds)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([frame.boundary, *lines])]))
    parts = polygons_only(shapely.intersection(faces, shape))
    return np.asarray(parts[shapely.area(parts) >= _SLIVER_M2])
