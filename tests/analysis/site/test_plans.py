"""A plan in a study is judged with its neighbours, and each measure is set against the plan without it."""

import pytest
import shapely

from routerisk.report.text.site_findings import finding_paragraphs
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.numbers import approx
from tests.helpers.sites import assess, expected_fatalities, feature, notice_codes

PLOT = box(1400, 30, 1500, 230)
PLAN = {"indoor_day": 200, "indoor_night": 400}
ON_PLOT_TODAY = box(1450, 30, 1550, 60)  # Half of it lies on the plot.


def build(folder, *further_people):
    """Build a main road and a back street, with neighbours, a fair beside the plot and a town centre further on."""
    sketch = Sketch()
    sketch.road([(0, 0), (1000, 0), (2000, 0), (4000, 0)], "name=Main Road")
    sketch.road([(1000, 0), (1000, 240), (2000, 240), (2000, 0)], "name=Back Street")
    sketch.people(box(1300, -120, 1600, -40), indoor_day=150, indoor_night=300)
    sketch.people(box(3200, 20, 3600, 120), indoor_day=9000, indoor_night=9000)
    sketch.people(ON_PLOT_TODAY, indoor_day=100, indoor_night=20)
    for ring, counts in further_people:
        sketch.people(ring, **counts)
    lat, lon = at(1700, 100)
    return sketch.build(
        folder,
        flows="road,flammable-gas\nway/1,600\nway/2,3",
        options={"road_users": False, "nature": False},
        events=f"name,lat,lon,people,hours_per_year\nFair,{lat},{lon},3000,100",
    )


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return build(tmp_path_factory.mktemp("plans"))


def plan(study, people=PLAN, **keys):
    return study.site({"study": True, "criteria": "netherlands", "areas": feature("Polygon", PLOT, **people)} | keys)


@pytest.fixture(scope="module")
def answer(study):
    measures = [
        {"kind": "setback", "distance_m": 60},
        {"kind": "setback", "distance_m": 60, "source": "Back Street"},
        {"kind": "setback", "distance_m": 300},
        {"kind": "blast-resistant"},
    ]
    return plan(study, measure=measures)


def assert_same_curve(curve, expected, rel):
    for deaths in (1, 10, 100, 398, 1000):
        assert curve.at_least(deaths) == approx(expected.at_least(deaths), rel=rel)


def test_the_kilometre_is_the_studys_own_before_and_that_of_a_study_with_the_plan_after(study, answer, tmp_path):
    kilometre = answer.worst_kilometre
    assert kilometre.before.fn_curve.at_least(1000) > 0  # Only the fair's crowd is so large.
    assert_same_curve(kilometre.before.fn_curve, study.segment(kilometre.segment_id).societal_risk.fn_curve, rel=0.01)
    built = build(tmp_path, (PLOT, PLAN)).segment(kilometre.segment_id).societal_risk
    assert_same_curve(kilometre.after.fn_curve, built.fn_curve, rel=0.02)
    assert kilometre.after.verdict == built.verdicts["netherlands"]
    assert kilometre.after.ratio_to_limit > kilometre.before.ratio_to_limit
    assert [line.limit for line in kilometre.lines] == approx([1e-2])


def test_the_kilometre_passes_the_plan_and_not_the_town_centre_further_on(answer):
    kilometre = answer.worst_kilometre
    assert (kilometre.name, kilometre.distance_m) == ("Main Road", approx(30, rel=0.01))
    longitudes = [lon for lon, _ in kilometre.geometry.coordinates]
    assert longitudes in (sorted(longitudes), sorted(longitudes, reverse=True))
    assert max(longitudes) < at(2600, 0)[1]
    assert [source.name for source in answer.sources if source.worst_kilometre] == ["Main Road"]


def test_those_on_the_plot_stay_unless_they_are_said_to_leave(study, answer):
    assert dict(answer.worst_kilometre.people_on_plot) == approx({"day": 50, "night": 10}, rel=0.01)
    assert "site_people_on_plot_stay" in notice_codes(answer)
    same_people = feature("Polygon", box(1450, 30, 1500, 60), indoor_day=50, indoor_night=10)
    replaced = plan(study, areas=same_people, people_on_plot="leave")
    before, after = replaced.worst_kilometre.before, replaced.worst_kilometre.after
    assert after.expected_fatalities_per_year == approx(before.expected_fatalities_per_year, rel=0.005)
    assert "site_people_on_plot_leave" in notice_codes(replaced)


