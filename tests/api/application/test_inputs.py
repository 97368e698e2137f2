"""An input has a template and a preview, and what does not match is mended by choosing."""

import base64
import json

import pytest
from routerisk.api.application.roles import ROLES

from tests.helpers.drawing import at, box
from tests.helpers.wording import FLAG_OR_KEYWORD


def unmatched_in(preview):
    assert not FLAG_OR_KEYWORD.search(preview["fault"]["message"])
    assert "study.toml" not in preview["fault"]["message"]
    return {each["text"]: each for each in preview["fault"]["unmatched"]}


def test_an_encoding_in_doubt_is_chosen_in_the_preview(user, map_content):
    name = user.new_study("Greek", map_content)
    note = "\u0391\u03b8\u03b7\u03bd\u03ce\u03bd"
    user.upload(name, "flows", "flows.csv", f"road;flammable-gas;note\nN7;12;{note}\n".encode("cp1253"))
    path = f"{name}/inputs/flows"
    (doubt,) = unmatched_in(user.ask("GET", path)).values()
    assert doubt["kind"] == "encoding"
    assert {"value": "windows-1253", "mode": None, "sample": note} in doubt["candidates"]
    preview = user.ask("PATCH", path, {"encoding": "windows-1253"})
    assert preview["fault"] is None
    assert preview["head"]["rows"] == [["N7", "12", note]]


def test_columns_and_roads_are_matched_before_any_build_and_the_file_is_never_edited(user, map_content):
    content = "Telling 2025\nStraße;Gas;Teller\nN7 north;1200;Ann\nRingroad;30,5;Ann\nMoon Lane;4;Bo\n".encode("cp1252")
    name = user.new_study("Draft", map_content)
    user.upload(name, "flows", "telling.csv", content)
    path = f"{name}/inputs/flows"

    preview = user.ask("GET", path)
    assert preview["head"]["headings"] == ["Straße", "Gas", "Teller"]
    missing = unmatched_in(preview)["road"]
    assert missing["kind"] == "missing_column"
    assert "Straße" in [candidate["value"] for candidate in missing["candidates"]]

    columns = unmatched_in(user.ask("PATCH", path, {"columns": {"Straße": "road"}}))
    assert set(columns) == {"Gas", "Teller"}
    roads = unmatched_in(user.ask("PATCH", path, {"columns": {"Gas": "flammable-gas", "Teller": ""}}))
    assert set(roads) == {"N7 north", "Moon Lane"}
    assert roads["N7 north"]["rows"] == [3]
    assert roads["N7 north"]["candidates"][0] == {"value": "N7", "mode": "road", "sample": None}

    twice = user.ask("PATCH", path, {"roads": {"N7 north": {"road": "N7"}, "Moon Lane": {"road": "N7"}}})
    assert "also in row 3" in twice["fault"]["message"]
    preview = user.ask("PATCH", path, {"roads": {"Moon Lane": {"road": ""}}})
    assert preview["fault"] is None
    assert preview["matched_with_map"]
    assert "flammable-gas 1,200" in " ".join(preview["read"])
    assert any("Moon Lane" in notice["text"] for notice in preview["notices"])
    assert user.send("GET", f"{path}/file").data == content
    assert user.send("PATCH", path, {"sha256": "another", "columns": {"Gas": ""}}).status_code == 409


def test_the_column_of_residents_in_a_layer_is_chosen(user):
    outline = [at(*corner)[::-1] for corner in box(200, 20, 600, 80)]
    feature = {
        "type": "Feature",
        "properties": {"Inwoners": 700},
        "geometry": {"type": "Polygon", "coordinates": [outline]},
    }
    user.upload("tiny", "population", "people.geojson", json.dumps(feature))
    (candidate,) = unmatched_in(user.ask("GET", "tiny/inputs/population"))["population"]["candidates"]
    preview = user.ask("PATCH", "tiny/inputs/population", {"columns": {candidate["value"]: "population"}})
    assert "They hold 700 residents." in preview["read"]
    assert user.send("PATCH", "tiny", {"residents": 900}).status_code == 409


