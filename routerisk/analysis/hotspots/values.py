"""This module gives each segment's figure under a ranking, for one cargo or for all of them."""

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.frequency.flows import closed_to_through_traffic
from routerisk.methods.pipelines import category_of
from routerisk.network.graph.rulebook import RuleBook
from routerisk.schemas.requests import Ranking
from routerisk.storage.data import NetworkData

_ALL = slice(None)


def ranked_values(network: NetworkData, by: Ranking, cargo: str | None, segments: Array | slice = _ALL) -> Array:
    """Return the figure by which some segments, or all, are ranked. It is zero where a segment does not rank.

    `cargo` is the name of a risk model, or None for all cargoes. A ranking by transport needs one that is scored.
    """
    match by:
        case "qra":
            return fatalities_per_km_year(network, cargo, segments)
        case "trans":
            return trans_scores(network, cargo, segments)
        case "environment":
            return harm_per_km_year(network, cargo, segments)
        case "transport":
            index = network.risk.cargoes.index(cargo or "")
            return np.asarray(fatalities_per_transport_km(network, index, _ALL) * _may_carry(network, index))[segments]


def counted_cargoes(network: NetworkData, cargo: str | None) -> Array:
    """Return, for each of a network's cargoes, whether it is the one asked for. A pipe counts as its category."""
    names = network.risk.cargoes
    if network.mode == "pipeline":
        return np.array([cargo in (None, name, category_of(name, network.parameters)) for name in names])
    return np.array([cargo in (None, name) for name in names])


def is_carried(network: NetworkData, cargo: str | None) -> bool:
    """Return whether a cargo has a flow anywhere on a network."""
    return bool(network.map.yearly.flows[counted_cargoes(network, cargo)].any())


def fatalities_per_km_year(network: NetworkData, cargo: str | None, segments: Array | slice = _ALL) -> Array:
    """Return the expected fatalities per kilometre and year on some segments or on all, among everyone."""
    if cargo is None and segments is _ALL:
        return network.fatalities_per_km_year
    yearly = network.map.yearly
    flows = yearly.by_period[..., segments]
    if cargo is None:
        per_year = yearly.fatalities[segments] + network.everyone.road_users_per_year(flows, segments)
        return network.per_km(per_year, segments)
    per_year = np.zeros(flows.shape[2])
    for index in np.flatnonzero(counted_cargoes(network, cargo)).tolist():
        for period, flow in enumerate(flows[index]):
            per_year += flow * network.everyone.fatalities_of(index, period, segments)
    return network.per_km(per_year, segments)


def harm_per_km_year(network: NetworkData, cargo: str | None, segments: Array | slice = _ALL) -> Array:
    """Return the harm to nature per kilometre and year on some segments or on all. It is zero if none is known."""
    if not network.has_nature or (cargo is None and segments is _ALL):
        return network.harm_per_km_year[segments]
    counted = counted_cargoes(network, cargo)
    by_effect = network.map.harm.by_effect[..., segments][counted]
    return network.per_km(np.einsum("cn,cen->n", _flows(network, segments)[counted], by_effect), segments)


def trans_scores(network: NetworkData, cargo: str | None, segments: Array | slice = _ALL) -> Array:
    """Return the TRANS scores of some segments or of all. A cargo that is no category has that of its category."""
    if cargo is None and segments is _ALL:
        return network.trans_scores
    grader = network.grader
    by_category = grader.products(network.map.trans, segments, network.map.trans.volume_class[:, segments])
    if cargo is None:
        return np.asarray(by_category.sum(axis=0))
    category = category_of(cargo, network.parameters)
    scores = by_category[[name == category for name in grader.categories]].sum(axis=0)
    if cargo == category:
        return np.asarray(scores)
    return np.asarray(scores * _has_flow(network, counted_cargoes(network, cargo), segments))


def fatalities_per_transport_km(network: NetworkData, cargo: int, segments: int | slice) -> Array:
    """Return the expected fatalities of one transport of a cargo over a kilometre that is like each segment."""
    per_segment = network.risk.period_share @ network.everyone.fatalities[cargo, :, segments]
    return np.asarray(per_segment * 1000 / network.segments.length_m[segments])


def _flows(network: NetworkData, segments: Array | slice) -> Array:
    """Return the transports a year on some segments, as [cargo, segment]."""
    if segments is _ALL:
        return network.map.yearly.flows
    return np.asarray(network.map.yearly.by_period[..., segments].sum(axis=1))


def _has_flow(network: NetworkData, cargoes: Array, segments: Array | slice = _ALL) -> Array:
    """Return, by segment, whether some cargoes together have a flow that does not round to nothing."""
    on_whole_line = _flows(network, segments)[cargoes].sum(axis=0) / network.segments.flow_share[segments]
    return network.grader.is_flow(on_whole_line)


def _may_carry(network: NetworkData, cargo: int) -> Array:
    """Return, by segment, whether it carries a cargo or is on a main line that is open to it."""
    links = network.links
    parameters = network.parameters
    rulebook = RuleBook(links, network.turns, parameters)
    is_closed = closed_to_through_traffic(links, rulebook, [network.risk.cargoes[cargo]], parameters)[0]
    is_main = links.is_kind(*parameters.routing.recommended.main_roads) | (links.mode == "waterway")
    return np.asarray((is_main & ~is_closed)[network.segments.link] | _has_flow(network, np.array([cargo])))
