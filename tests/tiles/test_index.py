"""A large study keeps an index of its map. It draws what a small study draws, and reads no layer whole."""

import mapbox_vector_tile
import numpy as np
import pytest
import shapely

from routerisk.analysis.hotspots.places import PlacePicker
from routerisk.io.polygon_rings import PolygonRings, polygons_of
from routerisk.io.shapes import BoxIndex
from routerisk.storage import overview
from routerisk.study import engine_of
from routerisk.tiles import finder, indexing
from routerisk.tiles.tile import Tile, in_world
from tests.helpers.drawing import Sketch, at, box


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """The same row of villages, built as a small study and as a large one."""
    sketch = Sketch()
    for village in range(12):
        x = 1500 * village
        sketch.road([(x, 0), (x + 800, 0)], f"name=Street {village} & hazmat:explosive=no")
        sketch.people(box(x + 300, 20, x + 400, 60), 100 + 10 * village, 200)
    flows = "\n".join(["road,flammable-gas", *(f"Street {village},5000" for village in range(12))])
    small = sketch.build(tmp_path_factory.mktemp("small"), flows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(overview, "LEAST_SEGMENTS", 0)
        patch.setattr(indexing, "_FEWEST_SEGMENTS", 1)
        return small, sketch.build(tmp_path_factory.mktemp("large"), flows)


def refuse(*_):
    raise AssertionError("The whole study was gone through.")


@pytest.mark.parametrize("layer", ["lines", "names", "qra", "trans", "bans", "contours", "people-night"])
def test_a_street_is_drawn_from_the_kept_index(studies, layer, monkeypatch):
    small, large = studies
    x, y = (in_world(np.array([at(350, 10)[::-1]]))[0] * 2**15).astype(int).tolist()
    expected = small.tile(layer, 15, x, y)
    monkeypatch.setattr(finder, "read_study_layer_in_parts", refuse)
    monkeypatch.setattr(BoxIndex, "of", refuse)
    assert mapbox_vector_tile.decode(expected)[layer]["features"]
    assert large.tile(layer, 15, x, y) == expected


def test_the_far_tiles_are_drawn_already(studies, monkeypatch):
    small, large = studies
    addresses = [address.split("/") for address in engine_of(large).data.map_index.far_tiles.addresses]
    tiles = [(layer, *map(int, numbers)) for layer, *numbers in addresses]
    expected = [small.tile(*tile) for tile in tiles]
    monkeypatch.setattr(Tile, "encode", refuse)
    assert any(expected)
    assert [large.tile(*tile) for tile in tiles] == expected


def test_the_worst_places_are_ranked_already(studies, monkeypatch):
    small, large = studies
    expected = small.hotspots().hotspots
    monkeypatch.setattr(PlacePicker, "pick", refuse)
    assert len(expected) == 10
    assert large.hotspots().hotspots == expected


def test_a_window_takes_only_the_holes_that_it_meets():
    holes = [shapely.box(10 * step + 2, 2, 10 * step + 8, 8) for step in range(20)]
    land = shapely.box(0, 0, 200, 10).difference(shapely.union_all(holes))
    rings = PolygonRings.of([{"geometry": np.array([land]), "name": np.array(["land"])}], ["name"])
    window = np.array([45, 0, 55, 10])
    chosen = BoxIndex.of(rings.bounds()).in_single_precision().meeting(window)
    (drawn,) = polygons_of(rings.xy, rings.first, chosen, rings.is_hole[chosen])
    assert len(drawn.interiors) == 2
    assert drawn.intersection(shapely.box(*window)).equals(land.intersection(shapely.box(*window)))
