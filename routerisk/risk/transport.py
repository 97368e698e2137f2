"""What one transport of each cargo risks on each segment. Flows only multiply this.

The fatality kernel counts the fatalities of every footprint at each accident point. This module weighs those by the
chances of scenario, weather and release, and gathers them by segment.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array, intern
from routerisk.compute.executor import TileExecutor
from routerisk.compute.jit import compiled
from routerisk.compute.memmap import memory_mapped, zeros
from routerisk.exposure.raster import OutlineIndex, Outlines
from routerisk.frequency.weather import Weather
from routerisk.methods.footprint import Footprint, Method
from routerisk.methods.footprint_shapes import collapse
from routerisk.network.graph.segments import Segments
from routerisk.network.graph.tiles import RaggedTableBuilder, SegmentTiles, TilePoints
from routerisk.risk.kernel import count_fatalities, z_order
from routerisk.risk.outcome_table import FATALITY_LEVELS, OutcomeTable
from routerisk.risk.polar import PolarPlan, plan_footprints
from routerisk.risk.portals import share_reaching_neighbours

_PERIODS = 2
_POINTS_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class TransportRisk:
    """What one transport risks in passing each segment. The periods are day and then night.

    Attributes:
        cargoes: The names of the cargoes.
        scenarios: Each scenario's cargo and name.
        reach_m: Each cargo's 1% lethality distance.
        period_share: The usual share of the transports in each period.
        accident_probability: The probability of an accident, by segment.
        release_probability: The probability of a release, as [cargo, segment].
        fatalities: The expected fatalities, as [cargo, period, segment].
        scenario_fatalities: The expected fatalities over both periods, as [scenario, segment].
        worst_case: The most fatalities of any accident, as [cargo, period, segment].
        people_in_reach: The mean number of people within reach of an accident, as [cargo, period, segment].
        first_event_level: The first of `FATALITY_LEVELS` that only an event reaches, or 0, as [cargo, period, segment].
    """

    cargoes: list[str]
    scenarios: list[list[str]]
    reach_m: list[float]
    period_share: list[float]
    accident_probability: Array
    release_probability: Array
    fatalities: Array
    scenario_fatalities: Array
    worst_case: Array
    people_in_reach: Array
    first_event_level: Array

    def first_outcome_row(self, cargo: int, period: int) -> int:
        """Return the row of the study's `OutcomeTable` that holds segment 0 for a cargo and a period."""
        return (_PERIODS * cargo + period) * len(self.accident_probability)


class FootprintChances(NamedTuple):
    """A method's distinct footprints, with the scenario of each.

    `chance` is each footprint's chance per release, as [footprint, wind direction, period].
    """

    footprints: list[Footprint]
    scenario_of: Array
    chance: Array


class _Weights(NamedTuple):
    """What turns the fatalities of footprints into those of scenarios and cargoes."""

    chance: Array
    scenario_of_footprint: Array
    cargo_of_scenario: Array
    sum_of_footprint: Array  # Which of the kernel's sums is a footprint's. Cargoes that share one share its sum.
    head_count_of_cargo: Array  # Which of those sums counts the people within a cargo's reach.


class _Sums(NamedTuple):
    """A tile's results per release, as they are summed. The first axis of each is the segment."""

    scenario_fatalities: Array  # The other axes are [scenario, period].
    outcomes: Array  # The other axes are [cargo, period, fatality level].
    worst_case: Array  # The other axes are [cargo, period].
    people_in_reach: Array  # The other axes are [cargo, period].


class _TileResult(NamedTuple):
    """A tile's results per release, with the segment as the last axis and the outcomes as sparse rows."""

    scenario_fatalities: Array
    worst_case: Array
    people_in_reach: Array
    outcomes_in_row: Array
    level_index: Array
    probability: Array


