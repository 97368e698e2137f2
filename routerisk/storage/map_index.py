"""A large study keeps an index of its map, so that drawing a tile never has to go through the whole study."""

from dataclasses import dataclass, field

from routerisk.compute.arrays import Array
from routerisk.io.polygon_rings import PolygonRings
from routerisk.io.shapes import BoxIndex
from routerisk.storage.fields import ArrayField, Table, ValueField


@dataclass(frozen=True, eq=False)
class FarTiles:
    """These vector tiles each show so much of a study that they were drawn when it was built.

    Attributes:
        addresses: Each tile's address, as `layer/z/x/y`.
        first_byte: Tile `i` has the bytes from `first_byte[i]` to `first_byte[i + 1]`.
        content: The bytes of all the tiles.
    """

    addresses: list[str]
    first_byte: Array
    content: Array

    def get(self, address: str) -> bytes | None:
        """Return the tile at an address, or None if it is not one of these."""
        if address not in self.addresses:
            return None
        index = self.addresses.index(address)
        return self.content[self.first_byte[index] : self.first_byte[index + 1]].tobytes()


@dataclass(frozen=True, eq=False)
class MapIndex:
    """This is what a study keeps for drawing its map. Whatever it lacks is worked out when it is first drawn.

    Attributes:
        boxes: The spatial indexes, by the mode whose links they find or by the layer whose rings they find.
        rings: The polygons of some stored layers, by the layer's name.
        far_tiles: The tiles that are drawn already.
    """

    boxes: dict[str, BoxIndex] = field(default_factory=dict)
    rings: dict[str, PolygonRings] = field(default_factory=dict)
    far_tiles: FarTiles | None = None


BOXES_TABLE = Table(
    "boxes",
    "A spatial index in `map_index/NAME`, of the links of the mode NAME or of the rings of the layer NAME.",
    BoxIndex,
    [
        ArrayField("order", "The link or ring that the box is round. Neighbours follow each other.", ("box",)),
        ArrayField("bounds", "The box on the study's plane.", ("box", "bound")),
        ArrayField("group_bounds", "The box round each run of 128 boxes.", ("box_group", "bound")),
    ],
)
RINGS_TABLE = Table(
    "rings",
    "The polygons of the layer NAME on the study's plane, in `map_index/NAME`. A polygon's holes follow its outline.",
    PolygonRings,
    [
        ArrayField("xy", "The rings' vertices.", ("vertex", "xy")),
        ArrayField("first_vertex", "Where a ring's vertices start.", ("row",), rows=("ring",), attribute="first"),
        ArrayField("is_hole", "Whether the ring is a hole.", ("ring",)),
        ArrayField("kind", "Which of the kinds its polygon is of.", ("ring",)),
        ValueField("kinds", "By column of the layer, its value for each kind of polygon."),
    ],
)
FAR_TILES_TABLE = Table(
    "far_tiles",
    "The vector tiles that show most of the study, in `map_index`.",
    FarTiles,
    [
        ValueField("addresses", "Each tile's address, as `layer/z/x/y`."),
        ArrayField("first_byte", "Where a tile's bytes start.", ("row",), rows=("far_tile",)),
        ArrayField("content", "The bytes of all the tiles.", ("byte",)),
    ],
)
MAP_INDEX_TABLES = [BOXES_TABLE, RINGS_TABLE, FAR_TILES_TABLE]
"""The tables of the map's index, if the study is large."""
