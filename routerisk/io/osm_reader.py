"""This module reads an OpenStreetMap file into ways, tagged nodes, turn restrictions and tagged shapes."""

import logging
import tempfile
from array import array
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from routerisk.compute.memmap import BLOCK_SIZE, ArrayBuilder
from routerisk.errors import InputError
from routerisk.io.osm import MappedFerry, OsmMap, Restriction, TagFilter, Tags, Ways
from routerisk.io.osm_areas import read_rule_areas
from routerisk.io.osm_files import (
    GENERATOR,
    OSMIUM_ERRORS,
    copy_tags,
    deleted_in_editor,
    holds_any_node,
    original_id,
    original_ids,
    sorted_file,
    starts_with_negative_id,
)
from routerisk.io.osm_names import NameCollector
from routerisk.io.osm_places import HOUSE_NUMBER, PLACE_KEYS, AddressCollector, PlaceCollector
from routerisk.io.shapes import ShapesBuilder
from routerisk.io.text import require_file

_LOG = logging.getLogger(__name__)
_SUFFIXES = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".xml", ".osh", ".osh.gz", ".osh.bz2")
_QUICK_TO_CHECK_BYTES = 500_000
_UNITS_PER_DEGREE = 1e7
_MISSING_COORDINATE = 2**31 - 1  # libosmium gives this coordinate to a node that the file lacks.
# No model reads tags that begin so, and they would make each building's set of tags one of a kind.
_UNUSED_KEY_PREFIXES = (
    *("addr:", "ref:", "name:", "source", "contact:", "roof:", "tiger:", "gnis:", "check_date", "survey:"),
    *("wiki", "website", "phone", "email", "note", "fixme", "description"),
)


def read_osm(path: Path, wanted: TagFilter) -> OsmMap:
    """Return the wanted objects of a PBF or XML file, and refuse one that is damaged."""
    require_file(path)
    file_format = _file_format(path)
    _LOG.info("Reading the map %s.", path)
    file = osmium.io.File(str(path), file_format)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            header = osmium.FileProcessor(file).header
            box = header.box()
            is_own_download = header.get("generator") == GENERATOR
            says_it_is_sorted = is_own_download or header.get("sorting") == "Type_then_ID"
            is_quick_to_check = not says_it_is_sorted and path.stat().st_size < _QUICK_TO_CHECK_BYTES
            if file_format != "pbf":
                osm_map = _read_sorted(sorted_file(file, Path(scratch), deleted_in_editor(path)), wanted)
            elif header.has_multiple_object_versions or is_quick_to_check or starts_with_negative_id(file):
                osm_map = _read_sorted(sorted_file(file, Path(scratch)), wanted)
            else:
                osm_map = _read_likely_sorted(file, wanted, Path(scratch), says_it_is_sorted)
    except OSMIUM_ERRORS as error:
        raise InputError(
            f"{path} is cut off, damaged or not OpenStreetMap data ({error}). Download or export it again."
        ) from None
    _LOG.debug("The map has %d ways and %d shapes that are used.", len(osm_map.ways), len(osm_map.shapes))
    if not box.valid():
        return osm_map
    sides = (box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat)
    return replace(osm_map, box=sides, box_is_exact=is_own_download)


def _read_likely_sorted(file: osmium.io.File, wanted: TagFilter, scratch: Path, says_it_is_sorted: bool) -> OsmMap:
    """Read a PBF file. It is nearly always in order, and checking that is slow, so it is checked only on a sign.

    libosmium finds fault with ways that are out of order. A node that comes after its way, or has a negative id, only
    seems to be missing, as some rightly are at the edge of an extract.
    """
    try:
        osm_map = _read_sorted(file, wanted)
    except RuntimeError:
        return _read_sorted(sorted_file(file, scratch), wanted)
    is_missing = np.isnan(osm_map.ways.lonlat[:, 0])
    missing_ids = osm_map.ways.node_ids[is_missing]
    may_come_later = is_missing.any() and (not says_it_is_sorted or is_missing.all())
    if (missing_ids < 0).any() or (may_come_later and holds_any_node(file, missing_ids.tolist())):
        return _read_sorted(sorted_file(file, scratch), wanted)
    return osm_map


