"""A map's background is looked up by its window, so that only the shapes in view are decoded and projected."""

from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow
import shapely
from pyarrow import compute, parquet

from routerisk.compute.arrays import Array
from routerisk.io.projection import Projection
from routerisk.report.paper import Paper
from routerisk.storage.data import StudyData

_LARGEST_BUILDING_M = 600
_POINT_BYTES = 16


class _Rows(NamedTuple):
    """Some rows of one row group of a stored layer, with the box of each in metres."""

    group: int
    rows: Array
    boxes: Array


class _LayerPart:
    """The shapes of a stored layer that have certain values in one column."""

    def __init__(self, study: StudyData, layer: str, column: str, values: list[str]) -> None:
        self._content = study.layers.get(layer)
        self._projection = study.map.projection
        self._column = column
        self._values = pyarrow.array(values)

    def within(self, paper: Paper) -> Array:
        """Return the shapes that may be on a map, in metres."""
        found = [np.empty(0, object)]
        for group, rows, boxes in self._index:
            in_view = rows[paper.meets(boxes)]
            if len(in_view):
                wkb = self._file().read_row_group(group, ["geometry"])["geometry"].take(in_view)
                found.append(shapely.from_wkb(wkb.to_numpy()))
        return self._projection.shapes_to_metres(np.concatenate(found))

    def _file(self) -> parquet.ParquetFile:
        return parquet.ParquetFile(pyarrow.BufferReader(pyarrow.py_buffer(self._content)))

    @cached_property
    def _index(self) -> list[_Rows]:
        if self._content is None:
            return []
        file = self._file()
        index = []
        for group in range(file.num_row_groups):
            table = file.read_row_group(group, [self._column, "geometry"])
            if not len(table):
                continue
            rows = np.flatnonzero(compute.is_in(table[self._column], self._values).to_numpy())
            if len(rows):
                wkb = table["geometry"].take(rows).combine_chunks()
                index.append(_Rows(group, rows, self._boxes_of(wkb, self._projection)))
        return index

    @staticmethod
    def _boxes_of(wkb: pyarrow.BinaryArray, projection: Projection) -> Array:
        shapes = shapely.from_wkb(wkb.to_numpy(zero_copy_only=False))
        # Each part has its own envelope, as those of one shape may lie on both sides of the antimeridian.
        parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
        envelopes = np.full(len(shapes), None)
        shapely.geometrycollections(shapely.envelope(parts), indices=shape_of_part, out=envelopes)
        return np.asarray(shapely.bounds(projection.shapes_to_metres(envelopes)))


class _Buildings(_LayerPart):
    """Buildings are many and small, so each is placed by one corner: the last bytes of its WKB."""

    @staticmethod
    def _boxes_of(wkb: pyarrow.BinaryArray, projection: Projection) -> Array:
        corners = compute.binary_slice(wkb, -_POINT_BYTES).cast(pyarrow.binary(_POINT_BYTES))
        lonlat = np.frombuffer(corners.buffers()[1], "<f8", 2 * len(wkb)).reshape(-1, 2)
        xy = projection.to_metres(lonlat)
        return np.hstack([xy - _LARGEST_BUILDING_M, xy + _LARGEST_BUILDING_M]).astype(np.float32)

    def points_within(self, paper: Paper) -> Array:
        """Return a point of each building on a map, in metres."""
        xy = np.vstack([np.empty((0, 2)), *(rows.boxes[:, :2] + _LARGEST_BUILDING_M for rows in self._index)])
        return np.asarray(xy[paper.shows(xy)])


class MapData(NamedTuple):
    """These are a study's water, its buildings, and the land on which people are counted with no mapped building."""

    water: _LayerPart
    buildings: _Buildings
    settled_land: _LayerPart


_BY_STUDY: WeakKeyDictionary[StudyData, MapData] = WeakKeyDictionary()


def map_data(study: StudyData) -> MapData:
    """Return a study's background. Its indexes are made when they are first used, and serve all of its maps."""
    if study not in _BY_STUDY:
        _BY_STUDY[study] = MapData(
            water=_LayerPart(study, "nature", "kind", ["water"]),
            buildings=_Buildings(study, "people", "basis", ["buildings"]),
            settled_land=_LayerPart(study, "people", "basis", ["land use", "streets"]),
        )
    return _BY_STUDY[study]
