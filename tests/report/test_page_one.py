"""Page one of every report is for a lay reader, and says how sure it is and what to do from the answer at hand."""

import base64
import functools
import json
import re
import shutil
import string
import tomllib
from typing import NamedTuple

import pytest
from routerisk.api.app import create_app

import routerisk
from routerisk.notices import Notice
from routerisk.notices import countries as country_notices
from routerisk.notices import routes as route_notices
from routerisk.notices.registry import notice_types
from routerisk.report.html.lay_notices import LAY_WORDING, lay_notices
from routerisk.report.html.lay_terms import BY_MODE
from routerisk.schemas.decisions import DeclinedClosure
from routerisk.wording import ratio_in_words
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.reports import parse_html, printed_pages

pytestmark = pytest.mark.usefixtures("no_pictures")

ENDS = ("54.5,3.947", "54.4843,4.0262")
JARGON = {
    "a power of ten with no words before it": r"(?<!\()(?<![\d.])\d(?:\.\d+)?e-\d",
    "a flag": r"--[a-z]",
    "a file of ours": r"\.toml",
    "a key or a field": r"[a-z]_[a-z]|[a-z]=|(?:way|node|relation)/\d|(?:flammable|toxic)-(?:gas|liquid)",
    "an unexplained term": r"(?<!practicable \()ALARP|BLEVE|\bFN\b|TRANS\b|RBM|rbm2|Harwood|CVaR|CFR",
}
QUESTIONS = {
    "site": lambda town, files: town.site(site_in_the_town(files)),
    "site of rectangles": lambda town, files: routerisk.site(files.parent / "published" / "kallin.toml"),
    "top 10": lambda town, files: town.hotspots(),
    "top 10 by TRANS": lambda town, files: town.hotspots(3, by="trans", cargo="explosive"),
    "top 10 per transport": lambda town, files: town.hotspots(3, by="transport"),
    "top 10 for nature": lambda town, files: town.hotspots(3, by="environment", cargo="flammable-liquid"),
    "route": lambda town, files: town.route(*ENDS, "UN1203"),
    "route by TRANS": lambda town, files: town.route(*ENDS, "flammable-gas", objective="trans"),
    "route with no model": lambda town, files: town.route(*ENDS, "UN1830"),
    "round": lambda town, files: town.round(files / "stops.csv", ENDS[0], "UN1203"),
    "tracks": lambda town, files: town.score(files / "track.gpx", "UN1978"),
    "modes": lambda town, files: town.compare(*ENDS, "UN1203", 10_000),
    "network": lambda town, files: town.recommend(files / "yearly-trips.csv", places=files / "places.csv"),
    "closures": lambda town, files: town.recommend(files / "yearly-trips.csv", places=files / "places.csv", closures=1),
    "what-if": lambda town, files: town.whatif(files / "changes.toml"),
    "tunnel": lambda town, files: town.tunnel("Castle Hill"),
}


class Page(NamedTuple):
    text: str
    finding: str
    sureness: str
    actions: str
    pictures: int


def site_in_the_town(files):
    measures = [{"kind": "setback", "distance_m": 80}]
    return {"study": True, "areas": json.loads((files / "plot.geojson").read_text()), "measure": measures}


@pytest.fixture(scope="module")
def answers(town, town_files):
    """Return a function that answers each question once."""
    return functools.cache(lambda kind: QUESTIONS[kind](town, town_files))


def page_of(answer, study, folder):
    routerisk.write_report(answer, folder / "report.html", study=study)
    (page,) = parse_html(folder / "report.html").find_all("div", {"id": "page-one"})
    parts = [page.find_all("section", {"id": name})[0].text for name in ("finding", "how-sure", "what-to-do")]
    cells = " ".join(cell for row in page.rows() for cell in row)
    return Page(f"{page.text} {cells}", *parts, pictures=len(page.find_all("img")))


def jargon_in(text):
    return {fault: found[0] for fault, pattern in JARGON.items() for found in re.finditer(pattern, text)}


