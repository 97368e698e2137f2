"""The driver's sheet has every turn and the cautions of its own route, and says if it is longer than two pages."""

import re
import shutil

import geopandas
import gpxpy
import pytest

import routerisk
from api.app import create_app
from routerisk.errors import InputError
from routerisk.notices import NoticeType
from routerisk.notices.routes import RATE_TABLES_DISAGREE, TERMINAL_ACCESS, TUNNEL_CATEGORY_UNMAPPED
from routerisk.regulations.signs import sign_in_words
from routerisk.report.sheet.cautions import driver_cautions
from routerisk.schemas.routes import Routes
from tests.helpers.drawing import Sketch, at
from tests.helpers.numbers import approx
from tests.helpers.reports import parse_html, printed_pages
from tests.helpers.two_ways import beside, build, two_ways

DEPART = "2027-03-01T06:00"
STOPS = [
    {"name": "Docks <b>", "at": (54.4843, 4.0262), "unload_t": 8, "service_minutes": 20, "opens": "07:00"},
    {"name": "Station", "at": (54.4965, 4.0062), "unload_t": 4, "service_minutes": 15},
    {"name": "Station's shop", "at": (54.4965, 4.0062), "unload_t": 1},
]


@pytest.fixture(scope="module")
def delivery(town, trip):
    return town.round(STOPS, trip[0], "UN1203", depart=DEPART)


def sheet_of(study, answer, folder, **choice):
    file = folder / "sheet.html"
    notices = routerisk.write_sheet(answer, file, study=study, **choice)
    return parse_html(file), notices


def turns_on(page):
    return [turn.text for turn in page.find_all("p", {"class": "turn"})]


def with_more_turns(answer, times):
    longer = answer.model_copy(deep=True)
    for leg in longer.legs:
        leg.roads *= times
    return longer


def test_a_trips_sheet_has_the_load_the_bans_the_map_and_each_turn(town, trip, tmp_path):
    answer = town.route(*trip, "UN1978", via=[STOPS[1]["at"]], depart=DEPART)
    page, notices = sheet_of(town, answer, tmp_path)
    assert not notices
    assert re.search(r"UN1978.*tunnel code \(B/D\)", page.text)
    assert "Do not enter tunnels of category B, C, D or E." in page.text
    assert len(turns_on(page)) == len(answer.routes[0].roads)
    assert turns_on(page)[0].startswith("Head east West Road (N1)")
    assert [row[0] for row in page.rows()] == ["S", "1", "E"]
    assert page.rows()[-1][2] == f"06:{round(answer.routes[0].duration_s / 60):02}"
    assert answer.bans_avoided[0].name in page.find_all("li", {"class": "closed"})[0].text
    on_the_map = [text.text for text in page.find_all("text")]
    assert {"S", "1", "E", "West Road (N1)"} <= set(on_the_map)
    assert any(re.fullmatch(r"\d+ k?m", text) for text in on_the_map)
    assert "fatalities" not in page.text
    assert not any({"src", "href"} & set(element.attributes) for element in page.descendants())


def test_a_rounds_sheet_has_its_stops_in_order_with_their_times(town, delivery, tmp_path):
    page, _ = sheet_of(town, delivery, tmp_path)
    rows = page.rows()
    assert [row[0] for row in rows] == ["D", "1", "2", "3", "D"]
    for row, stop, onward in zip(rows[1:], delivery.stops, delivery.legs[1:], strict=False):
        assert row[1].startswith(stop.name)
        assert row[2:4] == [f"{stop.arrive:%H:%M}", f"{stop.leave:%H:%M}"]
        assert row[5:] == [f"{stop.unload_t:g} t", f"{onward.load_t:g} t"]
    assert len(turns_on(page)) == sum(len(leg.roads) for leg in delivery.legs)


def test_a_rounds_files_hold_its_legs_and_its_named_stops_in_order(town, trip, delivery, tmp_path):
    names = ["Depot", *(f"{number}. {stop.name}" for number, stop in enumerate(delivery.stops, 1))]
    body = {"depot": trip[0], "stops": STOPS, "load": [{"cargo": "UN1203"}], "depart": DEPART}
    client = create_app(town).test_client()
    gpx = gpxpy.parse(client.post("/api/v1/rounds/gpx", json=body).text)
    assert [waypoint.name for waypoint in gpx.waypoints] == names
    for track, leg in zip(gpx.tracks, delivery.legs, strict=True):
        assert track.name.endswith(f"{leg.start} to {leg.end}")
        assert track.length_2d() == approx(leg.length_m, rel=0.01, abs=1)
    routerisk.export_routes(delivery, tmp_path / "round.kml")
    assert list(geopandas.read_file(tmp_path / "round.kml")["Name"]) == [track.name for track in gpx.tracks] + names
    assert "Round of 3 stops" in client.post("/api/v1/rounds/sheet", json=body).text
    assert "Delivery round" in client.post("/api/v1/rounds/html", json=body).text
    with pytest.raises(InputError, match="a round has only one route"):
        routerisk.export_routes(delivery, tmp_path / "round.gpx", route="fastest")


