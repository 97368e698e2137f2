"""The bounds know arcs and no moves, so this module folds into each arc as much of its moves' cost as is certain."""

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.jit import compiled
from routerisk.regulations.rules import CLOSED
from routerisk.routing.search.graph import ARC, NEXT_STATE, RULE_SET, AccessMask, Graph


@compiled
def with_least_moves(graph: Graph, access: AccessMask, arc_cost: Array, move_cost: Array) -> Array:
    """Return each arc's cost, with that of the cheapest move into it and the least that is left of a move out of it.

    A route makes one move into each whole arc and one out of it, and no move gives more to its two arcs than it costs.
    So a sum of these costs is never above the cost of the route.
    """
    states = graph.states
    least_in = np.full(len(arc_cost), np.inf)
    for state in range(len(states)):
        if access.road[states[state, RULE_SET]] == CLOSED:
            continue
        for move in range(graph.first_move[state], graph.first_move[state + 1]):
            arc = states[graph.moves[move, NEXT_STATE], ARC]
            least_in[arc] = min(least_in[arc], move_cost[move])

    least_out = np.full(len(arc_cost), np.inf)
    for state in range(len(states)):
        if access.road[states[state, RULE_SET]] == CLOSED:
            continue
        arc = states[state, ARC]
        for move in range(graph.first_move[state], graph.first_move[state + 1]):
            next_state = graph.moves[move, NEXT_STATE]
            if access.road[states[next_state, RULE_SET]] != CLOSED:
                least_out[arc] = min(least_out[arc], move_cost[move] - least_in[states[next_state, ARC]])
    total = np.empty(len(arc_cost))
    for arc in range(len(total)):
        total[arc] = arc_cost[arc]
        for least in (least_in[arc], least_out[arc]):
            if least < np.inf:
                total[arc] += least
    return total