def transport_risk(
    method: Method,
    weather: Weather,
    segments: Segments,
    tiles: SegmentTiles,
    people: OutlineIndex,
    executor: TileExecutor,
    progress: Callable[[float], None],
    flames_m: float = np.inf,
) -> tuple[TransportRisk, OutcomeTable]:
    """Return what one transport risks on each segment, and the outcomes behind it. It works tile by tile.

    `flames_m` is the depth in a tunnel from which a cargo that can only burn reaches no neighbour.
    """
    cargoes = list(method.release_probability)
    footprints, scenario_of, chance = footprint_chances(method, weather)
    cargo_of = np.array([cargoes.index(scenario.cargo) for scenario in method.scenarios])
    # A footprint that kills everyone within a cargo's reach makes the kernel count the people there.
    head_count_of_reach = {reach_m: collapse(reach_m, 1) for reach_m in method.reach_m.values()}
    head_counts = [head_count_of_reach[method.reach_m[cargo]] for cargo in cargoes]
    distinct, sum_of = intern([*footprints, *head_counts])
    plan = plan_footprints(distinct)
    weights = _Weights(chance, scenario_of, cargo_of, sum_of[: len(footprints)], sum_of[len(footprints) :])
    risk = _empty_risk(method, weather, segments)
    outcomes = RaggedTableBuilder(_PERIODS * len(cargoes), len(segments), np.uint8, np.float32)
    tasks = (
        partial(_score_tile, points, people.within(points.box(plan.sight_m)), plan, weights)
        for points in tiles.accident_points()
    )
    for done, (chosen, arrays) in enumerate(zip(tiles.chosen, executor.run(tasks), strict=True), 1):
        tile = _TileResult(*arrays)
        gets_out = share_reaching_neighbours(method, tiles.portals(chosen), flames_m)
        release = risk.release_probability[:, chosen] * gets_out
        by_scenario = tile.scenario_fatalities * release[cargo_of, None]
        risk.fatalities[..., chosen] = [by_scenario[cargo_of == cargo].sum(axis=0) for cargo in range(len(cargoes))]
        risk.scenario_fatalities[:, chosen] = np.einsum("spn,p->sn", by_scenario, weather.period_share)
        risk.worst_case[..., chosen] = tile.worst_case * (gets_out > 0)[:, None]
        risk.people_in_reach[..., chosen] = tile.people_in_reach * gets_out[:, None]
        release_of_outcome = release.repeat(_PERIODS, axis=0).ravel().repeat(tile.outcomes_in_row.ravel())
        row_sizes = tile.outcomes_in_row.reshape(-1, len(chosen))
        outcomes.add(chosen, row_sizes, tile.level_index, tile.probability * release_of_outcome)
        progress(done / len(tiles.chosen))
    return risk, OutcomeTable(FATALITY_LEVELS, *outcomes.joined())


def accidents_and_releases(method: Method, segments: Segments) -> tuple[Array, Array]:
    """Return the probabilities per passage of an accident, by segment, and of a release, as [cargo, segment]."""
    rates = method.rates
    accident = rates.accident_rates(segments) * segments.length_m / 1000
    per_accident = np.array([rates.release_probabilities(cargo, segments) for cargo in rates.release_probability])
    return accident, per_accident * accident


def footprint_chances(method: Method, weather: Weather) -> FootprintChances:
    """Return the footprints that can occur in this weather. Weather classes that share one count as one."""
    footprints = []
    scenario_of = []
    chances = []
    for index, scenario in enumerate(method.scenarios):
        for footprint in dict.fromkeys(scenario.footprints):
            in_class = [other is footprint for other in scenario.footprints]
            chance = scenario.probability * weather.rose[:, in_class].sum(axis=1).T
            if chance.any():
                footprints.append(footprint)
                scenario_of.append(index)
                chances.append(chance)
    return FootprintChances(footprints, np.array(scenario_of), np.array(chances))


def _empty_risk(method: Method, weather: Weather, segments: Segments) -> TransportRisk:
    """Return a `TransportRisk` with its probabilities, and with zeros for the tiles to fill in."""
    cargoes = list(method.release_probability)
    accident, release = map(memory_mapped, accidents_and_releases(method, segments))
    shape = (len(cargoes), _PERIODS, len(segments))
    return TransportRisk(
        cargoes=cargoes,
        scenarios=[[scenario.cargo, scenario.name] for scenario in method.scenarios],
        reach_m=[method.reach_m[cargo] for cargo in cargoes],
        period_share=weather.period_share.tolist(),
        accident_probability=accident,
        release_probability=release,
        fatalities=zeros(shape),
        scenario_fatalities=zeros((len(method.scenarios), len(segments)), np.float32),
        worst_case=zeros(shape, np.float32),
        people_in_reach=zeros(shape, np.float32),
        first_event_level=zeros(shape, np.uint8),
    )


