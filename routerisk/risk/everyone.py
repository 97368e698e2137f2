"""The neighbours and the road users together: their expected fatalities add, and their outcomes are joined by rank.

Both groups die in the same accident, but a study keeps only how often each number of neighbours dies, and not in which
scenario. So the accidents on a segment are paired in order of size: the worst for one group is taken to be the worst
for the other, as the largest footprint mostly is. That keeps each group's own FN curve and the expected fatalities
exactly. Of all pairings it has the heaviest tail, so it never understates a CVaR or a worst case.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array, offsets
from routerisk.compute.jit import compiled
from routerisk.compute.memmap import blocks_of, release_pages, zeros
from routerisk.frequency.weather import PERIODS
from routerisk.risk.events import usual_ceiling
from routerisk.risk.outcome_table import OutcomeTable
from routerisk.risk.road_users.results import RoadUserRisk, RoadUsers
from routerisk.risk.transport import TransportRisk

_ALL = slice(None)


class _Neighbours(NamedTuple):
    """A table of outcomes, with the row that each of some passages takes.

    A passage's `factor` applies to the fatalities up to its `ceiling`, above which they are those of an event's crowd.
    """

    first: Array
    level_index: Array
    probability: Array
    row: Array
    factor: Array
    ceiling: Array


class _InVehicles(NamedTuple):
    """Road users' outcomes per release as [kind, level], with the kind and the chance of a release of each passage."""

    outcomes: Array
    kind: Array
    release_probability: Array


