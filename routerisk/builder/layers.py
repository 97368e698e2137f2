"""A study's GIS layers are made here, encoded as GeoParquet, and read back."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from sys import intern

import numpy as np
import pyarrow
import shapely
from pyarrow import parquet

from routerisk.builder.individual_risk import IndividualRiskMap
from routerisk.compute.arrays import Array, offsets
from routerisk.compute.executor import Task, TileExecutor
from routerisk.compute.memmap import blocks_of
from routerisk.environment.receptors import Receptors
from routerisk.exposure.features import Places
from routerisk.exposure.people import COUNTS, People
from routerisk.io.geoparquet import to_geoparquet
from routerisk.io.projection import Projection
from routerisk.network.graph.class_reasons import class_reasons
from routerisk.network.graph.links import KINDS
from routerisk.risk.contours import Contours
from routerisk.schemas.requests import Mode
from routerisk.storage.data import NetworkData, StudyData

Columns = dict[str, Array]
"""Some features of a layer, by column. The column `geometry` holds their shapes in metres."""

LayerParts = Iterable[Columns]
"""A layer that comes in parts, so that the whole of a large one is never held."""

_NATURE_TOLERANCE_M = 1.0
_VERTICES_AT_ONCE = 100_000


def exposure_layers(people: People, places: Places, receptors: Receptors | None) -> dict[str, LayerParts]:
    """Return the layers that no risk changes: the people, the places and any nature."""
    layers: dict[str, LayerParts] = {"people": people_layer(people), "places": places_layer(places)}
    if receptors:
        layers["nature"] = _nature_layer(receptors)
    return layers


def risk_layers(networks: Mapping[Mode, NetworkData], individual_risk: IndividualRiskMap) -> dict[str, LayerParts]:
    """Return the layers of the segments and of the contours. A study of several modes has each one's contours too."""
    contours = [_contour_columns("all", individual_risk.total_contours)]
    if len(individual_risk.contours) > 1:
        contours += [_contour_columns(mode, of_mode) for mode, of_mode in individual_risk.contours.items()]
    return {
        "segments": chain.from_iterable(_segments_layer(network) for network in networks.values()),
        "contours": [stacked(contours)],
    }


def people_layer(people: People) -> Iterator[Columns]:
    """Yield the layer of the people, a block at a time."""
    for block in blocks_of(len(people.shapes)):
        yield {
            "geometry": people.shapes[block],
            **dict(zip(COUNTS, people.counts[block].T, strict=True)),
            "basis": people.basis[block],
            "at_place": people.at_place[block],
        }


def places_layer(places: Places) -> LayerParts:
    """Return the layer of the vulnerable and crowd places."""
    columns = {
        "geometry": shapely.points(places.xy),
        "kind": np.array(places.kind, str),
        "name": np.array(places.name, str),
    }
    return [columns]


def _nature_layer(receptors: Receptors) -> Iterator[Columns]:
    for block in blocks_of(len(receptors.shapes)):
        shapes = shapely.simplify(receptors.shapes[block], _NATURE_TOLERANCE_M, preserve_topology=False)
        drawn = ~shapely.is_empty(shapes)
        yield {
            "geometry": shapes[drawn],
            "kind": receptors.kind[block][drawn],
            "sensitivity": receptors.sensitivity[block][drawn],
        }


def _segments_layer(network: NetworkData) -> Iterator[Columns]:
    links = network.links
    names = np.array(links.names, object)
    kinds = np.array(KINDS, object)
    for block in blocks_of(len(network.segments)):
        segments = np.arange(block.start, block.stop)
        link = network.segments.link[segments]
        way = links.way[link]
        columns = {
            "geometry": network.lines(segments),
            "id": network.first_id + segments,
            "mode": np.full(len(segments), network.mode),
            "source_id": links.way_source_id[way],
            "name": names[links.way_name[way]],
            "kind": kinds[links.kind[link]],
            "rate_class": np.array(network.segments.rate_classes, object)[network.segments.rate_class[segments]],
            "rate_class_reason": class_reasons(network.segments, segments),
            "expected_fatalities_per_km_year": network.fatalities_per_km_year[segments],
            "trans_score": network.trans_scores[segments],
        }
        if network.has_nature:
            columns["expected_harm_m2_per_km_year"] = network.harm_per_km_year[segments]
        yield columns


