"""A what-if in a large study weighs only the part that it touches, and answers as if it had weighed the whole."""

import pytest

import routerisk
from routerisk.storage import overview
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.numbers import approx

TOWNS = 16
APART_M = 30_000
X = 5 * APART_M
HIGH_STREET = {"road": "High Street 5"}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Build a row of towns of rising size. In each, a ring goes round the high street, and one turn is banned."""
    sketch = Sketch()
    rows = ["road,flammable-gas"]
    for town in range(TOWNS):
        x = town * APART_M
        west = sketch.road([(x - 400, 0), (x, 0)], f"name=West {town}")
        sketch.road([(x, 0), (x + 600, 0)], f"name=High Street {town}")
        sketch.road([(x + 600, 0), (x + 1000, 0)], f"name=East {town}")
        short_cut = sketch.road([(x, 0), (x + 300, -150), (x + 600, 0)], f"name=Short Cut {town}")
        sketch.road([(x, 0), (x, 300), (x + 600, 300), (x + 600, 0)], f"name=Ring {town}")
        sketch.turn(west, (x, 0), short_cut, "restriction=no_right_turn")
        sketch.people(box(x + 250, 20, x + 350, 60), 100 + 10 * town, 200 + 20 * town)
        sketch.people(box(x + 250, 320, x + 350, 360), 10, 20)
        rows += [f"{road} {town},1000" for road in ("West", "High Street", "East")]
    for number in range(40):
        sketch.road([(-APART_M, 300 * number), (-APART_M + 3000, 300 * number)], "name=Moor")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(overview, "LEAST_SEGMENTS", 0)
        return sketch.build(tmp_path_factory.mktemp("row"), "\n".join(rows), {"modes": ["road"], "nature": False})


def flattened(value, place=""):
    """Yield every number and text in an answer, after its place."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from flattened(item, f"{place}.{key}")
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from flattened(item, f"{place}[{index}]")
    else:
        yield place, value


@pytest.mark.parametrize(
    "changes",
    [
        {"close": [HIGH_STREET]},
        {"accident_rate": [{"road": "High Street 2", "factor": 0.01}], "speed": [HIGH_STREET | {"limit_kph": 30}]},
        {
            "housing": [{"at": at(X + 300, -60), "radius_m": 30, "residents": 3000}],
            "new_road": [{"name": "Link", "points": [at(X - 400, 0), at(X, 300)], "speed_kph": 50}],
        },
    ],
)
def test_the_answer_is_that_of_the_whole_study(study, changes, monkeypatch):
    whole = study.whatif(changes)
    monkeypatch.setattr(overview, "LEAST_SEGMENTS", 0)
    local = study.whatif(changes)
    assert "districts_near_changes" in [notice.code for notice in local.notices]
    assert whole.risk_reduction != 0
    skipped = {"districts", "notices", "warnings"}
    expected = dict(flattened(whole.model_dump(exclude=skipped)))
    for place, value in expected.items():
        if isinstance(value, float):
            expected[place] = approx(value, rel=1e-4)
    assert dict(flattened(local.model_dump(exclude=skipped))) == expected
    moved = [
        [
            figure
            for district in answer.districts
            if district.trend != "stays"
            for figure in (district.before, district.after)
        ]
        for answer in (local, whole)
    ]
    assert moved[0] == approx(moved[1])
    assert len(local.districts) < len(whole.districts)


def test_segments_keep_their_ids_and_a_saved_copy_gets_its_own_overview(study, tmp_path, monkeypatch):
    monkeypatch.setattr(overview, "LEAST_SEGMENTS", 0)
    worst = study.hotspots(1).hotspots[0]
    changes = {"close": [{"segments": worst.segment_id}]}
    answer = study.whatif(changes)
    assert f"of {worst.name.partition(',')[0]} to" in answer.changes[0].description
    assert answer.before.hotspots[0].segment_id == worst.segment_id
    study.whatif(changes, save=tmp_path / "copy")
    further = routerisk.open_study(tmp_path / "copy").whatif({"close": [HIGH_STREET]})
    assert further.before.expected_fatalities_per_year == approx(answer.after.expected_fatalities_per_year)
