"""This module matches a recorded track to the roads, whether it was legal or not.

It uses a hidden Markov model, after Newson and Krumm (2009). Each point may be on any road near it, in either
direction: those are its *candidates*. The Viterbi algorithm finds the sequence of candidates that keeps both the
points' offsets from the road and the distance driven small. Costs stand for negative log-likelihoods, in metres.
"""

import logging
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.special import huber

from routerisk.compute.arrays import Array
from routerisk.compute.stopping import while_wanted
from routerisk.network.graph.rulebook import VehicleAccess
from routerisk.regulations.rules import CLOSED
from routerisk.routing.search.graph import AccessMask
from routerisk.routing.search.path import Path
from routerisk.routing.search.router import Router
from routerisk.routing.search.transitions import NO_ARC, Transitions, cheapest_transitions

GAP_M = 400
"""Between two points that are further apart than this, the way is a guess."""
LOST_AFTER_M = 500
"""A track that runs further than this away from the roads is lost there."""

_LOG = logging.getLogger(__name__)
_THIN_TO_M = 25
_MOST_SKIPPED = 3
_METRES_PER_LOG_LIKELIHOOD = 15
_OUTLIER_FROM = 2.0  # Beyond so many standard errors, an offset's cost grows only in proportion.
_MOST_LINKS_PER_POINT = 30
_METRES_PER_SECOND = 14
# So that no guess accuses the driver, a ban costs more than noise does, and a share of a gap's length besides.
_BAN_M = 150.0
_BAN_SHARE_OF_GAP = 0.25


@dataclass(frozen=True, eq=False)
class Match:
    """A match is the path that a run of a track's points most likely followed.

    Attributes:
        path: The path.
        points: The points that were matched, in order. Those close behind another are not among them.
        along_m: How far along the path each of them lies.
        strays: The points between them that no road leads to.
        mean_offset_m: The mean distance of the points from the path.
    """

    path: Path
    points: Array
    along_m: Array
    strays: Array
    mean_offset_m: float


class _Candidates(NamedTuple):
    """These are the candidates of one point: its links forwards, the nearest first, and then the same backwards.

    Attributes:
        arcs: The arc of each candidate.
        fraction: How far along that arc it lies.
        offset_m: How far it lies from the point.
    """

    arcs: Array
    fraction: Array
    offset_m: Array


class _Layer(NamedTuple):
    """A layer of the Viterbi trellis holds one point's candidates, and the cheapest drives to them."""

    candidates: _Candidates
    transitions: Transitions


def match_track(
    xy: Array, is_needed: Array, router: Router, tree: shapely.STRtree, ruling: VehicleAccess
) -> tuple[list[Match], Array]:
    """Return the paths that a track most likely followed, and by point whether it lies off the roads.

    A new path starts wherever the track has left the roads, or jumps between roads that do not join. The time that this
    takes is linear in the points.

    Args:
        xy: The track's points, in metres.
        is_needed: Whether each point is to be matched even if it lies close behind another.
        router: The network.
        tree: The spatial index of its links.
        ruling: What the rules say of the vehicle.
    """
    thinned = _thin(xy, is_needed)
    near_a_road, candidates = _find_candidates(xy[thinned], router, tree)
    is_off_roads = np.ones(len(thinned), bool)
    is_off_roads[near_a_road] = False
    _LOG.debug("Matching %d of a track's %d points.", len(near_a_road), len(xy))
    points = thinned[near_a_road]
    matches = []
    first = 0
    for end in _ends_of_runs(xy[thinned], near_a_road):
        while first < end:
            viterbi = _Viterbi(router, ruling, candidates[first])
            matched = _follow(viterbi, xy[points[first:end]], candidates[first:end]) + first
            match = viterbi.best_match(points[matched], np.setdiff1d(points[first : matched[-1]], points[matched]))
            if match:
                matches.append(match)
            first = matched[-1] + 1
    return matches, np.repeat(is_off_roads, np.diff(thinned, append=len(xy)))


