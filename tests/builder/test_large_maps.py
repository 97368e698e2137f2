"""A large map is kept in files and worked in parts. Neither may change a result."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import routerisk
from routerisk.builder.parsed_map import estimate_people, parse_map, tag_filter
from routerisk.compute import memmap
from routerisk.compute.executor import TileExecutor
from routerisk.exposure import unmapped
from routerisk.io import osm_reader
from routerisk.io.osm import TagFilter
from routerisk.io.shapes import BoxIndex
from routerisk.parameters import Parameters
from tests.helpers.drawing import Sketch, box


def test_a_study_made_in_files_and_small_blocks_is_the_same(town_files, town_folder, town, tmp_path, monkeypatch):
    monkeypatch.setattr(memmap, "LEAST_BYTES", 2000)
    monkeypatch.setattr(memmap, "BLOCK_SIZE", 37)
    monkeypatch.setattr(osm_reader, "BLOCK_SIZE", 37)
    study = routerisk.build(town_files / "study.toml", tmp_path / "study")
    for file in town_folder.rglob("*.npy"):
        in_blocks = np.load(tmp_path / "study" / file.relative_to(town_folder))
        np.testing.assert_array_equal(in_blocks, np.load(file), err_msg=str(file), strict=True)
    assert study.summary == town.summary
    assert [path.name for path in tmp_path.glob("*study*")] == ["study"]


def test_people_on_land_do_not_depend_on_where_tiles_end(tmp_path, monkeypatch):
    """The slivers along the estate's edges are judged by the houses in the next square, on the next tile."""
    sketch = Sketch()
    sketch.road([(-900, 0), (900, 0)])
    sketch.way([(-790, -700), (-390, -650), (700, -380)], "highway=residential")
    sketch.way(box(-450, 30, 860, 830), "landuse=residential")
    for x in range(-380, 780, 90):
        sketch.way(box(x, 300, x + 60, 395), "building=house")
    parsed_map = parse_map(sketch.save(tmp_path / "map.osm"), Parameters(), lambda *_: None)
    counts_by_shape = []
    for across in (1, 50):
        monkeypatch.setattr(unmapped, "SQUARES_ACROSS", across)
        people = estimate_people(parsed_map, Parameters(), TileExecutor())
        counts_by_shape.append(dict(zip(shapely.to_wkb(people.shapes[:]), people.counts.tolist(), strict=True)))
    assert set(people.basis) == {"buildings", "land use", "streets"}
    assert counts_by_shape[0] == counts_by_shape[1]


def test_buildings_share_their_tags_and_a_key_that_the_criteria_name_is_kept(tmp_path):
    sketch = Sketch()
    for number in range(3):
        sketch.way(box(20 * number, 0, 20 * number + 10, 10), f"building=house & ref:bag={number} & source:x=y")
    usual = tag_filter(Parameters())
    first, *others = osm_reader.read_osm(sketch.save(tmp_path / "map.osm"), usual).shape_tags
    assert first == {"building": "house"}
    assert [tags is first for tags in others] == [True, True]
    named = TagFilter(usual.way_tags, usual.line_highways, usual.node_keys, {"ref:bag"})
    assert [tags["ref:bag"] for tags in osm_reader.read_osm(tmp_path / "map.osm", named).shape_tags] == ["0", "1", "2"]


@given(st.integers(0, 1000), st.integers(0, 2**16))
def test_boxes_are_found_as_by_looking_at_all(count, seed):
    random = np.random.default_rng(seed)
    corner = random.integers(-50, 50, (count + 1, 2)) * 100.0
    window, *bounds = np.hstack([corner, corner + random.geometric(0.1, corner.shape) * 100 - 100])
    bounds = np.reshape(bounds, (-1, 4))
    bounds[::50] = np.nan  # An empty shape has such bounds.
    meets = [w <= window[2] and s <= window[3] and e >= window[0] and n >= window[1] for w, s, e, n in bounds]
    assert BoxIndex.of(bounds).meeting(window).tolist() == np.flatnonzero(meets).tolist()


@pytest.mark.parametrize("can_reserve", [True, False])
def test_what_is_written_to_a_mapped_array_outlasts_the_release_of_its_pages(tmp_path, monkeypatch, can_reserve):
    if not can_reserve:
        monkeypatch.delattr("os.posix_fallocate", raising=False)
    with memmap.memory_mapping(tmp_path):
        table = memmap.zeros([3, 400_000])
        table[:, ::1000] = 2
        memmap.release_pages()
        assert not table.flags.owndata
        assert table.sum() == 2400
        assert memmap.memory_mapped(table) is table
