"""This module answers which category a tunnel should have."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from routerisk.analysis.decisions.reroutes import main_road_names
from routerisk.analysis.decisions.tunnels import once_per_tunnel
from routerisk.analysis.geometry import segments_geojson
from routerisk.analysis.tunnel_categories import wording
from routerisk.analysis.tunnel_categories.catalogue import RoadTunnel, find_tunnel, first_barring_category, road_tunnels
from routerisk.analysis.tunnel_categories.neighbours import add_losers_and_gainers
from routerisk.analysis.tunnel_categories.risks import CargoTraffic, TunnelRisks, lowest_by_rates
from routerisk.analysis.tunnel_categories.ways import TunnelWays
from routerisk.analysis.whatif.diversion import Detour
from routerisk.compute.arrays import Array, Progress
from routerisk.cures import Cure
from routerisk.errors import InputError, about_field, at_place, with_cure
from routerisk.network.graph.rulebook import RuleBook
from routerisk.network.graph.tubes import tubes_of
from routerisk.notices import Notice
from routerisk.notices import tunnels as notice_types
from routerisk.regulations.cargo import model_of
from routerisk.risk.road_users.tube_design import tube_designs
from routerisk.routing.names.finder import PlaceFinder
from routerisk.routing.nearby import coverage_notices
from routerisk.schemas.study import Lines
from routerisk.schemas.tunnels import Diversion, Origin, TunnelCategories, TunnelDescription, TunnelRequest
from routerisk.storage.data import NetworkData, StudyData

_COUNT_ROAD_USERS = Cure(
    plain="Build it again with road users.",
    command_line="Build it again without --no-road-users.",
    python="Build it again without road_users=False.",
)


def compare_categories(
    study: StudyData, rulebook: RuleBook, places: PlaceFinder, request: TunnelRequest, progress: Progress
) -> TunnelCategories:
    """Return the risks under each category of the tunnel that a request names, or else only the study's tunnels."""
    network = study.network("road")
    if not network.on_map:
        raise InputError("This study is a link table, which has no tunnels. Build one from a map.")
    tunnels = road_tunnels(network, rulebook)
    listed = [tunnel.listed for tunnel in tunnels]
    if not (request.tunnel or "").strip():
        summary = f"Road tunnels in this study: {len(listed)}. Name one to compare its categories."
        if not listed:
            summary = "This study has no road tunnel. Underpasses and passages through buildings do not count."
        return TunnelCategories(summary=summary, paragraphs=[summary], tunnels=listed, assumptions=[])
    with about_field("tunnel", "tunnel"):
        tunnel, notices = find_tunnel(request.tunnel or "", tunnels, network, places)
    if not network.counts_road_users:
        problem = "This study leaves out road users, who bear most of a tunnel's risk."
        raise with_cure(InputError(problem), _COUNT_ROAD_USERS)

    ways = TunnelWays(network, tunnel)
    traffic = _traffic(network, tunnel, ways, request, progress)
    risks = TunnelRisks(network, traffic)
    categories = risks.categories()
    add_losers_and_gainers(study, traffic, tunnel.barred_today, categories)
    lowest = lowest_by_rates(categories)
    description = _describe(network, tunnel, risks)
    paragraphs = wording.finding(description, categories, lowest, network.parameters.tunnels)
    notices += _traffic_notices(traffic, study.summary.flows_assumed)
    notices += _tunnel_notices(network, description, ways)
    notices += _diversion_notices(network, traffic)
    on_approaches = sum((each.ways.on_approaches for each in traffic), np.zeros(len(network.segments)))
    return TunnelCategories(
        summary=" ".join(paragraphs),
        paragraphs=paragraphs,
        tunnels=listed,
        tunnel=description,
        categories=categories,
        lowest_risk=next(iter(lowest.values()), None),
        lowest_risk_by_rates=lowest,
        cargoes=risks.cargoes(),
        diversions=_diversions(network, traffic),
        approaches=_lines(network, np.flatnonzero(on_approaches)),
        limits=wording.LIMITS,
        credit=study.summary.credit,
        notices=notices,
        assumptions=_assumptions(network, traffic),
    )


def _traffic(
    network: NetworkData, tunnel: RoadTunnel, ways: TunnelWays, request: TunnelRequest, progress: Progress
) -> list[CargoTraffic]:
    """Return the transports that want the tunnel: those given, or else today's and those that would come back."""
    given = defaultdict[str, float](float)
    for name, per_year in request.transports_per_year.items():
        try:
            given[model_of(name, network.parameters)] += per_year
        except InputError as error:
            raise at_place(error, "transports_per_year, ") from None
    busiest = network.parameters.flows.modes["road"].busiest
    traffic = []
    for cargo, name in enumerate(network.risk.cargoes):
        progress("Finding the ways round", cargo / len(network.risk.cargoes))
        flows = network.map.yearly.flows[cargo]
        per_year = ways.transports_through(flows)
        origin: Origin = "study"
        if not per_year:
            flows = ways.by_kind_of_road
        if given:
            per_year = given[name]
            origin = "given"
        elif not per_year and name in tunnel.barred_today:
            per_year = busiest.get(name, 0) * ways.transports_through(flows)
            origin = "returning"
        if per_year:
            barred_from = first_barring_category(name, network)
            traffic.append(CargoTraffic(cargo, per_year, origin, barred_from, ways.of(cargo, flows)))
    return traffic


