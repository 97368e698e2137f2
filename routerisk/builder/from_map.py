"""A study is built from a map here: people, flows and weather go in, and risks and grades come out."""

import logging
from typing import NamedTuple

from routerisk.builder.cargoes import cargoes_to_score, method_for
from routerisk.builder.individual_risk import map_individual_risk
from routerisk.builder.inputs import read_inputs
from routerisk.builder.job import BuildJob, start_stage
from routerisk.builder.layers import encode_layers, exposure_layers, risk_layers
from routerisk.builder.scoring import score_network
from routerisk.builder.summary import InputFields, summarise_inputs, summarise_risks
from routerisk.compute.arrays import Array
from routerisk.compute.executor import TileExecutor
from routerisk.compute.machine import trim_heap
from routerisk.compute.memmap import memory_mapped
from routerisk.errors import InputError, at_place
from routerisk.exposure.depots import Depots, find_depots
from routerisk.exposure.gazetteer import Gazetteer, make_gazetteer
from routerisk.exposure.index import ExposureIndex
from routerisk.exposure.towns import Towns, find_towns
from routerisk.io.projection import Projection
from routerisk.schemas.requests import Mode
from routerisk.schemas.study import StudySummary
from routerisk.storage.data import NetworkData, StudyData

_LOG = logging.getLogger(__name__)


class _ScoredMap(NamedTuple):
    """These are all the results that need the map, so that the map itself need not be held any longer."""

    networks: dict[Mode, NetworkData]
    input_fields: InputFields
    layers: dict[str, Array]
    projection: Projection
    exposure: ExposureIndex
    depots: Depots
    towns: Towns
    gazetteer: Gazetteer


def check_method(job: BuildJob) -> None:
    """Refuse a method that lacks a scenario for one of the cargoes that every build scores on roads.

    A user's own cargoes are tried too, since a study cannot be mended once it is built.
    """
    method_for(job.settings.method, job.parameters, "road", cargoes_to_score("road", job.parameters))
    for cargo in job.parameters.own_cargoes:
        try:
            method_for(job.settings.method, job.parameters, "road", [cargo])
        except InputError as error:
            raise at_place(error, f"The cargo {cargo} cannot be modelled. ") from None


def build_from_map(job: BuildJob, executor: TileExecutor) -> StudyData:
    """Return the study of a map, a download, a GIS layer or a graph."""
    scored = _score_map(job, executor)
    start_stage(job.progress, "Individual risk")
    individual_risk = map_individual_risk(scored.networks, scored.exposure, executor, job.progress)
    _LOG.info("Summarising the risks, and drawing their layers.")
    summary = StudySummary(**scored.input_fields, **summarise_risks(scored.networks, individual_risk))
    summary = next(iter(scored.networks.values())).criteria.stamp(summary)
    layers = encode_layers(risk_layers(scored.networks, individual_risk), scored.projection, summary.credit, executor)
    return StudyData(
        summary=summary,
        parameters=job.parameters,
        networks=scored.networks,
        grids=individual_risk.grids,
        layers=layers | scored.layers,
        exposure_index=scored.exposure,
        depots=scored.depots,
        towns=scored.towns,
        gazetteer=scored.gazetteer,
    )


def _score_map(job: BuildJob, executor: TileExecutor) -> _ScoredMap:
    """Read the inputs and score each mode's network. The inputs are let go of on return."""
    check_method(job)
    inputs = read_inputs(job, executor)
    networks: dict[Mode, NetworkData] = {}
    first_id = 0
    for mode, network in inputs.parsed_map.networks.items():
        method = method_for(job.settings.method, job.parameters, mode, inputs.flows[mode].cargoes)
        networks[mode] = memory_mapped(score_network(network, method, first_id, inputs, executor, job.progress))
        first_id += len(network.segments)
    trim_heap()

    _LOG.info("Summarising the inputs, and drawing their layers.")
    input_fields = summarise_inputs(inputs, networks)
    projected_map = inputs.parsed_map.projected_map
    depots = find_depots(projected_map.shapes, projected_map.osm.shape_tags)
    layers = exposure_layers(inputs.people, inputs.parsed_map.features.places, inputs.receptors)
    return _ScoredMap(
        networks=networks,
        input_fields=input_fields,
        layers=encode_layers(layers, projected_map.projection, input_fields["credit"], executor),
        projection=projected_map.projection,
        exposure=inputs.exposure,
        depots=depots,
        towns=find_towns(projected_map.osm.places, projected_map.projection),
        gazetteer=make_gazetteer(projected_map.osm.names, projected_map.projection),
    )