class Everyone:
    """What one transport risks for all the people who are counted. A cargo is given by its index in the network.

    Where road users are not counted, every figure is the neighbours' own.
    """

    def __init__(self, neighbours: TransportRisk, outcomes: OutcomeTable, road_users: RoadUsers | None) -> None:
        self._neighbours = neighbours
        self._outcomes = outcomes
        self._road_users = road_users
        self._joined_tables: dict[tuple[int, int], OutcomeTable] = {}

    def road_user_fatalities(self, cargo: int, period: int, segments: Array | slice = _ALL) -> Array:
        """Return the road users' expected fatalities on some segments, or on all."""
        release_probability = self._neighbours.release_probability[cargo, segments]
        if self._road_users is None:
            return np.zeros(len(release_probability))
        per_release = self._road_users.in_period(self._neighbours.cargoes[cargo], period).fatalities
        return np.asarray(per_release[self._road_users.kind[segments]] * release_probability)

    def road_users_per_year(self, flows: Array, segments: Array | slice = _ALL) -> Array:
        """Return road users' expected deaths a year on some segments, from their flows as [cargo, period, segment]."""
        total = np.zeros(flows.shape[2])
        if self._road_users:
            for cargo, period in np.argwhere(flows.any(axis=2)).tolist():
                total += flows[cargo, period] * self.road_user_fatalities(cargo, period, segments)
                release_pages()
        return total

    def fatalities_of(self, cargo: int, period: int, segments: Array | slice = _ALL) -> Array:
        """Return everyone's expected fatalities on some segments, or on all, for one cargo and period."""
        neighbours = self._neighbours.fatalities[cargo, period, segments]
        return np.asarray(neighbours + self.road_user_fatalities(cargo, period, segments))

    @cached_property
    def fatalities(self) -> Array:
        """Everyone's expected fatalities, as [cargo, period, segment]."""
        if self._road_users is None:
            return self._neighbours.fatalities
        total = zeros(self._neighbours.fatalities.shape)
        for cargo, period in np.ndindex(total.shape[:2]):
            total[cargo, period] = self.fatalities_of(cargo, period)
        return total

    def fatalities_on(self, segment: int) -> Array:
        """Return everyone's expected fatalities on one segment, as [cargo, period]."""
        fatalities = self._neighbours.fatalities[..., segment]
        if self._road_users is None:
            return fatalities
        only_this = np.array([segment])
        total = [self.fatalities_of(cargo, period, only_this)[0] for cargo, period in np.ndindex(fatalities.shape)]
        return np.array(total, float).reshape(fatalities.shape)

    def scenario_fatalities(self, segment: int) -> Array:
        """Return everyone's expected fatalities on one segment by scenario, over both periods in their usual shares."""
        neighbours = self._neighbours
        fatalities = neighbours.scenario_fatalities[:, segment].astype(float)
        if self._road_users is None:
            return fatalities
        kind = self._road_users.kind[segment]
        for index, (cargo, scenario) in enumerate(neighbours.scenarios):
            release_probability = neighbours.release_probability[neighbours.cargoes.index(cargo), segment]
            for period in range(len(PERIODS)):
                per_release = self._road_users.in_period(cargo, period).by_scenario.get(scenario)
                if per_release is not None:
                    fatalities[index] += neighbours.period_share[period] * release_probability * per_release[kind]
        return fatalities

    def worst_case(self, cargo: int, period: int, segments: Array | slice = _ALL, hour: int | None = None) -> Array:
        """Return the most fatalities of any accident on some segments, in the traffic of an `hour` if it is given."""
        worst_case = self._neighbours.worst_case[cargo, period, segments]
        if self._road_users is None:
            return np.asarray(worst_case)
        in_vehicles = _risk_of(self._road_users, self._neighbours.cargoes[cargo], period, hour).worst_case
        return np.asarray(worst_case + in_vehicles[self._road_users.kind[segments]])

    def outcomes(
        self,
        cargo: int,
        period: int,
        segments: Array,
        passages: Array,
        hour: int | None = None,
        people_factor: Array | None = None,
    ) -> Array:
        """Return how often each level of fatalities occurs in so many passages of each of some segments.

        Args:
            cargo: The cargo.
            period: The period whose neighbours are present.
            segments: The segments.
            passages: How often each is passed.
            hour: The hour of the week whose traffic is met. Without it, that is the period's.
            people_factor: For each of the segments, a factor on the neighbours who die in each accident.
        """
        if self._road_users is None and people_factor is None:
            return self._outcomes.total(self._neighbours.first_outcome_row(cargo, period) + segments, passages)
        total = np.zeros((1, len(self._outcomes.levels)))
        sides = self._sides(cargo, period, segments, hour, people_factor)
        _add_joined(*sides, self._outcomes.levels, passages, np.zeros(len(segments), np.int64), total)
        return np.asarray(total[0])

    def outcomes_per_year(self, flows: Array) -> Array:
        """Return how often a year each level of fatalities occurs, from flows as [cargo, period, segment]."""
        total = np.zeros(len(self._outcomes.levels))
        for cargo, period in np.argwhere(flows.any(axis=2)).tolist():
            used = np.flatnonzero(flows[cargo, period])
            total += self.outcomes(cargo, period, used, flows[cargo, period, used])
            release_pages()
        return total

    def deaths_beyond(self, cargo: int, period: int, threshold: float) -> Array:
        """Return, by segment, the expected fatalities beyond the first `threshold` in each accident."""
        segment_count = len(self._neighbours.accident_probability)
        if self._road_users is None:
            first_row = self._neighbours.first_outcome_row(cargo, period)
            return self._outcomes.excess(first_row, first_row + segment_count, threshold)
        if (cargo, period) not in self._joined_tables:
            self._joined_tables[cargo, period] = self._joined_table(cargo, period, segment_count)
        return self._joined_tables[cargo, period].excess(0, segment_count, threshold)

    def _joined_table(self, cargo: int, period: int, segment_count: int) -> OutcomeTable:
        """Return everyone's outcomes for one cargo and period, with a row for each segment."""
        levels = self._outcomes.levels
        parts = []
        for block in blocks_of(segment_count):
            segments = np.arange(block.start, block.stop)
            joined = np.zeros((len(segments), len(levels)))
            sides = self._sides(cargo, period, segments, None, None)
            _add_joined(*sides, levels, np.ones(len(segments)), np.arange(len(segments)), joined)
            row, level = np.nonzero(joined)
            parts.append((np.bincount(row, minlength=len(segments)), level.astype(np.uint8), joined[row, level]))
        counts, level_index, probability = map(np.concatenate, zip(*parts, strict=True))
        return OutcomeTable(levels, offsets(counts), level_index, probability)

    def _sides(
        self, cargo: int, period: int, segments: Array, hour: int | None, people_factor: Array | None
    ) -> tuple[_Neighbours, _InVehicles]:
        """Return the outcomes of each group on some segments, in the form that compiled code takes."""
        table = self._outcomes
        if people_factor is None:
            people_factor = np.ones(len(segments))
            ceiling = people_factor
        else:
            ceiling = usual_ceiling(self._neighbours, cargo, segments)[period]
        rows = self._neighbours.first_outcome_row(cargo, period) + segments.astype(np.int64)
        neighbours = _Neighbours(table.first, table.level_index, table.probability, rows, people_factor, ceiling)
        release_probability = self._neighbours.release_probability[cargo, segments]
        if self._road_users is None:
            nobody = np.zeros((1, len(table.levels)))
            return neighbours, _InVehicles(nobody, np.zeros(len(segments), np.int32), release_probability)
        risk = _risk_of(self._road_users, self._neighbours.cargoes[cargo], period, hour)
        return neighbours, _InVehicles(risk.outcomes, self._road_users.kind[segments], release_probability)


