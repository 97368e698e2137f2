"""The kilometres of a source that lie near a site are laid out here, each as a run of short pieces of line."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.ops import substring

from routerisk.analysis.site.sources import Source
from routerisk.analysis.site.study_sources import segments_as_source
from routerisk.compute.arrays import Array
from routerisk.methods.footprint import Method
from routerisk.network.graph.accident_places import accident_points
from routerisk.network.graph.portals import exposing_xy
from routerisk.network.graph.segments import point_spacing_m
from routerisk.risk.societal import KILOMETRE_M
from routerisk.storage.data import NetworkData

_PIECE_M = 50  # A kilometre slides along a drawn line in steps of this length.
_GAP_M = 0.5


@dataclass(frozen=True, eq=False)
class Stretch:
    """This is as much of a line as holds all its kilometres near a site.

    Attributes:
        pieces: The line as a source whose lines are short pieces.
        kilometres: By kilometre, the indices of its pieces, in their order along the line.
        segment_ids: By kilometre, the id of the study's segment that it lies round. A drawn line has none.
        xy: The accident points.
        piece: The piece of each accident point.
        length_km: The length that each point stands for. On one carriageway it stands for those beside it too.
    """

    pieces: Source
    kilometres: list[Array]
    segment_ids: list[int] | None
    xy: Array
    piece: Array
    length_km: Array

    def line_of(self, kilometre: int) -> shapely.LineString:
        """Return a kilometre as one line. Its pieces may each be drawn in either direction."""
        lines = self.pieces.lines[self.kilometres[kilometre]]
        runs = [shapely.get_coordinates(line) for line in lines]
        if len(runs) > 1 and shapely.dwithin(shapely.Point(runs[0][0]), lines[1], _GAP_M):
            runs[0] = runs[0][::-1]
        corners = runs[0]
        for run in runs[1:]:
            if np.hypot(*(run[-1] - corners[-1])) < np.hypot(*(run[0] - corners[-1])):
                run = run[::-1]
            corners = np.vstack([corners, run[1:]])
        return shapely.LineString(corners)


def stretch_of_study(source: Source, network: NetworkData, method: Method, plot: shapely.Geometry) -> Stretch:
    """Return the study's own kilometres round those segments of a source that lie near a plot."""
    assert source.segments is not None
    segments = network.segments
    yearly = network.map.yearly
    middles = shapely.points(exposing_xy(network.links, segments)[source.segments])
    round_segment: dict[tuple[int, int], int] = {}
    for segment in source.segments[_near_ones(middles, plot)].tolist():
        round_segment.setdefault((yearly.km_start[segment], yearly.km_stop[segment]), segment)
    kilometres = [yearly.kilometre_round(segment) for segment in round_segment.values()]
    covered = np.unique(np.concatenate(kilometres)).astype(np.int64)
    spacing_m = point_spacing_m(network.parameters)
    points, piece = accident_points(network.links, segments, covered, spacing_m, staggered=True)
    return Stretch(
        pieces=segments_as_source(source.name, covered, network, method, source.wind),
        kilometres=[np.searchsorted(covered, kilometre) for kilometre in kilometres],
        segment_ids=[network.first_id + segment for segment in round_segment.values()],
        xy=points.xy,
        piece=piece,
        length_km=points.length_m / 1000 / segments.flow_share[covered][piece],
    )


def stretch_of_drawn(source: Source, plot: shapely.Geometry, spacing_m: float, across_m: float) -> Stretch:
    """Return the kilometres near a plot on a source that the site file draws."""
    lines: list[shapely.Geometry] = []
    owner = []
    kilometres = []
    per_kilometre = round(KILOMETRE_M / _PIECE_M)
    for index, line in enumerate(source.lines):
        starts_m = np.arange(0, line.length - _GAP_M, _PIECE_M)
        # A kilometre is centred on its piece, but slides inwards near the end of the line.
        firsts = (np.arange(len(starts_m)) - per_kilometre // 2).clip(0, max(len(starts_m) - per_kilometre, 0))
        kilometres += [len(lines) + np.arange(first, min(first + per_kilometre, len(starts_m))) for first in firsts]
        lines += [substring(line, start_m, start_m + _PIECE_M) for start_m in starts_m]
        owner += [index] * len(starts_m)
    kilometres = [kilometres[piece] for piece in _near_ones(np.array(lines), plot)]
    covered = np.unique(np.concatenate(kilometres))
    line_of_piece = np.array(owner)[covered]
    pieces = replace(
        source,
        lines=np.array(lines)[covered],
        width_m=source.width_m[line_of_piece],
        accident_rate=source.accident_rate[line_of_piece],
        transports={cargo: count[line_of_piece] for cargo, count in source.transports.items()},
        release_probability={cargo: chance[line_of_piece] for cargo, chance in source.release_probability.items()},
    )
    points = pieces.accident_points(plot, np.inf, spacing_m, _PIECE_M + _GAP_M, near_m=np.inf)
    points = pieces.across_width(points, across_m, np.ones(len(points.xy), bool))
    return Stretch(
        pieces=pieces,
        kilometres=[np.searchsorted(covered, kilometre) for kilometre in kilometres],
        segment_ids=None,
        xy=points.xy,
        piece=points.line,
        length_km=points.length_km,
    )


def _near_ones(shapes: Array, plot: shapely.Geometry) -> Array:
    """Return the shapes that lie at most half a kilometre further from a plot than the nearest does, nearest first."""
    distance_m = shapely.distance(shapes, plot)
    order = np.argsort(distance_m, kind="stable")
    return np.asarray(order[distance_m[order] <= distance_m.min() + KILOMETRE_M / 2])
