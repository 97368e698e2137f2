"""Numbers are read as the browser's language writes them, and no part of a link is changed without a word."""

import re

import pytest
from playwright.sync_api import expect

from tests.helpers.browsing import visiting


def test_numbers_in_english(app):
    app.go("task=route&show=modes")
    for typed, meant in (("1,000,000", "1000000"), ("10 000,5", "10000.5"), ("7,5", "7.5"), ("50,000", "50000")):
        app.enter("Tonnes a year", typed)
        assert app.state["tonnes"] == meant
    expect(app.panel).to_contain_text("“50,000” is read as 50000. If you meant 50, type that.")
    app.enter("Tonnes a year", "1,2,3")
    app.expect_refusal("Tonnes a year: “1,2,3” cannot be used.")
    app.go("task=route&height_m=4,2")
    expect(app.panel.get_by_role("alert")).to_have_count(0)
    app.enter("Height, m", "4.115")
    assert app.state["height_m"] == "4.115"


def test_numbers_in_german(browser, address):
    with visiting(browser, address, locale="de-DE") as app:
        app.open("task=route&height_m=3.125")
        expect(app.field("Height, m")).to_have_value("3,125")
        app.enter("Height, m", "4.115")
        assert app.state["height_m"] == "4.115"
        expect(app.panel).to_contain_text("“4.115” is read as 4,115, since 4115 cannot be meant.")
        app.field("Question").select_option("modes")
        for typed, meant in (("50.000", "50000"), ("1.000.000,5", "1000000.5"), ("1,000", "1")):
            app.enter("Tonnes a year", typed)
            assert app.state["tonnes"] == meant
        expect(app.panel).to_contain_text("If you meant 1000, type that.")


@pytest.mark.parametrize(
    ("state", "refusal"),
    [
        ("task=route&objective=nicest", "Objective: “nicest” is not offered"),
        ("task=route&depart=tomorrow", "Departure: “tomorrow” is no local date"),
        ("task=top&top-mode=air", "Mode: “air” is not offered"),
        ("task=site&area1=54.5,4;north", "Area 1: “north” is no corner"),
        ("task=decide&closed=275&hours=rush", 'Change 1, only at these hours: "rush" cannot be read'),
        ("task=decide&closed=275&closed-to=soup", "Change 1, closed to: "),
        ("task=route&from=54.5,3.947&via=10,10&to=54.4843,4.0262", "Stop 1: "),
    ],
)
def test_a_value_that_cannot_be_used_is_refused_at_its_field(app, state, refusal):
    app.go(state)
    app.expect_refusal(refusal)
    expect(app.panel.locator("[aria-invalid=true]")).to_be_visible()
    expect(app.panel.get_by_role("alert")).not_to_contain_text(re.compile(r"[a-z]_[a-z]|close 1|via 1|\.0\."))


def test_the_parts_of_a_link_that_have_no_use_are_named(app):
    app.go("task=nothing&at=here&view=far&colour=red")
    for part in ("task=nothing", "at=here", "view=far", "colour=red"):
        expect(app.panel.get_by_text("The page cannot use this part")).to_contain_text(part)
    assert list(app.state) == ["view"]


def test_a_refused_change_can_be_taken_back(app):
    app.go("task=route&from=54.5,3.947&to=54.4843,4.0262&weight_t=20")
    app.enter("Weight, t", "999")
    app.expect_refusal("Weight, t: “999” cannot be used.")
    expect(app.page.get_by_role("button", name="Download GPX")).to_have_count(0)
    app.press("Back to the last result")
    expect(app.field("Weight, t")).to_have_value("20")
    expect(app.panel.locator(".verdict")).to_be_visible()
