"""Receptors are the nature that a spill, a fire or a cloud can harm. They come from the map and from a user's layer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.compute.memmap import memory_mapped
from routerisk.environment.sea import sea_polygons
from routerisk.errors import InputError, did_you_mean
from routerisk.exposure.features import tag_keys, tag_pairs
from routerisk.exposure.people import attribute_numbers, polygons_only
from routerisk.exposure.raster import OutlineIndex, Outlines
from routerisk.io.gis import read_layer
from routerisk.io.layer import Layer
from routerisk.io.layer_flaws import POLYGON, read_sound, sift_shapes
from routerisk.io.osm import OsmMap, Tags, each_once
from routerisk.io.projection import Projection
from routerisk.io.shapes import Shapes
from routerisk.io.spelling import column_key
from routerisk.notices import Notice
from routerisk.notices.layers import NATURE_LEFT_OUT
from routerisk.notices.nature import LITTLE_NATURE_MAPPED, NATURE_OUTLINES_CUT

if TYPE_CHECKING:
    from routerisk.parameters.nature import Nature, ReceptorKind, Water

LAND, WATER, GROUNDWATER, PROTECTED = range(4)
"""The layers of a grid of receptors.

`LAND` holds the sensitivity on land, and `WATER` the share that is water. `GROUNDWATER` and `PROTECTED` are the parts
of `LAND` that come from water protection areas, and from all designated areas.
"""

_USERS_KIND = "own"
_DESIGNATIONS = ("water-protection", "nature-reserve", _USERS_KIND)
_LITTLE_SHARE_OF_MAP = 0.02


@dataclass(frozen=True, eq=False)
class Receptors:
    """Polygons of nature, each with the weight that harm to it has.

    Attributes:
        shapes: The polygons, in metres.
        kind: By shape, one of the kinds of nature.toml, or "own" for a user's polygon that has only a sensitivity.
        sensitivity: By shape, the weight on an area harmed.
    """

    shapes: Shapes
    kind: Array
    sensitivity: Array

    @classmethod
    def of(cls, blocks: Iterable[Array], kind: Array, sensitivity: Array) -> Receptors:
        """Return receptors from shapes that come in blocks. A shape with no area is dropped."""
        shapes = Shapes.of(map(polygons_only, blocks))
        kept = shapes.area > 0
        return memory_mapped(cls(shapes=shapes.chosen(kept), kind=kind[kept], sensitivity=sensitivity[kept]))

    def joined(self, other: Receptors) -> Receptors:
        """Return these receptors, followed by some others."""
        return Receptors(
            shapes=Shapes.joined([self.shapes, other.shapes]),
            kind=np.append(self.kind, other.kind),
            sensitivity=np.append(self.sensitivity, other.sensitivity),
        )

    @cached_property
    def outline_index(self) -> OutlineIndex:
        """The rings with the layers `LAND`, `WATER`, `GROUNDWATER` and `PROTECTED`, ready to be looked up by place."""
        is_water = self.kind == "water"
        layers = [
            self.sensitivity * ~is_water,
            is_water,
            self.sensitivity * (self.kind == "water-protection"),
            self.sensitivity * np.isin(self.kind, _DESIGNATIONS),
        ]
        return OutlineIndex(Outlines.of(self.shapes, np.column_stack(layers) * self.shapes.area[:, None]))


def receptor_keys(nature: Nature) -> set[str]:
    """Return the tag keys of the shapes that may be receptors."""
    return tag_keys(_all_tags(nature))


def missing_nature_notices(
    receptors: Receptors, osm: OsmMap, mapped_area: shapely.Polygon, nature: Nature
) -> list[Notice]:
    """Return the notices that the map may lack some nature."""
    wanted = tag_pairs(_all_tags(nature))
    cut = [tags.get("name", f"relation/{number}") for number, tags in osm.unclosed.items() if _has_any(wanted, tags)]
    notices = []
    if cut:
        notices.append(NATURE_OUTLINES_CUT(count=len(cut), example=cut[0]))
    if "water" not in receptors.kind or receptors.shapes.area.sum() < _LITTLE_SHARE_OF_MAP * mapped_area.area:
        notices.append(LITTLE_NATURE_MAPPED())
    return notices


def _all_tags(nature: Nature) -> Iterable[str]:
    return chain.from_iterable(kind.tags for kind in nature.receptors.values())


def _has_any(pairs: set[tuple[str, ...]], tags: Tags) -> bool:
    return not pairs.isdisjoint(tags.items())


def map_receptors(
    osm: OsmMap, shapes: Shapes, projection: Projection, mapped_area: shapely.Polygon, nature: Nature
) -> Receptors:
    """Return the receptors on a map, whose `shapes` are in metres. A reserve or a river mapped twice counts once."""
    is_area = shapes.dimension == 2
    by_kind = {}
    for name, kind in nature.receptors.items():
        has_tag = np.array(each_once(partial(_has_any, tag_pairs(kind.tags)), osm.shape_tags), bool)
        by_kind[name] = shapes.chosen(is_area & has_tag)
        if name in _DESIGNATIONS:
            by_kind[name] = Shapes.of([shapely.get_parts(shapely.union_all(polygons_only(by_kind[name][:])))])
    by_kind["water"] = _all_water(by_kind["water"], osm, projection, mapped_area, nature.water)
    kinds = np.repeat(list(by_kind), [len(polygons) for polygons in by_kind.values()])
    sensitivity = np.array([nature.receptors[name].sensitivity for name in kinds])
    blocks = chain.from_iterable(polygons.blocks() for polygons in by_kind.values())
    return Receptors.of(blocks, kinds, sensitivity)


def _all_water(
    drawn_water: Shapes, osm: OsmMap, projection: Projection, mapped_area: shapely.Polygon, water: Water
) -> Shapes:
    """Return the water that is drawn as polygons, merged with the watercourses, and then the sea."""
    watercourses = _watercourse_polygons(osm, projection, water)
    inland = shapely.get_parts(shapely.disjoint_subset_union_all([*polygons_only(drawn_water[:]), *watercourses]))
    coastlines, _ = osm.ways.where(lambda tags: tags.get("natural") == "coastline").lines()
    sea = np.empty(0, object)
    if len(coastlines):
        sea = sea_polygons(projection.shapes_to_metres(coastlines), mapped_area, water.offshore_m)
    return Shapes.of([inland, sea])


def _watercourse_polygons(osm: OsmMap, projection: Projection, water: Water) -> Array:
    """Return the open watercourses that are drawn as lines, each widened by its kind or as a classed waterway."""
    courses = osm.ways.where(lambda tags: tags.get("waterway") in water.width_m and tags.get("tunnel", "no") == "no")
    lines, way = courses.lines()
    is_classed = [tags.get("CEMT", "0") != "0" for tags in courses.tags]
    width_of_kind_m = [water.width_m[tags["waterway"]] for tags in courses.tags]
    width_m = np.where(is_classed, water.classed_m, width_of_kind_m)[way]
    return np.asarray(shapely.buffer(projection.shapes_to_metres(lines), width_m / 2, quad_segs=1, cap_style="flat"))


def read_receptors(path: Path, projection: Projection, nature: Nature) -> tuple[Receptors, list[Notice]]:
    """Read a user's layer of polygons, each with a `kind`, a `sensitivity` or both. Return the notices of flaws too."""
    sifted = sift_shapes(read_layer(path), path, [POLYGON])
    (kinds, sensitivity), sifted = read_sound(sifted, partial(_kinds_and_sensitivity, path, nature))
    shapes = projection.shapes_to_metres(sifted.layer.shapes)
    if not np.isfinite(shapely.bounds(shapes)).all():
        raise InputError(f"{path} lies far from the map. Check its coordinate system, and that longitude comes first.")
    return Receptors.of([shapes], kinds, sensitivity), sifted.notices(NATURE_LEFT_OUT)


