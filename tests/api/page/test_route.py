"""The Route tab works in a real browser, and its result, its address and its files agree."""

import json
import re

import pytest
from playwright.sync_api import expect

TRIP = "task=route&from=54.5,3.947&to=54.4843,4.0262"


def test_a_serious_notice_on_the_load_is_seen_without_scrolling(app, trip):
    app.go("task=route&view=12,54.5,3.99")
    app.enter("Load", "UN 1203 PETROL, 3, II, (E)")
    app.click(*trip[0])
    app.enter("To", "Depot Road")
    notice = app.panel.locator(".warning.serious", has_text="The stricter reading is taken")
    expect(notice).to_be_in_viewport()
    assert notice.bounding_box()["y"] < app.panel.locator(".verdict").bounding_box()["y"]


def test_routes(app, town, trip):
    app.go("task=route&view=11,54.5,3.99")
    app.enter("Load", "UN1203")
    app.click(*trip[0])
    app.enter("To", "Nowhere Lane")
    app.expect_refusal('To: "Nowhere Lane" is not on the map')
    expect(app.field("To")).to_have_value("Nowhere Lane")
    app.enter("To", "Depot Road")
    expect(app.panel.locator(".verdict")).to_contain_text("less risk than the fastest")
    for text in ("Risk against time", "The risk along each route", "Castle Hill Tunnel", "Alternative"):
        expect(app.panel).to_contain_text(text)
    app.settle()
    app.page.locator(".maplibregl-marker", has_text="B").hover()
    app.page.mouse.down()
    app.page.mouse.move(*app.pixel(54.5, 4.05), steps=4)
    app.page.mouse.up()
    expect(app.panel).to_contain_text("West Road (N1) to East Road (N1)")
    app.click(54.4965, 4.0062)
    expect(app.panel).to_contain_text("to Station Street")
    app.follow_own_link(reload=False)
    state = app.state
    answer = town.route(state["from"], state["to"], "UN1203", via=[state["via"]], alternatives=2)
    expect(app.panel.locator(".verdict")).to_contain_text(answer.comparison.summary)
    assert "<trkpt" in app.download("Download GPX")
    assert answer.comparison.summary in app.download("Report")
    app.panel.get_by_role("button", name="Alternative 1").click()
    picked = app.download("Download GPX")
    assert picked.count("<trk>") == 1
    assert "<name>alternative 1</name>" in picked
    expect(app.panel.get_by_role("heading", level=2)).to_contain_text("Alternative 1")
    expect(app.panel.locator(".verdict")).not_to_contain_text(answer.comparison.summary)
    assert "Route: alternative 1." in app.download("Driver's sheet")
    app.expect_accessible()


def test_a_pick_lapses_with_its_question_and_back_brings_both_again(app):
    heading = app.panel.get_by_role("heading", level=2)
    app.go(f"{TRIP}&load=UN1203&route=1")
    expect(heading).to_contain_text("Alternative 1")
    app.page.evaluate("window.isSameLoad = true")
    app.press("Reverse")
    expect(heading).to_contain_text("Recommended")
    assert "route" not in app.state
    assert "<name>recommended</name>" in app.download("Download GPX")
    app.back()
    expect(heading).to_contain_text("Alternative 1")
    expect(app.field("From")).to_have_value("54.5,3.947")
    assert "<name>alternative 1</name>" in app.download("Download GPX")
    app.page.go_forward()
    expect(app.field("To")).to_have_value("54.5,3.947")
    assert app.page.evaluate("window.isSameLoad")


def test_the_load_is_what_was_typed_and_never_another(app):
    app.go("task=route&from=54.5,3.947&to=54.4843,4.0262")
    app.enter("Load", "UN1541")
    app.expect_refusal("Paste its line")
    expect(app.field("Load")).to_have_accessible_description(re.compile("Paste its line"))
    app.expect_accessible()
    with app.page.expect_request("**/routes") as request:
        app.enter("Load", "UN 1950 AEROSOLS, 2.2, (E)")
    assert request.value.post_data_json["load"] == [{"cargo": "UN 1950 AEROSOLS, 2.2, (E)"}]
    expect(app.field("Load")).to_have_accessible_description(re.compile("Understood: .*label 2.2, tunnel code E"))
    app.field("Load").fill("gasoline")
    app.panel.get_by_role("option", name="UN1203").click()
    expect(app.field("Load")).to_have_accessible_description(re.compile("Assumed: its risk is that of"))
    assert app.state["load"] == "UN1203"


