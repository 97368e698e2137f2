"""This module gives a segment's whole profile, and the individual risk at a point."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
import shapely

from routerisk.analysis.hotspots.values import counted_cargoes, fatalities_per_km_year, harm_per_km_year
from routerisk.compute.arrays import Array
from routerisk.errors import NotFoundError
from routerisk.frequency.rate_tables import road_type_names
from routerisk.frequency.weather import PERIODS
from routerisk.io.geometry_output import answer_line
from routerisk.methods.trans.categories import stand_ins
from routerisk.network.graph.class_reasons import class_reasons, explain_class
from routerisk.network.graph.links import KINDS
from routerisk.network.graph.segments import LAND_USES
from routerisk.network.graph.widths import explain_width, width_origins
from routerisk.notices import Notice
from routerisk.notices.places import NO_FLOW_IN_REACH, SEGMENT_HAS_NO_FLOW, SEGMENT_REACHES_NO_PEOPLE
from routerisk.notices.rankings import INDIVIDUAL_RISK_OF_ONE_MODE
from routerisk.risk.acceptance import verdict_on
from routerisk.risk.environmental import EFFECTS
from routerisk.risk.individual import individual_risk_at
from routerisk.risk.outcomes import Outcomes
from routerisk.risk.societal import KILOMETRE_M, yearly_outcomes
from routerisk.routing.nearby import coverage_notices, places_near
from routerisk.routing.search.snapping import Snapper, nearest_stops
from routerisk.routing.search.stops import Stop
from routerisk.schemas.requests import InspectRequest, Mode, Place
from routerisk.schemas.study import (
    ByGroup,
    ByPeriod,
    CargoRisk,
    FnCurve,
    Inspection,
    RoadTraffic,
    ScenarioShare,
    SegmentAnswer,
    SegmentProfile,
    SocietalRisk,
    Verdict,
)
from routerisk.storage.data import NetworkData, StudyData, assumptions_of
from routerisk.wording import chance_a_year

_UNIT_RISK_DISTANCES_M = (10, 25, 50, 100, 200, 500, 1000)


def locate_segment(study: StudyData, segment_id: int) -> tuple[NetworkData, int]:
    """Return the network of the segment with this id, and the segment's index there.

    Raises:
        NotFoundError: The study has no such segment.
    """
    for network in study.networks.values():
        segment = segment_id - network.first_id
        if 0 <= segment < len(network.segments):
            return network, segment
    raise NotFoundError(f"There is no segment {segment_id}. Ids run from 0 to {study.summary.segments - 1}.")


def segment_answer(study: StudyData, segment_id: int) -> SegmentAnswer:
    """Return the profile of the segment with this id, with its notices and assumptions."""
    network, segment = locate_segment(study, segment_id)
    profile = _profile(network, segment)
    notices = _segment_notices(network, profile)
    return SegmentAnswer(**dict(profile), notices=notices, assumptions=assumptions_of([network]))


def inspect(study: StudyData, snapper: Callable[[Mode], Snapper], request: InspectRequest) -> Inspection:
    """Return the individual risk at a point, and the profile of the nearest segment.

    The point must lie near some mode's network, though not near that of the mode asked for.
    """
    networks = study.chosen(request.mode)
    xy = study.map.projection.to_metres(np.array([[request.lon, request.lat]]))[0]
    snappers = {mode: snapper(mode) for mode in study.networks}
    stops = nearest_stops(snappers, Place(lat=request.lat, lon=request.lon), "at", networks[0].mode)
    nearest = min(networks, key=lambda network: stops[network.mode].distance_m)
    stop = stops[nearest.mode]
    profile = _profile(nearest, _segment_at(nearest, stop))

    by_mode, by_cargo = _individual_risk(networks, xy)
    total = sum(by_mode.values())
    left_out, _ = _individual_risk([network for network in study.networks.values() if network not in networks], xy)
    of_all_modes = total + sum(left_out.values())
    notices = []
    if left_out:
        in_words = chance_a_year(of_all_modes, figure=True)
        notices.append(INDIVIDUAL_RISK_OF_ONE_MODE(mode=nearest.mode, total=in_words))
    if not of_all_modes:
        notices.append(NO_FLOW_IN_REACH())
    for network in networks:
        notices += network.notes.flow_notices
    return Inspection(
        lat=request.lat,
        lon=request.lon,
        individual_risk_per_year=total,
        individual_risk_by_mode=by_mode,
        individual_risk_by_cargo=by_cargo,
        verdicts=_individual_verdicts(study, total),
        modes_left_out=list(left_out),
        individual_risk_all_modes_per_year=of_all_modes,
        verdicts_all_modes=_individual_verdicts(study, of_all_modes),
        distance_m=stop.distance_m,
        segment=profile,
        notices=notices + _segment_notices(nearest, profile),
        assumptions=assumptions_of(networks),
    )


def _individual_verdicts(study: StudyData, risk_per_year: float) -> dict[str, Verdict]:
    criteria_sets = study.criteria_sets
    return {name: verdict_on(risk_per_year, criteria.individual.lines) for name, criteria in criteria_sets.items()}


def _segment_at(network: NetworkData, stop: Stop) -> int:
    """Return the segment on which a stop lies."""
    segments = network.segments
    first, after_last = segments.first_of_link[stop.link : stop.link + 2]
    along_m = stop.fraction * network.links.length_m[stop.link]
    return int(first + np.searchsorted(segments.from_m[first + 1 : after_last], along_m))


def _individual_risk(networks: list[NetworkData], xy: Array) -> tuple[dict[Mode, float], dict[str, float]]:
    """Return the yearly individual risk at a point, by mode and by cargo."""
    by_mode = {}
    by_cargo = defaultdict[str, float](float)
    for network in networks:
        risks = individual_risk_at(
            xy, network.map.lethality, network.releases.per_year, network.links, network.segments
        )
        by_mode[network.mode] = risks.sum()
        for cargo, risk in zip(network.risk.cargoes, risks.tolist(), strict=True):
            by_cargo[cargo] += risk
    return by_mode, by_cargo


def scenario_shares(network: NetworkData, segment: int, only: str | None = None) -> list[ScenarioShare]:
    """Return what each scenario adds to a segment's yearly fatalities, the largest first. `only` names a cargo."""
    risk = network.risk
    per_transport = network.everyone.fatalities_on(segment)
    per_year = (network.map.yearly.by_period[..., segment] * per_transport).sum(axis=1) * counted_cargoes(network, only)
    # Scenarios are stored for the usual hours, so each cargo counts as the flow that would kill as many at those.
    equivalent_flows = per_year / (per_transport @ risk.period_share).clip(min=1e-300)
    flow_of_scenario = [equivalent_flows[risk.cargoes.index(cargo)] for cargo, _ in risk.scenarios]
    fatalities = network.everyone.scenario_fatalities(segment) * flow_of_scenario
    shares = []
    for index in np.argsort(-fatalities, kind="stable"):
        if fatalities[index] > 0:
            cargo, scenario = risk.scenarios[index]
            shares.append(
                ScenarioShare(
                    cargo=cargo,
                    scenario=scenario,
                    expected_fatalities_per_year=fatalities[index],
                    share=fatalities[index] / fatalities.sum(),
                )
            )
    return shares


