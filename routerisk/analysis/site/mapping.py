"""The map of a drawn site shows its areas, its sources, its measures and the contours of individual risk."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import contourpy
import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from routerisk.analysis.site.evaluation import Evaluator
from routerisk.analysis.site.population import SitePopulation
from routerisk.analysis.site.sources import Source
from routerisk.compute.arrays import Array
from routerisk.compute.machine import parallel_map
from routerisk.exposure.raster import filled_contours
from routerisk.io.geometry_output import clean_degrees
from routerisk.io.projection import Projection
from routerisk.risk.contours import LEVELS
from routerisk.schemas.assessment import SiteAssessment
from routerisk.schemas.site import GeoJson
from routerisk.schemas.study import LineString

_MARGIN_M = 120
_COARSE_CELLS_ON_LONGER_SIDE = 32
_FINE_PER_COARSE = 4
_LEAST_CELLS = 3
_CELLS_ROUND_A_CONTOUR = 3
_LEAST_SHARE_REFINED = 0.1  # A source with a smaller share of the risk at a place hardly moves a contour there.
_REFINED_FROM = 0.5  # A fine node is refined if this share of the coarse nodes round it is.
_NODES_PER_DISTANCE = 6  # Nodes need only lie this many times closer to each other than to the source.
_LEAST_RISK = 1e-12  # Contours are traced on the logarithm of the risk, which needs a floor.


class _Feature(NamedTuple):
    shape: shapely.Geometry
    properties: dict[str, str | float]


def site_map(
    evaluator: Evaluator,
    population: SitePopulation,
    main_source: Source,
    limits: Iterable[float],
    projection: Projection,
) -> GeoJson:
    """Return a FeatureCollection in which the property `layer` tells contours, areas and sources apart.

    The contours are those before any measure, at the usual levels and at `limits`.
    """
    to_the_source = shapely.shortest_line(population.plot, main_source.geometry)
    window = shapely.union(population.plot, to_the_source).envelope.buffer(_MARGIN_M).envelope
    features = [
        *_contour_features(evaluator, window, limits),
        *_area_features(population),
        *_source_features(evaluator.sources, window),
    ]
    shapes = projection.shapes_to_degrees(np.array([feature.shape for feature in features]))
    return {
        "type": "FeatureCollection",
        "bbox": projection.box_in_degrees(window),
        "features": [
            {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": feature.properties}
            for shape, feature in zip(shapes, features, strict=True)
        ],
    }


def plan_features(answer: SiteAssessment) -> list[GeoJson]:
    """Return the worst kilometre, the extent of each measure and the smallest setback, as features of a site's map."""
    drawn: list[tuple[GeoJson | None, GeoJson]] = []
    kilometre = answer.worst_kilometre
    if kilometre:
        drawn.append((_as_written(kilometre.geometry), {"layer": "worst-kilometre", "name": kilometre.name}))
    for finding in answer.measures:
        if finding.measure:
            properties = {"layer": "measure", "name": finding.name, "kind": finding.measure.kind}
            drawn.append((finding.measure.extent, properties))
    setback = answer.smallest_setback
    if setback and setback.distance_m is not None:
        name = f"Smallest setback, {setback.distance_m:g} m"
        drawn.append((setback.extent, {"layer": "smallest-setback", "name": name, "distance_m": setback.distance_m}))
    return [{"type": "Feature", "geometry": shape, "properties": properties} for shape, properties in drawn if shape]


def _as_written(line: LineString) -> GeoJson:
    """Return an answer's line as a feature holds it, in two pieces if it crosses the antimeridian."""
    (shape,) = clean_degrees(np.array([shapely.LineString(line.coordinates)]))
    return dict(shapely.geometry.mapping(shape))


def _contour_features(evaluator: Evaluator, window: shapely.Geometry, limits: Iterable[float]) -> list[_Feature]:
    west, south, east, north = window.bounds
    coarse_m = max(east - west, north - south) / _COARSE_CELLS_ON_LONGER_SIDE
    x = np.linspace(west, east, max(round((east - west) / coarse_m), _LEAST_CELLS) * _FINE_PER_COARSE + 1)
    y = np.linspace(south, north, max(round((north - south) / coarse_m), _LEAST_CELLS) * _FINE_PER_COARSE + 1)
    levels = sorted({*LEVELS, *limits})
    risk = _risk_on_grid(evaluator, x, y, levels)
    tracer = contourpy.contour_generator(x, y, np.log(risk.clip(min=_LEAST_RISK)), fill_type="OuterOffset")
    features = []
    for level in levels:
        polygons = filled_contours(tracer, np.log(level))
        if len(polygons):
            shape = shapely.multipolygons(polygons)
            features.append(_Feature(shape, {"layer": "contour", "individual_risk_per_year": level}))
    return features


