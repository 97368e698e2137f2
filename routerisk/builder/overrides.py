"""A user may override rates, speeds and TRANS classes and add bans, in a table or in a network's own columns."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from routerisk.builder.given_classes import CLASS_COLUMN, classes_by_row, with_given_classes
from routerisk.builder.given_traffic import TRAFFIC_COLUMNS, read_counts, with_given_traffic
from routerisk.builder.given_widths import WIDTH_COLUMN, widths_by_row
from routerisk.builder.tunnels import TUNNEL_COLUMNS, with_tunnel_facts
from routerisk.compute.arrays import Array
from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure
from routerisk.io.osm import Tags
from routerisk.io.table import Table, read_table
from routerisk.methods.trans.cells import Cells
from routerisk.methods.trans.inputs import UNTOLD
from routerisk.network.graph.links import NOUNS, Links
from routerisk.network.graph.segments import WIDTH_ORIGINS, Segments
from routerisk.network.graph.widths import with_class_widths, with_widths
from routerisk.network.importers.road_matching import BY_ID, RoadMatch, match_rows, modes_of
from routerisk.network.importers.user_rules import RULE_COLUMNS, rules_by_row, with_rules
from routerisk.network.modes.base import Network
from routerisk.notices import Notice
from routerisk.notices.tables import BANS_SKIPPED
from routerisk.parameters import Parameters
from routerisk.schemas.requests import MODES, Mode
from routerisk.wording import listed

_VEHICLE_KM_OF_RATE_COLUMN = {"accident_rate_per_km": 1.0, "accident_rate_per_million_km": 1e6}

# The range is narrower than a million to one, so that the two columns of rates cannot be mixed up.
_LOWEST_LIKELY_RATE = 1e-10
_HIGHEST_LIKELY_RATE = 5e-5

_SPEED_COLUMN = "measured_speed_kph"
_LOWEST_LIKELY_KPH = 3
_HIGHEST_LIKELY_KPH = 130

_MOST_ROADS_NAMED = 5

_BAN_COLUMNS = ("ban", "ban_hours")
_RULE_COLUMNS_OF_MODE: dict[Mode, Sequence[str]] = {
    "road": RULE_COLUMNS,
    "rail": _BAN_COLUMNS,
    "waterway": _BAN_COLUMNS,
    "pipeline": (),
}


class OverriddenNetworks(NamedTuple):
    """The networks with a table of overrides applied, what was read from it, and the notices about its rows.

    `skipped_rules` holds the notice that goes with each route of a mode, if bans or limits of it were left out.
    """

    networks: dict[Mode, Network]
    read: list[str]
    notices: list[Notice]
    skipped_rules: dict[Mode, Notice]


def override_columns(parameters: Parameters, *modes: Mode) -> list[str]:
    """Return the columns of rates, speeds and rules, and those of these modes' TRANS criteria."""
    columns = [*_VEHICLE_KM_OF_RATE_COLUMN, CLASS_COLUMN, WIDTH_COLUMN, _SPEED_COLUMN, *TRAFFIC_COLUMNS, *RULE_COLUMNS]
    columns += TUNNEL_COLUMNS
    for mode in modes:
        columns += parameters.trans.of_mode(mode).criteria
    return list(dict.fromkeys(columns))


def read_overrides(
    path: Path, networks: Mapping[Mode, Network], parameters: Parameters, skip_unmatched: bool
) -> OverriddenNetworks:
    """Read a table of overrides, and apply it to the networks."""
    table = read_overrides_table(path, parameters)
    matches, notices = match_rows(table, {mode: network.links for mode, network in networks.items()}, skip_unmatched)
    overridden = {}
    read = []
    for mode, network in networks.items():
        overridden[mode], sentences = apply_overrides(network, table, matches[mode], parameters)
        read += sentences
    skipped_rules = _skipped_rules(table, matches)
    return OverriddenNetworks(overridden, read, [*skipped_rules.values(), *notices], skipped_rules)


def _skipped_rules(table: Table, matches: Mapping[Mode, Sequence[RoadMatch]]) -> dict[Mode, Notice]:
    """Return a notice for each mode that has bans or limits in rows which match nothing."""
    matched = {match.row for of_mode in matches.values() for match in of_mode}
    if len(matched) == len(table.rows):
        return {}
    roads_by_mode = defaultdict(list)
    rows = zip(table.texts("road"), modes_of(table), rules_by_row(table), strict=True)
    for row, (road, mode_word, rules) in enumerate(rows):
        if rules and row not in matched:
            roads_by_mode[mode_word].append(f'"{road}" (row {table.row_numbers[row]})')
    return {
        mode: BANS_SKIPPED(file=table.path.name, roads=listed(roads_by_mode[mode], _MOST_ROADS_NAMED))
        for mode in MODES
        if mode in roads_by_mode
    }


def read_overrides_table(path: Path, parameters: Parameters) -> Table:
    """Return the rows of a table of overrides, having checked its columns."""
    value_columns = override_columns(parameters, *MODES)
    known_columns = ["road", "mode", *value_columns]
    table = read_table(path, ["road"], known_columns)
    table.require_known(known_columns)
    if set(value_columns).isdisjoint(table.columns):
        raise InputError(f"{path} tells nothing of its roads. Add a column such as accident_rate_per_km or ban.")
    return table


