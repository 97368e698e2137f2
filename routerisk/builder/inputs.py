"""Every input of a study is read here, without scoring anything. All modes share the result."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from routerisk.builder.events import describe_event_places, with_event_places
from routerisk.builder.flows import Flows, flows_by_mode
from routerisk.builder.given_traffic import with_traffic_of_flows
from routerisk.builder.job import BuildJob, start_stage
from routerisk.builder.known_totals import TotalsSettings
from routerisk.builder.map_reading import beside_projected_map
from routerisk.builder.network_source import InputRecord, read_networks
from routerisk.builder.overrides import read_overrides
from routerisk.builder.parsed_map import ParsedMap, mapped_area
from routerisk.builder.population import PopulationSource, place_population
from routerisk.builder.settings import Settings
from routerisk.builder.tunnels import with_confinement
from routerisk.compute.executor import TileExecutor
from routerisk.environment.receptors import Receptors, map_receptors, missing_nature_notices, read_receptors
from routerisk.errors import InputError, error_text
from routerisk.exposure.census import NEAR_M, far_from_map_error
from routerisk.exposure.index import ExposureIndex
from routerisk.exposure.people import People
from routerisk.exposure.presence import WeeklyPresence
from routerisk.frequency.hourly_weather import read_weather
from routerisk.frequency.weather import Weather, even_weather
from routerisk.io.rasters import open_raster
from routerisk.io.reading import current_reading, with_encoding
from routerisk.notices import Notice
from routerisk.notices.nature import NO_NATURE_MAPPED
from routerisk.parameters import Parameters
from routerisk.schemas.requests import Mode
from routerisk.schemas.study import InputFile

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class BuildInputs:
    """All the inputs of a build from a map, read and checked.

    Attributes:
        settings: The validated request.
        parameters: The model's numbers.
        parsed_map: The map and the networks on it.
        weather: The wind rose.
        flows: The flows of each mode.
        population_source: The people, and where they are known.
        receptors: The nature, or None if nature is turned off or none is known.
        files: Each input by its role, with what was read from it.
    """

    settings: Settings
    parameters: Parameters
    parsed_map: ParsedMap
    weather: Weather
    flows: dict[Mode, Flows]
    population_source: PopulationSource
    receptors: Receptors | None
    files: dict[str, InputFile]

    @property
    def people(self) -> People:
        """The people, whether from the map or from a population file."""
        return self.population_source.people

    @cached_property
    def exposure(self) -> ExposureIndex:
        """The people and places, in the form that a study keeps."""
        place_shapes = list(self.parsed_map.features.place_shapes)
        return ExposureIndex.of(
            self.people, self.population_source.known_area, place_shapes, self.population_source.event_places
        )

    @cached_property
    def nature_notices(self) -> list[Notice]:
        """The notices that the receptors may be incomplete."""
        if not self.receptors:
            return []
        osm = self.parsed_map.projected_map.osm
        return missing_nature_notices(self.receptors, osm, mapped_area(self.parsed_map), self.parameters.nature)

    @property
    def notices(self) -> list[Notice]:
        """The notices about all the inputs, each once."""
        notices = list(self.parsed_map.unknown_rules)
        for flows in self.flows.values():
            notices += flows.notices
        notices += self.population_source.notices
        notices += self.population_source.build_notices
        notices += self.nature_notices
        if self.settings.nature and not self.receptors:
            notices.append(NO_NATURE_MAPPED())
        notices += self.weather.notices
        notices += self.parsed_map.projected_map.notices
        return list(dict.fromkeys(notices))


class _FaultCollector:
    """A collector lets a fault pass at once, or with `every_fault` holds it back until all inputs have been read."""

    def __init__(self, every_fault: bool) -> None:
        self._every_fault = every_fault
        self._messages: list[str] = []

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Hold back a fault in the block, if every fault is wanted."""
        try:
            yield
        except InputError as error:
            if not self._every_fault:
                raise
            self._messages.append(error_text(error, "command_line"))

    def raise_any(self) -> None:
        """Raise one error that lists all the faults, if there are any."""
        if self._messages:
            raise InputError("\n".join(self._messages))


def read_inputs(job: BuildJob, executor: TileExecutor, every_fault: bool = False) -> BuildInputs:
    """Read all the inputs of a job.

    With `every_fault`, one file's fault does not stop the others from being read, and the error lists them all.
    """
    record = InputRecord()
    with with_encoding(job.settings.encoding):
        parsed_map = read_networks(job, record)
        links = [network.links for network in parsed_map.networks.values()]
        with beside_projected_map(parsed_map.projected_map, links):
            return _read_beside_map(job, executor, parsed_map, record, _FaultCollector(every_fault))


