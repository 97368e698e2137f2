"""This module follows a flow back and on from a closed arc, to find a stream of transports that it may belong to.

A stream goes on where its flow has no choice. Past a fork it keeps to the fastest way from its other end, and leads
away from that. One that wandered would be straightened by its detour, and the closure would get the credit.

Link `i` has the arcs `2 * i` and `2 * i + 1`, so `arc ^ 1` is the reverse of an arc. Tracing back is tracing on along
the reversed arcs. With `backwards` as 0 or 1, `arc ^ backwards` is therefore always the arc that is really driven.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from routerisk.compute.arrays import Array, offsets, ranges
from routerisk.network.graph.links import Links
from routerisk.routing.search.graph import Graph

_TURNING_BACK = -0.5  # This is the cosine of a turn that is too sharp for a stream to make.
_TIE_S = 1e-6


class _Branch(NamedTuple):
    """This is one way in which a stream could go on past a fork.

    Attributes:
        last_arc: The arc at its tip.
        amount: The least flow along the stream, up to that tip.
        open_m: The length from the last closed arc to that tip.
    """

    last_arc: int
    amount: float
    open_m: float


class StreamTracer:
    """This traces streams through the flows of one cargo. Its `time_s`, `was_open` and `is_closed` are by arc."""

    def __init__(self, links: Links, graph: Graph, time_s: Array, was_open: Array, is_closed: Array) -> None:
        self._links = links
        self._graph = graph
        self._time_s = time_s
        self._is_usable = was_open | is_closed
        self._is_closed = is_closed
        self._first_onward, self._onward_arcs = _onward_arcs(links, graph)
        self._time_matrix = cache(self._new_time_matrix)
        self._times_from = cache(self._new_times_from)

    def trace(self, seed_arc: int, flows: Array, beyond_m: float) -> list[int]:
        """Return the arcs of a stream through an arc in driving order, to `beyond_m` past what is closed at each end.

        `flows` are by arc.
        """
        arcs = [seed_arc]
        open_m = [0.0, 0.0]
        for backwards in (0, 1):
            arcs, open_m[backwards] = self._extend_to_a_fork(arcs, backwards, flows, beyond_m)
            arcs = _reversed(arcs)
        for backwards in (0, 1):
            extension = self._best_way_on(arcs, backwards, flows, open_m[backwards], beyond_m)
            arcs = _reversed(arcs + extension)
        return arcs

    def _next_arcs(self, arc: int, backwards: int, flows: Array) -> Iterator[int]:
        """Yield the arcs that carry flow on from an arc's head, without turning back."""
        for next_arc in self._onward_arcs[self._first_onward[arc] : self._first_onward[arc + 1]].tolist():
            driven = next_arc ^ backwards
            if flows[driven] > 0 and self._is_usable[driven]:
                yield next_arc

    def _extend_to_a_fork(
        self, arcs: list[int], backwards: int, flows: Array, beyond_m: float
    ) -> tuple[list[int], float]:
        """Extend a stream through what is closed, and then up to a fork. Return it and the length of its open end."""
        links = self._links
        open_m = 0.0
        amount = flows[np.array(arcs) ^ backwards].min()
        visited = {links.arc_tail[arcs[0]], *links.arc_head[arcs]}

        def preference(next_arc: int) -> tuple[float, float]:
            """Prefer the arc that takes most of the stream, and then the straightest."""
            share_taken = round(min(flows[next_arc ^ backwards] / amount, 1), 6)
            return share_taken, self._turn_cosine(arcs[-1], next_arc)

        while open_m < beyond_m:
            options = [arc for arc in self._next_arcs(arcs[-1], backwards, flows) if links.arc_head[arc] not in visited]
            if not options:
                break
            arc = max(options, key=preference)
            if not self._is_closed[arc ^ backwards] and (len(options) > 1 or self._leads_back(arcs, arc)):
                break
            arcs.append(arc)
            visited.add(links.arc_head[arc])
            amount = min(amount, flows[arc ^ backwards])
            open_m = self._open_m_after(arc ^ backwards, open_m)
        return arcs, open_m

    def _leads_back(self, arcs: list[int], next_arc: int) -> bool:
        """Return whether an arc is one-way and leads back towards the stream's other end, as on a roundabout."""
        if not self._links.one_way_sign[next_arc >> 1]:
            return False
        return self._distance_m(arcs[0], next_arc) < self._distance_m(arcs[0], arcs[-1])

    def _open_m_after(self, driven_arc: int, open_m: float) -> float:
        """Return the length since the last closed arc, after one more arc."""
        if self._is_closed[driven_arc]:
            return 0.0
        return float(open_m + self._links.length_m[driven_arc >> 1])

    def _best_way_on(self, arcs: list[int], backwards: int, flows: Array, open_m: float, beyond_m: float) -> list[int]:
        """Return the arcs to add to a stream: of the fastest ways on, the one that takes the most flow furthest."""
        if open_m >= beyond_m:
            return []
        links = self._links
        closure_distance_m = self._distance_m(arcs[0], arcs[-1]) - open_m
        times_s = self._times_from(int(links.arc_tail[arcs[0]]), backwards)
        visited = set(links.arc_tail[arcs])
        previous_arc: dict[int, int] = {}
        best = (-np.inf, 0.0, arcs[-1])
        # The search is breadth-first: the list of branches grows while it is read.
        branches = [_Branch(arcs[-1], float(flows[np.array(arcs) ^ backwards].min()), open_m)]
        for arc, amount, branch_open_m in branches:
            gain_m = min(branch_open_m, beyond_m, self._distance_m(arcs[0], arc) - closure_distance_m)
            best = max(best, (amount * gain_m, branch_open_m, arc))
            if branch_open_m >= beyond_m:
                continue
            for next_arc in self._next_arcs(arc, backwards, flows):
                driven = next_arc ^ backwards
                node = links.arc_head[next_arc]
                arrival_s = times_s[links.arc_head[arc]] + self._time_s[driven]
                if node not in visited and arrival_s <= times_s[node] + _TIE_S:
                    visited.add(node)
                    previous_arc[next_arc] = arc
                    next_open_m = self._open_m_after(driven, branch_open_m)
                    branches.append(_Branch(next_arc, min(amount, flows[driven]), next_open_m))
        _, _, arc = best
        extension = []
        while arc in previous_arc:
            extension.append(arc)
            arc = previous_arc[arc]
        return extension[::-1]

    def _new_time_matrix(self, backwards: int) -> csr_array:
        """Return the driving times between neighbouring nodes, as [from node, to node]."""
        arcs = self._graph.out_arcs
        node_count = len(self._links.node_xy)
        times_s = np.where(self._is_usable, self._time_s, np.inf)[arcs ^ backwards]
        return csr_array((times_s, self._links.arc_head[arcs], self._graph.first_out), (node_count, node_count))

    def _new_times_from(self, node: int, backwards: int) -> Array:
        return np.asarray(dijkstra(self._time_matrix(backwards), indices=node))

    def _distance_m(self, first_arc: int, last_arc: int) -> float:
        """Return the straight distance from the tail of one arc to the head of another."""
        links = self._links
        return float(np.hypot(*(links.node_xy[links.arc_head[last_arc]] - links.node_xy[links.arc_tail[first_arc]])))

    def _turn_cosine(self, arc: int, next_arc: int) -> float:
        """Return the cosine of the turn from one arc into the next, which is 1 for straight on."""
        (back_x, back_y), (on_x, on_y) = self._links.first_step[[arc ^ 1, next_arc]].tolist()
        lengths = ((back_x * back_x + back_y * back_y) * (on_x * on_x + on_y * on_y)) ** 0.5
        return float(-(back_x * on_x + back_y * on_y) / max(lengths, 1e-9))


def _onward_arcs(links: Links, graph: Graph) -> tuple[Array, Array]:
    """Return the arcs that leave each arc's head without turning back, after where those of each arc start."""
    index, arc = ranges(graph.first_out[links.arc_head], graph.first_out[links.arc_head + 1])
    next_arc = graph.out_arcs[index]
    back = links.first_step[arc ^ 1]
    on = links.first_step[next_arc]
    cosine = -(back * on).sum(axis=1) / np.sqrt((back * back).sum(axis=1) * (on * on).sum(axis=1)).clip(min=1e-9)
    is_onward = cosine > _TURNING_BACK
    return offsets(np.bincount(arc[is_onward], minlength=len(links.arc_head))), next_arc[is_onward]


def _reversed(arcs: list[int]) -> list[int]:
    return [arc ^ 1 for arc in reversed(arcs)]
