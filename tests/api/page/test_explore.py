"""The Explore and Top 10 tabs work in a real browser."""

from playwright.sync_api import expect

from routerisk.wording import chance_a_year, deaths_a_year
from tests.helpers.numbers import approx

MARKET = (54.5, 4.0008)


def test_explore(app):
    app.go("")
    expect(app.legend).to_contain_text("Expected deaths on a kilometre")
    app.expect_accessible()
    before = app.page.locator("#map").screenshot()
    for label, value in (("Colour lines by", "trans"), ("People", "night"), ("Mode", "road"), ("Cargo", "toxic-gas")):
        app.field(label).select_option(value)
    app.field("Bans").check()
    app.settle()
    assert app.page.locator("#map").screenshot() != before
    for layer in ("trans", "bans"):
        assert any(f"tiles/{layer}/" in url and "mode=road&cargo=toxic-gas" in url for url in app.requested_urls)
    app.field("Search the map").fill("castle hill")
    app.page.get_by_role("option", name="Castle Hill Tunnel").click()
    app.follow_own_link()
    _, lat, lon = app.view
    assert (lat, lon) == approx((54.4888, 3.998), abs=0.005)  # The tolerance is in degrees.
    for text in ("TRANS score, roads alone, toxic gas", "People per hectare, by night", "Bans on toxic gas"):
        expect(app.legend).to_contain_text(text)


def test_a_segments_profile_and_a_footprint(app, town):
    app.go("view=15,54.5,4")
    app.click(*MARKET)
    expect(app.panel.get_by_role("heading")).to_have_text("Market Place (N1)")
    score = town.inspect(*MARKET).segment.trans.score
    for name in ("FN curve", f"TRANS score {score}"):
        expect(app.panel.get_by_role("img", name=name)).to_be_visible()
    expect(app.panel.get_by_role("row", name="Traffic control")).to_contain_text("assumed")
    app.field("Draw a footprint").select_option("flammable-gas/bleve")
    expect(app.panel).to_contain_text("99% out to 78 m")
    app.follow_own_link(reload=False)
    expect(app.legend).to_contain_text("BLEVE: share who die")
    app.field("Footprints of").select_option("hydrogen")
    app.field("Draw a footprint").select_option("hydrogen/gas-burst")
    expect(app.panel).to_contain_text("99% out to 43 m")
    app.follow_own_link(reload=False)
    expect(app.legend).to_contain_text("Gas burst: share who die")
    app.expect_accessible()


def test_a_links_view_stays_and_a_footprint_is_never_hidden(app):
    view = "12.00,54.500000,4.000000"
    app.go(f"at=54.5,4.0008&scenario=flammable-gas/bleve&view={view}")
    expect(app.panel).to_contain_text("99% out to 78 m")
    app.settle()
    assert app.state["view"] == view
    expect(app.page.locator(".pin.spot")).to_have_css("background-color", "rgba(0, 0, 0, 0)")
    app.field("Wind").select_option("90.0")
    expect(app.panel).to_contain_text("with the wind from 90")
    app.settle()
    assert app.view[0] > 15
    app.back()
    assert app.state["view"] == view


def test_a_clicked_street_shows_its_name_and_drops_the_footprint_of_the_last(app):
    app.go("at=54.5,4.0008&scenario=flammable-gas/bleve&view=15,54.5,4")
    app.panel.evaluate("panel => panel.scrollTo(0, panel.scrollHeight)")
    app.click(54.5005, 4.004)
    expect(app.panel.get_by_role("heading", name="Dyer Street")).to_be_in_viewport()
    assert "scenario" not in app.state
    expect(app.field("Wind")).to_have_count(0)


def test_no_colours_is_kept_in_the_link_and_puts_the_cargo_away(app):
    app.go("cargo=toxic-gas")
    app.field("Colour lines by").select_option("")
    app.follow_own_link(reload=False)
    expect(app.legend).not_to_contain_text("Expected deaths")
    expect(app.legend).not_to_contain_text("cargoes")
    expect(app.field("Cargo")).to_have_count(0)


def test_the_top_ten_by_keyboard_alone(app, town):
    app.go("")
    app.page.get_by_role("tab", name="Explore").press("ArrowRight")
    expect(app.panel.locator("ol li")).to_have_count(10)
    for pin in app.page.locator("#map .pin").all():
        expect(pin).to_be_in_viewport()
    second, third = town.hotspots().hotspots[1:3]
    while app.page.evaluate("document.activeElement.id") != "place-2":
        app.page.keyboard.press("Tab")
    app.page.keyboard.press("Enter")
    expect(app.panel).to_contain_text(second.cause)
    expect(app.panel).to_contain_text(f"segment {second.segment_id} of")
    expect(app.panel.get_by_role("button", name="The list")).to_be_focused()
    assert app.state["view"] == f"16.00,{second.lat:.6f},{second.lon:.6f}"
    app.expect_accessible()
    app.press("Next")
    expect(app.panel).to_contain_text(f"segment {third.segment_id} of")
    app.back()
    expect(app.panel).to_contain_text(f"segment {second.segment_id} of")
    app.page.get_by_role("tab", name="Explore").press("Enter")
    app.page.locator("canvas").press("Enter")
    expect(app.panel).to_contain_text(f"segment {second.segment_id} of")
    for _ in range(3):
        app.page.go_back()
    expect(app.panel.locator("ol li")).to_have_count(10)
    assert second.name in app.download("Network report")


def test_every_ranking_takes_a_cargo_and_a_mode_and_says_what_it_leaves_out(app, town):
    app.go("task=top&place=2")
    app.field("Rank by").select_option("trans")
    assert "place" not in app.state
    app.field("Mode").select_option("road")
    app.field("Cargo").select_option("hydrogen")
    expect(app.panel).to_contain_text("covers hydrogen alone, on the roads. It leaves out the railways")
    expect(app.legend).to_contain_text("hydrogen, scored as flammable gas")
    app.go("task=top&top-cargo=toxic-gas&top-mode=rail&place=1")
    spot = town.hotspots(cargo="toxic-gas", mode="rail").hotspots[0]
    point = town.inspect(spot.lat, spot.lon, mode="rail")
    expect(app.panel).to_contain_text(
        f"toxic gas is expected to cause {deaths_a_year(spot.expected_fatalities_per_km_year)}"
    )
    expect(app.panel).to_contain_text(
        f"{chance_a_year(point.individual_risk_per_year, figure=True)}, from the railways alone"
    )
    expect(app.panel).to_contain_text(f"it is {chance_a_year(point.individual_risk_all_modes_per_year, figure=True)}")
