"""A large study gets the index of its map here, with the tiles of the first view of it already drawn."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from routerisk.analysis.overview import with_overview
from routerisk.compute.arrays import offsets
from routerisk.compute.memmap import release_pages
from routerisk.schemas.maps import TileLayer, TileRequest
from routerisk.storage import overview
from routerisk.storage.data import StudyData
from routerisk.storage.map_index import FarTiles
from routerisk.tiles.tile import Tile, in_world

_FIRST_LAYERS: tuple[TileLayer, ...] = ("water", "lines", "qra", "contours")
_FEWEST_SEGMENTS = 40_000  # A tile with fewer is drawn in a moment when it is asked for.
_LEAST_WIDTH_PIXELS = 200  # No screen shows a whole study smaller than this at first.
_ZOOMS = 4


def with_indexes(study: StudyData) -> StudyData:
    """Return a study that is about to be saved. If it is large, it gets an overview and the index of its map."""
    study = with_overview(study)
    if not study.has_geometry or study.summary.segments < overview.LEAST_SEGMENTS:
        return study
    from routerisk.tiles.finder import ShapeFinder  # A small study is spared these imports.
    from routerisk.tiles.layers import TileRenderer, address_of

    index = ShapeFinder(study).whole_index()
    renderer = TileRenderer(replace(study, map_index=index))
    requests = [
        TileRequest(layer=layer, z=tile.z, x=tile.x, y=tile.y)
        for tile, layer in product(_crowded_tiles(study), _FIRST_LAYERS)
    ]
    contents = []
    for request in requests:
        contents.append(renderer.tile(request))
        release_pages()
    far_tiles = FarTiles(
        addresses=list(map(address_of, requests)),
        first_byte=offsets(np.array(list(map(len, contents)), int)),
        content=np.frombuffer(b"".join(contents), np.uint8),
    )
    return replace(study, map_index=replace(index, far_tiles=far_tiles))


def _crowded_tiles(study: StudyData) -> list[Tile]:
    """Return the tiles with very many segments, at the few zooms at which the whole study about fills a screen."""
    xy = np.vstack([network.segments.middle_xy for network in study.networks.values()])
    tile_at = partial(Tile, projection=study.map.projection)
    width_pixels = np.ptp(xy, axis=0).max() / tile_at(0, 0, 0).pixel_m
    first_zoom = max(int(np.ceil(np.log2(_LEAST_WIDTH_PIXELS / max(width_pixels, 1e-3)))), 0)
    tiles = []
    world_xy = in_world(study.map.projection.to_degrees(xy))
    for zoom in range(first_zoom, first_zoom + _ZOOMS):
        column, row = (world_xy * 2**zoom).astype(np.int64).T
        numbers, counts = np.unique(column * 2**zoom + row, return_counts=True)
        tiles += [tile_at(zoom, *divmod(number, 2**zoom)) for number in numbers[counts >= _FEWEST_SEGMENTS].tolist()]
    return tiles
