"""Edits and saved requests outlast a rebuild, and a study says what it rests on."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.helpers.application import tiny_map
from tests.helpers.drawing import at
from tests.helpers.numbers import approx


def segment_at(user, x, y):
    return user.ask("GET", "/studies/tiny/api/v1/inspect?lat={}&lon={}".format(*at(x, y)))["segment"]


def test_edits_and_saved_work_follow_their_roads_into_a_new_map(user, tmp_path):
    street = segment_at(user, 420, 0)
    ring = segment_at(user, 420, 500)
    for edit in (
        {"road": street["source_id"], "cargo": "UN1978", "transports_per_year": 1},
        {"road": street["source_id"], "cargo": "flammable-gas", "transports_per_year": 777},
        {"road": street["source_id"], "accident_rate_per_million_km": 1.25},
        {"road": ring["source_id"], "extent": "name", "ban": "lorries", "ban_hours": "Mo-Fr 07:00-09:00"},
    ):
        answer = user.ask("POST", "tiny/edits", edit)
    assert answer["behind"]
    assert [edit["name"] for edit in answer["edits"]] == [street["name"], street["name"], "Ring Road"]
    whatif = {"changes": {"close": [{"segments": [ring["id"]]}]}}
    saved = user.ask("POST", "tiny/saved", {"kind": "whatif", "title": "Works", "request": whatif, "view": "#a"})

    user.upload("tiny", "map", "newer.osm", tiny_map(tmp_path, is_longer=True))
    user.ask("PATCH", "tiny", {"title": "Renamed"})
    user.build_here("tiny")
    assert not user.ask("GET", "tiny/edits")["behind"]
    new_street = segment_at(user, 420, 0)
    new_ring = segment_at(user, 420, 500)
    assert new_street["cargo"]["flammable-gas"]["transports_per_year"] == approx(777)
    assert new_street["accident_probability"] == approx(1.25e-6 * new_street["length_m"] / 1000, rel=1e-3)
    assert "no @ (Mo-Fr 07:00-09:00)" in new_ring["rules"].values()
    # Every flow that was not edited is still the assumed one.
    assert (
        new_street["cargo"]["toxic-gas"]["transports_per_year"] == street["cargo"]["toxic-gas"]["transports_per_year"]
    )
    assert new_ring["cargo"]["flammable-gas"]["transports_per_year"] > 0

    opened = user.ask("GET", f"tiny/saved/{saved['id']}")
    assert (opened["view"], opened["rebuilt_since"]) == ("#a", True)
    (pinned,) = opened["pinned_segments"]
    there = user.ask("GET", f"/studies/tiny/api/v1/inspect?lat={pinned['lat']}&lon={pinned['lon']}")["segment"]
    assert there["id"] != ring["id"]
    assert opened["request"] == {"changes": {"close": [{"segments": [there["id"]]}]}}
    statuses = {item["input"]: item["status"] for item in user.ask("GET", "tiny/basis")["items"]}
    assert (statuses["flows"], statuses["accident_rates"], statuses["rules"]) == ("partly", "partly", "partly")

    assert user.ask("DELETE", f"tiny/edits/{answer['edits'][0]['id']}")["behind"]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"road": "way/99", "ban": "all"}, "matches no road"),
        ({"road": "way/1", "accident_rate_per_million_km": 900}, "This cannot be set: 900 is no likely rate. Give"),
        ({"road": "way/1", "ban": "all", "ban_hours": "rush hour"}, 'This cannot be set: "rush hour" cannot be read'),
        ({"road": "way/2", "extent": "ref", "ban": "all"}, "has no number"),
        ({"road": "way/1", "cargo": "UN1203"}, "needs both"),
    ],
)
def test_an_edit_that_would_fail_the_build_is_refused_at_once(user, edit, words):
    detail = user.send("POST", "tiny/edits", edit).json["detail"]
    assert words in detail
    assert "_" not in detail
    assert user.ask("GET", "tiny/edits")["edits"] == []


def test_two_tabs_lose_none_of_each_others_edits(user):
    def add(hour):
        user.ask("POST", "tiny/edits", {"road": "N7", "ban": "all", "ban_hours": f"{hour:02}:00-{hour:02}:30"})

    with ThreadPoolExecutor(4) as tabs:
        list(tabs.map(add, range(8)))
    assert len(user.ask("GET", "tiny/edits")["edits"]) == 8
    assert len((user.root / "tiny.inputs" / "rules-set-on-the-map.csv").read_text().splitlines()) == 9


def test_a_saved_name_is_replaced_only_on_purpose_and_a_later_format_is_named(user):
    body = {"kind": "tunnel", "title": "../Plan A", "request": {}}
    saved = user.ask("POST", "tiny/saved", body)
    assert user.send("POST", "tiny/saved", body | {"title": "../plan a"}).status_code == 409
    assert user.ask("POST", "tiny/saved", body | {"replace": True})["id"] == saved["id"]
    assert user.send("POST", "tiny/saved", body | {"kind": "round"}).status_code == 400

    (user.root / "tiny.inputs" / "saved" / "ab.json").write_text(json.dumps({"format": 2}))
    listed = user.ask("GET", "tiny/saved")
    assert [entry["title"] for entry in listed["saved"]] == ["../Plan A"]
    assert "later version" in listed["unreadable"][0]
    assert user.ask("DELETE", f"tiny/saved/{saved['id']}")["saved"] == []


def test_what_is_worth_getting_is_ranked_by_the_studys_own_deaths(user):
    items = {item["input"]: item for item in user.ask("GET", "tiny/basis")["items"]}
    summary = user.ask("GET", "/studies/tiny/api/v1/study")
    neighbours = summary["expected_fatalities_by_group"]["neighbours"] / summary["expected_fatalities_per_year"]
    assert (items["flows"]["rank"], items["flows"]["status"]) == (1, "assumed")
    assert items["flows"]["share"] == approx(1)
    assert items["people"]["share"] == approx(neighbours, rel=1e-4)
    assert items["traffic"]["share"] == approx(1 - neighbours, rel=1e-4)
    assert items["people"]["roads"][0]["name"] == "N7"
