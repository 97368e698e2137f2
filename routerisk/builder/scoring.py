"""One mode's network is scored here: its risks to people, its harm to nature and its TRANS grades."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from routerisk.builder.inputs import BuildInputs
from routerisk.builder.job import start_stage
from routerisk.compute.arrays import Array, Progress
from routerisk.compute.executor import TileExecutor
from routerisk.compute.memmap import memory_mapped
from routerisk.environment.receptors import Receptors
from routerisk.errors import InputError
from routerisk.exposure.index import ExposureIndex
from routerisk.exposure.surroundings import Surroundings, measure_surroundings
from routerisk.exposure.use_mix import measure_use_mix
from routerisk.frequency.flows import usual_reaches_m
from routerisk.frequency.weather import Weather, Wind, period_share
from routerisk.methods import pipelines
from routerisk.methods.footprint import Method
from routerisk.methods.registry import method_assumptions
from routerisk.methods.spills import other_liquids, outflows, outflows_of_liquid
from routerisk.methods.trans.grades import TransInputs
from routerisk.methods.trans.inputs import CargoVolumes, trans_inputs
from routerisk.methods.trans.mapped import classes_from_map
from routerisk.network.graph.hierarchy import contract
from routerisk.network.graph.links import Links
from routerisk.network.graph.segments import ROAD_CLASSES, Segments, point_spacing_m
from routerisk.network.graph.tiles import SegmentTiles
from routerisk.network.graph.tubes import tubes_of
from routerisk.network.modes.base import Network, is_bridge, near
from routerisk.network.modes.pipelines import Pipelines
from routerisk.notices import Notice
from routerisk.notices.build import VESSEL_ACCIDENT_MIDSTREAM
from routerisk.notices.nature import ELEVATION_INCOMPLETE
from routerisk.parameters import Parameters
from routerisk.regulations.criteria import sets_to_judge
from routerisk.risk.environmental import EFFECTS, SPILLS, EnvironmentalHarm, harm_to_nature
from routerisk.risk.event_scoring import with_events
from routerisk.risk.lethality import Lethality, mean_lethality
from routerisk.risk.outcome_table import OutcomeTable
from routerisk.risk.societal import YearlyRisk, yearly_risk
from routerisk.risk.spill_paths import SURFACES, Terrain
from routerisk.risk.transport import TransportRisk, transport_risk
from routerisk.schemas.requests import Mode
from routerisk.storage.data import BuildNotes, MapResults, NetworkData

_NOTABLE_SHARE_WITHOUT_HEIGHTS = 0.01


class RisksToPeople(NamedTuple):
    """What lies beside some segments, what one transport risks on each, and the outcomes of that transport."""

    surroundings: Surroundings
    per_transport: TransportRisk
    outcomes: OutcomeTable


def score_network(
    network: Network, method: Method, first_id: int, inputs: BuildInputs, executor: TileExecutor, progress: Progress
) -> NetworkData:
    """Return a network with all its results. `first_id` is the id in the study of its first segment."""
    links = network.links
    parameters = inputs.parameters
    weather = replace(inputs.weather, period_share=period_share(parameters, links.mode))
    stage = f"Fatalities by {links.mode}"
    start_stage(progress, stage)
    risks = risks_to_people(
        method, weather, links, network.segments, inputs.exposure, parameters, executor, partial(progress, stage)
    )
    lethality = mean_lethality(method, weather)
    harm, nature_notices = _score_nature(network, risks.per_transport, lethality, inputs, executor, progress)
    yearly, trans = _score_flows(network, method, weather, risks, inputs)
    on_map = MapResults(
        projection=inputs.parsed_map.projected_map.projection,
        wind=Wind(weather.rose),
        places=inputs.parsed_map.features.places,
        surroundings=risks.surroundings,
        use_mix=measure_use_mix(links, network.segments, inputs.exposure, parameters, executor),
        yearly=yearly,
        lethality=lethality,
        trans=trans,
        harm=harm,
    )
    return NetworkData(
        parameters=parameters,
        method_name=inputs.settings.method,
        first_id=first_id,
        has_people=len(inputs.people.shapes) > 0,
        notes=_build_notes(links.mode, method, risks.per_transport.cargoes, inputs, nature_notices),
        links=links,
        turns=network.turns,
        hierarchy=contract(links),
        segments=network.segments,
        risk=risks.per_transport,
        outcomes=risks.outcomes,
        on_map=on_map,
        recorded_locale=inputs.parsed_map.projected_map.locale,
    )


def risks_to_people(
    method: Method,
    weather: Weather,
    links: Links,
    segments: Segments,
    exposure: ExposureIndex,
    parameters: Parameters,
    executor: TileExecutor,
    progress: Callable[[float], None] = lambda share_done: None,
) -> RisksToPeople:
    """Return the risks to people of one transport. `segments` may be any of those on the links."""
    tiles = SegmentTiles(links, segments, point_spacing_m(parameters))
    usual_m = usual_reaches_m(method.reach_m, links.mode, parameters)
    surroundings = measure_surroundings(tiles, list(method.reach_m.values()), usual_m, exposure, executor)
    flames_m = parameters.tunnels.portals.flames_m
    risk, outcomes = transport_risk(
        method, weather, segments, tiles, exposure.outline_index, executor, progress, flames_m
    )
    outcomes = with_events(risk, outcomes, method, weather, links, segments, exposure, parameters, executor)
    return RisksToPeople(surroundings=surroundings, per_transport=risk, outcomes=outcomes)


def _score_flows(
    network: Network, method: Method, weather: Weather, risks: RisksToPeople, inputs: BuildInputs
) -> tuple[YearlyRisk, TransInputs]:
    """Return the results that depend on the flows. Each large array is moved to a file as soon as it is made."""
    links = network.links
    segments = network.segments
    parameters = inputs.parameters
    flows = memory_mapped(inputs.flows[links.mode].by_link.take(segments.link, axis=1) * segments.flow_share)
    by_period = memory_mapped(flows[:, None] * weather.period_share[:, None])
    criteria_sets = sets_to_judge(parameters, inputs.parsed_map.projected_map.locale.country)
    yearly = memory_mapped(yearly_risk(risks.per_transport, risks.outcomes, by_period, links, segments, criteria_sets))
    volumes = cargo_volumes(network, method, memory_mapped(flows / segments.flow_share), parameters)
    classes = classes_from_map(network, inputs.parsed_map.projected_map)
    return yearly, memory_mapped(trans_inputs(network, classes, volumes, risks.surroundings, parameters))


def reference_cargoes(mode: Mode, cargoes: list[str], flows: Array, parameters: Parameters) -> Array:
    """Return the index of the cargo whose reach each TRANS category takes, as [category, segment].

    That is the cargo that the category is named for. On a pipeline it is the pipeline's own, which the `flows` show.
    """
    categories = [name for name in parameters.trans.of_mode(mode).volume if name in parameters.cargo.cargo]
    if mode == "pipeline":
        return np.tile(flows.argmax(axis=0), (len(categories), 1))
    return np.tile([[cargoes.index(name)] for name in categories], flows.shape[1])


def cargo_volumes(network: Network, method: Method, flows: Array, parameters: Parameters) -> CargoVolumes:
    """Return the volumes that TRANS grades, from the flows of each whole line as [cargo, segment].

    A pipeline's volume is in tonnes a year.
    """
    cargoes = list(method.reach_m)
    reference = reference_cargoes(network.links.mode, cargoes, flows, parameters)
    amounts = flows
    if isinstance(network, Pipelines):
        tonnes_of_way = [
            pipe.get("tonnes_per_year") or pipelines.tonnes_per_year(bore, parameters.pipeline)
            for pipe, bore in zip(network.pipes, network.bores, strict=True)
        ]
        amounts = flows * np.array(tonnes_of_way)[network.links.way[network.segments.link]]
    categories = [pipelines.category_of(cargo, parameters) for cargo in cargoes]
    return CargoVolumes(categories, list(method.reach_m.values()), amounts, reference)


def _score_nature(
    network: Network,
    risk: TransportRisk,
    lethality: Lethality,
    inputs: BuildInputs,
    executor: TileExecutor,
    progress: Progress,
) -> tuple[EnvironmentalHarm, list[Notice]]:
    """Return the harm to nature, and the notices about it. The harm has no cargoes if no nature is known."""
    receptors = inputs.receptors
    if not receptors:
        return EnvironmentalHarm.of(np.empty((0, len(EFFECTS), 0))), []
    mode = network.links.mode
    parameters = inputs.parameters
    notices = list(inputs.nature_notices)
    start_stage(progress, f"Harm to nature by {mode}")
    terrain = flat_terrain(network, receptors, parameters)
    if inputs.settings.elevation and mode != "waterway":
        gradient, elevation_notices = _read_slopes(inputs.settings.elevation, network, inputs)
        terrain = terrain._replace(gradient=gradient)
        notices += elevation_notices
    liquids = other_liquids(risk.cargoes, mode, parameters)
    return harm_with_liquids(network, terrain, risk, lethality, liquids, receptors, parameters, executor), notices


def harm_with_liquids(
    network: Network,
    terrain: Terrain,
    risk: TransportRisk,
    lethality: Lethality,
    liquids: list[str],
    receptors: Receptors,
    parameters: Parameters,
    executor: TileExecutor,
) -> EnvironmentalHarm:
    """Return the harm to nature of the scored cargoes, and that of one release of each of some other liquids."""
    mode = network.links.mode
    scored = len(risk.cargoes)
    spills = outflows(risk.cargoes, mode, parameters)
    for row, liquid in enumerate(liquids, scored):
        spills += outflows_of_liquid(liquid, row, mode, parameters)
    releases = memory_mapped(np.pad(risk.release_probability, [(0, len(liquids)), (0, 0)], constant_values=1))
    lethality = replace(lethality, chance=np.pad(lethality.chance, [(0, len(liquids)), (0, 0), (0, 0)]))
    harm = harm_to_nature(network, terrain, releases, lethality, spills, receptors, parameters.nature, executor)
    return EnvironmentalHarm(harm.by_effect[:scored], liquids, harm.by_effect[scored:, SPILLS])


def flat_terrain(network: Network, receptors: Receptors, parameters: Parameters) -> Terrain:
    """Return the ground at each of a network's accident points, with its slope unknown."""
    links = network.links
    points = network.points
    surface = np.full(len(points.xy), SURFACES.index("ballast" if links.mode == "rail" else "open"))
    if links.mode == "road":
        is_built_up = network.segments.rate_class == ROAD_CLASSES.index("built-up")
        surface[is_built_up[network.point_segment]] = SURFACES.index("paved")

    over_water = np.full(len(points.xy), True)
    if links.mode != "waterway":
        on_bridge = np.array([is_bridge(tags) for tags in network.way_tags])[links.way[points.link]]
        water = receptors.shapes.chosen(receptors.kind == "water")
        within_m = parameters.nature.water.bridge_within_m
        over_water[~on_bridge] = False
        over_water[on_bridge] = near(shapely.points(points.xy[on_bridge]), water, within_m)
    unknown_gradient = np.broadcast_to(np.nan, points.xy.shape)
    return Terrain(surface=memory_mapped(surface), gradient=unknown_gradient, over_water=over_water)


