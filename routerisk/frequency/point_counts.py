"""Traffic that was counted at points is put on the roads here, and turned into transports a year."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from routerisk.compute.arrays import Array, group_indices
from routerisk.errors import InputError
from routerisk.frequency.traffic import TransportCounter
from routerisk.io.count_points import CountPoints, read_count_points
from routerisk.io.table import Table
from routerisk.network.graph.links import Links
from routerisk.network.importers.point_matching import NO_POINT, PointMatches, match_points
from routerisk.notices import Notice
from routerisk.notices.counts import COUNT_IN_ONE_DIRECTION, COUNT_POINTS_UNMATCHED, MAIN_ROADS_UNCOUNTED
from routerisk.parameters import Parameters
from routerisk.regulations.cargo import is_cargo
from routerisk.wording import counted, listed

_MAIN_ROADS = ("motorway", "trunk", "primary")
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class PlacedCounts:
    """These are the counts that hold on a network's roads.

    Attributes:
        points: All the points of the file.
        matches: Where each holds.
        table: The rows of the points that hold somewhere.
        point_of_row: The point of each of those rows.
    """

    points: CountPoints
    matches: PointMatches
    table: Table
    point_of_row: Array

    @property
    def is_doubled(self) -> Array:
        """This says whether each point has a count for only one of the two directions of its road."""
        return np.asarray(self.points.is_one_way & self.matches.has_other_direction)

    def by_link(self, by_row: Array) -> Array:
        """Return the rows' values by link, for both directions together. A link with no count has 0."""
        by_point = np.zeros((len(self.points.rows) + 1, *by_row.shape[1:]))  # The last is that of `NO_POINT`.
        np.add.at(by_point, self.point_of_row, by_row)
        by_point[np.flatnonzero(self.is_doubled)] *= 2
        return np.asarray(by_point[self.matches.point_of_link])


def counts_at_points(path: Path, parameters: Parameters) -> CountPoints | None:
    """Return the counts of a file of flows that gives them at points, or None if it gives them by road."""
    return read_count_points(path, partial(is_cargo, parameters=parameters))


def place_counts(points: CountPoints, roads: Links) -> PlacedCounts:
    """Return the counts on the roads, and refuse them if none lies on any."""
    path = points.table.path
    matches = match_points(roads, points.lonlat, points.roads)
    _prefer_on_shared_links(matches, points)
    used = np.setdiff1d(matches.point_of_link, NO_POINT)
    if not len(used) and not matches.is_on_map.any():
        raise InputError(f"{path} has no point on the map. Check its area, and that lat and lon are not swapped.")
    if not len(used):
        example = points.label(int(matches.is_on_map.argmax()))
        raise InputError(f"{path} has no point near a road of its name. Check the road's name in {example}.")
    table = points.table_of(used)
    return PlacedCounts(points, matches, table, np.repeat(used, [len(points.rows[point]) for point in used]))


def _prefer_on_shared_links(matches: PointMatches, points: CountPoints) -> None:
    """Give a link that several points lie on the latest of their counts, and of equally late ones the busiest."""
    on_a_link = np.flatnonzero(matches.is_on_map & (matches.link_of_point != NO_POINT))
    table = replace(points.table, holds_counts=True)
    key = next(key for key in (*points.goods_of_column, "heavy_per_day", "vehicles_per_day") if key in table.columns)
    mark = table.decimal_mark([key])
    for (link,), sharing in group_indices(matches.link_of_point[on_a_link, None]):
        ranks = []
        for point in on_a_link[sharing].tolist():
            count = sum(table.number(row, key, mark, blank=0) for row in points.rows[point])
            ranks.append((points.years[point], count, point))
        matches.point_of_link[link] = max(ranks)[-1]


def flows_of_points(points: CountPoints, roads: Links | None, counter: TransportCounter) -> Array:
    """Return the transports a year on the roads, as [cargo, link]. What there is to say goes to the `counter`."""
    if roads is None:
        raise InputError(f"{points.table.path} holds counts of road traffic, and the study has no roads. Add them.")
    placed = place_counts(points, roads)
    counter.read += _describe(placed, roads)
    counter.notices += _notices(placed, roads)
    return placed.by_link(counter.transports_by_row(placed.table, points.goods_of_column)).T


def describe_points(points: CountPoints) -> str:
    """Return a sentence on how many points a file has, and which columns hold its counts."""
    keys = ("vehicles_per_day", "heavy_per_day", *points.goods_of_column)
    headings = [f'"{points.table.columns[key]}"' for key in keys if key in points.table.columns]
    rows = counted(len(points.table.rows), points.table.noun)
    return f"{rows} give {listed(headings)} at {counted(len(points.rows), 'point')}."


def _describe(placed: PlacedCounts, roads: Links) -> list[str]:
    points = placed.points
    matches = placed.matches
    used = np.unique(placed.point_of_row)
    sentences = [describe_points(points)]
    years = sorted(set(points.years[used].tolist()) - {0})
    if len(years) == 1:
        sentences.append(f"Each point's latest year is taken: {years[0]}.")
    elif years:
        sentences.append(f"Each point's latest year is taken: from {years[0]} to {years[-1]}.")
    if len(placed.point_of_row) > len(used):
        sentences.append("A point's directions are added up.")
    is_matched = matches.link_of_point != NO_POINT
    outside = int((~is_matched & ~matches.is_on_map).sum())
    if outside:
        sentences.append(f"Outside the map, and passed over: {counted(outside, 'point')}.")
    unused = int(is_matched.sum()) - len(used)
    if unused:
        sentences.append(f"Passed over for a nearer or a busier one on the same stretch: {counted(unused, 'point')}.")
    is_counted = matches.point_of_link != NO_POINT
    sentences.append(
        "Each count holds along its road, halfway to the next, and here at most "
        f"{matches.distance_m[is_counted].max() / 1000:,.1f} km from its point. "
        f"That puts {counted(len(used), 'count')} "
        f"on {roads.length_m[is_counted].sum() / 1000:,.1f} of {roads.length_m.sum() / 1000:,.1f} km of road."
    )
    return sentences


def _notices(placed: PlacedCounts, roads: Links) -> list[Notice]:
    points = placed.points
    matches = placed.matches
    file = points.table.path.name
    notices = list(points.notices)
    is_unmatched = matches.is_on_map & (matches.link_of_point == NO_POINT)
    unmatched = [points.label(point) for point in np.flatnonzero(is_unmatched).tolist()]
    if unmatched:
        counts = counted(len(unmatched), "count")
        notices.append(COUNT_POINTS_UNMATCHED(file=file, counts=counts, rows=listed(unmatched, _MOST_NAMED)))
    doubled = [points.label(point) for point in np.intersect1d(np.flatnonzero(placed.is_doubled), placed.point_of_row)]
    if doubled:
        notices.append(COUNT_IN_ONE_DIRECTION(file=file, rows=listed(doubled, _MOST_NAMED)))
    is_uncounted = roads.is_kind(*_MAIN_ROADS) & (matches.point_of_link == NO_POINT)
    uncounted = np.flatnonzero(is_uncounted & ~roads.way_is_roundabout[roads.way])
    if len(uncounted):
        length_by_name_m = np.bincount(roads.way_name[roads.way[uncounted]], roads.length_m[uncounted])
        longest = [roads.names[name] for name in np.argsort(-length_by_name_m)[:3] if length_by_name_m[name]]
        notices.append(MAIN_ROADS_UNCOUNTED(file=file, length_km=length_by_name_m.sum() / 1000, roads=listed(longest)))
    return notices
