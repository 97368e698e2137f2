"""A user's ban holds, or every route says that it may not: however its column is named, and if its row is skipped."""

from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely

import routerisk
from routerisk.io.gis import Layer, read_layer
from routerisk.network.importers.columns import read_attributes
from routerisk.network.importers.user_rules import RULE_COLUMNS
from routerisk.schemas.inputs import NetworkSettings
from tests.helpers.drawing import Sketch


def attributes(**cells):
    columns = {key: np.array([cell], object) for key, cell in cells.items()}
    layer = Layer(np.array([shapely.LineString([(0, 0), (1, 0)])]), columns)
    return read_attributes(layer, Path("roads.shp"), NetworkSettings(), RULE_COLUMNS, lambda _: False)


@pytest.mark.parametrize(
    ("column", "value", "key"),
    [
        ("hazmat_adr", "C", "hazmat:adr_tunnel_cat"),
        ("hazmat:adr", "C", "hazmat:adr_tunnel_cat"),
        ("hazmatadr", "C", "hazmat:adr_tunnel_cat"),
        ("hazmat_adr_tunnel_cat", "C", "hazmat:adr_tunnel_cat"),
        ("hazmat_wat", "no", "hazmat:water"),
        ("hazmatwater", "no", "hazmat:water"),
        ("hazmat_b", "no", "hazmat:B"),
        ("hazmat_con", "no @ (07:00-19:00)", "hazmat:conditional"),
        ("hgv_condit", "no @ (07:00-19:00)", "hgv:conditional"),
        ("motor_vehi", "no", "motor_vehicle"),
        ("motor_vehi", "no @ (07:00-19:00)", "motor_vehicle:conditional"),
        ("maxaxleloa", "8", "maxaxleload"),
        ("maxweight", "none @ destination", "maxweight:conditional"),
        ("oneway_hgv", "yes", "oneway:hgv"),
        ("hazmat", "no", "hazmat"),
    ],
)
def test_a_changed_name_of_a_tag_is_recognised(column, value, key):
    read = attributes(highway="primary", **{column: value})
    assert read.tags[0][key] == value


def test_a_recognised_tag_needs_no_notice():
    assert (
        attributes(highway="primary", hazmat_adr="C", maxheight="4", motor_vehi="no", access="yes").rule_notices == []
    )


@pytest.mark.parametrize(("column", "key"), [("maxweigh_1", "maxweight"), ("maxheigh_2", "maxheight")])
def test_a_name_that_may_mean_several_rules_binds_and_is_named(column, key):
    read = attributes(highway="primary", **{column: "7.5"})
    assert read.tags[0][f"{key} [column {column}]"] == "7.5"
    assert [(notice.code, notice.level) for notice in read.rule_notices] == [("rule_column_ambiguous", "serious")]


def test_a_shapefile_keeps_two_limits_whose_names_were_cut_alike(tmp_path):
    columns = {"highway": ["primary"], "maxweight_": ["3.5 @ (22:00-06:00)"], "maxweight": ["7.5"]}
    path = tmp_path / "roads.shp"
    geopandas.GeoDataFrame(columns, geometry=[shapely.LineString([(0, 0), (1, 0)])], crs=4326).to_file(path)
    (tags,) = read_attributes(read_layer(path), path, NetworkSettings(), RULE_COLUMNS, lambda _: False).tags
    assert (tags["maxweight"], tags["maxweight:conditional"]) == ("7.5", "3.5 @ (22:00-06:00)")


def test_the_shortened_columns_of_ones_own_roads():
    read = attributes(tunnel_cat="C", max_height=3.5, max_weight=7500.0, hazmat_wat="no", width=5.0)
    assert read.table.columns == {"tunnel_category": "tunnel_cat", "max_height_m": "max_height"}
    assert {notice.values["column"]: notice.code for notice in read.rule_notices} == {
        "max_height": "rule_column_ambiguous",
        "max_weight": "rule_column_unused",
        "hazmat_wat": "rule_column_unused",
    }


def test_a_skipped_ban_is_named_on_every_route(tmp_path):
    sketch = Sketch()
    sketch.road([(0, 0), (400, 0)], "name=High Street")
    sketch.road([(400, 0), (800, 0)], "name=Low Street")
    local = tmp_path / "local.csv"
    local.write_text("road,ban,width_m\nHihg Street,dangerous-goods,\nLane,none,5")
    source = sketch.save(tmp_path / "map.osm")
    study = routerisk.build(source, tmp_path / "study", local=local, skip_unmatched=True, nature=False)
    for answer in (study.summary, study.route("High Street", "Low Street", "UN1203", objective="fastest")):
        (notice,) = [notice for notice in answer.notices if notice.code == "bans_skipped"]
        assert notice.level == "serious"
        assert '"Hihg Street" (row 2), which' in notice.text
