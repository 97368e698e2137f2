"""This module turns a planned round into the answer that users see."""

from datetime import datetime
from typing import Literal

import numpy as np

from routerisk.errors import RouteRiskError, error_text
from routerisk.io.geometry_output import answer_line
from routerisk.risk.outcomes import Outcomes
from routerisk.routing.carried import carried_by
from routerisk.routing.comparison import RouteFigures, compare_routes
from routerisk.routing.costs import ACCIDENTS, HARM
from routerisk.routing.rounds.context import RoundContext
from routerisk.routing.rounds.driving import DrivenLeg, DrivenRound
from routerisk.routing.rounds.ordering import RoundPlan
from routerisk.routing.rounds.wording import round_assumptions, round_notices, round_reasons
from routerisk.schemas.rounds import OtherOrder, Round, RoundLeg, ServedStop
from routerisk.schemas.routes import SnappedPlace
from routerisk.schemas.study import ByGroup, FnCurve

_MOST_POINTS_OF_FN_CURVE = 100


def describe_round(context: RoundContext, plan: RoundPlan) -> Round:
    """Return the answer for a plan."""
    request = context.request
    transport = context.transport
    best = plan.best
    starts = [0, *best.order]
    legs = [_describe_leg(context, leg, start) for leg, start in zip(best.legs, starts, strict=True)]
    figures = _figures(context, best)
    values = {"fastest": best.duration_s, "shortest": figures.length_m}
    own_order = _other_order(context, figures, plan.own, "your own order")
    fastest_order = _other_order(context, figures, plan.fastest, "the fastest order")
    return Round(
        cargo=" + ".join(item.cargo for item in request.load),
        risk_models=[context.network.risk.cargoes[index] for index in transport.risk.cargoes],
        objective=request.objective,
        by_clock=transport.follows_clock,
        when=transport.when,
        depot=context.planner.snapped_place(context.placed.stops[0], request.depot.name),
        depart=_to_the_second(context, 0),
        back=_to_the_second(context, best.duration_s),
        stops=[_served_stop(context, leg, after) for leg, after in zip(best.legs, best.legs[1:], strict=False)],
        legs=legs,
        objective_value=values.get(request.objective, figures.expected_fatalities),
        duration_s=best.duration_s,
        driving_s=best.driving_s,
        length_m=figures.length_m,
        expected_fatalities=figures.expected_fatalities,
        expected_fatalities_by_group=_by_group(legs),
        expected_fatalities_by_rates=figures.expected_fatalities_by_rates,
        worst_case_fatalities=_worst_case(legs),
        fn_curve=_fn_curve(context, best),
        order=_how_ordered(context, plan),
        reasons=round_reasons(context, plan),
        carried=carried_by(transport),
        own_order=own_order,
        fastest_order=fastest_order,
        notices=round_notices(context, plan, legs, fastest_order.comparison),
        assumptions=round_assumptions(context),
    )


def _how_ordered(context: RoundContext, plan: RoundPlan) -> Literal["proved best", "best found", "advised", "as given"]:
    if context.request.keep_order:
        return "as given"
    if plan.advice:
        return "advised"
    if plan.is_exhaustive and not plan.depends_on_hour:
        return "proved best"
    return "best found"


def _describe_leg(context: RoundContext, leg: DrivenLeg, start: int) -> RoundLeg:
    route = leg.transport.describe(leg.path, leg.trip.time_metric, leg.risk)
    if route.geometry and not route.geometry.coordinates:  # Both stops lie on one spot, and a line needs two points.
        spot = _snapped_place(context, leg.place)
        assert spot.lon is not None
        assert spot.lat is not None
        route.geometry = answer_line([[spot.lon, spot.lat]])
    if leg.turns_round and route.roads:
        route.roads[0].turn = "turn round"
    return RoundLeg(
        **dict(route),
        start=context.names[start],
        end=context.names[leg.place],
        load_t=context.load.on_board_t(leg.delivered_t),
        share_of_full_load=leg.share_of_full_load,
        leave_s=leg.leave_s,
        leave=_to_the_second(context, leg.leave_s),
        ban_wait_s=leg.leave_s - leg.ready_s,
        turns_round=leg.turns_round,
    )


def _served_stop(context: RoundContext, leg: DrivenLeg, next_leg: DrivenLeg) -> ServedStop:
    stop = context.request.stops[leg.place - 1]
    return ServedStop(
        name=context.names[leg.place],
        number=leg.place,
        place=_snapped_place(context, leg.place),
        unload_t=stop.unload_t,
        opens=stop.opens,
        closes=stop.closes,
        arrive_s=leg.arrive_s,
        wait_s=leg.wait_s,
        service_s=60 * stop.service_minutes,
        leave_s=next_leg.leave_s,
        arrive=_to_the_second(context, leg.arrive_s),
        leave=_to_the_second(context, next_leg.leave_s),
    )


def _to_the_second(context: RoundContext, elapsed_s: float) -> datetime | None:
    return context.clock.moment(round(elapsed_s))


def _snapped_place(context: RoundContext, place: int) -> SnappedPlace:
    return context.planner.snapped_place(context.placed.stops[place])


def _figures(context: RoundContext, driven: DrivenRound) -> RouteFigures:
    risk = context.transport.risk
    totals = np.sum([leg.risk.share @ leg.risk.figures for leg in driven.legs], axis=0).tolist()
    by_rates = {}
    if risk.is_modelled:
        by_rates = dict(zip(context.network.rate_tables, driven.stakes.tolist(), strict=True))
    return RouteFigures(
        duration_s=driven.duration_s,
        length_m=driven.length_m,
        expected_fatalities=next(iter(by_rates.values()), None),
        expected_fatalities_by_rates=by_rates,
        accident_probability=totals[ACCIDENTS],
        expected_harm_m2=totals[HARM] if risk.harms_nature else None,
        segment_ids=[number for leg in driven.legs for number in (*leg.risk.segments.tolist(), -leg.place)],
    )


def _other_order(
    context: RoundContext, best: RouteFigures, other: DrivenRound | RouteRiskError, name: str
) -> OtherOrder:
    if isinstance(other, RouteRiskError):
        return OtherOrder(stops=context.names[1:], unavailable=error_text(other, "plain"))
    figures = _figures(context, other)
    return OtherOrder(
        stops=[context.names[place] for place in other.order],
        duration_s=figures.duration_s,
        length_m=figures.length_m,
        expected_fatalities=figures.expected_fatalities,
        comparison=compare_routes(best, figures, name),
    )


def _by_group(legs: list[RoundLeg]) -> ByGroup | None:
    groups = [leg.expected_fatalities_by_group for leg in legs if leg.expected_fatalities_by_group]
    if not groups:
        return None
    return ByGroup(
        neighbours=sum(group.neighbours for group in groups), road_users=sum(group.road_users for group in groups)
    )


def _worst_case(legs: list[RoundLeg]) -> float | None:
    return max((leg.worst_case_fatalities for leg in legs if leg.worst_case_fatalities is not None), default=None)


def _fn_curve(context: RoundContext, driven: DrivenRound) -> FnCurve | None:
    if not context.transport.risk.is_modelled:
        return None
    fatalities = np.concatenate([leg.risk.outcomes.fatalities for leg in driven.legs])
    frequency = np.concatenate([leg.risk.outcomes.frequency for leg in driven.legs])
    return Outcomes.of_accidents(fatalities, frequency).fn_curve(_MOST_POINTS_OF_FN_CURVE, through=10)
