"""People are held as counts that are spread evenly over polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.compute.memmap import memory_mapped
from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure
from routerisk.exposure.uses import AS_GIVEN, HOME
from routerisk.io.layer import Layer
from routerisk.io.shapes import Shapes

if TYPE_CHECKING:
    from routerisk.parameters.population import Presence

COUNTS = ("indoor_day", "indoor_night", "outdoor_day", "outdoor_night")
"""The four counts of people that each polygon has, in the order of an array's presence axis."""


@dataclass(frozen=True, eq=False)
class People:
    """Polygons, each with the people who are spread evenly over it.

    Attributes:
        shapes: The polygons, in metres.
        counts: The people, as [shape, presence]. The second axis follows `COUNTS`.
        basis: By shape, where its counts come from, such as "buildings" or "land use".
        at_place: By shape, whether its people are at a vulnerable or crowd place.
        use: By shape, what its people are doing there, as an index into `USES`. A building of two uses is two shapes.
    """

    shapes: Shapes
    counts: Array
    basis: Array
    at_place: Array
    use: Array

    @classmethod
    def present(
        cls,
        shapes: Shapes | Array,
        day: Array,
        night: Array,
        basis: str,
        presence: Presence,
        at_place: Array | bool = False,
        *,
        use: Array | int,
    ) -> People:
        """Return people from the totals present by day and by night, shared between indoors and outdoors."""
        indoor_share = np.array([presence.indoor_day, presence.indoor_night])
        totals = np.column_stack([day, night])
        counts = np.hstack([totals * indoor_share, totals * (1 - indoor_share)])
        return cls.from_counts(shapes, counts, basis, at_place, use)

    @classmethod
    def from_counts(
        cls,
        shapes: Shapes | Array,
        counts: Array,
        basis: str,
        at_place: Array | bool = False,
        use: Array | int = AS_GIVEN,
    ) -> People:
        """Return people from the four `COUNTS` of each shape. A shape with nobody or with no area is dropped."""
        if not isinstance(shapes, Shapes):
            shapes = Shapes.of([shapes])
        kept = (counts.sum(axis=1) > 0) & (shapes.area > 0)
        people = cls(
            shapes=shapes.chosen(kept),
            counts=counts[kept],
            basis=np.full(kept.sum(), basis),
            at_place=np.broadcast_to(at_place, kept.shape)[kept],
            use=np.broadcast_to(use, kept.shape)[kept].astype(np.int8),
        )
        return memory_mapped(people)

    @classmethod
    def joined(cls, parts: Sequence[People]) -> People:
        """Return the people of all the parts, in the order given."""
        return cls(
            shapes=Shapes.joined([part.shapes for part in parts]),
            counts=memory_mapped(np.concatenate([part.counts for part in parts])),
            basis=memory_mapped(np.concatenate([part.basis for part in parts])),
            at_place=memory_mapped(np.concatenate([part.at_place for part in parts])),
            use=memory_mapped(np.concatenate([part.use for part in parts])),
        )

    def chosen(self, kept: Array) -> People:
        """Return the people on the shapes that a mask keeps."""
        people = People(
            shapes=self.shapes.chosen(kept),
            counts=self.counts[kept],
            basis=self.basis[kept],
            at_place=self.at_place[kept],
            use=self.use[kept],
        )
        return memory_mapped(people)

    def scaled(self, factor: Array | float) -> People:
        """Return these people with the counts multiplied by a factor, which may differ from shape to shape."""
        return replace(self, counts=memory_mapped(self.counts * np.reshape(factor, (-1, 1))))

    @property
    def by_period(self) -> Array:
        """The people indoors and outdoors together, as [shape, period]. The periods are day and night."""
        return np.asarray(self.counts[:, :2] + self.counts[:, 2:])

    @property
    def by_night(self) -> Array:
        """The people on each shape by night, indoors and outdoors together."""
        return self.by_period[:, 1]

    @property
    def residents(self) -> Array:
        """The people who live on each shape: those at home by night, and all by night where the use is not known."""
        return np.asarray(self.by_night * np.isin(self.use, [HOME, AS_GIVEN]))


def polygons_only(shapes: Array) -> Array:
    """Return the shapes as valid polygons. What crosses itself is mended, and stray lines and points are dropped."""
    shapes = shapes.copy()
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    polygon_types = [shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON]
    mixed = ~np.isin(shapely.get_type_id(shapes), polygon_types)
    shapes[mixed] = shapely.buffer(shapes[mixed], 0)
    return shapes


def attribute_numbers(
    path: Path | str,
    name: str,
    values: Array,
    no_data: Sequence[float] = (),
    cure: Cure | None = None,
    layer: Layer | None = None,
) -> Array:
    """Return an attribute of a GIS layer as numbers, with NaN where a value is absent or is one of `no_data`.

    Text is read as a table's cells are. Messages number the features as their `layer` does.

    Raises:
        InputError: A value is negative or infinite. `cure` is added to the message.
    """
    layer = replace(layer or Layer(values, {}), columns={name: values})
    if values.dtype.kind not in "iuf":
        table = layer.table(Path(path), {name: name})
        values = table.signed(name, np.nan, counts=True)
    numbers = np.where(np.isin(values, no_data), np.nan, values)
    faulty = np.flatnonzero((numbers < 0) | np.isinf(numbers))
    if len(faulty):
        feature = faulty[0]
        error = InputError(
            f"{path}, {layer.noun} {layer.number(feature)}: {name} is {numbers[feature]:g}. Give 0 or more."
        )
        if cure:
            raise with_cure(error, cure)
        raise error
    return numbers