def _read_beside_map(
    job: BuildJob, executor: TileExecutor, parsed_map: ParsedMap, record: InputRecord, faults: _FaultCollector
) -> BuildInputs:
    settings = job.settings
    with faults.collecting():
        weather = _read_weather(job, parsed_map, record)
    with faults.collecting():
        parsed_map = _with_local_overrides(job, parsed_map, record)
    parsed_map = _with_tunnels_measured(parsed_map, job.parameters)
    with faults.collecting():
        flows, sentences_by_role = flows_by_mode(settings, parsed_map, job.parameters)
        for role, sentences in sentences_by_role.items():
            record.sentences[role] += sentences
        parsed_map = _with_counted_traffic(job, parsed_map, record)
    start_stage(job.progress, "Placing people and nature")
    with faults.collecting():
        totals = TotalsSettings(settings.residents, settings.map_totals, settings.skip_unmatched)
        population_source = place_population(settings.population, parsed_map, job.parameters, executor, totals)
        population_source = with_event_places(population_source, settings.events, parsed_map, job.parameters)
        record.sentences[_role_that_gives_people(settings)] += population_source.read
        record.sentences["residents"] += population_source.read_totals
        role = "events" if settings.events else _role_that_gives_people(settings)
        record.sentences[role] += describe_event_places(population_source.event_places)
    with faults.collecting():
        WeeklyPresence.of(job.parameters)  # A profile that cannot be used is refused now, and not with the first route.
    with faults.collecting():
        receptors = _read_nature(job, parsed_map, record)
    faults.raise_any()

    _record_pipelines_and_criteria(job, parsed_map, record)
    for role, file in settings.data_files().items():
        record.sentences[role] += current_reading().remarks[file]
    record.files |= settings.input_files()
    return BuildInputs(
        settings=settings,
        parameters=job.parameters,
        parsed_map=parsed_map,
        weather=weather,
        flows=flows,
        population_source=population_source,
        receptors=receptors,
        files=record.described_files(),
    )


def _read_weather(job: BuildJob, parsed_map: ParsedMap, record: InputRecord) -> Weather:
    if not job.settings.weather:
        return even_weather(job.parameters)
    _LOG.info("Reading the weather from %s.", job.settings.weather)
    projection = parsed_map.projected_map.projection
    weather = read_weather(job.settings.weather, job.parameters, (projection.lon, projection.lat))
    record.sentences["weather"] += weather.read
    return weather


def _with_local_overrides(job: BuildJob, parsed_map: ParsedMap, record: InputRecord) -> ParsedMap:
    settings = job.settings
    for role, file in (("local", settings.local), ("local_edits", settings.local_edits)):
        if not file:
            continue
        _LOG.info("Reading the local overrides from %s.", file)
        overridden = read_overrides(file, parsed_map.networks, job.parameters, settings.skip_unmatched)
        record.sentences[role] += overridden.read
        parsed_map.projected_map.notices.extend(overridden.notices)
        skipped_rules = [*parsed_map.skipped_rules, *overridden.skipped_rules.items()]
        parsed_map = replace(parsed_map, networks=overridden.networks, skipped_rules=skipped_rules)
    return parsed_map


def _with_counted_traffic(job: BuildJob, parsed_map: ParsedMap, record: InputRecord) -> ParsedMap:
    if not job.settings.flows:
        return parsed_map
    networks, sentences = with_traffic_of_flows(job.settings.flows, parsed_map.networks, job.parameters)
    record.sentences["flows"] += sentences
    return replace(parsed_map, networks=networks)


def _with_tunnels_measured(parsed_map: ParsedMap, parameters: Parameters) -> ParsedMap:
    networks = {
        mode: replace(network, links=with_confinement(network.links, parameters))
        for mode, network in parsed_map.networks.items()
    }
    return replace(parsed_map, networks=networks)


def _role_that_gives_people(settings: Settings) -> str:
    if settings.population:
        return "population"
    if settings.map:
        return "map"
    return "network"


def _read_nature(job: BuildJob, parsed_map: ParsedMap, record: InputRecord) -> Receptors | None:
    """Return the receptors of the map and of the user's layer, and check that the elevation raster opens."""
    settings = job.settings
    if not settings.nature:
        return None
    nature = job.parameters.nature
    area = mapped_area(parsed_map)
    projected_map = parsed_map.projected_map
    receptors = map_receptors(projected_map.osm, projected_map.shapes, projected_map.projection, area, nature)
    if settings.receptors:
        added, notices = read_receptors(settings.receptors, projected_map.projection, nature)
        projected_map.notices.extend(notices)
        if not np.any(shapely.dwithin(added.shapes[:], area, NEAR_M)):
            raise far_from_map_error(settings.receptors)
        area_km2 = added.shapes.area.sum() / 1e6
        record.sentences["receptors"].append(f"{len(added.shapes):,} polygons, {area_km2:,.2f} km².")
        receptors = receptors.joined(added)
    if settings.elevation:
        with open_raster(settings.elevation) as raster:
            rows, columns = raster.dataset.shape
            record.sentences["elevation"].append(f"{rows:,} by {columns:,} heights in {raster.system.name}.")
    if not len(receptors.shapes):
        return None
    return receptors


def _record_pipelines_and_criteria(job: BuildJob, parsed_map: ParsedMap, record: InputRecord) -> None:
    if "pipeline" in parsed_map.networks:
        length_km = parsed_map.networks["pipeline"].links.length_m.sum() / 1000
        record.sentences["pipelines"].append(f"{length_km:,.1f} km of pipeline have a dangerous product.")
    record.sentences["rates"].append(f"Roads take its rates, as the table “{job.parameters.rates.choice.table}”.")
    goods_table = job.parameters.goods.table
    if goods_table is not None:
        counts = f"{len(goods_table.rows):,} rows, for {len(goods_table.rows_by_number):,} UN numbers."
        record.sentences["goods_table"].append(counts)
    if not job.settings.criteria:
        return
    for name, changed_tables in Parameters.from_path(job.settings.criteria).changes.items():
        if job.settings.criteria.is_file() and name != job.settings.criteria.stem:
            continue  # A user's own cargo brings entries to other files too.
        sentence = f"It changes {', '.join(changed_tables) or 'nothing'}."
        # A criteria file has the first role if it was given in a folder, and the second if it was given alone.
        record.sentences[f"criteria/{name}"] = [sentence]
        record.sentences["criteria"] = [sentence]