@pytest.mark.parametrize("kind", QUESTIONS)
def test_page_one_has_its_four_parts_and_a_map_and_no_jargon(answers, town, tmp_path, kind):
    page = page_of(answers(kind), town, tmp_path)
    assert jargon_in(page.text) == {}
    assert min(len(part.split()) for part in (page.finding, page.sureness, page.actions)) > 10
    assert page.pictures == (kind != "site of rectangles")


@pytest.mark.parametrize("notice", notice_types(), ids=lambda notice: notice.code)
def test_no_notice_brings_jargon_to_page_one(notice):
    def names_in(template):
        return {name for _, name, _, _ in string.Formatter().parse(template) if name}

    if notice.level == "serious" or notice in LAY_WORDING:
        template = LAY_WORDING.get(notice, notice.problem)
        assert jargon_in(re.sub(r"\{.*?\}", "X", template)) == {}, "Give it words of its own in LAY_WORDING."
        assert names_in(template) <= names_in(notice.problem)


def test_a_serious_notice_is_on_page_one_and_takes_away_the_claim_that_a_route_is_legal(answers, town, tmp_path):
    assert "breaks no ban" in page_of(answers("route"), town, tmp_path).sureness
    doubt = route_notices.RULE_ON_ROUTE_IN_DOUBT(road="Dock Road (way/7)", doubt="maxheight=low cannot be read")
    page = page_of(answers("route").with_notices([doubt]), town, tmp_path)
    assert "Serious: On Dock Road, “maxheight: low” cannot be read." in page.text
    assert "breaks no ban" not in page.sureness
    assert "marked as serious" in page.actions


def test_serious_notices_of_one_kind_share_a_line_and_are_counted_only_when_they_are_very_many():
    doubts = [route_notices.RULE_ON_ROUTE_IN_DOUBT(road=f"R{road}", doubt="a sign is unclear") for road in range(200)]
    (line,) = lay_notices(doubts[:2])
    assert line.text == "On R0, a sign is unclear. On R1, a sign is unclear."
    (line,) = lay_notices(doubts)
    assert line.text.count("unclear") + int(re.search(r"(\d+) more like this", line.text)[1]) == 200


def test_every_kind_of_serious_notice_is_on_page_one(answers, town, tmp_path):
    notices = long_serious_notices()
    page = page_of(answers("site").with_notices(notices), town, tmp_path)
    reworded = {kind.code for kind in LAY_WORDING}
    serious = [kind for kind in notice_types() if kind.level == "serious"]
    assert [notice.code for notice in notices if notice.code not in page.text and notice.code not in reworded] == []
    assert page.text.count("Serious:") == len({LAY_WORDING.get(kind, kind.code) for kind in serious})
    assert parse_html(tmp_path / "report.html").find_all("div", {"id": "page-one", "class": "long"})


def long_serious_notices():
    serious = [kind for kind in notice_types() if kind.level == "serious"]
    return [Notice.of(kind.code, kind.level, f"{kind.code}: {'A long warning. ' * 15}", None, {}) for kind in serious]


def test_a_sites_page_gives_its_criteria_once(answers, town, tmp_path):
    answer = answers("site")
    assert page_of(answer, town, tmp_path).finding.count(answer.judged_by.title) == 1


def test_each_riskier_mode_is_set_against_the_safest(answers, town, tmp_path):
    answer = answers("modes")
    safest, next_safest, *_ = sorted(answer.options, key=lambda option: option.expected_fatalities_per_year)
    ratio = ratio_in_words(next_safest.expected_fatalities_per_year / safest.expected_fatalities_per_year, "that")
    assert f"{BY_MODE[next_safest.mode].capitalize()}, the risk is {ratio}." in page_of(answer, town, tmp_path).finding


def test_a_gain_that_fails_in_many_draws_is_not_called_firm(answers, town, tmp_path):
    answer = answers("closures")
    changes = {
        "risk_reduction_by_rates": {"rbm2": 0.1, "harwood": 0.2},
        "sureness": answer.sureness.model_copy(update={"helps": 0.7}),
    }
    assert "likely, but not sure" in page_of(answer.model_copy(update=changes), town, tmp_path).sureness


