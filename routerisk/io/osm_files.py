"""This module brings OpenStreetMap files from editors and from Overpass into the order that libosmium needs.

It leaves out what an editor or a history file marks as deleted, and all but the last version of each object.
"""

import bz2
import gzip
import zlib
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from sys import intern
from typing import IO, Any, cast

import numpy as np
import osmium

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io import xml_stream

Box = tuple[float, float, float, float]
"""A box is given by its west, south, east and north sides, in degrees."""

GENERATOR = "routerisk"
"""The header of a map that this program downloaded names this generator."""
OSMIUM_ERRORS = (RuntimeError, ValueError, osmium.InvalidLocationError)
"""libosmium raises these for a faulty file."""

# Editors give new objects negative ids, which libosmium cannot index. They are moved to above this id.
_DRAFT_IDS_FROM = 1 << 48
# A file holds its nodes, ways, relations and changesets in this order.
_RANK_BY_TYPE = {"n": 0, "w": 1, "r": 2, "c": 3}
_RANK_BY_ELEMENT = {"node": 0, "way": 1, "relation": 2}

_Position = tuple[int, int]
"""An object's position in a sorted file is the rank of its type, and then its positive id."""


def original_id(osm_id: int) -> int:
    """Return the id that an object had before `sorted_file` made it positive."""
    if osm_id > _DRAFT_IDS_FROM:
        return _DRAFT_IDS_FROM - osm_id
    return osm_id


def original_ids(osm_ids: Array) -> Array:
    """Return the `original_id` of each id in an array."""
    return np.where(osm_ids > _DRAFT_IDS_FROM, _DRAFT_IDS_FROM - osm_ids, osm_ids)


def _positive_id(osm_id: int) -> int:
    if osm_id < 0:
        return _DRAFT_IDS_FROM - osm_id
    return osm_id


def copy_tags(tag_list: Any, is_wanted: Callable[[str], bool] = lambda _: True) -> dict[str, str]:
    """Return the wanted tags of one of pyosmium's objects, which is valid only while it is being read."""
    tags = {}
    iterator = iter(tag_list)
    # The tags are counted, since pyosmium ends an iteration with a costly C++ exception.
    for _ in range(len(tag_list)):
        key, value = next(iterator)
        if is_wanted(key):
            tags[intern(key)] = intern(value)
    return tags


def pack_osm(source: Path, target: Path, box: Box) -> None:
    """Save a reply of Overpass as a PBF file that knows its box. The source's folder serves as scratch space."""
    header = osmium.io.Header()
    header.add_box(osmium.osm.Box(*box))
    header.set("generator", GENERATOR)
    try:
        file = sorted_file(osmium.io.File(str(source)), source.parent)
        with osmium.SimpleWriter(str(target), header=header) as writer:
            osmium.apply(osmium.io.Reader(file), writer)
    except OSMIUM_ERRORS as error:
        raise InputError(f"The download is no OpenStreetMap data ({error}). Check the server's address.") from None


def deleted_in_editor(path: Path) -> set[_Position]:
    """Return the objects of an XML file that an editor such as JOSM has marked for deletion, which libosmium ignores.

    Raises:
        ValueError: The file is not well-formed XML.
    """
    deleted = set()

    def start_element(name: str, attributes: xml_stream.Attributes) -> None:
        if attributes.get("action") == "delete" and name in _RANK_BY_ELEMENT:
            deleted.add((_RANK_BY_ELEMENT[name], _positive_id(int(attributes.get("id", "0")))))

    parser = xml_stream.new_parser()
    parser.StartElementHandler = start_element
    try:
        with _open_unpacked(path) as file:
            xml_stream.parse(parser, file)
    except (xml_stream.XmlError, OSError, EOFError, zlib.error) as error:
        raise ValueError(str(error)) from None
    return deleted


def _open_unpacked(path: Path) -> IO[bytes]:
    match path.suffix.lower():
        case ".gz":
            return cast(IO[bytes], gzip.open(path))
        case ".bz2":
            return bz2.open(path)
        case _:
            return path.open("rb")


def sorted_file(file: osmium.io.File, scratch: Path, deleted: Collection[_Position] = ()) -> osmium.io.File:
    """Return a file itself if it is in order and nothing is deleted, and otherwise a copy in a scratch folder."""
    if not deleted and _is_sorted(file):
        return file
    target = str(scratch / "ordered.osm.pbf")
    objects = _read_objects(file)
    for position in deleted:
        objects.pop(position, None)
    with osmium.SimpleWriter(target) as writer:
        add_by_rank = (writer.add_node, writer.add_way, writer.add_relation)
        for rank, osm_id in sorted(objects):
            add_by_rank[rank](objects[rank, osm_id])
    return osmium.io.File(target)


def starts_with_negative_id(file: osmium.io.File) -> bool:
    """Return whether a file's first object has a negative id. In a sorted file, such objects come first."""
    item: Any
    for item in osmium.FileProcessor(file):
        return bool(item.id < 0)
    return False


def holds_any_node(file: osmium.io.File, node_ids: Collection[int]) -> bool:
    """Return whether a file holds any of some nodes with positive ids, wherever in it they stand."""
    locations = osmium.index.create_map("flex_mem")
    handler = osmium.NodeLocationsForWays(locations)
    handler.ignore_errors()
    # The locations can be looked up once the first way has made the handler sort them.
    for entities in (osmium.osm.NODE, osmium.osm.WAY):
        with osmium.io.Reader(file, entities) as reader:
            osmium.apply(reader, handler)
    for node_id in node_ids:
        with suppress(KeyError):
            locations.get(node_id)
            return True
    return False


def _is_sorted(file: osmium.io.File) -> bool:
    """Return whether nodes, ways and relations follow each other by rising, positive id, with none deleted."""
    previous = (0, 0)
    item: Any
    for item in osmium.FileProcessor(file):
        position = (_RANK_BY_TYPE[item.type_str()], item.id)
        if position <= previous or item.id < 0 or not item.visible:
            return False
        previous = position
    return True


def _read_objects(file: osmium.io.File) -> dict[_Position, Any]:
    """Return a copy of the last version of each object, unless that version deletes it."""
    objects: dict[_Position, Any] = {}
    versions: dict[_Position, int] = {}
    item: Any
    for item in osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION):
        position = (_RANK_BY_TYPE[item.type_str()], _positive_id(item.id))
        last_version = versions.get(position, -1)
        # Overpass repeats an object without its tags, or without its version, which libosmium then gives as 0.
        version = item.version or max(last_version, 0)
        is_bare_repeat = version == last_version and item.visible and not item.tags
        if version < last_version or is_bare_repeat:
            continue
        versions[position] = version
        if item.visible:
            objects[position] = _copy_with_positive_ids(item)
        else:
            objects.pop(position, None)
    return objects


def _copy_with_positive_ids(item: Any) -> Any:
    osm_id = _positive_id(item.id)
    tags = copy_tags(item.tags)
    if item.is_node():
        return osmium.osm.mutable.Node(id=osm_id, tags=tags, location=(item.lon, item.lat))
    if item.is_way():
        return osmium.osm.mutable.Way(id=osm_id, tags=tags, nodes=[_positive_id(node.ref) for node in item.nodes])
    members = [(member.type, _positive_id(member.ref), member.role) for member in item.members]
    return osmium.osm.mutable.Relation(id=osm_id, tags=tags, members=members)
