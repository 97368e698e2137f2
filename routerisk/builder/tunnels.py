"""A build measures its tunnels, and takes what the user knows of them from the local-knowledge table."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routerisk.errors import did_you_mean
from routerisk.io.spelling import column_key
from routerisk.io.table import Table
from routerisk.network.graph.links import Links
from routerisk.network.graph.tubes import tubes_of
from routerisk.network.graph.tunnel_ways import VENTILATIONS, TunnelFacts, TunnelWay
from routerisk.network.importers.road_matching import RoadMatch
from routerisk.parameters import Parameters

_EXITS = "tunnel_exit_spacing_m"
_WARNING = "tunnel_warning_s"
_CROSS_SECTION = "tunnel_cross_section_m2"
_VENTILATION = "tunnel_ventilation"
TUNNEL_COLUMNS = (_EXITS, _WARNING, _CROSS_SECTION, _VENTILATION)

_LIKELY_RANGES = {_EXITS: (20, 30_000), _WARNING: (10, 3600), _CROSS_SECTION: (15, 400)}


def with_confinement(links: Links, parameters: Parameters) -> Links:
    """Return the links with each tube's confinement, which follows from its length. Only roads and rails have any."""
    if not links.has_tunnel_model or not links.tunnel_ways:
        return links
    limits = parameters.tunnels.confinement
    tubes = tubes_of(links)
    by_tube = np.interp(tubes.length_m, [limits.open_up_to_m, limits.closed_from_m], [0, 1])
    measured: dict[int, TunnelWay] = {}
    for ways, confinement in zip(tubes.ways, by_tube.tolist(), strict=True):
        for way in ways:
            measured[way["way_id"]] = way.copy()
            is_open_sided = way["given"].get("ventilation") == "open-sided"
            measured[way["way_id"]]["confinement"] = 0.0 if is_open_sided else round(confinement, 3)
    return replace(links, tunnel_ways=list(measured.values()))


def with_tunnel_facts(links: Links, table: Table, matches: Sequence[RoadMatch]) -> tuple[Links, list[str]]:
    """Return the links with what some rows say of their tunnels, and a sentence on what was read.

    A row holds for the whole of each tube that its road runs through. The more specific row wins.
    """
    facts_of_row = _facts_by_row(table)
    giving = [match for match in matches if facts_of_row[match.row]]
    if not giving:
        return links, []
    tubes = tubes_of(links)
    way_of_link = links.way[tubes.link]
    facts_of_tube: dict[int, TunnelFacts] = {}
    for match in sorted(giving, key=lambda match: match.specific):
        chosen = np.unique(tubes.of_link[tubes.link[np.isin(way_of_link, match.ways)]])
        if not len(chosen):
            column = next(key for key in TUNNEL_COLUMNS if key in table.rows[match.row])
            raise table.error(match.row, "the map has no tunnel on this road. Name a way in the tunnel.", column)
        for tube in chosen.tolist():
            facts_of_tube[tube] = facts_of_tube.get(tube, TunnelFacts()) | facts_of_row[match.row]
    records = {way["way_id"]: way.copy() for way in links.tunnel_ways}
    for tube, facts in facts_of_tube.items():
        for way in tubes.ways[tube]:
            records[way["way_id"]]["given"] = way["given"] | facts
    length_km = tubes.length_m[list(facts_of_tube)].sum() / 1000
    read = f"Exits, warning, size or ventilation: for {length_km:,.1f} km of tunnel tubes."
    return replace(links, tunnel_ways=list(records.values())), [read]


def _facts_by_row(table: Table) -> list[TunnelFacts]:
    facts = [TunnelFacts() for _ in table.rows]
    for row, value in _numbers(table, _EXITS).items():
        facts[row]["exit_spacing_m"] = value
    for row, value in _numbers(table, _WARNING).items():
        facts[row]["warning_s"] = value
    for row, value in _numbers(table, _CROSS_SECTION).items():
        facts[row]["cross_section_m2"] = value
    ventilation_of_key = {column_key(name): name for name in VENTILATIONS}
    for row, text in enumerate(table.texts(_VENTILATION)):
        if not text:
            continue
        if column_key(text) not in ventilation_of_key:
            cure = did_you_mean(text, VENTILATIONS) or f" Give one of {', '.join(VENTILATIONS)}."
            raise table.error(row, f'"{text}" is no kind of ventilation.{cure}', _VENTILATION)
        facts[row]["ventilation"] = ventilation_of_key[column_key(text)]
    return facts


def _numbers(table: Table, column: str) -> dict[int, float]:
    """Return the number of each row that gives one in a column, and refuse an unlikely one."""
    numbers: dict[int, float] = {}
    if column not in table.columns:
        return numbers
    lowest, highest = _LIKELY_RANGES[column]
    for row, value in enumerate(table.signed(column, math.nan, counts=highest >= 1000).tolist()):
        if math.isnan(value):
            continue
        if not lowest <= value <= highest:
            cure = f"Give {lowest:,} to {highest:,}, or leave the cell empty."
            raise table.error(row, f"{value:g} is not likely in a tunnel. {cure}", column)
        numbers[row] = value
    return numbers