def _describe(network: NetworkData, tunnel: RoadTunnel, risks: TunnelRisks) -> TunnelDescription:
    tubes = tubes_of(network.links)
    design = tube_designs(network.links, network.segments, network.parameters.tunnels)[tunnel.tubes[0]]
    tube_of_segment = tubes.of_link[network.segments.link[tunnel.segments]]
    vehicles = network.segments.vehicles_per_day[tunnel.segments]
    given = list(design.given)
    if network.segments.traffic_is_given[tunnel.segments].all():
        given.append("vehicles_per_day")
    return TunnelDescription(
        **dict(tunnel.listed),
        lanes=design.lanes,
        portals=sum(len(tubes.portals(tube)) for tube in tunnel.tubes),
        vehicles_per_day=sum(float(vehicles[tube_of_segment == tube].max()) for tube in tunnel.tubes),
        cross_section_m2=design.air.cross_section_m2,
        exit_spacing_m=design.exit_spacing_m if math.isfinite(design.exit_spacing_m) else None,
        warning_s=design.air.warning_s,
        ventilation=design.ventilation,
        equal_open_road_km=risks.equal_open_road_km(tunnel.segments),
        given=given,
        geometry=_lines(network, tunnel.segments),
    )


def _lines(network: NetworkData, segments: Array) -> Lines | None:
    if not len(segments):
        return None
    return segments_geojson(network, [segments])[0]


def _diversions(network: NetworkData, traffic: Sequence[CargoTraffic]) -> list[Diversion]:
    """Return the ways round, the busiest first. Those by the same main roads count as one."""
    by_roads = defaultdict[frozenset[str], list[tuple[float, Detour, Array]]](list)
    for each in traffic:
        for detour in each.ways.detours:
            added = np.setdiff1d(detour.after.segments, detour.before.segments)
            roads = main_road_names(network, added, network.segments.length_m[added])
            if each.barred_from:
                by_roads[frozenset(roads)].append((each.per_year * detour.amount, detour, added))
    diversions = []
    for members in by_roads.values():
        weights, detours, added_by_detour = zip(*members, strict=True)
        added = np.unique(np.concatenate(added_by_detour))
        extra_s = np.average([each.after.duration_s - each.before.duration_s for each in detours], weights=weights)
        extra_m = np.average([each.after.length_m - each.before.length_m for each in detours], weights=weights)
        diversion = Diversion(
            roads=main_road_names(network, added, network.segments.length_m[added]),
            transports_per_year=sum(weights),
            extra_minutes=float(extra_s) / 60,
            extra_km=float(extra_m) / 1000,
            geometry=_lines(network, added),
        )
        diversions.append(diversion)
    return sorted(diversions, key=lambda diversion: -diversion.transports_per_year)


def _names(network: NetworkData, traffic: Sequence[CargoTraffic]) -> list[str]:
    return [network.risk.cargoes[each.cargo] for each in traffic]


def _traffic_notices(traffic: Sequence[CargoTraffic], flows_assumed: bool) -> list[Notice]:
    if not traffic:
        return [notice_types.TUNNEL_HAS_NO_FLOW()]
    returning = [each for each in traffic if each.origin == "returning"]
    if returning:
        return [notice_types.TUNNEL_FLOW_RETURNS(per_year=sum(each.per_year for each in returning))]
    if flows_assumed and traffic[0].origin == "study":
        return [notice_types.TUNNEL_FLOW_ASSUMED(per_year=sum(each.per_year for each in traffic))]
    return []


def _tunnel_notices(network: NetworkData, tunnel: TunnelDescription, ways: TunnelWays) -> list[Notice]:
    notices = []
    words = {
        "vehicles_per_day": "traffic",
        "exit_spacing_m": "exits",
        "warning_s": "warning time",
        "ventilation": "ventilation",
    }
    defaults = [word for field, word in words.items() if field not in tunnel.given]
    if defaults:
        notices.append(notice_types.TUNNEL_DESIGN_ASSUMED(defaults=wording.listed(defaults)))
    if len(ways.opened_approaches):
        length_km = network.links.length_m[ways.opened_approaches].sum() / 1000
        notices.append(notice_types.TUNNEL_APPROACHES_OPENED(length_km=length_km))
    return notices


def _diversion_notices(network: NetworkData, traffic: Sequence[CargoTraffic]) -> list[Notice]:
    notices = once_per_tunnel(notice for each in traffic for notice in each.ways.notices)
    notices = [notice.about("On the way round") for notice in notices]
    stranded = [each for each in traffic if each.barred_from and not each.ways.detours]
    if stranded:
        notices.append(notice_types.TUNNEL_DIVERSION_OFF_MAP(cargoes=wording.listed(_names(network, stranded))))
    diverted = [each for each in traffic if each.ways.detours]
    if diverted:
        segments = np.flatnonzero(sum(each.ways.on_diversion for each in diverted))
        reach_m = max(network.risk.reach_m[each.cargo] for each in diverted)
        notices += coverage_notices(network, segments, reach_m, "The way round")
    return [*notices, *network.notes.people_notices]


def _assumptions(network: NetworkData, traffic: Sequence[CargoTraffic]) -> list[str]:
    parameters = network.parameters
    notes = network.notes
    assumptions = parameters.tunnels.assumptions()
    if any(each.origin == "returning" for each in traffic):
        assumptions += parameters.flows.modes["road"].assumptions()
    if any(each.origin == "study" for each in traffic):
        assumptions += notes.flows
    assumptions += parameters.decisions.diversion.assumptions() + parameters.routing.vehicle.assumptions()
    assumptions += parameters.decisions.notable_change.assumptions()
    if network.road_users:
        assumptions += network.road_users.assumptions()
    assumptions += [*notes.people, *notes.weather, *notes.of_cargoes(_names(network, traffic)), *notes.ways]
    return list(dict.fromkeys([*assumptions, *network.other_rate_assumptions]))
