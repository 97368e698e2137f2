"""Saves a study to its folder, and opens it. Opening checks every file, writes nothing, and runs no code from it."""

import errno
import hashlib
import json
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.memmap import byte_chunks
from routerisk.cures import Cure
from routerisk.errors import MORE_FILES, InputError, with_cure
from routerisk.exposure.town_finder import TownFinder
from routerisk.methods.registry import METHODS
from routerisk.network.graph.road_types import with_road_types
from routerisk.network.graph.widths import as_lines_if_unstored
from routerisk.parameters import Parameters
from routerisk.schemas.study import StudySummary
from routerisk.storage import schema
from routerisk.storage.axes import ENGINE_LABELS, labels_of
from routerisk.storage.data import MapResults, NetworkData, StudyData
from routerisk.storage.fields import Table
from routerisk.storage.manifest import (
    MANIFEST_FILE,
    Manifest,
    files_in,
    read_manifest,
    require_unchanged,
    write_manifest,
)
from routerisk.storage.map_index_files import read_map_index, write_map_index
from routerisk.storage.migrations.format_1 import read_format_1
from routerisk.storage.small_flows import without_small_flows
from routerisk.storage.staging import StagingDirectory
from routerisk.storage.stored import StoredStudy
from routerisk.storage.stored_notices import decode_notices, encode_notices
from routerisk.storage.tables import TABLE_FILE, describe_table, read_table, write_table
from routerisk.version import VERSION

_LOG = logging.getLogger(__name__)
_CURES_FOR_SYSTEM_ERRORS: dict[int | None, str] = {
    errno.EMFILE: MORE_FILES,
    errno.ENOMEM: "Free some memory, or raise the process's limit.",
    errno.EACCES: "Allow this user to read all of it.",
}
_FILE_BROWSERS_FILES = (".DS_Store", "Thumbs.db", "desktop.ini")


def check_target(target: Path) -> None:
    """Refuse a target whose replacement would lose anything but an earlier study."""
    if not target.exists():
        return
    if not target.is_dir():
        raise InputError(f"{target} is a file. Give -o the name of a new folder.")
    present = {
        path.relative_to(target).as_posix() for path in files_in(target) if path.name not in _FILE_BROWSERS_FILES
    }
    try:
        study_files = {MANIFEST_FILE, *read_manifest(target)["files"]}
    except InputError:
        study_files = set()
    if foreign := sorted(present - study_files):
        cure = Cure(plain="Move it away, or give -o a new folder.", application="Move it out of that folder first.")
        raise with_cure(InputError(f"{target} holds {foreign[0]}, which is no part of a study."), cure)


def save_study(study: StudyData, staging: StagingDirectory) -> None:
    """Write a study beside its target, and then put it in the target's place."""
    staging.draft.mkdir()
    _write(study, staging.draft)
    check_target(staging.target)
    staging.put_in_place()
    _LOG.info("Saved the study %s.", staging.target)


def _write(study: StudyData, folder: Path) -> None:
    for mode, network in study.networks.items():
        tables = [(table, vars(network)[table.name]) for table in schema.NETWORK_TABLES]
        if network.on_map:
            tables += [(table, vars(network.on_map)[table.name]) for table in schema.MAP_TABLES]
            tables.append((schema.GRID_TABLE, study.grids[mode]))
        labels = labels_of(network)
        for table, content in tables:
            write_table(table, content, labels, folder / mode / table.name)
    if study.has_geometry:
        write_table(schema.EXPOSURE_TABLE, study.exposure, ENGINE_LABELS, folder / schema.EXPOSURE_TABLE.name)
        write_table(schema.DEPOTS_TABLE, study.depots, ENGINE_LABELS, folder / schema.DEPOTS_TABLE.name)
    if study.towns:
        write_table(schema.TOWNS_TABLE, study.towns, ENGINE_LABELS, folder / schema.TOWNS_TABLE.name)
    if study.gazetteer:
        write_table(schema.GAZETTEER_TABLE, study.gazetteer, ENGINE_LABELS, folder / schema.GAZETTEER_TABLE.name)
    if study.overview:
        write_table(schema.OVERVIEW_TABLE, study.overview, ENGINE_LABELS, folder / schema.OVERVIEW_TABLE.name)
    write_map_index(study.map_index, folder)
    for name, layer in study.layers.items():
        with (folder / f"{name}.parquet").open("wb") as file:
            file.writelines(byte_chunks(layer))
    write_manifest(
        folder,
        {
            "format_version": schema.FORMAT_VERSION,
            "product_version": VERSION,
            "summary": study.summary.model_dump(mode="json", exclude={"notices", "warnings"}),
            "notices": encode_notices(study.summary.notices),
            "crs": study.map.projection.definition if study.has_geometry else None,
            "criteria": study.parameters.as_tables(),
        },
    )


def load_study(folder: Path) -> StudyData:
    """Open a study of any format.

    Every file is read or mapped at once, so a later rebuild in the same folder does not disturb the result. If a
    rebuild takes the folder's place meanwhile, the parts may be of both studies, and it is opened again.

    Raises:
        InputError: The folder is no study, is damaged, or is of a later format.
    """
    resolved = folder.resolve()
    retired = StagingDirectory(resolved).retired if resolved.name else folder
    while True:
        place = folder
        if not folder.exists() and retired.exists():
            place = retired
        identity = _identity(place)
        try:
            study = _open(place)
        except InputError:
            was_between_renames = identity is None and (folder.exists() or retired.exists())
            if _identity(place) == identity and not was_between_renames:
                raise
        else:
            if _identity(place) == identity:
                return study


