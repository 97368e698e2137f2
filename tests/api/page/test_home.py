"""Studies are made, built, renamed, exported and deleted in a real browser, from an empty folder."""

import socket
import zipfile

import pytest
from playwright.sync_api import expect

from tests.helpers.application import application, tiny_map
from tests.helpers.browsing import PHONE
from tests.helpers.home_page import HomeVisit, drop_file, serving_folder

FLOWS = "road,Gas (cars),Inspector\nHigh Stret,1200,A\nThe bypass,300,B\nNowhere Lane,5,C\n"


@pytest.fixture
def user(tmp_path):
    with application(tmp_path / "studies") as user:
        yield user


@pytest.fixture
def home(browser, user):
    with serving_folder(user.workspace) as address:
        visit = HomeVisit(browser, address)
        yield visit
        visit.page.close()
    assert visit.faults == []


def test_an_empty_folder_leads_to_a_finished_report(home, user, tmp_path):
    home.open_home()
    home.expect_text("There is none yet.")
    home.expect_accessible()
    home.choose_file("Choose a map", "broken.osm.pbf", "This is no map.")
    home.expect_refusal("broken.osm.pbf")
    assert user.ask("GET", "")["studies"] == []

    home.choose_file("Choose a map", "aelburg-latest.osm", tiny_map(tmp_path).decode())
    expect(home.page.get_by_role("heading", level=1)).to_have_text("Aelburg")
    expect(home.card("Map")).to_contain_text("What was read")
    expect(home.card("Flows")).to_contain_text("Without a file, flows are assumed")
    home.expect_accessible()
    home.press("Build")
    home.expect_text("The study is being built.")
    home.page.reload()
    home.follow("Open Aelburg")
    home.wait_for_study()
    home.tab("Top 10")
    assert "High Street" in home.download("Network report")

    home.follow("All studies")
    home.press("Rename Aelburg")
    home.expect_accessible()
    home.enter("Name", "Aelburg <b>2030</b>")
    home.press("Export Aelburg <b>2030</b>")
    home.expect_accessible()
    with home.page.expect_download() as download:
        home.follow("Whole study")
    assert "aelburg/manifest.json" in zipfile.ZipFile(download.value.path()).namelist()
    home.press("Close")
    home.press("Delete Aelburg <b>2030</b>")
    home.page.keyboard.press("Enter")
    expect(home.page.get_by_role("dialog")).to_have_count(0)
    assert len(user.ask("GET", "")["studies"]) == 1
    home.expect_accessible()
    home.press("Delete Aelburg <b>2030</b>")
    home.press("Delete for good")
    home.expect_text("There is none yet.")


def test_a_build_is_cancelled_and_one_that_was_stopped_is_resumed(home, user, monkeypatch):
    # This server never answers, so the build of a place waits for as long as the test needs.
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for name in ("NOMINATIM", "OVERPASS"):
            monkeypatch.setenv(f"ROUTERISK_{name}_URL", f"http://127.0.0.1:{silent.getsockname()[1]}")
        home.open_home()
        home.enter("Or name a place", "Aelburg, Nowhere")
        home.press("Build")
        home.expect_text("The study is being built.")
        home.page.reload()
        expect(home.page.get_by_role("progressbar")).to_be_visible()
        home.expect_accessible()
        home.press("Cancel the build")
        home.expect_text("The last build was cancelled.")
        assert user.ask("GET", "aelburg")["place"] == "Aelburg, Nowhere"

        home.press("Build")
        home.expect_text("The study is being built.")
        with home.connection_lost("**/studies/aelburg"):
            home.expect_refusal("does not answer")
            user.workspace.builds.stop_all()
        home.expect_text("The build stopped when routerisk ended.")
        home.expect_accessible()
        home.press("Resume the build")
        home.expect_text("The study is being built.")
        home.press("Cancel the build")
        home.expect_text("The last build was cancelled.")


def test_a_failed_build_is_mended_by_choosing_on_a_phone(home, user, tmp_path):
    name = user.new_study("Aelburg", tiny_map(tmp_path))
    home.page.set_viewport_size(PHONE)
    home.open_home(f"study={name}")
    with home.page.expect_download() as download:
        home.follow("flows.csv")
    assert "N7" in download.value.path().read_text(encoding="utf-8")
    drop_file(home.card("Flows"), "counts.csv", FLOWS)
    home.expect_text("This file needs your choice")
    home.expect_text("A build will fail until you mend")
    home.press("Build with these inputs")
    home.expect_text("The last build failed.")
    home.expect_accessible()
    home.expect_no_sideways_scrolling()
    home.press("Choose what is meant")
    expect(home.page.get_by_role("heading", name="Flows")).to_be_focused()

    home.field("What is in the column “Gas (cars)”?").select_option(label="Flammable gas")
    home.field("What is in the column “Inspector”?").select_option(label="Leave this column out")
    home.press("Use these choices")
    home.field("Which road is “High Stret”? (row 2)").select_option(label="High Street")
    home.field("Which road is “The bypass”? (row 3)").select_option(label="Another road…")
    home.field("The map’s name or number for “The bypass”").fill("ring")
    expect(home.page.locator("datalist option")).to_have_text(["Ring Road"])
    home.field("The map’s name or number for “The bypass”").fill("Ring Road")
    home.press("Mark the rest as left out")
    home.expect_accessible()
    home.press("Use these choices")
    expect(home.card("Flows")).to_contain_text("What was read")
    choices = user.ask("GET", name)["files"]["flows"]["choices"]
    assert choices["columns"] == {"Gas (cars)": "flammable-gas", "Inspector": ""}
    roads = {text: choice["road"] for text, choice in choices["roads"].items()}
    assert roads == {"High Stret": "High Street", "The bypass": "Ring Road", "Nowhere Lane": ""}
    user.build_here(name)
    assert not user.ask("GET", name)["built"]["flows_assumed"]

    home.card("Flows").get_by_text("Your choices").click()
    home.press("Undo: “Nowhere Lane” is left out.")
    expect(home.field("Which road is “Nowhere Lane”? (row 4)")).to_be_visible()
    home.expect_text("This study is behind its inputs.")
    home.expect_no_sideways_scrolling()


def test_a_folder_that_may_not_be_written_offers_no_change(home, user, tmp_path):
    user.new_study("Aelburg", tiny_map(tmp_path))
    user.workspace.can_write = False
    home.open_home()
    home.expect_text("not made or changed")
    home.follow("Inputs of Aelburg")
    expect(home.card("Map")).to_contain_text("What was read")
    expect(home.page.locator("button:visible, input:visible")).to_have_text(["Export"])
    home.open_home("study=gone")
    home.expect_refusal("There is no study “gone”")
    home.expect_accessible()
