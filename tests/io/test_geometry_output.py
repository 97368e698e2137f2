"""Whatever shape goes in, the one that is written is valid, on the grid, wound, and on the right side of 180°."""

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from routerisk.io.geometry_output import answer_line, bounding_box, clean_degrees, clean_shapes
from routerisk.io.projection import Projection
from tests.helpers.geometry import assert_writable
from tests.helpers.numbers import approx

QUICK = settings(max_examples=70, deadline=None, derandomize=True)
PROJECTIONS = st.sampled_from([Projection(5.9, 52.5), Projection(180, -16.8), Projection(-179.999, 65)])
# At the smallest scales, rounding to a centimetre folds a shape or wipes it out.
SCALES_M = st.sampled_from([0.001, 0.01, 0.1, 300])
POINTS = st.lists(st.tuples(st.integers(-12, 12), st.integers(-12, 12)), min_size=4, max_size=12)


@QUICK
@given(PROJECTIONS, SCALES_M, st.lists(st.lists(POINTS, min_size=1, max_size=2), min_size=1, max_size=3))
def test_any_tangle_of_rings_is_written_as_a_valid_area(projection, scale_m, polygons):
    tangle = shapely.MultiPolygon([shapely.Polygon(rings[0], rings[1:]) for rings in polygons])
    written = projection.shapes_to_degrees(shapely.transform(np.array([tangle]), lambda xy: xy * scale_m))
    assert_writable(written)
    assert written[0].geom_type == "MultiPolygon"
    assert_writable(clean_degrees(written))
    assert shapely.area(clean_degrees(written)) == approx(shapely.area(written), rel=1e-6)


@QUICK
@given(PROJECTIONS, POINTS, POINTS)
def test_a_sound_area_comes_back_whole_and_in_its_place(projection, outline, hole):
    land = shapely.MultiPoint(np.multiply(outline, 100)).convex_hull.buffer(150)
    area = land.difference(shapely.MultiPoint(np.multiply(hole, 30)).buffer(20))
    (back,) = projection.shapes_to_metres(projection.shapes_to_degrees(np.array([area])))
    assert back.is_valid
    assert back.symmetric_difference(area).area < 1e-3 * area.area
    assert len(shapely.get_parts(back)) == len(shapely.get_parts(area))


@QUICK
@given(PROJECTIONS, SCALES_M, POINTS)
def test_a_line_keeps_its_length_and_its_direction(projection, scale_m, points):
    line = shapely.LineString(np.multiply(points, scale_m))
    written = projection.shapes_to_degrees(np.array([line]))
    assert_writable(written)
    pieces = shapely.transform(shapely.get_parts(written), projection.to_metres)
    assert abs(shapely.length(pieces).sum() - line.length) < 0.3
    ends = shapely.get_coordinates(pieces)[[0, -1]]
    assert abs(ends - shapely.get_coordinates(line)[[0, -1]]).max() < 0.03


@QUICK
@given(st.lists(POINTS, min_size=1, max_size=3))
def test_areas_are_valid_on_a_grid_of_whole_numbers(rings):
    tangle = shapely.MultiPolygon([shapely.Polygon(np.divide(ring, 2.7)) for ring in rings])
    (written,) = clean_shapes(np.array([tangle]), decimals=0)
    assert written.is_valid
    assert written.area > 0
    assert not (shapely.get_coordinates(written) % 1).any()


def test_both_halves_of_a_bow_tie_are_kept_and_a_missing_shape_stays_missing():
    bow_tie, missing = clean_degrees(np.array([shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), None]))
    assert bow_tie.area == approx(2)
    assert missing is None


def test_an_answers_line_runs_on_across_the_antimeridian_and_is_cut_in_a_file():
    line = answer_line([[179.9, 0], [-179.9, 2]]).coordinates
    assert line == [[179.9, 0], [180.1, 2]]
    (cut,) = clean_degrees(np.array([shapely.LineString(line)]))
    assert cut.wkt == "MULTILINESTRING ((179.9 0, 180 1), (-180 1, -179.9 2))"
    assert shapely.LineString(answer_line([[4, 52]]).coordinates).is_valid


def test_a_box_across_the_antimeridian_starts_in_the_west():
    assert bounding_box(np.array([[179.9, 1], [-179.8, 2], [179.95, 3]])) == [179.9, 1, -179.8, 3]
    assert bounding_box(np.array([[-0.1, 1], [0.2, 2]])) == [-0.1, 1, 0.2, 2]
