"""The Round tab works in a real browser."""

import re

from playwright.sync_api import expect

ROUND = "task=round&load=UN1203&depart=2027-03-01T06:00&view=11,54.5,3.99"
DEPOT = (54.4843, 4.0262)


def legs_of(app):
    return app.panel.get_by_role("table", name="The legs").get_by_role("button")


def test_an_uploaded_table_becomes_stops_that_a_link_holds(app, town, town_files):
    app.go(f"{ROUND}&depot=54.4843,4.0262")
    app.field("Upload stops").set_input_files(town_files / "stops.csv")
    answer = town.round(town_files / "stops.csv", DEPOT, "UN1203", depart="2027-03-01T06:00")
    names = [stop.name for stop in answer.stops]
    expect(legs_of(app)).to_contain_text([*names, "Back at the depot"])
    expect(app.panel.locator(".verdict")).to_contain_text(f"back at {answer.back:%H:%M}")
    expect(app.panel).to_contain_text("Station filling station, 4 t, 20 min, opens 07:00, closes 12:00")
    expect(app.panel.get_by_role("img", name="The load on board")).to_be_visible()
    app.follow_own_link(reload=False)
    legs_of(app).first.click()
    expect(app.panel).to_contain_text(f"to {names[0]}, road by road")
    app.expect_accessible()
    assert names[0] in app.download("Driver's sheet")
    app.field("Keep the stops in my order").check()
    expect(legs_of(app).first).to_contain_text("Park filling station")
    assert "leg" not in app.state


def test_stops_are_clicked_typed_and_moved_with_their_amounts(app):
    app.go(f"{ROUND}&keep-order=1")
    app.click(*DEPOT)
    app.click(54.5, 4.048)
    app.panel.get_by_text("Amount, time and opening hours").click()
    app.enter("Unload, t", "6")
    app.enter("Opens", "dawn")
    app.expect_refusal('Stop 1, opens: "dawn" cannot be used')
    app.enter("Opens", "")
    app.press("Add a stop")
    app.enter("Stop 2", "Nowhere Lane")
    expect(app.field("Stop 2")).to_have_accessible_description(re.compile("is not on the map"))
    app.expect_refusal("Stop 2:")
    app.enter("Stop 2", "Station Street")
    app.press("Move stop 2 up")
    expect(legs_of(app)).to_contain_text(["Station Street", "unloads 6 t", "Back at the depot"])
    app.press("Remove stop 1")
    assert (app.state["stop1-t"], "stop2" in app.state) == ("6", False)
    app.press("Find the best hour")
    app.panel.get_by_role("button", name="Leave at").first.click()
    expect(legs_of(app)).to_have_count(2)
    expect(app.panel).to_contain_text(f"leaving at {app.state['depart'][11:]}")