def societal_verdicts(network: NetworkData, segment: int) -> dict[str, Verdict]:
    """Return each criteria set's verdict on the kilometre round a segment. A study with no people gives none."""
    if not network.has_people:
        return {}
    return network.map.yearly.verdicts_on(segment)


def _profile(network: NetworkData, segment: int) -> SegmentProfile:
    links = network.links
    segments = network.segments
    link = int(segments.link[segment])
    way = links.way[link]
    only_this = np.array([segment])
    lonlat = network.map.projection.to_degrees(shapely.get_coordinates(network.lines(only_this)))
    cargoes = network.cargoes_on(segment)
    by_group = network.fatalities_by_group(only_this)
    return SegmentProfile(
        id=network.first_id + segment,
        mode=network.mode,
        source_id=links.source_id(link),
        name=links.name(link),
        whole_road=links.whole_road(link),
        town=network.town_of(segment) or None,
        length_m=segments.length_m[segment],
        kind=KINDS[links.kind[link]],
        rate_class=segments.rate_classes[segments.rate_class[segment]],
        rate_class_reason=class_reasons(segments, only_this)[0] or None,
        rate_class_explained=explain_class(segments, segment),
        road_type=road_type_names(network.mode, segments, only_this)[0] or None,
        land_use=LAND_USES[segments.land_use[segment]],
        zone=segments.zones[segments.zone[segment]] or None,
        speed_limit_kph=segments.speed_limit_kph[segment] or None,
        width_m=round(float(segments.width_m[segment]), 2) or None,
        width_origin=width_origins(segments, only_this)[0] or None,
        width_explained=explain_width(segments, segment),
        tunnel=links.way_is_tunnel[way],
        divided=segments.flow_share[segment] < 1,
        rules=links.rule_tags[links.way_rules[way]],
        geometry=answer_line(lonlat.tolist()),
        accident_probability=network.risk.accident_probability[segment],
        accident_rate_origin="class" if np.isnan(segments.given_rate[segment]) else "user",
        traffic=_traffic(network, segment),
        cargo={network.risk.cargoes[cargo]: _cargo_risk(network, cargo, segment) for cargo in cargoes},
        expected_fatalities_per_year=by_group.neighbours + by_group.road_users,
        expected_fatalities_by_group=by_group,
        expected_fatalities_per_km_year=fatalities_per_km_year(network, None, only_this)[0],
        expected_harm_m2_per_km_year=harm_per_km_year(network, None, only_this)[0] if network.has_nature else None,
        fn_curve=_fn_curve_of_everyone(network, segment),
        scenarios=scenario_shares(network, segment),
        societal_risk=_societal_risk(network, segment),
        vulnerable_places=places_near(network, only_this, network.reach_m(segment)),
        trans=network.trans_profile(segment),
        trans_stand_ins=stand_ins([network.risk.cargoes[cargo] for cargo in cargoes], network.parameters),
    )


