"""Writes the index of a large study's map into its folder, and reads it back."""

from pathlib import Path

from routerisk.storage.axes import ENGINE_LABELS
from routerisk.storage.map_index import BOXES_TABLE, FAR_TILES_TABLE, RINGS_TABLE, MapIndex
from routerisk.storage.stored import StoredStudy
from routerisk.storage.tables import read_table, write_table

_FOLDER = "map_index"


def write_map_index(index: MapIndex, study_folder: Path) -> None:
    """Write an index into a study's folder."""
    folder = study_folder / _FOLDER
    for name, boxes in index.boxes.items():
        write_table(BOXES_TABLE, boxes, ENGINE_LABELS, folder / name / BOXES_TABLE.name)
    for name, rings in index.rings.items():
        write_table(RINGS_TABLE, rings, ENGINE_LABELS, folder / name / RINGS_TABLE.name)
    if index.far_tiles:
        write_table(FAR_TILES_TABLE, index.far_tiles, ENGINE_LABELS, folder / FAR_TILES_TABLE.name)


def read_map_index(stored: StoredStudy) -> MapIndex:
    """Return the index that a study keeps, which is empty if it keeps none."""
    boxes = {}
    rings = {}
    far_tiles = None
    for path, table in stored.tables.items():
        match path.removeprefix(f"{_FOLDER}/").split("/"):
            case [name, BOXES_TABLE.name]:
                boxes[name] = read_table(BOXES_TABLE, table)
            case [name, RINGS_TABLE.name]:
                rings[name] = read_table(RINGS_TABLE, table)
            case [FAR_TILES_TABLE.name]:
                far_tiles = read_table(FAR_TILES_TABLE, table)
    return MapIndex(boxes, rings, far_tiles)
