"""The Site tab works in a real browser."""

from playwright.sync_api import expect

import routerisk


def test_a_site(app, town_folder):
    app.go("task=site&view=15.5,54.4985,4.03")
    for corner in ((54.4997, 4.0298), (54.4997, 4.0335), (54.4975, 4.0335), (54.4975, 4.0298)):
        app.click(*corner)
    app.press("Assess")
    app.expect_refusal("Area 1: It has no people")
    for label, count in (("Indoors by day", 300), ("Indoors by night", 600)):
        app.field(label).fill(str(count))
    app.press("Assess")
    expect(app.panel.locator(".verdict")).to_have_text("The risk is intolerable.")
    app.panel.get_by_text("Measures", exact=True).click()
    app.field("Set the buildings back").check()
    app.enter("No buildings within, m", "80")
    app.follow_own_link(reload=False)
    expect(app.panel.locator(".verdict")).to_contain_text("With the measures, the risk is")
    for name in ("FN curve", "Individual risk with distance"):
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
    expect(app.panel.locator(".verdict")).to_have_text("The risk is intolerable.")
    expect(app.panel).not_to_contain_text("distance_m")
