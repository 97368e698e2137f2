"""Each mode's flows come from a flows file or from a road file's own columns, or else they are assumed."""

import logging
from dataclasses import dataclass

import numpy as np

from routerisk.builder.cargoes import cargoes_to_score
from routerisk.builder.parsed_map import ParsedMap
from routerisk.builder.settings import Settings
from routerisk.compute.arrays import Array
from routerisk.compute.memmap import memory_mapped
from routerisk.errors import InputError
from routerisk.frequency.flow_edits import EditedFlows, read_flow_edits, with_edits
from routerisk.frequency.flows import assumed_flows, closed_to_through_traffic, read_flows
from routerisk.frequency.traffic import TRAFFIC, TransportCounter
from routerisk.network.graph.links import NOUNS, Links
from routerisk.network.graph.rulebook import RuleBook
from routerisk.network.modes.pipelines import Pipelines
from routerisk.notices import Notice
from routerisk.notices.flows import (
    FLOW_ON_CLOSED_WAY,
    FLOWS_ASSUMED,
    NO_FLOW_ASSUMED,
    NO_FLOW_GIVEN_FOR_MODE,
    NO_ROAD_FLOW_GIVEN,
)
from routerisk.parameters import Parameters
from routerisk.regulations.cargo import is_cargo
from routerisk.schemas.requests import Mode

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Flows:
    """The flows of one mode.

    Attributes:
        cargoes: The cargoes that the build scores on the mode.
        by_link: The transports a year, as [cargo, link], both directions together.
        notices: What may be wrong with them.
        assumptions: The assumed values that they rest on.
        are_assumed: Whether they are assumed by the kind of way, as the user gave none.
    """

    cargoes: list[str]
    by_link: Array
    notices: list[Notice]
    assumptions: list[str]
    are_assumed: bool = False


def flows_by_mode(
    settings: Settings, parsed_map: ParsedMap, parameters: Parameters
) -> tuple[dict[Mode, Flows], dict[str, list[str]]]:
    """Return the flows of each mode, and by the role of each input, what was read in sentences for the user."""
    _LOG.info("Finding the flows.")
    counter = TransportCounter(parameters, settings.traffic)
    links_by_mode: dict[Mode, Links] = {
        mode: network.links for mode, network in parsed_map.networks.items() if mode != "pipeline"
    }
    if settings.flows:
        role = "flows"
        file = settings.flows.name
        given = read_flows(settings.flows, links_by_mode, counter, settings.skip_unmatched)
    else:
        role = "network"
        file = "The road file"
        given = _flows_in_road_file(parsed_map, counter)
    if settings.traffic.model_fields_set and not counter.used_traffic:
        raise InputError("traffic: no road has a count of traffic for it to serve. Add heavy_per_day, or leave it out.")
    edit_counter = TransportCounter(parameters, settings.traffic)
    edits_by_mode = {}
    if settings.flow_edits:
        edits_by_mode = read_flow_edits(settings.flow_edits, links_by_mode, edit_counter, settings.skip_unmatched)

    flows = {}
    for mode, network in parsed_map.networks.items():
        if isinstance(network, Pipelines):
            flows[mode] = _pipeline_flows(network)
            continue
        links = network.links
        carried = []
        if mode in given:
            carried = [cargo for cargo, by_link in zip(counter.cargoes, given[mode], strict=True) if by_link.any()]
        edits = edits_by_mode.get(mode, {})
        carried += [cargo for cargo, by_link in edits.items() if (by_link > 0).any() and cargo not in carried]
        cargoes = cargoes_to_score(mode, parameters, carried)
        closed = closed_to_through_traffic(links, RuleBook(links, network.turns, parameters), cargoes, parameters)
        if mode in given:
            by_link = given[mode][[counter.cargoes.index(cargo) for cargo in cargoes]]
            flows[mode] = _given_flows(cargoes, with_edits(by_link, cargoes, edits), file, links, closed, counter)
        else:
            flows[mode] = _assumed_flows(links, closed, cargoes, parameters, edits)
        flows[mode].notices.extend(dict.fromkeys(edit_counter.notices))
    return flows, {role: counter.read, "flow_edits": edit_counter.read}


def _flows_in_road_file(parsed_map: ParsedMap, counter: TransportCounter) -> dict[Mode, Array]:
    """Return the flows in the columns of a user's GIS file of roads, if it has any.

    A line's count is its own, so that of one carriageway is not halved.
    """
    user_roads = parsed_map.user_roads
    roads = parsed_map.networks.get("road")
    if user_roads is None or user_roads.table is None or roads is None:
        return {}
    table = user_roads.table
    goods_of_column = {role: role for role in table.columns if is_cargo(role, counter.parameters)}
    if not goods_of_column and set(TRAFFIC).isdisjoint(table.columns):
        return {}
    by_way = counter.transports_by_row(table, goods_of_column)[user_roads.way_row]
    flow_share_of_link = roads.segments.flow_share[roads.segments.first_of_link[:-1]]
    return {"road": by_way[roads.links.way].T / flow_share_of_link}


def _pipeline_flows(network: Pipelines) -> Flows:
    """Return a flow of 1 for each link's own product and size, since a pipeline's rates are per year already."""
    cargo_of_link = np.array([str(bore) for bore in network.bores])[network.links.way]
    carries = np.array(network.cargoes)[:, None] == cargo_of_link
    return Flows(cargoes=network.cargoes, by_link=carries.astype(float), notices=network.doubts, assumptions=[])


def _given_flows(
    cargoes: list[str], by_link: Array, file: str, links: Links, closed: Array, counter: TransportCounter
) -> Flows:
    notices = [*counter.notices, *_notices_on_given_flows(by_link, file, links, closed)]
    assumptions = []
    if links.mode == "road":  # The counter's assumptions are about traffic, which only roads have.
        assumptions += counter.assumptions
    return Flows(cargoes=cargoes, by_link=memory_mapped(by_link), notices=notices, assumptions=assumptions)


def _notices_on_given_flows(by_link: Array, file: str, links: Links, closed: Array) -> list[Notice]:
    if not by_link.any():
        if links.mode == "road":
            return [NO_ROAD_FLOW_GIVEN(file=file)]
        return [NO_FLOW_GIVEN_FOR_MODE(file=file, mode=links.mode)]
    against_a_ban = np.flatnonzero(((by_link > 0) & closed).any(axis=0))
    if not len(against_a_ban):
        return []
    example = against_a_ban[0]
    notice = FLOW_ON_CLOSED_WAY(
        file=file,
        length_km=links.length_m[against_a_ban].sum() / 1000,
        way=NOUNS[links.mode],
        name=links.name(example),
        source_id=links.source_id(example),
    )
    return [notice]


def _assumed_flows(
    links: Links, closed: Array, cargoes: list[str], parameters: Parameters, edits: EditedFlows
) -> Flows:
    by_link = with_edits(assumed_flows(links, closed, cargoes, parameters), cargoes, edits)
    notices = [FLOWS_ASSUMED()]
    if not by_link.any():
        notices.append(NO_FLOW_ASSUMED(way=NOUNS[links.mode]))
    return Flows(
        cargoes=cargoes,
        by_link=memory_mapped(by_link),
        notices=notices,
        assumptions=parameters.flows.modes[links.mode].assumptions(),
        are_assumed=True,
    )
