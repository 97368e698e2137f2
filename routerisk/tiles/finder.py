"""The links and the polygons in a window are found here, by the study's own index if it keeps one."""

from functools import cache

import numpy as np

from routerisk.builder.layers import read_study_layer_in_parts
from routerisk.compute.arrays import Array
from routerisk.exposure.raster import Outlines
from routerisk.io.polygon_rings import PolygonRings, polygons_of
from routerisk.io.shapes import BoxIndex
from routerisk.storage.data import NetworkData, StudyData
from routerisk.storage.map_index import MapIndex
from routerisk.tiles.tile import Features

_EXPOSURE = "exposure"
_PROPERTIES = {"nature": ["sensitivity", "kind"], "contours": ["individual_risk_per_year", "mode"], "people": ["basis"]}
_KEPT_LAYERS = ("nature", "contours")  # The buildings are among the rings of the people, which every study keeps.


class ShapeFinder:
    """A finder makes each index that its study lacks when that is first needed. A box is west, south, east, north."""

    def __init__(self, study: StudyData) -> None:
        self._study = study
        self._boxes = cache(self._find_boxes)
        self._rings = cache(self._find_rings)

    def whole_index(self) -> MapIndex:
        """Return all the indexes, for a study to keep."""
        layers = [name for name in _KEPT_LAYERS if name in self._study.layers]
        names = [*self._study.networks, *layers, _EXPOSURE]
        return MapIndex(
            boxes={name: self._boxes(name).in_single_precision() for name in names},
            rings={name: self._rings(name) for name in layers},
        )

    def links(self, network: NetworkData, box: Array) -> Array:
        """Return the links that may be in a box, in rising order."""
        return self._boxes(network.mode).meeting(box)

    def people(self, box: Array) -> Outlines:
        """Return the outlines of the people who may be in a box."""
        return self._study.exposure.outlines.select(self._boxes(_EXPOSURE).meeting(box))

    def buildings(self, box: Array) -> Features:
        """Return the buildings with people in them that may be in a box."""
        people = self._study.exposure
        if not people.knows_buildings:
            return self.polygons("people", box, ["basis"], where=("basis", "buildings"))
        rings = self._boxes(_EXPOSURE).meeting(box)
        rings = rings[people.is_building[rings]]
        shapes = polygons_of(people.xy, people.first, rings, np.signbit(people.area[rings]))
        return Features(shapes, {"basis": np.full(len(shapes), "buildings")})

    def polygons(self, layer: str, box: Array, properties: list[str], where: tuple[str, str] | None = None) -> Features:
        """Return a stored layer's polygons that may be in a box, without their holes outside it.

        `where` names a column, and the value that a polygon must have in it.
        """
        if layer not in self._study.layers:
            return Features(np.empty(0, object), {})
        rings = self._rings(layer)
        chosen = self._boxes(layer).meeting(box)
        if where:
            column, wanted = where
            is_wanted = np.array([value == wanted for value in rings.kinds[column]], bool)
            chosen = chosen[is_wanted[rings.kind[chosen]]]
        is_hole = rings.is_hole[chosen]
        kind = rings.kind[chosen[~is_hole]]
        shapes = polygons_of(rings.xy, rings.first, chosen, is_hole)
        return Features(shapes, {name: np.array(rings.kinds[name])[kind] for name in properties})

    def _find_rings(self, layer: str) -> PolygonRings:
        if layer in self._study.map_index.rings:
            return self._study.map_index.rings[layer]
        return PolygonRings.of(read_study_layer_in_parts(self._study, layer), _PROPERTIES[layer])

    def _find_boxes(self, name: str) -> BoxIndex:
        study = self._study
        if name in study.map_index.boxes:
            return study.map_index.boxes[name]
        if name == _EXPOSURE:
            return study.exposure.outline_index.boxes
        for mode, network in study.networks.items():
            if mode == name:
                return BoxIndex.of(network.links.bounds)
        return BoxIndex.of(self._rings(name).bounds())