def _risk_of(road_users: RoadUsers, cargo: str, period: int, hour: int | None) -> RoadUserRisk:
    if hour is None:
        return road_users.in_period(cargo, period)
    return road_users.at_hour(cargo, hour)


@compiled
def _add_joined(
    neighbours: _Neighbours, in_vehicles: _InVehicles, levels: Array, weights: Array, target: Array, result: Array
) -> None:
    """Add each passage's joined and weighted outcomes to its `target` row of `result`, which is [row, level].

    Both groups' outcomes are walked from the largest down, and each step pairs as much probability as both have left.
    A sum between two levels is shared between them, so that its mean is kept.
    """
    for passage in range(len(weights)):
        first_entry = neighbours.first[neighbours.row[passage]]
        entry = neighbours.first[neighbours.row[passage] + 1]
        of_kind = in_vehicles.outcomes[in_vehicles.kind[passage]]
        level = len(levels)
        lower = len(levels) - 2
        beside_left = 0.0
        beside_deaths = 0.0
        on_road_left = 0.0
        on_road_deaths = 0.0
        while True:
            while beside_left <= 0 and entry > first_entry:
                entry -= 1
                beside_left = neighbours.probability[entry]
                beside_deaths = levels[neighbours.level_index[entry]]
                beside_deaths += min(beside_deaths, neighbours.ceiling[passage]) * (neighbours.factor[passage] - 1)
            while on_road_left <= 0 and level > 1:
                level -= 1
                on_road_left = of_kind[level] * in_vehicles.release_probability[passage]
                on_road_deaths = levels[level]
            if beside_left > 0 and on_road_left > 0:
                probability = min(beside_left, on_road_left)
                deaths = beside_deaths + on_road_deaths
            elif beside_left > 0:
                probability = beside_left
                deaths = beside_deaths
            elif on_road_left > 0:
                probability = on_road_left
                deaths = on_road_deaths
            else:
                break
            beside_left -= probability
            on_road_left -= probability
            while levels[lower] > deaths:
                lower -= 1
            upper_share = min((deaths - levels[lower]) / (levels[lower + 1] - levels[lower]), 1.0)
            result[target[passage], lower + 1] += weights[passage] * probability * upper_share
            if lower > 0:
                result[target[passage], lower] += weights[passage] * probability * (1 - upper_share)