def _read_slopes(file: Path, network: Network, inputs: BuildInputs) -> tuple[Array, list[Notice]]:
    """Return the gradient at each accident point as [point, xy], and a notice if it is NaN at many of them."""
    from routerisk.io.elevation import read_gradient

    mode = network.links.mode
    rules = inputs.parameters.nature.raster
    projection = inputs.parsed_map.projected_map.projection
    gradient = read_gradient(file, network.points.xy, projection, max(rules.span_m, 1))
    gradient[np.hypot(*gradient.T) > rules.steepest] = np.nan
    unknown_share = float(np.isnan(gradient).any(axis=1).mean())
    if unknown_share == 1 and mode == "road":
        raise InputError(
            f"{file} has no likely heights along the roads. Check its extent, its coordinate system and its unit."
        )
    if unknown_share >= _NOTABLE_SHARE_WITHOUT_HEIGHTS:
        return gradient, [ELEVATION_INCOMPLETE(file=file.name, share=unknown_share, mode=mode)]
    return gradient, []


def _build_notes(
    mode: Mode, method: Method, cargoes: list[str], inputs: BuildInputs, nature_notices: list[Notice]
) -> BuildNotes:
    parameters = inputs.parameters
    flows = inputs.flows[mode]
    route_notices = []
    if mode == "road":
        route_notices = inputs.parsed_map.unknown_rules
    elif mode == "waterway":
        route_notices = [VESSEL_ACCIDENT_MIDSTREAM()]
    route_notices += [notice for of_mode, notice in inputs.parsed_map.skipped_rules if of_mode == mode]
    return BuildNotes(
        people=inputs.population_source.assumptions(parameters),
        weather=[*inputs.weather.assumptions, *parameters.weather.assumptions(without=("day_hours", "hourly"))],
        flows=flows.assumptions,
        ways=_way_assumptions(mode, parameters)
        + _tunnel_assumptions(inputs.parsed_map.networks[mode].links, parameters),
        trans=parameters.trans.of_mode(mode).assumptions(),
        nature=parameters.nature.assumptions() if inputs.receptors else [],
        by_cargo={cargo: method_assumptions(method.name, parameters, cargo, mode) for cargo in cargoes},
        people_notices=inputs.population_source.notices,
        flow_notices=flows.notices,
        route_notices=route_notices,
        nature_notices=nature_notices,
    )


def _tunnel_assumptions(links: Links, parameters: Parameters) -> list[str]:
    if not tubes_of(links).confinement.any():
        return []
    return parameters.tunnels.confinement.assumptions() + parameters.tunnels.portals.assumptions()


def _way_assumptions(mode: Mode, parameters: Parameters) -> list[str]:
    """Return what is assumed in reading a mode's ways from the map."""
    match mode:
        case "road":
            return parameters.roads.assumptions() + parameters.times.assumptions()
        case "rail":
            return parameters.rail.default_speed.assumptions() + parameters.rail.layout.assumptions()
        case "waterway":
            waterway = parameters.waterway
            return (
                waterway.unclassed.assumptions() + waterway.default_speed.assumptions() + waterway.docks.assumptions()
            )
        case "pipeline":
            return parameters.pipeline.harmless.assumptions() + parameters.pipeline.default_size.assumptions()