def test_with_no_closure_advised_the_page_shows_the_worst_places_and_the_best_one_declined(answers, town, tmp_path):
    declined = DeclinedClosure(name="Mill Road", risk_reduction=0.24, reason="it is too narrow", geometry=None)
    answer = answers("closures").model_copy(update={"closures": [], "best_declined": declined})
    page = page_of(answer, town, tmp_path)
    assert "Closing Mill Road would save 24%, but it is too narrow." in page.finding
    assert "is highest today" in page.text
    assert "Where the risk moves" not in parse_html(tmp_path / "report.html").text


@pytest.mark.parametrize(
    ("reductions", "firmness", "sureness", "advice"),
    [
        ((0.2, 0.5), "firm", "The gain is firm", "in favour of going ahead"),
        ((0.2, -0.3), "disputed", "30% more risk by American", "Do not count on a gain"),
        ((-0.2, -0.3), "no gain", "No set of accident figures shows a gain", "Do not go ahead"),
    ],
)
def test_a_what_ifs_advice_follows_its_firmness(answers, town, tmp_path, reductions, firmness, sureness, advice):
    by_rates = dict(zip(("rbm2", "harwood"), reductions, strict=True))
    changes = {"risk_reduction": reductions[0], "risk_reduction_by_rates": by_rates, "firmness": firmness}
    page = page_of(answers("what-if").model_copy(update=changes), town, tmp_path)
    assert sureness in page.sureness
    assert advice in page.actions


def test_a_track_with_no_breach_calls_for_no_talk_with_its_driver(answers, town, tmp_path):
    breaking = answers("tracks")
    road = breaking.tracks[0].breaches[0].name
    assert f"Check the signs on {road}" in page_of(breaking, town, tmp_path).actions
    lawful = [track.model_copy(update={"breaches": [], "breach_times": []}) for track in breaking.tracks]
    page = page_of(breaking.model_copy(update={"tracks": lawful}), town, tmp_path)
    assert "No ban or limit on the map was broken" in page.finding
    assert "driver" not in page.actions


def test_a_sites_margin_is_where_its_verdict_really_changes(town_files, tmp_path):
    site = tomllib.loads((town_files.parent / "published" / "kallin.toml").read_text())

    def with_transports_times(factor):
        (source,) = site["source"]
        transports = {cargo: factor * count for cargo, count in source["transports_per_year"].items()}
        return routerisk.site({**site, "source": [{**source, "transports_per_year": transports}]})

    page = page_of(with_transports_times(1), None, tmp_path)
    assert "Before approving it, weigh measures" in page.actions
    factor = float(re.search(r"graver with ([\d.]+) times", page.sureness)[1])
    assert with_transports_times(0.93 * factor).verdict == "alarp"
    graver = with_transports_times(1.07 * factor)
    assert graver.verdict == "intolerable"
    assert "Do not approve" in page_of(graver, None, tmp_path).actions


def test_a_sites_report_cites_its_own_parameters(town_files, tmp_path):
    site = tomllib.loads((town_files.parent / "published" / "kallin.toml").read_text())
    site["parameters"] = {"site": {"sensitivity": {"step": 0.4, "source": "Our bylaw"}}}
    routerisk.write_report(routerisk.site(site), tmp_path / "site.html")
    report = parse_html(tmp_path / "site.html")
    assert ["site.toml", "sensitivity.step", "0.4", "source: Our bylaw"] in report.rows()
    assert "Our bylaw" in report.find_all("section", {"id": "sources"})[0].text


def test_a_report_repeats_the_notices_of_its_study_that_bear_on_it_and_no_others(tmp_path):
    sketch = Sketch()
    sketch.road([(0, 0), (500, 0)])
    sketch.way([(0, 200), (500, 200)], "man_made=pipeline")
    sketch.people(box(0, 10, 500, 50), indoor_day=500, indoor_night=500)
    study = sketch.build(tmp_path, flows=None)
    assert {"pipeline_product_unknown", "flows_assumed"} <= {notice.code for notice in study.summary.notices}

    page = page_of(study.hotspots(1), study, tmp_path)
    assert "Pipelines are left out" in page.text
    assert "Pipelines with no known product" in parse_html(tmp_path / "report.html").text
    assert re.search(r"such as way/\d+\.(?!\d)", parse_html(tmp_path / "report.html").text)
    assert "were not counted" in page.sureness
    assert "counted, starting at" in page.actions

    page_of(study.route(at(0, 0), at(500, 0), "UN1203"), study, tmp_path)
    text = parse_html(tmp_path / "report.html").text
    assert "Pipelines with" not in text
    assert "Flows are assumed" not in text


