"""This module keeps many shapes as WKB, and decodes a few at a time.

A shapely geometry takes several times the memory of its WKB.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from routerisk.compute.arrays import Array, morton_order, offsets
from routerisk.compute.memmap import ArrayBuilder, blocks_of, memory_mapped

_BOXES_PER_GROUP = 128
_MORTON_CELL_M = 100.0


@dataclass(frozen=True, eq=False)
class BoxIndex:
    """This spatial index finds bounding boxes in metres, each given as west, south, east and north.

    It holds only arrays, so it can be stored. shapely's tree would take an object for each box.

    Attributes:
        order: The index of each box among those that were given. Neighbours follow each other.
        bounds: The boxes in that order.
        group_bounds: The box round each run of them.
    """

    order: Array
    bounds: Array
    group_bounds: Array

    @classmethod
    def of(cls, bounds: Array) -> "BoxIndex":
        """Return the index of some boxes. A box of NaN is left out."""
        present = np.flatnonzero(~np.isnan(bounds[:, 0]))
        order = memory_mapped(present[morton_order(bounds[present, :2], _MORTON_CELL_M)])
        in_order = memory_mapped(bounds[order])
        group_starts = np.arange(0, len(order), _BOXES_PER_GROUP)
        south_west = np.minimum.reduceat(in_order[:, :2], group_starts)
        north_east = np.maximum.reduceat(in_order[:, 2:], group_starts)
        return cls(order, in_order, np.hstack([south_west, north_east]))

    def in_single_precision(self) -> "BoxIndex":
        """Return this index in half the room. Its boxes are a little wider, so that none is missed."""
        wider = np.array([-1, -1, 1, 1], np.float32)
        bounds = self.bounds.astype(np.float32)
        bounds += wider
        return memory_mapped(BoxIndex(self.order.astype(np.int32), bounds, self.group_bounds + 2 * wider))

    def meeting(self, box: Array) -> Array:
        """Return the indices of the boxes that meet a box, in rising order."""
        groups = np.flatnonzero(boxes_meet(self.group_bounds, box))
        candidates = (groups[:, None] * _BOXES_PER_GROUP + np.arange(_BOXES_PER_GROUP)).ravel()
        candidates = candidates[candidates < len(self.order)]
        return np.sort(self.order[candidates[boxes_meet(self.bounds[candidates], box)]])


def boxes_meet(boxes: Array, box: Array) -> Array:
    """Return whether each of some boxes meets one box."""
    west, south, east, north = boxes.T
    return np.asarray((east >= box[0]) & (north >= box[1]) & (west <= box[2]) & (south <= box[3]))


@dataclass(frozen=True, eq=False)
class Shapes:
    """These are shapes as WKB, where shape `i` is `wkb[start[i] : stop[i]]`. Indexing gives shapely geometries."""

    wkb: Array
    start: Array
    stop: Array

    @classmethod
    def of(cls, blocks: Iterable[Array]) -> "Shapes":
        """Return the shapes in some arrays of shapely geometries."""
        builder = ShapesBuilder()
        for block in blocks:
            builder.add(block)
        return builder.whole()

    @classmethod
    def joined(cls, parts: Sequence["Shapes"]) -> "Shapes":
        """Return several sets of shapes as one, in order."""
        builder = ShapesBuilder()
        for part in parts:
            for block in blocks_of(len(part)):
                builder.add_wkb(part._wkb_of(block))
        return builder.whole()

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, index: Array | slice) -> Array:
        return np.asarray(shapely.from_wkb(np.array(self._wkb_of(index), object)))

    def _wkb_of(self, index: Array | slice) -> list[bytes]:
        buffer = self.wkb.data
        spans = zip(self.start[index].tolist(), self.stop[index].tolist(), strict=True)
        return [buffer[start:stop].tobytes() for start, stop in spans]

    def chosen(self, index: Array) -> "Shapes":
        """Return some of the shapes, without decoding or copying them."""
        return memory_mapped(Shapes(wkb=self.wkb, start=self.start[index], stop=self.stop[index]))

    def blocks(self) -> Iterator[Array]:
        """Return an iterator over all the shapes as geometries, a block at a time."""
        return (self[block] for block in blocks_of(len(self)))

    def measured(self, measure: Callable[[Array], Array]) -> Array:
        """Return a measure of each shape, from a function that takes an array of geometries."""
        return memory_mapped(np.concatenate(list(map(measure, self.blocks()))))

    def redrawn(self, change: Callable[[Array], Array]) -> "Shapes":
        """Return the shapes as changed by a function that takes and returns an array of geometries."""
        return Shapes.of(map(change, self.blocks()))

    @cached_property
    def area(self) -> Array:
        """This is the area of each shape."""
        return self.measured(shapely.area)

    @cached_property
    def bounds(self) -> Array:
        """These are the bounding boxes as [shape, side], in the order west, south, east, north."""
        return self.measured(shapely.bounds)

    @cached_property
    def centre(self) -> Array:
        """These are the centroids as [shape, axis]. That of an empty shape is NaN."""
        return self.measured(lambda shapes: shapely.bounds(shapely.centroid(shapes))[:, :2])

    @cached_property
    def dimension(self) -> Array:
        """This is 0 for each point, 1 for each line and 2 for each area."""
        return self.measured(shapely.get_dimensions)

    @cached_property
    def boxes(self) -> BoxIndex:
        """This is the spatial index of the bounding boxes."""
        return BoxIndex.of(self.bounds)


class ShapesBuilder:
    """This builder collects the WKB of `Shapes`."""

    def __init__(self) -> None:
        self._wkb = ArrayBuilder(np.uint8)
        self._sizes = ArrayBuilder(np.int64)

    def add(self, shapes: Array) -> None:
        """Add an array of shapely geometries."""
        self.add_wkb(shapely.to_wkb(shapes).tolist())

    def add_wkb(self, packed: Sequence[bytes]) -> None:
        """Add shapes that are WKB already."""
        self._wkb.add(np.frombuffer(b"".join(packed), np.uint8))
        self._sizes.add(np.array(list(map(len, packed))))

    def whole(self) -> Shapes:
        """Return all the shapes. Nothing can be added after this."""
        boundaries = memory_mapped(offsets(self._sizes.whole()))
        return Shapes(wkb=self._wkb.whole(), start=boundaries[:-1], stop=boundaries[1:])
