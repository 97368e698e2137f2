"""Every kind of what-if can be made in a real browser, and so can the comparison of a tunnel's categories."""

from playwright.sync_api import expect

from routerisk.schemas.changes import Changes

KINDS = [kind for kind in Changes.model_fields if kind != "name"]
MARKET = (54.5, 4.0008)
WEST_ROAD = (54.5, 3.96)
EAST_ROAD = (54.5, 4.04)


def test_the_page_offers_every_kind_of_change_that_the_service_takes(app):
    app.go("task=decide")
    offered = app.field("Add a change").locator("option").evaluate_all("options => options.map(one => one.value)")
    assert sorted(offered) == sorted(KINDS)


def test_every_kind_of_change_at_once(app, town):
    tunnel = town.tunnel().tunnels[0]
    # Each kind has the points that are clicked for it, the options that are chosen and the texts that are typed.
    steps = {
        "new_road": ([WEST_ROAD, (54.51, 4.0), EAST_ROAD], {}, {}),
        "housing": ([(54.501, 4.03)], {}, {"Residents": "300"}),
        "school": (
            [(54.501, 3.97), (54.501, 3.974), (54.503, 3.972)],
            {"Plot": "corners"},
            {"People when it is full": "200"},
        ),
        "speed": ([WEST_ROAD], {"Where": "roads"}, {"New limit, km/h": "50"}),
        "accident_rate": ([(54.5, 4.03), EAST_ROAD], {"Where": "between"}, {"Times today’s": "0.5"}),
        "trans": ([EAST_ROAD], {"Criterion": "road_quality", "Class": "D"}, {}),
        "tunnel": ([(tunnel.lat, tunnel.lon)], {"Category": "E"}, {}),
        "close": ([MARKET], {"Closed to": "flammable-gas"}, {"Only at these hours": "07:00-19:00"}),
        "grow": ([], {"Where": "all"}, {"Times today’s": "1.5"}),
        "move": ([MARKET], {}, {"Share that moves, %": "40"}),
    }
    app.go(f"task=decide&view=11.5,54.5,4&{'&'.join(f'change{n}={kind}' for n, kind in enumerate(KINDS[:-1], 1))}")
    app.page.locator("#key").evaluate("key => (key.open = false)")  # It would lie over the western roads.
    app.field("Add a change").select_option(KINDS[-1])
    app.press("Add")
    for number, kind in enumerate(KINDS):
        points, options, texts = steps[kind]
        box = app.panel.locator("fieldset.row").nth(number)
        box.get_by_role("button", name="Place it on the map").click()
        for label, value in options.items():
            box.get_by_label(label, exact=True).select_option(value)
        for label, text in texts.items():
            box.get_by_label(label, exact=True).fill(text)
            box.get_by_label(label, exact=True).press("Enter")
        for point in points:
            before = app.page.url
            app.click(*point)
            expect(app.page).not_to_have_url(before)
    expect(app.panel.get_by_role("heading", name="What was changed")).to_be_visible()
    with app.page.expect_request("**/whatifs/html") as request:
        report = app.download("Report")
    changes = request.value.post_data_json["changes"]
    assert sorted(changes) == sorted(KINDS)
    assert (changes["speed"][0]["road"], changes["move"][0]["share"]) == (["West Road"], 0.4)
    assert "New road" in report
    app.expect_accessible()


def test_a_refused_change_is_named_and_the_others_stay_when_it_is_removed(app):
    app.go("task=decide&change1=tunnel&change1-segments=275&closed=275&hours=07:00-19:00")
    app.expect_refusal("Change 1, place: The map has no tunnel there")
    app.press("Remove change 1")
    expect(app.panel.locator(".verdict")).to_be_visible()
    expect(app.field("Only at these hours")).to_have_value("07:00-19:00")
    assert [key for key in app.state if key.startswith(("change2", "closed"))] == []


def test_a_tunnels_categories(app, town):
    answer = town.tunnel("Castle Hill Tunnel")
    app.go("task=tunnels")
    app.field("Tunnel").select_option(answer.tunnel.source_id)
    expect(app.panel.locator(".verdict")).to_have_text(answer.paragraphs[0])
    expect(app.panel.get_by_role("img", name="FN curves")).to_be_visible()
    app.panel.get_by_role("button", name="Category E").click()
    expect(app.panel.get_by_role("heading", name="Under category E")).to_be_visible()
    expect(app.legend).to_contain_text("Category E")
    assert "Castle Hill Tunnel" in app.download("Report")
    app.expect_accessible()
    app.press("Give your own count of a cargo")
    expect(app.panel.locator(".verdict")).to_have_count(0)
    with app.page.expect_request("**/tunnels") as request:
        app.enter("Transports a year", "1,200")
    assert list(request.value.post_data_json["transports_per_year"].values()) == [1200]
    expect(app.panel.locator(".verdict")).to_be_visible()
