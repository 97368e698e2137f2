"""This module gives lower bounds on the cost that is still to come, which guide the A* search.

A bound is the true cost to the end of the trip if gates were free, and turns cost only what `folding.py` gives to the
arcs. It is read from the contraction hierarchy (the CH-potentials of Strasser and Zeitz 2021), in which every best
route climbs in rank and then descends:

1. When a trip is set up, the cost of descending to each leg's end is found for the few nodes above that end.
2. When the search first asks about a node, that node is *settled*. Its cost is the least of its own descent and of
   climbing to an upper neighbour, so the nodes above it are settled first.

The bounds are so tight that a search hardly strays from the best route. Nodes are known by their ranks throughout.
"""

from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.jit import compiled, compiled_part, compiled_without_refcounts, inlined
from routerisk.network.graph.hierarchy import DOWN, UP, Hierarchy
from routerisk.regulations.rules import CLOSED, LOCAL
from routerisk.routing.search.graph import NO_STAGE, RULE_SET, AccessMask, Graph
from routerisk.routing.search.heap import HEAP_COLUMNS, ITEM, KEY, drop_first, push
from routerisk.routing.search.phases import ARRIVING, THROUGH, has_stages
from routerisk.routing.search.stops import ARRIVES, DEPARTS, DIRECT, Itinerary

# These are the bits of `Bounds.flags`.
_LOCAL_TO_END = 1  # Local-only roads lead from the node to the leg's end, and `local_cost` is set.
_ABOVE_END = 2  # The hierarchy descends from the node to the leg's end, and `through_cost` is at most that descent's.
_SETTLED = 4  # The node's `through_cost` is final.
_LOCAL_FROM_START = 8  # Local-only roads lead to the node from the leg's start.

# A bound is summed in another order than the route, and must not pass the route's cost by rounding.
_JUST_UNDER = 1 - 1e-13


class Bounds(NamedTuple):
    """These are the bounds of one cost on one trip.

    A cost is set only where `flags` say so, which spares filling arrays the size of the network for each trip.

    Attributes:
        first_edge: By rank, its first edge in the hierarchy.
        upper: By edge of the hierarchy, the rank that it climbs to.
        up_cost: By edge of the hierarchy, the cost of climbing it.
        through_cost: The cost to the leg's end in the phase `THROUGH`, as [leg, rank].
        local_cost: The cost to the leg's end along local-only roads alone, as [leg, rank].
        flags: What is known of each node, as [leg, rank].
        later_cost: By leg, the cost of all the legs after it.
        stack: Room for a chain of ranks.
    """

    first_edge: Array
    upper: Array
    up_cost: Array
    through_cost: Array
    local_cost: Array
    flags: Array
    later_cost: Array
    stack: Array


class _Pieces(NamedTuple):
    """These are the pieces of an itinerary: the arc, the leg, the role and the cost of each."""

    arc: Array
    leg: Array
    role: Array
    cost: Array


def empty_bounds(hierarchy: Hierarchy, up_cost: Array, leg_count: int) -> Bounds:
    """Return bounds of which nothing is known yet. With no legs, every bound is zero."""
    node_count = len(hierarchy.rank)
    shape = (leg_count, node_count)
    return Bounds(
        first_edge=hierarchy.first_edge,
        upper=hierarchy.upper,
        up_cost=up_cost,
        through_cost=np.empty(shape),
        local_cost=np.empty(shape),
        flags=np.zeros(shape, np.uint8),
        later_cost=np.zeros(leg_count),
        stack=np.empty(node_count, np.int32),
    )


def trip_bounds(
    graph: Graph,
    access: AccessMask,
    hierarchy: Hierarchy,
    edge_cost: Array,
    itinerary: Itinerary,
    arc_cost: Array,
    piece_cost: Array,
) -> Bounds:
    """Return the bounds of a cost on a trip.

    `edge_cost` is the hierarchy customised with `arc_cost` on the roads that are open to through traffic, as
    [UP or DOWN, edge].
    """
    bounds = empty_bounds(hierarchy, edge_cost[UP], itinerary.leg_count)
    pieces = _Pieces(itinerary.piece_arc, itinerary.piece_leg, itinerary.piece_role, piece_cost)
    _prepare_legs(graph, access, bounds, edge_cost[DOWN], arc_cost, pieces)
    return bounds


@inlined
def cost_to_go(bounds: Bounds, leg: int, rank: int, phase: int) -> float:
    """Return a lower bound on the cost from a node to the end of the trip. It is infinite if there is no way.

    In the phase `LEAVING`, the rest of the present leg counts as free.
    """
    if not len(bounds.later_cost):
        return 0.0
    in_this_leg = 0.0
    if phase == THROUGH:
        if not bounds.flags[leg, rank] & _SETTLED:
            _settle(bounds, leg, rank)
        in_this_leg = bounds.through_cost[leg, rank]
    elif phase == ARRIVING:
        in_this_leg = np.inf
        if bounds.flags[leg, rank] & _LOCAL_TO_END:
            in_this_leg = bounds.local_cost[leg, rank]
    return float((in_this_leg + bounds.later_cost[leg]) * _JUST_UNDER)


@inlined
def _climb(bounds: Bounds, leg: int, rank: int, flag: int, depth: int) -> int:
    """Flag and stack a node and its chain of lowest upper neighbours, up to one that has the flag already.

    All the upper neighbours of the node lie on that chain. The stack is filled from `depth`, and its new depth is
    returned.
    """
    flags = bounds.flags[leg]
    while not flags[rank] & flag:
        flags[rank] |= flag
        bounds.stack[depth] = rank
        depth += 1
        if bounds.first_edge[rank] < bounds.first_edge[rank + 1]:
            rank = bounds.upper[bounds.first_edge[rank]]
    return depth


