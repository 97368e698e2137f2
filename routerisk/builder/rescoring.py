"""Only what a change touches is scored again here.

A network is never altered: a changed copy is returned. Its yearly results are stale until `with_flows` is called,
which must come last.
"""

from dataclasses import replace
from typing import TypedDict, Unpack

import numpy as np
import shapely

from routerisk.builder.cargoes import method_for
from routerisk.builder.layers import read_study_layer
from routerisk.builder.scoring import (
    RisksToPeople,
    cargo_volumes,
    flat_terrain,
    harm_with_liquids,
    reference_cargoes,
    risks_to_people,
)
from routerisk.builder.splicing import Splice, select_segments
from routerisk.compute.arrays import Array
from routerisk.compute.executor import TileExecutor
from routerisk.environment.receptors import Receptors
from routerisk.exposure.features import Places
from routerisk.exposure.index import ExposureIndex
from routerisk.exposure.surroundings import Surroundings
from routerisk.exposure.use_mix import UseMix, measure_use_mix
from routerisk.frequency.weather import PERIODS, Weather
from routerisk.methods.footprint import Method
from routerisk.methods.pipelines import category_of
from routerisk.methods.trans.grades import TransInputs
from routerisk.methods.trans.inputs import consequence_inputs, trans_inputs, volume_classes
from routerisk.methods.trans.mapped import classes_from_map
from routerisk.network.graph.edit import NetworkLayout, append_layout
from routerisk.network.graph.hierarchy import contract
from routerisk.network.graph.links import Links
from routerisk.network.graph.portals import exposing_xy
from routerisk.network.graph.segments import Segments
from routerisk.network.modes.base import Network, ProjectedMap
from routerisk.risk.environmental import EnvironmentalHarm
from routerisk.risk.societal import YearlyRisk, yearly_risk
from routerisk.risk.transport import accidents_and_releases
from routerisk.storage.data import NetworkData, StudyData
from routerisk.storage.fields import NotStored

_REACH_MARGIN = 1.1  # The far cells of a footprint are coarse.


class _MapChanges(TypedDict, total=False):
    """These are the fields of `MapResults` that a change can replace."""

    places: Places
    surroundings: Surroundings
    use_mix: UseMix
    yearly: YearlyRisk
    trans: TransInputs
    harm: EnvironmentalHarm


def method_of(study: StudyData, network: NetworkData) -> Method:
    """Return the method with which one of a study's networks was scored."""
    return method_for(study.summary.method, study.parameters, network.mode, network.risk.cargoes)


def on_map(network: NetworkData, **changes: Unpack[_MapChanges]) -> NetworkData:
    """Return a network with some of its `MapResults` replaced."""
    return replace(network, on_map=replace(network.map, **changes))


def layout_of(network: NetworkData) -> NetworkLayout:
    """Return a network's links, turns and segments, without its results."""
    return NetworkLayout(network.links, network.turns, network.segments)


def with_layout(network: NetworkData, layout: NetworkLayout) -> NetworkData:
    """Return a network with other links, turns and segments. Its hierarchy is made again if the turns are new."""
    hierarchy = network.hierarchy
    if layout.turns is not network.turns:
        hierarchy = contract(layout.links)
    return replace(network, links=layout.links, turns=layout.turns, segments=layout.segments, hierarchy=hierarchy)


def with_flows(network: NetworkData, flows: Array) -> NetworkData:
    """Return a network with these flows, as [cargo, period, segment], and with the yearly results that follow.

    A pipeline's flows must be those that it had.
    """
    parameters = network.parameters
    segments = network.segments
    trans = network.map.trans
    if network.mode != "pipeline":
        categories = [category_of(cargo, parameters) for cargo in network.risk.cargoes]
        # The flows are rounded, so that an error in the last digit cannot tip a count over a class's limit.
        on_whole_line = (flows.sum(axis=1) / segments.flow_share).round(6)
        trans = replace(trans, volume_class=volume_classes(network.grader, categories, on_whole_line))
    yearly = yearly_risk(network.risk, network.outcomes, flows, network.links, segments, network.criteria_sets)
    return on_map(network, yearly=yearly, trans=trans)