def _follow(viterbi: "_Viterbi", xy: Array, candidates: list[_Candidates]) -> Array:
    """Advance from the first of some points as far as roads lead, and return the points that were reached."""
    reached = [0]
    for point in while_wanted(range(1, len(xy))):
        if viterbi.advance(candidates[point], math.dist(xy[point], xy[reached[-1]])):
            reached.append(point)
        elif point - reached[-1] > _MOST_SKIPPED:
            break
    return np.array(reached)


def _thin(xy: Array, is_needed: Array) -> Array:
    """Return the points to use: both ends, those that are needed, and no other that is close behind the last."""
    coordinates = xy.tolist()
    kept = [0]
    for point in range(1, len(xy) - 1):
        if is_needed[point] or math.dist(coordinates[point], coordinates[kept[-1]]) >= _THIN_TO_M:
            kept.append(point)
    return np.array([*kept, len(xy) - 1])


def _find_candidates(xy: Array, router: Router, tree: shapely.STRtree) -> tuple[Array, list[_Candidates]]:
    """Return the indices of the points that have a road near them, and the candidates of each of those."""
    links = router.links
    points = shapely.points(xy)
    # The arrays are by pair of a point and a link that is near it.
    point, link = tree.query(points, predicate="dwithin", distance=router.settings.tracks.within_m)
    offset_m = shapely.distance(links.lines[link], points[point])
    fraction = (shapely.line_locate_point(links.lines[link], points[point]) / links.length_m[link]).clip(0, 1)
    near_a_road = np.unique(point)
    order = np.lexsort((offset_m, point))
    candidates = []
    for pairs in np.split(order, np.searchsorted(point[order], near_a_road[1:])):
        nearest = pairs[:_MOST_LINKS_PER_POINT]
        candidates.append(
            _Candidates(
                arcs=np.concatenate([2 * link[nearest], 2 * link[nearest] + 1]),
                fraction=np.concatenate([fraction[nearest], 1 - fraction[nearest]]),
                offset_m=np.tile(offset_m[nearest], 2),
            )
        )
    return near_a_road, candidates


def _ends_of_runs(xy: Array, near_a_road: Array) -> list[int]:
    """Return where each run of the points that are near a road ends, as the place among them of the next one.

    A run ends where the track stays off the roads too long to bridge. One stray point is never too long.
    """
    along_m = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T)))
    off_roads_m = along_m[near_a_road[1:] - 1] - along_m[near_a_road[:-1] + 1]
    return [*(np.flatnonzero(off_roads_m > LOST_AFTER_M) + 1).tolist(), len(near_a_road)]