def check_cells(table: Table) -> None:
    """Refuse a table's rates, speeds, widths, traffic and rules where that needs no network."""
    _rates_by_row(table)
    _speeds_by_row(table)
    classes_by_row(table)
    widths_by_row(table)
    rules_by_row(table)
    if not set(TRAFFIC_COLUMNS).isdisjoint(table.columns):
        read_counts(table)


def apply_overrides(
    network: Network, table: Table, matches: Sequence[RoadMatch], parameters: Parameters
) -> tuple[Network, list[str]]:
    """Return a network with the matched rows of a table applied, and what was read in sentences for the user.

    Bans add up. For a rate, a speed or a class, a way's own row beats its name's, and that beats its ref's.
    """
    if not matches:
        return network, []
    links = network.links
    _refuse_cells_of_other_modes(table, matches, links.mode, parameters)
    all_criteria = parameters.trans.of_mode(links.mode).criteria
    criteria = {key: criterion for key, criterion in all_criteria.items() if key in table.columns}
    cells = Cells(table, [*criteria, *_VEHICLE_KM_OF_RATE_COLUMN])
    way_of_segment = links.way[network.segments.link]

    rate_of_way = _values_by_way(_rates_by_row(table), "accident rate", table, matches, links)
    read = _describe_length("Accident rate: for", ~np.isnan(rate_of_way), links)
    rates = rate_of_way[way_of_segment]
    segments = replace(network.segments, given_rate=np.where(np.isnan(rates), network.segments.given_rate, rates))

    road_class_of_way = _values_by_way(classes_by_row(table), "class", table, matches, links)
    read += _describe_length("Class of road: for", ~np.isnan(road_class_of_way), links)
    segments = with_given_classes(links, segments, road_class_of_way[way_of_segment])
    if links.mode == "road":
        segments = with_class_widths(links, segments, segments.width_origin == WIDTH_ORIGINS.index("class"), parameters)

    width_of_way = _values_by_way(widths_by_row(table), "width", table, matches, links)
    read += _describe_length("Width: for", ~np.isnan(width_of_way), links)
    segments = with_widths(segments, _own_widths_m(width_of_way, table, matches, links, segments), "user", parameters)

    if links.mode == "road":
        _refuse_two_counts(table, matches, links)
        segments, traffic_read = with_given_traffic(links, segments, table, matches)
        read += traffic_read

    given_classes = dict(network.given_classes)
    for key, criterion in criteria.items():
        rows = [match.row for match in matches if key in table.rows[match.row]]
        class_of_row = {row: cells.class_(row, key, criterion) for row in rows}
        class_of_way = _values_by_way(class_of_row, f"class of {key}", table, matches, links)
        read += _describe_length(f"Class of {key.lower()}: for", ~np.isnan(class_of_way), links)
        classes = class_of_way[way_of_segment]
        given_classes[key] = np.where(np.isnan(classes), given_classes.get(key, UNTOLD), classes).astype(np.int8)

    speed_of_way = _values_by_way(_speeds_by_row(table), "measured speed", table, matches, links)
    has_speed = ~np.isnan(speed_of_way)
    read += _describe_length("Measured speed: for", has_speed, links)
    measured_kph = np.where(has_speed, speed_of_way, links.way_measured_kph)
    links = replace(links, way_measured_kph=measured_kph.astype(np.float32))

    links, of_tunnels = with_tunnel_facts(links, table, matches)
    read += of_tunnels

    rules_of_way = _rules_by_way(table, matches)
    read += _describe_length("Bans and limits: on", np.array(list(rules_of_way), int), links)
    overridden = replace(network, links=with_rules(links, rules_of_way), segments=segments, given_classes=given_classes)
    return overridden, [*read, *cells.readings]


def _own_widths_m(
    width_of_way: Array, table: Table, matches: Sequence[RoadMatch], links: Links, segments: Segments
) -> Array:
    """Return each segment's given width, or NaN. A whole road's is shared among its carriageways, as its flow is."""
    of_single_ways = [match for match in matches if match.specific == BY_ID]
    is_own = ~np.isnan(_values_by_way(widths_by_row(table), "width", table, of_single_ways, links))
    way = links.way[segments.link]
    return np.asarray(width_of_way[way] * np.where(is_own[way], 1, segments.flow_share))


def _refuse_two_counts(table: Table, matches: Sequence[RoadMatch], links: Links) -> None:
    """Refuse two rows that are equally specific, and give one way different counts of its traffic."""
    if "vehicles_per_day" in table.columns:
        vehicles = read_counts(table).vehicles_per_day.tolist()
        count_of_row = {row: count for row, count in enumerate(vehicles) if not math.isnan(count)}
        _values_by_way(count_of_row, "count of traffic", table, matches, links)