def _identity(folder: Path) -> int | None:
    """Return a number that changes when another folder takes this one's name, or None if there is no such folder."""
    try:
        return folder.stat().st_ino
    except OSError:
        return None


def _read_current_format(folder: Path, manifest: Manifest) -> StoredStudy:
    names = [PurePosixPath(name) for name in manifest["files"]]
    tables = {str(name.parent): describe_table(folder / name.parent) for name in names if name.name == TABLE_FILE}
    return StoredStudy(manifest["summary"], manifest["notices"], manifest["criteria"], tables)


_READERS: dict[int, Callable[[Path, Manifest], StoredStudy]] = {
    1: read_format_1,
    schema.FORMAT_VERSION: _read_current_format,
}


def whole_manifest(folder: Path) -> Manifest:
    """Return the manifest of a study that can be opened, without opening it.

    Raises:
        InputError: The folder is no study, is damaged, or is of a later format.
    """
    manifest = read_manifest(folder)
    version = manifest.get("format_version")
    if not isinstance(version, int) or version not in _READERS:
        raise InputError(
            f"{folder} has format {version}, from routerisk {manifest.get('product_version')}. "
            f"This routerisk reads formats up to {schema.FORMAT_VERSION}: upgrade it, or build the study again."
        )
    with _naming_damage(folder):
        require_unchanged(folder, manifest)
    return manifest


def _open(folder: Path) -> StudyData:
    manifest = whole_manifest(folder)
    version = manifest["format_version"]
    _LOG.info("Opening the study %s, of format %d.", folder, version)
    with _naming_damage(folder):
        stored = _READERS[version](folder, manifest)
        study = _assemble(stored, _map_layers(folder, manifest), has_geometry=manifest["crs"] is not None)
        return replace(study, checksum=hashlib.sha256(json.dumps(manifest).encode()).hexdigest())


@contextmanager
def _naming_damage(folder: Path) -> Iterator[None]:
    """Turn what goes wrong in reading a study's files into an `InputError`."""
    try:
        yield
    except (OSError, ValueError, KeyError, TypeError) as error:
        if isinstance(error, OSError) and error.errno in _CURES_FOR_SYSTEM_ERRORS:
            cure = _CURES_FOR_SYSTEM_ERRORS[error.errno]
            raise InputError(f"{folder} cannot be opened: {error.strerror}. {cure}") from None
        raise InputError(f"{folder} is damaged: {error}. Build it again.") from None


def _map_layers(folder: Path, manifest: Manifest) -> dict[str, Array]:
    """Return the bytes of each GeoParquet layer, mapped into memory."""
    names = [name for name in manifest["files"] if name.endswith(".parquet")]
    return {name.removesuffix(".parquet"): np.memmap(folder / name, mode="r") for name in names}


def _assemble(stored: StoredStudy, layers: dict[str, Array], has_geometry: bool) -> StudyData:
    """Make the engine's objects from a study's content."""

    def read(table: Table, mode: str = "") -> Any:
        return read_table(table, stored.tables.get(str(PurePosixPath(mode, table.name))))

    summary = StudySummary.model_validate({**stored.summary, "notices": decode_notices(stored.notices)})
    parameters = Parameters.from_stored(stored.criteria)
    if has_geometry and summary.rates is None:
        summary.rates = METHODS[summary.method].own_table
    has_people = not has_geometry or summary.people.day + summary.people.night > 0
    towns = None
    if schema.TOWNS_TABLE.name in stored.tables:
        towns = read(schema.TOWNS_TABLE)
    gazetteer = None
    if schema.GAZETTEER_TABLE.name in stored.tables:
        gazetteer = read(schema.GAZETTEER_TABLE)
    town_finder = TownFinder(towns, gazetteer)
    networks = {}
    grids = {}
    first_id = 0
    for mode, results in summary.modes.items():
        on_map = None
        if has_geometry:
            on_map = MapResults(**{table.name: read(table, mode) for table in schema.MAP_TABLES})
            grids[mode] = read(schema.GRID_TABLE, mode)
        tables = {table.name: read(table, mode) for table in schema.NETWORK_TABLES}
        tables["segments"] = as_lines_if_unstored(with_road_types(tables["links"], tables["segments"]))
        networks[mode] = NetworkData(
            parameters, summary.method, first_id, has_people, on_map=on_map, town_finder=town_finder, **tables
        )
        if "no_flow" not in stored.criteria.get("trans", {}):
            networks[mode] = without_small_flows(networks[mode])
        first_id += results.segments
    if not has_geometry:
        return StudyData(summary, parameters, networks, grids, layers)
    exposure = read(schema.EXPOSURE_TABLE)
    depots = read(schema.DEPOTS_TABLE)
    overview = None
    if schema.OVERVIEW_TABLE.name in stored.tables:
        overview = read(schema.OVERVIEW_TABLE)
    return StudyData(
        summary,
        parameters,
        networks,
        grids,
        layers,
        exposure,
        depots,
        towns,
        gazetteer,
        overview=overview,
        map_index=read_map_index(stored),
    )
