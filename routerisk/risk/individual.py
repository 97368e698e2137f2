"""Individual risk: the yearly chance of death for someone who is always at a place, outdoors and unprotected.

At single places it is summed over accident points, for a study and for a site alike. `convolution` takes the same sum
over a whole map.
"""

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.jit import compiled, inlined
from routerisk.network.graph.accident_places import accident_points
from routerisk.network.graph.links import Links
from routerisk.network.graph.portals import exposing_xy
from routerisk.network.graph.segments import Segments
from routerisk.risk.lethality import Lethality
from routerisk.risk.polar import SECTORS

_NEAR_M = 600
_NEAR_SPACING_M = 0.5
_FAR_SPACING_M = 10.0
_LOOKUP_STEP_M = 0.25  # This is less than the width of any ring of a `Lethality`.
_EDGE_TANGENTS = np.tan((np.arange(SECTORS // 8) + 0.5) * 2 * np.pi / SECTORS)


class LethalityTable:
    """This is a `Lethality` in the form in which individual risk is summed. Its rows are cargoes or scenarios."""

    def __init__(self, lethality: Lethality) -> None:
        self._radius_m = np.array(lethality.radius_m)  # For a stored array, which is read-only, numba compiles anew.
        steps_m = np.arange(0, self._radius_m[-1], _LOOKUP_STEP_M)
        self._ring_at_step = np.searchsorted(self._radius_m, steps_m, side="right") - 1
        # The rows that reach furthest come first, so that a far accident needs only the first few.
        is_lethal = lethality.chance.any(axis=2)
        rings_reached = (is_lethal * np.arange(1, len(self._radius_m) + 1)).max(axis=1)
        self._order = np.argsort(-rings_reached, kind="stable")
        self._rows_in_ring = (rings_reached[:, None] > np.arange(len(self._radius_m))).sum(axis=0)
        self._chance = np.ascontiguousarray(lethality.chance[self._order].transpose(1, 2, 0))

    def risk_at(self, places_xy: Array, points_xy: Array, releases: Array) -> Array:
        """Return the individual risk at each place as [place, row], from the releases a year as [point, row]."""
        in_order = _sum_over_points(
            np.ascontiguousarray(places_xy),
            np.ascontiguousarray(points_xy),
            np.ascontiguousarray(releases[:, self._order]),
            self._radius_m,
            self._ring_at_step,
            self._rows_in_ring,
            self._chance,
        )
        return in_order[:, np.argsort(self._order)]


def individual_risk_at(xy: Array, lethality: Lethality, releases: Array, links: Links, segments: Segments) -> Array:
    """Return the individual risk at one place, by cargo. `releases` are those a year, as [cargo, segment]."""
    distance_m = np.hypot(*(exposing_xy(links, segments) - xy).T) - (segments.length_m + segments.width_m) / 2
    in_reach = (distance_m <= lethality.radius_m[-1]) & releases.any(axis=0)
    is_near = distance_m < _NEAR_M
    table = LethalityTable(lethality)
    risk = np.zeros(len(releases))
    for spacing_m, in_band in ((_NEAR_SPACING_M, is_near), (_FAR_SPACING_M, ~is_near)):
        chosen = np.flatnonzero(in_reach & in_band)
        length_m = segments.length_m[chosen]
        points, owner = accident_points(links, segments, chosen, spacing_m)
        at_points = releases[:, chosen[owner]] * (points.length_m / length_m[owner])
        risk += table.risk_at(xy[None], points.xy, at_points.T)[0]
    return risk


@compiled
def _sum_over_points(
    places_xy: Array,
    points_xy: Array,
    releases: Array,
    radius_m: Array,
    ring_at_step: Array,
    rows_in_ring: Array,
    chance: Array,
) -> Array:
    """Sum releases times the chance of death, which is [radius, sector, row] and is interpolated between radii."""
    risk = np.zeros((len(places_xy), chance.shape[2]))
    distances = np.empty(len(points_xy))
    sectors = np.empty(len(points_xy), np.uint32)
    points_x = points_xy[:, 0].copy()
    points_y = points_xy[:, 1].copy()
    per_ring_m = 1 / np.diff(radius_m)
    for place in range(len(places_xy)):
        # This first loop has no look-up in it, so the processor does several points at once.
        for point in range(len(points_x)):
            west = points_x[point] - places_xy[place, 0]
            south = points_y[point] - places_xy[place, 1]
            distances[point] = np.sqrt(west * west + south * south)
            sectors[point] = _sector(west, south)
        for point in range(len(points_x)):
            distance = distances[point]
            if distance >= radius_m[-1]:
                continue
            # Unsigned indices spare numba its test for negative ones.
            ring = np.uint32(ring_at_step[np.uint32(distance / _LOOKUP_STEP_M)])
            ring += np.uint32(distance >= radius_m[ring + np.uint32(1)])
            share = (distance - radius_m[ring]) * per_ring_m[ring]
            sector = sectors[point]
            for row in range(np.uint32(rows_in_ring[ring])):
                inner = chance[ring, sector, row]
                outer = chance[ring + np.uint32(1), sector, row]
                risk[place, row] += releases[point, row] * (inner + share * (outer - inner))
    return risk


@inlined
def _sector(west: float, south: float) -> int:
    """Return the sector of a place that lies this far west and south of an accident.

    The edges of the sectors in an eighth of the circle are counted, which is exact and much faster than an arctangent.
    """
    shorter = min(abs(west), abs(south))
    longer = max(abs(west), abs(south))
    sector = 0
    for tangent in _EDGE_TANGENTS:
        sector += shorter > tangent * longer
    if abs(west) > abs(south):
        sector = SECTORS // 4 - sector
    if south < 0:
        sector = SECTORS // 2 - sector
    if (west < 0) & (sector > 0):
        sector = SECTORS - sector
    return sector
