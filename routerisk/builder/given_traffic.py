"""A user's traffic counts replace the defaults from which road users are counted."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.frequency.point_counts import counts_at_points, place_counts
from routerisk.frequency.traffic import TRAFFIC, refuse_unlikely_counts
from routerisk.io.count_points import CountPoints
from routerisk.io.table import Table, read_table
from routerisk.network.graph.links import KINDS, SLIP_ROADS, Links
from routerisk.network.graph.segments import Segments
from routerisk.network.importers.point_matching import NO_POINT
from routerisk.network.importers.road_matching import BY_ID, RoadMatch, match_rows
from routerisk.network.modes.base import Network
from routerisk.parameters import Parameters
from routerisk.schemas.requests import Mode

TRAFFIC_COLUMNS = ("vehicles_per_day", "heavy_per_day", "heavy_share")
"""The columns that say who is on a road."""
_ENDINGS_OF_MEASURES = ("_share", "_km", "_m", "_t", "_kph")  # Such columns help to tell the decimal mark.


class TrafficCounts(NamedTuple):
    """The traffic that each row of a table gives. What a row does not give is NaN."""

    vehicles_per_day: Array
    heavy_per_day: Array
    heavy_share: Array

    @property
    def is_given(self) -> Array:
        """Whether each row gives anything."""
        return np.asarray(np.isfinite(self).any(axis=0))


def read_counts(table: Table) -> TrafficCounts:
    """Return each row's traffic. A count of no vehicles at all is taken for a gap in the data, as it mostly is.

    Raises:
        InputError: A row has an unlikely count, or more heavy vehicles than vehicles.
    """
    with_decimals = [key for key in table.columns if key.endswith(_ENDINGS_OF_MEASURES)]
    numbers = replace(table, holds_counts=True).numbers(TRAFFIC_COLUMNS[:2], math.nan, with_decimals)
    vehicles = np.array(numbers["vehicles_per_day"], float)
    heavy = np.array(numbers["heavy_per_day"], float)
    heavy_share = np.array(table.shares("heavy_share"), float)
    refuse_unlikely_counts(table, vehicles, heavy, np.ones(len(vehicles), bool))
    is_gap = vehicles == 0
    for column in (vehicles, heavy, heavy_share):
        column[is_gap] = math.nan
    return TrafficCounts(vehicles, heavy, heavy_share)


def with_given_traffic(
    links: Links, segments: Segments, table: Table, matches: Sequence[RoadMatch], is_flows_table: bool = False
) -> tuple[Segments, list[str]]:
    """Return road segments with a table's traffic, and what was read in sentences for the user.

    A road's count is for both directions together, so each carriageway of a divided road takes half. A single way's is
    its own, except in a table of flows, which never replaces a count from elsewhere.
    """
    if set(TRAFFIC_COLUMNS).isdisjoint(table.columns):
        return segments, []
    counts = read_counts(table)
    row_of_way, is_by_id = _row_of_each_way(links, matches, counts)
    way = links.way[segments.link]
    is_chosen = row_of_way[way] >= 0
    if is_flows_table:
        is_chosen &= ~segments.traffic_is_given
    chosen = np.flatnonzero(is_chosen)
    if not len(chosen):
        return segments, []
    row = row_of_way[way[chosen]]
    own_share = np.where(is_by_id[way[chosen]] & (not is_flows_table), 1, segments.flow_share[chosen])
    by_segment = TrafficCounts(
        counts.vehicles_per_day[row] * own_share, counts.heavy_per_day[row] * own_share, counts.heavy_share[row]
    )
    return _with_counts(segments, chosen, by_segment)


def _with_traffic_of_points(roads: Network, points: CountPoints) -> tuple[Segments, list[str]]:
    """Return road segments with the traffic that was counted at points. It never replaces a count from elsewhere."""
    segments = roads.segments
    placed = place_counts(points, roads.links)
    counts = read_counts(placed.table)
    heavy = np.where(np.isnan(counts.heavy_per_day), counts.vehicles_per_day * counts.heavy_share, counts.heavy_per_day)
    by_link = placed.by_link(np.column_stack([counts.vehicles_per_day, heavy]))
    is_counted = (placed.matches.point_of_link != NO_POINT) & np.isfinite(by_link).any(axis=1)
    chosen = np.flatnonzero(is_counted[segments.link] & ~segments.traffic_is_given)
    if not len(chosen):
        return segments, []
    vehicles, heavy = by_link[segments.link[chosen]].T * segments.flow_share[chosen]
    return _with_counts(segments, chosen, TrafficCounts(vehicles, heavy, np.full(len(chosen), math.nan)))


def _with_counts(segments: Segments, chosen: Array, counts: TrafficCounts) -> tuple[Segments, list[str]]:
    """Return the segments with a count on each `chosen` one, and what was read in sentences for the user."""
    vehicles = counts.vehicles_per_day
    heavy = counts.heavy_per_day
    has_total = np.isfinite(vehicles)

    # What a row leaves out stays as it was: with only the heavy vehicles counted, that is the cars.
    old_vehicles = segments.vehicles_per_day[chosen]
    old_share = segments.heavy_share[chosen]
    with_old_cars = np.where(np.isnan(heavy), old_vehicles, old_vehicles * (1 - old_share) + heavy)
    vehicles = np.where(has_total, vehicles, with_old_cars)
    share = np.where(np.isnan(counts.heavy_share), old_share, counts.heavy_share)
    share = np.where(np.isnan(heavy), share, heavy / vehicles.clip(min=1e-9))
    counted = replace(
        segments,
        vehicles_per_day=_replaced(segments.vehicles_per_day, chosen, vehicles),
        heavy_share=_replaced(segments.heavy_share, chosen, share),
        traffic_is_given=_replaced(segments.traffic_is_given, chosen[has_total], np.array(True)),
    )
    length_km = segments.length_m[chosen].sum() / 1000
    return counted, [f"Traffic, for the road users: on {length_km:,.1f} km of road."]


def with_traffic_of_flows(
    path: Path, networks: dict[Mode, Network], parameters: Parameters
) -> tuple[dict[Mode, Network], list[str]]:
    """Return the networks with the traffic in a table of flows, which has been read as flows without a fault."""
    points = counts_at_points(path, parameters)
    if points:
        segments, read = _with_traffic_of_points(networks["road"], points)
        return networks | {"road": replace(networks["road"], segments=segments)}, read
    table = read_table(path, ["road"], ["mode", *TRAFFIC])
    if "road" not in networks or set(TRAFFIC_COLUMNS).isdisjoint(table.columns):
        return networks, []
    links_by_mode: dict[Mode, Links] = {mode: network.links for mode, network in networks.items() if mode != "pipeline"}
    matches, _ = match_rows(table, links_by_mode, skip_unmatched=True)
    roads = networks["road"]
    segments, read = with_given_traffic(roads.links, roads.segments, table, matches["road"], is_flows_table=True)
    return networks | {"road": replace(roads, segments=segments)}, read


def _row_of_each_way(links: Links, matches: Sequence[RoadMatch], counts: TrafficCounts) -> tuple[Array, Array]:
    """Return the most specific row that gives each way's traffic, or -1, and whether that row names the way itself.

    Of two that are equally specific, the busier counts. A road's count is not that of its slip roads.
    """
    row_of_way = np.full(len(links.way_id), -1)
    is_by_id = np.zeros(len(links.way_id), bool)
    is_slip_road = np.isin(links.way_kind, [KINDS.index(kind) for kind in SLIP_ROADS])
    is_given = counts.is_given
    vehicles = np.nan_to_num(counts.vehicles_per_day)
    giving = [match for match in matches if is_given[match.row]]
    for row, specificity, ways in sorted(giving, key=lambda match: (match.specific, vehicles[match.row])):
        if not is_slip_road[ways].all():
            ways = ways[~is_slip_road[ways]]
        row_of_way[ways] = row
        is_by_id[ways] = specificity == BY_ID
    return row_of_way, is_by_id


def _replaced(values: Array, chosen: Array, new_values: Array) -> Array:
    values = values.copy()
    values[chosen] = new_values
    return values
