"""This module finds the part of a large study that a what-if touches, so that the rest need not be weighed.

The what-if runs on an extract. That holds a window round the changes, and the surroundings of the worst places outside
it, so that its ranking is the whole study's. Sums over the whole study come from the overview, with the extract's
own exchanged.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from routerisk.analysis.decisions.comparison import PartOfStudy
from routerisk.analysis.decisions.differences import changed_segments
from routerisk.analysis.decisions.situation import Situation
from routerisk.analysis.whatif.applied import AppliedChange
from routerisk.analysis.whatif.segment_finder import SegmentFinder
from routerisk.builder.extract import Extract, extract_of, segments_in
from routerisk.compute.area import NOWHERE, SQUARE_M, Area
from routerisk.compute.arrays import Array
from routerisk.errors import about_field
from routerisk.risk.societal import KILOMETRE_M
from routerisk.schemas.changes import Change, Changes, Close, Move, NewRoad, Plot, Stretch, Tunnel
from routerisk.schemas.decisions import WhatIf
from routerisk.schemas.requests import HotspotsRequest
from routerisk.storage.data import StudyData
from routerisk.storage.overview import Overview

_BEYOND_TRACE_M = 2000  # A way round may swing this far beyond the ends of the stream that takes it.
_LEAST_NOTABLE_REACH_M = 2000
_WIDENINGS = (1, 2)
_MOST_SHARE_OF_SEGMENTS = 0.6
_RESCORING_MARGIN = (
    1.15  # The segments within reach of new people are scored again, against all within their own reach.
)


@dataclass(frozen=True, eq=False)
class Locality:
    """This is an extract on which a what-if can be tried.

    Attributes:
        whole: The study.
        overview: Its overview.
        extract: The extract.
        window: The land round the changes, of which the extract holds everything.
        area: That with the surroundings of the worst places elsewhere.
        side_m: The side of the squares that stand in for districts.
    """

    whole: StudyData
    overview: Overview
    extract: Extract
    window: Area
    area: Area
    side_m: float

    def translated(self, changes: Changes) -> Changes:
        """Return the changes with the extract's ids for any segments that they give."""
        return changes.replaced_by([self._translated(entry.change) for entry in changes.in_order])

    def _translated(self, change: Change) -> Change:
        if not isinstance(change, Stretch) or not change.segments:
            return change
        in_whole = np.subtract(change.segments, self.whole.networks[change.mode].first_id)
        in_extract = np.searchsorted(self.extract.segments[change.mode], in_whole)
        ids = self.extract.study.networks[change.mode].first_id + in_extract
        return change.model_copy(update={"segments": ids.tolist()})

    def part_for(self, before: Situation, after: Situation, changes: list[AppliedChange]) -> PartOfStudy | None:
        """Return how the extract stands to the whole, or None if an effect comes too near the window's edge."""
        xy = [np.empty((0, 2))]
        reach_m = 0.0
        for mode, network in after.study.networks.items():
            named = [applied.segments for applied in changes if applied.mode == mode]
            segments = np.concatenate([changed_segments(before, after, mode), *named])
            if len(segments):
                xy.append(network.segments.middle_xy[segments])
                reach_m = max(reach_m, *network.risk.reach_m)
        changed_xy = np.vstack(xy)
        districts_m = _to_far_corner_m(reach_m, self.side_m)
        if not self.window.covers(Area.around(changed_xy, districts_m + _notable_reach_m(self.whole))):
            return None
        return PartOfStudy(
            whole=self.overview.totals,
            highest_trans_elsewhere=self.overview.highest_trans_score(~self.area.holds(self.overview.trans_xy)),
            districts=Area.around(changed_xy, reach_m + self.side_m / 2),
            sources=Area.around(changed_xy, districts_m + _lethal_reach_m(self.whole)),
        )

    def renumber(self, answer: WhatIf, after: StudyData) -> None:
        """Give the segments in an answer the ids that they have in the whole study."""
        ids_before = self._whole_ids(self.extract.study)
        ids_after = self._whole_ids(after)
        for spot in answer.before.hotspots:
            spot.segment_id = int(ids_before[spot.segment_id])
        for spot in answer.after.hotspots:
            spot.segment_id = int(ids_after[spot.segment_id])
        for difference in answer.trans:
            difference.segment_id = int(ids_after[difference.segment_id])

    def _whole_ids(self, part: StudyData) -> Array:
        """Return the id in the whole study of each segment of the extract, to which new roads may have been added."""
        ids = []
        first_id = 0
        for mode, segments in self.extract.segments.items():
            count = len(self.whole.networks[mode].segments)
            added = len(part.networks[mode].segments) - len(segments)
            ids.append(first_id + np.append(segments, count + np.arange(added)))
            first_id += count + added
        return np.concatenate(ids)


