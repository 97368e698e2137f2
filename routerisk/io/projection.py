"""This module defines the local metric plane in which everything is measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from pyproj import Proj

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io.geometry_output import DEGREE_DECIMALS, bounding_box, clean_degrees, joined_across_antimeridian

# A map is refused if its lengths are off by more than the first share. Below the second, it needs no scale.
_LARGEST_LENGTH_ERROR = 0.005
_NEGLIGIBLE_LENGTH_ERROR = 0.002
_NEAR_ANTIMERIDIAN_DEG = 135
_EARTH_RADIUS_M = 6.371e6


def split_axes(points: Array) -> tuple[Array | list[float], Array | list[float]]:
    """Return the x and the y of points for pyproj, which would take an array of one for a scalar."""
    if len(points) == 1:
        x, y = points.T.tolist()
    else:
        x, y = points.T
    return x, y


def _wrap_longitude(degrees: Array) -> Array:
    """Return longitudes within -180° and 180°."""
    return np.asarray((degrees + 180) % 360 - 180)


@dataclass(frozen=True)
class Projection:
    """This is a transverse Mercator projection through a study's centre, with x east and y north in metres.

    Lengths grow away from its meridian. On a wide map, `scale` shares that error between the middle and the edges.
    All arrays of points are [point, axis].
    """

    lon: float
    lat: float
    scale: float = 1.0

    @classmethod
    def around(cls, lonlat: Array) -> "Projection":
        """Return the projection for a map with these points."""
        # The longitudes are averaged as angles, so that a map may span the date line.
        angles = np.radians(lonlat[:, 0])
        mean_lon = np.degrees(np.arctan2(np.sin(angles).mean(), np.cos(angles).mean()))
        lat = round(float(lonlat[:, 1].mean()), 2)
        through_mean = cls(lon=round(float(mean_lon), 2), lat=lat)
        if through_mean._length_error(lonlat) <= _NEGLIGIBLE_LENGTH_ERROR:
            return through_mean

        east_of_mean = _wrap_longitude(lonlat[:, 0] - mean_lon)
        middle_lon = round(float(_wrap_longitude(mean_lon + (east_of_mean.min() + east_of_mean.max()) / 2)), 2)
        edge_error = cls(lon=middle_lon, lat=lat)._length_error(lonlat)
        scale = round(1 - min(edge_error / 2, _LARGEST_LENGTH_ERROR), 5)
        return cls(lon=middle_lon, lat=lat, scale=scale)

    def _length_error(self, lonlat: Array) -> float:
        """Return the share by which the lengths furthest from the meridian are too long."""
        from_meridian_m = np.abs(self.to_metres(lonlat)[:, 0])
        furthest_m = np.nan_to_num(from_meridian_m, nan=np.inf).max(initial=0)
        return float(self.scale * np.cosh(min(furthest_m / self.scale / _EARTH_RADIUS_M, 1)) - 1)

    def covers(self, lonlat: Array) -> bool:
        """Return whether lengths are true at these points."""
        return self._length_error(lonlat) <= _LARGEST_LENGTH_ERROR

    def require_true(self, lonlat: Array, name: object) -> None:
        """Refuse a map that is so wide that its lengths would be off. The error calls it `name`."""
        if not self.covers(lonlat):
            raise InputError(f"{name} is over 1,800 km wide, so its lengths would be off. Cut it into smaller parts.")

    @property
    def definition(self) -> str:
        """This is the projection as a PROJ string."""
        return f"+proj=tmerc +lon_0={self.lon} +lat_0={self.lat} +k={self.scale:g} +ellps=WGS84 +units=m"

    @cached_property
    def _proj(self) -> Proj:
        return Proj(self.definition)

    def to_metres(self, lonlat: Array) -> Array:
        """Return points in metres."""
        return np.column_stack(self._proj(*split_axes(lonlat)))

    def to_degrees(self, xy: Array) -> Array:
        """Return points in degrees, rounded to 7 decimals as OpenStreetMap's own coordinates are."""
        return np.column_stack(self._proj(*split_axes(xy), inverse=True)).round(DEGREE_DECIMALS)

    def shapes_to_metres(self, shapes: Array) -> Array:
        """Return shapely geometries in metres. One that was cut at the antimeridian is whole again."""
        if abs(self.lon) > _NEAR_ANTIMERIDIAN_DEG:
            shapes = joined_across_antimeridian(shapes)
        return np.asarray(shapely.transform(shapes, self.to_metres))

    def shapes_to_degrees(self, shapes: Array) -> Array:
        """Return shapely geometries in degrees, ready to be written: valid, wound and cut at the antimeridian."""
        return clean_degrees(shapely.transform(shapes, self.to_degrees))

    def box_in_degrees(self, shape: shapely.Geometry) -> list[float]:
        """Return a shape's west, south, east and north. Across the antimeridian, west is the greater."""
        return bounding_box(self.to_degrees(shapely.get_coordinates(shape)))
