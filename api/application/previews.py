"""A preview says what the builder's own readers make of one file, without building."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely
from pydantic import Field

from routerisk.builder.overrides import check_cells, read_overrides_table
from routerisk.builder.settings import Settings
from routerisk.environment.receptors import read_receptors
from routerisk.errors import InputError
from routerisk.exposure.census import NEAR_M, far_from_map_error, read_census
from routerisk.exposure.given_totals import read_given_areas
from routerisk.frequency.flows import read_flows, read_flows_table, transports_by_row
from routerisk.frequency.hourly_weather import read_weather
from routerisk.frequency.point_counts import counts_at_points, describe_points
from routerisk.frequency.traffic import TransportCounter
from routerisk.network.graph.links import NOUNS, Links
from routerisk.network.importers.road_matching import match_rows
from routerisk.notices import Notice, gravest_first
from routerisk.parameters import Parameters
from routerisk.regulations.goods_table import with_goods_table
from routerisk.schemas.base import Result
from routerisk.schemas.requests import Mode
from routerisk.wording import counted

from .faults import Fault, fault_of
from .file_heads import FileHead, file_head
from .known_map import KnownMap, beside_known_map
from .layout import StudyFiles
from .record import KeptFile, Record
from .roles import Role, known_columns
from .study_file import settings_of


class Preview(Result):
    """A preview says what is read from one file."""

    role: Role
    file: KeptFile
    head: FileHead
    known_columns: list[str] = Field(description="A column can be read as one of these, or in flows as any goods.")
    read: list[str] = Field(default_factory=list, description="This says in sentences what was read.")
    notices: list[Notice] = Field(default_factory=list)
    fault: Fault | None = Field(None, description="This says why the file cannot be used as it is.")
    matched_with_map: bool = Field(
        False, description="If this is false, the build may still find a road or a place that the map lacks."
    )


@dataclass
class _Reading:
    """This is all that a role's reader is given, and what it has to say."""

    path: Path
    settings: Settings
    parameters: Parameters
    known_map: KnownMap | None
    read: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    matched_with_map: bool = False


def preview(files: StudyFiles, record: Record, role: Role, find_map: Callable[[], KnownMap | None]) -> Preview:
    """Return the preview of a role's file. `find_map` returns the study's map, if that can be had without building."""
    file = record.files[role]
    path = files.upload(role, file)
    parameters = Parameters()
    known_map = None
    if role not in ("map", "roads", "goods_table"):
        # A fault in another file belongs to that file's preview.
        with suppress(InputError):
            known_map = find_map()
    with beside_known_map(known_map, record):
        head = file_head(path, role, file)
    answer = Preview(role=role, file=file, head=head, known_columns=known_columns(role, parameters))
    try:
        settings = Settings.checked(settings_of(record, files.own))
        reading = _Reading(path, settings, parameters, known_map)
        if role in ("map", "roads"):
            reading.known_map = find_map()
        elif role != "goods_table":
            with suppress(InputError):
                reading.parameters = with_goods_table(parameters, settings.goods_table)
        if role in _READERS:
            with beside_known_map(known_map, record) as of_files:
                _READERS[role](reading)
            reading.read += of_files.remarks[path]
    except InputError as error:
        answer.fault = fault_of(error, record, files.inputs)
        return answer
    answer.read = list(dict.fromkeys(reading.read))
    answer.notices = [notice.worded_for("application") for notice in gravest_first(reading.notices)]
    answer.matched_with_map = reading.matched_with_map
    return answer


def _read_map(reading: _Reading) -> None:
    if reading.known_map:
        reading.read += reading.known_map.read
        reading.matched_with_map = True
    else:
        reading.read.append("The file is large, so it is read when the study is built.")


def _read_flows(reading: _Reading) -> None:
    counter = TransportCounter(reading.parameters, reading.settings.traffic)
    if reading.known_map:
        links: dict[Mode, Links] = {mode: each for mode, each in reading.known_map.links.items() if mode != "pipeline"}
        read_flows(reading.path, links, counter, skip_unmatched=False)
        reading.matched_with_map = True
    else:
        _read_flows_without_map(reading.path, counter)
    if reading.settings.traffic.model_fields_set and not counter.used_traffic:
        raise InputError("A share of traffic is given, and no row is worked out from traffic. Take that share back.")
    reading.read += counter.read
    reading.notices += counter.notices