def _score_tile(points: TilePoints, people: Outlines, plan: PolarPlan, weights: _Weights) -> _TileResult:
    """Return what one release does on each segment of a tile."""
    segment_count = len(points.first) - 1
    cargo_count = len(weights.head_count_of_cargo)
    segment_of_point = np.repeat(np.arange(segment_count), np.diff(points.first))
    share_of_segment = points.length_m / np.add.reduceat(points.length_m, points.first[:-1])[segment_of_point]
    sums = _Sums(
        scenario_fatalities=np.zeros((segment_count, len(weights.cargo_of_scenario), _PERIODS)),
        outcomes=np.zeros((segment_count, cargo_count, _PERIODS, len(FATALITY_LEVELS))),
        worst_case=np.zeros((segment_count, cargo_count, _PERIODS)),
        people_in_reach=np.zeros((segment_count, cargo_count, _PERIODS)),
    )
    level_below = _level_at_or_below()
    batch_count = -(-len(segment_of_point) // _POINTS_AT_ONCE)
    for batch in np.array_split(z_order(points.xy), batch_count):
        fatalities = count_fatalities(points.xy[batch], people, plan)
        segment = segment_of_point[batch]
        _add_points(fatalities, segment, share_of_segment[batch], weights, FATALITY_LEVELS, level_below, sums)
    sums.outcomes[..., 0] = 0  # An outcome in which nobody dies is not stored.
    outcomes = np.moveaxis(sums.outcomes, 0, 2)
    occurring = np.nonzero(outcomes)
    return _TileResult(
        scenario_fatalities=np.moveaxis(sums.scenario_fatalities, 0, 2),
        worst_case=np.moveaxis(sums.worst_case, 0, 2),
        people_in_reach=np.moveaxis(sums.people_in_reach, 0, 2),
        outcomes_in_row=np.count_nonzero(outcomes, axis=3).astype(np.uint8),
        level_index=occurring[3].astype(np.uint8),
        probability=outcomes[occurring].astype(np.float32),
    )


def _level_at_or_below() -> Array:
    """Return, for each whole number of fatalities, the index of the last of `FATALITY_LEVELS` at or below it."""
    return np.repeat(np.arange(len(FATALITY_LEVELS) - 1, dtype=np.uint8), np.diff(FATALITY_LEVELS).astype(int))


@compiled
def _add_points(
    fatalities: Array,
    segment_of: Array,
    share: Array,
    weights: _Weights,
    levels: Array,
    level_below: Array,
    sums: _Sums,
) -> None:
    """Add the fatalities at some accident points to their segments' sums.

    `fatalities` is [point, sum of the kernel, wind direction, period]. Each outcome
    is shared between the two levels round it, so that its mean is kept.
    """
    chance, scenario_of_footprint, cargo_of_scenario, sum_of_footprint, head_count_of_cargo = weights
    scenario_fatalities, outcomes, worst_case, people_in_reach = sums
    share_per_death = np.empty(len(levels) - 1)
    for level in range(len(share_per_death)):
        share_per_death[level] = 1 / (levels[level + 1] - levels[level])
    for point in range(len(fatalities)):
        segment = segment_of[point]
        for period in range(_PERIODS):
            for cargo in range(people_in_reach.shape[1]):
                people = fatalities[point, head_count_of_cargo[cargo], 0, period]
                people_in_reach[segment, cargo, period] += share[point] * people
            for footprint in range(len(chance)):
                scenario = scenario_of_footprint[footprint]
                cargo = cargo_of_scenario[scenario]
                summed = sum_of_footprint[footprint]
                expected = 0.0
                most = 0.0
                for direction in range(chance.shape[1]):
                    deaths = min(fatalities[point, summed, direction, period], len(level_below) - 0.5)
                    weight = share[point] * chance[footprint, direction, period]
                    if deaths > 0 and weight > 0:
                        lower = level_below[int(deaths)]
                        weight_of_upper = weight * (deaths - levels[lower]) * share_per_death[lower]
                        outcomes[segment, cargo, period, lower] += weight - weight_of_upper
                        outcomes[segment, cargo, period, lower + 1] += weight_of_upper
                        expected += weight * deaths
                        most = max(most, deaths)
                scenario_fatalities[segment, scenario, period] += expected
                worst_case[segment, cargo, period] = max(worst_case[segment, cargo, period], most)