def _read_sorted(file: osmium.io.File, wanted: TagFilter) -> OsmMap:
    osm_map = _MapCollector(wanted).read(file)
    return replace(osm_map, rule_areas=read_rule_areas(file, wanted.area_rule_keys))


def _file_format(path: Path) -> str:
    """Return libosmium's name for the format that a file's ending stands for."""
    for suffix in _SUFFIXES:
        if path.name.lower().endswith(suffix):
            return suffix.removeprefix(".")
    raise InputError(
        f"{path} is not a map that can be read. Give an .osm.pbf or .osm file; roads as GeoPackage, Shapefile, "
        "GeoJSON, GML, GeoParquet, GraphML or a table with WKT; or a study.toml, which can also name a table of links."
    )


def _filtered_reader(file: osmium.io.File, wanted: TagFilter) -> osmium.FileProcessor:
    """Return a reader that assembles areas, and drops unwanted objects before they reach Python."""
    line_tags = [("highway", value) for value in wanted.line_highways]
    reader = osmium.FileProcessor(file).with_areas(osmium.filter.KeyFilter(*wanted.shape_keys, *PLACE_KEYS))
    for entity, entity_filter in (
        (osmium.osm.NODE, osmium.filter.KeyFilter(*wanted.node_keys, *wanted.shape_keys, "place", HOUSE_NUMBER)),
        (osmium.osm.WAY, osmium.filter.TagFilter(*wanted.way_tags, *line_tags)),
        (osmium.osm.RELATION, osmium.filter.KeyFilter("type")),
        (osmium.osm.AREA, osmium.filter.KeyFilter(*wanted.shape_keys, *PLACE_KEYS)),
    ):
        entity_filter.enable_for(entity)
        reader.with_filter(entity_filter)
    return reader


def _is_administrative(tags: Tags) -> bool:
    return tags.get("boundary") == "administrative"


