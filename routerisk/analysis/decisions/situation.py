"""A situation is one side of a comparison: a study with its yearly flows, before a decision or after it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from routerisk.analysis.decisions.assignment import PathFlow, segment_flows
from routerisk.analysis.uncertainty import release_ratios
from routerisk.builder.rescoring import with_flows
from routerisk.builder.summary import verdict_lengths
from routerisk.compute.arrays import Array
from routerisk.notices.whatif import STUDY_OF_TRIPS_ALONE
from routerisk.routing.flow_times import hours_of_flows
from routerisk.schemas.requests import Mode
from routerisk.schemas.study import ByGroup
from routerisk.storage.data import NetworkData, StudyData
from routerisk.storage.overview import Totals


@dataclass(frozen=True, eq=False)
class Situation:
    """This is a study whose yearly results follow from some flows.

    Attributes:
        study: The study.
        flows: The transports a year of each mode, as [cargo, period, segment]. They are kept here because a link table
            holds none of its own.
        hours_per_year: The hours that are driven by road.
        km_per_year: The kilometres that are driven by road.
        is_of_trips: Whether the flows are those of some trips, and not the study's own.
        unscaled_roads: The roads without a what-if's factors on their accident rates, if it has any. Such a factor
            multiplies the rate of every table, whereas a rate that is given replaces them all.
    """

    study: StudyData
    flows: Mapping[Mode, Array]
    hours_per_year: float
    km_per_year: float
    is_of_trips: bool = False
    unscaled_roads: NetworkData | None = None

    @classmethod
    def from_flows(cls, study: StudyData) -> Self:
        """Return the situation with a study's own flows."""
        flows = {mode: network.map.yearly.by_period for mode, network in study.networks.items()}
        roads = study.networks.get("road")
        if not roads:
            return cls(study=study, flows=flows, hours_per_year=0.0, km_per_year=0.0)
        driven_km = roads.map.yearly.flows.sum(axis=0) * roads.segments.length_m / 1000
        return cls(
            study=study,
            flows=flows,
            hours_per_year=hours_of_flows(roads, roads.map.yearly.flows.sum(axis=0)),
            km_per_year=float(driven_km.sum()),
        )

    @classmethod
    def from_trips(cls, study: StudyData, path_flows: Sequence[PathFlow], trips_assumed: bool = False) -> Self:
        """Return the situation in which some trips by road are the only traffic."""
        network = study.network("road")
        flows = segment_flows(path_flows, network)
        notes = replace(network.notes, flows=[STUDY_OF_TRIPS_ALONE().text], flow_notices=[])
        if network.on_map:
            network = with_flows(network, flows)
        summary = study.summary.model_copy(update={"flows_assumed": trips_assumed})
        return cls(
            study=replace(study, summary=summary, networks={"road": replace(network, notes=notes)}),
            flows={"road": flows},
            hours_per_year=sum(flow.per_year * flow.path.duration_s for flow in path_flows) / 3600,
            km_per_year=sum(flow.per_year * flow.path.length_m for flow in path_flows) / 1000,
            is_of_trips=True,
        )

    def fatalities(self, mode: Mode, segment_count: int = 0) -> Array:
        """Return the expected fatalities a year as [cargo, period, segment], with zeros up to so many segments."""
        return pad_segments(self.flows[mode] * self.study.networks[mode].everyone.fatalities, segment_count)

    def neighbour_fatalities(self, mode: Mode, segment_count: int = 0) -> Array:
        """Return the same among the neighbours alone."""
        return pad_segments(self.flows[mode] * self.study.networks[mode].risk.fatalities, segment_count)

    def road_user_fatalities(self, mode: Mode, segment_count: int = 0) -> Array:
        """Return the road users' expected fatalities a year by segment, with zeros up to so many segments."""
        return pad_segments(self.study.networks[mode].everyone.road_users_per_year(self.flows[mode]), segment_count)

    def fatalities_by_group(self) -> ByGroup:
        """Return each group's expected fatalities a year, on all modes together."""
        modes = self.study.networks
        return ByGroup(
            neighbours=sum(self.neighbour_fatalities(mode).sum() for mode in modes),
            road_users=sum(self.road_user_fatalities(mode).sum() for mode in modes),
        )

    @cached_property
    def release_ratios(self) -> dict[Mode, Array]:
        """These are, by mode, the factors of its tables of rates on the built risks, as [table, cargo, segment]."""
        networks = dict(self.study.networks)
        if self.unscaled_roads:
            networks["road"] = self.unscaled_roads
        return {mode: release_ratios(network) for mode, network in networks.items()}

    def fatalities_by_table(self) -> dict[str, float]:
        """Return the expected fatalities a year by each table of the roads' rates. Other modes have only their own."""
        networks = self.study.networks
        names = max((network.rate_tables for network in networks.values()), key=len)
        totals = np.zeros(len(names))
        for mode in networks:
            totals += np.einsum("tcn,cn->t", self.release_ratios[mode], self.fatalities(mode).sum(axis=1))
        return dict(zip(names, totals.tolist(), strict=True))

    def totals(self) -> Totals:
        """Return the yearly figures that are sums over the segments."""
        networks = list(self.study.networks.values())
        outcomes = [network.everyone.outcomes_per_year(self.flows[network.mode]) for network in networks]
        by_group = self.fatalities_by_group()
        score_m = 0.0
        societal_km = {}
        if self.study.has_geometry:
            score_m = sum(float(network.trans_scores @ network.segments.length_m) for network in networks)
            societal_km = verdict_lengths(networks)
        return Totals(
            neighbours=by_group.neighbours,
            road_users=by_group.road_users,
            by_rates=self.fatalities_by_table(),
            outcomes=np.sum(outcomes, axis=0).tolist(),
            hours=self.hours_per_year,
            km=self.km_per_year,
            trans_score_km=score_m / 1000,
            societal_km=societal_km,
        )


def pad_segments(values: Array, segment_count: int) -> Array:
    """Return values whose last axis is the segment, with zeros added for the segments of roads that are new."""
    widths = [(0, 0)] * values.ndim
    widths[-1] = (0, max(segment_count - values.shape[-1], 0))
    return np.pad(values, widths)
