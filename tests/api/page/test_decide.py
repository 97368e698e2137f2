"""The Decide tab works in a real browser."""

import threading

from playwright.sync_api import expect

from routerisk.compute.stopping import Abandoned
from routerisk.study import engine_of

MARKET = (54.5, 4.0008)


def test_decide(app, town, town_files):
    app.go("task=decide&view=15,54.5,4")
    app.click(*MARKET)
    answer = town.whatif({"close": [{"at": MARKET}]})
    expect(app.panel.locator(".verdict")).to_have_text(answer.paragraphs[0])
    worst_off = answer.losers_and_gainers.losers.streets[0].street
    expect(app.panel.get_by_role("table", name="Who bears more risk").first).to_contain_text(worst_off)
    expect(app.legend).to_contain_text("people who bear more risk")
    app.expect_accessible()
    app.follow_own_link(reload=False)
    expect(app.legend).to_contain_text("Change in expected deaths")
    app.field("Question").select_option("closures")
    app.panel.get_by_text("Your own trips and districts").click()
    app.field("Upload trips").set_input_files(town_files / "yearly-trips.csv")
    app.field("Places").set_input_files(town_files / "places.csv")
    expect(app.panel).to_contain_text("7 places")
    app.field("Upload trips").set_input_files({"name": "bad.csv", "mimeType": "", "buffer": b"from,to\n1,2"})
    app.expect_refusal('bad.csv has no column "cargo"')
    expect(app.panel).to_contain_text("yearly-trips.csv: 8 trips")
    app.press("Search")
    expect(app.panel.locator(".verdict")).to_contain_text("Close Market Place")
    expect(app.panel.get_by_role("img", name="The gain for each number")).to_be_visible()
    assert "Close Market Place" in app.download("Report")
    app.expect_accessible()
    app.field("Question").select_option("network")
    expect(app.panel.locator(".verdict")).to_have_count(0)
    app.press("Search")
    expect(app.panel.locator(".verdict")).to_contain_text("km for UN1203")
    expect(app.legend).to_contain_text("Recommended roads")
    app.follow_own_link()
    expect(app.panel).to_contain_text("Upload yearly-trips.csv again")


def test_long_work_shows_its_progress_and_stops_when_it_is_cancelled(app, town, monkeypatch):
    stopped = threading.Event()

    def endless(request, files, progress):
        try:
            for _ in range(1200):
                progress("Thinking hard", 0.5)
                stopped.wait(0.05)
        except Abandoned:
            stopped.set()
            raise

    monkeypatch.setattr(engine_of(town), "recommend", endless)
    app.go("task=decide&question=closures&most=7")
    app.press("Search")
    expect(app.panel).to_contain_text("Thinking hard")
    expect(app.panel.get_by_role("progressbar")).to_have_attribute("value", "0.5")
    app.press("Cancel")
    expect(app.panel).to_contain_text("Cancelled.")
    assert stopped.wait(30)
