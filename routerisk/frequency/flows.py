"""The transports a year on each link are read from a table of roads, railways and waterways, or assumed by its kind."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.cures import Cure
from routerisk.errors import InputError, error_text, with_cure
from routerisk.frequency.point_counts import counts_at_points, flows_of_points
from routerisk.frequency.repeats import refuse_repeated_columns, refuse_repeated_rows
from routerisk.frequency.traffic import TRAFFIC, TransportCounter
from routerisk.io.table import REMARKS, Table, read_table
from routerisk.io.table_totals import is_label_of_total
from routerisk.network.graph.links import KINDS, NOUNS, SERVICE_TRACKS, SLIP_ROADS, Links
from routerisk.network.graph.rulebook import RuleBook
from routerisk.network.importers.road_matching import BY_ID, RoadMatch, match_rows, modes_of
from routerisk.network.modes.railways import is_for_passengers
from routerisk.notices import Notice
from routerisk.notices.flows import FLOW_GIVEN_FOR_ONE_TRACK, FLOW_ON_SLIP_ROADS
from routerisk.parameters import Parameters
from routerisk.regulations.cargo import resolve_load
from routerisk.regulations.conditions import Vehicle
from routerisk.regulations.rules import OPEN, RuleFinding
from routerisk.schemas.requests import LoadItem, Mode

_LONG_FORMAT_COLUMNS = ("cargo", "transports_per_year")


def closed_to_through_traffic(links: Links, rulebook: RuleBook, cargoes: list[str], parameters: Parameters) -> Array:
    """Return whether the default tanker may pass through in neither direction at any time, as [cargo, link]."""
    closed = []
    for cargo in cargoes:
        ruling = rulebook.ruling(_default_tanker(cargo, parameters))
        barred = [any(map(_bars_at_all_times, ruling.findings(rule_set))) for rule_set in range(len(ruling.status))]
        barred_by_direction = np.reshape(barred, (-1, 2))[links.way_rules[links.way]]
        closed.append(barred_by_direction.all(axis=1))
    return np.array(closed)


def _default_tanker(cargo: str, parameters: Parameters) -> Vehicle:
    default = parameters.routing.vehicle
    return Vehicle(
        goods=resolve_load([LoadItem(cargo=cargo)], parameters).goods,
        weight_t=default.weight_t,
        rated_weight_t=default.rated_weight_t,
        axle_load_t=default.axle_load_t,
        height_m=default.height_m,
        width_m=default.width_m,
        length_m=default.length_m,
        max_speed_kph=default.max_speed_kph,
        axles=default.axles,
        trailer=default.trailer,
    )


def _bars_at_all_times(finding: RuleFinding) -> bool:
    """Return whether a finding bars through traffic whatever the time, the season and the conditions."""
    return finding.status != OPEN and not finding.is_timed


def usual_reaches_m(reach_m: Mapping[str, float], mode: Mode, parameters: Parameters) -> list[float]:
    """Return the reaches of those of these cargoes that every build scores on a mode."""
    if mode == "pipeline":
        return list(reach_m.values())
    listed = parameters.flows.modes[mode].busiest
    return [metres for cargo, metres in reach_m.items() if cargo in listed]


def assumed_flows(links: Links, closed: Array, cargoes: list[str], parameters: Parameters) -> Array:
    """Return the transports a year that are assumed by the kind of way, as [cargo, link], both directions together.

    A link that is `closed` to a cargo carries none of it, and a line for passengers carries nothing.
    """
    assumed = parameters.flows.modes[links.mode]
    share_of_busiest = np.array([assumed.share.get(kind, 0) for kind in KINDS])[links.kind]
    carries_freight = np.array([not is_for_passengers(tags) for tags in links.rule_tags])
    share_of_busiest *= carries_freight[links.way_rules[links.way]]
    busiest = [assumed.busiest.get(cargo, 0) for cargo in cargoes]
    return np.asarray(np.outer(busiest, share_of_busiest) * ~closed)


def read_flows_table(path: Path) -> Table:
    """Return the rows of a table of flows, in any of its layouts."""
    return read_table(path, ["road"], ["mode", *TRAFFIC, *_LONG_FORMAT_COLUMNS])


def read_flows(
    path: Path, networks: Mapping[Mode, Links], counter: TransportCounter, skip_unmatched: bool
) -> dict[Mode, Array]:
    """Read a table of flows, and return each mode's transports a year as [cargo, link], both directions together.

    Where rows overlap, a way's own row beats its name's, and that beats its ref's. Two refs of one road add up.
    The notices, the assumptions and what was read are gathered in the `counter`.
    """
    points = counts_at_points(path, counter.parameters)
    if points:
        flows = {mode: np.zeros((len(counter.cargoes), len(links))) for mode, links in networks.items()}
        flows["road"] = flows_of_points(points, networks.get("road"), counter)
        counter.read.append(_describe_largest_flows(flows, counter.cargoes))
        return flows
    table = read_flows_table(path)
    transports = transports_by_row(table, counter)
    matches, skipped = match_rows(table, networks, skip_unmatched)
    flows = {mode: flows_by_link(links, matches[mode], transports) for mode, links in networks.items()}

    counter.notices += skipped
    if any(match.specific == BY_ID for match in matches.get("rail", ())):
        counter.notices.append(FLOW_GIVEN_FOR_ONE_TRACK())
    if "road" in networks:
        counter.notices += _slip_road_notices(path.name, networks["road"], matches["road"], flows["road"])
    for mode, links in networks.items():
        if matches[mode]:
            counter.read.append(_describe_coverage(len(matches[mode]), links, flows[mode]))
    counter.read.append(_describe_largest_flows(flows, counter.cargoes))
    return flows


def transports_by_row(table: Table, counter: TransportCounter) -> Array:
    """Return the transports a year as [row, cargo], whether the table has a column or a row for each cargo."""
    modes = modes_of(table)
    if "pipeline" in modes:
        error = table.error(modes.index("pipeline"), "a pipeline has a product, and no transports.")
        raise with_cure(error, Cure(plain="Give it in a table of pipelines.", command_line="Give it with --pipelines."))
    refuse_repeated_rows(table, modes, counter)
    if "cargo" in table.columns:
        return _transports_in_long_format(table, counter)
    other_columns = ("road", "mode", *TRAFFIC, *REMARKS)
    goods_of_column = {key: heading for key, heading in table.columns.items() if key not in other_columns}
    for key, heading in list(goods_of_column.items()):
        if len(goods_of_column) > 1 and is_label_of_total(heading):
            del goods_of_column[key]
            counter.read.append(f'The column "{heading}" holds totals, and is passed over.')
    refuse_repeated_columns(table, goods_of_column, counter)
    off_road_rows = [row for row, mode in enumerate(modes) if mode != "road"]
    return counter.transports_by_row(table, goods_of_column, off_road_rows)


def _transports_in_long_format(table: Table, counter: TransportCounter) -> Array:
    """Return the transports a year as [row, cargo], of a table that has a row for each road and cargo."""
    table.require_known(["road", "mode", *_LONG_FORMAT_COLUMNS])
    if "transports_per_year" not in table.columns:
        raise InputError(f'{table.path} has a column "cargo" and none named transports_per_year. Add it.')
    per_year = replace(table, holds_counts=True).numbers(["transports_per_year"])["transports_per_year"]
    transports = np.zeros((len(table.rows), len(counter.cargoes)))
    cargo_of_goods: dict[str, int | None] = {}
    for row, goods in enumerate(table.texts("cargo")):
        if goods not in cargo_of_goods:
            try:
                cargo_of_goods[goods] = counter.cargo_index(goods, table.path.name)
            except InputError as error:
                raise table.error(row, error_text(error, "plain"), "cargo") from None
        cargo = cargo_of_goods[goods]
        if cargo is not None:
            transports[row, cargo] = per_year[row]
    return transports


def flows_by_link(links: Links, matches: list[RoadMatch], transports: Array) -> Array:
    """Return the rows' transports as [cargo, link]. A railway line's flow keeps to its running tracks."""
    by_way = np.zeros((len(links.way_id), transports.shape[1]))
    best_specificity = np.full(len(links.way_id), -1)
    is_running = ~np.isin(links.way_kind, [KINDS.index(kind) for kind in SERVICE_TRACKS])
    for row, specificity, ways in matches:
        if is_running[ways].any():
            ways = ways[is_running[ways]]
        overruled = ways[best_specificity[ways] < specificity]
        by_way[overruled] = 0
        best_specificity[overruled] = specificity
        by_way[ways[best_specificity[ways] == specificity]] += transports[row]
    return np.asarray(by_way[links.way].T)


def _slip_road_notices(file: str, links: Links, matches: list[RoadMatch], flows: Array) -> list[Notice]:
    """Return a notice if slip roads carry a flow only because they share a road's ref or name."""
    has_own_row = np.zeros(len(links.way_id), bool)
    for match in matches:
        if match.specific == BY_ID:
            has_own_row[match.ways] = True
    slip_roads = np.flatnonzero(links.is_kind(*SLIP_ROADS) & flows.any(axis=0) & ~has_own_row[links.way])
    if not len(slip_roads):
        return []
    length_km = links.length_m[slip_roads].sum() / 1000
    return [FLOW_ON_SLIP_ROADS(length_km=length_km, file=file, source_id=links.source_id(slip_roads[0]))]


def _describe_coverage(row_count: int, links: Links, flows: Array) -> str:
    carrying_km = links.length_m @ flows.any(axis=0) / 1000
    total_km = links.length_m.sum() / 1000
    return f"{row_count:,} rows put transports on {carrying_km:,.1f} of {total_km:,.1f} km of {NOUNS[links.mode]}."


def _describe_largest_flows(flows: Mapping[Mode, Array], cargoes: list[str]) -> str:
    largest = np.max([by_link.max(axis=1) for by_link in flows.values()], axis=0, initial=0)
    parts = []
    for cargo, transports in zip(cargoes, largest, strict=True):
        if transports >= 10:
            parts.append(f"{cargo} {transports:,.0f}")
        elif transports:
            parts.append(f"{cargo} {transports:,.2f}")
    return f"At most, a year: {', '.join(parts) or 'none'}."