class _Viterbi:
    """This class runs the Viterbi algorithm along a track, one point at a time."""

    def __init__(self, router: Router, ruling: VehicleAccess, first: _Candidates) -> None:
        self._graph = router.graph
        self._access = AccessMask.of(ruling)
        self._noise_m = router.settings.tracks.noise_m
        self._arc_length_m = router.length.by_arc
        # In a gap, a driver is taken to have chosen the quickest way and not the shortest.
        self._arc_cost_in_gap = np.maximum(router.time(ruling).by_arc * _METRES_PER_SECOND, self._arc_length_m / 2)
        self._state_cost = np.full(len(self._graph.states), np.inf)
        self._came_from = np.zeros(len(self._graph.states), np.int64)
        self._layers: list[_Layer] = []
        is_closed = self._access.road[self._graph.arc_rule_set[first.arcs]] == CLOSED
        start = Transitions(
            cost=np.where(is_closed, _BAN_M, 0.0),
            state=first.arcs,
            previous=np.zeros(len(first.arcs), int),
            arcs_behind=np.empty((0, 0), np.int64),
        )
        self._add_layer(first, start)

    def advance(self, candidates: _Candidates, hop_m: float) -> bool:
        """Go on to the next point, which lies `hop_m` from the last. Return whether any road leads there."""
        last = self._layers[-1]
        arc_cost = self._arc_cost_in_gap if hop_m > GAP_M else self._arc_length_m
        ban_m = _BAN_M + _BAN_SHARE_OF_GAP * max(hop_m - GAP_M, 0)
        budget_m = 3000 + 30 * hop_m
        fields = cheapest_transitions(
            self._graph,
            self._access,
            arc_cost,
            ban_m,
            budget_m,
            last.transitions.state,
            last.candidates.fraction,
            self._cost,
            candidates.arcs,
            candidates.fraction,
            self._state_cost,
            self._came_from,
        )
        transitions = Transitions(*fields)
        if np.isinf(transitions.cost).all():
            return False
        self._add_layer(candidates, transitions)
        return True

    def _add_layer(self, candidates: _Candidates, transitions: Transitions) -> None:
        """Add a point, and keep the cost of each of its candidates above that of the cheapest."""
        offset_cost = _METRES_PER_LOG_LIKELIHOOD * huber(_OUTLIER_FROM, candidates.offset_m / self._noise_m)
        cost = transitions.cost + offset_cost
        self._cost: Array = cost - cost.min()
        self._layers.append(_Layer(candidates, transitions))

    def best_match(self, points: Array, strays: Array) -> Match | None:
        """Return the likeliest path through the points that were reached, or None if it has no length."""
        candidate = int(self._cost.argmin())
        arcs_backwards = [self._layers[-1].candidates.arcs[candidate]]
        steps_from_end = []
        fractions = []
        offsets_m = []
        for layer in reversed(self._layers):
            steps_from_end.append(len(arcs_backwards) - 1)
            fractions.append(layer.candidates.fraction[candidate])
            offsets_m.append(layer.candidates.offset_m[candidate])
            if layer is not self._layers[0]:
                arcs_backwards += [arc for arc in layer.transitions.arcs_behind[candidate] if arc != NO_ARC]
                candidate = layer.transitions.previous[candidate]
        arcs = np.array(arcs_backwards[::-1], np.int64)
        step = len(arcs) - 1 - np.array(steps_from_end[::-1])
        fraction = np.array(fractions[::-1])
        start, end = self._driven_parts(arcs, step, fraction)
        length_m = self._arc_length_m[arcs]
        step_m = (end - start) * length_m
        is_driven = step_m > 0
        if len(arcs) > 2:  # Noise may put an end just round a corner.
            is_driven[[0, -1]] = step_m[[0, -1]] > 2 * self._noise_m
        if not is_driven.any():
            return None
        step_m *= is_driven
        into_step_m = ((fraction - start[step]) * length_m[step]).clip(0, step_m[step])
        along_m = np.maximum.accumulate((step_m.cumsum() - step_m)[step] + into_step_m)
        leg = np.zeros(is_driven.sum(), np.int64)
        path = Path(arcs=arcs[is_driven], start=start[is_driven], end=end[is_driven], leg=leg)
        return Match(path, points, along_m, strays, float(np.mean(offsets_m[:-1])))

    def _driven_parts(self, arcs: Array, step: Array, fraction: Array) -> tuple[Array, Array]:
        """Return the fractions of each arc between which it is driven. `step` and `fraction` place each point."""
        start = np.zeros(len(arcs))
        end = np.ones(len(arcs))
        start[0] = fraction[0]
        end[-1] = fraction[-1]
        furthest = np.full(len(arcs), -1.0)
        np.maximum.at(furthest, step, fraction)
        nearest = np.full(len(arcs), 2.0)
        np.minimum.at(nearest, step, fraction)
        # A turn in the road is made as far along it as the track went, or at its end if the track came close to that.
        for turn in np.flatnonzero(arcs[1:] == arcs[:-1] ^ 1):
            reached = max(furthest[turn], 1 - nearest[turn + 1])
            if reached >= 0 and (1 - reached) * self._arc_length_m[arcs[turn]] > _THIN_TO_M + 2 * self._noise_m:
                end[turn] = max(start[turn], reached)
                start[turn + 1] = 1 - end[turn]
        return start, end
