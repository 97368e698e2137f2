"""A study keeps an index of its people and places, so that a change can be scored without the map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.compute.memmap import memory_mapped
from routerisk.exposure.event_places import EventPlace
from routerisk.exposure.people import People
from routerisk.exposure.raster import OutlineIndex, Outlines


@dataclass(frozen=True, eq=False)
class ExposureIndex:
    """The people as rings of polygons, with the places and the area within which they are known.

    Attributes:
        xy: The vertices of all rings, as [vertex, xy].
        first: Ring `r` has the vertices from `first[r]` to `first[r + 1]`.
        bounds: Each ring's west, south, east and north, as [ring, bound].
        area: By ring, its area in m², which is negative for a hole.
        centre: Each ring's centre of mass, as [ring, xy].
        density: The people per m², as [ring, presence].
        at_place: By ring, whether its people are at a vulnerable or crowd place.
        is_building: By ring, whether it is a mapped building.
        use: By ring, what its people are doing there, as an index into `USES`.
        event_places: The places that hold a crowd for some hours a year. The rings do not count those crowds.
        shapes_wkb: The bytes of a WKB collection: the area within which people are known, and then each place's shape.
    """

    xy: Array
    first: Array
    bounds: Array
    area: Array
    centre: Array
    density: Array
    at_place: Array
    is_building: Array
    use: Array
    shapes_wkb: Array
    event_places: list[EventPlace]

    @classmethod
    def of(
        cls,
        people: People,
        known_area: shapely.Geometry,
        place_shapes: Sequence[shapely.Geometry],
        event_places: Sequence[EventPlace] = (),
    ) -> "ExposureIndex":
        """Return the index of some people and places."""
        # `is_building`, `use` and `at_place` go along as further counts, so that each ring gets those of its shape.
        use_times_area = people.use * people.shapes.area
        counts = np.column_stack([people.counts, people.basis == "buildings", use_times_area, people.at_place])
        rings = Outlines.of(people.shapes, counts)
        index = cls(
            xy=rings.xy,
            first=rings.first,
            bounds=rings.bounds,
            area=rings.area,
            centre=rings.centre,
            density=np.ascontiguousarray(rings.density[:, :-3]),
            is_building=rings.density[:, -3] > 0,
            at_place=rings.density[:, -1] > 0,
            use=rings.density[:, -2].round().astype(np.int8),
            shapes_wkb=_to_wkb([known_area, *place_shapes]),
            event_places=list(event_places),
        )
        return memory_mapped(index)

    def joined(self, other: "ExposureIndex") -> "ExposureIndex":
        """Return this index with the people and places of another added. The known area stays as it is."""
        use = self.use
        if self.has_uses:
            use = np.concatenate([use, other.use])
        is_building = self.is_building
        if self.knows_buildings:
            is_building = np.concatenate([is_building, other.is_building])
        return replace(
            self,
            xy=np.concatenate([self.xy, other.xy]),
            first=np.append(self.first[:-1], self.first[-1] + other.first),
            bounds=np.concatenate([self.bounds, other.bounds]),
            area=np.concatenate([self.area, other.area]),
            centre=np.concatenate([self.centre, other.centre]),
            density=np.concatenate([self.density, other.density]),
            at_place=np.concatenate([self.at_place, other.at_place]),
            is_building=is_building,
            use=use,
            shapes_wkb=_to_wkb([*self._shapes, *other.place_shapes]),
        )

    @property
    def has_uses(self) -> bool:
        """Whether the uses are known, which they are not in a study from an earlier version."""
        return isinstance(self.use, np.ndarray)

    @property
    def knows_buildings(self) -> bool:
        """Whether the buildings are told from other rings, which they are not in a study from an earlier version."""
        return isinstance(self.is_building, np.ndarray)

    @property
    def events(self) -> list[EventPlace]:
        """The event places, of which a study from an earlier version has none."""
        if isinstance(self.event_places, list):
            return self.event_places
        return []

    @property
    def outlines(self) -> Outlines:
        """The rings with their four counts."""
        return Outlines(
            xy=self.xy, first=self.first, bounds=self.bounds, area=self.area, centre=self.centre, density=self.density
        )

    @cached_property
    def outline_index(self) -> OutlineIndex:
        """The rings, ready to be looked up by place."""
        return OutlineIndex(self.outlines)

    def totals_within(self, box: Array) -> Outlines:
        """Return the rings that may touch a box, with the people indoors and outdoors added up.

        The four layers are everybody by day and by night, and then those who are at no place by day and by night.
        """
        rings = self.outline_index.boxes.meeting(box)
        outlines = self.outline_index.outlines.select(rings)
        everybody = outlines.density[:, :2] + outlines.density[:, 2:]
        at_no_place = everybody * ~self.at_place[rings, None]
        return outlines._replace(density=np.hstack([everybody, at_no_place]))

    @cached_property
    def _shapes(self) -> Array:
        return np.asarray(shapely.get_parts(shapely.from_wkb(self.shapes_wkb.tobytes())))

    @property
    def known_area(self) -> shapely.Geometry:
        """The area within which people are known."""
        return self._shapes[0]

    @property
    def place_shapes(self) -> Array:
        """The point or the grounds of each vulnerable or crowd place."""
        return self._shapes[1:]


def _to_wkb(shapes: Sequence[shapely.Geometry]) -> Array:
    return np.frombuffer(shapely.GeometryCollection(shapes).wkb, np.uint8)
