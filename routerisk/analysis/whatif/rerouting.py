"""This module routes a what-if's trips before and after its changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routerisk.analysis.decisions.assignment import AssignedTrip, PathFlow, assign_trips, trip_assumptions, trip_notices
from routerisk.analysis.decisions.demand import Demand
from routerisk.analysis.decisions.reroutes import assess_reroute
from routerisk.analysis.decisions.tunnels import tunnel_notices
from routerisk.analysis.whatif.applied import AppliedChange
from routerisk.analysis.whatif.bans import with_bans_in_force
from routerisk.analysis.whatif.hours import ban_regimes
from routerisk.compute.arrays import Array, Progress
from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure
from routerisk.frequency.weather import PERIODS
from routerisk.notices import Notice
from routerisk.routing.planner import RoutePlanner
from routerisk.schemas.changes import Grow, Move, NewRoad
from routerisk.schemas.decisions import Reroute
from routerisk.storage.data import NetworkData

_REMOVE_THE_CHANGE = Cure(
    plain="Remove it, or leave out the trips.",
    command_line="Remove it, or leave out --trips.",
)
_CHANGE_THE_TRIPS = Cure(
    plain="Close a road or add a trip instead, or leave out the trips.",
    command_line="Close a road or add a trip instead, or leave out --trips.",
)


@dataclass(frozen=True, eq=False)
class ReroutedTrips:
    """These are the trips before and after some changes.

    Attributes:
        before: The flow of each trip before.
        after: The flows of each trip afterwards. A trip with no departure time has one for each regime of bans.
        reroutes: The test of each flow that has changed its route, the most frequent first.
        notices: The notices about the trips.
        assumptions: The assumptions that their routes rest on.
    """

    before: list[PathFlow]
    after: list[list[PathFlow]]
    reroutes: list[Reroute]
    notices: list[Notice]
    assumptions: list[str]


class _Assignment(NamedTuple):
    """This is a group of trips that is routed on one state of the changed network.

    Attributes:
        network: The network, with the bans that hold.
        trips: The indices of the trips.
        share: By period, the share of their transports that meet this state.
        name_suffix: What follows a trip's name in the name of its reroute.
    """

    network: NetworkData
    trips: list[int]
    share: Array
    name_suffix: str


def require_fit_for_trips(changes: Sequence[AppliedChange]) -> None:
    """Refuse the changes that have no meaning for trips by road."""
    for applied in changes:
        change = applied.change
        if applied.mode != "road":
            problem = f"{applied.where}: the trips go by road, so it cannot touch them."
            raise with_cure(InputError(problem), _REMOVE_THE_CHANGE)
        if isinstance(change, Move) or (isinstance(change, Grow) and change.add_per_year):
            problem = f"{applied.where}: with trips, hauliers choose their own roads."
            raise with_cure(InputError(problem), _CHANGE_THE_TRIPS)


def reroute_trips(
    planner_before: RoutePlanner,
    network_after: NetworkData,
    changes: Sequence[AppliedChange],
    demands: Sequence[Demand],
    progress: Progress,
) -> ReroutedTrips:
    """Route each trip on the roads as they were and as they are changed, and add notes to the changes' records."""
    trips_before = assign_trips(planner_before, demands, progress)
    growth = [_growth_factor(trip, changes) for trip in trips_before]
    bans = [applied for applied in changes if applied.is_ban]
    flows_after: list[list[PathFlow]] = [[] for _ in demands]
    trips_after = []
    reroutes = []
    for assignment in _assignments(network_after, bans, demands):
        group = [demands[index] for index in assignment.trips]
        trips = assign_trips(RoutePlanner(assignment.network), group, progress, _cure_for_bans(bans))
        trips_after += trips
        for index, trip in zip(assignment.trips, trips, strict=True):
            flow = _flow(trip, assignment.share, growth[index])
            flows_after[index].append(flow)
            name = trip.demand.name + assignment.name_suffix
            as_before = trips_before[index]
            reroute = assess_reroute(name, network_after, as_before.present_path, flow, as_before.most_direct)
            if reroute:
                reroutes.append(reroute)
    _note_changes_without_effect(changes, [*trips_before, *trips_after], any_rerouted=bool(reroutes))
    tunnels = tunnel_notices(
        [(trip, trip.present_path) for trip in trips_before], [(trip, trip.present_path) for trip in trips_after]
    )
    return ReroutedTrips(
        before=[trip.flow_on(trip.present_path) for trip in trips_before],
        after=flows_after,
        reroutes=sorted(reroutes, key=lambda reroute: -reroute.trips_per_year),
        notices=[*tunnels, *trip_notices(trips_before), *_new_notices(trips_before, trips_after)],
        assumptions=trip_assumptions(trips_before),
    )


