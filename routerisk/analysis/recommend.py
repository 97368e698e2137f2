"""This module recommends a network of roads for each cargo, or segments to close, and compares that with today."""

import time
from collections.abc import Sequence

from routerisk.analysis.closures.advice import advise_closures
from routerisk.analysis.decisions.advice import Advice, RoutingProblem
from routerisk.analysis.decisions.assignment import (
    AssignedTrip,
    PathFlow,
    assign_trips,
    trip_assumptions,
    trip_notices,
)
from routerisk.analysis.decisions.comparison import compare, mean_transport, reduction_uncertainty, trip_outcome
from routerisk.analysis.decisions.demand import Demand
from routerisk.analysis.decisions.district_risk import DistrictCaps, DistrictRisk
from routerisk.analysis.decisions.districts import Districts
from routerisk.analysis.decisions.proposals import propose_trips
from routerisk.analysis.decisions.reroutes import assess_reroute
from routerisk.analysis.decisions.situation import Situation
from routerisk.analysis.decisions.tunnels import tunnel_notices
from routerisk.analysis.designation.advice import advise_networks
from routerisk.analysis.hotspots.ranking import hotspots
from routerisk.analysis.uncertainty import UncertaintySampler
from routerisk.analysis.whatif.segment_finder import SegmentFinder
from routerisk.compute.arrays import Progress
from routerisk.cures import Cure
from routerisk.errors import InputError, about_field, field_error, with_cure
from routerisk.notices import Notice
from routerisk.notices.decisions import CAP_FAR_ABOVE_RISK, REROUTES_FAIL_TEST
from routerisk.routing.planner import RoutePlanner
from routerisk.schemas.changes import RecommendRequest
from routerisk.schemas.decisions import Recommendation, Reroute, TripOutcome
from routerisk.schemas.requests import HotspotsRequest
from routerisk.schemas.study import Hotspot
from routerisk.storage.data import StudyData

_SUSPECT_CAP_RATIO = 100  # A cap of over so many times all the risk was probably meant in another unit.
_GIVE_CLOSURES = Cure(
    plain="Give a number of closures too, or leave it out.",
    command_line="Give --closures too, or leave it out.",
    python="Give closures=N too, or leave it out.",
)


def recommend(
    study: StudyData,
    planner: RoutePlanner,
    request: RecommendRequest,
    demands: Sequence[Demand] | None,
    districts: Districts | None,
    progress: Progress,
) -> Recommendation:
    """Return the recommendation that a request asks for. With no demands, trips are proposed from the map."""
    deadline = time.monotonic() + (request.time_limit_s or study.parameters.decisions.search.time_limit_s)
    is_capped = request.max_district_risk is not None or request.max_district_increase is not None
    if is_capped and not districts:
        raise InputError("A link table has no districts to cap. Leave the cap out.")
    if request.protect and request.closures is None:
        raise with_cure(field_error("protect", "it keeps roads from closure."), _GIVE_CLOSURES)
    with about_field("protect", "protect"):
        is_protected = SegmentFinder(planner.network).on_roads(request.protect, "protect")

    trips_assumed = demands is None
    notices: list[Notice] = []
    if demands is None:
        trips, notices = propose_trips(study, planner, progress)
    else:
        trips = assign_trips(planner, demands, progress)
    caps = None
    if is_capped and districts:
        progress("Who bears the risk", 0)
        caps = DistrictCaps.from_limits(
            planner.network,
            DistrictRisk(study, districts),
            _present_flows(trips),
            max_risk=request.max_district_risk,
            max_increase=request.max_district_increase,
        )
        if caps.allowed.min() > _SUSPECT_CAP_RATIO * caps.present_total:
            notices.append(CAP_FAR_ABOVE_RISK(fatalities=caps.present_total))
    problem = RoutingProblem(
        study=study,
        request=request,
        trips=trips,
        caps=caps,
        sampler=UncertaintySampler(study.parameters, trips_assumed),
        deadline=deadline,
        progress=progress,
    )
    if request.closures is None:
        advice = advise_networks(problem)
    else:
        advice = advise_closures(problem, request.closures, is_protected)
    return _answer(problem, advice, districts, trips_assumed, notices)


def _present_flows(trips: Sequence[AssignedTrip]) -> list[PathFlow]:
    return [trip.flow_on(trip.present_path) for trip in trips]


