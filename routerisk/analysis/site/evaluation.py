"""A site's risks are computed here for any layout, with the findings that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple, Self

import numpy as np
import shapely

from routerisk.analysis.site.geometry import ray_towards
from routerisk.analysis.site.measures import SiteLayout
from routerisk.analysis.site.model import ScenarioAccidents, ScenarioKey, SiteModel
from routerisk.analysis.site.population import SitePopulation
from routerisk.analysis.site.societal import societal_risk
from routerisk.analysis.site.sources import Source
from routerisk.compute.arrays import Array
from routerisk.compute.machine import parallel_map
from routerisk.compute.stopping import stop_if_abandoned
from routerisk.risk.acceptance import gravest, verdict_on
from routerisk.schemas.assessment import AppliedCriteria, Finding, SiteIndividualRisk

_PROFILE_M = np.concatenate([np.arange(0, 300), np.arange(300, 1000, 5), np.arange(1000, 5001, 50)]).astype(float)
_SHORTEST_PROFILE_M = 200
_DEEPEST_SITE_SHOWN_M = 400
_MARGIN_PAST_THE_LIMIT = 1.3  # The profile is shown to this multiple of the acceptable distance.
_MOST_OUTLINE_PLACES = 1000
_LEAST_OUTLINE_SPACING_M = 2
_SAMPLING_STEP = 6  # The highest risk is sought at one in this many places first, and then round the highest few.
_HIGHEST_SAMPLES = 3

IndividualRisks = dict[tuple[Source, ScenarioKey], Array]
"""This is the individual risk at each of some places, by source and scenario."""


@dataclass(frozen=True, eq=False)
class SiteRisks:
    """These are the risks of a site in one layout.

    Attributes:
        layout: The layout.
        accidents: The accidents of all sources.
        individual: The individual risk at places along the outlines of the people's shapes.
        at_buildings: Whether each of those places belongs to a building.
    """

    layout: SiteLayout
    accidents: list[ScenarioAccidents]
    individual: IndividualRisks
    at_buildings: Array

    @property
    def total_individual(self) -> Array:
        """This is the individual risk at each place, from all sources and scenarios."""
        return sum(self.individual.values(), np.zeros(len(self.at_buildings)))

    def from_source(self, source: Source) -> Self:
        """Return the part of these risks that one source brings."""
        return replace(
            self,
            accidents=[group for group in self.accidents if group.source == source.name],
            individual={
                (origin, scenario): risk for (origin, scenario), risk in self.individual.items() if origin is source
            },
        )

    def with_people_scaled(self, by_day: float = 1, by_night: float = 1) -> Self:
        """Return these risks with the people of each period multiplied by a factor."""
        factors = (by_day, by_night)
        accidents = [replace(group, fatalities=group.fatalities * factors[group.period]) for group in self.accidents]
        return replace(self, accidents=accidents)


class _Places(NamedTuple):
    """These are places on a site, with whether each is at a building, and whether a source crosses the site there."""

    xy: Array
    at_buildings: Array
    is_crossing: Array


class _RiskAtPlaces(NamedTuple):
    """These are some places, and the individual risk at them before any protection."""

    xy: Array
    risks: IndividualRisks

    def under(self, layout: SiteLayout) -> IndividualRisks:
        """Return the risks that a layout's protections leave."""
        if not layout.protections:
            return self.risks
        return {
            (source, scenario): risk * layout.individual_risk_factor(source, scenario, self.xy)
            for (source, scenario), risk in self.risks.items()
        }