@compiled_without_refcounts
def _settle(bounds: Bounds, leg: int, rank: int) -> None:
    """Settle a node and those above it, from the top down."""
    through_cost = bounds.through_cost
    depth = _climb(bounds, leg, rank, _SETTLED, 0)
    for index in range(depth - 1, -1, -1):
        lower = bounds.stack[index]
        least = np.inf
        if bounds.flags[leg, lower] & _ABOVE_END:
            least = through_cost[leg, lower]
        for edge in range(bounds.first_edge[lower], bounds.first_edge[lower + 1]):
            least = min(least, bounds.up_cost[edge] + through_cost[leg, bounds.upper[edge]])
        through_cost[leg, lower] = least


@compiled
def _prepare_legs(
    graph: Graph, access: AccessMask, bounds: Bounds, down_cost: Array, arc_cost: Array, pieces: _Pieces
) -> None:
    """Find the costs of descending to the end of each leg, and the cost of the legs after each, from the last back."""
    later_cost = bounds.later_cost
    # The roles are given as int64, as numba would compile the callee anew for each plain constant.
    for leg in range(len(later_cost) - 1, -1, -1):
        flags = bounds.flags[leg]
        near_end = _spread_over_local_roads(
            graph, access, leg, arc_cost, pieces, np.int64(ARRIVES), bounds.local_cost[leg], flags
        )
        _find_descents(bounds, down_cost, leg, near_end)
        if leg == 0:
            break

        # The least cost from this leg's start is what the leg before it has still to come.
        least = np.inf
        for piece in range(len(pieces.arc)):
            if pieces.leg[piece] == leg and pieces.role[piece] == DIRECT:
                least = later_cost[leg]
        cost_from_start = np.empty(len(flags))
        near_start = _spread_over_local_roads(
            graph, access, leg, arc_cost, pieces, np.int64(DEPARTS), cost_from_start, flags
        )
        for rank in near_start:
            least = min(least, cost_from_start[rank] + cost_to_go(bounds, leg, rank, THROUGH))
        later_cost[leg - 1] = least


@inlined
def _find_descents(bounds: Bounds, down_cost: Array, leg: int, near_end: Array) -> None:
    """Set `through_cost` to the cost of descending to a leg's end, for the ranks `near_end` and all above them."""
    through_cost = bounds.through_cost[leg]
    depth = 0
    for rank in near_end:
        depth = _climb(bounds, leg, rank, _ABOVE_END, depth)
    above_end = np.sort(bounds.stack[:depth])
    for lower in above_end:
        through_cost[lower] = np.inf
        if bounds.flags[leg, lower] & _LOCAL_TO_END:
            through_cost[lower] = bounds.local_cost[leg, lower]
    for lower in above_end:
        for edge in range(bounds.first_edge[lower], bounds.first_edge[lower + 1]):
            upper = bounds.upper[edge]
            through_cost[upper] = min(through_cost[upper], down_cost[edge] + through_cost[lower])


@compiled_part
def _spread_over_local_roads(
    graph: Graph,
    access: AccessMask,
    leg: int,
    arc_cost: Array,
    pieces: _Pieces,
    role: np.int64,
    cost_by_rank: Array,
    flags: Array,
) -> Array:
    """Run Dijkstra's search from a leg's pieces along local-only roads, and return the ranks that it reaches.

    Each of those gets its cost in `cost_by_rank`, and a flag in `flags`. It runs backwards from the pieces whose role
    is `ARRIVES`, or forwards from those whose role is `DEPARTS`. A terminal's open roads count as local only.
    """
    backwards = int(role == ARRIVES)
    flag = _LOCAL_TO_END if backwards else _LOCAL_FROM_START
    heap = np.empty((len(graph.out_arcs) + len(pieces.arc), HEAP_COLUMNS))
    heap_size = 0
    for piece in range(len(pieces.arc)):
        on_arc = pieces.arc[piece]
        is_usable = access.road[graph.states[on_arc, RULE_SET]] != CLOSED
        if is_usable and pieces.leg[piece] == leg and pieces.role[piece] == role:
            push(heap, heap_size, pieces.cost[piece], 0.0, graph.arc_head[on_arc ^ backwards])
            heap_size += 1
    reached = np.empty(len(flags), np.int32)
    count = 0
    while heap_size:
        cost = heap[0, KEY]
        node = int(heap[0, ITEM])
        drop_first(heap, heap_size)
        heap_size -= 1
        rank = graph.rank[node]
        if flags[rank] & flag:
            continue
        cost_by_rank[rank] = cost
        flags[rank] |= flag
        reached[count] = rank
        count += 1
        for arc in graph.out_arcs[graph.first_out[node] : graph.first_out[node + 1]]:
            driven = arc ^ backwards
            if _is_in_run(graph, access, leg, driven, backwards):
                push(heap, heap_size, cost + arc_cost[driven], 0.0, graph.arc_head[arc])
                heap_size += 1
    return reached[:count]


@inlined
def _is_in_run(graph: Graph, access: AccessMask, leg: int, arc: int, at_end: int) -> bool:
    """Return whether an arc may be part of the run that a leg ends with, or else of the run that it starts with."""
    if not has_stages(access, leg):
        return bool(access.road[graph.states[arc, RULE_SET]] == LOCAL)
    if at_end:
        return bool(access.stage[leg, arc] > access.through_stage[leg])
    return bool(NO_STAGE < access.stage[leg, arc] < access.through_stage[leg])
