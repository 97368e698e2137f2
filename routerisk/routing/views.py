"""A study is seen here with whichever cargoes a request names, whether its build scored them or not.

Each request gets the built cargoes and those that it names itself, and no others. So no answer depends on what was
asked before it.
"""

import json
import logging
import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from routerisk.compute.memmap import memory_mapping
from routerisk.errors import InputError
from routerisk.notices import gravest_first
from routerisk.regulations.cargo import model_of
from routerisk.routing.loads import load_of
from routerisk.routing.names.finder import PlaceFinder
from routerisk.routing.planner import RoutePlanner
from routerisk.routing.search.router import LruCache
from routerisk.schemas.requests import LoadItem, Mode, Place, RouteRequest
from routerisk.schemas.routes import Routes
from routerisk.storage.data import NetworkData, StudyData
from routerisk.storage.table_cache import entry_for, read_entry, writable_folder, write_entry

if TYPE_CHECKING:
    from routerisk.builder.cargo_results import CargoResults

_LOG = logging.getLogger(__name__)
# These are rough sizes, from which the caches work out how many values to keep.
_BYTES_PER_CARGO_AND_SEGMENT = 300
_MOST_SEGMENTS_IN_MEMORY = 200_000


class StudyView(NamedTuple):
    """A view is a study with some further cargoes, and the function that gives its planner for a mode."""

    data: StudyData
    planner: Callable[[Mode], RoutePlanner]


class _WiderNetwork(NamedTuple):
    """This is a network with further cargoes, and the function that gives its planner."""

    network: NetworkData
    planner: Callable[[], RoutePlanner]


class StudyViews:
    """This scores each cargo when it is first named, and keeps it. It is safe to share between threads.

    A name that stands for no cargo is passed over, so that the code which answers can refuse it in its own words.

    Attributes:
        built: The study as it was built.
        places: The finder of named places, which knows the user's `own_places` too.
    """

    def __init__(self, study: StudyData, own_places: Mapping[str, Place] | None = None) -> None:
        self.built = StudyView(study, cache(partial(_prepare_planner, study)))
        self.places = PlaceFinder(study, self.built.planner, own_places or {})
        cargo_bytes = _BYTES_PER_CARGO_AND_SEGMENT * study.summary.segments
        built_count = max(len(network.risk.cargoes) for network in study.networks.values())
        self._results = LruCache["CargoResults"](cargo_bytes)
        self._networks = LruCache[_WiderNetwork](cargo_bytes * (built_count + 1))
        self._scoring = threading.Lock()

    def planner_for(self, load: Iterable[LoadItem], mode: Mode) -> RoutePlanner:
        """Return a mode's planner, with a load's cargoes."""
        return self.with_cargoes({mode: self.cargoes_of_load(load)}).planner(mode)

    def route(self, request: RouteRequest) -> Routes:
        """Return the answer for a trip, whose places may be named."""
        request, notices = self.places.in_route(request)
        answer = self.planner_for(request.load, request.mode).answer(request)
        if not notices:
            return answer
        for route in (*answer.routes, answer.fastest):
            route.notices = gravest_first(dict.fromkeys([*route.notices, *notices]))
        return answer.with_notices([*notices, *answer.notices])

    def of_name(self, name: str | None, mode: Mode) -> StudyView:
        """Return the study with the cargo that a user named, if any, on one mode."""
        if not name:
            return self.built
        return self.with_cargoes({mode: self.cargoes_named([name])})

    def cargoes_of_load(self, load: Iterable[LoadItem]) -> set[str]:
        """Return the cargoes whose risks stand for a load."""
        try:
            return set(load_of(list(load), self.built.data.parameters).models)
        except InputError:
            return set()

    def cargoes_named(self, names: Iterable[str]) -> set[str]:
        """Return the cargoes whose risks stand for some names of goods."""
        cargoes = set()
        for name in names:
            with suppress(InputError):
                cargoes.add(model_of(name, self.built.data.parameters))
        return cargoes

    def with_cargoes(self, by_mode: Mapping[Mode, Collection[str]]) -> StudyView:
        """Return the study with these cargoes on each mode. A pipeline carries only its own.

        Raises:
            InputError: A mode's method has no scenario for one of the cargoes.
        """
        study = self.built.data
        wider = {}
        for mode, cargoes in by_mode.items():
            if mode == "pipeline" or mode not in study.networks:
                continue
            unscored = set(cargoes).difference(study.networks[mode].risk.cargoes)
            if unscored:
                added = tuple(sorted(unscored))
                wider[mode] = self._networks((mode, added), partial(self._widen, mode, added))
        if not wider:
            return self.built

        def planner(mode: Mode) -> RoutePlanner:
            if mode in wider:
                return wider[mode].planner()
            return self.built.planner(mode)

        networks = study.networks | {mode: one.network for mode, one in wider.items()}
        return StudyView(replace(study, networks=networks), planner)

    def _widen(self, mode: Mode, cargoes: tuple[str, ...]) -> _WiderNetwork:
        from routerisk.builder.cargo_results import with_cargoes

        built = self.built.data.networks[mode]
        with self._scoring, _large_arrays_in_files(built):  # Scoring takes all cores, and none is to be done twice.
            results = [self._results((mode, cargo), partial(self._read_or_score, built, cargo)) for cargo in cargoes]
            network = with_cargoes(built, results)
        built_planner = self.built.planner
        return _WiderNetwork(network, cache(lambda: built_planner(mode).with_cargoes_of(network)))

    def _read_or_score(self, network: NetworkData, cargo: str) -> "CargoResults":
        from routerisk.builder.cargo_results import CargoResults

        study = self.built.data
        # An older study takes from the installed criteria whatever it lacks, so its checksum alone is not enough.
        entry = entry_for(study.checksum, json.dumps(study.parameters.as_tables()), network.mode, cargo)
        tables = read_entry(entry)
        if tables:
            return CargoResults(**tables)

        from routerisk.builder.on_demand import score_cargo

        say_why = partial(
            _LOG.warning,
            "Scoring %s by %s on %s segments, as the study's build did not. Only the first answer waits for this.",
            cargo,
            network.mode,
            f"{len(network.segments):,}",
        )
        results = score_cargo(study, network, cargo, say_why)
        write_entry(entry, {name: table for name, table in vars(results).items() if table is not None})
        return results


def _prepare_planner(study: StudyData, mode: Mode) -> RoutePlanner:
    _LOG.info("Preparing the route search by %s.", mode)
    return RoutePlanner(study.network(mode))


def _large_arrays_in_files(network: NetworkData) -> AbstractContextManager[None]:
    """Return a context in which a country's arrays are mapped from nameless files, if there is a folder for them."""
    if len(network.segments) > _MOST_SEGMENTS_IN_MEMORY:
        folder = writable_folder()
        if folder:
            return memory_mapping(folder)
    return nullcontext()
