"""This module runs the search for closures, and words what it finds."""

import logging
import time
from collections.abc import Sequence

import numpy as np

from routerisk.analysis.closures.hauliers import ClosureState, Hauliers
from routerisk.analysis.closures.judgement import ClosureObjection, Purpose
from routerisk.analysis.closures.search import ClosureSearch
from routerisk.analysis.decisions.advice import Advice, RoutingProblem
from routerisk.analysis.geometry import segments_geojson
from routerisk.analysis.hotspots.names import place_name
from routerisk.compute.arrays import Array
from routerisk.exposure.town_finder import with_town
from routerisk.notices import Notice
from routerisk.notices.decisions import (
    CAP_FORCES_CLOSURES,
    CLOSURE_DIVERTS_OTHER_TRAFFIC,
    CLOSURE_GUARDS_ROADS,
    CLOSURE_SEARCH_CUT_SHORT,
)
from routerisk.routing.comparison import table_title
from routerisk.schemas.decisions import Closure, DeclinedClosure, Step
from routerisk.wording import percentage

_LOG = logging.getLogger(__name__)
_NEGLIGIBLE_GAP = 1e-6


def advise_closures(problem: RoutingProblem, most_closures: int, is_protected: Array) -> Advice:
    """Return the best choice of at most so many segments to close. `is_protected` is by segment."""
    _LOG.info("Searching for the best %d closures", most_closures)
    hauliers = Hauliers(problem.trips, is_protected, problem.request.max_detour)
    uncapped_search, search = _run_searches(problem, hauliers, most_closures)
    best = search.best[-1]
    steps = [
        _step(problem, hauliers, count, search.best[count], lower_bound)
        for count, lower_bound in enumerate(search.lower_bounds())
    ]
    sections = sorted(best.closed, key=lambda section: hauliers.segment_to_close[section])
    closures = [_closure(problem, hauliers, best, section) for section in sections]
    stays_best = None
    if closures:
        stays_best = _share_of_draws_won(problem, best, search.runners_up())
    assumptions = []
    if not problem.request.time_limit_s:
        assumptions = problem.study.parameters.decisions.search.assumptions()
    if problem.network.on_map:
        assumptions = [*assumptions, *problem.study.parameters.decisions.closures.assumptions()]
        assumptions += problem.assumptions_of_judgement()
    purposes = [search.judge.purpose(best, section) for section in sections]
    declined = _best_declined(problem, hauliers, search)
    return Advice(
        paths=best.paths,
        headline=_headline(problem, closures, steps[-1]),
        explanation=_explanation(problem, declined, steps[-1]),
        notices=[*_purpose_notices(closures, purposes), *_notices(problem, search, steps[-1])],
        assumptions=assumptions,
        cap=problem.cap_cost(uncapped_search.best[-1].paths, best.paths),
        closures=closures,
        best_declined=declined,
        steps=steps,
        stays_best=stays_best,
    )


def _run_searches(
    problem: RoutingProblem, hauliers: Hauliers, most_closures: int
) -> tuple[ClosureSearch, ClosureSearch]:
    """Return the search without the caps, and the search with them. With no caps, the two are one.

    A time limit in the request lifts the limit on the work. With caps, the first search has half of the time.
    """
    work_limit = problem.study.parameters.decisions.search.work_limit
    if problem.request.time_limit_s:
        work_limit = np.inf
    first_deadline = problem.deadline
    if problem.caps:
        first_deadline = (time.monotonic() + problem.deadline) / 2
    uncapped = ClosureSearch(hauliers, most_closures, None, first_deadline, work_limit, problem.progress)
    uncapped.run()
    if not problem.caps:
        return uncapped, uncapped
    capped = ClosureSearch(hauliers, most_closures, problem.caps, problem.deadline, work_limit, problem.progress)
    capped.run(hints=uncapped.best)
    if capped.best[-1].excess:
        raise problem.caps.refusal(capped.by_district(capped.best[-1]), "allow more closures")
    return uncapped, capped


def _step(problem: RoutingProblem, hauliers: Hauliers, count: int, state: ClosureState, lower_bound: float) -> Step:
    routes = zip(problem.trips, state.paths, strict=True)
    gap = 0.0
    if state.risk:
        gap = 1 - lower_bound / state.risk
    segments = sorted(hauliers.segment_to_close[list(state.closed)].tolist())
    return Step(
        most_closures=count,
        segment_ids=[problem.network.first_id + segment for segment in segments],
        closures=[_name(problem, segment) for segment in segments],
        expected_fatalities_per_year=state.risk,
        hours_per_year=sum(trip.demand.per_year * path.duration_s / 3600 for trip, path in routes),
        lower_bound=lower_bound,
        optimality_gap=gap if gap > _NEGLIGIBLE_GAP else 0,
        meets_caps=not state.excess,
    )