def _traffic(network: NetworkData, segment: int) -> RoadTraffic | None:
    if not network.counts_road_users:
        return None
    segments = network.segments
    return RoadTraffic(
        vehicles_per_day=round(float(segments.vehicles_per_day[segment]), 1),
        heavy_share=round(float(segments.heavy_share[segment]), 4),
        lanes=segments.lanes[segment],
        origin="user" if segments.traffic_is_given[segment] else "default",
    )


def one_transport_by_group(network: NetworkData, cargo: int, segment: int) -> ByGroup:
    """Return the expected fatalities of one passage of a segment, over both periods in their usual shares."""
    risk = network.risk
    only_this = np.array([segment])
    by_period = [network.everyone.road_user_fatalities(cargo, period, only_this)[0] for period in range(len(PERIODS))]
    return ByGroup(
        neighbours=risk.fatalities[cargo, :, segment] @ risk.period_share,
        road_users=np.dot(by_period, risk.period_share),
    )


def yearly_by_group(network: NetworkData, segment: int, cargo: str | None) -> ByGroup:
    """Return a segment's expected fatalities a year, from one cargo or from all."""
    if cargo is None:
        return network.fatalities_by_group(np.array([segment]))
    counted = counted_cargoes(network, cargo)
    flows = network.map.yearly.by_period[counted, :, segment]
    road_users = 0.0
    for index, by_period in zip(np.flatnonzero(counted).tolist(), flows, strict=True):
        for period, flow in enumerate(by_period):
            road_users += flow * network.everyone.road_user_fatalities(index, period, np.array([segment]))[0]
    return ByGroup(neighbours=np.sum(flows * network.risk.fatalities[counted, :, segment]), road_users=road_users)


