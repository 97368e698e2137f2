"""A large map, made of copies of a small one laid side by side."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import osmium
from osmium.osm import mutable

_IDS_APART = 1 << 36
_THROUGH_ROADS = ("trunk", "primary", "secondary", "tertiary", "unclassified")


def tiled(source: Path, target: Path, columns: int, rows: int, joins: int = 0) -> Path:
    """Up to `joins` new roads cross each border. Each copy has names of its own, as equal tags are kept only once."""
    box = osmium.FileProcessor(source).header.box()
    (west, south), (east, north) = ((corner.lon, corner.lat) for corner in (box.bottom_left, box.top_right))
    shifts = [(column * (east - west), row * (north - south)) for row in range(rows) for column in range(columns)]
    header = osmium.io.Header()
    header.add_box(osmium.osm.Box(west, south, east + shifts[-1][0], north + shifts[-1][1]))
    item: Any
    with osmium.SimpleWriter(str(target), header=header) as writer:
        for kind in (osmium.osm.NODE, osmium.osm.WAY, osmium.osm.RELATION):
            for copy, (right, up) in enumerate(shifts):
                first = copy * _IDS_APART
                for item in osmium.FileProcessor(source, kind):
                    tags = {key: f"{text} {copy}" if key in ("name", "ref") else text for key, text in item.tags}
                    common = {"id": first + item.id, "tags": tags}
                    if kind == osmium.osm.NODE:
                        writer.add_node(mutable.Node(location=(item.lon + right, item.lat + up), **common))
                    elif kind == osmium.osm.WAY:
                        writer.add_way(mutable.Way(nodes=[first + node.ref for node in item.nodes], **common))
                    else:
                        members = [(one.type, first + one.ref, one.role) for one in item.members]
                        writer.add_relation(mutable.Relation(members=members, **common))
            if kind == osmium.osm.WAY and joins:
                for number, nodes in enumerate(_joins(source, columns, rows, joins), len(shifts) * _IDS_APART):
                    writer.add_way(mutable.Way(id=number, nodes=nodes, tags={"highway": "secondary"}))
    return target


def _joins(source: Path, columns: int, rows: int, strips: int) -> Iterator[list[int]]:
    """In each strip of the map, from the last node of a through road to the first in the next copy."""
    roads = osmium.filter.TagFilter(*(("highway", kind) for kind in _THROUGH_ROADS))
    ways: Any = osmium.FileProcessor(source).with_locations().with_filter(roads)
    nodes = np.array(
        [(n.ref, n.x, n.y) for way in ways if way.is_way() for n in way.nodes if n.location.valid()], np.int64
    )
    copies = np.arange(columns * rows).reshape(rows, columns) * _IDS_APART
    for along, across, here, there in ((1, 2, copies[:, :-1], copies[:, 1:]), (2, 1, copies[:-1], copies[1:])):
        for strip in np.array_split(nodes[np.argsort(nodes[:, across])], strips):
            last, first = strip[strip[:, along].argmax(), 0], strip[strip[:, along].argmin(), 0]
            yield from np.column_stack([here.ravel() + last, there.ravel() + first]).tolist()