def with_rates(network: NetworkData, segments: Segments, method: Method | None) -> NetworkData:
    """Return a network with the accident rates of these `segments`, which replace its own.

    Every risk is in proportion to the probability of a release, so it is only scaled. A link table has no `method`,
    since all its rates are given.
    """
    risk = network.risk
    if method:
        accident, release = accidents_and_releases(method, segments)
    else:
        given = segments.given_rate * segments.length_m / 1000
        accident = np.where(np.isnan(given), risk.accident_probability, given)
        release = np.broadcast_to(accident, risk.release_probability.shape)
    old_release = risk.release_probability
    factor = np.divide(release, old_release, out=np.ones(release.shape), where=old_release > 0)  # [cargo, segment]

    cargo_of_scenario = [risk.cargoes.index(cargo) for cargo, _ in risk.scenarios]
    risk = replace(
        risk,
        accident_probability=accident,
        release_probability=release,
        fatalities=risk.fatalities * factor[:, None],
        scenario_fatalities=(risk.scenario_fatalities * factor[cargo_of_scenario]).astype(np.float32),
    )
    factor_of_row = factor.repeat(len(PERIODS), axis=0).ravel()
    entries_in_row = np.diff(network.outcomes.first)
    probability = _scaled(network.outcomes.probability, factor_of_row.repeat(entries_in_row))
    network = replace(
        network, segments=segments, risk=risk, outcomes=replace(network.outcomes, probability=probability)
    )
    if not network.has_nature:
        return network
    harm = network.map.harm
    return on_map(network, harm=replace(harm, by_effect=_scaled(harm.by_effect, factor[:, None])))


def _scaled(values: Array, factor: Array) -> Array:
    return np.asarray(values * factor, values.dtype)


def within_reach(network: NetworkData, shape: shapely.Polygon) -> Array:
    """Return the segments on which an accident can kill someone on a shape, or which count its people for TRANS."""
    lethal_m = [network.map.lethality.extent_m(cargo) for cargo in range(len(network.risk.cargoes))]
    reach_m = max(*lethal_m, *network.risk.reach_m)
    distance_m = shapely.distance(shape, shapely.points(network.segments.middle_xy))
    from_portal_m = shapely.distance(shape, shapely.points(exposing_xy(network.links, network.segments)))
    distance_m = np.minimum(distance_m, from_portal_m)
    return np.flatnonzero(distance_m <= _REACH_MARGIN * reach_m + network.segments.length_m)


def with_people(network: NetworkData, segments: Array, exposure: ExposureIndex, method: Method) -> NetworkData:
    """Return a network in which the segments at these indices are scored again, against all the people."""
    if not len(segments):
        return network
    chosen = select_segments(network.segments, segments)
    splice = Splice.replacing(len(network.segments), segments)
    network = _with_risks(network, score_segments(network, method, network.links, chosen, exposure), splice)
    network = _with_use_mix(network, network.links, chosen, exposure, splice)
    reference = reference_cargoes(network.mode, network.risk.cargoes, network.map.yearly.flows, network.parameters)
    consequences = consequence_inputs(network.map.surroundings, network.risk.reach_m, reference)
    return on_map(network, trans=replace(network.map.trans, **consequences))


