"""A network is exported as a networkx graph that OSMnx can plot and route on, and as GraphML."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx
import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.export.fields import column_name, family_of
from routerisk.export.metadata import ExportMetadata
from routerisk.export.segments import segment_columns
from routerisk.io.geometry_output import clean_degrees
from routerisk.network.graph.links import Links
from routerisk.network.graph.rulebook import VehicleAccess
from routerisk.notices.exports import GRAPH_LACKS_RULES
from routerisk.regulations.cargo import resolve_load
from routerisk.regulations.rules import CLOSED
from routerisk.risk.acceptance import VERDICTS
from routerisk.routing.search.graph import AccessMask
from routerisk.routing.search.router import Router
from routerisk.routing.vehicles import vehicle_of
from routerisk.schemas.requests import LoadItem, Vehicle
from routerisk.storage.data import NetworkData

Graph = Any
"""A graph is a `networkx.MultiDiGraph`."""

_STATUS_NAMES = np.array(["open", "local only", "closed"], object)

# These say how the values of a link's segments become one value, by the column or by its family.
_AVERAGED = ("expected_fatalities_per_km_year", "expected_harm_m2_per_km_year", "accident_rate_per_km", "trans_score")
_SUMMED = ("expected_fatalities_per_year", "road_user_fatalities_per_year", "expected_fatalities")
_HIGHEST = ("likelihood_grade", "consequence_grade", "criteria_score", "transports_per_year", "vehicles_per_day")
_SAME_THROUGHOUT = ("source_id", "name", "kind")


def to_graph(network: NetworkData, router: Router, metadata: ExportMetadata, cargo: str | None) -> Graph:
    """Return a graph with an edge for each direction of a link that one-way rules leave.

    With a `cargo`, it has only the edges that this cargo may use.
    """
    links = network.links
    access = {name: _usual_access(network, router, name) for name in _cargoes_to_check(network, cargo)}
    status = {name: _status_by_arc(router, cargo_access) for name, cargo_access in access.items()}
    if cargo in status:
        arcs = np.flatnonzero(status[cargo] != CLOSED)
    else:
        arcs = np.flatnonzero(_one_way_sign_by_arc(links) >= 0)
    link = arcs >> 1

    by_segment = segment_columns(network)
    columns = {name: values[link] for name, values in _merge_by_link(network, by_segment).items()}
    columns |= _osmnx_columns(links, arcs)
    for name, status_by_arc in status.items():
        key = "access_status" if cargo else column_name("access", name)
        columns[key] = _STATUS_NAMES[status_by_arc[arcs]]
    if access:
        first_access = next(iter(access.values()))
        duration_s = router.time(first_access).by_arc[arcs]
        columns["travel_time"] = duration_s
        columns["speed_kph"] = links.length_m[link] / duration_s * 3.6
    if links.has_geometry:
        columns["geometry"] = _arc_lines(links, arcs)

    about = replace(metadata, notices=[GRAPH_LACKS_RULES(), *metadata.notices]).as_json(by_segment)
    graph = networkx.MultiDiGraph(name=metadata.title, credit=metadata.credit, about=json.dumps(about), simplified=True)
    if links.has_geometry:
        graph.graph["crs"] = "epsg:4326"
    _add_nodes(graph, network, arcs)
    _add_edges(graph, links, arcs, columns)
    return graph


def write_graphml(path: Path, graph: Graph) -> None:
    """Write a graph as GraphML, with every value as text, since OSMnx loads no other."""
    as_text = networkx.MultiDiGraph(**_as_text(graph.graph))
    as_text.add_nodes_from((node, _as_text(attributes)) for node, attributes in graph.nodes(data=True))
    for tail, head, key, attributes in graph.edges(keys=True, data=True):
        as_text.add_edges_from([(tail, head, key, _as_text(attributes))])
    networkx.write_graphml(as_text, path)


def _as_text(attributes: Mapping[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in attributes.items()}


def _cargoes_to_check(network: NetworkData, cargo: str | None) -> list[str]:
    """Return the cargoes whose access the edges show."""
    if network.mode == "pipeline":
        return []
    if cargo:
        return [cargo]
    return network.risk.cargoes


def _usual_access(network: NetworkData, router: Router, cargo: str) -> VehicleAccess:
    """Return the access of the default vehicle with this cargo, with every timed ban in force."""
    load = resolve_load([LoadItem.checked({"cargo": cargo})], network.parameters, network.mode == "road")
    vehicle, _ = vehicle_of(network.mode, Vehicle.checked({}), load.goods, network.parameters.routing, network.locale)
    return router.rulebook.ruling(vehicle)


def _status_by_arc(router: Router, access: VehicleAccess) -> Array:
    """Return the status of each arc, or that of the node that it leads to if that is stricter."""
    links = router.links
    mask = AccessMask.of(access)
    of_arc = mask.road[router.graph.arc_rule_set]
    of_head = mask.node[links.node_rules[links.arc_head]]
    return np.asarray(np.maximum(of_arc, of_head))


def _one_way_sign_by_arc(links: Links) -> Array:
    """Return 1 for an arc that runs with a one-way rule, -1 for one that runs against it, and 0 where there is none."""
    return np.asarray(links.one_way_sign.repeat(2) * np.tile([1, -1], len(links)))


def _osmnx_columns(links: Links, arcs: Array) -> dict[str, Array]:
    """Return the attributes that OSMnx gives the edges of its own graphs. NaN stands for an absent tag."""
    link = arcs >> 1
    way = links.way[link]
    columns = {
        "length": links.length_m[link],
        "oneway": _one_way_sign_by_arc(links)[arcs] != 0,
        "reversed": arcs % 2 == 1,
        "tunnel": np.array([np.nan, "yes"], object)[links.way_is_tunnel[way].astype(int)],
        "junction": np.array([np.nan, "roundabout"], object)[links.way_is_roundabout[way].astype(int)],
    }
    if links.source_kind == "way":
        columns["osmid"] = links.way_id[way]
    return columns


def _arc_lines(links: Links, arcs: Array) -> Array:
    """Return each arc's line in degrees, in the direction of travel."""
    link_lines = shapely.from_ragged_array(shapely.GeometryType.LINESTRING, links.vertex_lonlat, (links.first_vertex,))
    lines = link_lines[arcs >> 1]
    return clean_degrees(np.where(arcs % 2, shapely.reverse(lines), lines))