def _closure(problem: RoutingProblem, hauliers: Hauliers, best: ClosureState, section: int) -> Closure:
    network = problem.network
    segment = int(hauliers.segment_to_close[section])
    link = network.segments.link[segment]
    middle_m = network.segments.from_m[segment] + network.segments.length_m[segment] / 2
    reopened = hauliers.under(best.closed - {section})
    return Closure(
        segment_id=network.first_id + segment,
        source_id=network.links.source_id(link),
        name=_name(problem, segment),
        **network.links.lat_lon(link, middle_m),
        holds=_share_of_draws_won(problem, best, [reopened]),
        geometry=segments_geojson(network, [np.array([segment])])[0],
    )


def _name(problem: RoutingProblem, segment: int) -> str:
    network = problem.network
    if network.on_map:
        return with_town(place_name(problem.study, network, segment), network.town_of(segment))
    return network.links.name(network.segments.link[segment])


def _share_of_draws_won(problem: RoutingProblem, best: ClosureState, rivals: Sequence[ClosureState | None]) -> float:
    """Return the share of draws in which a state has less risk than every rival that is possible."""
    rival_draws = [problem.fatalities_by_draw(rival.paths) for rival in rivals if rival]
    if not rival_draws:
        return 1.0
    return float((problem.fatalities_by_draw(best.paths) < np.min(rival_draws, axis=0)).mean())


def _best_declined(problem: RoutingProblem, hauliers: Hauliers, search: ClosureSearch) -> DeclinedClosure | None:
    best = search.best[-1]
    declined = search.judge.best_declined(best)
    if not declined:
        return None
    (section,) = declined.closed - best.closed
    segment = int(hauliers.segment_to_close[section])
    return DeclinedClosure(
        name=_name(problem, segment),
        risk_reduction=(best.risk - declined.risk) / hauliers.present.risk,
        reason=declined.objection.value,
        geometry=segments_geojson(problem.network, [np.array([segment])])[0],
    )


def _explanation(problem: RoutingProblem, declined: DeclinedClosure | None, last_step: Step) -> list[str]:
    """Return sentences on why fewer closures are advised than were allowed, and on the best one that is declined."""
    sentences = []
    if 0 < len(last_step.segment_ids) < last_step.most_closures:
        further = "No further closure that was tried" if last_step.optimality_gap else "No further closure"
        sentences.append(f"{further} {_fails_to(problem)}.")
    if declined:
        saved = percentage(declined.risk_reduction)
        rates = table_title(problem.network.rate_tables[0])
        gain = f"a further {saved}" if last_step.segment_ids else saved
        sentences.append(f"Closing {declined.name} would save {gain} by {rates}, but {declined.reason}.")
    return sentences


def _fails_to(problem: RoutingProblem) -> str:
    """Return what the closures that are not advised fail to do, in words that follow "No closure"."""
    if problem.network.on_map:
        return "gains enough, by every table of accident rates and on fit roads, to be advised"
    return "lowers the risk"


def _purpose_notices(closures: Sequence[Closure], purposes: Sequence[Purpose | ClosureObjection]) -> list[Notice]:
    """Return the notices on the closures that are not there for their own gain."""
    notices = []
    for wanted, notice_type in ((Purpose.CAP, CAP_FORCES_CLOSURES), (Purpose.GUARD, CLOSURE_GUARDS_ROADS)):
        names = [closure.name for closure, purpose in zip(closures, purposes, strict=True) if purpose is wanted]
        if names:
            notices.append(notice_type(closures="; ".join(names)))
    return notices


def _notices(problem: RoutingProblem, search: ClosureSearch, last_step: Step) -> list[Notice]:
    notices = []
    if last_step.segment_ids and problem.network.on_map:
        notices.append(CLOSURE_DIVERTS_OTHER_TRAFFIC())
    if last_step.optimality_gap:
        cut_short = CLOSURE_SEARCH_CUT_SHORT(
            limit="time" if search.timed_out else "work",
            proved=search.proved,
            closures=last_step.most_closures,
            gap=last_step.optimality_gap,
        )
        notices.append(cut_short)
    return notices


def _headline(problem: RoutingProblem, closures: Sequence[Closure], last_step: Step) -> str:
    if closures:
        return f"Close {'; '.join(closure.name for closure in closures)}."
    if not last_step.most_closures:
        return "Nothing is closed."
    headline = f"No closure {_fails_to(problem)}"
    if last_step.optimality_gap:
        headline = f"No closure that was tried {_fails_to(problem)}"
    limits = {
        "the detour limit": problem.request.max_detour,
        "the cap": problem.caps,
        "the protected roads": problem.request.protect,
    }
    limits_in_force = [name for name, limit in limits.items() if limit]
    if limits_in_force:
        headline += f", given {' and '.join(limits_in_force)}"
    return f"{headline}."
