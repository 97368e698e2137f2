"""A report stands alone, names its inputs, and has a worked figure that can be checked."""

import base64
import hashlib
import math
from typing import get_args

import pytest
import shapely
from routerisk.api.app import create_app

import routerisk
from routerisk.methods.registry import METHODS
from routerisk.notices import Cure, NoticeType
from routerisk.parameters import Parameters
from routerisk.report.html.methods import source_parts, study_criteria_files
from routerisk.report.text.trips import ROUTE_NAMES
from routerisk.schemas.requests import Objective
from tests.helpers.drawing import Sketch, box
from tests.helpers.numbers import approx
from tests.helpers.reports import parse_html

SECTIONS = ["Summary", "Results", "One figure from input to result", "Method", "Limits", "Glossary"]
ANNEX = ["A1. Assumptions", "A2. Inputs", "A3. Sources", "A4. To reproduce it"]
OWN_CRITERIA = """
[our-town.individual]
source = "Our bylaw"
lines = [{ limit = 1e-8, above = "intolerable" }]

[our-town.societal]
source = "Our bylaw"
slope = 1
lines = [{ limit = 1e-12, above = "intolerable" }]
"""


def read_report(path):
    """Return a report's tree, after checking that it has every section and loads nothing from elsewhere."""
    report = parse_html(path)
    (analysis,) = report.find_all("div", {"id": "analysis"})
    (annex,) = report.find_all("div", {"id": "annex"})
    titles = [heading.text.partition(". ")[2] for heading in analysis.find_all("h2")]
    assert [title for title in titles if title in SECTIONS] == SECTIONS
    assert [heading.text for heading in annex.find_all("h2")] == ANNEX
    for element in report.descendants():
        assert element.tag not in ("script", "link")
        assert "href" not in element.attributes
        assert element.attributes.get("src", "data:").startswith("data:")
    assert "url(" not in path.read_text(encoding="utf-8")
    return report


def worked_example(report):
    (section,) = report.find_all("section", {"id": "one-figure-from-input-to-result"})
    return section


def number_in(text):
    return float(text.replace(",", ""))


def figure_of_step(report, label):
    """Return the figure of the first step of the worked example that starts with this label."""
    return next(number_in(row[1]) for row in worked_example(report).rows() if row[0].startswith(label))


