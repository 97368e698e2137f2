"""A PBF file reads the same in any order, and with an editor's negative ids."""

import osmium
import pytest

from routerisk.io import osm_reader
from routerisk.io.osm import TagFilter

WANTED = TagFilter([("highway", "primary")], line_highways=["footway"], node_keys=["barrier"], shape_keys=["building"])
PLACES = [(5, 52), (5.01, 52), (5.01, 52.001), (5, 52.001)]


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize(("sign", "ways_first"), [(1, True), (-1, False), (-1, True)])
def test_order_and_sign_of_ids_do_not_count(tmp_path, monkeypatch, is_large, sign, ways_first):
    if is_large:
        monkeypatch.setattr(osm_reader, "_QUICK_TO_CHECK_BYTES", 0)
    ids = [1, 2 * sign, 3 * sign, 4 * sign]
    nodes = [osmium.osm.mutable.Node(id=id_, location=place) for id_, place in zip(ids, PLACES, strict=True)]
    ways = [
        osmium.osm.mutable.Way(id=7 * sign, nodes=ids[:2], tags={"highway": "primary", "hazmat": "no"}),
        osmium.osm.mutable.Way(id=8 * sign, nodes=[*ids, 1], tags={"building": "yes"}),
    ]
    with osmium.SimpleWriter(str(tmp_path / "map.osm.pbf")) as writer:
        for item in ways + nodes if ways_first else nodes + ways:
            writer.add(item)
    osm_map = osm_reader.read_osm(tmp_path / "map.osm.pbf", WANTED)
    assert osm_map.ways.ids == [7 * sign]
    assert osm_map.ways.lonlat.tolist() == [[5, 52], [5.01, 52]]
    assert osm_map.shape_tags == [{"building": "yes"}]
