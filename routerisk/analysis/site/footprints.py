"""The methods with footprints are applied to a site here: the same sums as on a network, with closer points."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from routerisk.analysis.site.model import PERIODS, Exposure, ScenarioAccidents, ScenarioKey, scenarios_by_population
from routerisk.analysis.site.population import SitePopulation
from routerisk.analysis.site.sources import AccidentPoints, Source
from routerisk.compute.arrays import Array, offsets
from routerisk.exposure.raster import Outlines
from routerisk.frequency.weather import Weather
from routerisk.methods.footprint import Method
from routerisk.risk.individual import LethalityTable
from routerisk.risk.kernel import count_fatalities, z_order
from routerisk.risk.lethality import mean_lethality
from routerisk.risk.polar import plan_footprints
from routerisk.risk.transport import footprint_chances

_ROUNDING_M = 1e-6
_HARMLESS = 1e-6  # An accident with fewer fatalities than this reaches nobody.
_SLIGHT = 0.2  # Accidents with fewer fatalities are merged. They stay under one death with five times the people.


class _Spacing(NamedTuple):
    """These are the distances between accident points: near the site for each kind of risk, and further off."""

    societal_m: float
    individual_m: float
    far_m: float


_SPACING = _Spacing(societal_m=10, individual_m=2, far_m=30)
_SPACING_OF_REMAINDER = _Spacing(societal_m=30, individual_m=10, far_m=200)


class Footprints:
    """These are one mode's footprints in some weather, ready for the sums. They hold nothing of any site.

    Attributes:
        scenarios: The scenarios.
        keys: The key of each scenario.
        scenario_of: The index of each footprint's scenario.
        chance: The chance per release, as [footprint, wind direction, period].
        reach_m: The furthest that any footprint extends.
        plan: The footprints as the fatality kernel takes them.
        lethality: The chance of death round a release, by scenario.
    """

    def __init__(self, method: Method, weather: Weather) -> None:
        self.scenarios = method.scenarios
        self.keys = [ScenarioKey.of(scenario) for scenario in method.scenarios]
        footprints, self.scenario_of, self.chance = footprint_chances(method, weather)
        self.reach_m = max(footprint.extent_m for footprint in footprints)
        self.plan = plan_footprints(footprints)
        self.lethality = LethalityTable(mean_lethality(method, weather, by_scenario=True))

    def carried_by(self, source: Source) -> list[int]:
        """Return the indices of the scenarios whose cargo a source carries."""
        return [index for index, scenario in enumerate(self.scenarios) if scenario.cargo in source.transports]

    def fatalities(self, xy: Array, people: Outlines) -> Array:
        """Return the fatalities of accidents at some points, as [point, footprint, wind direction, period]."""
        order = z_order(xy)
        return count_fatalities(xy[order], people, self.plan)[np.argsort(order)]

    def site_fatalities(self, xy: Array, population: SitePopulation, exposed: Exposure) -> Array:
        """Return the fatalities among a site's people likewise, as each scenario finds those people."""
        by_population = scenarios_by_population(
            {index: exposed(key, population) for index, key in enumerate(self.keys)}
        )
        (first, _), *others = by_population.items()
        fatalities = self.fatalities(xy, first.outlines)
        for people, indices in others:
            is_theirs = np.isin(self.scenario_of, indices)
            fatalities[:, is_theirs] = self.fatalities(xy, people.outlines)[:, is_theirs]
        return fatalities


class _Releases(NamedTuple):
    """These are a source's accident points, and the releases a year at them as [point, scenario]."""

    points: AccidentPoints
    per_year: Array


class FootprintModel:
    """This applies the footprints of one mode: fatalities by the kernel, and individual risk over accident points."""

    def __init__(self, footprints: Footprints, population: SitePopulation, across_m: float) -> None:
        self.footprints = footprints
        self._across_m = across_m
        self._as_drawn = population
        self._plot = population.plot
        self._releases = cache(self._releases_near_site)

    def accidents(self, source: Source, population: SitePopulation, exposed: Exposure) -> list[ScenarioAccidents]:
        """Return an accident for each point, footprint and wind direction that reaches anyone."""
        releases = self._releases(source, _spacing_of(source).societal_m)
        fatalities = self.footprints.site_fatalities(releases.points.xy, population, exposed)
        harmful = _HarmfulAccidents(self.footprints, source, releases, fatalities)
        return [
            harmful.of(index, period, with_factors=population is self._as_drawn)
            for index in self.footprints.carried_by(source)
            for period in range(len(PERIODS))
        ]

    def individual_risk(self, source: Source, xy: Array) -> dict[ScenarioKey, Array]:
        """Return the individual risk at each place by scenario, summed over the source's accident points."""
        footprints = self.footprints
        releases = self._releases(source, _spacing_of(source).individual_m)
        risks = footprints.lethality.risk_at(xy, releases.points.xy, releases.per_year)
        return {footprints.keys[index]: risks[:, index] for index in footprints.carried_by(source)}

    def _releases_near_site(self, source: Source, near_spacing_m: float) -> _Releases:
        """Return a source's releases within reach of the site. Those near it lie across the source's width."""
        footprints = self.footprints
        points = source.accident_points(self._plot, footprints.reach_m, near_spacing_m, _spacing_of(source).far_m)
        is_near = points.length_km * 1000 <= near_spacing_m + _ROUNDING_M
        points = source.across_width(points, self._across_m, is_near)
        return _Releases(points, releases_by_scenario(footprints, source, points.line, points.length_km))