class _MapCollector:
    """This collects the objects of one file. To save memory, it moves geometry into arrays a block at a time."""

    def __init__(self, wanted: TagFilter) -> None:
        self._wanted = wanted
        self._node_keys = frozenset(wanted.node_keys)
        self._shape_keys = frozenset(wanted.shape_keys)
        used_keys = {*wanted.shape_keys, "source:maxspeed"}
        self._is_used_key = cache(lambda key: key in used_keys or not key.startswith(_UNUSED_KEY_PREFIXES))
        self._distinct_tags: dict[tuple[str, ...], Tags] = {}
        self._wkb_factory = osmium.geom.WKBFactory()

        self._way_ids: list[int] = []
        self._way_tags: list[Tags] = []
        self._way_sizes = array("q")
        self._pending_nodes = array("q")  # This holds the id, x and y of each node in turn.
        self._node_ids = ArrayBuilder(np.int64)
        self._lonlat = ArrayBuilder(float, [2])

        self._pending_wkb: list[bytes] = []
        self._shapes = ShapesBuilder()
        self._shape_tags: list[Tags] = []

        self._node_tags: dict[int, Tags] = {}
        self._restrictions: list[Restriction] = []
        self._ferries: list[MappedFerry] = []
        self._area_relations: dict[int, Tags] = {}
        self._closed_relations: set[int] = set()
        self._places = PlaceCollector()
        self._addresses = AddressCollector()
        self._names = NameCollector()

    def read(self, file: osmium.io.File) -> OsmMap:
        """Return the wanted objects of a sorted file, with no box."""
        for item in _filtered_reader(file, self._wanted):
            match item.type_str():
                case "a":
                    self._read_area(item)
                case "w":
                    self._read_way(item)
                case "n":
                    self._read_node(item)
                case "r":
                    self._read_relation(item)
        self._flush()
        ways = Ways(
            ids=self._way_ids,
            tags=self._way_tags,
            sizes=np.array(self._way_sizes, int),
            node_ids=self._node_ids.whole(),
            lonlat=self._lonlat.whole(),
        )
        unclosed = {
            relation: tags for relation, tags in self._area_relations.items() if relation not in self._closed_relations
        }
        return OsmMap(
            box=None,
            ways=ways,
            node_tags=self._node_tags,
            restrictions=self._restrictions,
            shapes=self._shapes.whole(),
            shape_tags=self._shape_tags,
            unclosed=unclosed,
            ferries=self._ferries,
            places=self._places.whole(),
            addresses=self._addresses.whole(),
            names=self._names.whole(),
        )

    def _shared_tags(self, item: Any) -> Tags:
        """Return an object's used tags, as the one dict that all objects with those tags share."""
        tags = copy_tags(item.tags, self._is_used_key)
        return self._distinct_tags.setdefault((*tags, *tags.values()), tags)

    def _read_node(self, node: Any) -> None:
        tags = self._shared_tags(node)
        if not node.location.valid():
            return
        self._addresses.add_node(node, tags)
        self._places.add_node(node, tags)
        self._names.add_site(node, tags)
        if not self._node_keys.isdisjoint(tags):
            self._node_tags[original_id(node.id)] = tags
        if not self._shape_keys.isdisjoint(tags):
            self._add_shape(node, self._wkb_factory.create_point(node), tags)

    def _read_way(self, way: Any) -> None:
        tags = self._shared_tags(way)
        if tags.get("highway") in self._wanted.line_highways:
            # No line can be drawn if the way has too few nodes, or lacks one.
            with suppress(RuntimeError, osmium.InvalidLocationError):
                self._add_shape(way, self._wkb_factory.create_linestring(way), tags)
        if tags.get("area") == "yes":
            return
        if tags.get("route") == "ferry":
            node_ids = [original_id(node.ref) for node in way.nodes]
            lonlat = [[node.lon, node.lat] for node in way.nodes if node.location.valid()]
            self._ferries.append(MappedFerry(original_id(way.id), tags, node_ids, lonlat))
            return
        self._names.add_street(way, tags)
        self._way_ids.append(original_id(way.id))
        self._way_tags.append(tags)
        self._way_sizes.append(len(way.nodes))
        for node in way.nodes:
            location = node.location
            self._pending_nodes.extend((node.ref, location.x, location.y))
        if len(self._way_ids) % BLOCK_SIZE == 0:
            self._flush()

    def _read_relation(self, relation: Any) -> None:
        tags = copy_tags(relation.tags)
        if tags["type"].startswith("restriction"):
            self._restrictions.append(_to_restriction(relation, tags))
        elif tags["type"] in ("multipolygon", "boundary"):
            self._places.add_relation(relation, tags)
            if not _is_administrative(tags):
                self._area_relations[original_id(relation.id)] = tags

    def _read_area(self, area: Any) -> None:
        tags = self._shared_tags(area)
        outer_rings, _ = area.num_rings()
        if not outer_rings:
            return
        self._places.add_area(area, tags)
        if _is_administrative(tags) or self._shape_keys.isdisjoint(tags):
            return
        wkb_hex = self._wkb_factory.create_multipolygon(area)
        self._add_shape(area, wkb_hex, tags)
        self._names.add_site(area, tags, wkb_hex)
        if not area.from_way():
            self._closed_relations.add(original_id(area.orig_id()))

    def _add_shape(self, item: Any, wkb_hex: str, tags: Tags) -> None:
        self._addresses.add_shape(item)
        self._pending_wkb.append(bytes.fromhex(wkb_hex))
        self._shape_tags.append(tags)
        if len(self._pending_wkb) == BLOCK_SIZE:
            self._flush()

    def _flush(self) -> None:
        """Move the pending nodes and shapes into their arrays."""
        nodes = np.array(self._pending_nodes, np.int64).reshape(-1, 3)
        coordinates = nodes[:, 1:]
        self._node_ids.add(original_ids(nodes[:, 0]))
        self._lonlat.add(np.where(coordinates == _MISSING_COORDINATE, np.nan, coordinates / _UNITS_PER_DEGREE))
        self._shapes.add_wkb(self._pending_wkb)
        del self._pending_nodes[:]
        self._pending_wkb.clear()


def _to_restriction(relation: Any, tags: Tags) -> Restriction:
    ids_by_type_and_role: dict[tuple[str, str], list[int]] = {}
    for member in relation.members:
        ids_by_type_and_role.setdefault((member.type, member.role), []).append(original_id(member.ref))
    return Restriction(
        id=original_id(relation.id),
        tags=tags,
        from_ways=ids_by_type_and_role.get(("w", "from"), []),
        via_nodes=ids_by_type_and_role.get(("n", "via"), []),
        via_ways=ids_by_type_and_role.get(("w", "via"), []),
        to_ways=ids_by_type_and_role.get(("w", "to"), []),
    )
