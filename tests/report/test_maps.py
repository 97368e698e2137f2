"""Every map has names, a scale, north and a key in plain words, and nothing on it covers anything else."""

import logging
import re
from functools import partial

import numpy as np
import pytest
import shapely

import routerisk
from routerisk.report.paper import Paper
from routerisk.report.plots import fonts
from routerisk.report.plots.base_map import BaseMap
from routerisk.report.plots.close_ups import map_hotspot
from routerisk.report.plots.decision_maps import decision_maps
from routerisk.report.plots.drawing import CLOSE_UP_INCHES, OVERVIEW_INCHES, render_image
from routerisk.report.plots.map_data import map_data
from routerisk.report.plots.map_key import marker_entry
from routerisk.report.plots.map_labels import Marker
from routerisk.report.plots.modes import mode_plots
from routerisk.report.plots.network import map_individual_risk, map_planning_zones, map_segment_risk
from routerisk.report.plots.sites import site_plots
from routerisk.report.plots.tracks import track_plots
from routerisk.storage.folder import load_study
from tests.helpers import stored
from tests.helpers.island import STREETS, build_island, island_site, on_island
from tests.helpers.numbers import approx
from tests.helpers.pictures import draw_maps

E_NOTATION = re.compile(r"\de-\d")


@pytest.fixture(scope="module")
def island(tmp_path_factory):
    return build_island(tmp_path_factory.mktemp("island"))


@pytest.fixture(scope="module")
def data(island):
    return load_study(island.folder)


@pytest.fixture
def only_the_usual_font(monkeypatch):
    """Draw as on a machine that has no font beyond the one that Matplotlib brings."""
    monkeypatch.setattr(fonts, "_family_with", lambda letter: None)


def key_of(drawn):
    text = " | ".join(drawn.key)
    assert not E_NOTATION.search(text)
    return text


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (map_segment_risk, "Highest: more than one in 10,000 years"),
        (map_individual_risk, "1 in 10 million a year or higher"),
        (map_planning_zones, "Fire attention area, within 30 m"),
    ],
)
def test_a_networks_maps_name_the_town_and_number_the_worst_places(island, data, draw, words):
    answer = island.hotspots()
    (drawn,) = draw_maps(partial(draw, study=data, answer=answer), OVERVIEW_INCHES)
    assert {"Waiyevo", *(str(spot.rank) for spot in answer.hotspots)} <= set(drawn.texts)
    assert words in key_of(drawn)


def test_a_map_of_one_cargo_says_so(island, data):
    (drawn,) = draw_maps(partial(map_segment_risk, study=data, answer=island.hotspots(by="transport", cargo="GF3")))
    assert "for flammable-gas alone" in key_of(drawn)
    assert "trips" in key_of(drawn)


@pytest.mark.parametrize("spread_m", [0, 40, 600])
def test_forty_markers_on_one_spot_are_all_moved_apart(data, spread_m):
    def draw(axes):
        base_map = BaseMap(axes, data)
        for number, xy in enumerate(np.random.default_rng(1).uniform(0, spread_m, (40, 2)), 1):
            base_map.add_marker(Marker(base_map.point_at(*on_island(*xy)[::-1]), str(number)))
        base_map.finish([marker_entry("Stops", "1")])

    (drawn,) = draw_maps(draw, OVERVIEW_INCHES)
    assert len(drawn.discs) == 40


def test_the_scale_bar_is_as_long_as_it_says(data):
    def draw(axes):
        base_map = BaseMap(axes, data, np.zeros((1, 2)), least_width_m=1000)
        base_map.finish([marker_entry("Stops", "1")])

    (drawn,) = draw_maps(draw, (100 / 25.4, 3))
    assert "200 m" in drawn.texts
    assert drawn.scale_bar_mm == approx(20)


def test_a_close_up_names_its_street_and_its_nearest_school(island, data):
    spot = island.hotspots().hotspots[0]
    (drawn,) = draw_maps(partial(map_hotspot, study=data, spot=spot), CLOSE_UP_INCHES)
    assert f"Dateline School\nschool, {spot.vulnerable_places[0].distance_m:.0f} m" in drawn.texts
    assert "Meridian Road" in drawn.texts
    assert any(text.startswith("Waiyevo") for text in drawn.texts)
    assert "Buildings" in drawn.key
    assert len(render_image(partial(map_hotspot, study=data, spot=spot), "", "svg", CLOSE_UP_INCHES)) < 40_000


def test_only_the_buildings_near_the_window_are_decoded(town_folder):
    town = load_study(town_folder)
    buildings = map_data(town).buildings
    everything = buildings.within(Paper(np.zeros((1, 2)), (100, 100), 0, 1000))
    window = Paper(shapely.get_coordinates(everything[0].centroid), (100, 100), 0, 3)
    near = buildings.within(window)
    assert shapely.intersects(near, window.window).sum() == shapely.intersects(everything, window.window).sum()
    assert len(near) < len(everything) / 2


