"""A source is a road, railway, waterway or pipeline near a site, with its traffic and its accident points."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from routerisk.analysis.site.geometry import points_along, unit_vectors
from routerisk.compute.arrays import Array, ranges
from routerisk.methods.closed_form import WindShares
from routerisk.network.graph.across import moved_to_rows, row_counts
from routerisk.network.graph.portals import Portals
from routerisk.schemas.requests import Mode

_NEAR_M = 300  # A part of a line is near if it lies at most this much further from the site than the nearest part.


class AccidentPoints(NamedTuple):
    """These are the places along a source at which accidents are computed.

    Attributes:
        xy: The coordinates of each point.
        heading: The unit vector along the line at each point.
        length_km: The length of line that each point stands for.
        line: The index of the source's line on which each point lies.
    """

    xy: Array
    heading: Array
    length_km: Array
    line: Array


@dataclass(frozen=True, eq=False)
class Source:
    """A source of risk, which may be of any mode and is made of one or more lines.

    Attributes:
        name: The name that the answer gives it.
        mode: Its mode of transport.
        lines: Its lines, in metres.
        width_m: The width across which its accidents lie, by line.
        accident_rate: The accidents per vehicle-km, by line.
        transports: The transports a year, by cargo and then by line.
        release_probability: The probability of a release in an accident, by cargo and then by line.
        day_share: The share of the transports that move by day.
        wind: How the wind blows to the site, for the methods that take no wind rose.
        train_kph: The speed of the trains, if it is a railway that the site file gives.
        hot_cold_ratios: By cargo, the wagons that a fire bursts for each that an impact does, where the file gives it.
        frequencies: Intermediate frequencies that the answer shows, by name.
        portals: Where the accidents on each line come out, if the lines are a study's and may be in tunnels.
        segments: The segment that each line is, if the lines are a study's.
        is_remainder: Whether it gathers all those lines of a study's network that are not sources of their own.
    """

    name: str
    mode: Mode
    lines: Array
    width_m: Array
    accident_rate: Array
    transports: dict[str, Array]
    release_probability: dict[str, Array]
    day_share: float
    wind: WindShares
    train_kph: float | None = None
    hot_cold_ratios: dict[str, float] = field(default_factory=dict)
    frequencies: dict[str, float] = field(default_factory=dict)
    portals: Portals | None = None
    segments: Array | None = None
    is_remainder: bool = False

    @cached_property
    def geometry(self) -> shapely.Geometry:
        """This is all of the source's lines as one shape."""
        return shapely.multilinestrings(self.lines)

    def crosses_in_the_open(self, plot: shapely.Geometry) -> bool:
        """Return whether any of its lines runs through a plot, other than in a tunnel."""
        crosses = shapely.intersects(self.lines, plot)
        if self.portals is not None:
            crosses &= self.portals.confinement == 0
        return bool(crosses.any())

    def period_share(self, period: int) -> float:
        """Return the share of the transports that move by day (period 0) or by night (period 1)."""
        return (self.day_share, 1 - self.day_share)[period]

    def release_factors(self, cargo: str, period: int, line_weight: Array | None = None) -> dict[str, float]:
        """Return the named factors that multiply to a period's releases per km and year, as means over the lines."""
        if line_weight is None:
            line_weight = np.ones(len(self.lines))
        share = line_weight / line_weight.sum()
        return {
            "transports_per_year": float(self.transports[cargo] @ share),
            "accidents_per_vehicle_km": float(self.accident_rate @ share),
            "release_probability": float(self.release_probability[cargo] @ share),
            "period_share": self.period_share(period),
        }

    def releases_per_km(self, cargo: str) -> Array:
        """Return a cargo's releases per km and year, by line."""
        return np.asarray(self.transports[cargo] * self.accident_rate * self.release_probability[cargo])

    def accident_points(
        self,
        plot: shapely.Geometry,
        reach_m: float,
        near_spacing_m: float,
        far_spacing_m: float,
        near_m: float = _NEAR_M,
    ) -> AccidentPoints:
        """Return accident points within reach of a plot, with one spacing close to it and another further off."""
        coarse = _cut_evenly(shapely.length(self.lines), far_spacing_m)
        middles = shapely.line_interpolate_point(self.lines[coarse.owner], coarse.start_m + coarse.length_m / 2)
        middles = shapely.points(self._in_the_open(shapely.get_coordinates(middles), coarse.owner))
        distance_m = shapely.distance(middles, plot.convex_hull)
        near_m += distance_m.min()
        in_reach = distance_m <= max(reach_m, near_m) + far_spacing_m
        spacing_m = np.where(distance_m <= near_m, near_spacing_m, far_spacing_m)

        fine = _cut_evenly(coarse.length_m[in_reach], spacing_m[in_reach])
        line = coarse.owner[in_reach][fine.owner]
        start_m = coarse.start_m[in_reach][fine.owner] + fine.start_m
        lines = self.lines[line]
        start_to_end = points_along(lines, start_m + fine.length_m) - points_along(lines, start_m)
        return AccidentPoints(
            xy=self._in_the_open(points_along(lines, start_m + fine.length_m / 2), line),
            heading=unit_vectors(start_to_end),
            length_km=fine.length_m / 1000,
            line=line,
        )

    def _in_the_open(self, xy: Array, line: Array) -> Array:
        """Return points on some of the lines, with those in a tunnel moved to its portals."""
        if self.portals is None:
            return xy
        return self.portals.moved(xy, line)

    def across_width(self, points: AccidentPoints, across_m: float, is_spread: Array) -> AccidentPoints:
        """Return the points with each of those in `is_spread` shared among the rows across its line's width."""
        counts = np.where(is_spread, row_counts(self.width_m[points.line], across_m), 1)
        row, point = ranges(np.zeros_like(counts), counts)
        line = points.line[point]
        heading = points.heading[point]
        return AccidentPoints(
            xy=moved_to_rows(points.xy[point], heading, self.width_m[line], row, counts[point]),
            heading=heading,
            length_km=(points.length_km / counts)[point],
            line=line,
        )


class _Pieces(NamedTuple):
    """These are pieces of some lengths: which length each is of, where on it the piece starts, and how long it is."""

    owner: Array
    start_m: Array
    length_m: Array


def _cut_evenly(length_m: Array, longest_m: Array | float) -> _Pieces:
    """Cut each length into as few equal pieces as are no longer than `longest_m`."""
    count = np.ceil(length_m / longest_m - 1e-9).astype(np.int64).clip(min=1)
    index, owner = ranges(np.zeros_like(count), count)
    piece_m = (length_m / count)[owner]
    return _Pieces(owner=owner, start_m=index * piece_m, length_m=piece_m)