def sha256_of(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_a_routes_figure_follows_from_its_factors(cli, town, town_folder, town_files, trip, tmp_path):
    arguments = ["--from", trip[0], "--to", trip[1], "--cargo", "UN1978", "--depart", "2027-03-01T22:00"]
    assert cli("route", town_folder, *arguments, "--report", tmp_path / "route.html").status == 0
    report = read_report(tmp_path / "route.html")
    answer = town.route(*trip, "UN1978", depart="2027-03-01T22:00")
    assert answer.comparison.summary in report.text
    assert sha256_of(town_files / "town.osm") in report.text
    assert f"routerisk route {town_folder} --from 54.5,3.947" in report.text

    factors = [figure_of_step(report, label) for label in ("Length", "× accidents", "× chance", "× deaths per")]
    assert math.prod(factors) == approx(figure_of_step(report, "= expected fatalities"), rel=2e-3)
    assert "by scenario, at 22:0" in worked_example(report).find_all("caption")[1].text
    assert "by day" not in worked_example(report).text
    (in_all,) = [row for row in worked_example(report).rows() if row[0] == "In all"]
    assert number_in(in_all[-1]) == approx(figure_of_step(report, "× deaths per"), rel=2e-3)

    by_the_clock = worked_example(report).find_all("p")[-1].text.rpartition("Together they make ")[2]
    assert float(by_the_clock.removesuffix(".")) == approx(answer.routes[0].expected_fatalities, rel=2e-3)


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize("hour", ["03:00", "07:30", "13:00"])
def test_a_timed_segments_worked_figure_is_what_a_route_on_it_has_at_that_hour(town, tmp_path, hour):
    segment = town.segment(town.hotspots(1, mode="road").hotspots[0].segment_id)
    line = shapely.LineString(segment.geometry.coordinates)
    ends = [f"{point.y},{point.x}" for point in line.interpolate([0.2, 0.8], normalized=True)]
    answer = town.route(*ends, "UN1978", objective="shortest", depart=f"2027-03-02T{hour}")
    (route,) = answer.routes
    assert route.segment_ids == [segment.id]
    routerisk.write_report(answer, tmp_path / "route.html", study=town)
    report = parse_html(tmp_path / "route.html")
    per_km = figure_of_step(report, "= expected fatalities") / figure_of_step(report, "Length")
    assert per_km == approx(1000 * route.expected_fatalities / route.length_m, rel=3e-3)


def test_a_routes_figure_with_no_departure_is_the_sum_of_its_segments(cli, town, town_folder, tmp_path):
    ends = ["54.5,3.947", "54.4843,4.0262"]
    arguments = ["--from", ends[0], "--to", ends[1], "--cargo", "UN1978", "--report", tmp_path / "route.html"]
    assert cli("route", town_folder, *arguments).status == 0
    report = read_report(tmp_path / "route.html")
    answer = town.route(*ends, "UN1978")
    factors = [figure_of_step(report, label) for label in ("Length", "× accidents", "× chance", "× their mean")]
    product = math.prod(factors)
    last_sentence = worked_example(report).find_all("p")[-1].text.rpartition("So ")[2]
    worst, plus, rest, equals, total = last_sentence.removesuffix(".").split()
    assert (plus, equals) == ("+", "=")
    assert float(worst) == approx(product, rel=2e-3)
    assert float(worst) + float(rest) == approx(answer.routes[0].expected_fatalities, rel=2e-3)
    assert float(total) == approx(answer.routes[0].expected_fatalities, rel=2e-3)


@pytest.mark.parametrize(
    ("objective", "opening"), [("recommended", "Take the route by"), ("risk", "The least-risk route goes by")]
)
@pytest.mark.usefixtures("no_pictures")
def test_only_the_recommended_route_is_advised(cli, town_folder, trip, tmp_path, objective, opening):
    arguments = ["--from", trip[0], "--to", trip[1], "--cargo", "UN1978", "--objective", objective]
    assert cli("route", town_folder, *arguments, "--report", tmp_path / "route.html").status == 0
    text = read_report(tmp_path / "route.html").text
    assert opening in text
    assert ("Take the route" in text) == (objective == "recommended")


def test_every_objective_names_its_route():
    assert set(ROUTE_NAMES) == set(get_args(Objective))


@pytest.mark.parametrize("method", ["rbm2", "swedish-sheet", "gis-shapes", "swedish-physics"])
@pytest.mark.usefixtures("no_pictures")
def test_a_sites_frequency_is_the_product_of_its_factors(cli, town_files, tmp_path, method):
    site_file = town_files.parent / "published" / "kallin.toml"
    assert cli("site", site_file, "--method", method, "--report", tmp_path / "site.html").status == 0
    report = read_report(tmp_path / "site.html")
    assert sha256_of(site_file) in report.text
    assert "vary together" not in report.text
    factors = [
        number_in(figure)
        for label, figure in worked_example(report).rows()
        if label.startswith("× ") and not label.startswith("× mean")
    ]
    frequency = math.prod(factors)
    assert frequency == approx(figure_of_step(report, "= frequency"), rel=5e-3)
    expected_fatalities = frequency * figure_of_step(report, "× mean fatalities")
    assert expected_fatalities == approx(figure_of_step(report, "= expected fatalities"), rel=5e-3)


@pytest.mark.parametrize(
    ("mode", "by"), [("road", "transport"), ("rail", "environment"), ("waterway", "trans"), ("pipeline", "qra")]
)
@pytest.mark.usefixtures("no_pictures")
def test_a_networks_report_names_every_hotspot(cli, town, town_folder, tmp_path, mode, by):
    assert cli("hotspots", town_folder, "--mode", mode, "--by", by, "--report", tmp_path / "network.html").status == 0
    text = read_report(tmp_path / "network.html").text
    for spot in town.hotspots(by=by, mode=mode).hotspots:
        assert spot.name in text


@pytest.mark.parametrize("method", METHODS)
def test_a_report_gives_the_title_of_each_main_work_that_its_files_cite(method):
    files = study_criteria_files(Parameters(), method, ["road", "rail", "waterway", "pipeline"])
    citations = " ".join(source for file in files.values() for source in file.sources())
    titles = " ".join(source_parts(files)[0].texts)
    for author in ("Kallin", "Norconsult", "Solvos", "Reniers", "Dvorak"):
        assert (author in titles) == (author in citations), author


@pytest.mark.parametrize("by", ["qra", "transport"])
def test_a_hotspot_gives_the_cargo_that_its_cause_is_about(town, by):
    for spot in town.hotspots(by=by).hotspots:
        assert spot.cargo in spot.cause


@pytest.mark.usefixtures("no_pictures")
def test_a_decisions_report_lists_its_files_notices_and_assumptions(cli, town_folder, town_files, tmp_path):
    changes = town_files / "changes.toml"
    trips = town_files / "yearly-trips.csv"
    places = town_files / "places.csv"
    path = tmp_path / "whatif.html"
    answer = cli("whatif", town_folder, changes, "--trips", trips, "--places", places, "--report", path, "--json").json
    text = read_report(path).text
    for file in (changes, trips, places):
        assert sha256_of(file) in text
    assert " ".join(answer["paragraphs"]) == answer["summary"]
    problems = [warning.partition(". ")[0] for warning in answer["warnings"]]  # A report words the cures plainly.
    for note in answer["paragraphs"] + problems:
        assert note in text
    left_out = [assumption for assumption in answer["assumptions"] if assumption not in text]
    assert f"leaves out {len(left_out)} assumptions" in text
    assert not any("population.toml" in assumption for assumption in left_out)


def test_notices_are_listed_gravest_first_with_their_level_and_in_plain_words(town_files, tmp_path):
    remark = NoticeType(code="remark", level="info", problem="A <b>remark</b>.")
    fault = NoticeType(
        code="fault", level="serious", problem="A fault.", cure=Cure(plain="Mend it.", command_line="Give --mend.")
    )
    answer = routerisk.site(town_files.parent / "published" / "kallin.toml")
    answer = answer.with_notices([remark(), fault()]).worded_for("command_line")
    routerisk.write_report(answer, tmp_path / "site.html")
    (notices,) = parse_html(tmp_path / "site.html").find_all("ul", {"class": "warnings"})
    assert [item.text for item in notices.find_all("li")] == ["Serious: A fault. Mend it.", "Info: A <b>remark</b>."]


def test_a_users_own_criteria_set_is_judged_drawn_and_exported(tmp_path):
    (tmp_path / "acceptance.toml").write_text(OWN_CRITERIA)
    sketch = Sketch()
    sketch.road([(0, 0), (500, 0)])
    sketch.people(box(0, 10, 500, 50), indoor_day=500, indoor_night=500)
    study = sketch.build(tmp_path, "road,GF3\nway/1,100", {"criteria": tmp_path / "acceptance.toml"})

    routerisk.write_report(study.hotspots(1), tmp_path / "network.html", study=study)
    report = parse_html(tmp_path / "network.html")
    assert "is intolerable" in report.find_all("section", {"id": "finding"})[0].text
    assert "Our bylaw" in report.text
    fn_plot = report.find_all("img")[-1].attributes["src"].partition(",")[2]
    assert "Our Town: Intolerable above this" in base64.b64decode(fn_plot).decode()

    for layer in ("segments", "hotspots"):
        assert set(study.to_geodataframe(layer)["societal_verdict_our_town"]) == {"intolerable"}
    edges = study.to_networkx().edges(data="societal_verdict_our_town")
    assert {verdict for _, _, verdict in edges} == {"intolerable"}
    choices = create_app(study).test_client().get("/api/v1/choices").json
    assert choices["acceptance"]["our-town"]["societal"]["lines"] == [{"limit": 1e-12, "above": "intolerable"}]


def test_a_report_needs_its_study_and_its_ending(town, tmp_path):
    with pytest.raises(routerisk.InputError, match="Give the study"):
        routerisk.write_report(town.hotspots(), tmp_path / "report.html")
    with pytest.raises(routerisk.InputError, match=r"\.html"):
        routerisk.write_report(town.hotspots(), tmp_path / "report.pdf", study=town)
    assert not list(tmp_path.iterdir())


def test_no_request_names_a_file_and_an_upload_has_a_limit(town, town_files):
    client = create_app(town).test_client()
    site = {"study": True, "areas": str(town_files / "plot.geojson")}
    for path in ("/api/v1/sites", "/api/v1/sites/html", "/api/v1/sites/toml"):
        assert "cannot name a file" in client.post(path, json=site).json["detail"]
    refusal = client.post("/api/v1/tables/trips", query_string={"name": str(town_files / "yearly-trips.csv")})
    assert "is empty" in refusal.json["detail"]
    assert "over 8 MB" in client.post("/api/v1/tables/trips", data=b"x" * 9_000_000).json["detail"]
    assert "default-src 'self'" in client.get("/").headers["Content-Security-Policy"]
