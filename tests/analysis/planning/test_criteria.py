"""A study's country picks its criteria, unless the user names a set, and every verdict says what it is worth."""

import tomllib

import pytest

import routerisk
from routerisk import InputError
from routerisk.parameters import Parameters
from routerisk.regulations.criteria import choose_criteria, sets_to_judge
from tests.helpers.drawing import NEIGHBOURS_ALONE, Sketch, at, box
from tests.helpers.sites import assess, notice_codes

OWN_SET = {
    "individual": {"lines": [{"limit": 1e-12, "above": "intolerable"}]},
    "societal": {"slope": 1, "lines": [{"limit": 1e-12, "above": "intolerable"}]},
}
OWN_SET_IN_A_STUDY_FILE = """
flows = "flows.csv"
network.file = "map.osm"
population.file = "people.geojson"

[acceptance.council]
individual.lines = [{ limit = 1e-12, above = "intolerable" }]
societal.slope = 1
societal.lines = [{ limit = 1e-12, above = "intolerable" }]
"""


def with_sets(tmp_path, sets):
    return Parameters.from_tables({tmp_path / "acceptance.toml": sets})


def build_road(folder, **options):
    """Build 2 km of road, with a small and dense crowd beside its middle."""
    sketch = Sketch()
    sketch.road([(0, 0), (2000, 0)], "maxspeed=80 & name=Main")
    sketch.people(box(990, 20, 1010, 40), outdoor_day=100, outdoor_night=100)
    return sketch.build(folder, "road,flammable-gas\nMain,1000", NEIGHBOURS_ALONE | {"nature": False} | options)


@pytest.mark.parametrize(
    ("country", "name"), [("SE", "sweden"), ("NL", "netherlands"), ("CH", "switzerland"), ("GB", "united-kingdom")]
)
def test_a_country_picks_its_own_set(country, name):
    judged_by = choose_criteria(Parameters(), country).judged_by
    assert (judged_by.name, judged_by.chosen_by, judged_by.foreign) == (name, "country", False)
    assert set(sets_to_judge(Parameters(), country)) == {"sweden", "netherlands", name}


@pytest.mark.parametrize("country", ["MT", None])
def test_elsewhere_the_verdict_is_by_a_foreign_yardstick(country):
    chosen = choose_criteria(Parameters(), country)
    assert [notice.code for notice in chosen.notices] == ["foreign_yardstick"]
    assert "foreign yardstick" in chosen.judged_by.sentence("alarp", "societal")
    assert chosen.judged_by.in_brief({"sweden": "alarp"}, "individual") == "Sweden (a foreign yardstick): ALARP"


def test_the_dutch_societal_line_is_called_an_orientation_value_also_where_it_is_only_compared():
    dutch = choose_criteria(Parameters(), "NL").judged_by
    assert "orientation value" in dutch.sentence("acceptable", "societal")
    assert "orientation value" not in dutch.sentence("acceptable", "individual")
    swedish = choose_criteria(Parameters(), "SE", judged=["sweden", "netherlands"]).judged_by
    assert "orientation value" in swedish.label("societal", "netherlands")


def test_a_users_set_for_a_country_comes_before_ours(tmp_path):
    parameters = with_sets(tmp_path, {"province": OWN_SET | {"countries": ["NL"]}})
    assert choose_criteria(parameters, "NL").judged_by.name == "province"
    assert choose_criteria(parameters, "MT").judged_by.name == "sweden"


def test_a_users_set_keeps_its_meaning_under_a_name_that_is_now_shipped(tmp_path):
    own = with_sets(tmp_path, {"switzerland": OWN_SET}).acceptance["switzerland"]
    assert (own.societal.from_fatalities, own.societal.stretch_m, own.compared, own.caveat) == (1, 1000, True, "")


def test_an_earlier_study_learns_the_countries_of_its_sets_and_says_which_it_lacks():
    tables = Parameters().as_tables()
    del tables["planning"]
    sets = tables["acceptance"]
    tables["acceptance"] = {name: {part: sets[name][part] for part in OWN_SET} for name in ("sweden", "netherlands")}
    stored = Parameters.from_stored(tables)
    assert choose_criteria(stored, "NL", judged=list(stored.acceptance)).judged_by.name == "netherlands"
    in_switzerland = choose_criteria(stored, "CH", judged=list(stored.acceptance))
    assert in_switzerland.judged_by.name == "sweden"
    assert [notice.code for notice in in_switzerland.notices] == ["criteria_not_stored"]
    assert choose_criteria(stored, "CH").judged_by.name == "switzerland"


def test_a_copy_of_the_file_without_the_newer_keys_changes_nothing(tmp_path):
    sets = Parameters().as_table("acceptance")
    copy = {name: {part: sets[name][part] for part in OWN_SET} for name in ("sweden", "netherlands")}
    assert with_sets(tmp_path, copy).as_table("acceptance") == sets


def test_swiss_lines_judge_each_hundred_metres(tmp_path):
    study = build_road(tmp_path, country="CH")
    assert study.summary.judged_by.name == "switzerland"
    beside, further_on = (study.inspect(*at(x, 0)).segment.societal_risk.verdicts for x in (1000, 1400))
    assert (beside["switzerland"], further_on["switzerland"]) == ("alarp", "acceptable")
    assert beside["sweden"] == further_on["sweden"] != "acceptable"  # Both lie on the crowd's kilometre.
    assert 0 < study.whatif({"grow": [{"factor": 1.1}]}).after.societal_km["switzerland"]["alarp"] < 0.8


def test_a_study_file_adds_a_set_and_an_option_names_one(tmp_path, cli):
    plain = build_road(tmp_path)
    assert "foreign_yardstick" in notice_codes(plain.hotspots())
    assert "foreign yardstick" in " ".join(cli("inspect", tmp_path / "study", "--at", at(1000, 30)).out.split())
    (tmp_path / "study.toml").write_text(OWN_SET_IN_A_STUDY_FILE)
    own = routerisk.build(tmp_path / "study.toml", tmp_path / "own", nature=False).hotspots()
    assert (own.judged_by.name, own.hotspots[0].verdicts["council"]) == ("council", "intolerable")
    assert "foreign_yardstick" not in notice_codes(own)
    named = cli("build", tmp_path / "study.toml", "-o", tmp_path / "named", "--criteria-set", "netherlands", "--json")
    assert (named.json["judged_by"]["name"], named.json["judged_by"]["foreign"]) == ("netherlands", True)
    with pytest.raises(InputError, match=r'criteria_set: "counsil" is unknown. Did you mean "council"'):
        routerisk.check(tmp_path / "study.toml", criteria_set="counsil")


def test_a_site_outside_a_study_says_that_it_names_no_criteria():
    assert "site_criteria_not_named" in notice_codes(assess())
    assert "site_criteria_not_named" not in notice_codes(assess(criteria="sweden"))


def test_the_set_in_the_manual_loads(tmp_path, town_files):
    page = (town_files.parents[1] / "docs" / "criteria.md").read_text(encoding="utf-8")
    sets = tomllib.loads(page.split("```toml")[-1].partition("```")[0])["acceptance"]
    judged_by = choose_criteria(Parameters().with_own_criteria(sets, tmp_path / "study.toml"), "MT").judged_by
    assert (judged_by.title, judged_by.foreign) == ("our council's criteria", False)
