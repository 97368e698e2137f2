"""The networks of a build are read from its source: a map file, a download, a GIS layer or a graph."""

import hashlib
import logging
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from routerisk.builder.job import BuildJob, start_stage
from routerisk.builder.overrides import apply_overrides
from routerisk.builder.parsed_map import ParsedMap, parse_map, tag_filter
from routerisk.builder.road_layer import read_road_layer
from routerisk.errors import InputError
from routerisk.io.gis import frame_layer, read_layer
from routerisk.io.text import sha256
from routerisk.network.graph.links import NOUNS
from routerisk.network.importers.graphs import read_graphml, roads_of_graph
from routerisk.network.importers.user_roads import UserRoads
from routerisk.schemas.requests import MODES
from routerisk.schemas.study import InputFile
from routerisk.storage.data import NEEDED

_LOG = logging.getLogger(__name__)


@dataclass
class InputRecord:
    """A record of what a build has read, by the role of each input, such as "network" or "flows".

    Attributes:
        files: The name and the checksum of each input.
        sentences: What was read from each, in sentences for the user.
    """

    files: dict[str, InputFile] = field(default_factory=dict)
    sentences: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def described_files(self) -> dict[str, InputFile]:
        """Return the files, each with what was read from it. A repeated sentence is kept once."""
        return {
            role: file.model_copy(update={"read": list(dict.fromkeys(self.sentences[role]))})
            for role, file in self.files.items()
        }


def read_networks(job: BuildJob, record: InputRecord) -> ParsedMap:
    """Read the networks of a job's modes, and note in the `record` what was read."""
    settings = job.settings
    map_file = settings.network.file
    user_roads = None
    area_to_download = settings.network.place or settings.network.bbox
    if area_to_download:
        map_file = _download_map(area_to_download, job, record)
    elif job.source_kind != "map":
        map_file = settings.map
        user_roads = _read_user_roads(job, record)
    modes = settings.modes or MODES
    parsed_map = parse_map(
        map_file, job.parameters, job.progress, modes, settings.pipelines, user_roads, settings.country
    )
    for mode in settings.modes or ():
        if mode not in parsed_map.networks:
            raise InputError(
                f"{map_file or 'The source'} has no {mode} network, which needs {NEEDED[mode]}. Leave that mode out."
            )

    if user_roads and user_roads.table and "road" in parsed_map.networks:
        roads, sentences = apply_overrides(
            parsed_map.networks["road"], user_roads.table, user_roads.matches, job.parameters
        )
        parsed_map = replace(parsed_map, networks=parsed_map.networks | {"road": roads})
        record.sentences["network"] += sentences
    for mode, network in parsed_map.networks.items():
        role = "map" if user_roads and mode != "road" else "network"
        length_km = network.links.length_m.sum() / 1000
        record.sentences[role].append(f"{length_km:,.1f} km of {NOUNS[mode]}, in {len(network.segments):,} segments.")
    return parsed_map


def _download_map(area: str | tuple[float, float, float, float], job: BuildJob, record: InputRecord) -> Path:
    """Return the file of a downloaded map of a place or a box."""
    from routerisk.io.download import download_map

    margin_m = job.settings.network.margin_m
    _LOG.info("Fetching the map of %s.", area)
    download = download_map(area, margin_m, tag_filter(job.parameters), job.refresh, job.progress)
    record.sentences["network"] += download.read
    record.files["network"] = InputFile(name="OpenStreetMap", sha256=sha256(download.file))
    return download.file


def _read_user_roads(job: BuildJob, record: InputRecord) -> UserRoads:
    """Read the roads of a graph or a GIS layer. They get a checksum of their content, in case they have no file."""
    start_stage(job.progress, "Reading the roads")
    roads = _read_graph(job) if job.source_kind == "graph" else _read_gis_layer(job)
    content = roads.ways.lonlat.tobytes() + repr(roads.ways.tags).encode()
    record.sentences["network"] += roads.read
    record.files["network"] = InputFile(name=roads.name, sha256=hashlib.sha256(content).hexdigest())
    return roads


def _read_graph(job: BuildJob) -> UserRoads:
    network = job.settings.network
    if network.file:
        return roads_of_graph(read_graphml(network.file), network.file.name, network.crs)
    return roads_of_graph(job.source_in_memory, "The graph", network.crs)


def _read_gis_layer(job: BuildJob) -> UserRoads:
    network = job.settings.network
    name = network.file or Path("The GeoDataFrame")
    if network.file:
        layer = read_layer(network.file, network.layer, network.crs, lines=True)
    else:
        layer = frame_layer(job.source_in_memory, name, network.crs, lines=True)
    return read_road_layer(layer, name, network, job.parameters)
