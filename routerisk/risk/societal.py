"""Yearly societal risk: what one transport risks, times the flows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array, offsets
from routerisk.compute.memmap import blocks_of, memory_mapped, release_pages
from routerisk.network.graph.links import Links
from routerisk.network.graph.segments import Segments
from routerisk.network.graph.topology import through_roads
from routerisk.parameters.acceptance import CriteriaSet
from routerisk.risk.acceptance import VERDICTS, societal_verdict_indices
from routerisk.risk.outcome_table import OutcomeTable
from routerisk.risk.outcomes import Outcomes
from routerisk.risk.transport import TransportRisk
from routerisk.schemas.study import Verdict

KILOMETRE_M = 1000.0


@dataclass(frozen=True, eq=False)
class YearlyRisk:
    """A network's flows, and the yearly risk that follows from them.

    The criteria judge a kilometre of road, so each segment with a flow has the kilometre round it.

    Attributes:
        by_period: The transports a year on each carriageway, as [cargo, period, segment].
        fatalities: By segment, the expected fatalities a year.
        along_roads: The segments with a flow, in order along each road.
        km_start: By segment, the position in `along_roads` at which its kilometre starts.
        km_stop: By segment, the position at which its kilometre stops.
        criteria_sets: The names of the criteria sets.
        verdict: The verdict on each kilometre, as [criteria set, segment]. It is an index into `VERDICTS`.
    """

    by_period: Array
    fatalities: Array
    along_roads: Array
    km_start: Array
    km_stop: Array
    criteria_sets: list[str]
    verdict: Array

    @cached_property
    def flows(self) -> Array:
        """The transports a year over both periods, as [cargo, segment]."""
        return memory_mapped(np.asarray(self.by_period.sum(axis=1)))

    def kilometre_round(self, segment: int) -> Array:
        """Return the segments of the kilometre round a segment. There are none if it has no flow."""
        return self.along_roads[self.km_start[segment] : self.km_stop[segment]]

    def verdicts_on(self, segment: int) -> dict[str, Verdict]:
        """Return each criteria set's verdict on the kilometre round a segment."""
        indices = self.verdict[:, segment]
        return {name: VERDICTS[index] for name, index in zip(self.criteria_sets, indices, strict=True)}


class _Stretches(NamedTuple):
    """The segments with a flow, in order along each road, and for each the positions that its stretch spans."""

    segments: Array
    start: Array
    stop: Array
    length_m: Array
    full_length_m: float


def yearly_outcomes(risk: TransportRisk, table: OutcomeTable, flows: Array, chosen: Array) -> Array:
    """Return how often a year each number of fatalities occurs on the chosen segments, as [chosen segment, level].

    `flows` are those of the chosen segments, as [cargo, period, chosen segment].
    """
    result = np.zeros((len(chosen), len(table.levels)))
    for cargo, period in np.argwhere(flows.any(axis=2)).tolist():
        rows = risk.first_outcome_row(cargo, period) + chosen
        table.add_to(result, rows, np.ascontiguousarray(flows[cargo, period]))
        release_pages()
    return result


def yearly_risk(
    risk: TransportRisk,
    table: OutcomeTable,
    flows: Array,
    links: Links,
    segments: Segments,
    criteria_sets: Mapping[str, CriteriaSet],
) -> YearlyRisk:
    """Return the yearly risk of these flows, which are [cargo, period, segment]."""
    has_flow = segments.sum_by_link(flows.sum(axis=(0, 1))) > 0
    kilometres = _find_stretches(links, segments, has_flow, KILOMETRE_M)
    verdict = np.zeros((len(criteria_sets), len(segments)), np.uint8)
    criteria = [criteria_set.societal for criteria_set in criteria_sets.values()]
    for stretch_m in {criterion.stretch_m for criterion in criteria}:
        stretches = kilometres
        if stretch_m != KILOMETRE_M:
            stretches = _find_stretches(links, segments, has_flow, stretch_m)
        for block in blocks_of(len(stretches.segments)):
            if block.start == block.stop:
                break
            outcomes = _outcomes_per_km(risk, table, flows, segments, stretches, block)
            for index, criterion in enumerate(criteria):
                if criterion.stretch_m == stretch_m:
                    verdict[index, stretches.segments[block]] = societal_verdict_indices(outcomes, criterion)
    km_start = np.zeros(len(segments), np.int32)
    km_stop = np.zeros(len(segments), np.int32)
    km_start[kilometres.segments] = kilometres.start
    km_stop[kilometres.segments] = kilometres.stop
    return YearlyRisk(
        by_period=flows,
        fatalities=np.einsum("cpn,cpn->n", flows, risk.fatalities),
        along_roads=kilometres.segments.astype(np.int32),
        km_start=km_start,
        km_stop=km_stop,
        criteria_sets=list(criteria_sets),
        verdict=verdict,
    )


def _find_stretches(links: Links, segments: Segments, link_has_flow: Array, stretch_m: float) -> _Stretches:
    """Return the stretch round each segment. It is centred on it, but slides inwards near the end of a road."""
    roads = through_roads(links, link_has_flow)
    arcs = np.array([arc for road in roads for arc in road], int)
    in_order, arc_of_segment = segments.along_arcs(arcs)
    road = np.repeat(np.arange(len(roads)), [len(road) for road in roads])[arc_of_segment]
    first_of_road = offsets(np.bincount(road))
    along_m = np.append(0, np.cumsum(segments.length_m[in_order]))
    middle_m = (along_m[1:] + along_m[:-1]) / 2
    road_start_m = along_m[first_of_road[road]]
    road_end_m = along_m[first_of_road[road + 1]]
    start_m = np.maximum(np.minimum(middle_m - stretch_m / 2, road_end_m - stretch_m), road_start_m)
    start = np.searchsorted(middle_m, start_m)
    stop = np.minimum(np.searchsorted(middle_m, start_m + stretch_m), first_of_road[road + 1])
    return _Stretches(in_order, start, stop, along_m[stop] - along_m[start], stretch_m)


def _outcomes_per_km(
    risk: TransportRisk, table: OutcomeTable, flows: Array, segments: Segments, stretches: _Stretches, block: slice
) -> Outcomes:
    """Return the yearly outcomes of a block of stretches, per km and for both carriageways together."""
    start = stretches.start[block]
    stop = stretches.stop[block]
    first = start.min()
    covered = stretches.segments[first : stop.max()]
    by_segment = yearly_outcomes(risk, table, flows[..., covered] / segments.flow_share[covered], covered)
    running_total = np.vstack([np.zeros(len(table.levels)), np.cumsum(by_segment, axis=0)])
    frequency = running_total[stop - first] - running_total[start - first]
    scale = KILOMETRE_M / stretches.length_m[block].clip(min=stretches.full_length_m)
    return Outcomes(table.levels, frequency * scale[:, None])
