"""The people who are round a site already are taken from its study here, with or without those on the plot."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from routerisk.compute.arrays import Array, offsets
from routerisk.exposure.raster import Outlines
from routerisk.notices import Notice
from routerisk.notices.sites import EVENT_CROWD_NOT_COUNTED, PEOPLE_ON_PLOT_LEAVE, PEOPLE_ON_PLOT_STAY
from routerisk.schemas.study import Headcount
from routerisk.storage.data import StudyData

_SLIVER_M2 = 1e-6


class Crowd(NamedTuple):
    """This is the crowd of an event place, with the share of each period for which it is there."""

    people: Outlines
    time_share: Array


class PeopleAround(NamedTuple):
    """These are the usual neighbours of some accident points, and the crowds that are there now and then."""

    usual: Outlines
    crowds: list[Crowd]


@dataclass(frozen=True, eq=False)
class Neighbours:
    """These are the people of a study, as a plan finds them and as it leaves them.

    Attributes:
        study: The study.
        plot: The ground of the plan.
        leave_plot: Whether those on that ground are gone once the plan is built.
    """

    study: StudyData
    plot: shapely.Geometry
    leave_plot: bool

    def today(self, xy: Array, sight_m: float) -> PeopleAround:
        """Return those who may be within sight of some accident points."""
        box = np.concatenate([xy.min(axis=0) - sight_m, xy.max(axis=0) + sight_m])
        exposure = self.study.exposure
        crowds = [
            Crowd(place.crowd, place.time_share(self.study.parameters))
            for place in exposure.events
            if place.shape.intersects(shapely.box(*box))
        ]
        return PeopleAround(exposure.outline_index.within(box), crowds)

    def off_plot(self, people: PeopleAround) -> PeopleAround:
        """Return some people without those on the plot."""
        crowds = [crowd._replace(people=_without(crowd.people, self.plot)) for crowd in people.crowds]
        return PeopleAround(_without(people.usual, self.plot), crowds)

    def on_plot(self) -> Headcount:
        """Return the number of those who are usually on the plot today."""
        nearby = self.study.exposure.outline_index.within(np.array(self.plot.bounds))
        _, counts = _parts_on(nearby, self.plot)
        indoors, outdoors = counts.sum(axis=0).clip(min=0).reshape(2, 2)
        day, night = indoors + outdoors
        return Headcount(day=day, night=night)

    def notices(self) -> list[Notice]:
        """Return what a reader must know of the people on the plot."""
        on_plot = self.on_plot()
        if self.leave_plot:
            return [PEOPLE_ON_PLOT_LEAVE(day=on_plot.day, night=on_plot.night)]
        notices = [
            EVENT_CROWD_NOT_COUNTED(name=place.name, people=place.people)
            for place in self.study.exposure.events
            if place.shape.convex_hull.intersects(self.plot)
        ]
        if max(on_plot.day, on_plot.night) >= 1:
            notices.append(PEOPLE_ON_PLOT_STAY(day=on_plot.day, night=on_plot.night))
        return notices


def _parts_on(people: Outlines, plot: shapely.Geometry) -> tuple[Array, Array]:
    """Return the parts of some rings that lie on a plot, and their counts. Those of a hole are negative."""
    west, south, east, north = plot.bounds
    may_meet = (people.bounds[:, :2] < [east, north]).all(axis=1) & (people.bounds[:, 2:] > [west, south]).all(axis=1)
    near = people.select(np.flatnonzero(may_meet))
    filled = np.array([shapely.Polygon(ring) for ring in np.split(near.xy, near.first[1:-1]) if len(ring)], object)
    parts, ring = shapely.get_parts(shapely.intersection(shapely.make_valid(filled), plot), return_index=True)
    has_area = shapely.area(parts) > _SLIVER_M2
    signed_m2 = shapely.area(parts) * np.sign(near.area[ring])
    return parts[has_area], (near.density[ring] * signed_m2[:, None])[has_area]


def _without(people: Outlines, plot: shapely.Geometry) -> Outlines:
    """Return some people less those on a plot. Counts are summed over rings, so rings of negative counts do that."""
    parts, counts = _parts_on(people, plot)
    if not len(parts):
        return people
    gone = Outlines.of(parts, -counts)
    return Outlines(
        xy=np.concatenate([people.xy, gone.xy]),
        first=offsets(np.append(np.diff(people.first), np.diff(gone.first))),
        bounds=np.concatenate([people.bounds, gone.bounds]),
        area=np.concatenate([people.area, gone.area]),
        centre=np.concatenate([people.centre, gone.centre]),
        density=np.concatenate([people.density, gone.density]),
    )