def _cargo_risk(network: NetworkData, cargo: int, segment: int) -> CargoRisk:
    """Return what one cargo risks on a segment. A unit risk is the risk given that an accident happens."""
    risk = network.risk
    yearly = network.map.yearly
    fatalities = network.everyone.fatalities_on(segment)[cargo]
    worst_case = [network.everyone.worst_case(cargo, period, np.array([segment])) for period in range(len(PERIODS))]
    release_probability = risk.release_probability[cargo, segment]
    accident_probability = risk.accident_probability[segment] or np.inf
    harm_by_effect = {}
    if cargo < len(network.map.harm.by_effect):
        harm_by_effect = dict(zip(EFFECTS, network.map.harm.by_effect[cargo, :, segment].tolist(), strict=True))
    return CargoRisk(
        transports_per_year=yearly.by_period[cargo, :, segment].sum(),
        release_probability=release_probability,
        expected_fatalities=_by_period(fatalities),
        expected_fatalities_by_group=one_transport_by_group(network, cargo, segment),
        worst_case_fatalities=_by_period(np.concatenate(worst_case)),
        people_in_reach=_by_period(risk.people_in_reach[cargo, :, segment]),
        unit_societal_risk=risk.fatalities[cargo, :, segment] @ risk.period_share / accident_probability,
        unit_individual_risk={
            metres: network.map.lethality.round_about(cargo, metres) * release_probability / accident_probability
            for metres in _UNIT_RISK_DISTANCES_M
        },
        expected_fatalities_per_year=fatalities @ yearly.by_period[cargo, :, segment],
        expected_harm_m2=sum(harm_by_effect.values()) if network.has_nature else None,
        harm_by_effect_m2=harm_by_effect,
    )


def _by_period(values: Array) -> ByPeriod:
    return ByPeriod(day=values[0], night=values[1])


def _fn_curve_of_everyone(network: NetworkData, segment: int) -> FnCurve:
    """Return the yearly FN curve of one segment, for its neighbours and its road users together."""
    flows = network.map.yearly.by_period[..., segment]
    frequency = np.zeros(len(network.outcomes.levels))
    for cargo, period in np.argwhere(flows).tolist():
        frequency += network.everyone.outcomes(cargo, period, np.array([segment]), np.array([flows[cargo, period]]))
    return Outcomes(network.outcomes.levels, frequency).fn_curve()


def _fn_curve_of_neighbours(network: NetworkData, segments: Array, flows: Array, scale: float) -> FnCurve:
    """Return the neighbours' FN curve of some segments together, whose `flows` are [cargo, period, segment]."""
    frequency = yearly_outcomes(network.risk, network.outcomes, flows, segments).sum(axis=0)
    return Outcomes(network.outcomes.levels, frequency * scale).fn_curve()


def _societal_risk(network: NetworkData, segment: int) -> SocietalRisk | None:
    """Return the societal risk of the kilometre round a segment, for both carriageways together."""
    yearly = network.map.yearly
    kilometre = yearly.kilometre_round(segment)
    if not len(kilometre) or not network.has_people:
        return None
    length_m = network.segments.length_m[kilometre].sum()
    flows = yearly.by_period[..., kilometre] / network.segments.flow_share[kilometre]
    return SocietalRisk(
        length_m=length_m,
        fn_curve=_fn_curve_of_neighbours(network, kilometre, flows, scale=min(KILOMETRE_M / length_m, 1)),
        verdicts=yearly.verdicts_on(segment),
    )


def _segment_notices(network: NetworkData, profile: SegmentProfile) -> list[Notice]:
    notes = network.notes
    notices = [*notes.flow_notices, *notes.people_notices, *network.road_user_notices, *notes.nature_notices]
    if not any(cargo.transports_per_year for cargo in profile.cargo.values()):
        notices.append(SEGMENT_HAS_NO_FLOW())
    elif not profile.expected_fatalities_per_year:
        notices.append(SEGMENT_REACHES_NO_PEOPLE())
    segment = profile.id - network.first_id
    return notices + coverage_notices(network, np.array([segment]), network.reach_m(segment), "The segment")
