"""A preview matches a file with the study's map. That comes from the built study, or else from a small upload."""

import threading
from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np
import shapely

from routerisk.builder.job import BuildJob
from routerisk.builder.map_reading import beside_names, names_of_links
from routerisk.builder.network_source import InputRecord, read_networks
from routerisk.builder.parsed_map import mapped_area
from routerisk.builder.settings import Settings, kind_of_network
from routerisk.io.projection import Projection
from routerisk.io.reading import Reading
from routerisk.network.graph.links import Links
from routerisk.parameters import Parameters
from routerisk.schemas.requests import Mode
from routerisk.storage.data import StudyData

from .layout import StudyFiles
from .record import Record
from .study_file import settings_of

_MOST_PACKED_BYTES = 10 * 10**6
_MOST_TEXT_BYTES = 60 * 10**6


@dataclass(frozen=True, eq=False)
class KnownMap:
    """This is what a preview needs of a map.

    Attributes:
        links: Each mode's links.
        projection: The study's plane.
        area: The mapped area on that plane.
        read: What was read from the map's files, in sentences.
        country: The code of the country in which it lies, if any.
    """

    links: dict[Mode, Links]
    projection: Projection
    area: shapely.Polygon
    read: list[str]
    country: str | None


def beside_known_map(known_map: KnownMap | None, record: Record) -> AbstractContextManager[Reading]:
    """Return the context in which a study's uploads are read, so that its map settles their code pages."""
    if known_map is None:
        return beside_names(tuple, record.country, Parameters())
    links = known_map.links.values()
    return beside_names(lambda: names_of_links(links), record.country or known_map.country, Parameters())


def map_of_study(data: StudyData) -> KnownMap:
    """Return the map that a study was built on."""
    links = {mode: network.links for mode, network in data.networks.items()}
    xy = np.concatenate([each.node_xy for each in links.values()])
    area = shapely.box(*xy.min(axis=0), *xy.max(axis=0))
    source = data.summary.inputs.get("network")
    return KnownMap(links, data.map.projection, area, source.read if source else [], data.locale.country)


class UploadedMaps:
    """This reads an uploaded map before any build, if it is small enough to wait for. It keeps the last one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: tuple[Record, KnownMap] | None = None

    def read(self, files: StudyFiles, record: Record) -> KnownMap | None:
        """Return the map of a record's uploads, or None if there is none or it is too large.

        Raises:
            InputError: The map or the file of roads cannot be read.
        """
        uploads = {role: file for role, file in record.files.items() if role in ("map", "roads")}
        if not uploads or any(file.size_bytes > _most_bytes(file.name) for file in uploads.values()):
            return None
        network_only = Record(title="map", country=record.country, files=uploads)
        with self._lock:
            if self._last is None or self._last[0] != network_only:
                self._last = (network_only, _read_map(files, network_only))
            return self._last[1]


def _most_bytes(name: str) -> int:
    if name.lower().endswith((".osm", ".geojson", ".json", ".gpkg")):
        return _MOST_TEXT_BYTES
    return _MOST_PACKED_BYTES


def _read_map(files: StudyFiles, record: Record) -> KnownMap:
    settings = Settings.checked(settings_of(record, files.own))
    job = BuildJob(
        settings=settings,
        source_kind=kind_of_network(settings.network),
        parameters=Parameters(),
        source_in_memory=None,
        refresh=False,
        progress=lambda stage, done: None,
    )
    what_was_read = InputRecord()
    parsed_map = read_networks(job, what_was_read)
    return KnownMap(
        links={mode: network.links for mode, network in parsed_map.networks.items()},
        projection=parsed_map.projected_map.projection,
        area=mapped_area(parsed_map),
        read=[*what_was_read.sentences["network"], *what_was_read.sentences["map"]],
        country=parsed_map.projected_map.locale.country,
    )