def test_the_command_for_a_round_writes_its_files(cli, town_folder, trip, tmp_path):
    (tmp_path / "stops.csv").write_text("name,lat,lon,unload_t\nDocks,54.4843,4.0262,8\n", encoding="utf-8")
    files = ["--sheet", tmp_path / "sheet.html", "-o", tmp_path / "round.gpx", "--plots", tmp_path]
    assert cli("round", town_folder, tmp_path / "stops.csv", "--depot", trip[0], "--cargo", "3", *files).status == 0
    for name in ("sheet.html", "round.gpx", "round-map.svg"):
        assert "Docks" in (tmp_path / name).read_text(encoding="utf-8")
    assert "no UN number was given" in parse_html(tmp_path / "sheet.html").text


def test_a_sheet_has_the_cautions_of_the_chosen_route_alone(cli, tmp_path):
    sketch = two_ways(direct="tunnel=yes & name=Deep Way", other="name=Way Round")
    beside(sketch, 2000, 10)
    sketch.node((2000, 250), "place=village & name=Middleton")
    study = build(sketch, tmp_path)
    answer = study.route(at(-400, 0), at(4400, 0), "UN1203")
    best, _ = sheet_of(study, answer, tmp_path)
    assert [text.text for text in best.find_all("text", {"class": "town"})] == ["Middleton"]
    assert not best.find_all("li", {"class": "serious"})
    assert "Deep Way" not in "".join(turns_on(best))
    for same in (answer, Routes.model_validate_json(answer.model_dump_json())):
        fastest, _ = sheet_of(study, same, tmp_path, route="fastest")
        assert "Deep Way" in fastest.find_all("li", {"class": "serious"})[0].text
        assert [turn for turn in turns_on(fastest) if "tunnel" in turn] == [
            "Ahead Deep Way, tunnel" + " !" * (same is answer) + "4.0 km"
        ]
        assert "Way Round" not in "".join(turns_on(fastest))
    assert len(sheet_of(study, answer, tmp_path, route="all")[0].find_all("article")) == 2

    asked = ["--from", at(-400, 0), "--to", at(4400, 0), "--cargo", "UN1203", "--route", "fastest"]
    assert cli("route", study.folder, *asked, "--sheet", tmp_path / "asked.html").status == 0
    body = {"from": at(-400, 0), "to": at(4400, 0), "load": [{"cargo": "UN1203"}]}
    served = create_app(study).test_client().post("/api/v1/routes/sheet?route=fastest", json=body).text
    assert "Deep Way: read the signs before the tunnel" in served
    assert served == (tmp_path / "asked.html").read_text(encoding="utf-8")


def test_an_exit_that_bears_the_motorways_number_is_a_turn(tmp_path):
    sketch = Sketch()
    sketch.way([(0, 0), (2000, 0), (4000, 0)], "highway=motorway & ref=A1")
    sketch.way([(2000, 0), (2600, -60)], "highway=motorway_link & ref=A1")
    sketch.road([(2600, -60), (2600, -900)], "name=Side Road")
    study = build(sketch, tmp_path)
    page, _ = sheet_of(study, study.route(at(100, 0), at(2600, -800), "3", objective="fastest"), tmp_path)
    assert turns_on(page) == ["Head east A11.9 km", "Take the slip road off A1600 m", "Right Side Road740 m"]


def test_a_driver_gets_the_serious_first_and_nothing_about_the_model():
    unforeseen = NoticeType(code="unforeseen", level="serious", problem="The bridge is out.")
    notices = [
        TERMINAL_ACCESS(where="On Quay Road", passage="barrier=gate").about("On the way to Docks"),
        RATE_TABLES_DISAGREE(changes="3% less risk"),
        TUNNEL_CATEGORY_UNMAPPED(road="Deep Way", length_m=900),
        unforeseen(),
    ]
    tunnel, bridge, gate = driver_cautions(notices)
    assert tunnel.text.startswith("Deep Way: read the signs")
    assert bridge == ("The bridge is out.", True, "", False)
    assert gate.text.startswith("On the way to Docks: On Quay Road: a gate")
    assert not gate.is_serious


@pytest.mark.parametrize(
    ("tag", "words"),
    [
        ("hazmat=no", "no dangerous goods"),
        ("maxheight=3.5", "height limit 3.5 m"),
        ("hgv=destination", "no lorries except for access"),
        ("hazmat:conditional=no @ (Mo-Fr 07:00-09:00)", "no dangerous goods, Mo-Fr 07:00-09:00"),
        ("hazmat:tunnel_cat=E", "tunnel of category E"),
        ("surface=mud", "marked “surface=mud”"),
    ],
)
def test_a_tag_is_worded_as_its_sign(tag, words):
    assert sign_in_words(tag) == words


def test_only_a_lorry_has_a_sheet(town, trip, tmp_path):
    by_rail = town.route(*trip, "UN1203").model_copy(update={"mode": "rail", "carried": None})
    with pytest.raises(InputError, match="is for a lorry"):
        sheet_of(town, by_rail, tmp_path)


@pytest.mark.skipif(not shutil.which("chromium"), reason="Printing needs Chromium.")
@pytest.mark.parametrize("turn_count", [170, 400])
def test_a_printed_sheet_runs_over_two_pages_only_if_it_says_so(town, delivery, tmp_path, turn_count):
    longer = with_more_turns(delivery, turn_count // sum(len(leg.roads) for leg in delivery.legs))
    page, notices = sheet_of(town, longer, tmp_path)
    assert len(turns_on(page)) == sum(len(leg.roads) for leg in longer.legs)
    assert bool(notices) == ("does not fit on two pages" in page.text) == (turn_count == 400)

    pages = printed_pages(tmp_path / "sheet.html")
    assert (pages > 2) == bool(notices)
    assert pages >= 2
