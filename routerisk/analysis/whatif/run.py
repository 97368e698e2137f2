"""This module runs a what-if: it makes the changes, lets the traffic respond, and compares before and after."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from routerisk.analysis.decisions.comparison import (
    PartOfStudy,
    compare,
    mean_transport,
    trip_outcome,
)
from routerisk.analysis.decisions.demand import GIVE_TRIPS, Demand
from routerisk.analysis.decisions.districts import Districts, grid_districts, usual_side_m
from routerisk.analysis.decisions.situation import Situation
from routerisk.analysis.geometry import areas_of, segments_geojson
from routerisk.analysis.whatif.applied import AppliedChange
from routerisk.analysis.whatif.changes import ChangeApplier
from routerisk.analysis.whatif.draws import sureness_of
from routerisk.analysis.whatif.locality import localities
from routerisk.analysis.whatif.rerouting import require_fit_for_trips, reroute_trips
from routerisk.analysis.whatif.segment_properties import roads_without_rate_factors
from routerisk.analysis.whatif.traffic import FlowChanger
from routerisk.analysis.whatif.trans_differences import trans_differences
from routerisk.builder.rescoring import with_flows, within_reach
from routerisk.builder.revision import complete_changed_study
from routerisk.compute.arrays import Progress
from routerisk.errors import InputError, NoRouteError, with_cure
from routerisk.exposure.people import People
from routerisk.notices import Notice
from routerisk.notices.whatif import STUDY_IS_WHATIF, STUDY_OF_TRIPS_ALONE
from routerisk.routing.planner import RoutePlanner
from routerisk.schemas.changes import CargoChange, NewRoad, Speed, Stretch, WhatIfRequest
from routerisk.schemas.decisions import ChangeMade, Reroute, TripOutcome, WhatIf
from routerisk.schemas.requests import Mode
from routerisk.schemas.study import Areas, Lines
from routerisk.storage.data import NetworkData, StudyData
from routerisk.storage.overview import Overview

_LOG = logging.getLogger(__name__)
_USUAL_WEATHER = "Individual risk keeps the usual mix of day and night weather, although a timed closure shifts it."


@dataclass(frozen=True, eq=False)
class WhatIfResult:
    """This is the answer to a what-if, with what is needed to save the changed study.

    Attributes:
        answer: The answer.
        after: The situation after the changes.
        added_people: The people that each new development adds.
        name: The name that the user gave the changes, if any.
    """

    answer: WhatIf
    after: Situation
    added_people: list[People]
    name: str | None

    def changed_study(self, progress: Progress) -> StudyData:
        """Return the changed study, ready to be saved. Its summary and all its answers say that it is a what-if."""
        study = self.after.study
        descriptions = [change.description for change in self.answer.changes]
        is_whatif = STUDY_IS_WHATIF(changes="; ".join(descriptions))
        notices = [is_whatif]
        if self.after.is_of_trips:
            notices.append(STUDY_OF_TRIPS_ALONE())
        summary = study.summary.model_copy(
            update={
                "name": self.name or f"{study.summary.name}, changed",
                "changes": study.summary.changes + descriptions,
            }
        )
        study = replace(
            study,
            summary=summary.with_notices([*notices, *summary.notices]),
            networks={mode: _with_notice(network, is_whatif) for mode, network in study.networks.items()},
        )
        added_people = People.joined(self.added_people) if self.added_people else None
        return complete_changed_study(study, added_people, progress)


def _with_notice(network: NetworkData, notice: Notice) -> NetworkData:
    """Return a network that puts a notice first in every answer about its flows or its routes."""
    notes = replace(
        network.notes,
        flow_notices=[notice, *network.notes.flow_notices],
        route_notices=[notice, *network.notes.route_notices],
    )
    return replace(network, notes=notes)


@dataclass(frozen=True, eq=False)
class _TrafficResponse:
    """This is how the traffic responds to the changes, whether it is the study's flows or some trips."""

    before: Situation
    after: Situation
    reroutes: list[Reroute]
    trips: list[TripOutcome]
    notices: list[Notice]
    assumptions: list[str]
    has_traced_far: bool = False