class _HarmfulAccidents:
    """These are those of a source's accidents that reach anyone, sorted by scenario and period."""

    def __init__(self, footprints: Footprints, source: Source, releases: _Releases, fatalities: Array) -> None:
        """Pick them from the kernel's fatalities, which are [point, footprint, wind direction, period]."""
        self._footprints = footprints
        self._source = source
        self._releases = releases
        harmful = np.flatnonzero((fatalities > _HARMLESS) & (footprints.chance > 0))
        point, cell = np.divmod(harmful, footprints.chance.size)
        group_of_cell = footprints.scenario_of[:, None, None] * len(PERIODS) + np.arange(len(PERIODS))
        group = np.broadcast_to(group_of_cell, footprints.chance.shape).astype(np.uint16).ravel()[cell]
        order = np.argsort(group, kind="stable")
        self._first = offsets(np.bincount(group, minlength=len(footprints.keys) * len(PERIODS)))
        self._point = point[order]
        self._chance = footprints.chance.ravel()[cell[order]]
        self._fatalities = fatalities.ravel()[harmful[order]].astype(float)

    def of(self, index: int, period: int, with_factors: bool) -> ScenarioAccidents:
        """Return those of the scenario with this index, in one period."""
        group = index * len(PERIODS) + period
        own = slice(self._first[group], self._first[group + 1])
        releases = self._releases.per_year[:, index] * self._source.period_share(period)
        frequency = releases[self._point[own]] * self._chance[own]
        factors = {}
        if with_factors:
            factors = self._factors(index, period, self._point[own], frequency.sum())
        frequency, fatalities = _with_slight_merged(frequency, self._fatalities[own])
        return ScenarioAccidents(
            source=self._source.name,
            scenario=self._footprints.keys[index],
            period=period,
            factors=factors,
            frequency=frequency,
            fatalities=fatalities,
        )

    def _factors(self, index: int, period: int, reaching: Array, frequency: float) -> dict[str, float]:
        """Return the factors of a frequency. They describe only the points from which an accident reaches anyone."""
        scenario = self._footprints.scenarios[index]
        points = self._releases.points
        is_reaching = np.zeros(len(points.xy), bool)
        is_reaching[reaching] = True
        reaching_km = points.length_km * is_reaching
        line_weight = None
        if is_reaching.any():
            line_weight = np.bincount(points.line, reaching_km, len(self._source.lines))
        factors = self._source.release_factors(scenario.cargo, period, line_weight)
        factors["event_tree"] = scenario.probability
        factors["length_km"] = reaching_km.sum()
        releases = self._releases.per_year[is_reaching, index].sum() * self._source.period_share(period)
        if releases * scenario.probability:
            factors["weather_and_wind_share"] = frequency / (releases * scenario.probability)
        return factors


def _spacing_of(source: Source) -> _Spacing:
    if source.is_remainder:
        return _SPACING_OF_REMAINDER
    return _SPACING


def _with_slight_merged(frequency: Array, fatalities: Array) -> tuple[Array, Array]:
    """Return the frequency and the fatalities of some accidents, with the slight ones as one, but for the worst.

    Under one death an FN curve knows only the product of the two, so this changes nothing but the speed.
    """
    is_slight = fatalities < min(_SLIGHT, fatalities.max(initial=0))
    slight_frequency = frequency[is_slight].sum()
    if not slight_frequency:
        return frequency, fatalities
    mean_fatalities = (frequency * fatalities)[is_slight].sum() / slight_frequency
    return np.append(frequency[~is_slight], slight_frequency), np.append(fatalities[~is_slight], mean_fatalities)


def releases_by_scenario(footprints: Footprints, source: Source, line: Array, length_km: Array) -> Array:
    """Return the releases a year of each scenario's cargo on some lengths of a source's lines, as [point, scenario]."""
    per_year = np.zeros((len(line), len(footprints.scenarios)))
    for index in footprints.carried_by(source):
        per_year[:, index] = source.releases_per_km(footprints.scenarios[index].cargo)[line] * length_km
    return per_year


@dataclass(frozen=True)
class FootprintsBySource:
    """This hands each source to its footprints, by its name. Those of one mode mostly share theirs."""

    models: Mapping[str, FootprintModel]

    def accidents(self, source: Source, population: SitePopulation, exposed: Exposure) -> list[ScenarioAccidents]:
        """Return the frequency and the fatalities of a source's accidents, by scenario and period."""
        return self.models[source.name].accidents(source, population, exposed)

    def individual_risk(self, source: Source, xy: Array) -> dict[ScenarioKey, Array]:
        """Return the individual risk from a source at each place, by scenario."""
        return self.models[source.name].individual_risk(source, xy)