def test_a_small_plan_on_a_kilometre_that_is_over_the_line_is_not_acceptable(study):
    lines = {"lines": [{"limit": 1e-7, "above": "intolerable"}], "slope": 1, "from_fatalities": 10}
    criteria = {"individual": {"lines": [{"limit": 1, "above": "alarp"}]}, "societal": lines}
    small = plan(study, {"residents": 2}, criteria=criteria)
    assert (small.societal_risk.verdict, small.verdict) == ("acceptable", "intolerable")
    assert small.smallest_setback.outcome == "none"
    assert "today already" in finding_paragraphs(small)[0]


def test_a_road_of_the_site_file_gets_its_kilometre_too(study, answer):
    line = feature("LineString", [(0, 0), (4000, 0)])
    twin = {"name": "Twin", "line": line, "road_class": "rural", "transports_per_year": {"flammable-gas": 600}}
    by_name = {source.name: source for source in plan(study, source=[twin]).sources}
    added_share = {}
    for name in ("Twin", "Main Road"):
        kilometre = by_name[name].worst_kilometre
        added_share[name] = kilometre.after.expected_fatalities_per_year / kilometre.before.expected_fatalities_per_year
    assert added_share["Twin"] == approx(added_share["Main Road"], rel=0.1)
    assert (by_name["Twin"].worst_kilometre.length_m, by_name["Twin"].worst_kilometre.segment_id) == (
        approx(1000),
        None,
    )


def test_a_setback_counts_from_the_road_that_matters(answer):
    outcome = answer.measures[0].measure
    assert (outcome.counted_from, outcome.raises_risk) == (["Main Road"], False)
    change = expected_fatalities(answer.measures[0]) / expected_fatalities(answer) - 1
    assert outcome.change.expected_fatalities == approx(change)
    assert change < outcome.change.kilometre_expected_fatalities < 0
    cleared = shapely.geometry.shape(feature("Polygon", box(1400, 30, 1500, 60))["geometry"])
    assert shapely.geometry.shape(outcome.extent).symmetric_difference(cleared).area < 0.01 * cleared.area


def test_a_measure_that_raises_the_risk_says_so(answer):
    assert [finding.measure.raises_risk for finding in answer.measures] == [False, True, False, False]
    (text,) = (notice.text for notice in answer.notices if notice.text.startswith("Setback, 60 m from Back Street"))
    assert "raises the risk: the expected number of deaths on the site rises by" in text


def test_a_setback_with_no_room_is_left_out_with_its_reason(answer):
    too_wide = answer.measures[2]
    assert too_wide.measure.not_taken.startswith("It leaves no room")
    assert expected_fatalities(too_wide) == expected_fatalities(answer)
    assert "without “Setback, 300 m”" in answer.with_measures.measure.summary
    assert "measure_not_taken" in notice_codes(answer)
    layers = [feature["properties"]["layer"] for feature in answer.map["features"]]
    assert (layers.count("measure"), layers.count("worst-kilometre")) == (3, 1)


def test_a_strip_is_not_cleared_along_a_lesser_road_if_that_raises_the_risk(study):
    line = feature("LineString", [(0, 235), (4000, 235)])
    lane = {"name": "Lane", "line": line, "road_class": "rural", "transports_per_year": {"flammable-gas": 10}}
    (setback,) = plan(study, source=[lane], measure=[{"kind": "setback", "distance_m": 40}]).measures
    assert (setback.measure.counted_from, setback.measure.raises_risk) == (["Main Road"], False)


def test_the_smallest_setback_is_enough_and_a_metre_less_is_not():
    criteria = {"individual": {"lines": [{"limit": 2.5e-8, "above": "alarp"}]}}
    found = assess("rbm2", criteria=criteria).smallest_setback
    assert (found.outcome, found.also_outdoors) == ("found", True)
    verdicts = []
    for distance_m in (found.distance_m - 1, found.distance_m):
        measures = [{"kind": kind, "distance_m": distance_m} for kind in ("setback", "no-lingering")]
        verdicts.append(assess("rbm2", criteria=criteria, measure=measures).with_measures.verdict)
    assert verdicts == ["alarp", "acceptable"]


def test_no_setback_is_needed_or_none_helps():
    assert (
        assess(criteria={"individual": {"lines": [{"limit": 1, "above": "alarp"}]}}).smallest_setback.outcome
        == "not needed"
    )
    assert assess().smallest_setback.outcome == "none"
