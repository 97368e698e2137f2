"""Every screen stands a lost connection, a phone's width and names that hold markup."""

import re

from playwright.sync_api import expect

from tests.helpers.browsing import PHONE, Visit, serving, visiting
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.wording import FLAG_OR_KEYWORD

MARKUP = '<img src=x onerror="alert(1)"><b>Bold</b>'
SHARED_RESULTS = [
    "task=route&from=54.5,3.947&to=54.4843,4.0262&load=UN1203",
    "at=54.5,4.0008",
    "task=route&show=modes&from=54.4829,4.0262&to=54.4945,3.963&load=UN1203",
    "task=decide&closed=275",
    "task=top",
]


def test_every_failed_call_can_be_tried_again(app):
    with app.connection_lost("**/api/v1/study"):
        app.page.goto(f"{app.address}#task=top")
        app.expect_refusal("does not answer")
    with app.connection_lost("**/hotspots*"):
        app.press("Try again")
        expect(app.page.get_by_role("tabpanel").get_by_role("alert")).to_contain_text("does not answer")
        app.expect_accessible()
    app.press("Try again")
    expect(app.panel.locator("ol li")).to_have_count(10)
    with app.connection_lost("**/hotspots/html*"):
        app.press("Network report")
        app.expect_refusal("does not answer")
    expect(app.panel.locator("ol li")).to_have_count(10)
    assert "<h1" in app.download("Try again")
    with app.connection_lost("**/search*"):
        app.field("Search the map").fill("castle")
        app.expect_refusal("does not answer")
    app.press("Try again")
    expect(app.page.get_by_role("listbox")).to_contain_text("Castle Hill Tunnel")


def test_a_shared_result_comes_first_and_whole_on_a_phone(browser, address):
    with visiting(browser, address, **PHONE) as app:
        for state in SHARED_RESULTS:
            app.go(state)
            expect(app.panel.locator(".answered .result > *").first).to_be_in_viewport()
            assert app.panel.evaluate("panel => panel.scrollTop") == 0
            assert app.panel.locator(".answered").bounding_box()["y"] < app.panel.locator(".asked").bounding_box()["y"]
            app.expect_to_fit()
        app.expect_accessible()
        assert app.page.locator("#map").bounding_box()["height"] > 250
        app.press("See or change what was asked")
        expect(app.field("Rank by")).to_be_in_viewport()
        app.tab("Site")
        app.expect_to_fit()


def test_notices_show_their_level_gravest_first_and_name_no_flag(browser, tmp_path):
    sketch = Sketch()
    sketch.road([(0, 0), (900, 0)], "name=High Street")
    sketch.road([(0, 0), (0, 500), (900, 500), (900, 0)], "name=Round")
    sketch.people(box(200, 20, 600, 80), 500, 500)
    study = sketch.build(tmp_path, flows=None)
    point, start, end = ("{},{}".format(*at(x, 0)) for x in (450, 10, 890))
    notices = study.summary.worded_for("plain").notices
    labels = {"serious": "Serious", "caution": "Caution", "info": "Note"}
    assert notices
    with serving(study) as address:
        app = Visit(browser, address)
        app.go("")
        expect(app.panel.locator(".warning")).to_have_text([f"{labels[each.level]}: {each.text}" for each in notices])
        expect(app.panel.locator(".warning")).to_have_class([re.compile(notice.level) for notice in notices])

        segment_id = study.inspect(*at(450, 0)).segment.id
        app.go(f"at={point}&from={start}&to={end}&closed={segment_id}&view=16,{point}")
        for name in ("Explore", "Top 10", "Route", "Decide"):
            app.tab(name)
            expect(app.page.get_by_role("tabpanel").locator(".assumed").first).to_be_attached()
            assert not FLAG_OR_KEYWORD.findall(app.panel.text_content()), name
        app.page.close()
    assert app.faults == []


def test_markup_in_a_name_stays_text(browser, tmp_path):
    sketch = Sketch()
    sketch.road([(0, 0), (900, 0)], f"name={MARKUP}")
    sketch.road([(0, 0), (0, 500), (900, 500), (900, 0)], "name=Round")
    sketch.people(box(200, 20, 600, 80), 500, 500)
    study = sketch.build(tmp_path, "road,flammable-gas\nway/1,100", {"name": MARKUP, "credit": MARKUP})
    point, start, end = ("{},{}".format(*at(x, 0)) for x in (450, 10, 890))
    with serving(study) as address:
        app = Visit(browser, address)
        segment_id = study.inspect(*at(450, 0)).segment.id
        app.go(f"at={point}&from={start}&to={end}&closed={segment_id}&view=16,{point}")
        app.field("Search the map").fill("bold")
        expect(app.page.get_by_role("listbox")).to_contain_text(MARKUP)
        for name in ("Explore", "Top 10", "Route", "Decide"):
            app.tab(name)
            expect(app.panel).to_contain_text(MARKUP)
            expect(app.page.locator("img, b")).to_have_count(0)
        report = app.download("Report")
        app.page.goto("about:blank")
        app.page.set_content(report)
        expect(app.page.locator("h1")).to_have_text(MARKUP)
        expect(app.page.locator("img[src=x], b")).to_have_count(0)
        app.page.close()
    assert app.faults == []
