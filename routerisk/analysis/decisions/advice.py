"""This module holds what the two kinds of recommendation, networks and closures, start from and give back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from routerisk.analysis.decisions.assignment import AssignedTrip, PathFlow, SegmentPath
from routerisk.analysis.decisions.district_risk import DistrictCaps
from routerisk.analysis.uncertainty import UncertaintySampler, release_ratios
from routerisk.compute.arrays import Array, Progress
from routerisk.notices import Notice
from routerisk.schemas.changes import RecommendRequest
from routerisk.schemas.decisions import CapCost, Closure, DeclinedClosure, Ground, RecommendedNetwork, Step
from routerisk.storage.data import NetworkData, StudyData


@dataclass(frozen=True, eq=False)
class RoutingProblem:
    """This is what a recommendation starts from.

    Attributes:
        study: The study.
        request: What was asked.
        trips: The trips, each with its present route.
        caps: The caps on the districts' risk, if any were asked for.
        sampler: The draws of the uncertain values.
        deadline: The reading of `time.monotonic` at which a search must stop.
        progress: The function that is told how far the work has come.
    """

    study: StudyData
    request: RecommendRequest
    trips: list[AssignedTrip]
    caps: DistrictCaps | None
    sampler: UncertaintySampler
    deadline: float
    progress: Progress
    _draws_by_path: dict[SegmentPath, Array] = field(default_factory=dict)

    @property
    def network(self) -> NetworkData:
        """This is the network that the trips use."""
        return self.trips[0].network

    def assumptions_of_judgement(self) -> list[str]:
        """Return what is assumed in judging whether a route on a map is fit, and worth its trouble."""
        routing = self.study.parameters.routing
        assumptions = [*routing.road_preference.assumptions(), *routing.trouble.assumptions()]
        if any(trip.transport.duties for trip in self.trips):
            assumptions += routing.duty_factor.assumptions()
        return assumptions

    def fatalities_by_draw(self, paths: Sequence[SegmentPath]) -> Array:
        """Return the expected fatalities a year in each draw, if each trip takes its route among these."""
        flow_factors = self.sampler.flows(np.arange(len(paths)))
        for index, (trip, path) in enumerate(zip(self.trips, paths, strict=True)):
            if path not in self._draws_by_path:
                self._draws_by_path[path] = flow_factors[:, index] * self._draws_of(trip.flow_on(path))
        return np.asarray(np.sum([self._draws_by_path[path] for path in paths], axis=0))

    def _draws_of(self, flow: PathFlow) -> Array:
        """Return a flow's expected fatalities a year in each draw, with its number of transports left as it is."""
        segments = flow.path.segments
        by_table = np.einsum("tcn,cpn->tpn", self._release_ratios[..., segments], flow.fatalities(self.network))
        by_draw = by_table[self.sampler.tables(len(by_table))]
        return np.asarray(np.einsum("dpn,dpn->d", self.sampler.risks(self.network, segments), by_draw))

    @cached_property
    def _release_ratios(self) -> Array:
        return release_ratios(self.network)

    def cap_cost(self, uncapped_paths: Sequence[SegmentPath], capped_paths: Sequence[SegmentPath]) -> CapCost | None:
        """Return what the caps cost, from each trip's route without and with them. It is None with no caps."""
        if not self.caps:
            return None
        uncapped = self._by_district(self.caps, uncapped_paths)
        capped = self._by_district(self.caps, capped_paths)
        over_the_cap = np.flatnonzero(self.caps.excess(uncapped)).tolist()
        extra = 0.0
        if over_the_cap:
            extra = max(capped.sum() - uncapped.sum(), 0)
        return CapCost(
            uncapped_fatalities_per_year=uncapped.sum(),
            extra_fatalities_per_year=extra,
            binding=[self.caps.district_risk.name(district) for district in over_the_cap],
        )

    def _by_district(self, caps: DistrictCaps, paths: Sequence[SegmentPath]) -> Array:
        by_trip = [caps.by_district(trip.flow_on(path)) for trip, path in zip(self.trips, paths, strict=True)]
        return np.asarray(np.sum(by_trip, axis=0))


@dataclass(frozen=True, eq=False)
class Advice:
    """This is what one kind of recommendation gives. Most of it becomes the `Recommendation` field of the same name.

    Attributes:
        paths: The route that each trip takes afterwards.
        headline: The first sentence of the summary.
        explanation: The sentences that say why the advice is what it is.
        grounds: Of networks, why each trip leaves today's route.
        stays_best: Of closures, the share of draws in which no runner-up is better.
    """

    paths: list[SegmentPath]
    headline: str
    explanation: list[str]
    notices: list[Notice]
    assumptions: list[str]
    cap: CapCost | None
    grounds: list[Ground | None] = field(default_factory=list)
    closures: list[Closure] = field(default_factory=list)
    best_declined: DeclinedClosure | None = None
    steps: list[Step] = field(default_factory=list)
    stays_best: float | None = None
    networks: list[RecommendedNetwork] = field(default_factory=list)
    unmerged_fatalities_per_year: float | None = None
    fastest_within_fatalities_per_year: float | None = None
