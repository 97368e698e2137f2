"""Inside the application, a study's page saves results, edits roads and rebuilds. Served alone, it writes nothing."""

import pytest
from playwright.sync_api import expect

from tests.helpers.application import application, tiny_map
from tests.helpers.drawing import at
from tests.helpers.home_page import HomeVisit, drop_file, serving_folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("work")


@pytest.fixture(scope="module")
def user(folder):
    with application(folder / "studies") as user:
        user.build_here(user.new_study("Aelburg", tiny_map(folder)))
        yield user


@pytest.fixture
def inside(browser, user):
    with serving_folder(user.workspace) as address:
        visit = HomeVisit(browser, address)
        yield visit
        visit.page.close()
    assert visit.faults == []


def text_of(point):
    return "{},{}".format(*point)


def segment_at(user, point):
    lat, lon = point
    return user.ask("GET", f"/studies/aelburg/api/v1/inspect?lat={lat}&lon={lon}")["segment"]


def test_a_flow_is_set_by_clicking_its_road_and_counts_after_a_rebuild(inside, user):
    inside.open_study("aelburg", f"task=data&view=14.5,{text_of(at(450, 200))}")
    flows = inside.panel.get_by_role("listitem").filter(has_text="Flows of dangerous goods")
    expect(flows).to_contain_text("Assumed")
    expect(inside.panel.get_by_text("This is worth getting first.")).to_have_count(1)
    inside.expect_accessible()
    inside.press("Set on a road: Flows of dangerous goods")
    inside.expect_text("Click a road to set its flow")
    inside.settle()
    inside.click(*at(600, 0))
    expect(inside.panel.get_by_role("heading", name="High Street")).to_be_visible()
    inside.field("On").select_option(label="All of N7, 900 m")
    inside.field("Cargo").select_option("flammable-gas")
    inside.press("Set it")
    inside.expect_refusal("Give the transports a year.")
    inside.field("Transports a year, both ways together").fill("12,000")
    inside.press("Set it")
    expect(inside.panel).to_contain_text("12,000 transports of flammable gas a year")
    inside.expect_text("This study is behind its inputs.")

    inside.settle()
    inside.click(*at(600, 500))
    inside.field("What to set").select_option(label="A ban")
    inside.expect_accessible()
    inside.press("Set it")
    inside.press("Remove from Ring Road: A ban on dangerous goods")
    expect(inside.panel.locator(".kept li")).to_have_count(1)
    inside.press("Rebuild")
    inside.expect_text("The study has been rebuilt")
    expect(inside.page.get_by_text("behind its inputs")).to_have_count(0)
    inside.expect_accessible()
    assert segment_at(user, at(400, 0))["cargo"]["flammable-gas"]["transports_per_year"] == 12_000
    inside.tab("Data")
    expect(flows).to_contain_text("Partly your data")


def test_a_decision_is_saved_and_opens_on_the_same_road_after_a_rebuild(inside, user, folder):
    closed = segment_at(user, at(350, 500))
    inside.open_study("aelburg", f"task=decide&change1=close&change1-segments={closed['id']}")
    for _ in range(2):
        inside.press("Save…")
        inside.enter("Save as", "No ring road")
        inside.expect_text("Saved as “No ring road”")
    inside.expect_text("is saved already")
    inside.forget_faults("status of 409")
    inside.expect_accessible()
    inside.press("Replace it")
    expect(inside.page.get_by_role("dialog")).to_have_count(0)

    user.upload("aelburg", "map", "tiny.osm", tiny_map(folder, is_longer=True))
    user.build_here("aelburg")
    new_id = segment_at(user, at(350, 500))["id"]
    assert new_id != closed["id"]
    inside.page.evaluate("dispatchEvent(new Event('focus'))")
    inside.expect_text("pick again those that you had picked")
    assert "change1-segments" not in inside.state
    inside.tab("Saved")
    inside.expect_text("The study has been rebuilt since")
    inside.expect_accessible()
    inside.press("Open No ring road")
    expect(inside.page.get_by_role("button", name="Save…")).to_be_visible()
    assert inside.state["change1-segments"] == str(new_id)
    inside.tab("Saved")
    inside.press("Delete No ring road")
    inside.press("Delete for good")
    inside.expect_text("Nothing is saved yet.")

    drop_file(inside.panel, "next_town.osm", tiny_map(folder).decode())
    inside.expect_accessible()
    inside.press("Make a study of it")
    expect(inside.page.get_by_role("heading", level=1)).to_have_text("Next town")


def test_a_study_that_is_served_alone_shows_what_it_rests_on_and_writes_nothing(app):
    app.go("task=data")
    expect(app.panel).to_contain_text("This is worth getting first.")
    expect(app.panel.locator(".basis").locator("a, button")).to_have_count(0)
    expect(app.page.get_by_role("tab").last).to_have_text("Data")
    expect(app.page.locator("header a, .saving")).to_have_count(0)
    drop_file(app.panel, "town.osm.pbf", "")
    expect(app.page.get_by_role("dialog")).to_contain_text("not from this page")
    app.expect_accessible()
    app.press("Close")
    assert app.state["task"] == "data"