def localities(
    study: StudyData, overview: Overview, changes: Changes, source: str, side_m: float
) -> Iterator[Locality]:
    """Yield ever wider extracts for some changes, for as long as they are much smaller than the study."""
    finders = {mode: SegmentFinder(network) for mode, network in study.networks.items()}
    spots = []
    for label, change, place in changes.in_order:
        finder = finders.get(change.mode if isinstance(change, Stretch) else "road")
        if finder is None or (isinstance(change, Stretch) and not change.names_a_place):
            return
        if isinstance(change, Stretch) and changes.new_road and not all(map(finder.knows, _roads_of(change))):
            return  # It may name a road that is added, and so lies wherever that does.
        where = f"{source}, {label}"
        with about_field(place, where):
            spots.append((_points_of(study, finder, change, where), _radius_m(study, change, side_m)))
    for widening in _WIDENINGS:
        window = NOWHERE
        for xy, radius_m in spots:
            window |= Area.around(xy, widening * radius_m)
        area = window | _round_worst_places(study, overview, window)
        segments = {mode: segments_in(network, area) for mode, network in study.networks.items()}
        if sum(map(len, segments.values())) > _MOST_SHARE_OF_SEGMENTS * study.summary.segments:
            return
        yield Locality(study, overview, extract_of(study, segments, area, window), window, area, side_m)


def _roads_of(stretch: Stretch) -> list[str]:
    if isinstance(stretch, Move):
        return [*stretch.road, *stretch.to]
    return stretch.road


def _points_of(study: StudyData, finder: SegmentFinder, change: Change, where: str) -> Array:
    """Return points that stand for where a change is made."""
    if isinstance(change, NewRoad):
        line = shapely.LineString(finder.to_metres(change.points, where))
        return np.asarray(shapely.get_coordinates(shapely.segmentize(line, SQUARE_M)))
    if isinstance(change, Plot):
        return finder.to_metres([change.at] if change.at else change.area or [], where)
    is_changed = finder.on_stretch(change, where)
    if isinstance(change, Move):
        is_changed = is_changed | finder.on_roads(change.to, f"{where}, to (by the same mode)")
    return np.asarray(study.networks[change.mode].segments.middle_xy[is_changed])


def _to_far_corner_m(reach_m: float, side_m: float) -> float:
    """Return how far from a changed segment the districts within its reach extend."""
    return float(reach_m + np.sqrt(2) * side_m)


def _lethal_reach_m(study: StudyData) -> float:
    """Return the distance beyond which no accident kills."""
    return max(float(network.map.lethality.radius_m[-1]) for network in study.networks.values())


def _notable_reach_m(study: StudyData) -> float:
    """Return a distance beyond which only the faint tail of a toxic cloud is left. The window must hold that much."""
    return max(_LEAST_NOTABLE_REACH_M, *(max(network.risk.reach_m) for network in study.networks.values()))


def _radius_m(study: StudyData, change: Change, side_m: float) -> float:
    """Return how far from a change the window must reach."""
    lethal_m = _lethal_reach_m(study)
    if isinstance(change, Plot | NewRoad):
        longest_reach_m = max(max(network.risk.reach_m) for network in study.networks.values())
        margin_m = max(lethal_m, _to_far_corner_m(longest_reach_m, side_m) + _notable_reach_m(study))
        radius_m = _RESCORING_MARGIN * (lethal_m + margin_m)
        if isinstance(change, Plot):
            radius_m += change.radius_m or 0
        return radius_m
    districts_m = _to_far_corner_m(max(study.networks[change.mode].risk.reach_m), side_m)
    radius_m = districts_m + max(lethal_m, _notable_reach_m(study))
    if isinstance(change, Close | Tunnel | Move):
        return max(radius_m, study.parameters.decisions.diversion.traced_m + _BEYOND_TRACE_M)
    return radius_m


def _round_worst_places(study: StudyData, overview: Overview, window: Area) -> Area:
    """Return the land round as many of the worst places outside a window as a list holds, and round any worse ones."""
    is_outside = ~window.holds(overview.worst_xy)
    count = np.searchsorted(np.cumsum(is_outside), HotspotsRequest.checked({}).top) + 1
    apart_m = study.parameters.routing.hotspots.apart_m
    area = NOWHERE
    for xy, stretch_m in zip(overview.worst_xy[:count], overview.worst_stretch_m[:count], strict=True):
        area |= Area.around(xy[None], max(KILOMETRE_M, stretch_m + apart_m))
    return area
