"""Footprints take longer to make ready than a site takes to assess, so those of an open study are kept."""

from collections.abc import Set
from dataclasses import replace
from weakref import WeakKeyDictionary

from routerisk.analysis.site.footprints import Footprints
from routerisk.frequency.weather import Weather, period_share
from routerisk.methods.footprint import Method
from routerisk.methods.registry import load_method
from routerisk.parameters import Parameters
from routerisk.schemas.requests import Mode
from routerisk.schemas.site import Site
from routerisk.storage.data import StudyData


class FootprintCache:
    """This makes each mode's footprints once, for one method, one set of numbers and one weather."""

    def __init__(self, method_name: str, parameters: Parameters) -> None:
        self._method_name = method_name
        self._parameters = parameters
        self._methods: dict[tuple[Mode, frozenset[str]], Method] = {}
        self._footprints: dict[tuple[Mode, frozenset[str]], Footprints] = {}

    def method(self, mode: Mode, cargoes: Set[str]) -> Method:
        """Return a mode's scenarios for just these cargoes."""
        key = (mode, frozenset(cargoes))
        if key not in self._methods:
            self._methods[key] = load_method(self._method_name, self._parameters, mode, sorted(cargoes)).only(cargoes)
        return self._methods[key]

    def footprints(self, method: Method, mode: Mode, weather: Weather, keep: bool) -> Footprints:
        """Return a method's footprints, ready for the sums. `keep` only those of a method that this cache gave."""
        weather = replace(weather, period_share=period_share(self._parameters, mode))
        if not keep:
            return Footprints(method, weather)
        key = (mode, frozenset(method.reach_m))
        if key not in self._footprints:
            self._footprints[key] = Footprints(method, weather)
        return self._footprints[key]


_BY_STUDY: WeakKeyDictionary[StudyData, dict[str, FootprintCache]] = WeakKeyDictionary()


def footprint_cache(site: Site, method_name: str, parameters: Parameters, study: StudyData | None) -> FootprintCache:
    """Return the study's cache if the site brings no numbers, weather or sources of its own, and else a new one."""
    cache = FootprintCache(method_name, parameters)
    if study is None or parameters is not study.parameters or site.weather is not None or site.source:
        return cache
    return _BY_STUDY.setdefault(study, {}).setdefault(method_name, cache)