def _refuse_cells_of_other_modes(
    table: Table, matches: Sequence[RoadMatch], mode: Mode, parameters: Parameters
) -> None:
    rules_of_other_modes = set(RULE_COLUMNS) - set(_RULE_COLUMNS_OF_MODE[mode])
    applicable = set(override_columns(parameters, mode)) - rules_of_other_modes
    if mode != "road":
        applicable.remove(CLASS_COLUMN)
        applicable.difference_update(TUNNEL_COLUMNS)
        applicable.remove(_SPEED_COLUMN)
        applicable -= set(TRAFFIC_COLUMNS)
    if mode == "pipeline":
        applicable.remove(WIDTH_COLUMN)
    for key in override_columns(parameters, *MODES):
        if key in applicable or key not in table.columns:
            continue
        for match in matches:
            if key in table.rows[match.row]:
                raise table.error(match.row, f"it does not apply to a {NOUNS[mode]}. Empty the cell.", key)


def _values_by_way(
    value_of_row: Mapping[int, float], what: str, table: Table, matches: Sequence[RoadMatch], links: Links
) -> Array:
    """Return each way's value from the most specific row that gives one, or NaN.

    Raises:
        InputError: Two rows that are equally specific give one way different values. `what` names the value.
    """
    way_count = len(links.way_id)
    values = np.full(way_count, math.nan)
    best_specificity = np.full(way_count, -1)
    source_row = np.zeros(way_count, int)
    giving = [match for match in matches if match.row in value_of_row]
    for row, specificity, ways in sorted(giving, key=lambda match: match.specific, reverse=True):
        clashing = ways[(best_specificity[ways] == specificity) & (values[ways] != value_of_row[row])]
        if len(clashing):
            other_row = table.row_numbers[source_row[clashing[0]]]
            raise table.error(row, f"row {other_row} gives the same road another {what}. Keep one, or name the way.")
        unset = ways[best_specificity[ways] < 0]
        values[unset] = value_of_row[row]
        best_specificity[unset] = specificity
        source_row[unset] = row
    return values


def _rules_by_way(table: Table, matches: Sequence[RoadMatch]) -> dict[int, Tags]:
    """Return the tags of the bans and limits that the rows add, for each way that gets any."""
    rules_of_row = rules_by_row(table)
    rules_of_way = defaultdict[int, Tags](dict)
    for match in matches:
        if rules_of_row[match.row]:
            for way in match.ways.tolist():
                rules_of_way[way] |= rules_of_row[match.row]
    return rules_of_way


def _describe_length(opening: str, ways: Array, links: Links) -> list[str]:
    """Return a sentence on the length of some ways, given as a mask or as indices. There is none if no way is given."""
    lengths_km = (np.bincount(links.way, links.length_m, len(links.way_id)) / 1000)[ways]
    if not len(lengths_km):
        return []
    return [f"{opening} {lengths_km.sum():,.1f} km of {NOUNS[links.mode]}."]


def _speeds_by_row(table: Table) -> dict[int, float]:
    """Return the measured speed of each row that gives one."""
    speeds: dict[int, float] = {}
    if _SPEED_COLUMN not in table.columns:
        return speeds
    for row, value in enumerate(table.signed(_SPEED_COLUMN, math.nan).tolist()):
        if math.isnan(value):
            continue
        if not _LOWEST_LIKELY_KPH <= value <= _HIGHEST_LIKELY_KPH:
            cure = f"Give {_LOWEST_LIKELY_KPH} to {_HIGHEST_LIKELY_KPH} km/h, or leave the cell empty."
            raise table.error(row, f"{value:g} is no likely mean speed. {cure}", _SPEED_COLUMN)
        speeds[row] = value
    return speeds


def _rates_by_row(table: Table) -> dict[int, float]:
    """Return the accidents per vehicle-km of each row that gives a rate."""
    rates: dict[int, float] = {}
    for key, vehicle_km in _VEHICLE_KM_OF_RATE_COLUMN.items():
        if key not in table.columns:
            continue
        for row, value in enumerate(table.signed(key, math.nan).tolist()):
            if math.isnan(value):
                continue
            if row in rates:
                raise table.error(row, "it has two accident rates. Keep one.")
            _refuse_unlikely_rate(table, row, key, value)
            rates[row] = value / vehicle_km
    return rates


def _refuse_unlikely_rate(table: Table, row: int, key: str, value: float) -> None:
    lowest = _VEHICLE_KM_OF_RATE_COLUMN[key] * _LOWEST_LIKELY_RATE
    highest = _VEHICLE_KM_OF_RATE_COLUMN[key] * _HIGHEST_LIKELY_RATE
    if lowest <= value <= highest:
        return
    if value == 0:
        cure = "A road with no recorded accident still has a risk: leave the cell empty."
        raise table.error(row, f"{value:g} is no likely rate. {cure}", key)
    other_key = next(name for name in _VEHICLE_KM_OF_RATE_COLUMN if name != key)
    within_range = Cure(
        plain=f"Give {lowest:g} to {highest:g}, or put it under {other_key}.",
        application=f"Give {lowest:g} to {highest:g}, and check its unit.",
    )
    raise with_cure(table.error(row, f"{value:g} is no likely rate.", key), within_range)
