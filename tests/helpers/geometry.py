"""These checks hold a written geometry to the rules of simple features and of RFC 7946."""

import json

import numpy as np
import shapely


def assert_writable(shapes, outer_is_anticlockwise=True):
    """Check that shapes in degrees are valid, rounded and wound, and that no part reaches round the world."""
    shapes = np.array(list(shapes), object)
    assert len(shapes)
    assert set(shapely.is_valid_reason(shapes)) == {"Valid Geometry"}
    assert not shapely.is_empty(shapes).any()
    lonlat = shapely.get_coordinates(shapes)
    assert (abs(lonlat) <= [180, 90]).all()
    assert abs(lonlat - lonlat.round(7)).max() < 1e-12
    parts = shapely.get_parts(shapes)
    west, _, east, _ = shapely.bounds(parts).T
    assert (east - west < 5).all()
    for polygon in parts[shapely.get_dimensions(parts) == 2]:
        assert polygon.exterior.is_ccw == outer_is_anticlockwise
        assert all(hole.is_ccw != outer_is_anticlockwise for hole in polygon.interiors)


def geometries_in(value):
    """Yield every GeoJSON geometry at any depth of a JSON value."""
    if isinstance(value, dict) and "type" in value and "coordinates" in value:
        yield shapely.from_geojson(json.dumps(value))
    elif isinstance(value, dict):
        yield from geometries_in(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from geometries_in(item)