def _read_flows_without_map(path: Path, counter: TransportCounter) -> None:
    points = counts_at_points(path, counter.parameters)
    if points:
        counter.read.append(describe_points(points))
        counter.notices += points.notices
        transports = counter.transports_by_row(points.table_of(range(len(points.rows))), points.goods_of_column)
    else:
        transports = transports_by_row(read_flows_table(path), counter)
    cargoes = [cargo for cargo, by_row in zip(counter.cargoes, transports.T, strict=True) if by_row.any()]
    counter.read.append(f"{counted(len(transports), 'row')}, with transports of {', '.join(cargoes) or 'nothing'}.")


def _read_local(reading: _Reading) -> None:
    table = read_overrides_table(reading.path, reading.parameters)
    check_cells(table)
    given = [heading for key, heading in table.columns.items() if key not in ("road", "mode") and any(table.texts(key))]
    reading.read.append(f"{counted(len(table.rows), 'row')}, with {', '.join(given) or 'nothing filled in'}.")
    if reading.known_map is None:
        return
    matches_by_mode, skipped = match_rows(table, reading.known_map.links, skip_unmatched=False)
    reading.notices += skipped
    reading.matched_with_map = True
    for mode, matches in matches_by_mode.items():
        if matches:
            links = reading.known_map.links[mode]
            is_named = np.isin(links.way, np.concatenate([match.ways for match in matches]))
            reading.read.append(f"They name {links.length_m[is_named].sum() / 1000:,.1f} km of {NOUNS[mode]}.")


def _read_weather(reading: _Reading) -> None:
    lonlat = None
    if reading.known_map:
        lonlat = (reading.known_map.projection.lon, reading.known_map.projection.lat)
    weather = read_weather(reading.path, reading.parameters, lonlat)
    reading.read += weather.read
    if weather.prevailing_from_deg is not None:
        reading.read.append(f"The wind blows most often from {weather.prevailing_from_deg:.0f}°.")
    reading.notices += weather.notices
    reading.matched_with_map = True


def _read_population(reading: _Reading) -> None:
    if reading.known_map is None or reading.settings.population is None:
        return
    census = read_census(reading.settings.population, reading.known_map.projection, reading.known_map.area)
    if not shapely.dwithin(census.area, reading.known_map.area, NEAR_M):
        raise far_from_map_error(reading.path)
    reading.read.append(f"{census.description.rstrip(',')}.")
    if np.isfinite(census.residents).any():
        reading.read.append(f"They hold {np.nansum(census.residents):,.0f} residents.")
    reading.notices += census.notices
    reading.matched_with_map = True


def _read_residents(reading: _Reading) -> None:
    if reading.known_map:
        areas, notices = read_given_areas(reading.path, reading.known_map.projection)
        reading.notices += notices
        residents = sum(area.residents for area in areas)
        reading.read.append(f"{counted(len(areas), 'area')}, with {residents:,.0f} residents.")


def _read_goods_table(reading: _Reading) -> None:
    table = with_goods_table(reading.parameters, reading.path).goods.table
    if table is not None:
        reading.read.append(f"{len(table.rows):,} rows, for {len(table.rows_by_number):,} UN numbers.")
    reading.matched_with_map = True


def _read_nature(reading: _Reading) -> None:
    if reading.known_map:
        receptors, notices = read_receptors(reading.path, reading.known_map.projection, reading.parameters.nature)
        shapes = receptors.shapes
        reading.notices += notices
        reading.read.append(f"{counted(len(shapes), 'area')}, of {shapes.area.sum() / 1e6:,.2f} km².")


_READERS: dict[Role, Callable[[_Reading], None]] = {
    "map": _read_map,
    "roads": _read_map,
    "flows": _read_flows,
    "local": _read_local,
    "weather": _read_weather,
    "population": _read_population,
    "residents": _read_residents,
    "goods_table": _read_goods_table,
    "receptors": _read_nature,
}