def _answer(
    problem: RoutingProblem, advice: Advice, districts: Districts | None, trips_assumed: bool, notices: list[Notice]
) -> Recommendation:
    """Compare the advised routes with the present ones, and put the answer together."""
    trips = problem.trips
    advised_flows = [trip.flow_on(path) for trip, path in zip(trips, advice.paths, strict=True)]
    before = Situation.from_trips(problem.study, _present_flows(trips), trips_assumed)
    after = Situation.from_trips(problem.study, advised_flows, trips_assumed)
    comparison = compare(before, after, districts, uncertainty=True, progress=problem.progress)
    reroutes = _reroutes(trips, advised_flows, trips_assumed)
    draws_before = problem.fatalities_by_draw([trip.present_path for trip in trips])
    draws_after = problem.fatalities_by_draw(advice.paths)

    remarks = []
    assumptions = [*advice.assumptions, *trip_assumptions(trips)]
    if trips_assumed:
        remarks.append("The trips are proposed from the map.")
        assumptions += problem.study.parameters.decisions.proposed_trips.assumptions()
    assumptions += [*problem.sampler.assumptions, *comparison.assumptions]
    paragraphs = comparison.in_words([advice.headline], advice.explanation, remarks)
    outcomes = [_trip_outcome(trip, flow) for trip, flow in zip(trips, advised_flows, strict=True)]
    for outcome, ground in zip(outcomes, advice.grounds, strict=False):
        outcome.moved_for = ground
    tunnels = tunnel_notices([(trip, trip.present_path) for trip in trips], zip(trips, advice.paths, strict=True))
    notices = [*tunnels, *notices]
    return Recommendation(
        name=problem.study.summary.name,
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
        reroutes=reroutes,
        trips=outcomes,
        sureness=reduction_uncertainty(draws_before, draws_after, advice.stays_best),
        credit=problem.study.summary.credit,
        closures=advice.closures,
        best_declined=advice.best_declined,
        steps=advice.steps,
        networks=advice.networks,
        floor_fatalities_per_year=sum(trip.least_fatalities_per_year for trip in trips),
        unmerged_fatalities_per_year=advice.unmerged_fatalities_per_year,
        fastest_within_fatalities_per_year=advice.fastest_within_fatalities_per_year,
        cap=advice.cap,
        trips_assumed=trips_assumed,
        hotspots_per_transport=_hotspots_per_transport(before, after),
        notices=[*notices, *_reroute_notices(reroutes), *advice.notices, *trip_notices(trips), *comparison.notices],
        assumptions=list(dict.fromkeys(assumptions)),
    )


def _reroutes(trips: Sequence[AssignedTrip], advised_flows: Sequence[PathFlow], trips_assumed: bool) -> list[Reroute]:
    """Return the test of each trip whose route changes, the most frequent trip first."""
    reroutes = []
    for trip, flow in zip(trips, advised_flows, strict=True):
        name = trip.demand.name
        if trips_assumed:  # Proposed trips between the same places differ only in their cargo.
            name += f", {trip.demand.cargo}"
        reroute = assess_reroute(name, trip.network, trip.present_path, flow, trip.most_direct)
        if reroute:
            reroutes.append(reroute)
    return sorted(reroutes, key=lambda reroute: -reroute.trips_per_year)


def _reroute_notices(reroutes: Sequence[Reroute]) -> list[Notice]:
    failed = sum(not reroute.passes for reroute in reroutes)
    if not failed:
        return []
    return [REROUTES_FAIL_TEST(failed=failed, total=len(reroutes))]


def _trip_outcome(trip: AssignedTrip, advised_flow: PathFlow) -> TripOutcome:
    before = mean_transport(trip.network, [trip.flow_on(trip.present_path)])
    after = mean_transport(trip.network, [advised_flow])
    return trip_outcome(trip.demand, before, after)


def _hotspots_per_transport(before: Situation, after: Situation) -> list[Hotspot]:
    """Return the worst places for one transport of the most carried cargo."""
    network = after.study.network("road")
    if not network.on_map:
        return []
    cargo = network.risk.cargoes[before.flows["road"].sum(axis=(1, 2)).argmax()]
    return hotspots(after.study, HotspotsRequest.checked({"by": "transport", "cargo": cargo})).hotspots