def _risk_on_grid(evaluator: Evaluator, x: Array, y: Array, levels: Sequence[float]) -> Array:
    """Return the individual risk as [y, x].

    It is interpolated from a coarse grid. Only the sources that can move a contour are then summed at the nodes of the
    fine grid, and only in those coarse cells that a contour may cross.
    """
    coarse_x = x[::_FINE_PER_COARSE]
    coarse_y = y[::_FINE_PER_COARSE]
    sources = evaluator.sources
    coarse = list(parallel_map(lambda source: _smooth_risk(evaluator, source, coarse_x, coarse_y), sources))
    total = np.sum(coarse, axis=0)
    padded = np.pad(total, _CELLS_ROUND_A_CONTOUR // 2, mode="edge")
    round_each_node = sliding_window_view(padded, (_CELLS_ROUND_A_CONTOUR, _CELLS_ROUND_A_CONTOUR))
    lowest = round_each_node.min(axis=(2, 3))
    highest = round_each_node.max(axis=(2, 3))
    is_by_contour = np.any([(lowest <= level) & (level <= highest) for level in levels], axis=0)
    nodes_xy = np.stack(np.meshgrid(x, y), axis=-1)

    def on_fine_grid(source: Source, on_coarse: Array) -> Array:
        risk = _interpolated(on_coarse, coarse_x, coarse_y, x, y)
        moves_contour = is_by_contour & (on_coarse > _LEAST_SHARE_REFINED * total)
        is_refined = _interpolated(moves_contour.astype(float), coarse_x, coarse_y, x, y) >= _REFINED_FROM
        # A narrow ridge along the line may pass between the coarse nodes.
        if on_coarse.max() > _LEAST_SHARE_REFINED * levels[0]:
            beside_line = source.geometry.intersection(shapely.box(x[0], y[0], x[-1], y[-1]))
            is_refined |= shapely.intersects_xy(beside_line.buffer((coarse_x[1] - coarse_x[0]) / 2), x, y[:, None])
        risk[is_refined] = _total_at(evaluator, source, nodes_xy[is_refined])
        return risk

    return np.asarray(
        np.sum(list(parallel_map(lambda pair: on_fine_grid(*pair), zip(sources, coarse, strict=True))), axis=0)
    )


def _smooth_risk(evaluator: Evaluator, source: Source, x: Array, y: Array) -> Array:
    """Return a source's individual risk, as [y, x].

    The risk from a source that passes outside the grid is smooth on it, so it is interpolated from fewer nodes.
    """
    distance_m = source.geometry.distance(shapely.box(x[0], y[0], x[-1], y[-1]))
    thinning = int(distance_m / _NODES_PER_DISTANCE / (x[1] - x[0])) + 1
    thinning = max(min(thinning, len(y) // _LEAST_CELLS, len(x) // _LEAST_CELLS), 1)
    few_x = np.linspace(x[0], x[-1], len(x) // thinning)
    few_y = np.linspace(y[0], y[-1], len(y) // thinning)
    risk = _total_at(evaluator, source, np.stack(np.meshgrid(few_x, few_y), axis=-1).reshape(-1, 2))
    return _interpolated(risk.reshape(len(few_y), len(few_x)), few_x, few_y, x, y)


def _total_at(evaluator: Evaluator, source: Source, xy: Array) -> Array:
    if not len(xy):
        return np.zeros(0)
    return sum(evaluator.individual_risk_at(xy, [source]).values(), np.zeros(len(xy)))


def _interpolated(values: Array, from_x: Array, from_y: Array, x: Array, y: Array) -> Array:
    """Return values on a grid, as [y, x], on another one. Importing scipy for this would take longer than the map."""
    along_rows = np.array([np.interp(x, from_x, row) for row in values])
    return np.column_stack([np.interp(y, from_y, column) for column in along_rows.T])


def _area_features(population: SitePopulation) -> list[_Feature]:
    features = []
    groups = zip(population.shapes, population.indoors, population.people.tolist(), strict=True)
    for shape, indoors, (day, night) in groups:
        layer = "indoor" if indoors else "outdoor"
        features.append(_Feature(shape, {"layer": layer, "people_day": day, "people_night": night}))
    return features


def _source_features(sources: Sequence[Source], window: shapely.Geometry) -> list[_Feature]:
    return [
        _Feature(shapely.line_merge(source.geometry.intersection(window)), {"layer": "source", "name": source.name})
        for source in sources
        if source.geometry.intersects(window)
    ]
