"""Some measures move people, and the others lower the lethality of some scenarios in some region."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely.affinity import translate

from routerisk.analysis.site.geometry import ray_towards
from routerisk.analysis.site.model import ScenarioKey
from routerisk.analysis.site.population import SitePopulation
from routerisk.analysis.site.sources import Source
from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.parameters import Parameters
from routerisk.schemas.site import BARRIERS, Measure
from routerisk.wording import listed

_EVERYWHERE_M = 50_000
_STRIP_MARGIN_M = 1000  # Lines this much beyond a measure's distance still count, in case people are moved.


@dataclass(frozen=True, eq=False)
class Protection:
    """A protection lowers the lethality of some scenarios within a region.

    Attributes:
        scenarios: The names of the scenarios.
        region: Where it protects.
        indoors_only: Whether it protects only those indoors, and so leaves individual risk as it is.
        lethality_factor: The share of the lethality that is left.
        sources: The sources that it protects from, or None for all. A barrier beside one stops nothing from others.
    """

    scenarios: frozenset[str]
    region: shapely.Geometry
    indoors_only: bool
    lethality_factor: float
    sources: frozenset[str] | None = None

    def acts_on(self, source: Source, scenario: ScenarioKey) -> bool:
        """Return whether this protects against a scenario on a source."""
        return scenario.name in self.scenarios and (self.sources is None or source.name in self.sources)


@dataclass(frozen=True, eq=False)
class SiteLayout:
    """This is a site with some measures taken: where its people are, and what protects them."""

    population: SitePopulation
    protections: tuple[Protection, ...] = ()
    _exposed: dict[tuple[SitePopulation, tuple[Protection, ...]], SitePopulation] = field(
        default_factory=dict, init=False
    )

    def exposed(self, source: Source, scenario: ScenarioKey, population: SitePopulation) -> SitePopulation:
        """Return a population as a scenario finds it. The same protections always give the same object."""
        acting = tuple(protection for protection in self.protections if protection.acts_on(source, scenario))
        key = (population, acting)
        if key not in self._exposed:
            for protection in acting:
                population = population.protected(
                    protection.region, protection.indoors_only, protection.lethality_factor
                )
            self._exposed[key] = population
        return self._exposed[key]

    def individual_risk_factor(self, source: Source, scenario: ScenarioKey, xy: Array) -> Array:
        """Return the share of a scenario's individual risk that the protections leave at each place."""
        factor = np.ones(len(xy))
        for protection in self.protections:
            if protection.acts_on(source, scenario) and not protection.indoors_only:
                factor[shapely.intersects_xy(protection.region, xy)] *= protection.lethality_factor
        return factor


class CannotBeTakenError(Exception):
    """A measure is well given, but does not fit this site. The message says why, and what to do."""


def apply_measure(
    layout: SiteLayout,
    measure: Measure,
    shelter_area: shapely.Geometry | None,
    sources: Sequence[Source],
    scenarios: Collection[ScenarioKey],
    parameters: Parameters,
) -> SiteLayout:
    """Return a site's layout with one more measure taken.

    Args:
        layout: The layout before the measure.
        measure: The measure.
        shelter_area: The area that is drawn for a shelter, on the site's plane.
        sources: The sources from which the measure's distance counts.
        scenarios: The scenarios that the site's sources have.
        parameters: The model's numbers, which hold the usual effect of each kind of measure.

    Raises:
        InputError: The measure names a scenario that the site does not have.
        CannotBeTakenError: The measure does not fit this site.
    """
    population = layout.population
    if measure.kind == "move":
        return replace(layout, population=_moved_away(population, _lines_of(sources), measure.distance_m or 0))
    if measure.kind in ("setback", "no-lingering"):
        return cleared(layout, measure, sources)
    strip = _strip_along(sources, measure.distance_m, population.plot, _STRIP_MARGIN_M)
    if measure.kind == "shelter":
        protection = _shelter(measure, strip if shelter_area is None else shelter_area, scenarios)
    else:
        protection = _protection_from_hazards(measure, strip, population.plot, scenarios, parameters)
        if measure.kind in BARRIERS:
            protection = replace(protection, sources=frozenset(source.name for source in sources))
    return replace(layout, protections=(*layout.protections, protection))


def cleared(layout: SiteLayout, measure: Measure, sources: Sequence[Source]) -> SiteLayout:
    """Return a layout with a strip along some sources cleared: of buildings by a setback, or else outdoors."""
    population = layout.population
    strip = _strip_along(sources, measure.distance_m, population.plot, margin_m=0)
    must_leave = population.indoors == (measure.kind == "setback")
    shapes = np.where(must_leave, shapely.difference(population.shapes, strip), population.shapes)
    room_m2 = shapely.area(shapes) * must_leave
    if must_leave.any() and room_m2.sum() < 1:
        names = listed([source.name for source in sources])
        raise CannotBeTakenError(
            f"It leaves no room, as all the ground of these people lies within {measure.distance_m:g} m of {names}. "
            "Give a shorter distance, or move the buildings."
        )
    # Nobody leaves the site: those on the strip spread over what is left of their kind of ground.
    staying = population.people * (shapely.area(shapes) / shapely.area(population.shapes))[:, None]
    displaced = (population.people - staying).sum(axis=0)
    people = staying + np.outer(room_m2 / max(room_m2.sum(), 1), displaced)
    return replace(layout, population=SitePopulation.of(shapes, population.indoors, people, population.first_row))


