"""The smallest setback that makes a site acceptable is searched for here.

A setback packs the people closer together, so a wider one is not always better. The distances are therefore tried in
a few even steps from the nearest upwards, and the first step that is enough is narrowed down to the metre.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import shapely

from routerisk.analysis.site.distances import counted_from
from routerisk.analysis.site.geometry import as_geojson
from routerisk.analysis.site.judge import Judge
from routerisk.analysis.site.measures import CannotBeTakenError, SiteLayout, cleared, room_left
from routerisk.analysis.site.preparation import PreparedSite
from routerisk.analysis.site.sources import Source
from routerisk.analysis.site.weighing import WeighedSources
from routerisk.schemas.site import LONGEST_DISTANCE_M, Measure
from routerisk.schemas.site_plan import SmallestSetback
from routerisk.wording import listed, percentage

_STEPS = 6
_GROWTH = 3

_Kind = Literal["setback", "no-lingering"]


class _Trial(NamedTuple):
    """This is a site with a strip cleared, and the sources along which that is done."""

    layout: SiteLayout
    sources: list[Source]


def smallest_setback(prepared: PreparedSite, judge: Judge, weighed: WeighedSources) -> SmallestSetback:
    """Return the smallest setback of the buildings; or else the smallest that is kept clear outdoors too."""
    return _Search(prepared, judge, weighed).answer()


def _first_of(distances_m: range, stops: Sequence[int], is_enough: Callable[[int], bool]) -> int | None:
    """Return the first distance that is enough, in the first run of them up to one of `stops` whose last is enough."""
    start = 0
    for stop in sorted({min(stop, len(distances_m)) for stop in stops} - {0}):
        if is_enough(distances_m[stop - 1]):
            return distances_m[bisect_left(distances_m, True, start, stop - 1, key=is_enough)]
        start = stop
    return None


class _Search:
    """This holds what all the trials on one site share."""

    def __init__(self, prepared: PreparedSite, judge: Judge, weighed: WeighedSources) -> None:
        self._projection = prepared.projection
        self._least_room = prepared.parameters.site.setback.least_room_share
        self._judge = judge
        self._weighed = weighed
        self._as_drawn = judge.as_drawn.risks.layout

    def answer(self) -> SmallestSetback:
        if self._judge.as_drawn.finding.verdict == "acceptable":
            return self._without_distance("not needed", "No setback is needed: the site is acceptable as it is drawn.")
        kilometres = self._judge.kilometres
        if kilometres and kilometres.verdict_without_plan() != "acceptable":
            return self._without_distance(
                "none",
                "No setback makes the site acceptable, as the worst kilometre is not acceptable even without the plan.",
            )
        widest_m = 0
        for kinds in self._kinds_to_try():
            distances_m = self._distances_with_room(kinds)
            distance_m = self._smallest_of(distances_m, kinds)
            if distance_m is not None:
                return self._found(kinds, distance_m)
            widest_m = max(widest_m, distances_m.stop - 1)
        return self._without_distance(
            "none",
            f"No setback alone makes the site acceptable. Up to {widest_m:,} m from {self._names()} was tried, "
            f"and a wider one leaves less than {percentage(self._least_room)} of the ground.",
        )

    def _kinds_to_try(self) -> list[tuple[_Kind, ...]]:
        indoors = self._as_drawn.population.indoors
        if indoors.all():
            return [("setback",)]
        if not indoors.any():
            return [("no-lingering",)]
        return [("setback",), ("setback", "no-lingering")]

    def _distances_with_room(self, kinds: Sequence[_Kind]) -> range:
        """Return the whole metres at which a strip touches the plot, and still leaves it enough room."""
        plot = self._as_drawn.population.plot
        sources = self._weighed.that_matter
        nearest_m = min(source.geometry.distance(plot) for source in sources)
        furthest_m = shapely.distance(shapely.points(shapely.get_coordinates(plot)), sources[0].geometry).max()
        distances_m = range(math.floor(nearest_m) + 1, min(math.ceil(furthest_m), LONGEST_DISTANCE_M) + 1)

        def is_too_wide(distance_m: int) -> bool:
            # The other sources may be passed over, so only the first can rule a distance out for good.
            layout = self._as_drawn
            try:
                for kind in kinds:
                    layout = cleared(layout, Measure(kind=kind, distance_m=distance_m), sources[:1])
            except CannotBeTakenError:
                return True
            return room_left(self._as_drawn, layout) < self._least_room

        return distances_m[: bisect_left(distances_m, True, key=is_too_wide)]

    def _trial(self, kinds: Sequence[_Kind], distance_m: int) -> _Trial:
        layout = self._as_drawn
        all_sources = []
        for kind in kinds:
            measure = Measure(kind=kind, distance_m=distance_m)
            sources = counted_from(measure, self._as_drawn, self._weighed, self._judge.evaluator)
            layout = cleared(layout, measure, sources)
            all_sources += sources
        return _Trial(layout, list(dict.fromkeys(all_sources)))

    def _smallest_of(self, distances_m: range, kinds: Sequence[_Kind]) -> int | None:
        """Return the first distance that is enough. A quick look finds where to start, and the full sums decide."""
        quick_look = partial(self._judge.may_be_acceptable, weightiest=self._weighed.that_matter)
        even_stops = np.linspace(0, len(distances_m), _STEPS + 1).round().astype(int).tolist()
        least_m = _first_of(distances_m, even_stops, partial(self._passes, quick_look, kinds))
        if least_m is None:
            return None
        distances_m = range(least_m, distances_m.stop)
        growing_stops = [_GROWTH**step for step in range(_STEPS)]
        stops = [*growing_stops, len(distances_m)]
        return _first_of(distances_m, stops, partial(self._passes, self._judge.is_acceptable, kinds))

    def _passes(self, test: Callable[[SiteLayout], bool], kinds: Sequence[_Kind], distance_m: int) -> bool:
        try:
            layout = self._trial(kinds, distance_m).layout
        except CannotBeTakenError:
            return False
        return room_left(self._as_drawn, layout) >= self._least_room and test(layout)

    def _found(self, kinds: Sequence[_Kind], distance_m: int) -> SmallestSetback:
        trial = self._trial(kinds, distance_m)
        names = [source.name for source in trial.sources]
        also_outdoors = "no-lingering" in kinds
        what = "no building stands"
        if also_outdoors:
            what = "nobody stays, indoors or outdoors,"
        before = self._as_drawn.population
        after = trial.layout.population
        freed = shapely.union_all(before.houses).difference(shapely.union_all(after.houses))
        return SmallestSetback(
            outcome="found",
            distance_m=distance_m,
            also_outdoors=also_outdoors,
            counted_from=names,
            summary=(
                f"The site becomes acceptable if {what} within {distance_m:,} m of the centre line of {listed(names)}. "
                f"The same people must then fit on {percentage(room_left(self._as_drawn, trial.layout))} of the ground."
            ),
            extent=as_geojson(freed.union(before.plot.difference(after.plot)), self._projection),
        )

    def _names(self) -> str:
        return listed([source.name for source in self._weighed.that_matter])

    def _without_distance(self, outcome: Literal["not needed", "none"], summary: str) -> SmallestSetback:
        names = [source.name for source in self._weighed.that_matter]
        return SmallestSetback(
            outcome=outcome, distance_m=None, also_outdoors=False, counted_from=names, summary=summary, extent=None
        )
