"""This module says what every way of applying a method to a site takes and gives."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol, Self

import shapely

from routerisk.analysis.site.population import SitePopulation
from routerisk.analysis.site.sources import Source
from routerisk.compute.arrays import Array
from routerisk.methods.footprint import Scenario
from routerisk.methods.solvos_factors import FactorScenario
from routerisk.methods.zones import ZonedScenario
from routerisk.parameters.base import Hazard
from routerisk.schemas.assessment import Period

PERIODS: tuple[Period, ...] = ("day", "night")


class ScenarioKey(NamedTuple):
    """This is a scenario, as far as measures and variations need to know it."""

    name: str
    cargo: str
    hazard: Hazard

    @classmethod
    def of(cls, scenario: Scenario | ZonedScenario | FactorScenario) -> Self:
        """Return the key of any method's scenario."""
        return cls(name=scenario.name, cargo=scenario.cargo, hazard=scenario.hazard)


@dataclass(frozen=True, eq=False)
class ScenarioAccidents:
    """These are the accidents of one scenario on one source in one period.

    Attributes:
        source: The name of the source.
        scenario: The scenario.
        period: The index of the period in `PERIODS`.
        factors: What the frequency and the fatalities are made of, by name. Only the site as drawn needs them.
        frequency: How often a year each accident occurs.
        fatalities: How many people each accident is expected to kill.
        weather: The weather class, if the method lists each one apart.
    """

    source: str
    scenario: ScenarioKey
    period: int
    factors: dict[str, float]
    frequency: Array
    fatalities: Array
    weather: str | None = None

    @cached_property
    def expected_fatalities(self) -> float:
        """These are the fatalities that are expected in a year."""
        return float((self.frequency * self.fatalities).sum())


Exposure = Callable[[ScenarioKey, SitePopulation], SitePopulation]
"""An exposure gives a population as a scenario finds it, once the measures against that scenario are taken.

It returns the same object for scenarios that the same measures act on, so that those can be summed together.
"""


class SiteModel(Protocol):
    """A site model applies one kind of consequence model to a site."""

    def accidents(self, source: Source, population: SitePopulation, exposed: Exposure) -> list[ScenarioAccidents]:
        """Return the frequency and the fatalities of a source's accidents, by scenario and period."""

    def individual_risk(self, source: Source, xy: Array) -> dict[ScenarioKey, Array]:
        """Return the individual risk from a source at each place, by scenario and before any measure."""


def scenarios_by_population(exposed: Mapping[int, SitePopulation]) -> dict[SitePopulation, list[int]]:
    """Group the indices of scenarios by the population that each finds."""
    groups = defaultdict(list)
    for index, population in exposed.items():
        groups[population].append(index)
    return groups


class LethalStretch(NamedTuple):
    """This is a scenario's part in the individual risk beside a line.

    Attributes:
        scenario: The scenario.
        probability: Its probability per release, with that of the wind or weather which it needs.
        length_m: A function that gives the length of line on which it kills someone at each distance from the line.
    """

    scenario: ScenarioKey
    probability: float
    length_m: Callable[[Array], Array]


def individual_risk_by_distance(source: Source, xy: Array, stretches: list[LethalStretch]) -> dict[ScenarioKey, Array]:
    """Return the individual risk at each place by scenario, as releases per km × the lethal length of line.

    Each line is taken to be straight, so that only the distance to it counts (Kallin 2019, eq. 8; Solvos 2021, 3.4).
    """
    distance_m = shapely.distance(source.lines[:, None], shapely.points(xy))  # The axes are [line, place].
    risks: dict[ScenarioKey, Array] = {}
    for scenario, probability, length_m in stretches:
        accidents_per_km = probability * source.releases_per_km(scenario.cargo)
        risks[scenario] = risks.get(scenario, 0) + accidents_per_km @ length_m(distance_m) / 1000
    return risks
