"""The Site and Zones tabs work in a real browser."""

from playwright.sync_api import expect

import routerisk
from tests.helpers.numbers import approx


def test_a_site(app, town_folder):
    app.go("task=site&view=15.5,54.4985,4.03")
    for corner in ((54.4997, 4.0298), (54.4997, 4.0335), (54.4975, 4.0335), (54.4975, 4.0298)):
        app.click(*corner)
    app.press("Assess")
    app.expect_refusal("Area 1: It has no people")
    app.enter("Floor area, m²", "3000")
    app.expect_refusal("Choose what the floor area is used for")
    app.field("Use").select_option("flats")
    with app.page.expect_request(lambda request: '"dwellings":250' in (request.post_data or "")) as request:
        app.enter("Dwellings", "250")
    assert "criteria" not in request.value.post_data_json
    expect(app.panel.locator(".verdict")).to_contain_text("the risk is intolerable.")
    expect(app.panel.get_by_role("table", name="What the verdict rests on")).to_contain_text("worst kilometre")
    expect(app.panel.get_by_role("row", name="With the plan")).to_be_visible()
    expect(app.panel).to_contain_text("The plan reaches into")
    app.panel.get_by_text("Measures", exact=True).click()
    app.field("Set the buildings back").check()
    app.enter("No buildings within, m", "80")
    app.follow_own_link(reload=False)
    expect(app.panel.locator(".verdict")).to_contain_text("the risk with the measures is")
    expect(app.legend).to_contain_text("80 m")
    for name in ("FN curve of the plan", "FN curves of the worst kilometre", "Individual risk with distance"):
        expect(app.panel.get_by_role("img", name=name)).to_be_visible()
    site_file = town_folder.parent / "site.toml"
    site_file.write_text(app.download("Download the site file"), encoding="utf-8")
    fatalities = routerisk.site(site_file).with_measures.societal_risk.expected_fatalities_per_year
    as_shown = f"{fatalities:.1e}".replace("e-0", "e-")
    expect(app.panel.get_by_role("row", name="Expected fatalities")).to_contain_text(as_shown)
    assert "With the measures" in app.download("Report")
    app.expect_accessible()

    app.enter("No buildings within, m", "900")
    expect(app.panel).to_contain_text("Not taken")
    expect(app.panel.locator(".verdict")).to_contain_text("the risk is intolerable.")
    expect(app.panel).not_to_contain_text("distance_m")


def test_the_zones_along_the_network(app, town):
    app.go("task=zones")
    answer = town.zones()
    expect(app.panel.locator(".verdict")).to_contain_text(f"up to {answer.zones[-1].distance_m:g} m")
    expect(app.panel).to_contain_text(answer.zones[0].must_show)
    app.panel.get_by_role("table", name="Vulnerable places").get_by_role("button").first.click()
    app.settle()
    assert app.view[1:] == approx([answer.places[0].lat, answer.places[0].lon], abs=1e-4)
    assert answer.zones[0].name in app.download("GeoJSON")
    app.expect_accessible()