def _assignments(network: NetworkData, bans: Sequence[AppliedChange], demands: Sequence[Demand]) -> list[_Assignment]:
    """Route a trip with no departure time once in each regime of bans, and one with a time under the bans of then."""
    undated = [index for index, demand in enumerate(demands) if not demand.request.depart]
    dated = [index for index, demand in enumerate(demands) if demand.request.depart]
    assignments = [
        _Assignment(
            network=with_bans_in_force(network, bans, regime.active),
            trips=undated,
            share=regime.share,
            name_suffix=regime.name_suffix,
        )
        for regime in ban_regimes(bans, network.parameters)
    ]
    assignments.append(_Assignment(network=network, trips=dated, share=np.ones(len(PERIODS)), name_suffix=""))
    return [assignment for assignment in assignments if assignment.trips]


def _cure_for_bans(bans: Sequence[AppliedChange]) -> Cure | None:
    """Return what to do about a trip that the bans cut off. It also explains the bans' origins, which errors name."""
    if not bans:
        return None
    origins = "; ".join(f"{ban.origin} is {ban.where}" for ban in bans)
    with_keys = f"Here {origins}. Give that local_access = true, or close less, or remove the trip."
    descriptions = " ".join(f"Here {ban.origin} is: {ban.description.rstrip('.')}." for ban in bans)
    return Cure(f"{descriptions} Let local deliveries enter, or close less, or remove the trip.", with_keys, with_keys)


def _flow(trip: AssignedTrip, share_by_period: Array, growth: float) -> PathFlow:
    """Return the flow of a share of a trip's transports, after growth."""
    share_of_year = float(share_by_period @ trip.transport.risk.period_share)
    return PathFlow(
        path=trip.present_path,
        counts=trip.counts * share_by_period * growth,
        per_year=trip.demand.per_year * growth * share_of_year,
    )


def _growth_factor(trip: AssignedTrip, changes: Sequence[AppliedChange]) -> float:
    """Return the factor by which the changes multiply a trip, and note that on each change that concerns it."""
    factor = 1.0
    for applied in changes:
        change = applied.change
        if isinstance(change, Grow) and change.factor is not None and _concerns(applied, trip):
            factor *= change.factor
            applied.notes = ["Each trip that it concerns grows as a whole."]
    return factor


def _concerns(applied: AppliedChange, trip: AssignedTrip) -> bool:
    """Return whether a trip carries a change's cargo over its stretch. A change that names neither concerns all."""
    models = {trip.network.risk.cargoes[cargo] for cargo in applied.cargo_indices(trip.network)}
    if applied.named_cargoes and models.isdisjoint(trip.transport.load.models):
        return False
    return not len(applied.segments) or bool(np.isin(applied.segments, trip.present_path.segments).any())


def _new_notices(trips_before: Sequence[AssignedTrip], trips_after: Sequence[AssignedTrip]) -> list[Notice]:
    """Return the notices about stops that arise only after the changes."""
    known = {(trip.demand.name, notice) for trip in trips_before for notice in trip.notices}
    notices = []
    for trip in trips_after:
        name = trip.demand.name
        notices += [notice.about(f"Afterwards, {name}") for notice in trip.notices if (name, notice) not in known]
    return notices


def _note_changes_without_effect(
    changes: Sequence[AppliedChange], trips_before_and_after: Sequence[AssignedTrip], any_rerouted: bool
) -> None:
    driven = np.concatenate([trip.present_path.segments for trip in trips_before_and_after])
    for applied in changes:
        is_unused = len(applied.segments) > 0 and not np.isin(applied.segments, driven).any()
        if isinstance(applied.change, Grow):
            if not applied.notes:
                applied.notes.append("It cannot move a figure: it concerns no trip.")
        elif is_unused and isinstance(applied.change, NewRoad):
            applied.notes.append("It cannot move a yearly figure: no trip is faster by it.")
        elif is_unused:
            applied.notes.append("It cannot move a yearly figure: no trip drives there, before or after.")
        elif applied.is_ban and not any_rerouted:
            applied.notes.append("It cannot move a figure: it turns no trip away.")
