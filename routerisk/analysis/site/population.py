"""A site's people are read here, from rectangles or from drawn areas."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import shapely

from routerisk.analysis.site.counts import AreaCounts
from routerisk.analysis.site.inputs import NamedLayer
from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.exposure.people import polygons_only
from routerisk.exposure.raster import Outlines
from routerisk.io.layer import Layer
from routerisk.notices import Notice
from routerisk.notices.sites import NOBODY_BY_DAY
from routerisk.schemas.site import PlannedRectangle, Rectangle, Site
from routerisk.wording import counted

_LARGEST_SPAN_M = 20_000
_SLIVER_M2 = 1e-6


@dataclass(frozen=True, eq=False)
class SitePopulation:
    """These are the people of a site, in groups that are each spread evenly over one shape.

    Attributes:
        shapes: The polygons of each group.
        indoors: Whether each group is indoors. An area with people both indoors and outdoors makes two groups.
        people: The people who are present, as [group, period].
        first_row: The part of them in the first row of houses, as [group, period]. It is NaN where not given.
    """

    shapes: Array
    indoors: Array
    people: Array
    first_row: Array

    @classmethod
    def of(cls, shapes: Array, indoors: Array, people: Array, first_row: Array) -> Self:
        """Return a population without the groups whose shape has no area."""
        has_area = shapely.area(shapes) > _SLIVER_M2
        return cls(
            shapes=polygons_only(shapes[has_area]),
            indoors=indoors[has_area],
            people=people[has_area],
            first_row=first_row[has_area],
        )

    @cached_property
    def outlines(self) -> Outlines:
        """These are the people in the form that the sums of fatalities take."""
        indoors = self.indoors[:, None]
        return Outlines.of(self.shapes, np.hstack([self.people * indoors, self.people * ~indoors]))

    @cached_property
    def plot(self) -> shapely.Geometry:
        """This is all the ground on which the site has people."""
        return shapely.union_all(self.shapes)

    @property
    def houses(self) -> Array:
        """These are the shapes of those indoors, or all shapes if nobody is indoors."""
        if self.indoors.any():
            return np.asarray(self.shapes[self.indoors])
        return self.shapes

    def protected(self, region: shapely.Geometry, indoors_only: bool, lethality_factor: float) -> SitePopulation:
        """Return the people as a scenario finds them if its lethality within a region is lowered by a factor.

        That is as if only that share of the people within the region were there.
        """
        groups = len(self.shapes)
        parts = np.concatenate([shapely.intersection(self.shapes, region), shapely.difference(self.shapes, region)])
        weight = shapely.area(parts) / np.tile(shapely.area(self.shapes), 2)
        is_protected = self.indoors | (not indoors_only)
        weight[:groups] *= np.where(is_protected, lethality_factor, 1)
        people = np.tile(self.people, (2, 1)) * weight[:, None]
        return SitePopulation.of(parts, np.tile(self.indoors, 2), people, first_row=np.full_like(people, np.nan))

    def first_row_on(self, strip: shapely.Geometry) -> SitePopulation:
        """Return the first row, which lies on a strip. Where its people are not given, they are those on the strip."""
        shapes = shapely.intersection(self.shapes, strip)
        share_on_strip = shapely.area(shapes) / shapely.area(self.shapes)
        people = np.where(np.isnan(self.first_row), self.people * share_on_strip[:, None], self.first_row)
        return SitePopulation.of(shapes, self.indoors, people, first_row=people)

    def moved(self, shift_m: Array) -> SitePopulation:
        """Return these people, all moved by one vector."""
        return replace(self, shapes=shapely.transform(self.shapes, lambda xy: xy + shift_m))


def rectangle_population(site: Site, planned: AreaCounts | None) -> SitePopulation:
    """Return the people of a site's rectangles, the indoor one first. Their line runs along y = 0.

    `planned` are those who follow from the indoor rectangle's dwellings, pupils or floor area. Those of them who are
    outdoors join the outdoor rectangle, or else are on the same ground as the buildings.
    """
    outdoor = site.outdoor
    planned_people = np.zeros((2, 2))
    if planned:
        planned_people = planned.people.reshape(2, 2)
        outdoor = outdoor or site.indoor
    boxes = []
    indoors = []
    people = []
    first_row = []
    for rectangle, is_indoors, of_plan in zip((site.indoor, outdoor), (True, False), planned_people, strict=True):
        if rectangle is None:
            continue
        half_length_m = rectangle.length_m / 2
        far_side_m = rectangle.distance_m + rectangle.depth_m
        boxes.append(shapely.box(-half_length_m, rectangle.distance_m, half_length_m, far_side_m))
        indoors.append(is_indoors)
        if isinstance(rectangle, Rectangle):
            people.append(of_plan + np.array([rectangle.people_day, rectangle.people_night]))
            first_row.append([rectangle.first_row_day, rectangle.first_row_night])
        else:
            people.append(of_plan)
            first_row.append([None, None])
    return SitePopulation.of(np.array(boxes), np.array(indoors), np.array(people), np.array(first_row, float))


def rectangle_attributes(site: Site) -> NamedLayer:
    """Return the indoor rectangle's use and its plan's figures, as the attributes of one feature that lies nowhere."""
    columns = {}
    if isinstance(site.indoor, PlannedRectangle):
        columns = {key: np.array([figure]) for key, figure in site.indoor.figures.items()}
        columns["use"] = np.array([site.indoor.use or ""], object)
    return NamedLayer(Layer(np.array([None]), columns), "indoor")


def rectangle_length_m(rectangle: shapely.Geometry) -> float:
    """Return the length, along the line, of a shape that is centred as a site's rectangles are."""
    _, _, east, _ = rectangle.bounds
    return float(2 * east)


def drawn_population(name: str, shapes: Array, counts: AreaCounts) -> SitePopulation:
    """Return the people of a site's drawn areas. `name` is what error messages call their layer."""
    west, south, east, north = shapely.total_bounds(shapes)
    if max(east - west, north - south) > _LARGEST_SPAN_M:
        raise InputError(f"{name} spans over {_LARGEST_SPAN_M / 1000:g} km. Give the polygons of one site.")

    # Each feature makes an indoor group and an outdoor group. Empty groups are left out, unless all are empty.
    people = np.vstack(np.hsplit(counts.people, 2))
    first_row = np.vstack(np.hsplit(counts.first_row, 2))
    indoors = np.repeat([True, False], len(shapes))
    is_kept = (people.sum(axis=1) > 0) | (not people.any())
    return SitePopulation.of(np.tile(shapes, 2)[is_kept], indoors[is_kept], people[is_kept], first_row[is_kept])


def presence_notices(population: SitePopulation) -> list[Notice]:
    """Return the caution that a building, or the whole site, has people by night and nobody by day."""
    day, night = population.people.T
    is_doubted = (day == 0) & (population.indoors | (not day.any()))
    by_night = night[is_doubted].sum()
    if not by_night:
        return []
    return [NOBODY_BY_DAY(people=counted(by_night, "person", "people"))]
