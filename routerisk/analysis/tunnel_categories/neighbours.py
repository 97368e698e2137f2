"""This module counts the neighbours who would lose and gain if a tunnel had another category than today's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routerisk.analysis.decisions.individual import change_between, changed_tiles
from routerisk.analysis.decisions.losers import losers_and_gainers
from routerisk.analysis.tunnel_categories.risks import CargoTraffic
from routerisk.builder.rescoring import on_map
from routerisk.compute.arrays import Array
from routerisk.schemas.losers import LosersAndGainers
from routerisk.schemas.tunnels import CategoryRisk
from routerisk.storage.data import StudyData


def add_losers_and_gainers(
    study: StudyData, traffic: Sequence[CargoTraffic], barred_today: set[str], categories: Sequence[CategoryRisk]
) -> None:
    """Give each category that would move a cargo its losers and gainers, if the map holds the ways round.

    The tunnel's transports are taken to be among the study's flows, which are raised where they are fewer.
    """
    roads = study.network("road")
    cargoes = roads.risk.cargoes
    diverted_today = frozenset(cargoes[each.cargo] for each in traffic) & barred_today
    today = _flows(study, traffic, diverted_today)
    other_flows = (roads.map.yearly.by_period - today).clip(min=0)
    before = _with_road_flows(study, other_flows + today)
    by_diverted: dict[frozenset[str], LosersAndGainers] = {}
    for risk in categories:
        diverted = frozenset(risk.diverted_cargoes)
        moving = [each for each in traffic if cargoes[each.cargo] in diverted ^ diverted_today]
        if not moving or not all(each.ways.detours for each in moving):
            continue
        if diverted not in by_diverted:
            after = _with_road_flows(study, other_flows + _flows(study, traffic, diverted))
            change = change_between(before, after, changed_tiles(before, after))
            by_diverted[diverted] = losers_and_gainers(study, change)
        risk.losers_and_gainers = by_diverted[diverted]


def _flows(study: StudyData, traffic: Sequence[CargoTraffic], diverted: frozenset[str]) -> Array:
    """Return the flows of the tunnel's transports as [cargo, period, segment], if some cargoes go round."""
    risk = study.network("road").risk
    flows = np.zeros(risk.fatalities.shape)
    for each in traffic:
        passages = each.ways.in_tunnel + each.ways.on_approaches
        if risk.cargoes[each.cargo] in diverted:
            passages = each.ways.on_diversion
        flows[each.cargo] = each.per_year * np.outer(risk.period_share, passages)
    return flows


def _with_road_flows(study: StudyData, flows: Array) -> StudyData:
    """Return a study with other flows by road. Only its individual risk follows them."""
    roads = study.network("road")
    changed = on_map(roads, yearly=replace(roads.map.yearly, by_period=flows))
    return replace(study, networks=study.networks | {"road": changed})