def test_the_codes_of_ones_own_roads_are_chosen(user):
    line = {"type": "LineString", "coordinates": [at(0, 0)[::-1], at(900, 0)[::-1]]}
    feature = {"type": "Feature", "properties": {"CAT": "A"}, "geometry": line}
    user.upload("tiny", "roads", "roads.geojson", json.dumps(feature))
    code = unmatched_in(user.ask("PATCH", "tiny/inputs/roads", {"columns": {"CAT": "class"}}))["A"]
    assert (code["kind"], code["column"]) == ("value", "class")
    preview = user.ask("PATCH", "tiny/inputs/roads", {"values": {"class": {"A": "primary"}}})
    assert preview["read"][-1].startswith("0.9 km of road")


def test_the_headings_of_a_stations_hours_are_chosen(user):
    user.upload(
        "tiny", "weather", "hours.csv", "Tijd,Richting,Snelheid\n2026-07-01 02:00,240,5\n2026-07-01 12:00,240,9"
    )
    preview = user.ask("GET", "tiny/inputs/weather")
    for heading, column in (("Richting", "direction_from_deg"), ("Snelheid", "speed_m_s"), ("Tijd", "time")):
        assert unmatched_in(preview)
        preview = user.ask("PATCH", "tiny/inputs/weather", {"columns": {heading: column}})
    assert "The wind blows most often from 240°." in preview["read"]


@pytest.mark.parametrize(
    ("role", "template", "cells"),
    [
        ("flows", "flows.csv", {1: "100"}),
        ("flows", "traffic-counts.csv", {3: "600"}),
        ("local", "local-knowledge.csv", {2: "lorries"}),
        ("weather", "wind-rose.csv", {1: "10"}),
        ("population", "people.csv", dict(enumerate([*map(str, at(300, 50)), "40"]))),
    ],
)
def test_a_template_that_is_filled_in_is_read_without_a_doubt(user, role, template, cells):
    assert template in ROLES[role].templates
    header, *rows = user.send("GET", f"tiny/templates/{template}").data.decode().splitlines()
    filled = [",".join(cells.get(column, cell) for column, cell in enumerate(row.split(","))) for row in rows]
    user.upload("tiny", role, template, "\n".join([header, *filled]))
    preview = user.ask("GET", f"tiny/inputs/{role}")
    assert (preview["fault"], preview["notices"]) == (None, [])
    assert preview["read"]


def test_a_map_and_a_track_are_named_for_what_they_are(user, map_content):
    assert "is a map" in user.upload("tiny", "flows", "town.osm.pbf", b"x").json["detail"]
    assert "is a track" in user.upload("tiny", "map", "trip.gpx", b"x").json["detail"]
    for content in (map_content, b"\0\0\0\x0d\x0a\x09OSMHeader\x18\xff"):
        body = {
            "load": [{"cargo": "UN1203"}],
            "tracks": [],
            "files": [{"name": "a", "base64": base64.b64encode(content).decode()}],
        }
        answer = user.send("POST", "/studies/tiny/api/v1/scores", body).text
        assert "is a map from OpenStreetMap" in answer
        assert "make a new study" in answer


def test_files_are_previewed_as_they_were_downloaded(user):
    hours = "".join(f"2026,1,1,{hour},60,?,{'0,' * 14}240,5.0,5\n" for hour in (1, 12))
    lat, lon = at(100, 0)
    uploads = [
        ("weather", "town.epw", f"LOCATION,Town,-,DEU,x,1,50.0,7.0,1.0,3.0\n{hours}", "The mean wind is 5.0 m/s."),
        ("flows", "aadf.csv", f"year,road_name,latitude,longitude,all_hgvs\n2024,,{lat},{lon},90", "taken: 2024."),
        ("roads", "roads.csv", 'name,wkt\nMain,"LINESTRING (7.0 50.0, 7.01 50.0)"', "0.7 km of road"),
    ]
    for role, name, text, sentence in uploads:
        assert user.upload("tiny", role, name, text.encode()).status_code == 200
        preview = user.ask("GET", f"tiny/inputs/{role}")
        assert preview["fault"] is None
        assert sentence in " ".join(preview["read"])