class Evaluator:
    """This computes one site's risks in any layout, and keeps the individual risks that several layouts share."""

    def __init__(self, model: SiteModel, sources: Sequence[Source], population: SitePopulation) -> None:
        self.sources = sources
        self._model = model
        self._plot = population.plot
        self._on_outlines = cache(self._risk_on_outlines)
        self._on_profile = cache(self._risk_on_profile)

    def individual_risk_at(self, xy: Array, sources: Sequence[Source]) -> IndividualRisks:
        """Return the individual risk from some sources at some places, before any protection."""
        stop_if_abandoned()
        apply = parallel_map if len(sources) > 1 else map  # One source is not worth starting threads for.
        by_source = apply(partial(self._model.individual_risk, xy=xy), sources)
        risks = {}
        for source, by_scenario in zip(sources, by_source, strict=True):
            for scenario, risk in by_scenario.items():
                risks[source, scenario] = risk
        return risks

    def accidents(self, layout: SiteLayout, sources: Sequence[Source]) -> list[ScenarioAccidents]:
        """Return the accidents on some sources, with the site in a layout."""
        stop_if_abandoned()
        accidents = []
        for source in sources:
            accidents += self._model.accidents(source, layout.population, partial(layout.exposed, source))
        return accidents

    def risks(self, layout: SiteLayout) -> SiteRisks:
        """Return the site's risks in a layout."""
        return self.with_accidents(layout, self.accidents(layout, self.sources))

    def with_accidents(self, layout: SiteLayout, accidents: list[ScenarioAccidents]) -> SiteRisks:
        """Return the site's risks in a layout whose accidents are known."""
        on_outlines, at_buildings = self._on_outlines(layout.population)
        return SiteRisks(
            layout=layout, accidents=accidents, individual=on_outlines.under(layout), at_buildings=at_buildings
        )

    def risks_for_highest(self, layout: SiteLayout, accidents: list[ScenarioAccidents]) -> SiteRisks:
        """Return those risks likewise, but with the individual risk only round the places where it is highest."""
        places = self._outline_places(layout.population)

        def risks_at(chosen: Array) -> IndividualRisks:
            xy = places.xy[chosen]
            return _RiskAtPlaces(xy, self.individual_risk_at(xy, self.sources)).under(layout)

        sampled = np.flatnonzero((np.arange(len(places.xy)) % _SAMPLING_STEP == 0) | places.is_crossing)
        total = sum(risks_at(sampled).values(), np.zeros(len(sampled)))
        highest = sampled[np.argsort(-total)[:_HIGHEST_SAMPLES]]
        chosen = np.unique((highest[:, None] + np.arange(-_SAMPLING_STEP, _SAMPLING_STEP + 1)) % len(places.xy))
        return SiteRisks(
            layout=layout,
            accidents=accidents,
            individual=risks_at(chosen),
            at_buildings=places.at_buildings[chosen],
        )

    def main_source(self, risks: SiteRisks) -> Source:
        """Return the source that brings the site most individual risk, and of equals the nearest."""

        def rank(source: Source) -> tuple[float, float]:
            return risks.from_source(source).total_individual.max(), -source.geometry.distance(self._plot)

        return max(self.sources, key=rank)

    def finding(
        self, name: str, risks: SiteRisks, criteria: AppliedCriteria, measured_from: Source, alone: bool = False
    ) -> Finding:
        """Return the verdicts on some risks, with the figures behind them.

        Args:
            name: The name of the finding.
            risks: The risks that are judged.
            criteria: The criteria that they are held to.
            measured_from: The source from which the profile of individual risk runs through the site.
            alone: Whether the profile shows only that source's risk.
        """
        individual = self._individual_finding(risks, criteria, measured_from, alone)
        societal = societal_risk(risks.accidents, criteria)
        return Finding(
            name=name,
            verdict=gravest([individual.verdict, societal.verdict]),
            individual_risk=individual,
            societal_risk=societal,
        )

    def _individual_finding(
        self, risks: SiteRisks, criteria: AppliedCriteria, measured_from: Source, alone: bool
    ) -> SiteIndividualRisk:
        profile = self._on_profile(measured_from, alone)
        by_scenario: dict[str, Array] = {}
        for (_, scenario), risk in profile.under(risks.layout).items():
            by_scenario[scenario.name] = by_scenario.get(scenario.name, 0) + risk
        total = sum(by_scenario.values(), np.zeros(len(_PROFILE_M)))

        first_metre = profile.xy[1] - profile.xy[0]
        corners_m = (shapely.get_coordinates(self._plot) - profile.xy[0]) @ first_metre
        site_to_m = corners_m.max()
        acceptable_beyond_m = _acceptable_beyond_m(total, min(line.limit for line in criteria.individual), site_to_m)
        is_shown = _shown_length_m(site_to_m, acceptable_beyond_m) >= _PROFILE_M

        on_site = risks.total_individual
        at_buildings = on_site[risks.at_buildings]
        return SiteIndividualRisk(
            measured_from=measured_from.name,
            distance_m=_PROFILE_M[is_shown].tolist(),
            per_year=_to_four_digits(total[is_shown]),
            by_scenario={name: _to_four_digits(risk[is_shown]) for name, risk in by_scenario.items() if risk.any()},
            site_from_m=max(corners_m.min(), 0),
            site_to_m=site_to_m,
            acceptable_beyond_m=acceptable_beyond_m,
            highest_per_year=on_site.max(),
            highest_at_buildings_per_year=at_buildings.max() if len(at_buildings) else None,
            verdict=verdict_on(on_site.max(), criteria.individual),
        )

    def _outline_places(self, population: SitePopulation) -> _Places:
        """Return places round the people's shapes, and where a source crosses those. None is given twice."""
        shapes = population.shapes
        spacing_m = max(shapely.length(shapes).sum() / _MOST_OUTLINE_PLACES, _LEAST_OUTLINE_SPACING_M)
        outlines = shapely.segmentize(shapes, spacing_m)
        lines = np.concatenate([source.lines for source in self.sources])
        crossing_lines = shapely.union_all(lines[shapely.intersects(lines, population.plot)])
        crossings = shapely.centroid(shapely.intersection(shapes, crossing_lines))
        xy, owner = shapely.get_coordinates(np.concatenate([outlines, crossings]), return_index=True)
        _, first, distinct = np.unique(xy, axis=0, return_index=True, return_inverse=True)
        at_buildings = np.bincount(distinct, np.tile(population.indoors, 2)[owner]) > 0
        kept = np.sort(first)
        return _Places(xy[kept], at_buildings[distinct[kept]], is_crossing=owner[kept] >= len(shapes))

    def _risk_on_outlines(self, population: SitePopulation) -> tuple[_RiskAtPlaces, Array]:
        """Return the risk at a population's outline places, and which of those are at buildings."""
        places = self._outline_places(population)
        return _RiskAtPlaces(places.xy, self.individual_risk_at(places.xy, self.sources)), places.at_buildings

    def _risk_on_profile(self, measured_from: Source, alone: bool) -> _RiskAtPlaces:
        """Return the risk along the ray from a source through the site's middle."""
        ray = ray_towards(measured_from.geometry, self._plot)
        xy = ray.start + _PROFILE_M[:, None] * ray.direction
        sources = [measured_from] if alone else self.sources
        return _RiskAtPlaces(xy, self.individual_risk_at(xy, sources))


def _acceptable_beyond_m(profile: Array, limit: float, site_to_m: float) -> float | None:
    """Return the distance beyond which a profile stays under a limit, or None if it never falls under it.

    Another road behind the site is not what this distance is about. So the profile counts only up to the first place
    behind the site at which it is under the limit.
    """
    is_over = profile > limit
    under_and_behind = np.flatnonzero(~is_over & (site_to_m <= _PROFILE_M))
    if not len(under_and_behind):
        return None
    end = under_and_behind[0]
    return float(_PROFILE_M[:end][is_over[:end]].max(initial=0))


def _shown_length_m(site_to_m: float, acceptable_beyond_m: float | None) -> float:
    """Return how much of the profile an answer shows: the site, and somewhat past the acceptable distance."""
    if acceptable_beyond_m is None:
        return np.inf
    return max(_SHORTEST_PROFILE_M, min(site_to_m, _DEEPEST_SITE_SHOWN_M), _MARGIN_PAST_THE_LIMIT * acceptable_beyond_m)


def _to_four_digits(values: Array) -> list[float]:
    return [float(f"{value:.4g}") for value in values.tolist()]
