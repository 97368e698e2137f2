"""This module holds the one compiled search, an A* over turn states, legs and phases.

The search takes the label with the least key from a heap, and extends it by each step that `steps.py` lists. A label's
key is its cost + time weight × time, plus a lower bound on the same sum for the rest of the trip. It works in two ways:

- With no time limit it is plain A*. Each node keeps its best label, and the first label to reach a goal is the optimum.
- With a time limit it solves a constrained shortest-path problem. A dearer label may be the only one that is quick
  enough, so each node keeps all the labels that no other beats in both cost and time. A route within the limit costs
  at least its key less time weight × limit (the Lagrangian bound). The search ends when that bound passes the best
  cost that is known, or when it has made as many labels as it may.
"""

from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.jit import compiled_without_refcounts
from routerisk.compute.stopping import stop_if_abandoned
from routerisk.routing.search.bounds import Bounds, cost_to_go
from routerisk.routing.search.graph import HEAD_RANK, AccessMask, Graph
from routerisk.routing.search.heap import HEAP_COLUMNS, ITEM, KEY, TIE, drop_first, push
from routerisk.routing.search.labels import (
    COST,
    LABEL_COLUMNS,
    NO_LABEL,
    NODE,
    PIECE,
    START_LABEL,
    STEP_COLUMNS,
    TIME,
    TOTAL_COLUMNS,
    SearchMemory,
    add_label,
    is_beaten,
    is_dominated,
    trace_route,
)
from routerisk.routing.search.phases import PHASES, decode_node
from routerisk.routing.search.steps import Costs, list_steps_from_state, list_steps_from_stop
from routerisk.routing.search.stops import NO_PIECE, StopGraph

OUT_OF_ROOM = -1
"""A search gives this in place of a label if its memory is too small."""
_LEAST_ROOM = 4096
_ROUNDING = 1 + 1e-12


class Heuristic(NamedTuple):
    """A heuristic holds lower bounds on what is still to come. Any of them may be empty, and is then zero.

    Attributes:
        cost: The bounds on the cost.
        time: The bounds on the time.
        weighted: The bounds on cost + `time_weight` × time.
        time_weight: The cost of a second in `weighted`. It is at most that of the search.
    """

    cost: Bounds
    time: Bounds
    weighted: Bounds
    time_weight: float = 0.0


class Limit(NamedTuple):
    """A limit says which routes a search may give, and how much work it may do.

    Attributes:
        time_s: The longest that a route may take.
        cost_to_beat: The cost of the best route that is known already. Dearer routes are not looked for.
        most_labels: How many labels a search with a time limit may make.
    """

    time_s: float
    cost_to_beat: float
    most_labels: int


NO_LIMIT = Limit(time_s=np.inf, cost_to_beat=np.inf, most_labels=0)


class SearchResult(NamedTuple):
    """This is the best route that a search found. It has no steps if none exists, or none beats the cost to beat.

    Attributes:
        arcs: By step, the arc that is driven. It has no meaning where the step has a piece.
        pieces: By step, the piece that is driven, or `NO_PIECE`.
        cost: The route's cost, without its weighted time.
        duration_s: The route's time.
        lower_bound: A cost that the optimum is not below.
    """

    arcs: Array
    pieces: Array
    cost: float
    duration_s: float
    lower_bound: float


class Workspace:
    """A workspace is the memory that one thread's searches reuse.

    It grows between attempts, because compiled loops slow down if their arrays can be replaced.
    """

    def __init__(self) -> None:
        self._latest = np.zeros(0, np.int32)
        self._make_room(0)

    def search(
        self, graph: Graph, access: AccessMask, stops: StopGraph, costs: Costs, heuristic: Heuristic, limit: Limit
    ) -> SearchResult:
        """Return the best route from the start of a stop graph, through its stops, to its end."""
        while True:
            memory = self.memory(graph, stops)
            label, cost, duration_s, lower_bound = run_search(graph, access, stops, costs, heuristic, limit, memory)
            if label != OUT_OF_ROOM:
                arcs, pieces = trace_route(self._labels, label, graph.states)
                return SearchResult(arcs, pieces, cost, duration_s, lower_bound)
            self.grow()

    def memory(self, graph: Graph, stops: StopGraph) -> SearchMemory:
        """Return the arrays for one attempt at a search."""
        if len(self._latest) < stops.node_count:
            self._latest = np.zeros(stops.node_count, np.int32)
        room = max(len(graph.states), _LEAST_ROOM)
        if len(self._labels) < room:
            self._make_room(room)
        most_steps = len(stops.arrivals) + len(stops.departures) + graph.most_moves
        return SearchMemory(
            latest=self._latest,
            labels=self._labels,
            totals=self._totals,
            heap=self._heap,
            steps=np.empty((most_steps, STEP_COLUMNS), np.int64),
            step_totals=np.empty((most_steps, TOTAL_COLUMNS)),
        )

    def grow(self) -> None:
        """Make room for more labels, after an attempt ran out of it."""
        stop_if_abandoned()
        self._make_room(4 * len(self._labels))

    def _make_room(self, label_count: int) -> None:
        self._labels = np.empty((label_count, LABEL_COLUMNS), np.int32)
        self._totals = np.empty((label_count, TOTAL_COLUMNS))
        self._heap = np.empty((label_count, HEAP_COLUMNS))