def run_whatif(
    study: StudyData,
    planner: Callable[[Mode], RoutePlanner],
    request: WhatIfRequest,
    source: str,
    demands: Sequence[Demand] | None,
    make_districts: Callable[[StudyData], Districts | None],
    progress: Progress,
) -> WhatIfResult:
    """Compare a study before and after the changes of a request.

    Args:
        study: The study, which stays unchanged.
        planner: A function that gives the study's planner for a mode.
        request: The changes, and whether to vary the uncertain values.
        source: The name of the changes in errors.
        demands: The trips to compare. With None, the study's own flows are compared.
        make_districts: A function that gives the districts for the changed study.
        progress: The function that is told how far the work has come.
    """
    if demands is None and not study.has_geometry:
        raise with_cure(InputError("A link table has no flows for a change to act on."), GIVE_TRIPS)
    _LOG.info("Making the changes of %s", source)
    progress("Making the changes", 0)
    applier = ChangeApplier(study)
    applier.apply(request.changes, source)
    if demands is None:
        response = _response_of_flows(study, applier, progress)
    else:
        require_fit_for_trips(applier.applied)
        response = _response_of_trips(study, applier, planner("road"), demands, progress)
    response = _completed(response, study, applier)
    answer = _answer(request, applier, response, make_districts(applier.study), progress)
    return WhatIfResult(
        answer=answer, after=response.after, added_people=applier.added_people, name=request.changes.name
    )


def run_whatif_locally(
    study: StudyData, overview: Overview, request: WhatIfRequest, source: str, progress: Progress
) -> WhatIf | None:
    """Compare a large study's own flows before and after some changes, weighing only the part that they touch.

    It returns None if their effects reach too far for that. A flow with no way round nearby may have one further off.
    """
    side_m = request.grid_m or usual_side_m(study)
    for locality in localities(study, overview, request.changes, source, side_m):
        extract = locality.extract.study
        _LOG.info("Making the changes of %s on %d segments", source, sum(map(len, locality.extract.segments.values())))
        progress("Making the changes", 0)
        applier = ChangeApplier(extract)
        applier.apply(locality.translated(request.changes), source)
        try:
            response = _completed(_response_of_flows(extract, applier, progress), extract, applier)
        except NoRouteError:
            return None
        if response.has_traced_far:
            return None
        part = locality.part_for(response.before, response.after, applier.applied)
        if part:
            districts = grid_districts(applier.study, request.grid_m, locality.window)
            answer = _answer(request, applier, response, districts, progress, part)
            locality.renumber(answer, applier.study)
            return answer
    return None


def _completed(response: _TrafficResponse, study: StudyData, applier: ChangeApplier) -> _TrafficResponse:
    """Return a response that knows the roads without the changes' factors on rates, and note the idle plots."""
    unscaled_roads = roads_without_rate_factors(study, applier.study, applier.applied)
    after = replace(response.after, unscaled_roads=unscaled_roads)
    _note_plots_out_of_reach(applier.applied, after)
    return replace(response, after=after)


def _response_of_flows(study: StudyData, applier: ChangeApplier, progress: Progress) -> _TrafficResponse:
    networks = dict(applier.study.networks)
    on_stretches = [applied for applied in applier.applied if isinstance(applied.change, Stretch)]
    reroutes = []
    notices = []
    has_traced_far = False
    for mode, network in applier.study.networks.items():
        changes = [applied for applied in on_stretches if applied.mode == mode]
        if changes or network is not study.networks[mode]:
            progress("Moving the flows", 0)
            changer = FlowChanger(network, changes)
            changer.apply()
            networks[mode] = with_flows(network, changer.flows)
            has_traced_far |= changer.has_traced_far
            reroutes += changer.reroutes
            notices += [*changer.tunnel_notices, *changer.notices]
    after = Situation.from_flows(replace(applier.study, networks=networks))
    _note_changes_without_flow(applier.applied, after)
    assumptions = []
    if reroutes:
        assumptions += study.parameters.decisions.diversion.assumptions()
    assumptions += study.parameters.routing.vehicle.assumptions()
    return _TrafficResponse(
        before=Situation.from_flows(study),
        after=after,
        reroutes=reroutes,
        trips=[],
        notices=notices,
        assumptions=assumptions,
        has_traced_far=has_traced_far,
    )


