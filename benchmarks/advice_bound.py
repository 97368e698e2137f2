"""Gives an upper bound on the risk that any advice could save, if its gain must hold by both tables of rates.

The bound is over all routes on main and industrial roads that, by the second table, have no more risk than the fastest
or the natural route. It puts no limit on time, turns, people or duties. It is Lagrange's: no route has less of a blend
of the two risks than the search finds, so one that is held down by the second table must have the rest by the first.
"""

import numpy as np

from routerisk.routing.planner import RoutePlanner
from routerisk.routing.transport import TransportPlan
from routerisk.schemas.requests import RouteRequest

_WEIGHTS_OF_SECOND_TABLE = (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9)


def most_gain(planner: RoutePlanner, request: RouteRequest) -> float:
    """Return the bound for a trip, as a share of the fastest route's risk by the first table."""
    transport = TransportPlan(planner.network, planner.router, request)
    plan = planner.plan(transport, request)
    advice = transport.advise(plan.trip, plan.fastest)
    judge = advice.judge
    fastest = judge.totals(plan.fastest).fatalities
    natural = judge.totals(judge.natural.path).fatalities
    most_by_second = max(fastest[1], natural[1])
    usual = transport.risk.usual_stakes_per_km()

    least_by_first = 0.0
    for weight in _WEIGHTS_OF_SECOND_TABLE:
        mix = np.array([1 - weight, weight * usual[0] / usual[1]])
        weights = plan.trip.weights(transport.risk.mixed_metric(mix))
        path = plan.trip.least(weights.without(advice.barred)) or advice.path
        least_blend = mix @ judge.totals(path).fatalities
        least_by_first = max(least_by_first, (least_blend - mix[1] * most_by_second) / mix[0])
    return float(1 - least_by_first / fastest[0])
