"""A large map, made of copies of a small one laid side by side."""

from pathlib import Path
from typing import Any

import osmium
from osmium.osm import mutable

_IDS_APART = 1 << 36


def tiled(source: Path, target: Path, columns: int, rows: int) -> Path:
    """The copies' roads are not joined. Each copy has names of its own, as equal tags would be kept only once."""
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
    return target
