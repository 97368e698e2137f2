"""The first screen, its key, its terms and its search can be understood by a newcomer."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

from routerisk import wording
from tests.helpers.browsing import serving, visiting
from tests.helpers.island import build_island, on_island
from tests.helpers.numbers import approx

FIGURES = [0, 1e-16, 2.4e-7, 8e-6, 5.9e-4, 0.00995, 0.0123, 0.125, 0.66, 0.7, 0.9996, 1.04, 1.5, 2.5, 3.2, 1234, 4.2e6]
BOXES = "parts => parts.map(part => part.getBoundingClientRect().toJSON())"


def overlap(one, other):
    across = min(one["right"], other["right"]) - max(one["left"], other["left"])
    down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
    return across > 1 and down > 1  # Markers lie on whole pixels.


def test_the_first_screen_names_and_marks_the_worst_place_and_offers_the_jobs(app, town):
    app.go("")
    worst = town.hotspots(1).hotspots[0]
    expect(app.panel.get_by_text(f"The worst place is {worst.name}")).to_be_in_viewport()
    expect(app.panel).to_contain_text(wording.deaths_a_year(worst.expected_fatalities_per_km_year))
    expect(app.page.locator(".pin .tag")).to_have_text(f"Worst place: {worst.name}")
    expect(app.page.locator(".pin .tag")).to_be_visible()
    for text in ("higher", "over 1 in 10 million a year 1e-7", "lower"):
        expect(app.legend).to_contain_text(text)
    summary = town.summary
    verdict = summary.acceptance[summary.judged_by.name].individual
    expect(app.panel).to_contain_text(summary.judged_by.sentence(verdict, "individual", "that risk"))
    expect(app.panel.locator(".warning.caution").first).to_be_hidden()
    for job, tab in (("Haulier", "Route"), ("Authority", "Decide"), ("Planner", "Site")):
        app.panel.get_by_role("button", name=job).click()
        expect(app.page.get_by_role("tab", name=tab, exact=True, selected=True)).to_be_focused()
        app.page.go_back()
    app.press("Look at it")
    expect(app.panel).to_contain_text(f"segment {worst.segment_id} of")
    expect(app.panel).to_contain_text("nearest to the line are:Market Church (crowded place) at 30 m")


def test_a_term_opens_where_it_stands_by_a_key_and_by_a_click(app):
    app.go("")
    term = app.legend.get_by_role("button", name="Individual risk")
    meaning = app.page.locator(".meaning")
    term.press("Enter")
    expect(meaning).to_contain_text("yearly chance of being killed")
    expect(meaning).to_be_in_viewport(ratio=1)
    app.expect_accessible()
    term.press("Escape")
    expect(meaning).to_have_count(0)
    app.panel.get_by_role("button", name="dangerous goods").first.click()
    expect(meaning).to_contain_text("burn, explode or poison")


def test_the_page_words_figures_as_the_reports_do(app):
    app.go("")
    worded = app.page.evaluate(
        """async (figures) => {
            const w = await import("./web/wording.js");
            return figures.map((x) => [
                w.roundNumber(x), w.deathsAYear(x), w.deathsATrip(x, { trip: "round" }),
                w.chanceAYear(x, { figure: true }), w.percentage(x),
                w.changeInWords(1, x), w.counted(x, "trip"),
            ]);
        }""",
        FIGURES,
    )
    for figure, texts in zip(FIGURES, worded, strict=True):
        assert texts == [
            wording.round_number(figure),
            wording.deaths_a_year(figure),
            wording.deaths_a_trip(figure, trip="round"),
            wording.chance_a_year(figure, figure=True),
            wording.percentage(figure),
            wording.change_in_words(1, figure),
            wording.counted(figure, "trip"),
        ]


def test_pins_step_aside_from_each_other(app):
    app.go("task=top&view=9,54.5,4&found=Market+Place&found_at=54.5,4")
    expect(app.page.locator("#map .pin")).to_have_count(11)
    boxes = app.page.locator("#map .pin, #map .tag:visible").evaluate_all(BOXES)
    assert [pair for pair in combinations(boxes, 2) if overlap(*pair)] == []


def test_the_search_marks_what_is_picked_and_route_ends_use_it(app, town):
    app.go("task=route")
    box = app.field("Search the map")
    box.fill("castle")
    first = town.search("castle").matches[0]
    expect(app.page.get_by_role("listbox")).to_contain_text(first.name)
    box.press("ArrowDown")
    expect(app.page.get_by_role("listbox").get_by_role("option", selected=True)).to_contain_text(first.name)
    app.expect_accessible()
    box.press("Enter")
    expect(app.page.locator(".pin.found")).to_have_text(first.name)
    app.enter("Search the map", "54°30'N 4°0'E")
    expect(app.page.locator(".pin.found")).to_have_text("54.500000,4.000000")
    app.back()
    expect(box).to_have_value(first.name)
    app.press("Clear the search")
    expect(app.page.locator(".pin.found")).to_have_count(0)

    app.field("From").fill("dyer")
    app.page.get_by_role("option", name="Dyer Street").click()
    assert app.state["from"] == "Dyer Street"
    expect(app.page.locator("#map .pin.end")).to_have_text("A")


def test_a_serious_notice_comes_first_and_is_recalled(app):
    serious = {"code": "made_up", "level": "serious", "text": "The bridge is out."}

    def with_serious_notice(route):
        answer = route.fetch().json()
        route.fulfill(json={**answer, "notices": [serious, *answer["notices"]]})

    app.page.route("**/hotspots?by=environment*", with_serious_notice)
    app.go("task=top&by=environment")
    app.page.unroute("**/hotspots?by=environment*")
    expect(app.panel.locator(".result > *").first).to_have_text("Serious: The bridge is out.")
    recall = app.panel.get_by_role("button", name="The bridge is out")
    expect(recall).to_have_count(0)
    app.panel.evaluate("panel => panel.scrollTo(0, panel.scrollHeight)")
    expect(recall).to_be_in_viewport()
    recall.click()
    expect(app.panel.locator(".serious")).to_be_in_viewport()


@pytest.fixture
def island(tmp_path):
    return build_island(tmp_path)


def test_a_town_across_the_antimeridian_with_all_its_layers(browser, island):
    west, _, east, _ = island.summary.bounds
    assert west > 179
    assert east < -179
    with serving(island) as address, visiting(browser, address) as app:
        app.go("people=night&bans=1&zones=1")
        assert app.view[0] > 12
        for text in ("Planning zones", "Fire attention area 30 m", "People per hectare"):
            expect(app.legend).to_contain_text(text)
        columns = {url.split("/")[-2] for url in app.requested_urls if "/tiles/zones/" in url}
        assert "0" in columns
        assert len(columns) > 1
        lat, lon = on_island(500, 0)
        app.click(lat, app.view[2] + (lon - app.view[2] + 180) % 360 - 180)
        expect(app.panel.get_by_role("heading")).to_contain_text("Meridian Road, ")
        expect(app.panel).to_contain_text("That line is an orientation value")
        assert float(app.state["at"].split(",")[1]) == approx(lon, abs=1e-3)