def test_the_top_ten_have_close_ups_a_glossary_and_ranked_assumptions(answers, town, tmp_path):
    answer = answers("top 10")
    assert "were not counted" not in page_of(answer, town, tmp_path).sureness
    report = parse_html(tmp_path / "report.html")
    places = report.find_all("article", {"class": "place"})
    assert len(places) == 10
    for spot, place in zip(answer.hotspots, places, strict=True):
        assert spot.cause in place.text
        assert place.find_all("img")

    terms = [row[0] for row in report.find_all("section", {"id": "glossary"})[0].rows()]
    assert {"FN curve", "TRANS"} <= set(terms)
    assert "CVaR" not in terms

    (annex,) = report.find_all("section", {"id": "assumptions"})
    shares = [float(row[1].removeprefix("over ").removesuffix("%")) for row in annex.rows()]
    assert shares == sorted(shares, reverse=True)
    assert shares[0] > 10 * shares[-1]
    assert "population.toml" in annex.text
    assert "trans.toml" not in annex.text
    assert "times.toml" not in annex.text


def test_a_ranking_by_trans_puts_its_own_assumptions_first(answers, town, tmp_path):
    page_of(answers("top 10 by TRANS"), town, tmp_path)
    (annex,) = parse_html(tmp_path / "report.html").find_all("section", {"id": "assumptions"})
    assert "trans.toml" in annex.find_all("li")[0].text
    assert "nature.toml" not in annex.text


def test_tracks_and_modes_have_reports_on_the_command_line_and_over_http(cli, town, town_folder, town_files, tmp_path):
    client = create_app(town).test_client()
    track = town_files / "track.gpx"
    assert cli("score", town_folder, track, "--cargo", "UN1978", "--report", tmp_path / "tracks.html").status == 0
    assert "broke a ban or a limit" in parse_html(tmp_path / "tracks.html").text
    body = {
        "load": [{"cargo": "UN1978"}],
        "tracks": [],
        "files": [{"name": track.name, "base64": base64.b64encode(track.read_bytes()).decode()}],
    }
    assert "broke a ban or a limit" in client.post("/api/v1/scores/html", json=body).text

    trip = ["--from", ENDS[0], "--to", ENDS[1], "--cargo", "UN1203", "--tonnes", "900"]
    assert cli("compare", town_folder, *trip, "--report", tmp_path / "modes.html").status == 0
    assert "900 tonnes of UN1203 (Petrol)" in parse_html(tmp_path / "modes.html").text
    body = {"from": ENDS[0], "to": ENDS[1], "cargo": "UN1203", "tonnes_per_year": 900}
    assert "900 tonnes of UN1203 (Petrol)" in client.post("/api/v1/modes/html", json=body).text


@pytest.mark.skipif(not shutil.which("chromium"), reason="Printing needs Chromium.")
def test_page_one_is_one_printed_page_even_with_eight_long_serious_notices(answers, town, tmp_path):
    notices = long_serious_notices()[:8]
    file = tmp_path / "report.html"
    routerisk.write_report(answers("site").with_notices(notices), file, study=town)
    # With no height of its own, page one is as long as its words need. The rest of the report is left out.
    rules = "#page-one { height: auto !important; padding-bottom: 50mm } #analysis, #annex, img { display: none }"
    file.write_text(file.read_text(encoding="utf-8").replace("</style>", f"{rules}</style>"), encoding="utf-8")
    assert printed_pages(file) == 1


def test_a_count_in_a_notice_is_a_whole_number_on_page_one():
    kind = country_notices.TRIPS_MEET_GENERAL_BAN
    (line,) = lay_notices([Notice.of(kind.code, kind.level, "Some trips.", None, {"banned": 2, "count": 5})])
    assert line.text.startswith("2 of 5 trips")
