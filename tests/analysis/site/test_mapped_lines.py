"""A site meets its study's lines as a reader sees them, however the map splits and names them."""

import pytest

from tests.helpers.drawing import NEIGHBOURS_ALONE, Sketch, box
from tests.helpers.numbers import approx
from tests.helpers.sites import feature, notice_codes

TRACK = "railway=rail & usage=main & ref=161"
CANAL = "waterway=canal & CEMT=Va"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A trunk road that parts into two carriageways, a railway of two tracks, and a canal with a harbour."""
    sketch = Sketch()
    road = "highway=trunk & ref=N1"
    sketch.road([(0, 0), (200, 12), (1000, 12)], road)
    sketch.road([(1000, -12), (200, -12), (0, 0)], road)
    sketch.way([(0, 1000), (1000, 1000)], f"{TRACK} & name=North Line")
    sketch.way([(0, 1005), (1000, 1005)], TRACK)
    sketch.way([(-2500, -1000), (500, -1000), (3500, -1000)], f"{CANAL} & name=Long Canal")
    sketch.way([(500, -1000), (500, -500)], f"{CANAL} & name=Oil Harbour")
    sketch.people(box(-3000, -2000, 4000, 2000), indoor_day=10, indoor_night=10)
    return sketch.build(tmp_path_factory.mktemp("lines"), None, NEIGHBOURS_ALONE | {"country": "NL", "nature": False})


def plan(study, ring, **keys):
    return study.site({"study": True, "areas": feature("Polygon", ring, dwellings=100)} | keys)


def test_a_plot_where_carriageways_fork_keeps_its_length(study):
    answer = plan(study, box(-150, -150, 250, 150))
    assert (answer.criteria.length_m, answer.criteria.sides) == (approx(400, rel=0.03), 2)
    assert "source_crosses_site" in notice_codes(answer)


def test_the_tracks_of_one_railway_are_one_source_unless_a_measure_names_one(study):
    plot = box(400, 1030, 600, 1100)
    answer = plan(study, plot)
    assert [source.name for source in answer.sources if source.mode == "rail"] == ["North Line (161)"]
    assert answer.zones[0].routes == ["North Line (161)"]
    assert "source_crosses_site" not in notice_codes(answer)
    named = plan(study, plot, measure=[{"kind": "setback", "distance_m": 40, "source": "main line 161"}])
    assert named.measures[0].measure.counted_from == ["main line 161"]


def test_a_harbour_basin_has_no_attention_area(study):
    routes = study.zones().zones[0].routes
    assert "Long Canal" in routes
    assert "Oil Harbour" not in routes