def _kinds_and_sensitivity(path: Path, nature: Nature, layer: Layer) -> tuple[Array, Array]:
    count = len(layer.shapes)
    cut_short = layer.columns.get("sensitivit", np.full(count, np.nan))  # A shapefile keeps ten letters.
    sensitivity = attribute_numbers(path, "sensitivity", layer.columns.get("sensitivity", cut_short), layer=layer)
    kind_texts = layer.columns.get("kind", [None] * count)
    kinds = [column_key(str(text or _USERS_KIND)).replace("_", "-") for text in kind_texts]
    for index, kind in enumerate(kinds):
        place = f"{path}, {layer.noun} {layer.number(index)}"
        sensitivity[index] = _feature_sensitivity(kind, sensitivity[index], nature.receptors, place)
    return np.array(kinds), sensitivity


def _feature_sensitivity(kind: str, given: float, kinds: Mapping[str, ReceptorKind], place: str) -> float:
    """Return the sensitivity that a feature gives, or that of its kind if `given` is NaN."""
    if kind != _USERS_KIND and kind not in kinds:
        raise InputError(
            f'{place}: the kind "{kind}" is unknown.{did_you_mean(kind, kinds)} Give one of {", ".join(kinds)}.'
        )
    if np.isnan(given):
        if kind == _USERS_KIND:
            raise InputError(f"{place}: give it a sensitivity, or a kind: {', '.join(kinds)}.")
        return kinds[kind].sensitivity
    if kind == "water":
        raise InputError(f"{place}: all water has nature.toml's sensitivity. To add to it, leave out the kind.")
    return given