def test_a_sites_maps_show_its_zones_its_kilometre_and_each_measure(island, data):
    answer = island.site(island_site())
    plots = site_plots(answer, data)
    (drawn,) = draw_maps(plots["map"], OVERVIEW_INCHES)
    for words in ("Buildings", "The plan", "Fire attention area (30 m)", "a year or higher", "The worst kilometre"):
        assert words in key_of(drawn)
    assert "The site" in draw_maps(plots["kilometre-map"])[0].texts
    panels = draw_maps(plots["measures-map"])
    for measure, panel in zip(answer.measures, panels, strict=False):
        assert measure.name.lower() in key_of(panel).lower()
    assert len(panels) >= len(answer.measures) == 2
    curves = render_image(plots["kilometre-fn-curve"], "", "svg").decode()
    for words in ("Today", "With the plan", "1 in 1 million", "this many deaths"):
        assert words in curves
    assert "Buildings" not in draw_maps(site_plots(answer)["map"])[0].key


def test_a_decisions_map_counts_those_who_lose_and_those_who_gain(island, data):
    answer = island.whatif({"close": [{"road": "Meridian Road"}]})
    maps = decision_maps(data, answer)
    people = answer.losers_and_gainers
    key = key_of(draw_maps(maps["losers"], OVERVIEW_INCHES)[0])
    assert f"Higher risk: {people.losers.people.night:,.0f} residents" in key
    assert f"Lower risk: {people.gainers.people.night:,.0f} residents" in key
    assert people.losers.streets[0].street in key
    assert "Lower: one death fewer in" in key_of(draw_maps(maps["difference"])[0])


def test_a_fleets_map_counts_its_trips_and_its_breaches(town, town_folder, town_files):
    answer = town.score(town_files / "track.gpx", "UN1978")
    answer.tracks *= 3
    (drawn,) = draw_maps(track_plots(load_study(town_folder), answer)["track-map"])
    assert "Driven 3 to 9 times" in drawn.key
    assert f"{answer.tracks[0].breaches[0].name}: 3 breaches" in drawn.key


def test_the_command_saves_a_tracks_map(cli, town_folder, town_files, tmp_path):
    assert cli("score", town_folder, town_files / "track.gpx", "--cargo", "UN1978", "--plots", tmp_path).status == 0
    assert "As driven" in (tmp_path / "track-map.svg").read_text(encoding="utf-8")


def test_compared_modes_are_on_one_map(town, town_folder):
    answer = town.compare("54.5,3.947", "54.4843,4.0262", "UN1203", 50_000)
    (drawn,) = draw_maps(mode_plots(load_study(town_folder), answer)["modes-map"])
    assert [entry.partition(":")[0] for entry in drawn.key[:3]] == ["By road", "By rail", "By water"]
    assert drawn.texts.count("T") == sum(len(option.legs) - 1 for option in answer.options)


@pytest.mark.filterwarnings("error")
def test_names_keep_their_script_or_fall_back_without_a_warning(data, only_the_usual_font, caplog):
    def draw(axes):
        base_map = BaseMap(axes, data, data.map.projection.to_metres(np.array([on_island(0, -130)[::-1]])), 1000)
        base_map.finish([marker_entry("กรุงเทพ \x07\U0010fffd", "1")])

    def draw_whole(axes):
        BaseMap(axes, data).finish([marker_entry("Stops", "1")])

    with caplog.at_level(logging.WARNING):
        assert {*STREETS[:4], "thnnsukhumwith", "ZhangAnJie"} <= set(draw_maps(draw)[0].texts)
        assert "Higashi" in draw_maps(draw_whole)[0].texts
        assert render_image(draw, "北京", "png").startswith(b"\x89PNG")
        assert ">BeiJing<" in render_image(draw, "北京", "svg").decode()
    assert not caplog.records


@pytest.mark.filterwarnings("error")
def test_a_letter_that_only_another_font_has_is_drawn_with_that_font():
    # Of the fonts that Matplotlib brings, only STIX has this letter.
    letter = "\N{MATHEMATICAL BOLD CAPITAL A}"
    assert fonts.drawable(letter) == letter
    assert render_image(lambda axes: axes.set_xlabel(letter), "", "png").startswith(b"\x89PNG")


def test_a_study_of_format_1_has_its_maps_without_town_names(tmp_path):
    folder = stored.unpack("format-1", tmp_path)
    answer = routerisk.open_study(folder).hotspots()
    study = load_study(folder)
    assert "1" in draw_maps(partial(map_individual_risk, study=study, answer=answer))[0].texts
    assert "1" in draw_maps(partial(map_hotspot, study=study, spot=answer.hotspots[0]), CLOSE_UP_INCHES)[0].texts