def room_left(before: SiteLayout, after: SiteLayout) -> float:
    """Return the share of its ground that a measure leaves: to the buildings or to those outdoors, if that is less."""
    shares = []
    for indoors in np.unique(before.population.indoors):
        before_m2, after_m2 = (
            shapely.area(layout.population.shapes) @ (layout.population.indoors == indoors)
            for layout in (before, after)
        )
        shares.append(after_m2 / before_m2)
    return float(min(shares))


def extent_of(measure: Measure, before: SiteLayout, after: SiteLayout) -> shapely.Geometry:
    """Return the ground that a measure clears, on which it puts the buildings, or on which it protects people."""
    match measure.kind:
        case "move":
            return _ground(after, indoors=True)
        case "setback" | "no-lingering":
            indoors = measure.kind == "setback"
            return _ground(before, indoors).difference(_ground(after, indoors))
    protection = after.protections[-1]
    if protection.indoors_only:
        return _ground(after, indoors=True).intersection(protection.region)
    return after.population.plot.intersection(protection.region)


def _ground(layout: SiteLayout, indoors: bool) -> shapely.Geometry:
    return shapely.union_all(layout.population.shapes[layout.population.indoors == indoors])


def _lines_of(sources: Sequence[Source]) -> Array:
    return np.concatenate([source.lines for source in sources])


def _everywhere(plot: shapely.Geometry) -> shapely.Geometry:
    return plot.envelope.buffer(_EVERYWHERE_M, quad_segs=1)


def _strip_along(
    sources: Sequence[Source], distance_m: float | None, plot: shapely.Geometry, margin_m: float
) -> shapely.Geometry:
    """Return the ground near a plot that lies within a distance of some sources. With no distance, that is all."""
    if distance_m is None:
        return _everywhere(plot)
    lines = _lines_of(sources)
    near_lines = lines[shapely.dwithin(lines, plot.envelope, distance_m + margin_m)]
    return shapely.multilinestrings(near_lines).buffer(distance_m)


def _shelter(measure: Measure, region: shapely.Geometry, scenarios: Collection[ScenarioKey]) -> Protection:
    """Return the protection of a shelter, against the scenarios whose names start as the user gave them."""
    known = sorted(scenario.name for scenario in scenarios)
    chosen: set[str] = set()
    for start in measure.scenarios or []:
        matching = [name for name in known if name.startswith(start)]
        if not matching:
            raise InputError(f'scenarios: none starts with "{start}". Choose from {", ".join(known)}.')
        chosen.update(matching)
    return Protection(
        scenarios=frozenset(chosen), region=region, indoors_only=False, lethality_factor=1 - (measure.effect or 0)
    )


def _protection_from_hazards(
    measure: Measure,
    strip: shapely.Geometry,
    plot: shapely.Geometry,
    scenarios: Collection[ScenarioKey],
    parameters: Parameters,
) -> Protection:
    """Return the protection of a measure of site.toml.

    A barrier protects everyone beyond the strip. The other measures protect those indoors on the strip.
    """
    usual = parameters.site.measure[measure.kind]
    effect = usual.effect if measure.effect is None else measure.effect
    names = frozenset(scenario.name for scenario in scenarios if scenario.hazard in usual.hazards)
    if measure.kind in BARRIERS:
        return Protection(
            scenarios=names,
            region=_everywhere(plot).difference(strip),
            indoors_only=False,
            lethality_factor=1 - effect,
        )
    return Protection(scenarios=names, region=strip, indoors_only=True, lethality_factor=1 - effect)


def _moved_away(population: SitePopulation, lines: Array, distance_m: float) -> SitePopulation:
    """Move each building straight away from some lines, so that those on either side of them part."""
    if not population.indoors.any():
        raise CannotBeTakenError("The site has nobody indoors to move.")
    all_lines = shapely.multilinestrings(lines)
    shapes, group = shapely.get_parts(population.shapes, return_index=True)
    share_of_group = (shapely.area(shapes) / shapely.area(population.shapes)[group])[:, None]
    indoors = population.indoors[group]
    if shapely.intersects(shapes[indoors], all_lines).any():
        raise CannotBeTakenError(
            "A source runs through the buildings. Draw those on each side apart, or use a setback."
        )
    for building in np.flatnonzero(indoors):
        east_m, north_m = ray_towards(all_lines, shapes[building]).direction * distance_m
        shapes[building] = translate(shapes[building], east_m, north_m)
    return SitePopulation(
        shapes=shapes,
        indoors=indoors,
        people=population.people[group] * share_of_group,
        first_row=population.first_row[group] * share_of_group,
    )