def _response_of_trips(
    study: StudyData, applier: ChangeApplier, planner: RoutePlanner, demands: Sequence[Demand], progress: Progress
) -> _TrafficResponse:
    roads_before = study.network("road")
    roads_after = applier.study.network("road")
    rerouted = reroute_trips(planner, roads_after, applier.applied, demands, progress)
    trips = [
        trip_outcome(demand, mean_transport(roads_before, [flow_before]), mean_transport(roads_after, flows_after))
        for demand, flow_before, flows_after in zip(demands, rerouted.before, rerouted.after, strict=True)
    ]
    return _TrafficResponse(
        before=Situation.from_trips(study, rerouted.before),
        after=Situation.from_trips(applier.study, [flow for flows in rerouted.after for flow in flows]),
        reroutes=rerouted.reroutes,
        trips=trips,
        notices=rerouted.notices,
        assumptions=rerouted.assumptions,
    )


def _note_changes_without_flow(changes: Sequence[AppliedChange], after: Situation) -> None:
    """Note what a change cannot move when there are no trips. Bans and changes to flows have such notes already."""
    for applied in changes:
        change = applied.change
        is_unused = len(applied.segments) > 0 and not after.flows[applied.mode][..., applied.segments].any()
        if is_unused and isinstance(change, NewRoad):
            applied.notes.append("It cannot move a figure: with no trips, no flow takes it. Give trips, or add a move.")
        elif is_unused and not applied.is_ban and not isinstance(change, CargoChange):
            applied.notes.append("It cannot move a yearly figure: no flow passes there.")
        elif isinstance(change, Speed):
            applied.notes.append("With no trips, no flow takes another road because of it.")


def _note_plots_out_of_reach(changes: Sequence[AppliedChange], after: Situation) -> None:
    networks = after.study.networks
    for applied in changes:
        if not applied.plot:
            continue
        flows_in_reach = (after.flows[mode][..., within_reach(networks[mode], applied.plot)] for mode in networks)
        if not any(flows.any() for flows in flows_in_reach):
            applied.notes.append("It cannot move a yearly figure: no flow passes within reach of it.")


def _answer(
    request: WhatIfRequest,
    applier: ChangeApplier,
    response: _TrafficResponse,
    districts: Districts | None,
    progress: Progress,
    part: PartOfStudy | None = None,
) -> WhatIf:
    study = applier.study
    comparison = compare(response.before, response.after, districts, request.wants_uncertainty, progress, part)
    assumptions = list(response.assumptions)
    if any(applied.hours for applied in applier.applied):
        assumptions.append(_USUAL_WEATHER)
    if applier.added_people:
        assumptions += study.parameters.population.buildings.assumptions()
    assumptions += comparison.assumptions
    uncertainty = None
    if request.wants_uncertainty:
        uncertainty = sureness_of(response.before, response.after)
    trans = []
    if study.has_geometry:
        trans = trans_differences(response.before.study, response.after.study, applier.applied)
    paragraphs = comparison.in_words()
    return WhatIf(
        name=request.changes.name or study.summary.name,
        summary=" ".join(paragraphs),
        paragraphs=paragraphs,
        before=comparison.before,
        after=comparison.after,
        risk_reduction=comparison.risk_reduction,
        risk_reduction_by_rates=comparison.risk_reduction_by_rates,
        firmness=comparison.firmness,
        losers_and_gainers=comparison.losers_and_gainers,
        districts=comparison.districts,
        difference=comparison.difference,
        reroutes=response.reroutes,
        trips=response.trips,
        sureness=uncertainty,
        credit=study.summary.credit,
        changes=[_describe_change(study, applied) for applied in applier.applied],
        trans=trans,
        segments_rescored=applier.segments_rescored,
        notices=[*response.notices, *comparison.notices],
        assumptions=list(dict.fromkeys(assumptions)),
    )


def _describe_change(study: StudyData, applied: AppliedChange) -> ChangeMade:
    geometry: Lines | Areas | None = None
    if applied.plot:
        geometry = areas_of(np.array([applied.plot]), study.map.projection)[0]
    elif len(applied.segments):
        geometry = segments_geojson(study.networks[applied.mode], [applied.segments])[0]
    return ChangeMade(change=applied.label, description=applied.description, notes=applied.notes, geometry=geometry)