@compiled_without_refcounts
def run_search(
    graph: Graph,
    access: AccessMask,
    stops: StopGraph,
    costs: Costs,
    heuristic: Heuristic,
    limit: Limit,
    memory: SearchMemory,
) -> tuple[int, float, float, float]:
    """Return the last label of the best route, that route's cost and time, and a lower bound on the optimum's cost.

    The label is `NO_LABEL` if there is no route, and `OUT_OF_ROOM` if `memory` is too small to tell.
    """
    latest, labels, totals, heap, steps, step_totals = memory
    nodes_per_leg = PHASES * len(graph.states)
    time_weight = costs.time_weight
    has_time_limit = limit.time_s < np.inf
    weighted_limit = 0.0
    if has_time_limit:
        weighted_limit = time_weight * limit.time_s

    add_label(memory, START_LABEL, stops.first_stop_node, NO_PIECE, NO_LABEL, 0.0, 0.0)
    next_label = START_LABEL + 1
    heap[0, KEY] = 0.0
    heap[0, TIE] = 0.0
    heap[0, ITEM] = START_LABEL
    heap_size = 1
    best_label = NO_LABEL
    best_cost = limit.cost_to_beat
    lower_bound = np.inf

    while heap_size:
        least_cost = heap[0, KEY] - weighted_limit
        if has_time_limit and (least_cost > best_cost * _ROUNDING or next_label > limit.most_labels):
            lower_bound = least_cost
            break
        label = int(heap[0, ITEM])
        drop_first(heap, heap_size)
        heap_size -= 1
        node = labels[label, NODE]
        cost = totals[label, COST]
        time = totals[label, TIME]
        if not has_time_limit and latest[node] != label:  # A better label has reached this node since.
            continue

        if node >= stops.first_goal_node:
            wins_a_tie = best_label == NO_LABEL or time < totals[best_label, TIME]
            if cost < best_cost or (cost == best_cost and wins_a_tie):
                best_label = label
                best_cost = cost
            if has_time_limit:
                continue
            break

        if node >= stops.first_stop_node:
            step_count = list_steps_from_stop(graph, access, stops, costs, memory, node)
        else:
            step_count = list_steps_from_state(graph, access, stops, costs, memory, node)
        if next_label + step_count >= len(labels):
            best_label = OUT_OF_ROOM
            break

        for step in range(step_count):
            next_node = steps[step, NODE]
            new_time = time + step_totals[step, TIME]
            new_cost = cost + step_totals[step, COST]
            if costs.bottleneck:
                new_cost = max(cost, step_totals[step, COST])
            key = new_cost + time_weight * new_time

            # Drop the step if it is closed, or if the node has been reached in a better way.
            if has_time_limit:
                is_needless = is_dominated(memory, next_node, new_cost, new_time)
            else:
                is_needless = is_beaten(memory, next_node, key, new_time, time_weight)
            if is_needless or new_cost == np.inf:
                continue

            # Add the bounds on the rest of the trip, and drop the step if they show that it cannot win.
            earliest_arrival = new_time
            if next_node < stops.first_stop_node:
                leg, state, phase = decode_node(next_node, nodes_per_leg)
                rank = graph.states[state, HEAD_RANK]
                cost_left = cost_to_go(heuristic.cost, leg, rank, phase)
                time_left = cost_to_go(heuristic.time, leg, rank, phase)
                if cost_left + time_left == np.inf or new_cost + cost_left > best_cost * _ROUNDING:
                    continue
                weighted_left = cost_to_go(heuristic.weighted, leg, rank, phase)
                weighted_left = max(cost_left + heuristic.time_weight * time_left, weighted_left)
                key += weighted_left + (time_weight - heuristic.time_weight) * time_left
                earliest_arrival += time_left
            if has_time_limit and (earliest_arrival > limit.time_s or key - weighted_limit > best_cost * _ROUNDING):
                continue

            add_label(memory, next_label, next_node, steps[step, PIECE], label, new_cost, new_time)
            push(heap, heap_size, key, new_time, next_label)
            next_label += 1
            heap_size += 1

    for label in range(START_LABEL, next_label):
        latest[labels[label, NODE]] = NO_LABEL
    return best_label, best_cost, totals[best_label, TIME], min(lower_bound, best_cost)