def _contour_columns(mode: str, contours: Contours) -> Columns:
    widest_first = np.flatnonzero(~shapely.is_empty(contours.shapes))[::-1]
    return {
        "geometry": contours.shapes[widest_first],
        "mode": np.full(len(widest_first), mode),
        "individual_risk_per_year": np.array(contours.levels)[widest_first],
    }


def stacked(parts: list[Columns]) -> Columns:
    """Return the parts of a layer laid end to end."""
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def encode_layers(
    layers: Mapping[str, LayerParts], projection: Projection, credit: str, executor: TileExecutor | None = None
) -> dict[str, Array]:
    """Return the bytes of each layer as a GeoParquet file. The executor turns the shapes into degrees."""
    executor = executor or TileExecutor()
    return {
        name: to_geoparquet(_batches_in_degrees(parts, projection, executor), credit) for name, parts in layers.items()
    }


def _batches_in_degrees(parts: LayerParts, projection: Projection, executor: TileExecutor) -> Iterator[Columns]:
    """Yield a layer a few shapes at a time, with WKB in WGS 84 as its geometry. No whole copy of it is held."""
    waiting: deque[Columns] = deque()

    def tasks() -> Iterator[Task]:
        for part in parts:
            batch_of_shape = np.cumsum(shapely.get_num_coordinates(part["geometry"])) // _VERTICES_AT_ONCE
            batch_starts = np.flatnonzero(np.diff(batch_of_shape)) + 1
            for rows in np.split(np.arange(len(batch_of_shape)), batch_starts):
                batch = {key: values[rows] for key, values in part.items()}
                content, first_byte = _packed(batch.pop("geometry"))
                waiting.append(batch)
                yield partial(_in_degrees, content, first_byte, replace(projection))  # A copy always pickles alike.

    for content, first_byte in executor.run(tasks()):
        yield waiting.popleft() | {"geometry": _unpacked(content, first_byte)}


def _in_degrees(content: Array, first_byte: Array, projection: Projection) -> list[Array]:
    return _packed(projection.shapes_to_degrees(shapely.from_wkb(_unpacked(content, first_byte))))


def _packed(shapes: Array) -> list[Array]:
    """Return the WKB of some shapes laid end to end, and where each starts."""
    each = shapely.to_wkb(shapes).tolist()
    return [np.frombuffer(b"".join(each), np.uint8), offsets(np.array(list(map(len, each)), int))]


def _unpacked(content: Array, first_byte: Array) -> Array:
    whole = content.tobytes()
    return np.array([whole[start:stop] for start, stop in pairwise(first_byte.tolist())], object)


def read_study_layer(study: StudyData, name: str) -> Columns:
    """Return the whole of one of a study's layers."""
    return stacked(list(read_study_layer_in_parts(study, name)))


def read_study_layer_in_parts(study: StudyData, name: str) -> Iterator[Columns]:
    """Yield one of a study's layers in the parts in which it was written. Equal texts in a part are one object."""
    file = parquet.ParquetFile(pyarrow.BufferReader(pyarrow.py_buffer(study.layers[name])))
    if not file.num_row_groups:
        yield _decode_part(file.read(), study.map.projection)
    for row_group in range(file.num_row_groups):
        yield _decode_part(file.read_row_group(row_group), study.map.projection)


def _decode_part(table: pyarrow.Table, projection: Projection) -> Columns:
    columns = {}
    for key in table.column_names:
        values = table[key].to_numpy()
        if key == "geometry":
            values = projection.shapes_to_metres(shapely.from_wkb(values))
        elif values.dtype == object:
            values = np.array(list(map(intern, values)), object)
        columns[key] = values
    return columns