def with_road(
    study: StudyData, network: NetworkData, road: Network, projected_map: ProjectedMap, ends: tuple[int, int]
) -> NetworkData:
    """Return a network with a new road between the two nodes `ends`. The road is scored, and carries nothing yet."""
    parameters = study.parameters
    method = method_of(study, network)
    before = network.map
    splice = Splice.appending(len(network.segments), len(road.segments))
    risks = score_segments(network, method, road.links, road.segments, study.exposure)

    no_flows = np.zeros(risks.per_transport.fatalities.shape)
    yearly = replace(before.yearly, by_period=np.concatenate([before.yearly.by_period, no_flows], axis=2))
    classes = classes_from_map(road, projected_map)
    volumes = cargo_volumes(road, method, no_flows.sum(axis=1), parameters)
    trans = trans_inputs(road, classes, volumes, risks.surroundings, parameters)
    trans = replace(trans, run_kind=trans.run_kind + before.trans.run_kind.max() + 1)  # It joins no existing run.
    harm = before.harm
    if network.has_nature:
        harm = splice.apply(harm, _harm_by_new_road(study, network, road, risks))

    layout = append_layout(layout_of(network), NetworkLayout(road.links, road.turns, road.segments), ends)
    network = _with_use_mix(network, road.links, road.segments, study.exposure, splice)
    network = with_layout(_with_risks(network, risks, splice), layout)
    return on_map(network, trans=splice.apply(before.trans, trans), harm=harm, yearly=yearly)


def _harm_by_new_road(study: StudyData, network: NetworkData, road: Network, risks: RisksToPeople) -> EnvironmentalHarm:
    """Return the harm to nature of a new road, from the study's layer of nature and on ground of unknown slope."""
    parameters = study.parameters
    receptors = receptors_of(study)
    terrain = flat_terrain(road, receptors, parameters)
    liquids = network.map.harm.other_liquids
    if isinstance(liquids, NotStored):
        liquids = []
    lethality = network.map.lethality
    return harm_with_liquids(
        road, terrain, risks.per_transport, lethality, liquids, receptors, parameters, TileExecutor()
    )


def receptors_of(study: StudyData) -> Receptors:
    """Return the nature that a study keeps as a layer."""
    layer = read_study_layer(study, "nature")
    return Receptors.of([layer["geometry"]], layer["kind"].astype(str), layer["sensitivity"])


def weather_of(network: NetworkData) -> Weather:
    """Return the weather that a network was scored in."""
    return Weather(rose=network.map.wind.rose, period_share=np.array(network.risk.period_share))


def score_segments(
    network: NetworkData, method: Method, links: Links, segments: Segments, exposure: ExposureIndex
) -> RisksToPeople:
    """Score some segments in the weather that a network was scored in."""
    weather = weather_of(network)
    return risks_to_people(method, weather, links, segments, exposure, network.parameters, TileExecutor())


def scenario_fatalities_by_period(
    study: StudyData, network: NetworkData, segment: int, weights: Array
) -> dict[tuple[str, str], float]:
    """Return a segment's expected fatalities among its neighbours, by cargo and scenario, for one transport.

    A study keeps them only for its usual shares of day and night, so the segment is scored again with these `weights`.
    """
    weather = Weather(rose=network.map.wind.rose, period_share=weights)
    only_this = select_segments(network.segments, np.array([segment]))
    method = method_of(study, network)
    risk = risks_to_people(
        method, weather, network.links, only_this, study.exposure, network.parameters, TileExecutor()
    ).per_transport
    fatalities = risk.scenario_fatalities[:, 0].tolist()
    return {(cargo, scenario): fatalities[index] for index, (cargo, scenario) in enumerate(risk.scenarios)}


def _with_use_mix(
    network: NetworkData, links: Links, segments: Segments, exposure: ExposureIndex, splice: Splice
) -> NetworkData:
    """Return a network with the mix of uses round some segments spliced in, if its study knows the uses."""
    if not exposure.has_uses:
        return network
    use_mix = measure_use_mix(links, segments, exposure, network.parameters, TileExecutor())
    return on_map(network, use_mix=splice.apply(network.map.use_mix, use_mix))


def _with_risks(network: NetworkData, risks: RisksToPeople, splice: Splice) -> NetworkData:
    surroundings = splice.apply(network.map.surroundings, risks.surroundings)
    risk = splice.apply(network.risk, risks.per_transport)
    outcomes = splice.apply(network.outcomes, risks.outcomes)
    return on_map(replace(network, risk=risk, outcomes=outcomes), surroundings=surroundings)