def test_a_pasted_document_gives_a_cargo_for_each_line_and_drops_none(app):
    app.go("task=route&load=UN1017&empty=1")
    app.press("Paste from the transport document")
    lines = "UN 1203 PETROL, 3, II,\n(D/E)\n\nUN 1965 PROPANE, 2.1, (B/D)\nSign here"
    app.field("One line for each kind of goods").fill(lines)
    app.expect_accessible()
    app.press("Use these as the load")
    assert {key: text for key, text in app.state.items() if key not in ("task", "view")} == {
        "load": "UN 1203 PETROL, 3, II, (D/E)",
        "load-2": "UN 1965 PROPANE, 2.1, (B/D)",
        "load-3": "Sign here",
    }
    expect(app.field("Cargo 2")).to_have_accessible_description(re.compile("tunnel code B/D"))
    expect(app.field("Cargo 3")).to_have_accessible_description(re.compile("Not understood"))


def test_picking_an_hour_sets_the_departure(app, town):
    app.go(f"{TRIP}&load=UN1203&depart=2027-03-01T10:00")
    app.press("Find the best hour")
    expect(app.panel.get_by_role("img", name="The risk at each hour")).to_be_visible()
    expect(app.field("Alternatives")).to_have_count(0)
    app.expect_accessible()
    app.panel.get_by_text("Each hour of Monday 1 March").click()
    app.press("Pick 14:00 on Monday 1 March")
    expect(app.field("Departure")).to_have_value("2027-03-01T14:00")
    expect(app.panel).to_contain_text("leaving at 14:00")
    assert "14:00" in app.download("Driver's sheet")


def test_a_table_of_trips_is_routed_row_by_row(app):
    app.go("task=route&show=trips")
    table = b'trip,from,to,cargo\nGood,"54.5,3.947",Depot Road,UN1203\nLost,"54.5,3.947",Nowhere Lane,UN1203\n'
    app.field("Upload trips").set_input_files({"name": "trips.csv", "mimeType": "", "buffer": table})
    expect(app.panel.locator(".verdict")).to_have_text("A legal route was found for 1 of 2 trips.")
    expect(app.panel).to_contain_text('"Nowhere Lane" is not on the map')
    expect(app.panel).to_contain_text("Give a street or an address nearby")
    expect(app.panel.locator("table")).to_contain_text("to Depot Road")
    assert not [text for text in app.panel.locator(".assumed li").all_text_contents() if ".toml, " in text]
    assert "Good,ok" in app.download("CSV")
    app.expect_accessible()


@pytest.mark.parametrize("loads", ["load=UN1203&load-2=UN1005", "load=UN1203&load=UN1005"])
def test_every_cargo_of_a_link_is_in_view(app, loads):
    app.go(f"{TRIP}&{loads}&weight_t=20")
    expect(app.field("Load")).to_have_value("UN1203")
    expect(app.field("Cargo 2")).to_have_value("UN1005")
    expect(app.field("Weight, t")).to_have_value("20")
    expect(app.panel).to_contain_text("Carrying UN1203 + UN1005.")
    app.press("Remove cargo 2")
    expect(app.panel).to_contain_text("Carrying UN1203.")


def test_a_field_is_in_view_if_and_only_if_it_acts(app):
    with app.page.expect_request("**/routes") as request:
        app.go(f"{TRIP}&load=UN1203&cemt_class=Va&height_m=3&depart=2027-03-01T10:00")
    assert request.value.post_data_json["vehicle"] == {"height_m": 3}
    expect(app.field("Barge class")).to_have_count(0)
    with app.page.expect_request("**/modes") as request:
        app.field("Question").select_option("modes")
    assert request.value.post_data_json["cemt_class"] == "Va"
    expect(app.field("Barge class")).to_have_value("Va")
    for label in ("Departure", "Height, m", "Objective", "Mode"):
        expect(app.field(label)).to_have_count(0)
    expect(app.panel.get_by_role("row", name="Loads")).to_contain_text("by wagon")
    assert "<h1" in app.download("Report")
    app.expect_accessible()


def test_a_dropped_track_is_saved_with_its_view(app, town_files):
    app.go("from=54.4829,4.0262&to=54.4945,3.963&load=UN1203")
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "mine.gpx"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    app.page.evaluate(drop, "<gpx><trk>")
    app.expect_refusal("mine.gpx is damaged")
    app.page.evaluate(drop, (town_files / "track.gpx").read_text())
    expect(app.panel).to_contain_text("hazmat:adr_tunnel_cat=D")
    expect(app.panel.locator(".verdict")).to_contain_text("mine.gpx breaks")
    assert "mine.gpx" in app.download("Report")
    app.expect_accessible()
    saved = app.page.evaluate("async () => JSON.stringify((await import('./web/core/saved.js')).savedView())")
    app.follow_own_link()
    app.expect_refusal("Upload mine.gpx again")
    app.tab("Explore")
    app.page.evaluate("async saved => (await import('./web/core/saved.js')).openView(saved)", json.loads(saved))
    expect(app.panel.locator(".verdict")).to_contain_text("mine.gpx breaks")