def _merge_by_link(network: NetworkData, by_segment: Mapping[str, Array]) -> dict[str, Array]:
    """Return the columns of the links.

    Risks add along a link and rates are averaged. Of grades and verdicts the worst counts.
    """
    segments = network.segments
    first_segment = segments.first_of_link[:-1]
    columns = {}
    for name, values in by_segment.items():
        family = family_of(name)
        if family in _AVERAGED:
            columns[name] = segments.sum_by_link(values * segments.length_m) / network.links.length_m
        elif family in _SUMMED:
            columns[name] = segments.sum_by_link(values)
        elif family == "societal_verdict":
            severity = np.select([values == verdict for verdict in VERDICTS], list(range(len(VERDICTS))))
            columns[name] = np.array(VERDICTS, object)[np.maximum.reduceat(severity, first_segment)]
        elif family in _HIGHEST:
            columns[name] = np.maximum.reduceat(values, first_segment)
        elif name == "kind" and network.mode == "road":
            columns["highway"] = values[first_segment]
        elif name in _SAME_THROUGHOUT:
            columns[name] = values[first_segment]

    is_mapped = segments.speed_is_mapped[first_segment]
    mapped_limits = segments.speed_limit_kph[first_segment][is_mapped]
    columns["maxspeed"] = np.full(len(first_segment), np.nan, object)
    columns["maxspeed"][is_mapped] = [f"{limit:g}" for limit in mapped_limits.tolist()]
    columns["first_segment_id"] = network.first_id + first_segment
    columns["segment_count"] = np.diff(segments.first_of_link)
    return columns


def _add_nodes(graph: Graph, network: NetworkData, arcs: Array) -> None:
    """Add the nodes at the ends of the arcs, with their positions and the tags of their rules."""
    links = network.links
    node_ids = links.node_id.tolist()
    lonlat = []
    if links.has_geometry:
        lonlat = network.map.projection.to_degrees(links.node_xy).tolist()
    for node in np.unique([links.arc_tail[arcs], links.arc_head[arcs]]).tolist():
        position = {}
        if lonlat:
            position["x"], position["y"] = lonlat[node]
        tags = links.rule_tags[links.node_rules[node]]
        graph.add_node(node_ids[node], **position, street_count=int(links.degree[node]), **tags)


def _add_edges(graph: Graph, links: Links, arcs: Array, columns: Mapping[str, Array]) -> None:
    """Add an edge for each arc, with the tags of its rules and each of its values that is not NaN."""
    node_ids = links.node_id.tolist()
    tails = links.arc_tail[arcs].tolist()
    heads = links.arc_head[arcs].tolist()
    rule_sets = links.way_rules[links.way[arcs >> 1]].tolist()
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    for tail, head, rule_set, row in zip(tails, heads, rule_sets, rows, strict=True):
        known = {key: value for key, value in zip(columns, row, strict=True) if value == value}
        attributes = links.rule_tags[rule_set] | known
        graph.add_edge(node_ids[tail], node_ids[head], **attributes)
